"""A triangle mesh and its geometry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats, Ints
from hkgis.mesh.locate import locate


@dataclass(frozen=True, eq=False)
class Mesh:
    """A triangle mesh: `nodes` (n, 2) in metres, and counter-clockwise `face_nodes` (m, 3)."""

    nodes: Floats
    face_nodes: Ints

    @cached_property
    def face_areas(self) -> Floats:
        a, b, c = self.nodes[self.face_nodes.T]
        return 0.5 * ((b - a)[:, 0] * (c - a)[:, 1] - (b - a)[:, 1] * (c - a)[:, 0])

    @cached_property
    def node_areas(self) -> Floats:
        """A third of the area of the faces around each node."""
        thirds = np.repeat(self.face_areas / 3, 3)
        return np.bincount(self.face_nodes.ravel(), thirds, len(self.nodes)).astype(float)

    @cached_property
    def boundary_edges(self) -> Ints:
        """Node pairs (k, 2) along the boundary, each with the mesh on its left."""
        edges = self.face_nodes[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2).astype(np.int64)
        keys = np.minimum(*edges.T) * len(self.nodes) + np.maximum(*edges.T)
        _, first, uses = np.unique(keys, return_index=True, return_counts=True)
        return edges[first[uses == 1]]

    @cached_property
    def outline(self) -> BaseGeometry:
        """The area that the mesh covers, islands left out."""
        edges = shapely.multilinestrings(shapely.linestrings(self.nodes[self.boundary_edges]))
        return shapely.build_area(edges)

    @property
    def typical_edge(self) -> float:
        """The edge of an equilateral triangle of the median area, in metres."""
        return float(np.sqrt(np.median(self.face_areas) * 4 / np.sqrt(3)))

    def shape_gradients(self) -> tuple[Floats, Floats]:
        """Face areas, and the gradient (faces, corners, 2) of the plane that is 1 at a corner and
        0 at the others."""
        corners = self.nodes[self.face_nodes]
        opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
        # Slivers between points in line on a bank have almost no area.
        areas = np.maximum(self.face_areas, 1e-6 * np.median(self.face_areas))
        return areas, opposite[:, :, ::-1] * [-1, 1] / (2 * areas[:, None, None])

    def smallest_angles(self) -> Floats:
        """Each face's smallest angle, in degrees."""
        corners = self.nodes[self.face_nodes]
        sides = np.sort(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2), axis=1)
        sine = 2 * self.face_areas / (sides[:, 1] * sides[:, 2])
        return np.degrees(np.arcsin(np.clip(sine, 0, 1)))

    def interpolator(self, xy: Floats) -> sparse.csr_array:
        """The matrix that takes nodal values to points. Off the mesh, a row is empty."""
        faces, weights = locate(self.nodes, self.face_nodes, xy)
        found = faces >= 0
        starts = np.r_[0, np.cumsum(3 * found)]
        entries = (weights[found].ravel(), self.face_nodes[faces[found]].ravel(), starts)
        return sparse.csr_array(entries, shape=(len(xy), len(self.nodes)))

    def interpolate(self, values: Floats, xy: Floats) -> Floats:
        """Nodal `values` (n, ...) at points; NaN off the mesh."""
        matrix = self.interpolator(xy)
        result = matrix @ np.asarray(values, float)
        result[np.diff(matrix.indptr) == 0] = np.nan
        return result
