"""Potential flow through the mesh, and the slices across the river that its contours make."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from hkgis.arrays import Floats, Ints
from hkgis.flow.drained import DrainedMesh
from hkgis.flow.numerics.frontal import Factors
from hkgis.flow.numerics.krylov import gmres

_CELLS_PER_SLICE = 2


class Diffusion:
    """Solves div(k ∇p) + sources = 0, with p given at the `fixed` nodes."""

    def __init__(self, drained: DrainedMesh, conductivity: Floats, fixed: Ints) -> None:
        pattern, self._count = drained.pattern, drained.count
        size = len(pattern.indptr) - 1
        self._fixed = np.r_[fixed, np.arange(drained.count, size)]
        entries = drained.stiffness(conductivity)
        pinned = np.zeros(size, bool)
        pinned[self._fixed] = True
        entries[np.repeat(pinned, np.diff(pattern.indptr))] = 0
        self._unit = float(conductivity.mean())
        entries[pattern.indptr[self._fixed]] = self._unit
        structure = (pattern.indices.view(np.int32), pattern.indptr.view(np.int32))
        self._matrix = sparse.csr_array((entries, *structure), shape=(size, size))
        self._factors = Factors(pattern, 1)
        self._factors.factorise(entries.astype(np.float32))

    def solve(self, given: Floats, sources: Floats) -> Floats:
        right = np.zeros(self._matrix.shape[0])
        right[: self._count] = sources
        right[self._fixed[: len(given)]] = self._unit * given
        answer = gmres(self._matrix.dot, self._factors.solve, right, 1e-7, 8)
        return answer.solution[: self._count]


@dataclass(frozen=True, eq=False)
class Slices:
    """Bands across the river, from the outlets up: band j is `nodes[starts[j] : starts[j + 1]]`.

    The potential runs from 0 at the outlets to 1 at the inlets, and is `middles[j]` in band j.
    Each node stands for `widths` metres of its band's cross-section, and a unit of potential is
    `1 / steepness` metres there. `reaches[k]` is 1 at outlet k and fades to 0 at the other ends.
    """

    steepness: Floats
    downstream: Floats  # Unit vectors.
    widths: Floats
    nodes: Ints
    starts: Ints
    middles: Floats
    position: Floats  # The position of each node, in bands; whole numbers fall on the middles.
    reaches: tuple[Floats, ...]

    def total(self, values: Floats) -> Floats:
        """The integral of nodal values across each band."""
        return np.add.reduceat((values * self.widths)[self.nodes], self.starts[:-1])

    def at_nodes(self, values: Floats) -> Floats:
        below = self.position.astype(np.intp)
        return values[below] + np.r_[np.diff(values), 0.0][below] * (self.position - below)


_slices: WeakKeyDictionary[DrainedMesh, Slices] = WeakKeyDictionary()


def slices_of(drained: DrainedMesh) -> Slices:
    if drained not in _slices:
        _slices[drained] = _cut(drained)
    return _slices[drained]


def _cut(drained: DrainedMesh) -> Slices:
    ends, ones = [*drained.inlets, *drained.outlets], np.ones(len(drained.faces))
    owner = np.concatenate([np.full(len(end.nodes), k) for k, end in enumerate(ends)])
    laplace = Diffusion(drained, ones, np.concatenate([end.nodes for end in ends]))
    nothing = np.zeros(drained.count)
    potential = np.clip(laplace.solve(1.0 * (owner < len(drained.inlets)), nothing), 0, 1)
    others = range(len(drained.inlets) + 1, len(ends))
    reaches = [laplace.solve(1.0 * (owner == k), nothing) for k in others]
    gradient = drained.gradients(potential, ones)
    steepness = np.sqrt(gradient[:, 0] ** 2 + gradient[:, 1] ** 2)
    steepness += 1e-6 * steepness.mean()
    downstream = -gradient / steepness[:, None]

    # The flux is the same through every contour, so this is each node's part of the potential.
    spans = steepness**2 * drained.areas
    spans /= spans.sum()
    nodes = np.argsort(potential, kind="stable")
    cells = np.cumsum((spans / (steepness * drained.sizes))[nodes])
    band = (cells / cells[-1] * max(2, cells[-1] // _CELLS_PER_SLICE) * (1 - 1e-9)).astype(int)
    starts = np.r_[0, np.flatnonzero(np.diff(band)) + 1, len(nodes)]
    band_spans = np.add.reduceat(spans[nodes], starts[:-1])
    middles = np.add.reduceat((spans * potential)[nodes], starts[:-1]) / band_spans
    widths, position = steepness * drained.areas, np.empty(drained.count)
    widths[nodes] /= np.repeat(band_spans, np.diff(starts))
    position[nodes] = np.interp(potential[nodes], middles, np.arange(len(middles)))
    first = 1 - potential - sum(reaches)
    return Slices(
        steepness, downstream, widths, nodes, starts, middles, position, (first, *reaches)
    )
