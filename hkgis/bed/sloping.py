"""Depths under a sloping surface."""

from dataclasses import replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.bathymetry import DepthMap, SurfaceProfile, friction_profile
from hkgis.bed.depths import DepthMapper
from hkgis.bed.levels import DayLevels
from hkgis.bed.surface import (
    Surface,
    agreed_surface,
    coarse_domain,
    day_problem,
    given_profile,
    inlet_fall,
    outlet_points,
    spread,
)
from hkgis.bed.survey import Survey
from hkgis.errors import ConvergenceError, InputError
from hkgis.flow import solve_flow
from hkgis.notices import Notice

_TOLERATED = 0.02  # A share of the mean depth, between the solver's surface and the one assumed.


def depth_and_surface(mapper: DepthMapper) -> tuple[DepthMap, Surface]:
    """Depth at the image's level, and the shape of the surface that it lies under."""
    survey, levels = mapper.survey, mapper.levels
    if not survey.water.has_ends:
        wanted = survey.options
        note = "With no inlet and outlet, the water surface is taken as level, whatever its slope."
        notes = (Notice("slope_without_ends", note),) if wanted.slope or wanted.levels else ()
        return mapper.depth_map(), Surface(np.zeros(len(survey.wet_grid.xy)), "level", notes)
    if given := given_profile(survey):
        height = _heights(survey, given[0])
        return mapper.depth_map(height), Surface(height, given[1])
    found = mapper.depth_map()
    if not (survey.uses_soundings and survey.sounded.are_elevations):
        return found, _surface_over(survey, levels, found.depth + levels.survey - levels.image)
    # The bed is known at the soundings, so depth and surface are found in turn.
    height = np.zeros(len(found.depth))
    for _ in range(2):
        height = _heights_over_elevations(survey, levels, found, height)
        found = mapper.depth_map(height)
    return found, Surface(
        height, "solver" if levels.discharge or inlet_fall(survey.flow) else "level"
    )


def rough_surface(mapper: DepthMapper) -> Floats:
    """The surface's height above the outlet at each wet pixel, without a fit or a solve."""
    survey = mapper.survey
    if not survey.water.has_ends:
        return np.zeros(len(survey.wet_grid.xy))
    if given := given_profile(survey):
        return _heights(survey, given[0])
    depth = np.full(len(survey.wet_grid.xy), mapper.depths.mean())
    return _by_friction(survey, mapper.levels, depth).height


def _heights(survey: Survey, profile: SurfaceProfile) -> Floats:
    outlets = outlet_points(survey.water.reach)
    at_outlet = survey.water.channel.coordinates(outlets)[survey.flow.main_outlet, :1]
    return profile.at(survey.wet_grid.places.coordinates[:, 0]) - profile.at(at_outlet)


def _by_friction(survey: Survey, levels: DayLevels, depth: Floats) -> Surface:
    """In one dimension: the solver's first guess, or a known fall shared out along the reach."""
    fall, manning = inlet_fall(survey.flow), survey.manning
    if fall and not levels.measured:
        profile = friction_profile(survey.wet_grid, depth, 1.0, manning)
        height = _heights(survey, profile)
        return Surface(height * fall / height.max(), "inlet level")
    if levels.discharge is None:
        note = "With no discharge or slope, the water surface is taken as level."
        return Surface(np.zeros(len(depth)), "level", (Notice("level_surface", note),))
    profile = friction_profile(survey.wet_grid, depth, levels.discharge, manning)
    return Surface(_heights(survey, profile), "friction")


def _surface_over(survey: Survey, levels: DayLevels, depth: Floats) -> Surface:
    guess = _by_friction(survey, levels, depth)
    if guess.source != "friction":
        return guess
    water, wet_grid = survey.water, survey.wet_grid
    domain = coarse_domain(water.reach, water.channel.width, wet_grid.raster(-depth).near)
    nodal = wet_grid.raster(guess.height).near(domain.mesh.nodes)
    domain, held = replace(domain, bed=domain.bed + nodal), _outlet_heights(survey, guess.height)
    try:
        problem = day_problem(survey.flow, domain, held, levels.discharge)
        level, gap = agreed_surface(problem, nodal)
    except (ConvergenceError, InputError):
        gap = np.inf
    if gap > _TOLERATED * depth.mean():
        note = (
            "The solver found no water surface that agrees with the survey's depths and "
            "discharge, so the bed is placed under a surface that is estimated from friction "
            "alone."
        )
        return replace(guess, warnings=(Notice("surface_by_friction", note),))
    return Surface(spread(domain.mesh, level, wet_grid.xy), "solver")


def _heights_over_elevations(
    survey: Survey, levels: DayLevels, found: DepthMap, height: Floats
) -> Floats:
    depth = found.depth + levels.survey - levels.image
    guess = _by_friction(survey, levels, depth)
    if guess.source != "friction" or not height.any():
        return guess.height
    water, wet_grid = survey.water, survey.wet_grid
    domain = coarse_domain(water.reach, water.channel.width, wet_grid.raster(height - depth).near)
    held = _outlet_heights(survey, height)
    try:
        field = solve_flow(day_problem(survey.flow, domain, held, levels.discharge))
    except (ConvergenceError, InputError):
        return height  # The bed rests on the elevations, and hardly depends on this surface.
    return spread(domain.mesh, field.level, wet_grid.xy)


def _outlet_heights(survey: Survey, height: Floats) -> list[float]:
    """Outlets with given levels keep their differences; the others take the guessed surface."""
    guessed = survey.wet_grid.raster(height).near(outlet_points(survey.water.reach))
    guessed -= guessed[survey.flow.main_outlet]
    main = survey.flow.control.level
    return [
        float(guess) if end.level is None or main is None else end.level - main
        for end, guess in zip(survey.flow.outlets, guessed, strict=True)
    ]
