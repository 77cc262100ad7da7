"""One problem's discrete equations: their residual and Jacobian at any state.

A state has a row (u, v, η) for each node, then one for each end's hub. Levels count from `datum`,
so that a river 680 m above the sea keeps its digits.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.flow import weak_form as form
from hkgis.flow.backwater import SlicedBed
from hkgis.flow.drained import drained_mesh
from hkgis.flow.ends import Inflow, Outflow
from hkgis.flow.numerics.graphs import spread_around
from hkgis.flow.numerics.krylov import norm
from hkgis.flow.problem import FlowProblem
from hkgis.flow.scales import scales_of
from hkgis.units import GRAVITY, WATER_DENSITY

EARTH_ROTATION = 7.2921e-5  # rad/s
AIR_DENSITY = 1.225  # kg/m³
WIND_DRAG = 1.3e-3  # At 10 m, in moderate winds.


@dataclass(frozen=True, eq=False)
class Balance:
    """How far a state is from solving the equations.

    `residual` is in m³/s throughout, momentum being divided by the typical speed. `size` is its
    2-norm and `error` its 1-norm, both divided by the discharge.
    """

    state: Floats
    residual: Floats
    size: float
    error: float
    outflows: tuple[float, ...]
    prepared: Floats
    diagonal: Floats

    @property
    def depth(self) -> Floats:
        """The smoothed depth that the equations see."""
        return self.prepared[:, 0, 0]


class Equations:
    """`expected` is the total discharge, if the inlets have levels and it is already known well.

    `blur` multiplies the scale of depth, which softens the shoreline.
    """

    def __init__(
        self, problem: FlowProblem, expected: float | None = None, *, blur: float = 1.0
    ) -> None:
        self.problem, self.drained = problem, drained_mesh(problem)
        self.sliced = SlicedBed(problem, self.drained)
        self.backwater = self.sliced.backwater(expected)
        self.scales = scales_of(self.sliced, self.backwater)
        self.scales = replace(self.scales, depth=blur * self.scales.depth)
        self.datum = float(self.backwater.outlet_levels[0])
        self.wave_speed = np.sqrt(GRAVITY * self.scales.depth)
        self.nodes = self._node_constants()
        self._faces = self._face_constants()
        inlets = zip(self.drained.inlets, problem.inlets, self.backwater.inflows, strict=True)
        self.inflows = [Inflow(self, *inlet) for inlet in inlets]
        outlets = zip(self.drained.outlets, problem.outlets, strict=True)
        self.outflows = [Outflow(self, *outlet) for outlet in outlets]
        self.weights = np.ones((len(self.drained.pattern.indptr) - 1, 3))
        self.weights[: self.drained.count, :2] = 1 / self.scales.typical_speed
        self._forcing: Floats | None = None
        physics = problem.physics
        self.switches = form.Switches(
            mixing=float(physics.eddy_viscosity is None),
            coriolis=2 * EARTH_ROTATION * math.sin(math.radians(physics.latitude or 0)),
            inertia=0.0,
            added=0.0,
            freedom=1.0,
        )

    @contextmanager
    def switched(
        self,
        *,
        added: float = 0.0,
        viscosity: Floats | float = 0.0,
        inertia: float = 0.0,
        past: Floats | float = 0.0,
        forcing: Floats | None = None,
    ) -> Iterator[None]:
        """Add viscosity, a time step's rate of change or a fixed forcing, for a while.

        `added` is in units of h √(gD), and `viscosity` in m²/s for each face.
        """
        faces = self._faces
        if np.any(viscosity):
            self._faces = faces.copy()
            self._faces[:, form.FACE_VISCOSITY] += viscosity
        usual, columns = self.switches, slice(form.PAST_X, form.PAST_Y + 1)
        self.switches, self.nodes[:, columns] = usual._replace(added=added, inertia=inertia), past
        if forcing is not None:
            self._forcing = forcing.copy()
            # The forcing must not add water.
            self._forcing[self.outflows[0].nodes[0], 2] -= forcing[:, 2].sum()
        try:
            yield
        finally:
            self.switches, self.nodes[:, columns] = usual, 0
            self._faces, self._forcing = faces, None

    def point(self, node: int) -> tuple[float, float]:
        return tuple(self.drained.xy[node].tolist())

    def place(self, node: int) -> str:
        """Where a node is, in words."""
        x, y = self.point(node)
        slices = self.sliced.slices
        along = 1 - slices.position[node] / max(len(slices.middles) - 1, 1)
        return (
            f"near ({x:.0f}, {y:.0f}), about {10 * round(10 * along)} % of the way down the reach"
        )

    def balance(self, state: Floats) -> Balance:
        drained, options = self.drained, np.array(self.switches)
        prepared, diagonal = np.empty((drained.count, 4, 4)), np.empty((drained.count, 2, 3))
        residual = np.zeros_like(state)
        form.prepare_nodes(state, self.nodes, options, prepared, residual, diagonal)
        form.add_faces(
            state, prepared, drained.faces, drained.shapes, self._faces, options, residual
        )
        if self._forcing is not None:
            residual[: drained.count] -= self._forcing
        for inflow in self.inflows:
            inflow.add_residual(state, residual)
        outflows = tuple(outflow.add_residual(state, residual) for outflow in self.outflows)
        residual *= self.weights
        size, error = norm(residual), float(np.abs(residual).sum())
        scale = self.scales.discharge
        return Balance(state, residual, size / scale, error / scale, outflows, prepared, diagonal)

    def jacobian(self, balance: Balance, exact: bool) -> Floats:
        """The derivatives of the unweighted residual, as a 3 × 3 block for each slot."""
        drained, state = self.drained, balance.state
        options = np.array(self.switches._replace(freedom=float(exact)))
        blocks = np.zeros((len(drained.pattern.indices), 3, 3), np.float32)
        blocks[drained.pattern.indptr[: drained.count], :2] = balance.diagonal
        geometry = (drained.faces, drained.shapes, self._faces, options, drained.slots)
        form.add_face_slopes(state, balance.prepared, *geometry, blocks.ravel())
        for inflow in self.inflows:
            inflow.add_slopes(state, blocks)
        for outflow, discharge in zip(self.outflows, balance.outflows, strict=True):
            outflow.add_slopes(state, discharge, blocks)
        return blocks

    def _node_constants(self) -> Floats:
        drained, scales, physics = self.drained, self.scales, self.problem.physics
        local, bed = self.sliced.local, self.sliced.bed
        nodes = np.zeros((drained.count, form.NODE_COLUMNS))
        nodes[:, form.BED] = bed - self.datum
        relief = spread_around(drained.pattern.indptr, drained.pattern.indices, bed)
        # Without the cap, the top of a cliff would count as wet.
        nodes[:, form.SHORE] = np.minimum(0.015 * scales.depth + relief / 4, 0.12 * scales.depth)
        nodes[:, form.ROUGHNESS] = GRAVITY * local(physics.friction_manning) ** 2
        nodes[:, form.DEPTH], nodes[:, form.SPEED] = scales.depth, scales.speed
        if physics.drag is not None:
            nodes[:, form.DRAG] = local(physics.drag)
        if physics.wind is not None:
            wind = np.asarray(physics.wind, float)
            wind = local(wind) if wind.ndim == 2 else wind[None]
            stress = AIR_DENSITY / WATER_DENSITY * WIND_DRAG * np.hypot(*wind.T)[:, None] * wind
            nodes[:, form.WIND_X : form.WIND_Y + 1] = stress
        walls = drained.walls
        firmness = 40 * np.minimum(self.wave_speed, 25 * scales.speed)[walls.nodes] * walls.widths
        nodes[walls.nodes, form.WALL_X : form.WALL_Y + 1] = (
            np.sqrt(firmness)[:, None] * walls.normals
        )
        for end in drained.outlets:
            nodes[end.nodes, form.EXIT_X : form.EXIT_Y + 1] = end.widths[:, None] * end.normals
        return nodes

    def _face_constants(self) -> Floats:
        drained, scales, mean = self.drained, self.scales, self.drained.face_means
        depth, speed, size = mean(scales.depth), mean(scales.speed), drained.shapes[:, 7]
        faces = np.empty((len(drained.faces), 6))
        faces[:, form.FACE_ROUGHNESS] = mean(self.nodes[:, form.ROUGHNESS].copy())
        faces[:, form.FACE_DRAG] = mean(self.nodes[:, form.DRAG] / drained.areas)
        faces[:, form.FACE_DEPTH], faces[:, form.FACE_SPEED] = depth, speed
        floor = 0.02 * speed * size * np.minimum(1, 20 * size / mean(scales.width))
        faces[:, form.FACE_VISCOSITY] = floor + (self.problem.physics.eddy_viscosity or 0)
        faces[:, form.FACE_SEEPAGE] = form.SEEPAGE * depth * np.sqrt(GRAVITY * depth)
        return faces
