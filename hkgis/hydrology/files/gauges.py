"""Telling the layouts of a gauge's file apart, and reading those with one value to a row."""

import re
from dataclasses import replace

import numpy as np

from hkgis.arrays import Bools, Floats, Ints, Times
from hkgis.hydrology.files import ana, usgs
from hkgis.hydrology.files.columns import check_quantity, value_column, without_empty_columns
from hkgis.hydrology.files.replies import is_json, reply_table
from hkgis.hydrology.files.rows import chosen_series
from hkgis.hydrology.files.series import (
    ZERO_CODES,
    Request,
    Series,
    in_order,
    plain_numbers,
    values_in,
)
from hkgis.hydrology.seasons import HOUR
from hkgis.tables import (
    MONTHS,
    Table,
    fold,
    is_workbook,
    read_table,
    read_text,
    text_table,
    unit_of_layout,
)
from hkgis.tables.headers import ROLES, matching, split_header


def read_series(request: Request) -> Series:
    """The dated values in a file of any layout, in order."""
    return series_in(open_gauge(request), request)


def open_gauge(request: Request) -> Table:
    if is_workbook(request.path):
        return read_table(request.path, format=request.format)
    text = read_text(request.path)
    if request.format.sheet is not None:
        raise request.format.refusal("sheet", f"{request.path} is text and has no sheets")
    if is_json(text):
        return reply_table(text, request)
    if usgs.is_rdb(text):
        return usgs.rdb_table(text, request)
    table = text_table(text, request.path, request.format)
    # GRDC writes three decimals between semicolons, which alone would be ambiguous.
    is_grdc = fold(table.columns[0]) == "yyyy-mm-dd" and table.format.decimal is None
    if is_grdc and not any("," in str(cells) for cells in table.cells.values()):
        return replace(table, format=replace(table.format, decimal="."))
    return table


def series_in(table: Table, request: Request) -> Series:
    if ana.is_ana(table):
        series = ana.ana_series(table, request)
    elif month_columns(table) and table.column("year", required=False):
        series = _years_by_months(table, request)
    else:
        series = _one_to_a_row(table, request)
    request.check_honoured(table)
    return in_order(series, request)


def month_columns(table: Table) -> list[str]:
    """The columns of January to December, if the table has them all."""
    found = {MONTHS.get(split_header(column)[0]): column for column in table.columns}
    months = [found[month] for month in range(1, 13) if month in found]
    return months if len(months) == 12 else []


def _one_to_a_row(table: Table, request: Request) -> Series:
    chosen = chosen_series(without_empty_columns(table), request)
    table, names = chosen.table, {fold(column): column for column in table.columns}
    time = table.column("time", name=request.named("time"))
    coded = usgs.coded_column(table, request)
    if {"original", "calculated"} <= set(names) and request.role not in request.columns:
        # GRDC's older layout: its own corrections beside what the country sent.
        columns = [names["original"], names["calculated"]]
        both, source = values_in(table.with_unit(columns[0], "m3/s"), columns, request)
        values = np.where(np.isnan(both[:, 1]), both[:, 0], both[:, 1])
    else:
        column = coded or value_column(table, request, time, vouched=chosen.is_stated)
        unit = chosen.unit or unit_of_layout(table.columns, request.role)
        found, source = values_in(table.with_unit(column, unit), [column], request)
        values = found[:, 0]
        flags = names.get(f"{fold(column)}_cd") or names.get("qualifier")
        if flags and request.role == "discharge":
            _zero_where_dry(values, table.text(flags))
    times = _times(table, time, np.isfinite(values))
    if zones := names.get("tz_cd"):
        summer = np.array([zone.upper().endswith("DT") for zone in table.text(zones)])
        times = times - HOUR * (summer & ~summer.all())
    is_usgs = coded or "monitoring_location_id" in names
    station = f"USGS {chosen.station}".strip() if is_usgs else chosen.station
    return Series(times, values, source, station, table.all_warnings)


def _zero_where_dry(values: Floats, flags: list[str]) -> None:
    for row in np.flatnonzero(np.isnan(values)):
        if not ZERO_CODES.isdisjoint(re.findall(r"[a-z]+", flags[row].lower())):
            values[row] = 0


def _times(table: Table, column: str, needed: Bools) -> Times:
    """The times, with a column of whole hours added, as dam operators give it (0-23 or 1-24)."""
    times = table.times(column, needed)
    clocks = [name for name in matching(table.columns, ROLES["clock"]) if name != column]
    only_days = not (times > times.astype("datetime64[D]")).any()
    if not (only_days and clocks and table.kind(clocks[0]) == "number"):
        return times
    hours = np.nan_to_num(plain_numbers(table, clocks[0]))
    if not ((hours >= 0) & (hours <= 24)).all():
        return times
    if hours.min() == 1 and hours.max() == 24:
        hours -= 1
    return times + (hours * 3600).round().astype("timedelta64[s]")


def _years_by_months(table: Table, request: Request) -> Series:
    """A row for each year, or for each day of the month in each year."""
    chosen = chosen_series(table, request)
    table, columns = chosen.table, month_columns(table)
    if not chosen.is_stated:
        check_quantity(table, columns[0], request)
    values, source = values_in(table.with_unit(columns[0], chosen.unit), columns, request)
    years = _whole_numbers(table, "year", 1701, 2299)
    months = (12 * (years[:, None] - 1970) + np.arange(12)).astype("datetime64[M]")
    days = months.astype("datetime64[D]")
    if table.column("day", required=False):
        days = days + _whole_numbers(table, "day", 1, 31)[:, None] - 1
    exist = days.astype("datetime64[M]") == months
    times = days[exist].astype("datetime64[s]")
    return Series(times, values[exist], source, chosen.station, table.all_warnings)


def _whole_numbers(table: Table, role: str, least: int, most: int) -> Ints:
    column = table.column(role)
    numbers = plain_numbers(table, column)
    if (odd := ~np.isin(numbers, np.arange(least, most + 1))).any():
        raise table.error(int(odd.argmax()), column, f"is not a {role}.")
    return numbers.astype(int)
