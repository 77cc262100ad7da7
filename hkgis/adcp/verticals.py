"""The water under each ensemble: its depth, its valid cells, and its depth-mean velocity."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from hkgis.adcp.recording import Recording, Vectors
from hkgis.adcp.series import bridged, running_median, weighted_mean, wild
from hkgis.arrays import Bools, Floats

USUAL_EXPONENT = 1 / 6
_EXPONENT_SPREAD = 0.1  # How far a river's own exponent is expected to lie from the usual one.
_PINGS_ALIKE = 4.0  # Neighbouring cells and ensembles share their eddies.
_TOP_EXPONENTS, _BOTTOM_EXPONENTS = (0.0, 0.5), (0.05, 0.5)
_FITTED_PART = 0.4  # A share of the depth, at the top and at the bottom.
_ANCHOR_PART = 0.2
_SPIKE = 0.35  # A share of the depth nearby. A second echo doubles a range, and a fish shortens it.
_FASTEST = 12.0  # m/s past the boat
_DEEPEST = 500.0  # m


@dataclass(frozen=True, eq=False)
class Verticals:
    """`depth` (m) has its gaps bridged, and `is_sounded` tells where it was measured.

    `water` (ensembles, cells) is the velocity past the boat in each valid cell, by the compass. The
    cell's centre is `height` above the bed, and it is `size` tall.
    """

    depth: Floats
    is_sounded: Bools
    water: Vectors
    height: Floats
    size: Floats

    @property
    def mean_water(self) -> Vectors:
        return weighted_mean(self.water, self.size)


def verticals_of(recording: Recording, draft: float) -> Verticals:
    beams = _without_spikes(recording.beam_range)
    upright = _without_spikes(recording.vertical_range)
    # The shallower beams weigh more, as their echoes come from nearer the boat.
    slanted = weighted_mean(beams, 1 - beams / (np.nansum(beams, axis=1, keepdims=True) + 1e-6))
    use_upright = (np.isfinite(beams).sum(axis=1) < 2) & np.isfinite(upright)
    measured = np.where(use_upright, upright, slanted)
    below = bridged(measured, recording.seconds)
    nearest = np.fmin(np.fmin.reduce(beams, axis=1), below)
    clear = nearest * recording.clear_share - recording.clear_margin
    centre, size = recording.cell_range, recording.cell_size
    sound = (centre < clear[:, None]) & (centre + size / 2 < below[:, None])
    sound &= (size > 0) & (centre > 0) & (np.abs(recording.water) < _FASTEST)
    sound &= ~wild(np.where(sound, recording.water_error, np.nan))
    water = np.where(sound, recording.water, np.nan)
    return Verticals(below + draft, np.isfinite(measured), water, below[:, None] - centre, size)


def fill_columns(verticals: Verticals, velocity: Vectors) -> tuple[Vectors, Vectors, Vectors]:
    """Extends `velocity` (ensembles, cells), over the ground, to the surface and to the bed.

    The result is the discharge per unit width (m²/s) above, in and below the measured cells.
    Each end is a power law of height through the nearest cells. As in Mueller's extrap, exponents
    come from the whole transect: 0 at the top is its "constant", and the bottom its "no slip".
    """
    depth, size = verticals.depth[:, None], verticals.size
    velocity = _bridged_cells(velocity)
    sound = np.isfinite(velocity)
    share = np.where(sound, verticals.height / depth, np.nan)
    half = size / depth / 2
    highest, lowest = (extreme.reduce(share, axis=1)[:, None] for extreme in (np.fmax, np.fmin))
    ceiling = np.fmin(np.fmax.reduce(share + half, axis=1), 1 + 0 * highest[:, 0])
    floor = np.fmin.reduce(share - half, axis=1)
    mean = weighted_mean(velocity, size)
    along = (velocity * np.exp(-1j * np.angle(mean))[:, None]).real
    top = _exponent(along, share, share > 1 - _FITTED_PART, _TOP_EXPONENTS)
    bottom = _exponent(along, share, share < _FITTED_PART, _BOTTOM_EXPONENTS)

    def carried(power: float, anchor: Bools, low: Floats | float, high: Floats | float) -> Vectors:
        weights = np.where(anchor, size, 0)
        at_surface = weighted_mean(velocity, weights) / weighted_mean(share**power, weights)
        return at_surface * (high ** (power + 1) - low ** (power + 1)) / (power + 1) * depth[:, 0]

    return (
        carried(top, share >= np.fmin(highest, 1 - _ANCHOR_PART), ceiling, 1.0),
        mean * (ceiling - floor) * depth[:, 0],
        carried(bottom, share <= np.fmax(lowest, _ANCHOR_PART), 0.0, floor),
    )


def _without_spikes(ranges: Floats) -> Floats:
    ranges = np.where((ranges > 0.01) & (ranges < _DEEPEST), ranges, np.nan)
    nearby = running_median(ranges, 7)
    return np.where(np.abs(ranges - nearby) > _SPIKE * nearby + 0.05, np.nan, ranges)


def _bridged_cells(velocity: Vectors) -> Vectors:
    """With the missing cells between valid ones interpolated."""
    sound = np.isfinite(velocity)
    between = np.maximum.accumulate(sound, 1) & np.maximum.accumulate(sound[:, ::-1], 1)[:, ::-1]
    filled = bridged(velocity.ravel(), np.arange(velocity.size, dtype=float))
    return np.where(between, filled.reshape(velocity.shape), np.nan)


def _exponent(speed: Floats, share: Floats, use: Bools, limits: tuple[float, float]) -> float:
    """The p of speed = a × share^p, with an `a` for each ensemble; 1/6 where the data are few."""
    rows = (use.sum(axis=1) > 1) & (np.where(use, speed, 0).sum(axis=1) > 0)
    if not rows.any():
        return USUAL_EXPONENT
    speed, log_share = (np.where(use, values, np.nan)[rows] for values in (speed, np.log(share)))
    log_share -= weighted_mean(log_share)[:, None]

    def fitted(power: float) -> Floats:
        shape = np.exp(power * log_share)
        return shape * (weighted_mean(speed) / weighted_mean(shape))[:, None]

    def surplus(power: float) -> float:
        return float(np.nansum((speed - fitted(power)) * log_share))

    low, high = limits
    best = low if surplus(low) <= 0 else high if surplus(high) >= 0 else brentq(surplus, low, high)
    freedom = np.isfinite(speed).sum() - len(speed)
    scatter = np.nansum((speed - fitted(best)) ** 2) / freedom
    variance = _PINGS_ALIKE * scatter / (np.nansum((fitted(best) * log_share) ** 2) + 1e-12)
    trust = _EXPONENT_SPREAD**2 / (_EXPONENT_SPREAD**2 + variance)
    return float(USUAL_EXPONENT + trust * (best - USUAL_EXPONENT))
