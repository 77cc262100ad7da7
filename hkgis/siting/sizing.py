"""The design and hub height that make the cheapest energy at each spot."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.hydrology import Conditions
from hkgis.siting.currents import Currents, PointFlow
from hkgis.siting.losses import Losses
from hkgis.siting.mooring import mooring_factor
from hkgis.siting.rules import Rules
from hkgis.siting.spots import Spots
from hkgis.siting.trials import Limit, Trial, Trials, try_designs
from hkgis.siting.units import Mount, Unit
from hkgis.turbines import Design

# Takes a design, its spots, and its yearly energy and cost there; gives both with their cables.
Connect = Callable[[Design, Ints, Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class SitingProblem:
    """The river, its years, the rules and losses, and the designs to choose among.

    `costs` (designs, 2) are spread over the years: for each unit, and once for a plant.
    `moorings` (designs,) is the part of a unit's that grows in deep or fast water.
    """

    currents: Currents
    conditions: Conditions
    rules: Rules
    losses: Losses
    designs: Sequence[Design]
    costs: Floats
    moorings: Floats | None = None

    def unit_cost(self, index: int, mount: Mount, water: PointFlow) -> Floats:
        """The yearly cost of a unit of design `index` at each point, moored there."""
        return moored_cost(self.costs, self.moorings, index, mooring_factor(mount, water))

    @cached_property
    def kwh_per_watt(self) -> Floats:
        """What a watt made in each condition delivers in a year."""
        return self.losses.kwh_per_watt(self.conditions).sum(axis=0)

    def net_kwh(self, design: Design, speed: Floats, water: PointFlow) -> Floats:
        """A year's energy at each point, minus a dam's loss, from the speed in each condition."""
        lost = water.lost_at_dam(design, speed, self.conditions)
        return self.kwh_per_watt @ self.losses.net_power(design.power(speed), lost)


@dataclass(frozen=True, eq=False)
class BestUnits:
    """The best single unit at each spot. Where `limit` is not NONE there is none.

    `choice` indexes the designs, and `hub` is NaN for a floating unit. `by_design` (designs, 2)
    holds each design's lowest LCOE anywhere, and its energy there. Units are compared by
    `cautious_lcoe`, the ranking LCOE, which counts only the share of their energy that is their
    `confidence`.

    Below a dam, costs and `by_design` are of the net energy, and a spot needs a unit that gains.
    `dam_loss_share` is the dam's loss divided by `aep_kwh`; where no unit gains, it is the least of
    any.
    """

    designs: Sequence[Design]
    spots: Spots
    limit: Ints
    choice: Ints
    hub: Floats
    rise: Floats
    aep_kwh: Floats
    lcoe: Floats
    by_design: Floats
    confidence: Floats
    dam_loss_share: Floats

    @property
    def cautious_lcoe(self) -> Floats:
        return self.lcoe / self.confidence

    @property
    def viable(self) -> Ints:
        return np.flatnonzero(self.choice >= 0)

    def unit(self, spot: int) -> Unit:
        x, y = self.spots.xy[spot].tolist()
        hub = None if np.isnan(self.hub[spot]) else float(self.hub[spot])
        return Unit(self.designs[self.choice[spot]], x, y, hub, float(self.rise[spot]))

    def groups(self, spots: Ints) -> Iterator[tuple[Ints, Design, Mount]]:
        """`spots` by design: their places in `spots`, the design and their mounts."""
        for choice in np.unique(self.choice[spots]):
            places = np.flatnonzero(self.choice[spots] == choice)
            design, chosen = self.designs[choice], spots[places]
            hub = None if design.follows_surface else self.hub[chosen]
            yield places, design, Mount(design, hub, self.rise[chosen])


@dataclass(frozen=True, eq=False)
class Sizing(BestUnits):
    """The best units of a reach."""

    problem: SitingProblem


def size_spots(
    problem: SitingProblem,
    spots: Spots,
    extra_cost: Floats | float = 0.0,
    connect: Connect | None = None,
) -> Sizing:
    """Find the best design and hub height at every spot, by trying all of them.

    `extra_cost` (money per year) is each spot's own cost, in the money of the problem's `costs`.
    """
    given = problem.conditions, problem.rules, problem.losses, problem.currents
    trials = try_designs(problem.designs, spots, *given)
    best = best_units(trials, problem.designs, problem.costs, problem.moorings, connect, extra_cost)
    return Sizing(**vars(best), problem=problem)


def best_units(
    trials: Trials,
    designs: Sequence[Design],
    costs: Floats,
    moorings: Floats | None,
    connect: Connect | None = None,
    extra_cost: Floats | float = 0.0,
) -> BestUnits:
    """The cheapest of the `trials`, at `costs` and `moorings` as a `SitingProblem` has them."""
    count = len(trials.limit)
    hub, rise, aep_kwh, lcoe, share = np.full((5, count), np.nan)
    by_design, choice = np.full((len(designs), 2), np.nan), np.full(count, -1)
    found = choice, hub, rise, aep_kwh, lcoe, by_design, np.ones(count), share
    best = BestUnits(designs, trials.spots, trials.limit.copy(), *found)
    for trial in trials.each:
        extra = np.broadcast_to(extra_cost, count)[trial.spots]
        lost = np.zeros(trial.aep_kwh.shape) if trial.dam_loss_kwh is None else trial.dam_loss_kwh
        for index, energy, loss in zip(trial.designs, trial.aep_kwh, lost, strict=True):
            cost = moored_cost(costs, moorings, index, trial.mooring) + costs[index, 1] + extra
            if connect:
                energy, cost = connect(designs[index], trial.spots, energy, cost)
            _keep_cheaper(best, index, trial, energy, loss, cost)
    best.limit[(choice < 0) & np.isfinite(share)] = Limit.DAM_LOSES_MORE
    return best


def moored_cost(costs: Floats, moorings: Floats | None, index: int, factor: Floats) -> Floats:
    """The yearly cost of a unit of design `index`, with that `factor` on its mooring."""
    return costs[index, 0] + (0.0 if moorings is None else moorings[index]) * (factor - 1)


def _keep_cheaper(
    best: BestUnits, index: int, trial: Trial, energy: Floats, loss: Floats, cost: Floats
) -> None:
    net, share = energy - loss, loss / np.where(energy > 0, energy, np.nan)
    known, is_open = best.dam_loss_share[trial.spots], best.choice[trial.spots] < 0
    best.dam_loss_share[trial.spots] = np.where(is_open, np.fmin(known, share), known)
    gains = net > 0
    if not gains.any():
        return
    lcoe = cost / np.where(gains, net, np.nan)
    lowest = np.nanargmin(lcoe)
    if not lcoe[lowest] >= best.by_design[index, 0]:
        best.by_design[index] = lcoe[lowest], net[lowest]
    # Ties go to the earlier design, which is the smaller machine.
    wins = gains & ~(lcoe / trial.confidence >= best.cautious_lcoe[trial.spots] * (1 - 1e-9))
    won, mount = trial.spots[wins], trial.mount
    best.choice[won], best.aep_kwh[won], best.lcoe[won] = index, energy[wins], lcoe[wins]
    best.confidence[won], best.rise[won] = trial.confidence[wins], np.asarray(mount.rise)[wins]
    best.dam_loss_share[won] = share[wins]
    best.hub[won] = np.nan if mount.hub is None else np.asarray(mount.hub)[wins]
