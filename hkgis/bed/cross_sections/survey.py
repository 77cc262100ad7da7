"""What a bed from cross-sections is made from, and the part of it between the open ends."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from pyproj import CRS
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis.bed.cross_sections.course import Course
from hkgis.bed.cross_sections.ground import Ground
from hkgis.bed.cross_sections.hecras import RasReach, is_hecras, read_hecras
from hkgis.bed.cross_sections.table import OffsetTable, PointTable, read_section_table
from hkgis.bed.soundings import Soundings
from hkgis.errors import InputError
from hkgis.geofiles import is_vector
from hkgis.grid import Picture
from hkgis.hydrology import FlowSetup
from hkgis.notices import Notice
from hkgis.tables import QUANTITIES, TableFormat

SectionFile = OffsetTable | PointTable | RasReach


@dataclass(frozen=True, eq=False)
class SurveyedReach:
    """A `course` that runs downstream, and the `ground` on it from the inlet to the outlet."""

    course: Course
    ground: Ground


@dataclass(frozen=True, eq=False)
class SectionSurvey:
    """A reach whose bed is the `ground` between the sections of a `course`.

    `sigma` (m) is the standard error of the surveyed heights, if it is known. Any `soundings` only
    measure the bed's error. An `outline` bounds the water; `preview` is a picture for the maps.
    """

    course: Course
    ground: Ground
    flow: FlowSetup
    sigma: float | None = None
    outline: BaseGeometry | None = None
    soundings: Soundings | None = None
    preview: Picture | None = None
    crs: CRS | None = None


def read_sections(
    path: Path, columns: Mapping[str, str], format: TableFormat, reach: str | None, crs: CRS | None
) -> SectionFile:
    """Any of the three kinds of file, known by its content. `crs` is that of one with none."""
    if not is_vector(path) and is_hecras(path):
        return read_hecras(path, reach, format.unit_for(QUANTITIES["elevation"]))
    if reach:
        message = f"{path.name} is a table, which has no reaches to choose from."
        raise InputError.coded("reach_of_a_table", message)
    return read_section_table(path, columns, format, crs)


def raised(course: Course, metres: float) -> Course:
    sections = tuple(replace(one, height=one.height + metres) for one in course.sections)
    return replace(course, sections=sections)


def between_ends(
    course: Course, inlet: LineString | None, outlet: LineString | None
) -> SurveyedReach:
    """The part of `course` between the lines, turned to run downstream.

    An end with no line is the first or the last section.
    """
    first, last = course.along[[0, -1]].tolist()
    start = course.crossed_at(inlet, "inlet") if inlet else first
    end = course.crossed_at(outlet, "outlet") if outlet else last
    if inlet and outlet and start > end + course.width and not course.knows_direction:
        return between_ends(course.reversed(), inlet, outlet)
    if end - start < min(course.width, last - first) / 2:
        raise InputError(
            f"The inlet does not lie upstream of the outlet. The sections of {course.source} run "
            f"from {course.sections[0].name} down to {course.sections[-1].name}."
        )
    if uphill := course.uphill():
        words, is_sure = uphill
        if is_sure and not (course.knows_direction or (inlet and outlet)):
            message = f"{words} The sections seem to run the wrong way, from downstream up."
            raise InputError.coded("sections_run_upstream", message)
        message = f"{words} Check that the water runs this way, as it may in a tailrace."
        course = replace(course, warnings=(*course.warnings, Notice("bed_runs_uphill", message)))
    ground = Ground.of(course.sections, course.along, course.axis)
    return SurveyedReach(course, ground.between(start, end))
