"""What the report says, for each kind of run."""

import copy
import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from hkgis.export.figures.gallery import Gallery
from hkgis.export.ranking import ranked, ranking_row
from hkgis.export.report import write_report
from hkgis.export.report.checklist import further_checks, workflow_checks
from hkgis.export.report.concerns import CONCERNS
from hkgis.export.report.first_screen import first_screen
from hkgis.export.report.ranking import write_ranking_report
from hkgis.grid import Grid, Raster
from hkgis.results import Picture
from tests.export.report import studies


def source(results):
    return (results.folder / "report.html").read_text(encoding="utf-8")


def chapters(results):
    """The plain text of each chapter, by its anchor."""
    found = re.findall(r'<section id="(\w+)">(.*?)</section>', source(results), re.DOTALL)
    return {
        anchor: " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
        for anchor, body in found
    }


def states(summary):
    checks = workflow_checks(summary) | further_checks(summary, "600")
    return {step: state for step, (state, _) in checks.items()}


def numbers(text):
    return [float(word.replace(",", "")) for word in re.findall(r"(?<![\w.])\d[\d,]*\.?\d*", text)]


def changed(results, folder, **summary):
    """The results with other entries in their summary, and their report."""
    other = replace(results, summary=results.summary | summary, folder=folder)
    write_report(other, folder / "report.html")
    return other


def test_the_first_screen_gives_the_verdict_and_then_the_cost_to_judge_by(sample_run):
    plant, text = sample_run.summary["plant"], chapters(sample_run)["verdict"]
    first = first_screen(sample_run)
    expected = [plant["units"], plant["net_aep_kwh"] / 1000, plant["lcoe_per_kwh"]]
    assert numbers(first.headline) == pytest.approx(expected, rel=0.005)
    cost, _, spent, most = (numbers(figure.value)[0] for figure in first.figures)
    assert cost == pytest.approx(plant["judged_per_kwh"]["estimate"], rel=0.005)
    # Both are for all ten units: with no replacement, the NPV is what more could be spent.
    assert [spent, most] == pytest.approx(
        [plant["capex"], plant["capex"] + plant["npv"]], rel=0.005
    )
    assert text.index(sample_run.summary["verdict"]["reason"]) < text.index(first.headline)
    assert not re.search("No range|does not cover", source(sample_run))
    assert "screening estimate" not in source(sample_run).lower()


def test_notes_never_bury_a_grave_notice_and_none_is_lost(sample_run, tmp_path):
    counts = {"note": 20, "warning": 6, "grave": 5}
    notices = [
        {"code": "other", "severity": severity, "message": f"The {severity} numbered {k}."}
        for severity, count in counts.items()
        for k in range(count)
    ]
    warnings = [notice["message"] for notice in notices]
    text = chapters(changed(sample_run, tmp_path, notices=notices, warnings=warnings))
    assert f"Serious: {CONCERNS['other']}" in text["verdict"]
    assert not any(warning in text["verdict"] for warning in warnings)
    assert all(warning in text["notes"] for warning in warnings)
    assert text["notes"].index("Serious: The grave") < text["notes"].index("Note: The note")
    assert "5 serious notices, 6 warnings and 20 notes" in text["verdict"]


def test_a_range_holds_eight_draws_in_ten(sample_run):
    lcoe, energy, investment, _ = first_screen(sample_run).figures
    draws = sample_run.tables["draws"]
    kwh = np.quantile(draws["aep_kwh"] / 1000, [0.1, 0.9, 0.5])
    assert numbers(energy.note)[:3] == pytest.approx(kwh, rel=0.01)
    costs = np.quantile(draws["lcoe_per_kwh"], [0.1, 0.9])
    assert numbers(lcoe.note)[:2] == pytest.approx(costs, rel=0.01)
    capex = np.quantile(draws["capex_factor"], [0.1, 0.9]) * sample_run.summary["plant"]["capex"]
    assert numbers(investment.note)[:2] == pytest.approx(capex, rel=0.02)


@pytest.mark.parametrize("kind", ["sample", "pesos", "village in pesos"])
def test_the_verdict_and_its_tile_give_the_same_range_and_price_to_beat(on_the_sample, kind):
    results = on_the_sample(kind)
    said = numbers(results.summary["verdict"]["reason"])
    assert len(said) == 3 and numbers(first_screen(results).figures[0].note)[:3] == said


