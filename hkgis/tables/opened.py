"""Which files were read.

The readers say so themselves, so that there is no list to keep up to date.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_OPENED: ContextVar[set[Path] | None] = ContextVar("opened", default=None)


@contextmanager
def files_opened() -> Iterator[set[Path]]:
    """A set that gathers the files which are read within the block."""
    found: set[Path] = set()
    token = _OPENED.set(found)
    try:
        yield found
    finally:
        _OPENED.reset(token)


def note_opened(*paths: Path | str) -> None:
    if (found := _OPENED.get()) is not None:
        found.update(Path(path).absolute() for path in paths)
