"""The grid that depth is mapped on."""

import math

import numpy as np

from hkgis.grid import Bounds, Grid, Raster
from hkgis.reach import Reach

_FEWEST_ACROSS, _USUAL_ACROSS, _MOST_ACROSS = 16, 40, 80  # Pixels in the river's width.
_MOST_WET, _MOST_PIXELS = 250_000, 8_000_000
_BANK_WIDTHS = 2.0  # The margin of land, in river widths, on a map with banks.
_MOST_FLOOD_PIXELS = 4_000_000


def map_grid(reach: Reach, source: Grid | None, with_banks: bool) -> Grid:
    """The pixels of `source`, split where the river is a few wide and merged where hundreds."""
    margin = _BANK_WIDTHS * reach.mean_width * with_banks
    left, bottom, right, top = np.add(reach.outline.bounds, [-margin, -margin, margin, margin])
    finest = max(
        math.sqrt(reach.outline.area / _MOST_WET),
        math.sqrt((right - left) * (top - bottom) / _MOST_PIXELS),
    )
    if source is None:
        pixel = float(f"{max(reach.mean_width / _USUAL_ACROSS, finest):.2g}")
        return Grid.covering((left - pixel, bottom - pixel, right + pixel, top + pixel), pixel)
    is_river = bool(reach.inlets and reach.outlets)
    merged = max(
        math.ceil(finest / source.pixel),
        int(is_river * reach.mean_width / _MOST_ACROSS / source.pixel),
    )
    split = min(math.ceil(_FEWEST_ACROSS * source.pixel / reach.mean_width), source.pixel // finest)
    pixel = source.pixel * merged / min(max(split, 1), 4)
    step = max(pixel, source.pixel)
    first_column = math.floor((left - source.left) / step + 1e-6)
    first_row = math.floor((source.top - top) / step + 1e-6)
    left, top = source.left + first_column * step, source.top - first_row * step
    rows, columns = (math.ceil(size / pixel - 1e-6) for size in (top - bottom, right - left))
    return Grid(left, top, pixel, rows, columns)


def flood_distance(reach: Reach) -> float:
    """How far from the water a flood is followed (m): as far as the reach is long."""
    return max(_BANK_WIDTHS * reach.mean_width, reach.outline.area / reach.mean_width)


def flood_bounds(reach: Reach, grid: Grid) -> Bounds:
    """`grid`'s bounds, widened to hold any flood, as far as the number of pixels allows."""
    sides = grid.rows + grid.columns
    room = (math.sqrt((grid.rows - grid.columns) ** 2 + 4 * _MOST_FLOOD_PIXELS) - sides) / 4
    margin = grid.pixel * max(min(flood_distance(reach) / grid.pixel, room), 0)
    left, bottom, right, top = grid.bounds
    return left - margin, bottom - margin, right + margin, top + margin


def widened(raster: Raster, bounds: Bounds) -> Raster:
    """`raster` with its edge's values extended to `bounds`, wherever those lie beyond it."""
    grid = raster.grid
    beyond = np.subtract(bounds, grid.bounds) * [-1, -1, 1, 1] / grid.pixel
    left, bottom, right, top = np.maximum(np.floor(beyond), 0).astype(int).tolist()
    values = np.pad(raster.values, ((top, bottom), (left, right)), mode="edge")
    corner = grid.left - left * grid.pixel, grid.top + top * grid.pixel
    return Raster(Grid(*corner, grid.pixel, *values.shape), values)
