"""Vertical walls in a bed raster.

A raster shows a wall as a step between pixels. Left inside the mesh, that step would hold the
water back like a rough bank; as the mesh's edge, it lets the water slide past.
"""

import numpy as np
from scipy import ndimage

from hkgis.arrays import Bools, Floats
from hkgis.reach.conveyance import conveyance

_NEAR = 5  # Pixels across the window in which a wall reaches its full depth.
_ALONG = 9  # Pixels across the window over which a wall must be abrupt.
_DEEP = 0.4  # A share of the mean depth: the least at the foot of a wall.
# The most pixels between a quarter and three quarters of the full depth, for each pixel of wall. A
# step has 0, a step that was averaged onto the grid has 0.5, and a slope over two pixels has 1.
_ABRUPT = 0.75
_NEGLIGIBLE = 0.03  # A share of a flood's conveyance: land behind a wall that carries more is kept.


def behind_walls(depth: Floats, river: Bools, rise: float) -> tuple[Bools, Bools]:
    """The pixels that walls separate from the `river`: those that floods hardly use, and the rest.

    `depth` (m) is negative on land, and `rise` (m) is that of the largest flood.
    """
    wet = np.maximum(np.nan_to_num(depth), 0)
    full = np.maximum(ndimage.maximum_filter(wet, _NEAR), _DEEP * wet[river].mean())
    channel = wet >= 0.5 * full
    edge = channel & ndimage.binary_dilation(~channel & np.isfinite(depth))
    if not edge.any():
        return edge, edge
    shelving = (wet > 0.25 * full) & (wet < 0.75 * full)
    between, length = (ndimage.uniform_filter(part * 1.0, _ALONG) for part in (shelving, edge))
    wall = edge & (between < _ABRUPT * length)
    nearest = ndimage.distance_transform_edt(~edge, return_distances=False, return_indices=True)
    behind = ~channel & np.isfinite(depth) & wall[tuple(nearest)]
    sides, count = ndimage.label(~channel)
    flood = conveyance(np.nan_to_num(depth + rise))
    carried = np.bincount(sides.ravel(), flood.ravel(), count + 1)
    # A steep spot in a natural bank is not a wall. A wall must be as long as the window.
    runs, _ = ndimage.label(ndimage.binary_dilation(wall))
    whole_side = np.bincount(sides[behind], minlength=count + 1) == np.bincount(sides.ravel())
    long = (np.bincount(runs[wall], minlength=runs.max() + 1) >= 2 * _ALONG)[runs[tuple(nearest)]]
    behind &= long | whole_side[sides]
    unused = (carried < _NEGLIGIBLE * flood[channel].sum())[sides]
    return behind & unused, behind & ~unused


def walled(bed: Floats, behind: Bools) -> Floats:
    """`bed` with no heights `behind` the walls, and with its floor carried up to their foot."""
    floor = ndimage.minimum_filter(np.where(behind | np.isnan(bed), np.inf, bed), 3)
    at_foot = ndimage.binary_dilation(behind, np.ones((3, 3))) & np.isfinite(bed)
    return np.where(behind, np.nan, np.where(at_foot, floor, bed))
