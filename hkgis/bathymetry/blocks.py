"""Spatial blocks for cross-validation.

Neighbouring soundings nearly repeat one another, so a random split makes any method look too good
(Roberts and others, 2017). Blocks are sized so that a held-out sounding is at least as far from the
rest as a typical pixel is from the survey.
"""

import numpy as np
from scipy.spatial import cKDTree

from hkgis.arrays import Floats, Ints

_MOST_FOLDS = 8
_FEWEST_BLOCKS = 3


def spatial_folds(sounded: Floats, mapped: Floats, smallest: float) -> Ints:
    """A fold for each sounding, from its coordinates and those of the pixels to be mapped.

    Give one column, the distance along a river, to hold out whole sections of it. `smallest`
    is the least length of a block, in metres.
    """
    some = mapped[:: max(1, len(mapped) // 2000)]
    size = max(4 * float(np.median(cKDTree(sounded).query(some)[0])), smallest)
    size = min(size, float(np.ptp(sounded, axis=0).max()) / _FEWEST_BLOCKS)
    fold = np.zeros(len(sounded), int)
    for number, block in enumerate(_blocks(sounded, np.arange(len(sounded)), size)):
        fold[block] = number % _MOST_FOLDS
    return fold


def _blocks(points: Floats, rows: Ints, size: float) -> list[Ints]:
    """Halve the longer side, at a wide gap near the middle so that lines stay whole."""
    extent = np.ptp(points[rows], axis=0)
    if extent.max() <= size:
        return [rows]
    values = points[rows, extent.argmax()]
    order = np.argsort(values, kind="stable")
    position = (values[order] - values.min()) / extent.max()
    middle = (position[1:] + position[:-1]) / 2
    cut = 1 + int(np.argmax((np.diff(position) + 0.01) * middle * (1 - middle)))
    return _blocks(points, rows[order[:cut]], size) + _blocks(points, rows[order[cut:]], size)


def spread_out(points: Floats, count: int) -> Ints:
    """At most `count` rows, evenly over the area that the points cover."""
    if len(points) <= count:
        return np.arange(len(points))
    shifted = points - points.min(axis=0)
    shuffle = np.random.default_rng(0).permutation(len(points))
    fine, coarse = shifted.max() / len(points) / 4 + 1e-9, shifted.max() + 1e-6
    chosen = shuffle[:1]
    for _ in range(10):
        size = np.sqrt(fine * coarse)
        cells = (shifted[shuffle] // size).astype(np.int64)
        first = np.unique(cells[:, 0] * (cells[:, 1].max() + 1) + cells[:, 1], return_index=True)[1]
        if len(first) > count:
            fine = size
        else:
            coarse, chosen = size, shuffle[first]
    return np.sort(chosen)
