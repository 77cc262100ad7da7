"""An image on the working grid."""

import datetime
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from hkgis.arrays import Bools, Floats
from hkgis.grid import Grid


@dataclass(frozen=True)
class Image:
    """An image, as bands by name ("blue", "green", "red", "nir", "swir1"...), float32 on `grid`.

    Values are surface reflectance if `is_reflectance`, else the file's own counts. NaN is no data.
    Reflectance at or below zero is kept as it is, so mask it before any logarithm. `cloud` is the
    product's own mask of cloud, cirrus, cloud shadow, snow and ice; `frozen` is the part of it that
    is snow or ice.
    """

    grid: Grid
    crs: CRS
    bands: dict[str, Floats]
    is_reflectance: bool
    cloud: Bools
    date: datetime.date | None = None
    warnings: tuple[str, ...] = ()
    frozen: Bools | None = None

    @property
    def valid(self) -> Bools:
        """Pixels that have a value in every band."""
        return np.logical_and.reduce([np.isfinite(band) for band in self.bands.values()])


def has_red_and_blue_swapped(image: Image) -> bool:
    """Soil, leaves and water differ more in red than in blue."""
    red, blue = (np.ptp(np.nanpercentile(image.bands[name], [1, 99])) for name in ("red", "blue"))
    return bool(blue > red)
