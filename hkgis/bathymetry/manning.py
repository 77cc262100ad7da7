"""Manning's law for a bed that nobody has measured, and its error in measured rivers."""

from typing import NamedTuple

import numpy as np

from hkgis.arrays import Floats

# The standard error of ln(speed) with the true slope, over 1,062 measured sections of rivers
# over 50 m wide and 100 m³/s. benchmarks/river.py derives it.
SECTION_ERROR = 0.24
# Standard error of ln(slope), where a long river's mean slope replaces the local one.
BORROWED_SLOPE = 0.5
_SLOPE_POWER = 0.3  # Speed is proportional to this power of the slope.
# The largest speed, as a multiple of a section's mean speed. A guessed bed cannot justify more.
FASTEST_PLACE = float(np.exp(2 * SECTION_ERROR))
# Limits on slope, and on width divided by √discharge. A steeper or narrower section gains no more
# speed.
STEEPEST_GAIN, NARROWEST_GAIN = 0.003, 3.5
# Places are ranked by speed in this many equal groups. A group's mean stands for what a survey
# would find, because the very fastest place is where the guessed bed has its largest error.
SPEED_GROUPS = 4


class UniformFlow(NamedTuple):
    """What a bed was guessed from: a `discharge` (m³/s), a `slope` (m/m) and Manning's n."""

    discharge: float
    slope: float
    manning: float


def manning_depth(
    discharge: Floats | float, width: Floats, slope: Floats | float, manning: float
) -> Floats:
    """Mean depth (m) of uniform flow in a wide channel: (n Q / (W √S))^0.6."""
    return (manning * discharge / (width * np.sqrt(slope))) ** 0.6


def mean_speed(
    discharge: Floats | float, width: Floats, slope: Floats | float, manning: float
) -> Floats:
    """Discharge divided by area (m/s) by Manning's law, within limits from measured sections.

    A ranking favours narrows and rapids, where the plain law is too fast by up to a third.
    """
    width = np.maximum(width, NARROWEST_GAIN * np.sqrt(discharge))
    depth = manning_depth(discharge, width, np.minimum(slope, STEEPEST_GAIN), manning)
    return discharge / (width * depth)


def mean_speed_error(slope_error: Floats | float = BORROWED_SLOPE) -> Floats:
    """The standard error of the logarithm of `mean_speed`, given that of the slope's."""
    return np.asarray(np.hypot(SECTION_ERROR, _SLOPE_POWER * slope_error))
