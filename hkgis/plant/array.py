"""An array of turbines with its energy and costs, and the basis on which any is judged."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats, Map
from hkgis.economics import (
    CostItem,
    Costs,
    Price,
    capex_factors,
    lcoe,
    plant_costs,
    price_design,
    shared_costs,
    yearly_cost,
)
from hkgis.hydrology import Conditions, Regime, SolvedFlows
from hkgis.plant.cabling import PlantCable, plan_cable
from hkgis.plant.settings import PlantSettings
from hkgis.siting import (
    Cable,
    CableGround,
    CableTree,
    Currents,
    DamResponse,
    Operation,
    Router,
    mooring_factor,
    operate,
)
from hkgis.siting.demand import served_energy
from hkgis.siting.units import Unit, positions
from hkgis.turbines import Design

_MOST_SAMPLES, _FINE = 40_000, 1000


@dataclass(frozen=True, eq=False)
class Basis:
    """The river's years and the prices, by which any units are judged.

    An array has a basis of its own, whose losses hold its cable's.
    """

    conditions: Conditions
    settings: PlantSettings
    _prices: dict[Design, Price] = field(default_factory=dict, kw_only=True)

    def price(self, design: Design) -> Price:
        if design not in self._prices:
            price = price_design(design, self.settings.finance)
            if cost := sum(closure.cost for closure in self.settings.losses.closures):
                items = (*price.items, CostItem("closures", "opex", False, cost))
                price = replace(price, items=items, unit=price.unit + Costs(0.0, cost))
            self._prices[design] = price
        return self._prices[design]

    def mooring(self, design: Design) -> Costs:
        """The part of a unit's price that grows in deep or fast water.

        A quoted price does not grow.
        """
        if design.cost.is_quote and design.cost.installation is not None:
            return Costs()
        price, settings = self.price(design), self.settings
        structure = sum(item.amount for item in price.items if item.name == "structure")
        capex = settings.mooring_share * structure * (1 + settings.finance.contingency)
        return Costs(capex, 0.0, tuple((year, capex) for year, _ in price.unit.replacements))

    def yearly(self, costs: Costs) -> float:
        return float(yearly_cost(costs, self.settings.finance))

    @cached_property
    def design_costs(self) -> tuple[Floats, Floats]:
        """The `costs` and `moorings` of the designs, as a `SitingProblem` has them."""
        prices = map(self.price, self.settings.designs)
        costs = [(self.yearly(price.unit), self.yearly(price.shared)) for price in prices]
        moorings = [self.yearly(self.mooring(design)) for design in self.settings.designs]
        return np.array(costs), np.array(moorings)

    @cached_property
    def in_water(self) -> Conditions:
        """The conditions, weighted by the time that the units spend in them."""
        return self.settings.losses.in_water(self.conditions)

    @cached_property
    def kwh_per_watt(self) -> Floats:
        """By month and condition."""
        return self.settings.losses.kwh_per_watt(self.conditions)

    def energy(self, operation: Operation) -> Floats:
        """What each unit delivers, kWh a year."""
        return self.kwh_per_watt.sum(axis=0) @ operation.power(self.conditions)

    def while_working(self, watts: Floats) -> Floats:
        """The yearly kWh of `watts` (conditions, n) that last only as long as the units work."""
        return self.settings.losses.working_hours(self.conditions).sum(axis=0) @ watts / 1000

    def wired(self, operation: Operation, tree: CableTree | None) -> "TurbineArray":
        """The units with a cable along `tree`, sized for their power."""
        bare, settings = TurbineArray(self, operation), self.settings
        if tree is None:
            return bare
        hours, cost = settings.losses.working_hours(self.conditions), self.yearly(bare.costs)
        cable = plan_cable(tree, bare.rated_kw, bare.power, hours.sum(axis=0), cost, settings)
        if settings.losses.follows_cable:
            losses = replace(settings.losses, transmission_loss=float(cable.size.loss))
            settings = replace(settings, losses=losses)
        own = Basis(self.conditions, settings, _prices=self._prices)
        return TurbineArray(own, operation, cable)


def judged_conditions(regime: Regime) -> Conditions:
    """Every sample of the record, unless there are more samples than days in a century."""
    return regime.condensed(_FINE) if len(regime.record.hours) > _MOST_SAMPLES else regime.history


@dataclass(frozen=True, eq=False)
class ReachBasis(Basis):
    """With a reach's solved flows, which carry wakes and give a cable its ground."""

    currents: Currents

    @classmethod
    def of(cls, flows: SolvedFlows, settings: PlantSettings, map: Map = map) -> "ReachBasis":
        """`map` computes how a dam upstream responds, which does not depend on prices."""
        regime = flows.regime
        # A condensed record has lost its highest flood.
        met = settings.losses.flows_met(regime.history) if settings.losses.seasonal else None
        currents = Currents(
            flows.problems, flows.fields, regime.design, settings.profile, flows.error, met
        )
        if settings.dam:
            solved = list(zip(flows.problems, flows.fields, strict=True))
            dam = DamResponse.of(settings.dam, solved, regime.design, map)
            currents = replace(currents, dam=dam)
        return cls(judged_conditions(regime), settings, currents)

    @cached_property
    def cable(self) -> Cable | None:
        settings = self.settings
        if settings.connection is None:
            return None
        land, water = settings.cable.per_m(settings.finance)
        terrain = CableGround.of(self.currents, settings.rules.exclude)
        router = Router(terrain, settings.connection, land, water)
        return Cable(settings.connection, self.yearly(Costs(water)), router)

    def array(self, units: tuple[Unit, ...]) -> "TurbineArray":
        """The units in each other's wakes, with their cable."""
        operation = operate(units, self.currents, self.settings.rules.turbulence_intensity)
        router = self.cable.router if self.cable else None
        return self.wired(operation, router.tree(positions(units)) if router else None)


