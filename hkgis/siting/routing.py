"""The cheapest ways for a cable, over land and water and round exclusions.

A cheapest way is straight except where it meets a bank or an exclusion. So the graph has nodes
along those edges and a straight leg between every two, and its lengths are true ones.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely import LineString

from hkgis.arrays import Bools, Floats, Ints
from hkgis.siting.legs import (
    CROSSING,
    Ground,
    edges_of,
    first_stops,
    measure_legs,
    weights_among,
    weights_between,
)
from hkgis.siting.terrain import CLEAR, CableGround, corners_of

FURTHEST_CONNECTION = 100_000.0  # m from the river. Beyond it, the coordinates must be wrong.
_BANK_NODES, _FENCE_NODES = 300, 150  # Spread evenly, beside those at corners.
_SLIDES = 2.0 ** -np.arange(0, 9)  # The reach of each round of sliding, in node spacings.
_TRIALS = np.array([0, -1, -0.5, 0.5, 1])

Links = dict[int, int]


@dataclass(frozen=True, eq=False)
class CableTree:
    """Straight runs that join units to a connection.

    `xy` holds the connection, then the units, then the bends. Run i leads from point i + 1 to point
    `towards[i]`, which is nearer the connection. `water_m` is each run's length in water.
    """

    xy: Floats
    towards: Ints
    water_m: Floats

    @property
    def runs(self) -> Floats:
        """(runs, 2, 2)"""
        return np.stack([self.xy[1:], self.xy[self.towards]], axis=1)

    @property
    def length_m(self) -> Floats:
        return np.linalg.norm(self.xy[1:] - self.xy[self.towards], axis=1)

    def carries(self, units: int) -> Floats:
        """(runs, units): 1 where the run carries that unit's power."""
        carried = np.zeros((len(self.towards), units))
        for unit in range(units):
            run = unit
            while run >= 0:
                carried[run, unit], run = 1, self.towards[run] - 1
        return carried


