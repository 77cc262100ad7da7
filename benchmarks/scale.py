"""Time and memory of whole runs: the sample, a rerun, a long reach, and many studies on two cores.

usage: python benchmarks/scale.py [long] [cores]
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil
import rasterio

from hkgis.grid import Grid
from hkgis.sample import light, river, write_sample

REPEATS = 10


class Cost(NamedTuple):
    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "hkgis", "run", *map(str, arguments)]


def measured(*arguments: object) -> Cost:
    """Wall time, and the most resident memory of the run and its workers together."""
    start, peak = time.perf_counter(), 0
    run = psutil.Popen(command(*arguments), stdout=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [run, *run.children(recursive=True)]))
        time.sleep(0.1)
    assert run.returncode == 0
    return Cost(time.perf_counter() - start, peak / 1e9)


def append(study: Path, text: str) -> None:
    study.write_text(f"{study.read_text('utf-8')}\n{text}\n", "utf-8")


def twenty_studies(folder: Path) -> list[Path]:
    """The sample with twenty different beds, on a coarser mesh."""
    studies = [write_sample(folder / f"reach-{seed:02}", seed=seed).study for seed in range(20)]
    for study in studies:
        append(study, "[mesh]\nsize = 8")
    return studies


def long_study(folder: Path) -> Path:
    """The sample's channel, straightened and laid end to end ten times, surveyed as densely."""
    sample = write_sample(folder)
    grid = Grid(left=200_000, top=8_000_200, pixel=10, rows=40, columns=150 * REPEATS + 20)
    origin = np.array([grid.left + 100, 8_000_000])

    def in_sample(xy: np.ndarray) -> np.ndarray:
        station, offset = (xy - origin).T
        return river.position(station % river.LENGTH, np.clip(offset, -110, 110))

    with rasterio.open(folder / "image.tif") as image:
        bands, profile = image.read().astype(float), image.profile
    places = in_sample(grid.centres(np.ones(grid.shape, bool)))
    pixels = np.stack([light.IMAGE_GRID.sample(band, places).reshape(grid.shape) for band in bands])
    profile |= {"height": grid.rows, "width": grid.columns, "transform": grid.transform}
    with rasterio.open(folder / "image.tif", "w", **profile) as image:
        image.write(pixels.astype(np.uint16))
        image.descriptions, image.scales = light.BANDS, (1e-4,) * len(bands)

    stations = np.arange(30, REPEATS * river.LENGTH, 160)
    xy = np.stack(np.meshgrid(stations, np.arange(-110, 111, 2.0)), -1).reshape(-1, 2) + origin
    soundings = pd.DataFrame(
        {"x": xy[:, 0], "y": xy[:, 1], "depth": sample.depth.at(in_sample(xy))}
    )
    soundings.query("depth > 0.4").round(2).to_csv(folder / "soundings.csv", index=False)

    lines = iter(
        f"line = {(origin + np.array([[x, -100], [x, 100]])).tolist()}"
        for x in (0, REPEATS * river.LENGTH)
    )
    rows = sample.study.read_text("utf-8").splitlines()
    rows = [row for row in rows if not row.startswith("connection =")]  # It is far from here.
    text = "\n".join(next(lines) if row.startswith("line =") else row for row in rows)
    sample.study.write_text(text, "utf-8")
    return sample.study


def triangles(out: Path) -> str:
    return f"{json.loads((out / 'summary.json').read_bytes())['mesh']['triangles']:,} triangles"


def first_and_again(name: str, study: Path) -> Cost:
    """Prints the cost of a first run, and of another with only the discount rate changed."""
    out = study.parent / "out"
    first = measured(study, "--out", out)
    cheaper = study.with_name("cheaper.toml")
    cheaper.write_text(f"extends = '{study.name}'\n[economics]\ndiscount_rate = 0.08\n", "utf-8")
    again = measured(cheaper, "--out", out)
    print(
        f"{name}, {triangles(out)}: {first}. With a new discount rate: {again.seconds:.1f} s, "
        f"{again.seconds / first.seconds:.2f} of that."
    )
    return first


def main(scratch: Path, parts: list[str]) -> None:
    measured(write_sample(scratch / "warm-up").study, "--out", scratch / "out")  # compiles kernels
    sample = first_and_again("The sample", write_sample(scratch / "sample").study)
    if "long" in parts:
        long = first_and_again("Ten times as long", long_study(scratch / "long"))
        print(f"  That is {long.seconds / sample.seconds:.1f} times the sample's time.")
    if "cores" in parts:
        studies = twenty_studies(scratch)
        one, two = (measured(*studies, "--out", scratch / f"{n}", "--jobs", n) for n in (1, 2))
        print(f"Twenty studies: one core {one}; two {two}; {one.seconds / two.seconds:.2f} as fast")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), sys.argv[1:] or ["long", "cores"])
