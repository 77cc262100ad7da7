"""Whether a steady flow is stable.

Newton's method finds steady flows that nature never shows. Behind a blunt island it finds a dead
zone many times too long, with fast lanes beside it, where the real wake sheds eddies and soon mixes
out. So a flow with such a wake is disturbed, to see whether the disturbance grows.
"""

from typing import NamedTuple

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.flow.equations import Equations
from hkgis.flow.marching import time_step
from hkgis.flow.newton import Newton
from hkgis.flow.potential import Diffusion
from hkgis.flow.weak_form import BED

_FEWEST_NODES = 6
_SMALLEST = 0.1  # × the river's width, squared: less backflow than this changes little around it.
_STEPS = 40  # Steps in each of the three periods over which growth is measured.


class UnstableWake(NamedTuple):
    disturbance: Floats
    period: float  # s; 0 if it does not oscillate.


def growing_disturbance(newton: Newton, state: Floats) -> UnstableWake | None:
    """A small change of `state` that grows in time, or None if its wakes are stable."""
    equations, count = newton.equations, newton.equations.drained.count
    wake = _backflow_in_midstream(equations, state)
    if wake is None:
        return None
    balance, step = equations.balance(state), time_step(equations)
    mass = (equations.drained.areas * balance.depth / step)[:, None]
    blocks = equations.jacobian(balance, exact=True)
    blocks[equations.drained.pattern.indptr[:count], :2, :2] += 1.5 * mass[:, None] * np.eye(2)
    solve = newton.linear.inverse(blocks)
    # The linearised equations, stepped as in `marching`, from a push across the wake.
    now, right, history = np.zeros_like(state), np.zeros_like(state), []
    now[:count, :2] = wake[:, None] * equations.sliced.slices.downstream[:, ::-1] * [1, -1]
    before = now
    for _ in range(3 * _STEPS):
        right[:count, :2] = mass * (2 * now - 0.5 * before)[:count, :2]
        before, now = now, solve(right.ravel()).reshape(-1, 3).astype(float)
        history.append(now[:count][wake, :2].ravel())
        if not 1e-6 < (history[-1] ** 2).mean() < 1e6:
            break
    spell = len(history) // 3
    if not (spell and np.isfinite(now).all()):
        return None
    earlier, latest = np.array(history[-2 * spell : -spell]), np.array(history[-spell:])
    if (latest**2).sum() <= (earlier**2).sum():
        return None
    disturbance = now * 0.3 / (np.hypot(*now[:count, :2].T) / equations.scales.speed).max()
    return UnstableWake(disturbance, step * _steps_to_a_period(latest))


def _steps_to_a_period(series: Floats) -> float:
    """By Prony's method: each row is fitted from the two before it. 0 if they do not oscillate."""
    past = np.column_stack([series[1:-1].ravel(), series[:-2].ravel()])
    fit = np.linalg.lstsq(past, series[2:].ravel(), rcond=None)[0]
    turn = abs(np.angle(np.roots([1, *-fit]))).max()
    return float(2 * np.pi / turn) if 0 < turn < np.pi else 0.0


def _backflow_in_midstream(equations: Equations, state: Floats) -> Bools | None:
    """The nodes where deep water runs upstream between two streams, if there are enough."""
    drained, scales = equations.drained, equations.scales
    own, downstream = state[: drained.count], equations.sliced.slices.downstream
    depth = np.maximum(own[:, 2] - equations.nodes[:, BED], 0)
    onward = own[:, 0] * downstream[:, 0] + own[:, 1] * downstream[:, 1]
    backflow = (onward < -0.02 * scales.speed) & (depth > 0.3 * scales.depth)

    def matters(nodes: Bools) -> bool:
        size = (drained.areas[nodes] / scales.width[nodes] ** 2).sum()
        return bool(nodes.sum() >= _FEWEST_NODES and size > _SMALLEST**2)

    if not matters(backflow):
        return None
    # An eddy by a bank has the whole discharge on one side of it; a wake has some on each.
    stream = _stream_function(equations, own[:, :2] * depth[:, None])
    low, high = np.percentile(stream[drained.walls.nodes], [5, 95])
    backflow &= np.abs(stream - (low + high) / 2) < 0.4 * (high - low)
    return backflow if matters(backflow) else None


def _stream_function(equations: Equations, flux: Floats) -> Floats:
    """The ψ whose contours the unit discharge follows, by least squares."""
    drained = equations.drained
    qx, qy = (drained.face_means(flux[:, axis].copy())[:, None] for axis in (0, 1))
    parts = (qx * drained.shapes[:, 3:6] - qy * drained.shapes[:, :3]) * drained.shapes[:, 6:7]
    sources = np.bincount(drained.faces.ravel(), parts.ravel()).astype(float)
    anchor = drained.inlets[0].nodes[:1]
    return Diffusion(drained, np.ones(len(parts)), anchor).solve(np.zeros(1), sources)
