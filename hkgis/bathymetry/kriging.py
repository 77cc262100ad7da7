"""Kriging of any number of soundings, a tile of pixels at a time.

Each tile takes every sounding close to it and ever sparser ones further off. If it took only the
nearest few, they would all lie on one survey line, and the map would have a step half way to the
next line.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial import cKDTree
from scipy.special import log_ndtr, ndtri_exp

from hkgis.arrays import Floats, Ints
from hkgis.bathymetry.blocks import spread_out
from hkgis.bathymetry.model import Model
from hkgis.bathymetry.places import Places

_ALL_AT_ONCE = 320  # Soundings; with more, each tile picks its own.
_COARSEST = 120
_PER_LEVEL = 40
_CLOSEST = 6
_MOST_CLOSE = 260
_TILE = 256  # Pixels.


def krige(model: Model, sounded: Places, depth: Floats, wanted: Places) -> Floats:
    """Depth and its standard error, (2, n), at `wanted`, in metres."""
    known, targets = model.terms(sounded), model.terms(wanted)
    residual = depth - model.mean(sounded)
    mean, variance = model.mean(wanted).copy(), model.variance(targets) + model.noise(targets)
    stretch = np.array([1.0, np.sqrt(model.along / model.across)])
    last = None
    for tile, rows in _neighbourhoods(sounded.coordinates * stretch, wanted.coordinates * stretch):
        if rows is not last:
            lower, last = model.factor(known[rows]), rows
            white = solve_triangular(lower, residual[rows], lower=True, check_finite=False)
        cross = model.covariance(targets[tile], known[rows]).T
        weights = solve_triangular(lower, cross, lower=True, check_finite=False, overwrite_b=True)
        mean[tile] += white @ weights
        variance[tile] -= np.einsum("ij,ij->j", weights, weights)
    sigma = np.sqrt(np.maximum(variance, model.noise(targets)))
    return np.array([_given_wet(mean, sigma), sigma])


def _given_wet(mean: Floats, sigma: Floats) -> Floats:
    """The median of the normal distribution truncated at zero, since the place is known
    to be wet.
    """
    return np.maximum(mean - sigma * ndtri_exp(log_ndtr(mean / sigma) - np.log(2)), 0)


def _neighbourhoods(sounded: Floats, wanted: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Rows of `wanted`, and the rows of `sounded` that inform them."""
    levels = [np.arange(len(sounded))]
    if len(sounded) <= _ALL_AT_ONCE:
        yield from ((tile, levels[0]) for tile in _tiles(wanted, np.arange(len(wanted))))
        return
    while len(levels[-1]) > _COARSEST:
        count = max(_COARSEST, len(levels[-1]) // 5)
        levels.append(levels[-1][spread_out(sounded[levels[-1]], count)])
    trees = [cKDTree(sounded[level]) for level in levels[:-1]]
    for tile in _tiles(wanted, np.arange(len(wanted))):
        nearest = trees[0].query(wanted[tile], k=_CLOSEST)[1].T.ravel()
        # Every pixel's nearest sounding comes before any pixel's second nearest.
        close = nearest[np.sort(np.unique(nearest, return_index=True)[1])][:_MOST_CLOSE]
        centre = wanted[tile].mean(axis=0)
        further = [
            level[tree.query(centre, k=min(_PER_LEVEL, len(level)))[1]]
            for level, tree in zip(levels, trees, strict=False)
        ]
        yield tile, np.unique(np.concatenate([close, *further, levels[-1]]))


def _tiles(points: Floats, rows: Ints) -> list[Ints]:
    if len(rows) <= _TILE:
        return [rows]
    values = points[rows, np.ptp(points[rows], axis=0).argmax()]
    order, half = np.argpartition(values, len(rows) // 2), len(rows) // 2
    return _tiles(points, rows[order[:half]]) + _tiles(points, rows[order[half:]])
