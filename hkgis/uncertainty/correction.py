"""Moving the bed, the roughness and the split until the flow agrees with what was measured.

Gauss-Newton steps find the most probable river. Each solves the flow of every measured day, and
takes the measurements' gradients from its adjoint.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from hkgis.arrays import Bools, Floats
from hkgis.errors import ConvergenceError, InputError
from hkgis.flow import Comparison, Day, FlowField, FlowProblem, Misfit, solve_flow
from hkgis.notices import Notice
from hkgis.uncertainty.belief import Belief
from hkgis.uncertainty.causes import Causes
from hkgis.uncertainty.cells import CellMeans, MeasuredPoints, cells_of, points_of
from hkgis.uncertainty.constants import CORRECTION
from hkgis.uncertainty.gauged import GaugedDepth
from hkgis.uncertainty.inference import Inference, ScaleGroup
from hkgis.uncertainty.measurements import Measurements
from hkgis.uncertainty.sensitivity import FlowSensitivity

_MOST_FOLDS = 16


@dataclass(frozen=True, eq=False)
class Correction:
    """What is known after measuring, and how well crossings left out in turn were predicted.

    `by_levels` says whether any measured level was used.
    """

    belief: Belief
    comparison: Comparison
    warnings: tuple[Notice, ...] = ()
    by_levels: bool = False


@dataclass(frozen=True, eq=False)
class _River:
    """The river of `normals`, with each day's problem and its solution as the solver gave it."""

    causes: Causes
    normals: Floats
    problems: Sequence[FlowProblem]
    solved: Sequence[FlowField]

    @property
    def fields(self) -> list[FlowField]:
        pairs = zip(self.problems, self.solved, strict=True)
        return [self.causes.adjusted(problem, field, self.normals) for problem, field in pairs]

    def sensitivity(self, day: int) -> FlowSensitivity:
        return FlowSensitivity(self.causes, self.normals, self.problems[day], self.solved[day])


def correct_flow(
    task: tuple[Belief, FlowField, list[Day], list[FlowProblem], list[FlowField], CellMeans | None],
) -> Correction:
    """From the belief before measuring, the design flow, each day with its solved flow, and any
    section that was gauged on one of the days.
    """
    prior, design, days, problems, fields, gauged = task
    causes, mesh = prior.causes, problems[0].mesh
    points = [p for q in ("level", "speed") if (p := points_of(q, days, fields, mesh, causes))]
    known = fields, design, mesh.node_areas, 0 if causes.follow else CORRECTION.rating_error
    sets = [Measurements(c, *known) for some in points if (c := cells_of(some, fields, causes))]
    sets += [GaugedDepth(gauged, *known)] if gauged else []
    mapped = _River(causes, prior.normals, problems, fields)
    if not sets:
        return Correction(prior, _held_out(points, sets, mapped, mapped, None))
    fit = _Fit(mapped, sets)
    warnings = list(fit.run())
    modelled = [one.modelled(fit.river.fields) for one in sets]
    judged = list(zip(sets, modelled, fit.implausible, strict=True))
    warnings += [notice for one, *found in judged for notice in one.notices(*found)]
    common = np.linalg.norm([prior.common, *(one.unexplained(*found) for one, *found in judged)])
    inference, size = fit.inference, causes.size
    scales, (measured, removed) = inference.scales[:size], inference.measured(size)
    belief = Belief(causes, fit.river.normals, scales, measured, removed, float(common))
    comparison = _held_out(points, sets, mapped, fit.river, inference)
    return Correction(belief, comparison, tuple(warnings), fit.by_levels)


