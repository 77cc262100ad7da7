"""What an ADCP recorded on one run of the boat, whatever the file's format.

Within this package a horizontal vector is a complex number, east + i north, and NaN is no value.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hkgis.arrays import Bools, Floats, Ints, Times

Vectors = NDArray[np.complexfloating[Any, Any]]

# An edge's discharge is this coefficient × speed × depth × distance.
TRIANGULAR, RECTANGULAR = 0.3535, 0.91
_LONGEST_PAUSE = 600.0  # s. A longer step, or one backward, is a fault of the clock.
_FEW = 3  # Ensembles


@dataclass(frozen=True)
class Edge:
    """The water between the bank and the boat, `distance` (m) wide.

    Its speed and depth are those of the nearest `ensembles`, unless its `discharge` is given.
    """

    distance: float = 0.0
    coefficient: float = TRIANGULAR
    ensembles: int = 10
    discharge: float | None = None


@dataclass(frozen=True, eq=False)
class Recording:
    """One row for each ensemble, in SI units. Ranges count straight down from the transducer.

    water: (ensembles, cells) velocity past the boat, by the compass; `water_error` is the
        disagreement of its beams. The cells' centres are at `cell_range`.
    beam_range, vertical_range: to the bed, by each slanted beam and by the vertical one.
    clear_share, clear_margin: side lobes spoil the cells beyond that share of the shortest beam's
        range, less that margin.
    bottom_track: the boat's velocity over the bed, by the compass.
    lonlat, gps_velocity: from GPS, by true north.
    declination: degrees east, to add to the compass; None if the file does not say.
    is_corrected: whether a given declination must not be added, since the heading is from GPS or
        another program has applied one.
    edges: at the start and at the end. `under_way` is False while the boat waits at one.
    damaged: how many ensembles could not be read.
    numbers: the instrument's count of its ensembles.
    missing: what shows that a part of the run is not there, as a clause.
    repeated: how many ensembles were left out as copies of others.
    """

    file: Path
    name: str
    format: str
    times: Times
    water: Vectors
    water_error: Floats
    cell_range: Floats
    cell_size: Floats
    beam_range: Floats
    vertical_range: Floats
    bottom_track: Vectors
    lonlat: Floats
    gps_velocity: Vectors
    clear_share: float = 1.0
    clear_margin: Floats | float = 0.0
    draft: float | None = None
    declination: float | None = None
    receiver_declination: float | None = None
    is_corrected: bool = False
    edges: tuple[Edge, Edge] | None = None
    under_way: Bools | None = None
    role: Literal["transect", "unchecked", "bed_test"] = "transect"
    damaged: int = 0
    numbers: Ints | None = None
    missing: str | None = None
    repeated: int = 0

    @cached_property
    def usual_step(self) -> float:
        """The seconds from one ensemble to the next."""
        steps = self._steps[(self._steps > 0) & (self._steps < _LONGEST_PAUSE)]
        return float(np.median(steps)) if len(steps) else 1.0

    @cached_property
    def seconds(self) -> Floats:
        """Since the first ensemble, always rising."""
        return np.r_[0.0, np.cumsum(np.where(self._is_timed, self._steps, self.usual_step))]

    @cached_property
    def seams(self) -> Ints:
        """The rows after which another recording seems to start.

        A clock may be reset during a run, but the ensemble numbers then continue. If there are no
        numbers, a jump in time counts only if it lasts and is not near either end.
        """
        rows = np.flatnonzero(~self._is_timed & (self._steps != 0))
        if self.numbers is not None:
            counted = np.diff(self.numbers)[rows]
            return rows[(counted < 1) | (counted > _FEW)]
        rows = rows[(rows >= _FEW) & (rows < len(self._steps) - _FEW)]
        lasting = self._steps[rows - 1] + self._steps[rows] + self._steps[rows + 1]
        return rows[(lasting < 0) | (lasting > _LONGEST_PAUSE)]

    @cached_property
    def durations(self) -> Floats:
        """The seconds that each ensemble stands for; none while the boat waits at an edge."""
        steps = np.diff(self.seconds)
        durations = (np.r_[0, steps] + np.r_[steps, 0]) / 2
        return durations if self.under_way is None else durations * self.under_way

    @property
    def start(self) -> np.datetime64:
        """The start time, counted back from the middle ensemble: the clock may be set early in a
        run.
        """
        middle = len(self.times) // 2
        return self.times[middle] - np.timedelta64(round(1000 * self.seconds[middle]), "ms")

    def without_repeats(self) -> "Recording":
        """The recording without copies: ensembles with the same time and readings as an earlier
        one.
        """
        firsts: dict[bytes, int] = {}
        readings = zip(self.times, self.water, self.bottom_track, self.beam_range, strict=True)
        for row, values in enumerate(readings):
            firsts.setdefault(b"".join(value.tobytes() for value in values), row)
        if not (repeated := len(self.times) - len(firsts)) or not self._steps.any():
            # If the clock has stopped, the times cannot show which ensembles are copies.
            return self
        arrays: dict[str, Any] = {
            field.name: value[list(firsts.values())]
            for field in fields(self)
            if isinstance(value := getattr(self, field.name), np.ndarray) and value.ndim
        }
        return replace(self, **arrays, repeated=repeated)

    @cached_property
    def _steps(self) -> Floats:
        return np.diff(self.times) / np.timedelta64(1, "s")

    @cached_property
    def _is_timed(self) -> Bools:
        """Which time steps are credible. A long step is, if the ensemble numbers confirm it."""
        counted = 0 if self.numbers is None else np.diff(self.numbers) * self.usual_step
        is_borne_out = np.abs(self._steps - counted) < self._steps / 2
        return (self._steps > 0) & ((self._steps < _LONGEST_PAUSE) | is_borne_out)


def turned(vectors: Vectors, degrees: Floats | float) -> Vectors:
    """Clockwise, as a heading or an easterly declination turns them."""
    return vectors * np.exp(-1j * np.radians(degrees))


def vectors_of(xy: Floats) -> Vectors:
    """Complex vectors from east and north, which are the first two entries of the last axis."""
    return xy[..., 0] + 1j * xy[..., 1]


def pairs(vectors: Vectors) -> Floats:
    return np.stack([vectors.real, vectors.imag], axis=-1)
