"""Water from land with red, green and blue alone.

Rivers come in every colour, so no index finds them. What they share is shape: a long, smooth
area with a sharp edge all round. That area gives the colours of this river on this day.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy import ndimage
from scipy.cluster import vq
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats
from hkgis.grid import Grid
from hkgis.imagery.image import Image
from hkgis.imagery.water.banks import AROUND, body_sizes
from hkgis.imagery.water.infrared import Classified, NoWater, shore_threshold
from hkgis.notices import Notice

_SMOOTH_SHARES = (0.03, 0.06, 0.12, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9)
_LEAST_SHARPNESS = 1.6  # the gradient at the edge divided by that inside
_LEAST_SPAN = 0.25  # A share of the image's diagonal
_SAMPLE = 4000

_WARNING = Notice(
    "water_by_colour",
    "The image has no infrared band, so the water was separated from land by colour and "
    "smoothness. Shadows and fields can mislead this method, and it takes clear, shallow water "
    "for land.",
)


def classify_by_colour(image: Image, seen: Bools, marks: list[BaseGeometry]) -> Classified:
    """`marks` lie on or cross the river, and choose between areas that look alike."""
    bands = [image.bands[name] for name in ("red", "green", "blue")]
    floor = 0.25 * float(np.median(np.abs(bands[1][seen]))) + 1e-9
    colour = np.dstack(
        [
            np.log(np.maximum(np.where(seen, band, np.median(band[seen])), 0) + floor)
            for band in bands
        ]
    )
    # Hue says more than brightness, which changes with shadow and depth.
    colour = colour + 2 * (colour - colour.mean(axis=2, keepdims=True))
    edge = np.sqrt(
        sum(ndimage.gaussian_gradient_magnitude(colour[..., i], 0.8) ** 2 for i in range(3))
    )
    ridge = ndimage.maximum_filter(edge, 5)
    best, core = 0.0, None
    for area in _candidates(colour, edge, seen):
        sharpness = _sharpness(area, edge, ridge, seen)
        score = sharpness * _span(area) ** 2 * _agreement(area, image.grid, marks)
        score *= 0.3 if _is_leafy(bands, area) else 1
        score *= max(0.5, 1 - area.mean())  # fields fill a picture more often than a river does
        if sharpness >= _LEAST_SHARPNESS and score > best:
            best, core = score, area
    if core is None:
        raise NoWater.coded(
            "no_river_by_colour", "No river stands out in the image's red, green and blue."
        )
    # A town or a beach may have come in with the colour; it is far rougher than the water.
    sizes = body_sizes(core & (edge <= 5 * np.median(edge[core]) + 0.01))
    core = sizes >= 0.1 * sizes.max()
    return Classified(_same_colour(colour, edge, core, seen), bands, (_WARNING,), core)


def _candidates(colour: Floats, edge: Floats, seen: Bools) -> Iterator[Bools]:
    """Areas that are smooth, or that stand apart by being dark, blue or brown."""
    masks = [seen & (edge <= level) for level in np.quantile(edge[seen], _SMOOTH_SHARES)]
    blueness = colour[..., 2] - colour[..., 0]
    for index in (blueness, -blueness, -colour.mean(axis=2)):
        index = np.where(seen, index, np.nan)
        levels = np.sort(_palette(index[seen][:, None], 3).ravel())
        for level in (shore_threshold(index, -index), *(levels[1:] + levels[:-1]) / 2):
            masks.append(index > level)
    for mask in masks:
        apart = ndimage.label(mask)[0]
        broad = mask & (np.bincount(apart.ravel()) >= 50)[apart]
        # Pieces that nearly touch are tried as one too, since a bridge divides a river.
        together = ndimage.label(ndimage.maximum_filter(broad, 7))[0]
        for labels, count in ((apart * broad, 3), (together * broad, 2)):
            sizes = np.bincount(labels.ravel())[1:]
            for label in np.argsort(sizes)[::-1][:count]:
                if sizes[label] and _span(area := labels == label + 1) >= _LEAST_SPAN:
                    yield area


def _is_leafy(bands: list[Floats], area: Bools) -> bool:
    """Forest is long and smooth too. Green water has more blue than red; leaves have less."""
    red, green, blue = (band[area].mean() for band in bands)
    return bool(green > 1.25 * red > 1.25 * blue)


def _sharpness(area: Bools, edge: Floats, ridge: Floats, seen: Bools) -> float:
    rim = ndimage.binary_dilation(area) & ~area & seen
    inside = ndimage.binary_erosion(area, border_value=1)
    land = ndimage.binary_erosion(seen & ~area, AROUND)
    # Specks of noise have sharp edges too, but no land behind them.
    if not inside.any() or land.sum() < max(rim.sum() / 2, 1) or not rim.any():
        return 0.0
    # The lower quartile, since a field is sharp-edged on some sides only.
    return float(np.percentile(ridge[rim], 25) / (np.percentile(edge[inside], 80) + 0.01))


def _span(area: Bools) -> float:
    return float(np.hypot(area.any(axis=0).sum(), area.any(axis=1).sum()) / np.hypot(*area.shape))


def _agreement(area: Bools, grid: Grid, marks: list[BaseGeometry]) -> float:
    """Near 1 if the marks' middles are on the area and the lines end off it, else near 0."""
    if not marks:
        return 1.0

    def share_on(xy: Floats) -> float:
        rows, columns, inside = grid.cells(xy)
        return float(np.mean(area[rows, columns] & inside))

    points = [mark for mark in marks if mark.geom_type == "Point"]
    lines = [mark for mark in marks if mark.geom_type == "LineString"]
    votes = [share_on(shapely.get_coordinates(points))] if points else []
    for line in lines:
        along = shapely.get_coordinates(
            shapely.line_interpolate_point(line, np.linspace(0, 1, 41), normalized=True)
        )
        votes.append(float(share_on(along[4:-4]) > 0) * (1 - share_on(along[[0, -1]])) ** 2)
    return 0.02 + float(np.mean(votes)) if votes else 1.0


def _same_colour(colour: Floats, edge: Floats, core: Bools, seen: Bools) -> Bools:
    """The core, other smooth areas of its colours, and the similar pixels along their rims."""
    waters = _palette(colour[core], 8)
    to_water = np.reshape(vq.vq(colour.reshape(-1, 3), waters)[1], core.shape)
    # The river beyond a bridge is as smooth as the core, and of the same colours.
    like = (to_water <= 2 * np.percentile(to_water[core], 95)) & (
        edge <= 1.5 * np.percentile(edge[core], 90)
    )
    wet = core | ndimage.binary_opening(seen & like, AROUND, iterations=2)
    # Smoothness stops short of a bank, by the width of the filter that measured it.
    near = ndimage.binary_dilation(wet, AROUND, iterations=3)
    if not (seen & ~near).any():
        return seen
    nearest = tuple(
        ndimage.distance_transform_edt(~wet, return_distances=False, return_indices=True)
    )
    to_own_water = np.linalg.norm(colour - colour[nearest], axis=2)
    beyond = seen & ~near & ndimage.binary_dilation(near, AROUND)
    tolerance = 0.5 * np.median(to_own_water[beyond]) if beyond.any() else 0.0
    return wet | (seen & near & (to_own_water < tolerance))


def _palette(colours: Floats, count: int) -> Floats:
    sample = colours[:: 1 + len(colours) // _SAMPLE]
    ordered = sample[np.argsort(sample.sum(axis=1))]
    start = ordered[np.linspace(0, len(ordered) - 1, count + 2).astype(int)[1:-1]]
    return np.asarray(vq.kmeans(sample, start)[0])
