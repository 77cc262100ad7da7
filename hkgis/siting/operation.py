"""How a set of units runs together, in each solved flow and through the years."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.hydrology import Conditions
from hkgis.siting.currents import Currents, PointFlow
from hkgis.siting.dam import thrust
from hkgis.siting.tracing import path_coordinates
from hkgis.siting.units import Unit, positions
from hkgis.siting.wakes import WAKE_DIAMETERS, Rows, combined_deficit, pair_deficits
from hkgis.turbines import Design

PATH_STEPS = 30
_PIECE = 10_000


@dataclass(frozen=True, eq=False)
class Operation:
    """Each array is (flows, units). `water` and `free_speed` are those of the empty river.

    `free_speed` is the speed over the rotors, and `kept` the share of it that the others leave.
    """

    units: tuple[Unit, ...]
    water: PointFlow
    free_speed: Floats
    kept: Floats

    def without_wakes(self) -> "Operation":
        return replace(self, kept=np.ones_like(self.kept))

    def power(self, conditions: Conditions) -> Floats:
        """Electrical power (conditions, units) in W, before losses."""
        return self._each(Design.power, self._speed(conditions))

    def thrust(self, conditions: Conditions) -> Floats:
        """N (conditions, units)."""
        return self._each(thrust, self._speed(conditions))

    def lost_at_dam(self, conditions: Conditions) -> Floats:
        """What a dam upstream loses while the units work (conditions, units), in W."""
        assert self.water.dam_loss is not None
        return (conditions.blend @ self.water.dam_loss) * self.thrust(conditions)

    def total_power(self, conditions: Conditions) -> Floats:
        """The power of all the units together, computed in pieces, as a record may be very long."""
        pieces = np.array_split(conditions.blend, len(conditions.blend) // _PIECE + 1)
        powers = (self.power(replace(conditions, blend=piece)) for piece in pieces)
        return np.concatenate([power.sum(axis=1) for power in powers])

    def solved_power(self) -> Floats:
        """The same in each solved flow."""
        return self._each(Design.power, self._solved_speed())

    def solved_thrust(self) -> Floats:
        return self._each(thrust, self._solved_speed())

    def thrust_coefficients(self) -> Floats:
        return self._each(Design.thrust_coefficient, self._solved_speed())

    def thrust_areas(self) -> Floats:
        """Thrust divided by ½ρU² (m²), U being the depth-mean speed that approaches the unit."""
        gain = self.free_speed / np.maximum(self.water.speed, 1e-9)
        areas = np.array([unit.design.sweep.area for unit in self.units])
        return self.thrust_coefficients() * areas * gain**2

    def _speed(self, conditions: Conditions) -> Floats:
        speed = conditions.blend @ (self.free_speed * self.kept)
        return speed * self._fit(*self.water.during(conditions))

    def _solved_speed(self) -> Floats:
        return self.free_speed * self.kept * self._fit(self.water.depth, self.water.speed)

    def _fit(self, depth: Floats, speed: Floats) -> Bools:
        fits = [unit.mount.fits(depth[:, i], speed[:, i]) for i, unit in enumerate(self.units)]
        return np.column_stack(fits)

    def _each(self, curve: Callable[[Design, Floats], Floats], speed: Floats) -> Floats:
        return np.column_stack([curve(u.design, speed[:, i]) for i, u in enumerate(self.units)])


def operate_alone(units: tuple[Unit, ...], water: PointFlow) -> Operation:
    """The units in `water`, each as if it had the river to itself."""
    speeds = [unit.mount.rotor_speed(water.take(np.array([i]))) for i, unit in enumerate(units)]
    return Operation(units, water, np.hstack(speeds), np.ones(water.speed.shape))


def operate(units: tuple[Unit, ...], currents: Currents, turbulence: float) -> Operation:
    """The units in each other's wakes, which follow the streamlines of each flow."""
    xy = positions(units)
    alone = operate_alone(units, currents.at(xy))
    rows = rows_of(units)
    steps = rows.diameter * WAKE_DIAMETERS / PATH_STEPS
    paths = currents.tracer.streamlines(currents.velocity, xy, steps, PATH_STEPS)
    deficits = []
    for path, ct in zip(paths, alone.thrust_coefficients(), strict=True):
        along, across = path_coordinates(path, xy)
        deficits.append(combined_deficit(pair_deficits(rows, along, across, ct, turbulence)))
    return replace(alone, kept=1 - np.array(deficits))


def rows_of(units: tuple[Unit, ...]) -> Rows:
    sweeps = [unit.design.sweep for unit in units]
    return Rows(
        diameter=np.sqrt([4 / np.pi * sweep.area / sweep.count for sweep in sweeps]),
        rotors=np.array([sweep.count for sweep in sweeps]),
        pitch=np.array([sweep.diameter * (sweep.diffuser_ratio + sweep.gap) for sweep in sweeps]),
    )
