"""The verdict, the break-even price and the ranking, on a flume."""

import html

import numpy as np
import pandas as pd
import pytest

import hkgis
from hkgis.export.figures.wording import number
from hkgis.export.ranking import ranking_row
from hkgis.export.report.checklist import verdict_checks
from hkgis.pipeline.batch import run_batch
from hkgis.pipeline.workers import Workers
from tests.pipeline.studies import (
    DEPTH,
    DISCHARGE,
    EAST,
    NORTH,
    SPEED,
    TWO_UNITS,
    flume,
    write_table,
)

RANGE = "[uncertainty]\nmembers = 10\n"


def assess(folder, economics="", more=TWO_UNITS):
    study = flume(folder, more=f"{RANGE}{more}[economics]\n{economics}")
    return hkgis.run(study, folder / "out", jobs=1)


def proven(folder, tariff, lost=""):
    """The flume with all the evidence that "promising" needs, but for what is `lost`."""
    days = np.datetime64("2021-01-01") + np.arange(200 if "record" in lost else 365)
    flows = DISCHARGE * np.resize([0.9, 1, 1.1], len(days))
    write_table(folder / "days.csv", date=days, discharge=flows.round(2))
    write_table(folder / "speeds.csv", x=[EAST + 300], y=[NORTH + 20], speed=[SPEED / 2])
    parts = {
        "cable": f"connection = [{EAST + 300}, {NORTH - 20}]\n",
        "always": f"{RANGE}[record]\npath = 'days.csv'\n",
        "price_to_beat": f"[economics]\ntariff = {tariff}\n",
    }
    more = TWO_UNITS + "".join(text for name, text in parts.items() if name not in lost)
    more += "[observations]\nvelocities = 'speeds.csv'\nuse = 'check'\n" * (
        "serious_notices" in lost
    )
    study = flume(folder, outlet=f"level = {DEPTH}\ncontrol = 'normal'", more=more)
    return hkgis.run(study, folder / "out", jobs=1)


@pytest.mark.slow
def test_the_verdict_turns_at_the_ends_of_the_range_and_needs_all_its_evidence(tmp_path):
    found = proven(tmp_path, 50)
    assert (found.summary["verdict"]["decision"], found.summary["verdict"]["missing"]) == (
        "promising",
        [],
    )
    assert {state for state, _ in verdict_checks(found.summary).values()} == {"Done"}
    low, high = (found.summary["plant"][f"lcoe_p{end}_per_kwh"] for end in (10, 90))
    cases = [
        (0.99 * low, "", "not_viable", "conservative_end"),
        (0.99 * high, "", "measure_first", "conservative_end"),
        (50, "cable price_to_beat", "measure_first", "price_to_beat"),
        (50, "record serious_notices", "measure_first", "record"),
    ]
    for tariff, lost, decision, first in cases:
        found = proven(tmp_path, tariff, lost)
        verdict, page = found.summary["verdict"], (found.folder / "report.html").read_text("utf-8")
        assert (verdict["decision"], verdict["missing"][0]) == (decision, first)
        assert set(lost.split()) <= set(verdict["missing"])
        undone = [
            words for state, words in verdict_checks(found.summary).values() if state != "Done"
        ]
        assert sorted(undone) == sorted(one["message"] for one in verdict["lacking"])
        assert all(text in html.unescape(page) for text in (verdict["reason"], *undone))


def test_units_at_the_break_even_price_use_up_the_npv(tmp_path):
    found = assess(tmp_path, "tariff = 0.5")
    plant, costs = found.summary["plant"], found.tables["costs"]
    own = costs.query("kind == 'capex' and not shared")["amount"].sum()
    assert 2 * plant["break_even_per_unit"] - own == pytest.approx(plant["npv"])
    assert found.tables["cash_flow"]["present_value"].sum() == pytest.approx(plant["npv"])
    assert plant["equity_irr"] is None
    spent, drawn = plant["investment"], plant["capex"] * found.tables["draws"]["capex_factor"]
    assert (spent["covers"], spent["estimate"]) == ("plant", plant["capex"])
    assert spent["break_even"] - spent["estimate"] == pytest.approx(plant["npv"])
    assert [(drawn <= spent[end]).mean() for end in ("p10", "p90")] == pytest.approx([0.1, 0.9])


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
        more += "\n[economics]\ndiesel_per_kwh = 0.89"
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
    assert "different_terms" not in [one.code for one in batch.warnings]


