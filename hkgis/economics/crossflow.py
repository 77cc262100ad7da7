"""Equipment cost of cross-flow turbines, in 2014 Indian rupees.

From a techno-economic study of Darrieus, Savonius and Gorlov turbines, Preprints, 2017,
doi:10.20944/preprints201704.0072.v1. Mooring, installation and OPEX are not in these figures.
"""

import math
from dataclasses import dataclass

from hkgis.digits import rounded
from hkgis.errors import InputError

CURRENCY, YEAR = "INR", 2014
LARGEST_GENERATOR_KW = 100.0  # the price parabola starts to fall just above this

BLADES = 5
BLADE_SECTION = 360e-6  # m², NACA 0015
STRUT_SECTION = 0.015 / 12  # m²
ALUMINIUM, STEEL = 2700.0, 7800.0  # kg/m³
TIP_SPEED_RATIO = 2.25
SHAFT_STRESS = 53.14e6  # Pa; not printed, but implied by the study's Table 5


@dataclass(frozen=True)
class DarrieusParts:
    """Masses in kg, and the cost of each item in 2014 rupees."""

    blade_mass: float
    strut_mass: float
    shaft_mass: float
    items: dict[str, float]

    @property
    def total(self) -> float:
        return sum(self.items.values())


def darrieus_parts(rated_kw: float, speed: float, diameter: float, height: float) -> DarrieusParts:
    """Build up the cost of a five-blade straight Darrieus rotor (speed in m/s, sizes in m).

    The constants reproduce the study's Table 5. Those in its text do not.
    """
    radius = diameter / 2
    blades = BLADES * BLADE_SECTION * height * ALUMINIUM
    struts = 2 * BLADES * STRUT_SECTION * radius * ALUMINIUM
    torque = 1000 * rated_kw * radius / (TIP_SPEED_RATIO * speed)
    shaft_diameter = (16 * torque / (math.pi * SHAFT_STRESS)) ** (1 / 3)
    shaft = math.pi / 4 * shaft_diameter**2 * 1.5 * height * STEEL
    items = {
        "material": 1.5 * (135 * (blades + struts) + 50 * shaft),
        "generator": generator_price(rated_kw),
        "manufacture": 50_000 * rated_kw,
        "development": 50_000 * rated_kw,
    }
    base = sum(items.values())
    items |= {"factory assembly": 0.15 * base, "miscellaneous": 0.20 * base}
    return DarrieusParts(blades, struts, shaft, items)


def generator_price(rated_kw: float) -> float:
    if not 0 < rated_kw <= LARGEST_GENERATOR_KW * (1 + 1e-9):
        raise InputError(
            f"The Darrieus cost model prices generators up to {LARGEST_GENERATOR_KW:g} kW, not "
            f"{rounded(rated_kw, 7)} kW: above that size, its price curve would make a larger "
            "generator cheaper."
        )
    return -48.9056 * rated_kw**2 + 10146.91 * rated_kw + 89286.2
