"""Joining the bed to the terrain beside it."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hkgis.errors import InputError
from hkgis.reach import Reach, cut_reach, edge_on, lengthened, polygons, without_islets

_NARROWEST_BANK = 0.04  # A share of the river's width: a strip of land that is not worth meshing.
# Small hills of a few pixels are left to the solver's drying, which needs no finer mesh.
KNOLL_PIXELS = 25


def with_banks(
    water: Reach,
    flooded: BaseGeometry,
    lines: Sequence[BaseGeometry],
    distance: float,
    pixel: float,
) -> Reach:
    """`water` and the `flooded` land that is joined to it, within `distance` metres.

    `lines`, the inlets' and then the outlets', are extended over that land. Where they cannot close
    it off, as inside a meander, the distance is halved. Structures stay out of the water.
    """
    river = water.between_banks
    low = flooded.union(river)
    ends, count = (*water.inlets, *water.outlets), len(water.inlets)
    halvings = max(np.log2(distance / (_NARROWEST_BANK * water.mean_width)), 0)
    for reach_out in distance / 2.0 ** np.arange(int(halvings) + 1):
        area = low.intersection(river.simplify(reach_out / 100).buffer(reach_out, quad_segs=4))
        area = max(polygons(area), key=lambda part: part.intersection(river).area)
        area = without_islets(area, KNOLL_PIXELS * pixel**2)
        cuts = [
            _over(area, lengthened(line, 3 * reach_out + 0.25 * line.length), end)
            for line, end in zip(lines, ends, strict=True)
        ]
        try:
            found = cut_reach(area, cuts[:count], cuts[count:])
        except InputError:
            continue
        if found.outline.intersection(river).area > 0.99 * river.area:
            return around(found, water.structures)
    return water


def around(reach: Reach, structures: BaseGeometry | None) -> Reach:
    """`reach` with these structures standing in it, beside its own."""
    if structures is None or structures.is_empty:
        return reach
    structures = shapely.union_all([structures, reach.structures])
    outline = max(polygons(reach.outline.difference(structures)), key=lambda part: part.area)
    inlets, outlets = (
        tuple(edge_on(outline, end) for end in ends) for ends in (reach.inlets, reach.outlets)
    )
    return Reach(outline, inlets, outlets, reach.cropped, structures)


def _over(area: BaseGeometry, line: BaseGeometry, end: BaseGeometry) -> BaseGeometry:
    """The stretch of `line` that crosses `area` at `end`, and not wherever else it meets it."""
    parts = shapely.get_parts(shapely.line_merge(line.intersection(area.buffer(0.05))))
    return shapely.multilinestrings(parts[shapely.dwithin(end, parts, 0.05)])
