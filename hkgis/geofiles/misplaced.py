"""Why points are not where they should be: the usual mistakes with coordinates, each
tried in turn.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats
from hkgis.crs import LONLAT, transform_points
from hkgis.notices import Notice
from hkgis.units import METRES_PER


def lie_on(cover: BaseGeometry, xy: Floats) -> Bools:
    """Points that could not be projected lie on nothing."""
    return shapely.intersects_xy(cover, *np.nan_to_num(xy, posinf=1e30, neginf=-1e30).T)


def likely_slip(xy: Floats, crs: CRS, target: CRS, cover: BaseGeometry) -> Notice:
    """Why points `xy`, taken to be in `crs`, miss `cover`, which is in `target`."""
    for points, system, slip in _slips(xy[:: max(1, len(xy) // 200)], crs, target, cover):
        if lie_on(cover, transform_points(points, system, target)).mean() > 0.5:
            return slip
    x, y = np.median(xy, axis=0)
    return Notice("points_elsewhere", f"They lie about ({x:.8g}, {y:.8g}), taken as {crs.name}.")


def _slips(
    xy: Floats, crs: CRS, target: CRS, cover: BaseGeometry
) -> Iterator[tuple[Floats, CRS, Notice]]:
    """The points with each mistake undone, and the message to give if that puts them in place."""
    names = "Longitude and latitude" if crs.is_geographic else "x and y"
    yield xy[:, ::-1], crs, Notice("points_swapped", f"{names} are swapped.")
    if crs.is_geographic:
        slip = Notice("points_unsigned", "A minus sign is missing: west and south are negative.")
        yield from ((xy * signs, crs, slip) for signs in ([-1, 1], [1, -1], [-1, -1]))
    else:
        yield xy * METRES_PER["us-ft"], crs, Notice("points_in_feet", "x and y are in feet.")
    if target.is_engineering:
        return
    lon, lat = transform_points(shapely.get_coordinates(cover.centroid), target, LONLAT)[0]
    zone = int((lon + 180) // 6)
    utm = [base + (zone + step) % 60 + 1 for step in (0, -1, 1) for base in (32600, 32700)]
    for code in (4326, *(utm if lat >= 0 else utm[1::2] + utm[::2]), 3857):
        system = CRS.from_epsg(code)
        yield xy, system, Notice("points_in_other_crs", f"They fit {system.name}.", epsg=code)
        message = f"They fit {system.name}, but x and y are swapped."
        yield xy[:, ::-1], system, Notice("points_swapped_in_other_crs", message, epsg=code)
