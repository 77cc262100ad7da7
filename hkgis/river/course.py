"""Following a river from one point to another, through its braids and past its dead ends.

An ideal (potential) flow is solved from end to end. Oxbows, bays and tributaries carry none of it,
and are left out. Its potential, scaled to the main channel's length, is the distance along the
river.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS, Proj
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree
from shapely import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats, Ints
from hkgis.crs import LONLAT, transform_points
from hkgis.errors import InputError
from hkgis.mesh import Mesh
from hkgis.mesh.delaunay import delaunay, joined
from hkgis.notices import Notice
from hkgis.reach import polygons, without_islets
from hkgis.river.channels import Channels, face_gradients
from hkgis.river.gaps import joined_water
from hkgis.river.water import arm_width

LONGEST = 10_000_000.0  # m; the Amazon and the Nile are under 7,000 km.
_MOST_BANK_POINTS = 500_000
_STILL = 0.15  # Of the main channel's speed. Slower water is a bay or a dead end.
_SMALLEST_ISLAND = 0.25  # Of an arm's width. A screening's mesh cannot show a smaller island.
_END_MISSED = 300.0  # m, or three widths. An end farther than this from its point gets a warning.
_CUT = 0.01  # m, the thickness of the cut at each end.


@dataclass(frozen=True, eq=False)
class Course:
    """A river between two points. `line` (n, 2) follows its main channel downstream.

    `along` (m) is the true distance to each point of that line. `scale` is the number of metres on
    the map for one true metre there, since no map is true to scale over several UTM zones.
    """

    channels: Channels
    line: Floats
    along: Floats
    scale: Floats
    arm_width: float
    warnings: tuple[Notice, ...] = ()

    @property
    def length(self) -> float:
        return float(self.along[-1])

    def point_at(self, along: Floats | float) -> Floats:
        """The map's coordinates (m) of the main channel at distances `along` (m) the river."""
        return np.stack([np.interp(along, self.along, axis) for axis in self.line.T], axis=-1)

    def scale_at(self, along: Floats | float) -> Floats:
        """The metres on the map for one true metre, at distances `along` (m) the river."""
        return np.asarray(np.interp(along, self.along, self.scale))

    def locate(self, xy: Floats) -> tuple[Floats, Floats]:
        """For each point of `xy` (m), its distance along the river and from the water (m)."""
        mesh = self.channels.mesh
        along = mesh.interpolate(self.channels.along, xy)
        dry, away = np.flatnonzero(np.isnan(along)), np.zeros(len(xy))
        away[dry], nearest = self._banks.query(xy[dry])
        along[dry] = self.channels.along[nearest]
        return along, away / self.scale_at(along)

    @cached_property
    def _banks(self) -> KDTree:
        return KDTree(self.channels.mesh.nodes)


def find_course(
    water: BaseGeometry,
    upstream: tuple[float, float],
    downstream: tuple[float, float],
    *,
    longest_gap: float | None = None,
    crs: CRS | None = None,
) -> Course:
    """The river in `water` between two points in or near it.

    The points `upstream` (m) and `downstream` (m) are x and y in `crs`, which must be conformal, as
    UTM is. With no `crs` they are taken as true metres. Gaps in the water of up to `longest_gap`
    (m) are bridged. The default is one width of the river, and at least 100 m.
    """
    body, notices = joined_water(water, Point(upstream), Point(downstream), longest_gap)
    body = without_islets(body, (_SMALLEST_ISLAND * arm_width(body)) ** 2)
    cuts, middle = _end_cuts(Polygon(body.exterior), np.array([upstream, downstream], float))
    pieces = polygons(_with_even_banks(body).difference(shapely.union_all(cuts).buffer(_CUT)))
    between = [piece for piece in pieces if shapely.dwithin(piece, cuts, 2 * _CUT).all()]
    mesh = _bank_to_bank(min(between or pieces, key=middle.distance))
    for _ in range(2):  # Removing an oxbow leaves its two links as dead ends, so go twice.
        ends = [shapely.dwithin(cut, shapely.points(mesh.nodes), 3 * _CUT) for cut in cuts]
        channels, line, along, on_route = _ideal_flow(mesh, *ends)
        flowing = channels.gradient > _STILL
        channels = channels.part(_joined_to(mesh, flowing | on_route, on_route))
        mesh = channels.mesh
    scale = _scale(line, crs)
    true = np.r_[0, np.cumsum(np.diff(along) / scale[1:])]
    if true[-1] > LONGEST:
        raise InputError(f"The river is longer than {LONGEST / 1000:,.0f} km, the limit.")
    banks = np.linalg.norm(np.subtract(*mesh.nodes[mesh.boundary_edges.T]), axis=1).sum()
    channels = Channels(mesh, np.interp(channels.along, along, true))
    course = Course(channels, line, true, scale, float(2 * mesh.face_areas.sum() / banks))
    return replace(course, warnings=(*_ends_missed(course, upstream, downstream), *notices))


