"""Telling a bridge from a levee, a groyne, a narrow island or the neck of a meander."""

import numpy as np
from scipy import ndimage

from hkgis.arrays import Bools, Floats
from hkgis.imagery.water.banks import AROUND

WIDEST_BRIDGE = 60.0  # m: twin motorway decks with their shadow
_COVERED = 0.7  # the share of the river's width that the strip must cross
_COVERED_IF_WIDE = 0.85
_RUN_ON = 0.3  # how far the water must run on from each side, in river widths


def find_bridges(wet: Bools, fraction: Floats, pixel: float) -> Bools:
    """Thin strips of land that cross the water from bank to bank, with the river on each side.

    `fraction` is each pixel's share of water: a deck narrower than a pixel is only a dim line.
    """
    bridges = np.zeros_like(wet)
    widest = WIDEST_BRIDGE / pixel / 2 + 1
    from_water = ndimage.distance_transform_edt(~wet)
    dim = ndimage.minimum_filter(fraction, 3) < 0.85
    # Thin strips first, before they merge with a narrow island that they cross.
    for radius in np.geomspace(1.5, max(widest, 1.5), 1 + int(np.log2(max(widest, 1)))):
        thin = (ndimage.distance_transform_edt(from_water <= radius) > radius) & ~wet & ~bridges
        labels, _ = ndimage.label(thin, AROUND)
        sizes = np.bincount(labels.ravel())
        water = wet | bridges
        for label, box in enumerate(ndimage.find_objects(labels), 1):
            if sizes[label] < max(3, 2 * radius):
                continue
            strip = labels[box] == label
            cells = np.argwhere(strip) + np.array([box[0].start, box[1].start])
            if _crosses(cells, water, dim):
                bridges[box] |= strip
    return bridges


def _crosses(cells: Floats, wet: Bools, dim: Bools) -> bool:
    centre = cells.mean(axis=0)
    _, axes = np.linalg.eigh(np.cov((cells - centre).T))
    # A wide bridge over a narrow river is longer along the river than across it.
    return any(
        _crosses_along(cells - centre, centre, frame, wet, dim) for frame in (axes.T, axes.T[::-1])
    )


def _crosses_along(offsets: Floats, centre: Floats, frame: Floats, wet: Bools, dim: Bools) -> bool:
    """`frame` holds the unit vectors along the river and along the supposed deck."""
    flow, deck = frame
    half_width, half_length = np.abs(offsets @ frame.T).max(axis=0) + 0.5
    if half_width > 2 * half_length + 1:
        return False
    # A narrow deck may show only in parts. A wide one with water beside it is an island.
    slender = half_width <= max(2, half_length / 6)
    sides = [centre + sign * (half_width + 1.5) * flow for sign in (1, -1)]
    if not all(_at(wet, side[None], outside=False)[0] for side in sides):
        return False
    for side, away in zip(sides, (flow, -flow), strict=True):
        ahead, behind = _run(wet, side, deck), _run(wet, side, -deck)
        width = ahead + behind
        if width < half_length:
            return False
        steps = np.arange(-behind, ahead + 1)[:, None]
        line = centre + steps * deck
        if slender:  # its shadow runs beside it, and shows where the deck does not
            beside = [_at(dim, line + k * half_width * flow, outside=True) for k in (-1, 0, 1)]
            if np.any(beside, axis=0).mean() < _COVERED:
                return False
        elif (~_at(wet, line, outside=False)).mean() < _COVERED_IF_WIDE:
            return False
        if width > 8 * half_length + 4:
            return False
        # Along a levee or a neck, the water opens out at once; below a bridge it keeps its width.
        run = _run(wet, side, away)
        end = side + (run + 1) * away
        leaves_image = ((end < 0) | (end > np.array(wet.shape) - 1)).any()
        if run < _RUN_ON * width and not leaves_image:
            return False
        further = side + 0.5 * min(run, _RUN_ON * width) * away
        if _run(wet, further, deck) + _run(wet, further, -deck) > 1.5 * width + 3:
            return False
    return True


def _run(wet: Bools, start: Floats, direction: Floats) -> int:
    """How many pixels the water runs from `start`, passing over specks such as piers."""
    steps = np.arange(1, sum(wet.shape) + 8)[:, None]
    dry = ~_at(wet, start + steps * direction, outside=False)
    return int(np.argmax(np.convolve(dry, np.ones(5), "valid") == 5))


def _at(values: Bools, positions: Floats, *, outside: bool) -> Bools:
    cells = np.rint(positions).astype(int)
    inside = ((cells >= 0) & (cells < values.shape)).all(axis=1)
    found = np.full(len(cells), outside)
    found[inside] = values[tuple(cells[inside].T)]
    return found
