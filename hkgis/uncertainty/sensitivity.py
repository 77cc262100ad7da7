"""How one solved flow depends on the causes of its error."""

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from hkgis.arrays import Floats
from hkgis.flow import FlowField, FlowProblem, Response
from hkgis.uncertainty.causes import Causes

_STEP = 0.05  # Standard deviations, for a difference.
_RAISED = 0.005  # m, for the same.
_BATCH = 32  # Columns held in memory at once.


class FlowSensitivity:
    """Linear about the river of `normals`, in which `problem` has the solution `field`."""

    def __init__(
        self, causes: Causes, normals: Floats, problem: FlowProblem, field: FlowField
    ) -> None:
        self._causes, self._response = causes, Response(problem, field)
        self._factor = causes.speed_factor(problem, field, normals)
        self.speed = self._factor * field.solved_speed
        self._flux = problem.mesh.node_areas * field.depth * self.speed
        self._depth = causes.depth + causes.deepening(normals)
        self._lift = 2 * (causes.fall + causes.lift(normals))
        columns = []
        for index in range(causes.size)[causes.of_physics]:
            moved = normals + _STEP * (np.arange(causes.size) == index)
            changed = causes.with_physics(problem, normals, moved)
            columns.append(self._response.forcing_of(changed) / _STEP)
        by_rise: Floats = np.zeros(len(range(causes.size)[causes.parts["rise"]]))
        if causes.follow:
            by_rise = causes.risen(normals).rise_errors(field.discharge)
        raised = 0 * columns[0]
        if np.abs(by_rise).sum() > _RAISED / 10:
            raised = self._response.forcing_of(causes.raised(problem, _RAISED)) / _RAISED
        # One change of the outlets' level serves for all the normals of the rise.
        self._by_physics = np.column_stack([*columns, raised]).astype(np.float32)
        self._to_physics = block_diag(np.eye(len(columns)), by_rise[None])
        self._few = slice(causes.of_physics.start, causes.of_patterns.start)

    def changes(self, steps: Floats) -> tuple[Floats, Floats]:
        """What `steps` (k, size) in the normals add to speed and to level, each (nodes, k)."""
        batches = [self._changes(steps[at : at + _BATCH]) for at in range(0, len(steps), _BATCH)]
        speed, level = zip(*batches, strict=True)
        return np.hstack(speed), np.hstack(level)

    def gradients(
        self,
        speed: sparse.csr_array | None = None,
        level: sparse.csr_array | None = None,
        depth: sparse.csr_array | None = None,
    ) -> Floats:
        """(measures, size): how sums of nodal values, with these weights, depend on the normals.

        The rows are those of `speed`, then of `level`, then of `depth`.
        """
        rows = []
        for weights, kind in zip((speed, level, depth), np.eye(3), strict=True):
            for at in range(0, 0 if weights is None else weights.shape[0], _BATCH):
                assert weights is not None
                rows.append(self._gradients(*(weights[at : at + _BATCH] * one for one in kind)))
        return np.vstack(rows)

    def _changes(self, steps: Floats) -> tuple[Floats, Floats]:
        causes = self._causes
        rise = np.outer(self._lift, causes.log_roughness(steps))
        rise -= self._depth[:, None] * causes.log_depth(steps)
        physics = self._to_physics @ steps[:, self._few].T
        forcing = self._response.by_bed @ rise + self._by_physics @ physics
        speed, level = self._response.changes(forcing)
        pattern = causes.slabs.less_mean(causes.log_speed(steps), self._flux)
        return self._factor[:, None] * speed + self.speed[:, None] * pattern, level

    def _gradients(
        self, speed: sparse.csr_array, level: sparse.csr_array, depth: sparse.csr_array
    ) -> Floats:
        causes, parts = self._causes, self._causes.parts
        influence = self._response.influence(sparse.csr_array(speed * self._factor), level + depth)
        by_rise = influence @ self._response.by_bed - depth.toarray()
        found = np.zeros((len(influence), causes.size))
        found[:, parts["bed"]] = causes.log_depth_gradients(-by_rise * self._depth)
        found[:, self._few] = influence @ self._by_physics @ self._to_physics
        found[:, parts["roughness"].start] += causes.roughness_spread * (by_rise @ self._lift)
        by_pattern = causes.slabs.less_mean_transposed(
            (speed.toarray() * self.speed).T, self._flux
        ).T
        found[:, causes.of_patterns] = causes.log_speed_gradients(by_pattern)
        return found