def test_a_villages_saving_has_its_range_and_its_supply_counts_in_thousands(on_the_sample):
    results = on_the_sample("village in pesos")
    supply, cost = results.summary["supply"], results.summary["plant"]["judged_per_kwh"]
    mix, rival = supply["with_turbines"], supply["without_turbines"]["cost_per_kwh"]
    ends = [(rival - cost[end]) * mix["served_kwh"] / 1e6 for end in ("cautious", "hopeful")]
    note = first_screen(results).figures[1].note
    shown = re.search(r"from −(\S+) million \(P90\) to (\S+) million; below zero", note)
    assert [-float(shown[1]), float(shown[2])] == pytest.approx(ends, rel=0.005)
    text = chapters(results)["supply"]
    capex = numbers(text.partition("CAPEX (thousands of COP)")[2])
    assert capex[3] == round(mix["capex"] / 1000)
    assert capex[7] == round(mix["capex"] / 1.3 * 0.3 / 1000)  # The row of the contingency.


def test_a_ranking_names_each_currency_and_counts_large_sums_in_thousands(on_the_sample, tmp_path):
    runs = {kind: on_the_sample(kind) for kind in ("financed village", "village in pesos")}
    rows = [
        {"study": kind, "folder": kind, "status": 0, **ranking_row(one.summary)}
        for kind, one in runs.items()
    ]
    write_ranking_report(ranked(pd.DataFrame(rows)), [], tmp_path / "report.html")
    text = chapters(replace(runs["financed village"], folder=tmp_path))["verdict"]
    assert "Of the villages that are priced in COP 2022, “village in pesos” comes first" in text
    assert text.count("are in thousands of") == text.count("are in thousands of COP.") == 1
    for (kind, results), size in zip(runs.items(), (1, 1000), strict=True):
        supply = results.summary["supply"]
        sums = supply["saving_per_year"], supply["with_turbines"]["capex"]
        shown = numbers(text.partition(f"1 {kind} ")[2])[:2]
        assert [size * one for one in shown] == pytest.approx(np.abs(sums), rel=0.005)


def test_the_bars_of_the_costs_count_in_the_unit_of_their_axis(on_the_sample):
    results = on_the_sample("pesos")  # Ten turbines of 62,000 BRL, at 5.4 BRL and 4,100 COP.
    capex, _ = Gallery(results).charts("costs")[0].panels
    assert capex.x.label == "CAPEX (COP), in millions" and capex.y.ticks[0][1] == "Turbines"
    assert (capex.marks[1].text, capex.marks[1].x) == ("471", pytest.approx(620_000 / 5.4 * 4100))


def test_below_a_dam_the_estimate_and_its_range_are_both_net(sample_run):
    text = chapters(sample_run)["uncertainty"].partition("Net yearly energy (kWh)")[2]
    assert numbers(text)[0] == pytest.approx(sample_run.summary["plant"]["net_aep_kwh"], rel=0.005)


def test_a_range_with_no_upper_limit_says_so():
    results = studies.run("everything")
    summary = copy.deepcopy(results.summary)
    summary["plant"]["judged_per_kwh"]["cautious"] = None
    assert "No upper limit" in first_screen(replace(results, summary=summary)).figures[0].note


def test_a_village_is_judged_by_its_whole_supply():
    results = studies.run("village")
    supply, (cost, saving, *_) = results.summary["supply"], first_screen(results).figures
    assert numbers(cost.value) == pytest.approx([supply["with_turbines"]["cost_per_kwh"]], rel=0.01)
    assert numbers(saving.value) == pytest.approx([abs(supply["saving_per_year"])], rel=0.005)
    assert "of the demand" not in chapters(results)["verdict"]
    spent = first_screen(results).figures[3]
    assert numbers(spent.value) == pytest.approx([supply["with_turbines"]["capex"]], rel=0.005)
    assert "whole supply" in spent.note
    for option in supply["options"]:
        assert sum(option["parts_per_year"].values()) == pytest.approx(option["cost_per_year"])


def test_solar_and_wind_without_storage_are_compared_only_where_all_energy_is_sold(on_the_sample):
    assert "Wind, without storage" in chapters(on_the_sample("own turbine"))["cost"]
    for results in (studies.run("screening"), studies.run("everything"), studies.run("village")):
        text = chapters(results)
        assert not re.search("(?i)solar|wind", text["cost"] + text["verdict"])


