"""Discharge measurements at one place on a river."""

from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Bools, Floats, Times


@dataclass(frozen=True, eq=False)
class Gaugings:
    """Discharge measurements at one place, with one value of each field for each gauging.

    A value is NaN where it was not measured. Every discharge is above zero.

    `stage_m` is on the gauge's own datum. `area_m2` and `width_m` are of the measured section.
    """

    discharge_m3s: Floats
    stage_m: Floats
    area_m2: Floats
    width_m: Floats
    times: Times | None = None
    name: str = "the gaugings"
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.discharge_m3s)

    @property
    def speed_ms(self) -> Floats:
        """The mean speed through the section."""
        return np.divide(self.discharge_m3s, self.area_m2)

    def only(self, rows: Bools) -> "Gaugings":
        return replace(
            self,
            discharge_m3s=self.discharge_m3s[rows],
            stage_m=self.stage_m[rows],
            area_m2=self.area_m2[rows],
            width_m=self.width_m[rows],
            times=None if self.times is None else self.times[rows],
        )
