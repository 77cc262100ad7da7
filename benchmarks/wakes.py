"""Sets the wake model beside the speeds that Mycek and others (2014) measured behind a rotor.

usage: python benchmarks/wakes.py    (needs ../shared/cases)
"""

from pathlib import Path

import numpy as np
import pandas as pd

from hkgis.siting.wakes import wake_deficit, wake_width

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
THRUST = 0.8  # Assumed, since the file has no thrust coefficient.


def wake_speeds(cases: Path) -> pd.DataFrame:
    """Measured and modelled speed over that upstream, at points given in diameters."""
    points = pd.read_csv(cases / "rotors" / "mycek_wake.csv")
    wake = points["x_D"].to_numpy(), THRUST, points["turbulence"].to_numpy()
    across = np.exp(-0.5 * (points["y_D"] / wake_width(*wake)) ** 2)
    points["modelled"] = 1 - wake_deficit(*wake) * across
    points["error"] = points["modelled"] - points["u_over_U"]
    points["on_axis"] = points["figure"].str.startswith("11")
    return points


def _scores(errors: pd.Series) -> str:
    return f"{errors.mean():+.3f} | {np.sqrt(np.mean(errors**2)):.3f}"


if __name__ == "__main__":
    print("| Turbulence | Axis, 4 to 10 D: bias | RMSE | Across, 5 D: bias | RMSE | At 9 D |")
    for turbulence, own in wake_speeds(CASES).groupby("turbulence"):
        axis, across = own[own["on_axis"] & (own["x_D"] >= 4)], own[~own["on_axis"]]
        (spaced,) = axis[axis["x_D"] == 9].itertuples()
        print(
            f"| {100 * turbulence:.0f} % | {_scores(axis['error'])} | {_scores(across['error'])} "
            f"| {spaced.modelled:.2f}, measured {spaced.u_over_U:.2f} |"
        )
