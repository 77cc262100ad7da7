"""Measured points gathered into crossings, and averaged in cells (super-observations).

A boat's thousands of points are no more independent than the cells that the model can tell apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from hkgis.arrays import Floats, Ints
from hkgis.flow import Day, FlowField, Observations
from hkgis.mesh import Mesh
from hkgis.uncertainty.causes import Causes
from hkgis.uncertainty.constants import CORRECTION

_MOST_CELLS = {"speed": 400, "level": 120}
_COARSEST = 20.0


@dataclass(frozen=True, eq=False)
class MeasuredPoints:
    """The measurements of one `quantity`, "speed" or "level", that lie on the mesh.

    `to_points` interpolates nodal values. `day` indexes the flows, and `off_flow` is the log of
    each point's own discharge divided by its day's. `heading` holds unit vectors, if they are
    known.
    """

    quantity: str
    xy: Floats
    values: Floats
    to_points: sparse.csr_array
    day: Ints
    off_flow: Floats
    crossing: Ints
    heading: Floats | None


@dataclass(frozen=True, eq=False)
class CellMeans:
    """Means of points. `weights` (cells, nodes) takes the same means of nodal values, and
    `scatter` is the standard error that the points' own scatter leaves in each.
    """

    quantity: str
    weights: sparse.csr_array
    values: Floats
    scatter: Floats
    day: Ints
    off_flow: Floats
    crossing: Ints


def points_of(
    quantity: str, days: Sequence[Day], fields: Sequence[FlowField], mesh: Mesh, causes: Causes
) -> MeasuredPoints | None:
    parts = [
        np.column_stack([table, np.full(len(table), number)])
        for number, (day, field) in enumerate(zip(days, fields, strict=True))
        if (table := _table(quantity, day.observations, field.discharge)) is not None
    ]
    if not parts:
        return None
    table = np.vstack(parts)
    matrix = mesh.interpolator(table[:, :2])
    usable = np.flatnonzero((np.diff(matrix.indptr) > 0) & np.isfinite(table[:, 2]))
    if not len(usable):
        return None
    x, y, values, east, north, off_flow, transect, day = table[usable].T
    matrix, heading = matrix[usable], np.c_[east, north] / np.maximum(values, 1e-9)[:, None]
    crossing = _crossings(matrix @ causes.coordinates[:, 0] / causes.width, transect)
    known = heading if np.isfinite(heading).all() else None
    return MeasuredPoints(
        quantity, np.c_[x, y], values, matrix, day.astype(int), off_flow, crossing, known
    )


def _table(quantity: str, seen: Observations, discharge: float) -> Floats | None:
    """Columns: x, y, value, east, north, the log of the discharge over `discharge`, transect."""
    vectors, transect = None, None
    if quantity == "level":
        xy, values, flows = seen.level_xy, seen.levels, seen.level_discharge
    else:
        xy, values, flows = seen.velocity_xy, seen.observed_speeds, seen.velocity_discharge
        vectors, transect = seen.velocities, seen.transect
    if xy is None or values is None:
        return None
    blank = np.full(len(xy), np.nan)
    flows = blank if flows is None else np.where(flows > 0, flows, np.nan)
    vectors = np.c_[blank, blank] if vectors is None else vectors
    off_flow = np.nan_to_num(np.log(flows / discharge))
    return np.column_stack([xy, values, vectors, off_flow, blank if transect is None else transect])


def _crossings(along: Floats, transect: Floats) -> Ints:
    """Numbers the crossings from upstream.

    Passes over one line count as one crossing, or each would seem to confirm the next. Points that
    run along the river are cut into blocks.
    """
    along, known = along.copy(), transect >= 0
    if known.any():
        member = np.unique(transect[known], return_inverse=True)[1]
        middle = np.bincount(member, along[known]) / np.bincount(member)
        strays = (
            np.bincount(
                member, np.abs(along[known] - middle[member]) > CORRECTION.longest_crossing / 2
            )
            > 0
        )
        along[known] = np.where(strays[member], along[known], middle[member])
    order = np.argsort(along, kind="stable")
    crossing, first = np.empty(len(along), int), 0
    for run in np.split(order, np.flatnonzero(np.diff(along[order]) > CORRECTION.crossing_gap) + 1):
        length = np.ptp(along[run]) + 1e-9
        blocks = round(length) if length > CORRECTION.longest_crossing else 1
        crossing[run] = first + ((along[run] - along[run[0]]) / length * blocks).astype(int)
        first += blocks
    return np.unique(crossing, return_inverse=True)[1]


def cells_of(
    points: MeasuredPoints, fields: Sequence[FlowField], causes: Causes
) -> CellMeans | None:
    """Speeds where the model is dry are left out: no small change would wet them."""
    depths = points.to_points @ np.column_stack([field.depth for field in fields])
    wet = depths[np.arange(len(depths)), points.day] > 0
    used = np.flatnonzero(wet | (points.quantity == "level"))
    if not len(used):
        return None
    matrix, values = points.to_points[used], points.values[used]
    place = matrix @ causes.coordinates / causes.width / CORRECTION.cell
    apart = np.c_[points.day[used], points.crossing[used], causes.branch[matrix.indices[::3]]]
    coarser = 1.0
    while True:
        keys = np.c_[apart, np.floor((place - place.min(axis=0)) / coarser).astype(int)]
        flat = np.ravel_multi_index(tuple(keys.T), tuple(keys.max(axis=0) + 1))
        _, first, cell, count = np.unique(flat, True, True, True)
        if len(first) <= _MOST_CELLS[points.quantity] or coarser > _COARSEST:
            break
        coarser *= 1.25
    mean = sparse.csr_array((1 / count[cell], (cell, np.arange(len(cell)))))
    if points.heading is not None:
        # Noise adds to the length of a vector, but not to its part along the cell's mean.
        vectors = points.heading[used] * values[:, None]
        usual = mean @ vectors
        usual /= np.maximum(np.hypot(*usual.T), 1e-9)[:, None]
        values = (vectors * usual[cell]).sum(axis=1)
    means = mean @ values
    # By the median, since the steep change of speed beside a bank or an eddy is not noise.
    shared = count[cell] > 1
    misses = np.abs(values - means[cell])[shared] / np.sqrt(1 - 1 / count[cell][shared])
    deviation = np.median(misses) / ndtri(0.75) if shared.any() else 0.0
    return CellMeans(
        points.quantity,
        sparse.csr_array(mean @ matrix),
        means,
        deviation / np.sqrt(count),
        points.day[used][first],
        mean @ points.off_flow[used],
        points.crossing[used][first],
    )
