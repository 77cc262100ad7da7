"""Reading a village's load, and a year of measured sunshine."""

import re
from collections.abc import Mapping
from itertools import filterfalse
from pathlib import Path

import numpy as np

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.supply import series
from hkgis.supply.sun import Sunshine, measured_sunshine
from hkgis.supply.weather import PLAIN_TABLES, read_weather, weather_layout
from hkgis.tables import (
    QUANTITIES,
    Converted,
    OverTime,
    Table,
    TableFormat,
    is_part_of_time,
    is_workbook,
    meters_side_by_side,
    note_read,
    rates_over_time,
    read_table,
    read_text,
    text_table,
)
from hkgis.tables.headers import split_header

_IN_UTC = "{} marks its times as UTC, but they are taken as the village's."
_SAME_SKY = 5.0  # Degrees of latitude between a weather file's place and the village.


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
    table = _read(path, format)
    meters = [] if "load" in names else meters_side_by_side(table, QUANTITIES["load"])
    columns = meters or [_column(table, "load", names.get("load"))]
    parts = [_load_of(table, one, names.get("time"), utc_offset, any_unit) for one in columns]
    load, column = np.sum([part for part, _ in parts], axis=0), columns[0]
    told = [*dict.fromkeys(notice for _, notices in parts for notice in notices)]
    if not load.any():
        raise InputError(f'{table.source}: the load in "{column}" is 0 in every hour.')
    if meters:
        message = (
            f'{table.source}: the load is the sum of {len(meters):,} columns, from "{column}" to '
            f'"{meters[-1]}".'
        )
        told.append(Notice("several_series", message, "note"))
    elif "load" not in names and (unit := split_header(column)[1]):
        alike = [one for one in table.columns if one != column and split_header(one)[1] == unit]
        for other in [*filterfalse(QUANTITIES["load"].is_unlike, alike)][:1]:
            message = f'{table.source}: "{column}" is taken as the whole load, without "{other}".'
            told.append(Notice("load_column_left_out", message))
    return load, tuple(told)


def _load_of(
    table: Table, column: str, time: str | None, utc_offset: float | None, any_unit: bool
) -> tuple[Floats, tuple[str, ...]]:
    found, quantity = _load_as_written(table, column, any_unit)
    if (found.values < 0).any():
        problem = "is negative. A load cannot be: leave the cell empty if it marks a gap."
        raise table.error(int((found.values < 0).argmax()), column, problem)
    logged, unit = rates_over_time(table, column, "load", found, time)
    told = list(logged.warnings)
    if not (unit or any_unit):
        message = f'{table.source} does not give the unit of "{column}": kW is assumed.'
        told.append(Notice("load_unit_assumed", message, "note"))
    if logged.is_utc and utc_offset is None:
        told.append(Notice("load_in_utc", _IN_UTC.format(table.source)))
    local = logged.later_by(utc_offset or 0) if logged.is_utc else logged
    load, gaps = series.filled(series.hours_of_a_year(local, table.source), table.source)
    table.accept(column, quantity, unit, load, rows=_count(found.values))
    is_typical_day = not logged.is_dated and logged.hours.sum() <= 24.5
    return load, (*told, *(() if is_typical_day else gaps))


def _load_as_written(table: Table, column: str, any_unit: bool) -> tuple[Converted, str]:
    """The load, and the quantity that it is in. Amperes or shares of the peak give only
    its shape.
    """
    try:
        return table.converted(column, "load"), "load"
    except InputError:
        if not any_unit or table.format.units:
            raise
        return table.converted(column, "number"), "number"


def read_sunshine(
    path: Path,
    names: Mapping[str, str],
    format: TableFormat,
    utc_offset: float | None,
    latitude: float | None = None,
) -> tuple[Sunshine, tuple[str, ...]]:
    """The village's clock is `utc_offset` hours ahead of UTC.

    A table's times are UTC if that is given, and else local. A weather file says what its own are.
    """
    layout = weather_layout(path)
    if layout and (names or format.units or format.sheet):
        if layout not in PLAIN_TABLES:
            message = f"{path} is a file of {layout}, which fixes its columns and their units."
            raise InputError.coded("sun_layout_fixed", message)
    elif layout and (found := _from_weather(path, layout, utc_offset, latitude)):
        return found
    return _from_table(_read(path, format), names, utc_offset)


