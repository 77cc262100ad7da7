"""How long the mesh's edges should be, from place to place."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.mesh.delaunay import delaunay, joined

FINEST, COARSEST = 0.4, 5.6  # Multiples of the nominal size.
# The nominal size is kept this many cells from the river, over its banks and levees.
_BANK_CELLS = 4
_CELLS_ACROSS_A_NARROW = 10
_CELLS_ACROSS_THE_RIVER = 20
_GROWTH = 0.2  # Metres of edge length gained per metre from a fine spot.
_MOST_TRIANGLES_BY_DEFAULT = 200_000


def default_size(water: BaseGeometry) -> float:
    """About a twentieth of the river's mean width, to two figures."""
    banks = sum(part.exterior.length for part in shapely.get_parts(water))
    size = 2 * water.area / banks / _CELLS_ACROSS_THE_RIVER
    size *= max(1.0, np.sqrt(expected_triangles(water, size) / _MOST_TRIANGLES_BY_DEFAULT))
    return float(f"{size:.2g}")


def expected_triangles(
    outline: BaseGeometry, size: float, river: BaseGeometry | None = None
) -> int:
    """About how many triangles of edge `size` cover `outline`, if they grow beyond the `river`."""
    area = outline.area
    if river is not None:
        near = outline.intersection(river.buffer((_BANK_CELLS + 1 / _GROWTH) * size, quad_segs=2))
        area = near.area + (area - near.area) / COARSEST**2
    return round(area / (np.sqrt(3) / 4 * size**2))


@dataclass(frozen=True)
class SizeField:
    """The nominal `size`, falling to `sizes` at `spots` on narrow or tightly curved banks.

    Over a flood plain it grows with the distance from the `river`, if that is given.
    """

    size: float
    spots: Floats
    sizes: Floats
    river: BaseGeometry | None = None

    @classmethod
    def of(cls, outline: Polygon, size: float, river: BaseGeometry | None = None) -> "SizeField":
        if river is not None and river.buffer(_BANK_CELLS * size, quad_segs=2).covers(outline):
            river = None
        rings = [_even_points(ring, size / 2) for ring in shapely.get_rings(outline)]
        banks = np.concatenate(rings)
        wanted = np.minimum(
            _local_width(outline, rings) / _CELLS_ACROSS_A_NARROW,
            np.concatenate([_headland_radius(ring) for ring in rings]) / 2,
        )
        usual = cls(size, banks[:0], wanted[:0], river).at(banks)
        # On a flood plain, such detail belongs to the edge of the mesh and not to the river.
        fine = (wanted < 0.9 * size) & (usual <= size)
        return cls(size, banks[fine], np.maximum(wanted[fine], FINEST * size), river)

    @property
    def largest(self) -> float:
        return self.size * (1 if self.river is None else COARSEST)

    def at(self, xy: Floats) -> Floats:
        size = np.full(len(xy), self.size, float)
        if self.river is not None:
            land = ~shapely.contains_xy(self.river, *xy.T)
            far = (_BANK_CELLS + COARSEST / _GROWTH) * self.size
            away = (
                self._shore.query(xy[land], distance_upper_bound=far)[0] - _BANK_CELLS * self.size
            )
            size[land] = np.clip(self.size + _GROWTH * away, self.size, self.largest)
        if not len(self.spots) or not len(xy):
            return size
        distance, nearest = self._tree.query(xy, k=np.arange(1, min(12, len(self.spots)) + 1))
        return np.minimum((self.sizes[nearest] + _GROWTH * distance).min(axis=1), size)

    def area_under(self, size: float, water: BaseGeometry) -> BaseGeometry:
        """A part of `water` that contains every place where edges are no longer than `size`."""
        if size < self.size:
            return water.intersection(self._refined_area)
        if self.river is None or size >= self.largest:
            return water
        away = _BANK_CELLS * self.size + (size - self.size) / _GROWTH
        return water.intersection(self.river.simplify(self.size / 4).buffer(away + self.size))

    @cached_property
    def _refined_area(self) -> BaseGeometry:
        reach = (self.size - self.sizes) / _GROWTH
        return shapely.union_all(shapely.buffer(shapely.points(self.spots), reach, quad_segs=2))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.spots)

    @cached_property
    def _shore(self) -> KDTree:
        assert self.river is not None
        return KDTree(shapely.get_coordinates(self.river.boundary.segmentize(self.size)))


def _even_points(ring: BaseGeometry, spacing: float) -> Floats:
    points = shapely.get_coordinates(ring)
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))]
    stations = np.linspace(0, along[-1], max(8, round(along[-1] / spacing)), endpoint=False)
    return np.column_stack([np.interp(stations, along, axis) for axis in points.T])


def _local_width(outline: Polygon, rings: list[Floats]) -> Floats:
    """The diameter of the largest circle in the water that passes near each bank point."""
    banks, spans = np.concatenate(rings), delaunay(*joined(rings))
    a, b, c = spans.nodes[spans.face_nodes.T]
    u, v = (b - a) @ [1, 1j], (c - a) @ [1, 1j]
    with np.errstate(divide="ignore", invalid="ignore"):
        offset = (abs(u) ** 2 * v - abs(v) ** 2 * u) / (2j * (u.conj() * v).imag)
    centres = a + np.column_stack([offset.real, offset.imag])
    inside = shapely.contains_xy(outline, *centres.T)
    centres, radii = centres[inside], abs(offset[inside])
    width, tree = np.zeros(len(banks)), KDTree(banks)
    for circle in np.argsort(radii):  # Larger circles overwrite; 1.5 radii reach into corners.
        width[tree.query_ball_point(centres[circle], 1.5 * radii[circle])] = 2 * radii[circle]
    return width


def _headland_radius(ring: Floats) -> Floats:
    """The bank's radius of curvature where land juts into the water, on the ring's right."""
    points = ring @ [1, 1j]
    ahead, behind = np.roll(points, -2) - points, points - np.roll(points, 2)
    return abs(ahead) / np.maximum(-np.angle(ahead * behind.conj()), 1e-9)
