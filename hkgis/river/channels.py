"""The channels of a river, with the distance along the river at every point of every arm.

A line of equal distance crosses all the arms. So a braided river is cut as easily as a single
channel.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats, Ints
from hkgis.mesh import Mesh
from hkgis.reach import Reach, edge_on, polygons


@dataclass(frozen=True, eq=False)
class Part:
    """The water between two lines across the river, and its `share` (0 to 1) of the discharge.

    `inflows` are the shares of that discharge that enter by each inlet.
    """

    reach: Reach
    share: float
    inflows: Floats


@dataclass(frozen=True, eq=False)
class Channels:
    """Triangles from bank to bank, and `along` (m downstream) at their nodes."""

    mesh: Mesh
    along: Floats

    @cached_property
    def gradient(self) -> Floats:
        """The size of the gradient of `along` on each face.

        It is the speed of an ideal flow there, divided by its speed in the main channel.
        """
        return np.hypot(*face_gradients(self.mesh, self.along).T)

    def part(self, faces: Bools) -> "Channels":
        used, face_nodes = np.unique(self.mesh.face_nodes[faces], return_inverse=True)
        return Channels(Mesh(self.mesh.nodes[used], face_nodes.reshape(-1, 3)), self.along[used])

    def around(self, start: float, end: float) -> "Channels":
        """The faces that lie at least partly between two distances (m)."""
        return self.part((self._span[1] > start) & (self._span[0] < end))

    def water(self, start: float, end: float) -> BaseGeometry:
        """The water between two distances (m) along the river."""
        pieces = self._clipped(start, end)[0]
        try:
            whole = shapely.coverage_union_all(pieces)
        except shapely.errors.GEOSException:
            whole = shapely.union_all(shapely.make_valid(pieces))
        return shapely.MultiPolygon(polygons(shapely.make_valid(whole)))

    def width(self, start: float, end: float) -> float:
        """The mean width between two distances (m), in the metres of the map."""
        pieces, faces = self._clipped(start, end)
        return float(shapely.area(pieces) @ self.gradient[faces] / (end - start))

    def section(self, along: float) -> tuple[list[LineString], Floats]:
        """The line across each arm at a distance (m), and each arm's share of an ideal flow."""
        faces = np.flatnonzero((self._span[0] < along) & (self._span[1] >= along))
        sides = np.sort(self.mesh.face_nodes[faces][:, [[0, 1], [1, 2], [2, 0]]], axis=2)
        is_below = self.along[sides] < along
        crossed = sides[is_below[..., 0] != is_below[..., 1]]
        points = self._crossing(crossed[:, 0], crossed[:, 1], along)
        segments = shapely.linestrings(points.reshape(-1, 2, 2))
        lines = list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(segments))))
        if not lines:
            return [], np.empty(0)
        middles = shapely.centroid(segments)
        arm = np.argmin([shapely.distance(line, middles) for line in lines], axis=0)
        flow = np.bincount(arm, shapely.length(segments) * self.gradient[faces], len(lines))
        return lines, flow / flow.sum()

    def parts_between(self, start: float, end: float) -> list[Part]:
        """The water from `start` to `end` (m): one part, unless an island is longer than that."""
        sections, parts = [self.section(along) for along in (start, end)], []
        for outline in polygons(self.water(start, end)):
            ends, flows = [], []
            for lines, shares in sections:
                edges = [edge_on(outline, line) for line in lines]
                ends.append(tuple(edge for edge in edges if edge.length > 0))
                flows.append(shares[shapely.length(edges) > 0])
            if all(ends):
                share = float(flows[0].sum() + flows[1].sum()) / 2
                parts.append(Part(Reach(outline, *ends), share, flows[0] / flows[0].sum()))
        return parts

    @cached_property
    def _span(self) -> tuple[Floats, Floats]:
        corners = self.along[self.mesh.face_nodes]
        return corners.min(axis=1), corners.max(axis=1)

    def _crossing(self, first: Ints, second: Ints, along: float) -> Floats:
        """Where `along` lies on edges. Their nodes are sorted, so two faces share the point."""
        share = (along - self.along[first]) / (self.along[second] - self.along[first])
        nodes = self.mesh.nodes
        return nodes[first] + share[..., None] * (nodes[second] - nodes[first])

    def _clipped(self, start: float, end: float) -> tuple[np.ndarray, Ints]:
        """The part of each face that lies between two distances, and those faces."""
        faces = np.flatnonzero((self._span[1] > start) & (self._span[0] < end))
        corner = self.mesh.face_nodes[faces]
        following = np.roll(corner, -1, axis=1)
        here, there = self.along[corner], self.along[following]
        ends = np.minimum(corner, following), np.maximum(corner, following)
        with np.errstate(divide="ignore", invalid="ignore"):
            cuts = np.stack([self._crossing(*ends, level) for level in (start, end)], axis=2)
        is_cut = np.stack([(here - level) * (there - level) < 0 for level in (start, end)], axis=2)
        falls = there < here
        cuts[falls], is_cut[falls] = cuts[falls, ::-1], is_cut[falls, ::-1]
        points = np.concatenate([self.mesh.nodes[corner][:, :, None], cuts], axis=2)
        kept = np.concatenate([((here >= start) & (here <= end))[:, :, None], is_cut], axis=2)
        rings = shapely.linearrings(points[kept], indices=np.nonzero(kept)[0])
        return shapely.polygons(rings), faces


def face_gradients(mesh: Mesh, nodal: Floats) -> Floats:
    """The gradient (faces, 2) of values at the nodes."""
    return np.einsum("fcd,fc->fd", mesh.shape_gradients()[1], nodal[mesh.face_nodes])
