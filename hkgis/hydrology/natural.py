"""How the wetted area of a natural river grows with its discharge.

Mean speed is proportional to a power of the discharge. That power is near Manning's 0.4 in fast
water. It is far higher in deep, slow water, because the shoals below hold its level up.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from hkgis.arrays import Floats

# ln(discharge / known discharge). Beyond these the level is taken to stay the same.
LOG_FLOWS = np.linspace(-7, 7, 113)
_KNOWN = len(LOG_FLOWS) // 2
_MODES = 20
_LOG_FROUDES = np.linspace(-8, 0, 321)


@dataclass(frozen=True)
class NaturalLaw:
    """Fitted by benchmarks/natural_control.py on the field measurements of 168 USGS stations whose
    high flows pass 1 m/s, to a rotor's energy and the speed in the dry season.

    The exponent of speed is `in_slow` in slow water and `in_fast` in fast water. It is halfway
    between them at the Froude number `halfway`, and turns within a factor of exp(`turn`) of that.
    A river's own exponent differs from this with the standard `deviation`, and keeps its
    difference over a factor of about exp(`memory`) in discharge.
    """

    in_slow: float = 0.83
    in_fast: float = 0.446
    halfway: float = 0.102
    turn: float = 0.195
    deviation: float = 0.17
    memory: float = 0.79

    def speed_exponent(self, log_froude: Floats) -> Floats:
        is_slow = expit((np.log(self.halfway) - log_froude) / self.turn)
        return self.in_fast + (self.in_slow - self.in_fast) * is_slow

    def area_growth(self, froude: ArrayLike) -> Floats:
        """The growth of the area (..., flows) of a river that has this Froude number at the known
        flow.

        It is ln(area / area at the known flow), at each of `LOG_FLOWS`. The exponent follows the
        Froude number as the flow changes. So the curve is the same, from whichever of its flows it
        is started.
        """
        known = np.log(np.maximum(froude, 1e-6))
        growth = np.zeros((len(LOG_FLOWS), *known.shape))

        def slope(flow: float, area: Floats) -> Floats:
            return 1 - self.speed_exponent(known + flow - 1.5 * area)

        for way in (1, -1):
            step = way * (LOG_FLOWS[1] - LOG_FLOWS[0])
            for at in range(_KNOWN, _KNOWN + way * _KNOWN, way):
                midway = growth[at] + step / 2 * slope(LOG_FLOWS[at], growth[at])
                growth[at + way] = growth[at] + step * slope(LOG_FLOWS[at] + step / 2, midway)
        return np.moveaxis(growth, 0, -1)

    def growth_of(self, froude: float) -> Floats:
        """`area_growth` for one river, from a table: a long river asks for it a thousand times."""
        place = np.interp(np.log(max(froude, 1e-6)), _LOG_FROUDES, np.arange(len(_LOG_FROUDES)))
        below, table = min(int(place), len(_LOG_FROUDES) - 2), _table(self)
        return table[below] + (place - below) * (table[below + 1] - table[below])

    def area_errors(self) -> Floats:
        """(flows, modes): what each of some standard normals adds to `area_growth`."""
        return _modes(self.deviation, self.memory)


@cache
def _table(law: NaturalLaw) -> Floats:
    return law.area_growth(np.exp(_LOG_FROUDES))


@cache
def _modes(deviation: float, memory: float) -> Floats:
    """A sum of sines makes the exponent a smooth random function of the flow."""
    half = 1.1 * LOG_FLOWS[-1]
    waves = np.pi * np.arange(1, _MODES + 1) / (2 * half)
    density = np.sqrt(2 * np.pi) * memory * np.exp(-((waves * memory) ** 2) / 2)
    areas = -np.sqrt(density / half) * np.cos(np.outer(LOG_FLOWS + half, waves)) / waves
    return deviation * (areas - areas[_KNOWN])


NATURAL = NaturalLaw()
