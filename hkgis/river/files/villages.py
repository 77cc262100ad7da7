"""A file of villages: points with a name and a load."""

import re
from dataclasses import dataclass, replace
from itertools import filterfalse
from pathlib import Path

import numpy as np
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.crs import transform_points
from hkgis.errors import InputError
from hkgis.geofiles import read_points
from hkgis.notices import Notice
from hkgis.river.defaults import HOUSEHOLD_KWH
from hkgis.tables import QUANTITIES, Table, TableFormat, words_of
from hkgis.tables.headers import matching, split_header
from hkgis.tables.stated import unit_headers

MOST_VILLAGES = 5000
_NAME_HEADERS = (
    "village, community, settlement, town, hamlet, locality, place, nome, nombre, nom, comunidade, "
    "comunidad, localidade, localidad, pueblo, poblado, centro poblado, povoado, aldeia, aldea, "
    "caserio, vila, villa, localite, dorf, ort, site, location, label"
)
_PRICE = re.compile(r"\b(?:price|preco|precio|prix|\w*preis)\b")
_OF_A_DAY = re.compile(r"\b(?:today|tages\w+)\b")
_OTHER_PERIOD = re.compile(
    r"\b(?:quarter\w*|quartal\w*|(?:bi|tri|se)mest\w+|bi ?(?:month|week)\w+|fortnight\w*|hourly"
    r"|horari[ao]|(?:[2-9]|[1-9]\d{1,2}) ?(?:days|dias|jours|tage|weeks|months|meses|mois))\b"
)
_PART_OF_A_PRICE = re.compile(r"\b(?:cent(?:avo|ime|imo)?s?|ct|pence|per (?!1 )\d+ ?l\w*)\b")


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
    """The villages of a file, in `crs`. `assumed_crs` is used if the file states none.

    `household_kwh` (kWh a day) is one household's load, for villages that give only households.
    """
    points = read_points(path, columns=columns, format=format)
    table, warnings = points.table, []
    if len(table) > MOST_VILLAGES:
        raise InputError(f"{path} has {len(table):,} villages; the limit is {MOST_VILLAGES:,}.")
    daily, homes = _loads(table, columns)
    fuel = _amounts(table, _fuel_column(table, columns.get("fuel_per_litre")), "fuel_price")
    xy = transform_points(points.xy, points.crs or assumed_crs, crs)
    for row in np.flatnonzero(~np.isfinite(xy).all(axis=1)):
        raise InputError(
            f"{path}, {table.row_word} {table.lines[row]}: the village has no valid position in "
            f"{(points.crs or assumed_crs).name}. Are its coordinates missing, or exchanged?"
        )
    if by_homes := int((np.isnan(daily) & (homes > 0)).sum()):
        message = (
            f"A household is taken to use {household_kwh:g} kWh a day. That gives the load of "
            f"{by_homes:,} of the villages."
        )
        warnings.append(Notice("household_load_assumed", message, "note"))
    daily = np.where(np.isnan(daily), homes * household_kwh, daily)
    names = _names(table, columns.get("name"))
    names = [name.strip() or f"Village {number}" for number, name in enumerate(names, 1)]
    if unknown := [name for name, load in zip(names, daily, strict=True) if not load > 0]:
        message = (
            f"{path} gives no load for {len(unknown):,} of its {len(names):,} villages, first for "
            f"{unknown[0]}. They are not judged, and the river's verdict leaves them out."
        )
        warnings.append(Notice("villages_without_load", message))
    return VillageList(names, xy, daily, fuel, (*table.all_warnings, *warnings))


def _loads(table: Table, names: dict[str, str]) -> tuple[Floats, Floats]:
    """kWh a day, and households. A column of peak power in kW is ignored."""
    of, name = QUANTITIES["daily_energy"], names.get("daily_kwh")
    units = {column: split_header(column)[1] for column in table.columns}
    others = [column for column, unit in units.items() if unit in QUANTITIES["power"].units]
    rest = table if name or table.format.unit_for(of) else _without(table, others)
    by_day = [column for column, unit in units.items() if unit == of.unit]
    if not name and matching([*filterfalse(of.is_unlike, by_day)], of.headers):
        rest = _without(rest, [c for c, unit in units.items() if unit in of.units[1:]])
    energy = rest.column(of.name, name=name, required=False)
    in_kwh = [
        column for column, unit in units.items() if of.takes(unit) and not of.is_unlike(column)
    ]
    energy = energy or (in_kwh[0] if len(in_kwh) == 1 else None)
    homes = table.column("households", name=names.get("households"), required=False)
    if not (energy or homes):
        energy = table.column(of.name, required=False)  # Its unit is refused by name.
    if not (energy or homes):
        raise InputError(
            f"{table.source} has no column for the load of a whole village: its columns are "
            f'{", ".join(table.columns[:20])}. Head one "Demand (kWh/day)", "Demand (kWh/year)" '
            'or "Households", or name it with the key columns.'
        )
    usual = _unit_with_period(table, energy, name is not None) if energy else None
    return _amounts(table, energy, of.name, usual), _amounts(table, homes, "households")


