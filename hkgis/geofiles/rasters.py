"""One band of a raster on a north-up grid in the working coordinate system."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader
from rasterio.windows import Window

from hkgis.arrays import Floats
from hkgis.crs import transform_points
from hkgis.errors import InputError
from hkgis.geofiles import offline
from hkgis.geofiles.boxes import box_round, is_placed, mapped, points_over, warped, window_under
from hkgis.geofiles.placing import crs_of_file, own_crs
from hkgis.grid import Bounds, Grid, Raster

MAX_PIXELS = 50_000_000  # in the window that is read: 7 km square at 1 m, 400 MB of heights

# No river's bed lies this far from the sea's level, in metres or feet. -9999 and -32768 do.
_LOWEST, _HIGHEST = -9000.0, 30_000.0
_SENTINELS = (-999.0, 9999.0)
# If all other heights are above this, zeros stand for no data: real ground would rise through it.
_CLIFF = 30.0


def read_raster(
    path: Path | str, crs: CRS, *, assumed_crs: CRS | None, bounds: Bounds | None = None
) -> Raster:
    """The first band's heights in `crs`, with its scale and offset applied; NaN for no data.

    The result covers the part within `bounds` (in `crs`) at the file's own resolution, on the
    file's own pixels if they need no warping. `assumed_crs` is that of a file that carries none.
    Heights stay in the file's unit.
    """
    with opened_raster(path) as dataset:
        source = crs_of_file(path, own_crs(dataset.crs), assumed_crs)
        window = Window(0, 0, dataset.width, dataset.height)
        if bounds:
            window = window_under(dataset, transform_points(points_over(bounds), crs, source))
        if window is None:
            raise InputError(
                f"{path} does not cover the reach. Is it in {source.name}? If the file carries "
                "no coordinate system, set crs to the right one."
            )
        _check_size(path, window.height, window.width)
        values = _heights(dataset, window)
        transform = dataset.transform * Affine.translation(window.col_off, window.row_off)
    if np.isnan(values).all():
        raise InputError(f"{path} has only no-data pixels where the reach is.")
    same = source == crs or (source.is_engineering and crs.is_engineering)
    if same and (own := _own_grid(transform, values.shape)):
        return Raster(own, values)
    grid = _covering_grid(path, transform, values.shape, source, crs)
    _check_size(path, grid.rows, grid.columns)
    return Raster(grid, warped(values, transform, grid, None if same else (source, crs)))


@contextmanager
def opened_raster(path: Path | str) -> Iterator[DatasetReader]:
    """A georeferenced raster whose data are all local. GDAL's failures become InputError."""
    with opened_dataset(path) as dataset:
        _check_placed(path, dataset)
        yield dataset


@contextmanager
def opened_dataset(
    path: Path | str, allowed: Sequence[str] = offline.RASTER_DRIVERS
) -> Iterator[DatasetReader]:
    """The same, georeferenced or not."""
    source = offline.existing(path)
    offline.stay_offline()
    drivers = list(allowed)
    try:
        with rasterio.Env(**offline.GDAL_OPTIONS), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a raster that is not placed is refused by the caller
            if offline.is_raster_vrt(source):
                for part in offline.vrt_sources(source):
                    DatasetReader(part, driver=list(offline.RASTER_DRIVERS)).close()
                drivers = ["VRT"]
            with DatasetReader(source, driver=drivers) as dataset:
                yield dataset
    except (
        RasterioError,
        CPLE_BaseError,
        CRSError,
        rasterio.errors.CRSError,
        UnicodeError,
    ) as error:
        raise InputError(
            f"{path} cannot be read as a raster: {error.__cause__ or error} "
            "Save it as a GeoTIFF, or copy it again if it was cut short."
        ) from error


def _check_placed(path: Path | str, dataset: DatasetReader) -> None:
    if dataset.count == 0:
        raise InputError(f"{path} holds several rasters. Save the one that is meant as a GeoTIFF.")
    if not is_placed(dataset):
        raise InputError(f"{path} is not georeferenced: it does not say where its pixels lie.")


def _check_size(path: Path | str, rows: int, columns: int) -> None:
    if rows * columns > MAX_PIXELS:
        raise InputError(
            f"{path}: the part to be read is {columns:,} by {rows:,} pixels, past the limit of "
            f"{MAX_PIXELS:,}. Clip it to the reach, or resample it to larger pixels."
        )


def _heights(dataset: DatasetReader, window: Window) -> Floats:
    if dataset.count >= 3 and dataset.dtypes[0] == "uint8":
        raise InputError(
            f"{dataset.name} is a colour picture, not heights. "
            'In QGIS, export the layer as "Raw data", not as "Rendered image".'
        )
    raw = dataset.read(1, window=window, out_dtype=np.float64)
    gaps = dataset.read_masks(1, window=window) == 0
    stored = np.dtype(dataset.dtypes[0].replace("complex_int16", "complex64"))
    if stored.kind in "iu" and stored.itemsize > 1:
        # The ends of an integer's range mean no data, also where the tag has been lost.
        limits = np.iinfo(stored)
        gaps |= (raw == limits.max) | ((raw <= limits.min + 1) & (limits.min < 0))
    gaps |= raw == -9999
    scaled = (dataset.scales[0], dataset.offsets[0]) != (1, 0)
    if scaled:
        raw = raw * dataset.scales[0] + dataset.offsets[0]
    elif dataset.nodata is None:
        gaps |= np.isin(raw, _SENTINELS)
    raw[gaps | ~((raw > _LOWEST) & (raw < _HIGHEST))] = np.nan
    if (raw > _CLIFF).any() and not ((raw <= _CLIFF) & (raw != 0)).any():
        raw[raw == 0] = np.nan
    return raw


def _own_grid(transform: Affine, shape: tuple[int, ...]) -> Grid | None:
    square = transform.a > 0 and math.isclose(transform.a, -transform.e, rel_tol=1e-7)
    if not square or transform.b or transform.d:
        return None
    return Grid(transform.c, transform.f, transform.a, shape[0], shape[1])


def _covering_grid(
    path: Path | str, transform: Affine, shape: tuple[int, ...], source: CRS, crs: CRS
) -> Grid:
    rows, columns = shape
    corner = np.array([columns / 2, rows / 2]) + np.array([[0, 0], [1, 0], [0, 1]])
    pixels = np.vstack([corner, points_over((0, 0, columns, rows))])
    xy = transform_points(mapped(transform, pixels), source, crs)
    if not np.isfinite(xy).all():
        raise InputError(
            f"{path}: its coordinates are not in {source.name}. Set crs to the system that they "
            "are in."
        )
    finest = np.linalg.norm(xy[1:3] - xy[0], axis=1).min()
    if not finest > 0:
        raise InputError(f"{path} is not georeferenced: its pixels have no size.")
    return Grid.covering(box_round(xy[3:]), float(f"{finest:.3g}"))
