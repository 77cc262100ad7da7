"""The voltage and section of a three-phase aluminium cable, chosen for least cost."""

from dataclasses import dataclass

import numpy as np

from hkgis.digits import rounded
from hkgis.economics.costs import Amount
from hkgis.economics.finance import Assumption, Finance, source_of
from hkgis.economics.metrics import annuity_factor
from hkgis.economics.money import conversion
from hkgis.units import HOURS_PER_YEAR

# Section (mm²), resistance at 20 °C (Ω/km, IEC 60228) and current limit (A, of NAYY cable to
# VDE 0276-603, as eDisGo tabulates it).
CONDUCTORS = np.array(
    [
        (35, 0.868, 123),
        (50, 0.641, 144),
        (95, 0.320, 215),
        (120, 0.253, 245),
        (150, 0.206, 275),
        (185, 0.164, 313),
        (240, 0.125, 364),
        (300, 0.100, 419),
    ]
)
WARM = 1.12  # Resistance at 50 °C divided by that at 20 °C.
REACTANCE = 0.08  # Ω/km
POWER_FACTOR = 0.9
PLANT_VOLTS = 400.0  # Any other voltage needs a transformer at each end.
HIGHEST_LOW_VOLTS = 1000.0

_ONSSET = "the scenario of OnSSET, the Open Source Spatial Electrification Tool"
# Each price in US dollars of 2022, with its name, unit and source.
_PRICES = {
    "land_per_m": (11.5, "Line over land, without conductors", "/m", _ONSSET),
    "water_per_m": (21.5, "Cable under water, without conductors", "/m", "assumption"),
    "conductor_per_mm2_m": (0.10, "Conductors", "/m for each mm²", "assumption"),
    "transformer": (6600.0, "Transformer", "", "OnSSET's 9,000 USD for 75 kVA, in two parts"),
    "transformer_per_kva": (32.0, "Transformer, by size", "/kVA", "the same price"),
}


@dataclass(frozen=True)
class CableTerms:
    """The prices and limits of a cable.

    Prices are in the project's money; None takes the default in docs/economics.md.

    Above 1,000 V, laying costs `medium_voltage_factor` times as much. `max_voltage_drop` is at peak
    power, and `transformer_loss` that of each of the two; both are fractions.
    """

    land_per_m: float | None = None
    water_per_m: float | None = None
    conductor_per_mm2_m: float | None = None
    transformer: float | None = None
    transformer_per_kva: float | None = None
    medium_voltage_factor: float = 1.65
    voltages: tuple[float, ...] = (400.0, 1000.0, 11000.0)
    max_voltage_drop: float = 0.05
    transformer_loss: float = 0.015

    def price(self, key: str, finance: Finance) -> float:
        """Before contingency."""
        given: float | None = getattr(self, key)
        return _PRICES[key][0] * conversion("USD", 2022, finance).factor if given is None else given

    def per_m(self, finance: Finance) -> tuple[float, float]:
        """The thinnest low-voltage cable over land and under water, contingency included."""
        margin = 1 + finance.contingency
        if finance.cable_per_m is not None:
            return margin * finance.cable_per_m, margin * finance.cable_per_m
        metal = CONDUCTORS[0, 0] * self.price("conductor_per_mm2_m", finance)
        land, water = (self.price(key, finance) for key in ("land_per_m", "water_per_m"))
        return margin * (land + metal), margin * (water + metal)


@dataclass(frozen=True)
class CableSize:
    """The size, cost and loss of a cable. Money includes contingency.

    It is `circuits` cables side by side, with `section_mm2` for each phase. `capex` is the lengths
    at `land_per_m` and `water_per_m`, and the two `transformers`. `loss` is a share of the yearly
    energy, and `voltage_drop` a share of `volts` at peak power.
    """

    volts: Amount
    section_mm2: Amount
    circuits: Amount
    land_per_m: Amount
    water_per_m: Amount
    transformers: Amount
    capex: Amount
    loss: Amount
    voltage_drop: Amount


