"""Fit Manning's n to measured levels and speeds."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.flow.field import FlowField
from hkgis.flow.observations import Comparison, Observations, compare
from hkgis.flow.problem import FlowProblem
from hkgis.flow.solve import solve_flow
from hkgis.notices import Notice

_LOWEST, _HIGHEST = 0.012, 0.15  # From finished concrete to a weedy reach (Chow, 1959).
_NOISE = {"level": 0.005, "speed": 0.01}  # No survey is trusted to be better than this (m, m/s).
# A model's errors at nearby points are correlated, so at most this many count as independent.
_INDEPENDENT = 10
_OFFSET = 0.1  # m. An error common to all levels that is larger than this is not due to friction.
_VAGUE = 0.25  # Above this standard error of ln n, the observations do not determine n.


@dataclass(frozen=True, eq=False)
class Calibration:
    """The fitted `manning`, the `problem` that has it, its flow, and the misfit that remains.

    Where n varies over the mesh, one factor scales all of it and `manning` is its median.
    `uncertainty` is the fit's standard error, as a share of n; at most 1. `fitted` is False where
    the observations could not determine n, so that it kept its first value.
    """

    manning: float
    uncertainty: float
    problem: FlowProblem
    field: FlowField
    comparison: Comparison
    warnings: tuple[str, ...] = ()
    fitted: bool = True


def calibrate_manning(
    problem: FlowProblem, observations: Observations, *, start: FlowField | None = None
) -> Calibration:
    """Fit Manning's n to measurements, starting from the problem's own value.

    The fit takes Gauss-Newton steps in ln n. Levels and speeds are each weighted by their own
    misfit. Speeds at a known discharge hardly depend on n. If the observations cannot determine n,
    the problem's value is kept, with a warning.
    """
    given = float(np.median(problem.physics.manning))
    if not given > 0:
        raise InputError("Calibration needs a first value of `manning` above 0.")

    def trial(log_n: float, start: FlowField | None) -> Calibration:
        manning = problem.physics.manning * math.exp(log_n - math.log(given))
        changed = replace(problem, physics=replace(problem.physics, manning=manning))
        field = solve_flow(changed, start=start)
        comparison = compare(problem.mesh, field, observations)
        return Calibration(float(np.median(manning)), math.inf, changed, field, comparison)

    first = latest = trial(math.log(given), start)
    if first.comparison.level is None and first.comparison.speed is None:
        raise InputError.coded(
            "nothing_to_calibrate_on", "Calibration needs measured levels or speeds."
        )
    earlier = trial(math.log(given) - 0.1, first.field)
    for _ in range(12):
        step, uncertainty = _step(earlier, latest)
        here = math.log(latest.manning)
        there = float(np.clip(here + np.clip(step, -0.5, 0.5), *np.log([_LOWEST, _HIGHEST])))
        if abs(there - here) < 1e-3:
            break
        earlier, latest = latest, trial(there, latest.field)
    return _judged(first, latest, uncertainty)


def _step(earlier: Calibration, latest: Calibration) -> tuple[float, float]:
    """The step in ln n that least squares asks for, and the standard error of ln n."""
    run = math.log(latest.manning / earlier.manning)
    pull = information = 0.0
    for quantity, noise in _NOISE.items():
        old, new = (getattr(one.comparison, quantity) for one in (earlier, latest))
        if new is not None:
            slopes: Floats = (new.modelled - old.modelled) / run
            weight = min(len(slopes), _INDEPENDENT) / max(new.rmse, noise) ** 2
            pull -= weight * float((slopes * new.errors).mean())
            information += weight * float((slopes * slopes).mean())
    return (pull / information, information**-0.5) if information > 0 else (0.0, math.inf)


def _judged(first: Calibration, fitted: Calibration, uncertainty: float) -> Calibration:
    level = fitted.comparison.level
    if level and abs(level.bias) > max(3 * float(level.errors.std()), _OFFSET):
        warning = Notice(
            "levels_unreachable",
            "No plausible Manning's n brings the model to the observed levels: all lie about "
            f"{abs(level.bias):.2f} m {'below' if level.bias > 0 else 'above'} it. Check their "
            f"datum, the outlet's level and the discharge. For now n stays at {first.manning:.3f}.",
            "grave",
        )
        return replace(first, uncertainty=1.0, warnings=(warning,), fitted=False)
    if uncertainty > _VAGUE:
        warning = Notice(
            "manning_not_fixed",
            "The observations hardly depend on Manning's n, so they cannot determine it, and n "
            f"stays at {first.manning:.3f}. Water levels well upstream of the outlet would "
            "determine it.",
        )
        return replace(first, uncertainty=min(uncertainty, 1.0), warnings=(warning,), fitted=False)
    warnings: list[str] = []
    if not 0.017 <= fitted.manning <= 0.1:
        at_limit = not 1.002 * _LOWEST < fitted.manning < 0.998 * _HIGHEST
        message = (
            f"Manning's n was fitted at {fitted.manning:.3f}, "
            f"{'the limit of the search' if at_limit else 'which is unusual for a river'}. That "
            "value probably compensates for a wrong discharge, bed or datum."
        )
        warnings.append(Notice("manning_unusual", message))
    return replace(fitted, uncertainty=uncertainty, warnings=tuple(warnings))
