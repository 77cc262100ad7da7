"""Cutting the reach out of the water, between lines drawn across the river."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely import LineString, MultiLineString, Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.notices import Notice

ON_LINE = 1e-3  # m. A cut puts its vertices on the line, within rounding.
# A share of the river's width: a second crossing that is narrower belongs to a side water.
_RIVER_SIZED = 0.5
# The mean depth of what a line cuts off the outside of a bend, as a share of its length.
_GRAZED = 0.25


@dataclass(frozen=True, eq=False)
class Reach:
    """The water between the open ends, with islands as holes.

    `inlets` and `outlets` hold the part of the outline that lies on each line: several pieces where
    a line crosses an island. `cropped` is any other part of the outline that is not a bank, such as
    the edge of the image. `structures` are the piers and walls among the land: they stand
    vertically in the water, so the bed does not rise toward them as it does toward a bank.
    """

    outline: Polygon
    inlets: tuple[BaseGeometry, ...] = ()
    outlets: tuple[BaseGeometry, ...] = ()
    cropped: BaseGeometry | None = None
    structures: BaseGeometry | None = None

    @cached_property
    def between_banks(self) -> Polygon:
        """The outline as it would be without the structures."""
        if self.structures is None:
            return self.outline
        return max(polygons(self.outline.union(self.structures)), key=lambda part: part.area)

    @cached_property
    def banks(self) -> BaseGeometry:
        """The outline where water meets land, other than a structure."""
        wet = [*self.inlets, *self.outlets, *([self.cropped] if self.cropped else [])]
        return self.between_banks.boundary.difference(shapely.union_all(wet).buffer(ON_LINE))

    @cached_property
    def mean_width(self) -> float:
        """The area divided by half the length of the outer banks, in metres."""
        ends = sum(end.length for end in (*self.inlets, *self.outlets))
        around = self.between_banks.exterior.length
        shore = max(around - ends, 0.2 * around)
        return 2 * self.outline.area / shore

    def bank_distance(self, xy: Floats) -> Floats:
        """Metres to the nearest bank: 0 on land, infinite where no bank is in sight."""
        if self.banks.is_empty:
            return np.full(len(xy), np.inf)
        distance = self._bank_tree.query(xy)[0]
        outside = np.flatnonzero(~shapely.intersects_xy(self.between_banks, *xy.T))
        # Past an open end the river goes on: there the outline is nearer than any bank.
        to_outline = shapely.distance(self.outline, shapely.points(xy[outside]))
        distance[outside[distance[outside] <= to_outline + self._bank_step]] = 0
        return distance

    @cached_property
    def _bank_step(self) -> float:
        return max(self.mean_width / 200, self.banks.length / 200_000)

    @cached_property
    def _bank_tree(self) -> cKDTree:
        points = shapely.get_coordinates(self.banks.segmentize(self._bank_step))
        return cKDTree(points, leafsize=64, compact_nodes=False)


def cut_reach(
    water: BaseGeometry, inlets: Sequence[BaseGeometry], outlets: Sequence[BaseGeometry]
) -> Reach:
    """The one piece of `water` that lies between all the lines. With no lines, the largest."""
    bodies = polygons(shapely.make_valid(water))
    if not bodies:
        raise InputError("There is no water to cut a reach from.")
    named = {
        f"{kind} {number}": shapely.force_2d(line)
        for kind, lines in (("inlet", inlets), ("outlet", outlets))
        for number, line in enumerate(lines, 1)
    }
    if not named:
        return Reach(max(bodies, key=lambda body: body.area))
    water = shapely.MultiPolygon(bodies)
    for name, line in named.items():
        _check_crossing(water, name, line)
    outline = _piece_between(_split(water, list(named.values())), named)
    ends = [edge_on(outline, line) for line in named.values()]
    return Reach(outline, tuple(ends[: len(inlets)]), tuple(ends[len(inlets) :]))


def polygons(shape: BaseGeometry) -> list[Polygon]:
    """The polygons in any geometry, however nested."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, Polygon) and part.area > 0]


def without_islets(body: Polygon, least_area: float) -> Polygon:
    islands = [ring for ring in body.interiors if Polygon(ring).area >= least_area]
    return Polygon(body.exterior, islands)


def edge_on(outline: Polygon, line: BaseGeometry) -> BaseGeometry:
    """The edges of the outer ring that lie along `line`, merged."""
    ring = shapely.get_coordinates(outline.exterior)
    near = shapely.dwithin(line, shapely.points(ring), ON_LINE)
    middles = shapely.points((ring[:-1] + ring[1:]) / 2)
    chosen = near[:-1] & near[1:] & shapely.dwithin(line, middles, ON_LINE)
    edges = np.stack([ring[:-1], ring[1:]], axis=1)[chosen]
    return shapely.line_merge(MultiLineString(edges.tolist())) if len(edges) else LineString()


def _check_crossing(water: BaseGeometry, name: str, line: BaseGeometry) -> None:
    if line.length == 0:
        raise InputError(f"The line of {name} has no length. Give a point on each bank.")
    gap = water.distance(line)
    if gap > ON_LINE:
        x, y = shapely.shortest_line(water, line).coords[0][:2]
        nearest = f"{gap:,.0f} m away, at ({x:.0f}, {y:.0f})"
        message = f"The line of {name} misses the water: the nearest is {nearest}."
        if gap > 5000:
            raise InputError.coded("line_far_from_water", message)
        raise InputError(f"{message} Draw it across the river, from land to land.")


