"""Cells of any shape as triangles, with none of their nodes left out."""

from collections.abc import Iterable

import numpy as np

from hkgis.arrays import Floats, Ints

_THIN = 0.02  # Height divided by base. Such a thin triangle is cut off only if there is no other.
_BATCH = 100_000  # Cells, to bound the memory.
# By the number of nodes, which go round the cell from a corner. A ninth is in the middle.
_PARTS = {
    6: ((0, 1, 5), (2, 3, 1), (4, 5, 3), (1, 3, 5)),
    8: ((0, 1, 7), (2, 3, 1), (4, 5, 3), (6, 7, 5), (1, 3, 5, 7)),
    9: ((0, 1, 8, 7), (2, 3, 8, 1), (4, 5, 8, 3), (6, 7, 8, 5)),
}
_CORNERS_FIRST = {6: [0, 3, 1, 4, 2, 5], 8: [0, 4, 1, 5, 2, 6, 3, 7]}
_CORNERS_FIRST[9] = [*_CORNERS_FIRST[8], 8]


def padded(blocks: Iterable[Ints]) -> Ints:
    """Blocks of cells as one table, in which −1 fills the rows of those with fewer corners."""
    blocks = [np.empty((0, 3), np.int64), *(block for block in blocks if len(block))]
    most = max(block.shape[1] for block in blocks)
    wide = (np.pad(b, ((0, 0), (0, most - b.shape[1])), constant_values=-1) for b in blocks)
    return np.vstack([*wide]).astype(np.int64)


def linear_parts(cells: Ints, *, corners_first: bool = False) -> Ints:
    """Quadratic elements, of six, eight or nine nodes, as plain cells between those nodes."""
    count = cells.shape[1]
    ring = cells[:, _CORNERS_FIRST[count]] if corners_first else cells
    # An element whose middle nodes are one dummy node has only its corners.
    whole = np.diff(np.sort(ring, axis=1), axis=1).all(axis=1)
    return padded([*(ring[whole][:, part] for part in _PARTS[count]), ring[~whole, :8:2]])


def without_repeats(cells: Ints) -> Ints:
    """Some programs fill a row with its last node, or close it with its first."""
    later = cells[:, 1:]
    unused = np.c_[
        cells[:, :1] < 0, (later < 0) | (later == cells[:, :-1]) | (later == cells[:, :1])
    ]
    order = np.argsort(unused, axis=1, kind="stable")
    return np.take_along_axis(np.where(unused, -1, cells), order, axis=1)


def split_cells(nodes: Floats, cells: Ints) -> Ints:
    """Triangles that cover the `padded` cells, and turn the same way as they do."""
    cells = without_repeats(cells)
    counts = (cells >= 0).sum(axis=1)
    parts: list[Ints] = [np.empty((0, 3), np.int64)]
    for count in np.unique(counts[counts > 2]):
        alike = cells[counts == count, :count]
        parts += [_ears(nodes, part) for part in np.array_split(alike, 1 + len(alike) // _BATCH)]
    return np.vstack(parts)


def _ears(nodes: Floats, rings: Ints) -> Ints:
    """Cuts off corner after corner, each along the shortest diagonal that lies inside."""
    triangles, rows = [], np.arange(len(rings))[:, None]
    while (count := rings.shape[1]) > 3:
        xy = nodes[rings] - nodes[rings[:, :1]]
        turning = np.sign(_cross(xy, np.roll(xy, -1, axis=1)).sum(axis=1, keepdims=True))
        start, tip, end, *others = (np.roll(xy, -step, axis=1) for step in range(count))
        squared = ((end - start) ** 2).sum(axis=2) + 1e-300
        clear = turning * _cross(tip - start, end - start) / squared
        for other in others:
            beside = (
                turning * _cross(b - a, other - a) >= 0 for a, b in ((start, tip), (tip, end))
            )
            beyond = turning * _cross(end - start, other - start) / squared
            clear = np.where(np.logical_and(*beside), np.minimum(clear, beyond), clear)
        cost = squared * np.select([clear > _THIN, clear > 0], [1, 1e6], 1e12)
        turned = rings[rows, (cost.argmin(axis=1)[:, None] + np.arange(count)) % count]
        triangles.append(turned[:, :3])
        rings = np.delete(turned, 1, axis=1)
    return np.vstack([*triangles, rings])


def _cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
