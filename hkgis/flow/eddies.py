"""Time-mean flows that reuse the eddies of another flow, at the cost of one steady solve."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.flow.equations import Equations
from hkgis.flow.field import FlowField
from hkgis.flow.marching import eddy_forcing
from hkgis.flow.newton import Newton
from hkgis.flow.solution import Solution
from hkgis.flow.starts import warm_start
from hkgis.flow.weak_form import BED
from hkgis.notices import Notice

SAME = 1.02  # Discharges within this factor have the same wakes.
_ALIKE = 1.6  # Eddies are reused for discharges within this factor of their own.
_MOST_GAIN = 2.0  # In depth or speed, where the water was shallow or still.
_WAKE = 1 / 6  # L, as a share of the river's width. Chosen on two synthetic blunt islands.


def within(factor: float, one: float, other: float) -> bool:
    return max(one, other) < factor * min(one, other)


def lends_eddies(mean: FlowField, discharge: float) -> bool:
    """Whether `mean` is a time mean whose eddies can stand for those at `discharge`."""
    if mean.eddy_forcing is None:
        return False
    found_at = mean.eddy_discharge or mean.discharge
    return within(SAME, mean.discharge, discharge) or within(_ALIKE, found_at, discharge)


def few_to_march(discharges: Sequence[float]) -> list[int]:
    """Which of these ascending discharges need time steps, so that the rest can reuse
    their eddies.
    """
    logs, chosen, first = np.log(discharges), [], 0
    while first < len(logs):
        farthest = logs[logs < logs[first] + math.log(_ALIKE)].max()
        group = np.flatnonzero((logs >= logs[first]) & (logs < farthest + math.log(_ALIKE)))
        misses = np.maximum(logs[group] - logs[first], logs[group[-1]] - logs[group])
        chosen.append(int(group[misses.argmin()]))
        first = group[-1] + 1
    return chosen


def with_eddies_of(newton: Newton, mean: FlowField) -> Solution | None:
    """A time mean, assuming that the eddies of `mean` act on this flow in the same way.

    This is much quicker than a new mean, and adds no noise that could hide a small change.
    """
    equations = newton.equations
    discharge = float(equations.backwater.inflows.sum())
    if mean.eddy_forcing is None or not lends_eddies(mean, discharge):
        return None
    warm, count = warm_start(equations, mean), equations.drained.count
    eddies, notes = equations.sliced.local(mean.eddy_forcing), mean.warnings[:1]
    found_at = mean.eddy_discharge or mean.discharge
    if not within(SAME, mean.discharge, discharge):
        eddies = eddies * _gains(equations, mean, warm)
        notes = (_borrowed(Notice.of(mean.warnings[0]), found_at),)
    # Eddies also mix out the change itself. Without that a mean wake is barely stable: its
    # equations have several solutions, and rounding decides which of them is found.
    plain, viscosity = equations.balance(warm).residual, _viscosity(equations, eddies)
    with equations.switched(viscosity=viscosity):
        offset = ((equations.balance(warm).residual - plain) / equations.weights)[:count]
    with equations.switched(viscosity=viscosity, forcing=eddies + offset):
        attempt = newton.run(warm, courant=1000, limit=30)
    if not attempt.converged:
        return None
    solution = Solution.of(attempt.balance)
    eddies = eddy_forcing(equations, solution)
    return replace(solution, eddies=eddies, notes=notes, drift=mean.drift, eddy_discharge=found_at)


def _viscosity(equations: Equations, eddies: Floats) -> Floats:
    """For each face, the ν (m²/s) whose force ν U / L² is as strong as that of the eddies."""
    drained, scales = equations.drained, equations.scales
    force = np.hypot(*eddies[:, :2].T) / (drained.areas * scales.depth)
    return drained.face_means(force * (_WAKE * scales.width) ** 2 / scales.speed)


def _gains(equations: Equations, mean: FlowField, warm: Floats) -> Floats:
    """The eddies' stress is proportional to depth × speed², and their flux to the discharge."""
    assert mean.state is not None
    before, after = equations.sliced.local(mean.state), warm[: equations.drained.count]
    bed, film = equations.nodes[:, BED], 0.05 * equations.scales.depth
    depths = [
        np.maximum(level - bed, film) for level in (after[:, 2], before[:, 2] - equations.datum)
    ]
    speeds = [np.hypot(*state[:, :2].T) + 1e-9 for state in (after, before)]
    depth, speed = (np.minimum(new / old, _MOST_GAIN) for new, old in (depths, speeds))
    flux = np.full(len(bed), equations.backwater.inflows.sum() / mean.discharge)
    return np.column_stack([depth * speed**2, depth * speed**2, flux])


def _borrowed(unsteady: Notice, found_at: float) -> Notice:
    return unsteady.reworded(
        "The flow has no steady state, so its time mean is given, with eddies scaled from those "
        f"at {rounded(found_at)} m³/s. {unsteady.values.get('swings', '')}"
    )
