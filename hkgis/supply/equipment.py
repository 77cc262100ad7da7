"""Panels, a battery and a diesel set: what they cost, and how they wear."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.economics import Assumption, Finance, check_amount, conversion

LITRES_PER_KWH = 0.246
LITRES_PER_RATED_KWH = 0.08145  # Burnt for each kW of the set's size in each hour that it runs.
SMALLEST_DIESEL_KW = 0.5
BATTERY_KW_PER_KWH = 1.0
# The battery keeps a fifth in reserve, and is replaced when it has faded to 80 %.
USABLE_SHARE = 0.8 * 0.9

INVERTER_YEARS = 10.0
# Assumed: the share of its life that is left to a part that the village owns. Its age is not known.
LIFE_LEFT = 0.5

_PRICE_YEAR = 2022
_FUEL_SPAN = (1.0, 1.7)  # The price of a litre, in Microgrids.py's example and in Offgridplanner.
_MICROGRIDS = "the island example of Microgrids.py (Antunes, Sadou and Haessig, 2022)"
_ONSSET = "the hybrid mini-grid model of OnSSET"
_SOURCES = {
    "fuel_per_litre": "a study with OnSSET; Microgrids.py takes 1.00 USD, and Offgridplanner 1.70",
    "battery_inverter_per_kw": _ONSSET,
    "diesel_least_load": _ONSSET,
}


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """The installed prices, upkeep and lives of panels, battery and diesel set.

    The defaults are US dollars of 2022: see `priced_in`.

    The price of panels includes their inverter. The battery's inverter is sized for the peak load.
    `solar_upkeep` is for a kW and `battery_upkeep` for a kWh in a year, and `diesel_upkeep` for a
    kW of the set in an hour of running. `battery_loss` is the share lost in charging, and again in
    discharging. docs/supply.md has the sources.
    """

    fuel_per_litre: float = 1.43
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
    battery_inverter_per_kw: float = 150.0

    def __post_init__(self) -> None:
        for field in fields(self):
            check_amount(field.name, getattr(self, field.name))

    @classmethod
    def priced_in(cls, finance: Finance, **given: float) -> "Equipment":
        """The defaults in the project's money, with any that are `given` in their place.

        A given price of the battery includes its inverter, unless the inverter's price is given
        too.
        """
        if "battery_per_kwh" in given:
            given.setdefault("battery_inverter_per_kw", 0.0)
        rate = conversion("USD", _PRICE_YEAR, finance).factor
        prices = [key for key, (_, unit) in _LABELS.items() if "{currency}" in unit]
        return replace(cls(**{key: rate * getattr(cls, key) for key in prices}), **given)


def fuel_span(finance: Finance) -> tuple[float, float]:
    """What a litre may cost where no price is given, in the project's money."""
    rate = conversion("USD", _PRICE_YEAR, finance).factor
    return rate * _FUEL_SPAN[0], rate * _FUEL_SPAN[1]


class Existing(NamedTuple):
    """What a village owns already."""

    solar_kw: float = 0.0
    battery_kwh: float = 0.0
    diesel_kw: float = 0.0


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


_LABELS = {
    "fuel_per_litre": ("Diesel fuel, delivered", "{currency}/l"),
    "solar_per_kw": ("Panels, installed", "{currency}/kW"),
    "solar_upkeep": ("Upkeep of panels", "{currency}/kW a year"),
    "solar_years": ("Life of panels", "years"),
    "battery_per_kwh": ("Battery, installed", "{currency}/kWh"),
    "battery_inverter_per_kw": ("Battery's inverter, installed", "{currency}/kW of peak load"),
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
        source = f"{_SOURCES.get(key, _MICROGRIDS)}; set {key}"
        shown = f"{value:,.0f}" if value >= 100 else rounded(value, 3)
        yield Assumption(
            label,
            f"{shown} {unit.format(currency=finance.currency)}",
            source if value == getattr(usual, key) else "given",
        )
    yield Assumption("Life of the battery's inverter", f"{INVERTER_YEARS:g} years", _ONSSET)
    curve = f"{LITRES_PER_KWH} l/kWh, and {LITRES_PER_RATED_KWH} l an hour for each kW of its size"
    yield Assumption("Fuel burnt by the diesel set", curve, _ONSSET)
    usable = f"{100 * USABLE_SHARE:.0f} %, after its reserve and its fading with age"
    yield Assumption("Usable share of the battery", usable, "assumption")
