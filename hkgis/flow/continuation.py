"""Continuation: steps from an easier problem back to the real one."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from hkgis.flow.equations import Equations
from hkgis.flow.field import FlowField
from hkgis.flow.newton import Newton
from hkgis.flow.outcome import field_of
from hkgis.flow.problem import Inlet
from hkgis.flow.solution import Solution
from hkgis.flow.starts import cold_start, warm_start

ROUGHLY = 0.02  # The tolerance of a step on the way.
_STEPS = 25


class Easing(NamedTuple):
    """A way to make a problem easier.

    `ease` does so by a factor, where 1 is the real problem. `firsts` are the factors that are tried
    from a cold start.
    """

    ease: Callable[[Equations, float], Equations]
    firsts: tuple[float, ...]


class Step(NamedTuple):
    factor: float
    field: FlowField


def more_viscous(equations: Equations, factor: float) -> Equations:
    """For jumps and eddies."""
    eased = Equations(equations.problem, equations.backwater.inflows.sum())
    eased.switches = eased.switches._replace(added=0.002 * (factor - 1))
    return eased


def blurred(equations: Equations, factor: float) -> Equations:
    """For shorelines: a thicker film on dry ground, and a wider band in which water thins out."""
    return Equations(equations.problem, equations.backwater.inflows.sum(), blur=factor)


def in_flood(equations: Equations, factor: float) -> Equations:
    """For thin flows between pools, which a larger discharge covers."""
    problem, inflows = equations.problem, equations.backwater.inflows
    shares = zip(problem.inlets, inflows / inflows.sum(), strict=True)
    inlets = tuple(Inlet(inlet.edges, share) for inlet, share in shares)
    return Equations(replace(problem, discharge=factor * inflows.sum(), inlets=inlets))


def follow(newton: Newton, easing: Easing) -> list[Step]:
    """The steps that converge, ever nearer to the real problem; the last may be at 1."""
    tried = (_solve(newton, easing, factor, None) for factor in easing.firsts)
    if not (steps := list(islice(filter(None, tried), 1))):
        return []
    stride = math.log(steps[0].factor) / 3
    shortest = stride / 12
    for _ in range(_STEPS):
        left = math.log(steps[-1].factor)
        if left == 0 or stride < shortest:
            break
        if step := _solve(newton, easing, math.exp(max(left - stride, 0)), steps[-1].field):
            steps.append(step)
            stride *= 1.3
        else:
            stride = min(stride, left) / 2
    return steps


def _solve(newton: Newton, easing: Easing, factor: float, start: FlowField | None) -> Step | None:
    eased = easing.ease(newton.equations, factor)
    state = warm_start(eased, start) if start else cold_start(eased)
    with newton.on(eased):
        attempt = newton.run(state, tolerance=ROUGHLY, limit=18 if start else 25)
    if not attempt.converged:
        return None
    return Step(factor, field_of(eased, Solution.of(attempt.balance), 0))
