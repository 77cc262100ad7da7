"""From wet pixels to a smooth bank line, placed within the pixel."""

import contourpy
import numpy as np
import shapely
from scipy import ndimage
from shapely import Polygon

from hkgis.arrays import Bools, Floats, Ints
from hkgis.grid import Grid

AROUND = np.ones((3, 3), bool)
_SMOOTHING = 1.5  # pixels along the bank
_BLUR = 3  # pixels
_TINGE = 0.02  # the share of land that doubles the near infrared of clear water
_BLURRED = 1 / 3  # of a bank; with fewer such pixels, a river loses under 0.05 pixels of width
_PAD = 8  # pixels; the river runs on past the image, so that smoothing rounds no corner there


def water_fraction(wet: Bools, contrast: list[Floats], seen: Bools) -> Floats:
    """The share of each pixel that is water: a linear mix of the water and land next to it.

    A threshold on a ratio counts a half-wet pixel as land where the land is bright, which would
    narrow the river by up to a pixel, and raise its speed. In a blurred image the mixing reaches
    further than one pixel. So if the first pixel is mostly water, the next is unmixed too.
    """
    fraction = _unmixed(wet, contrast, seen)
    # Only a bank with broad land behind it: a thin spit must not be cut off.
    near = ndimage.binary_dilation(wet, AROUND)
    bank = near & ~wet & ndimage.binary_dilation(~near & seen, AROUND) & seen
    missed = bank & (fraction > 0.5)
    if missed.sum() > _BLURRED * bank.sum():
        again = ndimage.binary_dilation(missed, AROUND) & ~wet
        first, second = fraction[again], _unmixed(wet | missed, contrast, seen)[again]
        # That moves the bank within its pixels, and must neither join nor separate any water.
        fraction[again] = np.where(first > 0.5, np.maximum(second, first), np.minimum(second, 0.5))
    return fraction


def tinged_by_bank(infrared: Floats, wet: Bools, seen: Bools) -> Bools:
    """Wet pixels near a bank that hold enough of the land's light to spoil a band ratio.

    A sensor's blur carries that light past the pixel on the bank, and so does each resampling.
    """
    land = seen & ~wet
    offshore = ndimage.binary_erosion(wet, AROUND, iterations=_BLUR, border_value=1)
    if not (land.any() and offshore.any()):
        return np.zeros_like(wet)
    excess = infrared - ndimage.minimum_filter(np.where(wet, infrared, np.inf), 5)
    contrast = np.median(infrared[land]) - np.median(infrared[wet])
    ripple = np.percentile(excess[offshore], 90)
    return wet & ~offshore & (excess > ripple + _TINGE * contrast)


def _unmixed(wet: Bools, contrast: list[Floats], seen: Bools) -> Floats:
    inner = ndimage.binary_erosion(wet | ~seen, AROUND, border_value=1) & wet
    outer = ~ndimage.binary_dilation(wet, AROUND) & seen
    fraction = wet.astype(np.float32)
    if not (inner.any() and outer.any()):
        return fraction
    shore = seen & ~inner & ~outer
    if not shore.any():  # Cloud or ice hides all the banks.
        return fraction
    along, length = np.zeros((2, shore.sum()))
    for band in contrast:
        water, land = _nearby(band, inner, shore), _nearby(band, outer, shore)
        along += (land - band[shore]) * (land - water)
        length += (land - water) ** 2
    # Where the land beside it is as dark as the water (a shadow), the mix says nothing.
    telling = length > 0.05 * np.median(length)
    fraction[shore] = np.where(
        telling, np.clip(along / np.maximum(length, 1e-30), 0, 1), wet[shore]
    )
    return fraction


def outline(fraction: Floats, grid: Grid) -> Polygon:
    """The largest area that is more than half water, with its islands as holes."""
    padded = np.pad(np.pad(fraction, _PAD, mode="edge"), 1)
    river = max(traced(padded, grid, 0.5), key=lambda polygon: polygon.area)
    smooth = Polygon(
        _smooth(river.exterior, grid.pixel), [_smooth(ring, grid.pixel) for ring in river.interiors]
    )
    whole = shapely.make_valid(smooth, method="structure", keep_collapsed=False)
    return largest_on(grid, whole).simplify(0.02 * grid.pixel)


def traced(padded: Floats, grid: Grid, level: float) -> list[Polygon]:
    """The areas above `level`, in values that reach equally far past every side of `grid`."""
    pad = (len(padded) - grid.rows) // 2
    x = grid.left + (np.arange(-pad, grid.columns + pad) + 0.5) * grid.pixel
    y = grid.top - (np.arange(-pad, grid.rows + pad) + 0.5) * grid.pixel
    contours = contourpy.contour_generator(x, y, padded, fill_type="OuterOffset")
    return [
        Polygon(rings[0], [ring for ring in rings[1:] if len(ring) > 3])
        for points, offsets in zip(*contours.filled(level, np.inf), strict=True)
        for rings in [np.split(np.asarray(points), np.asarray(offsets)[1:-1])]
    ]


def largest_on(grid: Grid, area: shapely.Geometry) -> Polygon:
    parts = shapely.get_parts(shapely.intersection(area, shapely.box(*grid.bounds)))
    return max(parts, key=lambda part: part.area)


def body_sizes(mask: Bools) -> Ints:
    """For each pixel of `mask`, how many are joined to it; 0 elsewhere."""
    labels, _ = ndimage.label(mask)
    return np.bincount(labels.ravel())[labels] * mask


def _nearby(band: Floats, pure: Bools, where: Bools) -> Floats:
    """The mean of the pure pixels within a pixel or two, or of all where there are none."""
    weight = ndimage.gaussian_filter(pure.astype(np.float32), 1.0)[where]
    total = ndimage.gaussian_filter(np.where(pure, band, 0), 1.0)[where]
    return np.where(weight > 1e-4, total / np.maximum(weight, 1e-4), np.median(band[pure]))


def _smooth(ring: shapely.LinearRing, pixel: float) -> Floats:
    """Gaussian smoothing with Tukey's twicing, so that bends and islands keep their size."""
    points = shapely.get_coordinates(ring)
    distance = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
    count = max(16, round(2 * distance[-1] / pixel))
    even = np.linspace(0, distance[-1], count, endpoint=False)
    points = np.column_stack([np.interp(even, distance, column) for column in points.T])
    sigma = min(2 * _SMOOTHING, count / 16)
    once = ndimage.gaussian_filter1d(points, sigma, axis=0, mode="wrap")
    return once + ndimage.gaussian_filter1d(points - once, sigma, axis=0, mode="wrap")
