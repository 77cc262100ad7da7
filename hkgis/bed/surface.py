"""The shape of the water surface: as it is given, or as the solver finds it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from hkgis.arrays import Floats
from hkgis.bathymetry import SurfaceProfile, measured_profile
from hkgis.bed.survey import Survey
from hkgis.errors import InputError
from hkgis.flow import Domain, FlowProblem, solve_flow
from hkgis.grid import Raster
from hkgis.hydrology import FlowSetup
from hkgis.mesh import Mesh
from hkgis.reach import Reach

_ELEMENTS_ACROSS, _FEWEST_ACROSS, _MOST_NODES = 10, 6, 3000
_MOST_ROUNDS = 12
_AGREED = 0.002  # A share of the mean depth: 0.6 % in power.
_ADVERSE_RISE = 0.1  # m. Less may be an error of levelling, or water slowing into a pool.


@dataclass(frozen=True, eq=False)
class Surface:
    """The water's height (m) above its level at the main outlet, at each wet pixel."""

    height: Floats
    source: str
    warnings: tuple[str, ...] = ()


def given_profile(survey: Survey) -> tuple[SurfaceProfile, str] | None:
    """From the given slope or levels, and which of the two it was."""
    wanted, channel = survey.options, survey.water.channel
    if not survey.water.has_ends:
        return None
    if wanted.slope:
        return SurfaceProfile(np.array([0.0, 1.0]), np.array([0.0, -wanted.slope])), "slope"
    measured = wanted.levels or survey.calibration_levels
    if measured is None or measured.level_xy is None or measured.levels is None:
        return None
    xy, level = measured.level_xy, measured.levels
    near = shapely.dwithin(channel.reach.outline, shapely.points(xy), channel.width)
    along = channel.coordinates(xy[near])[:, 0] if near.any() else np.zeros(1)
    if np.ptp(along) <= channel.width:
        if wanted.levels is None:
            return None
        raise InputError.coded(
            "too_few_surface_levels",
            "The water surface needs levels at two or more places, on the reach and more than a "
            f"river's width apart along it; {near.sum()} of the {len(xy)} points are on the reach.",
        )
    rise = np.polyfit(along, level[near], 1)[0] * np.ptp(along)
    if rise > _ADVERSE_RISE and np.corrcoef(along, level[near])[0, 1] > 0.8:
        message = f"The measured levels rise by {rise:.2f} m from the inlet toward the outlet."
        raise InputError.coded("surface_runs_uphill", message)
    return measured_profile(along, level[near], channel.width), "levels"


def inlet_fall(flow: FlowSetup) -> float | None:
    """From the inlet to the outlet at the design flow, where both levels are given."""
    levels, outlet = [end.level for end in flow.inlets if end.level is not None], flow.control.level
    if not levels or outlet is None:
        return None
    if max(levels) <= outlet:
        raise InputError(
            f"The inlet's level, {max(levels):.2f} m, is not above the outlet's, {outlet:.2f} m. "
            "Are the two lines exchanged, or on different datums?"
        )
    return max(levels) - outlet


def outlet_points(reach: Reach) -> Floats:
    """The middle of each outlet's widest part."""
    widest = [max(shapely.get_parts(end), key=lambda part: part.length) for end in reach.outlets]
    return shapely.get_coordinates([part.interpolate(0.5, normalized=True) for part in widest])


def outlet_levels(reach: Reach, surface: Raster, main: int, level: float) -> tuple[float, ...]:
    """The `surface` at each outlet, and exactly `level` at the `main` one."""
    found = surface.near(outlet_points(reach)).tolist() if reach.outlets else []
    return tuple(level if index == main else other for index, other in enumerate(found))


def coarse_domain(reach: Reach, width: float, bed_at: Callable[[Floats], Floats]) -> Domain:
    """`reach` on a mesh just fine enough to give the surface."""
    size = max(width / _ELEMENTS_ACROSS, (reach.outline.area / _MOST_NODES) ** 0.5)
    return Domain.of(reach, min(size, width / _FEWEST_ACROSS), bed_at)


def day_problem(
    flow: FlowSetup, domain: Domain, levels: list[float], discharge: float | None
) -> FlowProblem:
    """The flow problem of another day, with these outlet `levels` and without the design wind."""
    return replace(flow.held_at(levels, discharge), latitude=None, wind=None).problem(domain)


def agreed_surface(problem: FlowProblem, guess: Floats) -> tuple[Floats, float]:
    """Nodal levels over a bed that lies the surveyed depth below them.

    Also the last disagreement (m). Raising the bed upstream raises the surface there by less, so
    the iteration converges; Anderson's (1965) mixing makes it faster.
    """
    depth = guess - problem.bed
    weight = problem.mesh.node_areas * np.maximum(depth, 0)
    weight /= weight.sum()
    surface, field = guess, None
    tried: list[tuple[Floats, Floats]] = []
    while True:
        field = solve_flow(replace(problem, bed=surface - depth), start=field)
        miss = field.level - surface
        gap = float(np.sqrt(weight @ miss**2))
        tried.append((surface + miss, miss * np.sqrt(weight)))
        if gap < _AGREED * (weight @ depth) or len(tried) == _MOST_ROUNDS:
            return field.level, gap
        levels, misses = (np.array(column[-4:]) for column in zip(*tried, strict=True))
        mix = np.linalg.lstsq((misses[-1] - misses[:-1]).T, misses[-1], rcond=1e-3)[0]
        surface = levels[-1] - mix @ (levels[-1] - levels[:-1])


def spread(mesh: Mesh, nodal: Floats, xy: Floats) -> Floats:
    """Nodal values at points; off the mesh, the nearest node's."""
    values = mesh.interpolate(nodal, xy)
    off = np.isnan(values)
    values[off] = nodal[cKDTree(mesh.nodes).query(xy[off])[1]]
    return values
