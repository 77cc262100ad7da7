"""Lines across the river near the places where it leaves the image."""

import math

import numpy as np
import shapely
from scipy import ndimage
from shapely import LineString, Polygon

from hkgis.arrays import Bools, Floats
from hkgis.imagery.image import Image
from hkgis.imagery.water.surface import surface_of
from hkgis.imagery.window import FINEST_NEEDED

_MINOR = 0.25  # an opening narrower than this share of the widest is a creek, and stays closed


def crossings(river: Polygon, image: Image) -> list[LineString]:
    """One line from land to land for each end of the river, the widest first.

    There are none in open water, or where the image shows too little of the banks.
    """
    pixel, ring = image.grid.pixel, river.exterior
    rim, is_open = _rim(river, image)
    if is_open.mean() > 0.75:
        return []
    width = 2 * river.area / (ring.length * (1 - is_open.mean()))
    banks = _banks(rim, _with_dead_ends(rim, is_open, width))
    lines = []
    for before, after in zip(banks, [*banks[1:], *banks[:1]], strict=True):
        line = _crossing(before.reverse(), after, river, width)
        if line is not None:
            lines.append(line)
        elif math.dist(before.coords[-1], after.coords[0]) > 0.5 * width:
            return []  # leaving this arm out would wall it off
    lines.sort(key=lambda line: -line.length)
    major = [line for line in lines if line.length >= _MINOR * lines[0].length]
    return [_onto_land(line, river, pixel) for line in major] if len(major) > 1 else []


def count_openings(river: Polygon, image: Image) -> int:
    """In how many places the river leaves the image; 0 for open water."""
    _, is_open = _rim(river, image)
    return 0 if is_open.mean() > 0.75 else int((is_open & ~np.roll(is_open, 1)).sum())


def other_channels(river: Bools, image: Image) -> Floats:
    """A point on each channel that crosses the image without meeting the pixels `river`."""
    surface = surface_of(image)
    grid = surface.scene.grid
    labels, _ = ndimage.label(surface.fraction > 0.5)
    edge = ndimage.binary_dilation(~surface.scene.valid, iterations=2, border_value=1)
    least = _MINOR * river.sum() * (image.grid.pixel / grid.pixel) ** 2
    points = []
    for label in np.flatnonzero(np.bincount(labels.ravel())[1:] >= least) + 1:
        body = labels == label
        centres = grid.centres(body)
        is_apart = not river[image.grid.cells(centres)[:2]].any()
        if is_apart and ndimage.label(body & edge)[1] > 1:
            points.append(centres[len(centres) // 2])
    return np.reshape(points, (-1, 2))


def _rim(river: Polygon, image: Image) -> tuple[Floats, Bools]:
    """Points round the river, and which of them lie where the image ends."""
    pixel, ring = image.grid.pixel, river.exterior
    count = int(np.clip(ring.length / pixel, 64, 4000))
    rim = shapely.get_coordinates(ring.interpolate(np.arange(count) / count, normalized=True))
    known = np.pad(image.valid, 1)
    inset = (ndimage.distance_transform_edt(known)[1:-1, 1:-1] - 0.5) * pixel
    return rim, ~(image.grid.sample(inset, rim) > 1.5 * max(pixel, FINEST_NEEDED))


def _with_dead_ends(rim: Floats, is_open: Bools, width: float) -> Bools:
    """Where the river has under two openings (it starts at a dam), its far ends are used."""
    step = np.hypot(*np.diff(rim, axis=0).T).mean()
    # A few pixels of water on the image's edge are a bank that grazes it.
    least = max(1, round(_MINOR * width / step))
    is_open = ndimage.maximum_filter1d(
        ndimage.minimum_filter1d(is_open, least, mode="wrap"), least, mode="wrap"
    )
    for _ in range(2):
        if (is_open & ~np.roll(is_open, 1)).sum() >= 2:
            break
        start = rim[is_open].mean(axis=0) if is_open.any() else rim.mean(axis=0)
        far = np.hypot(*(rim - start).T).argmax()
        half = max(1, round(width / step))
        is_open[np.arange(far - half, far + half + 1) % len(rim)] = True
    return is_open


def _banks(rim: Floats, is_open: Bools) -> list[LineString]:
    """The stretches of the rim between openings, in order round it."""
    order = np.roll(np.arange(len(rim)), -is_open.argmax())
    runs = np.split(order, np.flatnonzero(np.diff(is_open[order])) + 1)
    return [LineString(rim[run]) for run in runs if not is_open[run[0]] and len(run) > 1]


def _crossing(
    one: LineString, other: LineString, river: Polygon, width: float
) -> LineString | None:
    """The first perpendicular crossing between two banks that both start at the same opening."""
    over_island = None
    water = Polygon(river.exterior).buffer(0.05 * width)
    step = min(0.25 * width, 0.05 * one.length, 0.05 * other.length)
    for distance in np.arange(step, 0.45 * one.length, step)[:60]:
        line = shapely.shortest_line(one.interpolate(distance), other)
        landing = other.project(shapely.get_point(line, 1))
        if landing < step or not water.contains(line):
            continue
        if not any(shapely.dwithin(line, island, 0.2 * width) for island in river.interiors):
            return line
        over_island = over_island or line
    return over_island


def _onto_land(line: LineString, river: Polygon, pixel: float) -> LineString:
    """Extend both ends past the banks, which move from one image to the next."""
    ends = shapely.get_coordinates(line)
    outward = (ends - ends[::-1]) / line.length
    for margin in (0.2 * line.length + 2 * pixel, 2 * pixel, pixel):
        longer = LineString(ends + margin * outward)
        if longer.intersection(Polygon(river.exterior)).geom_type == "LineString":
            break
    return longer
