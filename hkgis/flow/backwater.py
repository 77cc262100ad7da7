"""A one-dimensional model of the flow, which gives the solver its scales and its first guess."""

import math
from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.compiled import inline, kernel
from hkgis.errors import InputError
from hkgis.flow.controls import control_of, dry_end, outlet_level
from hkgis.flow.drained import DrainedMesh, Opening
from hkgis.flow.potential import slices_of
from hkgis.flow.problem import FlowProblem, Inlet, Outlet
from hkgis.reach.conveyance import Strips
from hkgis.units import GRAVITY

_TOP_FROUDE = 0.8
_SMOOTHEST = 1e-3  # Manning's n that is used in place of zero friction.


@dataclass(frozen=True, eq=False)
class Backwater:
    """The flow through each end, and the level in each slice."""

    inflows: Floats
    outflows: Floats
    outlet_levels: Floats
    levels: Floats


class SlicedBed:
    """A problem's bed and roughness in the solver's order, seen as a row of slices."""

    def __init__(self, problem: FlowProblem, drained: DrainedMesh) -> None:
        self.problem, self.drained, self.slices = problem, drained, slices_of(drained)
        self.bed = self.local(problem.bed)
        self.manning = np.maximum(self.local(problem.physics.friction_manning), _SMOOTHEST)
        self.inlets = [self._section(end) for end in drained.inlets]
        self.outlets = [self._section(end) for end in drained.outlets]
        nodes, widths = self.slices.nodes, self.slices.widths
        conveying = widths * np.sqrt(self.slices.steepness) / self.manning
        self._strips = (self.bed[nodes], widths[nodes], conveying[nodes])

    def local(self, values: float | Floats) -> Floats:
        """One number, or one for each of the mesh's nodes, in the solver's order."""
        if np.ndim(values) == 0:
            return np.full(self.drained.count, values, float)
        return np.asarray(values, float).take(self.drained.order, axis=0)

    def march(self, discharge: float, outlet_levels: Floats) -> Floats:
        """Manning's backwater curve, from the outlets up."""
        steps = np.diff(self.slices.middles, prepend=0.0)
        start = float(np.mean(outlet_levels))
        return _march(*self._strips, self.slices.starts, steps, float(discharge), start)

    def surface(self, levels: Floats, outlet_levels: Floats) -> Floats:
        """The slices' levels at the nodes, bent to meet each outlet's own."""
        surface = self.slices.at_nodes(levels)
        if len(outlet_levels) > 1:
            for level, reach in zip(outlet_levels, self.slices.reaches, strict=True):
                surface += (level - np.mean(outlet_levels)) * reach
        return surface

    def backwater(self, expected: float | None = None) -> Backwater:
        self._check_levels()
        given = self.problem.discharge or 0.0
        by_level = np.array([inlet.level is not None for inlet in self.problem.inlets])
        total = given
        if by_level.any():
            total = expected or max(self._discharge_for_levels(), 1.05 * given)
        outflows, outlet_levels = self._leaving(total)
        levels = self.march(total, outlet_levels)
        inflows = np.zeros(len(by_level))
        for chosen, amount in ((by_level, total - given), (~by_level, given)):
            indices = np.flatnonzero(chosen)
            shares = [self.problem.inlets[k].share for k in indices]
            sections = [self.inlets[k] for k in indices]
            if len(indices):
                inflows[indices] = amount * _divide(shares, sections, levels[-1])
        return Backwater(inflows, outflows, outlet_levels, levels)

    def _section(self, end: Opening) -> Strips:
        return Strips(self.bed[end.nodes], end.widths, self.manning[end.nodes])

    def _check_levels(self) -> None:
        ends: list[Inlet | Outlet] = [*self.problem.inlets, *self.problem.outlets]
        openings = (*self.drained.inlets, *self.drained.outlets)
        for end, opening, section in zip(ends, openings, self.inlets + self.outlets, strict=True):
            rules = isinstance(end, Inlet) or end.share is None
            if rules and end.level is not None and end.level <= section.bed.min():
                raise InputError(dry_end(opening.name, end.level, section))

    def _leaving(self, total: float) -> tuple[Floats, Floats]:
        """A guess at each outlet's discharge and level."""
        outlets = self.problem.outlets
        shares = [outlet.share for outlet in outlets]
        outflows = total * _divide(shares, self.outlets, None)
        free = [k for k, outlet in enumerate(outlets) if control_of(outlet) != "share"]
        levels = np.empty(len(outlets))
        for _ in range(1 if len(free) == 1 else 2):
            levels[:] = np.mean(
                own := [outlet_level(outlets[k], self.outlets[k], outflows[k]) for k in free]
            )
            levels[free] = own
            outflows = total * _divide(shares, self.outlets, min(own))
        for k in set(range(len(outlets))) - set(free):
            section = self.outlets[k]
            levels[k] = max(levels[k], section.level_for(section.critical_flow, outflows[k]))
        return outflows, levels

    def _discharge_for_levels(self) -> float:
        """The discharge whose curve reaches the inlets' levels, by bisection of its logarithm."""
        given = {k: i.level for k, i in enumerate(self.problem.inlets) if i.level is not None}
        target = float(np.mean(list(given.values())))
        high = 2 * sum(self.inlets[k].critical_flow(level) for k, level in given.items())
        high += self.problem.discharge or 0.0
        low = 1e-7 * high
        lowest = self._leaving(low)[1].min()
        if min(given.values()) <= lowest:
            raise InputError(
                f"An inlet's level, {min(given.values()):.3f} m, is not above the outlet's, "
                f"{lowest:.3f} m, so no water would enter there. Check both `level` keys."
            )
        while high > 1.01 * low:
            middle = math.sqrt(low * high)
            if self.march(middle, self._leaving(middle)[1])[-1] > target:
                high = middle
            else:
                low = middle
        return high


