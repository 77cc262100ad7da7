"""Reading a whole river's study: its levels, gauges, villages and turbines."""

import operator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from pyproj import CRS

from hkgis.crs import LONLAT, parse_crs, transform_points
from hkgis.errors import InputError
from hkgis.geofiles import file_extent
from hkgis.hydrology import Gaugings, Record, beside_record, read_gaugings, scaled_gaugings
from hkgis.imagery import bands_of, image_extent
from hkgis.pipeline.cache import Call
from hkgis.pipeline.frame import Frame
from hkgis.pipeline.input_files import input_files
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.reading.flow import read_study_record
from hkgis.pipeline.reading.plant import read_plant_settings
from hkgis.pipeline.reading.supply import read_village
from hkgis.pipeline.understood import Sum, note_sums
from hkgis.plant import PlantSettings
from hkgis.river import (
    Gauge,
    LevelFile,
    LongProfile,
    River,
    Settlement,
    VillageList,
    find_course,
    fit_profile,
    lay_out_river,
    level_points,
    place_gauges,
    read_level_file,
    read_villages,
    read_water,
    river_crs,
    search_bounds,
    water_of_levels,
    water_of_scenes,
)
from hkgis.study import GaugeSection, RecordSection, RiverSection, Study, SupplySection, parse_study
from hkgis.supply.sun import shared_latitudes
from hkgis.tables import files_opened


@dataclass(frozen=True)
class RiverInputs:
    """A river laid out from its study's files, with what is to be judged on it."""

    study: Study
    section: RiverSection
    crs: CRS
    river: River
    plant: PlantSettings
    villages: VillageList | None
    settlements: list[Settlement]
    warnings: tuple[str, ...]
    files: tuple[Path, ...]


def read_river(given: Path | Study, problems: Problems, call: Call = operator.call) -> RiverInputs:
    """Raises `problems` with all that cannot be read. What is slow goes through `call`."""
    with files_opened() as opened:
        study, mistakes = parse_study(given)
        problems.add(mistakes)
        assert study and study.river
        section = study.river
        read = [
            problems.attempt(read_level_file, file.path, columns=file.columns, format=file.format)
            for file in section.tables("levels")
        ]
        if (frame := problems.attempt(_frame, study, section, read)) is None:
            raise problems
        crs, typed = frame.crs, frame.typed_crs
        levels = [file and problems.attempt(file.in_crs, crs, typed) for file in read]
        gauges = [problems.attempt(_gauge, table, frame) for table in study.gauge or [study.record]]
        laid = problems.attempt(_lay_out, study, frame, levels, gauges, call)
        note_sums(*(_sums(laid) if laid else ()))
        plant = problems.attempt(read_plant_settings, study, frame)
        found = plant and study.villages and problems.attempt(_villages, study, frame, plant)
    if not (study.gauge or study.record or study.flow.discharge or section.discharge or mistakes):
        problems.add(["The river has no discharge: give [[gauge]], [record] or [flow] discharge."])
    if problems.found or not (laid and plant):
        raise problems
    villages, settlements, remarks = found or (None, [], ())
    warnings = (*(text for file in levels if file for text in file.warnings), *remarks)
    files = input_files(study, opened)
    return RiverInputs(study, section, crs, laid, plant, villages, settlements, warnings, files)


def _sums(river: River) -> tuple[Sum, ...]:
    width, level = float(np.median(river.stretches.width)), river.profile.level
    return (
        Sum("river_width", "Median width of the river", width, "m"),
        Sum("river_length", "Length of the river", river.course.length / 1000, "km"),
        Sum("river_fall", "Fall of the river", float(level[0] - level[-1]), "m"),
    )


def _gauge(table: RecordSection | None, frame: Frame) -> Gauge | None:
    if not isinstance(table, GaugeSection):
        return Gauge(read_study_record(table)) if table else None
    x, y = frame.typed_points(np.array([table.at], float))[0].tolist()
    if not np.isfinite([x, y]).all():
        raise InputError(f"[[gauge]] at = {list(table.at)} is not in {frame.typed_crs.name}.")
    record = read_study_record(table)
    return Gauge(record, (x, y), _gaugings(table, record))


