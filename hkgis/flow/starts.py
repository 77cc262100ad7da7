"""The first guesses for Newton's method."""

import numpy as np

from hkgis.arrays import Floats
from hkgis.flow.ends import FLOW, LEVEL
from hkgis.flow.equations import Equations
from hkgis.flow.field import FlowField
from hkgis.flow.potential import Diffusion
from hkgis.flow.weak_form import BED, DEPTH, SHORE, smooth_depth
from hkgis.reach.conveyance import conveyance
from hkgis.units import GRAVITY


def cold_start(equations: Equations) -> Floats:
    """The backwater curve's level, and potential flow that favours deep water as friction does."""
    drained, sliced, backwater = equations.drained, equations.sliced, equations.backwater
    level = sliced.surface(backwater.levels, backwater.outlet_levels) - equations.datum
    depth = _depth(equations, level)
    mobility = np.cbrt(depth * depth) / sliced.manning
    conductivity = drained.face_means(mobility * depth)
    sources = np.zeros(drained.count)
    discharges = np.r_[backwater.inflows, -backwater.outflows]
    for end, discharge in zip((*drained.inlets, *drained.outlets), discharges, strict=True):
        parts = end.widths * (mobility * depth)[end.nodes]
        sources[end.nodes] += discharge * parts / parts.sum()
    fixed = np.concatenate([end.nodes for end in equations.outflows if end.control != "share"])
    head = Diffusion(drained, conductivity, fixed).solve(np.zeros(len(fixed)), sources)
    weighted = drained.gradients(head, conductivity)
    around = np.bincount(drained.faces.ravel(), np.repeat(conductivity * drained.shapes[:, 6], 3))
    velocity = -weighted * (3 * drained.areas * mobility / around)[:, None]
    froude = np.sqrt((velocity[:, 0] ** 2 + velocity[:, 1] ** 2) / (GRAVITY * depth))
    velocity /= np.maximum(froude, 1)[:, None]
    return _state(equations, velocity, level, backwater.inflows, backwater.outlet_levels)


def warm_start(equations: Equations, start: FlowField) -> Floats:
    """An earlier flow, moved by as much as the backwater curve moves between the two."""
    sliced, backwater = equations.sliced, equations.backwater
    known = start.state if start.state is not None else np.c_[start.velocity, start.level]
    known = sliced.local(known)
    velocity, old = known[:, :2], known[:, 2] - equations.datum
    old_ends = np.array([old[end.nodes].mean() for end in equations.outflows]) + equations.datum
    inflows, ends = backwater.inflows.copy(), backwater.outlet_levels.copy()
    for index, inflow in enumerate(equations.inflows):
        if inflow.level is not None and len(start.inflows) == len(inflows):
            unmoved = abs(start.inlet_levels[index] - equations.datum - inflow.level)
            if unmoved < 1e-3 * inflow.depth:
                inflows[index] = start.inflows[index]
    ratio = inflows.sum() / start.discharge
    same_flow = abs(ratio - 1) < 1e-9
    fixed = np.array([end.control == "level" for end in equations.outflows])
    if same_flow and np.allclose(ends[fixed], old_ends[fixed], rtol=0, atol=1e-9):
        return _state(equations, velocity, old, inflows, old_ends)
    # The curve gives no level for an outlet with a share, so that level moves with the others.
    shared = np.array([end.control == "share" for end in equations.outflows])
    heights = [np.where(shared, some[~shared].mean(), some) for some in (old_ends, ends)]
    before = sliced.surface(sliced.march(start.discharge, heights[0]), heights[0])
    level = old + sliced.surface(sliced.march(inflows.sum(), heights[1]), heights[1]) - before
    ends = old_ends + heights[1] - heights[0]
    # Speeds follow depth as in Manning's law, and each slice carries the new discharge.
    old_depth, depth = _depth(equations, old), _depth(equations, level)
    gain, speed = np.cbrt(depth / old_depth) ** 2, np.hypot(*velocity.T) + 1e-12
    slices = sliced.slices
    refit = ratio * slices.total(speed * old_depth) / slices.total(speed * gain * depth)
    return _state(
        equations, velocity * (gain * slices.at_nodes(refit))[:, None], level, inflows, ends
    )


def _depth(equations: Equations, level: Floats) -> Floats:
    nodes = equations.nodes
    return smooth_depth(level - nodes[:, BED], nodes[:, SHORE], nodes[:, DEPTH])[0]


def _state(
    equations: Equations, velocity: Floats, level: Floats, inflows: Floats, outlet_levels: Floats
) -> Floats:
    state = np.zeros_like(equations.weights)
    state[: len(level), :2], state[: len(level), 2] = velocity, level
    depth = _depth(equations, level)
    for inflow, discharge in zip(equations.inflows, inflows, strict=True):
        parts = conveyance(depth[inflow.nodes], inflow.opening.widths)
        state[inflow.hub, FLOW] = discharge
        state[inflow.hub, LEVEL] = np.average(level[inflow.nodes], weights=parts)
    for outflow, height in zip(equations.outflows, outlet_levels, strict=True):
        state[outflow.nodes, 2] = state[outflow.hub, LEVEL] = height - equations.datum
    return state
