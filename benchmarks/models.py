"""Time and memory of a whole run from another model's result, by its number of cells.

    python benchmarks/models.py [CELLS ...]

The result is synthetic: a Delft3D FM map of quadrangles, 4 km of a river with one shoal. A record
of twelve monthly discharges asks for fifteen flows. Each size runs in a process of its own.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from netCDF4 import Dataset

import hkgis

LENGTH, WIDTH, DISCHARGE = 4000.0, 250.0, 1500.0
MONTHS = (900, 1000, 1300, 1700, 2100, 2300, 2000, 1600, 1300, 1100, 950, 850)


def write_map(path: Path, cells: int) -> None:
    rows = round((cells * WIDTH / LENGTH) ** 0.5)
    columns = cells // rows
    x, y = np.meshgrid(np.linspace(0, LENGTH, columns + 1), np.linspace(0, WIDTH, rows + 1))
    first = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).ravel()
    faces = first[:, None] + [0, 1, columns + 2, columns + 1]
    along, across = (one.ravel()[faces].mean(axis=1) for one in (x, y))
    shape = np.sin(np.pi * across / WIDTH) ** 0.5
    depth = shape * (7 - 2.5 * np.exp(-(((along - LENGTH / 2) / 400) ** 2)))
    flow = DISCHARGE / WIDTH * shape ** (5 / 3) / np.mean(shape ** (5 / 3))
    values = {"waterdepth": depth, "s1": 100 - 2e-4 * along, "ucx": flow / depth, "ucy": 0 * flow}
    with Dataset(path, "w") as file:
        file.source = "synthetic, in the form of D-Flow FM"
        for name, size in (("node", x.size), ("face", len(faces)), ("corner", 4), ("time", 1)):
            file.createDimension(name, size)
        mesh = file.createVariable("mesh2d", "i4")
        mesh.cf_role, mesh.node_coordinates = "mesh_topology", "mesh2d_node_x mesh2d_node_y"
        mesh.face_node_connectivity = "mesh2d_face_nodes"
        file.createVariable("mesh2d_face_nodes", "i4", ("face", "corner"))[:] = faces
        for name, nodal in (("x", x), ("y", y)):
            file.createVariable(f"mesh2d_node_{name}", "f8", ("node",))[:] = nodal.ravel()
        for name, one in values.items():
            file.createVariable(f"mesh2d_{name}", "f8", ("time", "face"))[0] = one


def measure(folder: Path, cells: int) -> None:
    days = "".join(f"2020-{month:02}-15,{flow}\n" for month, flow in enumerate(MONTHS, 1))
    (folder / "record.csv").write_text(f"date,discharge_m3s\n{days}")
    study = folder / "study.toml"
    study.write_text('crs = "local"\n[[model]]\npath = "map.nc"\n[record]\npath = "record.csv"\n')
    start = time.process_time()
    summary = hkgis.run(study, folder / "out", jobs=1).summary
    seconds = time.process_time() - start
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    stages = ", ".join(f"{name} {one['cpu']:.0f}" for name, one in summary["seconds"].items())
    print(
        f"{cells:,} cells, {summary['mesh']['triangles']:,} triangles, {len(summary['flows'])} "
        f"flows: {seconds:.0f} CPU s ({stages}), {gigabytes:.2f} GB, "
        f"{summary['plant']['aep_kwh']:,.0f} kWh"
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--in"]:
        measure(Path(sys.argv[2]), int(sys.argv[3]))
    else:
        for size in sys.argv[1:] or ("62500", "250000", "1000000"):
            with tempfile.TemporaryDirectory() as made:
                write_map(Path(made) / "map.nc", int(size))
                subprocess.run([sys.executable, __file__, "--in", made, size], check=True)
