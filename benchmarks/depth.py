"""The measured errors of the depth stage: python benchmarks/depth.py [sample] [real] [speed]

`real` needs the cases in ../shared/cases.
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import rasterio
from pyproj import CRS

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.cases import uncorrected_flow
from hkgis.arrays import Floats
from hkgis.bathymetry import Riverbed
from hkgis.bed import make_riverbed
from hkgis.geofiles import read_raster
from hkgis.mesh import Mesh
from hkgis.pipeline.inputs import read_inputs
from hkgis.pipeline.problems import Problems
from hkgis.sample import write_sample
from hkgis.study import Study, load_study

CASES = Path(__file__).parents[2] / "shared" / "cases"
TILE = 10_980


def bed_of(study: Study | Path, **changes: dict[str, object]) -> Riverbed:
    study = load_study(study) if isinstance(study, Path) else study
    sections = {name: getattr(study, name).model_copy(update=new) for name, new in changes.items()}
    inputs = read_inputs(study.model_copy(update=sections), "depth", problems := Problems())
    if inputs.depth is None:
        raise problems
    return make_riverbed(inputs.depth)


def score(
    name: str, found: Riverbed, truth: Callable[[Floats], Floats], *, bed: bool = False
) -> None:
    wet = np.isfinite(found.depth.values)
    mapped = (found.bed if bed else found.depth).values[wet]
    miss = mapped - truth(found.depth.grid.centres(wet))
    known = np.isfinite(miss)
    inside = np.abs(miss[known]) <= 1.645 * found.sigma.values[wet][known]
    print(
        f"{name:44} RMSE {np.sqrt(np.mean(miss[known] ** 2)):.3f} m, "
        f"bias {miss[known].mean():+.2f} m, "
        f"{inside.mean():.0%} in the 90 % interval ({found.method})"
    )


def sample(folder: Path) -> None:
    clear = write_sample(folder / "clear")
    fused = bed_of(clear.study)
    score("Sample, fused", fused, clear.depth.at)
    alone = bed_of(clear.study, bathymetry={"method": "interpolate"})
    score("Sample, soundings alone", alone, clear.depth.at)
    line = fused.summary["band_ratio"]
    fixed = {key: line[key] for key in ("bands", "form", "glint", "smoothing", "coefficients")}
    fixed["bands"] = tuple(fixed["bands"])
    unsounded = load_study(clear.study).model_copy(update={"soundings": None})
    score("Sample, ratio alone", bed_of(unsounded, bathymetry=fixed), clear.depth.at)
    slope = fused.summary["surface"]["fall_m"] / fused.channel.centreline.length
    score("Sample, no soundings", bed_of(unsounded, bathymetry={"slope": slope}), clear.depth.at)
    muddy = write_sample(folder / "muddy", opaque=True)
    score("Sample, opaque water", bed_of(muddy.study), muddy.depth.at)
    score("Sample, bed", fused, clear.bed.at, bed=True)
    for image, days in ((680.6, (677.6, 678.0)), (677.6, (680.6, 680.2))):
        apart = write_sample(folder / str(image), image_level=image, survey_levels=days)
        score(
            f"Sample, bed; image {image}, survey {days}",
            bed_of(apart.study),
            apart.bed.at,
            bed=True,
        )


def real(folder: Path) -> None:
    truth = read_raster(CASES / "ponce/true_bed.tif", CRS(32619), assumed_crs=None)

    def shallow(xy: Floats) -> Floats:
        depth = -truth.at(xy)
        return np.where((depth >= 0.5) & (depth <= 10), depth, np.nan)

    for method in ("auto", "interpolate"):
        found = bed_of(CASES / "ponce/study.toml", bathymetry={"method": method})
        score(f"Ponce, 0.5 to 10 m, {method}", found, shallow)

    stream = read_raster(CASES / "teme/true_depth.tif", CRS(27700), assumed_crs=CRS(27700))
    for method in ("auto", "interpolate"):
        found = bed_of(CASES / "teme/study.toml", bathymetry={"method": method})
        score(f"A stream from a drone, {method}", found, stream.at)

    study = CASES / "san_joaquin/from_image.toml"
    table = pd.read_csv(study.with_name("soundings.csv"))
    table[table.transect != 5].to_csv(folder / "without_5.csv", index=False)
    found = bed_of(study, soundings={"path": folder / "without_5.csv"})
    xy, depth = (table[table.transect == 5][names].to_numpy() for names in (["x", "y"], "depth_m"))
    miss = found.depth.filled().at(xy) - depth
    print(
        f"San Joaquin, transect 5 left out: RMSE {np.sqrt(np.mean(miss**2)):.2f} m, bias "
        f"{miss.mean():+.2f} m, {np.mean(abs(miss) <= 1.645 * found.sigma_at(xy)):.0%} inside"
    )
    surveyed = read_raster(study.with_name("bed.tif"), CRS(26910), assumed_crs=CRS(26910))
    score("San Joaquin, against the bed raster", bed_of(study), surveyed.at, bed=True)
    for name in ("from_image", "from_bed"):
        uncorrected_flow(study.with_stem(name), folder / name)
        print(
            f"San Joaquin, {name}:", _speed_errors(folder / name, study.parent / "velocities.csv")
        )


def _speed_errors(results: Path, measurements: Path) -> str:
    table = pd.read_csv(measurements).query("transect in (3, 5, 7)")
    with netCDF4.Dataset(results / "flow.nc") as file:
        x, y, faces = (np.array(file[name][:]) for name in ("node_x", "node_y", "face_nodes"))
        nodal = np.hypot(file["velocity_x"][0], file["velocity_y"][0])
    measured = np.hypot(table.u_east, table.v_north).to_numpy()
    miss = (
        Mesh(np.column_stack([x, y]), faces).interpolate(nodal, table[["x", "y"]].to_numpy())
        - measured
    )
    median = np.nanmedian(abs(miss) / measured)
    return f"speed RMSE {np.nanmean(miss**2) ** 0.5:.3f} m/s, median error {median:.1%}"


def speed(folder: Path) -> None:
    """A synthetic reach of 5 km in a tile of Sentinel-2's size, each run in a fresh process."""
    for count in (1_000, 100_000):
        study = _tile_study(folder, count)
        for _ in range(2 if count == 1_000 else 1):  # The first run may compile the solver.
            done = subprocess.run(
                [sys.executable, __file__, "--one", study],
                capture_output=True,
                text=True,
                check=True,
            )
        print(f"Full tile, {count:,} soundings: {done.stdout.strip()}")


