"""Reading a village's dated load, and a year of measured sunshine."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.hydrology.seasons import HOUR
from hkgis.notices import Notice
from hkgis.supply import series
from hkgis.supply.sun import Sunshine, measured_sunshine
from hkgis.tables import Table, TableFormat, read_table, words_of
from hkgis.tables.stated import stated_units

_LOAD_NAMES = ("demand", "carga", "demanda", "power", "potencia", "consumption", "consumo", "kw")
_GHI_NAMES = (
    *("ghi wm2", "ghi whm2"),
    *("global horizontal irradiance", "irradiance", "irradiancia", "allsky sfc sw dwn", "g h"),
    *("shortwave radiation", "radiation", "radiacao", "radiacion", "sun"),
)
_AIR_NAMES = ("temperatura", "temp air", "temp", "t2m")
_KILOS_PER = {"": 0.001, "k": 1.0, "m": 1000.0}  # No village counts in milliwatts.


def read_load(
    path: Path,
    names: Mapping[str, str],
    format: TableFormat,
    utc_offset: float | None,
    *,
    any_unit: bool,
) -> tuple[Floats, tuple[str, ...]]:
    """kW in each local hour of a year, or the file's own numbers if `any_unit` will do.

    `utc_offset` (hours) moves only times that the file marks as UTC.
    """
    table = read_table(path, format=format)
    column = _column(table, "load", names, _LOAD_NAMES)
    time, told = table.column("time", name=names.get("time")), []
    values = table.numbers(column) if any_unit else _kilowatts(table, column, time)
    if (values < 0).any():
        problem = "is negative. A load cannot be: leave the cell empty if it marks a gap."
        raise table.error(int((values < 0).argmax()), column, problem)
    if not _is_utc(table, time):
        utc_offset = 0
    elif utc_offset is None:
        message = f"{table.source} marks its times as UTC, but they are taken as the village's."
        told.append(Notice("load_in_utc", message))
    year, dropped = _year(table, time, values, utc_offset)
    load, gaps = series.filled(year, table.source)
    if not load.any():
        raise InputError(f'{table.source}: the load in "{column}" is 0 in every hour.')
    return load, (*dropped, *gaps, *told)


def read_sunshine(
    path: Path, names: Mapping[str, str], format: TableFormat, utc_offset: float | None
) -> tuple[Sunshine, tuple[str, ...]]:
    """The times are local, or else UTC with the village's clock `utc_offset` hours ahead."""
    table = read_table(path, format=format)
    values = table.numbers(_column(table, "ghi", names, _GHI_NAMES))
    time = table.column("time", name=names.get("time"))
    year, dropped = _year(table, time, series.without_gap_codes(values), utc_offset)
    year = series.dark_at_night(year)
    if months := series.unknown_months(year):
        raise InputError.coded(
            "sun_part_of_a_year",
            f"{table.source} covers only part of a year, and the seasons set the size of panels "
            f"and battery. It lacks {', '.join(months)}.",
        )
    ghi, gaps = series.filled(year, table.source)
    air = table.column(
        "temperature", name=names.get("temperature"), aliases=_AIR_NAMES, required=False
    )
    air_c = None
    if air and np.isfinite(degrees := series.without_gap_codes(table.numbers(air))).any():
        by_hour, _ = _year(table, time, degrees, utc_offset)
        air_c = np.nan_to_num(by_hour, nan=float(np.nanmean(by_hour))).ravel()
    sunshine, odd = measured_sunshine(ghi, air_c, table.source)
    return sunshine, (*dropped, *gaps, *odd)


def _kilowatts(table: Table, column: str, time: str) -> Floats:
    """From a power, or from a meter's energy in each step."""
    stated = set(stated_units(table, column, "power")) - {"m"}  # "Meter 7" is no length.
    said = words_of(" ".join([column, *stated] if len(stated) == 1 else [column]))
    if energy := re.search(r"\b([km]?) ?wh\b", said):
        times = table.times(time)
        steps = np.diff(np.unique(times[~np.isnat(times)])) / HOUR
        step = np.median(steps) if len(steps) else 1.0
        return table.numbers(column) * _KILOS_PER[energy[1]] / step
    if power := re.search(r"\b([km])w\b|\bw$", said):
        return table.numbers(column) * _KILOS_PER[power[1] or ""]
    if stated:
        return table.in_si(column, "power") / 1000
    message = f'{table.source} does not give the unit of "{column}": kW is assumed.'
    table.unit_warnings.append(Notice("load_unit_assumed", message, "note"))
    return table.numbers(column)


def _is_utc(table: Table, time: str) -> bool:
    if re.search(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z]| ?[-+−] ?\d)", time):
        return True
    stamps = [cell for cell in table.text(time) if cell]
    return all(re.search(r"(?i)\d ?(?:z|utc|gmt|\+00:?(?:00)?)$", cell) for cell in stamps)


def _column(table: Table, role: str, names: Mapping[str, str], aliases: tuple[str, ...]) -> str:
    """By its header, or else the table's only column of numbers."""
    numeric = [column for column in table.columns if table.kind(column) == "number"]
    found = table.column(role, name=names.get(role), aliases=aliases, required=len(numeric) != 1)
    return str(found or numeric[0])


def _year(
    table: Table, time: str, values: Floats, utc_offset: float | None
) -> tuple[Floats, tuple[str, ...]]:
    times = table.times(time) + np.timedelta64(round(3600 * (utc_offset or 0)), "s")
    keep, warnings = table.complete(times, values)
    return series.hours_of_a_year(times[keep], values[keep], table.source), warnings
