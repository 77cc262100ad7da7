"""The long profile: a water level that only falls, and the slope that it gives each stretch."""

from dataclasses import dataclass, field

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.bathymetry import BORROWED_SLOPE
from hkgis.notices import Notice

# The measured sections run from 9e-6 to 0.01. Beyond these, friction does not set the speed.
LEAST_SLOPE, STEEPEST = 3e-6, 0.01
ERRORS_OF_FALL = 6.0  # A slope is measured over a fall of this many standard errors of a level.
_TIE = 1e-4  # m. A window that ends on flat water takes in all of it.
POOL = 0.25  # Of the river's mean slope.
_BORROWED_OVER = 30.0  # Stretches. A slope over this many is no better than the river's mean.

AT_A_STEP = "at a dam or fall"
IN_A_POOL = "in the pool behind a dam or fall"
LEVEL_WATER = "the water is level, as in a lake"
RAPIDS = "too steep: rapids"
NO_LEVELS = "no levels here"


@dataclass(frozen=True, eq=False)
class LongProfile:
    """The water's `level` (m), which never rises, at ascending distances `along` (m).

    `error` (m) is the standard error of one level, or None if the profile was made from one slope.
    `steps` and `lakes` (n, 2) are the distances (m) at which each dam or fall, and each known lake,
    begins and ends.
    """

    along: Floats
    level: Floats
    error: float | None = None
    steps: Floats = field(default_factory=lambda: np.empty((0, 2)))
    lakes: Floats = field(default_factory=lambda: np.empty((0, 2)))
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of_slope(cls, slope: float, length: float) -> "LongProfile":
        """One `slope` (m/m) over a `length` (m). The level is 0 at the downstream end."""
        return cls(np.array([0, length]), np.array([slope * length, 0]))

    @property
    def mean_slope(self) -> float:
        return float((self.level[0] - self.level[-1]) / (self.along[-1] - self.along[0]))

    def at(self, along: Floats) -> Floats:
        """The level (m) at distances `along` (m)."""
        return np.interp(along, self.along, self.level)

    def slopes(self, edges: Floats) -> tuple[Floats, Floats, tuple[str | None, ...]]:
        """Each stretch's slope (m/m), the standard error of its logarithm, and why it has none.

        `edges` (m) are the distances at which the stretches begin and end.
        """
        start, end = edges[:-1], edges[1:]
        if self.error is None:
            same = np.ones(len(start))
            why = LEVEL_WATER if self.mean_slope < LEAST_SLOPE else None
            why = RAPIDS if self.mean_slope > STEEPEST else why
            return self.mean_slope * same, BORROWED_SLOPE * same, (why,) * len(start)
        middle, wanted = (start + end) / 2, ERRORS_OF_FALL * self.error
        run = np.searchsorted(self.steps[:, 0], middle)
        top = np.r_[self.along[0], self.steps[:, 1]][run]
        bottom = np.r_[self.steps[:, 0], self.along[-1]][run]
        level = self.at(middle)

        def window(height: float) -> tuple[Floats, Floats]:
            """It is centred by level, not distance, so a pool takes little from a riffle."""
            upper = np.minimum(level + height / 2, self.at(top))
            lower = np.maximum(upper - height, self.at(bottom))
            first = np.maximum(np.minimum(start, self._where(lower + height + _TIE)), top)
            last = np.minimum(np.maximum(end, self._where(lower - _TIE)), bottom)
            return self.at(first) - self.at(last), np.maximum(last - first, 1.0)

        # In a lake, a tall window reaches the river beyond, and a low one finds far less slope.
        usual, lower = window(wanted), window(wanted / 3)
        is_flat = np.divide(*lower) < np.minimum(np.divide(*usual) / 2, POOL * self.mean_slope)
        fall, length = np.where(is_flat, lower, usual)
        slope = np.maximum(fall, 0) / length

        gap = np.diff(self.along)[np.searchsorted(self.along[1:-1], middle)]
        stretches = np.maximum(np.maximum(length, gap) / (end - start), 1)
        borrowed = BORROWED_SLOPE * np.minimum(np.log(stretches) / np.log(_BORROWED_OVER), 1)
        error = np.hypot(np.sqrt(2) * self.error / np.maximum(fall, self.error), borrowed)
        beyond = np.maximum(self.along[0] - middle, middle - self.along[-1])
        cases = {
            AT_A_STEP: _overlaps(start, end, self.steps),
            IN_A_POOL: self._pools(run, slope, level - self.at(bottom)),
            NO_LEVELS: beyond > np.maximum(np.maximum(gap, length), end - start),
            LEVEL_WATER: (slope < LEAST_SLOPE) | _overlaps(middle, middle, self.lakes),
            RAPIDS: slope > STEEPEST,
        }
        reasons = [
            next((why for why, is_so in cases.items() if is_so[i]), None) for i in range(len(run))
        ]
        return slope, error, tuple(reasons)

    def _where(self, level: Floats) -> Floats:
        falling = self.level - 1e-12 * self.along
        return np.interp(-level, -falling, self.along)

    def _pools(self, run: Ints, slope: Floats, above_crest: Floats) -> Bools:
        """From each step upstream, for as long as the river is far flatter than its mean."""
        assert self.error is not None
        is_flat = (slope < POOL * self.mean_slope) | (above_crest < self.error)
        pools = np.zeros(len(run), bool)
        for step in range(len(self.steps)):
            upstream = np.flatnonzero(run == step)[::-1]
            pools[upstream] = np.logical_and.accumulate(is_flat[upstream])
        return pools


def _overlaps(start: Floats, end: Floats, spans: Floats) -> Bools:
    return np.asarray(((start[:, None] <= spans[:, 1]) & (end[:, None] >= spans[:, 0])).any(axis=1))
