import importlib
import sys

import pytest

INIT = """
from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from shed.heavy import ANVIL as WEIGHT
    from shed.light import FEATHER

__getattr__, __dir__ = on_first_use(__name__)
"""


def test_a_lazy_package_lists_every_name_and_imports_only_those_used(tmp_path, monkeypatch):
    (tmp_path / "shed").mkdir()
    for name, text in {"__init__": INIT, "heavy": "ANVIL = 50", "light": "FEATHER = 0"}.items():
        (tmp_path / "shed" / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    shed = importlib.import_module("shed")
    assert {"WEIGHT", "FEATHER"} <= set(dir(shed))
    assert shed.FEATHER == 0
    assert "shed.heavy" not in sys.modules
    assert shed.WEIGHT == 50
    with pytest.raises(AttributeError, match="ANVIL"):
        _ = shed.ANVIL
