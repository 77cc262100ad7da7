"""Synthetic ADCP transects through the narrows, from the flow solved over the true bed."""

import datetime

import numpy as np
import shapely
from scipy.optimize import brentq

from hkgis.adcp import SHIP, pairs, turned
from hkgis.arrays import Floats
from hkgis.crs import LONLAT, transform_points
from hkgis.flow import Domain, Roughness, solve_flow
from hkgis.hydrology import FlowSetup, OutletRule
from hkgis.reach import cut_reach
from hkgis.sample import pd0
from hkgis.sample.river import MANNING, SAMPLE_CRS, TOP_LEVEL, SyntheticReach, position
from hkgis.sections import Quasi3D

DAY = datetime.date(2023, 4, 18)
_CROSSINGS = (290.0, 330.0, 370.0, 410.0)  # Stations, m.
_SOLVED = (60.0, 620.0)  # The stations between which the flow is solved.
_MESH_SIZE = 4.0  # m
_DRAFT, _FIRST_CELL, _CELL, _CELLS = 0.15, 0.45, 0.25, 24  # m, and a count
_DECLINATION = -21.5  # Degrees east
_STEP = 0.5  # m that the boat moves in each second, and so in each ensemble.
_SHALLOWEST = 1.2  # m: the least depth that gives a few valid cells
_WAIT = 10  # Ensembles at each edge.
_PING_ERROR, _TRACK_ERROR = 0.08, 0.01  # m/s
_RANGE_ERROR, _FIX_ERROR = 0.03, 0.1  # m


def transect_files(
    river: SyntheticReach, discharge: float, rng: np.random.Generator
) -> dict[str, bytes]:
    """A PD0 file for each crossing, made in turn from either bank, and their .mmt."""
    flow = true_flow(river, discharge)
    files, settings = {}, {}
    for number, station in enumerate(_CROSSINGS):
        from_left, name = number % 2 == 0, f"synthetic_{number:03}.PD0"
        offsets = np.arange(-50, 50, _STEP / 10)[:: -1 if from_left else 1]
        xy = position(np.full(len(offsets), station), offsets)
        depth = flow.mesh.interpolate(flow.field.level, xy[[len(xy) // 2]]) - river.bed.at(xy)
        wet, sailed = np.flatnonzero(depth > 0.01), np.flatnonzero(depth > _SHALLOWEST)[::10]
        sailed = np.pad(sailed, _WAIT, "edge")
        start = datetime.datetime.combine(DAY, datetime.time(10, 10 * number))
        files[name] = _crossing(flow, xy[sailed], depth[sailed], start, rng)
        settings[name] = {
            "ADCP_Transducer_Depth": _DRAFT,
            "Magnetic_Variation": _DECLINATION,
            "Begin_Left_Bank": "YES" if from_left else "NO",
            "Begin_Shore_Distance": round(abs(offsets[sailed[0]] - offsets[wet[0]]), 1),
            "End_Shore_Distance": round(abs(offsets[sailed[-1]] - offsets[wet[-1]]), 1),
        }
    return files | {
        "synthetic.mmt": pd0.mmt("Synthetic data made by hkgis; not a real river", settings)
    }


def true_flow(river: SyntheticReach, discharge: float) -> Quasi3D:
    """The flow about the narrows."""
    level = brentq(
        lambda level: river.discharge_at(level) - discharge, TOP_LEVEL - 4, TOP_LEVEL + 1
    )
    stations = np.arange(_SOLVED[0] - 20, _SOLVED[1] + 21, 10.0)
    offsets, depth = np.arange(-70.0, 70.0), river.depth(level)
    left, right = [], []
    for station in stations:
        xy = position(np.full(len(offsets), station), offsets)
        wet = np.flatnonzero(depth.at(xy) > 0)
        right.append(xy[wet[0] - 2])
        left.append(xy[wet[-1] + 2])
    inlet, outlet = (
        shapely.LineString(position(np.full(2, at), offsets[[0, -1]])) for at in _SOLVED
    )
    reach = cut_reach(shapely.Polygon([*left, *right[::-1]]), [inlet], [outlet])
    domain = Domain.of(reach, _MESH_SIZE, river.bed.at)
    at_outlet = river.surface(level).at(np.array(outlet.centroid.coords))[0]
    setup = FlowSetup(discharge, (OutletRule(float(at_outlet)),), roughness=Roughness(MANNING))
    field = solve_flow(setup.problem(domain))
    return Quasi3D(domain.mesh, domain.bed, field, np.full(len(domain.bed), MANNING))


def _crossing(
    flow: Quasi3D, xy: Floats, depth: Floats, start: datetime.datetime, rng: np.random.Generator
) -> bytes:
    """The boat points into the current, and is carried sideways."""
    ahead = transform_points(xy[:1] + np.array([[0, 0], [0, 1]]), SAMPLE_CRS, LONLAT)
    step = np.diff(ahead, axis=0)[0]
    grid_north = np.degrees(np.arctan2(step[0] * np.cos(np.radians(ahead[0, 1])), step[1]))
    water = flow.mesh.interpolate(flow.field.velocity, xy) @ np.array([1, 1j])
    boat = np.gradient(xy, axis=0) @ np.array([1, 1j])
    bow = 90 - np.angle(-water.mean(), deg=True) + rng.normal(0, 3, len(xy))  # From grid north.
    shares = 1 - (_DRAFT + _FIRST_CELL + _CELL * np.arange(_CELLS)) / depth[:, None]
    speeds = flow.speed_at(np.repeat(xy, _CELLS, axis=0), shares.ravel()).reshape(shares.shape)
    past = turned(speeds * np.exp(1j * np.angle(water))[:, None] - boat[:, None], -bow[:, None])
    cells = np.pad(pairs(past), ((0, 0), (0, 0), (0, 2)))
    cells += rng.normal(0, _PING_ERROR, cells.shape)
    cells[shares <= 0] = np.nan
    bed = np.pad(pairs(turned(-boat, -bow)), ((0, 0), (0, 2)))
    bed += rng.normal(0, _TRACK_ERROR, bed.shape)
    ranges = depth[:, None] - _DRAFT + rng.normal(0, _RANGE_ERROR, bed.shape)
    lonlat = transform_points(xy + rng.normal(0, _FIX_ERROR, xy.shape), SAMPLE_CRS, LONLAT)
    ensembles = []
    for row, heading in enumerate(bow + grid_north - _DECLINATION):
        time = start + datetime.timedelta(seconds=row)
        blocks = (
            pd0.fixed_leader(_CELLS, _CELL, _FIRST_CELL, SHIP),
            pd0.variable_leader(row + 1, time, (heading, 0, 0)),
            pd0.velocities(cells[row]),
            pd0.bottom_track(bed[row], ranges[row]),
            pd0.gga(time, *lonlat[row]),
        )
        ensembles.append(pd0.ensemble(blocks))
    return b"".join(ensembles)
