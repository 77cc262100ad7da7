"""From a finer surface to the nodes of a mesh, and from nodes to rasters."""

from collections.abc import Callable

import numpy as np

from hkgis.arrays import Floats
from hkgis.grid import Grid, Raster
from hkgis.mesh.triangles import Mesh

# Divisions of each edge: a triangle is sampled at the centres of sixteen smaller ones.
_DIVISIONS = 4
_MOST_PIXELS = 8e6
_BATCH = 50_000  # Triangles, to bound the memory.


def volume_keeping_values(mesh: Mesh, surface: Callable[[Floats], Floats]) -> Floats:
    """Heights at the nodes that enclose the same volume as `surface`, a function of points.

    A node that lands on a steep bank would tilt its whole triangle, and so take up to a cell off
    each side of every section. Instead each triangle moves its corners toward its lowest or highest
    point until its mean is right, and each node takes the mean of the heights that its triangles
    give it. A plane is unchanged, and no node goes beyond the heights about it.
    """
    corners = surface(mesh.nodes)[mesh.face_nodes]
    batches = np.array_split(mesh.nodes[mesh.face_nodes], 1 + len(corners) // _BATCH)
    inside = np.concatenate([surface((_sample_weights() @ xy).reshape(-1, 2)) for xy in batches])
    inside = inside.reshape(len(corners), -1)
    heights = np.hstack([corners, inside])
    linear, true = corners.mean(axis=1), inside.mean(axis=1)
    limit = np.where(true < linear, heights.min(axis=1), heights.max(axis=1))
    part = np.divide(true - linear, limit - linear, out=np.zeros(len(true)), where=limit != linear)
    asked = corners + part.clip(0, 1)[:, None] * (limit[:, None] - corners)
    nodes, areas = mesh.face_nodes.ravel(), np.repeat(mesh.face_areas, 3)
    return np.bincount(nodes, areas * asked.ravel()) / np.bincount(nodes, areas)


def _sample_weights() -> Floats:
    """Barycentric coordinates of the small triangles' centres, upright and then inverted."""
    steps = [
        (i + offset, j + offset)
        for offset, count in ((1 / 3, _DIVISIONS), (2 / 3, _DIVISIONS - 1))
        for i in range(count)
        for j in range(count - i)
    ]
    first_two = np.array(steps) / _DIVISIONS
    return np.column_stack([first_two, 1 - first_two.sum(axis=1)])


def on_grid(mesh: Mesh, *nodal: Floats) -> list[Raster]:
    """Nodal values as rasters, about twice as fine as the mesh."""
    finest = np.sqrt(np.ptp(mesh.nodes, axis=0).prod() / _MOST_PIXELS)
    grid = Grid.covering(mesh.outline.bounds, float(f"{max(mesh.typical_edge / 2, finest):.2g}"))
    inside = grid.mask(mesh.outline)
    layers = np.full((len(nodal), *grid.shape), np.nan, np.float32)
    layers[:, inside] = mesh.interpolate(np.column_stack(nodal), grid.centres(inside)).T
    return [Raster(grid, values) for values in layers]
