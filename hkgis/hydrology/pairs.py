"""Pairs of discharge and outlet level that surround the observed ones, and blending among them.

Each solved discharge has a column of levels. The columns' ends trace a band around the observed
pairs, so no solve is spent on a flood at the lowest level unless the river has done that.
"""

import math

import numpy as np
from scipy import sparse

from hkgis.arrays import Floats, Ints

# Speed is proportional to 1 / depth, so blending across a tenth of the depth gives an error of 0.5
# % in power. The depth is not known yet; turbines need about this much at the lowest level.
NOMINAL_DEPTH = 3.0  # m
_ONE_LEVEL = 0.03  # m: a band narrower than this needs no second level


def between(flows: Floats, discharge: Floats) -> tuple[Ints, Ints, Floats]:
    """The solved discharges below and above each one, and how far it is towards the upper."""
    position = np.interp(discharge, flows, np.arange(len(flows)))
    lower = np.minimum(position.astype(int), max(len(flows) - 2, 0))
    return lower, np.minimum(lower + 1, len(flows) - 1), position - lower


def usual_levels(flows: Floats, discharge: Floats, level: Floats) -> Floats:
    """The level at each of `flows`: a broken line fitted to the observed pairs."""
    lower, upper, along = between(flows, discharge)
    rows = np.tile(np.arange(len(level)), 2)
    hats = sparse.csr_array(
        (np.r_[1 - along, along], (rows, np.r_[lower, upper])), shape=(len(level), len(flows))
    )
    # Light smoothing between neighbours fixes the level at discharges that have few observations.
    steps = np.diff(np.eye(len(flows)), axis=0)
    normal = (hats.T @ hats).toarray() + 0.01 * steps.T @ steps
    return np.clip(np.linalg.solve(normal, hats.T @ level), level.min(), level.max())


def level_columns(flows: Floats, discharge: Floats, level: Floats, count: int) -> list[Floats]:
    """Ascending levels for each of `flows`; a larger `count` of flows makes them closer."""
    usual = usual_levels(flows, discharge, level)
    lows = _lower_edge(flows, usual, discharge, level)
    highs = -_lower_edge(flows, -usual, discharge, -level)
    bed = level.min() - NOMINAL_DEPTH
    columns = []
    for low, high in zip(lows, highs, strict=True):
        steps = math.ceil(math.log((high - bed) / (low - bed)) * count / 1.5)
        if high - low < _ONE_LEVEL:
            columns.append(np.array([(low + high) / 2]))
        else:
            columns.append(
                bed + np.geomspace(low - bed, high - bed, min(steps, 2 * count // 3) + 1)
            )
    return columns


def _lower_edge(flows: Floats, usual: Floats, discharge: Floats, level: Floats) -> Floats:
    """A broken line under all the observed pairs, and nowhere under the lowest level."""
    lower, upper, along = between(flows, discharge)
    edge = usual
    for _ in range(30):
        excess = (1 - along) * edge[lower] + along * edge[upper] - level
        if excess.max() < 1e-6:
            break
        drop = np.zeros(len(flows))
        free = edge > level.min()
        shares = np.array([(1 - along) * free[lower], along * free[upper]])
        shares /= np.maximum((shares**2).sum(axis=0), 1e-12)
        np.maximum.at(drop, lower, excess * shares[0])
        np.maximum.at(drop, upper, excess * shares[1])
        edge = np.maximum(edge - drop, level.min())
    return edge


def blend_matrix(
    flows: Floats, flow_levels: Floats | None, discharge: Floats, level: Floats | None
) -> sparse.csr_array:
    """Weights (k, F) that reproduce each sample's discharge, and its level where there are any."""
    columns, starts = np.unique(flows, return_index=True)
    lower, upper, along = between(columns, discharge)
    scale = np.clip(discharge / columns[0], 0, 1)
    parts = [(lower, scale * (1 - along)), (upper, scale * along)]
    if flow_levels is not None and level is not None:
        ends = np.r_[starts[1:], len(flows)] - 1
        bottom, top = (
            (1 - along) * flow_levels[edge[lower]] + along * flow_levels[edge[upper]]
            for edge in (starts, ends)
        )
        height = np.clip((level - bottom) / np.maximum(top - bottom, 1e-9), 0, 1)
        parts = [
            (index, share * part)
            for column, share in parts
            for index, part in _within_column(flow_levels, starts, column, height)
        ]
    indices, shares = (np.column_stack(side) for side in zip(*parts, strict=True))
    pointers = np.arange(len(discharge) + 1) * len(parts)
    return sparse.csr_array(
        (shares.ravel(), indices.ravel(), pointers), shape=(len(discharge), len(flows))
    )


def _within_column(
    flow_levels: Floats, starts: Ints, column: Ints, height: Floats
) -> list[tuple[Ints, Floats]]:
    """The two flows around each `height` (0 to 1) up its column, with their weights."""
    lower, upper = np.empty((2, len(column)), int)
    along = np.empty(len(column))
    for index, levels in enumerate(np.split(flow_levels, starts[1:])):
        here = column == index
        below, above, along[here] = between(levels, levels[0] + height[here] * np.ptp(levels))
        lower[here], upper[here] = starts[index] + below, starts[index] + above
    return [(lower, 1 - along), (upper, along)]
