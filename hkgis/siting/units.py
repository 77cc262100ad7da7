"""A turbine in the water: where its hub is, when it fits, and the speed that it meets."""

from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.hydrology import Conditions
from hkgis.sections import band_speed_factor, disc_speed_factor
from hkgis.sections.profiles import USUAL_DIP
from hkgis.siting.currents import PointFlow
from hkgis.siting.rules import HIGHEST_FROUDE, LEAST_DEPTH, Rules
from hkgis.turbines import Design, Sweep
from hkgis.units import GRAVITY

ROUNDING = 1e-9  # m; a rotor that fits exactly does fit.


@dataclass(frozen=True, eq=False)
class Mount:
    """How rotors are held, at one spot or at many. Lengths are in metres.

    `hub` is a fixed height above the bed; with None the rotors float, as near the surface as
    they may. `rise` is how far the bed under them stands above the bed at their centre.
    """

    design: Design
    hub: float | Floats | None
    rise: float | Floats

    @property
    def sweep(self) -> Sweep:
        return self.design.sweep

    @property
    def lowest_hub(self) -> float | Floats:
        """A frame of the maker's own height stands on the bed as it lies."""
        return self.design.limits.hub_height or self.rise + self.design.clearance.lowest_hub

    @property
    def least_depth(self) -> Floats:
        """In shallower water a clearance is broken, and the unit stops."""
        clearance = self.design.clearance
        hub = self.lowest_hub if self.hub is None else self.hub
        return np.maximum(hub + clearance.cover, max(clearance.least_depth, LEAST_DEPTH))

    def hub_height(self, depth: Floats) -> Floats:
        if self.hub is None:
            return depth - self.design.clearance.cover
        return np.broadcast_to(self.hub, np.shape(depth))

    def fits(self, depth: Floats, speed: Floats) -> Bools:
        """Whether the unit may run in this water; `speed` is the depth mean."""
        calm = speed**2 <= HIGHEST_FROUDE**2 * GRAVITY * depth
        return calm & (depth >= self.least_depth - ROUNDING)

    def rotor_speed(self, water: PointFlow) -> Floats:
        """The uniform speed (flows, points) that carries the same power through the rotors.

        It continues smoothly where they do not fit, so that it can be interpolated between flows.
        """
        depth = np.maximum(water.depth, self.least_depth)
        factor = disc_speed_factor if self.sweep.shape == "disc" else band_speed_factor
        span = self.sweep.rotor_height
        return water.speed * factor(
            self.hub_height(depth), span, depth, water.manning, water.profile, dip=USUAL_DIP
        )

    def running_speed(self, solved: Floats, water: PointFlow, conditions: Conditions) -> Floats:
        """The rotors' speed in each condition, from that in each flow; 0 where they do not fit."""
        return (conditions.blend @ solved) * self.fits(*water.during(conditions))


@dataclass(frozen=True)
class Unit:
    """One machine at one spot. `hub` and `rise` are those of its `Mount`; `name` is a user's."""

    design: Design
    x: float
    y: float
    hub: float | None = None
    rise: float = 0.0
    name: str = ""

    @property
    def mount(self) -> Mount:
        return Mount(self.design, self.hub, self.rise)


def positions(units: tuple[Unit, ...]) -> Floats:
    return np.array([(unit.x, unit.y) for unit in units]).reshape(-1, 2)


def rotor_size(sweep: Sweep) -> float:
    """The "diameter" in which distances are counted: a rotor's larger dimension, m."""
    return max(sweep.diameter, sweep.height)


def row_pitch(sweep: Sweep, rules: Rules) -> float:
    """The least distance between the centres of two units that stand side by side, m."""
    return sweep.width + rules.spacing_across * rotor_size(sweep)
