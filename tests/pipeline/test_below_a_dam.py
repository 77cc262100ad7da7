"""A study's [dam], from its keys and its tailwater to the verdict and the report."""

import numpy as np
import pytest

import hkgis
from hkgis.export.qgis.sheet_text import table_of
from hkgis.pipeline.checking import check_study
from hkgis.pipeline.reading.dam import read_dam
from hkgis.pipeline.reading.flow import read_study_record
from hkgis.study import load_study
from hkgis.units import GRAVITY
from tests.pipeline.studies import (
    DEPTH,
    DISCHARGE,
    LENGTH,
    SLOPE,
    SPEED,
    TWO_UNITS,
    flume,
    normal_depth,
    with_record,
    write_table,
)

DAYS = np.datetime64("2021-01-01") + np.arange(365)
FLOWS = DISCHARGE * np.geomspace(0.25, 2, 365)
DECAY = DEPTH * (1 - SPEED**2 / (GRAVITY * DEPTH)) / (10 / 3 * SLOPE)
TAILWATER = "[dam]\ntailwater = 'tail.csv'\n"


def run(study, **keys):
    return hkgis.run(study, out=study.parent / "out", jobs=1, **keys)


def test_dated_tailwater_corrects_a_wrong_roughness(tmp_path):
    # The true n is a fifth over the study's, so the model lacks 1 − 1/1.2² of the fall: 0.09 m.
    deeper = 1.2**0.6
    study = with_record(tmp_path, f"level = {deeper * DEPTH}\ncontrol = 'normal'", TAILWATER)
    noise = np.random.default_rng(0).normal(0, 0.03, len(FLOWS))
    levels = SLOPE * LENGTH + deeper * normal_depth(FLOWS) + noise
    write_table(tmp_path / "tail.csv", date=DAYS, tailwater_m=levels)
    results = run(study, until="flow")
    flows = results.flows
    at_inlet = flows.level[flows.design][results.mesh.nodes[:, 0].argmin()]
    assert at_inlet == pytest.approx(SLOPE * LENGTH + deeper * DEPTH, abs=0.03)
    assert results.summary["validation"]["level"]["rmse"] > 0.07  # Held out, so uncorrected.


def test_dated_levels_and_their_rating_are_one_tailwater(tmp_path):
    study = with_record(tmp_path, f"level = {DEPTH}", f"{TAILWATER}vertical_offset = 0.3")
    for when in {"date": DAYS}, {"discharge_m3s": FLOWS}:
        write_table(tmp_path / "tail.csv", **when, level_ft=normal_depth(FLOWS) / 0.3048)
        loaded = load_study(study)
        rating = read_dam(loaded, read_study_record(loaded.record)).tailwater
        assert rating.level_at(FLOWS) == pytest.approx(normal_depth(FLOWS) + 0.3, abs=0.03)


def test_cost_range_and_report_are_of_the_net_energy(tmp_path):
    more = f"{TWO_UNITS}[economics]\ntariff = 2\n[dam]\ndistance = {1.7 * DECAY}"
    results = run(flume(tmp_path, more=more))
    plant = results.summary["plant"]
    net, lost = plant["net_aep_kwh"], plant["dam_loss_kwh"]
    assert lost == pytest.approx(0.9 * np.exp(-1.7) * plant["backwater_kwh"], rel=0.05)
    assert net == pytest.approx(plant["aep_kwh"] - lost) and lost > 0.1 * net
    yearly = plant["capex"] / plant["annuity_factor"] + plant["opex_per_year"]
    assert plant["judged_per_kwh"]["estimate"] == pytest.approx(yearly / net)
    assert plant["npv"] == pytest.approx(plant["annuity_factor"] * (2 * net - yearly))
    alone = results.tables["importance"].set_index("input")
    assert alone["aep_p90_kwh"]["cost"] == pytest.approx(net)
    assert alone["aep_p90_kwh"]["dam"] < net - 0.5 * lost
    assert results.sites["dam_loss_kwh"].sum() == pytest.approx(lost)
    assert f"loses {100 * lost / plant['aep_kwh']:.0f} %" in results.summary["verdict"]["reason"]
    printed = {column.heading: column.cells for column in table_of(results).columns}
    assert float(printed["Net MWh"][-1]) == pytest.approx(net / 1000, rel=0.01)
    assert (results.folder / "rasters/dam_loss_share.tif").is_file()
    page = (results.folder / "report.html").read_text(encoding="utf-8")
    assert "Net yearly energy" in page and "No dam upstream is counted" not in page


def test_where_no_place_gains_the_verdict_says_so(tmp_path):
    results = run(flume(tmp_path, more="[dam]"))
    verdict = results.summary["verdict"]
    assert verdict["decision"] == "not_viable" and "km below the dam" in verdict["reason"]
    assert results.layers["power"]["dam_loss_share"].min() > 1


@pytest.mark.parametrize(
    ("dates", "has_record", "cause"),
    [(DAYS, False, "need a dated record"), (DAYS + 4000, True, "share no day")],
)
def test_a_tailwater_with_no_discharge_is_refused(tmp_path, dates, has_record, cause):
    write_table(tmp_path / "tail.csv", date=dates, level_m=4 + FLOWS / 1000)
    outlet = f"level = {DEPTH}\ncontrol = 'normal'"
    made = with_record if has_record else flume
    error = str(check_study(made(tmp_path, outlet=outlet, more=TAILWATER)).error)
    assert cause in error and "tail.csv" in error
