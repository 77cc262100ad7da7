"""The plants that a village could build in a surveyed reach: a few designs, each in any number."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Map
from hkgis.hydrology import SolvedFlows
from hkgis.notices import Notice
from hkgis.plant import (
    PlantSettings,
    ReachBasis,
    TurbineArray,
    for_layout,
    for_one_design,
    growing_plants,
    size_reach,
)
from hkgis.results import SupplyHours
from hkgis.siting import Sizing
from hkgis.siting.demand import mean_taken
from hkgis.siting.units import Unit
from hkgis.supply.arrays import record_years, river_plant, supply_among
from hkgis.supply.options import Supply, plan_supply
from hkgis.supply.river import RiverYears
from hkgis.supply.search import SizeSearch
from hkgis.supply.village import Village

_MOST_DESIGNS = 5
_CLOSE = 1.1  # A design is laid out if the estimate puts it within this factor of the best.
# What the rest of the load might cost, in multiples of the turbines' own lowest cost of a kWh used.
_OTHER_PRICES = (2.0, 1.0, 5.0, 0.5, 20.0)
_PAST_THE_BEST = 1.25
# No plant is tried whose cost per kWh used is this many times that of a smaller plant.
_OVERBUILT = 3.0


@dataclass(frozen=True, eq=False)
class ReachSupply:
    """A village's supply, and the `units` of its cheapest mix that has turbines."""

    supply: Supply
    units: tuple[Unit, ...]


def supply_from_reach(
    flows: SolvedFlows,
    settings: PlantSettings,
    village: Village,
    *,
    units: tuple[Unit, ...] = (),
    map: Map = map,
) -> ReachSupply:
    """Choose the turbines' design and number together with the rest of the supply.

    `settings` hold the village's demand too. A goal of a count or an energy still sets the number.
    Given `units` are the only plant on offer, even if some of them never turn.
    """
    basis = ReachBasis.of(flows, settings, map)
    years = record_years(flows.regime.history, basis.conditions)
    if units:
        plants = [river_plant(basis.array(units))]
        return ReachSupply(plan_supply(village, plants, years, settings.finance), units)
    cells, sizing = size_reach(flows.regime, basis, map)
    arrays: list[TurbineArray] = []
    for index, most in promising_designs(basis, sizing, village).items():
        spots, goal = for_layout(basis, cells, for_one_design(basis, sizing, index)), settings.goal
        if goal.kind == "lcoe":
            growing = growing_plants(basis, spots, replace(goal, most_units=most))
            arrays += _worth_trying(growing, village, years)
        else:
            arrays += list(growing_plants(basis, spots, goal))[-1:]
    supply, chosen = supply_among(arrays, village, years, settings.finance)
    return ReachSupply(supply, chosen.units if chosen else ())


def promising_designs(basis: ReachBasis, sizing: Sizing, village: Village) -> dict[int, int]:
    """The designs that may suit the village best, by index, with the most units worth trying.

    The estimate leaves out wakes and storage, and gives each design the seasons of the best spot.
    """
    problem, (lcoe, energy) = sizing.problem, sizing.by_design.T
    usable = np.flatnonzero(energy > 0)
    if len(usable) == 0:
        return {}
    best = basis.array((sizing.unit(int(np.nanargmin(sizing.lcoe))),))
    speed = problem.conditions.blend @ best.operation.free_speed[:, 0]
    counts = np.arange(1, basis.settings.goal.most_units + 1)
    used, hours = np.zeros((len(usable), len(counts))), 1000 * problem.kwh_per_watt
    for row, index in enumerate(usable.tolist()):
        shape = problem.designs[index].power(speed) + 1e-9
        offered = np.outer(counts.astype(float), shape * energy[index] / (hours @ shape))
        used[row] = mean_taken(offered, village.load_kw) @ hours
    cost = (lcoe * energy)[usable, None] + np.outer(problem.costs[usable, 0], counts - 1)
    per_kwh, unserved = cost / used, np.maximum(village.yearly_kwh - used, 0)
    totals = np.array([(cost + p * per_kwh.min() * unserved).min(axis=1) for p in _OTHER_PRICES])
    excess = (totals / totals.min(axis=1, keepdims=True)).min(axis=0)
    rows = [row for row in np.argsort(excess, kind="stable") if excess[row] <= _CLOSE]
    most = (per_kwh <= _OVERBUILT * per_kwh.min(axis=1, keepdims=True)) * counts
    return {int(usable[row]): int(most[row].max()) for row in rows[:_MOST_DESIGNS]}


def _worth_trying(
    growing: Iterator[TurbineArray], village: Village, years: RiverYears
) -> Iterator[TurbineArray]:
    """Grows the plant well past its best size without panels, since panels only lower that size."""
    year, costs = years.typical(1), dict[int, float]()
    for array in growing:
        yield array
        plant, basis = river_plant(array), array.basis
        net = village.load_kw - plant.delivered_kw(year)
        search = SizeSearch(village, basis.settings.finance, net, basis.yearly(plant.costs))
        costs[plant.units] = search.on_grid(panels=False).cost_per_kwh
        if plant.units > _PAST_THE_BEST * min(costs, key=costs.__getitem__) + 1:
            return


def supply_hours(supply: Supply, *, own_sites: bool = False) -> SupplyHours:
    """With `own_sites`, the user's units were the only turbines on offer."""
    warnings = []
    if supply.is_tie:
        message = (
            "The village's cheapest supplies with and without turbines are a tie: they cost about "
            "the same. The plant shown is that of the supply with turbines."
        )
        warnings.append(Notice("supplies_tie", message))
    elif supply.with_turbines and not supply.options[-1].units:
        extra = supply.with_turbines.cost_per_kwh / supply.without_turbines.cost_per_kwh - 1
        message = (
            "The village's cheapest supply has no turbines. The plant shown is that of the "
            f"cheapest supply that has some, which costs {100 * extra:.1f} % more."
        )
        if own_sites:
            message = (
                f"With your units, the village's supply costs {100 * extra:.1f} % more than with "
                "no turbines."
            )
        warnings.append(Notice("cheapest_without_turbines", message))
    assumed = tuple(supply.assumptions())
    return SupplyHours(dispatch=supply.dispatch(), assumptions=assumed, warnings=tuple(warnings))
