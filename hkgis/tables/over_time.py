"""A dated column as rates through time, whatever was logged: rates, amounts or running totals."""

import re
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from hkgis.arrays import Floats, Times
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables.cells import words_of
from hkgis.tables.dimensions import DIMENSIONS
from hkgis.tables.quantities import QUANTITIES, Quantity
from hkgis.tables.row_times import RowTimes, row_times
from hkgis.tables.running_totals import rates_of_total
from hkgis.tables.shared_times import each_time_once, separate_series
from hkgis.tables.table import Converted, Table

_HOUR = np.timedelta64(3600, "s")
LONGEST_HOLD = 3.0  # hours for which a rate may stand for the rows that are missing after it
_LONGEST_SPAN_YEARS = 150
_LEAST_COVER = 0.25  # A share of an hour, for it to have a mean
_NAMES_A_TOTAL = re.compile(r"cumul|kumul|register|counter|zahlerstand|today|hoje|\bhoy\b|heute")


@dataclass(frozen=True, eq=False)
class OverTime:
    """Rates in their quantity's unit. Each holds for its `hours` from its start, in order."""

    starts: Times
    hours: Floats
    values: Floats
    is_utc: bool = False
    is_dated: bool = True
    warnings: tuple[str, ...] = ()

    @property
    def step(self) -> float:
        return float(np.median(self.hours))

    @property
    def days(self) -> tuple[np.datetime64, int]:
        """The first day that it touches, and how many it spans."""
        first = self.starts[0].astype("datetime64[D]")
        return first, int(np.ceil(((self.starts[-1] - first) / _HOUR + self.hours[-1]) / 24))

    def later_by(self, hours: float) -> "OverTime":
        return replace(self, starts=self.starts + np.timedelta64(round(3600 * hours), "s"))

    def hourly(self, first: np.datetime64, days: int) -> Floats:
        """The mean in each hour (days, 24) from midnight of `first`; NaN where there is none."""
        starts = (self.starts - first) / _HOUR
        knots = np.column_stack([starts, starts + self.hours]).ravel()

        def in_each_hour(amounts: Floats) -> Floats:
            sums = np.cumsum(np.column_stack([np.zeros(len(amounts)), amounts]))
            return np.diff(np.interp(np.arange(24 * days + 1), knots, sums)).reshape(-1, 24)

        covered = in_each_hour(self.hours)
        total = in_each_hour(self.values * self.hours)
        return total / np.where(covered > _LEAST_COVER, covered, np.nan)


def rates_over_time(
    table: Table, column: str, quantity: str, found: Converted, time: str | None = None
) -> tuple[OverTime, str]:
    """The values that were `found` in a column, and the unit that they turn out to be in.

    `time` is the user's name for the column of times. The caller has yet to `accept` the values.
    """
    of, when = QUANTITIES[quantity], row_times(table, found.values, time)
    _, warnings = table.complete(when.times, found.values)
    first, last = np.nanmin(when.times), np.nanmax(when.times)
    if (last - first) / _HOUR > _LONGEST_SPAN_YEARS * 8760:
        raise InputError(f"{table.source} runs from {first} to {last}: one of those is mistyped.")
    groups, told = separate_series(table, column, of, when.times, found.values)
    parts, unit = [], found.unit
    rising = f'{table.source}: the column "{column}" hardly ever falls'
    is_named = bool(_NAMES_A_TOTAL.search(words_of(column)))
    for rows in groups:
        times, values, repeats = each_time_once(table, of, when.times[rows], found.values[rows])
        part, is_total = _rates(times, found._replace(values=values), of, when, is_named)
        parts += [part] * bool(len(part.values))
        told += repeats
        if is_total and (found.is_amount or not found.unit):
            unit = unit or next(iter(DIMENSIONS[str(of.amount)]))
            message = (
                f"{rising}, so it is taken as a running total in {unit}. The increase from each "
                "row to the next is used."
            )
            told.append(Notice("running_total", message, "note"))
        elif is_total:
            message = (
                f"{rising}, as a running total does, but it is read in {unit}. If it is a total, "
                "correct its unit."
            )
            told.append(Notice("rate_like_a_total", message, "grave"))
    series, lacking = (parts[0], []) if len(parts) == 1 else _together(parts, of, table.source)
    notices = dict.fromkeys((*warnings, *when.warnings, *told, *lacking))
    return replace(series, is_utc=when.is_utc, is_dated=when.is_dated, warnings=(*notices,)), unit


def _rates(
    times: Times, found: Converted, of: Quantity, when: RowTimes, is_named: bool
) -> tuple[OverTime, bool]:
    """The rates of one meter or station, and whether its values rise as a running total does."""
    known = np.isfinite(found.values)
    hours = (times[known] - times[0]) / _HOUR
    total = rates_of_total(hours, found.values[known], is_named) if of.amount else None
    if total and (found.is_amount or not found.unit):
        rows, lasts, rates = total
        return OverTime(times[known][rows], lasts, rates), True
    # A row without a value still shows where the step before it ends.
    steps = np.diff(times) / _HOUR
    if when.are_ends:
        lasts = _lasting(steps[::-1], found.is_amount)[::-1]
        times = times - (3600 * lasts).round().astype("timedelta64[s]")
    else:
        lasts = _lasting(steps, found.is_amount)
    rates = found.values / lasts if found.is_amount else found.values
    return OverTime(times[known], lasts[known], rates[known]), total is not None


def _lasting(steps: Floats, is_amount: bool) -> Floats:
    """The hours that each row stands for, from the `steps` between rows, which may change."""
    if not len(steps):
        return np.array([24.0])
    # This takes out a few long steps, which are gaps, and keeps the place where the step changes.
    usual = ndimage.grey_opening(steps, size=9, mode="reflect")
    is_regular = len(steps) < 3 or np.mean(np.isclose(steps[1:], steps[:-1], rtol=0.1)) > 0.3
    # A rate holds over a short gap. An amount is still that of one step.
    longest = 1.5 * usual if is_amount and is_regular else np.maximum(1.5 * usual, LONGEST_HOLD)
    lasts = np.where(steps <= longest, steps, usual)
    return np.append(lasts, lasts[-1])


def _together(parts: list[OverTime], of: Quantity, source: str) -> tuple[OverTime, list[Notice]]:
    """The sum of meters or the mean of stations, hour by hour, since their clocks may differ."""
    if coarse := [part for part in parts if part.step > LONGEST_HOLD]:
        return coarse[0], []  # Hours made from it would hide that it has none.
    first = min(part.days[0] for part in parts)
    days = max(int((part.days[0] - first).astype(int)) + part.days[1] for part in parts)
    logged, usual, count = np.zeros((3, days, 24))
    for part in parts:
        means = part.hourly(first, days)
        known = np.isfinite(means)
        logged += np.nan_to_num(means)
        usual += ~known * np.nansum(means, axis=0) / np.maximum(known.sum(axis=0), 1)
        count += known
    hours = np.flatnonzero(count)
    total = logged + usual if of.shared_time == "sum" else logged / np.maximum(count, 1)
    series = OverTime(first + hours * _HOUR, np.ones(len(hours)), total.ravel()[hours])
    lacking = 1 - count.sum() / (len(parts) * len(hours))
    if of.shared_time != "sum" or lacking < 0.05:
        return series, []
    message = (
        f"{source}: its {len(parts):,} meters lack {100 * lacking:.0f} % of their hours. Each "
        "missing hour is filled with that meter's mean for the same time of day. If one meter "
        "replaced another, give both one name."
    )
    return series, [Notice("meters_incomplete", message)]
