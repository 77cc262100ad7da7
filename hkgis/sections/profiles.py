"""How speed varies from the bed to the surface, relative to its depth mean U."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats
from hkgis.units import GRAVITY, VON_KARMAN

Profile = Literal["log", "paper"]

PAPER_SURFACE_RATIO = 1.2
_PAPER_FOOT = 0.001  # Height (m) and speed (m/s) of the paper's lowest point.

# Rivers are fastest a little below the surface, which the law of the wall does not show. Fitted by
# benchmarks/profiles.py on the Tanana, the St. Joseph River and Houston Creek.
USUAL_DIP = 0.58

# Gauss rules across a disc (Chebyshev's second kind) and a rectangle (Legendre), on −1 to 1.
_ANGLES = np.pi * np.arange(1, 9) / 9
_DISC = np.cos(_ANGLES), np.sin(_ANGLES) ** 2
_BAND = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class MeasuredProfile:
    """u/U = 1 + a (1 + ln η) + b (η − 1/2) + c (η² − 1/3), at the relative height η.

    It has this `weight`, from 0 to 1, and the log law has the remaining weight. Whatever the
    `coefficients` a, b and c, it averages to 1.
    """

    coefficients: tuple[float, float, float]
    weight: float


AnyProfile = Profile | MeasuredProfile


def profile_terms(share: Floats) -> Floats:
    """The three shapes (..., 3) of a `MeasuredProfile`, at these parts of the depth."""
    return np.stack([1 + np.log(share), share - 1 / 2, share**2 - 1 / 3], axis=-1)


def relative_speed(
    height: ArrayLike,
    depth: ArrayLike,
    manning: ArrayLike,
    profile: AnyProfile = "log",
    *,
    dip: float = 0.0,
) -> Floats:
    """The speed at one height, divided by the depth-mean speed: u(z)/U.

    `height` (m) is above the bed, in water of `depth` (m), with `manning` (s/m^(1/3)) as Manning's
    n. Arguments broadcast. The result is 0 out of the water.

    The `profile` "log" is the law of the wall with the shear that Manning's n implies, and averages
    to U. "paper" is the profile of Silva and others, 6/5 U at the surface, taken at U = 1 m/s (its
    shape hardly depends on U); it averages 3 to 8 % above U. A `MeasuredProfile` adjusts the log
    law, and keeps its mean.

    A `dip` (no unit) slows the log law near the surface and speeds it up below, by a term that
    averages to 0: u/U = 1 + (u*/κU) (1 + ln η − dip (η⁴ − 1/5)). Rotors are given 0.58, the
    `USUAL_DIP`.
    """
    height, depth = np.asarray(height, float), np.asarray(depth, float)
    in_water = (height > 0) & (height <= depth * (1 + 1e-9))
    with np.errstate(divide="ignore", invalid="ignore"):
        if profile == "paper":
            slope, intercept = paper_coefficients(1.0, depth)
            ratio = np.where(height >= _PAPER_FOOT, slope * np.log(height) + intercept, 0)
        else:
            shear = np.asarray(manning) * np.sqrt(GRAVITY) / depth ** (1 / 6)  # u*/U
            share = height / depth
            law = 1 + np.log(share) - dip * (np.square(share * share) - 1 / 5)
            ratio = 1 + shear / VON_KARMAN * law
            if isinstance(profile, MeasuredProfile):
                measured = 1 + profile_terms(share) @ np.array(profile.coefficients)
                ratio = ratio + profile.weight * (measured - ratio)
    return np.where(in_water & (ratio > 0), ratio, 0.0)


def paper_coefficients(speed: ArrayLike, depth: ArrayLike) -> tuple[Floats, Floats]:
    """A and B of Silva and others' u(z) = A ln z + B, for a depth-mean `speed` (m/s)."""
    rise = PAPER_SURFACE_RATIO * np.asarray(speed, float) - _PAPER_FOOT
    slope = rise / np.log(np.asarray(depth, float) / _PAPER_FOOT)
    return slope, _PAPER_FOOT - slope * np.log(_PAPER_FOOT)


def disc_speed_factor(
    hub_height: ArrayLike,
    diameter: ArrayLike,
    depth: ArrayLike,
    manning: ArrayLike,
    profile: AnyProfile = "log",
    *,
    dip: float = 0.0,
) -> Floats:
    """The power-equivalent speed over a disc, divided by the depth-mean speed U.

    That is the uniform speed that carries the same power: ∛(mean of u³)/U. The disc has that
    `diameter` (m), and its centre is `hub_height` (m) above the bed. `depth` (m), `manning`
    (s/m^(1/3)), `profile` and `dip` (no unit) are as in `relative_speed`.
    """
    return _cubic_mean(_DISC, hub_height, diameter, depth, manning, profile, dip)


def band_speed_factor(
    centre_height: ArrayLike,
    height: ArrayLike,
    depth: ArrayLike,
    manning: ArrayLike,
    profile: AnyProfile = "log",
    *,
    dip: float = 0.0,
) -> Floats:
    """The same as `disc_speed_factor`, for the rectangle that a cross-flow rotor sweeps.

    The rectangle has that `height` (m), and its centre is `centre_height` (m) above the bed.
    `depth` (m), `manning` (s/m^(1/3)), `profile` and `dip` (no unit) are as in `relative_speed`.
    """
    return _cubic_mean(_BAND, centre_height, height, depth, manning, profile, dip)


def _cubic_mean(
    rule: tuple[Floats, Floats],
    centre: ArrayLike,
    span: ArrayLike,
    depth: ArrayLike,
    manning: ArrayLike,
    profile: AnyProfile,
    dip: float,
) -> Floats:
    centre, radius = np.asarray(centre, float), np.asarray(span, float) / 2
    axes = np.broadcast(centre, radius, depth, manning).ndim
    heights = centre + rule[0].reshape(-1, *[1] * axes) * radius
    speeds = relative_speed(heights, depth, manning, profile, dip=dip)
    total = np.einsum("k,k...->...", rule[1], speeds * speeds * speeds)
    return np.cbrt(total / rule[1].sum())
