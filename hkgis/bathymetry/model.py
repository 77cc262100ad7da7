"""Depth as a Gaussian process in channel coordinates, fitted by maximum marginal likelihood.

The trend falls to the banks, deepens in narrows and on the outside of bends, and follows the band
ratio where there is one. Three things vary around the trend: the mean depth of each section, the
section's shape, and local relief. Each parameter has a broad prior, scaled by the river's width and
depth, which decides whatever a few soundings cannot (Rasmussen and Williams, 2006, chapter 5).
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import minimize
from scipy.spatial import cKDTree

from hkgis.arrays import Floats, Ints
from hkgis.bathymetry.blocks import spread_out
from hkgis.bathymetry.error_field import matern
from hkgis.bathymetry.places import Places

# With "ratio", depth follows the band ratio exactly. With "drift", the factor on the ratio is
# fitted to the soundings.
Trend = Literal["planform", "ratio", "drift"]

_NOISE, _SCALE, _BLIND = -5, -4, -3  # Columns of `terms`; the coordinates come last.
_FITTED_POINTS = 260
# No bed is quite Gaussian, and many soundings on one odd feature would outweigh every prior. So the
# likelihood is tempered to count as this many independent points (Grünwald and van Ommen, 2017).
_INDEPENDENT_POINTS = 40
# Manning's law at one slope gives 0.6; a narrows also steepens the surface, which gives less.
_NARROWS_EXPONENT = 0.4
_BANK_ERROR = 0.01  # A share of the width: how well the water line is known.
_BEND_FACTOR = 2.0  # Half of an alluvial bed's, since many banks are rock or riprap.


@dataclass(frozen=True)
class Model:
    """Lengths and standard deviations in metres. `depth` is the usual depth off the banks."""

    trend: Trend
    depth: float
    width: float
    bank_length: float  # The distance over which the bed falls from the bank.
    bank_step: float  # Depth right at the bank, as a share of that in open water.
    along: float
    bar_length: float
    brief_share: float  # The share of the relief that is correlated only over a bar's length.
    across: float
    local_length: float
    section_sd: float
    shape_sd: float
    local_sd: float
    noise_sd: float
    growth: float = 0.0  # The errors of the image grow with this power of the depth.
    too_deep_sd: float = 0.0

    @property
    def with_image(self) -> bool:
        return self.trend != "planform"

    @property
    def relief(self) -> float:
        """The variance about the trend, in open water of the mean depth."""
        return self.section_sd**2 + self.shape_sd**2 + self.local_sd**2

    def about(self, places: Places, depth: Floats) -> "Model":
        """The same model, with a trend whose mean is that of these soundings."""
        share = 1.0 if self.with_image else max(float(self.mean(places).mean()) / self.depth, 0.2)
        return replace(self, depth=max(float(depth.mean()), 0.1) / share)

    def taper(self, places: Places) -> Floats:
        return 1 - (1 - min(self.bank_step, 1)) * np.exp(-places.bank / self.bank_length)

    def mean(self, places: Places) -> Floats:
        if self.with_image:
            return places.seen + 0.5 * self.too_deep_sd * places.too_deep
        planform = _NARROWS_EXPONENT * places.narrowness + _BEND_FACTOR * places.bend
        return self.depth * self.taper(places) * np.exp(planform)

    def terms(self, places: Places) -> Floats:
        """Columns: the trend's terms, each times its prior deviation; then three scales."""
        taper = self.taper(places)
        level = self.depth * taper
        scale = 0.25 + 0.75 * taper
        trend = [
            (1.0 if self.with_image else 0.2) * level,
            0.15 * level * places.narrowness,
            0.7 * level * places.bend,
        ]
        if self.with_image:
            relative = places.seen / self.depth
            free = self.trend == "drift"
            trend = trend if free else [0.1 * term for term in trend]
            trend += [0.3 * free * places.seen, np.full(len(places), 0.3 * self.depth)]
            scale = scale * ((0.3 + relative) / 1.3) ** self.growth
        # Where the bed is steep, a small error in the water line is a large one in depth.
        shifted = min(_BANK_ERROR * self.width / self.bank_length, 0.25)
        noise = np.hypot(self.noise_sd, shifted * self.depth * (1 - taper))
        blind = np.hypot(self.too_deep_sd * places.too_deep, 0.25 * level * places.hidden)
        return np.column_stack([*trend, noise, scale, blind, places.coordinates])

    def covariance(self, a: Floats, b: Floats) -> Floats:
        """Between two sets of `terms`, without the noise."""
        along, across = (np.abs(a[:, [i]] - b[:, i]).astype(np.float64) for i in (-2, -1))
        # The short-range part is rough, so that a diagonal line implies no gradient along the
        # river.
        brief = min(self.brief_share, 1.0)
        onward = (1 - brief) * matern(along / self.along) + brief * np.exp(-along / self.bar_length)
        shape = onward * matern(across / self.across)
        local = np.exp(-np.sqrt(along**2 + across**2) / self.local_length)
        relief = self.section_sd**2 * onward
        relief += self.shape_sd**2 * shape + self.local_sd**2 * local
        total = a[:, :_NOISE] @ b[:, :_NOISE].T + np.outer(a[:, _SCALE], b[:, _SCALE]) * relief
        if a[:, _BLIND].any() and b[:, _BLIND].any():
            total += np.outer(a[:, _BLIND], b[:, _BLIND]) * (0.8 * shape + 0.2 * local)
        return total

    def variance(self, terms: Floats) -> Floats:
        return (
            (terms[:, :_NOISE] ** 2).sum(axis=1)
            + self.relief * terms[:, _SCALE] ** 2
            + terms[:, _BLIND] ** 2
        )

    @staticmethod
    def noise(terms: Floats) -> Floats:
        """The variance that no neighbour shares."""
        return terms[:, _NOISE] ** 2

    def factor(self, terms: Floats) -> Floats:
        """The lower Cholesky factor of the covariance of soundings."""
        matrix = self.covariance(terms, terms)
        matrix[np.diag_indices_from(matrix)] += self.noise(terms) + 1e-6 * self.depth**2
        return cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)


