"""Reading what the bed is made from: the image or outline, the soundings and the terrain."""

import operator
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from hkgis import bed
from hkgis.bed import bed_window, flood_bounds, preview_of
from hkgis.crs import parse_crs, transform_points
from hkgis.errors import InputError
from hkgis.flow import Observations, by_discharge
from hkgis.geofiles import (
    file_extent,
    footprint,
    height_scale,
    read_geometries,
    read_points,
    read_raster,
)
from hkgis.grid import Bounds
from hkgis.hydrology import FlowSetup
from hkgis.notices import Notice
from hkgis.pipeline import reading
from hkgis.pipeline.cache import Call
from hkgis.pipeline.frame import Frame, extent_of_image
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.reading.image import ImageSource, image_water
from hkgis.pipeline.reading.soundings import read_day, read_soundings
from hkgis.study import BedSection, NamedTable, Study, TableKeys


def read_depth(
    study: Study,
    frame: Frame,
    setup: FlowSetup,
    observations: Observations | None,
    problems: Problems,
    call: Call = operator.call,
    transects: "reading.StudyTransects | None" = None,
) -> bed.Survey | bed.BedSurvey | bed.SectionSurvey | None:
    """None if a file cannot be read; each such file is noted in `problems`."""
    own = Problems()
    survey = own.attempt(_survey, study, frame, setup, transects, own, call)
    problems.add(own.found)
    if isinstance(survey, bed.Survey) and study.flow.manning == "calibrate" and observations:
        day = by_discharge(observations, setup.discharge)[0]
        if day.discharge is None:
            levels = Observations(day.observations.level_xy, day.observations.levels)
            survey = replace(survey, calibration_levels=levels)
    return survey


def given_levels(study: Study, setup: FlowSetup) -> Iterator[tuple[str, float]]:
    """The levels that the study states, by key, on its datum."""
    at_ends = [end.level for end in setup.inlets] + [end.level for end in setup.outlets]
    levels = dict(zip((f"{name} level" for name in study.ends()), at_ends, strict=True))
    for name, section in (("[image]", study.image), ("[soundings]", study.soundings)):
        levels[f"{name} water_level"] = read_day(section).level if section else None
    return ((name, level) for name, level in levels.items() if level is not None)


def _survey(
    study: Study,
    frame: Frame,
    setup: FlowSetup,
    transects: "reading.StudyTransects | None",
    problems: Problems,
    call: Call,
) -> bed.Survey | bed.BedSurvey | bed.SectionSurvey | None:
    outline = _outline(study.reach.outline, frame) if study.reach.outline else None
    cover, what = _cover(study, frame, outline, call)
    soundings = water = terrain = None
    if study.soundings:
        soundings = problems.attempt(read_soundings, study.soundings, frame, cover, what)
    if transects:
        soundings = transects.added_to_soundings(soundings, cover, what)
    inlets, outlets = frame.inlets, frame.outlets
    # With no lines, the soundings show which water of the image is meant.
    if study.image and (soundings or not study.soundings or (inlets and outlets)):
        # With lines at both ends, a new sounding must not cause the image to be read again.
        seeds = soundings.xy if soundings and not (outline or (inlets and outlets)) else None
        if source := problems.attempt(ImageSource.of, study.image):
            water = problems.attempt(call, image_water, source, frame, cover, outline, seeds)
    if study.bed and (surveyed := frame.surveyed):
        preview = preview_of(water.image) if water and water.image else None
        given = study.bed.sigma, outline, soundings, preview, frame.crs
        return bed.SectionSurvey(surveyed.course, surveyed.ground, setup, *given)
    if study.bed and _is_whole_bed(study, transects):
        terrain = _terrain(study.bed, frame, bed_window(inlets, outlets))
        preview = preview_of(water.image) if water and water.image else None
        return bed.BedSurvey(
            terrain, setup, inlets, outlets, outline, soundings, preview, frame.crs
        )
    if not study.image:
        water = problems.attempt(bed.find_reach, inlets, outlets, outline=outline)
    if study.bed and water:
        terrain = problems.attempt(_banks, study.bed, frame, water)
    wanted = study.bathymetry
    file = wanted.table("levels")
    levels, told = _surface_levels(file, frame) if file else (None, ())
    if water is None or problems.found:
        return None
    if terrain and _is_whole_bed(study, None):
        message = f"Under water, the transects take the place of {terrain.name}."
        told += (Notice("transects_replace_bed", message),)
    water = replace(water, warnings=(*water.warnings, *told))
    keys = wanted.model_dump(exclude={"levels", *TableKeys.model_fields})
    options = bed.DepthOptions(**keys, levels=levels)
    day = read_day(study.image) if study.image else bed.RiverDay()
    return bed.Survey(water, setup, soundings, terrain, options, day, crs=frame.crs)