def _divide(shares: list[float | None], sections: list[Strips], level: float | None) -> Floats:
    """Shares that sum to 1: the given ones, and the rest by conveyance at `level` or by width."""
    parts = np.array([share or 0.0 for share in shares])
    rest = [k for k, share in enumerate(shares) if share is None]
    if rest:
        sizes = np.array([np.sum(sections[k].widths) for k in rest])
        if level is not None:
            sizes = 1e-9 * sizes + [sections[k].conveyance(level) for k in rest]
        parts[rest] = (1 - parts.sum()) * sizes / sizes.sum()
    return parts / parts.sum()


@kernel
def _march(
    bed: Floats,
    widths: Floats,
    conveying: Floats,
    starts: Ints,
    steps: Floats,
    discharge: float,
    level: float,
) -> Floats:
    levels, rise = np.empty(len(steps)), 1e-3
    for band in range(len(steps)):
        part = slice(starts[band], starts[band + 1])
        lowest = bed[starts[band]]
        for at in range(starts[band], starts[band + 1]):
            lowest = min(lowest, bed[at])
        base, low, high = max(level, lowest), 0.0, np.inf
        for _ in range(60 if discharge > 0 else 0):
            # The capacity grows as a power of the rise, so Newton's method works on logarithms, in
            # a bracket.
            fall = (base - level + rise) / max(steps[band], 1e-12)
            passing, gains = _capacity(bed[part], widths[part], conveying[part], base + rise, fall)
            miss = math.log(discharge / max(passing, 1e-300))
            if abs(miss) < 1e-3 or high < 1.001 * low:
                break
            low, high = (rise, high) if miss > 0 else (low, rise)
            power = gains[0] * rise + gains[1] * rise / (base - level + rise)
            rise *= math.exp(min(max(miss / max(power, 1e-3), -3.0), 3.0))
            if not low < rise < high:
                rise = math.sqrt(low * high)
        if discharge > 0:
            level = base + rise
        levels[band] = level
    return levels


@inline
def _capacity(
    bed: Floats, widths: Floats, conveying: Floats, level: float, fall: float
) -> tuple[float, tuple[float, float]]:
    """A band's discharge, and the derivatives of its logarithm by the level and by ln(fall)."""
    conveyance = gain = critical = critical_gain = 1e-300
    for at in range(len(bed)):
        depth = level - bed[at]
        if depth > 0:
            strip = conveying[at] * math.exp(math.log(depth) * (2 / 3))
            conveyance, gain = conveyance + strip * depth, gain + strip
            strip = widths[at] * math.sqrt(depth)
            critical, critical_gain = critical + strip * depth, critical_gain + strip
    by_friction, by_froude = conveyance * math.sqrt(fall), _TOP_FROUDE * GRAVITY**0.5 * critical
    if by_friction < by_froude:
        return by_friction, (5 / 3 * gain / conveyance, 0.5)
    return by_froude, (1.5 * critical_gain / critical, 0.0)
