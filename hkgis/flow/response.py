"""How a solved flow responds to small changes, from one factorisation of its Jacobian.

A change of the problem leaves a residual r in the equations, and the state moves by −J⁻¹ r. That is
one substitution. The dependence of one measure of the flow on all changes takes one substitution
with the transpose (the adjoint method).
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hkgis.arrays import Floats
from hkgis.flow.ends import FLOW, LEVEL
from hkgis.flow.equations import Equations
from hkgis.flow.field import FlowField
from hkgis.flow.numerics.frontal import Factors
from hkgis.flow.problem import FlowProblem
from hkgis.flow.starts import warm_start
from hkgis.units import GRAVITY

# A change dies out over this many widths of travel, or a wake near to shedding eddies would respond
# without limit. In a time mean the eddies mix it out much sooner.
_MEMORY, _MEMORY_WITH_EDDIES = 300.0, 10.0
# Scales up the part of the Jacobian that is due to depth, so that rounding does not hide it.
_MAGNIFIED = 100.0


class Response:
    """The equations of `problem`, linearised about its solution `field`.

    A forcing has a row for each equation and a column for each change. Nodal values follow the
    mesh's own numbering.
    """

    def __init__(self, problem: FlowProblem, field: FlowField) -> None:
        self._discharge = field.discharge
        self._equations = equations = Equations(problem, field.discharge)
        self._balance = equations.balance(warm_start(equations, field))
        self._jacobian = equations.jacobian(self._balance, exact=True)
        drained, scales = equations.drained, equations.scales
        self._pattern = drained.pattern
        self._blocks = self._jacobian.copy()
        memory = scales.width * (_MEMORY if field.steady else _MEMORY_WITH_EDDIES)
        damping = drained.areas * self._balance.depth * scales.speed / memory
        for axis in (0, 1):
            self._blocks[self._pattern.indptr[: drained.count], axis, axis] += damping
        velocity, rows = self._balance.state[: drained.count, :2], 3 * np.arange(drained.count)
        wet = field.depth[drained.order] > 0
        heading = velocity * (wet / np.maximum(np.hypot(*velocity.T), 1e-9))[:, None]
        shape = (len(problem.bed), self._balance.state.size)
        places = (np.tile(drained.order, 2), np.r_[rows, rows + 1])
        self._speed = sparse.csr_array((heading.T.ravel(), places), shape)
        self._level = sparse.csr_array((np.ones(len(rows)), (drained.order, rows + 2)), shape)

    @cached_property
    def by_bed(self) -> sparse.csr_array:
        """The forcing of a metre's rise in the bed at each node.

        The bed enters only through the depth, which the level raises as much as the bed lowers
        it. So this is that part of the Jacobian, with its sign turned.
        """
        equations, balance, drained = self._equations, self._balance, self._equations.drained
        prepared, diagonal = balance.prepared.copy(), balance.diagonal.copy()
        prepared[:, :, 3] *= 1 + _MAGNIFIED
        diagonal[:, :, 2] *= 1 + _MAGNIFIED
        steeper = equations.jacobian(replace(balance, prepared=prepared, diagonal=diagonal), True)
        slopes = (self._jacobian[:, :, 2] - steeper[:, :, 2]) / _MAGNIFIED
        row = np.repeat(np.arange(len(balance.state)), np.diff(self._pattern.indptr.astype(int)))
        own = self._pattern.indices < drained.count
        parts: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
            (slopes[own], 3 * row[own, None] + np.arange(3), self._pattern.indices[own, None])
        ]
        for inflow in equations.inflows:
            rows = 3 * inflow.nodes[:, None] + np.arange(3)
            parts.append((inflow.by_bed(balance.state), rows, inflow.nodes[:, None, None]))
        for end, outflow in zip(equations.outflows, balance.outflows, strict=True):
            parts.append((end.by_bed(balance.state, outflow), 3 * end.hub + LEVEL, end.nodes))
        values, rows, nodes = (
            np.concatenate([array.ravel() for array in arrays])
            for arrays in zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
        )
        return sparse.csr_array((values, (rows, drained.order[nodes])), self._speed.shape[::-1])

    def forcing_of(self, changed: FlowProblem) -> Floats:
        """The forcing of any small change that keeps the mesh and its open ends."""
        equations, state = Equations(changed, self._discharge), self._balance.state.copy()
        state[:, LEVEL] += self._equations.datum - equations.datum
        before = self._balance.residual / self._equations.weights
        return (equations.balance(state).residual / equations.weights - before).ravel()

    def changes(self, forcing: Floats) -> tuple[Floats, Floats]:
        """The change in speed (m/s) and in level (m), each (nodes, changes)."""
        rights = np.ascontiguousarray(forcing.T, np.float32)
        moved = -np.array([self._forward.solve(right) for right in rights]).T
        return self._speed @ moved, self._level @ moved

    def influence(self, on_speed: sparse.csr_array, on_level: sparse.csr_array) -> Floats:
        """(measures, equations): times a forcing, it gives the change in each measure.

        A measure is a weighted sum of the nodes' speeds and levels.
        """
        measures = sparse.csr_array(on_speed @ self._speed + on_level @ self._level)
        rows = (measures[[index]].toarray()[0] for index in range(measures.shape[0]))
        return -np.array([self._backward.solve(row) for row in rows])

    def backwater_by_force(self) -> Floats:
        """ρ g Q Δh at the inlets (W) for each newton that acts against the flow at a node.

        In a short uniform channel it is U / (1 − Fr²). It is zero below a waterfall.
        """
        state = self._balance.state
        measure = np.zeros(state.shape)
        for inflow in self._equations.inflows:
            measure[inflow.hub, LEVEL] = GRAVITY * state[inflow.hub, FLOW]
        return -(self._speed @ self._backward.solve(measure.ravel()))

    @cached_property
    def _forward(self) -> Factors:
        return self._factorised(self._blocks)

    @cached_property
    def _backward(self) -> Factors:
        return self._factorised(self._blocks[self._pattern.mirror].transpose(0, 2, 1))

    def _factorised(self, blocks: Floats) -> Factors:
        factors = Factors(self._pattern, 3)
        factors.factorise(blocks.ravel())
        return factors
