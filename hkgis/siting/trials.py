"""Where each design fits, how it can be mounted, and what it would make. Prices play no part."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.hydrology import Conditions
from hkgis.siting.caution import confidence
from hkgis.siting.currents import Currents, PointFlow
from hkgis.siting.losses import Losses
from hkgis.siting.mooring import mooring_factor, usual_depth
from hkgis.siting.rules import LEAST_DEPTH, Rules
from hkgis.siting.spots import Spots, bed_rise
from hkgis.siting.units import ROUNDING, Mount, rotor_size
from hkgis.turbines import Design, Limits, Sweep, rotor_power


class Limit(IntEnum):
    """What keeps turbines from a spot, in the order of checking."""

    TOO_SHALLOW = 0
    TOO_SLOW = 1
    RAPIDS = 2
    NEAR_AN_OPEN_END = 3
    EXCLUDED = 4
    DISTANCE_FROM_THE_BANK = 5
    BLOCKAGE = 6
    TOO_LITTLE_HEAD = 7
    NEVER_RUNS = 8
    DAM_LOSES_MORE = 9
    NONE = 10


LIMIT_WORDS = np.array([limit.name.lower().replace("_", " ") for limit in Limit])


@dataclass(frozen=True, eq=False)
class Trial:
    """The `designs` of one shape, by index, on one `mount` at the `spots` where it is allowed.

    `aep_kwh` is (designs, spots), and 0 where a unit would take more than the river loses.
    `mooring` is each spot's factor on the mooring's cost, and `confidence` the share of its energy
    that counts in the ranking LCOE. `dam_loss_kwh` is like `aep_kwh`, if a dam lies upstream.
    """

    designs: list[int]
    spots: Ints
    mount: Mount
    aep_kwh: Floats
    mooring: Floats
    confidence: Floats
    dam_loss_kwh: Floats | None = None


@dataclass(frozen=True, eq=False)
class Trials:
    """Every trial at some `spots`. `limit` is what stops the one that comes nearest to running."""

    spots: Spots
    limit: Ints
    each: list[Trial]


def try_designs(
    designs: Sequence[Design],
    spots: Spots,
    conditions: Conditions,
    rules: Rules,
    losses: Losses,
    currents: Currents | None,
) -> Trials:
    """With no `currents`, the bed under a unit is level and the river has head enough."""
    trials = Trials(spots, np.zeros(len(spots.xy), int), [])
    kwh_per_watt = losses.kwh_per_watt(conditions).sum(axis=0)
    working = losses.working_hours(conditions).sum(axis=0) / 1000
    in_water = losses.in_water(conditions)
    for indices in by_shape(designs):
        own = [designs[index] for index in indices]
        chosen, rise = _screen(trials, own, rules, currents)
        water = spots.water.take(chosen)
        for mount in mounts(own[0], spots, chosen, rise):
            solved = mount.rotor_speed(water)
            speed = mount.running_speed(solved, water, conditions)
            energy = np.array([kwh_per_watt @ design.power(speed) for design in own])
            modest: Bools = np.ones(energy.shape, bool)
            if currents:
                taken = np.array([power_taken(design, solved, water, mount) for design in own])
                modest = np.asarray((taken <= currents.friction_power[:, None]).all(axis=1))
            energy *= modest
            reached = np.where(energy > 0, Limit.NONE, Limit.TOO_LITTLE_HEAD + modest.astype(int))
            trials.limit[chosen] = np.maximum(trials.limit[chosen], reached.max(axis=0))
            lost = None
            if water.dam_loss is not None:
                lost = np.array([working @ water.lost_at_dam(d, speed, conditions) for d in own])
            factors = mooring_factor(mount, water), confidence(mount, water, in_water)
            trials.each.append(Trial(indices, chosen, mount, energy, *factors, lost))
    return trials


def by_shape(designs: Sequence[Design]) -> list[list[int]]:
    """Their indices, in groups that the rules and the water cannot tell apart."""
    alike: dict[tuple[Sweep, str, Limits], list[int]] = {}
    for index, design in enumerate(designs):
        alike.setdefault((design.sweep, design.mounting, design.limits), []).append(index)
    return list(alike.values())


def power_taken(design: Design, rotor_speed: Floats, water: PointFlow, mount: Mount) -> Floats:
    """What a unit takes out of the flow, W: its own power, and what mixing its wake costs."""
    by_thrust = rotor_power(design.sweep.area, rotor_speed, design.thrust_coefficient(rotor_speed))
    is_met = True if water.met is None else water.met.sum(axis=0)[:, None] > 0
    runs = mount.fits(water.depth, water.speed) & is_met
    return np.maximum(by_thrust, design.power(rotor_speed)) * runs


def _screen(
    trials: Trials, designs: list[Design], rules: Rules, currents: Currents | None
) -> tuple[Ints, Floats]:
    """The spots where the rules allow rotors of this shape, and the bed's rise under them."""
    checks, rise = rule_checks(trials.spots, designs, rules, currents)
    passed = np.logical_and.accumulate(checks, axis=0)
    np.maximum(trials.limit, passed.sum(axis=0), out=trials.limit)
    chosen = np.flatnonzero(passed[-1])
    return chosen, rise[chosen]


