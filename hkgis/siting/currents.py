"""The river's solved flows, as a turbine meets them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.flow import FlowError, FlowField, FlowProblem
from hkgis.hydrology import Conditions
from hkgis.mesh import Mesh
from hkgis.sections.profiles import AnyProfile
from hkgis.siting.dam import DamResponse, thrust
from hkgis.siting.tracing import Tracer
from hkgis.turbines import Design
from hkgis.units import GRAVITY, WATER_DENSITY

_FILM = 0.01  # m
_MOST_ERROR = 10.0  # The largest relative error of speed, in water that hardly moves.


@dataclass(frozen=True, eq=False)
class PointFlow:
    """`depth` (m) and depth-mean `speed` (m/s), both (flows, points), and Manning's n (points,).

    `speed_error` is the relative standard error of speed, and `depth_sigma` that of depth in m.
    `met` (n, flows) blends the flows into those that the units meet, if they are out for a season.
    `dam_loss` (flows, points) is what a dam upstream loses, if any: W for each newton of thrust.
    """

    depth: Floats
    speed: Floats
    manning: Floats
    profile: AnyProfile = "log"
    speed_error: Floats | float = 0.0
    depth_sigma: Floats | float = 0.0
    met: Floats | None = None
    dam_loss: Floats | None = None

    def while_in_water(self) -> tuple[Floats, Floats]:
        """Depth and speed (n, points) in flows that span those which the units meet."""
        if self.met is None:
            return self.depth, self.speed
        return self.met @ self.depth, self.met @ self.speed

    def flood(self) -> tuple[Floats, Floats]:
        """The greatest depth and speed that a unit meets at each point."""
        depth, speed = self.while_in_water()
        return depth.max(axis=0), speed.max(axis=0)

    def during(self, conditions: Conditions) -> tuple[Floats, Floats]:
        """Depth and speed (conditions, points), interpolated between the solved flows."""
        return conditions.depth_blend @ self.depth, conditions.blend @ self.speed

    def lost_at_dam(self, design: Design, speed: Floats, conditions: Conditions) -> Floats:
        """W (conditions, points), for units whose rotors meet that `speed` in each condition."""
        if self.dam_loss is None:
            return np.broadcast_to(0.0, speed.shape)
        return (conditions.blend @ self.dam_loss) * thrust(design, speed)

    def take(self, points: Ints) -> "PointFlow":
        manning, error, sigma = (
            np.broadcast_to(values, self.depth.shape[1])[points]
            for values in (self.manning, self.speed_error, self.depth_sigma)
        )
        depth, speed = self.depth[:, points], self.speed[:, points]
        lost = None if self.dam_loss is None else self.dam_loss[:, points]
        return PointFlow(depth, speed, manning, self.profile, error, sigma, self.met, lost)


@dataclass(frozen=True, eq=False)
class Currents:
    """The solved flows as turbines meet them: one problem and solution for each, on one mesh.

    `design` is the index of the design flow, and `profile` the vertical profile of speed. `met` is
    that of a `PointFlow`, and `dam` is how a dam upstream responds to a thrust.
    """

    problems: Sequence[FlowProblem]
    fields: Sequence[FlowField]
    design: int = 0
    profile: AnyProfile = "log"
    error: FlowError | None = None
    met: Floats | None = None
    dam: DamResponse | None = None

    @property
    def mesh(self) -> Mesh:
        return self.problems[0].mesh

    @property
    def bed(self) -> Floats:
        return self.problems[0].bed

    @cached_property
    def discharge(self) -> Floats:
        return np.array([field.discharge for field in self.fields])

    @cached_property
    def depth(self) -> Floats:
        return np.array([field.depth for field in self.fields])

    @cached_property
    def level(self) -> Floats:
        return np.array([field.level for field in self.fields])

    @cached_property
    def velocity(self) -> Floats:
        return np.array([field.velocity for field in self.fields])

    @cached_property
    def _probable_velocity(self) -> Floats:
        if self.error is None or self.error.probable is None:
            return self.velocity
        return self.velocity * self.error.probable[:, :, None]

    @cached_property
    def tracer(self) -> Tracer:
        return Tracer(self.mesh)

    @cached_property
    def open_ends(self) -> list[Ints]:
        """The boundary edges (k, 2) of each inlet, then of each outlet."""
        problem = self.problems[0]
        return [inlet.edges for inlet in problem.inlets] + [out.edges for out in problem.outlets]

    def at(self, xy: Floats) -> PointFlow:
        """The water at points (n, 2); off the mesh there is none."""
        matrix = self.mesh.interpolator(xy)
        # In a triangle on the shore, nodal depths alone would put water above the surface.
        depth = np.minimum(matrix @ self.depth.T, matrix @ (self.level - self.bed).T).clip(0)
        speed = np.hypot(*(matrix @ self._probable_velocity[:, :, axis].T for axis in (0, 1)))
        manning = np.broadcast_to(self.problems[0].physics.profile_manning, len(self.bed))
        speed = np.where(depth > 0, speed, 0)
        water = PointFlow(depth.T, speed.T, matrix @ manning, self.profile, met=self.met)
        if self.dam:
            water = replace(water, dam_loss=(matrix @ self.dam.loss_by_thrust.T).T)
        if self.error is None:
            return water
        # Weighted by speed, or the large relative errors of slow water would spread from the bank.
        weight = self.fields[self.design].speed + 1e-9
        error = matrix @ (weight * self.error.speed) / np.maximum(matrix @ weight, 1e-12)
        sigma = matrix @ np.broadcast_to(self.error.depth, len(self.bed))
        return replace(water, speed_error=np.minimum(error, _MOST_ERROR), depth_sigma=sigma)

    def across(self, xy: Floats) -> Floats:
        """Unit vectors (n, 2) to the left of the design flow; zero in still water."""
        u, v = (self.mesh.interpolator(xy) @ self.velocity[self.design]).T
        return np.column_stack([-v, u]) / np.maximum(np.hypot(u, v), 1e-12)[:, None]

    @cached_property
    def friction_power(self) -> Floats:
        """What the bed takes from each flow over the whole reach, W: ρ g n² U³ / ∛H over its area.

        The river loses at least this much. Unlike a difference of heads, it is free of noise.
        """
        speed = np.linalg.norm(self.velocity, axis=2)
        manning = self.problems[0].physics.profile_manning
        per_area = manning**2 * speed**3 / np.cbrt(np.maximum(self.depth, _FILM))
        return WATER_DENSITY * GRAVITY * per_area @ self.mesh.node_areas
