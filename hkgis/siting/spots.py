"""What lies around each spot at low water: banks, open ends, exclusions and the section."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from hkgis.arrays import Floats, Ints
from hkgis.hydrology import Conditions
from hkgis.siting.currents import Currents, PointFlow
from hkgis.siting.rules import Rules

_WIDEST_UNIT = 200.0  # m; a gap larger than this need not be measured.
# These points represent a stretch of bank when the distance to it is measured.
_POINTS_PER_EDGE = 9


@dataclass(frozen=True, eq=False)
class Spots:
    """Points that might hold a turbine. Each array has one entry a point; lengths are in metres.

    `low_depth` is the depth that turbines are sized for, at `low_discharge` (m³/s) or at the
    `design` flow (see `checked_flow`) if that is shallower.
    `across` is the unit vector to the left of the flow.
    `section_area` (m²) and `section_reach` (left and right) describe the water across the point.
    `end_gap` is the distance beyond the margin of the nearest open end.
    """

    xy: Floats
    water: PointFlow
    design: int
    low_discharge: float
    low_depth: Floats
    across: Floats
    section_area: Floats
    section_reach: Floats
    bank_gap: Floats
    end_gap: Floats
    exclusion_gap: Floats


def measure_spots(currents: Currents, conditions: Conditions, xy: Floats, rules: Rules) -> Spots:
    """Measure the depths, sections and distances that the rules need, at the points `xy` (m)."""
    levels = currents.level[:, currents.depth[currents.design] > 0].mean(axis=1)
    blend = low_water(levels, currents.design, conditions, rules.low_water_exceedance)
    water, across = currents.at(xy), currents.across(xy)
    level = np.minimum(blend @ currents.level, currents.level[currents.design])
    wet = (blend @ currents.depth > 0) & (currents.depth[currents.design] > 0)
    above_bed = np.where(wet, level - currents.bed, np.minimum(level - currents.bed, 0))
    area, reach = currents.tracer.sections(above_bed, xy, across)
    design = checked_flow(currents.design, currents.discharge, blend, currents.met)
    return Spots(
        xy=xy,
        water=water,
        design=design,
        low_discharge=float(blend @ currents.discharge),
        low_depth=np.minimum(blend @ water.depth, water.depth[design]),
        across=across,
        section_area=area,
        section_reach=reach,
        bank_gap=KDTree(_waters_edge(currents, above_bed)).query(xy)[0],
        end_gap=_end_gap(currents, xy, rules),
        exclusion_gap=_exclusion_gap(xy, rules),
    )


def low_water(levels: Floats, design: int, conditions: Conditions, exceedance: float) -> Floats:
    """The blend of flows whose level is exceeded for that share of the flowing time."""
    flowing = conditions.blend.any(axis=1) & (conditions.weight > 0)
    if not flowing.any():
        return np.eye(len(levels))[design]
    blends, weights = conditions.depth_blend[flowing], conditions.weight[flowing]
    order = np.argsort(blends @ levels, kind="stable")
    below = np.cumsum(weights[order]) / weights.sum()
    return blends[order[np.searchsorted(below[:-1], 1 - exceedance)]]


def checked_flow(design: int, discharge: Floats, low: Floats, met: Floats | None) -> int:
    """The solved flow in which a unit must fit.

    It is the design flow, unless the river is that low only while the units are out. Then it is
    the next above the blend `low`.
    """
    if met is None or discharge[design] >= (met @ discharge).min() * (1 - 1e-9):
        return design
    return int(np.flatnonzero(low)[-1])


def bed_rise(currents: Currents, xy: Floats, across: Floats, width: float | Floats) -> Floats:
    """How far the bed under a unit of `width` stands above the bed at its centre, at most."""
    shares = np.array([0, -0.5, -0.25, 0.25, 0.5])[:, None, None]
    points = xy + shares * np.reshape(width, (-1, 1)) * across
    bed = currents.mesh.interpolate(currents.bed, points.reshape(-1, 2)).reshape(len(shares), -1)
    return np.nan_to_num(bed.max(axis=0) - bed[0], nan=np.inf)


def _waters_edge(currents: Currents, above_bed: Floats) -> Floats:
    """Points along the shore: where the surface meets the bed, and the mesh's closed boundary."""
    mesh = currents.mesh
    count = len(mesh.nodes)
    open_keys = np.sort(np.vstack([np.empty((0, 2), int), *currents.open_ends]), axis=1) @ [
        count,
        1,
    ]
    closed = ~np.isin(np.sort(mesh.boundary_edges, axis=1) @ [count, 1], open_keys)
    wet = above_bed[mesh.face_nodes] > 0
    shore = mesh.face_nodes[wet.any(axis=1) & ~wet.all(axis=1)]
    sides = shore[:, [[0, 1], [1, 2], [2, 0]]]
    # Exactly two sides of each such triangle run from wet to dry.
    crossed = sides[(above_bed[sides[..., 0]] > 0) != (above_bed[sides[..., 1]] > 0)]
    first, second = above_bed[crossed.T]
    start, end = mesh.nodes[crossed.T]
    crossings = start + (first / (first - second))[:, None] * (end - start)
    walls = mesh.nodes[mesh.boundary_edges[closed]]
    return _points_along(np.concatenate([walls, crossings.reshape(-1, 2, 2)]))


def _points_along(segments: Floats) -> Floats:
    shares = np.linspace(0, 1, _POINTS_PER_EDGE)[:, None, None]
    return (segments[:, 0] + shares * (segments[:, 1] - segments[:, 0])).reshape(-1, 2)


def _end_gap(currents: Currents, xy: Floats, rules: Rules) -> Floats:
    nodes, ends = currents.mesh.nodes, currents.open_ends
    trees = [KDTree(_points_along(nodes[edges])) for edges in ends]
    inlets = len(currents.problems[0].inlets)
    # Another model's water may enter or leave at a point within its mesh.
    length = max(
        (out.query(inlet.data)[0].min() for inlet in trees[:inlets] for out in trees[inlets:]),
        default=np.ptp(nodes, axis=0).max(),
    )
    widths = np.array([_wet_width(currents, edges) for edges in ends])
    # The assumed spread of the inflow affects the river further than an outlet's level does.
    widths[:inlets] *= 2
    usual = np.minimum(widths, length / 5)
    margins = usual if rules.end_distance is None else np.full(len(ends), rules.end_distance)
    gaps = [
        tree.query(xy, distance_upper_bound=margin + _WIDEST_UNIT)[0] - margin
        for tree, margin in zip(trees, margins, strict=True)
    ]
    return np.min([np.full(len(xy), np.inf), *gaps], axis=0)


def _wet_width(currents: Currents, edges: Ints) -> float:
    wet = (currents.depth[currents.design][edges] > 0).mean(axis=1)
    return float(wet @ np.linalg.norm(np.subtract(*currents.mesh.nodes[edges.T]), axis=1))


def _exclusion_gap(xy: Floats, rules: Rules) -> Floats:
    gaps = np.full(len(xy), np.inf)
    if rules.exclude is not None:
        tree = shapely.STRtree(shapely.get_parts(rules.exclude))
        (points, _), distances = tree.query_nearest(
            shapely.points(xy), return_distance=True, all_matches=False
        )
        gaps[points] = distances
    return gaps
