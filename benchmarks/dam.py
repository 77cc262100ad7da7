"""The loss of a dam upstream: against full solves, by the dam's distance, and its CPU time.

usage: python benchmarks/dam.py [drag] [channel] [distances] [cpu]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.range_cost import ROOT, cost
from hkgis.plant import Dam, ReachBasis
from hkgis.siting.units import Unit
from hkgis.units import GRAVITY, WATER_DENSITY
from tests.plant.test_dam import array_of, rise_by_drag
from tests.siting.rivers import CUBIC, flume
from tests.uncertainty.studies import findings

REPEATS = 3


def sample(folder, name, keys):
    path = folder / f"{name}.toml"
    path.write_text(f"extends = '{ROOT / 'pipelines/sample.toml'}'\n{keys}\n", encoding="utf-8")
    return path


def head_by_drag(flows, array):
    """The yearly ρ g Q Δh, with the units' drag in every flow."""
    rises = [rise_by_drag(flows, array, flow) for flow in range(len(flows.fields))]
    watts = WATER_DENSITY * GRAVITY * flows.regime.discharge_m3s * rises
    return array.basis.while_working(array.basis.conditions.blend @ watts[:, None]).item()


def drag(folder):
    for name, keys in {"no dam": "dam = false", "a dam at the inlet": "dam.distance = 0"}.items():
        inputs, found = findings(sample(folder, "drag", keys))
        array = ReachBasis.of(found.flows, inputs.plant).array(found.plant.units)
        counted, solved = found.plant.summary["backwater_kwh"], head_by_drag(found.flows, array)
        print(
            f"The sample's plant with {name}: {counted:,.0f} kWh against {solved:,.0f} by drag "
            f"({counted / solved - 1:+.1%}), {counted / array.aep_kwh:.2f} times its energy"
        )


def channel(_):
    for distance in (1500.0, 5000.0, 10_000.0):
        whole = flume(length=distance + 300, size=12.0)
        meshed = array_of(whole, Dam(), (Unit(CUBIC, distance + 150, 0.0),))
        short = array_of(flume(), Dam(distance)).dam_loss_kwh
        off = short / (Dam.efficiency * head_by_drag(whole, meshed)) - 1
        print(
            f"A dam {distance:,.0f} m up a uniform channel, against drag the whole way: {off:+.1%}"
        )


def distances(folder):
    for distance in (0, 2000, 5000, 10_000, 20_000):
        plant = findings(sample(folder, "far", f"dam.distance = {distance}"))[1].plant.summary
        keys = "rated_kw", "aep_kwh", "dam_loss_kwh", "net_aep_kwh", "lcoe_per_kwh"
        print(f"{distance:,} m:", ", ".join(f"{key} {plant[key]:.4g}" for key in keys))


def cpu(folder):
    studies = sample(folder, "without", "dam = false"), sample(folder, "with", "")
    seconds = np.empty((REPEATS, 2))
    for repeat, column in np.ndindex(seconds.shape):
        seconds[repeat, column] = cost(ROOT, studies[column], folder / f"{repeat}-{column}")[0]
    without, with_dam = seconds.min(axis=0)
    print(f"{without:.1f} s without [dam], {with_dam:.1f} s with: {with_dam / without - 1:+.0%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (drag, channel, distances, cpu)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
