"""Telling a bed raster's unsurveyed water from its land, where both have no data."""

import numpy as np
from rasterio.fill import fillnodata
from scipy import ndimage

from hkgis.arrays import Bools, Floats
from hkgis.grid import Raster

# The bed rises toward an island. Round a gap in a survey, it is about as deep as anywhere.
_RIM_DEPTH = 0.5  # A share of the mean depth.
_WIDEST_STRIP = 0.5  # A share of the river's width: a gap from bank to bank, as under a bridge.


def survey_gaps(depth: Raster, width: float) -> Bools:
    """The pixels without a `depth` (m) that deep water surrounds, or lies on both sides of."""
    wet, unknown = depth.values > 0, np.isnan(depth.values)
    if not (wet.any() and unknown.any()):
        return np.zeros_like(wet)
    radius = max(_WIDEST_STRIP * width / 2 / depth.grid.pixel, 1.5)
    near = ndimage.distance_transform_edt(~wet) <= radius
    between = ndimage.distance_transform_edt(np.pad(near, 1))[1:-1, 1:-1] > radius
    parts, count = ndimage.label(unknown & ndimage.binary_fill_holes(wet | between))
    rims = np.where(wet, ndimage.maximum_filter(parts, 3), 0).ravel()
    total = np.bincount(rims, np.where(wet, depth.values, 0).ravel(), count + 1)
    deep = total > _RIM_DEPTH * depth.values[wet].mean() * np.bincount(rims, minlength=count + 1)
    # The steps of a raster's ragged edge lie between wet pixels too, but are open to the land.
    land = ndimage.binary_dilation(unknown & (parts == 0))
    open_sides = np.bincount(parts[land], minlength=count + 1)
    enclosed = open_sides < 0.4 * np.bincount(rims, minlength=count + 1)
    return (parts > 0) & (deep & enclosed)[parts]


def bridged(bed: Raster, gaps: Bools) -> Floats:
    """`bed` with `gaps` interpolated from their rims, by inverse distance."""
    known = np.isfinite(bed.values)
    if not gaps.any() or not known.any():
        return bed.values
    base = float(np.nanmin(bed.values))  # GDAL works in single precision.
    farthest = ndimage.distance_transform_edt(~known)[gaps].max()
    heights = np.where(known, bed.values - base, 0).astype(np.float32)
    filled = fillnodata(heights, known.astype(np.uint8), max_search_distance=3 * farthest + 2)
    return np.where(gaps, filled.astype(float) + base, bed.values)
