"""How fast large tables are read, and how well a few flows stand for a record.

Run from the project's root: python benchmarks/records.py [RECORD ...]
"""

import itertools
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from hkgis.geofiles import read_points
from hkgis.hydrology import plan_regime, read_record

RATED_AT = (5, 10, 20, 35, 50, 70)  # per cent of the year at or above rated power
CUT_IN = (0.25, 0.35, 0.5, 0.7)  # share of the rated speed


def reading(folder):
    rng = np.random.default_rng(0)
    points = rng.random((1_000_000, 3)) * [1000, 1000, 9] + [647_000, 4_185_000, 0]
    np.savetxt(folder / "points.csv", points, "%.2f", ",", header="x,y,depth", comments="")
    times = (np.datetime64("2000-01-01T00:00") + 15 * np.arange(701_280)).astype(str)
    rows = zip(times, rng.lognormal(5, 0.6, len(times)), strict=True)
    (folder / "record.csv").write_text("time,flow\n" + "".join(f"{t},{q:.2f}\n" for t, q in rows))
    start = time.process_time()
    read_points(folder / "points.csv").table.measure("depth", "number")
    middle = time.process_time()
    plan_regime(read_record(folder / "record.csv"), 200).condensed(40)
    print(f"1,000,000 soundings: {middle - start:.1f} CPU s")
    print(f"20 years of 15-minute values, to 40 conditions: {time.process_time() - middle:.1f} s")


def energies(regime, conditions, exponent):
    """Mean power of each turbine, in arbitrary units, where speed = discharge ** exponent."""
    speed = conditions.blend @ regime.discharge_m3s**exponent
    rated = regime.record.exceeded(RATED_AT) ** exponent
    curves = itertools.product(rated, CUT_IN)
    power = [np.minimum(speed, top) ** 3 * (speed >= share * top) for top, share in curves]
    return np.array(power) @ conditions.weight


def accuracy(path):
    record = read_record(path)
    few, many = (plan_regime(record, float(record.exceeded(20)), count=n) for n in (15, 60))
    for exponent in (1, 0.4):
        found = energies(few, few.history, exponent)
        flows = 100 * np.abs(found / energies(many, many.history, exponent) - 1)
        merged = 100 * np.abs(energies(few, few.condensed(40), exponent) / found - 1)
        print(
            f"{record.name}, Q^{exponent}: 15 against 60 flows, worst {flows.max():.2f} %; "
            f"40 conditions, rms {np.sqrt(np.mean(merged**2)):.2f} %, worst {merged.max():.2f} %"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        reading(Path(scratch))
    for name in sys.argv[1:]:
        accuracy(name)
