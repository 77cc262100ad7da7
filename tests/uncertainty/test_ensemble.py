from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from hkgis.flow import FlowError, solve_flows
from hkgis.hydrology import plan_regime
from hkgis.plant import Goal, Losses
from hkgis.plant.array import ReachBasis
from hkgis.results.catalogue import PLANT_SUMMARY, TABLES
from hkgis.results.plant_fields import LAYERS
from hkgis.sections.profiles import MeasuredProfile
from hkgis.turbines import Sweep
from hkgis.uncertainty import EnsembleSettings, flow_error, run_ensemble
from hkgis.uncertainty.draws import powers
from hkgis.uncertainty.evidence import belief_about
from hkgis.uncertainty.site_water import SiteWater
from hkgis.uncertainty.years import Years
from tests.siting.rivers import CUBIC, daily, flume, plant_of, settings_of, valley

CERTAIN = {"roughness": 0, "performance": 0, "cost": 0, "gauge": 0, "model": 0, "downtime": 0}
DESIGNS = (replace(CUBIC, sweep=Sweep("axial", 1.2, 1.2)), CUBIC)
Z90 = norm.ppf(0.9)


@cache
def planned(river):
    return plant_of(river, designs=DESIGNS, goal=Goal("count", 2))


def belief_of(river, settings, depth_spread):
    """A river whose whole depth is uncertain by one factor, of that log deviation."""
    design = river.problems[river.regime.design], river.design_field
    belief = belief_about(*design, None, None, settings)
    spread = np.full(len(river.bed), depth_spread)
    return replace(belief, causes=replace(belief.causes, depth_spread=spread, reach_share=1.0))


def ensemble(river, depth_spread=0.0, **asked):
    settings = EnsembleSettings(**asked)
    belief = belief_of(river, settings, depth_spread)
    return run_ensemble(river, planned(river), settings, belief=belief)


def codes(plant):
    return [warning.code for warning in plant.warnings]


def test_with_nothing_uncertain_p90_is_the_plan():
    found, plan = ensemble(flume(), **CERTAIN), planned(flume()).summary
    for name in ("aep_p10_kwh", "aep_p90_kwh", "aep_p90_one_year_kwh"):
        assert found.summary[name] == pytest.approx(plan["aep_kwh"])
    assert found.summary["lcoe_p90_per_kwh"] == pytest.approx(plan["lcoe_per_kwh"])
    assert found.summary["most_important"] is None
    assert "years_not_varied" in codes(found)


@pytest.mark.parametrize(("name", "power"), [("performance", 1), ("gauge", 3), ("profile", 3)])
def test_one_factor_alone_gives_the_lognormal_range(name, power):
    found = ensemble(flume(), **CERTAIN | {name: 0.1}).summary
    plan, factor = planned(flume()).summary, np.exp(-power * Z90 * np.sqrt(np.log(1.01)))
    assert found["aep_p50_kwh"] == pytest.approx(plan["aep_kwh"], rel=1e-3)
    assert found["aep_p90_kwh"] == pytest.approx(plan["aep_kwh"] * factor, rel=3e-3)
    assert found["aep_p10_kwh"] == pytest.approx(plan["aep_kwh"] / factor, rel=3e-3)
    assert found["lcoe_p90_per_kwh"] == pytest.approx(plan["lcoe_per_kwh"] / factor, rel=3e-3)
    assert found["lcoe_p10_per_kwh"] == pytest.approx(plan["lcoe_per_kwh"] * factor, rel=3e-3)
    assert found["most_important"] == name


@pytest.mark.parametrize(
    ("profile", "error"), [("log", 0.04), (MeasuredProfile((0.2, 0.0, -0.2), 1.0), 0.02)]
)
def test_the_profile_is_a_cause_of_its_own_which_transects_narrow(profile, error):
    plant = plant_of(flume(), designs=DESIGNS, goal=Goal("count", 1), profile=profile)
    found = run_ensemble(flume(), plant, EnsembleSettings())
    deviation = found.tables["importance"].set_index("input")["aep_deviation"]
    assert deviation["profile"] == pytest.approx(3 * error, rel=0.03)
    assert (
        f"{100 * error:g} % of the speed at the rotors"
        in found.tables["assumptions"]["value"].sum()
    )


@pytest.mark.parametrize(
    ("asked", "p90"),
    [
        ({"performance": 1e-9}, 0.6),
        # The odds of 19 to 1, less 1.28 deviations of 50 %.
        ({"performance": 1e-9, "availability_given": True}, 0.912),
        ({}, 0.95),
    ],
)
def test_availability_reaches_toward_the_pilot_plants_unless_it_is_given(asked, p90):
    found, plan = ensemble(flume(), **CERTAIN | {"downtime": None} | asked), planned(flume())
    hours = 0.95 * found.tables["draws"]["aep_kwh"] / plan.summary["aep_kwh"]
    assert hours.quantile([0.1, 0.5]).tolist() == pytest.approx([p90, 0.95], abs=0.005)
    assert hours.max() <= 1
    assert "Igiugig" in found.tables["assumptions"]["value"].sum()


def test_power_to_spare_does_not_make_up_for_a_breakdown():
    plant = plant_of(flume(), designs=DESIGNS, goal=Goal("count", 2), daily_kwh=1.0)
    outcomes = run_ensemble(flume(), plant, EnsembleSettings()).range.outcomes
    assert np.quantile(outcomes.used_kwh, 0.1) == pytest.approx(365 * 0.6 * 0.95, rel=0.01)


