"""A plant's energy and cost under many draws of all that is uncertain, in a reach or a river."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from hkgis.arrays import Floats
from hkgis.economics import Assumption, Costs
from hkgis.plant import TurbineArray, percentage
from hkgis.results import DRAWS, Outcomes, Percentiles, SeasonShift
from hkgis.siting import DamResponse
from hkgis.siting.demand import served_energy
from hkgis.uncertainty.availability import availabilities
from hkgis.uncertainty.costs import cost_factors
from hkgis.uncertainty.draws import Draws, log_deviation, normals, normals_beside, powers
from hkgis.uncertainty.profile import profile_error
from hkgis.uncertainty.settings import EnsembleSettings
from hkgis.uncertainty.years import Years

_LEAST_DRAWS = 600
_VARIED = {
    "gauge": "the gauge's discharge",
    "performance": "turbine power",
    "cost": "CAPEX and OPEX",
}


class WaterErrors(Protocol):
    def draws(self, count: int, rng: np.random.Generator) -> Draws:
        """How the water at the units may differ from its estimate."""


@dataclass(frozen=True, eq=False)
class UnitDraws:
    """Energy (kWh) and cost of a year, (draws, units); each unit bears its share of the costs."""

    energy: Floats
    cost: Floats

    def whole(self) -> "UnitDraws":
        return UnitDraws(self.energy.sum(axis=1), self.cost.sum(axis=1))

    def percentiles(self) -> Percentiles:
        """LCOE is ranked by its inverse, which stays finite in a draw that yields nothing."""
        energy, per_cost = (
            np.quantile(values, [0.9, 0.5, 0.1], axis=0, method="hazen")
            for values in (self.energy, self.energy / self.cost)
        )
        lcoe = 1 / np.where(per_cost > 0, per_cost, np.nan)
        return Percentiles(
            aep_p10_kwh=energy[0],
            aep_p50_kwh=energy[1],
            aep_p90_kwh=energy[2],
            lcoe_p10_per_kwh=lcoe[0],
            lcoe_p50_per_kwh=lcoe[1],
            lcoe_p90_per_kwh=lcoe[2],
        )


@dataclass(frozen=True, eq=False)
class Drawn:
    """With every input varied. `factors` are those of `cost_factors`, and `firm` power is in W."""

    units: UnitDraws
    outcomes: Outcomes
    one_year_kwh: Floats
    factors: Floats
    firm: Floats


class Ensemble:
    """Draws the inputs, and judges the array under them. Energies are net of the `dam`'s loss."""

    def __init__(
        self,
        array: TurbineArray,
        years: Years,
        settings: EnsembleSettings,
        dam: DamResponse | None = None,
    ) -> None:
        self._array, self._years, self._settings, self._dam = array, years, settings, dam
        self.rng = np.random.default_rng(settings.seed)
        # The draws use a condensed record; this ties them to the plant's figure from the whole one.
        gross = powers(array, years.conditions, Draws(1, dam=0.0))
        condensed = years.recorded @ np.hstack(list(gross))
        self._tie = np.divide(
            array.unit_kwh, condensed, np.ones(len(condensed)), where=condensed > 0
        )
        yearly, count = array.basis.yearly, len(array.units)
        cable = np.full(count, yearly(Costs(array.cable_capex)) / count)
        opex = np.array([costs.opex_per_year for costs in array.unit_costs])
        capital = np.array([yearly(costs) for costs in array.unit_costs]) - opex
        self._costs = np.array([capital - cable, cable, opex])

    def together(self, water: WaterErrors) -> Drawn:
        array, count = self._array, draw_count(self._settings)
        draws = water.draws(count, self.rng)
        faster = draws.all_speeds + self._gauge(count)
        draws = replace(draws, all_speeds=faster, performance=self._performance(count))
        draws = replace(draws, dam=self._dam_loss(count), profile=self._profile(count))
        weights = [draw(count, self.rng) for draw in (self._years.long_term, self._years.single)]
        (energy, of_one_year), power = self._run(draws, *weights)
        factors = self._cost_factors(count)
        working = self._working(normals_beside(energy.sum(axis=1)))
        units = UnitDraws(energy * working[:, None], factors @ self._costs)
        whole, steps = units.whole(), np.linspace(0, 1, 17)
        # What a demand takes is worked out at a few multiples of the plant's power.
        multiples = np.union1d(steps, np.quantile(energy.sum(axis=1) / (array.aep_kwh or 1), steps))
        multiples = np.union1d(multiples[multiples >= 0], [array.net_share])
        use = np.array([multiples * array.aep_kwh, array.used_at(multiples)])
        planned = max(array.net_kwh, 0.0), self._costs.sum()
        seasons = self._seasons(power)
        outcomes = Outcomes(*planned, whole.energy.clip(0), whole.cost, use, working, seasons)
        firm = array.basis.settings.losses.firm_power(power, self._years.conditions)
        return Drawn(units, outcomes, of_one_year.sum(axis=1) * working, factors, firm)

    def used(self, draws: Draws) -> Floats:
        """The kWh a year that are sold or used in each draw, in the years of the record."""
        return self._used(self._run(draws)[1])

    def alone(self, of_water: dict[str, Draws], count: int) -> Iterator[tuple[str, UnitDraws]]:
        """With each of the water's errors, and then each other input, varied by itself."""
        planned, costs = Draws(count), np.ones((count, 3)) @ self._costs
        varied = of_water | {
            "profile": replace(planned, profile=self._profile(count)),
            "gauge": replace(planned, all_speeds=self._gauge(count)),
            "performance": replace(planned, performance=self._performance(count)),
        }
        if self._dam:
            varied["dam"] = replace(planned, dam=self._dam_loss(count))
        for name, draws in varied.items():
            yield name, UnitDraws(self._energies(draws, self._years.recorded)[0], costs)
        years = self._years.long_term(count, self.rng)
        by_years, as_planned = self._energies(planned, years, self._years.recorded)
        yield "years", UnitDraws(by_years, costs)
        yield "cost", UnitDraws(as_planned, self._cost_factors(count) @ self._costs)
        working = self._working(normals(count, self.rng))
        yield "availability", UnitDraws(as_planned * working[:, None], costs)

    def _working(self, deviations: Floats) -> Floats:
        """Factors on the time in working order.

        All units share one: they are of one make, in one river's debris, and have one crew to
        repair them.
        """
        losses = self._array.basis.settings.losses
        drawn = availabilities(deviations, losses, self._settings)
        return drawn / losses.availability

    def _dam_loss(self, count: int) -> Floats | float:
        if self._dam is None:
            return 1.0
        (own,) = self.rng.spawn(1)  # So that a dam leaves all the other draws as they were.
        return self._dam.factors(normals(count, own), normals(count, own))

    def _gauge(self, count: int) -> Floats:
        """Levels were measured, so a wrong discharge is all in the speed."""
        return log_deviation(self._settings.gauge) * normals(count, self.rng)

    def _profile(self, count: int) -> Floats:
        error = profile_error(self._array.basis.settings.profile, self._settings)
        return log_deviation(error) * normals(count, self.rng.spawn(1)[0])

    def _performance(self, count: int) -> Floats:
        return log_deviation(self._settings.performance) * normals(count, self.rng)

    def _cost_factors(self, count: int) -> Floats:
        spread, given = self._settings.cost, self._settings.fixes_capex
        return cost_factors(self._array, spread, count, self.rng, given=given)

    def _energies(self, draws: Draws, *weights: Floats) -> Floats:
        return self._run(draws, *weights)[0]

    def _run(self, draws: Draws, *weights: Floats) -> tuple[Floats, Floats]:
        """Net kWh a year (len(weights), draws, units), and the plant's W (conditions, draws).

        Each of `weights` is the yearly kWh of a watt in each condition, for all draws or for each.
        """
        kwh, whole = np.empty((len(weights), draws.count, len(self._tie))), np.zeros(1)
        for index, power in enumerate(powers(self._array, self._years.conditions, draws)):
            for row, weight in enumerate(weights):
                kwh[row, :, index] = (power.T * weight).sum(axis=1)
            whole = whole + self._tie[index] * power
        return self._tie * kwh, whole.clip(0)

    def _used(self, power: Floats) -> Floats:
        settings, years = self._array.basis.settings, self._years
        if settings.daily_kwh is None:
            return np.asarray(years.recorded @ power)
        given = settings.daily_kwh, years.conditions, settings.losses, settings.load_profile
        return served_energy(power, *given).sum(axis=0)

    def _seasons(self, power: Floats) -> SeasonShift | None:
        """The season in which the energy comes matters only if there is a demand."""
        basis, years = self._array.basis, self._years
        planned = self._run(Draws(1))[1]
        if basis.settings.daily_kwh is None or not planned.any():
            return None
        alike = planned * (years.recorded @ power) / (years.recorded @ planned)
        own, usual = self._used(power), self._used(alike)
        used = np.divide(own, usual, np.ones(len(own)), where=usual > 0)
        return SeasonShift(used, (power - alike).T, years.states_of(basis.conditions))


def draw_count(settings: EnsembleSettings) -> int:
    return 2 * (max(settings.members, _LEAST_DRAWS) // 2)


def ensemble_assumptions(settings: EnsembleSettings, **of_water: str) -> list[Assumption]:
    """`of_water` names any other of the `settings` that were used."""
    return [
        *(
            percentage(f"Uncertainty of {name}", settings, field, " (one standard deviation)")
            for field, name in (of_water | _VARIED).items()
        ),
        Assumption(DRAWS, f"{draw_count(settings):,}", "assumption"),
    ]
