"""The flow patterns of the reaches, joined into one map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats, Map
from hkgis.bathymetry import FASTEST_PLACE
from hkgis.notices import Notice
from hkgis.river.cutting import RiverReach, cell_size, cut_river
from hkgis.river.layout import River
from hkgis.river.other_flows import ShownFlow, stretch_levels
from hkgis.river.screening import ReachPattern, screen_reach

NOT_SOLVED = "its reach could not be solved"


@dataclass(frozen=True, eq=False)
class Screening:
    """Depth and speed all over a `river`: its `water`, in squares of side `cell` (m).

    `xy` (m) are the squares' centres, and `along` (m) their distances along the river.
    """

    river: River
    xy: Floats
    along: Floats
    water: ShownFlow
    cell: float
    reaches: int = 0
    triangles: int = 0
    warnings: tuple[Notice, ...] = ()

    def at_flows(self, water: ShownFlow, discharge: Floats) -> tuple[Floats, Floats]:
        """Depth and speed (flows, places) at `discharge` (stretches, flows), in m³/s."""
        rise, drawn, _ = (
            values[water.stretch].T for values in stretch_levels(self.river.stretches, discharge)
        )
        depth, speed = water.risen(rise, self.river.stretches)
        return depth, speed * drawn


def screen_river(river: River, *, reach_length: float | None = None, map: Map = map) -> Screening:
    """Depth (m) and speed (m/s) all over a river.

    The river is cut into reaches of `reach_length` (m), by default sixty widths. `map` solves them,
    and may be a parallel map.
    """
    reaches = cut_river(river.course, river.stretches, river.manning, reach_length)
    return join_reaches(river, reaches, list(map(screen_reach, reaches)))


def join_reaches(
    river: River, reaches: Sequence[RiverReach], patterns: Sequence[ReachPattern]
) -> Screening:
    """Each pattern is scaled to its stretches' own depth and discharge, so no seam shows."""
    stretches, warnings = river.stretches, []
    failed = np.zeros(len(stretches.depth), bool)
    for reach, pattern in zip(reaches, patterns, strict=True):
        if pattern.failure:
            failed |= (stretches.middle > reach.own[0]) & (stretches.middle < reach.own[1])
            warnings.append(_failure(river, reach, pattern.failure))
    reasons = (
        why or (NOT_SOLVED if lost else None)
        for why, lost in zip(stretches.reason, failed, strict=True)
    )
    stretches = replace(
        stretches, depth=np.where(failed, np.nan, stretches.depth), reason=tuple(reasons)
    )

    xy, along, depth, flow = (
        np.concatenate([getattr(pattern, name) for pattern in (ReachPattern(), *patterns)])
        for name in ("xy", "along", "depth", "flow")
    )
    stretch = stretches.index_at(along)
    kept = stretches.is_estimated[stretch]
    xy, along, depth, flow = (column[kept] for column in (xy, along, depth, flow))
    stretch = stretch[kept]
    speed = flow
    if kept.any():
        mapped, row, counts = np.unique(stretch, return_inverse=True, return_counts=True)

        def blended(values: Floats) -> Floats:
            return np.interp(along, stretches.middle[mapped], values)

        # Scaled reach by reach, since neighbours were solved at different discharges and slopes.
        factor = stretches.depth[mapped] * counts / np.bincount(row, depth)
        owner = np.searchsorted([reach.own[1] for reach in reaches], stretches.middle[mapped])
        for index in np.unique(owner):
            rows, cells = owner == index, owner[row] == index
            depth[cells] *= np.interp(along[cells], stretches.middle[mapped][rows], factor[rows])
        speed = flow * blended(stretches.discharge[mapped]) / depth
        speed = np.minimum(speed, FASTEST_PLACE * blended(stretches.speed[mapped]))
    water = ShownFlow(depth, speed, stretch)
    return Screening(
        replace(river, stretches=stretches).mapped(water),
        xy,
        along,
        water,
        cell_size(river.course),
        len(reaches),
        sum(pattern.triangles for pattern in patterns),
        tuple(warnings),
    )


def _failure(river: River, reach: RiverReach, why: str) -> Notice:
    x, y = river.course.point_at(float(np.mean(reach.own))).tolist()
    start, end = np.divide(reach.own, 1000)
    message = (
        f"The reach from km {start:,.1f} to km {end:,.1f}, around ({x:.0f}, {y:.0f}), could not be "
        "solved, and has no estimate."
    )
    return Notice("reach_not_solved", message, "warning", (x, y), cause=why)