def test_cost_moves_the_lcoe_and_not_the_energy():
    found = ensemble(flume(), **CERTAIN | {"cost": 0.3, "performance": 0.02}).summary
    assert (found["most_important"], found["most_important_for_energy"]) == ("cost", "performance")
    assert found["lcoe_p90_per_kwh"] > 1.2 * found["lcoe_p50_per_kwh"]


def test_a_deeper_bed_costs_the_cube_of_the_depth_and_the_estimate_is_the_median():
    found, plan = ensemble(flume(), 0.075, **CERTAIN).summary, planned(flume()).summary
    # The surface flattens a little too, and the rotor sits higher in the profile.
    assert found["aep_p90_kwh"] / plan["aep_kwh"] == pytest.approx(np.exp(-3 * Z90 * 0.075), 0.04)
    assert found["aep_p50_kwh"] == pytest.approx(plan["aep_kwh"], rel=0.01)


def test_a_unit_that_may_not_fit_has_no_p90_of_lcoe():
    found = ensemble(flume(depth=4.1, speed=1.0), 0.2, **CERTAIN)
    assert (found.summary["aep_p90_kwh"], found.summary["lcoe_p90_per_kwh"]) == (0, None)
    assert found.summary["lcoe_p50_per_kwh"] > 0 and "site_may_yield_nothing" in codes(found)


def test_the_shortcuts_agree_with_solving_every_flow_over_another_bed_and_roughness():
    river, settings = valley(), settings_of()
    basis = ReachBasis.of(river, settings)
    array = basis.array(plant_of(river, goal=Goal("count", 3)).units)
    years, belief = Years(river.regime, settings.losses), belief_of(river, EnsembleSettings(), 0.08)
    step = np.zeros(belief.causes.size)
    step[[0, belief.causes.parts["roughness"].start]] = 1
    draws = SiteWater(array, river, belief).after(step[None])
    quick = years.recorded @ np.hstack(list(powers(array, years.conditions, draws)))
    problems = tuple(belief.causes.changed(problem, step) for problem in river.problems)
    other = replace(river, problems=problems, fields=solve_flows(problems))
    full = ReachBasis.of(other, settings).array(array.units).unit_kwh
    assert full.sum() < 0.85 * array.aep_kwh
    assert quick == pytest.approx(full, rel=0.02)


def test_a_single_year_is_one_of_the_record_and_the_mean_of_many_is_steadier():
    wetness = np.linspace(0.6, 1.4, 16)
    regime = plan_regime(daily(np.repeat(100 * wetness, 365)), 100.0)
    years, rng = Years(regime, Losses()), np.random.default_rng(0)
    flow = years.conditions.discharge_m3s / years.recorded.sum()
    assert np.sort(years.single(16, rng) @ flow) == pytest.approx(100 * wetness, rel=0.01)
    assert (years.long_term(2000, rng) @ flow).std() == pytest.approx(25 * wetness.std(), rel=0.06)


def test_the_seed_decides_the_draws_and_the_plant_takes_them_in():
    river = valley()
    first, again, other = (
        run_ensemble(river, planned(river), EnsembleSettings(seed=seed)) for seed in (1, 1, 2)
    )
    pd.testing.assert_frame_equal(first.tables["draws"], again.tables["draws"])
    assert first.summary != other.summary
    assert first.tables["importance"].set_index("input").aep_deviation["years"] > 0.02
    assert first.summary["aep_p90_one_year_kwh"] < first.summary["aep_p90_kwh"]
    assert (first.sites.aep_p90_kwh < first.sites.aep_p50_kwh).all()
    assert (first.sites.lcoe_p90_per_kwh > first.sites.lcoe_p50_per_kwh).all()
    assert set(first.sites) - {"geometry"} == set(LAYERS["sites"].fields)
    assert set(first.summary) <= set(PLANT_SUMMARY)
    assert all(
        set(first.tables[name]) == set(TABLES[name].fields)
        for name in ("importance", "draws", "assumptions")
    )


def test_sites_keep_to_the_half_of_a_flume_that_is_known():
    river = flume()
    upstream = river.mesh.nodes[:, 0] < 170
    for doubtful in (upstream, ~upstream):
        plant = planned(replace(river, error=FlowError(speed=0.03 + 0.1 * doubtful)))
        assert ((plant.sites.geometry.x < 170) != doubtful[upstream][0]).all()
        sites = plant.sites
        assert sites.speed_ms.to_numpy() == pytest.approx(2.0, rel=0.01)
        assert sites.speed_sigma_ms.to_numpy() == pytest.approx(0.06, rel=0.02)
        ratio = (sites.cautious_lcoe_per_kwh / sites.lcoe_per_kwh).to_numpy()
        assert ratio == pytest.approx(np.exp(3 * 1.5 * 0.03), rel=0.002)


def test_a_doubtful_depth_takes_a_smaller_rotor():
    river = flume(depth=4.1, speed=1.0)
    designs = (replace(CUBIC, sweep=Sweep("axial", 1.8, 1.8)), CUBIC)
    sure, unsure = (
        plant_of(replace(river, error=FlowError(depth=sigma)), designs=designs).sites.diameter_m[0]
        for sigma in (0.05, 0.6)
    )
    assert (sure, unsure) == (2.0, 1.8)


def test_the_error_of_speed_grows_with_the_models_own():
    middle = np.abs(flume().mesh.nodes - [200, 0]).sum(axis=1).argmin()
    none, some = (flow_error(flume(), None, EnsembleSettings(model=m)) for m in (0.0, 0.2))
    assert 0.02 < none.speed[middle] < 0.05 and 0.08 < some.speed[middle] < 0.2
    assert none.depth[middle] == pytest.approx(np.hypot(0.15, 0.03 * 5.2), rel=0.01)
