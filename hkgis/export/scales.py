"""Colours, and round class limits that follow the data."""

import math
from itertools import pairwise

import numpy as np

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.language import ENGLISH, Language

# Each ramp changes evenly in lightness, and so survives colour blindness and grey printing.
# They are samples of matplotlib's, which is slow to import: inferno, viridis, plasma, YlGnBu,
# Blues, magma and cividis, mostly without their near-black, which would vanish against the image.
# YlGnBu and Blues are colour specifications developed by Cynthia Brewer (http://colorbrewer.org/).
_RAMPS = {
    "power": "260c51 490b6a 69166e 88226a a82e5f c63d4d df5337 f1711f fa9407 fbba1f f4e156",
    "lcoe": "fde725 c0df25 81d34d 4cc26c 26ad81 1f968b 27808e 31688e 3c4f8a 46337f 471365",
    "speed": "0d0887 3f049c 6600a7 8a09a5 ab2494 c5407e da5b69 ed7953 f9983e febb2b f7e425",
    "depth": "f4fbc0 dff2b2 c0e6b5 89d1ba 5bc0c0 35aac3 1d8ebf 2168ad 24489d 1d2e83 081d58",
    "water": "e3eef9 dceaf6 d6e5f4 cfe1f2 c8dcf0 bed8ec b3d3e8 a8cee4 9cc9e1 8dc1dd 7fb9da",
    "error": "fcf4b6 fed395 feb078 fc8c63 f56b5c e34e65 c73d73 aa337d 8b2981 6d1d81 51127c",
    "bed": "00224e 083370 35456c 4f576c 666970 7d7c78 948e77 aea371 c8b866 e5cf52 fee838",
    # ColorBrewer's RdBu, but white where nothing changes.
    "change": "2166ac 4393c3 92c5de ffffff f4a582 d6604d b2182b",
}
# Raster, and its ramp; the one that says most about a plant comes first.
RASTER_RAMPS = {
    "lcoe": "lcoe",
    "power_density": "power",
    "dam_loss_share": "error",
    "speed": "speed",
    "depth": "depth",
    "depth_sigma": "error",
    "speed_sigma": "error",
    "bed": "bed",
    "speed_change": "change",
}
_CLASSES = 7
_LEAST_CHANGE = 0.02  # m/s. A finer scale would show the solver's noise.
_BEST_SHARES = np.geomspace(0.004, 0.7, 8)  # Each class of cost has twice the area of the last.


def colours(ramp: str, count: int) -> list[str]:
    stops = np.reshape(list(bytes.fromhex(_RAMPS[ramp])), (-1, 3))
    at = np.linspace(0, len(stops) - 1, count)
    rgb = np.column_stack([np.interp(at, np.arange(len(stops)), part) for part in stops.T])
    return [f"#{colour.tobytes().hex()}" for colour in rgb.round().astype(np.uint8)]


def round_steps(low: float, high: float, count: int = _CLASSES) -> list[float]:
    """About `count` equal steps of 1, 2, 2.5 or 5 times a power of ten that span low to high."""
    # Differences in the last digits are noise, and get one class.
    span = max(high - low, 1e-3 * max(abs(low), abs(high)), 1e-6)
    decade = 10.0 ** math.floor(math.log10(span / count))
    sizes = (factor * decade for factor in (1, 2, 2.5, 5, 10))
    step = min(sizes, key=lambda size: abs(math.log(span / size / count)))
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    return [float(f"{index * step:.12g}") for index in range(first, last + 1)]


def even_limits(values: Floats, weights: Floats | None = None) -> list[float]:
    """Equal steps over all but the top hundredth of `values`, so that spikes set no scale."""
    (high,) = _quantiles(values, weights, np.array([0.99]))
    return round_steps(float(values.min()), high)


def widening_limits(values: Floats, weights: Floats | None = None) -> list[float]:
    """Round steps that widen upward where equal ones would leave half the map in the lowest two."""
    low, median, high = _quantiles(values, weights, np.array([0, 0.5, 0.99]))
    if low < 0 or median >= 0.3 * high or high < 1e-3:
        return round_steps(low, high)
    wanted = np.linspace(np.sqrt(low), np.sqrt(high), _CLASSES + 2)[1:-1] ** 2
    inner = {limit for limit in map(_nearest_round, wanted) if low < limit < high}
    return [low, *sorted(inner), high]


def quantile_limits(values: Floats, weights: Floats | None = None) -> list[float]:
    """Round limits of classes that are narrowest among the lowest values, as suits a cost.

    A plant stands in the best hundredth or so of a river, which therefore has classes of its own.
    """
    low, high = float(values.min()), float(values.max())
    wanted = sorted({low, high, *_quantiles(values, weights, _BEST_SHARES)})
    inner = set()
    for below, limit, above in zip(wanted, wanted[1:], wanted[2:], strict=False):
        room = min(limit - below, above - limit) / 3
        *coarse, fine = (float(f"{limit:.{digits}g}") for digits in (1, 2, 3))
        inner.add(next((at for at in coarse if abs(at - limit) <= room), fine))
    return [low, *sorted(limit for limit in inner if low < limit < high), high]


def change_limits(values: Floats) -> list[float]:
    """The same round limits either side of zero, with one class for what hardly changes."""
    most = max(float(np.abs(values).max()), _LEAST_CHANGE)
    above = [*(_nearest_round(share * most) for share in (0.06, 0.25, 0.6)), most]
    return [*(-limit for limit in reversed(above)), *above]


def class_labels(limits: list[float], language: Language = ENGLISH) -> list[str]:
    """What the legend says of each class. The first and last are open."""
    if len(limits) == 2:
        return [language.figure(" – ".join(dict.fromkeys(map(rounded, limits))))]
    inner, say = _aligned(limits[1:-1]), language.say
    # A dash next to a minus sign would be hard to read.
    between = (
        say("{low} to {high}", low=a, high=b) if limits[1] < 0 else language.figure(f"{a} – {b}")
        for a, b in pairwise(inner)
    )
    return [say("up to {limit}", limit=inner[0]), *between, say("over {limit}", limit=inner[-1])]


def _nearest_round(number: float) -> float:
    decade = 10.0 ** math.floor(math.log10(number))
    factor = min((1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10), key=lambda f: abs(f - number / decade))
    return float(f"{factor * decade:.2g}")


def _aligned(numbers: list[float]) -> list[str]:
    """The numbers, all with the same number of decimals."""
    decimals = max(len(np.format_float_positional(n).partition(".")[2]) for n in numbers)
    return [f"{number:.{decimals}f}" for number in numbers]


def _quantiles(values: Floats, weights: Floats | None, parts: Floats) -> list[float]:
    return np.quantile(values, parts, weights=weights, method="inverted_cdf").tolist()
