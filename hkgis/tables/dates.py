"""A column of text as dates and times, however they are spelled."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np

from hkgis.arrays import Bools, Floats, Ints, Times
from hkgis.tables.cells import FILLERS, MONTHS, fold, kind_of
from hkgis.tables.numbers import BadCell

DAY = 86_400  # seconds
_EPOCH = dt.date(1970, 1, 1)
_SPREADSHEET_EPOCH = 25_569  # a spreadsheet's number for 1970-01-01
_NOT_A_DATE = "is not a date. Write dates as 2020-04-03 or 2020-04-03 14:30."

_CLOCK_STARTS = re.compile(
    r"(?<![\d:+])\d\d?(?::\d\d|h|\s?[ap]\.?\s?m\b)|(?<=\dt)\d{4}"
    r"|(?<=^(?:19|20)\d{6})[ :]?\d{4}(?:\d\d)?$"
)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:h]?(\d\d)(?:min|[:m]?(\d\d)(?:[.,]\d+)?s?)?|h)?\s?(?:([ap])\.?\s?m\.?)?"
    r"\s?(?:[a-z]{1,4})?\s?(?:([-+])(\d\d?):?(\d\d)?)?"
)


class _Day(NamedTuple):
    """Three numbers of a date, and the orders that its spelling allows."""

    fields: tuple[int, int, int]
    orders: tuple[str, ...]


def parse_times(cells: list[str], order: str | None, needed: Bools | None = None) -> Times:
    """Times to the second, NaT for a gap, on the clock that the file keeps.

    Where the offset from UTC changes within the file (summer time), the least is used throughout.
    A day that is not in the calendar is a gap too, in a row that is not `needed`.
    """
    days: dict[str, int] = {}  # each text is numbered as it first comes, and parsed once
    clocks: dict[str, int] = {}
    day_of, clock_of = np.empty((2, len(cells)), np.intp)
    for row, cell in enumerate(cells):
        cell = fold(cell[:80])
        found = _CLOCK_STARTS.search(cell)
        split = found.start() if found else len(cell)
        day_of[row] = days.setdefault(cell[:split], len(days))
        clock_of[row] = clocks.setdefault(cell[split:], len(clocks))
    needed_days = set((day_of if needed is None else day_of[needed]).tolist())
    seconds = _seconds_of_days(list(days), day_of, order, needed_days)[day_of]
    times, offsets = np.array([_clock(text, clock_of, at) for text, at in clocks.items()]).T
    if times.any() and np.isfinite(offsets).any():
        times = times - np.nan_to_num(offsets - np.nanmin(offsets))
    seconds = seconds + times[clock_of]
    result = np.nan_to_num(seconds).round().astype(np.int64).astype("datetime64[s]")
    result[np.isnan(seconds)] = np.datetime64("NaT", "s")
    return result


def _first_row(index_of: Ints, index: int) -> int:
    return int(np.argmax(index_of == index))


def _clock(text: str, clock_of: Ints, index: int) -> tuple[float, float]:
    """Seconds since midnight, and the offset from UTC in seconds (NaN if not given)."""
    if not text:
        return 0.0, np.nan
    if found := _CLOCK.fullmatch(text.strip().removeprefix(":")):
        hour, minute, second = (int(part or 0) for part in found.group(1, 2, 3))
        if found[4] and hour <= 12:
            hour = hour % 12 + 12 * (found[4] == "p")
        seconds = 3600 * hour + 60 * minute + second
        offset = 0.0 if text.endswith("z") else np.nan
        if found[5]:
            offset = int(found[5] + "1") * (3600 * int(found[6]) + 60 * int(found[7] or 0))
        if minute < 60 and second <= 60 and seconds <= DAY:
            return seconds, offset
    raise BadCell(_first_row(clock_of, index), "has no valid time of day. Write it as 14:30.")


def _seconds_of_days(texts: list[str], day_of: Ints, order: str | None, needed: set[int]) -> Floats:
    seconds = np.full(len(texts), np.nan)
    days: dict[int, _Day] = {}
    for index, text in enumerate(texts):
        text = text.strip(" ,'")
        if (count := _counted_time(text)) is not None:
            seconds[index] = count
        elif day := _spelled_day(text):
            days[index] = day
        elif kind_of(text) != "blank":
            raise BadCell(_first_row(day_of, index), _NOT_A_DATE)
    open_days = {index: day for index, day in days.items() if len(day.orders) > 1}
    if open_days and order is None:
        order = _find_order(open_days, day_of)
    for index, day in days.items():
        used = order if order in day.orders else day.orders[0]
        seconds[index] = _day_number(day, str(used)) * DAY
        if np.isnan(seconds[index]) and index in needed:
            hint = f' with date_order = "{order}"' if index in open_days else ""
            raise BadCell(_first_row(day_of, index), f"is not a day in the calendar{hint}.")
    return seconds


def _counted_time(text: str) -> float | None:
    """Seconds from a spreadsheet's day number (1927 to 2099), or from Unix time."""
    if re.fullmatch(r"\d{5}(?:[.,]\d*(?:e0)?)?", text, re.ASCII):
        days = float(text.replace(",", "."))
        return (days - _SPREADSHEET_EPOCH) * DAY if 10_000 <= days < 73_051 else None
    if re.fullmatch(r"1\d{9}(?:\d{3})?", text, re.ASCII):
        return float(text[:10])
    return None


