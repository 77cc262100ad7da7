"""Water from satellite scenes, read in windows that follow the river from its two ends."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.geofiles import footprint
from hkgis.grid import Grid
from hkgis.imagery import BandChoice, WaterMap, bands_of, combine_water, image_extent, read_image
from hkgis.notices import Notice
from hkgis.river.files.water import search_bounds
from hkgis.river.water import pixel_outlines, water_of_pixels

_WINDOW = 1000  # Pixels a side.
_FRINGE = 50  # Pixels. Water this near a window's edge may go on beyond it, past a gap.
_FINEST = 5.0  # m. A screening gains nothing from smaller pixels.
_HIDDEN_BANKS = 0.05  # Of their length. A few white roofs are classed as cloud or snow.


def water_of_scenes(
    scenes: Sequence[Path],
    crs: CRS,
    ends: Floats,
    *,
    assumed_crs: CRS | None = None,
    bands: BandChoice | None = None,
) -> tuple[BaseGeometry, tuple[str, ...]]:
    """The water on which the scenes agree, and warnings. `ends` (2, 2) are in `crs`, in metres.

    `bands` are band numbers for the scenes that are single rasters.
    """
    numbers = [bands_of(scene, bands) for scene in scenes]
    if bands and not any(numbers):
        raise InputError("Band numbers are given, but every scene is a product with named bands.")
    extents = [image_extent(scene, bands=own) for scene, own in zip(scenes, numbers, strict=True)]
    covers = [footprint(bounds, own or assumed_crs or crs, crs) for bounds, own in extents]
    middle = covers[0].centroid.buffer(np.sqrt(covers[0].area) / 500 + 100).bounds
    first = read_image(scenes[0], crs=crs, assumed_crs=assumed_crs, bounds=middle, bands=numbers[0])
    pixel = max(first.grid.pixel, _FINEST)
    seen = shapely.union_all(covers).intersection(shapely.box(*search_bounds(ends)))
    if seen.is_empty:
        raise InputError.coded("no_water", "No scene covers the river's two ends.")
    whole, side = Grid.covering(seen.bounds, pixel), _WINDOW * pixel
    steps = [(row, column) for row in (-1, 0, 1) for column in (-1, 0, 1)]
    starts = ((ends * [1, -1] + [-whole.left, whole.top]) // side).astype(int).tolist()
    waiting = {(row + down, column + right) for column, row in starts for down, right in steps}
    done, outlines, warnings = set(), [], dict[object, Notice]()
    banks, hidden = 0, list[Floats]()
    while waiting:
        done.add(window := min(waiting))
        left, top = whole.left + window[1] * side, whole.top - window[0] * side
        part = shapely.box(left, top - side, left + side, top)
        if part.intersection(seen).area > pixel**2:
            grid = Grid(left, top, pixel, _WINDOW, _WINDOW)
            near = [
                scene for scene, cover in zip(scenes, covers, strict=True) if cover.intersects(part)
            ]
            found = combine_water(near, grid, crs, assumed_crs=assumed_crs, bands=bands)
            wet = found.share > 0.5
            outlines += pixel_outlines(wet, grid.transform)
            for notice in map(Notice.of, found.warnings):  # Once for a scene, not for each window.
                warnings.setdefault((notice.code, notice.values.get("scene", notice)), notice)
            banks += int(np.sum(wet & ndimage.binary_dilation(~wet)))
            hidden.append(_hidden_banks(found))
            edge = {-1: slice(_FRINGE), 0: slice(None), 1: slice(-_FRINGE, None)}
            waiting |= {
                (window[0] + d, window[1] + r) for d, r in steps if wet[edge[d], edge[r]].any()
            }
        waiting -= done
    if not outlines:
        raise InputError.coded("no_water", "The scenes show no water around the river's two ends.")
    unseen = _about_hidden(np.vstack(hidden), banks)
    return water_of_pixels(outlines, pixel), (*warnings.values(), *unseen)


def _hidden_banks(found: WaterMap) -> Floats:
    """The wet pixels (n, 2) beside which no scene saw the ground."""
    rows, columns = np.nonzero((found.share > 0.5) & ndimage.binary_dilation(found.hidden))
    grid = found.grid
    return np.c_[grid.left + (columns + 0.5) * grid.pixel, grid.top - (rows + 0.5) * grid.pixel]


def _about_hidden(hidden: Floats, banks: int) -> tuple[Notice, ...]:
    if len(hidden) <= _HIDDEN_BANKS * banks:
        return ()
    x, y = hidden[len(hidden) // 2].tolist()
    message = (
        f"Along {len(hidden) / banks:.0%} of the water's edge, as near ({x:.0f}, {y:.0f}), cloud, "
        "snow or ice hides the ground in every scene. The river may be wider there, and slower."
    )
    return (Notice("banks_hidden", message, place=(x, y)),)
