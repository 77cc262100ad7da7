"""A village's supply: speed beside the package microgrids, and the search against brute force.

Run it from the root: `python benchmarks/supply.py [speed | search | fuel | noise]`. All is
synthetic.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import microgrids
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from hkgis.supply import plan_supply
from hkgis.supply.dispatch import BATCH, hourly, simulate
from hkgis.supply.equipment import Sizes, fuel_litres
from hkgis.supply.river import RiverYears
from tests.supply.peers import brute_force, microgrid
from tests.supply.villages import FINANCE, plants, random_case, river, village


def cpu_seconds(work, repeats):
    work()
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def speed():
    place, flows = village(diesel_least_load=0.0), river()
    river_kw = plants(flows)[0].delivered_kw(RiverYears.of(flows).states)
    one = np.array([25.0, 80.0, 9.0])
    peer, sizes = microgrid(place, river_kw[0], *one), Sizes(*np.tile(one[:, None], BATCH))
    net, sun, equipment = place.load_kw - river_kw, place.solar_yield, place.equipment
    theirs, ours = microgrids.sim_operation(peer), simulate(net, sun, sizes, equipment)
    fuel = fuel_litres(sizes, ours)[0] / theirs.gen_fuel - 1
    served = (place.yearly_kwh - ours.unmet_kwh[0]) / theirs.served_energy - 1
    print(f"Against microgrids: fuel {fuel:+.3%}, energy served {served:+.3%}")
    slow = cpu_seconds(lambda: microgrids.sim_operation(peer), 10)
    times = {
        "microgrids": slow,
        "one supply, every hour kept": cpu_seconds(
            lambda: hourly(net[0], sun, one, equipment), 300
        ),
        f"each of {BATCH}": cpu_seconds(lambda: simulate(net, sun, sizes, equipment), 300) / BATCH,
    }
    for name, seconds in times.items():
        print(f"A year, {name}: {1e6 * seconds:,.0f} µs ({slow / seconds:,.0f} times as fast)")
    for years in (1, 10, 60):
        flows = river(years)
        tried = [plant for kw in (1, 2, 3, 5, 7, 10) for plant in plants(flows, kw, range(1, 11))]
        seconds = cpu_seconds(lambda t=tried, f=flows: plan_supply(place, t, f, FINANCE), 1)
        print(f"A village, {len(tried)} plants, {years} years of record: {seconds:.2f} CPU s")


def search(cases=range(100, 130)):
    excess = []
    for seed in cases:
        case = random_case(seed, years=1 if seed % 5 else 10)
        grid, found = brute_force(*case, FINANCE), plan_supply(*case, FINANCE)
        excess.append([option.cost_per_kwh / grid[option.name] - 1 for option in found.options])
    for name, own in zip(grid, np.transpose(excess), strict=True):
        print(f"{name}: {own.min():+.2%} to {own.max():+.2%} of the grid, in {len(own)} cases")


def fuel(cases=range(100, 160), prices=(0.5, 0.8, 1.2, 1.8, 2.7, 4.0)):
    falls = {"river": 0, "hybrid": 0}
    for seed in cases:
        place, *rest = random_case(seed)
        found = [plan_supply(place.with_fuel(price), *rest, FINANCE).options for price in prices]
        for name, options in zip(falls, list(zip(*found, strict=True))[2:], strict=True):
            units = [option.units for option in options]
            if units != sorted(units):
                falls[name] += 1
                panels = [round(option.solar_kw) for option in options]
                print(f"Case {seed}, {name}: units {units}, kW of panels {panels}")
    print(f"Of {len(cases)} cases, dearer fuel gave fewer turbines in {falls}")


def noise(cases=range(100, 130), shifts=(0, 2, 4, 6, 8, 10)):
    """The same village with its load and sun moved by some days, which should change nothing."""
    spans = []
    for seed in cases:
        place, *rest = random_case(seed)
        shares = []
        for hours in 24 * np.array(shifts):
            load, sun = np.roll(place.load_kw, -hours), np.roll(place.solar_yield, hours)
            found = plan_supply(replace(place, load_kw=load, solar_yield=sun), *rest, FINANCE)
            shares.append(found.saving_per_year / found.without_turbines.cost_per_year)
        spans.append(np.abs(np.subtract(shares, np.mean(shares))).max())
    median, most = np.quantile(spans, [0.5, 0.9])
    print(f"A saving strays by {median:.2%} of the cost in 1 case of 2, {most:.2%} in 1 of 10")


if __name__ == "__main__":
    for part in (speed, search, fuel, noise):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
