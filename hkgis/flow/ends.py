"""The equations at inlets and outlets.

Each end has a hub: one more node of the matrix, whose unknowns are the section's level and, at an
inlet, its discharge. Newton's method thus finds a level for a share, or a discharge for a level,
along with everything else.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from hkgis.arrays import Floats
from hkgis.flow.backwater import SlicedBed
from hkgis.flow.controls import control_of, rated_level
from hkgis.flow.drained import DrainedMesh, Opening
from hkgis.flow.problem import Inlet, Outlet
from hkgis.flow.scales import Scales
from hkgis.flow.weak_form import BED, DEPTH, FILM, SHORE, smooth_depth
from hkgis.reach.conveyance import conveyance
from hkgis.units import GRAVITY

FLOW, LEVEL = 0, 2  # A hub's columns.


class Setting(Protocol):
    """What an end needs of the equations that it is part of."""

    drained: DrainedMesh
    sliced: SlicedBed
    scales: Scales
    nodes: Floats
    datum: float


class _End:
    def __init__(self, setting: Setting, opening: Opening) -> None:
        self.opening, self.nodes, self.hub = opening, opening.nodes, opening.hub
        self._constants = setting.nodes[self.nodes].T
        self._manning = setting.sliced.manning[self.nodes]
        self.depth = float(self._constants[DEPTH].mean())
        self.lowest = float(self._constants[BED].min())
        # Turns a miss in level into a discharge, so that all residuals have one unit.
        self.stiffness = setting.scales.discharge / self.depth
        slots = setting.drained.pattern.slots
        self._own, self._hub_own = slots(self.nodes, self.nodes), int(slots(self.hub, self.hub))
        self._to_hub, self._from_hub = slots(self.nodes, self.hub), slots(self.hub, self.nodes)

    def _depths(self, level: float) -> tuple[Floats, Floats]:
        constants = self._constants
        return smooth_depth(level - constants[BED], constants[SHORE], constants[DEPTH])

    def _by_bed(self, terms: Callable[[], Floats | float]) -> Floats:
        """The derivatives of `terms` by the bed at each of the end's nodes."""
        bed, rise, before, raised = self._constants[BED], 1e-6 * self.depth, terms(), []
        for index, height in enumerate(bed.copy()):
            bed[index] += rise
            raised.append(terms())
            bed[index] = height
        return (np.array(raised) - before) / rise


class Inflow(_End):
    """An inflow that is spread by conveyance at the section's mean level, and sets the velocity."""

    def __init__(self, setting: Setting, opening: Opening, inlet: Inlet, discharge: float) -> None:
        super().__init__(setting, opening)
        self.discharge, self._flow_scale = discharge, setting.scales.discharge
        self.level = None if inlet.level is None else inlet.level - setting.datum
        self._normal = opening.normals[:, :, None] * opening.normals[:, None, :]

    def _terms(self, state: Floats, discharge: float, level: float) -> tuple[Floats, ...]:
        """The nodes' residuals, their velocity derivatives and their parts of the discharge."""
        depth = self._depths(level)[0]
        parts = conveyance(depth, self.opening.widths, self._manning)
        parts /= parts.sum()
        fluxes = discharge * parts
        speeds = fluxes / (self.opening.widths * depth)
        # Near critical flow the flux alone fixes the speed, so the constraint on speed is weakened.
        along = np.clip(np.abs(1 - speeds**2 / (GRAVITY * depth)), 0.05, 1)
        pull = fluxes[:, None, None] * (np.eye(2) + (along - 1)[:, None, None] * self._normal)
        excess = state[self.nodes, :2] + speeds[:, None] * self.opening.normals
        terms = np.empty((len(parts), 3))
        terms[:, :2], terms[:, 2] = (pull * excess[:, None, :]).sum(axis=2), -fluxes
        return terms, pull, parts

    def add_residual(self, state: Floats, residual: Floats) -> None:
        discharge, _, level = state[self.hub]
        terms, _, parts = self._terms(state, discharge, level)
        residual[self.nodes] += terms
        mean = (parts * (state[self.nodes, 2] - level)).sum()
        if self.level is None:
            residual[self.hub, FLOW] = discharge - self.discharge
        else:
            residual[self.hub, FLOW] = self.stiffness * (level - self.level + mean)
        residual[self.hub, LEVEL] = -self.stiffness * mean

    def by_bed(self, state: Floats) -> Floats:
        """(nodes raised, nodes, 3)."""
        discharge, _, level = state[self.hub]
        return self._by_bed(lambda: self._terms(state, discharge, level)[0])

    def add_slopes(self, state: Floats, blocks: Floats) -> None:
        discharge, _, level = state[self.hub]
        terms, pull, parts = self._terms(state, discharge, level)
        more, rise = 1e-7 * self._flow_scale, 1e-6 * self.depth
        raised, _, raised_parts = self._terms(state, discharge, level + rise)
        blocks[self._own, :2, :2] += pull
        blocks[self._to_hub, :, FLOW] = (
            self._terms(state, discharge + more, level)[0] - terms
        ) / more
        blocks[self._to_hub, :, LEVEL] = (raised - terms) / rise
        shift = ((raised_parts - parts) * (state[self.nodes, 2] - level)).sum() / rise
        blocks[self._hub_own] = np.diag([1.0, 1.0, self.stiffness * (1 - shift)])
        blocks[self._from_hub, LEVEL, 2] = -self.stiffness * parts
        if self.level is not None:
            blocks[self._hub_own, FLOW] = 0, 0, self.stiffness * shift
            blocks[self._from_hub, FLOW, 2] = self.stiffness * parts


