"""Synthetic canals as cross-sections, and their exact hydraulics."""

import numpy as np
from scipy import optimize

from hkgis.pipeline.inputs import read_inputs
from hkgis.pipeline.problems import Problems

EAST, NORTH, SLOPE, MANNING = 500_000, 4_000_000, 6e-4, 0.015
CENTRELINE = f"centreline = [[{EAST}, {NORTH}], [{EAST + 200}, {NORTH}]]"


def trapezoid(chainage, floor=4.0, side=1.5, height=3.0):
    """Offsets and heights."""
    offsets = np.array([-1, -1, 1, 1]) * (floor / 2 + side * height * np.array([1, 0, 0, 1]))
    return offsets, 100 - SLOPE * chainage + height * np.array([1, 0, 0, 1])


def normal_depth(discharge, floor=4.0, side=1.5):
    def carried(depth):
        area, perimeter = (floor + side * depth) * depth, floor + 2 * depth * np.hypot(1, side)
        return area * (area / perimeter) ** (2 / 3) * SLOPE**0.5 / MANNING

    return optimize.brentq(lambda depth: carried(depth) - discharge, 0.01, 20)


def offset_table(sections, header="chainage_m,offset_m,elevation_m"):
    rows = (f"{at},{o},{z}" for at, pair in sections.items() for o, z in zip(*pair, strict=True))
    return "\n".join([header, *rows]) + "\n"


def canal(chainages=(0, 80, 200), **shape):
    return offset_table({at: trapezoid(at, **shape) for at in chainages})


def hecras(chainages=(0, 80, 200), unit=1.0, cut=lambda at: [(at, 6.5), (at, -6.5)]):
    """The same canal as a geometry file in that `unit` (m), on a map in metres."""
    lines = ["Geom Title=Synthetic", "River Reach=Canal           ,Main"]
    for at, below in zip(chainages, [*chainages[1:], chainages[-1]], strict=True):
        offsets, heights = np.array(trapezoid(at)) / unit
        length, stations = (below - at) / unit, offsets - offsets[0]
        lines += [
            f"Type RM Length L Ch R = 1 ,{1000 - at} ,{length},{length},{length}",
            "XS GIS Cut Line=2",
            "".join(f"{EAST + x:16.2f}{NORTH + y:16.2f}" for x, y in cut(at)),
            "#Sta/Elev= 4",
            "".join(f"{s:8.4f}{z:8.4f}" for s, z in zip(stations, heights, strict=True)),
            f"Bank Sta=0,{stations[-1]:.4f}",
        ]
    return "\r\n".join(lines)


def study(folder, text, bed=CENTRELINE, more="[[outlet]]\nlevel = 102", name="s.csv", flow=30):
    (folder / name).write_text(text)
    path = folder / "study.toml"
    path.write_text(
        f"crs = 32611\n[flow]\ndischarge = {flow}\nmanning = {MANNING}\n"
        f"[bed]\nsections = '{name}'\n{bed}\n{more}\n"
    )
    return path


def survey_of(path):
    problems = Problems()
    inputs = read_inputs(path, "depth", problems)
    assert not problems.found
    return inputs.depth
