"""Blade element momentum theory (Hansen, Aerodynamics of Wind Turbines, 2008).

With Prandtl's tip and hub losses and Buhl's (2005) correction at high induction. Each element is
one equation in its inflow angle, as Ning (2014) poses it, solved by bisection.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.turbines.blade import Blade, element_reynolds, tip_loss

_SEARCH = np.radians(np.concatenate([[1e-4, 0.01, 0.1], np.arange(0.5, 90, 1.0), [89.99]]))
_BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class BemSolution:
    """The result of blade element momentum theory for one blade.

    `cp` and `ct` are at each `tsr`; the other arrays are by (tip speed ratio, element).
    `element_cp` is each element's part of Cp, and so the power along the blade. `alpha` is the
    angle of attack in degrees; `axial` and `tangential` are the induction factors a and a′.
    """

    tsr: Floats
    cp: Floats
    ct: Floats
    radius: Floats
    element_cp: Floats
    alpha: Floats
    axial: Floats
    tangential: Floats

    @property
    def best(self) -> int:
        return int(np.argmax(self.cp))


class _Element(NamedTuple):
    residual: Floats
    slowing: Floats  # 1 / (1 − a)
    swirl: Floats  # 1 / (1 + a′)
    normal: Floats  # σ Cn
    driving: Floats  # σ Ct


def solve_blade(blade: Blade, tsr: ArrayLike, *, speed: float = 1.5) -> BemSolution:
    """Cp, Ct and the loads along a blade, by blade element momentum theory.

    `tsr` (no unit) is one or more tip speed ratios. The water's `speed` (m/s) sets the Reynolds
    numbers.
    """
    ratios = np.atleast_1d(np.asarray(tsr, dtype=float))
    if not (np.all(ratios > 0) and speed > 0):
        raise InputError("Tip speed ratios and the water's speed must be above 0.")
    x = blade.radius / blade.tip_radius
    local_tsr = ratios[:, None] * x
    reynolds = element_reynolds(blade.chord, local_tsr, speed)
    inflow = _inflow_angle(blade, local_tsr, reynolds)
    state = _element(blade, inflow, local_tsr, reynolds)
    relative_speed_squared = 1 / (state.slowing * np.sin(inflow)) ** 2
    weight = relative_speed_squared * 2 * x * blade.element_length / blade.tip_radius
    element_cp = weight * state.driving * local_tsr
    return BemSolution(
        tsr=ratios,
        cp=element_cp.sum(axis=1),
        ct=(weight * state.normal).sum(axis=1),
        radius=blade.radius,
        element_cp=element_cp,
        alpha=np.degrees(inflow) - np.array(blade.twist),
        axial=1 - 1 / state.slowing,
        tangential=1 / state.swirl - 1,
    )


def _inflow_angle(blade: Blade, local_tsr: Floats, reynolds: Floats) -> Floats:
    """The largest root under 90°. Smaller ones, where there are any, are overloaded states."""
    below = _element(blade, _SEARCH[:, None, None], local_tsr, reynolds).residual < 0
    crossing = below[:-1] != below[1:]
    if not crossing.any(axis=0).all():
        row, element = np.argwhere(~crossing.any(axis=0))[0]
        radius = blade.radius[element]
        raise InputError(
            f"Blade element {element + 1} (radius {rounded(radius, 3)} m) has no solution at a tip "
            f"speed ratio of {rounded(local_tsr[row, element] * blade.tip_radius / radius, 3)}. "
            f"Check its chord, its twist (degrees from the plane of rotation) and the polar."
        )
    last = len(crossing) - 1 - np.argmax(crossing[::-1], axis=0)
    low, high = _SEARCH[last], _SEARCH[last + 1]
    low_is_below = np.take_along_axis(below, last[None], axis=0)[0]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        like_low = (_element(blade, middle, local_tsr, reynolds).residual < 0) == low_is_below
        low, high = np.where(like_low, middle, low), np.where(like_low, high, middle)
    return (low + high) / 2


def _element(blade: Blade, inflow: Floats, local_tsr: Floats, reynolds: Floats) -> _Element:
    radius, sin, cos = blade.radius, np.sin(inflow), np.cos(inflow)
    cl, cd = blade.airfoil.coefficients(np.degrees(inflow) - np.array(blade.twist), reynolds)
    solidity = blade.count * np.array(blade.chord) / (2 * np.pi * radius)
    normal, driving = solidity * (cl * cos + cd * sin), solidity * (cl * sin - cd * cos)
    loss = tip_loss(blade.count, blade.tip_radius - radius, radius, inflow)
    if blade.hub_radius > 0:
        loss = loss * tip_loss(blade.count, radius - blade.hub_radius, blade.hub_radius, inflow)
    slowing = _slowing(normal / (4 * loss * sin**2), loss)
    swirl = 1 - driving / (4 * loss * sin * cos)
    return _Element(sin * slowing - cos * swirl / local_tsr, slowing, swirl, normal, driving)


def _slowing(k: Floats, loss: Floats) -> Floats:
    """1 / (1 − a): from momentum up to a = 0.4, and from Buhl's thrust parabola beyond.

    Buhl's a = (g1 − √g2) / g3 is 0/0 where g3 vanishes; this is the same root without that.
    """
    g2 = 2 * loss * np.maximum(k, 2 / 3) - loss * (4 / 3 - loss)
    return np.where(k <= 2 / 3, 1 + k, 5 / 3 - loss + np.sqrt(g2))
