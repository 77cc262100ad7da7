"""Periods of each year with the units out of the water: for ice, fish or floods."""

import calendar
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Bools
from hkgis.errors import InputError
from hkgis.hydrology.seasons import MONTH_NAMES, MONTH_OF_DAY, calendar_day

_LEAP_YEAR = 2000


@dataclass(frozen=True)
class Closure:
    """A period of each year with the units out of the water.

    It runs from the day `start` to the day `end`, both included, each written as month and day:
    "10-15". An `end` before the `start` is in the next year. `cost` is for each unit and year.
    """

    start: str
    end: str
    name: str = ""
    cost: float = 0.0

    def __post_init__(self) -> None:
        for date in (self.start, self.end):
            month_and_day(date)

    @property
    def days(self) -> Bools:
        """Which of the year's 365 days it takes."""
        first, last = (calendar_day(*month_and_day(date)) for date in (self.start, self.end))
        count = len(MONTH_OF_DAY)
        return np.asarray((np.arange(count) - first) % count <= (last - first) % count)

    @property
    def dates(self) -> str:
        """The dates in words, so that the user can see if day and month were exchanged."""
        ends = map(month_and_day, (self.start, self.end))
        return " to ".join(f"{day + 1} {MONTH_NAMES[month]}" for month, day in ends)


def open_days(closures: Iterable[Closure]) -> Bools:
    """Which of the year's 365 days no closure takes."""
    days = np.ones(len(MONTH_OF_DAY), bool)
    for closure in closures:
        days &= ~closure.days
    return days


def month_and_day(date: object) -> tuple[int, int]:
    """The month and day of a date such as "10-15", each counted from 0."""
    found = re.fullmatch(r"(\d\d?)-(\d\d?)", date.strip()) if isinstance(date, str) else None
    if not found:
        raise InputError(
            f"{date} is not a day of every year. Write the month and then the day, in quotes and "
            'with no year: "10-15" is 15 October.'
        )
    month, day = map(int, found.groups())
    if not _exists(month, day):
        hint = f': write "{day:02}-{month:02}"' if _exists(day, month) else ""
        raise InputError(f'There is no day "{date}". The month comes first{hint}.')
    return month - 1, day - 1


def _exists(month: int, day: int) -> bool:
    return 1 <= month <= 12 and 1 <= day <= calendar.monthrange(_LEAP_YEAR, month)[1]
