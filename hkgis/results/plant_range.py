"""A plant's range: its percentiles, its draws, and what moves them most."""

from dataclasses import dataclass

import numpy as np
from pandas import DataFrame

from hkgis.arrays import Bools, Floats, Ints
from hkgis.economics import Amount
from hkgis.results.fields import Field, picked
from hkgis.results.plant_summary import FIGURES
from hkgis.results.steps import Step, described, figure, result, table

_PER_KWH = "{currency}/kWh"
_NET = "; net of a dam's loss."
_EXCEEDED = "Exceeded with {} % probability" + _NET


@dataclass(frozen=True, eq=False)
class SeasonShift:
    """How each draw differs from the planned plant, scaled to the same energy.

    `used` is the factor on what a demand takes. `power_w` (draws, states) is the draw's extra power
    in each of a few states of the river, and `states` gives the state of each of the plant's
    conditions.
    """

    used: Floats
    power_w: Floats
    states: Ints


@dataclass(frozen=True)
class OtherSeason:
    """The flow at which to measure a level, and the `months` (1 to 12) in which it is common."""

    discharge_m3s: float
    months: tuple[int, ...]
    variance_removed: float


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A whole plant's yearly energy and cost: as planned, and in each draw.

    `use` (2, n) pairs ascending yearly energies with the parts of them that are sold or used.
    `working` is each draw's factor on the time in working order, which is part of its `kwh`.
    Energies are net of a dam's loss, and 0 where that takes them all.
    """

    planned_kwh: float
    planned_cost: float
    kwh: Floats
    cost: Floats
    use: Floats
    working: Floats
    seasons: SeasonShift | None = None

    def used(self, kwh: Amount) -> Floats:
        return np.asarray(np.interp(kwh, *self.use))

    @property
    def power(self) -> Floats:
        """Each draw's factor on the plant's power while it works."""
        return self.kwh / self.working / (self.planned_kwh or np.inf)

    @property
    def used_kwh(self) -> Floats:
        """The energy used in each draw.

        Spare power does not make up for the time that a plant is stopped.
        """
        in_season = self.seasons.used if self.seasons else 1.0
        return in_season * self.working * self.used(self.kwh / self.working)

    def shifted_w(self, draws: Bools) -> Floats | float:
        """The mean power that those `draws` move into each of the plant's conditions."""
        if not self.seasons:
            return 0.0
        return np.asarray(self.seasons.power_w[draws].mean(axis=0)[self.seasons.states])


@result
class Percentiles(Step):
    aep_p10_kwh: Amount = figure("Yearly energy, P10", "kWh", _EXCEEDED.format(10))
    aep_p50_kwh: Amount = figure("Yearly energy, P50", "kWh", _EXCEEDED.format(50))
    aep_p90_kwh: Amount = figure("Yearly energy, P90", "kWh", _EXCEEDED.format(90))
    lcoe_p10_per_kwh: Amount = figure("LCOE, P10", _PER_KWH, "Not exceeded with 10 % probability.")
    lcoe_p50_per_kwh: Amount = figure("LCOE, P50", _PER_KWH, "Not exceeded with 50 % probability.")
    lcoe_p90_per_kwh: Amount = figure("LCOE, P90", _PER_KWH, "Not exceeded with 90 % probability.")


PERCENTILES = described(Field, Percentiles)


@result
class PlantRange(Percentiles):
    """The percentiles are the whole plant's. Those of `sites` have a value for each unit."""

    sites: Percentiles
    outcomes: Outcomes
    aep_p90_one_year_kwh: float = figure(
        "Energy of one year, P90", "kWh", "Exceeded in any single year with 90 % probability."
    )
    firm_p90_kw: float = figure(
        "Firm power, P90", "kW", "The firm power that is exceeded with 90 % probability" + _NET
    )
    capex_p10: float = figure("CAPEX, P10", "{currency}", "Not exceeded with 10 % probability.")
    capex_p90: float = figure("CAPEX, P90", "{currency}", "Not exceeded with 90 % probability.")
    other_season: OtherSeason | None = figure(
        "Level to measure",
        "",
        "Given where the level at other flows is the largest uncertainty about the water. It has "
        "the `discharge_m3s` at which to measure it, the `months` in which that is common, and "
        "the share of that error's variance which it would remove, `variance_removed`. Otherwise "
        "null.",
    )
    depths_measured: bool = figure(
        "Depths measured", "", "Whether every site has soundings or a surveyed bed near it."
    )
    members: int = figure(
        "Members", "", "How many rivers were drawn for the map of the speed's error."
    )
    most_important: str | None = figure(
        "Main uncertainty", "", "The input that moves the LCOE most."
    )
    most_important_for_energy: str | None = figure(
        "Main uncertainty of energy", "", "The input that moves the energy most."
    )
    importance: DataFrame = table(
        "Uncertain inputs",
        "Each input of the ensemble varied alone.",
        {
            "input": Field(
                "Input",
                "",
                "Bed, roughness, model, other_flows, profile, gauge, years, performance, dam, "
                "availability or cost.",
            ),
            "aep_deviation": Field("Deviation of energy", "", "Relative standard deviation."),
            "lcoe_deviation": Field(
                "Deviation of LCOE", "", "Relative standard deviation of 1 / LCOE."
            ),
            **picked(PERCENTILES, "aep_p90_kwh", "lcoe_p90_per_kwh"),
            "aep_share": Field("Share for energy", "", "Its part of the summed variances."),
            "lcoe_share": Field("Share for LCOE", "", "Its part of the summed variances."),
        },
    )
    draws: DataFrame = table(
        "Ensemble draws",
        "The plant under each draw of all inputs.",
        {
            "aep_kwh": Field("Yearly energy", "kWh", f"Delivered in a mean year{_NET}"),
            **picked(FIGURES, "lcoe_per_kwh"),
            "aep_one_year_kwh": Field("Energy of one year", "kWh", "In one year of the record."),
            "capex_factor": Field(
                "Factor on CAPEX", "", "The draw's CAPEX divided by the estimate."
            ),
            "opex_factor": Field("Factor on OPEX", "", "The draw's OPEX divided by the estimate."),
        },
    )
