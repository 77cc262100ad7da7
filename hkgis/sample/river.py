"""The synthetic river: its bed, and the water surface that friction gives it.

It is a river in the manner of the São Marcos below Serra do Facão dam (Silva and others): at
465 m³/s its outlet stands at 680.6 m, and the water is about 5 m deep and up to 2.5 m/s fast.
The shape is invented: narrows, a bend with a deep pool, then an island.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from pyproj import CRS
from scipy import integrate, interpolate, ndimage, optimize, spatial

from hkgis.arrays import Floats
from hkgis.grid import Grid, Raster
from hkgis.units import GRAVITY

SAMPLE_CRS = CRS.from_epsg(32723)
GRID = Grid(left=217_400.0, top=8_000_500.0, pixel=2.5, rows=392, columns=624)
TOP_FLOW = 465.0  # m³/s
TOP_LEVEL = 680.6  # m, at the outlet
MANNING = 0.03
LENGTH = 1500.0  # m along the channel, from the inlet (station 0) to the outlet

_INLET = (217_500.0, 8_000_330.0)
_STATIONS = np.arange(-200.0, LENGTH + 300, 2.0)
_OFFSETS = np.arange(-120.0, 121.0, 2.0)  # to the left of the centreline
# Station, half the width, and depth at mid-channel at the top flow; all in metres.
_SHAPE = np.array(
    [
        (-200, 46, 5.0),
        (130, 46, 5.0),
        (310, 25.5, 5.2),
        (400, 25.5, 5.2),
        (620, 45, 5.0),
        (800, 50, 5.0),
        (1000, 72, 5.3),
        (1160, 72, 5.3),
        (1390, 47, 5.0),
        (1800, 47, 5.0),
    ]
)
_BANK_SLOPE = 0.35
_BANK_HEIGHT = 7.0  # m above the top flow's surface
_EDDY_LOSS = 0.15  # A share of the velocity head given up where the river widens gradually
_FALL = 3e-4  # of the valley, m/m


def _heading(station: Floats) -> Floats:
    """Radians from east: one bend to the right, and a gentler one back."""
    return (
        -0.08
        - 0.42 * (1 + np.tanh((station - 700) / 130))
        + 0.2 * (1 + np.tanh((station - 1300) / 200))
    )


def position(station: Floats, offset: Floats) -> Floats:
    """Map coordinates (n, 2) of channel coordinates."""
    heading = _heading(_STATIONS)
    x, y = (
        integrate.cumulative_trapezoid(step, _STATIONS, initial=0)
        for step in (np.cos(heading), np.sin(heading))
    )
    x, y = (np.interp(station, _STATIONS, v) - np.interp(0, _STATIONS, v) for v in (x, y))
    angle = _heading(station)
    return np.column_stack([x - offset * np.sin(angle), y + offset * np.cos(angle)]) + _INLET


def random_field(rng: np.random.Generator, length: float) -> Floats:
    """Smooth noise on the grid with unit variance; `length` is the smoothing's, in metres."""
    field = ndimage.gaussian_filter(
        rng.standard_normal(GRID.shape), length / GRID.pixel, mode="wrap"
    )
    return field / field.std()


@dataclass(frozen=True)
class SyntheticReach:
    """`bed` includes the banks; `station` is each pixel's distance downstream of the inlet."""

    bed: Raster
    station: Floats

    def discharge_at(self, outlet_level: float) -> float:
        """The flow that goes with a level at the outlet, which follows the section's conveyance."""
        outlet = self._sections(np.array([LENGTH]))[0]
        return TOP_FLOW * _conveyance(outlet, outlet_level) / _conveyance(outlet, TOP_LEVEL)

    def surface(self, outlet_level: float) -> Raster:
        """The water level everywhere, from a standard-step backwater curve (Chow 1959)."""
        discharge = self.discharge_at(outlet_level)
        stations = np.arange(LENGTH, -51, -10.0)
        sections = self._sections(stations)
        levels = [outlet_level]
        for below, above in itertools.pairwise(sections):
            levels.append(_step_upstream(below, above, levels[-1], discharge))
        return Raster(GRID, np.interp(self.station, stations[::-1], levels[::-1]))

    def depth(self, outlet_level: float) -> Raster:
        """Metres of water; negative on land."""
        return Raster(GRID, self.surface(outlet_level).values - self.bed.values)

    def _sections(self, stations: Floats) -> Floats:
        station, offset = (a.ravel() for a in np.meshgrid(stations, _OFFSETS, indexing="ij"))
        heights = self.bed.at(position(station, offset)).reshape(len(stations), -1)
        return np.nan_to_num(heights, nan=np.inf)