def fit_model(trend: Trend, places: Places, depth: Floats, width: float, *, is_open: bool) -> Model:
    """The most probable parameters."""
    mean, with_image = max(float(depth.mean()), 0.1), trend != "planform"
    priors = _priors(mean, width, is_open, with_image)
    centre, spread = np.array(list(priors.values())).T
    start = Model(trend, mean, width, **dict(zip(priors, centre, strict=True)))
    rows = _telling_rows(places)
    say = min(1.0, _INDEPENDENT_POINTS / len(rows))
    some, measured = places[rows], depth[rows]

    def model_at(z: Floats) -> Model:
        return replace(
            start, **dict(zip(priors, (centre * np.exp(spread * z)).tolist(), strict=True))
        )  # type: ignore[arg-type]

    def cost(z: Floats) -> float:
        model = model_at(z).about(some, measured)
        lower = model.factor(model.terms(some))
        white = solve_triangular(lower, measured - model.mean(some), lower=True)
        return float(say * (0.5 * white @ white + np.log(np.diag(lower)).sum()) + 0.5 * z @ z)

    best = minimize(
        cost,
        np.zeros(len(priors)),
        method="L-BFGS-B",
        bounds=[(-3.5, 3.5)] * len(priors),
        options={"maxiter": 25, "ftol": 1e-4, "eps": 1e-4},
    )
    return model_at(best.x).about(places, depth)


def _priors(
    depth: float, width: float, is_open: bool, with_image: bool
) -> dict[str, tuple[float, float]]:
    """Median and log deviation. Pools and bars are a few widths long (Leopold and Wolman, 1957)."""
    relief = depth * (0.5 if with_image else 1.0)
    priors = {
        "bank_length": (0.1 * width, 0.8),
        "bank_step": (0.1, 0.7),
        "along": (0.3 * width, 0.8) if is_open else (2 * width, 0.5),
        # Lines far apart cannot show how fast the bed changes between them, so these two priors
        # decide.
        "bar_length": (0.1 * width, 0.5) if is_open else (0.5 * width, 0.25),
        "brief_share": (0.05, 0.5) if is_open else (0.4, 0.35),
        "across": (0.3 * width, 0.8 if is_open else 0.5),
        "local_length": (0.1 * width, 0.8),
        "section_sd": (0.02 * relief, 0.3) if is_open else (0.15 * relief, 0.5),
        "shape_sd": (0.2 * relief, 0.7),
        "local_sd": (0.05 * depth, 1.0),
        "noise_sd": (0.02 * depth, 1.0),
    }
    if with_image:
        priors |= {"growth": (0.5, 0.4), "too_deep_sd": (0.35 * depth, 0.2)}
    return priors


def _telling_rows(places: Places) -> Ints:
    """Rows spread over the survey, plus some close neighbours, which separate noise from relief."""
    if len(places) <= _FITTED_POINTS:
        return np.arange(len(places))
    rows = spread_out(places.coordinates, _FITTED_POINTS * 4 // 5)
    seeds = rows[:: max(1, len(rows) * 5 // _FITTED_POINTS)]
    near = cKDTree(places.coordinates).query(places.coordinates[seeds], k=2)[1][:, 1]
    return np.union1d(rows, near)
