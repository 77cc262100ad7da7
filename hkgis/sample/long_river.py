"""A synthetic long river with villages, for trying a screening and for testing it."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.grid import Grid
from hkgis.river import water_of_line
from hkgis.sample.write import csv_bytes, geotiff_bytes, save_files

LENGTH = 40_000.0  # m
DAM, DAM_HEIGHT = 31_000.0, 2.5  # m along the river, and m
_ORIGIN = np.array([300_000.0, 8_100_000.0])
_PIXEL = 15.0  # m
_MONTHS = np.array([1150, 1300, 1250, 950, 700, 560, 470, 420, 430, 520, 720, 980])  # m³/s
# Name, m along the river, m to its left, and kWh a day.
_VILLAGES = (
    ("Upper Landing", 3_000, 500, 120),
    ("Island View", 9_500, -700, 260),
    ("The Narrows", 15_500, 350, 420),
    ("Oxbow", 21_000, -900, 60),
    ("Lakeside", 29_500, 450, 200),
    ("Below the Weir", 36_000, -400, 150),
    ("Far Hills", 20_000, 11_000, 90),
)
STUDY = """\
# A synthetic river: nothing in it was measured. Paths are relative to this file.
name = "Synthetic river"
crs = "EPSG:32723"

[river]
water = ["water_west.tif", "water_east.tif"]
levels = "levels.csv"
upstream = {upstream}
downstream = {downstream}
studies = 2

[[gauge]]
at = {upstream}
path = "monthly.csv"

[[gauge]]
at = {downstream}
path = "monthly.csv"
factor = 1.2

[villages]
path = "villages.csv"

[supply]
sun = 4.8  # kWh/m² a day
fuel_per_litre = 1.5
"""


def position(along: Floats | float, left: Floats | float = 0.0) -> Floats:
    """Points by their distance along the river's middle, and to its left."""
    stations = np.arange(-1000, LENGTH + 1001, 10.0)
    heading = 0.9 * np.sin(stations / 900) + 0.45 * np.sin(stations / 2300 + 1) - 0.3
    middle = np.cumsum(10 * np.exp(1j * heading))
    point = np.interp(along, stations, middle) + left * 1j * np.exp(
        1j * np.interp(along, stations, heading)
    )
    return _ORIGIN + np.stack([np.real(point), np.imag(point)], axis=-1)


def width(along: Floats) -> Floats:
    narrows, island = (np.exp(-(((along - at) / 1200) ** 2)) for at in (15_500, 9_000))
    return 230 + 35 * np.sin(along / 1700) - 90 * narrows + 170 * island


def level(along: Floats) -> Floats:
    """Steeper in the narrows, and nearly flat in the pool above the dam."""
    free = 200 - 2.2e-4 * along - 0.4 * np.tanh((along - 15_500) / 2000)
    crest = 200 - 2.2e-4 * DAM - 0.4 + DAM_HEIGHT / 2
    pool = crest + 4e-6 * (DAM - along)
    return np.where(along < DAM, np.maximum(free, pool), free - DAM_HEIGHT / 2)


def water() -> BaseGeometry:
    """The river with an island, a tributary, an oxbow lake, and a bridge that hides it."""
    along = np.arange(-500, LENGTH + 501, 50.0)
    river = water_of_line(position(along), width(along))
    island = shapely.LineString(position(np.arange(8_500, 9_500, 50.0))).buffer(55)
    tributary = shapely.LineString(position(25_000, np.array([0, 1500, 3000]))).buffer(35)
    centre = shapely.Point(position(20_300, 900))
    oxbow = centre.buffer(520).difference(centre.buffer(380))
    bridge = shapely.LineString(position(5_000, np.array([-300, 300]))).buffer(18)
    return shapely.union_all([river, tributary, oxbow]).difference(island.union(bridge))


def write_river_sample(folder: Path | str, *, seed: int = 0) -> Path:
    """Write the synthetic river, and return its study. `seed` sets the errors of its levels."""
    shape, rng = water(), np.random.default_rng(seed)
    left, bottom, right, top = shape.buffer(200).bounds
    middle = (left + right) / 2
    along = np.arange(100, LENGTH, 400.0)
    levels = pd.DataFrame(position(along).round(), columns=["x", "y"])
    levels["level_m"] = level(along) + rng.normal(0, 0.02, len(along))
    villages = pd.DataFrame(
        [(name, *position(at, aside).round(), kwh) for name, at, aside, kwh in _VILLAGES],
        columns=["name", "x", "y", "daily_kwh"],
    )
    upstream, downstream = position(np.array([0, LENGTH])).round().astype(int).tolist()
    files = {
        "water_west.tif": _mask(shape, Grid.covering((left, bottom, middle + 100, top), _PIXEL)),
        "water_east.tif": _mask(shape, Grid.covering((middle, bottom, right, top), _PIXEL)),
        "levels.csv": csv_bytes(levels, "%.2f"),
        "monthly.csv": csv_bytes(
            pd.DataFrame({"month": range(1, 13), "discharge_m3s": _MONTHS}), "%g"
        ),
        "villages.csv": csv_bytes(villages, "%.0f"),
        "study.toml": STUDY.format(upstream=upstream, downstream=downstream).encode(),
    }
    save_files(Path(folder), files)
    return Path(folder) / "study.toml"


def _mask(shape: BaseGeometry, grid: Grid) -> bytes:
    label = "Synthetic: nothing in it was measured."
    water = grid.mask(shape).astype(np.uint8)
    return geotiff_bytes(water[None], grid, None, TIFFTAG_IMAGEDESCRIPTION=label)