class _Fit:
    """The unknowns are the river's normals, then each set's errors by day and by crossing."""

    inference: Inference

    def __init__(self, mapped: _River, sets: list[Measurements]) -> None:
        self._mapped, self.river, self._sets = mapped, mapped, sets
        self.implausible = [np.zeros(len(one.days), bool) for one in sets]
        self._useless = [np.zeros(len(one.days), bool) for one in sets]
        self._distrust = np.ones(sum(len(one.cells.day) for one in sets))

    def run(self) -> tuple[Notice, ...]:
        size = self.river.causes.size
        for count in range(CORRECTION.most_steps):
            self.inference = inference = self._linearised()
            step = inference.estimate[:size] - self.river.normals
            moves = inference.gradients[:, :size] @ step / inference.noise
            left = (inference.misfit - inference.gradients @ inference.estimate) / inference.noise
            self._distrust = np.sqrt(
                np.maximum(np.abs(left) * self._distrust / CORRECTION.outlier, 1)
            )
            if not self._move(step):
                message = (
                    "The flow could not be solved over the bed that fits the measurements, so the "
                    f"measurements correct the flow {'only in part' if count else 'not at all'}."
                )
                if not count:
                    self.inference = replace(inference, noise=1e6 * inference.noise)
                return (Notice("correction_not_solved", message, "grave"),)
            if np.sqrt(np.mean(moves**2)) < CORRECTION.settled:
                break
        return ()

    def _linearised(self) -> Inference:
        river, sets, fields = self.river, self._sets, self.river.fields
        modelled = [one.modelled(fields) for one in sets]
        pairs = list(zip(sets, modelled, strict=True))
        gradients = self._gradients()
        errors = [np.c_[one.by_day(model), one.by_crossing(model)] for one, model in pairs]
        misfit = np.concatenate([one.misfit(model) for one, model in pairs])
        misfit += gradients @ river.normals
        noise = self._distrust * np.concatenate([one.noise(model) for one, model in pairs])
        groups, first, of_days = _river_groups(river.causes), river.causes.size, []
        for one, columns in zip(sets, errors, strict=True):
            of_days.append(days := first + np.arange(len(one.days)))
            groups += [ScaleGroup(slice(day, day + 1), CORRECTION.day_odds) for day in days]
            first += columns.shape[1]
        gradients = np.c_[gradients, block_diag(*errors)]
        while True:
            ignored = self._ignored()
            trusted = np.where(ignored, 1e6 * (noise + np.abs(misfit)), noise)
            inference = Inference.most_probable(gradients, misfit, trusted, groups)
            for (one, model), days, odd, useless in zip(
                pairs, of_days, self.implausible, self._useless, strict=True
            ):
                odd[:] = useless | (inference.scales[days] >= CORRECTION.implausible)
                useless |= odd & one.are_useless(model)
            if (self._ignored() == ignored).all():
                return replace(inference, damping=self._damping(first))

    @property
    def by_levels(self) -> bool:
        pairs = zip(self._sets, self.implausible, strict=True)
        return any(one.are_levels and not odd.all() for one, odd in pairs)

    def _damping(self, count: int) -> Floats:
        """The part of its error within which the fit moves each of `count` unknowns.

        The bed's error is seen only as far as it lies under the measurements. If those are on lines
        of soundings, the error lies between the lines, where a move would only imitate the model's
        own error.
        """
        causes, mapped, ignored = self._mapped.causes, self._mapped, self._ignored()
        volume = mapped.problems[0].mesh.node_areas * mapped.solved[0].depth
        under = np.concatenate([one.cells.weights @ causes.depth_spread for one in self._sets])
        seen = np.median(under if ignored.all() else under[~ignored])
        seen /= max(np.average(causes.depth_spread, weights=volume), 1e-9)
        damping, bed = np.ones(count), causes.parts["bed"]
        # An area by itself gives information only about the bed.
        if not isinstance(self._sets[0], GaugedDepth):
            damping[bed] = np.clip(seen, CORRECTION.least_seen, 1)
            # A depth error that the whole reach shares cannot attract a site, so it is not damped.
            damping[bed.start + 1 : bed.stop] *= CORRECTION.relief_damping
        if not self.by_levels:
            damping[causes.parts["roughness"]] = CORRECTION.roughness_damping
        return damping

    def _ignored(self) -> Bools:
        pairs = zip(self._sets, self._useless, strict=True)
        return np.concatenate([np.isin(one.cells.day, one.days[useless]) for one, useless in pairs])

    def _gradients(self) -> Floats:
        day = np.concatenate([one.cells.day for one in self._sets])
        gradients, ends = np.zeros((len(day), self.river.causes.size)), [0]
        ends += np.cumsum([len(one.cells.day) for one in self._sets]).tolist()
        for number in np.unique(day):
            sensitivity = self.river.sensitivity(number)
            for one, first in zip(self._sets, ends, strict=False):
                if len(rows := np.flatnonzero(one.cells.day == number)):
                    weights = {one.cells.quantity: one.cells.weights[rows]}
                    gradients[first + rows] = sensitivity.gradients(**weights)
        return gradients

    def _move(self, step: Floats) -> bool:
        """Takes as much of the step as the linearisation and the solver allow."""
        river, causes = self.river, self.river.causes
        rougher = causes.log_roughness(step) + causes.arms.resistance @ step[causes.parts["arms"]]
        longest = max(np.abs(causes.log_depth(step[None])).max(), np.abs(rougher).max(), 1e-9)
        for fraction in min(1.0, CORRECTION.longest_step / longest) * np.array([1, 0.4]):
            normals = river.normals + fraction * step
            problems = [causes.changed(problem, normals) for problem in self._mapped.problems]
            try:
                starts = zip(problems, river.solved, strict=True)
                solved = [solve_flow(problem, start=start) for problem, start in starts]
            except (ConvergenceError, InputError):
                continue
            self.river = _River(causes, normals, problems, solved)
            return True
        return False


