"""A result's cells as triangles, and its values at their nodes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from hkgis.arrays import Bools, Floats, Ints
from hkgis.errors import InputError
from hkgis.mesh import MAX_TRIANGLES, Mesh, split_cells, without_repeats
from hkgis.models.constants import RESULTS
from hkgis.models.files.raw import RawResult, RawStep
from hkgis.notices import Notice

_FLAT = 1e-9  # A share of the median triangle's area.
_NO_DATA = 998.0  # m or m/s, either way from zero: −999 and −9999 stand for a gap.


@dataclass(frozen=True, eq=False)
class Water:
    """At the nodes. Where they are dry, `depth` and `velocity` are 0."""

    level: Floats
    depth: Floats
    bed: Floats
    velocity: Floats


@dataclass(frozen=True, eq=False)
class Triangles:
    """`spread` (nodes, values) has the weight of each of the file's values at each node.

    `corner` is the node of the file that each stands on or beside. `cell_area` is the area that a
    value stands for.
    """

    mesh: Mesh
    spread: sparse.csr_array
    corner: Ints
    cell_area: Floats
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, raw: RawResult, step: RawStep, path: Path) -> "Triangles":
        """The triangles.

        If the mesh is in pieces, the one in which most water moves at this `step`.
        """
        cells, count = without_repeats(raw.cells), len(raw.nodes)
        if step.on_cells:
            nodes, faces, spread, corner, areas = _with_centres(raw.nodes, cells)
        else:
            nodes, faces, corner = raw.nodes, split_cells(raw.nodes, cells), np.arange(count)
            spread, areas = sparse.eye_array(count, format="csr"), None
        signed = Mesh(nodes, faces).face_areas
        faces = np.where(signed[:, None] < 0, faces[:, ::-1], faces)
        faces = faces[np.abs(signed) > _FLAT * np.median(np.abs(signed))]
        if not len(faces):
            raise InputError(f"{path} has no cell with an area.")
        moving = spread @ (_depth(step) * np.hypot(*np.nan_to_num(step.velocity).T))
        kept, pieces = main_piece(faces, moving * Mesh(nodes, faces).node_areas)
        is_used = np.bincount(kept.ravel(), minlength=len(nodes)) > 0
        mesh = Mesh(nodes[is_used], (np.cumsum(is_used) - 1)[kept])
        message = (
            f"The mesh of {path} is in {pieces} separate pieces. Only the one in which most water "
            f"moves is used, with {len(kept) / len(faces):.0%} of the cells."
        )
        spread, warnings = spread[is_used], (Notice("model_in_pieces", message),) * (pieces > 1)
        area = mesh.node_areas if areas is None else _mean(spread, areas, np.ones(len(areas)))
        return cls(mesh, spread, corner[is_used], area, warnings)

    def at_nodes(self, values: Floats, known: Bools) -> Floats:
        """NaN where no value is `known`."""
        return _mean(self.spread, values, known & np.isfinite(values))

    def water(self, step: RawStep) -> Water:
        """A corner takes the mean depth and flow of its cells, and the level of the wet ones."""
        depth = _depth(step)
        level = self.at_nodes(step.level, depth > 0)
        velocity = np.column_stack([_mean(self.spread, u, depth) for u in step.velocity.T])
        ground = self.at_nodes(step.bed, step.bed > -_NO_DATA)
        depth = self.at_nodes(depth, np.ones(len(depth), bool))
        bed = np.where(depth > 0, level - depth, ground)
        if not step.on_cells:  # A dry node's level may continue the river's surface.
            level = np.where(depth > 0, level, self.at_nodes(step.level, step.level > -_NO_DATA))
        return Water(level, depth, bed, np.nan_to_num(velocity))


def continued(mesh: Mesh, water: Water) -> Water:
    """With the surface extended under the banks, so that it meets them where it should.

    Ground of unknown height is put just above the nearest water.
    """
    wet = water.depth > 0
    lacks = ~wet & ~(water.level < water.bed - RESULTS.film)
    if not lacks.any():
        return water
    shore = mesh.face_nodes[~wet[mesh.face_nodes].all(axis=1)].ravel()
    shore = np.unique(shore[wet[shore]])
    beside = water.level[shore[KDTree(mesh.nodes[shore]).query(mesh.nodes[lacks])[1]]]
    level, bed = water.level.copy(), water.bed.copy()
    bed[lacks] = np.where(np.isfinite(bed[lacks]), bed[lacks], beside + RESULTS.film)
    level[lacks] = np.minimum(beside, bed[lacks])
    return Water(level, water.depth, bed, water.velocity)


def main_piece(faces: Ints, weights: Floats) -> tuple[Ints, int]:
    """The joined `faces` whose nodes have the most weight, and the number of pieces."""
    count, ends = len(weights), (faces[:, :2].ravel(), faces[:, 1:].ravel())
    links = sparse.coo_array((np.ones(len(ends[0]), bool), ends), (count, count))
    piece = connected_components(links, directed=False)[1]
    present = np.flatnonzero(np.bincount(piece[faces[:, 0]]))
    best = present[np.bincount(piece, weights)[present].argmax()]
    return faces[piece[faces[:, 0]] == best], len(present)


def _depth(step: RawStep) -> Floats:
    known = (step.level > -_NO_DATA) & (np.abs(step.velocity).max(axis=1) < _NO_DATA)
    film = RESULTS.film * (step.discharge is None)
    return np.where(known & (step.depth > film) & (step.depth < _NO_DATA), step.depth, 0.0)


def _mean(spread: sparse.csr_array, values: Floats, weights: Floats | Bools) -> Floats:
    total = spread @ weights.astype(float)
    sums = spread @ (np.where(weights > 0, values, 0) * weights)
    return np.divide(sums, total, np.full(len(total), np.nan), where=total > 0)


def _with_centres(
    nodes: Floats, cells: Ints
) -> tuple[Floats, Ints, sparse.csr_array, Ints, Floats]:
    """Nodes, triangles, spread, each node's corner, and the cells' areas.

    A node at the centre of each cell keeps the cell's own value. A cell gets none if its centre
    does not see all its sides, or if the mesh is so fine that they would make too many triangles.
    """
    cell, place = np.nonzero(cells >= 0)
    counts = np.bincount(cell, minlength=len(cells))
    start, end = cells[cell, place], cells[cell, (place + 1) % counts[cell]]
    sums = np.column_stack([np.bincount(cell, x[start], len(cells)) for x in nodes.T])
    centres = sums / np.maximum(counts, 1)[:, None]
    out, on = nodes[start] - centres[cell], nodes[end] - centres[cell]
    fan = (out[:, 0] * on[:, 1] - out[:, 1] * on[:, 0]) / 2
    areas = np.bincount(cell, fan, len(cells))
    is_hidden = fan * np.sign(areas[cell]) <= 1e-3 * np.abs(areas[cell])
    centred = (np.bincount(cell, is_hidden, len(cells)) == 0) & (len(cell) <= MAX_TRIANGLES)
    number, own = len(nodes) + np.cumsum(centred) - 1, np.flatnonzero(centred)
    fans = np.c_[start, end, number[cell]][centred[cell]]
    weights = np.r_[1 / np.maximum(np.hypot(*out.T), 1e-9), np.ones(len(own))]
    shape = len(nodes) + len(own), len(cells)
    spread = sparse.csr_array((weights, (np.r_[start, number[own]], np.r_[cell, own])), shape)
    faces = np.vstack([fans, split_cells(nodes, cells[~centred])])
    corner = np.r_[np.arange(len(nodes)), cells[own, 0]]
    return np.vstack([nodes, centres[own]]), faces, spread, corner, np.abs(areas)
