"""Where a study is: the CRS that work is done in, and the open ends in it."""

import operator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.crs import LONLAT, parse_crs, transform_geometry, transform_points, working_crs
from hkgis.errors import InputError
from hkgis.geofiles import file_extent, read_geometries
from hkgis.grid import Bounds
from hkgis.imagery import image_extent, is_url
from hkgis.mesh import Mesh
from hkgis.pipeline.cache import Call
from hkgis.study import ImageSection, Study

Line = tuple[tuple[float, float], ...] | Path


@dataclass(frozen=True)
class Frame:
    """`crs` is the working CRS; `typed_crs` that of typed coordinates and of files without one.

    `extent` is the box round the image, bed, outline or mesh, in `crs`.
    """

    crs: CRS
    typed_crs: CRS
    inlets: tuple[LineString, ...] = ()
    outlets: tuple[LineString, ...] = ()
    extent: BaseGeometry | None = None

    @property
    def latitude(self) -> float | None:
        """Of the first inlet; None in local coordinates, or with no inlet."""
        if self.crs.is_engineering or not self.inlets:
            return None
        return float(transform_points(np.array(self.inlets[0].coords), self.crs, LONLAT)[0, 1])

    def typed_points(self, xy: Floats) -> Floats:
        return transform_points(xy, self.typed_crs, self.crs)


def frame_of(study: Study, mesh: Mesh | None = None, call: Call = operator.call) -> Frame:
    """Chooses the working CRS, and brings the inlet and outlet lines into it."""
    bounds, own_crs = (mesh.outline.bounds, None) if mesh else _extent(study, call)
    typed_crs = parse_crs(study.crs) if study.crs else own_crs
    if typed_crs is None:
        raise InputError(
            "The study's files carry no coordinate system. Set crs at the top of the study, as "
            'in crs = "EPSG:32723", or crs = "local" for plain metres.'
        )
    centre = np.array([[bounds[0] + bounds[2], bounds[1] + bounds[3]]]) / 2
    x, y = transform_points(centre, own_crs or typed_crs, typed_crs)[0]
    if study.inlet and not isinstance(study.inlet[0].line, Path):
        x, y = study.inlet[0].line[0]  # A scene can span two UTM zones.
    frame = Frame(working_crs(typed_crs, (x, y)), typed_crs)
    lines = tuple(read_line(end.line, frame, name) for name, end in study.ends().items())
    box = transform_geometry(shapely.box(*bounds), own_crs or typed_crs, frame.crs)
    extent = box if np.isfinite(box.bounds).all() else None
    return Frame(frame.crs, typed_crs, lines[: len(study.inlet)], lines[len(study.inlet) :], extent)


def extent_of_image(section: ImageSection, call: Call) -> tuple[Bounds, CRS | None]:
    """A file's header is read faster than the cache; a URL's is not."""
    ask = call if is_url(section.path) else operator.call
    return ask(image_extent, section.path, bands=section.bands)


def _extent(study: Study, call: Call) -> tuple[Bounds, CRS | None]:
    if study.image:
        return extent_of_image(study.image, call)
    if study.bed:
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
