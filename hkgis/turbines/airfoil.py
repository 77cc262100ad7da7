"""Lift and drag of a blade section against angle of attack and Reynolds number."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats

# Viterna's drag of a stalled blade at right angles to the flow, 1.11 + 0.018 × an aspect ratio of
# 10.
BROADSIDE_DRAG = 1.29


@dataclass(frozen=True)
class Polar:
    """Coefficients at ascending angles of attack (degrees). `reynolds` is None if not stated."""

    alpha: tuple[float, ...]
    cl: tuple[float, ...]
    cd: tuple[float, ...]
    reynolds: float | None = None

    def past_stall(self) -> "Polar":
        """Extended to 90° by Viterna and Corrigan (1982), if the table stops short of that.

        Holding the last values would credit a deeply stalled blade with its full lift.
        """
        if not 0 < self.alpha[-1] < 85:
            return self
        degrees = np.linspace(self.alpha[-1], 90, 31)
        sin, cos = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
        plate_cl, plate_cd = BROADSIDE_DRAG * sin * cos, BROADSIDE_DRAG * sin**2
        fading = cos**2 / sin
        cl = plate_cl + (self.cl[-1] - plate_cl[0]) * fading / fading[0]
        cd = plate_cd + (self.cd[-1] - plate_cd[0]) * cos / cos[0]
        return Polar(
            (*self.alpha, *degrees[1:].tolist()),
            (*self.cl, *cl[1:].tolist()),
            (*self.cd, *cd[1:].tolist()),
            self.reynolds,
        )


@dataclass(frozen=True)
class Airfoil:
    """A section's polars, by ascending Reynolds number."""

    name: str
    polars: tuple[Polar, ...]

    def coefficients(self, alpha: ArrayLike, reynolds: ArrayLike) -> tuple[Floats, Floats]:
        """CL and CD: linear in the angle (degrees) and in log Re, and held beyond the tables."""
        angle = np.asarray(alpha, dtype=float)
        known = np.log([polar.reynolds or 1.0 for polar in self.polars])
        cl = cd = np.zeros(())
        for polar, only_this in zip(self.polars, np.eye(len(known)), strict=True):
            weight = np.interp(np.log(reynolds), known, only_this)
            if np.any(weight):
                cl = cl + weight * np.interp(angle, polar.alpha, polar.cl)
                cd = cd + weight * np.interp(angle, polar.alpha, polar.cd)
        return cl, cd

    def best_glide(self, reynolds: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The angle (degrees), CL and CD at which CL/CD is highest, for each Reynolds number."""
        angles = np.arange(-4, 16, 0.25)
        cl, cd = self.coefficients(angles, np.asarray(reynolds, dtype=float)[..., None])
        alpha = angles[np.argmax(cl / np.maximum(cd, 1e-9), axis=-1)]
        return alpha, *self.coefficients(alpha, reynolds)
