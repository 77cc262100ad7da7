"""Where a file lies, without reading its pixels or features."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from hkgis.crs import transform_geometry
from hkgis.errors import InputError
from hkgis.geofiles.boxes import box_round, raster_bounds
from hkgis.geofiles.layer_names import is_vector, split_layer
from hkgis.geofiles.placing import is_in_feet, own_crs, vector_crs
from hkgis.geofiles.rasters import opened_raster
from hkgis.geofiles.vectors import opened_vector, spatial_layers
from hkgis.grid import Bounds
from hkgis.notices import Notice
from hkgis.tables import unit_named
from hkgis.units import METRES_PER


def file_extent(path: Path | str) -> tuple[Bounds, CRS | None]:
    """The bounds of a raster or vector file in its own coordinates, and its CRS if it has one."""
    suffix = Path(path).suffix.lower()
    if is_vector(path):
        try:
            return _vector_extent(path)
        except InputError:
            if suffix == ".gpkg":
                with suppress(InputError), opened_raster(path) as dataset:
                    return raster_bounds(dataset), own_crs(dataset.crs)
            raise
    with opened_raster(path) as dataset:
        return raster_bounds(dataset), own_crs(dataset.crs)


def footprint(bounds: Bounds, crs: CRS, target: CRS) -> BaseGeometry:
    """`bounds`, which are in `crs`, as an area in `target`."""
    box = shapely.box(*bounds)
    return transform_geometry(box.segmentize(box.length / 80), crs, target)


def height_scale(path: Path, given: str | None, crs: CRS | None) -> tuple[float, tuple[str, ...]]:
    """Metres per unit of a raster's heights, and any warning. `given` and `crs` are the user's."""
    metres, stated = METRES_PER, height_unit(path)
    if given and stated and not np.isclose(metres[given], metres[stated], rtol=1e-4):
        message = f"{path.name} is tagged as in {stated}, but its heights are read in {given}."
        return metres[given], (Notice("heights_in_other_unit", message, given=given),)
    if not (given or stated) and is_in_feet(file_extent(path)[1] or crs):
        message = (
            f"The coordinates of {path.name} are in feet, but its heights are taken as metres."
        )
        return 1.0, (Notice("heights_may_be_feet", message, "grave"),)
    return metres[given or stated or "m"], ()


def height_unit(path: Path | str) -> str | None:
    """The unit that a raster states for its heights, in its band or its vertical CRS."""
    with opened_raster(path) as dataset:
        stated = unit_named(dataset.units[0] or "")
        axes = CRS.from_user_input(dataset.crs).axis_info if dataset.crs else []
    vertical = [unit_named(axis.unit_name) for axis in axes if axis.direction == "up"]
    return next((unit for unit in (stated, *vertical) if unit in METRES_PER), None)


def _vector_extent(path: Path | str) -> tuple[Bounds, CRS | None]:
    with opened_vector(path) as source:
        layers = [
            pyogrio.read_info(source, layer=name, force_total_bounds=True)
            for name in spatial_layers(source, split_layer(path)[1])
        ]
        filled = [layer for layer in layers if layer["features"] and layer["total_bounds"]]
        if not filled:
            raise InputError(f"{path} holds no features.")
        tag = filled[0]["crs"]
        boxes = np.array([layer["total_bounds"] for layer in filled if layer["crs"] == tag])
        bounds = box_round(boxes.reshape(-1, 2))
        return bounds, vector_crs(tag, bounds)
