"""Small synthetic studies that between them reach every part of the report."""

import functools
import json
import tempfile
from pathlib import Path

import numpy as np
import shapely
from geopandas import GeoDataFrame

import hkgis
from hkgis.crs import LOCAL
from hkgis.mesh import triangulate

AWKWARD = '=São & "Tom\'s" R$ $\\no{ </script><img src=x>{{ 7 }}'
ROOT = Path(__file__).parents[3]
LENGTH, WIDTH, DEPTH, SLOPE, MANNING = 600.0, 80.0, 15.0, 1e-4, 0.03
SPEED = DEPTH ** (2 / 3) * SLOPE**0.5 / MANNING  # Uniform flow, by Manning's law: 2.03 m/s.
DISCHARGE = SPEED * DEPTH * WIDTH

_FLUME = """
name = {name}
crs = "local"
[mesh]
path = "flume.2dm"
[flow]
discharge = {discharge}
manning = {manning}
[[inlet]]
line = [[0, 0], [0, {width}]]
[[outlet]]
line = [[{length}, 0], [{length}, {width}]]
level = {depth}
control = "normal"
"""
_EVERYTHING = """
[record]
path = "record.csv"
[observations]
velocities = "speeds.csv"
levels = "levels.csv"
use = "check"
[sections]
lines = "lines.gpkg"
[turbines]
models = ["turbine.toml"]
[plant]
max_units = 2
[demand]
daily_kwh = 900
[uncertainty]
members = 2
[economics]
tariff = 0.3
"""
_VILLAGE = """
[observations]
velocities = "speeds.csv"
[plant]
max_units = 3
connection = [300, -50]
exclude = "lane.gpkg"
[demand]
daily_kwh = 200
[supply]
latitude = -5
"""
_EXTENDS = "extends = " + json.dumps(f"{(ROOT / 'pipelines').as_posix()}/{{}}.toml") + "\n"
ON_THE_SAMPLE = {
    "own turbine": _EXTENDS.format("own_turbine"),
    "financed village": _EXTENDS.format("village")
    + "[economics]\ntariff = 0.45\ntax_rate = 0.25\ndebt_share = 0.6\ndebt_rate = 0.09\n",
    "village in pesos": _EXTENDS.format("village")
    + """
[supply]
fuel_per_litre = 6000
[economics]
currency = "COP"
exchange_rates = { COP = 4100 }
contingency = 0.3
""",
    "pesos": _EXTENDS.format("own_turbine")
    + """
[plant]
max_units = 10
[economics]
currency = "COP"
exchange_rates = { BRL = 5.4, COP = 4100 }
tariff = 1900
cable_per_m = 70000
tax_rate = 0.25
debt_share = 0.6
debt_rate = 0.09
""",
}
_SCRATCH = tempfile.TemporaryDirectory(prefix="hkgis-report-")


@functools.cache
def run(kind):
    """The results of one kind of study, solved once."""
    folder = Path(_SCRATCH.name) / kind
    folder.mkdir()
    text, until = _STUDIES[kind](folder)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return hkgis.run(folder / "study.toml", out=folder / "out", until=until, jobs=1)


def _flume(folder, name="Flume", discharge=DISCHARGE):
    """A straight channel, given as a mesh in local metres, with no image."""
    mesh = triangulate(shapely.box(0, 0, LENGTH, WIDTH), 16)
    faces = (f"E3T {k} {a} {b} {c} 1" for k, (a, b, c) in enumerate(mesh.face_nodes + 1, 1))
    nodes = (f"ND {k} {x} {y} {SLOPE * (LENGTH - x)}" for k, (x, y) in enumerate(mesh.nodes, 1))
    (folder / "flume.2dm").write_text("\n".join(["MESH2D", *faces, *nodes, ""]))
    sizes = {"length": LENGTH, "width": WIDTH, "depth": DEPTH, "manning": MANNING}
    return _FLUME.format(name=json.dumps(name), discharge=discharge, **sizes)


def _everything(folder):
    """Two years of record, speeds measured at half the model's, and awkward names throughout."""
    days = np.arange("2021-01-01", "2023-01-01", dtype="datetime64[D]")
    flows = DISCHARGE * (0.8 + 0.2 * np.cos(2 * np.pi * np.arange(len(days)) / 365))
    along = (150, 300, 450)
    tables = {
        "record": ["date,discharge", *map("{},{:.1f}".format, days, flows)],
        "speeds": ["x,y,speed", *(f"{x},40,{SPEED / 2}" for x in along)],
        "levels": ["x,y,level", *(f"{x},40,{DEPTH + SLOPE * (LENGTH - x)}" for x in along)],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    line = shapely.LineString([(300, -10), (300, WIDTH + 10)])
    GeoDataFrame({"name": [AWKWARD] * 2}, geometry=[line] * 2, crs=LOCAL).to_file(
        folder / "lines.gpkg"
    )
    rm2 = next((ROOT / "hkgis" / "turbines").rglob("rm2.toml")).read_text(encoding="utf-8")
    turbine = f"name = {json.dumps(AWKWARD)}\n{rm2}"
    (folder / "turbine.toml").write_text(turbine, encoding="utf-8")
    return _flume(folder, AWKWARD) + _EVERYTHING, None


def _screening(folder):
    """The sample without its soundings, record, dam or tariff, on a coarse mesh."""
    text = (ROOT / "pipelines" / "sample.toml").read_text(encoding="utf-8")
    dropped = "[soundings", "[record", "[dam", "[economics"
    kept = [part for part in text.split("\n\n") if not part.startswith(dropped)]
    text = "\n\n".join([*kept, "[bathymetry]\nslope = 0.0004", "[mesh]\nsize = 14"])
    return text.replace("../sample_data", (ROOT / "sample_data").as_posix()), None


def _village(folder):
    """A village's supply, an excluded half of the river, and speeds that correct the flow."""
    rows = (f"{x},{y},{0.9 * SPEED}" for x in (150, 300, 450) for y in (20, 40, 60))
    (folder / "speeds.csv").write_text("\n".join(["x,y,speed", *rows]))
    GeoDataFrame(geometry=[shapely.box(0, 50, LENGTH, 90)], crs=LOCAL).to_file(folder / "lane.gpkg")
    return _flume(folder) + _VILLAGE, None


_STUDIES = {
    "village": _village,
    "everything": _everything,
    "screening": _screening,
    "no site": lambda folder: (_flume(folder, discharge=DISCHARGE / 10), None),
    "until depth": lambda folder: (_screening(folder)[0], "depth"),
    "until mesh": lambda folder: (_flume(folder), "mesh"),
    "until flow": lambda folder: (_flume(folder), "flow"),
}
KINDS = tuple(_STUDIES)