def _unit_with_period(table: Table, column: str, is_chosen: bool) -> str | None:
    """The unit that a header implies, as "Monthly demand" does. A guess gets a notice."""
    of, words = QUANTITIES["daily_energy"], words_of(column)
    if table.format.unit_for(of):
        return None
    unit = table.unit(column) or split_header(f"{column} (kWh)")[1]
    advice = 'Head it with its period, as in "Demand (kWh/day)" or "Demand (kWh/year)".'
    # "Daily mean over 30 days" names its own period too.
    rest = split_header(f"{_OTHER_PERIOD.sub('', words)} (kWh)")[1]
    if (period := _OTHER_PERIOD.search(words)) and of.takes(unit) and rest == "kWh":
        raise InputError(
            f'{table.source}: the column "{column}" says "{period[0]}", but a load must be of a '
            f"day, a week, a month or a year. Convert it. {advice}"
        )
    by_row = unit_headers(table.columns, column)
    if unit == "kWh" and not (is_chosen or by_row or _OF_A_DAY.search(words)):
        message = f'{table.source}: the column "{column}" is taken as kWh in a day. {advice}'
        is_plain = split_header(column)[0] in (*of.headers, "")
        notice = Notice("load_period_assumed", message, "note" if is_plain else "warning")
        table.unit_warnings.append(notice)
    return unit if of.takes(unit) and unit != "kWh" else None


def _fuel_column(table: Table, name: str | None) -> str | None:
    """The column of the fuel's price. Fuel used and money spent may be headed "fuel" too."""
    of = QUANTITIES["fuel_price"]
    if name is not None or table.format.unit_for(of):
        return table.column(of.name, name=name, required=False)
    by_volume = [column for column in table.columns if table.unit(column) in of.units]
    others = [c for c in table.columns if c not in by_volume and not _PRICE.search(words_of(c))]
    if found := _without(table, others).column(of.name, required=False):
        if _PART_OF_A_PRICE.search(words_of(found)):
            raise InputError(
                f'{table.source}: the column "{found}" is not the price of one litre or gallon in '
                'the study\'s currency. Convert it, and head it "Fuel price".'
            )
        return found
    doubtful = by_volume or [
        c for c in others if split_header(c)[0] == "fuel" or words_of(c) == "fuel cost"
    ]
    doubtful = [c for c in doubtful if not table.unit(c) or of.takes(table.unit(c))]
    if len(doubtful) != 1 or table.kind(doubtful[0]) != "number":
        return None
    message = (
        f'{table.source}: the column "{doubtful[0]}" is taken as the price of fuel. Head it "Fuel '
        'price" if that is right, and else say what it is, as in "Fuel used (litres/day)".'
    )
    table.unit_warnings.append(Notice("fuel_column_assumed", message))
    return doubtful[0]


def _without(table: Table, columns: list[str]) -> Table:
    return replace(
        table, cells={name: of for name, of in table.cells.items() if name not in columns}
    )


def _names(table: Table, given: str | None) -> list[str]:
    """Under a usual header, or else in the first column of text that tells the villages apart."""
    if given is not None:
        return table.text(table.column("name", name=given))
    texts = [column for column in table.columns if table.kind(column) == "text"]
    usual = ["name", *_NAME_HEADERS.split(", ")]
    # "River name" and "District name" are alike in many rows.
    varied = [column for column in texts if 2 * len(set(table.text(column))) > len(table)]
    exact = [column for name in usual for column in table.columns if words_of(column) == name]
    found = (
        [column for column in exact if column in texts]
        or matching(varied, usual[1:])
        or matching(varied, usual[:1])
        or varied
        or exact
    )
    return table.text(found[0]) if found else [""] * len(table)


def _amounts(table: Table, column: str | None, quantity: str, default: str | None = None) -> Floats:
    if column is None:
        return np.full(len(table), np.nan)
    values = table.measure(column, quantity, default=default)
    if (values < 0).any():
        raise table.error(int((values < 0).argmax()), column, "is negative.")
    return values
