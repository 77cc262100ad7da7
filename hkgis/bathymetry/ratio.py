"""Fitting depth to a band ratio, and finding how deep the image sees."""

from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.bathymetry.bands import Ratio

_HUBER = 1.345  # 95 % as efficient as least squares on normal errors (Huber, 1964).
_FEWEST = 8
# A cut-off must explain this much more of the variance before it counts as the image's limit.
_BETTER = 0.02


@dataclass(frozen=True)
class RatioFit:
    """depth = `slope` × ratio + `intercept`, in metres, trusted down to `deepest`.

    `saturates` is True if the soundings showed that the image sees no deeper. Otherwise `deepest`
    is only the greatest depth at which the fit was tested.
    """

    ratio: Ratio
    slope: float
    intercept: float
    deepest: float
    saturates: bool = False
    darkest: float | None = None  # The `brightness` of the darkest pixel that has a sounding.

    def depth(self, values: Floats) -> Floats:
        return np.clip(self.slope * values + self.intercept, 0, 1.25 * self.deepest)


def fit_ratio(ratios: list[Ratio], values: Floats, depth: Floats) -> RatioFit | None:
    """The best line through all the soundings. `values` (candidates, soundings) may hold NaN."""
    known = np.isfinite(values)
    enough = known.sum(axis=1) >= max(_FEWEST, 0.5 * len(depth))
    if not enough.any():
        return None
    slope, intercept = robust_lines(values, depth)
    # A masked pixel is scored as if it predicted the mean, so that masking cannot improve the
    # score.
    fitted = np.where(known, slope[:, None] * values + intercept[:, None], depth.mean())
    best = int(np.argmin(np.where(enough, np.abs(fitted - depth).mean(axis=1), np.inf)))
    return RatioFit(ratios[best], float(slope[best]), float(intercept[best]), float(depth.max()))


def within_sight(fit: RatioFit, values: Floats, depth: Floats, limit: float | None) -> RatioFit:
    """`fit` again, without the soundings that lie deeper than the image can see."""
    x, y = values[np.isfinite(values)], depth[np.isfinite(values)]
    deepest = limit or deepest_visible(x, y)
    if (y <= deepest).sum() < _FEWEST:
        return replace(fit, deepest=deepest, saturates=True)
    slope, intercept = robust_lines(x[None, y <= deepest], y[y <= deepest])
    return RatioFit(
        fit.ratio, float(slope[0]), float(intercept[0]), deepest, bool(deepest < y.max())
    )


def robust_lines(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Huber's regression of `y` on each row of `x`, by reweighted least squares."""
    known = np.isfinite(x)
    x, weight = np.where(known, x, 0.0), known.astype(float)
    for _ in range(5):
        total = weight.sum(axis=1) + 1e-300
        x_mean, y_mean = (weight * x).sum(axis=1) / total, weight @ y / total
        centred = x - x_mean[:, None]
        slope = (weight * centred) @ y / ((weight * centred**2).sum(axis=1) + 1e-12)
        miss = np.abs(y - y_mean[:, None] - slope[:, None] * centred) * known + 1e-9
        scale = 1.4826 * np.median(miss, axis=1, keepdims=True)
        weight = known * np.minimum(1, _HUBER * scale / miss)
    return slope, y_mean - slope * x_mean


def deepest_visible(x: Floats, depth: Floats) -> float:
    """The cut-off at which the fit stops improving (Legleiter, Overstreet and Kinzel, 2018)."""
    cutoffs = np.quantile(depth, np.linspace(1, 0.4, 25))
    explained = np.zeros(len(cutoffs))
    for i, cutoff in enumerate(cutoffs):
        a, b = x[depth <= cutoff], depth[depth <= cutoff]
        if len(a) >= 2 * _FEWEST and a.std() > 0 and b.std() > 0:
            explained[i] = np.corrcoef(a, b)[0, 1] ** 2
    if explained.max() < explained[0] + _BETTER:
        return float(depth.max())
    return float(cutoffs[explained.argmax()])