def _gaugings(section: GaugeSection, record: Record) -> Gaugings | None:
    if not (table := section.table("gaugings")):
        return None
    read = partial(read_gaugings, table.path, columns=table.columns, format=table.format)
    try:
        found = read()
    except InputError as error:
        # The record's station counts only where this file holds several too.
        if error.notice.code != "several_stations":
            raise
        found = read(station=section.station)
    return beside_record(scaled_gaugings(found, section.factor), record)


def _lay_out(
    study: Study,
    frame: Frame,
    read: list[LevelFile | None],
    gauges: list[Gauge | None],
    call: Call,
) -> River | None:
    """As far as what could be read allows, so that each further problem is found too."""
    section = study.river
    assert section and isinstance(study.flow.manning, float)
    crs, typed, levels = frame.crs, frame.typed_crs, list(filter(None, read))
    ends, warnings = frame.typed_points(np.array([section.upstream, section.downstream])), ()
    if section.water:
        given = section.water, crs, search_bounds(ends)
        wet = {"threshold": section.threshold, "water_values": section.water_values}
        water = call(read_water, *given, assumed_crs=typed, **wet)
    elif section.images:
        scenes = section.images, crs, ends
        water, warnings = call(water_of_scenes, *scenes, assumed_crs=typed, bands=section.bands)
    elif all(read):
        water = water_of_levels(levels)
    else:
        return None
    points = map(tuple, ends.tolist())
    course = call(find_course, water, *points, longest_gap=section.longest_gap, crs=crs)
    course = replace(course, warnings=(*warnings, *course.warnings))
    if not all(read):
        return None
    known = level_points(levels, course) if levels else None
    if known:
        profile = fit_profile(course, known)
    else:
        profile = LongProfile.of_slope(section.slope or 0, course.length)
    design = study.flow.discharge
    if not (study.gauge or study.record) and (steady := design or section.discharge):
        gauges = [Gauge.steady(steady)]
    if not all(gauges):
        return None
    discharges = place_gauges(course, list(filter(None, gauges)), known)
    shown, manning = section.discharge, study.flow.manning
    return lay_out_river(course, profile, discharges, shown=shown, design=design, manning=manning)


def _frame(study: Study, section: RiverSection, levels: list[LevelFile | None]) -> Frame:
    typed = levels[0].crs if levels and levels[0] else None
    if study.crs:
        typed = parse_crs(study.crs)
    elif section.images:
        typed = image_extent(section.images[0], bands=bands_of(section.images[0], section.bands))[1]
    elif section.water:
        typed = file_extent(section.water[0])[1]
    if not typed:
        raise InputError('Set crs to that of the two ends of [river], as in crs = "EPSG:4326".')
    return Frame(river_crs(typed, np.array([section.upstream, section.downstream], float)), typed)


def _villages(
    study: Study, frame: Frame, plant: PlantSettings
) -> tuple[VillageList, list[Settlement], tuple[str, ...]]:
    section = study.villages
    assert section
    found = read_villages(
        section.path,
        frame.crs,
        parse_crs(section.crs) if section.crs else frame.typed_crs,
        columns=section.columns,
        format=section.table_format,
        household_kwh=section.household_kwh,
    )
    total = float(np.nansum(found.daily_kwh))
    note_sums(
        Sum("villages", "Villages", len(found.names), "", section.path),
        Sum("villages_load", "Load of all villages", total, "kWh/d", section.path),
    )
    latitudes = [None] * len(found.xy)
    if not frame.crs.is_engineering:
        latitudes = shared_latitudes(transform_points(found.xy, frame.crs, LONLAT)[:, 1]).tolist()
    supply = study.supply or SupplySection()
    if np.isfinite(found.fuel_per_litre).all():
        supply = supply.model_copy(update={"fuel_per_litre": found.fuel_per_litre[0]})
    usual = cache(lambda latitude: read_village(supply, study.demand, plant.finance, latitude))
    settlements = []
    for index, (name, (x, y)) in enumerate(zip(found.names, found.xy.tolist(), strict=True)):
        daily, fuel = float(found.daily_kwh[index]), float(found.fuel_per_litre[index])
        village = usual(latitudes[index])[0].scaled_to(daily) if daily > 0 else None
        village = village.with_fuel(fuel) if village and np.isfinite(fuel) else village
        settlements.append(Settlement(name, (x, y), village))
    return found, settlements, (*found.warnings, *usual(latitudes[0])[1])
