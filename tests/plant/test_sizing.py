"""The choice of turbine, and what keeps one from a spot."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from hkgis.plant import Goal
from hkgis.results.plant_fields import with_every_site_field
from hkgis.sections import disc_speed_factor
from hkgis.siting.rules import Rules
from hkgis.study.advice import advised
from hkgis.turbines import Design, Sweep
from tests.siting.rivers import flume, plant_of, valley

ONE = Goal("count", 1)


def rotor(diameter, mounting="floating", **changes):
    sweep = Sweep("axial", diameter, diameter)
    return replace(Design("test", sweep, mounting, 0.25, 0.8, 1.0, 0.5, 3.0, 4.0, 20e3), **changes)


@pytest.mark.parametrize("mounting", ["floating", "bed"])
def test_the_two_rotors_of_silva_and_others(mounting):
    river = flume(depth=5.005, speed=2.5 / 1.2)
    offered = tuple(rotor(diameter, mounting) for diameter in (2.5, 2.6))
    sites = plant_of(river, designs=offered, profile="paper", goal=Goal("count", 2)).sites
    assert list(sites.diameter_m) == [2.5, 2.5]
    assert sites.hub_height_m.to_numpy() == pytest.approx(3.125, abs=0.01)
    assert sites.surface_power_kw.sum() == pytest.approx(19.175, rel=0.005)
    assert sites.rotor_power_kw.sum() == pytest.approx(16.08, rel=0.007)


def test_the_maps_in_uniform_flow_by_hand():
    plant = plant_of(flume(), designs=(rotor(2.0),), goal=ONE)
    speed = 2.0 * disc_speed_factor(5.2 - 1.5, 2.0, 5.2, 0.03, dip=0.58)
    kwh = 0.5 * np.pi * 0.25 * speed**3 * 8760 * 0.95 * 0.95 * 0.98
    assert plant.power.power_density_wm2.to_numpy() == pytest.approx(4000, rel=0.01)
    assert plant.lcoe.aep_kwh.to_numpy() == pytest.approx(kwh, rel=0.01)
    site, annuity = plant.sites.iloc[0], (1 - 1.1**-20) / 0.1
    lcoe = (site.capex / annuity + site.opex_per_year) / site.aep_kwh
    assert site.lcoe_per_kwh == pytest.approx(lcoe) == plant.lcoe.lcoe_per_kwh.min()
    assert plant.power.area.sum() == pytest.approx(300 * 40)
    assert np.isfinite(plant.lcoe_raster.values).sum() == len(plant.lcoe)


def test_each_cell_takes_the_model_that_is_cheapest_there():
    names = ("axial", "generation-2", "small-dc", "darrieus")
    alone = [plant_of(flume(), name, goal=ONE).lcoe_raster.values for name in names]
    together = plant_of(flume(), *names, goal=ONE)
    np.testing.assert_array_equal(together.lcoe_raster.values, np.fmin.reduce(alone))
    assert sorted(together.tables["models"].turbine) == sorted(names)


def test_a_unit_sized_for_higher_water_stops_when_it_does_not_fit():
    def site(exceedance):
        rules = Rules(low_water_exceedance=exceedance)
        plant = plant_of(valley(), designs=(rotor(1.2), rotor(2.2)), rules=rules, goal=ONE)
        return plant.sites.iloc[0], plant.tables["site_duration"]

    (small, _), (large, curve) = site(0.95), site(0.3)
    assert (small.diameter_m, large.diameter_m) == (1.2, 2.2)
    assert small.running_share == pytest.approx(358 / 365, abs=1e-3)  # All but the dry week.
    assert large.running_share == pytest.approx((curve.depth_m >= 1.75 * 2.2).mean(), abs=0.03)
    assert large.running_share < 0.8 and large.firm_kw == 0


def test_a_bank_mounted_unit_stays_within_reach_of_the_bank():
    cells = plant_of(flume(), "generation-2", rules=Rules(bank_reach=7), goal=ONE).lcoe
    assert (20 - cells.centroid.y.abs()).between(0.9, 7).all()


@pytest.mark.parametrize(
    ("river", "changes", "reason"),
    [
        ({"depth": 0.5, "speed": 1.5}, {"designs": (rotor(0.2),)}, "too shallow"),
        ({"speed": 0.3}, {}, "reaches 0.30 m/s"),
        ({}, {"designs": (rotor(2, cut_out=1.5),)}, "would ever turn"),
        ({"depth": 1.0, "speed": 2.6}, {"designs": (rotor(0.4),)}, "rapids"),
        ({}, {"rules": Rules(end_distance=200)}, "end_distance"),
        ({}, {"rules": Rules(exclude=shapely.box(-5, -50, 400, 50))}, "exclude"),
        ({}, {"rules": Rules(bank_distance=25)}, "bank_distance"),
        ({}, {"rules": Rules(max_blockage=0.001)}, "max_blockage"),
        ({"length": 20.0, "width": 10.0, "size": 2.0}, {"designs": (rotor(2.5),)}, "river loses"),
    ],
)
def test_a_reach_with_no_site_is_a_result_with_its_reason(river, changes, reason):
    plant = plant_of(flume(**river), **changes)
    summary = json.loads(json.dumps(plant.summary, allow_nan=False))
    assert (summary["units"], summary["aep_kwh"], summary["lcoe_per_kwh"]) == (0, 0, None)
    explained = advised(plant.summary["reason"])
    assert reason in explained and explained in advised(plant.warnings[0])
    assert plant.sites.empty and plant.lcoe.empty and not plant.power.empty
    assert "lcoe_per_kwh" in with_every_site_field(plant.sites)
    assert np.isnan(plant.lcoe_raster.values).all()


def test_an_exclusion_that_misses_the_river_is_pointed_out():
    plant = plant_of(flume(), rules=Rules(exclude=shapely.box(900, 900, 950, 950)), goal=ONE)
    assert any("[plant] exclude" in advised(warning) for warning in plant.warnings)
