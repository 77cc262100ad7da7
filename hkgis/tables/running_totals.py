"""A meter's register: recognising one, and finding the rates behind its readings."""

import numpy as np

from hkgis.arrays import Bools, Floats, Ints

_RISES_TO_A_FALL = 8  # A load or the sun falls about as often as it rises.
_RISES_IF_NAMED = 2  # where the header speaks of a total
_SLIPS = 0.02  # The most falls that are not resets, for each rise.
_JUMP = 20.0  # A rate so many times the usual peak is another meter's reading.
_PEAKS = 5  # A value that a load reaches this many times is its real peak, however sharp.
_OVER_PEAK = 3.0
_LONGEST_STEP = 24.0  # hours; over a longer gap the total says nothing about the time of day.


def rates_of_total(
    hours: Floats, readings: Floats, is_named: bool
) -> tuple[Ints, Floats, Floats] | None:
    """The readings that start a step, its hours and its rate; None if it is not a running total.

    A column that `is_named` as a total may be reset each day, after only an evening's use.
    """
    rows = np.flatnonzero(~_dropouts(readings))
    before, after, lasts = readings[rows[:-1]], readings[rows[1:]], np.diff(hours[rows])
    rises, falls, resets = after > before, after < before, after < before / 2
    # Amounts fall to their base, and a total that is reset falls almost to 0.
    to_zero = (after[falls] < before[falls] / 10).all()
    to_a_fall = _RISES_IF_NAMED if is_named and to_zero else _RISES_TO_A_FALL
    if (
        rises.sum() < max(to_a_fall * falls.sum(), _RISES_TO_A_FALL)
        or (falls & ~resets).sum() > _SLIPS * rises.sum()
    ):
        return None
    rates = (after - before) / lasts
    # A stray reading makes a rise beside a fall.
    steady = np.sort(rates[rises & ~np.roll(falls, 1) & ~np.roll(falls, -1)])
    peak = steady[-_PEAKS] if len(steady) >= _PEAKS else 0.0
    most = max(_JUMP * np.quantile(rates[rises], 0.95), _OVER_PEAK * peak)
    # A full register rolls over at a power of ten. One that was reset has counted from 0.
    rolled = (10 ** np.ceil(np.log10(np.maximum(before, 1))) - before + after) / lasts
    has_rolled = (before > 999) & (rolled <= rates.max(where=rates <= most, initial=0))
    counted = np.where(has_rolled, rolled, np.where(after > 0, after / lasts, np.nan))
    rates = np.where(resets, counted, rates)
    # What is lost at a reset or a change of meter is taken to be as in the step before.
    good = np.flatnonzero((rates >= 0) & (rates <= most))
    rates = rates[good[np.maximum(np.searchsorted(good, np.arange(len(rates)), "right") - 1, 0)]]
    short = lasts <= max(_LONGEST_STEP, float(np.median(lasts)))
    return rows[:-1][short], lasts[short], rates[short]


def _dropouts(readings: Floats) -> Bools:
    """The zeros that a logger writes when it cannot reach the meter, whose count then goes on."""
    counting = np.flatnonzero(readings)
    if len(counting) < 2:
        return np.zeros(len(readings), bool)
    following = np.searchsorted(counting, np.arange(len(readings)))
    before, after = (readings[counting.take(following + at, mode="clip")] for at in (-1, 0))
    return (readings == 0) & (after >= before) & ((following > 0) | (after > np.ptp(after)))
