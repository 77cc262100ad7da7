"""How long each sample lasts, and what share of a year it stands for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, sparse

from hkgis.arrays import Bools, Floats, Ints, Times
from hkgis.tables import MONTH_SPELLINGS

HOUR = np.timedelta64(3600, "s")
MONTH = np.timedelta64(1, "M")
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], float)
MONTH_OF_DAY = np.repeat(np.arange(12), MONTH_DAYS.astype(int))
MONTH_NAMES = tuple(names.split()[0].title() for names in MONTH_SPELLINGS)
# the hours for which a log of changes may have no entry, as in a holiday shutdown
_LONGEST_HOLD = 7 * 24.0


def durations(times: Times) -> Floats:
    """The hours for which each value of a time series lasts.

    A value lasts until the next. If the next is a day or more away, and much later than the usual
    step in that part of the series, the rest is a gap. In a log with no usual step, such as a dam's
    changes of release, a value may last for up to a week.
    """
    if len(times) == 1:
        return np.array([24.0])
    steps = np.diff(times) / HOUR
    usual = ndimage.median_filter(steps, 9, mode="mirror") if len(steps) > 8 else steps.min()
    is_log = (
        np.median(steps) < 24 and np.mean(np.diff(steps) == 0) < 0.5 if steps[1:].size else False
    )
    if np.all(steps % 24 == 0) and np.mean(steps == 24) > 0.2:
        usual = 24.0  # daily values, however many are missing
    holds = (steps <= 1.5 * usual) | (steps < (_LONGEST_HOLD if is_log else 24))
    hours = np.where(holds, steps, usual)
    return np.append(hours, np.median(hours[-9:]))


def month_of(times: Times) -> Ints:
    """0 for January to 11 for December."""
    return times.astype("datetime64[M]").astype(np.int64) % 12


def calendar_day(month: ArrayLike, day: ArrayLike) -> Ints:
    """0 to 364, of a month and a day in it that count from 0. 29 February goes with the 28th."""
    first, after = (np.searchsorted(MONTH_OF_DAY, month, side) for side in ("left", "right"))
    return np.minimum(first + np.asarray(day, int), after - 1)


def day_of(times: Times) -> Ints:
    """The `calendar_day` of each."""
    days = times.astype("datetime64[D]") - times.astype("datetime64[M]")
    return calendar_day(month_of(times), days.astype(int))


def weight_by_day(times: Times, hours: Floats, weight: Floats) -> sparse.csr_array:
    """Each sample's `weight` spread over the days (365, samples) that it holds in its own month.

    A monthly value holds for all of its month, on whichever day it is stamped.
    """
    month = month_of(times)
    first = np.where(hours >= 24 * MONTH_DAYS.min(), calendar_day(month, 0), day_of(times))
    days = np.where(hours >= 24 * MONTH_DAYS.min(), 31, np.maximum(np.rint(hours / 24), 1))
    count = np.minimum(days.astype(int), calendar_day(month, 31) + 1 - first)
    sample = np.repeat(np.arange(len(times)), count)
    day = (first + count - np.cumsum(count))[sample] + np.arange(len(sample))
    shape = len(MONTH_OF_DAY), len(times)
    return sparse.csr_array(((weight / count)[sample], (day, sample)), shape)


def hours_by_month(start: np.datetime64, end: np.datetime64) -> Floats:
    """How many of the hours from `start` to `end` fall in each month of the year."""
    firsts = np.arange(start.astype("datetime64[M]"), end.astype("datetime64[M]") + 2 * MONTH)
    edges = np.clip(firsts.astype("datetime64[s]"), start, end)
    return np.bincount(month_of(firsts[:-1]), np.diff(edges) / HOUR, 12).astype(float)


@dataclass(frozen=True, eq=False)
class Seasons:
    """Weights that give each month its share of the year, however many of its values are missing.

    `own` is each sample's share of the year for its own `month`. Each month that has no values
    borrows those of the month `stand_in`.
    """

    month: Ints
    own: Floats
    month_share: Floats
    empty: Bools
    stand_in: int

    @classmethod
    def of(cls, discharge: Floats, hours: Floats, month: Ints, days: Floats) -> "Seasons":
        """`days` is the length of each month.

        The driest month fills the gaps, so they add no energy.
        """
        share = days / days.sum()
        held = np.bincount(month, hours, 12)
        divisor = np.where(held > 0, held, 1)
        means = np.bincount(month, hours * discharge, 12) / divisor
        well_known = held >= min(10 * 24, held.max())
        driest = int(np.where(well_known, means, np.inf).argmin())
        return cls(month, hours * (share / divisor)[month], share, held == 0, driest)

    @property
    def weight(self) -> Floats:
        borrowed = self.month_share[self.empty].sum() / self.month_share[self.stand_in]
        return self.own * (1 + borrowed * (self.month == self.stand_in))

    def table(self, group: Ints, groups: int) -> Floats:
        """The share of the year (12, groups) in each month and each group of samples."""
        table = np.bincount(self.month * groups + group, self.own, 12 * groups).reshape(12, groups)
        for month in np.flatnonzero(self.empty):
            table[month] = table[self.stand_in] * self.month_share[month]
            table[month] /= self.month_share[self.stand_in]
        return table.astype(float, copy=False)
