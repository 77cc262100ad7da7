"""What is known of the river, and the standard error of speed that follows."""

from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.flow import FlowError, FlowField, FlowProblem
from hkgis.hydrology import RiseCurve
from hkgis.uncertainty.causes import Causes
from hkgis.uncertainty.sensitivity import FlowSensitivity

_BATCH = 32


@dataclass(frozen=True, eq=False)
class Belief:
    """A Gaussian over the normals of `causes`, about the best estimate `normals`.

    `scales` widens or narrows each normal. Measurements have then taken `removed` of the
    deviation along each of the orthonormal rows of `measured`. `common` is the deviation of one
    more log factor, on all speeds, which no cause accounts for.
    """

    causes: Causes
    normals: Floats
    scales: Floats
    measured: Floats
    removed: Floats
    common: float

    @classmethod
    def before_measuring(cls, causes: Causes, common: float) -> "Belief":
        size = causes.size
        return cls(causes, np.zeros(size), np.ones(size), np.empty((0, size)), np.empty(0), common)

    def steps(self, standard: Floats) -> Floats:
        """Departures from the best estimate, for rows of independent `standard` normals."""
        return self.scales * (
            standard - (standard @ self.measured.T * self.removed) @ self.measured
        )

    def rise_left(self, curve: RiseCurve) -> RiseCurve:
        """`curve`, with the error that the measurements have left in the river's rise."""
        assert self.causes.rise
        own = self.causes.parts["rise"]
        measured = self.measured[:, own]
        kept = (
            np.eye(own.stop - own.start) - (measured.T * (1 - (1 - self.removed) ** 2)) @ measured
        )
        values, vectors = np.linalg.eigh(kept)
        return replace(curve, errors=self.causes.rise.errors @ (vectors * np.sqrt(values.clip(0))))


def error_of(task: tuple[Belief, FlowProblem, FlowField, int, int]) -> FlowError:
    """The spread of a flow's linear responses to `count` rivers drawn with `seed`."""
    belief, problem, field, count, seed = task
    causes, rng = belief.causes, np.random.default_rng(seed)
    sensitivity = FlowSensitivity(causes, belief.normals, problem, field)
    speed, areas = sensitivity.speed, problem.mesh.node_areas
    # Beside an eddy the linear response has no limit, but the water is no faster than the stream.
    most = np.maximum(speed, causes.slabs.mean(speed[:, None], areas * field.depth * speed)[:, 0])
    squares = np.zeros((3, len(speed)))
    for first in range(0, count, _BATCH):
        standard = rng.standard_normal((min(_BATCH, count - first), causes.size))
        steps = belief.steps(standard)
        faster = np.minimum(np.abs(sensitivity.changes(steps)[0]), 1.5 * most[:, None])
        for row, values in enumerate((faster, causes.log_depth(steps), causes.log_depth(standard))):
            squares[row] += (values**2).sum(axis=1)
    relative = np.sqrt(squares[0] / count) / np.maximum(speed, 0.01 * most + 1e-9)
    kept = np.sqrt((squares[1] + 1e-12) / (squares[2] + 1e-12))
    return FlowError(np.hypot(relative, belief.common), causes.depth_sigma * kept)
