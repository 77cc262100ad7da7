"""What a flow solve finds."""

from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats

# The largest sum of all residuals, as a share of the discharge. It also bounds the imbalance.
TOLERANCE = 1e-4
# A time mean has settled when its speeds change by less than this between two checks.
SETTLED = 0.02


@dataclass(frozen=True, eq=False)
class FlowField:
    """A steady flow, or the time mean of one that never settles (`steady` is then False).

    `level`, `depth` (m) and the depth-mean `velocity` (n, 2; m/s) are given at the nodes. Dry
    nodes, and ponds cut off from the river, have depth and velocity 0; their `level` continues the
    river's surface, so that it can be interpolated right up to the bank.

    `discharge` is the sum of `inflows` (m³/s), and `imbalance` the share of it by which `outflows`
    differ. `added_viscosity` (m²/s) is what the solver had to add to converge. `state` (n, 3) holds
    the solver's own unknowns, from which a later solve can start, and `eddy_forcing` (n, 3) what
    the eddies of a time mean add to the steady equations. `residual` is what the flow leaves
    unbalanced in the problem's equations, divided by the discharge, and `drift` the share by which
    a time mean's speeds were still changing when it was taken. `unstable` marks a steady flow that
    a time mean has yet to replace. `eddy_discharge` is the flow that a time mean took its eddies
    from, unless it found its own. A flow that another model gave is not `solved`: it is not the
    solution of a problem here, so no other solve can start from it.
    """

    discharge: float
    level: Floats
    depth: Floats
    velocity: Floats
    inflows: tuple[float, ...] = ()
    outflows: tuple[float, ...] = ()
    inlet_levels: tuple[float, ...] = ()
    outlet_levels: tuple[float, ...] = ()
    iterations: int = 0
    imbalance: float = 0.0
    steady: bool = True
    added_viscosity: float = 0.0
    warnings: tuple[str, ...] = ()
    state: Floats | None = None
    eddy_forcing: Floats | None = None
    residual: float = 0.0
    drift: float = 0.0
    unstable: bool = False
    eddy_discharge: float | None = None
    solved: bool = True

    @property
    def converged(self) -> bool:
        """False for a flow that needed added viscosity, or a time mean that had not settled."""
        return self.residual < TOLERANCE and self.drift < SETTLED

    @property
    def speed(self) -> Floats:
        return np.hypot(self.velocity[:, 0], self.velocity[:, 1])

    @property
    def solved_speed(self) -> Floats:
        """The solver's own, where measurements have since adjusted `velocity`."""
        if self.state is None:
            return self.speed
        return np.hypot(self.state[:, 0], self.state[:, 1]) * (self.depth > 0)