def _spelled_day(text: str) -> _Day | None:
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in FILLERS]
    digits = re.findall(r"[0-9]+", text)
    numbers = [int(part) for part in digits]
    lengths = [len(part) for part in digits]
    if words:
        return _named_day(words, numbers, lengths)
    match lengths:
        case [8]:
            return _Day((numbers[0] // 10_000, numbers[0] // 100 % 100, numbers[0] % 100), ("ymd",))
        case [4, 1 | 2] if "." not in text and "," not in text:
            return _Day((numbers[0], numbers[1], 1), ("ymd",))
        case [1 | 2, 4] if "." not in text and "," not in text:
            return _Day((numbers[1], numbers[0], 1), ("ymd",))
        case [4, 1 | 2, 1 | 2]:
            orders: tuple[str, ...] = ("ymd",)
        case [1 | 2, 1 | 2, 4]:
            orders = ("dmy", "mdy")
        case [1 | 2, 1 | 2, 2]:
            orders = ("dmy", "mdy", "ymd")
        case _:
            return None
    return _Day((numbers[0], numbers[1], numbers[2]), orders)


def _named_day(words: list[str], numbers: list[int], lengths: list[int]) -> _Day | None:
    if not all(word in MONTHS for word in words) or len(words) > 2:
        return None
    month = MONTHS[words[-1]]  # "mar" before it is Tuesday in Spanish
    match lengths:
        case [4]:
            return _Day((numbers[0], month, 1), ("ymd",))
        case [4, 1 | 2]:
            return _Day((numbers[0], month, numbers[1]), ("ymd",))
        case [1 | 2, 2 | 4]:
            return _Day((numbers[1], month, numbers[0]), ("ymd",))
    return None


def _day_number(day: _Day, order: str) -> float:
    """Days since 1970; NaN if there is no such date."""
    year, month, date = (day.fields[order.index(letter)] for letter in "ymd")
    if year < 100:  # measurements lie in the past
        year += 2000 if 2000 + year <= dt.date.today().year + 1 else 1900
    try:
        return (dt.date(year, month, date) - _EPOCH).days if 1700 < year < 2300 else np.nan
    except ValueError:
        return np.nan


def _find_order(days: dict[int, _Day], day_of: Ints) -> str:
    """The one order of day, month and year that makes every date valid."""
    orders = min((day.orders for day in days.values()), key=len)
    read = {key: np.array([_day_number(day, key) for day in days.values()]) for key in orders}
    valid = [key for key in orders if np.isfinite(read[key]).all()]
    if not valid:
        return min(orders, key=lambda key: np.isnan(read[key]).sum())  # names the bad date later
    # 20/04/03 with the year first is rare: it counts only if it brings the dates closer together.
    if "ymd" in valid[1:] and np.ptp(read["ymd"]) >= min(np.ptp(read[key]) for key in valid[:-1]):
        valid.remove("ymd")
    differs = np.any([read[key] != read[valid[0]] for key in valid], axis=0)
    if differs.any():
        choices = " or ".join(f'date_order = "{key}"' for key in valid)
        raise BadCell(
            _first_row(day_of, list(days)[int(differs.argmax())]),
            f"can be read as more than one date, and no other row shows which. Set {choices}.",
        )
    return valid[0]
