"""The plant's goals, and that its figures agree with each other."""

import json
from functools import cache

import numpy as np
import pytest

from hkgis.economics import Finance
from hkgis.errors import ConvergenceError, InputError
from hkgis.plant import Goal, PlantSettings, drag_check, plan_plant
from hkgis.results import LayoutFigures, Unmeasured
from hkgis.results.catalogue import PLANT_SUMMARY, TABLES
from hkgis.results.decision_fields import Judgement
from hkgis.results.fields import Field
from hkgis.results.plant_fields import LAYERS
from hkgis.results.plant_range import PERCENTILES
from hkgis.results.steps import described
from tests.siting.rivers import flume, plant_of, valley


@cache
def six():
    finance = Finance(tariff=0.6)
    return plant_of(valley(), goal=Goal("count", 6), finance=finance, connection=(200.0, 60.0))


@cache
def village():
    return plant_of(valley(), goal=Goal("lcoe", 200), daily_kwh=120.0, finance=Finance(tariff=1))


def test_sites_are_ranked_and_add_up_to_the_plant():
    sites, summary = six().sites, six().summary
    assert list(sites["rank"]) == [1, 2, 3, 4, 5, 6] and sites.lcoe_per_kwh.is_monotonic_increasing
    for name in ("aep_kwh", "aep_drag_kwh", "capex", "opex_per_year", "npv", "rated_kw", "mean_kw"):
        assert sites[name].sum() == pytest.approx(summary[name])
    mean = np.average(sites.lcoe_per_kwh, weights=sites.aep_kwh)
    assert mean == pytest.approx(summary["lcoe_per_kwh"])
    assert (sites.hub_height_m + sites.hub_depth_m).to_numpy() == pytest.approx(sites.depth_m)


def test_tables_add_up_to_the_summary():
    tables, summary = six().tables, six().summary
    assert tables["monthly"].energy_kwh.sum() == pytest.approx(summary["aep_kwh"])
    assert tables["monthly"].energy_kwh.idxmax() == 0  # The wet season is January.
    costs = tables["costs"].groupby("kind").amount.sum()
    assert list(costs) == pytest.approx([summary["capex"], summary["opex_per_year"]])
    lost = sum(summary["losses_kwh"].values())
    assert summary["gross_kwh"] - lost == pytest.approx(summary["aep_kwh"])
    assert tables["duration"].power_kw.mean() * 0.95**2 == pytest.approx(
        summary["mean_kw"], rel=0.02
    )
    assert tables["duration"].power_kw[94] == summary["firm_kw"]
    assert tables["lcoe_by_units"].lcoe_per_kwh[5] == summary["lcoe_per_kwh"]


def test_shared_costs_count_once():
    costs = six().tables["costs"].set_index(["name", "kind"]).amount
    assert costs["operator", "opex"] == pytest.approx(3113.83)
    assert costs["insurance", "opex"] == pytest.approx(6 * 350)
    cable = six().summary["cable"]
    by_length = 15 * cable["land_m"] + 25 * cable["water_m"]
    assert costs["cable", "capex"] == pytest.approx(by_length)


def test_the_map_agrees_with_the_full_record_at_the_sites():
    plant = plant_of(valley(), goal=Goal("count", 6))
    cells = plant.sites[["geometry"]].sjoin(plant.lcoe, predicate="within")
    alone = plant.sites.aep_kwh / (1 - plant.sites.wake_loss)
    assert cells.aep_kwh.to_numpy() == pytest.approx(alone, rel=0.005)
    assert cells.filter(like="month_").sum(axis=1).to_numpy() == pytest.approx(cells.aep_kwh)


def test_resolved_drag_agrees_with_the_wake_model_and_raises_the_level():
    summary = six().summary
    assert summary["aep_drag_kwh"] == pytest.approx(summary["aep_kwh"], rel=0.05)
    assert 0.002 < summary["level_rise_m"] < 0.05


def test_a_failed_drag_solve_is_said_aloud(monkeypatch):
    def fail(*_):
        raise ConvergenceError("It struggled at the island.")

    monkeypatch.setattr(drag_check, "solve_with_drag", fail)
    plant = plant_of(flume(), goal=Goal("count", 1))
    assert plant.summary["aep_drag_kwh"] is None and plant.sites.aep_drag_kwh.isna().all()
    assert "at the island" in plant.warnings[-1]


