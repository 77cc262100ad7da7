"""Small synthetic studies whose answers are known."""

import numpy as np
import rasterio
from affine import Affine

EAST, NORTH = 400_000.0, 8_000_000.0
LENGTH, WIDTH, DEPTH, SLOPE, MANNING = 600.0, 40.0, 4.0, 5e-4, 0.03
SPEED = DEPTH ** (2 / 3) * SLOPE**0.5 / MANNING
DISCHARGE = SPEED * DEPTH * WIDTH
INLET = f"line = [[{EAST}, {NORTH}], [{EAST}, {NORTH + WIDTH}]]"
OUTLET = f"line = [[{EAST + LENGTH}, {NORTH}], [{EAST + LENGTH}, {NORTH + WIDTH}]]"
TWO_UNITS = "[plant]\nmax_units = 2\n"  # Searching for more takes half of a run's time.


def flume(folder, *, flow=None, inlet="", outlet=f"level = {DEPTH}", more="", name="Flume"):
    """A rectangular channel as a 2DM mesh. By default it runs at its normal depth."""
    folder.mkdir(parents=True, exist_ok=True)
    x, y = np.meshgrid(np.linspace(0, LENGTH, 61), np.linspace(0, WIDTH, 9), indexing="ij")
    number = np.arange(1, x.size + 1).reshape(x.shape)
    corners = [number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]]
    quads = np.stack(corners, axis=-1).reshape(-1, 4)
    lines = ["MESH2D"]
    lines += [f"E4Q {n} {a} {b} {c} {d} 1" for n, (a, b, c, d) in enumerate(quads, 1)]
    lines += [
        f"ND {n} {EAST + i} {NORTH + j} {SLOPE * (LENGTH - i)}"
        for n, i, j in zip(number.flat, x.flat, y.flat, strict=True)
    ]
    (folder / "flume.2dm").write_text("\n".join(lines))
    flow = f"discharge = {DISCHARGE}\nmanning = {MANNING}" if flow is None else flow
    study = folder / "study.toml"
    study.write_text(
        f"name = '{name}'\ncrs = 'EPSG:32723'\n[mesh]\npath = 'flume.2dm'\n[flow]\n{flow}\n"
        f"[[inlet]]\n{INLET}\n{inlet}\n[[outlet]]\n{OUTLET}\n{outlet}\n{more}\n",
        encoding="utf-8",
    )
    return study


def with_record(folder, outlet, more=""):
    """The flume with a year of days between a quarter of its design flow and twice that."""
    study = flume(folder, outlet=outlet, more=f"[record]\npath = 'days.csv'\n{more}")
    days = np.datetime64("2021-01-01") + np.arange(365)
    flows = DISCHARGE * np.geomspace(0.25, 2, 365)
    write_table(folder / "days.csv", date=days, discharge=flows.round(2))
    return study


def normal_depth(discharge):
    return DEPTH * (np.asarray(discharge) / DISCHARGE) ** 0.6


def write_table(path, **columns):
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    path.write_text("\n".join([",".join(columns), *rows]) + "\n")


def valley(folder, discharge=150.0, more=""):
    """A parabolic channel with dry banks, as a bed raster."""
    folder.mkdir(parents=True, exist_ok=True)
    x, y = np.meshgrid(np.arange(-49, 650, 2.0), np.arange(79, -40, -2.0))
    bed = SLOPE * (LENGTH - x) + DEPTH * (2 * y / WIDTH - 1) ** 2
    profile = {"driver": "GTiff", "count": 1, "dtype": "float32", "crs": "EPSG:32723"}
    profile |= {"height": bed.shape[0], "width": bed.shape[1]}
    transform = Affine(2, 0, EAST - 50, 0, -2, NORTH + 80)
    with rasterio.open(folder / "bed.tif", "w", transform=transform, **profile) as raster:
        raster.write(bed, 1)
    ends = [f"line = [[{x}, {NORTH - 30}], [{x}, {NORTH + 70}]]" for x in (EAST, EAST + LENGTH)]
    study = folder / "study.toml"
    study.write_text(
        f"[bed]\npath = 'bed.tif'\n[mesh]\nsize = 4.5\n[flow]\ndischarge = {discharge}\n"
        f"[[inlet]]\n{ends[0]}\n[[outlet]]\n{ends[1]}\nlevel = {DEPTH}\n{more}\n"
    )
    return study
