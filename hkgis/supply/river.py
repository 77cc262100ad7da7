"""The river's record as whole years of hours, and what a plant delivers in each of them."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from hkgis.arrays import GOLDEN, Floats, Ints
from hkgis.economics import Costs
from hkgis.hydrology import Conditions
from hkgis.hydrology.seasons import HOUR, month_of
from hkgis.siting import Closure, Losses, open_days
from hkgis.siting.demand import DAYS, HOURS, MONTH_HOURS

# Each year has its floods in a different week, so that an outage does not always meet them.
_UNDATED_YEARS = 4
# Each month's place among its own wet and dry years, so that neighbouring months differ.
_MONTH_RANKS = (np.array([5, 10, 1, 8, 3, 6, 11, 0, 7, 4, 9, 2]) + 0.5) / 12


@dataclass(frozen=True, eq=False)
class RiverPlant:
    """A plant that a village could build: its `units`, and its `costs` with the cable.

    `power_w` is that of all the units together in each of the river's conditions, before `losses`.
    """

    units: int
    costs: Costs
    power_w: Floats
    losses: Losses = field(default_factory=Losses)

    def delivered_kw(self, years: Ints) -> Floats:
        """At the village in each hour of `years` (years, 8760), which index the conditions."""
        kept = (1 - self.losses.transmission_loss) / 1000
        return self.power_w[years] * (kept * working_share(self.units, self.losses))


def working_share(units: int, losses: Losses) -> Floats:
    """The share of the units that work in each hour of a year.

    None works in a closure. In the rest of each month debris or ice stops them all for one period,
    and each unit has one breakdown in the remaining time. So a month's mean is exactly what
    `losses` leave.
    """
    return _working_share(units, losses.availability, tuple(losses.clear), losses.closures)


@lru_cache(maxsize=64)  # A search asks again and again for the same few plants.
def _working_share(
    units: int, availability: float, clear_shares: tuple[float, ...], closures: tuple[Closure, ...]
) -> Floats:
    share, is_open = np.zeros(HOURS), np.repeat(open_days(closures), 24)
    for month, whole in enumerate(MONTH_HOURS):
        hours = whole.start + np.flatnonzero(is_open[whole])
        length = len(hours)
        clear = clear_shares[month] * length
        down = (1 - availability) * clear
        starts = (clear - down) * ((np.arange(1, units + 1) + month) * GOLDEN % 1)
        elapsed = np.minimum(np.arange(length + 1), clear)
        worked = elapsed - np.clip(elapsed - starts[:, None], 0, down).mean(axis=0)
        share[hours] = np.roll(np.diff(worked), int(length * (month * GOLDEN % 1)))
    return np.clip(share, 0, 1)


@dataclass(frozen=True, eq=False)
class RiverYears:
    """Which condition the river is in (years, 8760), and the discharge of each condition."""

    states: Ints
    discharge_m3s: Floats

    @classmethod
    def of(cls, conditions: Conditions) -> "RiverYears":
        """As many whole years as the record holds, and at least one.

        Each month is made of that month's whole days, in their order, so gaps do not shift the
        seasons or the time of day. Without dates, the river rises and falls once in each month.
        """
        (days, months), monthly = _whole_days(conditions), conditions.monthly_weight
        count = max(round(len(days) / DAYS), 1)
        weights = np.tile(conditions.weight, (12, 1)) if monthly is None else monthly
        if not len(days) and (np.count_nonzero(weights, axis=1) > 1).any():
            count = _UNDATED_YEARS
        states = np.empty((count, HOURS), int)
        for month, hours in enumerate(MONTH_HOURS):
            length = hours.stop - hours.start
            own = days if monthly is None else days[months == month]
            if len(own):
                wanted = count * length // 24
                picked = ((np.arange(wanted) + 0.5) * len(own) / wanted).astype(int)
                states[:, hours] = own[picked].reshape(count, length)
            else:
                one = _rise_and_fall(conditions, weights[month], length)
                states[:, hours] = [np.roll(one, year * length // count) for year in range(count)]
        return cls(states, conditions.discharge_m3s)

    def typical(self, count: int) -> Ints:
        """At most `count` years of states, made of months that span the wet and the dry ones."""
        years = len(self.states)
        if years <= count:
            return self.states
        typical = np.empty((count, HOURS), int)
        for rank, hours in zip(_MONTH_RANKS, MONTH_HOURS, strict=True):
            order = np.argsort(
                self.discharge_m3s[self.states[:, hours]].mean(axis=1), kind="stable"
            )
            places = ((np.arange(count) + rank) * years / count).astype(int)
            typical[:, hours] = self.states[order[places], hours]
        return typical


def _whole_days(conditions: Conditions) -> tuple[Ints, Ints]:
    """The sample that holds in each hour (days, 24) of the days without a gap, and their months."""
    times, lasts = conditions.times, conditions.hours
    if times is None or lasts is None:
        return np.empty((0, 24), int), np.empty(0, int)
    first = times[0].astype("datetime64[D]")
    starts = (times - first) / HOUR
    middles = np.arange(24 * int(np.ceil((starts[-1] + lasts[-1]) / 24))).reshape(-1, 24) + 0.5
    samples = np.searchsorted(starts, middles, side="right") - 1
    whole = ((samples >= 0) & (middles < (starts + lasts)[samples])).all(axis=1)
    return samples[whole], month_of(first + np.flatnonzero(whole))


def _rise_and_fall(conditions: Conditions, weight: Floats, hours: int) -> Ints:
    """Each condition for its share of `hours`, from the lowest flow to the highest and back."""
    order = np.argsort(conditions.discharge_m3s, kind="stable")
    shares = (np.arange(hours) + 0.5) / hours
    rising = order[np.searchsorted(np.cumsum(weight[order]) / weight.sum(), shares)]
    return np.concatenate([rising[::2], rising[1::2][::-1]])
