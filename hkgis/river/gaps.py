"""The one body of water that joins two points, with small gaps in it bridged."""

from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay
from shapely import Point, Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.reach import polygons
from hkgis.river.water import arm_width

_NEAR = 1000.0  # m. An end may lie this far from the water, or two widths if that is more.
_LEAST_GAP, _GAP_WIDTHS = 100.0, 1.0  # A bridge or a small cloud: m, or river widths.
_PLACES_NAMED = 3


def joined_water(
    water: BaseGeometry, upstream: Point, downstream: Point, longest_gap: float | None = None
) -> tuple[Polygon, tuple[Notice, ...]]:
    """The water between the two points, and a notice for each gap that was bridged.

    Coordinates and `longest_gap` are in metres. Only gaps on the way between the points are
    bridged, so lakes beside the river stay separate.
    """
    bodies = np.array(polygons(water), object)
    if not len(bodies):
        raise InputError.coded("no_water", "There is no water around the river's two ends.")
    start, end = _body_at(bodies, upstream, "upstream"), _body_at(bodies, downstream, "downstream")
    if start == end:
        return bodies[start], ()
    width = max(arm_width(bodies[start]), arm_width(bodies[end]))
    limit = max(_LEAST_GAP, _GAP_WIDTHS * width) if longest_gap is None else longest_gap
    chain = bodies[_chain(bodies, start, end, max(width, _LEAST_GAP) / 4)]
    gaps = [shapely.shortest_line(*pair) for pair in pairwise(chain)]
    if wide := sorted((gap for gap in gaps if gap.length > limit), key=lambda gap: -gap.length):
        named = "; ".join(f"{gap.length:,.0f} m at {_place(gap)}" for gap in wide[:_PLACES_NAMED])
        message = (
            f"The river's two ends are on different waters. The shortest way between them crosses "
            f"{len(wide)} gap{'s' * (len(wide) > 1)} of more than {limit:,.0f} m: {named}."
        )
        raise InputError(Notice("ends_on_different_waters", message, place=_middle(wide[0])))
    patches = [
        _patch(*pair, gap.length, width) for pair, gap in zip(pairwise(chain), gaps, strict=True)
    ]
    notices = tuple(
        Notice(
            "gap_bridged",
            f"A gap of {gap.length:,.0f} m in the water at {_place(gap)} was bridged.",
            "note",
            _middle(gap),
        )
        for gap in gaps
    )
    whole = polygons(shapely.union_all([*chain, *patches]))
    return max(whole, key=lambda body: body.area), notices


def _body_at(bodies: np.ndarray, point: Point, name: str) -> int:
    """The body of water that holds the point, or else the largest of the nearest ones."""
    distance = shapely.distance(bodies, point)
    nearest = int(distance.argmin())
    near = np.flatnonzero(distance <= 3 * distance[nearest])
    chosen = int(near[shapely.area(bodies[near]).argmax()])
    is_on_island = Polygon(bodies[chosen].exterior).contains(point)
    if not is_on_island and distance[nearest] > max(_NEAR, 2 * arm_width(bodies[chosen])):
        x, y = shapely.shortest_line(bodies[nearest], point).coords[0]
        message = (
            f"The {name} point lies {distance[nearest] / 1000:,.1f} km from the nearest water, "
            f"which is at ({x:.0f}, {y:.0f})."
        )
        raise InputError(Notice("end_far_from_water", message, place=(x, y)))
    return chosen


def _chain(bodies: np.ndarray, start: int, end: int, spacing: float) -> list[int]:
    """The bodies on the way with the least sum of squared gaps."""
    banks = shapely.segmentize(shapely.simplify(shapely.boundary(bodies), spacing / 4), spacing)
    xy, body = shapely.get_coordinates(banks, return_index=True)
    # The shortest gap between neighbouring bodies is an edge of the Delaunay triangulation.
    faces = Delaunay(xy - xy.mean(axis=0)).simplices
    edges = faces[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    edges = edges[body[edges[:, 0]] != body[edges[:, 1]]]
    cost = 1 + ((xy[edges[:, 0]] - xy[edges[:, 1]]) ** 2).sum(axis=1)
    order = np.argsort(cost)
    pairs, first = np.unique(np.sort(body[edges[order]], axis=1), axis=0, return_index=True)
    graph = sparse.csr_array((cost[order][first], pairs.T.astype(np.int32)), (len(bodies),) * 2)
    before = dijkstra(graph, directed=False, indices=end, return_predecessors=True)[1]
    chain = [start]
    while chain[-1] != end:
        chain.append(int(before[chain[-1]]))
    return chain


def _patch(first: Polygon, second: Polygon, gap: float, width: float) -> BaseGeometry:
    """Water that fills the gap from bank to bank of each arm, not only where it is narrowest."""
    reach = gap + width / 2
    overlap = first.buffer(reach, quad_segs=2).intersection(second.buffer(reach, quad_segs=2))
    patches = []
    for place in polygons(overlap):
        sides = [body.intersection(place) for body in (first, second)]
        if all(side.area > 0 for side in sides) and shapely.distance(*sides) <= 1.5 * gap + 1:
            hull = shapely.GeometryCollection(sides).convex_hull
            # A bridge crosses islands too, and they stay land.
            radius = gap * max(1.0, 2.5 * gap / width)  # Each bank moves in by about 5 %.
            closed = shapely.union_all(sides).buffer(radius + 1).buffer(-radius)
            link = shapely.shortest_line(*sides).buffer(min(gap, width) / 4 + 1)
            patches += [hull.intersection(closed.union(link))]
    return shapely.union_all(patches)


def _middle(gap: BaseGeometry) -> tuple[float, float]:
    x, y = shapely.get_coordinates(gap).mean(axis=0).tolist()
    return x, y


def _place(gap: BaseGeometry) -> str:
    return "({:.0f}, {:.0f})".format(*_middle(gap))
