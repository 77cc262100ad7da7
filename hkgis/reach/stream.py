"""Coordinates along and across a river, from the streamlines of an ideal flow through it.

Offsets from a centreline fold over in tight bends and jump at forks. A stream function does
neither: it runs from 0 on the right bank to 1 on the left, and is constant round each island.
Distance along is the field whose gradient best fits the flow's direction, as in the heat
method of Crane, Weischedel and Wardetzky (2013).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import cKDTree

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.mesh import Mesh
from hkgis.mesh.delaunay import delaunay, joined
from hkgis.reach.outline import Reach

_NODES_ACROSS = 14
_MOST_NODES = 30_000
_ON_END = 0.01  # m


@dataclass(frozen=True, eq=False)
class Shores:
    """Points on the outline, ring by ring. `bank` numbers each bank and island; −1 is an end."""

    xy: Floats
    rings: list[Floats]
    bank: Ints
    stream: Floats  # The stream function of each bank; NaN for an island, where the solve finds it.


@dataclass(frozen=True, eq=False)
class Stream:
    """`values` (n, 2), distance along and stream function, and their `slopes` (n, 2, 2)."""

    nodes: Floats
    values: Floats
    slopes: Floats

    def at(self, xy: Floats) -> Floats:
        """Both fields at points, extended smoothly past the banks."""
        distance, near = self._tree.query(xy, k=4)
        # Weights fall to zero at the last neighbour, so the result has no steps.
        weight = (1 / (distance[:, :3] + 1e-9) - 1 / (distance[:, 3:] + 1e-9)) + 1e-12
        near = near[:, :3]
        offset = xy[:, None] - self.nodes[near]
        guesses = self.values[near] + np.einsum("nkfd,nkd->nkf", self.slopes[near], offset)
        return np.einsum("nk,nkf->nf", weight / weight.sum(axis=1, keepdims=True), guesses)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.nodes)


def node_spacing(reach: Reach) -> float:
    return max(reach.mean_width / _NODES_ACROSS, float(np.sqrt(reach.outline.area / _MOST_NODES)))


def trace_shores(reach: Reach, spacing: float) -> Shores:
    """Walk round the outline. The stream function steps by each end's share of the width."""
    outline = shapely.orient_polygons(reach.outline.segmentize(spacing))
    rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(outline)]
    outer = rings[0]
    middles = shapely.points((outer + np.roll(outer, -1, axis=0)) / 2)
    lengths = np.linalg.norm(np.roll(outer, -1, axis=0) - outer, axis=1)
    step = np.zeros(len(outer))
    for sign, ends in ((-1, reach.inlets), (1, reach.outlets)):
        on_end = shapely.dwithin(shapely.union_all(ends), middles, _ON_END) & (step == 0)
        if not on_end.any():
            raise InputError("The inlets and outlets must lie on the outer edge of the reach.")
        step[on_end] = sign * lengths[on_end] / lengths[on_end].sum()
    is_bank = step == 0
    starts = is_bank & ~np.roll(is_bank, 1)
    if starts.sum() < 2:
        raise InputError("The inlet and the outlet touch: there must be a bank on either side.")
    number = (np.cumsum(starts) - 1) % starts.sum()
    stream = (np.cumsum(step) - step)[starts]
    banks = [np.where(is_bank | np.roll(is_bank, 1), number, -1)]
    banks += [np.full(len(ring), len(stream) + i) for i, ring in enumerate(rings[1:])]
    levels = np.r_[stream - stream.min(), np.full(len(rings) - 1, np.nan)]
    return Shores(np.vstack(rings), rings, np.concatenate(banks), levels)


def solve_stream(reach: Reach, shores: Shores, spacing: float) -> tuple[Stream, Floats]:
    """The two fields, and the stream function on every bank and island."""
    mesh, index = _triangulate(reach, shores, spacing)
    nodes, faces = mesh.nodes, mesh.face_nodes
    areas, shapes = mesh.shape_gradients()
    where, size = (np.repeat(np.arange(len(faces)), 3), faces.ravel()), (len(faces), len(nodes))
    dx, dy = (sparse.csr_array((shapes[..., axis].ravel(), where), size) for axis in (0, 1))
    weigh = sparse.diags_array(areas)
    stiffness = (dx.T @ weigh @ dx + dy.T @ weigh @ dy).tocsr()
    bank = np.full(len(nodes), -1)
    bank[index] = shores.bank
    across, on_banks = _stream_function(stiffness, bank, shores.stream)

    flow = np.column_stack([dy @ across, -(dx @ across)])
    speed = np.hypot(*flow.T)
    flow /= (speed + 1e-3 * np.average(speed, weights=areas))[:, None]
    load = dx.T @ (areas * flow[:, 0]) + dy.T @ (areas * flow[:, 1])
    along = spsolve((stiffness + 1e-10 * sparse.eye_array(len(nodes))).tocsc(), load)
    at_inlet = shapely.dwithin(shapely.union_all(reach.inlets), shapely.points(shores.xy), _ON_END)
    along -= np.median(along[index[at_inlet]])

    values = np.column_stack([along, across])
    gather = sparse.csr_array((np.repeat(areas, 3), where), size).T
    slopes = np.stack([gather @ (d @ values) for d in (dx, dy)], axis=2)
    return Stream(nodes, values, slopes / gather.sum(axis=1)[:, None, None]), on_banks


def _stream_function(
    stiffness: sparse.csr_array, bank: Ints, on_banks: Floats
) -> tuple[Floats, Floats]:
    """All the nodes of one bank share one unknown, which leaves no circulation round islands."""
    unknown = np.where(bank >= 0, bank, len(on_banks) + np.cumsum(bank < 0) - 1)
    tie = sparse.csr_array((np.ones(len(bank)), (np.arange(len(bank)), unknown)))
    matrix = (tie.T @ stiffness @ tie).tocsr()
    values = np.full(matrix.shape[0], np.nan)
    values[: len(on_banks)] = on_banks
    free = np.isnan(values)
    inner = matrix[free][:, free] + 1e-12 * sparse.eye_array(free.sum())
    values[free] = spsolve(inner.tocsc(), -matrix[free][:, ~free] @ values[~free])
    return values[unknown], values[: len(on_banks)]


def _triangulate(reach: Reach, shores: Shores, spacing: float) -> tuple[Mesh, Ints]:
    """A mesh, and the node of each shore point (an island may touch a bank at one)."""
    left, bottom, right, top = reach.outline.bounds
    core = reach.outline.buffer(-0.6 * spacing, quad_segs=2)
    shapely.prepare(core)
    rows = []
    for row, y in enumerate(np.arange(bottom, top, 0.866 * spacing)):
        x = np.arange(left + spacing * (row % 2) / 2, right, spacing)
        x = x[shapely.contains_xy(core, x, y)]
        rows.append(np.column_stack([x, np.full(len(x), y)]))
    shore, edges = joined(shores.rings)
    nodes = np.vstack([shore, *rows])
    local = delaunay(nodes - nodes[0], edges)
    return Mesh(local.nodes + nodes[0], local.face_nodes), edges[:, 0]
