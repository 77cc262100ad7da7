"""The states that a river passes through in a year, each as a blend of solved flows."""

import heapq
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hkgis.arrays import Floats, Ints, Times


@dataclass(frozen=True, eq=False)
class Conditions:
    """The states that a river passes through in a year, each as a blend of solved flows.

    There are k states and F solved flows. `weight` (k,) is each state's share of a year, and
    `monthly_weight` (12, k) splits it by month; that is None where the record does not show the
    seasons. `times` and `hours` are there where the states are a time series. `daily_weight` (365,
    k) splits the weight by the day of the year, where the record has both seasons and dates; a day
    with no value has none.

    `blend` (k, F) gives speeds as `blend @ speeds`. Its rows are non-negative and sum to 1, with
    two exceptions. Below the smallest solved flow a row sums to the discharge's share of that flow,
    so that the speed falls linearly to zero. At zero or reversed flow a row is all zero.

    `depth_blend` gives depths and levels, which do not fall to zero: its rows always sum to 1.
    """

    discharge_m3s: Floats
    weight: Floats
    monthly_weight: Floats | None
    blend: Floats
    times: Times | None = None
    hours: Floats | None = None
    daily_weight: sparse.csr_array | None = None

    @property
    def depth_blend(self) -> Floats:
        totals = self.blend.sum(axis=1, keepdims=True)
        blend = self.blend / np.where(totals > 0, totals, 1)
        blend[totals[:, 0] == 0, 0] = 1
        return blend


def group_alike(points: Floats, weight: Floats, count: int) -> Ints:
    """A group from 0 up for each of some distinct points (n, d), in at most `count` groups.

    The group with the most weight times spread is halved, along its widest axis, until there
    are enough. The spread counts and not its square, since a turbine's cut-in makes the error
    of a group first-order in its width.
    """
    if len(points) <= count:
        return np.arange(len(points))

    def entry(members: Ints) -> tuple[float, int, Ints, Ints]:
        shares = weight[members]
        offsets = points[members] - np.average(points[members], axis=0, weights=shares)
        spread = np.sqrt(np.average(offsets**2, axis=0, weights=shares))
        upper = offsets[:, spread.argmax()] > 0
        priority = shares.sum() * spread.max() if 0 < upper.sum() < len(members) else 0.0
        return -priority, int(members[0]), members[~upper], members[upper]

    heap = [entry(np.arange(len(points)))]
    while len(heap) < count and heap[0][0] < 0:
        for half in heapq.heappop(heap)[2:]:
            heapq.heappush(heap, entry(half))
    group = np.empty(len(points), int)
    for index, (_, _, lower, upper) in enumerate(sorted(heap, key=lambda item: item[1])):
        group[lower] = group[upper] = index
    return group
