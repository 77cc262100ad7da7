"""Water from masks, water-occurrence rasters, polygons or scenes, a window at a time."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.io import DatasetReader
from rasterio.windows import Window, subdivide
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.crs import transform_geometry, transform_points
from hkgis.errors import InputError
from hkgis.geofiles import VECTOR_SUFFIXES, crs_of_file, opened_raster, own_crs, read_geometries
from hkgis.geofiles.boxes import box_round, mapped, points_over, window_under
from hkgis.grid import Bounds
from hkgis.river.water import pixel_outlines, water_of_pixels

_WINDOW = 2048  # Pixels a side.
_LEAST_MARGIN = 50_000.0  # m
_MOST_CLASSES = 12  # A raster with more values than this holds shares, not classes.
_BYTE_GAP = 255


def search_bounds(ends: Floats) -> Bounds:
    """Where a river between two points may run: as far to each side as they are apart."""
    margin = max(_LEAST_MARGIN, float(np.linalg.norm(ends[1] - ends[0])))
    return box_round(np.vstack([ends - margin, ends + margin]))


def read_water(
    paths: Sequence[Path],
    crs: CRS,
    bounds: Bounds,
    *,
    assumed_crs: CRS | None = None,
    threshold: float | None = None,
) -> BaseGeometry:
    """All the water of rasters and polygon files that reach into `bounds`, in `crs`.

    A pixel is water from `threshold` up. By default that is a mask's one value above zero, or
    half the time in a raster of occurrence.
    """
    drawn: list[BaseGeometry] = []
    outlines: list[BaseGeometry] = []
    pixels = []
    for path in paths:
        if path.suffix.lower() in VECTOR_SUFFIXES:
            drawn += list(read_geometries(path, "polygon", crs, assumed_crs=assumed_crs).geometry)
            continue
        with opened_raster(path) as dataset:
            source = crs_of_file(path, own_crs(dataset.crs), assumed_crs)
            found = list(_wet_pixels(dataset, _windows(dataset, source, crs, bounds), threshold))
            if found:
                outlines += list(transform_geometry(np.array(found, object), source, crs))
                pixels.append(_pixel_size(dataset, source, crs))
    if outlines:
        drawn.append(water_of_pixels(outlines, max(pixels)))
    if not drawn:
        names = ", ".join(path.name for path in paths[:5]) + ", ..." * (len(paths) > 5)
        raise InputError.coded("no_water", f"No pixel of {names} is water, around the two ends.")
    return drawn[0] if len(drawn) == 1 else shapely.union_all(drawn)


def _windows(dataset: DatasetReader, source: CRS, crs: CRS, bounds: Bounds) -> list[Window]:
    if dataset.count >= 3:
        raise InputError.coded(
            "water_is_an_image", f"{dataset.name} has {dataset.count} bands, so it is no mask."
        )
    corners = transform_points(points_over(bounds), crs, source)
    whole = window_under(dataset, corners[np.isfinite(corners).all(axis=1)])
    return subdivide(whole, _WINDOW, _WINDOW) if whole else []


def _wet_pixels(
    dataset: DatasetReader, windows: list[Window], threshold: float | None
) -> Iterator[BaseGeometry]:
    values = np.zeros(1)
    for window in windows:
        found = dataset.read(1, window=window, masked=True).compressed()
        found = found[np.isfinite(found) & (found > 0)]
        values = np.union1d(values, found.round(2) if found.dtype.kind == "f" else found)
    # In a raster with other values, an untagged 255 is the usual mark for no data.
    highest = (
        _BYTE_GAP - 1 if len(values) > 2 and values[-1] == _BYTE_GAP > 2 * values[-2] else None
    )
    if threshold is None:
        threshold = _threshold(values[1:-1] if highest else values[1:], dataset.name)
    for window in windows:
        found = dataset.read(1, window=window, masked=True)
        wet = np.ma.filled((found >= threshold) & (found <= (highest or np.inf)), False)
        if wet.any():
            corner = Affine.translation(window.col_off, window.row_off)
            yield from pixel_outlines(wet, dataset.transform * corner)


def _threshold(values: Floats, name: str) -> float:
    """From the distinct `values` above zero."""
    if not len(values) or values[-1] <= 1:
        return 0.5
    if len(values) == 1:
        return float(values[0])
    if values[-1] <= 100 and (values[-1] >= 50 or len(values) > _MOST_CLASSES):
        return 50.0
    listed = ", ".join(f"{value:g}" for value in values[:8]) + ", ..." * (len(values) > 8)
    message = f"{name} holds the values {listed}, and does not say which of them are water."
    raise InputError.coded("water_classes_unknown", message)


def _pixel_size(dataset: DatasetReader, source: CRS, crs: CRS) -> float:
    corner = np.array([dataset.width, dataset.height]) / 2 + np.array([[0, 0], [1, 0], [0, 1]])
    xy = transform_points(mapped(dataset.transform, corner), source, crs)
    return float(np.linalg.norm(xy[1:] - xy[0], axis=1).max())
