"""Finding the angle from the compass's north to true north, in degrees east."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hkgis.adcp.recording import Vectors
from hkgis.adcp.run import Run, by_section
from hkgis.adcp.series import bridged

COMPASS_ERROR = 2.0  # The error that a calibrated compass on a boat may still have, in degrees.
_USABLE_ERROR = 4.0
_TRANSECT_SCATTER = 0.03  # The relative scatter of discharge between crossings of one section.
_STRETCHES = 8  # Parts of a run, left out in turn to find the error of a fit.
_FASTEST_BED = 0.5  # A share of the water's speed.


@dataclass(frozen=True)
class Declination:
    degrees: float
    source: str
    error: float = COMPASS_ERROR


def find_declination(runs: list[Run]) -> Declination | None:
    """The most precise declination from one outing's runs, if any is precise enough."""
    found = [*_from_receiver(runs), *_from_opposite_crossings(runs), *_from_bottom_track(runs)]
    usable = [one for one in found if one.error <= _USABLE_ERROR]
    return min(usable, key=lambda one: one.error, default=None)


def _from_receiver(runs: list[Run]) -> Iterator[Declination]:
    """Some receivers give both a true and a magnetic course, from a model of the Earth's field."""
    heard = [run.recording.receiver_declination for run in runs]
    if known := [angle for angle in heard if angle is not None]:
        yield Declination(float(np.median(known)), "the GPS receiver")


def _from_opposite_crossings(runs: list[Run]) -> Iterator[Declination]:
    """A wrong angle raises the discharge in one direction as much as it lowers it in the other."""
    total, variance = 0j, 0.0
    for section in by_section([run for run in runs if run.share_with(run.gps_velocity) > 0.8]):
        chords = np.array(
            [np.nansum(run.gps_velocity * run.recording.durations) for run in section]
        )
        outward = (chords * chords[0].conjugate()).real > 0
        if outward.all() or not outward.any():
            continue
        sums = np.array([_discharge_and_sensitivity(run) for run in section])
        out, back = sums[outward].mean(), sums[~outward].mean()
        total += out + back
        scatter = _TRANSECT_SCATTER * abs(out - back) / 2
        variance += scatter**2 * (1 / outward.sum() + 1 / (~outward).sum())
    if abs(total) > 0:
        error = float(np.degrees(np.sqrt(variance) / abs(total)))
        yield Declination(float(-np.angle(-total, deg=True)), "opposite crossings", error)


def _discharge_and_sensitivity(run: Run) -> complex:
    """A complex number whose imaginary part is the discharge by GPS. The declination rotates it."""
    seconds = run.recording.seconds
    water, boat = bridged(run.verticals.mean_water, seconds), bridged(run.gps_velocity, seconds)
    return complex(np.sum(water.conj() * boat * run.verticals.depth * run.recording.durations))


def _from_bottom_track(runs: list[Run]) -> Iterator[Declination]:
    """Fits GPS = turned (bottom track + k × water), where k allows for a moving bed.

    On one straight crossing a moving bed looks just like an angle, and the error is then large.
    """
    stretches = []
    for run in runs:
        water = run.verticals.mean_water + run.bottom_track
        rows = np.column_stack([run.gps_velocity, run.bottom_track, water])
        rows = rows[np.isfinite(rows).all(axis=1)]
        if len(rows) >= 3 * _STRETCHES:
            stretches += [part.mean(axis=0) for part in np.array_split(rows, _STRETCHES)]
    if not stretches:
        return
    table = np.array(stretches)
    gps, bottom, water = table.T
    angle, bed_share = _fitted_turn(gps, bottom, water)
    boat = bottom + bed_share * water
    misfit = gps * np.exp(1j * angle) - boat
    # The effect of a rotation on the track, minus the part that a moving bed could also cause.
    turn = 1j * boat - water * np.vdot(water, 1j * boat).real / (np.vdot(water, water).real + 1e-12)
    # Even with a perfect fit, the compass has an error, and no bed moves in strict proportion to
    # the water.
    floor = np.hypot(
        np.radians(COMPASS_ERROR) * np.abs(gps), (bed_share + 0.02) / 2 * np.abs(water)
    )
    scatter = np.mean(np.abs(misfit) ** 2 + floor**2)
    error = np.degrees(np.sqrt(scatter / (np.vdot(turn, turn).real + 1e-12)))
    yield Declination(float(np.degrees(angle)), "bottom track against GPS", float(error))


def _fitted_turn(gps: Vectors, bottom: Vectors, water: Vectors) -> tuple[float, float]:
    shares = np.linspace(0, _FASTEST_BED, 501)
    boats = bottom + shares[:, None] * water
    products = boats @ gps.conj()
    best = np.argmin((np.abs(boats) ** 2).sum(axis=1) - 2 * np.abs(products))
    return float(np.angle(products[best])), float(shares[best])
