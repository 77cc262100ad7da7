"""Set the flow beside measurements on the rivers in ../shared/cases.

usage: python benchmarks/flow_cases.py
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.cases import uncorrected_flow

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"


def rhine(out):
    summary = uncorrected_flow(CASES / "rhine" / "study.toml", out).summary
    level = summary["validation"]["level"]
    return (
        f"| Rhine at Wesel, n calibrated to {summary['manning']:.4f} | {level['points']} levels "
        f"| {level['bias']:+.3f} m | {level['rmse']:.3f} m | |"
    )


def san_joaquin(out):
    found = uncorrected_flow(CASES / "san_joaquin" / "from_bed.toml", out)
    adcp = pd.read_csv(CASES / "san_joaquin" / "velocities.csv").query("transect in (3, 5, 7)")
    velocity = found.mesh.interpolate(found.flows.velocity[0], adcp[["x", "y"]].to_numpy())
    measured = np.hypot(adcp["u_east"], adcp["v_north"]).to_numpy()
    errors = np.nan_to_num(np.hypot(*velocity.T)) - measured
    return (
        f"| San Joaquin main stem, surveyed bed, n = 0.025 | {len(errors)} speeds "
        f"| {errors.mean():+.3f} m/s | {np.sqrt(np.mean(errors**2)):.3f} m/s "
        f"| {100 * np.median(abs(errors) / measured):.1f} % |"
    )


def confluence_speeds(out, cases=CASES):
    """Measured and modelled. The tributary joins at the bank y = 0."""
    found = uncorrected_flow(cases / "confluence" / "study.toml", out)
    points = pd.read_csv(cases / "confluence" / "velocities.csv")
    velocity = found.mesh.interpolate(found.flows.velocity[0], points[["x", "y"]].to_numpy())
    points["measured"] = np.hypot(points["u"], points["v"])
    points["modelled"] = np.nan_to_num(np.hypot(*velocity.T))
    return points


def confluence(out):
    points, rows = confluence_speeds(out), []
    for name, own in {
        "A confluence in a flume, scaled to 50 m wide": points,
        "The same, in the fifth by the tributary's bank": points.query("y <= 10"),
        "The same, where under 1 m/s was measured": points.query("measured < 1"),
    }.items():
        errors = own["modelled"] - own["measured"]
        rows.append(
            f"| {name} | {len(own)} speeds | {errors.mean():+.3f} m/s "
            f"| {np.sqrt(np.mean(errors**2)):.3f} m/s "
            f"| {100 * np.median(abs(errors) / own['measured']):.1f} % |"
        )
    return "\n".join(rows)


if __name__ == "__main__":
    print("| River | Measured | Bias | RMSE | Median error |\n|---|---|---|---|---|")
    for case in (rhine, san_joaquin, confluence):
        with tempfile.TemporaryDirectory() as scratch:
            print(case(Path(scratch)))
