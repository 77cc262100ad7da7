"""The verdict, the break-even price and the ranking, on a flume."""

import numpy as np
import pandas as pd
import pytest

import hkgis
from hkgis.export.ranking import ranking_row
from hkgis.pipeline.batch import run_batch
from hkgis.pipeline.workers import Workers
from tests.pipeline.studies import DISCHARGE, TWO_UNITS, flume

RANGE = "[uncertainty]\nmembers = 10\n"


def assess(folder, economics="", more=TWO_UNITS):
    study = flume(folder, more=f"{RANGE}{more}[economics]\n{economics}")
    return hkgis.run(study, folder / "out", jobs=1)


@pytest.mark.slow
def test_the_verdict_turns_at_the_ends_of_the_range(tmp_path):
    plant = assess(tmp_path).summary["plant"]
    hopeful, cautious = plant["lcoe_p10_per_kwh"], plant["lcoe_p90_per_kwh"]
    tariffs = {
        "not_viable": 0.99 * hopeful,
        "measure_first": 0.99 * cautious,
        "promising": 1.01 * cautious,
    }
    for decision, tariff in tariffs.items():
        found = assess(tmp_path, f"tariff = {tariff}")
        assert found.summary["verdict"]["decision"] == decision
        page = (found.folder / "report.html").read_text(encoding="utf-8")
        assert found.summary["verdict"]["reason"] in page
        assert "No cable is costed" in page


def test_units_at_the_break_even_price_use_up_the_npv(tmp_path):
    found = assess(tmp_path, "tariff = 0.5")
    plant, costs = found.summary["plant"], found.tables["costs"]
    own = costs.query("kind == 'capex' and not shared")["amount"].sum()
    assert 2 * plant["break_even_per_unit"] - own == pytest.approx(plant["npv"])
    assert found.tables["cash_flow"]["present_value"].sum() == pytest.approx(plant["npv"])
    assert plant["equity_irr"] is None


def test_a_loan_leaves_the_projects_figures_and_adds_the_lenders(tmp_path):
    plain = assess(tmp_path, "tariff = 0.5").summary["plant"]
    found = assess(tmp_path, "tariff = 0.5\ntax_rate = 0.2\ndebt_share = 0.7\ndebt_rate = 0.09")
    plant = found.summary["plant"]
    assert (plant["npv"], plant["irr"]) == (plain["npv"], plain["irr"])
    assert 0 < plant["debt_cover_p90_one_year"] < plant["debt_cover_p50"]
    table = pd.read_csv(found.folder / "tables" / "cash_flow.csv")
    service = 0.7 * plant["capex"] * 0.09 / (1 - 1.09**-10)
    assert (table["interest"] + table["repayment"])[1:11].to_numpy() == pytest.approx(
        np.full(10, service), rel=1e-4
    )


@pytest.mark.slow
def test_a_hamlet_is_judged_and_ranked_by_what_it_uses(tmp_path):
    def village(name, daily_kwh, share):
        more = f"{RANGE}{TWO_UNITS}[demand]\ndaily_kwh = {daily_kwh}"
        return flume(tmp_path / name, flow=f"discharge = {share * DISCHARGE}", more=more, name=name)

    studies = [village("hamlet", 2, 1.0), village("town", 600, 0.8)]
    studies.append(flume(tmp_path / "grid", more=RANGE + TWO_UNITS, name="<b>grid</b>"))
    batch = run_batch(studies, tmp_path / "all", "plant", Workers(), lambda *_: None)
    table = batch.ranking.set_index("study")
    assert table["lcoe_per_kwh"]["hamlet"] < table["lcoe_per_kwh"]["town"]
    assert table["rank"].to_dict() == {"<b>grid</b>": 1, "town": 1, "hamlet": 2}
    assert table["decision"]["hamlet"] == "not_viable"
    assert table["saving_per_year"]["hamlet"] < 0 < table["saving_per_year"]["town"]
    page = (tmp_path / "all" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;grid" in page and 'href="hamlet/report.html"' in page


def test_a_high_tariff_does_not_hide_that_a_village_is_better_off_without_turbines(tmp_path):
    found = assess(tmp_path, "tariff = 20", "[demand]\ndaily_kwh = 10\n[supply]\n")
    plant, supply, verdict = (found.summary[key] for key in ("plant", "supply", "verdict"))
    assert verdict["decision"] == "promising" and "has no turbines" in verdict["reason"]
    assert plant["saving_per_year"] > 0 > supply["saving_per_year"]
    assert ranking_row(found.summary)["saving_per_year"] == supply["saving_per_year"]


def test_the_report_states_what_the_steps_assumed(tmp_path):
    found = assess(tmp_path)
    page = (found.folder / "report.html").read_text(encoding="utf-8")
    assert f"over {len(found.tables['draws'])} draws" in page
    sites = found.sites
    assert "slower by 1.5 standard errors and shallower by 1" in page
    assert found.summary["depth"]["method"] == "mesh"
    assert "error is taken as 0.15 m and 3 % of the depth" in page
    assert sites["depth_sigma_m"].to_numpy() == pytest.approx(
        np.hypot(0.15, 0.03 * sites["depth_m"]), rel=0.02
    )


def test_a_new_rate_works_out_no_energy_again(tmp_path):
    def entries():
        stages = ("cell_energies", "site_gradients", "drag_solve", "plan_plant")
        return [len(list((tmp_path / "out/.hkgis/cache" / name).iterdir())) for name in stages]

    first = assess(tmp_path).summary["plant"]
    *energies, plants = entries()
    again = assess(tmp_path, "discount_rate = 0.11").summary["plant"]
    assert again["lcoe_per_kwh"] > first["lcoe_per_kwh"]
    assert entries() == [*energies, plants + 1]
