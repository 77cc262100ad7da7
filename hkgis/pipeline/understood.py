"""How a study's files were understood: each column, and totals that a person can check."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hkgis import version
from hkgis.reach import Reach
from hkgis.tables import ColumnRead, columns_read

_PACKAGE = Path(version.__file__).resolve().parent


@dataclass(frozen=True)
class Sum:
    """`code` is stable. `file` is the one that the figure comes from, if there is just one."""

    code: str
    label: str
    value: float
    unit: str
    file: Path | None = None


@dataclass(frozen=True)
class Understood:
    read: list[ColumnRead] = field(default_factory=list)
    sums: list[Sum] = field(default_factory=list)

    def figures(self) -> dict[str, Any]:
        """For the summary. The tables of hkgis's own catalogue are not the user's to judge."""
        read = [one for one in self.read if not Path(one.file).resolve().is_relative_to(_PACKAGE)]
        # A long river has its sun made for several latitudes. One of them is enough to judge by.
        sums = {one.code if one.code == "daily_sun" else one: one for one in self.sums}
        return {"read": read, "sums": list(sums.values())}


_SUMS: ContextVar[list[Sum] | None] = ContextVar("sums", default=None)


@contextmanager
def understanding() -> Iterator[Understood]:
    """Gathers what is read within the block, and keeps it if the block fails."""
    with columns_read() as read:
        found = Understood(read)
        token = _SUMS.set(found.sums)
        try:
            yield found
        finally:
            _SUMS.reset(token)


def note_sums(*sums: Sum) -> None:
    if (found := _SUMS.get()) is not None:
        found += sums


def width_of(reach: Reach) -> Sum:
    return Sum("river_width", "Mean width of the river", reach.mean_width, "m")
