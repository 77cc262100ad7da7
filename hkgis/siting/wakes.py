"""The Gaussian wake of Bastankhah and Porté-Agel (2014), laid along streamlines."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats, Ints

WAKE_DIAMETERS = 60  # A wake is followed this far; at 10 % turbulence, 0.6 % of it is left.
_HIGHEST_THRUST = 0.96  # Momentum theory ends here (Glauert), and β grows without bound.


def wake_width(distance: ArrayLike, thrust: ArrayLike, turbulence: float) -> Floats:
    """The wake's standard deviation σ, in rotor diameters.

    `distance` (rotor diameters) is measured behind the rotor. `thrust` (no unit) is the thrust
    coefficient, and `turbulence` (a fraction) the turbulence intensity. The wake grows at k = 0.38
    × turbulence + 0.004 (Niayifar and Porté-Agel's fit).
    """
    root = np.sqrt(1 - np.minimum(thrust, _HIGHEST_THRUST))
    beta = (1 + root) / (2 * root)
    return (0.38 * turbulence + 0.004) * np.asarray(distance, float) + 0.2 * np.sqrt(beta)


def wake_deficit(distance: ArrayLike, thrust: ArrayLike, turbulence: float) -> Floats:
    """The share of the speed that is lost on the wake's axis.

    `distance` (rotor diameters) is measured behind the rotor. `thrust` (no unit) is the thrust
    coefficient, and `turbulence` (a fraction, 0.1 for 10 %) the turbulence intensity. In the near
    wake, where the model's square root fails, the deficit is momentum theory's 1 − √(1 − Ct).
    """
    thrust = np.minimum(thrust, _HIGHEST_THRUST)
    loading = thrust / (8 * wake_width(distance, thrust, turbulence) ** 2)
    return 1 - np.sqrt(1 - np.minimum(loading, thrust))


@dataclass(frozen=True, eq=False)
class Rows:
    """Units as their wakes see them: `rotors` side by side, `pitch` metres between centres.

    `diameter` is that of the circle with one rotor's swept area. Each array has one value a unit.
    """

    diameter: Floats
    rotors: Ints
    pitch: Floats

    def offsets(self, units: Ints, rotor: int) -> Floats:
        return (rotor - (self.rotors[units] - 1) / 2) * self.pitch[units]


def pair_deficits(
    rows: Rows, along: Floats, across: Floats, thrust: Floats, turbulence: float
) -> Floats:
    """The deficit (sources, receivers) that each unit's wake leaves over each other's rotors.

    `along` and `across` place the receivers on the sources' streamlines, in metres (NaN where they
    are not downstream). Hubs are taken to be at one height, which is the conservative case.
    """
    sources, receivers = np.nonzero((along > 0) & ~np.eye(len(along), dtype=bool))
    diameter = rows.diameter[sources]
    distance = along[sources, receivers] / diameter
    variance = (wake_width(distance, thrust[sources], turbulence) * diameter) ** 2
    # Averaging over a disc widens the Gaussian by the disc's own variance, D²/16.
    blurred = variance + rows.diameter[receivers] ** 2 / 16
    peak = wake_deficit(distance, thrust[sources], turbulence) * variance / blurred
    aside = across[sources, receivers]
    overlap = np.zeros(len(sources))
    for shedding, feeling in np.ndindex(*[int(rows.rotors.max(initial=0))] * 2):
        gap = aside + rows.offsets(receivers, feeling) - rows.offsets(sources, shedding)
        exists = (shedding < rows.rotors[sources]) & (feeling < rows.rotors[receivers])
        overlap += exists * np.exp(-(gap**2) / (2 * blurred))
    deficits = np.zeros(along.shape)
    deficits[sources, receivers] = peak * overlap / rows.rotors[receivers]
    return deficits


def combined_deficit(deficits: Floats) -> Floats:
    """Each receiver's deficit from all sources, as the root of the sum of squares (Katic)."""
    return np.minimum(np.sqrt((deficits**2).sum(axis=0)), 1)
