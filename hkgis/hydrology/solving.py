"""Solving the design flow, and then the flows that span the record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats, Map
from hkgis.flow import (
    Comparison,
    Day,
    Domain,
    FlowError,
    FlowField,
    FlowProblem,
    Observations,
    by_discharge,
    calibrate_manning,
    compare_each,
    few_to_march,
    lends_eddies,
    solve_flow,
    solve_mean,
    solve_steadily,
)
from hkgis.hydrology.control import OutletControl, OutletRule
from hkgis.hydrology.flow_cautions import flow_warnings
from hkgis.hydrology.regime import Regime, plan_regime
from hkgis.hydrology.rise import RiseCurve
from hkgis.hydrology.setup import FlowSetup
from hkgis.mesh import Mesh

# Flows are solved in chains, each from its neighbour. The chains do not depend on the number
# of workers, so neither do the results.
_CHAIN = 7


@dataclass(frozen=True, eq=False)
class SolvedFlows:
    """One problem and its solution for each flow of the regime, on one mesh and bed.

    `calibrated` says whether Manning's n was fitted to observations. Where `error` is known,
    sites are chosen with it in mind. `rise` is there where the level at other flows is not known
    exactly, and says how well it is. The `natural_outlets` follow it.
    """

    mesh: Mesh
    bed: Floats
    regime: Regime
    problems: tuple[FlowProblem, ...]
    fields: tuple[FlowField, ...]
    comparison: Comparison | None = None
    warnings: tuple[str, ...] = ()
    calibrated: bool = False
    error: FlowError | None = None
    rise: RiseCurve | None = None
    natural_outlets: tuple[int, ...] = ()

    @property
    def design_field(self) -> FlowField:
        return self.fields[self.regime.design]

    @property
    def manning(self) -> Floats:
        """Manning's n at each node."""
        return np.broadcast_to(self.problems[0].physics.manning, self.bed.shape).astype(float)

    @property
    def profile_manning(self) -> Floats:
        """The n that shapes the vertical profile at each node."""
        return np.zeros(len(self.bed)) + self.problems[0].physics.profile_manning


@dataclass(frozen=True, eq=False)
class DesignFlow:
    """The design flow's problem as it was solved, and whether Manning's n was fitted.

    A natural outlet follows `rise`, which by default is found from this flow.
    """

    problem: FlowProblem
    field: FlowField
    warnings: tuple[str, ...] = ()
    calibrated: bool = False
    rise: RiseCurve | None = None

    def rise_in(self, setup: FlowSetup) -> RiseCurve:
        return self.rise or setup.clues.curve_about(self.problem, self.field, setup.main_outlet)


def solve_regime(
    domain: Domain,
    setup: FlowSetup,
    levels: Sequence[float] = (),
    *,
    observations: Observations | None = None,
    calibrate: bool = False,
    map: Map = map,
) -> SolvedFlows:
    """Solve the design flow, and the flows that span the record.

    `levels` (m) are the outlets' levels at the design flow, for outlets whose rule gives none. Each
    of the `observations` is compared with the flow at its own discharge. With `calibrate`,
    Manning's n is first fitted to them.
    """
    design = solve_design(domain, setup, levels, observations if calibrate else None, map)
    flows = solve_record(setup, design, map)
    if not observations:
        return flows
    days = by_discharge(observations, design.field.discharge)
    fields = solve_days(setup, design, days, map)[1]
    return replace(flows, comparison=compare_days(domain.mesh, days, fields))


def solve_design(
    domain: Domain,
    setup: FlowSetup,
    levels: Sequence[float] = (),
    calibrate_on: Observations | None = None,
    map: Map = map,
) -> DesignFlow:
    """Solve the design flow.

    `levels` (m) are the outlets' levels, for outlets whose rule gives none. With `calibrate_on`,
    Manning's n is fitted to those observations whose discharge is nearest to the design flow.
    """
    zoned, problem = setup.roughness.warnings(domain.mesh.nodes), setup.problem(domain, levels)
    days = by_discharge(calibrate_on, setup.discharge) if calibrate_on else []
    at_design = days[0].observations if days and days[0].discharge is None else None
    (design,) = map(design_flow, [(problem, at_design)])
    if days and at_design is None:
        flow = design.field.discharge
        day = min(days, key=lambda day: abs(np.log((day.discharge or flow) / flow)))
        (fit,) = map(design_flow, [(_problem_on(setup, design, day), day.observations)])
        problem = replace(problem, physics=fit.problem.physics)
        (field,) = map(next_flow, [(problem, design.field)])
        design = replace(fit, problem=problem, field=field)
    return replace(design, warnings=(*zoned, *design.warnings))


def solve_record(setup: FlowSetup, design: DesignFlow, map: Map = map) -> SolvedFlows:
    design = replace(design, rise=design.rise_in(setup))
    problem, field = design.problem, design.field
    regime = _regime(setup, problem, field)
    levels = (
        [None] * len(regime.discharge_m3s) if regime.level_m is None else regime.level_m.tolist()
    )
    problems = tuple(
        problem
        if index == regime.design and problem.discharge is not None
        else _problem_at(setup, design, flow, levels[index])
        for index, flow in enumerate(regime.discharge_m3s.tolist())
    )
    fields = _solve_others(problems, regime.design, field, map)
    warnings = (*design.warnings, *flow_warnings(problem, field, fields, setup.controls))
    flows = SolvedFlows(
        problem.mesh, problem.bed, regime, problems, fields, None, warnings, design.calibrated
    )
    natural = setup.natural_outlets
    return replace(flows, rise=design.rise, natural_outlets=natural) if natural else flows