def _split(water: BaseGeometry, lines: list[BaseGeometry]) -> list[Polygon]:
    # A line that was snapped to the bank may stop a rounding error short of it.
    cutters = [lengthened(line, 10 * ON_LINE) for line in lines]
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([water.boundary, *cutters])]))
    shapely.prepare(water)
    return [face for face in faces if water.contains(face.representative_point())]


def lengthened(line: BaseGeometry, metres: float) -> BaseGeometry:
    """`line` extended straight past both its ends."""
    parts = []
    for part in shapely.get_parts(shapely.line_merge(shapely.remove_repeated_points(line))):
        xy = shapely.get_coordinates(part)
        for end, inner in ((0, 1), (-1, -2)):
            step = xy[end] - xy[inner]
            xy[end] += step * metres / np.hypot(*step)
        parts.append(xy)
    return LineString(parts[0]) if len(parts) == 1 else MultiLineString(parts)


def _piece_between(pieces: list[Polygon], named: dict[str, BaseGeometry]) -> Polygon:
    lines = list(named.values())
    contact = np.array([[edge_on(piece, line).length for line in lines] for piece in pieces])
    for name, line, lengths in zip(named, lines, contact.T, strict=True):
        # Whatever a line fails to cut has water on both its sides.
        loose = [piece for piece in pieces if _runs_inside(piece, line)]
        joins_all = any(shapely.dwithin(piece, lines, ON_LINE).all() for piece in loose)
        if not lengths.any() or joins_all:
            raise InputError(_not_across(name, line, loose))
    touched = (contact > 10 * ON_LINE).sum(axis=1)
    best = max(range(len(pieces)), key=lambda i: (touched[i], pieces[i].area))
    missing = [name for name, length in zip(named, contact[best], strict=True) if length == 0]
    if missing:
        reached = [name for name in named if name not in missing]
        raise InputError.coded(
            "lines_not_joined",
            f"No single stretch of water joins {' and '.join(reached)} to "
            f"{' and '.join(missing)}. Either a line lies beyond another or on other water, or a "
            "bridge, cloud or rapid breaks the river in the image.",
        )
    _check_one_side(pieces[best], named)
    others = [piece for index, piece in enumerate(pieces) if index != best]
    rivals = [pieces[i] for i in np.flatnonzero(touched == len(lines)) if i != best]
    for name, line in named.items():
        _check_one_crossing(pieces[best], others, rivals if len(lines) > 1 else [], name, line)
    return shapely.remove_repeated_points(pieces[best], ON_LINE / 10)


def _check_one_crossing(
    outline: Polygon, others: list[Polygon], rivals: list[Polygon], name: str, line: BaseGeometry
) -> None:
    """A line may cross several arms, if all of them lead into the reach, and unrelated water.

    `rivals` are those of the `others` that lie between all the lines too.
    """
    own = shapely.get_parts(edge_on(outline, line))
    middles = shapely.line_interpolate_point(own, 0.5, normalized=True)
    behind = [piece for piece in others if shapely.dwithin(piece, middles, ON_LINE).any()]
    crossed = line.intersection(shapely.union_all([*behind, *rivals]).buffer(ON_LINE))
    parts = shapely.get_parts(shapely.line_merge(crossed.difference(outline.buffer(3 * ON_LINE))))
    least = _RIVER_SIZED * min(shapely.length(own).max(), 2 * outline.area / outline.length)
    second = [part for part in parts if part.length > least]
    depths = [piece.area / edge_on(piece, line).length ** 2 for piece in behind]
    if max(depths, default=0) > 1:
        grazed = (piece for piece, depth in zip(behind, depths, strict=True) if depth < _GRAZED)
        second += [edge for piece in grazed if (edge := edge_on(piece, line)).length > least]
    if not second:
        return
    there = max(second, key=lambda part: part.length).centroid
    here = max(middles, key=there.distance)
    message = (
        f"The line of {name} crosses the river twice: at ({here.x:.0f}, {here.y:.0f}), and a "
        f"second time at ({there.x:.0f}, {there.y:.0f}). Shorten it to the crossing that is meant. "
        "If these are two arms, draw it where both lead into the reach."
    )
    raise InputError(Notice("second_crossing", message, place=(there.x, there.y)))


def _runs_inside(piece: Polygon, line: BaseGeometry) -> bool:
    inside = line.intersection(piece).difference(piece.boundary.buffer(ON_LINE)).length
    return inside > max(1.0, edge_on(piece, line).length)


def _not_across(name: str, line: BaseGeometry, loose: list[Polygon]) -> str:
    tips = [tip for tip in shapely.get_parts(line.boundary) if any(shapely.contains(loose, tip))]
    why = "water passes round it, perhaps behind an island"
    if tips:
        why = f"its end at ({tips[0].x:.0f}, {tips[0].y:.0f}) is in the water"
    return (
        f"The line of {name} does not cross the river: {why}. "
        "Lengthen it so that it runs from land to land, over every arm."
    )


def _check_one_side(outline: Polygon, named: dict[str, BaseGeometry]) -> None:
    for first, second in combinations(named, 2):
        meeting = named[second].intersection(named[first])
        if not meeting.is_empty and outline.distance(meeting) < ON_LINE:
            raise InputError(
                f"The lines of {first} and {second} meet in the water. "
                "Draw each across its own part of the river."
            )
