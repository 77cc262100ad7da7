from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.stats import norm

from hkgis.errors import ConvergenceError
from hkgis.plant import PlantSettings
from hkgis.river import price_river, screen_river, screening
from hkgis.river.joining import NOT_SOLVED
from hkgis.river.layers import river_layers
from hkgis.turbines import Sweep
from hkgis.uncertainty import EnsembleSettings
from tests.river.builders import at, meandering, river_of, straight
from tests.siting.rivers import CUBIC


@pytest.fixture(scope="module")
def river():
    return river_of(*meandering(10_000))


@pytest.fixture(scope="module")
def whole(river):
    return screen_river(river)


def at_design(found, share):
    """The same screening, with a design flow that is that share of the flow shown."""
    return replace(found, river=replace(found.river, design=share * found.river.design))


def test_five_reaches_give_what_one_does(river, whole):
    cut = screen_river(river, reach_length=2000)
    assert (whole.reaches, cut.reaches) == (1, 5)
    # At the flow shown no solve enters the mean speed. At low water the solved beds do.
    one, five = (river_layers(at_design(found, 0.25), None, "", None) for found in (whole, cut))
    assert (one["stretches"]["mean_speed_ms"] != five["stretches"]["mean_speed_ms"]).any()
    for field in ("mean_speed_ms", "site_speed_ms"):
        np.testing.assert_allclose(five["stretches"][field], one["stretches"][field], rtol=0.02)
    assert len(np.unique(cut.xy, axis=0)) == len(cut.xy)
    _, mine, theirs = np.intersect1d(whole.xy @ [1, 1j], cut.xy @ [1, 1j], return_indices=True)
    assert len(mine) > 0.99 * len(whole.xy)
    change = np.abs(cut.water.speed[theirs] - whole.water.speed[mine]) / whole.water.speed.mean()
    at_seams = np.abs((whole.along[mine] + 1000) % 2000 - 1000) < 100
    assert np.median(change) < 0.02 and np.median(change[at_seams]) < 0.02


@pytest.mark.parametrize("ratio", [0.2, 1, 3])
def test_the_map_carries_the_discharge_at_every_flow(river, whole, ratio):
    stretches = river.stretches
    depth, speed = whole.at_flows(whole.water, ratio * stretches.discharge[:, None])
    carried = np.bincount(whole.water.stretch, (depth * speed)[0]) * whole.cell**2
    assert carried / np.diff(stretches.edges) == pytest.approx(600 * ratio, rel=0.05)


@pytest.mark.parametrize("share", [0.1, 0.25, 4])
def test_the_mean_speed_follows_its_own_map_to_other_flows(whole, share):
    def table_over_map(found):
        layers, stretch = river_layers(found, None, "", None), whole.water.stretch
        depth, speed = layers["power"][["depth_m", "speed_ms"]].to_numpy().T
        mapped = np.bincount(stretch, depth * speed) / np.bincount(stretch, depth)
        return layers["stretches"]["mean_speed_ms"].to_numpy() / mapped

    assert table_over_map(whole) == pytest.approx(1, abs=0.05)
    assert table_over_map(at_design(whole, share)) == pytest.approx(table_over_map(whole), rel=0.01)


def test_the_probable_site_is_faster_than_the_mean_and_slower_than_the_fastest(river, whole):
    sites, fastest = whole.water.probable_sites(), np.zeros(len(river.stretches.depth))
    np.maximum.at(fastest, whole.water.stretch, whole.water.speed)
    assert (river.stretches.speed < sites.speed).all() and (sites.speed < fastest).all()


def test_both_arms_of_an_island_longer_than_a_reach_are_mapped():
    water, *ends = straight(12_000, 500)
    island = shapely.box(*at(1000, -50), *at(11_000, 50))
    found = screen_river(river_of(water - island, *ends), reach_length=4000)
    middle = np.abs(found.along - 6000) < 1000
    left = found.xy[:, 1] > at(0)[1]
    arms = found.water[middle & left], found.water[middle & ~left]
    speeds = [np.average(arm.speed, weights=arm.depth) for arm in arms]
    assert speeds == pytest.approx([found.river.stretches.speed[6]] * 2, rel=0.1)


def test_a_reach_that_fails_is_marked_and_stops_no_other(river, monkeypatch):
    calls, solve = [], screening.solve_flow

    def second_fails(problem):
        calls.append(problem)
        if len(calls) == 2:
            raise ConvergenceError("No flow.")
        return solve(problem)

    monkeypatch.setattr(screening, "solve_flow", second_fails)
    found = screen_river(river, reach_length=2000)
    (notice,) = found.warnings
    assert notice.code == "reach_not_solved" and "km 2.0 to km 4.0" in notice
    layer = river_layers(found, price_river(found, PlantSettings()), "", None)["stretches"]
    lost = layer["km"].between(2, 4)
    assert (layer["reason"][lost] == NOT_SOLVED).all()
    assert layer[["mean_speed_ms", "speed_sigma_ms", "lcoe_per_kwh"]][lost].isna().all(axis=None)
    assert layer[["mean_speed_ms", "site_speed_ms"]][~lost].notna().all(axis=None)


def test_costs_have_a_range_and_keep_out_of_exclusions(whole):
    settings = PlantSettings()
    west = shapely.box(*at(-1000, -9000), *at(3000, 9000))
    costs = price_river(whole, replace(settings, rules=replace(settings.rules, exclude=west)))
    is_west = whole.xy[:, 0] < at(3000)[0]
    assert costs.cells["lcoe_per_kwh"][is_west].isna().all()
    estimate, hopeful, cautious = costs.stretches.iloc[-3:].to_numpy().T
    cautious = np.nan_to_num(cautious, nan=np.inf)  # With no energy there is no upper limit.
    assert (hopeful < estimate).all() and (estimate < cautious).all()


def test_the_range_of_a_stretch_is_that_of_its_errors(whole):
    """Power goes with the cube of a log-normal speed, and nothing else is uncertain."""
    small = replace(CUBIC, sweep=Sweep("axial", 0.3, 0.3))
    certain = EnsembleSettings(gauge=0, performance=0, cost=0)
    costs = price_river(whole, PlantSettings((small,)), uncertainty=certain).stretches
    factor = np.exp(3 * norm.ppf(0.9) * whole.river.stretches.error)
    estimate, hopeful, cautious = costs.to_numpy().T
    # The rotor's place in the vertical profile moves a little with the depth.
    assert cautious / estimate == pytest.approx(factor, rel=0.03)
    assert estimate / hopeful == pytest.approx(factor, rel=0.03)


def test_water_that_is_just_too_shallow_is_not_ruled_out():
    shallow = screen_river(river_of(*straight(2000, 100), slope=0.002, discharge=170))
    costs = price_river(shallow, PlantSettings()).stretches
    assert costs["lcoe_per_kwh"].isna().all() and costs["lcoe_hopeful_per_kwh"].notna().all()
