"""Outlines from rasters, with smooth edges."""

from functools import partial

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.grid import Grid
from hkgis.imagery import traced
from hkgis.reach import polygons

_STAIRS = (3, 8, 24)  # Lengths, in pixels, over which an edge is smoothed.
# In pixels: half a pixel by which the steps miss the true wall, plus the error of tracing.
_WITHIN = 0.6


def region(grid: Grid, values: Floats) -> BaseGeometry:
    """Where `values` are positive. It reaches half way to any NaN, and to the grid's edge."""
    padded = np.pad(values, 1, constant_values=np.nan)
    gaps = np.isnan(padded)
    positive = np.pad(np.where(padded > 0, padded, 0), 1)
    beside = np.maximum.reduce(
        [positive[:-2, 1:-1], positive[2:, 1:-1], positive[1:-1, :-2], positive[1:-1, 2:]]
    )
    padded = np.where(gaps, -beside - 1e-9, padded)
    return shapely.MultiPolygon(traced(padded, grid, 0)).simplify(0.1 * grid.pixel).buffer(0)


def without_steps(area: BaseGeometry, grid: Grid) -> BaseGeometry:
    """`area`, traced from `grid`, with its edges smoothed by about half a pixel at most.

    A wall that runs diagonally over a raster is traced as steps, which would drag on the flow like
    groynes.
    """
    parts = []
    for part in polygons(area):
        shell, *holes = (_smoothed(ring, grid) for ring in shapely.get_rings(part))
        smooth = shapely.Polygon(shell, holes).simplify(0.01 * grid.pixel)
        parts.append(smooth if smooth.is_valid else part)
    return shapely.union_all(parts)


def _smoothed(ring: shapely.LinearRing, grid: Grid) -> Floats:
    """Smooths each part over the greatest length that keeps it within its own pixels.

    The length must vary, because a wall that is nearly parallel to the grid has longer steps.
    """
    corners = shapely.get_coordinates(ring)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T))] / grid.pixel
    if along[-1] < 8 * _STAIRS[0]:
        return corners
    stations = np.linspace(0, along[-1], round(2 * along[-1]), endpoint=False)
    points = np.interp(stations, along, (corners - corners[0]) @ [1, 1j]) / grid.pixel
    move = np.zeros_like(points)
    for length in _STAIRS:
        blur = partial(ndimage.gaussian_filter1d, sigma=2 * length, mode="wrap")
        smooth = blur(points)
        smooth += blur(points - smooth)  # Tukey's twicing, so that bends do not shrink.
        normal = 1j * np.exp(1j * np.angle(np.roll(smooth, -1) - np.roll(smooth, 1)))
        across = ((smooth - points) * normal.conj()).real
        fits = ndimage.maximum_filter1d(abs(across), 8 * length, mode="wrap") < _WITHIN
        share = 1.0 if length == _STAIRS[0] else blur(fits * 1.0, sigma=length)
        move += share * (across.clip(-_WITHIN, _WITHIN) * normal - move)
    xy = corners[0] + grid.pixel * np.column_stack([points.real, points.imag])
    # Where the raster ends, an inlet may lie on its very edge.
    inset = np.minimum(xy - grid.bounds[:2], grid.bounds[2:] - xy).min(axis=1) / grid.pixel
    move *= np.clip(inset / 3, 0, 1)
    return xy + grid.pixel * np.column_stack([move.real, move.imag])
