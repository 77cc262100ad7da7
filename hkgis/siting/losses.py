"""What is lost between the rotors and the customer."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Bools, Floats
from hkgis.errors import InputError
from hkgis.hydrology import Conditions, exceeded
from hkgis.hydrology.seasons import MONTH_DAYS, MONTH_OF_DAY
from hkgis.siting.closures import Closure, open_days
from hkgis.units import HOURS_PER_YEAR

_FIRM_SHARE = 0.95


@dataclass(frozen=True)
class Losses:
    """The losses of a plant, as fractions.

    All are assumptions: river turbines are too new for data.

    availability: the share of the time that a unit is in working order.
    debris_ice_loss: the share of the time that it is fouled or lifted out; one number, or one for
        each month.
    transmission_loss: the share of the power that is lost in the cable. Where a cable is sized, its
        own loss takes the place of the default, unless `transmission_given`.
    closures: periods with the units out of the water. The other shares are of the time that is
        left.
    """

    availability: float = 0.95
    debris_ice_loss: float | tuple[float, ...] = 0.05
    transmission_loss: float = 0.02
    transmission_given: bool = False
    closures: tuple[Closure, ...] = ()

    def __post_init__(self) -> None:
        if self.closures and not self.days_in_water.any():
            also = ", with the months that are wholly lost to debris and ice," * bool(
                self.open_days.any()
            )
            raise InputError(
                f"The closures{also} take the whole year, which leaves no time to run. Each lasts "
                "from its start to its end, and both days count."
            )

    @property
    def follows_cable(self) -> bool:
        return not self.transmission_given and self.transmission_loss == Losses.transmission_loss

    @property
    def clear(self) -> Floats:
        """The share of each month that is free of debris and ice."""
        return 1 - np.broadcast_to(self.debris_ice_loss, 12)

    @cached_property
    def open_days(self) -> Bools:
        """Which of the year's 365 days no closure takes."""
        return open_days(self.closures)

    @property
    def days_in_water(self) -> Bools:
        """The open days of the months that are not wholly lost."""
        return self.open_days & (self.clear > 0)[MONTH_OF_DAY]

    @property
    def firm_days(self) -> Bools:
        """The open days of the months that are mostly free of debris and ice."""
        return self.open_days & (self.clear > 0.5)[MONTH_OF_DAY]

    @property
    def seasonal(self) -> bool:
        """Whether the units are in the water for only a part of the year."""
        return bool(self.days_in_water.any() and not self.days_in_water.all())

    def in_water(self, conditions: Conditions) -> Conditions:
        """The same states, weighted by the share of a year that the units spend in each."""
        if not self.seasonal:
            return conditions
        monthly = monthly_hours(conditions, self.days_in_water) / HOURS_PER_YEAR
        return replace(
            conditions, weight=monthly.sum(axis=0), monthly_weight=monthly, daily_weight=None
        )

    def flows_met(self, conditions: Conditions) -> Floats | None:
        """Blends (n, flows) that span what the units meet; None if they are in the water all year.

        Each is the state that comes nearest to a solved flow, so the extremes are among them.
        """
        if not self.seasonal:
            return None
        blends = conditions.depth_blend[self.in_water(conditions).weight > 0]
        return blends[np.unique(blends.argmax(axis=0)[blends.any(axis=0)])]

    def working_hours(self, conditions: Conditions) -> Floats:
        """Hours a year (12, conditions) for which a unit works, by month and river condition."""
        return self.availability * self.clear[:, None] * monthly_hours(conditions, self.open_days)

    def kwh_per_watt(self, conditions: Conditions) -> Floats:
        """What a watt made in each condition delivers in a year, by month (12, conditions)."""
        return self.working_hours(conditions) * (1 - self.transmission_loss) / 1000

    def net_power(self, power: Floats, lost_at_dam: Floats) -> Floats:
        """`power` minus what must be made to deliver a dam's loss, which the cable does
        not reduce.
        """
        return power - lost_at_dam / (1 - self.transmission_loss)

    def delivered_power(self, power: Floats, conditions: Conditions, shares: ArrayLike) -> Floats:
        """The duration curve (shares, n) of `power` (conditions, n) at the end of the cable.

        A closure, or a month that is mostly lost to debris or ice, counts as no power. Breakdowns
        and passing debris come at random and are left out, or no plant would have any firm power.
        """
        firm = self.firm_days
        running, stopped = (monthly_hours(conditions, days) for days in (firm, ~firm))
        weights = np.append(running.sum(axis=0), stopped.sum())
        values = np.vstack([power, np.zeros(power.shape[1])])
        return (1 - self.transmission_loss) * exceeded(values, weights, shares)

    def firm_power(self, power: Floats, conditions: Conditions) -> Floats:
        """The delivered power that is available 95 % of the time."""
        return self.delivered_power(power, conditions, _FIRM_SHARE)[0]


def monthly_hours(conditions: Conditions, days: Bools | None = None) -> Floats:
    """Hours a year (12, conditions), on all days or on some `days` of the 365.

    Where the seasons are not known, all months are alike; where the dates are not, all the days of
    a month. The calendar gives the time and the record its flows, so a gap adds no hours.
    """
    if conditions.monthly_weight is None:
        hours: Floats = HOURS_PER_YEAR * np.outer(MONTH_DAYS / MONTH_DAYS.sum(), conditions.weight)
    else:
        hours = HOURS_PER_YEAR * conditions.monthly_weight
    if days is None:
        return hours
    share = np.bincount(MONTH_OF_DAY, days) / MONTH_DAYS
    hours *= share[:, None]
    if conditions.daily_weight is not None:
        for month in np.flatnonzero((share > 0) & (share < 1)):
            own = (days & (month == MONTH_OF_DAY)).astype(float) @ conditions.daily_weight
            if own.any():
                hours[month] = hours[month].sum() * own / own.sum()
    return hours