class Outflow(_End):
    """One level across the section. Its nodes' continuity equations add up to its discharge.

    The level never falls below critical: there the water drops freely, whatever lies beyond.
    """

    def __init__(self, setting: Setting, opening: Opening, outlet: Outlet) -> None:
        super().__init__(setting, opening)
        self.outlet, self.control, self._datum = outlet, control_of(outlet), setting.datum
        pattern = setting.drained.pattern
        self._inlets = [inlet.hub for inlet in setting.drained.inlets]
        self._to_inlets = pattern.slots(self.hub, np.array(self._inlets))
        rows = [np.arange(*pattern.indptr[node : node + 2]) for node in self.nodes]
        self._rows = np.concatenate(rows)
        self._merged = pattern.slots(self.hub, pattern.indices[self._rows])

    def balance(self, state: Floats, outflow: float) -> tuple[float, float, float, float, bool]:
        """The control's residual, its derivatives by level, outflow and inflow, and whether it
        chokes.
        """
        level, outlet, widths = state[self.hub, LEVEL], self.outlet, self.opening.widths
        depth, gain = self._depths(level)
        film = FILM * self._constants[DEPTH]  # It must not drain an arm that has run dry.
        wanted: tuple[float, float, float, float]
        if outlet.share is not None:
            wanted = (outlet.share * state[self._inlets, FLOW].sum() - outflow, 0, -1, outlet.share)
        elif outlet.level is not None:
            wanted = (self.stiffness * (level - (outlet.level - self._datum)), self.stiffness, 0, 0)
        elif outlet.rating is not None:
            rated, slope = rated_level(outlet.rating, outflow)
            miss = level - (rated - self._datum)
            wanted = (self.stiffness * miss, self.stiffness, -self.stiffness * slope, 0)
        else:
            strips = widths / self._manning * np.sqrt(outlet.slope or 0)
            normal = (strips * (depth ** (5 / 3) - film ** (5 / 3))).sum()
            growth = 5 / 3 * (strips * depth ** (2 / 3) * gain).sum() + 1e-6 * self.stiffness
            wanted = (normal - outflow, growth, -1, 0)
        strips = widths * np.sqrt(GRAVITY * depth)
        spare = GRAVITY**0.5 * (widths * (depth**1.5 - film**1.5)).sum() - outflow
        if spare < wanted[0]:
            return spare, 1.5 * (strips * gain).sum() + 1e-6 * self.stiffness, -1, 0, True
        return wanted[0], wanted[1], wanted[2], wanted[3], False

    def add_residual(self, state: Floats, residual: Floats) -> float:
        """Returns the outflow."""
        outflow = -float(residual[self.nodes, 2].sum())
        residual[self.nodes, 2] = 0
        residual[self.hub, LEVEL] = self.balance(state, outflow)[0]
        return outflow

    def by_bed(self, state: Floats, outflow: float) -> Floats:
        """The derivatives of the control's residual by the bed."""
        return self._by_bed(lambda: self.balance(state, outflow)[0])

    def add_slopes(self, state: Floats, outflow: float, blocks: Floats) -> None:
        _, by_level, by_outflow, by_inflow, _ = self.balance(state, outflow)
        blocks[self._hub_own] = np.diag([1.0, 1.0, by_level])
        blocks[self._to_inlets, LEVEL, FLOW] = by_inflow
        np.add.at(blocks[:, LEVEL], self._merged, -by_outflow * blocks[self._rows, 2])
        blocks[self._rows, 2] = 0
        blocks[self._own, 2, 2], blocks[self._to_hub, 2, LEVEL] = self.stiffness, -self.stiffness