def _river_groups(causes: Causes) -> list[ScaleGroup]:
    parts = causes.parts
    single = (*range(causes.size)[parts["arms"]], *range(causes.size)[parts["split"]])
    arms = [ScaleGroup(slice(index, index + 1), CORRECTION.arm_odds) for index in single]
    patterns = [ScaleGroup(parts[name], CORRECTION.pattern_odds) for name in causes.patterns]
    return [ScaleGroup(parts["bed"], CORRECTION.bed_odds), *patterns, *arms]


def _held_out(
    points: list[MeasuredPoints],
    sets: list[Measurements],
    mapped: _River,
    fitted: _River,
    inference: Inference | None,
) -> Comparison:
    """The flow's value at each point, when that point's crossing is left out of the last linear
    fit.
    """
    misfits: dict[str, Misfit] = {}
    for some in points:
        fold = some.crossing % _MOST_FOLDS
        left_out = [
            np.concatenate(
                [
                    (one.cells.crossing % _MOST_FOLDS == number)
                    & (one.cells.quantity == some.quantity)
                    for one in sets
                ]
                or [np.ones(1, bool)]
            )
            for number in range(fold.max() + 1)
        ]
        river, steps = mapped, None
        if inference and not any(rows.all() for rows in left_out):
            estimates = [inference.estimate_from(~rows)[: len(fitted.normals)] for rows in left_out]
            river, steps = fitted, np.array(estimates) - fitted.normals
        modelled = np.empty(len(fold))
        for day in np.unique(some.day):
            rows = np.flatnonzero(some.day == day)
            values = some.to_points[rows] @ getattr(river.fields[day], some.quantity)
            if steps is not None:
                change = river.sensitivity(day).changes(steps)[some.quantity == "level"]
                values += (some.to_points[rows] @ change)[np.arange(len(rows)), fold[rows]]
            modelled[rows] = values if some.quantity == "level" else values.clip(0)
        misfits[some.quantity] = Misfit(some.quantity, some.xy, some.values, modelled)
    return Comparison(misfits.get("level"), misfits.get("speed"), held_out=True)
