"""A rating: the water level at each discharge."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import ArrayLike

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.tables import AS_FOUND, TableFormat, read_table


@dataclass(frozen=True, eq=False)
class Rating:
    """A rating: pairs of discharge, strictly ascending, and level, which never falls."""

    discharge_m3s: Floats
    level_m: Floats
    warnings: tuple[str, ...] = ()

    def level_at(self, discharge_m3s: ArrayLike) -> Floats:
        return _monotone(np.asarray(discharge_m3s, float), self.discharge_m3s, self.level_m)

    def discharge_at(self, level_m: ArrayLike) -> Floats:
        if not (np.diff(self.level_m) > 0).all():
            raise InputError(
                "The rating gives one level for several discharges, so a stage does not determine "
                "the discharge. Remove the repeated levels."
            )
        flows = _monotone(np.asarray(level_m, float), self.level_m, self.discharge_m3s)
        return np.maximum(flows, min(0.0, self.discharge_m3s[0]))


def _monotone(at: Floats, x: Floats, y: Floats) -> Floats:
    """Fritsch and Butland's monotone cubic within the table; its end segments beyond."""
    inside = np.clip(at, x[0], x[-1])
    slopes = np.diff(y) / np.diff(x)
    beyond = (at - inside) * np.where(at < x[0], slopes[0], slopes[-1])
    return scipy.interpolate.PchipInterpolator(x, y)(inside) + beyond


def read_rating(
    path: Path | str,
    *,
    units: str | None = None,
    discharge_units: str | None = None,
    vertical_offset: float = 0.0,
    columns: Mapping[str, str | int | None] | None = None,
    format: TableFormat = AS_FOUND,
    default_units: str | None = None,
) -> Rating:
    """Read a rating: a table of discharge and level, with its rows in any order.

    `units` is the unit of the levels, and `discharge_units` that of the discharges. They overrule
    the file. If neither states a unit, levels are in `default_units`, and all else is SI.
    `vertical_offset` (m) is added to the levels. `columns` names the "discharge" and "level" where
    their headers are unusual.
    """
    table, names = read_table(path, format=format), columns or {}
    # In a USGS rating, the two columns are headed INDEP and DEP.
    flow_column = table.column(
        "discharge", name=names.get("discharge"), aliases=["dep"], units=discharge_units
    )
    level_column = table.column("level", name=names.get("level"), aliases=["indep"], units=units)
    if (level_column.upper(), flow_column.upper()) == ("INDEP", "DEP"):
        table = table.with_unit(level_column, "ft").with_unit(flow_column, "cfs")
    flows = table.measure(flow_column, "discharge", units=discharge_units)
    levels = table.measure(level_column, "level", units=units, default=default_units)
    levels += vertical_offset
    keep, warnings = table.complete(flows, levels)
    rows = np.flatnonzero(keep)[np.lexsort((levels[keep], flows[keep]))]
    # Of several levels for one discharge (rounding, or a dry gauge), the last is kept.
    rows = rows[np.append(np.diff(flows[rows]) > 0, True)]
    if len(rows) < 2:
        raise InputError(f"{path}: a rating needs the level at two discharges or more.")
    if (falls := np.diff(levels[rows]) < 0).any():
        raise table.error(
            int(rows[falls.argmax() + 1]),
            level_column,
            "is below the level at a smaller discharge. A rating must rise: "
            "give the fitted curve, not single gaugings.",
        )
    return Rating(flows[rows], levels[rows], warnings)
