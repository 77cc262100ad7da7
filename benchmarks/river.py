"""The screening of a long river: where its constants come from, and what its short cuts cost.

Run from the project's root: python benchmarks/river.py [SECTIONS.csv] [STUDY.toml ...]

SECTIONS.csv has discharge_m3s, width_m, depth_m and slope. Each study is run afresh and timed.
"""

import resource
import sys
import tempfile
import time
from dataclasses import replace

import numpy as np
import pandas as pd

import hkgis
from hkgis import bed, river
from hkgis.bathymetry.manning import NARROWEST_GAIN, STEEPEST_GAIN, mean_speed
from hkgis.hydrology import FlowSetup, Record, solve_regime
from hkgis.reach.outline import lengthened
from hkgis.river.layers import river_layers
from hkgis.river.water import water_of_line
from hkgis.sample import long_river

DISCHARGE, SLOPE = 700.0, 2.2e-4
RATIOS = (0.25, 0.5, 2.0, 4.0)


def measured_sections(path):
    discharge, width, depth, slope = (
        pd.read_csv(path)[["discharge_m3s", "width_m", "depth_m", "slope"]].to_numpy().T
    )
    speed, relative = discharge / (width * depth), width / np.sqrt(discharge)
    laws = {
        "plain": (discharge / width) ** 0.4 * slope**0.3 / 0.03**0.6,
        "screening": mean_speed(discharge, width, slope, 0.03),
    }
    groups = {"all": slope > 0, "narrow": relative < NARROWEST_GAIN, "steep": slope > STEEPEST_GAIN}
    print("ln(measured / estimated speed): mean and root mean square")
    for name, rows in groups.items():
        errors = {law: np.log(speed / estimate)[rows] for law, estimate in laws.items()}
        figures = (f"{k} {e.mean():+.2f} {np.sqrt(np.mean(e**2)):.2f}" for k, e in errors.items())
        print(f"  {name:7}{rows.sum():5}  ", "   ".join(figures))
    print(
        "Width over the root of discharge, at 0, 99 and 100 %:",
        np.percentile(relative, [0, 99, 100]).round(1),
    )


def synthetic_river(start, end):
    along = np.arange(start - 500, end + 501, 50.0)
    water = water_of_line(long_river.position(along), long_river.width(along))
    course = river.find_course(water, *map(tuple, long_river.position(np.array([start, end]))))
    gauges = river.place_gauges(course, [river.Gauge.steady(DISCHARGE)])
    return water, river.lay_out_river(
        course, river.LongProfile.of_slope(SLOPE, course.length), gauges
    )


def seams():
    laid = synthetic_river(10_000, 25_000)[1]
    one, five = (river.screen_river(laid, reach_length=length) for length in (15_000, 3000))
    at_low_water = (replace(s, river=replace(s.river, design=DISCHARGE / 4)) for s in (one, five))
    first, second = (river_layers(s, None, "", None)["stretches"] for s in at_low_water)
    print(
        f"{five.reaches} reaches against {one.reaches}, greatest change at a quarter of the flow:"
    )
    for field in ("mean_speed_ms", "site_speed_ms"):
        print(f"  {field} {np.abs(second[field] / first[field] - 1).max():.1%}")
    _, mine, theirs = np.intersect1d(one.xy @ [1, 1j], five.xy @ [1, 1j], return_indices=True)
    change = np.abs(five.water.speed[theirs] - one.water.speed[mine]) / one.water.speed.mean()
    print(f"  squares: median {np.median(change):.1%}, 95 % under {np.quantile(change, 0.95):.1%}")


def other_flows():
    """The scaling of one solve, against a solve at each flow over the same kind of bed."""
    water, laid = synthetic_river(13_000, 19_000)
    screening = river.screen_river(laid)
    middle = np.flatnonzero(np.abs(screening.along - 3000) < 1500)
    chosen = screening.water.quarters(middle)[0]
    lines = ([lengthened(laid.course.channels.section(at)[0][0], 20)] for at in (100, 5900))
    record = Record(DISCHARGE * np.array(RATIOS), np.full(len(RATIOS), 2190.0))
    setup = FlowSetup(DISCHARGE, record=record)
    options = bed.DepthOptions(slope=SLOPE)
    riverbed = bed.make_riverbed(
        bed.Survey(bed.find_reach(*lines, outline=water), setup, options=options)
    )
    flows = solve_regime(bed.mesh_riverbed(riverbed), setup, riverbed.outlet_levels)
    solved = [
        np.nanmean(flows.mesh.interpolate(f.speed, screening.xy[chosen])) for f in flows.fields
    ]
    discharges = flows.regime.discharge_m3s
    each = np.tile(discharges, (len(laid.stretches.width), 1))
    scaled = screening.at_flows(screening.water[chosen], each)[1].mean(axis=1)
    misses = np.interp(DISCHARGE * np.array([1, *RATIOS]), discharges, scaled / solved - 1)
    print("Probable site's speed, scaled against solved:")
    print("  " + ", ".join(f"{r:g} × {m:+.1%}" for r, m in zip([1, *RATIOS], misses, strict=True)))


def timed(study):
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        found = hkgis.run(study, out=folder, jobs=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    figures, seconds = found.summary["river"], time.process_time() - start
    stages = {name: round(spent["cpu"], 1) for name, spent in found.summary["seconds"].items()}
    print(f"{found.name}: {seconds:.0f} CPU s {stages}, {megabytes:.0f} MB so far, {figures}")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        (timed if name.endswith(".toml") else measured_sections)(name)
    if not any(name.endswith(".toml") for name in sys.argv):
        seams()
        other_flows()