def test_a_target_is_met_with_the_fewest_units():
    plant = plant_of(valley(), goal=Goal("energy", 200, 150_000))
    energies = plant.tables["lcoe_by_units"].set_index("units").aep_kwh
    count = plant.summary["units"]
    assert energies[count - 1] < 150_000 <= plant.summary["aep_kwh"]


def test_a_target_out_of_reach_is_a_warning():
    plant = plant_of(valley(), goal=Goal("energy", 3, 1e7))
    assert plant.summary["units"] == 3 and "short of the target" in " ".join(plant.warnings)
    assert "target_needs_more_units" in {notice.code for notice in plant.warnings}


def test_the_lowest_lcoe_stops_before_the_poor_spots():
    plant = plant_of(valley(), goal=Goal("lcoe", 40))
    curve = plant.tables["lcoe_by_units"]
    assert 1 < plant.summary["units"] < curve.units.max()
    assert plant.summary["lcoe_per_kwh"] == curve.lcoe_per_kwh.min()


def test_a_dear_cable_draws_the_plant_to_the_connection():
    def site(cable_per_m):
        finance, goal = Finance(cable_per_m=cable_per_m), Goal("count", 1)
        return plant_of(valley(), finance=finance, goal=goal, connection=(60.0, 40.0)).sites

    assert site(1000).geometry.x[0] < 150 < site(0).geometry.x[0]  # The narrows are at 220.


def test_off_the_grid_only_the_energy_used_counts():
    summary, demand = village().summary, village().summary["demand"]
    assert demand["served_kwh"] + demand["spilled_kwh"] == pytest.approx(summary["aep_kwh"])
    assert demand["served_kwh"] < min(120 * 365, summary["aep_kwh"])
    assert (demand["worst_month"], demand["longest_outage_days"]) == (7, 7)
    by_units = village().tables["lcoe_by_units"].set_index("units")
    saved = by_units.used_kwh * (1 - by_units.cost_per_kwh_used)
    assert summary["units"] == saved.idxmax() > by_units.cost_per_kwh_used.idxmin()
    margin = demand["served_kwh"] * (1 - demand["cost_per_kwh_served"])
    assert summary["npv"] == pytest.approx(margin * (1 - 1.1**-20) / 0.1)


def test_every_field_and_key_is_described():
    plant = village()
    for name in ("power", "lcoe", "sites"):
        assert set(getattr(plant, name)) - {"geometry"} <= set(LAYERS[name].fields)
    for name, table in plant.tables.items():
        assert set(table) == set(TABLES[name].fields)
    summary = json.loads(json.dumps(plant.summary, allow_nan=False))
    nested = {f"{key}.{inner}" for key in ("demand", "losses_kwh") for inner in summary[key]}
    cabled = {"cable", *(f"cable.{inner}" for inner in six().summary["cable"])}
    assert cabled <= set(PLANT_SUMMARY)
    assert set(PLANT_SUMMARY) - set(summary) - nested - cabled == {
        "aep_p90_one_year_kwh",
        "depths_measured",
        "dam_loss_kwh",
        "net_aep_kwh",
        *PERCENTILES,
        *described(Field, Judgement),
        "members",
        "most_important",
        "most_important_for_energy",
        *("firm_p90_kw", "capex_p10", "capex_p90", "other_season", "bankfull_discharge_m3s"),
        *("freeboard_m", "freeboard_without_m", "freeboard_discharge_m3s"),
        *("own_layout", "best_layout", "before_measuring"),
        *(f"before_measuring.{key}" for key in described(Field, Unmeasured)),
        *(f"own_layout.{key}" for key in described(Field, LayoutFigures)),
    }
    assert set(summary) | nested <= set(PLANT_SUMMARY)


def test_default_settings_give_a_plant_and_no_designs_are_refused():
    plant = plan_plant(flume(), PlantSettings())
    assert set(plant.sites.turbine) == {"axial"} and plant.summary["lcoe_per_kwh"] > 0
    with pytest.raises(InputError, match="at least one design"):
        PlantSettings(designs=())
