"""A village beside a reach: its turbines, and the whole run."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hkgis
from hkgis.economics import Finance
from hkgis.errors import InputError
from hkgis.hydrology import Record
from hkgis.plant import Goal, plan_plant
from hkgis.results.catalogue import SUMMARY, TABLES
from hkgis.siting.demand import VILLAGE_PROFILE, daily_means, served_energy
from hkgis.siting.losses import Losses
from hkgis.supply.reach import supply_from_reach
from tests.conftest import ROOT
from tests.pipeline.studies import flume
from tests.siting.rivers import designs, plant_of, settings_of, valley
from tests.supply.villages import conditions_of, village

LOSSLESS = Losses(1, 0, 0)


def chosen(place, *models, **changes):
    daily = tuple(daily_means(place.load_kw))
    changes = {"goal": Goal("lcoe", 200), "daily_kwh": daily} | changes
    settings = settings_of(*models, load_profile=tuple(place.load_kw), **changes)
    return supply_from_reach(valley(), settings, place), settings


def test_a_hamlet_gets_a_smaller_machine_than_the_lowest_lcoe_would():
    usual = plant_of(valley(), goal=Goal("count", 1)).units[0].design
    hamlet, _ = chosen(village(daily_kwh=8))
    assert hamlet.units[0].design.rated_kw < usual.rated_kw


def test_no_design_that_is_passed_over_would_be_cheaper_by_a_hundredth():
    place = village(daily_kwh=60, fuel_per_litre=2.0)
    found = chosen(place)[0].supply.with_turbines.cost_per_kwh
    for design in designs("axial")[::3]:
        alone = chosen(place, designs=(design,))[0].supply.with_turbines
        assert alone is None or found <= 1.01 * alone.cost_per_kwh


def test_the_plant_is_the_one_that_the_supply_uses_and_a_goal_sets_its_number():
    found, settings = chosen(village(), goal=Goal("count", 3), connection=(200.0, 60.0))
    plant, used = plan_plant(valley(), settings, units=found.units), found.supply.plant
    assert plant.summary["units"] == found.supply.with_turbines.units == 3
    assert plant.summary["capex"] == pytest.approx(used.costs.capex)
    hours = used.delivered_kw(found.supply.river.states)
    assert hours.sum() / len(hours) == pytest.approx(plant.summary["aep_kwh"], rel=0.01)


def test_a_long_hourly_record_keeps_the_time_of_a_release():
    flows, hours = valley(), np.arange(5 * 8760)
    discharge = np.where(hours % 24 >= 16, 300.0, 0) * (1 + 0.2 * np.sin(hours / 1394))
    record = Record.from_series(np.datetime64("2001-01-01T00") + hours, discharge)
    flows, place = replace(flows, regime=replace(flows.regime, record=record)), village()
    settings = settings_of(goal=Goal("count", 1), daily_kwh=240.0)
    supply = supply_from_reach(flows, settings, place).supply
    by_hour = supply.plant.delivered_kw(supply.river.states).reshape(-1, 24).mean(axis=0)
    assert len(supply.river.states) == 5 and not by_hour[:16].any() and by_hour[16:].min() > 1


def test_without_a_supply_dearer_diesel_gives_more_turbines():
    def plant(price):
        finance = Finance(diesel_per_kwh=price)
        return plant_of(valley(), goal=Goal("lcoe", 20), daily_kwh=120.0, finance=finance)

    plants = [plant(price) for price in (0.1, 0.9, 5.0)]
    units = [plant.summary["units"] for plant in plants]
    assert units == sorted(set(units))
    assert list(plants[0].tables["comparison"]["name"]) == ["diesel"]


def test_an_evening_peak_takes_less_of_a_steady_river_and_more_of_an_evening_release():
    steady = served_energy(np.array([1e3]), 24.0, conditions_of(None), LOSSLESS, VILLAGE_PROFILE)
    assert steady.sum() == pytest.approx(365 * np.minimum(VILLAGE_PROFILE, 1).sum())
    hours = np.arange(8760)
    dam = conditions_of(Record.from_series(np.datetime64("2001-01-01T00") + hours, hours * 0 + 9))
    power = 5e3 * (hours % 24 >= 18)
    served = served_energy(power, 24.0, dam, LOSSLESS, VILLAGE_PROFILE)
    assert served.sum() == pytest.approx(365 * sum(VILLAGE_PROFILE[18:]))


def check_run(result):
    supply, plant = result.summary["supply"], result.summary["plant"]
    costs = {option["name"]: option["cost_per_kwh"] for option in supply["options"]}
    assert list(costs) == ["diesel", "solar", "river", "hybrid"]
    assert costs["hybrid"] == min(costs.values())
    assert plant["units"] == len(result.sites) == supply["with_turbines"]["units"]
    hours = pd.read_csv(result.folder / "tables/dispatch.csv")
    made = hours[["river_kw", "solar_kw", "battery_kw", "diesel_kw", "unmet_kw"]].sum(axis=1)
    assert len(hours) == 8760 and np.abs(made - hours.spilled_kw - hours.load_kw).max() < 1e-6
    assert list(hours) == list(TABLES["dispatch"].fields)
    assert {f"supply.{key}" for key in supply} <= set(SUMMARY)
    assert {f"supply.options.{key}" for key in supply["options"][0]} <= set(SUMMARY)
    return supply


def test_the_madeira_gives_its_four_options(cases, run_once):
    supply = check_run(run_once(cases / "madeira" / "village.toml"))
    measured = pd.read_csv(cases / "espino" / "load.csv")["load_kw"]
    assert supply["load_kwh"] == pytest.approx(8760 * measured.mean(), rel=0.002)


@pytest.mark.slow
def test_the_village_of_the_sample_runs_as_it_is(sample_run, tmp_path):
    shutil.copytree(sample_run.folder / ".hkgis", tmp_path / ".hkgis")
    supply = check_run(hkgis.run(ROOT / "pipelines" / "village.toml", tmp_path, jobs=1))
    assert supply["load_kwh"] == pytest.approx(400 * 365)


@pytest.mark.slow
def test_cheap_fuel_leaves_the_turbines_out_says_so_and_solves_no_flow_again(tmp_path):
    def run(daily_kwh, fuel):
        more = f"[demand]\ndaily_kwh = {daily_kwh}\n[supply]\nsun = 5\nfuel_per_litre = {fuel}"
        return hkgis.run(flume(tmp_path, more=more), tmp_path / "out", jobs=1)

    def flow_entries():
        return sorted((tmp_path / "out/.hkgis/cache").glob("*_flow/*"))

    dear = run(300, 3)
    assert check_run(dear)["options"][-1]["units"] and dear.summary["supply"]["saving_per_year"] > 0
    solved = flow_entries()
    cheap = run(10, 0.2)
    assert solved and flow_entries() == solved
    assert check_run(cheap)["options"][-1]["units"] == 0
    assert "cheapest_without_turbines" in {notice.code for notice in cheap.notices}
    report = (cheap.folder / "report.html").read_text("utf-8")
    assert "The cheapest supply has no turbines" in report and "A typical week" in report
    assert "Other sources of power" not in report and "Panels, installed" in report
    assert json.loads((cheap.folder / "summary.json").read_text())["supply"]["saving_per_year"] < 0


def test_a_supply_needs_a_demand(tmp_path):
    with pytest.raises(InputError, match=r"add \[demand\]"):
        hkgis.run(flume(tmp_path, more="[supply]\nsun = 5"), tmp_path / "out", jobs=1)
