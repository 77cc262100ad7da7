"""The boat's velocity over the ground: by bottom track, unless the bed moves or is lost."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hkgis.adcp.declination import Declination
from hkgis.adcp.recording import Vectors, turned
from hkgis.adcp.run import Run
from hkgis.adcp.series import bridged, weighted_mean

Reference = Literal["auto", "bottom", "gps"]

# The discharge divided by what it would be if the boat always ran at right angles to the flow.
LEAST_ACROSS = 0.3
_MOVING_BED = 0.01  # A share of the water's speed: the USGS's threshold.
_MOVING_IN_A_TEST = 0.02  # The same for a boat that may swing on its line.
_GPS_WANDER = 1.0  # m over a crossing
_ENOUGH = 0.8  # A reference is enough by itself if it covers this share of a crossing's time.


@dataclass(frozen=True, eq=False)
class Boat:
    """The boat's velocity during one run.

    `velocity` is relative to true north, and NaN where unknown. `turn` (degrees) is added to the
    compass's heading to make it true. `bed_share` is the speed of a moving bed divided by that of
    the water, and 0 for a still bed.
    """

    velocity: Vectors
    reference: Literal["bottom", "gps"]
    turn: float
    bed_share: float = 0.0


@dataclass(frozen=True)
class Disagreement:
    """How much more discharge GPS gives than bottom track, as shares of the discharge by GPS.

    `along` is due to the two tracks moving apart along the flow, as they do over a moving bed.
    `across` is due to their moving apart across the flow, which only an error of the compass or GPS
    can cause.
    """

    along: float
    across: float


def boat_of(
    run: Run,
    wanted: Reference,
    declination: Declination | None,
    bed_share: float | None,
    is_gps_worse: bool = False,
) -> Boat:
    """`bed_share` is None where nothing tells whether the bed moves."""
    by_bottom, by_gps = run.share_with(run.bottom_track), run.share_with(run.gps_velocity)
    if wanted == "auto":
        is_spoiled = bool(bed_share) or by_bottom < _ENOUGH
        # If the compass cannot be corrected to true north, bottom track is the smaller risk, even
        # with long gaps.
        is_better = is_spoiled if declination and not is_gps_worse else by_bottom < 1 - _ENOUGH
        wanted = "gps" if is_better and by_gps >= min(by_bottom, _ENOUGH) and by_gps else "bottom"
    turn = declination.degrees if declination else _turn_onto_gps(run) * (wanted == "bottom")
    bottom, share = turned(run.bottom_track, turn), bed_share or 0.0
    if share:
        water = bridged(turned(run.verticals.mean_water, turn) + bottom, run.recording.seconds)
        bottom = bottom + water * share / (1 - share)
    first, second = (run.gps_velocity, bottom) if wanted == "gps" else (bottom, run.gps_velocity)
    velocity = np.where(np.isnan(first), second, first) if declination else first
    return Boat(velocity, "gps" if wanted == "gps" else "bottom", turn, share)


def compare(run: Run, declination: Declination | None) -> Disagreement | None:
    """Compares bottom track with GPS, over the ensembles that have both.

    None if there are few such ensembles, or if the run does not cross the river.
    """
    if declination is None:
        return None
    past, gps = turned(run.verticals.mean_water, declination.degrees), run.gps_velocity
    slip = gps - turned(run.bottom_track, declination.degrees)
    weights = run.verticals.depth * run.recording.durations
    known = np.isfinite(past + slip) & (weights > 0)
    past, gps, slip, weights = past[known], gps[known], slip[known], weights[known]
    downstream = np.exp(1j * np.angle((past + gps) @ weights))
    along = (slip / downstream).real * downstream
    whole, *parts = ((past.conj() * boat).imag @ weights for boat in (gps, along, slip - along))
    is_enough = known.sum() >= 10 and run.share_with(np.where(known, 0, np.nan)) > 1 - _ENOUGH
    if not is_enough or abs(whole) <= LEAST_ACROSS * np.abs((past + gps) * gps) @ weights:
        return None
    return Disagreement(*(float(part / whole) for part in parts))


def gps_errs_more(section: list[Disagreement]) -> bool:
    """Whether the compass and GPS put more error in the mean discharge than the moving bed does."""
    if not section:
        return False
    along, across = np.mean([(one.along, one.across) for one in section], axis=0)
    return bool(abs(across) > max(along, _MOVING_BED))


def bed_share_by_gps(
    section: list[Run], declinations: dict[Run, Declination | None]
) -> float | None:
    """The bed's speed as a share of the water's, or None if the data do not show it.

    A moving bed makes bottom track drift upstream of GPS. The runs cross one section, and the
    compass's error cancels between runs in opposite directions.
    """
    drift = flow = sideways = angle = 0.0
    for run in section:
        if (declination := declinations[run]) is None:
            continue
        water = turned(run.verticals.mean_water, declination.degrees) + run.gps_velocity
        slip = run.gps_velocity - turned(run.bottom_track, declination.degrees)
        known = np.isfinite(water + slip) & (run.recording.durations > 0)
        if known.sum() < 10:
            continue
        time = run.recording.durations[known]
        downstream = np.exp(-1j * np.angle(water[known] @ time))
        drift += (slip[known] @ time * downstream).real
        flow += float(abs(water[known] @ time))
        sideways += (run.gps_velocity[known] @ time * downstream).imag
        angle = max(angle, declination.error)
    if not flow:
        return None
    doubt = np.hypot(np.radians(angle) * sideways, _GPS_WANDER * np.sqrt(len(section)))
    return min(drift / flow, 0.9) if drift > max(_MOVING_BED * flow, doubt) else 0.0


def bed_share_by_tests(tests: list[Run]) -> float | None:
    """The bed's speed as a share of the water's, from moving-bed tests.

    These runs end where they began, so all the drift of bottom track is due to the bed.
    """
    shares = []
    for run in tests:
        time, seconds = run.recording.durations, run.recording.seconds
        water = complex(weighted_mean(run.verticals.mean_water + run.bottom_track, time))
        if run.share_with(run.bottom_track) >= _ENOUGH and abs(water) > 0:
            bed = -complex(weighted_mean(bridged(run.bottom_track, seconds), time))
            ratio = max((bed / water).real, 0)
            shares.append(ratio / (1 + ratio))
    if not shares:
        return None
    return float(np.mean(shares)) if np.mean(shares) > _MOVING_IN_A_TEST else 0.0


def _turn_onto_gps(run: Run) -> float:
    """The angle that turns bottom track onto the GPS track. It changes directions, not speeds."""
    return float(np.angle(np.nansum(run.bottom_track * run.gps_velocity.conj()), deg=True))
