"""How much deeper and stronger a unit's mooring must be than those of the published plants."""

import numpy as np

from hkgis.arrays import Floats
from hkgis.siting.currents import PointFlow
from hkgis.siting.units import Mount
from hkgis.turbines import DEPTH_PER_HEIGHT, Sweep

# The São Marcos, where Hydro-K floated, at its highest water (Silva and others): 2.5 m/s at the
# surface. Generation 2 stood in shallower and slower water.
PUBLISHED_DEPTH = 5.0  # m
PUBLISHED_SPEED = 2.5 / 1.2  # m/s, the depth mean


def usual_depth(sweep: Sweep) -> float:
    """What the published cost covers, m. A large rotor's is scaled up for the depth it needs."""
    return max(PUBLISHED_DEPTH, DEPTH_PER_HEIGHT * sweep.height)


def mooring_factor(mount: Mount, water: PointFlow) -> Floats:
    """The cost of the mooring at each point, divided by the published one; never under 1.

    All of it grows with the thrust in the fastest flow, which is proportional to the speed squared
    whether the rotor turns or is choked with debris. One half, the lines and their laying, also
    grows with the greatest depth. The other half is anchors, or a frame whose moment grows with its
    height.
    """
    usual, (deepest, fastest) = usual_depth(mount.sweep), water.flood()
    thrust = np.maximum(fastest / PUBLISHED_SPEED, 1) ** 2
    depth = np.maximum(deepest / usual, 1)
    frame: Floats | float = 1.0
    if mount.design.mounting == "bed" and mount.hub is not None:
        frame = np.maximum(mount.hub / (usual / 2), 1)
    return thrust * (depth + frame) / 2