def _from_weather(
    path: Path, layout: str, utc_offset: float | None, latitude: float | None
) -> tuple[Sunshine, tuple[str, ...]] | None:
    if (weather := read_weather(path, layout)) is None:
        return None
    source, told = str(path), []
    if utc_offset is None and weather.zone is None:
        utc_offset = round(weather.longitude / 15)
        message = (
            f"{path} gives its times in UTC. From its longitude, local time is taken as "
            f"UTC{utc_offset:+d}."
        )
        told.append(Notice("sun_zone_assumed", message, "note"))
    if latitude is not None and abs(weather.latitude - latitude) > _SAME_SKY:
        message = (
            f"{path} is for latitude {weather.latitude:.1f}°, but the village is at "
            f"{latitude:.1f}°. Its sunshine and its seasons may not be the village's."
        )
        told.append(Notice("sun_of_another_place", message))
    shift = 0 if utc_offset is None else utc_offset - (weather.zone or 0)
    starts, rows = np.unique(weather.starts, return_index=True)

    def year_of(values: Floats) -> Floats:
        known = np.isfinite(values := series.without_gap_codes(values[rows]))
        hours = OverTime(starts[known], np.ones(known.sum()), values[known])
        return series.hours_of_a_year(hours.later_by(shift), source)

    ghi, gaps = series.year_of_sun(year_of(weather.ghi), source)
    air = series.year_of_air(year_of(weather.air))
    note_read(path, weather.columns[0], "irradiance", weather.ghi_unit, ghi, _count(weather.ghi))
    if air is not None:
        note_read(path, weather.columns[1], "air_temperature", "degC", air, _count(weather.air))
    sunshine, odd = measured_sunshine(ghi, air, source)
    return sunshine, (*told, *gaps, *odd)


def _from_table(
    table: Table, names: Mapping[str, str], utc_offset: float | None
) -> tuple[Sunshine, tuple[str, ...]]:
    def read(column: str, quantity: str) -> tuple[Floats, str, int, tuple[str, ...]]:
        found = table.converted(column, quantity)
        is_gap = np.isnan(series.without_gap_codes(table.converted(column, "number").values))
        found = found._replace(values=np.where(is_gap, np.nan, found.values))
        logged, unit = rates_over_time(table, column, quantity, found, names.get("time"))
        year = series.hours_of_a_year(logged.later_by(utc_offset or 0), table.source)
        # Empty nights are usual, and the gaps that matter are reported when they are filled.
        told = [one for one in logged.warnings if Notice.of(one).code != "rows_incomplete"]
        if logged.is_utc and utc_offset is None:
            told.append(Notice("sun_in_utc", _IN_UTC.format(table.source)))
        return year, unit, _count(found.values), tuple(told)

    column = _column(table, "irradiance", names.get("ghi"))
    year, unit, rows, told = read(column, "irradiance")
    ghi, gaps = series.year_of_sun(year, table.source)
    table.accept(column, "irradiance", unit, ghi, rows=rows)
    column = table.column("air_temperature", name=names.get("temperature"), required=False)
    air = None
    if column and _count(series.without_gap_codes(table.converted(column, "number").values)):
        year, unit, rows, more = read(column, "air_temperature")
        air, told = series.year_of_air(year), (*told, *more)
        if air is not None:
            table.accept(column, "air_temperature", unit, air, rows=rows)
    sunshine, odd = measured_sunshine(ghi, air, table.source)
    return sunshine, (*dict.fromkeys(told), *gaps, *odd)


def _read(path: Path, format: TableFormat) -> Table:
    """One column of numbers with decimal commas has no other cells to show that it is one."""
    text = "" if is_workbook(path) else read_text(path)
    if re.fullmatch(r"(?:[^\d,\n][^,\n]*\n)?(?:\d+(?:,\d+)?(?:\n+|$))++", text):
        wholes = np.array(re.findall(r"(?m)^\d+", text), float)
        if "," in text and np.mean(np.diff(wholes) == 1) < 0.9:  # Else they count the hours.
            return text_table(text.replace("\n", ";\n") + ";", path, format)
    return read_table(path, format=format)


def _column(table: Table, quantity: str, name: str | None) -> str:
    """By its header; or else the table's only column of values, or its only one in such a unit."""
    if found := table.column(quantity, name=name, required=False):
        return str(found)
    of, numeric = QUANTITIES[quantity], [c for c in table.columns if table.kind(c) == "number"]
    values = [column for column in numeric if not is_part_of_time(table, column)]
    if len(values) > 1:
        values = [column for column in values if of.takes(split_header(column)[1])]
    values = [*filterfalse(of.is_unlike, values)]
    return values[0] if len(values) == 1 else str(table.column(quantity))


def _count(values: Floats) -> int:
    return int(np.isfinite(values).sum())