def _true_depth(x: Floats, y: Floats) -> Floats:
    across = (y - 8_000_000 - 400 * np.sin((x - 250_000) / 700)) / 150
    return (5 + 1.5 * np.sin(x / 130) + np.sin(x / 47 + 3 * across)) * (1 - across**2)


def _tile_study(folder: Path, count: int) -> Path:
    rng = np.random.default_rng(0)
    if not (folder / "tile.tif").exists():
        _write_tile(folder / "tile.tif", rng)
    x = np.repeat(np.linspace(250_050, 254_950, int(count**0.5 / 2)), 2 * int(count**0.5) + 2)[
        :count
    ]
    y = 8_000_000 + 400 * np.sin((x - 250_000) / 700) + rng.uniform(-140, 140, len(x))
    depth = _true_depth(x, y) + rng.normal(0, 0.05, len(x))
    pd.DataFrame({"x": x, "y": y, "depth": depth}).to_csv(folder / "soundings.csv", index=False)
    (folder / "tile.toml").write_text(
        '[image]\npath = "tile.tif"\nscale = 0.0001\n'
        "bands = { blue = 1, green = 2, red = 3, nir = 4 }\n"
        '[soundings]\npath = "soundings.csv"\n[flow]\ndischarge = 1000.0\n'
        "[[inlet]]\nline = [[250000, 7999700], [250000, 8000300]]\n"
        "[[outlet]]\nline = [[255000, 8000000], [255000, 8000600]]\n"
    )
    return folder / "tile.toml"


def _write_tile(path: Path, rng: np.random.Generator) -> None:
    transform = rasterio.Affine(10, 0, 200_000, 0, -10, 8_055_000)
    land, bed, water = np.array(
        [[400, 700, 600, 3000], [900, 1200, 1000, 150], [300, 350, 120, 100]]
    )
    options = {"driver": "GTiff", "tiled": True, "compress": "deflate", "zlevel": 1}
    with rasterio.open(
        path, "w", width=TILE, height=TILE, count=4, dtype="uint16", crs="EPSG:32723",
        transform=transform, **options,
    ) as file:  # fmt: skip
        for top in range(0, TILE, 256):
            rows = min(256, TILE - top)
            values = np.broadcast_to(land[:, None, None], (4, rows, TILE))
            y = 8_054_995 - 10.0 * (top + np.arange(rows))[:, None]
            if np.abs(y - 8_000_000).min() < 3000:
                depth = _true_depth(200_005 + 10.0 * np.arange(TILE), y)
                fade = np.exp(-np.array([0.1, 0.2, 0.8, 5])[:, None, None] * depth.clip(0))
                seen = water[:, None, None] + (bed - water)[:, None, None] * fade
                values = np.where(depth > 0, seen, values) + rng.normal(0, 8, values.shape)
            file.write(values.astype("uint16"), window=((top, top + rows), (0, TILE)))


def one(study: Path) -> None:
    found = bed_of(study)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    if (status := Path("/proc/self/status")).exists():  # Linux counts the parent's peak too.
        megabytes = int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    print(f"{time.process_time():.1f} CPU s with imports, {megabytes:.0f} MB;", end=" ")
    score("", found, lambda xy: _true_depth(*xy.T))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        one(Path(sys.argv[2]))
    else:
        for part in sys.argv[1:] or ["sample", "real", "speed"]:
            with tempfile.TemporaryDirectory() as scratch:
                {"sample": sample, "real": real, "speed": speed}[part](Path(scratch))
