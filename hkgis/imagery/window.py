"""Reading only the pixels of the reach, onto one grid."""

import math

import numpy as np
from affine import Affine
from pyproj import CRS
from rasterio.enums import Resampling
from rasterio.io import DatasetReader
from rasterio.windows import Window

from hkgis.arrays import Floats
from hkgis.crs import transform_points
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.geofiles.boxes import (
    box_round,
    is_placed,
    mapped,
    points_over,
    raster_bounds,
    warped,
    window_under,
)
from hkgis.grid import Bounds, Grid
from hkgis.imagery.products.product import BandSource
from hkgis.imagery.rasters import open_raster, shown
from hkgis.notices import Notice

MAX_PIXELS = 25_000_000  # 50 km square at 10 m; five bands of it take 500 MB
FINEST_NEEDED = 2.0  # m; finer pixels show ripples and branches, but do not show the bank better
_FILL_VALUES = (-9999, -32768, 65535)  # what files without a no-data tag use for it


class OffScene(InputError):
    """A scene has no pixels where they are wanted."""


def placed_crs(dataset: DatasetReader) -> CRS | None:
    """The raster's CRS, if it has one. A raster that does not say where it lies is refused."""
    if not is_placed(dataset):
        raise InputError(
            f"{shown(dataset.name)} does not say where it lies. Put its world file (.tfw, .jgw, "
            ".pgw or .wld) beside it, or georeference it in QGIS and export a GeoTIFF."
        )
    return CRS.from_user_input(dataset.crs) if dataset.crs else None


def convert_bounds(bounds: Bounds, source: CRS, target: CRS) -> Bounds:
    """The box in `target` that holds `bounds`."""
    rim = transform_points(points_over(bounds), source, target)
    if not np.isfinite(rim).all():
        raise InputError(
            f"The area {_describe(bounds)} in {source.name} has no place in {target.name}. "
            "Is crs the system that the coordinates are in?"
        )
    return box_round(rim)


def choose_grid(
    dataset: DatasetReader, source: CRS, target: CRS, bounds: Bounds | None, finest: float = 0.0
) -> tuple[Grid, tuple[str, ...]]:
    """The grid to work on, and warnings. It is the raster's own wherever that is possible.

    Pixels are averaged in whole blocks of up to `finest` metres.
    """
    extent = convert_bounds(raster_bounds(dataset), source, target)
    wanted = overlap(extent, bounds or extent)
    if not (wanted[0] < wanted[2] and wanted[1] < wanted[3]):
        raise OffScene.coded(
            "image_misses_reach",
            f"{shown(dataset.name)} covers {_describe(extent)}, and misses the reach at "
            f"{_describe(bounds or extent)}.",
        )
    native = _pixel_size(dataset, source, target)
    native *= max(1, math.floor(finest / native + 1e-6))
    count = (wanted[2] - wanted[0]) * (wanted[3] - wanted[1]) / native**2
    factor = max(1, math.ceil(math.sqrt(count / MAX_PIXELS)))
    pixel = native * factor
    if factor > 1 and pixel > FINEST_NEEDED:
        raise InputError.coded(
            "image_too_large",
            f"{shown(dataset.name)}: the window has {count:,.0f} pixels, and the limit is "
            f"{MAX_PIXELS:,}.",
        )
    slack = 1e-6  # A share of a pixel, so that rounding adds no empty row
    first_column = math.floor((wanted[0] - extent[0]) / pixel + slack)
    first_row = math.floor((extent[3] - wanted[3]) / pixel + slack)
    left, top = extent[0] + first_column * pixel, extent[3] - first_row * pixel
    rows = max(1, math.ceil((top - wanted[1]) / pixel - slack))
    columns = max(1, math.ceil((wanted[2] - left) / pixel - slack))
    # Pixels that are not quite square must not leave an empty strip along the edge.
    rows = min(rows, max(1, round((top - extent[1]) / pixel)))
    columns = min(columns, max(1, round((extent[2] - left) / pixel)))
    note = Notice(
        "image_coarsened",
        f"The image's {rounded(native, 2)} m pixels were averaged to {rounded(pixel, 2)} m, to "
        f"stay within {MAX_PIXELS:,} pixels.",
        "note",
    )
    return Grid(left, top, pixel, rows, columns), ((note,) if factor > 1 else ())


def read_layer(
    layer: BandSource, grid: Grid, target: CRS, assumed: CRS, *, classes: bool = False
) -> Floats:
    """One band's stored values on `grid`, which is in `target`; NaN where it has none."""
    with open_raster(layer.location) as dataset:
        source = placed_crs(dataset) or assumed
        if not 1 <= layer.index <= dataset.count:
            raise InputError.coded(
                "image_bands_wrong",
                f"{shown(layer.location)} has {dataset.count} band(s), so there is no band "
                f"{layer.index}; they count from 1.",
            )
        window = window_under(dataset, transform_points(points_over(grid.bounds), target, source))
        if window is None:
            return np.full(grid.shape, np.nan, np.float32)
        # GDAL thins a much finer raster while it reads, so that it never sits in memory whole.
        step = max(1, math.floor(grid.pixel / _pixel_size(dataset, source, target) + 1e-6))
        shape = (math.ceil(window.height / step), math.ceil(window.width / step))
        stored = _read_stored(dataset, layer, window, shape, classes)
        transform = (
            dataset.transform
            @ Affine.translation(window.col_off, window.row_off)
            @ Affine.scale(window.width / shape[1], window.height / shape[0])
        )
        same = source == target or source.is_engineering
        unmixed = classes or (same and _aligned(transform, grid))
        resampling = Resampling.nearest if unmixed else Resampling.bilinear
        return warped(stored, transform, grid, None if same else (source, target), resampling)


def _read_stored(
    dataset: DatasetReader, layer: BandSource, window: Window, shape: tuple[int, int], classes: bool
) -> Floats:
    resampling = Resampling.nearest if classes else Resampling.average
    raw = dataset.read(layer.index, window=window, out_shape=shape, resampling=resampling)
    if classes:
        return raw.astype(np.float32)
    tagged = dataset.nodatavals[layer.index - 1]
    missing = np.isin(raw, [*layer.nodata, *_FILL_VALUES, *([] if tagged is None else [tagged])])
    if layer.masked:
        missing |= dataset.read_masks(layer.index, window=window, out_shape=shape) == 0
    if raw.dtype.kind == "f":
        missing |= ~(np.abs(raw) < 1e30)
    return np.where(missing, np.nan, raw).astype(np.float32, copy=False)


def _aligned(transform: Affine, grid: Grid) -> bool:
    relative = ~transform @ grid.transform
    return relative.almost_equals(Affine.translation(round(relative.c), round(relative.f)), 1e-6)


def _pixel_size(dataset: DatasetReader, source: CRS, target: CRS) -> float:
    """The side of a square of the same area as the central pixel, in the target's metres."""
    corners = np.array([[0, 0], [1, 0], [0, 1]]) + np.array([dataset.width, dataset.height]) // 2
    origin, *ends = transform_points(mapped(dataset.transform, corners), source, target)
    return float(f"{math.sqrt(abs(np.linalg.det(np.array(ends) - origin))):.8g}")


def overlap(a: Bounds, b: Bounds) -> Bounds:
    """The box that lies in both; inside out if they miss each other."""
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def _describe(bounds: Bounds) -> str:
    return f"x {bounds[0]:.7g} to {bounds[2]:.7g}, y {bounds[1]:.7g} to {bounds[3]:.7g}"
