"""What can make a solved flow differ from the river's, and by how much before it is measured.

Every cause is a function of independent standard normals, so a river is one vector of those, and
the river as mapped is all zeros. The errors of depth and roughness are factors, which keeps both
positive.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.bathymetry import Riverbed, SmoothField, log_spread, survey_errors, survey_sigma
from hkgis.flow import FlowField, FlowProblem, Inlet, Outlet
from hkgis.hydrology import RiseCurve
from hkgis.reach import Channel
from hkgis.uncertainty.arms import Arms, arms_of
from hkgis.uncertainty.slabs import Slabs

# The standard deviation of the log odds of an open end's given share: 50 % is 47.5 to 52.5 %.
_SHARE_SPREAD = 0.1
# The model's own error: its part, length and breadth (in widths) in long streaks, as secondary
# currents make, and in patches, as behind a spur or a dune.
_PATTERNS = {"streaks": (0.8, 2.0, 0.3), "patches": (0.6, 0.5, 0.15)}
# Widths. Errors on the two sides of a line of soundings have little in common, however long the
# pools.
_LONGEST_RELIEF = 0.7
_INLET_MEMORY = 2.0  # Widths. The profile assumed at an inlet doubles that error's variance.
_SLOWEST = 0.1  # A share of the section's speed. Slower water gets no larger relative error.

End = TypeVar("End", Inlet, Outlet)


@dataclass(frozen=True, eq=False)
class Causes:
    """The causes of error in the flows on one mesh. Arrays are by node, and lengths in metres.

    The error of `depth` is the factor exp(`depth_spread` × a field). Of that field's variance,
    `reach_share` is common to the reach, and the rest is `relief`. `fall` is the height of the
    surface above the outlet, where the bed was measured down from a modelled surface and so moves
    with the roughness. `split` lists the open ends, inlets first, that have a given share.

    The model's own error is the factor exp(`pattern_spread` × `patterns`) on speed. It moves water
    across a section but adds none. `rise` gives the error of the level at other flows, at the
    outlets that `follow` it.
    """

    width: float
    coordinates: Floats
    slabs: Slabs
    branch: Ints
    depth: Floats
    depth_sigma: Floats
    depth_spread: Floats
    reach_share: float
    relief: SmoothField
    roughness_spread: float
    fall: Floats
    arms: Arms
    split: tuple[int, ...]
    pattern_spread: Floats
    patterns: dict[str, SmoothField]
    rise: RiseCurve | None = None
    follow: tuple[int, ...] = ()

    @cached_property
    def parts(self) -> dict[str, slice]:
        """Where each cause's normals lie in the vector."""
        sizes = {
            "bed": 1 + self.relief.size,
            "roughness": 1,
            "arms": self.arms.count,
            "split": len(self.split),
            "rise": self.rise.errors.shape[1] if self.rise else 0,
            **{name: field.size for name, field in self.patterns.items()},
        }
        ends = np.cumsum(list(sizes.values())).tolist()
        return {name: slice(end - sizes[name], end) for name, end in zip(sizes, ends, strict=True)}

    @property
    def size(self) -> int:
        return max(part.stop for part in self.parts.values())

    @property
    def of_physics(self) -> slice:
        """The few normals of roughness, arms and split."""
        return slice(self.parts["roughness"].start, self.parts["split"].stop)

    @property
    def of_patterns(self) -> slice:
        return slice(self.parts["rise"].stop, self.size)

    def log_depth(self, normals: Floats) -> Floats:
        """The log factor on depth (nodes, k) of `normals` (k, size)."""
        own = normals[:, self.parts["bed"]]
        local = np.sqrt(1 - self.reach_share) * self.relief.values(own[:, 1:])
        return self.depth_spread[:, None] * (np.sqrt(self.reach_share) * own[:, 0] + local)

    def log_depth_gradients(self, weights: Floats) -> Floats:
        """The transpose of `log_depth`, for the bed's own normals."""
        weights = weights * self.depth_spread
        local = np.sqrt(1 - self.reach_share) * self.relief.gradients(weights)
        return np.column_stack([np.sqrt(self.reach_share) * weights.sum(axis=1), local])

    def log_roughness(self, normals: Floats) -> Floats:
        return self.roughness_spread * normals[..., self.parts["roughness"].start]

    def log_speed(self, normals: Floats) -> Floats:
        """The model's own error (nodes, k), before it is made to keep the discharge."""
        fields = (
            _PATTERNS[name][0] * field.values(normals[:, self.parts[name]])
            for name, field in self.patterns.items()
        )
        return self.pattern_spread[:, None] * sum(fields)

    def log_speed_gradients(self, weights: Floats) -> Floats:
        """The transpose of `log_speed`, for the patterns' own normals, which come last."""
        weights, fields = weights * self.pattern_spread, self.patterns.items()
        return np.hstack([_PATTERNS[name][0] * field.gradients(weights) for name, field in fields])

    def deepening(self, normals: Floats) -> Floats:
        return self.depth * np.expm1(self.log_depth(normals[None])[:, 0])

    def lift(self, normals: Floats) -> Floats:
        """How far bed and surface rise together: the fall is proportional to the square of
        Manning's n.
        """
        return self.fall * np.expm1(2 * self.log_roughness(normals))

    def changed(self, problem: FlowProblem, normals: Floats) -> FlowProblem:
        """`problem` in the river of these `normals`."""
        bed = problem.bed + self.lift(normals) - self.deepening(normals)
        changed = replace(self.with_physics(problem, 0 * normals, normals), bed=bed)
        if not (self.rise and self.follow):
            return changed
        flow = problem.discharge or self.rise.discharge
        return self.raised(changed, float(self.risen(normals).rise(flow) - self.rise.rise(flow)))

    def risen(self, normals: Floats) -> RiseCurve:
        assert self.rise
        return self.rise.moved(normals[self.parts["rise"]])

    def raised(self, problem: FlowProblem, metres: float) -> FlowProblem:
        outlets = tuple(
            replace(end, level=end.level + metres)
            if index in self.follow and end.level is not None
            else end
            for index, end in enumerate(problem.outlets)
        )
        return replace(problem, outlets=outlets)

    def with_physics(self, problem: FlowProblem, present: Floats, normals: Floats) -> FlowProblem:
        """`problem`, which has the roughness and split of `present`, with those of `normals`."""
        step, arms = normals - present, self.parts["arms"]
        in_arms = self.arms.log_roughness(normals[arms]) - self.arms.log_roughness(present[arms])
        rougher = np.exp(self.log_roughness(step) + in_arms)
        physics = replace(problem.physics, manning=problem.physics.manning * rougher)
        odds = dict(zip(self.split, _SHARE_SPREAD * step[self.parts["split"]], strict=True))
        inlets = _shared(problem.inlets, odds, 0)
        outlets = _shared(problem.outlets, odds, len(inlets))
        return replace(problem, physics=physics, inlets=inlets, outlets=outlets)

    def speed_factor(self, problem: FlowProblem, field: FlowField, normals: Floats) -> Floats:
        flux = problem.mesh.node_areas * field.depth * field.solved_speed
        return self.slabs.keeping_discharge(np.exp(self.log_speed(normals[None])[:, 0]), flux)

    def adjusted(self, problem: FlowProblem, field: FlowField, normals: Floats) -> FlowField:
        """A solved `field`, corrected for the model's own error."""
        factor = self.speed_factor(problem, field, normals)
        return replace(field, velocity=field.velocity * factor[:, None])


