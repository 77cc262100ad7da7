"""The ranking LCOE, by which spots and rotors are compared.

A search for the best site finds the map's worst errors. So a spot is credited with the power of
slower water, times the chance that its rotor fits in shallower water.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from hkgis.arrays import Floats
from hkgis.hydrology import Conditions
from hkgis.siting.currents import PointFlow
from hkgis.siting.units import Mount

_SPEED_ERRORS, _DEPTH_ERRORS = 1.5, 1.0
CAUTIOUS_WATER = f"slower by {_SPEED_ERRORS:g} standard errors and shallower by {_DEPTH_ERRORS:g}"
_LOGISTIC = np.pi / np.sqrt(3)  # For unit variance. A bed's errors have longer tails than normal.


def confidence(mount: Mount, water: PointFlow, conditions: Conditions) -> Floats:
    """The share of its estimated energy that a unit at each point is credited with."""
    slower = np.exp(-3 * _SPEED_ERRORS * water.speed_error) + np.zeros(water.depth.shape[1])
    if not np.any(water.depth_sigma):
        return slower
    # A fixed hub is set on site, as low as it must be.
    margin = water.depth - replace(mount, hub=None).least_depth
    chance = expit(_LOGISTIC * (margin / np.maximum(water.depth_sigma, 1e-9) - _DEPTH_ERRORS))
    runs = mount.fits(water.depth, water.speed) & (water.speed >= 0.8 * mount.design.cut_in)
    time = (conditions.weight @ conditions.depth_blend)[:, None] * (runs + 1e-9)
    return slower * np.maximum(np.average(chance, axis=0, weights=time), 1e-6)
