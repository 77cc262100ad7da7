"""A village that owns a diesel set, panels or a battery; ties; and the options' names."""

from dataclasses import replace

import numpy as np
import pytest

import hkgis
from hkgis.errors import InputError
from hkgis.export.figures.supply import named_options
from hkgis.siting.demand import HOURS
from hkgis.supply import Equipment, Village, plan_supply
from tests.pipeline.studies import flume
from tests.river.builders import write_study
from tests.supply.peers import brute_force
from tests.supply.villages import FINANCE, plants, random_case, river, village


def owner(seed):
    place, tried, flows = random_case(seed)
    rng, peak = np.random.default_rng(seed), place.peak_kw
    owned = peak * rng.uniform(0.2, [1.5, 4, 1.5]) * ((seed + 1) >> np.arange(3) & 1)
    return replace(place, existing=owned), tried[:3], flows


@pytest.mark.parametrize("seed", range(7))
def test_what_is_owned_is_kept_and_makes_no_option_dearer_than_buying_it(seed):
    place, tried, flows = owner(seed)
    supply = plan_supply(place, tried, flows, FINANCE)
    assert (supply.today.capex, *supply.today.sizes) == (0, *place.existing)
    for option in supply.options:
        assert (option.sizes[:2] >= place.existing[:2]).all()
        assert option.unmet_share <= 1 - place.reliability + 1e-12
        if supply.today.unmet_share <= 1 - place.reliability and not option.units:
            assert supply.saving_against_today(option) >= -1e-6
    bought = plan_supply(replace(place, existing=(0, 0, place.existing[2])), [], None, FINANCE)
    nothing = plan_supply(replace(place, existing=(0, 0, 0)), [], None, FINANCE)
    assert nothing.today is None
    assert bought.without_turbines.cost_per_kwh <= 1.005 * nothing.without_turbines.cost_per_kwh


@pytest.mark.parametrize("seed", [3, 4, 6])
def test_the_search_is_within_a_hundredth_of_brute_force(seed):
    case = owner(seed)
    grid = brute_force(*case, FINANCE, steps=10)
    for option in plan_supply(*case, FINANCE).options:
        assert option.cost_per_kwh <= 1.01 * grid[option.name]


def test_an_oversized_set_costs_what_it_does_by_hand_and_is_replaced():
    equipment = Equipment(fuel_per_litre=2, diesel_hours=1e9)
    place = Village(np.full(HOURS, 10.0), np.zeros(HOURS), equipment, 1.0, existing=(0, 0, 50))
    supply = plan_supply(place, [], None, FINANCE)
    litres = HOURS * (0.08145 * 50 + 0.246 * 0.4 * 50)  # It never runs under its least load.
    today, new = supply.today, supply.options[0]
    assert (today.fuel_litres, today.cost_per_year) == pytest.approx((litres, 2 * litres + HOURS))
    assert (new.diesel_kw, new.capex) == pytest.approx((10, 4000))
    assert supply.saving_against_today(new) == pytest.approx(
        today.cost_per_year - new.cost_per_year
    )


def test_a_battery_with_nothing_to_charge_it_serves_nothing():
    supply = plan_supply(replace(village(), existing=(0, 20, 0)), [], None, FINANCE)
    assert (supply.today.unmet_share, supply.today.cost_per_kwh) == pytest.approx((1, np.inf))
    assert supply.saving_against_today(supply.options[-1]) < 0
    with pytest.raises(InputError, match="negative"):
        replace(village(), existing=(-1, 0, 0))


def test_an_option_is_named_by_what_is_in_it():
    dull = village(sun=3.5, solar_per_kw=400, battery_per_kwh=5000)
    summary = plan_supply(replace(dull, existing=(0, 0, 40)), [], None, FINANCE).summary()
    named = dict(named_options(summary))
    assert list(named) == ["Today: diesel", "Diesel", "Diesel and panels"]
    assert named["Diesel and panels"]["name"] == "solar"
    assert [option["name"] for option in summary["options"][1:]] == [
        *("diesel", "solar", "river", "hybrid")
    ]


def test_a_saving_within_a_hundredth_of_the_cost_is_a_tie():
    flows = river()
    supply = plan_supply(village(), plants(flows, counts=[2]), flows, FINANCE)
    for share, is_tie in ((0.98, False), (0.995, True), (1.005, True), (1.02, False)):
        cost = share * supply.without_turbines.cost_per_kwh
        mix = replace(supply.with_turbines, cost_per_kwh=cost)
        assert replace(supply, with_turbines=mix).summary()["tie"] == is_tie


def test_a_study_reports_today_and_the_saving_against_it(tmp_path):
    more = "[plant]\nmax_units = 2\n[demand]\ndaily_kwh = 200\n[supply]\nexisting_diesel_kw = 5\n"
    found = hkgis.run(flume(tmp_path, more=more), tmp_path / "out", jobs=1)
    supply, page = found.summary["supply"], (found.folder / "report.html").read_text("utf-8")
    today, mix = supply["options"][0], supply["with_turbines"]
    assert (today["name"], today["diesel_kw"], today["capex"]) == ("today", 5, 0)
    saving = today["cost_per_year"] - mix["cost_per_year"]
    assert supply["saving_against_today_per_year"] == pytest.approx(saving)
    assert "Today: diesel" in page and "Saving against today" in page
    assert f"serves only {100 * (1 - today['unmet_share']):.0f} % of the load" in page
    assert f"But today only {100 * (1 - today['unmet_share']):.0f} % of the load" in page


def test_a_whole_river_refuses_what_one_village_owns(tmp_path):
    study = write_study(tmp_path, rest="[flow]\ndischarge = 700\n[supply]\nexisting_solar_kw = 5")
    with pytest.raises(InputError, match="existing_solar_kw"):
        hkgis.run(study, tmp_path / "out")
