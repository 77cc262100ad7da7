"""What the range and the correction cost in CPU time and memory, on the sample.

This checkout and a release that gave no range run in turn, each its own sample: the release's has
no dam and no cable. Then today's is corrected by 100,000 synthetic velocities, measured on twenty
lines at three flows.

usage: python benchmarks/range_cost.py [RELEASED_CHECKOUT]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas
import netCDF4
import numpy as np
import pandas as pd
import shapely

from hkgis.mesh import Mesh

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "8ef8cf3"
SAMPLE = "pipelines/sample.toml"
REPEATS, LINES, VELOCITIES = 3, 20, 100_000


def cost(checkout: Path, study: Path, out: Path) -> tuple[float, float]:
    """CPU seconds and the most resident gigabytes of one run, in one process."""
    command = [sys.executable, "-m", "hkgis", "run", str(study), "--out", str(out), "--jobs", "1"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    run = subprocess.Popen(
        command, cwd=checkout, env=os.environ | {"PYTHONPATH": str(checkout)}, **quiet
    )
    _, status, usage = os.wait4(run.pid, 0)
    assert status == 0, f"{study} failed in {checkout}"
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


def released(scratch: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    (scratch / "released").mkdir()
    subprocess.run(["tar", "-x"], input=archive, cwd=scratch / "released", check=True)
    return scratch / "released"


def with_velocities(study: Path, out: Path) -> Path:
    """The run's own flows, a tenth faster by one bank than by the other, with noise."""
    rng, count = np.random.default_rng(0), VELOCITIES // LINES
    sections = geopandas.read_file(out / "results.gpkg", layer="sections").geometry.to_numpy()
    with netCDF4.Dataset(out / "flow.nc") as file:
        flows = {name: np.asarray(values[:]) for name, values in file.variables.items()}
    mesh, tables = Mesh(np.c_[flows["node_x"], flows["node_y"]], flows["face_nodes"]), []
    for line in range(LINES):
        flow, across = (5, 8, 11)[line % 3], rng.uniform(0.1, 0.9, count)
        section = sections[line % len(sections)]
        xy = shapely.get_coordinates(section.interpolate(across, normalized=True))
        xy += rng.normal(0, 2, xy.shape)
        velocity = mesh.interpolate(np.c_[flows["velocity_x"][flow], flows["velocity_y"][flow]], xy)
        velocity = velocity * (0.95 + 0.1 * across[:, None]) + rng.normal(0, 0.15, xy.shape)
        table = pd.DataFrame(np.c_[xy, velocity], columns=["x", "y", "u_east", "v_north"])
        tables.append(table.assign(discharge=flows["discharge"][flow]))
    pd.concat(tables).round(3).to_csv(out.parent / "velocities.csv", index=False)
    measured = out.parent / "measured.toml"
    measured.write_text(f"extends = '{study}'\n[observations]\nvelocities = 'velocities.csv'\n")
    return measured


def main(scratch: Path, release: Path) -> None:
    study, seconds = ROOT / SAMPLE, np.empty((REPEATS, 2))
    for repeat, column in np.ndindex(seconds.shape):
        out, checkout = scratch / f"out-{repeat}-{column}", (release, ROOT)[column]
        seconds[repeat, column] = cost(checkout, checkout / SAMPLE, out)[0]
    old, new = seconds.min(axis=0)  # The first runs may compile the kernels.
    print(f"Released, no range: {old:.1f} s. With the range: {new:.1f} s, {new / old:.2f} times.")
    measured, gigabytes = cost(ROOT, with_velocities(study, out), scratch / "measured")
    print(f"{VELOCITIES:,} velocities: {measured - new:.1f} s more, in {gigabytes:.2f} GB.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        given = Path(sys.argv[1]).resolve() if sys.argv[1:] else released(Path(temporary))
        main(Path(temporary), given)
