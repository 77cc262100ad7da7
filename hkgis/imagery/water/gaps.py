"""Water that the image does not show: under clouds, in gaps of data, and under boats."""

import numpy as np
import shapely
from scipy import ndimage

from hkgis.arrays import Bools, Floats
from hkgis.imagery.image import Image
from hkgis.imagery.water.banks import AROUND, body_sizes

_LONGEST_CLOUD = 6.0  # river widths; a longer stretch may hide a bend
_WIDEST_STRIPE = 8  # pixels from the middle of a gap to its edge, as in Landsat 7's stripes
_WIDEST_BOAT, _LONGEST_BOAT = 65.0, 450.0  # m: a large tow of barges
_BOAT_SHARE = 0.15  # A share of the river's width
_SPECK = 3  # pixels
_GREEN = 0.25  # vegetation index above which a thing in the river is an island


def bright_clouds(image: Image, wet: Bools, seen: Bools) -> Bools:
    """White patches that no cloud mask reported. Sand is as bright, but yellower."""
    land = seen & ~wet
    from_orbit = image.grid.pixel >= 3  # aircraft fly below the clouds; their white is concrete
    if not (from_orbit and {"blue", "red", "nir"} <= set(image.bands) and land.any() and wet.any()):
        return np.zeros_like(wet)
    blue, red = image.bands["blue"], image.bands["red"]
    bright = (
        0.22 if image.is_reflectance else 1.8 * max(np.median(blue[land]), np.median(blue[wet]))
    )
    white = ndimage.binary_opening(land & (blue > bright) & (blue > 0.9 * red), AROUND)
    return ndimage.binary_dilation(white, AROUND, iterations=2) & seen


def snow_on_land(image: Image, width: float) -> Bools:
    """Snow or ice in sheets too broad to lie on a river `width` pixels wide alone."""
    if image.frozen is None:
        return np.zeros(image.grid.shape, bool)
    labels, _ = ndimage.label(image.frozen, AROUND)
    broad = labels[ndimage.distance_transform_edt(image.frozen) > 0.75 * width]
    return np.isin(labels, broad)


def blemishes(infrared: Floats, wet: Bools, seen: Bools) -> Bools:
    """Wet pixels that hold a little of something else: a footbridge, a boat, surf."""
    land = seen & ~wet
    if not land.any():
        return np.zeros_like(wet)
    water = np.median(infrared[wet])
    excess = ndimage.white_tophat(np.where(seen, infrared, water), 5)
    inner = ndimage.binary_erosion(wet, AROUND, border_value=1)
    return inner & (excess > 0.1 * (np.median(infrared[land]) - water))


def water_under(hidden: Bools, wet: Bools, width: float) -> Bools:
    """Extend the banks straight under each hidden patch. `width` is the river's, in pixels."""
    under = np.zeros_like(wet)
    # a pond beside the cloud is not a part of the river
    wide = wet & (body_sizes(wet) >= 0.5 * width**2)
    labels, _ = ndimage.label(hidden, AROUND)
    boxes = ndimage.find_objects(labels)
    touching = np.unique(labels[ndimage.binary_dilation(wide, AROUND, iterations=2)])
    for label in touching[touching > 0]:
        box = tuple(slice(max(0, s.start - 2), s.stop + 2) for s in boxes[label - 1])
        patch = labels[box] == label
        rim = np.argwhere(ndimage.binary_dilation(patch, AROUND, iterations=2) & wide[box])
        hull = shapely.convex_hull(shapely.multipoints(rim)).buffer(0.25)
        cells = np.argwhere(patch)
        cells = cells[shapely.contains_xy(hull, *cells.T)]
        if len(cells) == 0:
            continue
        farthest = ndimage.distance_transform_edt(~wide[box])[tuple(cells.T)].max()
        # A hull much larger than a river of that length spans a bend, or two rivers.
        plausible = len(cells) <= 1.5 * width * np.hypot(*np.ptp(cells, axis=0) + 1)
        if 2 * farthest <= _LONGEST_CLOUD * width and plausible:
            under[box][tuple(cells.T)] = True
    return under


def inner_gaps(missing: Bools) -> Bools:
    """Gaps in the data, without the empty collar round a scene."""
    if not missing.any():
        return missing
    labels, _ = ndimage.label(missing, AROUND)
    thick = labels[ndimage.distance_transform_edt(missing) > _WIDEST_STRIPE]
    at_edge = np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1]]
    return missing & ~np.isin(labels, np.intersect1d(thick, at_edge))


def false_islands(river: Bools, image: Image) -> tuple[Bools, Bools]:
    """Holes in the river that are specks of noise, and those that are boats or piers.

    A boat is bare, and small beside the river. Anything green, or larger, is an island.
    """
    whole = ndimage.binary_fill_holes(river, AROUND)
    labels, _ = ndimage.label(whole & ~river, AROUND)
    specks, boats = np.zeros_like(river), np.zeros_like(river)
    if not labels.any():
        return specks, boats
    pixel = image.grid.pixel
    widest = min(_WIDEST_BOAT / pixel, _BOAT_SHARE * river_width(whole))
    greenness = _greenness(image)
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        hole = labels[box] == label
        if hole.sum() <= _SPECK:
            specks[box] |= hole
            continue
        width = 2 * ndimage.distance_transform_edt(np.pad(hole, 1)).max() - 1
        # Mixed pixels make a small thing look a pixel wider than it is.
        small = width - 1 <= widest and np.hypot(*hole.shape) * pixel <= _LONGEST_BOAT
        if small and np.mean(greenness[box][hole] > _GREEN) < 0.25:
            boats[box] |= hole
    return specks, boats


def river_width(wet: Bools) -> float:
    """The typical width in pixels: across a strip, the mean distance to a bank is a quarter."""
    if wet.all():
        return float(min(wet.shape))
    return float(4 * (ndimage.distance_transform_edt(wet)[wet].mean() - 0.5))


def _greenness(image: Image) -> Floats:
    bands = image.bands
    if "nir" in bands:
        high, low = bands["nir"], bands.get("red", bands["green"])
    else:  # leaves stand out less in green than in the infrared
        high, low = 1.45 * bands["green"], np.maximum(bands.get("red", 0), bands.get("blue", 0))
    return (high - low) / np.maximum(np.abs(high) + np.abs(low), 1e-9)
