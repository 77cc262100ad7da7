"""The map that a long river is drawn on."""

import numpy as np
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.crs import LONLAT, transform_points, working_crs
from hkgis.errors import InputError

_WIDEST = 50.0  # Degrees of longitude between the ends; no river spans more.


def river_crs(crs: CRS, ends: Floats) -> CRS:
    """`crs` if it is true to scale at both `ends` (2, 2), or else the UTM zone of their middle.

    `ends` are in the units of `crs`. A transverse Mercator keeps shapes far beyond its zone, so one
    scale factor at each place is enough to correct its lengths.
    """
    own = [working_crs(crs, (x, y)) for x, y in ends.tolist()]
    if own[0] == own[1]:
        return own[0]
    (west, south), (east, north) = transform_points(ends, crs, LONLAT)
    apart = (east - west + 180) % 360 - 180
    if abs(apart) > _WIDEST:
        raise InputError(
            f"The river's ends are {abs(apart):.0f}° of longitude apart; the limit is {_WIDEST:g}°."
        )
    return working_crs(
        LONLAT, (float(np.mod(west + apart / 2 + 180, 360) - 180), (south + north) / 2)
    )
