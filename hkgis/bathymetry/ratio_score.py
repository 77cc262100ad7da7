"""The image's best band ratio, and how well it predicts held-out blocks of soundings."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.bathymetry.bands import Ratio, WaterPixels
from hkgis.bathymetry.ratio import RatioFit, fit_ratio, within_sight
from hkgis.bathymetry.soundings import PixelSoundings
from hkgis.notices import Notice

_MOST_PIXELS = 2000
FEWEST_PIXELS = 12


@dataclass(frozen=True)
class ImageEvidence:
    """Clear pixels, the ratios to try on them, and what the user fixes of the fit."""

    pixels: WaterPixels
    ratios: list[Ratio]
    coefficients: tuple[float, float] | None = None  # Slope and intercept, m.
    deepest: float | None = None  # The deepest water that the image sees, m.


@dataclass(frozen=True)
class RatioScore:
    """The fits of the ratio, and their held-out score.

    `fit` uses all the soundings. `by_fold[k]` leaves out fold k, even when it chooses its ratio.
    """

    fit: RatioFit
    by_fold: dict[int, RatioFit]
    r2: float
    rmse: float
    masked: int


def cross_validate_ratio(
    image: ImageEvidence, soundings: PixelSoundings, fold: Ints
) -> RatioScore | None:
    """None where too few soundings lie on clear pixels to fit anything."""
    pixels = image.pixels
    pixel, depth, fold = _on_clear_pixels(pixels, soundings, fold)
    if len(depth) < FEWEST_PIXELS or not image.ratios:
        return None
    values = np.array([pixels.ratio(ratio, pixel) for ratio in image.ratios])
    if (whole := _fits(image, values, depth)) is None:
        return None
    fit, by_fold, predicted = _with_darkest(whole[1], pixels, pixel), {}, np.empty(len(depth))
    for number in np.unique(fold).tolist():
        out = fold == number
        guess = float(depth[~out].mean() if (~out).any() else 0.0)
        blind = RatioFit(fit.ratio, 0.0, guess, 2 * guess)
        line, used = _fits(image, values[:, ~out], depth[~out]) or (blind, blind)
        by_fold[number] = _with_darkest(used, pixels, pixel[~out])
        seen = line.depth(values[image.ratios.index(line.ratio), out])
        predicted[out] = np.where(np.isnan(seen), guess, seen)
    square = float(np.mean((predicted - depth) ** 2))
    masked = int(np.isnan(pixels.ratio(fit.ratio)).sum())
    return RatioScore(fit, by_fold, 1 - square / max(float(depth.var()), 1e-6), square**0.5, masked)


def _with_darkest(fit: RatioFit, pixels: WaterPixels, sounded: Ints) -> RatioFit:
    brightness = pixels.brightness(fit.ratio, sounded)
    known = brightness[np.isfinite(brightness)]
    return replace(fit, darkest=float(known.min())) if len(known) else fit


def _fits(image: ImageEvidence, values: Floats, depth: Floats) -> tuple[RatioFit, RatioFit] | None:
    """Two lines: one through all depths, for the score, and one through visible depths, for use."""
    if image.coefficients:
        deepest = image.deepest or float(depth.max(initial=0.1))
        fixed = RatioFit(image.ratios[0], *image.coefficients, deepest, bool(image.deepest))
        return fixed, fixed
    if len(depth) < FEWEST_PIXELS // 2 or not (line := fit_ratio(image.ratios, values, depth)):
        return None
    return line, within_sight(line, values[image.ratios.index(line.ratio)], depth, image.deepest)


def _on_clear_pixels(
    pixels: WaterPixels, soundings: PixelSoundings, fold: Ints
) -> tuple[Ints, Floats, Ints]:
    """Which clear pixels have soundings, their mean depths, and their folds."""
    rows, columns, inside = pixels.grid.cells(soundings.xy)
    on = inside & pixels.clear[rows, columns]
    number = (np.cumsum(pixels.clear) - 1).reshape(pixels.grid.shape)[rows[on], columns[on]]
    pixel, first, index = np.unique(number, return_index=True, return_inverse=True)
    depth = np.bincount(index, soundings.depth[on]) / np.bincount(index)
    some = np.random.default_rng(0).permutation(len(pixel))[:_MOST_PIXELS]
    return pixel[some], depth[some], fold[on][first][some]


def describe(fit: RatioFit) -> dict[str, Any]:
    """The fit, under the names of the study keys that would fix it."""
    return {
        "bands": list(fit.ratio.bands),
        "form": fit.ratio.form,
        "glint": fit.ratio.glint,
        "smoothing": fit.ratio.smoothing,
        "coefficients": [fit.slope, fit.intercept],
        "deepest_visible_m": fit.deepest,
        "saturates": bool(fit.saturates),
    }


def masked_warning(fit: RatioFit, count: int) -> list[str]:
    message = (
        f"{count:,} water pixels are too dark in {' or '.join(fit.ratio.bands)} for a logarithm. "
        "They are left out of the band ratio and filled from their neighbours."
    )
    return [Notice("dark_pixels", message, "note", count=count)] if count else []
