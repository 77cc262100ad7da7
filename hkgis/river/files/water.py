"""Water from masks, water-occurrence rasters, polygons or scenes, a window at a time."""

from collections import Counter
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
from hkgis.geofiles import crs_of_file, is_vector, opened_raster, own_crs, read_geometries
from hkgis.geofiles.boxes import box_round, mapped, points_over, window_under
from hkgis.grid import Bounds
from hkgis.river.water import pixel_outlines, water_of_pixels

_WINDOW = 2048  # Pixels a side.
_LEAST_MARGIN = 50_000.0  # m
_MOST_CLASSES = 45  # A raster with more values than this holds shares. CORINE has 44 classes.
_ALWAYS_WET = 95  # Per cent. A river's channel is wet more often than this.
# The water of NLCD and MapBiomas; and of GlobeLand30 and WorldCover, which count in fives.
_WATER_CODES, _ROUND_WATER_CODES = (11, 33), (60, 80)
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
    water_values: Sequence[float] = (),
) -> BaseGeometry:
    """All the water of the rasters and polygon files that reach into `bounds` (m), in `crs`.

    A pixel is water if it has one of `water_values`, or else if it is at least `threshold`, in the
    raster's own unit. By default, water is a mask's one value above zero, or what is wet for half
    of the time in a raster of occurrence.
    """
    drawn: list[BaseGeometry] = []
    outlines: list[BaseGeometry] = []
    pixels = []
    for path in paths:
        if is_vector(path):
            drawn += list(read_geometries(path, "polygon", crs, assumed_crs=assumed_crs).geometry)
            continue
        with opened_raster(path) as dataset:
            source = crs_of_file(path, own_crs(dataset.crs), assumed_crs)
            windows = _windows(dataset, source, crs, bounds)
            found = list(_wet_pixels(dataset, windows, threshold, water_values))
            if found:
                outlines += list(transform_geometry(np.array(found, object), source, crs))
                pixels.append(_pixel_size(dataset, source, crs))
    if outlines:
        drawn.append(water_of_pixels(outlines, max(pixels)))
    if not drawn:
        names = ", ".join(path.name for path in paths[:5]) + ", ..." * (len(paths) > 5)
        raise InputError.coded("no_water", f"No pixel of {names} is water near the river's ends.")
    return drawn[0] if len(drawn) == 1 else shapely.union_all(drawn)


def _windows(dataset: DatasetReader, source: CRS, crs: CRS, bounds: Bounds) -> list[Window]:
    if dataset.count >= 3:
        raise InputError.coded(
            "water_is_an_image", f"{dataset.name} has {dataset.count} bands, but a mask has one."
        )
    corners = transform_points(points_over(bounds), crs, source)
    whole = window_under(dataset, corners[np.isfinite(corners).all(axis=1)])
    return subdivide(whole, _WINDOW, _WINDOW) if whole else []


def _wet_pixels(
    dataset: DatasetReader, windows: list[Window], threshold: float | None, classes: Sequence[float]
) -> Iterator[BaseGeometry]:
    least, most = (0, 0) if classes else _wet_range(dataset, windows, threshold)
    for window in windows:
        found = dataset.read(1, window=window, masked=True)
        wet = np.isin(found.data, classes) if classes else (found >= least) & (found <= most)
        if (wet := np.ma.filled(wet, False) & ~np.ma.getmaskarray(found)).any():
            corner = Affine.translation(window.col_off, window.row_off)
            yield from pixel_outlines(wet, dataset.transform * corner)


def _wet_range(
    dataset: DatasetReader, windows: list[Window], threshold: float | None
) -> tuple[float, float]:
    pixels: Counter[float] = Counter()
    for window in windows:
        found = dataset.read(1, window=window, masked=True).compressed()
        found = found[np.isfinite(found) & (found >= 0)]
        values, counts = np.unique(found[found > 0].round(2), return_counts=True)
        pixels.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
        pixels[0] += int(np.sum(found == 0))
    above = sorted(value for value in pixels if value > 0)
    # In a raster with other values, an untagged 255 is the usual mark for no data.
    has_gaps = len(above) > 1 and above[-1] == _BYTE_GAP > 2 * above[-2]
    if has_gaps:
        del pixels[_BYTE_GAP]
    least = _threshold(+pixels, dataset.name) if threshold is None else threshold
    return least, _BYTE_GAP - 1 if has_gaps else np.inf


def _threshold(pixels: Counter[float], name: str) -> float:
    """From the number of `pixels` that have each value."""
    values = sorted(value for value in pixels if value > 0)
    if not values or values[-1] <= 1:
        return 0.5
    if len(values) == 1:
        return values[0]
    if values[-1] <= 100 and _is_occurrence(values, pixels):
        return 50.0
    listed = [f"{value:g} ({pixels[value] / pixels.total():.1%})" for value in sorted(pixels)]
    message = (
        f"{name} is not a mask, and does not look like a raster of water occurrence. Which of its "
        f"values are water? Its values, with their shares of the area, are "
        f"{', '.join(listed[:_MOST_CLASSES])}{', ..' * (len(listed) > _MOST_CLASSES)}."
    )
    raise InputError.coded("water_classes_unknown", message)


def _is_occurrence(values: list[float], pixels: Counter[float]) -> bool:
    """Land classes also lie between 1 and 100, but they are few, and dry land is not 0."""
    if len(values) > _MOST_CLASSES or any(value % 1 for value in values):
        return True
    is_always_wet, is_mostly_dry = values[-1] > _ALWAYS_WET, pixels[0] > pixels.total() / 2
    if is_always_wet and is_mostly_dry:
        return True
    if len(pixels) == 2 and values[0] < 50 <= values[1]:
        return is_always_wet or values[0] not in _WATER_CODES
    # A map of classes that was clipped has 0 all round it, and some have a class 100.
    codes = _WATER_CODES + _ROUND_WATER_CODES * all(value % 5 == 0 for value in values)
    may_be_classes = any(code in values for code in codes)
    return (values[-1] == 100 or (is_mostly_dry and values[-1] >= 50)) and not may_be_classes


def _pixel_size(dataset: DatasetReader, source: CRS, crs: CRS) -> float:
    corner = np.array([dataset.width, dataset.height]) / 2 + np.array([[0, 0], [1, 0], [0, 1]])
    xy = transform_points(mapped(dataset.transform, corner), source, crs)
    return float(np.linalg.norm(xy[1:] - xy[0], axis=1).max())
