"""When each row of a table is: by its date and time of day, or else by its place in the year."""

import re
from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats, Times
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables.cells import kind_of, words_of
from hkgis.tables.headers import ROLES
from hkgis.tables.table import Table

_COMMON_YEAR, _LEAP_YEAR = np.datetime64("2021-01-01", "s"), np.datetime64("2020-01-01", "s")
_ROWS_IN_AN_HOUR = (1, 2, 3, 4, 6, 12, 30, 60)
_WHOLE_HOURS = (24, 8760, 8784)
_UTC = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z]| ?[-+−] ?0?[1-9])")
_IN_UTC = re.compile(r"(?i)\d ?(?:z|utc|gmt|\+00:?(?:00)?)$")
_ENDING = re.compile(r"\b(?:end|ending|fim|fin|ende)\b")
_DATES_IN_UTC = re.compile(r"^Dates\b.* in UTC\b")  # as NASA POWER says it
_HOUR_BEFORE = re.compile(r"\bna hora ant")  # INMET's rows are of the hour that has just ended.
_CLOCK = re.compile(r"(?i)(\d\d?)(?:[:h]?(\d\d))?(?::00|\.0)? ?(?:([ap])\.?m\.?|h|z|utc|gmt)?")


@dataclass(frozen=True, eq=False)
class RowTimes:
    """NaT for a row without one. They `are_ends` if each marks the end of its row's step."""

    times: Times
    are_ends: bool = False
    is_utc: bool = False
    is_dated: bool = True
    warnings: tuple[str, ...] = ()


def row_times(table: Table, values: Floats, name: str | None) -> RowTimes:
    """`name` is the user's for the column of times. `values` may show the step of undated rows."""
    column = table.column("time", name=name or _start_beside_end(table), required=False)
    clock, seconds = _times_of_day(table, column)
    if not column or not (table.is_dated(column) or table.kind(column) == "text"):
        return _undated(table, values, *_times_of_day(table, None))
    times, stamps = table.times(column), [cell for cell in table.text(column) if cell]
    days = times.astype("datetime64[D]")
    if clock and not (times > days).any() and not any(" " in cell[8:] for cell in stamps[:1]):
        times = days + seconds.astype("timedelta64[s]")
    headers = f"{column} {clock or ''}"
    stamps = [cell for cell in table.text(clock) if cell] if clock else stamps
    # Only a day that is counted from 01:00 has a 24:00.
    has_24 = (seconds == 86_400).any() or any(re.search(r"[ T]24:00", cell) for cell in stamps)
    looks_back = any(_HOUR_BEFORE.search(words_of(other)) for other in table.columns)
    is_utc = bool(_UTC.search(headers)) or all(map(_IN_UTC.search, stamps))
    is_utc = is_utc or any(map(_DATES_IN_UTC.search, table.notes))
    return RowTimes(times, bool(has_24 or looks_back or _ENDING.search(words_of(headers))), is_utc)


def _start_beside_end(table: Table) -> str | None:
    dated = [column for column in table.columns if table.holds_dates(column)]
    starts = [column for column in dated if not _ENDING.search(words_of(column))]
    return starts[0] if (len(dated), len(starts)) == (2, 1) else None


def is_part_of_time(table: Table, column: str) -> bool:
    """Whether a column of numbers counts hours, days or the like, and so holds no values."""
    words = _UTC.sub("", _ENDING.sub("", words_of(column))).strip()
    if any(words in ROLES[role] for role in ("time", "clock", "minute", "day", "month", "year")):
        return True
    cells = table.text(column)
    counts = ([str(first + row) for row in range(len(cells))] for first in (0, 1))
    return len(table.columns) > 1 and cells in counts


def _times_of_day(table: Table, dates: str | None) -> tuple[str | None, Floats]:
    """A column that holds only those, as 14, 1430 or 14:30, and its seconds since midnight."""
    for column in table.columns:
        words = _UTC.sub("", _ENDING.sub("", words_of(column))).strip()
        if column == dates or not (words in ROLES["clock"] or table.kind(column) == "date"):
            continue
        cells = table.text(column)
        written = {cell for cell in set(cells) if kind_of(cell) != "blank"}
        # Beside 100 and 2300, 0 and 30 are minutes that have lost their leading zeros.
        width = 4 * any(cell.isdecimal() and len(cell) > 2 for cell in written)
        seconds = {cell: _seconds(cell.zfill(width)) for cell in written}
        if seconds and all(second <= 86_400 for second in seconds.values()):
            found = np.array([seconds.get(cell, np.nan) for cell in cells])
            return column, found + _minutes_past(table, found)
    return None, np.zeros(0)


def _minutes_past(table: Table, seconds: Floats) -> Floats | float:
    """In seconds, where whole hours have their minutes in a column of their own."""
    column = table.column("minute", required=False)
    if not column or table.kind(column) != "number" or (seconds % 3600).any():
        return 0.0
    minutes = table.converted(column, "number").values
    return 60 * minutes if np.isin(minutes, range(60)).all() else 0.0


def _seconds(clock: str) -> float:
    found = _CLOCK.fullmatch(clock)
    if not found or int(found[2] or 0) > 59:
        return np.nan
    hour = int(found[1]) % 12 + 12 * (found[3].lower() == "p") if found[3] else int(found[1])
    return 3600.0 * hour + 60 * int(found[2] or 0)


def _undated(table: Table, values: Floats, clock: str | None, seconds: Floats) -> RowTimes:
    are_ends = False
    if clock and np.isfinite(seconds).all() and np.diff(seconds).all():
        are_ends = seconds.max() == 86_400 and seconds.min() > 0
        days = np.cumsum(np.diff(seconds, prepend=0) < 0)
        seconds, said = seconds + 86_400 * days, f'at the times in "{clock}"'
    else:
        step = 3600 / _rows_in_an_hour(table, values)
        seconds, said = step * np.arange(len(table)), f"one every {step / 60:g} minutes"
    start = _LEAP_YEAR if round(seconds[-1] / 86_400) == 366 else _COMMON_YEAR
    message = (
        f"{table.source} has no dates. Its {len(table):,} rows are taken to run from 1 January, "
        f"{said}."
    )
    times, is_utc = start + seconds.astype("timedelta64[s]"), bool(_UTC.search(clock or ""))
    return RowTimes(times, are_ends, is_utc, False, (Notice("rows_undated", message, "note"),))


def _rows_in_an_hour(table: Table, values: Floats) -> int:
    fitting = [rows for rows in _ROWS_IN_AN_HOUR if len(table) / rows in _WHOLE_HOURS]
    if not fitting:
        raise InputError(
            f"{table.source} has no column of dates, and its {len(table):,} rows are not a day or "
            "a year of even steps, as 24, 96, 8,760 or 35,040 would be. Add a column with the "
            "date and time of each row."
        )
    # 48 rows may be two days of hours too. Then they swing every 24 rows, and not every 48.
    swings, turns = np.nan_to_num(values - np.nanmean(values)), np.arange(len(values)) / 24
    hourly, finer = (abs(swings @ np.exp(2j * np.pi * turns / rows)) for rows in (1, fitting[0]))
    return 1 if hourly > 3 * finer + 1e-9 * np.nansum(np.abs(values)) else fitting[0]
