"""Panels, a battery and a diesel set: what they cost, and how they wear."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.economics import Assumption, Finance, annuity_factor, check_amount, conversion

LITRES_PER_KWH = 0.246
LITRES_PER_RATED_KWH = 0.08145  # Burnt for each kW of the set's size in each hour that it runs.
PARTS = ("panels", "battery", "diesel_set", "fuel")
SMALLEST_DIESEL_KW = 0.5
BATTERY_KW_PER_KWH = 1.0
# The battery keeps a fifth in reserve, and is replaced when it has faded to 80 %.
USABLE_SHARE = 0.8 * 0.9

_PRICE_YEAR = 2022
_MICROGRIDS = "the island example of Microgrids.py (Antunes, Sadou and Haessig, 2022)"
_ONSSET = "the hybrid mini-grid model of OnSSET"


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """Installed prices, upkeep and lives. The defaults are US dollars of 2022: see `priced_in`.

    Prices include each part's converter. `solar_upkeep` is for a kW and `battery_upkeep` for a kWh
    in a year, and `diesel_upkeep` for a kW of the set in an hour of running. `battery_loss` is the
    share lost on the way in, and again on the way out. docs/supply.md has the sources.
    """

    fuel_per_litre: float = 1.0
    solar_per_kw: float = 1200.0
    solar_upkeep: float = 20.0
    solar_years: float = 25.0
    battery_per_kwh: float = 350.0
    battery_upkeep: float = 10.0
    battery_years: float = 15.0
    battery_cycles: float = 3000.0
    battery_loss: float = 0.05
    diesel_per_kw: float = 400.0
    diesel_upkeep: float = 0.02
    diesel_hours: float = 15000.0
    diesel_least_load: float = 0.4

    def __post_init__(self) -> None:
        for field in fields(self):
            check_amount(field.name, getattr(self, field.name))

    @classmethod
    def priced_in(cls, finance: Finance, **given: float) -> "Equipment":
        """The defaults in the project's money, with any that are `given` in their place."""
        rate = conversion("USD", _PRICE_YEAR, finance).factor
        prices = [key for key, (_, unit) in _LABELS.items() if "{currency}" in unit]
        return replace(cls(**{key: rate * getattr(cls, key) for key in prices}), **given)


class Sizes(NamedTuple):
    """Several supplies to compare: each array has a value for each."""

    solar_kw: Floats
    battery_kwh: Floats
    diesel_kw: Floats


class Use(NamedTuple):
    """What each of several supplies does in a mean year.

    `peak_lack_kw` is the most that river, sun and battery together ever leave for the diesel.
    """

    unmet_kwh: Floats
    unmet_hours: Floats
    diesel_kwh: Floats
    diesel_hours: Floats
    cycled_kwh: Floats
    peak_lack_kw: Floats


def fuel_litres(sizes: Sizes, use: Use) -> Floats:
    idling = LITRES_PER_RATED_KWH * sizes.diesel_kw * use.diesel_hours
    return idling + LITRES_PER_KWH * use.diesel_kwh


def first_costs(sizes: Sizes, equipment: Equipment, finance: Finance) -> Floats:
    """The CAPEX (3, supplies) of panels, battery and diesel set."""
    prices = np.array([equipment.solar_per_kw, equipment.battery_per_kwh, equipment.diesel_per_kw])
    return (1 + finance.contingency) * prices[:, None] * np.array(sizes)


def yearly_costs(sizes: Sizes, use: Use, equipment: Equipment, finance: Finance) -> Floats:
    """The level yearly payment for each supply: its parts, their renewal, upkeep and fuel."""
    return yearly_parts(sizes, use, equipment, finance).sum(axis=0)


def yearly_parts(sizes: Sizes, use: Use, equipment: Equipment, finance: Finance) -> Floats:
    """The same (4, supplies), for each of `PARTS`."""
    cycles = use.cycled_kwh / np.maximum(sizes.battery_kwh, 1e-12)
    lives_a_year = np.array(
        [
            np.full(len(cycles), 1 / equipment.solar_years),
            np.maximum(1 / equipment.battery_years, cycles / equipment.battery_cycles),
            use.diesel_hours / equipment.diesel_hours,
        ]
    )
    bought = first_costs(sizes, equipment, finance) * _purchases(lives_a_year, finance)
    panels, battery, diesel = bought / annuity_factor(finance)
    return np.array(
        [
            panels + equipment.solar_upkeep * sizes.solar_kw,
            battery + equipment.battery_upkeep * sizes.battery_kwh,
            diesel + equipment.diesel_upkeep * sizes.diesel_kw * use.diesel_hours,
            equipment.fuel_per_litre * fuel_litres(sizes, use),
        ]
    )


def _purchases(lives_a_year: Floats, finance: Finance) -> Floats:
    """The present value of buying a part, and again at the end of each life, over its price.

    The last renewal counts only for the years that the project has left, which keeps the cost
    smooth in the sizes. A part that outlasts the project is paid in full, as a turbine is.
    """
    life = 1 / np.maximum(lives_a_year, 1 / finance.years)
    force = max(np.log1p(finance.discount_rate), 1e-9)
    return np.expm1(-force * finance.years) / np.expm1(-force * life)


_LABELS = {
    "fuel_per_litre": ("Diesel fuel, delivered", "{currency}/l"),
    "solar_per_kw": ("Panels, installed", "{currency}/kW"),
    "solar_upkeep": ("Upkeep of panels", "{currency}/kW a year"),
    "solar_years": ("Life of panels", "years"),
    "battery_per_kwh": ("Battery, installed", "{currency}/kWh"),
    "battery_upkeep": ("Upkeep of the battery", "{currency}/kWh a year"),
    "battery_years": ("Longest life of the battery", "years"),
    "battery_cycles": ("Life of the battery in use", "full cycles"),
    "battery_loss": ("Loss in the battery", "of the energy, each way"),
    "diesel_per_kw": ("Diesel set, installed", "{currency}/kW"),
    "diesel_upkeep": ("Upkeep of the diesel set", "{currency}/kW for an hour of running"),
    "diesel_hours": ("Life of the diesel set", "hours of running"),
    "diesel_least_load": ("Least load of the diesel set", "of its size"),
}


def equipment_assumptions(equipment: Equipment, finance: Finance) -> Iterator[Assumption]:
    usual = Equipment.priced_in(finance)
    for key, (label, unit) in _LABELS.items():
        value = getattr(equipment, key)
        source = f"{_ONSSET if key == 'diesel_least_load' else _MICROGRIDS}; set {key}"
        shown = f"{value:,.0f}" if value >= 100 else rounded(value, 3)
        yield Assumption(
            label,
            f"{shown} {unit.format(currency=finance.currency)}",
            source if value == getattr(usual, key) else "given",
        )
    curve = f"{LITRES_PER_KWH} l/kWh, and {LITRES_PER_RATED_KWH} l an hour for each kW of its size"
    yield Assumption("Fuel burnt by the diesel set", curve, _ONSSET)
    usable = f"{100 * USABLE_SHARE:.0f} %, after its reserve and its fading with age"
    yield Assumption("Usable share of the battery", usable, "assumption")