def rule_checks(
    spots: Spots, designs: list[Design], rules: Rules, currents: Currents | None
) -> tuple[Bools, Floats]:
    """Whether each spot passes each `Limit` up to blockage (limits, spots), and the bed's rise."""
    sweep = designs[0].sweep
    needed = max(designs[0].clearance.sizing_depth, LEAST_DEPTH) - ROUNDING
    rise = np.zeros(len(spots.xy))
    if currents:
        deep = np.flatnonzero(spots.low_depth >= needed)
        rise[deep] = bed_rise(currents, spots.xy[deep], spots.across[deep], sweep.width)
    depth, speed = (v[spots.design] for v in (spots.water.depth, spots.water.speed))
    # A rotor near the surface meets water up to a quarter faster than the depth mean.
    slowest = min(design.cut_in for design in designs) / 1.25
    checks = (
        spots.low_depth - np.nan_to_num(rise, posinf=0) >= needed,
        spots.water.flood()[1] >= slowest,
        Mount(designs[0], None, 0.0).fits(depth, speed),
        spots.end_gap >= sweep.width / 2,
        spots.exclusion_gap > sweep.width / 2,
        _suits_bank(designs[0], spots, rules) & np.isfinite(rise),
        sweep.frontal_area <= rules.max_blockage * spots.section_area,
    )
    return np.array(checks), rise


def _suits_bank(design: Design, spots: Spots, rules: Rules) -> Bools:
    gap = spots.bank_gap - design.sweep.width / 2
    if design.mounting == "bank":
        return (gap >= 0) & (spots.bank_gap <= rules.bank_reach)
    return gap >= (rotor_size(design.sweep) if rules.bank_distance is None else rules.bank_distance)


def mounts(design: Design, spots: Spots, chosen: Ints, rise: Floats) -> Iterator[Mount]:
    """A higher hub meets faster water, but stops sooner as the river falls, and costs more."""
    if len(chosen) == 0:
        return
    afloat = Mount(design, None, rise)
    if design.follows_surface:
        yield afloat
        return
    if design.limits.hub_height:
        yield Mount(design, np.full(len(chosen), design.limits.hub_height), rise)
        return
    cover = design.clearance.cover
    highest = spots.low_depth[chosen] - cover
    never_dry = spots.water.take(chosen).while_in_water()[0].min(axis=0) - cover
    lowest = np.clip(never_dry, afloat.lowest_hub, highest)
    short = np.clip(usual_depth(design.sweep) / 2, afloat.lowest_hub, lowest)
    if design.mounting == "bed" and (short < lowest - ROUNDING).any():
        yield Mount(design, short, rise)
    for share in (0, 0.5, 1) if (lowest < highest - ROUNDING).any() else (1,):
        yield Mount(design, lowest + share * (highest - lowest), rise)
