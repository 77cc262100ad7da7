"""Synthetic results of one straight channel in uniform flow, as three programs write them."""

import h5py
import numpy as np
from netCDF4 import Dataset

LENGTH, WIDTH, SLOPE, COLUMNS, ROWS = 400.0, 40.0, 2e-4, 20, 8
_X, _Y = np.meshgrid(np.linspace(0, LENGTH, COLUMNS + 1), np.linspace(0, WIDTH, ROWS + 1))
NODES = np.c_[_X.ravel(), _Y.ravel()]
_FIRST = (np.arange(ROWS)[:, None] * (COLUMNS + 1) + np.arange(COLUMNS)).ravel()
QUADS = _FIRST[:, None] + [0, 1, COLUMNS + 2, COLUMNS + 1]
CENTRES = NODES[QUADS].mean(axis=1)


def depth_at(discharge):
    """Manning's law in a wide channel that is 4 m deep at 320 m³/s, and so runs at 2 m/s."""
    return 4 * (discharge / 320) ** 0.6


def water(xy, discharge, gain=0.0):
    """Bed, depth and speed. The outflow is larger than the inflow by the part `gain`."""
    depth = np.full(len(xy), depth_at(discharge))
    speed = discharge * (1 + gain * xy[:, 0] / LENGTH) / (WIDTH * depth)
    return 100 - SLOPE * xy[:, 0], depth, speed


def selafin(
    path, *discharges, gain=0.0, names=("BOTTOM", "WATER DEPTH", "VELOCITY U", "VELOCITY V")
):
    def integers(*numbers):
        return np.array(numbers, ">i4").tobytes()

    faces = np.vstack([QUADS[:, :3], QUADS[:, [0, 2, 3]]])
    rows = [*NODES.T]
    for time, discharge in enumerate(discharges):
        rows += [[time], *[*water(NODES, discharge, gain), 0 * NODES[:, 0]][: len(names)]]
    records = [
        b"channel".ljust(80),
        integers(len(names), 0),
        *(name.encode().ljust(32) for name in names),
        integers(1, *[0] * 9),
        integers(len(faces), len(NODES), 3, 1),
        integers(*faces.ravel() + 1),
        integers(*[0] * len(NODES)),
        *(np.array(row, ">f4").tobytes() for row in rows),
    ]
    path.write_bytes(b"".join(integers(len(one)) + one + integers(len(one)) for one in records))
    return path


def dflow(path, discharge, speed_units="m s-1", turned=0.0):
    bed, depth, speed = water(CENTRES, discharge)
    turn = np.exp(1j * turned)
    nodes, velocity = NODES @ [1, 1j] * turn, speed * turn
    with Dataset(path, "w") as file:
        file.source = "D-Flow FM"
        for name, size in (("node", len(NODES)), ("face", len(QUADS)), ("corner", 6), ("time", 1)):
            file.createDimension(name, size)
        mesh = file.createVariable("mesh2d", "i4")
        mesh.cf_role, mesh.node_coordinates = "mesh_topology", "mesh2d_node_x mesh2d_node_y"
        mesh.face_node_connectivity = "mesh2d_face_nodes"
        faces = file.createVariable("mesh2d_face_nodes", "i4", ("face", "corner"), fill_value=-999)
        faces.start_index, faces[:, :4] = 1, QUADS + 1
        for name, values in (("x", nodes.real), ("y", nodes.imag)):
            file.createVariable(f"mesh2d_node_{name}", "f8", ("node",))[:] = values
        values = {
            "s1": bed + depth,
            "waterdepth": depth,
            "ucx": velocity.real,
            "ucy": velocity.imag,
        }
        for name, one in values.items():
            variable = file.createVariable(f"mesh2d_{name}", "f8", ("time", "face"))
            variable.units, variable[0] = speed_units if "uc" in name else "m", one
    return path


def hecras(path, discharge, system="SI Units", metres=1.0):
    """Outside each face of the perimeter lies a cell with no area."""
    sides = {}
    for cell, corners in enumerate(QUADS.tolist()):
        for edge in zip(corners, np.roll(corners, -1).tolist(), strict=True):
            sides.setdefault(frozenset(edge), [edge]).append(cell)
    outer = [one for one in sides.values() if len(one) == 2]
    for number, one in enumerate(outer, len(QUADS)):
        one.append(number)
    edges, cells = (np.array([one[part] for one in sides.values()]) for part in (0, slice(1, 3)))
    along = NODES[edges[:, 1]] - NODES[edges[:, 0]]
    lengths = np.hypot(*along.T)
    normals = along[:, ::-1] * [1, -1] / lengths[:, None]
    bed, depth, speed = water(CENTRES, discharge)
    ghosts = np.full(len(outer), np.nan)
    with h5py.File(path, "w") as file:
        file.attrs["Units System"] = np.bytes_(system)
        area = file.create_group("Geometry/2D Flow Areas/river")
        area["FacePoints Coordinate"] = NODES / metres
        area["Cells FacePoint Indexes"] = np.vstack([QUADS, [[*one[0], -1, -1] for one in outer]])
        area["Cells Minimum Elevation"] = np.r_[bed, ghosts] / metres
        area["Faces FacePoint Indexes"], area["Faces Cell Indexes"] = edges, cells
        area["Faces NormalUnitVector and Length"] = np.c_[normals, lengths / metres]
        series = file.create_group(
            "Results/Unsteady/Output/Output Blocks/Base Output/Unsteady Time Series/"
            "2D Flow Areas/river"
        )
        series["Water Surface"] = [np.r_[bed + depth, ghosts] / metres]
        series["Face Velocity"] = [speed[0] * normals[:, 0] / metres]
    return path
