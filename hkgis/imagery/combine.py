"""One water mask from several scenes and dates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pyproj import CRS
from scipy import ndimage

from hkgis.arrays import Bools, Floats
from hkgis.crs import working_crs
from hkgis.errors import InputError
from hkgis.geofiles.boxes import warped
from hkgis.grid import Grid
from hkgis.imagery.image import Image
from hkgis.imagery.products import bands_of, guess_bands, open_product
from hkgis.imagery.products.product import BandChoice
from hkgis.imagery.rasters import open_raster, shown
from hkgis.imagery.read import read_product
from hkgis.imagery.water.banks import AROUND, body_sizes
from hkgis.imagery.water.bridges import find_bridges
from hkgis.imagery.water.surface import (
    SMALLEST_RIVER,
    SceneWater,
    surface_or_land,
    voted_fraction,
)
from hkgis.imagery.window import OffScene, convert_bounds, placed_crs
from hkgis.notices import Notice

# These warn of a scene's band ratios and its fine detail, which banks do not need.
_NOT_OF_BANKS = ("image_offset_left_in", "image_level_1", "image_coarsened")


@dataclass(frozen=True, eq=False)
class WaterMap:
    """A map of water. `share` is the part of each pixel that is water; NaN where no scene saw it.

    `hidden` are those of the unseen pixels that lie under cloud, snow or ice.
    """

    grid: Grid
    share: Floats
    warnings: tuple[str, ...] = ()
    hidden: Bools | None = None


def combine_water(
    scenes: Iterable[Path | str | Image],
    grid: Grid,
    crs: CRS,
    *,
    assumed_crs: CRS | None = None,
    bands: BandChoice | None = None,
) -> WaterMap:
    """All the water on `grid`, by the vote of the scenes that see each pixel. `grid` is in `crs`.

    scenes: images, or anything that `read_image` takes, in any CRS. Each is read in its turn, and
        only over `grid`, so a long river can be mapped window by window. Some may miss the grid.
    assumed_crs: the CRS of files that state none.
    bands: band names to band numbers (from 1), for each scene that is a single raster.

    Cloud, snow, ice and gaps have no vote. Bridges count as water.
    """
    notes: list[str] = []
    covered = np.zeros(grid.shape, bool)

    def surfaces() -> Iterator[SceneWater]:
        for scene in scenes:
            image = (
                scene
                if isinstance(scene, Image)
                else _read_for_banks(scene, crs, assumed_crs, grid, bands_of(scene, bands))
            )
            if image is not None:
                surface = surface_or_land(image)
                found = surface.warnings
                notes.extend(image.warnings)
                notes.extend(found if isinstance(scene, Image) else _named(found, scene))
                own = surface.scene
                systems = None if own.crs == crs else (own.crs, crs)
                cloud = warped(surface.cloud.astype(np.float32), own.grid.transform, grid, systems)
                covered[cloud > 0] = True
                yield surface

    share = voted_fraction(surfaces(), grid, crs)
    wet = body_sizes(share > 0.5) >= SMALLEST_RIVER
    if wet.any():
        bridges = find_bridges(wet, np.nan_to_num(share), grid.pixel)
        share[bridges | ndimage.binary_erosion(wet | bridges, AROUND)] = 1
    return WaterMap(grid, share, tuple(dict.fromkeys(notes)), covered & np.isnan(share))


def read_other_date(
    path: Path | str, image: Image, assumed_crs: CRS | None, bands: BandChoice | None
) -> Image:
    """Another scene of the ground of `image`, whose `bands` it shares unless it names its own."""
    numbers = bands if bands and all(isinstance(band, int) for band in bands.values()) else None
    is_named = not guess_bands(path) and not any(
        Notice.of(warning).code == "image_bands_assumed" for warning in open_product(path).warnings
    )
    numbers = None if is_named else bands_of(path, numbers)
    other = _read_for_banks(path, image.crs, assumed_crs, image.grid, numbers)
    if other is None:
        raise InputError(f"{shown(str(path))} is given as another date, but misses the reach.")
    return other


def _read_for_banks(
    path: Path | str, crs: CRS, assumed_crs: CRS | None, grid: Grid, bands: BandChoice | None
) -> Image | None:
    """A scene over `grid`, with pixels averaged up to its size; None if it misses the grid."""
    guessed = None if bands else guess_bands(path)
    product, bounds, finest = open_product(path, bands or guessed), grid.bounds, grid.pixel
    with open_raster(product.reference.location) as dataset:
        own = placed_crs(dataset) or assumed_crs or crs
    # Banks are sharpest on the scene's own pixels, so only the water found is resampled.
    if own != crs and not (own.is_engineering or crs.is_engineering):
        there = convert_bounds(bounds, crs, own)
        if working_crs(own, there[:2]) == own:
            crs, bounds = own, there
    try:
        image = read_product(product, crs, assumed_crs=assumed_crs, bounds=bounds, finest=finest)
    except OffScene:
        return None
    notes = _named((w for w in image.warnings if Notice.of(w).code not in _NOT_OF_BANKS), path)
    if guessed:
        order = ", ".join(f"{number} as {name}" for name, number in guessed.items())
        message = f"{shown(str(path))} does not name its bands, so they were taken {order}."
        notes += (Notice("scene_bands_guessed", message),)
    return replace(image, warnings=notes)


def _named(warnings: Iterable[str], path: Path | str) -> tuple[Notice, ...]:
    """Among several scenes, a warning must say which it is about."""
    name = Path(shown(str(path))).name
    return tuple(
        Notice(
            n.code, n if name in n else f"{name}: {n}", n.severity, n.place, scene=name, **n.values
        )
        for n in map(Notice.of, warnings)
    )