def make_river(rng: np.random.Generator) -> SyntheticReach:
    station, offset = _channel_coordinates()
    half_width, middle = interpolate.PchipInterpolator(_SHAPE[:, 0], _SHAPE[:, 1:].T, axis=1)(
        station
    )
    half_width = half_width + 1.5 * random_field(rng, 30)
    across = np.clip(offset / half_width, -1, 1)
    # The deep line swings to the outside of a bend, and the sharpest bend scours a pool.
    turning = (_heading(station + 1) - _heading(station - 1)) / 2
    depth = middle * (1 - across**4) * (1 - 110 * turning * across)
    pool = np.exp(-(((station - 735) / 55) ** 2) - ((offset - 16) / 20) ** 2)
    depth += 6.5 * pool * (1 - across**4)
    # Bars and hollows, shorter than the gaps between sounding lines; the ends are kept plain.
    ends = np.clip(np.minimum(station, LENGTH - station) / 120, 0.2, 1)
    relief = ends * np.clip((half_width - 15) / 30, 0, 1)  # the narrows are swept smooth
    depth *= 1 + relief * (0.11 * random_field(rng, 15) + 0.025 * random_field(rng, 5))

    beyond = np.abs(offset) - half_width
    depth = np.where(beyond > 0, _bank(beyond), depth)
    from_island = np.hypot(np.maximum(np.abs(station - 1080) - 30, 0) / 4.5, offset + 6) - 19
    depth = np.minimum(depth, np.where(from_island > 0, 0.7 * from_island, _bank(-from_island)))
    bed = TOP_LEVEL + _FALL * (LENGTH - station) - depth
    return SyntheticReach(Raster(GRID, np.round(bed, 2)), station)


def _bank(distance: Floats) -> Floats:
    return -_BANK_HEIGHT * np.tanh(_BANK_SLOPE * distance / _BANK_HEIGHT)


def _channel_coordinates() -> tuple[Floats, Floats]:
    centreline = position(_STATIONS, np.zeros_like(_STATIONS))
    xy = GRID.centres(np.ones(GRID.shape, bool))
    coarse = slice(None, None, 4)
    _, nearest = spatial.KDTree(centreline[coarse]).query(xy)
    station = _STATIONS[coarse][nearest]
    away, angle = xy - centreline[coarse][nearest], _heading(station)
    station = station + away[:, 0] * np.cos(angle) + away[:, 1] * np.sin(angle)
    offset = away[:, 1] * np.cos(angle) - away[:, 0] * np.sin(angle)
    return station.reshape(GRID.shape), offset.reshape(GRID.shape)


def _conveyance(section: Floats, level: float) -> float:
    depth = np.maximum(level - section, 0)
    return float((depth ** (5 / 3)).sum() * (_OFFSETS[1] - _OFFSETS[0]) / MANNING)


def _step_upstream(below: Floats, above: Floats, level: float, discharge: float) -> float:
    """The level 10 m upstream, where the head is higher by what friction and eddies take."""

    def velocity_head(section: Floats, height: float) -> float:
        area = np.maximum(height - section, 0).sum() * (_OFFSETS[1] - _OFFSETS[0])
        return float((discharge / area) ** 2 / (2 * GRAVITY))

    def surplus(height: float) -> float:
        slopes = [(discharge / _conveyance(*at)) ** 2 for at in ((below, level), (above, height))]
        slowing = velocity_head(above, height) - velocity_head(below, level)
        return height - level + slowing - 10 * sum(slopes) / 2 - _EDDY_LOSS * max(slowing, 0)

    # Of the two levels with the same head, the subcritical one lies above the least head.
    span = (max(level - 0.5, above.min() + 0.3), level + 1.5)
    critical = optimize.minimize_scalar(
        lambda height: height + velocity_head(above, height), bounds=span, method="bounded"
    ).x
    if surplus(critical) >= 0:
        return float(critical)  # a riffle controls the flow
    return float(optimize.brentq(surplus, critical, span[1]))
