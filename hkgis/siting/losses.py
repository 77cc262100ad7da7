"""What is lost between the rotors and the customer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats
from hkgis.hydrology import Conditions, exceeded
from hkgis.hydrology.seasons import MONTH_DAYS
from hkgis.units import HOURS_PER_YEAR

_FIRM_SHARE = 0.95


@dataclass(frozen=True)
class Losses:
    """Fractions, all of them assumptions: river turbines have too short a history for data.

    availability: the share of the time that a unit is in working order.
    debris_ice_loss: the share of the time that it is fouled or lifted out; one, or one a month.
    transmission_loss: the share of the power that is lost in the cable. Where a cable is sized,
        its own loss takes the place of the default, unless `transmission_given`.
    """

    availability: float = 0.95
    debris_ice_loss: float | tuple[float, ...] = 0.05
    transmission_loss: float = 0.02
    transmission_given: bool = False

    @property
    def follows_cable(self) -> bool:
        return not self.transmission_given and self.transmission_loss == Losses.transmission_loss

    @property
    def clear(self) -> Floats:
        """The share of each month that is free of debris and ice."""
        return 1 - np.broadcast_to(self.debris_ice_loss, 12)

    def working_hours(self, conditions: Conditions) -> Floats:
        """Hours a year (12, conditions) for which a unit works, by month and river condition."""
        return self.availability * self.clear[:, None] * monthly_hours(conditions)

    def kwh_per_watt(self, conditions: Conditions) -> Floats:
        """What a watt made in each condition delivers in a year, by month (12, conditions)."""
        return self.working_hours(conditions) * (1 - self.transmission_loss) / 1000

    def delivered_power(self, power: Floats, conditions: Conditions, shares: ArrayLike) -> Floats:
        """The duration curve (shares, n) of `power` (conditions, n) at the end of the cable.

        A month that is mostly lost to debris or ice counts as none. Breakdowns and passing debris
        come at random and are left out, or no plant would have any firm power.
        """
        hours, is_open = monthly_hours(conditions), self.clear > 0.5
        weights = np.append(hours[is_open].sum(axis=0), hours[~is_open].sum())
        values = np.vstack([power, np.zeros(power.shape[1])])
        return (1 - self.transmission_loss) * exceeded(values, weights, shares)

    def firm_power(self, power: Floats, conditions: Conditions) -> Floats:
        """The delivered power that is there 95 % of the time."""
        return self.delivered_power(power, conditions, _FIRM_SHARE)[0]


def monthly_hours(conditions: Conditions) -> Floats:
    """Hours a year (12, conditions). Where the seasons are not known, all months are alike."""
    if conditions.monthly_weight is None:
        return HOURS_PER_YEAR * np.outer(MONTH_DAYS / MONTH_DAYS.sum(), conditions.weight)
    return HOURS_PER_YEAR * conditions.monthly_weight