def _shared(ends: tuple[End, ...], log_odds: dict[int, float], first: int) -> tuple[End, ...]:
    """The ends with the odds of their shares changed; those without one take what is left."""
    shares = np.array([end.share or 0.0 for end in ends])
    moved = shares * np.exp([log_odds.get(first + index, 0.0) for index in range(len(ends))])
    moved /= moved.sum() + 1 - shares.sum()
    return tuple(
        replace(end, share=float(share)) if end.share else end
        for end, share in zip(ends, moved, strict=True)
    )


def causes_of(
    problem: FlowProblem,
    field: FlowField,
    channel: Channel,
    riverbed: Riverbed | None,
    roughness: float,
    model: float,
) -> Causes:
    """The causes of error about the design flow. With no `riverbed`, the bed was surveyed.

    `roughness` and `model` are the log deviations of Manning's n and of the model's own speeds.
    """
    mesh, wet = problem.mesh, field.depth > 0
    # A given mesh may take in a flood plain.
    width = min(channel.width, float(mesh.node_areas[wet].sum()) / channel.centreline.length)
    coordinates, slabs = channel.coordinates(mesh.nodes), Slabs.of(channel, mesh.nodes)
    sigma = riverbed.sigma_at(mesh.nodes) if riverbed else survey_sigma(field.depth)
    errors = riverbed.errors if riverbed else survey_errors(width)
    depth, spread = log_spread(field.depth, sigma)
    is_sounded = riverbed and riverbed.method != "bed" and not riverbed.screening
    along = min(errors.along, _LONGEST_RELIEF * width) if is_sounded else errors.along
    held = [z for z, end in zip(field.outlet_levels, problem.outlets, strict=True) if not end.share]
    hangs = bool(riverbed and riverbed.hangs_from_surface and held)
    usual = slabs.mean(field.speed[:, None], mesh.node_areas * field.depth)[:, 0] + 1e-9
    slower = np.clip(field.speed / usual, _SLOWEST, 1)
    by_inlet = np.exp(-coordinates[:, 0].clip(0) / (_INLET_MEMORY * width))
    kinds = (problem.inlets, problem.outlets)
    shares = [end.share if len(kind) > 1 else None for kind in kinds for end in kind]
    return Causes(
        width=width,
        coordinates=coordinates,
        slabs=slabs,
        branch=channel.branch_at(mesh.nodes),
        depth=depth,
        depth_sigma=sigma,
        depth_spread=spread,
        reach_share=errors.reach_share,
        relief=errors.relief(coordinates, along),
        roughness_spread=roughness,
        fall=(field.level - held[0]) if hangs else np.zeros(len(depth)),
        arms=arms_of(problem, field, channel, slabs, riverbed),
        split=tuple(index for index, share in enumerate(shares) if share),
        pattern_spread=model * np.sqrt((1 + by_inlet) / slower),
        patterns={
            name: SmoothField.of(coordinates, along * width, across * width)
            for name, (_, along, across) in _PATTERNS.items()
        },
    )