def solve_days(
    setup: FlowSetup, design: DesignFlow, days: Sequence[Day], map: Map = map
) -> tuple[list[FlowProblem], list[FlowField]]:
    """The problem and the flow of each day of observations."""
    problems = [_problem_on(setup, design, day) for day in days]
    others = [(problem, design.field) for problem in problems if problem is not design.problem]
    solved = iter(map(next_flow, others))
    return problems, [design.field if p is design.problem else next(solved) for p in problems]


def compare_days(mesh: Mesh, days: Sequence[Day], fields: Sequence[FlowField]) -> Comparison:
    return compare_each(mesh, fields, [day.observations for day in days])


def design_flow(job: tuple[FlowProblem, Observations | None]) -> DesignFlow:
    problem, calibrate_on = job
    if calibrate_on is None:
        return DesignFlow(problem, solve_flow(problem))
    fit = calibrate_manning(problem, calibrate_on)
    return DesignFlow(fit.problem, fit.field, fit.warnings, fit.fitted)


def _solve_others(
    problems: Sequence[FlowProblem], design: int, field: FlowField, map: Map
) -> tuple[FlowField, ...]:
    """Each flow is a task of its own, so that a `map` can keep it and count it."""
    others = np.delete(np.arange(len(problems)), design)
    chains = np.array_split(others, -(-len(others) // _CHAIN)) if len(others) else []
    # Each chain starts at its end nearer to the design flow.
    chains = [np.r_[design, chain[::-1] if chain.mean() < design else chain] for chain in chains]
    solved = {design: field}
    for link in range(1, _CHAIN + 1):
        pairs = [chain[link - 1 : link + 1] for chain in chains if link < len(chain)]
        found = map(steady_flow, [(problems[new], solved[known]) for known, new in pairs])
        solved |= {new: flow for (_, new), flow in zip(pairs, found, strict=True)}
    return _with_time_means(problems, [solved[index] for index in range(len(problems))], map)


def _with_time_means(
    problems: Sequence[FlowProblem], fields: list[FlowField], map: Map
) -> tuple[FlowField, ...]:
    """Replaces unstable steady flows by time means. The eddies of a few are reused for the rest."""

    def lender(index: int) -> FlowField | None:
        discharge = fields[index].discharge
        means = [f for f in fields if lends_eddies(f, discharge) and f.eddy_discharge is None]
        return min(means, key=lambda mean: abs(np.log(mean.discharge / discharge)), default=None)

    unstable = [index for index, field in enumerate(fields) if field.unstable]
    alone = [index for index in unstable if lender(index) is None]
    marched = [alone[place] for place in few_to_march([fields[i].discharge for i in alone])]
    for batch in (marched, [index for index in unstable if index not in marched]):
        tasks = [(problems[index], fields[index], lender(index)) for index in batch]
        for index, mean in zip(batch, map(time_mean, tasks), strict=True):
            fields[index] = mean
    return tuple(fields)


def next_flow(task: tuple[FlowProblem, FlowField]) -> FlowField:
    problem, start = task
    return solve_flow(problem, start=start)


def steady_flow(task: tuple[FlowProblem, FlowField]) -> FlowField:
    return solve_steadily(*task)


def time_mean(task: tuple[FlowProblem, FlowField, FlowField | None]) -> FlowField:
    return solve_mean(*task)


def _regime(setup: FlowSetup, design: FlowProblem, field: FlowField) -> Regime:
    ends = zip(setup.outlets, design.outlets, strict=True)
    dated, level = next(((r.dated, end.level) for r, end in ends if r.dated), (None, None))
    discharge, count = setup.discharge or field.discharge, setup.flow_count
    return plan_regime(setup.record, discharge, count=count, levels=dated, design_level=level)


def _problem_on(setup: FlowSetup, design: DesignFlow, day: Day) -> FlowProblem:
    """With dated levels, the outlet stands at its usual one for the day's discharge."""
    if day.discharge is None:
        return design.problem
    dated = next((rule.dated for rule in setup.outlets if rule.dated), None)
    usual = OutletControl(OutletRule(dated=dated), day.discharge, record=setup.record).level
    return _problem_at(setup, design, day.discharge, usual)


def _problem_at(
    setup: FlowSetup, design: DesignFlow, flow: float, level: float | None
) -> FlowProblem:
    """At other flows every inlet keeps its share of the design flow, however that was set."""
    problem, field, curve = design.problem, design.field, design.rise_in(setup)
    inlets = tuple(
        replace(inlet, level=None, share=inflow / field.discharge)
        for inlet, inflow in zip(problem.inlets, field.inflows, strict=True)
    )
    outlets = tuple(
        control.outlet_at(problem, field, curve, number, flow, level)
        for number, control in enumerate(setup.controls)
    )
    return replace(problem, discharge=flow, inlets=inlets, outlets=outlets)
