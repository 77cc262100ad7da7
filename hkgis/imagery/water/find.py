"""The river as one polygon, from an image."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats
from hkgis.errors import InputError
from hkgis.grid import Grid
from hkgis.imagery.image import Image
from hkgis.imagery.water import gaps
from hkgis.imagery.water.banks import AROUND, largest_on, outline
from hkgis.imagery.water.bridges import find_bridges
from hkgis.imagery.water.surface import (
    SceneWater,
    surface_of,
    surface_or_land,
    voted_fraction,
    without_specks,
)
from hkgis.notices import Notice

_SAME_LEVEL = 0.1  # the share of the river's area by which the dates may differ
_NARROW = 5.0  # pixels across


@dataclass(frozen=True)
class Water:
    """The river in an image.

    polygon: its banks, with islands as holes, and bridges, boats and small clouds closed over.
    mask: the pixels whose centre is in the polygon.
    clear: those that show only water, with no bank, bridge, boat or cloud in or next to them.
    """

    polygon: Polygon
    mask: Bools
    clear: Bools
    warnings: tuple[str, ...] = ()


def find_water(
    image: Image, *, seeds: Iterable[BaseGeometry] = (), other_dates: Iterable[Image] = ()
) -> Water:
    """Find the one body of water that `seeds` lie on or cross, or else the largest.

    seeds: inlet and outlet lines, soundings or an outline, in the image's CRS.
    other_dates: more scenes, which vote with `image` on each pixel, as in `combine_water`.
    """
    marks = list(shapely.get_parts(list(seeds)))
    others = [surface_or_land(other, marks) for other in other_dates]
    own = surface_or_land(image, marks) if others else surface_of(image, marks)
    scene, grid, faint = own.scene, own.scene.grid, own.blemished
    if own.core is not None:
        inside = grid.centres(own.core)
        marks += list(shapely.points(inside[:: 1 + len(inside) // 100]))
    fraction = voted_fraction([own, *others], grid, image.crs)
    unseen, fraction = np.isnan(fraction), np.nan_to_num(fraction)
    cloud = own.cloud & unseen
    wet = without_specks(fraction > 0.5)

    width = gaps.river_width(_choose(wet, grid, marks, strict=False))
    # Snow lies on the banks too, and to close over it would cut across every bend.
    snow = gaps.snow_on_land(scene, width)
    hidden = gaps.water_under(cloud & ~snow | gaps.inner_gaps(~scene.valid) & unseen, wet, width)
    bridges = find_bridges(wet | hidden, np.where(hidden, 1, fraction * ~faint), grid.pixel)
    river = _choose(wet | hidden | bridges, grid, marks, strict=True)
    specks, boats = gaps.false_islands(river, scene)
    river |= specks | boats

    covered = (hidden | bridges | boats | specks) & river
    polygon = largest_on(image.grid, outline(_settled(fraction, river, covered), grid))
    mask = image.grid.mask(polygon)
    open_water = river & wet & (own.fraction > 0.5) & ~covered & ~faint
    clear = ndimage.binary_erosion(open_water, AROUND, border_value=1) & ~own.tinged
    notes = (
        *own.warnings,
        *(warning for other in others for warning in other.scene.warnings),
        *(_other_level(own, river & ~covered, wet) if others else ()),
        *_closed_over(grid, bridges & river, "a bridge or weir"),
        *_closed_over(grid, boats, "a boat, pier or bare rock"),
        *_doubts(grid, river, hidden & river, cloud & ~hidden),
    )
    factor = round(grid.pixel / image.grid.pixel)
    clear = clear.repeat(factor, axis=0).repeat(factor, axis=1)[: len(mask), : mask.shape[1]]
    return Water(polygon, mask, clear & mask & image.valid & ~image.cloud, notes)


def _choose(wet: Bools, grid: Grid, marks: list[BaseGeometry], *, strict: bool) -> Bools:
    """The body of water with the most marks on it; among equals, the largest that flows through."""
    labels, count = ndimage.label(wet)
    sizes = np.bincount(labels.ravel()).astype(float)
    points = shapely.get_coordinates([mark for mark in marks if mark.geom_type == "Point"])
    rows, columns, inside = grid.cells(points)
    votes = np.bincount(labels[rows, columns][inside], minlength=count + 1) / max(1, len(points))
    shapes = [mark for mark in marks if mark.geom_type != "Point"]
    crossed = [np.setdiff1d(labels[grid.mask(shape, touched=True)], 0) for shape in shapes]
    for bodies in crossed:
        votes[bodies] += 1
    # A river leaves the image; a lake may be larger, but need not.
    sizes[np.unique(np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1]])] *= 4
    best = 1 + np.lexsort((sizes[1:], votes[1:]))[-1]
    for shape, bodies in zip(shapes, crossed, strict=True):
        if strict and best not in bodies and len(bodies) and shape.geom_type == "LineString":
            raise InputError.coded(
                "water_not_joined",
                f"In the image, the water at the line near ({shape.centroid.x:.0f}, "
                f"{shape.centroid.y:.0f}) is not joined to the rest of the reach. A dam, ice, a "
                "large cloud or a stretch under three pixels wide may separate them, or the line "
                "may be on other water.",
            )
    return labels == best


def _settled(fraction: Floats, river: Bools, covered: Bools) -> Floats:
    """`fraction` with only the river in it, and full where something covered the water."""
    near = ndimage.binary_dilation(river, AROUND)
    inner = ndimage.binary_erosion(river, AROUND, border_value=1)
    settled = np.where(river, np.maximum(fraction, 0.51), np.minimum(fraction, 0.49) * near)
    return np.where(covered | inner, 1, settled)


def _closed_over(grid: Grid, things: Bools, what: str) -> tuple[str, ...]:
    # Pieces a few pixels apart are one thing.
    labels, count = ndimage.label(ndimage.binary_dilation(things, AROUND, iterations=3))
    if count == 0:
        return ()
    largest = 1 + np.bincount(labels[things])[1:].argmax()
    x, y = grid.centres(things & (labels == largest)).mean(axis=0).tolist()
    others = f", and {count - 1} more like it" if count > 1 else ""
    message = (
        f"The water mask was closed over what looks like {what} near ({x:.0f}, {y:.0f}){others}. "
        "The flow is solved as if the river were open there."
    )
    return (Notice("water_closed_over", message, place=(x, y)),)


def _other_level(own: SceneWater, river: Bools, wet: Bools) -> Iterable[str]:
    """Whether the image's own river differs much from that of all the dates, where it is seen."""
    labels, _ = ndimage.label(own.fraction > 0.5)
    own_river = np.isin(labels, labels[river]) & (labels > 0)
    differs = own.seen & ((river & ~own_river) | (own_river & ~wet))
    if (share := differs.sum() / river.sum()) > _SAME_LEVEL:
        yield Notice(
            "dates_disagree",
            f"The image and the other dates disagree on {share:.0%} of the river's area, and the "
            "banks are those of the majority. The cause may be haze, sun glint or another water "
            "level. If the level differed, these banks are not those of the image's day.",
        )


