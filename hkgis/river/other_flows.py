"""Scaling depth and speed from one discharge to others, without solving the flow again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.bathymetry import SPEED_GROUPS
from hkgis.economics import Assumption
from hkgis.hydrology import FASTEST_SHOAL, RiseClues, RiseCurve
from hkgis.river.stretches import Stretches
from hkgis.units import GRAVITY

_RISES = np.r_[np.linspace(-3, 0, 61), np.geomspace(0.05, 20, 40)]  # In mean depths.
_FLOOD_CATCH_UP = 1.3  # Limits how much shallow water speeds up in a flood.
_AS_DEEP = 0.9
_TRICKLE = 1e-6  # Of the flow at which the outline was mapped.
_AROUND = 5.0  # Widths upstream and downstream whose level rises together, as in one reach.
OTHER_FLOWS = Assumption(
    "Other discharges",
    "between the same banks, at a level that moves as in gauged rivers, or as gaugings show",
    "field measurements of the USGS",
)


@dataclass(frozen=True, eq=False)
class ShownFlow:
    """`depth` (m) and `speed` (m/s) at places, and the `stretch` of each.

    They are for the flow shown: the discharge at which the river has its mapped outline.
    """

    depth: Floats
    speed: Floats
    stretch: Ints

    def __getitem__(self, rows: Ints | Bools) -> "ShownFlow":
        return ShownFlow(self.depth[rows], self.speed[rows], self.stretch[rows])

    def risen(self, rise: Floats, stretches: Stretches) -> tuple[Floats, Floats]:
        """Depth and speed when the level is `rise` (m) higher and the slope the same.

        By Manning's law, each place's speed goes with its own depth to the power 2/3.
        """
        depth = np.maximum(self.depth + rise, 0)
        own = self.speed / self.depth ** (2 / 3)
        usual = (stretches.speed / stretches.depth ** (2 / 3))[self.stretch]
        gain = np.where(rise > 0, np.minimum(own, _FLOOD_CATCH_UP * usual), own)
        return depth, np.maximum(self.speed + gain * (depth ** (2 / 3) - self.depth ** (2 / 3)), 0)

    def by_stretch(self) -> list[Ints]:
        """The places of each stretch that has any."""
        order = np.argsort(self.stretch, kind="stable")
        return [*np.split(order, np.unique(self.stretch[order], return_index=True)[1])[1:]]

    def quarters(self, rows: Ints) -> list[Ints]:
        """Those places in four groups by speed, the fastest first."""
        order = rows[np.argsort(-self.speed[rows], kind="stable")]
        return np.array_split(order, min(SPEED_GROUPS, len(rows)))

    def open_quarters(self, rows: Ints, is_open: Bools) -> Iterator[tuple[Ints, Ints]]:
        """Each quarter that is not wholly excluded, with its places that are still allowed.

        In a partly excluded quarter, those places must be as fast as its mean, and about as deep.
        So an exclusion can remove a site, but can never create a better one.
        """
        free = rows[is_open[rows]]
        for quarter in self.quarters(rows):
            is_as_good = self.speed[free] >= self.speed[quarter].mean()
            is_as_good &= self.depth[free] >= _AS_DEEP * self.depth[quarter].mean()
            if len(places := quarter if is_open[quarter].all() else free[is_as_good]):
                yield quarter, places

    def means(self, groups: list[Ints]) -> "ShownFlow":
        """One place for each group, in the stretch of its middle."""
        depth, speed = (np.array([v[g].mean() for g in groups]) for v in (self.depth, self.speed))
        middles = [np.sort(self.stretch[group])[(len(group) - 1) // 2] for group in groups]
        return ShownFlow(depth, speed, np.array(middles, int))

    def probable_sites(self) -> "ShownFlow":
        """For each stretch that has any water, the mean of its fastest quarter."""
        return self.means([self.quarters(rows)[0] for rows in self.by_stretch()])


class StretchLevels(NamedTuple):
    """The level's `rise` (m), the factor on speed that its new slope gives, and the section's
    `area` (m²). Each is (stretches, flows)."""

    rise: Floats
    drawn: Floats
    area: Floats


def ratings(stretches: Stretches, water: ShownFlow | None = None) -> Floats:
    """Each stretch's discharge and area at each rise of level: (2, stretches, rises).

    Both are ratios to their values at the flow shown. A stretch with no mapped `water` has a flat
    bed.
    """
    count = len(stretches.depth)
    flat = np.maximum(1 + _RISES, 0) ** np.array([5 / 3, 1])[:, None, None]
    sums = np.zeros((2, count, len(_RISES)))
    for column, rise in enumerate(_RISES if water else ()):
        assert water
        depth, speed = water.risen(rise * stretches.depth[water.stretch], stretches)
        sums[..., column] = [np.bincount(water.stretch, v, count) for v in (depth * speed, depth)]
    shown = sums[..., _RISES == 0]
    return np.where(shown > 0, sums / np.maximum(shown, 1e-12), flat).clip(_TRICKLE)


def rise_curves(
    stretches: Stretches, clues: Callable[[float, float], RiseClues], water: ShownFlow | None = None
) -> tuple[RiseCurve | None, ...]:
    """How the level rises with discharge, for each stretch that has an estimate.

    `clues` gives the gaugings for a distance (m) along the river and the width (m) there.
    """
    middle, known = stretches.middle, stretches.is_estimated
    surface = np.diff(stretches.edges) * stretches.width
    depths = [depth[None] for depth in stretches.depth]
    for rows in water.by_stretch() if water else ():
        assert water
        depths[water.stretch[rows[0]]] = water.depth[rows]

    def around(own: int) -> RiseCurve:
        near = np.flatnonzero(
            known & (np.abs(middle - middle[own]) <= _AROUND * stretches.width[own])
        )
        volume, counts = (surface * stretches.depth)[near], [len(depths[k]) for k in near]
        speed = float(np.average(stretches.speed[near], weights=volume))
        sample = (
            np.concatenate([depths[k] for k in near]),
            np.repeat(surface[near] / counts, counts),
        )
        curve = RiseCurve.natural(float(stretches.discharge[own]), speed, *sample)
        return clues(middle[own], stretches.width[own]).applied_to(curve)

    return tuple(around(own) if known[own] else None for own in range(len(middle)))


def stretch_levels(stretches: Stretches, discharge: Floats) -> StretchLevels:
    """Each stretch's rise of level and its area, at `discharge` (stretches, flows) in m³/s."""
    return _levels(stretches, discharge.shape[1], np.asarray(discharge, float).tobytes())


