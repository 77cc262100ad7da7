"""What one scene shows of each pixel, and what several scenes show together."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats
from hkgis.errors import InputError
from hkgis.geofiles.boxes import warped
from hkgis.grid import Grid, block_means
from hkgis.imagery.image import Image
from hkgis.imagery.water import gaps
from hkgis.imagery.water.banks import body_sizes, tinged_by_bank, water_fraction
from hkgis.imagery.water.colour import classify_by_colour
from hkgis.imagery.water.infrared import NoWater, classify_by_infrared, water_index
from hkgis.imagery.window import FINEST_NEEDED

_ENOUGH_PIXELS = 300_000
SMALLEST_RIVER = 12  # pixels
# Votes, where a scene with an infrared band has about 1.
_BY_COLOUR = 0.4
_FOUND_NO_WATER = 1e-3  # it may be frozen or veiled, so any other scene outvotes it
_TIE_BREAK = 0.01


@dataclass(frozen=True)
class SceneWater:
    """One scene's view of the ground.

    fraction: the share of each pixel that is water; 0 where it is not `seen`.
    vote: the weight of that against other scenes.
    blemished: wet pixels that hold a little of something else.
    tinged: wet pixels that hold some light from the bank.
    core: a part known to be the river, where much else looks like water.
    """

    scene: Image
    fraction: Floats
    cloud: Bools
    vote: Floats
    blemished: Bools
    tinged: Bools
    core: Bools | None = None
    warnings: tuple[str, ...] = ()

    @property
    def seen(self) -> Bools:
        return self.scene.valid & ~self.cloud


def surface_of(image: Image, marks: Sequence[BaseGeometry] = ()) -> SceneWater:
    """Raises NoWater if there is none to be seen. `marks` lie on or cross the river."""
    scene = _coarsened(image)
    seen = scene.valid & ~scene.cloud
    if seen.sum() < SMALLEST_RIVER or min(scene.grid.shape) < 4:
        raise NoWater.coded(
            "river_under_cloud",
            "The image shows too little of the reach: it is under cloud, snow or ice, or only a "
            "few pixels across.",
        )
    if {"nir", "swir1"} & set(scene.bands):
        found = classify_by_infrared(scene, seen)
        # Haze, glint and shadow all draw the index toward zero.
        vote = 1 + _TIE_BREAK * np.abs(water_index(scene, seen))
    elif {"red", "green", "blue"} <= set(scene.bands):
        found, vote = classify_by_colour(scene, seen, list(marks)), np.full(seen.shape, _BY_COLOUR)
    else:
        raise InputError.coded(
            "too_few_bands_for_water",
            f"Water cannot be found with only {' and '.join(scene.bands)}.",
        )
    cloud = scene.cloud | gaps.bright_clouds(scene, found.wet, seen)
    fraction = water_fraction(found.wet & ~cloud, found.contrast, seen & ~cloud)
    wet = without_specks(fraction > 0.5)
    blemished = tinged = np.zeros_like(wet)
    if found.core is None:
        blemished = gaps.blemishes(found.contrast[0], wet, seen)
        tinged = tinged_by_bank(found.contrast[0], wet, seen)
    return SceneWater(scene, fraction, cloud, vote, blemished, tinged, found.core, found.warnings)


def surface_or_land(image: Image, marks: Sequence[BaseGeometry] = ()) -> SceneWater:
    """`surface_of`, for one scene among several: one without water counts as land, with a weak
    vote.
    """
    try:
        return surface_of(image, marks)
    except NoWater:
        scene = _coarsened(image)
        none = np.zeros(scene.grid.shape, np.float32)
        return SceneWater(scene, none, scene.cloud, none + _FOUND_NO_WATER, none > 0, none > 0)


def voted_fraction(surfaces: Iterable[SceneWater], grid: Grid, crs: CRS) -> Floats:
    """Each pixel's share of water, by the majority of the scenes that see it; NaN if none does."""
    votes, water = np.zeros((2, 2, *grid.shape), np.float32)  # for dry, and for wet
    for surface in surfaces:
        scene = surface.scene
        fraction, vote = (
            np.where(surface.seen, values, np.nan).astype(np.float32)
            for values in (surface.fraction, surface.vote)
        )
        if (scene.grid, scene.crs) != (grid, crs):
            systems = None if scene.crs == crs else (scene.crs, crs)
            fraction, vote = (
                warped(values, scene.grid.transform, grid, systems) for values in (fraction, vote)
            )
        for side, agrees in enumerate((fraction <= 0.5, fraction > 0.5)):
            votes[side][agrees] += vote[agrees]
            water[side][agrees] += (vote * fraction)[agrees]
    with np.errstate(invalid="ignore"):
        return np.where(votes[1] > votes[0], water[1], water[0]) / votes.max(axis=0)


def without_specks(wet: Bools) -> Bools:
    kept = body_sizes(wet) >= SMALLEST_RIVER
    if not kept.any():
        raise NoWater.coded(
            "river_few_pixels_wide",
            "The image shows only specks of water: the river may be under three pixels wide.",
        )
    return kept


def _coarsened(image: Image) -> Image:
    grid = image.grid
    wanted = math.ceil(math.sqrt(grid.rows * grid.columns / _ENOUGH_PIXELS))
    factor = min(wanted, math.floor(FINEST_NEEDED / grid.pixel))
    if factor <= 1:
        return image
    return replace(
        image,
        grid=grid.coarsened(factor),
        bands={name: block_means(band, factor) for name, band in image.bands.items()},
        cloud=block_means(image.cloud, factor) > 0,
        frozen=None if image.frozen is None else block_means(image.frozen, factor) > 0,
    )
