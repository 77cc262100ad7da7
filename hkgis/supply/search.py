"""The sizes of panels, battery and diesel set that serve a kWh most cheaply, beside one plant.

Panels and battery are found by a pattern search from the best point of a coarse grid. Each trial
gets the smallest diesel set that reaches the reliability, by Newton's method within a bracket.
Panels and battery that the village owns are kept. Its own diesel set is tried beside the smallest.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hkgis.arrays import Floats
from hkgis.economics import Finance
from hkgis.siting.demand import DAYS
from hkgis.supply.costs import yearly_parts
from hkgis.supply.dispatch import BATCH, simulate
from hkgis.supply.equipment import SMALLEST_DIESEL_KW, Sizes, Use
from hkgis.supply.village import Village

# The coarse grid: panels by their yearly yield over the load, batteries in days of load.
_SOLAR = np.array([0, 0.15, 0.35, 0.6, 0.9, 1.25, 1.7, 2.6])
_BATTERY = np.array([0, 0.04, 0.12, 0.28, 0.5, 0.75, 1.05, 1.6])
_NEWTON_STEPS = 4
# A share of the load that may go unmet. Newton's steps would stop just short of the limit.
_AIM = 0.99
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_NEAR_ZERO = 0.15  # On the grid's scales, steps shrink with the size down to about this.


class Found(NamedTuple):
    """`sizes` are of panels (kW), battery (kWh) and diesel set (kW)."""

    cost_per_kwh: float
    sizes: Floats


@dataclass(frozen=True, eq=False)
class SizeSearch:
    """A village beside a plant that costs `river_cost` a year and leaves `net_kw` (years, 8760)."""

    village: Village
    finance: Finance
    net_kw: Floats
    river_cost: float = 0.0

    def judge(self, sizes: Sizes) -> tuple[Floats, Use]:
        """The cost of a kWh served by each supply; infinite where it serves too little."""
        village, load = self.village, self.village.yearly_kwh
        use = simulate(self.net_kw, village.solar_yield, sizes, village.equipment)
        cost = self.river_cost + yearly_parts(sizes, use, village, self.finance).sum(axis=0)
        enough = use.unmet_kwh <= (1 - village.reliability) * load
        return np.where(enough, cost / np.maximum(load - use.unmet_kwh, 1e-12), np.inf), use

    def on_grid(self, *, panels: bool) -> Found:
        if panels:
            points = np.array(np.meshgrid(_SOLAR, _BATTERY)).reshape(2, -1)
        else:
            points = np.array([np.zeros(BATCH), np.linspace(0, _BATTERY[-1] ** 0.5, BATCH) ** 2])
        return self._best(self._owned + points * self._scales, self._largest_diesel / 2)

    def refined(self, start: Floats, reach: float, finest: float, *, panels: bool) -> Found:
        """From the sizes `start`, in steps that shrink from a share `reach` of them to `finest`."""
        best = Found(np.inf, start)
        for turn in range(40):
            spiral = np.arange(BATCH)
            radius, angle = np.sqrt(spiral / BATCH), (spiral + turn * BATCH) * _GOLDEN_ANGLE
            steps = reach * radius * np.array([panels * np.cos(angle), np.sin(angle)])
            centre = best.sizes[:2, None]
            span = centre + _NEAR_ZERO * self._scales
            found = self._best(np.maximum(centre + steps * span, self._owned), best.sizes[2])
            moved = np.linalg.norm((found.sizes[:2, None] - centre) / np.maximum(span, 1e-12))
            gained = found.cost_per_kwh < best.cost_per_kwh * (1 - 1e-3)
            best = min(best, found, key=cost_of)
            if not (turn and gained and moved > 0.7 * reach):
                reach /= 2
            if reach < finest:
                break
        return best

    def with_best_diesel(self, sizes: Floats) -> Found:
        """The same panels and battery with any diesel set: one that serves more may pay."""
        best, low, high = Found(np.inf, sizes), self._smallest_diesel, self._largest_diesel
        owned = self.village.existing.diesel_kw
        for _ in range(2):
            diesel = np.append(np.linspace(low, high, BATCH - 3), [0, sizes[2], owned])
            trials = Sizes(np.full(BATCH, sizes[0]), np.full(BATCH, sizes[1]), diesel)
            best = min(best, _cheapest(self.judge(trials)[0], trials), key=cost_of)
            step = (high - low) / (BATCH - 4)
            low, high = (max(best.sizes[2] + way * step, self._smallest_diesel) for way in (-1, 1))
        return best

    def _best(self, points: Floats, diesel_kw: float) -> Found:
        """The cheapest of these panels and batteries (2, n), starting from this diesel set."""
        count, smallest = points.shape[1], self._smallest_diesel
        allowed = _AIM * (1 - self.village.reliability) * self.village.yearly_kwh
        too_small, enough = np.full(count, -1.0), np.full(count, self._largest_diesel)
        diesel = np.full(count, min(diesel_kw, self._largest_diesel))
        best = Found(np.inf, np.append(points[:, 0], self._largest_diesel))
        for step in range(1, _NEWTON_STEPS + 2):
            sizes = Sizes(points[0], points[1], diesel)
            cost, use = self.judge(sizes)
            best = min(best, _cheapest(cost, sizes), key=cost_of)
            if step >= _NEWTON_STEPS and np.isfinite(best.cost_per_kwh):
                break
            too_small = np.where(np.isfinite(cost), too_small, diesel)
            enough = np.where(np.isfinite(cost), diesel, enough)
            if allowed > 0:
                # The unmet energy grows roughly as the square of the shortfall in size.
                excess = 2 * (use.unmet_kwh - np.sqrt(use.unmet_kwh * allowed))
                halved = np.minimum(diesel, use.peak_lack_kw) / 2
                newton = diesel + excess / np.maximum(use.unmet_hours, 1e-12)
                diesel = np.where(use.unmet_hours > 0, newton, halved)
            else:
                diesel = use.peak_lack_kw * 1.001
            outside = (diesel > enough) | ((diesel <= too_small) & (too_small >= 0))
            diesel = np.where(outside, (np.maximum(too_small, 0) + enough) / 2, diesel)
            diesel = np.where(diesel < smallest, np.where(too_small < 0, 0, smallest), diesel)
            diesel = enough if step == _NEWTON_STEPS else diesel
        if owned := self.village.existing.diesel_kw:
            sizes = Sizes(points[0], points[1], np.full(count, owned))
            best = min(best, _cheapest(self.judge(sizes)[0], sizes), key=cost_of)
        return best

    @property
    def _owned(self) -> Floats:
        """(2, 1): the village's own panels and battery."""
        return np.array(self.village.existing[:2])[:, None]

    @property
    def _scales(self) -> Floats:
        """(2, 1): the panels that yield the year's load, and a day's load."""
        load, sun = self.village.yearly_kwh, self.village.solar_yield.sum()
        return np.array([[load / sun if sun > 0 else 0.0], [load / DAYS]])

    @property
    def _largest_diesel(self) -> float:
        return self.village.peak_kw

    @property
    def _smallest_diesel(self) -> float:
        return min(SMALLEST_DIESEL_KW, self._largest_diesel)


def cost_of(found: Found) -> float:
    return found.cost_per_kwh


def _cheapest(cost: Floats, sizes: Sizes) -> Found:
    best = cost.argmin()
    return Found(float(cost[best]), np.array(sizes)[:, best])
