"""Which discharges to solve, so that blending between them costs the least energy error."""

import numpy as np
from scipy import ndimage

from hkgis.arrays import Floats

# At this share of the mean flow, a river whose level follows its discharge (speed ∝ Q^0.4) has
# a quarter of its usual speed and under 2 % of its usual power; below a reservoir, far less.
_FLOOR = 0.03
_SAME = 1e-3  # discharges closer than this share are one


def choose_discharges(discharge: Floats, weight: Floats, design: float, count: int) -> Floats:
    """`count` ascending discharges from the least that matters to the largest, with `design`.

    A record of fewer distinct values gets exactly those, and others between them.
    """
    flowing = discharge > 0
    discharge, weight = discharge[flowing], weight[flowing]
    low = max(discharge.min(), _FLOOR * np.average(discharge, weights=weight))
    high = discharge.max()
    distinct = np.unique(np.r_[np.maximum(discharge, low), design])
    if len(distinct) <= count:
        return _filled(distinct, count)
    grid = np.linspace(np.log(low), np.log(high) + 1e-9, 201)
    rank = _ranks(grid, np.log(np.maximum(discharge, low)), weight)
    steps = np.linspace(0, 1, count)
    if low * (1 + _SAME) < design < high * (1 - _SAME):
        at = np.interp(np.log(design), grid, rank)
        below = int(np.clip(round(at * (count - 1)), 1, count - 2))
        steps = np.r_[np.linspace(0, at, below + 1), np.linspace(at, 1, count - below)[1:]]
    flows = np.exp(np.interp(steps, rank, grid))
    flows[[0, -1]] = low, high
    nearest = np.abs(flows - design).argmin()
    if abs(flows[nearest] - design) < 1e-6 * design:
        flows[nearest] = design
    return np.unique(np.r_[flows, design])


def _ranks(grid: Floats, logs: Floats, weight: Floats) -> Floats:
    """A scale from 0 to 1 along `grid` (ln Q) on which the flows are best spaced evenly.

    The error of linear blending grows with the square of the step in ln Q, so the best density of
    flows is the cube root of the energy at stake (de Boor's equidistribution). That is the time
    spent at a discharge divided by the time spent above it, for a turbine that cuts in anywhere but
    in floods.
    """
    time = ndimage.gaussian_filter1d(np.histogram(logs, grid, weights=weight)[0], 6) / weight.sum()
    above = np.cumsum(time[::-1])[::-1]
    at_stake = time / (above + 0.1)
    density = np.cbrt(at_stake + 0.01 * at_stake.mean())
    return np.r_[0, np.cumsum(density)] / density.sum()


def _filled(flows: Floats, count: int) -> Floats:
    while 1 < len(flows) < count:
        ratios = flows[1:] / flows[:-1]
        widest = int(ratios.argmax())
        if ratios[widest] < 1 + _SAME:
            break
        flows = np.insert(flows, widest + 1, flows[widest] * np.sqrt(ratios[widest]))
    return flows
