"""One run of the boat with its outliers removed, before its reference is chosen."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyproj import Geod

from hkgis.adcp.recording import Recording, Vectors
from hkgis.adcp.series import bridged, running_median, weighted_mean
from hkgis.adcp.verticals import Verticals, verticals_of
from hkgis.arrays import Floats

_EARTH = Geod(ellps="WGS84")
_FASTEST_BOAT = 10.0  # m/s
_JERK = 1.0  # m/s from the boat's velocity just before and after.
_JUMP = 10.0  # m from its place just before and after, beyond what it could have travelled.
_LONGEST_BRIDGE = 5.0  # s between fixes, over which they still give the boat's velocity.
_USUAL_DRAFTS = (0.06, 0.3)  # m, from a tethered float to a mount on a launch.
_DRAFT_PER_DEPTH = 0.04
_SAME_GAUGING = np.timedelta64(3, "h")


@dataclass(frozen=True, eq=False)
class Run:
    recording: Recording
    given_draft: float | None = None

    @property
    def knows_draft(self) -> bool:
        return self.given_draft is not None or self.recording.draft is not None

    @cached_property
    def draft(self) -> float:
        """The draft as given or recorded.

        Otherwise it is guessed: a deeper river has a larger boat.
        """
        if self.knows_draft:
            return self.recording.draft or 0.0 if self.given_draft is None else self.given_draft
        deepest = np.nan_to_num(verticals_of(self.recording, 0.0).depth.max())
        return round(float(np.clip(_DRAFT_PER_DEPTH * deepest, *_USUAL_DRAFTS)), 2)

    @cached_property
    def verticals(self) -> Verticals:
        return verticals_of(self.recording, self.draft)

    @cached_property
    def bottom_track(self) -> Vectors:
        return _without_jerks(self.recording.bottom_track)

    @cached_property
    def origin(self) -> tuple[float, float] | None:
        """The longitude and latitude from which `fixes` count."""
        lonlat = self._lonlat[np.isfinite(self._lonlat[:, 0])]
        if len(lonlat) < 2 or not np.ptp(lonlat, axis=0).any():  # A receiver may be stuck.
            return None
        longitude, latitude = lonlat[np.argsort(lonlat[:, 1])[len(lonlat) // 2]]
        return float(longitude), float(latitude)

    @cached_property
    def fixes(self) -> Vectors:
        """GPS positions in metres from the `origin`."""
        if self.origin is None:
            return np.full(len(self._lonlat), np.nan, complex)
        fixes = self.seen_from_origin(self._lonlat)
        known = np.flatnonzero(np.isfinite(fixes))
        step = np.median(np.abs(np.diff(fixes[known])))
        jumps = np.abs(fixes[known] - running_median(fixes[known])) > _JUMP + 4 * step
        if not jumps.all():
            fixes[known[jumps]] = np.nan
        return fixes

    @cached_property
    def gps_velocity(self) -> Vectors:
        """The receiver's own velocity where it gives one, and otherwise that between its
        positions.
        """
        seconds, known = self.recording.seconds, np.isfinite(self.fixes)
        own = _without_jerks(self.recording.gps_velocity)
        if known.sum() < 2:
            return own
        between = np.gradient(bridged(self.fixes, seconds), seconds)
        before = np.maximum.accumulate(np.where(known, seconds, -np.inf))
        after = np.minimum.accumulate(np.where(known, seconds, np.inf)[::-1])[::-1]
        between[after - before > _LONGEST_BRIDGE] = np.nan
        return np.where(np.isfinite(own), own, _without_jerks(between))

    def share_with(self, values: np.ndarray) -> float:
        """The part of the crossing's time in which `values` are known."""
        return float(np.nan_to_num(weighted_mean(np.isfinite(values), self.recording.durations)))

    def seen_from_origin(self, lonlat: Floats) -> Vectors:
        origins = np.broadcast_to(np.array(self.origin), lonlat.shape)
        bearing, _, distance = _EARTH.inv(*origins.T, *lonlat.T)
        return np.asarray(distance * np.exp(1j * np.radians(90 - np.asarray(bearing))))

    def lonlat_of(self, places: Vectors) -> Floats:
        east, north = np.broadcast_to(np.array(self.origin), (len(places), 2)).T
        found = _EARTH.fwd(east, north, 90 - np.angle(places, deg=True), np.abs(places))
        return np.column_stack(found[:2])

    def repeats(self, other: "Run") -> bool:
        """Whether both cross at one section, in either direction, within a few hours."""
        if self.origin is None or other.origin is None:
            return False
        if abs(self.recording.start - other.recording.start) > _SAME_GAUGING:
            return False
        own, others = (run.fixes[np.isfinite(run.fixes)][[0, -1]] for run in (self, other))
        others = self.seen_from_origin(other.lonlat_of(others))
        apart = min(np.abs(own - ends).max() for ends in (others, others[::-1]))
        return bool(apart < 0.4 * abs(own[1] - own[0]))

    @cached_property
    def _lonlat(self) -> Floats:
        lonlat = self.recording.lonlat
        real = (np.abs(lonlat) <= (180, 90)).all(axis=1) & (np.abs(lonlat) > 1e-6).any(axis=1)
        return np.where(np.reshape(real, (-1, 1)), lonlat, np.nan)


def by_section(runs: list[Run]) -> list[list[Run]]:
    """The runs, with those that repeat one crossing together."""
    sections: list[list[Run]] = []
    for run in runs:
        if same := next((section for section in sections if section[0].repeats(run)), None):
            same.append(run)
        else:
            sections.append([run])
    return sections


def _without_jerks(velocity: Vectors) -> Vectors:
    velocity = np.where(np.abs(velocity) < _FASTEST_BOAT, velocity, complex(np.nan, np.nan))
    return np.where(np.abs(velocity - running_median(velocity)) > _JERK, np.nan, velocity)