def _doubts(grid: Grid, river: Bools, hidden: Bools, cloud: Bools) -> Iterable[str]:
    share = hidden.sum() / river.sum()
    if share > 0.002:
        x, y = grid.centres(hidden)[hidden.sum() // 2].tolist()
        yield Notice(
            "river_hidden",
            f"Cloud, ice or missing data hides {share:.1%} of the river, as near "
            f"({x:.0f}, {y:.0f}). The banks there are drawn straight, and any island is missed.",
            place=(x, y),
        )
    width = gaps.river_width(river)
    against = (
        ndimage.binary_dilation(cloud, AROUND) & river & ~ndimage.binary_dilation(hidden, AROUND, 3)
    )
    if against.sum() > max(width, 0.1 * (river & ~ndimage.binary_erosion(river)).sum()) / 2:
        x, y = grid.centres(against)[against.sum() // 2].tolist()
        yield Notice(
            "river_under_cloud",
            f"The river runs under cloud or ice near ({x:.0f}, {y:.0f}), and the water mask "
            "stops there.",
            place=(x, y),
        )
    if width < _NARROW:
        yield Notice(
            "river_few_pixels_wide",
            f"The river is only about {width:.1f} pixels wide in the image, so its width, and "
            "with it every speed, is uncertain.",
        )
