"""A north-up grid of square pixels in the working CRS, and values on it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from rasterio import features
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats, Ints

Bounds = tuple[float, float, float, float]  # left, bottom, right, top


@dataclass(frozen=True)
class Grid:
    """Where the pixels of an array of shape (rows, columns) lie, in metres."""

    left: float
    top: float
    pixel: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, bounds: Bounds, pixel: float) -> "Grid":
        """The smallest grid on whole multiples of `pixel` that holds `bounds`."""
        left = math.floor(bounds[0] / pixel) * pixel
        top = math.ceil(bounds[3] / pixel) * pixel
        rows = max(1, math.ceil((top - bounds[1]) / pixel))
        columns = max(1, math.ceil((bounds[2] - left) / pixel))
        return cls(left, top, pixel, rows, columns)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds(self) -> Bounds:
        right, bottom = self.left + self.columns * self.pixel, self.top - self.rows * self.pixel
        return self.left, bottom, right, self.top

    @property
    def transform(self) -> Affine:
        return Affine(self.pixel, 0, self.left, 0, -self.pixel, self.top)

    def coarsened(self, factor: int) -> "Grid":
        """The grid of `block_means`."""
        rows, columns = (math.ceil(size / factor) for size in self.shape)
        return Grid(self.left, self.top, self.pixel * factor, rows, columns)

    def centres(self, where: Bools) -> Floats:
        """Centres (n, 2) of the chosen pixels, in the order of `values[where]`."""
        rows, columns = np.nonzero(where)
        return np.column_stack(
            [self.left + (columns + 0.5) * self.pixel, self.top - (rows + 0.5) * self.pixel]
        )

    def cells(self, xy: Floats) -> tuple[Ints, Ints, Bools]:
        """Row and column under each point (0 where it is off the grid), and which are on it."""
        rows, columns = np.floor(self._position(xy))
        inside = (rows >= 0) & (rows < self.rows) & (columns >= 0) & (columns < self.columns)
        rows, columns = (np.where(inside, index, 0).astype(int) for index in (rows, columns))
        return rows, columns, inside

    def mask(self, shape: BaseGeometry, *, touched: bool = False) -> Bools:
        """Pixels whose centre is in `shape`, or with `touched` all that it touches."""
        if shape.is_empty:
            return np.zeros(self.shape, bool)
        return features.geometry_mask(
            [shape], self.shape, self.transform, all_touched=touched, invert=True
        )

    def sample(self, values: Floats, xy: Floats) -> Floats:
        """Bilinear values at points, from the neighbours that are not NaN; NaN off the grid."""
        position = self._position(xy) - 0.5
        known = np.isfinite(values)
        total, weight = (
            ndimage.map_coordinates(layer, position, output=float, order=1, mode="nearest")
            for layer in (np.where(known, values, 0), known.astype(np.float32))
        )
        usable = self.cells(xy)[2] & (weight > 1e-6)
        return np.divide(total, weight, out=np.full(len(xy), np.nan), where=usable)

    def _position(self, xy: Floats) -> Floats:
        return np.array([self.top - xy[:, 1], xy[:, 0] - self.left]) / self.pixel


@dataclass(frozen=True)
class Raster:
    """One value per pixel; NaN where there is none."""

    grid: Grid
    values: Floats

    def at(self, xy: Floats) -> Floats:
        return self.grid.sample(self.values, xy)

    def near(self, xy: Floats) -> Floats:
        """Values at points; in a gap or off the grid, the nearest."""
        left, bottom, right, top = self.grid.bounds
        inset = self.grid.pixel / 2
        on_grid = np.clip(xy, [left + inset, bottom + inset], [right - inset, top - inset])
        return self._filled.at(on_grid)

    def filled(self) -> "Raster":
        """The same with each gap given the nearest value."""
        nearest = ndimage.distance_transform_edt(
            np.isnan(self.values), return_distances=False, return_indices=True
        )
        return Raster(self.grid, self.values[tuple(nearest)])

    @cached_property
    def _filled(self) -> "Raster":
        return self.filled() if np.isnan(self.values).any() else Raster(self.grid, self.values)


@dataclass(frozen=True, eq=False)
class Picture:
    """The image in true colour, for maps: `rgba` is (rows, columns, 4)."""

    grid: Grid
    rgba: NDArray[np.uint8]


def block_means(values: Floats | Bools, factor: int) -> Floats:
    """Means of squares of `factor` pixels; the last row and column are repeated to fill them."""
    whole = np.pad(values, [(0, -size % factor) for size in values.shape], mode="edge")
    blocks = whole.reshape(whole.shape[0] // factor, factor, whole.shape[1] // factor, factor)
    return blocks.mean(axis=(1, 3), dtype=np.float32)
