"""Means over the sections of a mesh."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from hkgis.arrays import Floats
from hkgis.reach import Channel

_NEAREST_STATIONS = 6
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Slabs:
    """Short, overlapping lengths of each arm. `shares` (nodes, slabs) has rows that add up to 1."""

    shares: sparse.csr_array

    @classmethod
    def of(cls, channel: Channel, xy: Floats) -> "Slabs":
        """One about each station of the centrelines."""
        stations = channel.stations.xy
        count = min(_NEAREST_STATIONS, len(stations))
        distance, near = KDTree(stations).query(xy, count)
        weight = distance[:, -1:] ** 2 - distance**2 + 1e-12
        weight /= weight.sum(axis=1, keepdims=True)
        entries = (weight.ravel(), near.ravel(), count * np.arange(len(xy) + 1))
        return cls(sparse.csr_array(entries, (len(xy), len(stations))))

    def mean(self, values: Floats, weights: Floats) -> Floats:
        """At each node, the weighted mean over its section of each column of `values`."""
        return self.shares @ (self._per_total(weights) * (self.shares.T @ (values.T * weights).T))

    def less_mean(self, values: Floats, flux: Floats) -> Floats:
        """What `keeping_discharge` does to small log factors (nodes, k)."""
        for _ in range(_ROUNDS):
            values = values - self.mean(values, flux)
        return values

    def less_mean_transposed(self, values: Floats, flux: Floats) -> Floats:
        for _ in range(_ROUNDS):
            spread = self.shares @ (self._per_total(flux) * (self.shares.T @ values))
            values = values - flux[:, None] * spread
        return values

    def keeping_discharge(self, factor: Floats, flux: Floats) -> Floats:
        """A `factor` on speed, scaled so that each section carries as much as without it.

        `flux` is each node's area × depth × speed.
        """
        for _ in range(_ROUNDS):
            factor = factor / (1 + self.mean(factor[:, None] - 1, flux)[:, 0])
        return factor

    def _per_total(self, weights: Floats) -> Floats:
        return 1 / np.maximum(self.shares.T @ weights, 1e-12)[:, None]