@lru_cache(maxsize=8)  # All the squares and villages near one gauge ask for the same flows.
def _levels(stretches: Stretches, count: int, discharges: bytes) -> StretchLevels:
    discharge = np.frombuffer(discharges).reshape(-1, count)
    assert stretches.ratings is not None
    rated, areas = stretches.ratings
    ratio = np.maximum(discharge / stretches.discharge[:, None], _TRICKLE)
    rise, (drawn, area) = np.zeros(ratio.shape), np.ones((2, *ratio.shape))
    froude = stretches.speed / np.sqrt(GRAVITY * stretches.depth)
    # Of the area: below this, the stretch would be a rapid.
    least = (ratio * np.minimum(froude / FASTEST_SHOAL, 1)[:, None]) ** (2 / 3)
    for k, curve in enumerate(stretches.curves):
        if curve:
            rises = _RISES * stretches.depth[k]
            rise[k] = np.maximum(curve.rise(discharge[k]), np.interp(least[k], areas[k], rises))
            # Discharge to this power is nearly linear in the level.
            drawn[k] = ratio[k] / np.interp(rise[k], rises, rated[k] ** 0.6) ** (5 / 3)
            area[k] = np.interp(rise[k], rises, areas[k])
    return StretchLevels(rise, drawn, area * (stretches.width * stretches.depth)[:, None])
