"""The slope of the water surface, which turns depth into bed."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize, sparse
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial import cKDTree

from hkgis.arrays import Floats, Ints
from hkgis.bathymetry.depth_map import WetGrid
from hkgis.grid import Grid, Raster
from hkgis.reach.conveyance import conveyance
from hkgis.units import GRAVITY

_THALWEG_PIXELS = 150_000


@dataclass(frozen=True, eq=False)
class SurfaceProfile:
    """Water levels (m) at distances along the channel, extrapolated linearly past both ends."""

    along: Floats
    level: Floats

    @property
    def slope(self) -> float:
        return float((self.level[0] - self.level[-1]) / (self.along[-1] - self.along[0]))

    def at(self, along: Floats) -> Floats:
        beyond = along - np.clip(along, self.along[0], self.along[-1])
        return np.interp(along, self.along, self.level) - self.slope * beyond


def measured_profile(along: Floats, level: Floats, width: float) -> SurfaceProfile:
    """Levels averaged within a river's width, and made to fall downstream."""
    group = np.unique((along - along.min()) // width, return_inverse=True)[1]
    count = np.bincount(group)
    falling = optimize.isotonic_regression(
        np.bincount(group, level) / count, weights=count, increasing=False
    )
    return SurfaceProfile(np.bincount(group, along) / count, falling.x)


def friction_profile(
    wet_grid: WetGrid, depth: Floats, discharge: float, manning: float
) -> SurfaceProfile:
    """The surface whose slope balances Manning friction over these depths; 0 at its lower end."""
    channel, step = wet_grid.channel, max(wet_grid.channel.width / 4, 2 * wet_grid.grid.pixel)
    along = wet_grid.places.coordinates[:, 0]
    slab = ((along - along.min()) // step).astype(int)
    river = channel.abreast(wet_grid.xy)
    wet = np.maximum(depth, 0.01)
    width, power = (
        ndimage.gaussian_filter1d(np.bincount(slab, values), 1.0)
        for values in (river.share / river.width, conveyance(wet))
    )
    count = ndimage.gaussian_filter1d(np.bincount(slab).astype(float), 1.0) + 1e-9
    unit_discharge, mean_power = discharge * width / count, power / count + 1e-9
    # The slope is limited to that of critical flow. Depths that imply more are not credible.
    critical = GRAVITY * manning**2 / mean_power**0.2
    slope = np.minimum((manning * unit_discharge / mean_power) ** 2, critical)
    fall = np.r_[np.cumsum(slope[::-1] * step)[::-1], 0]
    return SurfaceProfile(along.min() + step * np.arange(len(fall)), fall)


def surface_over(bed: Raster, ends: Floats, level: float, depth: float) -> Floats:
    """A first guess of the surface on `bed`'s grid, where only the outlet's `level` is known.

    It is level, until it must rise to keep `depth` over the lowest way from `ends[0]`, at the
    outlet, to `ends[1]`, at the inlet.
    """
    grid = bed.grid
    step = int(np.ceil(np.sqrt(grid.rows * grid.columns / _THALWEG_PIXELS)))
    # Gaps are crossed only where there is no other way.
    low = ndimage.minimum_filter(np.nan_to_num(bed.values, nan=1e5), step)[::step, ::step]
    shift = (step - 1) * grid.pixel / 2
    coarse = Grid(grid.left - shift, grid.top + shift, grid.pixel * step, *low.shape)
    rows, columns, _ = coarse.cells(ends)
    path = _lowest_way(low, *np.ravel_multi_index((rows, columns), low.shape))
    heights = low.ravel()[path]
    levels = np.maximum.accumulate(
        np.maximum(np.where(heights < 1e5, heights + depth, level), level)
    )
    cells = np.indices(low.shape).reshape(2, -1).T
    surface = levels[cKDTree(cells[path]).query(cells, eps=0.2)[1]].reshape(low.shape)
    return surface.repeat(step, 0).repeat(step, 1)[: grid.rows, : grid.columns]


def _lowest_way(heights: Floats, start: int, end: int) -> Ints:
    """The path in a minimum spanning tree, whose highest point is the lowest possible."""
    index = np.arange(heights.size, dtype=np.int32).reshape(heights.shape)
    a = np.r_[index[:-1].ravel(), index[:, :-1].ravel()]
    b = np.r_[index[1:].ravel(), index[:, 1:].ravel()]
    cost = np.maximum(heights.ravel()[a], heights.ravel()[b]) - heights.min() + 1
    tree = minimum_spanning_tree(sparse.csr_array((cost, (a, b)), shape=(heights.size,) * 2))
    before = breadth_first_order(tree, end, directed=False)[1]
    path = [start]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return np.array(path)
