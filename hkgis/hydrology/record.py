"""A river's discharge over the years."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats, Ints, Times
from hkgis.errors import InputError
from hkgis.hydrology.duration import exceeded
from hkgis.hydrology.seasons import (
    HOUR,
    MONTH,
    MONTH_DAYS,
    Seasons,
    durations,
    hours_by_month,
    month_of,
)


@dataclass(frozen=True, eq=False)
class Record:
    """A discharge record: its samples without the gaps, each lasting for `hours`.

    A time series has `times`, ascending, and `month` (0 is January). Twelve monthly means have only
    `month`, and a duration table has neither: their hours add up to one year.
    """

    discharge_m3s: Floats
    hours: Floats
    times: Times | None = None
    month: Ints | None = None
    name: str = ""
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_series(cls, times: ArrayLike, discharge_m3s: ArrayLike, *, name: str = "") -> "Record":
        """A record from distinct times in any order, with NaN for a gap."""
        stamps, values = np.asarray(times, "datetime64[s]"), np.asarray(discharge_m3s, float)
        order = np.argsort(stamps, kind="stable")
        stamps, values = stamps[order], values[order]
        known = np.isfinite(values)
        if not known.any():
            raise InputError(f"{name or 'The record'} holds no discharge: every value is missing.")
        if not (np.diff(stamps) / HOUR > 0).all():
            raise InputError(f"{name or 'The record'} needs a distinct time for each value.")
        hours = durations(stamps)
        return cls(values[known], hours[known], stamps[known], month_of(stamps[known]), name)

    @property
    def days(self) -> int | None:
        """How many days have a value."""
        return None if self.times is None else len(np.unique(self.times.astype("datetime64[D]")))

    @property
    def first(self) -> dt.date | None:
        return None if self.times is None else self.times[0].astype("datetime64[D]").item()

    @property
    def last(self) -> dt.date | None:
        return None if self.times is None else self.times[-1].astype("datetime64[D]").item()

    @property
    def years(self) -> float:
        """The time that has values."""
        return float(self.hours.sum() / (365 * 24))

    @property
    def covers_a_year(self) -> bool:
        """Whether it covers a whole year. A tenth of a single year may be gaps."""
        if self.times is None:
            return len(self.hours) > 1
        return bool((self._ends[-1] - self.times[0]) / HOUR >= 364 * 24) and self.years >= 0.9

    @property
    def mean_m3s(self) -> float:
        """The mean over the time that has values."""
        return float(np.average(self.discharge_m3s, weights=self.hours))

    @cached_property
    def weight(self) -> Floats:
        """Each sample's share of a year, with the months weighted for their gaps."""
        seasons = self.seasons()
        return self.hours / self.hours.sum() if seasons is None else seasons.weight

    def exceeded(self, percent: ArrayLike) -> Floats:
        """The duration curve: the discharge that is equalled or exceeded for `percent` of
        a year.
        """
        shares = np.asarray(percent, float) / 100
        found = exceeded(self.discharge_m3s[:, None], self.weight, shares.ravel())
        return found.reshape(shares.shape)[()]

    def discharge_on(self, date: dt.date) -> float | None:
        """The mean of that day, or the value at that moment for a datetime; None in a gap."""
        if self.times is None:
            return None
        start = np.datetime64(date.replace(tzinfo=None) if isinstance(date, dt.datetime) else date)
        begins = (self.times - start.astype("datetime64[s]")) / HOUR
        length = 1 / 3600 if isinstance(date, dt.datetime) else 24
        overlap = np.clip(begins + self.hours, 0, length) - np.clip(begins, 0, length)
        # A daily value stamped at the hour of its reading belongs to its own date.
        own = (begins >= 0) & (begins < length) & (self.hours >= 24)
        shares = own.astype(float) if own.any() else overlap
        return float(np.average(self.discharge_m3s, weights=shares)) if shares.any() else None

    def flowing_on(self, date: dt.date) -> float | None:
        """`discharge_on`, but None also where the river stood still or ran backwards."""
        found = self.discharge_on(date)
        return found if found and found > 0 else None

    def missing_hours(self) -> tuple[Floats, Floats]:
        """For each month of the year: the hours without a value, and all its hours in the span."""
        if self.times is None or self.month is None:
            return np.zeros(12), MONTH_DAYS * 24
        span = hours_by_month(self.times[0], self._ends[-1])
        return sum((hours_by_month(*gap) for gap in self.gaps()), np.zeros(12)), span

    def gaps(self) -> Times:
        """The start and end (n, 2) of each stretch without a value."""
        if self.times is None:
            return np.empty((0, 2), "datetime64[s]")
        pairs = np.column_stack([self._ends[:-1], self.times[1:]])
        return pairs[pairs[:, 0] < pairs[:, 1]]

    def seasons(self, repeats: Floats | None = None) -> Seasons | None:
        """The months' weights, with each sample counted `repeats` times.

        None where the record does not cover a whole year, and so cannot show the seasons.
        """
        if self.month is None:
            return None
        days = MONTH_DAYS.copy()
        if self.times is not None:
            span = hours_by_month(self.times[0], self._ends[-1])
            if not span.all():
                return None
            days[1] = self._february_days(self.times)
        hours = self.hours if repeats is None else self.hours * repeats
        return Seasons.of(self.discharge_m3s, hours, self.month, days)

    def year_index(self) -> Ints:
        """Which year since the record's start each sample is in.

        A short last part joins the year before.
        """
        if self.times is None:
            return np.zeros(len(self.hours), int)
        months = self.times.astype("datetime64[M]").astype(np.int64)
        months -= months[0]
        years = np.minimum(months // 12, max(0, (months[-1] + 6) // 12 - 1))
        return np.unique(years, return_inverse=True)[1]

    @property
    def _ends(self) -> Times:
        assert self.times is not None
        return self.times + (self.hours * 3600).round().astype("timedelta64[s]")

    def _february_days(self, times: Times) -> float:
        """With the record's own leap days, whole years without gaps get equal weights."""
        months = np.arange(
            times[0].astype("datetime64[M]"), times[-1].astype("datetime64[M]") + MONTH
        )
        februaries = months[month_of(months) == 1]
        lengths = (februaries + MONTH).astype("datetime64[D]") - februaries.astype("datetime64[D]")
        return float(lengths.astype(int).mean()) if len(lengths) else 28.0
