"""Implicit time steps, for a flow that Newton's method cannot settle.

Momentum follows the second-order backward difference. Continuity keeps its steady form: eddies
are shed far more slowly than waves cross the river, and so every step conserves the discharge.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from hkgis.arrays import Floats
from hkgis.flow.equations import Balance, Equations
from hkgis.flow.field import SETTLED
from hkgis.flow.newton import Newton
from hkgis.flow.solution import Solution, speed_change
from hkgis.flow.weak_form import BED
from hkgis.notices import Notice

_COURANT = 3.0  # Cells that the stream crosses in a step: a dozen steps to a small island's period.
_STEPS_PER_PERIOD = 24  # The steps themselves then damp an eddy by 3 % a period.
_ROUND = 50  # Steps between checks of the mean.
_ROUNDS = 8
_STEP_TOLERANCE = 0.03


def march(newton: Newton, state: Floats, period: float = 0.0) -> Solution | None:
    """The steady flow or the time mean to which `state` leads; None if the steps fail.

    With the eddies' `period` (s) known, a finer mesh needs no more steps.
    """
    equations, usual = newton.equations, time_step(newton.equations)
    steps = _steps(newton, state, float(np.clip(period / _STEPS_PER_PERIOD, usual, 4 * usual)))
    history: list[tuple[Floats, tuple[float, ...], float]] = []
    mean, drift = None, 1.0
    for _ in range(_ROUNDS):
        taken = [(b.state, b.outflows, dt) for b, dt in islice(steps, _ROUND)]
        if len(taken) < _ROUND:
            return None
        # The earliest steps are dropped gradually, to remove the start-up.
        history = (history + taken)[len(history) // 3 :]
        last, mean = mean, _mean(equations, history)
        if last is not None:
            drift = speed_change(equations, mean.state, last.state)
        if drift < SETTLED and len(history) > 2 * _ROUND:
            break
    assert mean is not None
    count = equations.drained.count
    swing = np.sqrt(sum(((one - mean.state)[:count, :2] ** 2).sum(axis=1) for one, _, _ in history))
    swing *= (mean.state[:count, 2] > equations.nodes[:, BED]) / len(history) ** 0.5
    if (swing < 0.05 * equations.scales.speed).all():
        attempt = newton.run(history[-1][0], courant=100, limit=20)
        if attempt.converged:
            return Solution.of(attempt.balance)
    node = int(swing.argmax())
    swings = (
        f"The velocity fluctuates most, by {swing.max():.2f} m/s, {equations.place(node)}: a "
        "turbine there would see unsteady loads."
    )
    seconds = sum(dt for *_, dt in history)
    if drift >= SETTLED:
        swings += (
            f" The mean speeds were still changing by {100 * drift:.0f} % when the mean was taken."
        )
    text = f"The flow has no steady state, so its mean over {seconds:,.0f} s is given. {swings}"
    note = Notice("flow_unsteady", text, place=equations.point(node), swings=swings)
    return replace(mean, eddies=eddy_forcing(equations, mean), notes=(note,), drift=drift)


def eddy_forcing(equations: Equations, mean: Solution) -> Floats:
    """What the eddies add to the steady equations: the residual that the mean leaves in them."""
    balance = equations.balance(mean.state)
    forcing = (balance.residual / equations.weights)[: equations.drained.count]
    for end, true, steady in zip(equations.outflows, mean.outflows, balance.outflows, strict=True):
        forcing[end.nodes[0], 2] = true - steady
    return forcing


def time_step(equations: Equations) -> float:
    return _COURANT * float(np.median(equations.drained.sizes / equations.scales.speed))


def _steps(newton: Newton, state: Floats, longest: float) -> Iterator[tuple[Balance, float]]:
    """Each step's balance and length in seconds. Ends if even very short steps fail."""
    equations, count = newton.equations, newton.equations.drained.count
    step = last_step = longest
    before, failures = state, 0
    while failures < 30 and step > longest / 100:
        ratio = step / last_step
        past = ((1 + ratio) * state - ratio**2 / (1 + ratio) * before)[:count, :2] / step
        guess = state + 0.8 * ratio * (state - before)
        with equations.switched(inertia=(1 + 2 * ratio) / (1 + ratio) / step, past=past):
            attempt = newton.run(guess, courant=1000, tolerance=_STEP_TOLERANCE, limit=12)
        if attempt.converged:
            yield attempt.balance, step
            before, state = state, attempt.balance.state
            last_step, step = step, min(1.1 * step, longest)
        else:
            step, failures = step / 2, failures + 1


def _mean(equations: Equations, history: list[tuple[Floats, tuple[float, ...], float]]) -> Solution:
    """The mean under a Hann window, which does not need a whole number of periods."""
    states, outflows, lengths = zip(*history, strict=True)
    weights = np.hanning(len(history) + 2)[1:-1] * lengths
    weights /= weights.sum()
    state = sum((weight * one for weight, one in zip(weights, states, strict=True)), 0 * states[0])
    return Solution(state, tuple(np.average(outflows, axis=0, weights=weights).tolist()))
