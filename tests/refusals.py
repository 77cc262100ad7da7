import re
from contextlib import contextmanager

import pytest

from hkgis.errors import InputError
from hkgis.study.advice import advised


@contextmanager
def refused(match):
    """`pytest.raises` on the message as a user reads it, with its advice."""
    with pytest.raises(InputError) as refusal:
        yield
    told = advised(refusal.value.args[0])
    assert re.search(match, told), told
