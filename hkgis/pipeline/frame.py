"""Where a study is: the CRS that work is done in, and the open ends in it."""

import operator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis import bed
from hkgis.arrays import Floats
from hkgis.crs import LONLAT, parse_crs, transform_geometry, transform_points, working_crs
from hkgis.errors import InputError
from hkgis.geofiles import file_extent, read_geometries
from hkgis.grid import Bounds
from hkgis.imagery import image_extent, is_url
from hkgis.mesh import Mesh
from hkgis.pipeline.cache import Call
from hkgis.pipeline.section_files import placed_course, read_section_file, sections_extent
from hkgis.study import BedSection, ImageSection, Study

Line = tuple[tuple[float, float], ...] | Path


@dataclass(frozen=True)
class Frame:
    """`crs` is the working CRS; `typed_crs` that of typed coordinates and of files without one.

    `extent` is the box round the image, bed, outline or mesh, in `crs`. `surveyed` is there where
    cross-sections give the bed, and with it the open ends.
    """

    crs: CRS
    typed_crs: CRS
    inlets: tuple[LineString, ...] = ()
    outlets: tuple[LineString, ...] = ()
    extent: BaseGeometry | None = None
    surveyed: bed.SurveyedReach | None = None

    @property
    def latitude(self) -> float | None:
        """The latitude of the first inlet; None in local coordinates, or with no inlet."""
        if self.crs.is_engineering or not self.inlets:
            return None
        return float(transform_points(np.array(self.inlets[0].coords), self.crs, LONLAT)[0, 1])

    def typed_points(self, xy: Floats) -> Floats:
        return transform_points(xy, self.typed_crs, self.crs)


def frame_of(study: Study, mesh: Mesh | None = None, call: Call = operator.call) -> Frame:
    """Chooses the working CRS, and brings the inlet and outlet lines into it."""
    if study.bed and study.bed.sections:
        return _frame_of_sections(study, study.bed)
    bounds, own_crs = (mesh.outline.bounds, None) if mesh else _extent(study, call)
    frame = _unbounded(study, bounds, own_crs)
    lines = tuple(
        read_line(end.line, frame, name) for name, end in study.ends().items() if end.line
    )
    box = transform_geometry(shapely.box(*bounds), own_crs or frame.typed_crs, frame.crs)
    extent, count = box if np.isfinite(box.bounds).all() else None, len(study.inlet)
    return replace(frame, inlets=lines[:count], outlets=lines[count:], extent=extent)


def _frame_of_sections(study: Study, section: BedSection) -> Frame:
    file, own_crs = read_section_file(study)
    frame = _unbounded(study, *sections_extent(section, file, own_crs))
    given = {"[bed] centreline": section.centreline} | {n: e.line for n, e in study.ends().items()}
    centreline, *ends = (read_line(line, frame, n) if line else None for n, line in given.items())
    course = placed_course(section, file, own_crs or frame.typed_crs, frame.crs, centreline)
    surveyed = bed.between_ends(course, *ends)
    inlet, outlet = surveyed.ground.line(0), surveyed.ground.line(-1)
    extent = shapely.multipoints(surveyed.ground.xy.reshape(-1, 2)).envelope
    return replace(frame, inlets=(inlet,), outlets=(outlet,), extent=extent, surveyed=surveyed)


def _unbounded(study: Study, bounds: Bounds, own_crs: CRS | None) -> Frame:
    """With its two CRS alone."""
    typed_crs = parse_crs(study.crs) if study.crs else own_crs
    if typed_crs is None:
        raise InputError(
            "The study's files carry no coordinate system. Set crs at the top of the study, as "
            'in crs = "EPSG:32723", or crs = "local" for plain metres.'
        )
    centre = np.array([[bounds[0] + bounds[2], bounds[1] + bounds[3]]]) / 2
    x, y = transform_points(centre, own_crs or typed_crs, typed_crs)[0]
    if study.inlet and isinstance(study.inlet[0].line, tuple):
        x, y = study.inlet[0].line[0]  # A scene can span two UTM zones.
    return Frame(working_crs(typed_crs, (x, y)), typed_crs)


def extent_of_image(section: ImageSection, call: Call) -> tuple[Bounds, CRS | None]:
    """A file's header is read faster than the cache; a URL's is not."""
    ask = call if is_url(section.path) else operator.call
    return ask(image_extent, section.path, bands=section.bands)


def _extent(study: Study, call: Call) -> tuple[Bounds, CRS | None]:
    if study.image:
        return extent_of_image(study.image, call)
    if study.bed and study.bed.path:
        bounds, crs = file_extent(study.bed.path)
        return bounds, parse_crs(study.bed.crs) if study.bed.crs else crs
    assert study.reach.outline is not None
    return file_extent(study.reach.outline)


def read_line(given: Line, frame: Frame, name: str) -> LineString:
    if isinstance(given, Path):
        found = read_geometries(given, "line", frame.crs, assumed_crs=frame.typed_crs)
        parts = shapely.get_parts(found.geometry.to_numpy())
        if len(parts) != 1:
            raise InputError(
                f"{given} holds {len(parts)} lines, but {name} needs exactly one. "
                "Save each line in a file of its own."
            )
        return shapely.force_2d(parts[0])
    line = transform_geometry(LineString(given), frame.typed_crs, frame.crs)
    if not np.isfinite(line.bounds).all():
        raise InputError(
            f"{name} line has points that cannot be in {frame.typed_crs.name}. "
            "Write them as [x, y], or [longitude, latitude], in the study's crs."
        )
    return line
