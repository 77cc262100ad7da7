"""One concrete machine: all that siting and pricing need to know of any turbine."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Bools, Floats
from hkgis.digits import rounded
from hkgis.turbines.clearance import Clearance, clearance_of
from hkgis.turbines.generator import Generator, rotor_rpm
from hkgis.turbines.momentum import BETZ_LIMIT, feathered_thrust, rotor_power
from hkgis.turbines.schema import CostSheet, Limits, Mounting, RotorKind

RANGE_TOLERANCE = 1e-6
_RANGE_WORDS = {
    "diameter": ("diameter", " m"),
    "rotor_kw": ("rating", " kW a rotor"),
    "rated_speed": ("rated speed", " m/s"),
    "count": ("rotor count", ""),
}


@dataclass(frozen=True)
class Sweep:
    """The rotors of one unit, side by side, as seen from upstream. Lengths are in m.

    `gap` is the clear space between rotors and `diffuser_ratio` a diffuser's outer size (1 with
    none), both in diameters.
    """

    kind: RotorKind
    diameter: float
    rotor_height: float
    count: int = 1
    gap: float = 0.1
    diffuser_ratio: float = 1.0

    @property
    def shape(self) -> Literal["disc", "rectangle"]:
        return "disc" if self.kind == "axial" else "rectangle"

    @property
    def area(self) -> float:
        """Swept by all the rotors, in m². Cp and Ct refer to this."""
        filled = math.pi / 4 if self.shape == "disc" else 1.0
        return self.count * filled * self.diameter * self.rotor_height

    @property
    def frontal_area(self) -> float:
        """What blocks the river, diffusers included, in m²."""
        return self.area * self.diffuser_ratio * self.height / self.rotor_height

    @property
    def height(self) -> float:
        """Overall, diffuser included: what must stay under water."""
        return self.rotor_height * (self.diffuser_ratio if self.shape == "disc" else 1.0)

    @property
    def width(self) -> float:
        """Overall, across the flow."""
        return self.diameter * (self.count * self.diffuser_ratio + (self.count - 1) * self.gap)


@dataclass(frozen=True)
class PowerCurve:
    """Electrical power (W), and Ct if known, at ascending speeds (m/s); linear between them."""

    speed: tuple[float, ...]
    power: tuple[float, ...]
    ct: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Design:
    """A turbine of one size and rating. A platform of several rotors is one design.

    Speeds are in m/s, those of the undisturbed flow at the rotor, and `rated_power` is electrical,
    in W, for the whole unit. Power follows `curve` if there is one, else ½ρAU³ × `cp` ×
    `efficiency`. `assumptions` are (name, value, source) rows for a report, and `source` is where
    the turbine file says that its figures come from.
    """

    name: str
    sweep: Sweep
    mounting: Mounting
    cp: float
    ct: float
    efficiency: float
    cut_in: float
    rated_speed: float
    cut_out: float
    rated_power: float
    life_years: int = 20
    curve: PowerCurve | None = None
    tip_speed_ratio: float | None = None
    generator: Generator | None = None
    cost: CostSheet = field(default=CostSheet(), hash=False)
    assumptions: tuple[tuple[str, str, str], ...] = ()
    warnings: tuple[str, ...] = ()
    limits: Limits = field(default=Limits())
    source: str = ""

    @property
    def clearance(self) -> Clearance:
        return clearance_of(self.sweep.height, self.limits)

    @property
    def follows_surface(self) -> bool:
        """Whether the rotors rise and fall with the river."""
        return self.mounting == "floating" or self.limits.draft is not None

    @property
    def hub_is_free(self) -> bool:
        """Whether the hub's height above the bed is chosen for each site."""
        return not (self.follows_surface or self.limits.hub_height)

    @property
    def rated_kw(self) -> float:
        return self.rated_power / 1000

    @property
    def label(self) -> str:
        rotors = f"{self.sweep.count} × " if self.sweep.count > 1 else ""
        size = f"{rounded(self.sweep.diameter, 3)} m, {rounded(self.rated_kw, 3)} kW"
        return f"{self.name} ({rotors}{size})"

    def runs(self, speed: ArrayLike) -> Bools:
        u = np.asarray(speed, dtype=float)
        return (u >= self.cut_in) & (u <= self.cut_out) & (u > 0)

    def power(self, speed: ArrayLike) -> Floats:
        """Electrical power in W: zero below cut-in, above cut-out and where the speed is NaN."""
        u = np.asarray(speed, dtype=float)
        if self.curve:
            # A straight line between far-apart points can rise above what the water holds.
            most = rotor_power(self.sweep.frontal_area, u, BETZ_LIMIT)
            power = np.minimum(np.interp(u, self.curve.speed, self.curve.power), most)
        else:
            power = rotor_power(self.sweep.area, u, self.cp * self.efficiency)
        return np.where(self.runs(u), np.minimum(power, self.rated_power), 0.0)

    def thrust_coefficient(self, speed: ArrayLike) -> Floats:
        """Ct on `sweep.area`: zero when stopped, and falling as power is shed above rated speed."""
        u = np.asarray(speed, dtype=float)
        runs = self.runs(u)
        if self.curve and self.curve.ct:
            return np.where(runs, np.interp(u, self.curve.speed, self.curve.ct), 0.0)
        ct = np.where(runs, self.ct, 0.0)
        shedding = runs & (u > self.rated_speed)
        ct[shedding] = feathered_thrust(self.ct, (self.rated_speed / u[shedding]) ** 3)
        return ct

    def rotor_rpm(self, speed: ArrayLike) -> Floats:
        """At the design tip speed ratio, held above rated speed. NaN if that ratio is unknown."""
        governed = np.minimum(speed, self.rated_speed)
        rpm = rotor_rpm(governed, self.tip_speed_ratio or np.nan, self.sweep.diameter)
        return np.where(self.runs(speed), rpm, 0.0)

    def generator_rpm(self, speed: ArrayLike) -> Floats:
        """NaN if the turbine's file describes no generator."""
        return self.rotor_rpm(speed) * (self.generator.speed_up if self.generator else np.nan)

    @property
    def sizes(self) -> dict[str, float]:
        """The quantities that a cost's range of validity bounds, by their keys."""
        return {
            "diameter": self.sweep.diameter,
            "rotor_kw": self.rated_kw / self.sweep.count,
            "rated_speed": self.rated_speed,
            "count": self.sweep.count,
        }

    @property
    def out_of_range(self) -> dict[str, Literal["under", "over"]]:
        """Which sizes lie outside the range of the cost model, and on which side."""
        sides: dict[str, Literal["under", "over"]] = {}
        for key, size in self.sizes.items():
            low, high = getattr(self.cost.range, key) or (size, size)
            if size < low * (1 - RANGE_TOLERANCE):
                sides[key] = "under"
            elif size > high * (1 + RANGE_TOLERANCE):
                sides[key] = "over"
        return sides

    def range_in_words(self, key: str) -> str:
        (word, unit), (low, high) = _RANGE_WORDS[key], getattr(self.cost.range, key)
        return (
            f"its {word} is {self.out_of_range[key]} {rounded(low, 3)} to {rounded(high, 3)}{unit}"
        )
