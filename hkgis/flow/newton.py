"""Newton's method, steadied by local pseudo-time steps (Kelley and Keyes, 1998)."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.compiled import inline, kernel
from hkgis.flow.ends import FLOW, LEVEL
from hkgis.flow.equations import Balance, Equations
from hkgis.flow.field import TOLERANCE
from hkgis.flow.numerics.frontal import Factors
from hkgis.flow.numerics.krylov import Operator, gmres, multiply_blocks
from hkgis.flow.numerics.pattern import Pattern
from hkgis.flow.weak_form import BED, DEPTH, SPEED
from hkgis.units import GRAVITY

_NEAR = 0.3  # Below this error the Jacobian is exact; above, τ and ν are held fixed in it.
_REUSE_LIMIT = 11  # Iterations with old factors that cost as much as new ones.
_QUICK = 12  # Steps within which an ordinary solve ends.
_STORAGE = 0.01  # The level's pseudo-mass: small, so that long waves settle at once.


class Attempt(NamedTuple):
    balance: Balance
    converged: bool


class LinearSolver:
    """GMRES, preconditioned by the last factors for as long as they work well."""

    def __init__(self, pattern: Pattern) -> None:
        self.pattern, self._factors, self._usable = pattern, Factors(pattern, 3), False

    def inverse(self, blocks: Floats) -> Operator:
        """Solves with this matrix to single precision, until the next call of either method."""
        self._factors.factorise(blocks.ravel())
        return self._factors.solve

    def solve(self, blocks: Floats, right: Floats, weights: Floats, tolerance: float) -> Floats:
        pattern, values, scale = self.pattern, blocks.ravel(), weights.ravel()
        operators = (
            lambda x: multiply_blocks(pattern.indptr, pattern.indices, values, x, scale),
            lambda r: self._factors.solve(r / scale),
        )
        if self._usable:
            answer = gmres(*operators, right.ravel(), tolerance, _REUSE_LIMIT)
            if answer.misfit <= tolerance:
                return answer.solution.reshape(-1, 3)
        self._factors.factorise(values)
        self._usable = True
        answer = gmres(*operators, right.ravel(), tolerance, 10)
        return answer.solution.reshape(-1, 3)


class Newton:
    """Counts its `iterations` over all runs."""

    def __init__(self, equations: Equations, linear: LinearSolver) -> None:
        self.equations, self.linear, self.iterations = equations, linear, 0
        self._rates = equations.drained.areas / equations.drained.sizes
        self._storage = np.full(equations.drained.count, _STORAGE)
        for outflow in equations.outflows:
            self._storage[outflow.nodes] = 0

    @contextmanager
    def on(self, equations: Equations) -> Iterator[None]:
        """Work on other equations with the same mesh for a while."""
        usual, self.equations = self.equations, equations
        try:
            yield
        finally:
            self.equations = usual

    def run(
        self, state: Floats, *, courant: float = 20, tolerance: float = TOLERANCE, limit: int = 40
    ) -> Attempt:
        """Iterate from `state`, the first pseudo-time step being `courant` cells long."""
        equations = self.equations
        best = balance = equations.balance(state)
        # A start that is already close still takes one step, to respond to a small change of the
        # problem.
        if balance.error < 1e-4 * tolerance:
            return Attempt(balance, True)
        for count in range(limit):
            # A slow run is held up by a few nodes, which have less weight in the 1-norm.
            stubborn = count >= _QUICK or courant < 0.3
            merit = attrgetter("error" if stubborn else "size")
            self.iterations += 1
            blocks = equations.jacobian(balance, exact=balance.error < _NEAR)
            self._add_inertia(balance, courant, 3.0 if stubborn else 0.7, blocks)
            forcing = min(0.05, max(0.3 * tolerance / balance.error, 0.3 * balance.error**0.5))
            step = self.linear.solve(blocks, -balance.residual, equations.weights, forcing)
            self._limit(balance.state, step)
            for fraction in (1, 0.5, 0.25):
                trial = equations.balance(self._moved(balance.state, fraction * step))
                if merit(trial) < 1.5 * merit(balance):
                    break
            else:
                trial, fraction = balance, 0
            if fraction == 1 and merit(trial) < merit(balance):
                courant *= min(10, 1.5 * merit(balance) / (merit(trial) + 1e-300))
            else:
                courant *= {1.0: 0.7, 0.0: 0.3}.get(fraction, 0.5)
            balance = trial
            if balance.error < tolerance:
                return Attempt(balance, True)
            best = min(best, balance, key=lambda one: one.error)
        return Attempt(best, False)

    def _add_inertia(
        self, balance: Balance, courant: float, restraint: float, blocks: Floats
    ) -> None:
        equations, drained = self.equations, self.equations.drained
        fields = (balance.state, balance.residual, balance.depth.copy(), equations.nodes)
        gain, rates = restraint * equations.scales.typical_speed, self._rates / courant
        _add_inertia(*fields, gain, rates, self._storage, drained.pattern.indptr, blocks)

    def _limit(self, state: Floats, step: Floats) -> None:
        equations = self.equations
        _limit_nodes(state, equations.nodes, step)
        for end in (*equations.inflows, *equations.outflows):
            most = 0.5 * end.depth + 0.3 * abs(state[end.hub, LEVEL] - end.lowest)
            step[end.hub, LEVEL] = min(max(step[end.hub, LEVEL], -most), most)
            discharge = state[end.hub, FLOW]
            step[end.hub, FLOW] = min(max(step[end.hub, FLOW], -0.3 * discharge), 0.5 * discharge)

    def _moved(self, state: Floats, step: Floats) -> Floats:
        moved = state + step
        for outflow in self.equations.outflows:
            moved[outflow.nodes, 2] = moved[outflow.hub, LEVEL]
        return moved


@inline
def _speeds(state: Floats, constants: Floats) -> tuple[float, float]:
    """A node's speed, and a change of speed that is always small enough to accept."""
    wave_speed = math.sqrt(GRAVITY * constants[DEPTH])
    return math.sqrt(state[0] ** 2 + state[1] ** 2), min(0.1 * wave_speed, 0.5 * constants[SPEED])


