"""Reading the cross-sections of a study, which give the frame its extent and its open ends."""

from pathlib import Path

import numpy as np
from pyproj import CRS
from shapely import LineString

from hkgis import bed
from hkgis.arrays import Floats
from hkgis.crs import parse_crs, transform_points
from hkgis.errors import InputError
from hkgis.geofiles import file_extent
from hkgis.grid import Bounds
from hkgis.study import BedSection, Study


def read_section_file(study: Study) -> tuple[bed.SectionFile, CRS | None]:
    """The file, and its CRS where that is not the study's."""
    assert study.bed
    (table,) = study.bed.tables("sections")
    given = parse_crs(study.bed.crs) if study.bed.crs else None
    assumed = given or (parse_crs(study.crs) if study.crs else None)
    found = bed.read_sections(table.path, table.columns, table.format, study.bed.reach, assumed)
    return found, given or found.crs


def sections_extent(
    section: BedSection, file: bed.SectionFile, crs: CRS | None
) -> tuple[Bounds, CRS | None]:
    if file.xy is not None:
        return (*file.xy.min(axis=0), *file.xy.max(axis=0)), crs
    if isinstance(section.centreline, Path):
        return file_extent(section.centreline)
    if section.centreline is None:
        raise bed.needs_centreline(file.source)
    return LineString(section.centreline).bounds, None


def placed_course(
    section: BedSection, file: bed.SectionFile, crs: CRS, to: CRS, centreline: LineString | None
) -> bed.Course:
    """The sections of a file that is in `crs`, in the working CRS and on the study's datum."""

    def project(xy: Floats) -> Floats:
        found = transform_points(xy, crs, to) * (file.local_unit if to.is_engineering else 1)
        if not np.isfinite(found).all():
            raise InputError(f"{file.source} has coordinates that cannot be in {crs.name}.")
        return found

    return bed.raised(file.course(project, centreline), section.vertical_offset)
