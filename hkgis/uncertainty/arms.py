"""The chance that a sill, bar or training wall hides in an arm of the river."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from hkgis.arrays import Floats, Ints
from hkgis.bathymetry import Riverbed, Source
from hkgis.flow import FlowField, FlowProblem
from hkgis.reach import Channel
from hkgis.uncertainty.slabs import Slabs
from hkgis.units import GRAVITY

# The log deviation of an arm's discharge under a given fall, by what is known of its bed.
_SURVEYED, _SOUNDED, _UNSOUNDED = 0.04, 0.15, 0.6
_MOST_ARMS = 24
_WHOLE_RIVER = 0.9  # A branch with more of the discharge than this is not an arm.
_SMOOTHEST = 0.25  # The least friction of an arm, as a share of its mapped friction.
_LEAST_FRICTION = 0.1  # Velocity heads.


@dataclass(frozen=True, eq=False)
class Arms:
    """An arm that loses K velocity heads to friction carries water in proportion to 1 / √(1 + K).

    `friction` is K at each node. `resistance` (nodes, arms) is what each arm's normal takes from
    the logarithm of that. The solver is given it as roughness, wherever the obstacle may lie.
    """

    resistance: sparse.csr_array
    friction: Floats

    @property
    def count(self) -> int:
        return self.resistance.shape[1]

    def log_roughness(self, normals: Floats) -> Floats | float:
        if not self.count:
            return 0.0
        losses = (1 + self.friction) * np.exp(2 * (self.resistance @ normals)) - 1
        return 0.5 * np.log(np.maximum(losses / self.friction, _SMOOTHEST))


def arms_of(
    problem: FlowProblem,
    field: FlowField,
    channel: Channel,
    slabs: Slabs,
    riverbed: Riverbed | None,
) -> Arms:
    counts = [len(branch.coords) for branch in channel.branches]
    branch = np.repeat(np.arange(len(counts)), counts)
    share = np.array([np.median(channel.stations.share[branch == b]) for b in range(len(counts))])
    arms = [arm for arm in np.argsort(-share * counts, kind="stable") if share[arm] < _WHOLE_RIVER]
    spreads = _spreads(channel, riverbed, branch)
    members = (branch[:, None] == np.array(arms[:_MOST_ARMS], int)) * spreads[branch, None]
    volume = problem.mesh.node_areas * field.depth
    depth = np.bincount(branch, slabs.shares.T @ (volume * field.depth))
    depth = (depth / (np.bincount(branch, slabs.shares.T @ volume) + 1e-9)).clip(0.1)
    by_length = 2 * GRAVITY * np.median(problem.physics.manning) ** 2 / depth ** (4 / 3)
    friction = np.maximum(by_length * shapely.length(channel.branches), _LEAST_FRICTION)
    resistance = sparse.csr_array(slabs.shares @ sparse.csr_array(members))
    return Arms(resistance, slabs.shares @ friction[branch])


def _spreads(channel: Channel, riverbed: Riverbed | None, branch: Ints) -> Floats:
    """For each branch; `branch` is that of each station."""
    count = len(channel.branches)
    if riverbed is None:
        return np.full(count, _SURVEYED)
    spreads = np.full(count, _UNSOUNDED)
    if riverbed.soundings is not None and len(riverbed.soundings):
        xy = shapely.get_coordinates(riverbed.soundings.geometry)
        sounded = channel.branch_at(xy)
        lines = np.array(channel.branches)[sounded]
        along = shapely.line_locate_point(lines, shapely.points(xy), normalized=True)
        # A line across the fork itself says nothing of the arm beyond.
        spreads[sounded[np.abs(along - 0.5) < 0.3]] = _SOUNDED
    rows, columns, _ = riverbed.source.grid.cells(channel.stations.xy)
    source = riverbed.source.values[rows, columns]
    for kind, spread in ((Source.IMAGE, _SOUNDED), (Source.BED_RASTER, _SURVEYED)):
        spreads[np.bincount(branch, source == kind) > 0.5 * np.bincount(branch)] = spread
    return spreads
