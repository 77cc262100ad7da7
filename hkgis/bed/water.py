"""The water of the reach, from an image or a drawn outline."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats
from hkgis.bathymetry import WaterPixels, region
from hkgis.bed.grids import map_grid
from hkgis.errors import InputError
from hkgis.grid import Bounds, Grid, Picture, block_means
from hkgis.imagery import Image, find_water
from hkgis.notices import Notice
from hkgis.reach import Channel, Reach, channel_of, cut_reach, with_structures

_WHOLE_IMAGE = 15_000.0  # m, corner to corner. With no lines, a smaller image is read whole.
_PREVIEW_PIXELS = 1200


@dataclass(frozen=True, eq=False)
class ReachWater:
    """The water of a reach, between the `lines` of its inlets and then its outlets.

    `clear` marks the pixels of the `image` that are all water.
    """

    reach: Reach
    lines: tuple[LineString, ...]
    image: Image | None = None
    clear: Bools | None = None
    warnings: tuple[str, ...] = ()

    @property
    def has_ends(self) -> bool:
        return bool(self.reach.inlets and self.reach.outlets)

    @cached_property
    def channel(self) -> Channel:
        """Its `reach` has open ends guessed from the image's edges where none are drawn."""
        return channel_of(_with_guessed_ends(self.reach))

    def grid(self, with_banks: bool) -> Grid:
        """The grid that depth is mapped on."""
        source = self.image.grid if self.image else None
        return map_grid(_with_guessed_ends(self.reach), source, with_banks)

    def pixels(self, onto: Grid) -> WaterPixels | None:
        """The clear water's bands, averaged if the pixels of `onto` are larger."""
        image, clear = self.image, self.clear
        if image is None or clear is None or not clear.any():
            return None
        grid, factor = image.grid, max(1, round(onto.pixel / image.grid.pixel))
        rows, columns = (np.flatnonzero(clear.any(axis=axis)) for axis in (1, 0))
        window = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
        clear = block_means(clear[window], factor) > 0.99
        bands = {name: block_means(band[window], factor) for name, band in image.bands.items()}
        left, top = grid.left + columns[0] * grid.pixel, grid.top - rows[0] * grid.pixel
        coarse = Grid(float(left), float(top), grid.pixel * factor, *clear.shape)
        return WaterPixels(coarse, bands, clear, image.is_reflectance) if clear.any() else None


def find_reach(
    inlets: Sequence[LineString] = (),
    outlets: Sequence[LineString] = (),
    *,
    image: Image | None = None,
    outline: BaseGeometry | None = None,
    sounded: Floats | None = None,
    other_dates: Sequence[Image] = (),
) -> ReachWater:
    """The water between lines drawn from bank to bank, taken from `outline`, or else from `image`.

    If there are no lines, the points `sounded` (m) show which water of the image is meant. Images
    of `other_dates` help to decide where the banks are. All geometry is in the same projected CRS.
    """
    lines = (*inlets, *outlets)
    if image is None:
        if outline is None:
            raise InputError("The water of a reach is found from an image or an outline.")
        return ReachWater(with_structures(cut_reach(outline, inlets, outlets)), lines)
    notes = image.warnings
    if outline is None:
        water = find_water(image, seeds=_seeds(inlets, outlets, sounded), other_dates=other_dates)
        reach = cut_reach(water.polygon, inlets, outlets)
        reach, clear = replace(reach, cropped=_cropped(reach, image)), water.clear
        notes += water.warnings
    else:
        reach = with_structures(cut_reach(outline, inlets, outlets))
        clear = _clear_within(image, reach)
    if reach.cropped and inlets and outlets:
        x, y = max(reach.cropped.geoms, key=lambda part: part.length).centroid.coords[0]
        message = (
            f"Water leaves the image near ({x:.0f}, {y:.0f}), where the model will put a wall. If "
            "a tributary or an arm carries water there, draw an inlet or outlet over it."
        )
        notes += (Notice("water_leaves_image", message, place=(x, y)),)
    return ReachWater(reach, lines, image, clear & image.grid.mask(reach.outline), notes)