class Router:
    """Routes to one `connection`. Only the ratio of the two prices matters."""

    def __init__(
        self, terrain: CableGround, connection: tuple[float, float], land: float, water: float
    ) -> None:
        dearer = max(land, water)
        land, water = (max(price / dearer, 1e-3) if dearer else 1.0 for price in (land, water))
        wet, banks = terrain.shore(1 if land < water else -1)
        fenced, fences = terrain.fences(connection)
        self.ground = Ground(edges_of(wet), edges_of(fenced), land, water)
        self._banks, self._corners = banks if land != water else [], corners_of(fences)
        # Each node but the first lies on an edge, along which it may slide by about `_spacing`.
        self._edges: list[LineString] = []
        self._spacing: list[float] = []
        for lines, count in ((self._banks, _BANK_NODES), (fences, _FENCE_NODES)):
            self._edges += lines
            self._spacing += [sum(line.length for line in lines) / count] * len(lines)
        dense = shapely.segmentize(np.array(self._edges, object), self._spacing)
        xy, edge = shapely.get_coordinates(dense, return_index=True)
        free = ~shapely.contains_xy(fenced, *xy.T)
        self.nodes, self._edge_of = np.vstack([connection, xy[free]]), np.r_[-1, edge[free]]

    @cached_property
    def _weights(self) -> Floats:
        return weights_among(self.ground, self.nodes)

    def to_connection(self, xy: Floats) -> tuple[Floats, Floats]:
        """Metres over land and in water from each of many points in the water."""
        nodes = self.nodes
        onward, before = dijkstra(csr_array(self._weights), indices=0, return_predecessors=True)
        before = before.clip(0)
        lengths = self._lengths(nodes, nodes[before])
        for node in np.argsort(onward):
            lengths[node] += lengths[before[node]]
        stops = first_stops(self.ground, np.ascontiguousarray(xy), nodes, onward)
        land, water = (self._lengths(xy, nodes[stops]) + lengths[stops]).T
        return land, water

    def between(self, xy: Floats) -> Floats:
        """Metres between each two points round the exclusions, taking all ground as water."""
        ground = self.ground._replace(shore=np.zeros((0, 4)), land=1.0, water=1.0)
        weights = weights_among(ground, xy)
        if len(corners := self._corners) and (weights > CROSSING).any():
            legs = weights_between(ground, xy, corners)
            among = dijkstra(csr_array(weights_among(ground, corners)))
            for last, onward in zip(legs.T, among, strict=True):
                np.minimum(weights, np.add.outer((legs + onward).min(axis=1), last), out=weights)
        return weights % CROSSING

    def tree(self, xy: Floats) -> CableTree:
        """The units at `xy` joined to the connection, the nearest first (Takahashi and Matsuyama).

        With one price and no exclusion, that is the shortest tree of straight runs.
        """
        fixed, count = len(self.nodes), len(xy)
        legs = weights_between(self.ground, xy, self.nodes)
        weights = np.block([[self._weights, legs.T], [legs, weights_among(self.ground, xy)]])
        towards = _grown_tree(weights, np.arange(fixed + count) >= fixed)
        points = [*self.nodes, *xy]
        bends = {node: int(self._edge_of[node]) for node in towards if node < fixed}
        self._bend_at_banks(points, towards, bends)
        self._settle(points, towards, bends)
        order = [0, *range(fixed, fixed + count), *bends]
        place = {node: index for index, node in enumerate(order)}
        ends = np.array([place[towards[node]] for node in order[1:]])
        kept = np.array(points)[order]
        return CableTree(kept, ends, self._lengths(kept[1:], kept[ends])[:, 1])

    def _lengths(self, starts: Floats, ends: Floats) -> Floats:
        """Columns of metres over land and in water."""
        wet = measure_legs(self.ground, np.ascontiguousarray(starts), ends)[1]
        return np.column_stack([(np.linalg.norm(ends - starts, axis=1) - wet).clip(0), wet])

    def _bend_at_banks(self, points: list[Floats], towards: Links, bends: Links) -> None:
        """Adds a bend wherever a leg crosses a bank between the nodes."""
        for node, following in list(towards.items()):
            leg = LineString([points[node], points[following]])
            met = shapely.intersection(leg, np.array(self._banks, object))
            xy, bank = shapely.get_coordinates(met, return_index=True)
            along = np.linalg.norm(xy - points[node], axis=1)
            for index in np.argsort(along):
                if CLEAR < along[index] < leg.length - CLEAR:
                    bend = len(points)
                    points.append(xy[index])
                    towards[node], towards[bend], bends[bend] = bend, following, int(bank[index])
                    node = bend

    def _settle(self, points: list[Floats], towards: Links, bends: Links) -> None:
        """Slides each bend along its edge to its cheapest place, and drops those not needed."""
        for reach in _SLIDES:
            for bend, number in list(bends.items()):
                before = [node for node, following in towards.items() if following == bend]
                others = np.array([points[node] for node in (*before, towards[bend])])
                edge, steps = self._edges[number], reach * self._spacing[number] * _TRIALS
                along = edge.project(shapely.Point(points[bend])) + steps
                along = along % edge.length if edge.is_closed else along.clip(0)
                trials = shapely.get_coordinates(shapely.line_interpolate_point(edge, along))
                weights = weights_between(self.ground, trials, others).sum(axis=1)
                points[bend] = trials[weights.argmin()]
                direct = weights_between(self.ground, others[:-1], others[-1:]).sum()
                # A bend that gains nothing yet may gain by a finer step.
                if direct <= weights.min() - (0 if reach == _SLIDES[-1] else CLEAR):
                    towards |= dict.fromkeys(before, towards.pop(bend))
                    del bends[bend]


def _grown_tree(weights: Floats, wanted: Bools) -> Links:
    """For each node of a cheap tree from node 0 to all those `wanted`, the next towards node 0."""
    graph, towards = csr_array(weights), {}
    joined, waiting = [0], wanted.copy()
    nearest, source = weights[0].copy(), np.zeros(len(weights), int)
    bends = ~wanted
    bends[0] = False
    last_leg = weights[wanted].min(axis=0)
    while waiting.any():
        distance, before = nearest, source
        # The search is needed only if a way by a bend could beat the cheapest straight leg.
        if (nearest + last_leg)[bends].min(initial=np.inf) < (straight := nearest[waiting].min()):
            distance, before, _ = dijkstra(
                graph, indices=joined, min_only=True, return_predecessors=True, limit=straight + 1
            )
        path = [int(np.where(waiting, distance, np.inf).argmin())]
        while path[-1] not in joined:
            path.append(int(before[path[-1]]))
        for node, following in pairwise(path):
            towards[node], waiting[node], bends[node] = following, False, False
            joined.append(node)
            source[weights[node] < nearest] = node
            np.minimum(nearest, weights[node], out=nearest)
    return towards
