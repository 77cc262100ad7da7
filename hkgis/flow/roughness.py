"""Manning's n over a reach: one value, or by zone."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.flow.problem import Physics
from hkgis.notices import Notice


@dataclass(frozen=True)
class Roughness:
    """Manning's n by zone.

    `elsewhere` applies outside the `zones`; a smaller zone overrides a larger.
    """

    elsewhere: float = float(Physics.manning)
    zones: tuple[tuple[BaseGeometry, float], ...] = ()

    def at(self, xy: Floats) -> float | Floats:
        return np.nan_to_num(self._zoned(xy), nan=self.elsewhere) if self.zones else self.elsewhere

    def warnings(self, xy: Floats) -> tuple[Notice, ...]:
        outside = np.isnan(self._zoned(xy)).mean() if self.zones else 0
        if outside == 1:
            raise InputError(Notice("zones_off_reach", "No zone of roughness lies on the reach."))
        message = (
            f"{outside:.0%} of the mesh lies outside the zones of roughness, and takes "
            f"n = {self.elsewhere:g}."
        )
        return (Notice("outside_zones", message, "note"),) * bool(outside >= 0.02)

    def _zoned(self, xy: Floats) -> Floats:
        values = np.full(len(xy), np.nan)
        for zone, value in sorted(self.zones, key=lambda pair: -pair[0].area):
            values[shapely.intersects_xy(zone, *xy.T)] = value
        return values
