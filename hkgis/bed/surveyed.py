"""A reach whose bed is given whole, as a raster."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from scipy import ndimage

from hkgis.arrays import Bools, Floats
from hkgis.bathymetry import (
    KNOLL_PIXELS,
    Riverbed,
    Source,
    around,
    behind_walls,
    per_pixel,
    region,
    survey_errors,
    survey_sigma,
    walled,
    with_banks,
    without_steps,
)
from hkgis.bed.floods import flood_plain, headroom, hollows_filled
from hkgis.bed.grids import flood_distance
from hkgis.bed.soundings import soundings_layer
from hkgis.bed.surface import coarse_domain, day_problem, outlet_levels, spread
from hkgis.bed.survey import BedSurvey
from hkgis.bed.water_on_bed import WaterOnBed, guess_water, water_under
from hkgis.errors import ConvergenceError, InputError
from hkgis.flow import solve_flow
from hkgis.grid import Grid, Raster
from hkgis.hydrology import OutletControl
from hkgis.notices import Notice
from hkgis.reach import Reach, channel_of, polygons

_DESIGN_BANKS = 2.0  # The land beside the guessed water, in widths, on which its surface is solved.
_GAP_SIGMA_PER_DEPTH = 0.2
_NO_BRIM = 1e5  # m
_STEEPEST_BANK = 1.1  # A steeper pixel is taken for a part of a wall.
_WIDE = 1.03  # Up to this bank factor a river counts as wide, and its n already includes its banks.
_MOSTLY_WALLS = 0.3  # A share of the banks: more than half of one side.


def surveyed_bed(survey: BedSurvey) -> Riverbed:
    """Depths are those at the design flow, from a coarse solve."""
    water = guess_water(survey)
    walls = np.zeros(water.bed.grid.shape, bool)
    if survey.inlets and survey.outlets:
        water, walls = _within_walls(_solved(water))
    grid, bed = water.bed.grid, water.bed.values
    wet = grid.mask(water.reach.outline) & np.isfinite(bed)
    depth = np.where(wet, np.maximum(water.surface - bed, 0), np.nan)
    reach, ground = _with_banks(water, _highest_rise(water))
    channel = channel_of(water.reach)
    checked, notes = against_soundings(survey, water)
    rmse = None
    if checked is not None:
        rmse = float(np.sqrt(np.mean((checked["depth_m"] - checked["fitted_m"]) ** 2)))
    stated = survey.terrain.sigma or rmse
    sigma = 0 * depth + stated if stated else survey_sigma(depth)
    sigma = np.where(water.gaps, np.hypot(sigma, _GAP_SIGMA_PER_DEPTH * depth), sigma)
    source = np.where(water.gaps, Source.INTERPOLATED, Source.BED_RASTER)
    levels = _levels_at_outlets(water)
    kept = Raster(grid, np.where(grid.mask(reach.outline.buffer(2 * grid.pixel)), ground, np.nan))
    # Water above a wall was found to carry almost nothing, so the wall does not confine a flood.
    brim = np.where(ndimage.binary_dilation(walls, iterations=3), _NO_BRIM, kept.values)
    summary = {
        "method": "bed",
        "rmse_m": rmse,
        "band_ratio": {"bands": None, "r2": None, "usable": False},
        "mean_depth_m": float(np.nanmean(depth)),
        "mean_sigma_m": float(np.nanmean(sigma)),
        "screening": False,
        "levels_m": {"survey": water.level, "image": None, "design": water.level},
    }
    if survey.preview:
        message = (
            "With no soundings, the raster is taken as the bed under the water too. This is wrong "
            "if the raster is a terrain model that shows the water's surface."
        )
        notes += (Notice("terrain_taken_as_bed", message),)
    return Riverbed(
        reach=reach,
        channel=channel,
        depth=Raster(grid, depth.astype(np.float32)),
        sigma=Raster(grid, sigma.astype(np.float32)),
        source=Raster(grid, np.where(wet, source, np.nan).astype(np.float32)),
        bed=kept,
        surface=Raster(grid, water.surface),
        wall_level=Raster(grid, brim),
        errors=survey_errors(channel.width),
        method="bed",
        screening=False,
        summary=summary,
        surveyed_levels=levels,
        outlet_levels=levels,
        soundings=checked,
        preview=survey.preview,
        warnings=(*survey.terrain.warnings, *water.warnings, *notes),
    )


def raster_bank_factor(riverbed: Riverbed) -> float:
    """The factor on n for the banks: (wetted area / plan area)^(2/3). It matters in canals."""
    slope = np.hypot(*np.gradient(riverbed.bed.values, riverbed.bed.grid.pixel))
    slope = slope[riverbed.depth.values > 0]
    factor = float(np.mean(np.hypot(1, np.where(slope < _STEEPEST_BANK, slope, 0))) ** (2 / 3))
    return factor if factor > _WIDE else 1.0


def _highest_rise(water: WaterOnBed) -> float:
    """The rise if the river stayed in its channel. A flood that spreads rises by less."""
    depth = (water.surface - water.bed.values)[water.bed.grid.mask(water.reach.outline)]
    depth = np.maximum(depth[np.isfinite(depth)], 0)
    return _control(water).highest_rise(depth, water.level)


def _control(water: WaterOnBed) -> OutletControl:
    flow = water.survey.flow
    return replace(flow.control, clues=replace(flow.clues, width=water.reach.mean_width))


def _with_banks(water: WaterOnBed, rise: float) -> tuple[Reach, Floats]:
    """The reach with the land that a flood may cover, and the heights of both.

    Hollows are filled to the design flow's surface, or the inlet would feed them at every flow.
    """
    bed, depth = water.bed.values, water.surface - water.bed.values
    if not (water.survey.inlets and water.survey.outlets) or water.survey.outline:
        return water.reach, bed
    covered, hollows = flood_plain(water.reach, Raster(water.bed.grid, depth), rise)
    under = depth + headroom(rise)
    reach = _over_land(water, np.where(covered, under, -abs(under)), flood_distance(water.reach))
    return reach, np.where(hollows, water.surface, bed)


def _over_land(water: WaterOnBed, depth: Floats, distance: float) -> Reach:
    survey, grid = water.survey, water.bed.grid
    if survey.outline:
        return water.reach
    flooded, lines = without_steps(region(grid, depth), grid), (*survey.inlets, *survey.outlets)
    return with_banks(water.reach, flooded, lines, distance, grid.pixel)


def _within_walls(water: WaterOnBed) -> tuple[WaterOnBed, Bools]:
    """`water` with the raster's vertical walls as its edge, and the pixels behind them."""
    grid, depth = water.bed.grid, water.surface - water.bed.values
    behind, flooded = behind_walls(depth, grid.mask(water.reach.outline), _highest_rise(water))
    water = replace(water, warnings=(*water.warnings, *_about_walls(water.reach, grid, flooded)))
    if not (behind & grid.mask(water.reach.outline.buffer(2 * grid.pixel))).any():
        return water, np.zeros_like(behind)
    bed = Raster(grid, walled(water.bed.values, behind))
    try:
        reach = water_under(water.survey, Raster(grid, water.surface - bed.values), water.level)
    except InputError:
        return water, np.zeros_like(behind)
    water = _solved(replace(water, bed=bed, reach=reach))
    piers = [
        part
        for part in polygons(region(grid, behind - 0.5))
        if part.area <= KNOLL_PIXELS * grid.pixel**2 and water.reach.outline.contains(part)
    ]
    return replace(water, reach=around(water.reach, shapely.union_all(piers))), behind


