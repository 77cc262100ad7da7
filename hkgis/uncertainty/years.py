"""How much the river's years differ: in the long-term mean, and from one to the next."""

import numpy as np
from scipy.spatial import KDTree

from hkgis.arrays import Floats, Ints
from hkgis.hydrology import Conditions, Regime, drawn_years
from hkgis.siting import Losses

_CONDITIONS = 200


class Years:
    """The record condensed to a few states. A set of weights is the yearly kWh that a watt
    delivers in each of `conditions`; `recorded` is that of the whole record.
    """

    def __init__(self, regime: Regime, losses: Losses) -> None:
        self.conditions = regime.condensed(_CONDITIONS)
        self._history = regime.history
        state = self._states = KDTree(self.conditions.blend).query(regime.history.blend)[1]
        year, states = regime.record.year_index(), len(self.conditions.weight)
        self.count = int(year.max()) + 1
        by_month = np.array(
            [
                np.bincount(year * states + state, month, self.count * states)
                for month in losses.kwh_per_watt(regime.history)
            ]
        ).reshape(12, self.count, states)
        usual = by_month.sum(axis=1, keepdims=True)
        totals = np.maximum(usual.sum(axis=2, keepdims=True), 1e-300)
        self.recorded: Floats = usual.sum(axis=(0, 1))
        # Each year is compared with the usual value of the months that it has, so that a gap does
        # not count as a drought.
        expected = usual * by_month.sum(axis=2, keepdims=True) / totals
        self._departures: Floats = (by_month - expected).sum(axis=0)

    def states_of(self, conditions: Conditions) -> Ints:
        """The nearest of these states to each of `conditions`."""
        if conditions is self._history:
            return np.asarray(self._states)
        return np.asarray(KDTree(self.conditions.blend).query(conditions.blend)[1])

    def long_term(self, count: int, rng: np.random.Generator) -> Floats:
        """Weights (count, conditions) with whole years drawn again (Efron's bootstrap)."""
        repeats = drawn_years(self.count, count, rng)
        return (self.recorded + repeats @ self._departures).clip(0)

    def single(self, count: int, rng: np.random.Generator) -> Floats:
        """Weights (count, conditions) of one year each, every year as often as any other."""
        years = rng.permutation(count) % self.count
        return (self.recorded + self.count * self._departures[years]).clip(0)