@pytest.mark.slow
def test_the_ranking_gives_a_villages_whole_investment_and_says_where_terms_differ(tmp_path):
    def village(name, terms):
        more = f"{RANGE}{TWO_UNITS}[demand]\ndaily_kwh = 600\n[supply]\n[economics]\n{terms}"
        return flume(tmp_path / name, more=more, name=name)

    terms = "contingency = 0.25\ndiscount_rate = 0.12\nfirst_year = 0"
    studies = [village("bare", ""), village("padded", terms)]
    batch = run_batch(studies, tmp_path / "all", "plant", Workers(), lambda *_: None)
    page = (tmp_path / "all" / "report.html").read_text(encoding="utf-8")
    for outcome in batch.outcomes:
        row = batch.ranking.set_index("study").loc[outcome.summary["name"]]
        both = [
            outcome.summary["supply"][f"{way}_turbines"]["capex"] for way in ("with", "without")
        ]
        assert [row["investment"], row["investment_without_turbines"]] == both
        assert row["investment"] > row["capex"] and f">{number(both[0])}<" in page
    assert f">{number(both[0] / 5)}<" in page  # A quarter added is a fifth of the whole.
    (told,) = (one for one in batch.warnings if one.code == "different_terms")
    assert "differ in contingency, discount rate and timing of energy." in told and told in page
    assert "contingency 25 %, discount rate 12 % and timing of energy at the year" in page
    assert "project life" not in page and "inflation 2" not in page


def test_before_a_calibration_the_plant_is_as_a_study_without_the_levels_finds_it(tmp_path):
    """The levels are those of a rougher river, whose water is deeper and slower upstream."""
    write_table(tmp_path / "sites.csv", x=[EAST + 200], y=[NORTH + 20], turbine=["hydro-k"])
    write_table(tmp_path / "levels.csv", x=[EAST + 100], y=[NORTH + 20], level=[DEPTH + 0.45])

    def plant(name, manning, more=""):
        more = f"{RANGE}[plant]\nsites = '../sites.csv'\n{more}"
        study = flume(tmp_path / name, flow=f"discharge = {DISCHARGE}\n{manning}", more=more)
        return hkgis.run(study, tmp_path / name / "out", jobs=1).summary["plant"]

    levels = "[observations]\nlevels = '../levels.csv'\nuse = 'check'"
    plain, calibrated = plant("plain", ""), plant("measured", "manning = 'calibrate'", levels)
    before = calibrated["before_measuring"]
    assert plain["before_measuring"] is None
    assert before["net_aep_kwh"] == pytest.approx(plain["aep_kwh"])
    for key in ("aep_p10_kwh", "aep_p90_kwh", "lcoe_per_kwh", "lcoe_p90_per_kwh"):
        assert before[key] == pytest.approx(plain[key])
    assert before["fit"]["level"]["bias"] == pytest.approx(-0.2, abs=0.005)
    assert calibrated["aep_kwh"] != pytest.approx(plain["aep_kwh"], rel=0.001)


def test_a_high_tariff_does_not_hide_that_a_village_is_better_off_without_turbines(tmp_path):
    found = assess(tmp_path, "tariff = 20", "[demand]\ndaily_kwh = 10\n[supply]\n")
    plant, supply, verdict = (found.summary[key] for key in ("plant", "supply", "verdict"))
    assert "conservative_end" not in verdict["missing"] and "has no turbines" in verdict["reason"]
    assert plant["saving_per_year"] > 0 > supply["saving_per_year"]
    assert ranking_row(found.summary)["saving_per_year"] == supply["saving_per_year"]


def test_the_report_states_what_the_steps_assumed(tmp_path):
    found = assess(tmp_path)
    page = (found.folder / "report.html").read_text(encoding="utf-8")
    assert (
        "Upkeep and life of the units" in page and "optimistic: these are planned figures" in page
    )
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
