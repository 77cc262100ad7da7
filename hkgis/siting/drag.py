"""Turbines as drag in the depth-averaged flow, after Kramer and Piggott (2016).

The solved speed in a drag patch is already slowed, by the factor α = (1 + √(1 − Ct A / (w H))) / 2,
w being the patch's width. So the drag is raised by 1/α² to give the right thrust, and the speed for
a turbine's power curve is the patch's speed divided by α. The other units' wakes are in that solved
speed, and no wake model is added to it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from hkgis.arrays import Floats
from hkgis.flow import FlowField, FlowProblem, solve_flow
from hkgis.mesh import Mesh

_CELLS_PER_SIGMA = 0.8  # Any narrower, and the mesh cannot resolve the patch that α assumes.
_HIGHEST_LOADING = 0.9


@dataclass(frozen=True, eq=False)
class Patches:
    """Each unit's drag spread as a Gaussian: `shares` (units, nodes), and its `width` in metres."""

    shares: sparse.csr_array
    width: Floats

    def slowed(
        self, problem: FlowProblem, field: FlowField, thrust_area: Floats
    ) -> tuple[FlowField, Floats]:
        """The flow with the drag in it, and each unit's approach speed divided by that in
        `field`.
        """
        wet = self.shares * (field.depth > 0)
        shares = sparse.diags_array(1 / np.maximum(wet.sum(axis=1), 1e-12)) @ wet
        alpha = slowing(thrust_area, self.width, shares @ field.depth)
        physics = replace(problem.physics, drag=shares.T @ (thrust_area / (2 * alpha**2)))
        slowed = solve_flow(replace(problem, physics=physics), start=field)
        before, after = shares @ field.solved_speed, shares @ slowed.speed
        return slowed, np.divide(after, alpha * before, out=np.ones(len(alpha)), where=before > 0)


def drag_patches(mesh: Mesh, xy: Floats, widths: Floats) -> Patches:
    """Patches as wide as the units at `xy`, or as narrow as the mesh allows."""
    tree = KDTree(mesh.nodes)
    cell = np.nan_to_num(mesh.interpolate(np.sqrt(mesh.node_areas), xy))  # A unit may be ashore.
    # A Gaussian slows the water that it weighs as much as a uniform strip 2√π σ wide does.
    sigmas = np.maximum(widths / (2 * np.sqrt(np.pi)), _CELLS_PER_SIGMA * cell)
    shares = sparse.lil_array((len(xy), len(mesh.nodes)))
    for unit, (centre, sigma) in enumerate(zip(xy, sigmas, strict=True)):
        near = np.union1d(tree.query_ball_point(centre, 3.5 * sigma), tree.query(centre, 3)[1])
        near = near.astype(int)
        squared = ((mesh.nodes[near] - centre) ** 2).sum(axis=1)
        weights = mesh.node_areas[near] * np.exp((squared.min() - squared) / (2 * sigma**2))
        shares[unit, near] = weights / weights.sum()
    return Patches(shares.tocsr(), 2 * np.sqrt(np.pi) * sigmas)


def slowing(thrust_area: Floats, width: Floats, depth: Floats) -> Floats:
    """Kramer and Piggott's α, for Ct × swept area (m²) in a patch of `width` and `depth` (m)."""
    loading = thrust_area / np.maximum(width * depth, 1e-9)
    return (1 + np.sqrt(1 - np.minimum(loading, _HIGHEST_LOADING))) / 2


def solve_with_drag(
    problem: FlowProblem, field: FlowField, patches: Patches, thrust_area: Floats
) -> tuple[Floats, float, Floats]:
    """Solves `problem` again, from its solution `field`, with the turbines in it.

    `thrust_area` (m²) is each unit's thrust divided by ½ρU², U being the depth-mean approach speed.
    Gives each unit's approach speed divided by that of the empty river, the most an inlet rises
    (m), and the change in speed at each node (m/s).
    """
    if not thrust_area.any():
        return np.ones(len(thrust_area)), 0.0, np.zeros(len(field.depth))
    slowed, ratio = patches.slowed(problem, field, thrust_area)
    rise = np.subtract(slowed.inlet_levels, field.inlet_levels).max()
    # Ground that the rise has only just wetted had no speed to change.
    wet = (field.depth > 0) & (slowed.depth > 0)
    return ratio, float(rise), np.where(wet, slowed.speed - field.solved_speed, 0.0)
