"""The user's own sites: the unit that suits each best, and the rules that those units break."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.siting.candidates import neighbour_rules
from hkgis.siting.caution import confidence
from hkgis.siting.sizing import Connect, SitingProblem
from hkgis.siting.spots import Spots, bed_rise
from hkgis.siting.trials import LIMIT_WORDS, Limit, by_shape, mounts, power_taken, rule_checks
from hkgis.siting.units import Mount, Unit
from hkgis.turbines import Design

DRY_GROUND, HUB_HEIGHT, SPACING = "dry ground", "hub height", "spacing"
_TYPED = 0.01  # m, and a share of the spacing. What a person types is rounded by this much.


@dataclass(frozen=True)
class OwnSite:
    """A point that is to hold one of `designs`.

    `hub` is in metres above the bed. It applies only to a design whose hub can be set.
    """

    x: float
    y: float
    designs: tuple[Design, ...]
    hub: float | None = None
    name: str = ""

    def suiting_its_hub(self) -> "OwnSite":
        """With only the designs whose hub can be set, if a hub is given and there are any."""
        free = tuple(design for design in self.designs if design.hub_is_free)
        return replace(self, designs=free) if self.hub and free else self

    @property
    def hub_goes_unused(self) -> bool:
        return self.hub is not None and not any(
            design.hub_is_free or design.limits.hub_height == self.hub for design in self.designs
        )


def units_at(
    problem: SitingProblem, spots: Spots, sites: Sequence[OwnSite], connect: Connect | None
) -> tuple[Unit, ...]:
    """At each site, the unit with the lowest ranking LCOE among those that break the fewest rules.

    `spots` are the sites', and `problem` has all their designs. Where no unit gains any energy, it
    is the cheapest.
    """
    water, conditions, every = spots.water, problem.conditions, np.arange(len(sites))
    in_water, given = problem.losses.in_water(conditions), np.array([s.hub for s in sites], float)
    best: dict[int, tuple[tuple[float, ...], Unit]] = {}
    for indices in by_shape(problem.designs):
        alike = [problem.designs[index] for index in indices]
        checks = rule_checks(spots, alike, problem.rules, problem.currents)[0]
        rise = bed_rise(problem.currents, spots.xy, spots.across, alike[0].sweep.width)
        rise = np.nan_to_num(rise, posinf=0)
        for usual in mounts(alike[0], spots, every, rise):
            mount = _with_hubs(usual, given)
            solved, share = mount.rotor_speed(water), confidence(mount, water, in_water)
            speed = mount.running_speed(solved, water, conditions)
            for index, design in zip(indices, alike, strict=True):
                taken = power_taken(design, solved, water, mount)
                greedy = (taken > problem.currents.friction_power[:, None]).any(axis=0)
                broken = (~checks).sum(axis=0) + greedy + _hub_misfits(mount, spots.low_depth)
                made: Floats = problem.kwh_per_watt @ design.power(speed)
                lost = made - problem.net_kwh(design, speed, water)
                cost = problem.unit_cost(index, mount, water) + problem.costs[index, 1]
                made, cost = connect(design, every, made, cost) if connect else (made, cost)
                worth = (share * (made - lost) / np.maximum(cost, 1e-9)).clip(0)
                for at, site in enumerate(sites):
                    order = worth[at] == 0, broken[at], -worth[at], cost[at]
                    if (at not in best or order < best[at][0]) and design in site.designs:
                        hub = None if mount.hub is None else float(np.asarray(mount.hub)[at])
                        unit = Unit(design, site.x, site.y, hub, float(rise[at]), site.name)
                        best[at] = order, unit
    return tuple(best[at][1] for at in range(len(sites)))


def _with_hubs(mount: Mount, given: Floats) -> Mount:
    """A hub that was `given` stays, unless its rotor would be in the bed."""
    if mount.hub is None or not mount.design.hub_is_free:
        return mount
    chosen, lowest = np.maximum(mount.hub, mount.lowest_hub), mount.sweep.height / 2
    return replace(mount, hub=np.where(np.isnan(given), chosen, np.maximum(given, lowest)))


def _hub_misfits(mount: Mount, low_depth: Floats) -> Bools:
    """Whether the rotor is too near the bed, or too near the surface at low water."""
    if mount.hub is None or not mount.design.hub_is_free:
        return np.zeros(len(low_depth), bool)
    highest = np.maximum(low_depth - mount.design.clearance.cover, mount.lowest_hub)
    return np.asarray((mount.hub < mount.lowest_hub - _TYPED) | (mount.hub > highest + _TYPED))


def broken_rules(
    problem: SitingProblem, spots: Spots, units: Sequence[Unit], kwh: Floats, net_kwh: Floats
) -> list[tuple[str, ...]]:
    """The rules that each unit breaks, given its entry in `spots` and its energy."""
    limits = np.zeros((len(LIMIT_WORDS), len(units)), bool)
    hubs, taken = np.zeros(len(units), bool), np.zeros(spots.water.depth.shape)
    for design in dict.fromkeys(unit.design for unit in units):
        checks = rule_checks(spots, [design], problem.rules, problem.currents)[0]
        for at in (at for at, unit in enumerate(units) if unit.design == design):
            mount, water = units[at].mount, spots.water.take(np.array([at]))
            limits[: len(checks), at] = ~checks[:, at]
            hubs[at] = _hub_misfits(mount, spots.low_depth[[at]])[0]
            taken[:, [at]] = power_taken(design, mount.rotor_speed(water), water, mount)
    wet = spots.water.flood()[0] > 0
    close, crowded = _among_neighbours(problem, spots, units, wet)
    # That check also fails where the water is too shallow.
    limits[Limit.RAPIDS] &= ~limits[Limit.TOO_SHALLOW]
    limits[Limit.BLOCKAGE] |= crowded
    # The river's head is shared, so all the running units break this rule together.
    too_much = taken.sum(axis=1) > problem.currents.friction_power
    limits[Limit.TOO_LITTLE_HEAD] = taken[too_much].any(axis=0)
    limits[Limit.NEVER_RUNS] = (kwh == 0) & ~limits[Limit.TOO_SLOW]
    limits[Limit.DAM_LOSES_MORE] = (kwh > 0) & (net_kwh <= 0)
    # On dry ground the rules about the water say nothing more.
    limits[np.arange(len(limits)) != Limit.EXCLUDED] &= wet
    words = np.array([DRY_GROUND, *LIMIT_WORDS, HUB_HEIGHT, SPACING])
    return [tuple(words[own].tolist()) for own in np.vstack([~wet, limits, hubs & wet, close]).T]


def _among_neighbours(
    problem: SitingProblem, spots: Spots, units: Sequence[Unit], wet: Bools
) -> tuple[Bools, Bools]:
    """Which units stand too close to another, and which in a section that is blocked too much."""
    close, crowded = np.zeros((2, len(units)), bool)
    # Along and across have a meaning only where the design flow moves.
    moving = np.flatnonzero(wet & spots.across.any(axis=1))
    if len(moving):
        rules, slack = problem.rules, 1 - _TYPED
        along, across = slack * rules.spacing_along, slack * rules.spacing_across
        eased = replace(problem, rules=replace(rules, spacing_along=along, spacing_across=across))
        clash, crowding = neighbour_rules(
            eased, spots, moving, tuple(units[at] for at in moving.tolist())
        )
        close[moving] = (clash & ~np.eye(len(moving), dtype=bool)).any(axis=1)
        crowded[moving] = crowding.sum(axis=1) > 1
    return close, crowded
