"""A graded triangle mesh of an outline: lattice seeds, smoothing, Delaunay refinement."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.mesh.banks import boundary_rings, with_structures, without_slivers
from hkgis.mesh.delaunay import delaunay, joined, refined
from hkgis.mesh.sizing import FINEST, SizeField, expected_triangles
from hkgis.mesh.triangles import Mesh

MAX_TRIANGLES = 2_000_000
_SMOOTHING_ROUNDS = 3
_LATTICE_RATIO = 0.75


def triangulate(
    outline: Polygon,
    size: float,
    *,
    keep: Sequence[BaseGeometry] = (),
    structures: BaseGeometry | None = None,
    river: BaseGeometry | None = None,
) -> Mesh:
    """A triangle mesh of `outline`, with edges of about `size` (m) and no angle under 25°.

    Edges shrink to 0.4 × `size` in narrow arms and around headlands. Thinner features are left out,
    except `structures`: land that keeps its shape however small it is. The vertices of the lines in
    `keep`, the open ends, become nodes. Where the outline reaches well beyond the `river`, as over
    a flood plain, edges grow to 5.6 × `size`.
    """
    origin = np.array(outline.bounds[:2])
    local, structures, river = shapely.transform(
        [outline, structures, river], lambda xy: xy - origin
    )
    local, corners = with_structures(meshable(local, size, river), structures, size)
    sizes = SizeField.of(local, size, river)
    ends = shapely.get_coordinates([line.simplify(size / 100) for line in keep]).reshape(-1, 2)
    rings = boundary_rings(local, sizes, ends - origin, corners)
    water = Polygon(rings[0], rings[1:])
    shapely.prepare(water)

    boundary, edges = joined(rings)
    nodes = np.concatenate([boundary, _seeds(water, sizes)])
    for _ in range(_SMOOTHING_ROUNDS):
        nodes = _smoothed(delaunay(nodes, edges), len(boundary), water)
    mesh = refined(nodes, edges)
    return Mesh(mesh.nodes + origin, mesh.face_nodes)


def meshable(outline: Polygon, size: float, river: BaseGeometry | None = None) -> Polygon:
    """What triangles of `size` can cover of `outline`. Refuses too many of them, or too few."""
    count = expected_triangles(outline, size, river)
    if count > MAX_TRIANGLES:
        least = 1.1 * size * np.sqrt(count / MAX_TRIANGLES)
        raise InputError.coded(
            "too_many_triangles",
            f"A mesh size of {size:g} m would give about {count:,} triangles; the limit is "
            f"{MAX_TRIANGLES:,}.",
            least=rounded(least, 2),
        )
    kept = without_slivers(outline, size)
    if kept.area < 0.5 * outline.area or expected_triangles(kept, size) < 8:
        raise InputError.coded(
            "too_few_triangles",
            f"Triangles of {size:g} m are too large for a reach of {outline.area:,.0f} m².",
        )
    return kept


def _seeds(water: Polygon, sizes: SizeField) -> Floats:
    """Interior points, each from the hexagonal lattice whose spacing is nearest its size."""
    layers = []
    extremes = [sizes.largest / sizes.size, FINEST]
    coarsest, finest = np.round(np.log(extremes) / np.log(_LATTICE_RATIO))
    for level in range(int(coarsest), int(finest) + 1):
        spacing = sizes.size * _LATTICE_RATIO**level
        points = _lattice(sizes.area_under(spacing / _LATTICE_RATIO**0.5, water), spacing)
        wanted = np.log(sizes.at(points) / sizes.size) / np.log(_LATTICE_RATIO)
        layers.append(points[np.round(wanted) == level])
    points = np.concatenate(layers)
    room = 0.6 * sizes.at(points)

    shore = shapely.get_coordinates(shapely.segmentize(water.boundary, FINEST * sizes.size / 2))
    free = KDTree(shore).query(points, distance_upper_bound=sizes.largest)[0] > room
    first, second = KDTree(points).query_pairs(0.6 * sizes.largest, output_type="ndarray").T
    free[second[np.linalg.norm(points[first] - points[second], axis=1) < room[second]]] = False
    return points[free]


def _lattice(area: BaseGeometry, spacing: float) -> Floats:
    """Row by row, so that a long diagonal river costs its own area and not its bounding box's."""
    if area.is_empty:
        return np.empty((0, 2))
    left, bottom, right, top = area.bounds
    pitch = spacing * np.sqrt(3) / 2
    rows = [[(left, y), (right, y)] for y in np.arange(bottom + pitch / 2, top + pitch, pitch)]
    runs = shapely.get_parts(shapely.multilinestrings(rows).intersection(area))
    points = [np.empty((0, 2))]
    for start, y, end, _ in shapely.bounds(runs[shapely.length(runs) > 0]):
        shift = round((y - bottom) / pitch - 0.5) % 2 / 2
        x = (np.arange(np.ceil(start / spacing - shift), end / spacing - shift) + shift) * spacing
        points.append(np.column_stack([x, np.full_like(x, y)]))
    return np.concatenate(points)


def _smoothed(mesh: Mesh, fixed: int, water: Polygon) -> Floats:
    """Each interior node moved to the mean centre of its triangles."""
    count, corners = len(mesh.nodes), mesh.face_nodes.ravel()
    centres = np.repeat(mesh.nodes[mesh.face_nodes].mean(axis=1), 3, axis=0)
    totals = np.column_stack([np.bincount(corners, axis, count) for axis in centres.T])
    moved = totals / np.maximum(np.bincount(corners, minlength=count), 1)[:, None]
    movable = (np.arange(count) >= fixed) & (mesh.node_areas > 0)
    movable &= shapely.contains_xy(water, *moved.T)
    return np.where(movable[:, None], moved, mesh.nodes)
