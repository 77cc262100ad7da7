"""The way to a solution: Newton's method, and what to do when it stalls.

1. Newton from the given start, then from the backwater curve.
2. Continuation from an easier problem, by each of three ways of easing it.
3. Implicit time steps: to a steady state, or to a time mean.
4. The flow with the least added viscosity, and a warning.

A steady flow whose wakes prove unstable is replaced by its time mean as well.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hkgis.digits import rounded
from hkgis.errors import ConvergenceError
from hkgis.flow.continuation import ROUGHLY, Easing, Step, blurred, follow, in_flood, more_viscous
from hkgis.flow.eddies import SAME, with_eddies_of, within
from hkgis.flow.equations import Balance, Equations
from hkgis.flow.field import FlowField
from hkgis.flow.marching import march
from hkgis.flow.newton import Newton
from hkgis.flow.solution import Solution, speed_change
from hkgis.flow.starts import cold_start, warm_start
from hkgis.flow.wakes import growing_disturbance
from hkgis.notices import Notice

EASINGS = (
    Easing(more_viscous, (100,)),
    Easing(blurred, (3, 9, 27)),
    Easing(in_flood, (8, 64, 512)),
)
_NEAR = 2.5  # Beyond this factor in discharge, a cold start is the better one.


Lasting = Callable[[Newton, Balance, FlowField | None], Solution]


def lasting(newton: Newton, steady: Balance, like: FlowField | None) -> Solution:
    """A steady flow, or the time mean that takes its place if its wakes are unstable.

    The time mean reuses the eddies of the flow `like`, if that is a time mean at a similar
    discharge.
    """
    wake = growing_disturbance(newton, steady.state)
    if wake is None:
        return Solution.of(steady)
    if like and (mean := with_eddies_of(newton, like)):
        return mean
    if mean := march(newton, steady.state + wake.disturbance, wake.period):
        return mean
    note = Notice(
        "wake_mean_not_found",
        "A wake in the reach sheds eddies, but their time mean could not be found. The steady flow "
        "is given instead: its wake is too long, and the water beside the wake too fast.",
    )
    return replace(Solution.of(steady), notes=(note,))


def tested(newton: Newton, steady: Balance, _: FlowField | None) -> Solution:
    """The steady flow in any case, marked if it is unstable."""
    wake = growing_disturbance(newton, steady.state)
    return replace(Solution.of(steady), unstable=wake is not None)


def converge(newton: Newton, start: FlowField | None, finish: Lasting = lasting) -> Solution:
    """Finds the flow. `finish` decides what becomes of a steady one."""
    equations = newton.equations
    if start and (solution := _from_start(newton, start, finish)):
        return solution
    first = newton.run(cold_start(equations))
    if first.converged:
        return finish(newton, first.balance, start)
    viscous: list[Step] = []
    for easing in EASINGS if equations.backwater.inflows.sum() > 0 else ():
        steps = follow(newton, easing)
        # Where continuation stops short, its branch of solutions has turned back. Restart from its
        # end.
        if steps and (last := newton.run(warm_start(equations, steps[-1].field))).converged:
            return finish(newton, last.balance, start)
        viscous = steps if easing.ease is more_viscous else viscous
    if (last := newton.run(first.balance.state, courant=1, limit=120)).converged:
        return finish(newton, last.balance, start)
    nearest = warm_start(equations, viscous[-1].field) if viscous else last.balance.state
    if solution := march(newton, nearest) or _viscous(newton, viscous):
        return solution
    raise _failure(equations, last.balance)


def _from_start(newton: Newton, start: FlowField, finish: Lasting) -> Solution | None:
    equations = newton.equations
    discharges = start.discharge, float(equations.backwater.inflows.sum())
    if not within(_NEAR, *discharges):
        return None
    warm, same = warm_start(equations, start), within(SAME, *discharges)
    if same and not start.steady:
        return with_eddies_of(newton, start) or march(newton, warm)
    attempt = newton.run(warm, courant=1000, limit=30 if start.steady else 15)
    if attempt.converged:
        known_to_last = same and not start.unstable
        return (
            Solution.of(attempt.balance)
            if known_to_last
            else finish(newton, attempt.balance, start)
        )
    return None if start.steady else with_eddies_of(newton, start) or march(newton, warm)


def _viscous(newton: Newton, steps: list[Step]) -> Solution | None:
    """The least viscous step that converges in full, and what its viscosity does to it."""
    equations = newton.equations
    for step in reversed(steps):
        eased = more_viscous(equations, step.factor)
        with newton.on(eased):
            attempt = newton.run(warm_start(eased, step.field), limit=25)
        if not attempt.converged:
            continue
        added, state = eased.switches.added, attempt.balance.state
        viscosity = float(np.median(added * equations.drained.sizes * equations.wave_speed))
        # Half of this viscosity does not converge, so its effect is measured by doubling it.
        with equations.switched(added=2 * added):
            doubled = newton.run(state, tolerance=ROUGHLY, limit=25)
        effect = "Its effect on the speeds is not known."
        if doubled.converged:
            change = 100 * speed_change(equations, state, doubled.balance.state)
            effect = (
                f"Doubling that viscosity changes main-channel speeds by up to {change:.1f} %, "
                "and they may be wrong by as much."
            )
        note = Notice(
            "added_viscosity",
            f"The flow converged only with {rounded(viscosity, 2)} m²/s of added viscosity. "
            f"{effect} A finer mesh may converge without it.",
        )
        return replace(Solution.of(attempt.balance), added_viscosity=viscosity, notes=(note,))
    return None


def _failure(equations: Equations, balance: Balance) -> ConvergenceError:
    misses = np.nan_to_num(np.abs(balance.residual[: equations.drained.count]).sum(axis=1))
    worst = int(misses.argmax())
    return ConvergenceError(
        f"The flow of {rounded(equations.backwater.inflows.sum(), 6)} m³/s did not converge. The "
        f"solver's error was largest {equations.place(worst)}, where the bed is at "
        f"{equations.sliced.bed[worst]:.2f} m. Look there for a spike, step or dam in the bed, or "
        "try a finer mesh."
    )
