"""What a village pays for panels, battery and diesel set: to buy, to renew and to run them."""

import numpy as np

from hkgis.arrays import Floats
from hkgis.economics import Finance, annuity_factor
from hkgis.supply.equipment import (
    BATTERY_KW_PER_KWH,
    INVERTER_YEARS,
    LIFE_LEFT,
    Sizes,
    Use,
    fuel_litres,
)
from hkgis.supply.village import Village

PARTS = ("panels", "battery", "diesel_set", "fuel")


def first_costs(sizes: Sizes, village: Village, finance: Finance) -> Floats:
    """The CAPEX of each supply: the price of what the village does not own yet."""
    new, _ = _new_and_owned(sizes, village, finance)
    return new.sum(axis=0)


def yearly_parts(sizes: Sizes, use: Use, village: Village, finance: Finance) -> Floats:
    """The constant yearly payment (4, supplies) for each of `PARTS`, with renewal and upkeep."""
    equipment, cycles = village.equipment, use.cycled_kwh / np.maximum(sizes.battery_kwh, 1e-12)
    lives_a_year = np.array(
        [
            np.full(len(cycles), 1 / equipment.solar_years),
            np.maximum(1 / equipment.battery_years, cycles / equipment.battery_cycles),
            np.full(len(cycles), 1 / INVERTER_YEARS),
            use.diesel_hours / equipment.diesel_hours,
        ]
    )
    life = 1 / np.maximum(lives_a_year, 1e-9)
    new, owned = _new_and_owned(sizes, village, finance)
    # A new part that outlasts the project is paid in full, as a turbine is.
    bought = new * _purchases(0.0, np.minimum(life, finance.years), finance)
    if any(village.existing):
        bought += owned * _purchases(LIFE_LEFT * life, life, finance)
    panels, cells, inverter, diesel = bought / annuity_factor(finance)
    return np.array(
        [
            panels + equipment.solar_upkeep * sizes.solar_kw,
            cells + inverter + equipment.battery_upkeep * sizes.battery_kwh,
            diesel + equipment.diesel_upkeep * sizes.diesel_kw * use.diesel_hours,
            equipment.fuel_per_litre * fuel_litres(sizes, use),
        ]
    )


def _new_and_owned(sizes: Sizes, village: Village, finance: Finance) -> tuple[Floats, Floats]:
    """The prices (4, supplies) of panels, battery, its inverter and diesel set.

    A diesel set cannot be made smaller, so a set smaller than the village's own must be bought
    whole.
    """
    equipment, existing = village.equipment, village.existing
    each = [equipment.solar_per_kw, equipment.battery_per_kwh, equipment.battery_inverter_per_kw]
    prices = (1 + finance.contingency) * np.array([*each, equipment.diesel_per_kw])[:, None]

    def priced(solar_kw: Floats, battery_kwh: Floats, diesel_kw: Floats) -> Floats:
        inverter_kw = np.minimum(BATTERY_KW_PER_KWH * battery_kwh, village.peak_kw)
        return prices * np.array([solar_kw, battery_kwh, inverter_kw, diesel_kw])

    owned = priced(
        np.minimum(sizes.solar_kw, existing.solar_kw),
        np.minimum(sizes.battery_kwh, existing.battery_kwh),
        np.where(sizes.diesel_kw >= existing.diesel_kw, existing.diesel_kw, 0.0),
    )
    return priced(*sizes) - owned, owned


def _purchases(first: Floats | float, life: Floats, finance: Finance) -> Floats:
    """The present value of buying a part in year `first` and after each `life`, divided by its
    price.

    The last purchase counts only for the years that the project has left, which keeps the cost
    smooth in the sizes.
    """
    force, start = max(np.log1p(finance.discount_rate), 1e-9), np.minimum(first, finance.years)
    left = np.expm1(-force * (finance.years - start))
    return np.exp(-force * start) * left / np.expm1(-force * life)
