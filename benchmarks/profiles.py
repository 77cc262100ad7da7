"""Scores the vertical profiles against speeds that were measured through the depth of rivers.

usage: python benchmarks/profiles.py CASES    (the folder of real cases)
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.cases import uncorrected_flow
from hkgis.adcp import read_transects
from hkgis.results import Results
from hkgis.sections import relative_speed
from hkgis.sections.profiles import USUAL_DIP

MANNING = 0.03  # A study's default, since none of these rivers has a measured one.
BANDS = (0.15, 0.3, 0.5, 0.7, 0.85, 0.97)  # Of height over depth.
CHOSEN_ON = {
    "Tanana": [
        f"tanana/{name}"
        for name in ("2010_002.PD0", "2023_vmt.mat", "low_water.PD0", "riverpro.PD0")
    ],
    "St. Joseph River": ["riverray"],
    "Houston Creek": ["m9"],
}
OTHERS = {
    "WinRiver's text": ["other/winriver_classic_ASC.TXT"],
    "Tidal strait": ["other/short.PD0"],
    "Brook": ["streampro"],
}


def adcp_cells(path: Path) -> pd.DataFrame:
    """The cells in the faster half of each transect, where turbines would stand."""
    parts = []
    for one in read_transects(path).transects:
        mean = np.hypot(*one.velocity.T)
        is_fast = (mean > np.nanmedian(mean)) & np.isfinite(one.depth)
        cells = np.isfinite(one.speeds) & is_fast[:, None]
        rows = np.nonzero(cells)[0]
        parts.append(np.c_[one.heights[cells], one.depth[rows], one.speeds[cells], mean[rows]])
    return pd.DataFrame(np.vstack(parts), columns=["height", "depth", "speed", "mean"])


def san_joaquin_cells(cases: Path) -> pd.DataFrame:
    """These have no depth mean, only that of each `vertical`'s measured cells."""
    cells = pd.read_csv(cases / "san_joaquin" / "profiles.csv")
    cells = cells.rename(columns={"depth_m": "depth", "speed_ms": "speed"})
    cells["height"] = cells["depth"] - cells["below_surface_m"]
    cells["vertical"] = cells.groupby(["x", "y"]).ngroup()
    cells["mean"] = cells.groupby("vertical")["speed"].transform("mean")
    return cells[cells["mean"] > cells.groupby("transect")["mean"].transform("median")]


def band_errors(cells: pd.DataFrame, dip: float) -> pd.Series:
    """The profile's speed over the measured one, less 1, in each of the `BANDS`."""
    ratio = pd.Series(
        relative_speed(cells["height"], cells["depth"], MANNING, dip=dip), cells.index
    )
    if "vertical" in cells:
        ratio /= ratio.groupby(cells["vertical"]).transform("mean")
    bands = pd.cut(cells["height"] / cells["depth"], BANDS)
    modelled, measured = (
        speed.groupby(bands, observed=False).sum()
        for speed in (ratio * cells["mean"], cells["speed"])
    )
    return modelled / measured - 1


def river_errors(rivers: dict[str, list[pd.DataFrame]], dip: float) -> pd.DataFrame:
    """A row for each river: the mean of its visits."""
    visits = {name: [band_errors(cells, dip) for cells in own] for name, own in rivers.items()}
    return pd.DataFrame(
        {name: pd.concat(own, axis=1).mean(axis=1) for name, own in visits.items()}
    ).T


def best_dip(rivers: dict[str, list[pd.DataFrame]]) -> float:
    """By least squares. The errors are linear in the dip."""
    without, with_one = (river_errors(rivers, dip).to_numpy() for dip in (0, 1))
    slope = with_one - without
    return float(-np.sum(without * slope) / np.sum(slope**2))


def rivers_in(cases: Path, files: dict[str, list[str]]) -> dict[str, list[pd.DataFrame]]:
    return {name: [adcp_cells(cases / "adcp" / one) for one in own] for name, own in files.items()}


def report_the_dip(cases: Path) -> None:
    chosen_on = rivers_in(cases, CHOSEN_ON)
    others = {"San Joaquin": [san_joaquin_cells(cases)]} | rivers_in(cases, OTHERS)
    print(f"The best dip on {', '.join(chosen_on)} is {best_dip(chosen_on):.2f}")
    for dip in (0, USUAL_DIP):
        errors = 100 * river_errors(chosen_on | others, dip)
        print(f"With a dip of {dip}: the error of speed in %, by height over depth")
        print(errors.round(1).to_string())
        print(
            f"RMS without the brook: {np.sqrt(np.mean(errors.drop('Brook').to_numpy() ** 2)):.1f} %"
        )
    visits = pd.concat([band_errors(cells, USUAL_DIP) for cells in chosen_on["Tanana"]], axis=1)
    print(f"Between the Tanana's visits: {100 * np.sqrt(visits.var(axis=1).mean()):.1f} %")


def profile_errors(results: Results, measured: pd.DataFrame, dip: float = 0.0) -> pd.DataFrame:
    """For each profile, and for none: the model's errors, and that of the shape alone.

    The shape is scaled to each vertical's own measured mean, which takes out the flow model.
    """
    assert results.mesh is not None and results.flows is not None
    flows, observed = results.flows, measured["speed_ms"]
    xy, depth = measured[["x", "y"]].to_numpy(), measured["depth_m"]
    mean_speed = np.hypot(*results.mesh.interpolate(flows.velocity[flows.design], xy).T)
    manning = results.mesh.interpolate(flows.manning, xy)
    height = depth - measured["below_surface_m"]
    shapes = {
        name: relative_speed(height, depth, manning, name, dip=dip) for name in ("log", "paper")
    }
    vertical = [measured["x"], measured["y"]]
    rows = {}
    for name, ratio in (shapes | {"uniform": np.ones(len(xy))}).items():
        error = mean_speed * ratio - observed
        means = (
            pd.DataFrame({"ratio": ratio, "speed": observed}).groupby(vertical).transform("mean")
        )
        shape_error = ratio * means["speed"] / means["ratio"] - observed
        rows[name] = {
            "bias_ms": error.mean(),
            "rmse_ms": np.sqrt((error**2).mean()),
            "shape_rmse_ms": np.sqrt((shape_error**2).mean()),
        }
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    report_the_dip(Path(sys.argv[1]))
    case = Path(sys.argv[1]) / "san_joaquin"
    with tempfile.TemporaryDirectory() as scratch:
        found = uncorrected_flow(case / "from_bed.toml", scratch)
    cells = pd.read_csv(case / "profiles.csv")
    print(f"{len(cells)} cells, mean speed {cells['speed_ms'].mean():.2f} m/s")
    print(profile_errors(found, cells).round(3))
    print("With the dip:", profile_errors(found, cells, USUAL_DIP).loc["log"].round(3).to_dict())
