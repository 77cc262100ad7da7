"""A file of villages: points with a name and a load."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.crs import transform_points
from hkgis.errors import InputError
from hkgis.geofiles import read_points
from hkgis.notices import Notice
from hkgis.river.defaults import HOUSEHOLD_KWH
from hkgis.tables import Table, TableFormat

MOST_VILLAGES = 5000
_NAMES = {
    "name": ("village", "nome", "nombre", "comunidade", "comunidad", "localidad", "settlement"),
    "daily_kwh": (
        "daily kwh",
        "kwh per day",
        "kwh day",
        "kwh dia",
        "daily",
        "load",
        "demand",
        "kwh",
    ),
    "households": ("homes", "houses", "domicilios", "familias", "hogares", "viviendas"),
    "fuel_per_litre": ("fuel per litre", "fuel per liter", "fuel price", "diesel price", "fuel"),
}


@dataclass(frozen=True, eq=False)
class VillageList:
    """A row for each village. What a row does not give is NaN."""

    names: list[str]
    xy: Floats
    daily_kwh: Floats
    fuel_per_litre: Floats
    warnings: tuple[str, ...]


def read_villages(
    path: Path,
    crs: CRS,
    assumed_crs: CRS,
    *,
    columns: dict[str, str],
    format: TableFormat,
    household_kwh: float = HOUSEHOLD_KWH,
) -> VillageList:
    points = read_points(path, columns=columns, format=format)
    table, warnings = points.table, list(points.table.warnings)
    if len(table) > MOST_VILLAGES:
        raise InputError(f"{path} has {len(table):,} villages; the limit is {MOST_VILLAGES:,}.")
    found = {
        role: table.column(role, name=columns.get(role), aliases=aliases, required=False)
        for role, aliases in _NAMES.items()
    }
    if not (found["daily_kwh"] or found["households"]):
        table.column("daily_kwh")
    xy = transform_points(points.xy, points.crs or assumed_crs, crs)
    for row in np.flatnonzero(~np.isfinite(xy).all(axis=1)):
        raise InputError(
            f"{path}, {table.row_word} {table.lines[row]}: the village has no place in "
            f"{(points.crs or assumed_crs).name}. Are its coordinates missing, or exchanged?"
        )
    daily, homes, fuel = (_amounts(table, found[role]) for role in list(_NAMES)[1:])
    if by_homes := int((np.isnan(daily) & (homes > 0)).sum()):
        message = f"{by_homes:,} villages are taken to use {household_kwh:g} kWh a day a household."
        warnings.append(Notice("household_load_assumed", message, "note"))
    names = table.text(found["name"]) if found["name"] else [""] * len(table)
    names = [name.strip() or f"Village {number}" for number, name in enumerate(names, 1)]
    daily = np.where(np.isnan(daily), homes * household_kwh, daily)
    return VillageList(names, xy, daily, fuel, tuple(warnings))


def _amounts(table: Table, column: str | None) -> Floats:
    values = table.numbers(column) if column else np.full(len(table), np.nan)
    if column and (values < 0).any():
        raise table.error(int((values < 0).argmax()), column, "is negative.")
    return values
