"""The water at one discharge, carried to others without solving again."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.economics import Assumption
from hkgis.river.stretches import Stretches

_RISES = np.r_[np.linspace(-3, 0, 61), np.geomspace(0.05, 20, 40)]  # In mean depths.
_FLOOD_CATCH_UP = 1.3  # Shallows that their neighbours drag along gain no faster than this.
_AS_DEEP = 0.9
_TRICKLE = 1e-6  # Of the flow shown.
OTHER_FLOWS = Assumption(
    "Other discharges",
    "between the same banks, at the level of each stretch's rating and a backwater curve",
    "Manning's law",
)


@dataclass(frozen=True, eq=False)
class ShownFlow:
    """`depth` (m) and `speed` (m/s) at places, at the flow shown, and the `stretch` of each."""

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
        """Those places in four groups by speed, the fastest first.

        A quarter stands for what a survey would find: the very fastest place is where the guessed
        bed errs most.
        """
        order = rows[np.argsort(-self.speed[rows], kind="stable")]
        return np.array_split(order, min(4, len(rows)))

    def open_quarters(self, rows: Ints, is_open: Bools) -> Iterator[tuple[Ints, Ints]]:
        """Each quarter that exclusions leave, with the open places that stand for it.

        Of one that is partly excluded, those must be as fast as its mean and about as deep. So an
        exclusion only takes sites away, and never makes a better one.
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
    """(2, stretches, rises): what each carries at each rise, and its area, over those shown.

    A stretch where no `water` is mapped has a flat bed.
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


def backwater(stretches: Stretches, discharge: Floats) -> StretchLevels:
    """At `discharge` (stretches, flows), in m³/s.

    At low water the shallows hold the level up in the narrows above them, which then run slower
    than their own rating says; so the level is stepped upstream.
    """
    return _backwater(stretches, discharge.shape[1], np.asarray(discharge, float).tobytes())


@lru_cache(maxsize=8)  # Every square and village by one gauge asks for the same flows.
def _backwater(stretches: Stretches, count: int, discharges: bytes) -> StretchLevels:
    discharge = np.frombuffer(discharges).reshape(-1, count)
    rated, areas = ratings(stretches) if stretches.ratings is None else stretches.ratings
    ratio = np.maximum(discharge / stretches.discharge[:, None], _TRICKLE)
    rise, (drawn, area) = np.zeros(ratio.shape), np.ones((2, *ratio.shape))
    fall, flows = stretches.slope * np.diff(stretches.edges), np.arange(ratio.shape[1])
    below = None  # The rise at the lower end of the stretch.
    for k in range(len(fall) - 1, -1, -1):
        if not stretches.is_estimated[k]:
            below = None
            continue
        # Discharge to this power is nearly straight in the level.
        rises, straight = _RISES * stretches.depth[k], rated[k] ** 0.6
        normal = np.interp(ratio[k] ** 0.6, straight, rises)
        if below is None:
            below = normal
        miss = rises - fall[k] * ((ratio[k, :, None] / rated[k]) ** 2 - 1) - below[:, None]
        after = np.clip((miss < 0).sum(axis=1), 1, len(rises) - 1)
        low, high = miss[flows, after - 1], miss[flows, after]
        found = rises[after - 1] + np.diff(rises)[after - 1] * np.clip(low / (low - high), 0, 1)
        below = rise[k] = np.clip(found, np.minimum(below, normal), np.maximum(below, normal))
        drawn[k] = ratio[k] / np.interp(rise[k], rises, straight) ** (5 / 3)
        area[k] = np.interp(rise[k], rises, areas[k])
    return StretchLevels(rise, drawn, area * (stretches.width * stretches.depth)[:, None])
