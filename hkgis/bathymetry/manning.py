"""Manning's law for a bed that nobody has measured, and how far measured rivers bear it out."""

from typing import NamedTuple

import numpy as np

from hkgis.arrays import Floats

# The standard error of ln(speed) with the true slope, over 1,062 measured sections of rivers
# over 50 m wide and 100 m³/s. benchmarks/river.py derives it.
SECTION_ERROR = 0.24
BORROWED_SLOPE = 0.5  # Standard error of ln(slope), where a long river's mean stands in for it.
_SLOPE_POWER = 0.3  # Speed goes as this power of the slope.
# Of a section's mean speed. A guessed bed cannot support more.
FASTEST_PLACE = float(np.exp(2 * SECTION_ERROR))
# Sections that are steeper, or narrower for the root of their discharge, are no faster for it.
STEEPEST_GAIN, NARROWEST_GAIN = 0.003, 3.5
# Places are ranked by speed in so many equal groups. A group's mean stands for what a survey would
# find, because the very fastest place is where the guessed bed errs most.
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
    """Discharge over area (m/s) by Manning's law, as far as measured sections bear it out.

    A ranking is drawn to narrows and rapids, where the plain law is too fast by up to a third.
    """
    width = np.maximum(width, NARROWEST_GAIN * np.sqrt(discharge))
    depth = manning_depth(discharge, width, np.minimum(slope, STEEPEST_GAIN), manning)
    return discharge / (width * depth)


def mean_speed_error(slope_error: Floats | float = BORROWED_SLOPE) -> Floats:
    """The standard error of the logarithm of `mean_speed`, given that of the slope's."""
    return np.asarray(np.hypot(SECTION_ERROR, _SLOPE_POWER * slope_error))