def find_reach_in_window(
    read: Callable[[Bounds | None], Image],
    cover: BaseGeometry,
    inlets: Sequence[LineString],
    outlets: Sequence[LineString],
    outline: BaseGeometry | None,
    sounded: Floats | None,
    read_other_dates: Callable[[Image], Sequence[Image]] = lambda _: (),
) -> ReachWater:
    """`find_reach`, reading only the part of an image that it needs. `cover` is its extent."""
    for kind, lines in (("inlet", inlets), ("outlet", outlets)):
        for number, line in enumerate(lines, 1):
            if not line.intersects(cover):
                raise InputError.coded(
                    "line_far_from_water",
                    f"The line of {kind} {number} misses the water: it lies "
                    f"{line.distance(cover):,.0f} m outside the image.",
                )
    if outline is not None:
        image = read(window_round(cut_reach(outline, inlets, outlets).outline, 0.3))
        return find_reach(inlets, outlets, image=image, outline=outline)
    seeds = _seeds(inlets, outlets, sounded)
    small = shapely.minimum_bounding_radius(cover) < _WHOLE_IMAGE / 2
    whole = not seeds or (small and not (inlets and outlets))
    marks = cover if whole else shapely.GeometryCollection(seeds)

    def within(widening: float) -> ReachWater:
        image = read(None if whole else window_round(marks, widening))
        others = read_other_dates(image)
        return find_reach(inlets, outlets, image=image, sounded=sounded, other_dates=others)

    can_widen = bool(inlets) and not shapely.box(*window_round(marks)).covers(cover)
    try:
        found = within(1.0)
    except InputError:
        if not can_widen:
            raise
        return within(3.0)
    # A meander comes back into a wider window; a tributary never does.
    if can_widen and found.reach.cropped and not (wider := within(2.5)).reach.cropped:
        return wider
    return found


def window_round(marks: BaseGeometry, widening: float = 1.0) -> Bounds:
    """Bounds with room for the river to wander between `marks`."""
    left, bottom, right, top = marks.bounds
    margin = widening * max(0.35 * math.hypot(right - left, top - bottom), 200.0)
    return left - margin, bottom - margin, right + margin, top + margin


def _seeds(
    inlets: Sequence[LineString], outlets: Sequence[LineString], sounded: Floats | None
) -> list[BaseGeometry]:
    if (inlets and outlets) or sounded is None:
        return [*inlets, *outlets]
    return [*inlets, *outlets, shapely.multipoints(sounded[:: max(1, len(sounded) // 2000)])]


def _clear_within(image: Image, reach: Reach) -> Bools:
    """An outline is often drawn because the mask failed, so the mask may only remove pixels from
    it.
    """
    inner = image.grid.mask(reach.outline.buffer(-image.grid.pixel)) & image.valid & ~image.cloud
    try:
        clear = inner & find_water(image, seeds=[reach.outline]).clear
    except InputError:
        return inner
    return clear if clear.sum() > 0.5 * inner.sum() else inner


def _cropped(reach: Reach, image: Image) -> BaseGeometry | None:
    """The part of the outline that is the image's edge, and not a bank."""
    shown = shapely.box(*image.grid.bounds)
    if not (valid := image.valid).all():
        shown = region(image.grid, valid - 0.5)
    edge = reach.outline.exterior.difference(shown.buffer(-0.6 * image.grid.pixel))
    edge = edge.difference(shapely.union_all([*reach.inlets, *reach.outlets]).buffer(0.01))
    parts = shapely.get_parts(shapely.line_merge(edge))
    parts = parts[shapely.length(parts) > 2 * image.grid.pixel]
    return shapely.multilinestrings(parts) if len(parts) else None


def _with_guessed_ends(reach: Reach) -> Reach:
    """Guesses the open ends of a river that crosses the image. A bay gets none."""
    ends = [*reach.inlets, *reach.outlets, *shapely.get_parts(reach.cropped)]
    open_length = sum(end.length for end in ends)
    is_river = len(ends) > 1 and open_length < 0.3 * reach.outline.exterior.length
    if (reach.inlets and reach.outlets) or not is_river:
        return reach
    first = max(ends, key=lambda end: end.length)
    return Reach(reach.outline, (first,), tuple(end for end in ends if end is not first))


def preview_of(image: Image) -> Picture:
    factor = math.ceil(max(image.grid.shape) / _PREVIEW_PIXELS)
    names = [n if n in image.bands else next(iter(image.bands)) for n in ("red", "green", "blue")]
    rgb = np.dstack([block_means(image.bands[name], factor) for name in names])
    dark, bright = np.nanpercentile(rgb, [0.5, 98])
    shade = np.clip((rgb - 0.7 * dark) / max(bright - 0.7 * dark, 1e-9), 0, 1) ** 0.7
    colours = np.round(255 * np.nan_to_num(shade, nan=1.0)).astype(np.uint8)
    opaque = np.where(colours.any(axis=2), 255, 0).astype(np.uint8)
    return Picture(image.grid.coarsened(factor), np.dstack([colours, opaque]))
