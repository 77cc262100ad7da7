"""A plant on the user's own sites, and hkgis's best of as many units to compare with it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from hkgis.arrays import Map
from hkgis.economics import Assumption
from hkgis.hydrology import SolvedFlows
from hkgis.notices import Notice
from hkgis.plant.array import ReachBasis, TurbineArray
from hkgis.plant.growth import grow_plant
from hkgis.plant.ranking import cautious_share
from hkgis.plant.reach_sizing import for_layout, map_conditions, own_cables_at, size_reach
from hkgis.plant.settings import PlantSettings
from hkgis.results import BesideTheBest, LayoutFigures
from hkgis.siting import OwnSite, SitingProblem, broken_rules, measure_spots, units_at
from hkgis.siting.units import Unit, positions

_MOST_NAMED = 5
_CLEARLY_CHEAPER = 0.95  # Assumed: a smaller gain is within the errors by which two sites differ.
_CONSEQUENCES = (
    Notice(
        "broken_rule_dry_ground",
        "On dry ground, or outside the reach, a unit makes no energy, but its cost is counted.",
    ),
    Notice(
        "broken_rule_too_shallow",
        "The rotor lacks its clearance at low water, and stops whenever it cannot fit.",
    ),
    Notice("broken_rule_too_slow", "The water never reaches the speed at which the rotor starts."),
    Notice(
        "broken_rule_rapids",
        "In rapids the modelled speed cannot be trusted, and a unit is taken to stop.",
    ),
    Notice(
        "broken_rule_near_an_open_end",
        "The inlet or outlet distorts the flow there, so the speed is uncertain.",
    ),
    Notice("broken_rule_excluded", "A part of the unit lies in an excluded area."),
    Notice(
        "broken_rule_distance_from_the_bank",
        "That distance, at low water, does not suit the unit's mounting.",
    ),
    Notice("broken_rule_blockage", "The units block more of their section than is allowed."),
    Notice(
        "broken_rule_too_little_head",
        "The units would take more power than the river loses to friction over the whole reach, "
        "so their energy is likely overstated.",
    ),
    Notice("broken_rule_never_runs", "The unit makes no energy, but its cost is counted."),
    Notice("broken_rule_dam_loses_more", "The dam loses more than the unit makes."),
    Notice(
        "broken_rule_hub_height",
        "The rotor is too near the bed, or too near the surface at low water.",
    ),
    Notice(
        "broken_rule_spacing",
        "Units stand closer than is allowed, and the wake model is not reliable at so short a "
        "distance.",
    ),
)
_OVERLAP = Notice(
    "sites_overlap",
    "overlap. They may count the same water twice, so the energy is likely overstated, and the "
    "cost of a kWh understated.",
)
_NOT_SEARCHED = Assumption(
    "Sites", "exactly those given; the range assumes that they stay there after a survey", "given"
)
_BETTER_SITES = Notice(
    "better_sites",
    "hkgis finds other sites in this reach that give a cheaper kWh. The report compares their "
    "figures with yours.",
)


def own_units(
    flows: SolvedFlows, settings: PlantSettings, sites: Sequence[OwnSite], *, map: Map = map
) -> tuple[Unit, ...]:
    """A unit for each site, with what the site leaves open chosen as for a cell of the map."""
    designs = tuple(dict.fromkeys(design for site in sites for design in site.designs))
    basis = ReachBasis.of(flows, replace(settings, designs=designs), map)
    xy = np.array([(site.x, site.y) for site in sites])
    given = basis.currents, map_conditions(flows.regime), settings.rules, settings.losses
    spots = measure_spots(basis.currents, basis.in_water, xy, settings.rules)
    problem = SitingProblem(*given, designs, *basis.design_costs)
    return units_at(problem, spots, sites, own_cables_at(xy, basis))


def rules_broken(
    array: TurbineArray, basis: ReachBasis, problem: SitingProblem
) -> list[tuple[str, ...]]:
    spots = measure_spots(basis.currents, basis.in_water, positions(array.units), problem.rules)
    return broken_rules(problem, spots, array.units, array.unit_kwh, array.unit_net_kwh)


def rule_warnings(units: Sequence[Unit], broken: Sequence[tuple[str, ...]]) -> Iterator[Notice]:
    """One for each rule. All are serious: the plant cannot be built so, or its figures mislead."""
    for consequence in _CONSEQUENCES:
        rule = consequence.code.removeprefix("broken_rule_").replace("_", " ")
        if ranks := [rank for rank, own in enumerate(broken, 1) if rule in own]:
            said = f'break{"" if ranks[1:] else "s"} the rule "{rule}". {consequence}'
            yield _of_sites(consequence.reworded(said), units, ranks)
    if ranks := _overlapping(units):
        yield _of_sites(_OVERLAP, units, ranks)


def _overlapping(units: Sequence[Unit]) -> list[int]:
    """The ranks of those that are nearer to another than their own widths let them be."""
    xy, widths = positions(tuple(units)), [unit.design.sweep.width for unit in units]
    overlap = cdist(xy, xy) < np.add.outer(widths, widths) / 2
    return (np.flatnonzero(overlap.sum(axis=1) > 1) + 1).tolist()


def _of_sites(said: Notice, units: Sequence[Unit], ranks: list[int]) -> Notice:
    named = ", ".join(_named(rank, units[rank - 1]) for rank in ranks[:_MOST_NAMED])
    named += f" and {len(ranks) - _MOST_NAMED} more" * (len(ranks) > _MOST_NAMED)
    first, who = units[ranks[0] - 1], "Sites" if ranks[1:] else "Site"
    return Notice(said.code, f"{who} {named} {said}", "grave", (first.x, first.y), ranks=ranks)


def _named(rank: int, unit: Unit) -> str:
    return f'{rank} ("{unit.name}")' if unit.name else f"{rank} ({unit.x:.0f}, {unit.y:.0f})"


def layout_figures(array: TurbineArray) -> LayoutFigures:
    return LayoutFigures(
        units=len(array.units),
        rated_kw=float(array.rated_kw.sum()),
        aep_kwh=array.aep_kwh,
        net_aep_kwh=array.net_kwh,
        capex=float(array.costs.capex),
        cable_m=array.cable_m,
        lcoe_per_kwh=array.cost_per(array.net_kwh),
        cautious_lcoe_per_kwh=array.cost_per(array.net_kwh * cautious_share(array)),
    )


def searched_layout(
    flows: SolvedFlows, settings: PlantSettings, chosen: tuple[Unit, ...] | None, *, map: Map = map
) -> LayoutFigures | None:
    """The figures of the plant that hkgis finds, unless a village's supply has `chosen` one."""
    basis = ReachBasis.of(flows, settings, map)
    if chosen is not None:
        return layout_figures(basis.array(chosen)) if chosen else None
    array, _ = grow_plant(basis, for_layout(basis, *size_reach(flows.regime, basis, map)))
    return layout_figures(array) if array else None


def beside_the_best(own: LayoutFigures, best: LayoutFigures | None) -> BesideTheBest:
    warnings = (_BETTER_SITES,) if best and _is_better(best, own) else ()
    return BesideTheBest(
        own_layout=own, best_layout=best, assumptions=(_NOT_SEARCHED,), warnings=warnings
    )


def _is_better(best: LayoutFigures, own: LayoutFigures) -> bool:
    """Whether hkgis's layout is clearly cheaper than the user's.

    A search favours places where the map overstates the speed. So its layout must win on the
    ranking LCOE too.
    """
    cost, rival = (one.supply_per_kwh or one.lcoe_per_kwh for one in (own, best))
    pairs = (cost, rival), (own.cautious_lcoe_per_kwh, best.cautious_lcoe_per_kwh)
    # Units that gain nothing have a cost of NaN, which loses.
    return not any(_CLEARLY_CHEAPER * yours <= found for yours, found in pairs)
