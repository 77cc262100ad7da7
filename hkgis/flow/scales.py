"""The river's own scales, to which every constant of the scheme is tied."""

from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats
from hkgis.flow.backwater import Backwater, SlicedBed
from hkgis.units import GRAVITY

_SLOWEST = 1e-5  # Froude number that still water is given, so that no scale is zero.
_WINDOW = np.array([1, 3, 6, 8, 9, 8, 6, 3, 1]) / 45


@dataclass(frozen=True, eq=False)
class Scales:
    """The mean `depth` and `speed` and the wet `width` of the cross-section through each node.

    They change along the reach, so that a trickle that runs into a reservoir is resolved in both.
    `discharge` and `typical_speed` scale the residuals.
    """

    depth: Floats
    speed: Floats
    width: Floats
    discharge: float
    typical_speed: float


def scales_of(sliced: SlicedBed, backwater: Backwater) -> Scales:
    slices, discharge = sliced.slices, float(backwater.inflows.sum())
    depth = np.maximum(sliced.surface(backwater.levels, backwater.outlet_levels) - sliced.bed, 0)
    area, moment = slices.total(depth), slices.total(depth * depth)
    wet = np.flatnonzero(area > 0)
    if not len(wet):  # Only the outlet's own nodes are wet.
        area[0], moment[0], wet = 1e-4, 1e-6, np.zeros(1, int)
    bands = np.arange(len(area))
    # Weighting by depth keeps the scales smooth in the level; 5/6 makes it a parabola's mean.
    mean = _smoothed(np.interp(bands, wet, 5 / 6 * moment[wet] / area[wet]))
    area = _smoothed(np.interp(bands, wet, area[wet]))
    speed = np.maximum(discharge / area, _SLOWEST * np.sqrt(GRAVITY * mean))
    return Scales(
        depth=slices.at_nodes(mean),
        speed=slices.at_nodes(speed),
        width=slices.at_nodes(area / mean),
        discharge=float(np.median(speed * area)),
        typical_speed=float(speed.mean()),
    )


def _smoothed(values: Floats) -> Floats:
    padded = np.log(values)[np.clip(np.arange(-4, len(values) + 4), 0, len(values) - 1)]
    return np.exp(np.convolve(padded, _WINDOW, "valid"))