@kernel
def _add_inertia(
    state: Floats,
    residual: Floats,
    depth: Floats,
    nodes: Floats,
    gain: float,
    rates: Floats,
    storage: Floats,
    diagonal: Ints,
    blocks: Floats,
) -> None:
    for node in range(len(nodes)):
        speed, slack = _speeds(state[node], nodes[node])
        rate = rates[node] * (speed + slack)
        # A node far out of balance gets the inertia that holds its step near the limit. Cutting
        # the step short afterwards would break the continuity that the linear solve had found.
        force = gain * math.sqrt(residual[node, 0] ** 2 + residual[node, 1] ** 2)
        inertia = max(rate * (depth[node] + 0.1 * nodes[node, DEPTH]), force / (speed + slack))
        blocks[diagonal[node], 0, 0] += inertia
        blocks[diagonal[node], 1, 1] += inertia
        blocks[diagonal[node], 2, 2] += rate * storage[node]


@kernel
def _limit_nodes(state: Floats, nodes: Floats, step: Floats) -> None:
    """Shorten each node's step to the range in which its linearisation is valid."""
    for node in range(len(nodes)):
        speed, slack = _speeds(state[node], nodes[node])
        length = math.sqrt(step[node, 0] ** 2 + step[node, 1] ** 2)
        if length > speed + slack:
            step[node, 0] *= (speed + slack) / length
            step[node, 1] *= (speed + slack) / length
        most = 0.5 * nodes[node, DEPTH] + 0.3 * abs(state[node, 2] - nodes[node, BED])
        step[node, 2] = min(max(step[node, 2], -most), most)
