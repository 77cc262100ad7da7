"""A village's load through the year, and how much of it a plant meets with no storage."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.hydrology import Conditions
from hkgis.hydrology.seasons import HOUR, MONTH_DAYS, MONTH_OF_DAY, day_of, month_of
from hkgis.siting.losses import Losses, monthly_hours

DAYS, HOURS = 365, 8760
MONTH_HOURS = [slice(*ends) for ends in pairwise([0, *24 * np.cumsum(MONTH_DAYS, dtype=int)])]
# An assumed day from midnight: lights and television make an evening peak of twice the mean.
VILLAGE_PROFILE = (
    *(0.7, 0.6, 0.6, 0.6, 0.6, 0.7, 0.8, 0.8, 0.8, 0.8, 0.8, 0.9),
    *(0.9, 0.9, 0.9, 0.9, 0.9, 1.1, 1.7, 2.0, 2.0, 1.7, 1.3, 1.0),
)
_GAP = 1.5  # A step this many times a sample's own duration is a gap in the record.
_SHORT_SAMPLE = 3.0  # hours; a sample up to this long meets the load of its own time of day.

Amounts = float | tuple[float, ...]
Profile = tuple[float, ...] | None


@dataclass(frozen=True, eq=False)
class DemandMet:
    """Energy wanted and served in each month, kWh.

    The longest periods with no power at all, and with less than the demand, are in days. They are
    None where the flows are not a time series.
    """

    demand_kwh: Floats
    served_kwh: Floats
    longest_outage_days: float | None
    longest_shortfall_days: float | None

    @property
    def served_share(self) -> Floats:
        """By month; NaN for a month that the record never covers."""
        return self.served_kwh / np.where(self.demand_kwh > 0, self.demand_kwh, np.nan)


def daily_means(load_kw: Floats) -> Floats:
    """kWh on a mean day of each month, of a load in each hour of the year."""
    return np.array([24 * load_kw[hours].mean() for hours in MONTH_HOURS])


def daily_by_month(load_kw: Floats, daily_kwh: Amounts | None) -> tuple[float, ...]:
    """Twelve daily energies for an hourly load. One number scales it, and keeps its seasons."""
    if isinstance(daily_kwh, tuple):
        return daily_kwh
    factor = 1.0 if daily_kwh is None else daily_kwh / (24 * load_kw.mean())
    return tuple((factor * daily_means(load_kw)).tolist())


def scaled_daily(daily_kwh: Amounts | None, mean_kwh: float) -> Amounts:
    """A demand with that mean day. Twelve monthly ones keep their seasons."""
    if not isinstance(daily_kwh, tuple):
        return mean_kwh
    factor = mean_kwh / np.average(daily_kwh, weights=MONTH_DAYS)
    return tuple((factor * np.array(daily_kwh)).round(3).tolist())


def hourly_load(daily_kwh: Amounts, profile: Profile = None) -> Floats:
    """kW in each hour of the year. `daily_kwh` is one number or twelve.

    `profile` weights the 24 hours of a day or the 8,760 of a year; without it the load is flat.
    """
    shape = (
        np.tile(np.asarray(profile, float), HOURS // len(profile)) if profile else np.ones(HOURS)
    )
    own = daily_means(shape)
    factor = np.broadcast_to(daily_kwh, 12) / np.where(own > 0, own, np.inf)
    return shape * np.repeat(factor[MONTH_OF_DAY], 24)


def served_energy(
    power: Floats,
    daily_kwh: Amounts,
    conditions: Conditions,
    losses: Losses,
    profile: Profile = None,
) -> Floats:
    """kWh that are used in each month, of plants that make `power` (W; conditions, ...)."""
    load, delivered = hourly_load(daily_kwh, profile), power * (1 - losses.transmission_loss) / 1000
    clock, working = _clock(conditions), losses.working_hours(conditions)
    served = np.zeros((12, *power.shape[1:]))
    for hour in np.unique(clock):
        own = np.flatnonzero(clock == hour)
        for month, hours in enumerate(MONTH_HOURS):
            loads = load[hours] if hour < 0 else load[hours][hour::24]
            served[month] += working[month, own] @ mean_taken(delivered[own], loads)
    return served


def demand_met(
    power: Floats,
    daily_kwh: Amounts,
    conditions: Conditions,
    losses: Losses,
    profile: Profile = None,
) -> DemandMet:
    """How much of the demand is met.

    The periods of outage and shortfall count the river, closures and icy months, but not
    breakdowns. They are measured against the mean day of each month.
    """
    load = hourly_load(daily_kwh, profile)
    wanted = daily_means(load) / 24 * monthly_hours(conditions).sum(axis=1)
    served = served_energy(power, daily_kwh, conditions, losses, profile)
    if conditions.times is None:
        return DemandMet(wanted, served, None, None)
    months, clock = month_of(conditions.times), _clock(conditions)
    days = np.array([load[hours].reshape(-1, 24).mean(axis=0) for hours in MONTH_HOURS])
    needed = np.where(clock < 0, days.max(axis=1)[months], days[months, clock])
    runs = losses.firm_days[day_of(conditions.times)]
    delivered = power * (1 - losses.transmission_loss) * runs / 1000
    spells = (_longest(bad, conditions) for bad in (delivered <= 0, delivered < needed - 1e-9))
    return DemandMet(wanted, served, *spells)


def _clock(conditions: Conditions) -> Ints:
    """The hour of the day of each short, dated sample, and −1 for any other condition."""
    times, hours = conditions.times, conditions.hours
    if times is None or hours is None:
        return np.full(len(conditions.weight), -1)
    middles = (times - times.astype("datetime64[D]")) / HOUR + hours / 2
    return np.where(hours <= _SHORT_SAMPLE, middles.astype(int) % 24, -1)


def mean_taken(offered: Floats, loads: Floats) -> Floats:
    """For each power offered, the mean over `loads` of the lesser of the two."""
    levels = np.append(0, np.sort(loads))
    taken = np.cumsum(levels) + levels * np.arange(len(loads), -1, -1)
    return np.interp(offered, levels, taken / len(loads))


def _longest(bad: Bools, conditions: Conditions) -> float:
    """Days in the longest unbroken run of `bad` samples. A gap in the record ends a run."""
    assert conditions.times is not None and conditions.hours is not None
    hours = conditions.hours
    steps = np.diff(conditions.times) / HOUR
    breaks = ~bad[:-1] | (steps > _GAP * np.maximum(hours[:-1], hours[1:]))
    runs = np.concatenate([[0], np.cumsum(breaks)])
    return float(np.bincount(runs, hours * bad).max()) / 24
