"""CPU time of a run after one site was moved, against that of a first run.

    python benchmarks/own_sites.py [REPEATS]

The synthetic sample is run into an empty folder. Its `sites` layer is then edited where it lies,
as in QGIS, and given back as `[plant] sites`; and then edited once more. Each run is the command
in a process of its own, so the times include starting Python. The target is a share of 0.4.
The same is done on a finer mesh, where the start and the outputs weigh less.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

import geopandas as gpd

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.range_cost import ROOT, SAMPLE, cost

MESHES = {"The sample": "", "With edges of 2 m": "[mesh]\nsize = 2\n"}
STEPS = ("first run", "after the first move", "after another move")


def measure(folder: Path, mesh: str) -> list[float]:
    out, study = folder / "output", folder / "study.toml"
    study.write_text(f"extends = '{ROOT / SAMPLE}'\n{mesh}[plant]\n")
    seconds = [cost(ROOT, study, out)[0]]
    study.write_text(study.read_text() + "sites = 'output/results.gpkg|layername=sites'\n")
    for _ in STEPS[1:]:
        sites = gpd.read_file(out / "results.gpkg", layer="sites")
        sites.loc[sites.index[-1:], "geometry"] = sites.geometry[-1:].translate(40, -10)
        sites.to_file(out / "results.gpkg", layer="sites")
        seconds.append(cost(ROOT, study, out)[0])
        found = gpd.read_file(out / "results.gpkg", layer="sites")
        assert found.distance(sites.geometry.iloc[-1]).min() < 1e-6
    return seconds


if __name__ == "__main__":
    for name, mesh in MESHES.items():
        repeats = []
        for _ in range(int(sys.argv[1]) if sys.argv[1:] else 3):
            with tempfile.TemporaryDirectory() as made:
                repeats.append(measure(Path(made), mesh))
        medians = [median(times) for times in zip(*repeats, strict=True)]
        for step, seconds in zip(STEPS, medians, strict=True):
            print(f"{name}, {step}: {seconds:.1f} CPU s, {seconds / medians[0]:.2f} of the first")
