"""The spatial correlation of the errors of a bed."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hkgis.arrays import Floats

_KNOTS_PER_LENGTH = 3
_MOST_KNOTS = (600, 24)  # Along and across.
# A raster or mesh from a good survey: metres, and a part of the depth. An assumption.
_SIGMA, _SIGMA_PER_DEPTH = 0.15, 0.03
SURVEY_ERROR = (
    f"{_SIGMA:g} m and {100 * _SIGMA_PER_DEPTH:g} % of the depth, combined as the root of the sum "
    "of squares"
)


@dataclass(frozen=True, eq=False)
class SmoothField:
    """A Gaussian field of unit variance, as a linear map of independent standard normals.

    It is drawn on a grid in channel coordinates, where its covariance is the product of one
    along and one across the river. `along` and `across` are their Cholesky factors.
    """

    to_nodes: sparse.csr_array
    along: Floats
    across: Floats

    @classmethod
    def of(
        cls, coordinates: Floats, along: float, across: float, section_share: float = 0.0
    ) -> "SmoothField":
        """With Matérn 3/2 lengths (m); `section_share` of the variance is common to a section."""
        axes = zip(coordinates.T, (along, across), _MOST_KNOTS, (0.0, section_share), strict=True)
        (rows, by_row, first), (columns, by_column, second) = (_axis(*axis) for axis in axes)
        knots = (rows[:, :, None] * len(second) + columns[:, None]).ravel()
        weights = (by_row[:, :, None] * by_column[:, None]).ravel()
        shape = (len(coordinates), len(first) * len(second))
        matrix = sparse.csr_array((weights, knots, 4 * np.arange(shape[0] + 1)), shape)
        return cls(matrix, first, second)

    @property
    def size(self) -> int:
        return self.to_nodes.shape[1]

    def values(self, normals: Floats) -> Floats:
        """The fields (nodes, k) of `normals` (k, size)."""
        grids = self.along @ normals.reshape(len(normals), len(self.along), -1) @ self.across.T
        return self.to_nodes @ grids.reshape(len(normals), -1).T

    def gradients(self, weights: Floats) -> Floats:
        """How sums of the field, with `weights` (k, nodes), depend on the normals: (k, size)."""
        grids = (weights @ self.to_nodes).reshape(len(weights), len(self.along), -1)
        return (self.along.T @ grids @ self.across).reshape(len(weights), -1)


@dataclass(frozen=True)
class ErrorField:
    """A field of unit variance in channel coordinates, as the sum of three parts.

    Noise that averages out across the river leaves its speed alone; an error in a whole
    section's depth does not. So `reach_share` of the variance is common to all the reach,
    `section_share` is common to a section, and only the rest varies across it. The lengths are
    those of a Matérn 3/2 correlation, in metres.
    """

    along: float
    across: float
    section_share: float
    reach_share: float = 0.0

    def relief(self, coordinates: Floats, along: float | None = None) -> SmoothField:
        """The field without the part that the whole reach shares, scaled to unit variance."""
        share = min(self.section_share / max(1 - self.reach_share, 1e-9), 1)
        return SmoothField.of(coordinates, along or self.along, self.across, share)


def survey_sigma(depth: Floats) -> Floats:
    """The standard error (m) of a bed that was surveyed whole."""
    return np.hypot(_SIGMA, _SIGMA_PER_DEPTH * depth)


def survey_errors(width: float) -> ErrorField:
    """The spatial correlation of a survey's errors, in a river of that width."""
    return ErrorField(width, 0.2 * width, 0.2, 0.2)


def log_spread(depth: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """A depth, and the deviation of a log-normal factor on it, that give the error `sigma`.

    In thin water and on the banks the depth is taken as twice the error.
    """
    depth = np.maximum(depth, 2 * sigma + 1e-9)
    return depth, np.sqrt(np.log1p((sigma / depth) ** 2))


def matern(distance: Floats) -> Floats:
    """The Matérn 3/2 correlation at a distance counted in correlation lengths."""
    scaled = 3**0.5 * distance
    return (1 + scaled) * np.exp(-scaled)


def _axis(values: Floats, length: float, most: int, common: float) -> tuple[Floats, ...]:
    """The two knots about each value, their weights, and the factor of the knots' correlation."""
    span = max(float(np.ptp(values)), 1e-6)
    count = int(np.clip(np.ceil(_KNOTS_PER_LENGTH * span / length) + 1, 2, most))
    place = (values - values.min()) / span * (count - 1)
    below = np.minimum(place.astype(int), count - 2)
    knots = np.linspace(0, span, count)
    correlation = common + (1 - common) * matern(np.abs(knots[:, None] - knots) / length)
    factor = np.linalg.cholesky(correlation + 1e-9 * np.eye(count))
    return np.c_[below, below + 1], np.c_[below + 1 - place, place - below], factor
