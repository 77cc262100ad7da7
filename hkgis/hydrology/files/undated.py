"""Records without dates: a duration table, or twelve monthly means."""

from itertools import pairwise

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.hydrology.files.columns import check_quantity, value_column
from hkgis.hydrology.files.gauges import month_columns
from hkgis.hydrology.files.series import Request, values_in
from hkgis.hydrology.files.stations import of_station
from hkgis.hydrology.record import Record
from hkgis.hydrology.seasons import MONTH_DAYS
from hkgis.notices import Notice
from hkgis.tables import MONTHS, Table, fold
from hkgis.units import HOURS_PER_YEAR

_SLICE = 0.25  # per cent of the year for each sample drawn from a duration table


def undated_record(table: Table, request: Request) -> Record | None:
    """The table as a record (of stages, if those were asked for); None if it is dated."""
    if request.columns.get("time") or any(map(table.holds_dates, table.columns)):
        return None
    if table.column("year", required=False):
        return None
    table, _ = of_station(table, request, infer=not month_columns(table))
    if months := month_columns(table):
        if len(table) != 1:
            raise InputError(f"{request.path} has a column for each month, but none for the year.")
        check_quantity(table, months[0], request)
        values, source = values_in(table, months, request)
        return _monthly(np.arange(12), source.accept(request, values[0]), table)
    if column := _month_column(table):
        values = _values(table, request, column)
        return _monthly(_month_numbers(table, column), values, table)
    if column := _exceedance_column(table, request):
        return _from_duration_table(table, column, _values(table, request, column))
    return None


def _values(table: Table, request: Request, besides: str) -> Floats:
    column = value_column(table, request, besides)
    values, source = values_in(table, [column], request)
    return source.accept(request, values[:, 0])


def _month_column(table: Table) -> str | None:
    if table.has_header and (column := table.column("month", required=False)):
        return column
    first = [fold(cell).rstrip(".") for cell in table.text(table.columns[0])]
    counted = not table.has_header and first == [str(month) for month in range(1, 13)]
    return table.columns[0] if counted or all(cell in MONTHS for cell in first) else None


def _month_numbers(table: Table, column: str) -> Ints:
    known = MONTHS | {f"{month:0{width}}": month for month in range(1, 13) for width in (1, 2)}
    cells = [fold(cell).removesuffix(".0").rstrip(".") for cell in table.text(column)]
    for row, cell in enumerate(cells):
        if cell not in known:
            raise table.error(row, column, "is not a month.")
    return np.array([known[cell] - 1 for cell in cells])


def _monthly(months: Ints, values: Floats, table: Table) -> Record:
    if sorted(months[np.isfinite(values)]) != list(range(12)):
        raise InputError(
            f"{table.source}: monthly means need one value for each of the twelve months. "
            "For several years, add a column of years."
        )
    known = np.isfinite(values)
    ordered = values[known][np.argsort(months[known])]
    return Record(ordered, MONTH_DAYS * 24, month=np.arange(12), warnings=table.all_warnings)


def _exceedance_column(table: Table, request: Request) -> str | None:
    name = request.named("exceedance")
    percent = [column for column in table.columns if table.unit(column) == "%"]
    found = table.column("exceedance", name=name, aliases=["percentile"], required=False)
    return found or next(iter(percent), None)


def _from_duration_table(table: Table, column: str, values: Floats) -> Record:
    percent = table.measure(column, "exceedance")
    keep, warnings = table.complete(percent, values)
    if (odd := keep & ((percent < 0) | (percent > 100))).any():
        raise table.error(int(odd.argmax()), column, "is not a percentage of the time.")
    percent, values = percent[keep], values[keep]
    if percent.max() <= 1:
        percent = 100 * percent
    order = np.lexsort((-values, percent))
    percent, values = percent[order], values[order]
    if len(values) < 3 or np.ptp(percent) < 50:
        raise InputError(
            f"{table.source}: a duration table needs three rows or more, from high flows to low."
        )
    if values[-1] > values[0] and (np.diff(values) >= 0).all():
        percent, values = 100 - percent[::-1], values[::-1]
        message = (
            f"{table.source}: the values rise with the percentage, so it is read as the share of "
            "the time that they are not exceeded."
        )
        warnings += (Notice("duration_table_rises", message),)
    if (rises := np.diff(values) > 0).any():
        row = np.flatnonzero(keep)[order][rises.argmax() + 1]
        raise table.error(
            int(row),
            column,
            "has a larger value than the row of a smaller percentage. In a duration table, the "
            "values must fall as the percentage rises.",
        )
    if percent[0] > 5 or percent[-1] < 95:
        message = (
            f"{table.source} covers only {percent[0]:g} to {percent[-1]:g} % of the time. Its "
            "first and last values are used for the rest of the time, which overstates the lowest "
            "flows."
        )
        warnings += (Notice("duration_table_partial", message),)
    samples, shares = _slices(np.r_[0, percent, 100], np.r_[values[0], values, values[-1]])
    return Record(samples, shares / 100 * HOURS_PER_YEAR, warnings=warnings)


def _slices(percent: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Thin slices of the curve, straight in the logarithm, as duration curves nearly are."""
    samples, shares = [], []
    for (start, high), (end, low) in pairwise(zip(percent, values, strict=True)):
        if end > start:
            count = 1 if high == low else int(np.ceil((end - start) / _SLICE))
            along = (np.arange(count) + 0.5) / count
            samples.append(high * (low / high) ** along if low > 0 else high + (low - high) * along)
            shares.append(np.full(count, (end - start) / count))
    return np.concatenate(samples), np.concatenate(shares)
