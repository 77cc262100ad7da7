"""What was read from each column, for the user to judge. The readers say so themselves."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hkgis.arrays import Floats


@dataclass(frozen=True)
class ColumnRead:
    """`unit` is the file's, and empty if it has none. The figures are in the quantity's own."""

    file: str
    column: str
    quantity: str
    unit: str
    rows: int
    least: float
    mean: float
    most: float


_GATHERING: ContextVar[tuple[list[ColumnRead], ...]] = ContextVar("gathering", default=())


@contextmanager
def columns_read() -> Iterator[list[ColumnRead]]:
    """A list that gathers the columns which are read within the block."""
    found: list[ColumnRead] = []
    token = _GATHERING.set((*_GATHERING.get(), found))
    try:
        yield found
    finally:
        _GATHERING.reset(token)


def note_read(
    file: Path | str, column: str, quantity: str, unit: str, values: Floats, rows: int | None = None
) -> None:
    """It replaces an earlier note on that column, as when one station's rows are picked.

    `rows` is how many of the file's rows the `values` were made from, if not one each.
    """
    known = values[np.isfinite(values)]
    if not known.size:
        return
    figures = map(float, (known.min(), known.mean(), known.max()))
    read = ColumnRead(str(file), column, quantity, unit, rows or known.size, *figures)
    for found in _GATHERING.get():
        same = (read.file, column, quantity)
        found[:] = [*(one for one in found if (one.file, one.column, one.quantity) != same), read]
