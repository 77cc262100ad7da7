"""What a hydropower dam upstream loses when turbines hold the water back.

A thrust raises the inlet by Δh, which takes the power ρ g Q Δh from the river. The dam loses that
head on the flow through its turbines, as far as the rise reaches it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hkgis.arrays import Floats, Map
from hkgis.errors import InputError
from hkgis.flow import FlowField, FlowProblem, Response
from hkgis.hydrology import Rating
from hkgis.turbines import Design
from hkgis.units import GRAVITY, WATER_DENSITY

Solved = tuple[FlowProblem, FlowField]


@dataclass(frozen=True)
class DamModel:
    """The chosen constants. Each error is one standard deviation of a logarithm, and is assumed.

    loss_error: of the loss itself, from a unit's thrust and the mixing of its wake.
    unseen_error: of the rate at which a rise dies away, where the reach's slope and depth are used
        for the river above it. It equals the error of a mean slope along a whole river.
    levelled_error: the same where the tailwater gives the fall, so that only the depth is assumed.
    near: within this share of the reach's length, the tailwater gives the level at the inlet.
    usual_loss: kWh that a dam loses for each kWh made just below it, where no flow is solved. It is
        0.9 Ct / Cp = 2.3 for a usual rotor in uniform water, and less in a jet.
    """

    loss_error: float = 0.15
    unseen_error: float = 0.5
    levelled_error: float = 0.3
    near: float = 0.25
    usual_loss: float = 2.0


DAM_MODEL = DamModel()
_TOP_FROUDE2 = 0.8
_GONE = 30.0  # Decay lengths.


@dataclass(frozen=True)
class Dam:
    """A hydropower dam `distance` metres above the inlet, along the river.

    Its turbines have that `efficiency` and take up to `capacity` (m³/s); the rest is spilled.
    `tailwater` is the level just below it at each discharge, on the datum of the reach.
    """

    distance: float = 0.0
    efficiency: float = 0.9
    capacity: float | None = None
    tailwater: Rating | None = None

    def __post_init__(self) -> None:
        if not (self.distance >= 0 and 0 < self.efficiency <= 1):
            raise InputError("A dam needs a distance of 0 or more, and an efficiency of 0 to 1.")
        if self.capacity is not None and not self.capacity > 0:
            raise InputError("A dam's capacity must be above 0 m³/s.")


@dataclass(frozen=True)
class Stream:
    """A solved flow as one uniform channel: its `length` and `depth` in metres, and its `slope`."""

    length: float
    depth: float
    slope: float
    froude2: float

    @classmethod
    def of(cls, problem: FlowProblem, field: FlowField) -> "Stream":
        """Means over the flowing water. The slope is the median, which a rapid does not move."""
        wet = field.depth * field.speed > 0
        depth, speed = field.depth[wet], field.speed[wet]
        flux = problem.mesh.node_areas[wet] * depth * speed
        manning = np.broadcast_to(problem.physics.manning, len(wet))[wet]
        slopes = (manning * speed) ** 2 / depth ** (4 / 3)
        length = float(flux.sum() / field.discharge)
        slope = float(np.quantile(slopes, 0.5, weights=flux, method="inverted_cdf"))
        if not field.solved and field.inlet_levels and field.outlet_levels:
            # Another model's n may be unknown, but its fall is not.
            slope = min(slope, max(field.inlet_levels[0] - field.outlet_levels[0], 0) / length)
        return cls(
            length,
            float(1 / np.average(1 / depth, weights=flux)),
            slope,
            float(np.average(speed**2 / (GRAVITY * depth), weights=flux)),
        )

    @property
    def decay_length(self) -> float:
        return float(decay_length(self.depth, self.slope, self.froude2))


def decay_length(depth: Floats | float, slope: Floats | float, froude2: Floats | float) -> Floats:
    """A small rise falls to 1/e over this many metres upstream: H (1 − Fr²) / (10/3 S).

    That is the equation of gradually varied flow with Manning's friction, linearised.
    """
    subcritical = 1 - np.minimum(froude2, _TOP_FROUDE2)
    return np.asarray(0.3 * depth * subcritical / np.maximum(slope, 1e-12))


def is_near(dam: Dam, design: Stream) -> bool:
    return dam.distance <= DAM_MODEL.near * design.length


@dataclass(frozen=True, eq=False)
class DamResponse:
    """How the `dam` responds to a thrust, in each solved flow.

    `backwater` (flows, nodes) is ρ g Q Δh at the inlet, in W for each newton. `decay_m` is the
    reach's decay length. `fall_m` is the fall from the dam to the inlet, and `decays` the number of
    decay lengths in it; they are `levelled` if the tailwater gave them. `turbined` is the share of
    the flow that the dam's turbines take.
    """

    dam: Dam
    backwater: Floats
    decay_m: Floats
    fall_m: Floats
    decays: Floats
    levelled: bool
    turbined: Floats

    @classmethod
    def of(cls, dam: Dam, flows: Sequence[Solved], design: int, map: Map = map) -> "DamResponse":
        streams = [Stream.of(*flow) for flow in flows]
        discharge = np.array([field.discharge for _, field in flows])
        slope, decay = np.array([(one.slope, one.decay_length) for one in streams]).T
        fall, levelled = slope * dam.distance, False
        if dam.tailwater and not is_near(dam, streams[design]):
            inlets = [field.inlet_levels[0] for _, field in flows]
            # Beyond the flows at which the tailwater is known, the fall of the nearest is used.
            rated = dam.tailwater.discharge_m3s
            known = discharge.clip(rated[0], rated[-1]).clip(discharge[0], discharge[-1])
            below = np.where(known == discharge, inlets, np.interp(known, discharge, inlets))
            fall, levelled = dam.tailwater.level_at(known) - below, True
        decays = (fall / np.maximum(slope * decay, 1e-12)).clip(0, _GONE)
        turbined = np.minimum((dam.capacity or np.inf) / discharge, 1)
        backwater = np.array(list(map(backwater_by_thrust, flows)))
        return cls(dam, backwater, decay, fall, decays, levelled, turbined)

    @cached_property
    def loss_by_thrust(self) -> Floats:
        """What the dam loses (flows, nodes), in W for each newton."""
        kept = self.dam.efficiency * self.turbined * np.exp(-self.decays)
        return kept[:, None] * self.backwater

    @property
    def decay_error(self) -> float:
        return DAM_MODEL.levelled_error if self.levelled else DAM_MODEL.unseen_error

    def factors(self, of_loss: Floats, of_decay: Floats) -> Floats:
        """Factors (flows, draws) on the loss, from two rows of standard normals."""
        further = np.outer(self.decays, np.expm1(self.decay_error * of_decay))
        return np.exp(DAM_MODEL.loss_error * of_loss - further)


def backwater_by_thrust(flow: Solved) -> Floats:
    """Here and there in an eddy a thrust would lower the inlet. That is not counted as a gain."""
    if not flow[1].solved:
        return _backwater_of_a_channel(*flow)
    return Response(*flow).backwater_by_force().clip(0)


def _backwater_of_a_channel(problem: FlowProblem, field: FlowField) -> Floats:
    """The backwater with no solve.

    A thrust takes from the river the work that it does, divided by 1 − Fr². The rise dies away with
    the fall from the inlet, as in `decay_length`.
    """
    stream = Stream.of(problem, field)
    inlet = field.inlet_levels[0] if field.inlet_levels else field.level
    decays = (inlet - field.level).clip(0) / decay_length(stream.depth, 1.0, stream.froude2)
    return np.asarray(field.speed * np.exp(-decays) / (1 - min(stream.froude2, _TOP_FROUDE2)))


def thrust(design: Design, speed: Floats) -> Floats:
    """In newtons, at that speed over the rotors. A unit that stands still has none."""
    return 0.5 * WATER_DENSITY * design.sweep.area * design.thrust_coefficient(speed) * speed**2