def _is_whole_bed(study: Study, transects: "reading.StudyTransects | None") -> bool:
    """Whether [bed] is the bed of the river, and not only of its banks."""
    wanted = study.bathymetry
    has_depths = study.soundings or wanted.coefficients or wanted.slope or wanted.method != "auto"
    # A bed with a stated error under water is a survey, which a few transects do not replace.
    by_transects = transects and transects.placed and not (study.bed and study.bed.sigma)
    return not ((has_depths or by_transects) and (study.image or study.reach.outline))


def _outline(path: Path, frame: Frame) -> BaseGeometry:
    found = read_geometries(path, "polygon", frame.crs, assumed_crs=frame.typed_crs)
    return shapely.union_all(found.geometry.to_numpy())


def _cover(
    study: Study, frame: Frame, outline: BaseGeometry | None, call: Call
) -> tuple[BaseGeometry, str]:
    """The extent of the file that shows the water, and what to call it."""
    if study.image:
        bounds, crs = extent_of_image(study.image, call)
        return footprint(bounds, crs or frame.typed_crs, frame.crs), "the image"
    if outline:
        return outline.envelope.buffer(0.01 * outline.envelope.length), "the outline"
    if frame.surveyed and frame.extent:
        return frame.extent, "the cross-sections"
    assert study.bed and study.bed.path
    bounds, crs = file_extent(study.bed.path)
    crs = crs or (parse_crs(study.bed.crs) if study.bed.crs else frame.typed_crs)
    return footprint(bounds, crs, frame.crs), "the bed raster"


def _banks(section: BedSection, frame: Frame, water: bed.ReachWater) -> bed.Terrain:
    """The flood plain, or just the banks where it has too many pixels to read."""
    near = water.grid(with_banks=True)
    try:
        return _terrain(section, frame, flood_bounds(water.reach, near))
    except InputError:
        return _terrain(section, frame, near.bounds)


def _terrain(section: BedSection, frame: Frame, bounds: Bounds | None) -> bed.Terrain:
    assert section.path and not isinstance(section.units, dict)
    crs = parse_crs(section.crs) if section.crs else None
    scale, warnings = height_scale(section.path, section.units, crs)
    raster = read_raster(section.path, frame.crs, assumed_crs=crs or frame.typed_crs, bounds=bounds)
    heights = replace(raster, values=raster.values * scale + section.vertical_offset)
    return bed.Terrain(heights, section.sigma, section.path.name, warnings)


def _surface_levels(file: NamedTable, frame: Frame) -> tuple[Observations, tuple[str, ...]]:
    points = read_points(file.path, columns=file.columns, format=file.format)
    column = points.table.column("level", name=file.columns.get("level"))
    crs, units = points.crs or frame.typed_crs, file.unit("level")
    levels = points.table.measure(column, "level", units=units)
    keep, warnings = points.table.complete(points.xy, levels)
    xy = transform_points(points.xy[keep], crs, frame.crs)
    doubts = () if units else points.unit_doubts(column, crs)
    return Observations(xy, levels[keep]), (*warnings, *doubts)
