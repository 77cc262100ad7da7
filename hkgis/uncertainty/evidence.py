"""The flows of a reach, corrected by measurements, and with their error."""

from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats, Map
from hkgis.bathymetry import Riverbed
from hkgis.flow import (
    Comparison,
    Day,
    Domain,
    FlowError,
    FlowField,
    FlowProblem,
    Observations,
    by_discharge,
)
from hkgis.grid import Raster
from hkgis.hydrology import (
    DesignFlow,
    FlowSetup,
    RiseCurve,
    SolvedFlows,
    compare_days,
    next_flow,
    solve_days,
    solve_record,
)
from hkgis.mesh import Mesh
from hkgis.notices import Notice
from hkgis.reach import Channel, channel_of
from hkgis.results import Seasons
from hkgis.uncertainty.belief import Belief, error_of
from hkgis.uncertainty.causes import causes_of
from hkgis.uncertainty.constants import CORRECTION
from hkgis.uncertainty.correction import correct_flow
from hkgis.uncertainty.draws import log_deviation
from hkgis.uncertainty.gauged import GaugedSection, gauged_section
from hkgis.uncertainty.other_flows import uneven_warnings
from hkgis.uncertainty.probable import probable_factors
from hkgis.uncertainty.seasons import seasons_of
from hkgis.uncertainty.settings import EnsembleSettings

_COMMON_PART = 0.25  # The share of the model's own error that is common to all speeds.


@dataclass(frozen=True, eq=False)
class Evidence:
    """The solved flows with their error, after any correction by measurements.

    `riverbed` is the bed that the `flows` were solved on. Other plausible rivers are drawn from
    `belief`. `seasons` compares the flows with any gaugings.
    """

    flows: SolvedFlows
    riverbed: Riverbed | None
    belief: Belief
    seasons: Seasons | None = None


def weigh_evidence(
    design: DesignFlow,
    setup: FlowSetup,
    channel: Channel,
    riverbed: Riverbed | None = None,
    *,
    observations: Observations | None = None,
    correct: bool = True,
    settings: EnsembleSettings | None = None,
    map: Map = map,
) -> Evidence:
    """Solve every flow of the record, correct it by measurements, and estimate its error.

    It starts from the solved `design` flow. With no `riverbed`, the bed is taken as surveyed. The
    `observations` correct the flows; with `correct=False` they only check them.
    """
    settings = settings or EnsembleSettings()
    found = solve_evidence(design, setup, channel, riverbed, observations, correct, settings, map)
    return with_error(*found, settings, map)


def solve_evidence(
    design: DesignFlow,
    setup: FlowSetup,
    channel: Channel,
    riverbed: Riverbed | None,
    observations: Observations | None,
    correct: bool,
    settings: EnsembleSettings,
    map: Map,
) -> tuple[Evidence, DesignFlow]:
    """The first half of `weigh_evidence`: the flows as the solver gives them, with no error."""
    if observations and correct and design.calibrated:
        settings = replace(settings, roughness=CORRECTION.calibrated_spread)
    setup, mesh = setup.placed(channel, riverbed), design.problem.mesh
    design, rise = _with_rise(design, setup, channel)
    known = channel, riverbed, settings, rise, setup.natural_outlets
    belief = belief_about(design.problem, design.field, *known)
    observed = by_discharge(observations, design.field.discharge) if observations else []
    section, notices = gauged_section(setup.clues, channel, mesh, design.field)
    design, comparison = replace(design, warnings=(*design.warnings, *notices)), None
    if section or (observed and correct):
        used = observed if correct else []
        design, belief, comparison = _corrected_by(used, section, design, setup, belief, map)
    if observed and not correct:
        comparison = compare_days(mesh, observed, solve_days(setup, design, observed, map)[1])
    flows = solve_record(setup, design, map)
    rise = rise and belief.rise_left(design.rise_in(setup))
    flows = replace(flows, comparison=comparison, rise=rise)
    return Evidence(flows, riverbed, belief, seasons_of(flows, setup, channel)), design


def _with_rise(
    design: DesignFlow, setup: FlowSetup, channel: Channel
) -> tuple[DesignFlow, RiseCurve | None]:
    """The curve is returned too where the level at other flows is uncertain."""
    curve, kind = design.rise_in(setup), setup.control.kind
    notices = list(setup.clues.warnings(curve.discharge, curve.depths)) if kind == "natural" else []
    if kind == "normal" and setup.record:
        notices += uneven_warnings(channel, design.problem.mesh, design.field)
    is_uncertain = kind == "natural" or bool(notices)
    if setup.clues.gaugings and kind != "natural":
        message = 'The outlet\'s control is not "natural", so the gaugings do not set its level.'
        notices.append(Notice("gaugings_not_followed", message))
    design = replace(design, rise=curve, warnings=(*design.warnings, *notices))
    return design, curve if is_uncertain else None


def _corrected_by(
    observed: list[Day],
    section: GaugedSection | None,
    design: DesignFlow,
    setup: FlowSetup,
    belief: Belief,
    map: Map,
) -> tuple[DesignFlow, Belief, Comparison | None]:
    days, gauged = list(observed), None
    if section:
        flow = None if section.discharge == design.field.discharge else section.discharge
        if flow not in (flows := [day.discharge for day in days]):
            days.append(Day(flow, Observations()))
        gauged = section.cells([*flows, flow].index(flow))
    problems, fields = solve_days(setup, design, days, map)
    (found,) = map(correct_flow, [(belief, design.field, days, problems, fields, gauged)])
    comparison, belief = None, found.belief
    if observed:
        before = compare_days(design.problem.mesh, observed, fields[: len(observed)])
        comparison = replace(found.comparison, warnings=before.warnings)
    problem = _corrected_problem(design.problem, belief, found.by_levels)
    (field,) = map(next_flow, [(problem, design.field)])
    rise = belief.causes.risen(belief.normals).rebased() if belief.causes.follow else design.rise
    if setup.clues.gaugings:
        # They may give the growth of the area, which on the new bed is another rise.
        causes = belief.causes
        told = belief.normals[causes.parts["rise"]] if observed and causes.follow else None
        rise = setup.clues.curve_about(problem, field, setup.main_outlet, told)
    warnings = (*design.warnings, *found.warnings)
    return DesignFlow(problem, field, warnings, design.calibrated, rise), belief, comparison