def test_the_turbine_the_cable_and_the_tariff_are_on_the_page(on_the_sample):
    results = on_the_sample("own turbine")
    text = chapters(results)
    for words in ("1.13 kW at 1.4 m/s", "Life 12 years", "again in year 12", "62,000 BRL of 2024"):
        assert words in text["turbines"]
    assert "Rated speed 2.40 m/s" in text["turbines"] and "Cp 0.3" in text["turbines"]
    assert "the limit is 4" in text["plant"] and "Tariff 2.50 BRL/kWh" in text["return"]
    assert f"Cable {results.summary['plant']['cable_m']:.0f} m" in text["cost"]


def test_contingency_is_one_row_and_no_price_hides_any(on_the_sample):
    results = on_the_sample("own turbine")
    plant, text = results.summary["plant"], chapters(results)["cost"]
    items = results.tables["costs"].query("kind == 'capex'").groupby("name")["amount"].sum()
    # The study gives 90 a metre and 20 %, and the turbine file 62,000 and 50,000 to install.
    assert items["cable"] == pytest.approx(90 * plant["cable_m"])
    assert items["contingency"] == pytest.approx(0.2 * items.drop("contingency").sum())
    assert items.sum() == pytest.approx(plant["capex"])
    budget = text[text.index("Costs by part") : text.index("The LCOE worked out")]
    assert re.findall(r"(?i)contingency \S+", budget) == [
        f"Contingency {items['contingency']:,.0f}"
    ]
    assert re.search(r"Installed price 112,000 \S+ Contingency 22,400 \S+ Total 134,400", text)
    assert "quote for the turbine itself comes to 62,000" in text
    assert "Price over land 90.0 BRL/m" in text
    assert "with 20 % contingency" in chapters(results)["verdict"]


def test_the_turbine_files_source_is_shown(on_the_sample):
    text = chapters(on_the_sample("own turbine"))["turbines"]
    assert "Synthetic: no such machine or quote exists." in text


def test_a_lender_finds_the_cash_flow_and_its_cover(on_the_sample):
    results = on_the_sample("financed village")
    text, first = chapters(results)["return"], results.tables["cash_flow"].iloc[1]
    assert f"{first['equity_cash']:,.0f} {first['debt_cover']:.2f}" in text
    assert "Least debt cover, one-year P90" in text and "60 % of CAPEX" in text


def test_a_payback_that_never_comes_is_called_so(on_the_sample, tmp_path):
    results = on_the_sample("own turbine")
    assert "Never" not in chapters(results)["return"]
    never = dict.fromkeys(("irr", "payback_years", "discounted_payback_years"))
    text = chapters(changed(results, tmp_path, plant=results.summary["plant"] | never))["return"]
    assert "IRR No rate" in text and "Payback Never" in text and "payback Never" in text


def test_a_cheapest_model_that_is_not_built_has_its_reason(on_the_sample, tmp_path):
    results = on_the_sample("own turbine")
    assert "not built" not in chapters(results)["turbines"]
    own, models = results.summary["plant"]["lcoe_per_kwh"], results.tables["models"]
    # A large unit, which is the cheaper alone but gains less from sharing among four.
    large = models.assign(turbine="large", lcoe_per_kwh=1.2 * own, common_per_kwh=0.2 * own)
    tables = results.tables | {"models": pd.concat([large, models])}
    text = chapters(changed(replace(results, tables=tables), tmp_path))["turbines"]
    reason = text[text.index("is not built") :]
    assert numbers(reason) == pytest.approx([4, 1.05 * own, own], rel=0.005)


def test_a_mean_width_leaves_out_dry_ground():
    results = studies.run("no site")
    depth = results.flows.depth * (results.mesh.nodes[:, 1] < studies.WIDTH / 2 + 1e-6)
    widths = [
        numbers(first_screen(replace(results, flows=flows)).figures[0].note)[0]
        for flows in (results.flows, replace(results.flows, depth=depth))
    ]
    assert widths == pytest.approx([studies.WIDTH, studies.WIDTH / 2], rel=0.1)


def test_a_screening_has_one_error_of_depth():
    results = studies.run("screening")
    depth = results.summary["depth"]
    (share,) = re.findall(r"is uncertain by about (\d+) %", chapters(results)["notes"])
    assert depth["mean_sigma_m"] / depth["mean_depth_m"] == pytest.approx(
        int(share) / 100, abs=0.05
    )


