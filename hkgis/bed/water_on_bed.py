"""Where the water lies on a bed raster, before any solve."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats
from hkgis.bathymetry import KNOLL_PIXELS, bridged, region, surface_over, survey_gaps, without_steps
from hkgis.bed.capacity import froude_number, too_much_water
from hkgis.bed.crossing import Crossing, onto_raster
from hkgis.bed.soundings import Soundings
from hkgis.bed.survey import BedSurvey
from hkgis.bed.water import window_round
from hkgis.errors import InputError
from hkgis.grid import Bounds, Grid, Raster, block_means
from hkgis.hydrology import FlowSetup
from hkgis.notices import Notice
from hkgis.reach import Reach, cut_reach, lengthened, polygons, with_structures, without_islets
from hkgis.reach.conveyance import Strips

_MOST_PIXELS = 4_000_000
_FEWEST_ACROSS, _STRAY_PIXELS = 6, 25
# By how much a line is lengthened at each end, as shares of its length.
_LENGTHENINGS = (0.0, 0.1, 0.25)
_DEEPEST = 100.0  # m, at an outlet.
# Above 1 the river falls freely over the outlet, as at a weir. At this value it would need twice
# the depth.
_HIGHEST_FROUDE = 3.0
_TERRAIN_MODEL = "A terrain model shows the water's surface, not the bed."


@dataclass(frozen=True, eq=False)
class WaterOnBed:
    """The bed, the main outlet's `level` (m), a guess of the surface, and the water under it.

    `gaps` are the pixels of that water that the raster left out, and that were interpolated.
    `survey` has the lines as they lie on the raster.
    """

    survey: BedSurvey
    bed: Raster
    level: float
    surface: Floats
    reach: Reach
    gaps: Bools
    warnings: tuple[str, ...]


def bed_window(inlets: Sequence[LineString], outlets: Sequence[LineString]) -> Bounds | None:
    """The part of a bed raster that a reach needs; None for all of it."""
    lines = shapely.GeometryCollection([*inlets, *outlets])
    return window_round(lines, 2.0) if inlets and outlets else None


def guess_water(survey: BedSurvey) -> WaterOnBed:
    bed = _thinned(survey.terrain.heights)
    grid, drawn = bed.grid, survey.outline
    if drawn is not None:
        bed = Raster(grid, np.where(grid.mask(drawn.buffer(2 * grid.pixel)), bed.values, np.nan))
    survey = replace(
        survey,
        inlets=tuple(onto_raster(line, bed) for line in survey.inlets),
        outlets=tuple(onto_raster(line, bed) for line in survey.outlets),
    )
    main, lines = survey.flow.main_outlet, survey.outlets
    outlet = Crossing.of(bed, lines[main], f"outlet {main + 1}") if lines else None
    inlets = [Crossing.of(bed, line, f"inlet {n}") for n, line in enumerate(survey.inlets, 1)]
    lowest = outlet.lowest if outlet else float(np.nanmin(bed.values))
    level = outlet_level(survey.flow, survey.soundings, lowest, outlet, inlets, _TERRAIN_MODEL)
    gaps = np.isnan(bed.values)
    if drawn is not None:
        gaps &= grid.mask(drawn.buffer(2 * grid.pixel))
    elif gaps.any():
        depth = _surface(bed.filled(), level, outlet, inlets) - bed.values
        gaps = survey_gaps(Raster(grid, depth), outlet.wet_width(level) if outlet else 0)
    bed = Raster(grid, bridged(bed, gaps))
    surface = _surface(bed, level, outlet, inlets)
    water = water_under(survey, Raster(grid, surface - bed.values), level)
    gaps &= grid.mask(water.outline)
    warnings = (
        *(_doubts(level, outlet, inlets) if outlet else ()),
        *_about_raster(grid, gaps, water),
    )
    return WaterOnBed(survey, bed, level, surface, water, gaps, warnings)


def _thinned(bed: Raster) -> Raster:
    grid = bed.grid
    factor = int(np.ceil(np.sqrt(grid.rows * grid.columns / _MOST_PIXELS)))
    if factor == 1:
        return bed
    known = block_means(np.isfinite(bed.values), factor)
    means = block_means(np.nan_to_num(bed.values), factor) / np.where(known > 0, known, np.nan)
    return Raster(grid.coarsened(factor), means.astype(float))


def _surface(bed: Raster, level: float, outlet: Crossing | None, inlets: list[Crossing]) -> Floats:
    surface = np.full(bed.grid.shape, level)
    if outlet:
        for inlet in inlets:
            way = np.array([outlet.deepest_point, inlet.deepest_point])
            over = surface_over(bed, way, level, 0.5 * (level - outlet.lowest))
            surface = np.maximum(surface, over)
    return surface


def outlet_level(
    flow: FlowSetup,
    soundings: Soundings | None,
    lowest: float,
    outlet: Crossing | None,
    inlets: list[Crossing],
    too_high: str = "",
) -> float:
    """At the design flow. `too_high` says why this kind of bed may lie a little too high."""
    control, level = flow.control, flow.control.level
    outflow = control.discharge and control.discharge * control.part
    if level is None and outlet and outflow and (slope := control.rule.slope):
        manning = float(np.mean(flow.roughness.at(outlet.xy)))
        level = Strips(outlet.heights, outlet.step, manning).normal_level(outflow, slope)
    if level is None and soundings:
        level = soundings.day.level
    if level is None:
        message = "The bed does not say how high the water stands."
        raise InputError.coded("bed_without_level", message, lowest=lowest)
    if not 0 < level - lowest < _DEEPEST:
        message = (
            f"The outlet's level, {level:.2f} m, is {'below' if level <= lowest else 'far above'} "
            f"the bed, whose lowest point there is at {lowest:.2f} m."
        )
        if any(inlet.lowest < level <= lowest for inlet in inlets):
            message += " The inlet's bed is lower: are the two lines exchanged?"
        elif too_high and lowest - 1 < level <= lowest:
            raise InputError.coded("level_just_below_bed", f"{message} {too_high}")
        raise InputError.coded("level_off_bed", message)
    if outlet and outflow and control.discharge:
        # Several outlets with levels share the flow in a way that only a solve can tell.
        width, depth = outlet.wet_width(level) / control.part, outlet.mean_depth(level)
        is_alone = sum(not end.share for end in flow.outlets) == 1
        if is_alone and froude_number(control.discharge, width, depth) > _HIGHEST_FROUDE:
            cause = f"Or the outlet's level, {level:.2f} m, is too low. {too_high}".strip()
            raise too_much_water("flow", control.discharge, width, depth, cause)
    return float(level)


def _doubts(level: float, outlet: Crossing, inlets: list[Crossing]) -> Iterator[Notice]:
    depth = outlet.mean_depth(level)
    if all(end.is_flat(depth) for end in (outlet, *inlets)):
        message = (
            "The bed raster is flat across the river at both ends. Unless this is a canal, the "
            f"depths are not real. {_TERRAIN_MODEL}"
        )
        yield Notice("flat_bed", message, "grave")
    if all(end.is_ridge for end in (outlet, *inlets)):
        message = (
            "The bed raster is highest in mid-river at both ends. If it holds depths, the river "
            "is upside down: subtract them from the water level first."
        )
        yield Notice("bed_upside_down", message, "grave")
    rise = outlet.lowest - max((inlet.lowest for inlet in inlets), default=np.inf)
    if rise > depth:
        message = (
            f"The bed is {rise:.1f} m higher at the outlet than at the inlet. Unless the inlet is "
            "in a pool, the two lines are exchanged, and the river is solved backward."
        )
        yield Notice("bed_runs_uphill", message, "grave")


def _about_raster(grid: Grid, gaps: Bools, water: Reach) -> Iterator[Notice]:
    if (across := water.mean_width / grid.pixel) < _FEWEST_ACROSS:
        yield Notice(
            "coarse_bed",
            f"The river is only about {across:.0f} pixels wide in the bed raster, so its "
            "sections, and so all speeds, are only approximate.",
        )
    if gaps.sum() > _STRAY_PIXELS:
        xy = grid.centres(gaps)
        x, y = xy[len(xy) // 2].tolist()
        message = (
            f"The bed raster has no heights for {len(xy) * grid.pixel**2:,.0f} m² of the river, "
            f"as at ({x:.0f}, {y:.0f}); the bed there is interpolated."
        )
        yield Notice("gaps_in_bed", message, place=(x, y))


def water_under(survey: BedSurvey, depth: Raster, level: float) -> Reach:
    """The reach where `depth` is positive, within any outline, at this outlet `level`."""
    wet = without_steps(region(depth.grid, depth.values), depth.grid)
    # Stray pixels of no data, and bumps that just break the surface, are not islands.
    least = KNOLL_PIXELS * depth.grid.pixel**2
    wet = shapely.union_all([without_islets(part, least) for part in polygons(wet)])
    if survey.outline is not None:
        return with_structures(_between_lines(survey, wet.intersection(survey.outline), level))
    return _between_lines(survey, wet, level)


def _between_lines(survey: BedSurvey, wet: BaseGeometry, level: float) -> Reach:
    # The user cannot see where this water ends, so lines that stop a little short are extended.
    for more in _LENGTHENINGS:
        with suppress(InputError):
            inlets, outlets = (
                [lengthened(line, more * line.length) for line in lines]
                for lines in (survey.inlets, survey.outlets)
            )
            return cut_reach(wet, inlets, outlets)
    try:
        return cut_reach(wet, survey.inlets, survey.outlets)
    except InputError as error:
        if error.notice.code == "second_crossing":
            raise
        message = (
            f"{error} The water is where the bed raster lies under the outlet's level of "
            f"{level:.2f} m: check that level too, and its datum."
        )
        raise InputError(error.notice.reworded(message)) from None