def size_cable(
    land_m: Amount,
    water_m: Amount,
    peak_kw: Amount,
    finance: Finance,
    *,
    mean_kw: Amount,
    value_per_kwh: Amount,
    terms: CableTerms | None = None,
    moments: tuple[Amount, Amount] | None = None,
) -> CableSize:
    """The cable with the lowest sum of yearly cost and value of lost energy.

    `land_m` and `water_m` are its lengths, `peak_kw` and `mean_kw` the power that it carries, and
    `value_per_kwh` the value of lost energy, in the money of `finance`. All are numbers, or arrays
    that broadcast. Circuits are added until the current and the voltage drop are within their
    limits. `finance.cable_per_m`, if set, is the whole price.

    `moments` (kW m) describe a cable with branches. The first is the greatest sum of length × peak
    power along a path. The second is the sum over all runs of length × mean squared power, divided
    by `mean_kw`. By default there is one run, whose mean squared power divided by `mean_kw` is
    midway between the mean and the peak.
    """
    terms, length = terms or CableTerms(), land_m + water_m
    moments = moments or (length * peak_kw, length * (peak_kw + mean_kw) / 2)
    given = np.broadcast_arrays(land_m, water_m, peak_kw, mean_kw * value_per_kwh, *moments)
    land, water, peak, worth, peak_moment, loss_moment = (each[..., None] for each in given)
    volts = np.repeat(terms.voltages, len(CONDUCTORS))
    section, cold_ohms, most_amps = np.tile(CONDUCTORS.T, len(terms.voltages))
    ohms, stepped = WARM * cold_ohms, volts != PLANT_VOLTS

    drop = peak_moment * ((ohms + REACTANCE * np.tan(np.arccos(POWER_FACTOR))) / volts**2)
    loading = peak * (1000 / (np.sqrt(3) * volts * POWER_FACTOR * most_amps))
    circuits = np.ceil(np.maximum(loading, drop / terms.max_voltage_drop)).clip(1)
    in_wires = loss_moment * (ohms / (volts * POWER_FACTOR) ** 2) / circuits
    loss = 1 - (1 - in_wires) * (1 - terms.transformer_loss * stepped) ** 2

    price = {key: terms.price(key, finance) * (1 + finance.contingency) for key in _PRICES}
    laying = np.where(volts > HIGHEST_LOW_VOLTS, terms.medium_voltage_factor, 1.0)
    on_land, in_water = (
        circuits * (laying * price[key] + section * price["conductor_per_mm2_m"])
        for key in ("land_per_m", "water_per_m")
    )
    each = price["transformer"] + price["transformer_per_kva"] * peak / POWER_FACTOR
    transformers = 2 * stepped * each
    capex = land * on_land + water * in_water + transformers

    yearly = capex / annuity_factor(finance) + loss * (HOURS_PER_YEAR * worth)
    best = yearly.argmin(axis=-1)[..., None]
    if finance.cable_per_m is not None:
        on_land = in_water = np.array(terms.per_m(finance)[0])
        transformers, capex = np.array(0.0), (land + water) * on_land
    columns = (volts, section, circuits, on_land, in_water, transformers, capex, loss)
    return CableSize(
        *(
            np.take_along_axis(np.broadcast_to(column, yearly.shape), best, -1)[..., 0][()]
            for column in (*columns, drop / circuits)
        )
    )


def cable_assumptions(terms: CableTerms, finance: Finance) -> list[Assumption]:
    def row(key: str, name: str, value: str, source: str = "assumption") -> Assumption:
        return Assumption(name, value, source_of(terms, key, usual=source))

    rows = [
        row(key, name, f"{rounded(terms.price(key, finance))} {finance.currency}{unit}", source)
        for key, (_, name, unit, source) in _PRICES.items()
    ]
    factor = f"{terms.medium_voltage_factor:g} times the price of laying"
    rows.append(row("medium_voltage_factor", "Cable above 1,000 V", factor, _ONSSET))
    if finance.cable_per_m is not None:
        value = f"{rounded(finance.cable_per_m)} {finance.currency}/m, with any transformers"
        rows = [Assumption("Cable", value, "given")]
    return [
        *rows,
        row("max_voltage_drop", "Most voltage drop", f"{100 * terms.max_voltage_drop:g} %"),
        row("transformer_loss", "Loss in a transformer", f"{100 * terms.transformer_loss:g} %"),
    ]