def test_a_correction_is_told_from_a_check():
    corrected, checked = (chapters(studies.run(kind)) for kind in ("village", "everything"))
    assert "speeds correct the flow" in corrected["flow"] and "held out" in corrected["checklist"]
    assert "do not correct it" in checked["flow"] and "held out" not in checked["flow"]


def test_what_measurements_changed_is_shown_for_the_same_plant():
    results = studies.run("village")  # Its speeds were measured a tenth below the uniform flow's.
    plant, text = results.summary["plant"], chapters(results)
    before = plant["before_measuring"]
    assert before["speed_ms"] == pytest.approx(studies.SPEED, rel=0.001)
    assert before["fit"]["speed"]["bias"] == pytest.approx(0.1 * studies.SPEED, rel=0.05)
    assert results.sites["speed_ms"].mean() < 0.998 * before["speed_ms"]
    # The same units cost the same each year, but for a little mooring and cable.
    costs = before["lcoe_per_kwh"] * before["net_aep_kwh"], plant["lcoe_per_kwh"] * plant["aep_kwh"]
    assert costs[0] == pytest.approx(costs[1], rel=0.02)
    shown = numbers(text["measured"].partition("Yearly energy (kWh)")[2])[:2]
    assert shown == pytest.approx([before["net_aep_kwh"], plant["aep_kwh"]], rel=0.005)
    fits = before["fit"]["speed"]["rmse"], results.summary["validation"]["speed"]["rmse"]
    assert "RMSE of speed (m/s) {:.3f} {:.3f}".format(*fits) in text["measured"]
    assert "Without the measured speeds, this same plant" in text["verdict"]
    assert "measured" not in chapters(studies.run("everything"))  # Those only check the flow.


def test_a_fit_is_not_called_a_test_where_the_roughness_was_calibrated(tmp_path):
    results, doubt = studies.run("village"), "so the test is not independent"
    assert doubt not in chapters(results)["measured"]
    text = chapters(changed(results, tmp_path, manning_source="calibrated"))["measured"]
    assert doubt in text and "“after” the calibrated one" in text


def test_with_a_demand_the_headline_prices_only_the_energy_used():
    results = studies.run("everything")
    plant = results.summary["plant"]
    assert plant["demand"]["cost_per_kwh_served"] > 1.1 * plant["lcoe_per_kwh"]
    cost = numbers(first_screen(results).headline)[-1]
    bold = numbers(first_screen(results).figures[0].value)[0]
    assert cost == bold == pytest.approx(plant["demand"]["cost_per_kwh_served"], rel=0.005)


def test_a_model_that_misses_the_measurements_gets_no_tick():
    results = studies.run("everything")
    assert states(results.summary)["Model compared with measured speeds"] == "Poor fit"
    assert states(results.summary)["Model compared with measured levels"] == "Done"


@pytest.mark.parametrize("kind", ["screening", "until depth"])
def test_a_screening_estimate_is_marked_in_the_title_on_top_and_on_each_printed_page(kind):
    results = studies.run(kind)
    assert re.search(r"<title>.*screening estimate</title>", source(results))
    above = results.summary["verdict"]["reason"] if results.summary["verdict"] else results.name
    assert f"{above} Screening estimate. No measured depth" in chapters(results)["verdict"]
    assert re.search(r"@page.*SCREENING ESTIMATE", source(results))


def test_without_a_record_nothing_is_claimed_about_the_year():
    results = studies.run("screening")
    assert first_screen(results).headline.endswith("if the design flow held all year.")
    assert not re.search("Firm power|Running time|Monthly energy", source(results))
    assert {states(results.summary)[step] for step in workflow_checks(results.summary)} == {
        "Not done",
        "Partly",
    }


def test_no_site_is_a_result_with_its_reason_and_no_cost():
    results = studies.run("no site")
    text = chapters(results)
    assert "no viable site" in text["verdict"]
    assert results.summary["plant"]["reason"] in text["verdict"]
    assert "/kWh" not in text["verdict"] and "cost" not in text
    assert "fastest 1" in text["sections"]


@pytest.mark.parametrize(
    ("stage", "has"),
    [("depth", ["depth"]), ("mesh", ["depth", "flow"]), ("flow", ["depth", "flow", "sections"])],
)
def test_a_stopped_run_reports_what_it_has(stage, has):
    results = studies.run(f"until {stage}")
    text = chapters(results)
    assert [name for name in text if name != "notes"] == [
        *("verdict", "map", *has, "checklist", "read", "assumptions")
    ]
    assert f"stopped after the {stage}" in text["verdict"]
    assert "Done" not in states(results.summary).values()