@dataclass(frozen=True, eq=False)
class TurbineArray:
    """One or more units that run together."""

    basis: Basis
    operation: Operation
    cable: PlantCable | None = None

    @property
    def units(self) -> tuple[Unit, ...]:
        return self.operation.units

    @cached_property
    def power(self) -> Floats:
        """W (conditions, units), after wakes and before other losses."""
        return self.operation.power(self.basis.conditions)

    @cached_property
    def monthly_kwh(self) -> Floats:
        return self.basis.kwh_per_watt @ self.power

    @property
    def unit_kwh(self) -> Floats:
        return self.monthly_kwh.sum(axis=0)

    @property
    def aep_kwh(self) -> float:
        return float(self.monthly_kwh.sum())

    @cached_property
    def unit_dam_loss_kwh(self) -> Floats:
        if self.operation.water.dam_loss is None:
            return np.zeros(len(self.units))
        return self.basis.while_working(self.operation.lost_at_dam(self.basis.conditions))

    @property
    def dam_loss_kwh(self) -> float:
        return float(self.unit_dam_loss_kwh.sum())

    @property
    def unit_net_kwh(self) -> Floats:
        return self.unit_kwh - self.unit_dam_loss_kwh

    @property
    def net_kwh(self) -> float:
        """The energy minus what a dam upstream loses.

        If that is negative, there is no cost per kWh.
        """
        return self.aep_kwh - self.dam_loss_kwh

    @property
    def net_share(self) -> float:
        """The part of every kWh that is a gain."""
        return max(self.net_kwh, 0.0) / self.aep_kwh if self.dam_loss_kwh else 1.0

    @cached_property
    def used_kwh(self) -> float:
        """All the net energy, or off the grid the part that the demand takes."""
        return min(float(self.used_at(np.array([self.net_share]))[0]), self.net_kwh)

    def used_at(self, factors: Floats) -> Floats:
        """The energy that is used, if the plant's power is multiplied by each of these factors."""
        settings, conditions = self.basis.settings, self.basis.conditions
        if settings.daily_kwh is None:
            return self.aep_kwh * factors
        power, profile = np.outer(self.power.sum(axis=1), factors), settings.load_profile
        return served_energy(power, settings.daily_kwh, conditions, settings.losses, profile).sum(0)

    @property
    def rated_kw(self) -> Floats:
        return np.array([unit.design.rated_kw for unit in self.units])

    @cached_property
    def prices(self) -> list[Price]:
        return [self.basis.price(unit.design) for unit in self.units]

    @property
    def price_quoted(self) -> bool:
        return all(unit.design.cost.is_quote for unit in self.units)

    @property
    def cable_m(self) -> float:
        return float(self.cable.tree.length_m.sum()) if self.cable else 0.0

    @property
    def cable_capex(self) -> float:
        """With its transformers."""
        return float(self.cable.size.capex) if self.cable else 0.0

    @cached_property
    def moorings(self) -> list[Costs]:
        """What the depth and the flood add to each unit's price."""
        water = self.operation.water
        return [
            self.basis.mooring(unit.design)
            * float(mooring_factor(unit.mount, water.take(np.array([index])))[0] - 1)
            for index, unit in enumerate(self.units)
        ]

    @cached_property
    def costs(self) -> Costs:
        return sum(self.moorings, plant_costs(self.prices) + Costs(self.cable_capex))

    @cached_property
    def unit_costs(self) -> list[Costs]:
        """Each unit's own costs, and an equal share of the rest."""
        common = shared_costs(self.prices) + Costs(self.cable_capex)
        pairs = zip(self.prices, self.moorings, strict=True)
        return [price.unit + mooring + common * (1 / len(self.units)) for price, mooring in pairs]

    @property
    def installed_per_kw(self) -> float:
        """CAPEX per kW without the cable, as the published prices are."""
        return (float(self.costs.capex) - self.cable_capex) / float(self.rated_kw.sum())

    def capex_factors(self, quantiles: ArrayLike) -> Floats:
        """Factors (2, quantiles) on the CAPEX of the units, and on that of the cable.

        The cable's price is taken to be as well known as a quote.
        """
        kinds = (self.price_quoted, True)
        return np.array([capex_factors(quantiles, quoted=kind) for kind in kinds])

    @property
    def unit_lcoe(self) -> Floats:
        finance = self.basis.settings.finance
        pairs = zip(self.unit_costs, self.unit_net_kwh, strict=True)
        return np.array([lcoe(costs, energy, finance) for costs, energy in pairs])

    def cost_per(self, kwh: float) -> float:
        """The plant's yearly cost divided by `kwh`; NaN unless `kwh` is above 0."""
        return float(lcoe(self.costs, kwh, self.basis.settings.finance))