def _ends_missed(course: Course, *ends: tuple[float, float]) -> Iterator[Notice]:
    away = course.locate(np.array(ends, float))[1]
    for name, distance, (x, y) in zip(("begins", "ends"), away, course.line[[0, -1]], strict=True):
        if distance > max(_END_MISSED, 3 * course.arm_width):
            message = (
                f"The river {name} at ({x:.0f}, {y:.0f}), {distance:,.0f} m from the point that "
                "was given. Does the water stop short of it?"
            )
            yield Notice("end_missed", message, place=(x, y))


def _with_even_banks(body: Polygon) -> Polygon:
    spacing = max(arm_width(body) / 4, body.length / _MOST_BANK_POINTS)
    return body.simplify(spacing / 25).segmentize(spacing)


def _bank_to_bank(body: Polygon) -> Mesh:
    """Triangles with no node inside the water, so that each inner edge spans an arm."""
    origin = np.array(body.bounds[:2])
    rings = [shapely.get_coordinates(ring)[:-1] - origin for ring in shapely.get_rings(body)]
    mesh = delaunay(*joined(rings))
    used, faces = np.unique(mesh.face_nodes, return_inverse=True)
    return Mesh(mesh.nodes[used] + origin, faces.reshape(-1, 3))


def _edges(mesh: Mesh) -> tuple[Ints, Ints]:
    """The nodes of each edge (k, 2), and the edges of each face (m, 3)."""
    sides = np.sort(mesh.face_nodes[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
    keys, of_face = np.unique(sides @ [len(mesh.nodes), 1], return_inverse=True)
    return np.column_stack(np.divmod(keys, len(mesh.nodes))), of_face.reshape(-1, 3)


def _route(
    middles: Floats, of_face: Ints, size: Floats, starts: Ints | int, ends: Ints | int
) -> Ints:
    """The edges of a path that keeps to the largest arms.

    It runs from the largest of `starts` to the largest of `ends`.
    """
    first, second = of_face[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2).T.astype(np.int32)
    apart = np.linalg.norm(middles[first] - middles[second], axis=1)
    size = np.maximum(size / size.max(), 1e-6)
    graph = sparse.csr_array(
        (apart / (size[first] * size[second]), (first, second)), (len(size),) * 2
    )
    start, end = (int(e[size[e].argmax()]) for e in map(np.atleast_1d, (starts, ends)))
    before = dijkstra(graph, directed=False, indices=end, return_predecessors=True)[1]
    route = [start]
    while before[route[-1]] >= 0:
        route.append(int(before[route[-1]]))
    return np.array(route)


def _smoothed(values: Floats, width: float) -> tuple[Floats, Floats]:
    """A line resampled evenly and smoothed, and its distances. Columns 0 and 1 are x and y."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(values[:, :2], axis=0), axis=1))]
    even = np.linspace(0, along[-1], int(np.clip(4 * along[-1] / width, 12, _MOST_BANK_POINTS)))
    columns = np.column_stack([np.interp(even, along, column) for column in values.T])
    padded = np.pad(columns, ((8, 8), (0, 0)), mode="reflect", reflect_type="odd")
    smooth = ndimage.gaussian_filter1d(padded, 1.5, axis=0)[8:-8]
    return smooth, np.r_[0, np.cumsum(np.linalg.norm(np.diff(smooth[:, :2], axis=0), axis=1))]


def _end_cuts(belt: Polygon, ends: Floats) -> tuple[list[LineString], Point]:
    """A line across the `belt` of all the arms at each end, and a point between the two."""
    mesh = _bank_to_bank(_with_even_banks(belt))
    edges, of_face = _edges(mesh)
    corners = mesh.nodes[edges]
    spans = np.linalg.norm(corners[:, 0] - corners[:, 1], axis=1)
    inner = np.flatnonzero(np.bincount(of_face.ravel()) == 2)
    chords = shapely.linestrings(corners[inner])
    starts, stops = (inner[shapely.distance(chords, Point(end)).argmin()] for end in ends)
    route = _route(corners.mean(axis=1), of_face, spans, starts, stops)
    line = LineString(corners[np.r_[route[0], route]].mean(axis=1))
    width = float(np.median(spans[route]))
    if line.length < 2 * width or len(route) < 4:
        message = (
            f"The river's two ends are only {line.length:,.0f} m apart, on water about "
            f"{width:,.0f} m wide."
        )
        raise InputError.coded("river_too_short", message)
    cuts = []
    for way, end in ((route, ends[0]), (route[::-1], ends[1])):
        xy = corners[way].mean(axis=1)
        is_near = np.r_[0, np.cumsum(np.linalg.norm(np.diff(xy, axis=0), axis=1))] < 3 * width
        cuts.append(_cut(belt, LineString(xy), end, float(np.quantile(spans[way][is_near], 0.75))))
    return cuts, line.interpolate(0.5, normalized=True)


def _cut(belt: Polygon, line: LineString, end: Floats, width: float) -> LineString:
    """The first line across at or after `end` that is not cut short by the edge of the map."""
    width = min(width, line.length / 4)
    chords = []
    for step in width * np.array([0, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0]):
        first, second, here = shapely.get_coordinates(
            line.interpolate([step + 0.4 * width, step + 1.2 * width, step])
        )
        ahead = (second - first) / np.linalg.norm(second - first)
        if step == 0 and belt.contains(Point(abreast := here + ahead * ((end - here) @ ahead))):
            here = abreast
        across = 20 * width * ahead[::-1] * [-1, 1]
        wet = shapely.get_parts(LineString([here + across, here - across]).intersection(belt))
        chords.append(min(wet, key=Point(here).distance))
    lengths = shapely.length(chords)
    chord = chords[int(np.argmax(np.r_[lengths[:-2] > 0.75 * lengths[2:], True]))]
    # A little longer, to reach past banks that are then simplified.
    return shapely.affinity.scale(chord, 1.1, 1.1)


def _ideal_flow(mesh: Mesh, inlet: Bools, outlet: Bools) -> tuple[Channels, Floats, Floats, Bools]:
    """The channels, the main line with its distances, and the faces that it passes through."""
    (areas, shapes), count = mesh.shape_gradients(), len(mesh.nodes)
    entries = np.einsum("f,fid,fjd->fij", areas, shapes, shapes).ravel()
    where = np.repeat(mesh.face_nodes, 3, axis=1).ravel(), np.tile(mesh.face_nodes, 3).ravel()
    free = ~(inlet | outlet)
    stiffness = sparse.csr_array((entries, where), (count, count))[free]
    potential = outlet.astype(float)
    potential[free] = spsolve(stiffness[:, free].tocsc(), -stiffness @ potential)

    edges, of_face = _edges(mesh)
    corners, gradient = mesh.nodes[edges], face_gradients(mesh, potential)
    chord = (corners[:, 1] - corners[:, 0])[of_face]
    through = np.abs(chord[..., 0] * gradient[:, None, 1] - chord[..., 1] * gradient[:, None, 0])
    uses = np.bincount(of_face.ravel())
    flow = np.bincount(of_face.ravel(), through.ravel()) / uses
    starts, stops = (np.flatnonzero(end[edges].all(axis=1)) for end in (inlet, outlet))
    if not (len(starts) and len(stops)) or (inlet & outlet).any():
        raise InputError.coded("river_too_short", "No channel joins the river's two ends.")
    route = _route(corners.mean(axis=1), of_face, flow, starts, stops)
    spans = np.linalg.norm(corners[route, 0] - corners[route, 1], axis=1)
    stations = np.c_[corners[route].mean(axis=1), potential[edges[route]].mean(axis=1)]
    smooth, along = _smoothed(stations, float(np.median(spans)))
    rising = np.maximum.accumulate(smooth[:, 2]) + 1e-15 * np.arange(len(along))
    channels = Channels(mesh, np.interp(potential, rising, along))
    return channels, smooth[:, :2], along, np.isin(of_face, route).sum(axis=1) > 0


def _joined_to(mesh: Mesh, chosen: Bools, main: Bools) -> Bools:
    """The `chosen` faces that connect to the `main` ones through other chosen faces."""
    of_face, faces = _edges(mesh)[1][chosen], np.flatnonzero(chosen)
    touching = sparse.csr_array((np.ones(of_face.size), (np.repeat(faces, 3), of_face.ravel())))
    touching.resize(len(chosen), touching.shape[1])
    body = connected_components(touching @ touching.T, directed=False)[1]
    return chosen & np.isin(body, body[main])


def _scale(line: Floats, crs: CRS | None) -> Floats:
    if crs is None or crs.is_engineering:
        return np.ones(len(line))
    index = np.unique(np.linspace(0, len(line) - 1, 200).astype(int))
    factors = Proj(crs).get_factors(*transform_points(line[index], crs, LONLAT).T)
    return np.interp(np.arange(len(line)), index, np.sqrt(factors.areal_scale))
