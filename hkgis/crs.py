"""Coordinate systems: choosing the one to work in, and converting to it."""

import numpy as np
import shapely
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import CRSError
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.errors import InputError

LOCAL = CRS.from_wkt(
    'LOCAL_CS["local",UNIT["metre",1,AUTHORITY["EPSG","9001"]],'
    'AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
)
LONLAT = CRS.from_epsg(4326)

# A UTM zone stays within this well past its edges; Web Mercator does not beyond 4° of latitude.
_SCALE_TOLERANCE = 0.0025


def parse_crs(text: str, key: str = "crs") -> CRS:
    """The CRS that a user typed for `key`; "local" means plain metres."""
    if text.strip().lower() == "local":
        return LOCAL
    try:
        return CRS.from_user_input(text)
    except CRSError:
        raise InputError(
            f'{key} = "{text}" is not a coordinate system. Write a code such as "EPSG:32723", '
            'or "local" for plain metres.'
        ) from None


def crs_text(crs: CRS) -> str:
    """The text that `parse_crs` reads as `crs`."""
    if crs.is_engineering:
        return "local"
    authority = crs.to_authority(min_confidence=90)
    return ":".join(authority) if authority else crs.to_wkt()


def working_crs(crs: CRS, point: tuple[float, float]) -> CRS:
    """`crs` if it is in metres and true to scale at `point`, else the UTM zone there."""
    if crs.is_engineering:
        return LOCAL
    crs = crs.to_2d()
    lon, lat = transform_points(np.array([point], float), crs, LONLAT)[0]
    if not (abs(lon) <= 360 and abs(lat) <= 90):
        raise InputError(
            f"The point ({point[0]:.8g}, {point[1]:.8g}) is not on Earth in {crs.name}. "
            "Is crs the system that the coordinates are in, and is easting or longitude first?"
        )
    if _is_true_metres(crs, lon, lat):
        return crs
    zone = int((lon + 180) // 6) % 60 + 1
    return CRS.from_epsg((32600 if lat >= 0 else 32700) + zone)


def _is_true_metres(crs: CRS, lon: float, lat: float) -> bool:
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        return False
    # Web Mercator reports the scale of its sphere, which hides 0.7 % from north to south.
    if "Pseudo" in crs.name:
        return False
    factors = Proj(crs).get_factors(lon, lat)
    scales = (factors.meridional_scale, factors.parallel_scale)
    return all(abs(scale - 1) <= _SCALE_TOLERANCE for scale in scales)


def transform_points(xy: Floats, source: CRS, target: CRS) -> Floats:
    """Points (n, 2), easting or longitude first, in `target`. Impossible ones become inf."""
    if source == target or (source.is_engineering and target.is_engineering):
        return np.asarray(xy, float)
    if source.is_engineering or target.is_engineering:
        placed = target if source.is_engineering else source
        raise InputError(
            f'Coordinates in {placed.name} cannot be mixed with crs = "local". '
            "Set crs to the system that the local coordinates are in."
        )
    transformer = Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def transform_geometry(geometry: BaseGeometry, source: CRS, target: CRS) -> BaseGeometry:
    """`geometry` in `target`, without heights."""
    return shapely.transform(geometry, lambda xy: transform_points(xy, source, target))
