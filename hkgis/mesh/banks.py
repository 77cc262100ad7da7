"""Turning an outline into the mesh's boundary: even edges, true corners, no slivers."""

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.mesh.sizing import FINEST, SizeField

_CORNER_TURN = np.radians(30)
_SHARPEST = np.radians(65)  # Delaunay refinement is sure to end only above 60°.


def without_slivers(outline: BaseGeometry, size: float) -> Polygon:
    """`outline` without the spits and creeks that are too thin for its finest triangles."""
    half = FINEST * size / 2
    for distance in (half, -2 * half, half):
        outline = outline.buffer(distance, join_style="mitre", mitre_limit=2)
    return _largest(outline)


def with_structures(
    outline: Polygon, structures: BaseGeometry | None, size: float
) -> tuple[Polygon, Floats]:
    """`outline` without the `structures`, and the corners that give those their shape."""
    if structures is None:
        return outline, np.empty((0, 2))
    parts = shapely.get_parts(structures)
    thicknesses = 2 * shapely.length(shapely.maximum_inscribed_circle(parts))
    slack = np.minimum(thicknesses, size) / 20
    # Each is made a little thicker, so that no water passes where it joins the bank.
    parts = shapely.buffer(shapely.simplify(parts, slack), slack / 10, join_style="mitre")
    kept = _largest(outline.difference(shapely.union_all(parts)))
    vertices = shapely.get_coordinates(kept.simplify(slack.min() / 2))
    on, _ = shapely.STRtree(parts).query(shapely.points(vertices), "dwithin", 1e-6)
    return kept, vertices[on]


def boundary_rings(
    outline: Polygon, sizes: SizeField, anchors: Floats, corners: Floats
) -> list[Floats]:
    """The boundary's nodes, ring by ring, water on the left.

    `anchors` near a ring stay nodes unless they crowd each other, and `corners` on it always do.
    """
    rings = shapely.get_rings(outline)
    shell, *holes = (_resample(ring, sizes, anchors, corners) for ring in rings)
    water = shapely.make_valid(Polygon(shell), method="structure")
    for hole in holes:
        water = water.difference(shapely.make_valid(Polygon(hole), method="structure"))
    rings = shapely.get_rings(_largest(water))
    return [_blunted(shapely.get_coordinates(ring)[:-1]) for ring in rings]


def _largest(shape: BaseGeometry) -> Polygon:
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, Polygon)]
    return shapely.orient_polygons(max(parts, key=lambda part: part.area, default=Polygon()))


def _resample(ring: BaseGeometry, sizes: SizeField, anchors: Floats, corners: Floats) -> Floats:
    points = shapely.get_coordinates(shapely.segmentize(ring, sizes.size / 2))
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    along = np.r_[0, np.cumsum(steps)]
    edges = np.r_[0, np.cumsum(steps / sizes.at((points[1:] + points[:-1]) / 2))]

    fixed = shapely.points(np.concatenate([anchors, _corners(ring, sizes.size)]))
    fixed = fixed[shapely.dwithin(fixed, ring, sizes.size / 10)]
    exact = shapely.points(corners)
    exact = shapely.line_locate_point(ring, exact[shapely.dwithin(exact, ring, 1e-6)])
    stops = np.unique(np.interp(exact, along, edges) % edges[-1]).tolist()
    for stop in np.interp(shapely.line_locate_point(ring, fixed), along, edges):
        gaps = np.abs(np.array(stops) - stop)
        if (np.minimum(gaps, edges[-1] - gaps) > 0.3).all():
            stops.append(stop)
    starts = np.sort(stops or [0.0])
    fewest = -(-4 // len(starts))
    counts = [
        np.linspace(start, end, max(fewest, round(end - start)), endpoint=False)
        for start, end in zip(starts, np.r_[starts[1:], starts[0] + edges[-1]], strict=True)
    ]
    stations = np.interp(np.concatenate(counts) % edges[-1], edges, along)
    return np.column_stack([np.interp(stations, along, axis) for axis in points.T])


def _corners(ring: BaseGeometry, size: float) -> Floats:
    """Sharp turns between long sides; the steps of a pixel edge are not among them."""
    points = shapely.get_coordinates(shapely.simplify(ring, size / 20))[:-1]
    behind, ahead = _sides(points)
    sharp = abs(np.angle(ahead * behind.conj())) > _CORNER_TURN
    return points[sharp & (np.minimum(abs(ahead), abs(behind)) > size)]


def _blunted(ring: Floats) -> Floats:
    """`ring` with the tip of each acute corner cut off."""
    behind, ahead = _sides(ring)
    acute = np.angle(ahead * behind.conj()) > np.pi - _SHARPEST
    cut = np.where(acute, 0.45 * np.minimum(abs(ahead), abs(behind)), 0)
    points = ring @ [1, 1j]
    pairs = np.column_stack([points - cut * np.sign(behind), points + cut * np.sign(ahead)])
    kept = pairs[np.column_stack([np.ones_like(acute), acute])]
    return np.column_stack([kept.real, kept.imag])


def _sides(ring: Floats) -> tuple[np.ndarray, np.ndarray]:
    points = ring @ [1, 1j]
    return points - np.roll(points, 1), np.roll(points, -1) - points
