"""Turn the solver's state into a flow field."""

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.flow.cautions import cautions
from hkgis.flow.ends import FLOW, LEVEL
from hkgis.flow.equations import Equations
from hkgis.flow.field import FlowField
from hkgis.flow.numerics.graphs import joined_to
from hkgis.flow.solution import Solution
from hkgis.flow.weak_form import BED, SHORE


def field_of(equations: Equations, solution: Solution, iterations: int) -> FlowField:
    drained, state, bed = equations.drained, solution.state, equations.problem.bed
    own = state[: drained.count]
    excess = own[:, 2] - equations.nodes[:, BED]
    wet = _river(equations, own, excess)
    unknowns, depth = np.zeros((len(bed), 3)), np.zeros(len(bed))
    unknowns[:, 2] = bed  # Where no outlet drains the mesh.
    unknowns[drained.order] = own + np.array([0, 0, equations.datum])
    depth[drained.order] = excess * wet
    forcing = None
    if solution.eddies is not None:
        forcing = np.zeros_like(unknowns)
        forcing[drained.order] = solution.eddies
    inflows = tuple(float(state[end.hub, FLOW]) for end in equations.inflows)
    levels = tuple((state[drained.count :, LEVEL] + equations.datum).tolist())
    by_level = any(inflow.level is not None for inflow in equations.inflows)
    discharge = sum(inflows) if by_level else float(equations.problem.discharge or 0)
    return FlowField(
        discharge=discharge,
        level=unknowns[:, 2].copy(),
        depth=np.abs(depth),  # No negative zeros.
        velocity=np.where(depth[:, None] > 0, unknowns[:, :2], 0.0),
        inflows=inflows,
        outflows=solution.outflows,
        inlet_levels=levels[: len(inflows)],
        outlet_levels=levels[len(inflows) :],
        iterations=iterations,
        imbalance=abs(sum(solution.outflows) - discharge)
        / (discharge or equations.scales.discharge),
        steady=solution.eddies is None,
        added_viscosity=solution.added_viscosity,
        warnings=(*solution.notes, *cautions(equations, solution, excess * wet)),
        state=unknowns,
        eddy_forcing=forcing,
        residual=_residual(equations, solution),
        drift=solution.drift,
        unstable=solution.unstable,
        eddy_discharge=solution.eddy_discharge,
    )


def _residual(equations: Equations, solution: Solution) -> float:
    """Measured afresh on the problem's own equations, whatever way led to the solution."""
    with equations.switched(forcing=solution.eddies):
        return equations.balance(solution.state).error


def _river(equations: Equations, state: Floats, excess: Floats) -> Bools:
    """The nodes under water that is connected to the stream, and not only at the same level."""
    drained, scales = equations.drained, equations.scales
    flux2 = (state[:, 0] ** 2 + state[:, 1] ** 2) * excess**2
    stream = np.flatnonzero((excess > 0) & (flux2 > (0.5 * scales.depth * scales.speed) ** 2))
    seeds = np.concatenate([stream, *(end.nodes for end in (*drained.inlets, *drained.outlets))])
    damp = excess > -0.5 * equations.nodes[:, SHORE]
    return joined_to(seeds, drained.faces, damp) & (excess > 0)
