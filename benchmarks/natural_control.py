"""Fits the natural control on a table of gaugings, and scores the constants that hkgis has.

    python benchmarks/natural_control.py GAUGINGS.csv

The table has the columns site, discharge_m3s, speed_ms and width_m. Each station's speeds are
smoothed by a parabola in the logarithms, and are then predicted from one of its flows at a time.
"""

import argparse
from dataclasses import astuple, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize
from scipy.stats import multivariate_t

from hkgis.hydrology.natural import LOG_FLOWS, NATURAL, NaturalLaw
from hkgis.units import GRAVITY

SHARES = np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95])
STARTS = (1, 2, 4, 6, 7)
MEDIAN, TENTHS = 4, [1, 7]
FAST = 1.0  # m/s, at the flow that a tenth of the gaugings pass.


def smoothed(station):
    """The logs of discharge, area and Froude number at each of SHARES."""
    flow, speed, width = np.log(station[["discharge_m3s", "speed_ms", "width_m"]].to_numpy().T)
    kept = np.ones(len(flow), bool)
    for _ in range(3):
        parabola = np.polyfit(flow[kept], speed[kept], 2)
        left = np.abs(speed - np.polyval(parabola, flow))
        kept = left < 4.4 * np.median(left) + 0.02
    flows = np.quantile(flow, SHARES)
    speeds, widths = np.polyval(parabola, flows), np.polyval(np.polyfit(flow, width, 1), flows)
    return flows, flows - speeds, speeds - (np.log(GRAVITY) + flows - speeds - widths) / 2


def misses(law, stations, start):
    """(stations, shares): the log of the true area over the predicted one."""
    flows, areas, froude = stations
    curves = law.area_growth(np.exp(froude[:, start]))
    pairs = zip(flows - flows[:, [start]], curves, strict=True)
    return areas - areas[:, [start]] - [np.interp(at, LOG_FLOWS, curve) for at, curve in pairs]


def errors(law, stations):
    """(stations, 2, modes): of the area at the low and the high tenth, from the median."""
    flows = stations[0][:, TENTHS] - stations[0][:, [MEDIAN]]
    return np.stack([np.interp(flows, LOG_FLOWS, mode) for mode in law.area_errors().T], axis=-1)


def fitted(stations):
    def residuals(values):
        return np.ravel([misses(NaturalLaw(*values), stations, start) for start in STARTS])

    found = least_squares(residuals, [0.9, 0.4, 0.1, 0.3], loss="soft_l1", f_scale=0.2)
    law = NaturalLaw(*found.x)
    left = misses(law, stations, MEDIAN)[:, TENTHS]

    def surprise(values):
        # Student's tails, since a few stations are dammed or tidal.
        each = errors(replace(law, deviation=values[0], memory=values[1]), stations)
        pairs = zip(each @ each.transpose(0, 2, 1), left, strict=True)
        return -sum(multivariate_t.logpdf(miss, shape=shape, df=10) for shape, miss in pairs)

    spread = minimize(surprise, [0.2, 1.5], method="Nelder-Mead", options={"xatol": 0.005})
    return replace(law, deviation=spread.x[0], memory=spread.x[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gaugings")
    table = pd.read_csv(parser.parse_args().gaugings, dtype={"site": str})
    stations = np.stack([smoothed(station) for _, station in table.groupby("site")], axis=1)
    is_fast = np.exp(stations[0] - stations[1])[:, TENTHS[1]] > FAST
    print(
        f"Fitted on {is_fast.sum()} stations:", np.round(astuple(fitted(stations[:, is_fast])), 3)
    )
    print("In hkgis:", astuple(NATURAL))
    for name, some in (("fast", stations[:, is_fast]), ("slow", stations[:, ~is_fast])):
        left = misses(NATURAL, some, MEDIAN)[:, TENTHS]
        inside = np.abs(left) < 1.2816 * np.linalg.norm(errors(NATURAL, some), axis=-1)
        print(
            f"{len(left)} {name} stations, speed at the low and the high tenth from the median: "
            f"bias {-left.mean(axis=0).round(2)}, miss {np.sqrt((left**2).mean(axis=0)).round(2)}, "
            f"inside the 80 % band {inside.mean(axis=0).round(2)}"
        )


if __name__ == "__main__":
    main()
