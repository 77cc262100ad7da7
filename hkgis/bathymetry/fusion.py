"""Depth from soundings and an image, each weighed by how it predicts held-out blocks."""

from functools import cache
from typing import Any

import numpy as np

from hkgis.arrays import Floats
from hkgis.bathymetry.depth_map import DepthMap, WetGrid
from hkgis.bathymetry.kriging import krige
from hkgis.bathymetry.places import Places
from hkgis.bathymetry.planform import beyond_survey
from hkgis.bathymetry.ratio_sampler import RatioSampler
from hkgis.bathymetry.ratio_score import (
    ImageEvidence,
    RatioScore,
    cross_validate_ratio,
    describe,
    masked_warning,
)
from hkgis.bathymetry.riverbed import Source
from hkgis.bathymetry.soundings import PixelSoundings, per_pixel
from hkgis.bathymetry.validation import Z90, CrossValidation, Trial
from hkgis.errors import InputError
from hkgis.notices import Notice

FEWEST_SOUNDINGS = 5
# Even in muddy water, ratios have explained up to half the variance in held-out blocks, because of
# light from the banks and moving plumes. Below half, the image is used only if it lowers the error.
_CONVINCING_R2, _HOPEFUL_R2, _HELPS = 0.5, 0.2, 0.9
_LEAST_SIGMA = 0.05  # m, about the best that an echo sounder does.


def fuse_depth(
    wet_grid: WetGrid,
    xy: Floats,
    depth: Floats,
    *,
    image: ImageEvidence | None = None,
    trust_image: bool = False,
) -> DepthMap:
    """Depth at every wet pixel, from soundings and from the image if that helps.

    The soundings are `depth` (m) at the points `xy` (m).

    Three estimates are mixed in the proportions that predict held-out blocks best: kriging of the
    soundings alone, kriging of what the band ratio leaves unexplained, and kriging with the ratio
    as an external drift (Hengl, Heuvelink and Rossiter, 2007). `trust_image` takes the second
    alone.
    """
    validation = CrossValidation.of(wet_grid, sounded_pixels(wet_grid, xy, depth))
    trials = [validation.trial("planform", validation.places, lambda _: validation.places)]
    weights: Floats = np.ones(1)
    score = cross_validate_ratio(image, validation.soundings, validation.fold) if image else None
    if trust_image and score is None:
        message = "A band ratio needs at least 12 soundings on clear pixels, and there are fewer."
        raise InputError.coded("few_soundings_for_ratio", message)
    usable, seen, alone = False, wet_grid.places, validation.rmse(trials[0].held_out)
    if image and score and (score.r2 >= _HOPEFUL_R2 or trust_image):
        trials += _trials_with(image, score, validation)
        weights = validation.best_weights(trials)
        helps = validation.rmse(_mixed(weights, [t.held_out for t in trials])) < _HELPS * alone
        usable = score.r2 >= _CONVINCING_R2 or (score.r2 >= _HOPEFUL_R2 and helps)
        weights = np.eye(3)[1] if trust_image else weights if usable else np.eye(3)[0]
        if weights[0] < 1:
            seen = RatioSampler(image.pixels, wet_grid.channel, wet_grid.xy, seen).through(
                score.fit
            )
    weight = round(1 - float(weights[0]), 1)

    sounded = validation.soundings.depth
    used = [trial for trial, share in zip(trials, weights, strict=True) if share]
    maps = [
        krige(t.model, t.sounded, sounded, seen if t.model.with_image else wet_grid.places)
        for t in used
    ]
    mean, sigma = _mixed(weights[weights > 0], maps)
    held_out = _mixed(weights, [trial.held_out for trial in trials])
    widening = validation.widening(held_out)
    sigma, notes = widening * sigma, list[str]()
    if weight < 0.5 and not wet_grid.channel.is_open:
        mean, least, notes = beyond_survey(wet_grid, validation.soundings, mean)
        sigma = np.maximum(sigma, least)
    scores: dict[str, Any] = {
        "rmse_m": validation.rmse(held_out),
        "bias_m": float(validation.misses(held_out).mean()),
        "interpolation_rmse_m": alone,
        "coverage_90": float(
            np.mean(abs(validation.misses(held_out)) <= Z90 * widening * held_out[1])
        ),
        "folds": len(validation.folds),
        "soundings": len(xy),
        "sounded_pixels": len(sounded),
    }
    if image:
        scores["band_ratio"] = _ratio_scores(score, usable, weight)
    return DepthMap(
        mean,
        np.maximum(sigma, _LEAST_SIGMA),
        _sources(validation, seen, weight),
        validation.error_field(trials[int(weights.argmax())].model, held_out),
        "band_ratio" if trust_image else "fused" if weight else "interpolate",
        scores,
        _table(validation, mean, held_out[0]),
        (*(_ratio_notices(score, usable, weight) if image else ()), *notes),
    )


