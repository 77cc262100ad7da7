"""Refuse a problem that makes no sense, before any work is done on it."""

from collections.abc import Sequence

import numpy as np

from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.flow.controls import control_of
from hkgis.flow.problem import FlowProblem, Inlet, Outlet

_ROUNDING = 0.011  # Shares typed as 0.33, 0.33 and 0.33 still make a whole.


def check(problem: FlowProblem) -> None:
    count = len(problem.mesh.nodes)
    if np.shape(problem.bed) != (count,):
        raise InputError(f"The bed has {np.size(problem.bed)} heights for {count} mesh nodes.")
    if not np.isfinite(problem.bed).all():
        gaps = np.flatnonzero(~np.isfinite(problem.bed))
        x, y = problem.mesh.nodes[gaps[0]]
        raise InputError(
            f"The bed has no height at {len(gaps)} mesh nodes, the first at ({x:.1f}, {y:.1f})."
        )
    _check_ends("inlet", problem.inlets, count)
    _check_ends("outlet", problem.outlets, count)
    _check_inlets(problem)
    _check_outlets(problem)
    _check_physics(problem)


def _check_ends(kind: str, ends: Sequence[Inlet | Outlet], count: int) -> None:
    if not ends:
        raise InputError(f"A flow needs at least one {kind}.")
    for number, end in enumerate(ends, 1):
        edges = np.asarray(end.edges)
        if edges.shape[1:] != (2,) or not edges.size or edges.min() < 0 or edges.max() >= count:
            raise InputError(f"The line of {kind} {number} picks no edges of the mesh.")
        if end.share is not None and not 0 < end.share <= 1:
            raise InputError(f"The `share` of {kind} {number} must be above 0 and at most 1.")
        if end.level is not None and not np.isfinite(end.level):
            raise InputError(f"The `level` of {kind} {number} is not a number.")


def _check_inlets(problem: FlowProblem) -> None:
    fed = [inlet for inlet in problem.inlets if inlet.level is None]
    if fed and problem.discharge is None:
        raise InputError("An inlet with no `level` needs a `discharge`.")
    if not fed and problem.discharge is not None:
        raise InputError(
            "Every inlet has a `level`, so the discharge is a result. Leave out `discharge`, "
            "or an inlet's `level`."
        )
    if problem.discharge is not None and not 0 <= problem.discharge < np.inf:
        raise InputError(
            f"The `discharge` must be 0 or more, not {rounded(problem.discharge, 7)} m³/s."
        )
    shares = [inlet.share for inlet in fed if inlet.share is not None]
    if len(shares) < len(fed) and sum(shares) >= 1:
        raise InputError("The inlets' `share` keys leave nothing for the inlets that have none.")
    if fed and len(shares) == len(fed) and abs(sum(shares) - 1) > _ROUNDING:
        raise InputError(f"The inlets' `share` keys add up to {sum(shares):g}, not to 1.")


def _check_outlets(problem: FlowProblem) -> None:
    controls = [control_of(outlet) for outlet in problem.outlets]
    for number, outlet in enumerate(problem.outlets, 1):
        if control_of(outlet) is None:
            raise InputError(f"Outlet {number} needs a `level`, `rating`, `slope` or `share`.")
        if control_of(outlet) == "rating":
            _check_rating(outlet, number)
        if control_of(outlet) == "slope" and not 0 < (outlet.slope or 0) < 1:
            raise InputError(f"The `slope` of outlet {number} must be above 0 and under 1.")
    if set(controls) == {"share"}:
        raise InputError(
            "Every outlet has a `share`, so nothing sets the water level. Give one of them a "
            "`level`, `rating` or `slope` instead."
        )
    if sum(outlet.share or 0 for outlet in problem.outlets) >= 1:
        raise InputError("The outlets' `share` keys leave nothing for the outlets that have none.")
    if problem.discharge == 0 and "level" not in controls:
        raise InputError("With no discharge, only an outlet's `level` can hold water in the reach.")


def _check_rating(outlet: Outlet, number: int) -> None:
    discharges, levels = (np.asarray(column, float) for column in outlet.rating or ())
    paired = discharges.shape == levels.shape and discharges.size > 1
    finite = paired and np.isfinite([discharges, levels]).all()
    if not (finite and (np.diff(discharges) > 0).all() and (np.diff(levels) >= 0).all()):
        raise InputError(
            f"The `rating` of outlet {number} needs two or more rows, in which the discharge "
            "rises and the level does not fall."
        )


def _check_physics(problem: FlowProblem) -> None:
    physics, count = problem.physics, len(problem.mesh.nodes)
    for name, values, most in (("manning", physics.manning, 1.0), ("drag", physics.drag, np.inf)):
        if values is None:
            continue
        if np.shape(values) not in ((), (count,)):
            raise InputError(f"`{name}` has {np.size(values)} values for {count} mesh nodes.")
        if not (np.min(values) >= 0 and np.max(values) < np.inf):
            raise InputError(f"`{name}` must be a number, 0 or more, at every node.")
        if np.max(values) > most:
            raise InputError(
                f"`manning` is {np.max(values):g}, but rivers have 0.02 to 0.15. "
                "If this is Strickler's K, give 1/K."
            )
    if physics.eddy_viscosity is not None and not 0 <= physics.eddy_viscosity < np.inf:
        raise InputError("`eddy_viscosity` must be 0 or more.")
    if physics.latitude is not None and not abs(physics.latitude) <= 90:
        raise InputError("`latitude` must lie between −90 and 90 degrees.")
    wind = physics.wind
    if wind is not None and not (np.shape(wind) in ((2,), (count, 2)) and np.isfinite(wind).all()):
        raise InputError("`wind` must be two numbers, in m/s towards x and y.")
