"""Water from land by a water index, with a threshold taken from the image."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from hkgis.arrays import Bools, Floats, Ints
from hkgis.errors import InputError
from hkgis.imagery.image import Image
from hkgis.imagery.window import FINEST_NEEDED
from hkgis.notices import Notice

_BINS = 200
_WIDEST_MARGIN = 15.0  # m
_NO_SHORE = 1.35  # land that is not this much brighter than water in the infrared is not a shore
_WEAK_SHORE = 1.7
_BRIGHTEST_WATER = 0.2  # infrared reflectance of the very muddiest rivers
_MUDDY_WATER = 0.13  # and of most muddy ones; bare soil is brighter
_BRIGHTEST_GLINT = 0.3  # green reflectance of muddy water under glint; salt and snow are brighter


class NoWater(InputError):
    """An image shows no water, which is not an error in one scene among several."""


@dataclass(frozen=True)
class Classified:
    """Which pixels look like water, and the bands in which a bank shows best."""

    wet: Bools
    contrast: list[Floats]
    warnings: tuple[str, ...] = ()
    core: Bools | None = None  # a part known to be the river, where much else looks like water


def water_index(image: Image, seen: Bools) -> Floats:
    """(green − infrared) / (green + infrared); NaN where it is not `seen`.

    With the near infrared alone that is McFeeters' index. The short-wave infrared of Xu's index
    is averaged in where there is one, because mud brightens the near infrared.
    """
    green, infrared = np.maximum(image.bands["green"], 0), _infrared(image)
    return np.where(seen, (green - infrared) / (green + infrared + _floor(image, seen)), np.nan)


def classify_by_infrared(image: Image, seen: Bools) -> Classified:
    """Threshold the water index at its sharpest shore."""
    index, infrared, floor = water_index(image, seen), _infrared(image), _floor(image, seen)
    contrast = [band * w for band, w in zip(_infrared_bands(image), (1, 0.5), strict=False)]
    wet = _darker_side(index, infrared, np.log(infrared + floor))
    # The sharpest edge may lie within the river, between dark water and mud or sun glint. So look
    # again, with no step counted among the pixels that are as dark as such water.
    bright_water = _MUDDY_WATER if image.is_reflectance else np.percentile(infrared[seen], 95) / 3
    for brightness in (
        np.log(np.maximum(infrared, bright_water) + floor),
        np.where(ndimage.binary_dilation(wet), np.nan, np.log(infrared + floor)),
    ):
        wider = _darker_side(index, infrared, brightness)
        if _is_more_water(image, wider, wet, index):
            wet = wider
            break

    if image.grid.pixel <= FINEST_NEEDED:
        wet &= ~_dark_margins(infrared, wet, seen, image.grid.pixel)

    ratio = _land_over_water(infrared + floor, wet, seen)
    if ratio < _WEAK_SHORE and _is_all_water(image, index[seen], infrared[seen]):
        return Classified(seen, contrast)
    too_bright = image.is_reflectance and wet.any() and _too_bright(image, infrared[wet], ratio)
    # Water is about as bright in green as in infrared, or brighter; shaded forest is not.
    no_shore = (ratio < _NO_SHORE or too_bright) and not (wet.any() and _is_glint(image, wet))
    if no_shore or np.median(index[wet]) < -0.35:
        raise NoWater.coded(
            "no_water_by_infrared",
            "No water stands out in the image: nothing is as dark in the infrared as water is.",
        )
    weak = Notice(
        "banks_faint",
        f"Land is only {ratio:.1f} times as bright as water in the image's infrared, so the banks "
        "are uncertain.",
    )
    return Classified(wet, contrast, (weak,) if ratio < _WEAK_SHORE else ())


def _infrared_bands(image: Image) -> list[Floats]:
    return [image.bands[name] for name in ("nir", "swir1") if name in image.bands]


def _infrared(image: Image) -> Floats:
    bands = _infrared_bands(image)
    return np.maximum(sum(bands) / len(bands), 0)


def _floor(image: Image, seen: Bools) -> float:
    """Without a floor, the noise of black water would span the whole range of the index."""
    if image.is_reflectance:
        return 0.01
    return 0.1 * max(float(np.median(image.bands["green"][seen])), 0) + 1e-9


def _darker_side(index: Floats, infrared: Floats, brightness: Floats) -> Bools:
    """The wet side of the sharpest shore among the pixels that have a `brightness`."""
    compared = np.where(np.isnan(brightness), np.nan, index)
    threshold = shore_threshold(compared, brightness) if np.isfinite(compared).any() else np.inf
    wet, dry = index > threshold, index <= threshold
    if wet.any() and dry.any():
        # Concrete and salt can have the index of water, but not its darkness.
        wet &= infrared < (np.percentile(infrared[wet], 90) + np.median(infrared[dry])) / 2
    return wet


def _dark_margins(infrared: Floats, wet: Bools, seen: Bools, pixel: float) -> Bools:
    """Riprap and the shade of trees in a fine image: narrow, and not quite as dark as water."""
    if not wet.any() or not (seen & ~wet).any():
        return np.zeros_like(wet)
    water, land = np.median(infrared[wet]), np.median(infrared[seen & ~wet])
    grey = wet & (infrared > water + 0.2 * (land - water))
    size = 2 * round(_WIDEST_MARGIN / pixel / 2) + 1
    return grey & ~ndimage.maximum_filter(ndimage.minimum_filter(grey, size), size)


def _land_over_water(infrared: Floats, wet: Bools, seen: Bools) -> float:
    dry = seen & ~wet
    if not (wet.any() and dry.any()):
        return 1.0
    return float(np.median(infrared[dry])) / max(float(np.median(infrared[wet])), 1e-9)


def _is_more_water(image: Image, wider: Bools, wet: Bools, index: Floats) -> bool:
    """Whether what `wider` adds is more than a rim, and is too dark and too green for
    bare fields.
    """
    added, infrared = wider & ~wet, _infrared(image)
    inner = added & ndimage.binary_erosion(wider, iterations=2, border_value=1)
    if inner.sum() < max((added & ~ndimage.binary_dilation(wet)).sum() / 3, 20):
        return False
    ratio = _land_over_water(infrared, inner, (np.isfinite(index) & ~wider) | inner)
    if image.is_reflectance:
        dark = np.median(infrared[inner]) < _MUDDY_WATER and ratio > 1.8
    else:
        dark = ratio > 2.5
    return bool((dark or _is_glint(image, inner)) and np.median(index[inner]) > -0.1)


def _is_glint(image: Image, area: Bools) -> bool:
    """Glint adds the same to every band, so the water under it stays darker in the short-wave
    infrared than in green. Soil and leaves are brighter there."""
    if not (image.is_reflectance and "swir1" in image.bands):
        return False
    green, short_wave = (image.bands[name][area] for name in ("green", "swir1"))
    return bool(np.median(green - short_wave) > 0 and np.median(green) < _BRIGHTEST_GLINT)


def shore_threshold(index: Floats, brightness: Floats) -> float:
    """The level of `index` whose contour has the greatest mean drop in `brightness` across it.

    A split of the plain histogram (Otsu's) separates forest from fields where there is little
    water, and mud from clear water where there is little land. Only a shore has a large step in the
    infrared, so the histogram is weighted by that step.
    """
    low, high = np.nanmin(index), np.nanmax(index)
    if not high > low:
        return float(high)
    bins = np.where(np.isnan(index), -1, (index - low) / (high - low) * (_BINS - 1)).astype(
        np.int16
    )
    steps, counts = np.zeros(_BINS), np.zeros(_BINS)
    for level, value in ((bins, brightness), (bins.T, brightness.T)):
        # Two pixels apart, to step over the mixed pixel on the bank.
        a, b = level[:-2], level[2:]
        pairs = (a >= 0) & (b >= 0) & (a != b)
        a, b = a[pairs], b[pairs]
        drop = (value[:-2] - value[2:])[pairs] * np.sign(b - a)
        for total, weights in ((steps, drop), (counts, None)):
            total += np.bincount(np.minimum(a, b), weights, _BINS).cumsum()
            total -= np.bincount(np.maximum(a, b), weights, _BINS).cumsum()
    # A contour much shorter than the image is wide is a pond or a roof, however sharp.
    sharpness = np.maximum(steps / (counts + min(index.shape)), 0)
    # Trees on a bank have a sharp edge too, but what lies above their level is not all dark.
    score = ndimage.uniform_filter1d(sharpness * _separation(bins, brightness), 5)
    plateau, _ = ndimage.label(score >= 0.8 * score.max())
    best = np.flatnonzero(plateau == plateau[score.argmax()])
    return float(low + (best.mean() + 1) / (_BINS - 1) * (high - low))


def _separation(bins: Ints, brightness: Floats) -> Floats:
    """For each bin, how much brighter the pixels up to it are than those above it."""
    known = bins >= 0
    count, total = (np.bincount(bins[known], w, _BINS).cumsum() for w in (None, brightness[known]))
    above = (total[-1] - total) / np.maximum(count[-1] - count, 1)
    return np.maximum(total / np.maximum(count, 1) - above, 0)


def _too_bright(image: Image, infrared: Floats, ratio: float) -> bool:
    """Whether the supposed water is brighter than water gets, above the image's haze."""
    haze = max(0.0, min(float(np.nanpercentile(band, 1)) for band in image.bands.values()))
    limit = _BRIGHTEST_WATER if ratio >= _WEAK_SHORE else _MUDDY_WATER
    return bool(np.median(infrared) - haze > limit)


def _is_all_water(image: Image, index: Floats, infrared: Floats) -> bool:
    if image.is_reflectance:
        return bool(np.percentile(index, 2) > 0 and np.percentile(infrared, 98) < 0.12)
    return bool(np.percentile(index, 2) > 0.3)