def with_error(
    found: Evidence, design: DesignFlow, settings: EnsembleSettings, map: Map
) -> Evidence:
    """The second half: the map of the error, and what measurements show of the model's error."""
    flows, riverbed, belief, causes = found.flows, found.riverbed, found.belief, found.belief.causes
    task = belief, design.problem, design.field, settings.members, settings.seed
    (error,) = map(error_of, [task])
    flows = replace(flows, error=_with_probable(error, flows, riverbed, belief))
    if len(belief.removed):
        pairs = zip(flows.problems, flows.fields, strict=True)
        flows = replace(
            flows, fields=tuple(causes.adjusted(*pair, belief.normals) for pair in pairs)
        )
        riverbed = riverbed and _corrected(riverbed, flows.mesh, belief, error)
    return replace(found, flows=flows, riverbed=riverbed)


def flow_error(
    flows: SolvedFlows, riverbed: Riverbed | None = None, settings: EnsembleSettings | None = None
) -> FlowError:
    """The standard errors of flows that no measurement has corrected."""
    settings, problem = settings or EnsembleSettings(), flows.problems[flows.regime.design]
    known = riverbed, settings, flows.rise, flows.natural_outlets
    belief = belief_about(problem, flows.design_field, None, *known)
    error = error_of((belief, problem, flows.design_field, settings.members, settings.seed))
    return _with_probable(error, flows, riverbed, belief)


def _with_probable(
    error: FlowError, flows: SolvedFlows, riverbed: Riverbed | None, belief: Belief
) -> FlowError:
    """Speeds that were measured, and corrected the flow, are not limited."""
    is_measured = flows.comparison and flows.comparison.speed and flows.comparison.held_out
    if is_measured or not (riverbed and riverbed.guessed_from):
        return error
    guess = None if len(belief.removed) else riverbed.guessed_from
    return replace(error, probable=probable_factors(flows, riverbed.channel, guess))


def belief_about(
    problem: FlowProblem,
    field: FlowField,
    channel: Channel | None,
    riverbed: Riverbed | None,
    settings: EnsembleSettings,
    rise: RiseCurve | None = None,
    follow: tuple[int, ...] = (),
) -> Belief:
    """What is known before any flow is measured. Outlets that `follow` the `rise` share
    its error.
    """
    if channel is None:
        inlets, outlets = (
            tuple(e.edges for e in ends) for ends in (problem.inlets, problem.outlets)
        )
        domain = Domain(problem.mesh, problem.bed, inlets, outlets)
        channel = riverbed.channel if riverbed else channel_of(domain.reach)
    roughness, model = log_deviation(settings.roughness), log_deviation(settings.model)
    causes = causes_of(problem, field, channel, riverbed, roughness, model)
    return Belief.before_measuring(replace(causes, rise=rise, follow=follow), _COMMON_PART * model)


def _corrected_problem(problem: FlowProblem, belief: Belief, by_levels: bool) -> FlowProblem:
    """Only levels measure the bed's roughness. What speeds add to n stands for other losses, and
    would wrongly steepen the vertical profile, and so raise the speed at a rotor.
    """
    changed = belief.causes.changed(problem, belief.normals)
    rougher = np.exp(belief.causes.log_roughness(belief.normals)) if by_levels else 1.0
    physics = replace(changed.physics, bed_manning=problem.physics.profile_manning * rougher)
    return replace(changed, physics=physics)


def _corrected(riverbed: Riverbed, mesh: Mesh, belief: Belief, error: FlowError) -> Riverbed:
    """The rasters, moved as the nodes were."""
    causes, grid = belief.causes, riverbed.bed.grid
    narrowing = (error.depth + 1e-9) / (causes.depth_sigma + 1e-9)
    nodal = np.c_[causes.deepening(belief.normals), causes.lift(belief.normals), narrowing]
    known = np.isfinite(riverbed.bed.values) | np.isfinite(riverbed.depth.values)
    layers = np.full((3, *grid.shape), np.nan)
    layers[:, known] = mesh.interpolate(nodal, grid.centres(known)).T
    deeper, lift, narrower = (Raster(grid, layer).filled().values for layer in layers)

    def with_values(raster: Raster, values: Floats) -> Raster:
        return Raster(grid, values.astype(raster.values.dtype))

    depth = with_values(riverbed.depth, (riverbed.depth.values + deeper).clip(0))
    sigma = with_values(riverbed.sigma, riverbed.sigma.values * narrower)
    means = {"mean_depth_m": depth, "mean_sigma_m": sigma}
    return replace(
        riverbed,
        depth=depth,
        sigma=sigma,
        bed=with_values(riverbed.bed, riverbed.bed.values + lift - deeper),
        surface=with_values(riverbed.surface, riverbed.surface.values + lift),
        wall_level=with_values(riverbed.wall_level, riverbed.wall_level.values + lift),
        summary=riverbed.summary | {k: float(np.nanmean(r.values)) for k, r in means.items()},
    )
