"""Many possible outcomes of a plant, and the power that each gives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from hkgis.arrays import GOLDEN, Floats
from hkgis.hydrology import Conditions
from hkgis.plant import TurbineArray


@dataclass(frozen=True, eq=False)
class Draws:
    """Log factors on what the units meet. Each default is the plant as it was planned.

    `speed` and `depth` are (flows, units, draws). `roughness`, `all_speeds`, `performance` and
    `profile`, which changes the speed at the rotors but not the depth mean, are (draws,).
    `dam` (flows, draws) is a plain factor on what a dam upstream loses.
    `movable` units get their places after a survey, which can avoid water that is too fast.
    """

    count: int
    speed: Floats | None = None
    depth: Floats | None = None
    roughness: Floats | float = 0.0
    all_speeds: Floats | float = 0.0
    performance: Floats | float = 0.0
    dam: Floats | float = 1.0
    profile: Floats | float = 0.0
    movable: bool = False


def log_deviation(spread: float) -> float:
    return float(np.sqrt(np.log1p(spread**2)))


def normals(count: int, rng: np.random.Generator) -> Floats:
    """Standard normals, one from each equal slice of probability."""
    return ndtri((rng.permutation(count) + 0.5) / count)


def normals_beside(values: Floats) -> Floats:
    """Standard normals that are spread evenly over the ranks of `values`.

    The percentiles of a product of the two then have far less noise than with random pairs.
    """
    places = (values.argsort(kind="stable").argsort() * GOLDEN % 1).argsort().argsort()
    return ndtri((places + 0.5) / len(values))


def lognormal(spread: float, count: int, rng: np.random.Generator) -> Floats:
    """Factors with median 1 and that relative deviation."""
    return np.exp(log_deviation(spread) * normals(count, rng))


def powers(array: TurbineArray, conditions: Conditions, draws: Draws) -> Iterator[Floats]:
    """Each unit's net W (conditions, draws). The units keep their places and their wakes."""
    operation = array.operation
    losses = array.basis.settings.losses
    # A weaker rotor needs faster water for the same power; its generator's rating stays.
    as_speed = np.exp(np.divide(draws.performance, 3))
    for index, unit in enumerate(array.units):
        water, mount = operation.water.take(np.full(draws.count, index)), unit.mount
        rotor = operation.free_speed[:, [index]]
        if draws.speed is not None and draws.depth is not None:
            depth = water.depth * np.exp(draws.depth[:, index])
            if unit.hub is not None and unit.design.hub_is_free:
                # A fixed hub is set on site, at its planned depth under water if the bed allows.
                hub = np.maximum(unit.hub + (depth - water.depth)[0], mount.lowest_hub)
                mount = replace(mount, hub=hub)
            speed = water.speed * np.exp(draws.speed[:, index])
            manning = water.manning * np.exp(draws.roughness)
            water = replace(water, depth=depth, speed=speed, manning=manning)
            rotor = mount.rotor_speed(water)
        faster = np.exp(draws.all_speeds)
        depth, speed = water.during(conditions)
        met = conditions.blend @ (rotor * operation.kept[:, [index]])
        met = met * (faster * as_speed * np.exp(draws.profile))
        if draws.movable:
            planned = conditions.blend @ (operation.free_speed * operation.kept)[:, [index]]
            met = np.minimum(met, np.maximum(planned, unit.design.cut_out))
        met = met * mount.fits(depth, speed * faster)
        power = unit.design.power(met)
        if water.dam_loss is not None:
            # The head lost per newton is proportional to the speed, and a weak rotor has the same
            # thrust.
            of_speed = water.speed / np.maximum(operation.water.speed[:, [index]], 1e-9)
            factor = draws.dam * of_speed * faster / as_speed**2
            water = replace(water, dam_loss=water.dam_loss * factor)
            power = losses.net_power(power, water.lost_at_dam(unit.design, met, conditions))
        yield power
