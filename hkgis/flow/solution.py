"""A state that the solver has accepted, and how it was found."""

from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats
from hkgis.flow.equations import Balance, Equations
from hkgis.flow.weak_form import BED


@dataclass(frozen=True, eq=False)
class Solution:
    state: Floats
    outflows: tuple[float, ...]
    eddies: Floats | None = None  # For a time mean: their forcing of each node's equations.
    added_viscosity: float = 0.0
    notes: tuple[str, ...] = ()
    drift: float = 0.0  # For a time mean: the change in its speeds at the last check.
    unstable: bool = False
    eddy_discharge: float | None = None

    @classmethod
    def of(cls, balance: Balance) -> "Solution":
        return cls(balance.state, balance.outflows)


def speed_change(equations: Equations, state: Floats, other: Floats) -> float:
    """The relative change in speed that 95 % of the main channel stays within.

    The main channel is where both depth and speed are over half of the section's mean.
    """
    count, scales = equations.drained.count, equations.scales
    speed, other_speed = (np.hypot(*one[:count, :2].T) for one in (state, other))
    deep = state[:count, 2] - equations.nodes[:, BED] > 0.5 * scales.depth
    main = deep & (speed > 0.5 * scales.speed)
    if not main.any():
        return 0.0
    return float(np.percentile(np.abs(other_speed[main] / speed[main] - 1), 95))
