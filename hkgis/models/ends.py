"""Where a given flow enters and leaves its mesh, and how much it carries."""

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hkgis.arrays import Floats, Ints
from hkgis.mesh import Mesh
from hkgis.models.constants import RESULTS
from hkgis.models.nodal import Water, main_piece
from hkgis.reach import Reach, polygons

_GAP = 2  # In edges. An open end continues across twice this many edges that carry no flow.
_SECTIONS = 9


def boundary_flow(mesh: Mesh, water: Water) -> Floats:
    """What leaves (m³/s) through each boundary edge that belongs to an open end.

    Along a stepped bank, water seems to leave by one edge and come back by the next. So each
    stretch of the boundary counts by its net flow.
    """
    edges = mesh.boundary_edges
    depth, velocity = water.depth[edges], water.velocity[edges]
    # The exact integral of a linear depth times a linear velocity.
    flow = np.einsum("ek,ekd->ed", depth + depth.sum(axis=1, keepdims=True), velocity) / 6
    along = mesh.nodes[edges[:, 1]] - mesh.nodes[edges[:, 0]]
    leaving = flow[:, 0] * along[:, 1] - flow[:, 1] * along[:, 0]
    crosses = np.abs(leaving) > RESULTS.crossing * np.hypot(*flow.T) * np.hypot(*along.T)
    ends = [end for kind in open_ends(mesh, leaving * crosses) for end in kind]
    return leaving * np.isin(np.arange(len(edges)), np.concatenate([[], *ends]))


def open_ends(mesh: Mesh, leaving: Floats) -> tuple[list[Ints], list[Ints]]:
    """The inlets and the outlets, the largest first, as indices of the mesh's boundary edges."""
    edges = mesh.boundary_edges
    rows, shape = np.arange(len(edges)).repeat(2), (len(edges), len(mesh.nodes))
    nodes = sparse.csr_array((np.ones(len(rows)), (rows, edges.ravel())), shape)
    touching = nodes @ nodes.T
    found: list[list[tuple[float, Ints]]] = [[], []]
    for kind, flow in zip(found, (-leaving, leaving), strict=True):
        near = 1.0 * (flow > 0)
        for _ in range(_GAP):
            near = touching @ near
        members = np.flatnonzero(near)
        count, stretch = connected_components(touching[members][:, members], directed=False)
        for number in range(count):
            own = members[stretch == number]
            if flow[own].sum() > flow[own].clip(0).sum() / 2:
                kind.append((flow[own].sum(), own[flow[own] > 0]))
        kind.sort(key=lambda end: -end[0])
    least = RESULTS.least_end * max((flow for kind in found for flow, _ in kind), default=0)
    inlets, outlets = ([own for flow, own in kind if flow > least] for kind in found)
    return inlets, outlets


def section_discharge(mesh: Mesh, water: Water) -> float:
    """The median over sections through the stream, for a flow that has no open end."""
    flow = water.depth[:, None] * water.velocity
    strength = np.cumsum(np.hypot(*flow.T) * mesh.node_areas)
    places = np.searchsorted(strength, strength[-1] * (np.arange(_SECTIONS) + 0.5) / _SECTIONS)
    step = mesh.typical_edge / 2
    half = int(min(np.ptp(mesh.nodes, axis=0).max() / step, 20_000))
    found = []
    for node in places:
        east, north = heading = flow[node] / np.hypot(*flow[node])
        xy = mesh.nodes[node] + np.outer(step * np.arange(-half, half + 1), [-north, east])
        across = np.nan_to_num(mesh.interpolate(flow @ heading, xy))
        stretch = np.cumsum(across <= 0)
        found.append(step * across[stretch == stretch[half]].clip(0).sum())
    return float(np.median(found))


def wet_reach(mesh: Mesh, water: Water, inlets: list[Ints], outlets: list[Ints]) -> Reach:
    """The river within a mesh that may take in a flood plain. The ends are given by their edges."""
    faces = mesh.face_nodes[(water.depth[mesh.face_nodes] > 0).any(axis=1)]
    moving = water.depth * np.hypot(*water.velocity.T) * mesh.node_areas
    river = Mesh(mesh.nodes, main_piece(faces, moving)[0])
    keys = [len(mesh.nodes), 1]
    around = river.boundary_edges @ keys
    ends = [[river.boundary_edges[np.isin(around, e @ keys)] for e in k] for k in (inlets, outlets)]
    is_open = np.isin(around, np.concatenate([[], *(end @ keys for end in inlets + outlets)]))

    def lines(edges: Ints) -> shapely.Geometry:
        return shapely.line_merge(shapely.multilinestrings(shapely.linestrings(mesh.nodes[edges])))

    # The steps from cell to cell would lengthen the banks, and so narrow the mean width.
    banks = lines(river.boundary_edges[~is_open]).simplify(river.typical_edge)
    opened = [[lines(end) for end in kind if len(end)] for kind in ends]
    areas = polygons(shapely.build_area(shapely.union_all([banks, *opened[0], *opened[1]])))
    outline = max(areas or polygons(river.outline), key=lambda part: part.area)
    on_edge = (tuple(e for e in kind if e.distance(outline.exterior) < 1e-6) for kind in opened)
    return Reach(outline, *on_edge)
