"""The best single unit in every cell of a reach, and the spots to lay a plant out among."""

from dataclasses import replace

from hkgis.arrays import Floats, Map
from hkgis.hydrology import Conditions, Regime
from hkgis.plant.array import ReachBasis
from hkgis.plant.cabling import own_cables
from hkgis.plant.maps import MapCells
from hkgis.siting import (
    Connect,
    Currents,
    Losses,
    Rules,
    SitingProblem,
    Sizing,
    Trials,
    best_units,
    measure_spots,
    size_spots,
    try_designs,
    with_rows,
)
from hkgis.turbines import CostSheet, Design

_MAP_CONDITIONS = 64  # The maps use the record condensed to this many states.


def size_reach(regime: Regime, basis: ReachBasis, map: Map = map) -> tuple[MapCells, Sizing]:
    """The energies are one task of `map`, which does not depend on prices."""
    settings, currents = basis.settings, basis.currents
    conditions = map_conditions(regime)
    given = currents, conditions, settings.rules, settings.losses
    unpriced = [replace(d, cost=CostSheet(), life_years=0) for d in settings.designs]
    free = tuple(replace(closure, cost=0.0) for closure in settings.losses.closures)
    task = currents, conditions, settings.rules, replace(settings.losses, closures=free)
    ((cells, trials),) = map(cell_energies, [(*task, basis.in_water, unpriced)])
    connect = own_cables_at(cells.xy, basis)
    best = best_units(trials, settings.designs, *basis.design_costs, connect)
    problem = SitingProblem(*given, settings.designs, *basis.design_costs)
    return cells, Sizing(**vars(best), problem=problem)


def map_conditions(regime: Regime) -> Conditions:
    # With dated levels the states spread over two dimensions.
    return regime.condensed(_MAP_CONDITIONS * (1 if regime.level_m is None else 4))


def cell_energies(
    task: tuple[Currents, Conditions, Rules, Losses, Conditions, list[Design]],
) -> tuple[MapCells, Trials]:
    currents, conditions, rules, losses, history, designs = task
    cells = MapCells.over(currents)
    spots = measure_spots(currents, history, cells.xy, rules)
    return cells, try_designs(designs, spots, conditions, rules, losses, currents)


def for_layout(basis: ReachBasis, cells: MapCells, sizing: Sizing) -> Sizing:
    """The spots to lay a plant out among. A cable draws units closer than the cells may be."""
    if basis.cable is None or len(sizing.viable) == 0:
        return sizing
    xy = with_rows(sizing, basis.settings.goal.most_units, cells.grid.pixel)
    xy = xy[basis.currents.at(xy).depth.max(axis=0) > 0]
    spots = measure_spots(basis.currents, basis.in_water, xy, basis.settings.rules)
    return size_spots(sizing.problem, spots, connect=own_cables_at(xy, basis))


def for_one_design(basis: ReachBasis, sizing: Sizing, index: int) -> Sizing:
    """The same spots, if only that one design were available."""
    problem, one = sizing.problem, slice(index, index + 1)
    own = {name: getattr(problem, name)[one] for name in ("designs", "costs", "moorings")}
    connect = own_cables_at(sizing.spots.xy, basis)
    return size_spots(replace(problem, **own), sizing.spots, connect=connect)


def own_cables_at(xy: Floats, basis: ReachBasis) -> Connect | None:
    router = basis.cable.router if basis.cable else None
    return own_cables(router, xy, basis.settings) if router else None
