"""Fits the natural control on a table of gaugings, and scores the constants that hkgis has.

    python benchmarks/natural_control.py GAUGINGS.csv

The table has the columns site, discharge_m3s, speed_ms and width_m. Each station's speeds are
smoothed by a parabola in the logarithms, and are then predicted from one of its flows at a time.
The fit is to what a plant depends on: a rotor's energy in a year, and the dry season's speed.
"""

import argparse
from dataclasses import astuple, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize
from scipy.stats import multivariate_t

from hkgis.hydrology.natural import LOG_FLOWS, NATURAL, NaturalLaw
from hkgis.units import GRAVITY

SHARES = np.linspace(0.05, 0.95, 19)
STARTS = (1, 3, 6, 9, 15)
LOW, MEDIAN, TENTHS = 3, 9, [1, 17]
RATED, RATED_AT = 1.15, 15  # A rotor is rated this much over the speed at that one of the shares.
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


def energy(stations, smaller):
    """The log of a rotor's mean power, where the area is `smaller` than the true by that log."""
    speeds = stations[0] - stations[1]
    rated = speeds[:, [RATED_AT]] + np.log(RATED)
    return np.log(np.exp(3 * np.minimum(speeds + smaller, rated)).mean(axis=-1))


def energy_misses(law, stations, start):
    return energy(stations, 0) - energy(stations, misses(law, stations, start))


def energy_inside(law, stations, start):
    """The share of the stations whose true energy is between P90 and P10."""
    flows = stations[0] - stations[0][:, [start]]
    modes = np.stack([np.interp(flows, LOG_FLOWS, mode) for mode in law.area_errors().T], axis=-1)
    drawn = modes @ np.random.default_rng(0).standard_normal((modes.shape[-1], 400))
    energies = energy(stations, misses(law, stations, start) + np.moveaxis(drawn, -1, 0))
    low, high = np.quantile(energies, [0.1, 0.9], axis=0)
    return np.mean((low < energy(stations, 0)) & (energy(stations, 0) < high))


def errors(law, stations):
    """(stations, 2, modes): of the area at the low and the high tenth, from the median."""
    flows = stations[0][:, TENTHS] - stations[0][:, [MEDIAN]]
    return np.stack([np.interp(flows, LOG_FLOWS, mode) for mode in law.area_errors().T], axis=-1)


def fitted(stations):
    def residuals(values):
        law = NaturalLaw(*values)
        dry = [misses(law, stations, start)[:, TENTHS[0]] for start in STARTS]
        return np.ravel(dry + [energy_misses(law, stations, start) for start in STARTS])

    found = least_squares(residuals, [0.9, 0.4, 0.1, 0.3])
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
        for day, start in (("low", LOW), ("median", MEDIAN)):
            left = energy_misses(NATURAL, some, start)
            print(
                f"  energy from the {day} flow: bias {left.mean():.2f}, miss "
                f"{np.sqrt((left**2).mean()):.2f}, inside {energy_inside(NATURAL, some, start):.2f}"
            )


if __name__ == "__main__":
    main()
