"""Straight legs of cable: how much of each lies in water and in exclusions, and what it costs."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats, Ints
from hkgis.compiled import inline, kernel

# Weights are in metres of the more expensive ground. Any way round weighs less than one crossing of
# an exclusion's edge, and a crossing that cannot be avoided is made at nearly a right angle.
CROSSING = 1e7
_PER_EXCLUDED_M = 20.0
_PER_LEG = 1e-6  # Of two equal routes, the one with fewer bends.


class Ground(NamedTuple):
    """The `edges_of` the water and the exclusions, and the weight of a metre of land and water."""

    shore: Floats
    fences: Floats
    land: float
    water: float


def edges_of(area: BaseGeometry) -> Floats:
    """Rows of (x, y, next x, next y), each with the area on its left."""
    parts = [part for part in shapely.get_parts(area) if isinstance(part, shapely.Polygon)]
    rings = shapely.get_rings([shapely.geometry.polygon.orient(part) for part in parts] or [None])
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    return np.hstack([xy[:-1], xy[1:]])[ring[:-1] == ring[1:]]


@inline
def _inside(edges: Floats, x: float, y: float, dx: float, dy: float) -> tuple[float, int]:
    """The share of a leg that is inside an area, and how often it crosses the area's edge."""
    share, crossings = 0.0, 0
    for edge in range(len(edges)):
        px, py = edges[edge, 0] - x, edges[edge, 1] - y
        qx, qy = edges[edge, 2] - x, edges[edge, 3] - y
        first, second = dx * py - dy * px, dx * qy - dy * qx
        if (first > 0) != (second > 0):
            at = (px * qy - py * qx) / (second - first)
            # The line leaves the area where the edge passes from its right to its left.
            share += (1.0 if second > 0 else -1.0) * min(max(at, 0.0), 1.0)
            crossings += 0 < at < 1
    return min(max(share, 0.0), 1.0), crossings


@inline
def _leg(ground: Ground, start: Floats, end: Floats, most: float) -> tuple[float, float]:
    """Weight, and length in water. The sum is left unfinished once it is over `most`."""
    x, y, dx, dy = start[0], start[1], end[0] - start[0], end[1] - start[1]
    length = np.sqrt(dx * dx + dy * dy)
    excluded, crossings = _inside(ground.fences, x, y, dx, dy)
    weight = _PER_LEG + CROSSING * crossings + _PER_EXCLUDED_M * excluded * length
    if weight > most:
        return weight, 0.0
    wet = length * _inside(ground.shore, x, y, dx, dy)[0]
    return weight + ground.water * wet + ground.land * (length - wet), wet


@kernel
def measure_legs(ground: Ground, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """The weight of each leg, and its length in water."""
    weight, wet = np.empty(len(starts)), np.empty(len(starts))
    for leg in range(len(starts)):
        weight[leg], wet[leg] = _leg(ground, starts[leg], ends[leg], np.inf)
    return weight, wet


@kernel
def first_stops(ground: Ground, xy: Floats, nodes: Floats, onward: Floats) -> Ints:
    """For each point in the water, the node with the least weight to it and `onward` from it."""
    stops, stop = np.zeros(len(xy), np.int64), 0
    for point in range(len(xy)):
        best = onward[stop] + _leg(ground, xy[point], nodes[stop], np.inf)[0]
        for node in range(len(nodes)):
            dx, dy = nodes[node, 0] - xy[point, 0], nodes[node, 1] - xy[point, 1]
            left = best - onward[node]
            # A leg that is made cheaper by running over land passes a node on the shore.
            if left > 0 and ground.water**2 * (dx * dx + dy * dy) < left * left:
                weight = onward[node] + _leg(ground, xy[point], nodes[node], left)[0]
                if weight < best:
                    best, stop = weight, node
        stops[point] = stop
    return stops


def weights_between(ground: Ground, starts: Floats, ends: Floats) -> Floats:
    """The weight (starts, ends) of each straight leg."""
    legs = np.repeat(starts, len(ends), axis=0), np.tile(ends, (len(starts), 1))
    return measure_legs(ground, *legs)[0].reshape(len(starts), len(ends))


def weights_among(ground: Ground, xy: Floats) -> Floats:
    first, second = np.triu_indices(len(xy), 1)
    weights = np.zeros((len(xy), len(xy)))
    weights[first, second] = measure_legs(ground, xy[first], xy[second])[0]
    return weights + weights.T
