"""Solve for steady flows."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from hkgis.errors import InputError
from hkgis.flow.checks import check
from hkgis.flow.eddies import with_eddies_of
from hkgis.flow.equations import Equations
from hkgis.flow.fallback import converge, tested
from hkgis.flow.field import FlowField
from hkgis.flow.newton import LinearSolver, Newton
from hkgis.flow.outcome import field_of
from hkgis.flow.problem import FlowProblem
from hkgis.flow.solution import Solution

Way = Callable[[Newton, FlowField | None], Solution]


def solve_flow(problem: FlowProblem, *, start: FlowField | None = None) -> FlowField:
    """The steady depth-averaged flow, from the Saint-Venant equations.

    `start` is a flow on the same mesh, at any discharge, bed or drag; a similar one saves time. If
    it is a time mean at a similar discharge, its eddies are reused. Raises InputError for a problem
    that makes no sense, such as an outlet level below the bed, and ConvergenceError, which says
    where in the river, when no fallback finds the flow.
    """
    return solve_flows([problem], start=start)[0]


def solve_flows(
    problems: Iterable[FlowProblem], *, start: FlowField | None = None
) -> tuple[FlowField, ...]:
    """Solve several problems on one mesh. Each solve starts from the flow of the one before."""
    return _solve_in_turn(problems, start, converge)


def solve_steadily(problem: FlowProblem, start: FlowField | None) -> FlowField:
    """As `solve_flow`, but an unstable steady flow is returned, marked `unstable`."""
    return _solve_in_turn([problem], start, partial(converge, finish=tested))[0]


def solve_mean(problem: FlowProblem, steady: FlowField, like: FlowField | None) -> FlowField:
    """The time mean that replaces an unstable `steady` flow, with the eddies of `like` if
    possible.
    """

    def way(newton: Newton, start: FlowField | None) -> Solution:
        mean = with_eddies_of(newton, like) if like else None
        return mean or converge(newton, start)

    return _solve_in_turn([problem], steady, way)[0]


def _solve_in_turn(
    problems: Iterable[FlowProblem], start: FlowField | None, way: Way
) -> tuple[FlowField, ...]:
    fields, linear = [], None
    for problem in problems:
        check(problem)
        if start is not None and len(start.level) != len(problem.bed):
            raise InputError("A flow can start only from another on the same mesh.")
        with np.errstate(all="ignore"):  # A trial step that overflows is rejected.
            equations = Equations(problem)
            if linear is None or linear.pattern is not equations.drained.pattern:
                linear = LinearSolver(equations.drained.pattern)
            start = _solve(equations, linear, start, way)
        fields.append(start)
    return tuple(fields)


def _solve(
    equations: Equations, linear: LinearSolver, start: FlowField | None, way: Way
) -> FlowField:
    """Where the discharge is a result, the scheme's scales are brought into line with it."""
    iterations = 0
    for _ in range(5):
        newton = Newton(equations, linear)
        solution = way(newton, start)
        iterations += newton.iterations
        start = field_of(equations, solution, iterations)
        expected = equations.backwater.inflows.sum()
        if abs(start.discharge - expected) <= 0.003 * expected:
            break
        equations = Equations(equations.problem, start.discharge)
    assert start is not None
    return start