def sounded_pixels(wet_grid: WetGrid, xy: Floats, depth: Floats) -> PixelSoundings:
    """The mean depth in each pixel, if enough pixels have soundings to make a bed."""
    soundings = per_pixel(wet_grid.grid, xy, depth)
    if len(soundings.depth) < FEWEST_SOUNDINGS:
        raise InputError.coded(
            "few_soundings",
            f"The soundings lie in only {len(soundings.depth)} pixels of the reach, and a bed "
            f"needs {FEWEST_SOUNDINGS} at the very least.",
        )
    return soundings


def _trials_with(
    image: ImageEvidence, score: RatioScore, validation: CrossValidation
) -> list[Trial]:
    sampler = RatioSampler(
        image.pixels, validation.wet_grid.channel, validation.soundings.xy, validation.places
    )
    without = cache(lambda fold: sampler.through(score.by_fold.get(fold, score.fit)))
    sounded = sampler.through(score.fit)
    return [
        validation.trial("ratio", sounded, without),
        validation.trial("drift", sounded, without),
    ]


def _mixed(weights: Floats, estimates: list[Floats]) -> Floats:
    """The estimates use the same soundings, so their errors are taken as fully correlated."""
    return np.tensordot(weights, np.array(estimates), 1)


def _sources(validation: CrossValidation, wanted: Places, weight: float) -> Floats:
    wet_grid = validation.wet_grid
    source = np.full(len(wanted), float(Source.INTERPOLATED))
    if weight:
        source[wanted.hidden == 0] = Source.IMAGE
        source[wanted.too_deep > 0.5] = Source.TOO_DEEP_TO_SEE
    sounded = np.zeros(wet_grid.grid.shape, bool)
    rows, columns, inside = wet_grid.grid.cells(validation.soundings.xy)
    sounded[rows[inside], columns[inside]] = True
    return np.where(sounded[wet_grid.wet], float(Source.SOUNDING), source)


def _table(validation: CrossValidation, mean: Floats, held_out: Floats) -> dict[str, Floats]:
    soundings = validation.soundings
    column = np.full(len(soundings.depth), np.nan)
    column[validation.tested] = held_out
    return {
        "x": soundings.xy[:, 0],
        "y": soundings.xy[:, 1],
        "count": soundings.count.astype(float),
        "depth_m": soundings.depth,
        "fitted_m": validation.wet_grid.raster(mean).at(soundings.xy),
        "held_out_m": column,
    }


def _ratio_scores(score: RatioScore | None, usable: bool, weight: float) -> dict[str, Any]:
    if score is None:
        return {"bands": None, "r2": None, "usable": False, "weight": 0.0}
    scores = {"r2": score.r2, "rmse_m": score.rmse, "usable": bool(usable), "weight": weight}
    return describe(score.fit) | scores | {"masked_pixels": score.masked}


def _ratio_notices(score: RatioScore | None, usable: bool, weight: float) -> list[str]:
    alone = "Depth is interpolated from the soundings alone."
    if score is None:
        message = f"Too few soundings lie on clear pixels of water to fit a band ratio. {alone}"
        return [Notice("ratio_not_fitted", message, "note")]
    warnings = masked_warning(score.fit, score.masked)
    if not usable:
        message = (
            "The image says little about depth: the best band ratio explains "
            f"{100 * max(score.r2, 0):.0f} % of the variance in held-out soundings, as is usual "
            "in muddy or deep water."
        )
        forced = Notice("poor_ratio_forced", message, "grave", r2=score.r2)
        left_out = Notice("poor_ratio", f"{message} {alone}", "note", r2=score.r2)
        warnings.append(forced if weight else left_out)
    elif weight and score.fit.saturates:
        message = (
            f"The image sees the bed down to about {score.fit.deepest:.1f} m. Deeper water is "
            "known only at the soundings; elsewhere it may be deeper than mapped."
        )
        warnings.append(Notice("too_deep_to_see", message, deepest_m=score.fit.deepest))
    return warnings