def test_a_record_that_was_not_reached_is_not_called_missing(sample_run):
    stopped = sample_run.summary | {"stage": "mesh", "record": None, "flows": [], "plant": None}
    assert {words for _, words in workflow_checks(stopped).values()} == {
        "The run stopped after the mesh stage."
    }


def test_the_checklist_is_ticked_from_what_the_run_did(sample_run):
    assert {state for state, _ in workflow_checks(sample_run.summary).values()} == {"Done"}
    assert states(sample_run.summary)["Model compared with measured speeds"] == "Not done"
    assert states(sample_run.summary)["Uncertainty of energy and cost"] == "Done"
    assert states(studies.run("no site").summary)["Uncertainty of energy and cost"] == "Not done"
    two_years = studies.run("everything").summary
    assert states(two_years)["Ten years of daily discharge"] == "Partly"
    assert states(two_years)["Uncertainty of energy and cost"] == "Done"
    calibrated = two_years | {"manning_source": "calibrated"}
    assert states(calibrated)["Model compared with measured levels"] == "Partly"
    monthly = sample_run.summary | {"record": sample_run.summary["record"] | {"step_hours": 730}}
    assert states(monthly)["Ten years of daily discharge"] == "Partly"
    assert "follows the workflow of IEC TS 62600-301" in chapters(sample_run)["checklist"]
    assert not re.search("compl(ies|iant|y) with", source(sample_run))


def test_every_assumption_stands_with_its_source(sample_run):
    text = chapters(sample_run)["assumptions"]
    for row in sample_run.tables["assumptions"].itertuples():
        cited = row.source.split(";")[0].replace("assumption", "assumed")
        assert re.search(
            f"{re.escape(f'{row.name} {row.value}')} ({re.escape(cited)}|the same source)", text
        )
        assert cited in text
    assert "Manning's n 0.03 given in the study" in text
    assert "Level on the survey's day 680.60 m at the outlet given in the study" in text
    assert "Vertical profile logarithmic" in text
    assert "Slope of the surface 0.40 m/km" in chapters(studies.run("screening"))["assumptions"]


@pytest.mark.parametrize("kind", ["sample", *studies.ON_THE_SAMPLE])
def test_inputs_are_in_words_and_numbers_have_no_exponent(on_the_sample, kind):
    text = chapters(on_the_sample(kind))
    text["assumptions"] = text["assumptions"].partition("Input files")[0]
    assert not re.search(r"\de[+-]\d", " ".join(text.values()))
    text["read"] = text["read"].partition("Columns")[0]  # The headers there are the user's own.
    # Only a notice, which tells the study's author what to change, names a key.
    text["notes"] = ""
    assert (
        re.findall(r"\b[a-z]+_[a-z_]+\b(?![./])|; set |\[[a-z]+\]", " ".join(text.values())) == []
    )


@pytest.mark.parametrize("kind", studies.KINDS)
def test_no_missing_value_and_no_private_folder_shows(kind):
    results = studies.run(kind)
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(chapters(results).values()))
    assert not re.search(r' (d|x|y|transform)="[^"]*(nan|inf)', source(results))
    assert str(studies.ROOT) not in source(results)
    assert str(results.folder.parent) not in source(results)


@pytest.mark.slow
def test_a_big_reach_with_the_most_sites_stays_a_few_megabytes(sample_run, tmp_path):
    rng, water = np.random.default_rng(0), sample_run.layers["reach"].geometry[0]
    grid = Grid.covering(water.bounds, 0.35)
    noise = np.where(grid.mask(water), rng.random(grid.shape, np.float32), np.nan)
    sites = pd.concat([sample_run.sites] * 500, ignore_index=True)[:500]
    sites["rank"] = np.arange(1, 501)
    sites.geometry = shapely.points(rng.permutation(grid.centres(noise > 0.99))[:500])
    big = replace(
        sample_run,
        layers=sample_run.layers | {"sites": sites.set_crs(sample_run.crs, allow_override=True)},
        rasters=dict.fromkeys(sample_run.rasters, Raster(grid, noise)),
        image=Picture(grid, rng.integers(256, size=(*grid.shape, 4), dtype=np.uint8)),
    )
    write_report(big, tmp_path / "report.html")
    assert grid.rows * grid.columns > 7e6
    assert (tmp_path / "report.html").stat().st_size < 5e6