def _about_walls(reach: Reach, grid: Grid, flooded: Bools) -> Iterator[Notice]:
    """`flooded` is the land behind walls that has to be meshed."""
    shore = shapely.get_coordinates(reach.banks.segmentize(grid.pixel))
    rows, columns, _ = grid.cells(shore)
    by_wall = ndimage.binary_dilation(flooded)[rows, columns]
    if by_wall.sum() > _MOSTLY_WALLS * len(shore):
        x, y = shore[by_wall][by_wall.sum() // 2].tolist()
        message = (
            f"The banks are vertical, as at ({x:.0f}, {y:.0f}), and floods spread beyond them, so "
            "the banks lie inside the mesh. There they slow the flow like rough walls. If the real "
            "banks are smooth, the fall of the surface and the speed in mid-river are overstated."
        )
        yield Notice("walls_inside_mesh", message, place=(x, y))


def _solved(water: WaterOnBed) -> WaterOnBed:
    """`water` under the solver's surface. If that fails, the flow stage will say why."""
    flow, grid = water.survey.flow, water.bed.grid
    if not (flow.discharge or all(end.level is not None for end in flow.inlets)):
        return water
    depth = float(np.nanmean((water.surface - water.bed.values)[grid.mask(water.reach.outline)]))
    rise, under = max(1.0, 0.5 * depth), water.surface - water.bed.values
    reach = _over_land(water, under + rise, _DESIGN_BANKS * water.reach.mean_width)
    # The inlet would feed low land behind a dike, and leave too little to the river.
    ground = water.surface - hollows_filled(water.reach, Raster(grid, under), rise)
    domain = coarse_domain(reach, water.reach.mean_width, Raster(grid, ground).near)
    levels = [
        guess if end.level is None else end.level
        for end, guess in zip(flow.outlets, _levels_at_outlets(water), strict=True)
    ]
    try:
        field = solve_flow(day_problem(flow, domain, levels, flow.discharge))
        inside = grid.mask(reach.outline, touched=True)
        surface = np.full(grid.shape, np.nan)
        surface[inside] = spread(domain.mesh, field.level, grid.centres(inside))
        surface = Raster(grid, surface).filled().values
        reach = water_under(water.survey, Raster(grid, surface - water.bed.values), water.level)
        return replace(water, surface=surface, reach=reach)
    except (ConvergenceError, InputError):
        return water


def _levels_at_outlets(water: WaterOnBed) -> tuple[float, ...]:
    surface = Raster(water.bed.grid, water.surface)
    return outlet_levels(water.reach, surface, water.survey.flow.main_outlet, water.level)


def against_soundings(
    survey: BedSurvey, water: WaterOnBed
) -> tuple[gpd.GeoDataFrame | None, tuple[str, ...]]:
    """Measures the error of a complete bed from the soundings that come with it."""
    sounded = survey.soundings
    if sounded is None:
        return None, ()
    sounded = sounded.only(
        np.isfinite(water.bed.at(sounded.xy)), "where the given bed has no height"
    )
    surface = Raster(water.bed.grid, water.surface)
    if sounded.are_elevations:
        depth = surface.at(sounded.xy) - sounded.values
    else:
        own, depth = sounded.of_the_day, sounded.values.astype(float)
        dated = sounded.subset(own).gauged_levels() if own.any() else None
        given = sounded.day.level
        level = dated if dated is not None else water.level if given is None else given
        depth[own] += water.level - level
        control = _control(water)
        if sounded.discharge is not None and control.discharge:
            for flow in np.unique(sounded.discharge[~own]):
                rows = sounded.discharge == flow
                depth[rows] += control.rise(flow, control.discharge, depth[rows]) or 0.0
    if not len(depth):
        return None, sounded.warnings
    means = per_pixel(water.bed.grid, sounded.xy, depth)
    fitted = surface.at(means.xy) - water.bed.at(means.xy)
    table = soundings_layer(means.xy, means.count, means.depth, fitted, fitted, survey.crs)
    message = (
        f"The bed is that of {survey.terrain.name}; the soundings only check it, and are on "
        f"average {np.mean(means.depth - fitted):+.2f} m deeper."
    )
    return table, (*sounded.warnings, Notice("soundings_only_check", message, "note"))
