"""`hkgis check` shows what was read, and so do the summary and the report. All is synthetic."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.pipeline.studies import WIDTH, flume, write_table

RIVER = Path(__file__).parents[2] / "pipelines/river.toml"
CFS = 0.3048**3


def strictly(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def gauged(folder, more=""):
    """A year that rises evenly from 5,000 to 15,000 cubic feet a second."""
    days = np.datetime64("2021-01-01") + np.arange(365)
    write_table(folder / "q.csv", date=days, **{"Flow (cfs)": np.linspace(5000, 15_000, 365)})
    record = f"[record]\npath = 'q.csv'\nfactor = 0.5\n{more}"
    return flume(folder, outlet="level = 4\ncontrol = 'normal'", more=record)


FLOW_READ = {"file": "q.csv", "column": "Flow (cfs)", "quantity": "discharge", "unit": "cfs"}
FLOW_READ |= {"rows": 365, "least": 5000 * CFS, "mean": 10_000 * CFS, "most": 15_000 * CFS}


def test_json_has_each_column_and_the_sums(hkgis_cli, tmp_path):
    study = gauged(tmp_path, "[demand]\ndaily_kwh = 48\nprofile = 'flat'\n[supply]\nsun = 4.5")
    status, out, _ = hkgis_cli("check", study, "--json")
    found = strictly(out)
    assert (status, found["problems"]) == (0, [])
    assert found["read"] == [pytest.approx(FLOW_READ)]
    assert "fuel_price_assumed" in [notice["code"] for notice in found["notices"]]
    assert all(set(notice) == {"code", "message"} for notice in found["notices"])
    sums = {"mean_discharge": 5000 * CFS, "daily_load": 48, "peak_load": 2, "daily_sun": 4.5}
    assert {one["code"]: one["value"] for one in found["sums"]} == pytest.approx(
        sums | {"river_width": WIDTH}, rel=0.01
    )


def test_the_terminal_shows_the_same(hkgis_cli, tmp_path):
    lines = [
        " ".join(line.split()) for line in hkgis_cli("check", gauged(tmp_path)).out.split("\n")
    ]
    assert "Flow (cfs) discharge cfs 365 142 283 425 m³/s" in lines
    assert "Mean discharge, times 0.5 142 m³/s q.csv" in lines


def test_json_has_what_was_read_before_a_problem(hkgis_cli, tmp_path):
    study = gauged(tmp_path, "[turbines]\nmodels = ['axail']\n[sections]\nspasing = 5")
    status, out, _ = hkgis_cli("check", study, "--json")
    found = strictly(out)
    assert (status, len(found["problems"])) == (2, 2)
    assert found["problems"][0]["code"] == "study_mistake"
    assert found["read"] == [pytest.approx(FLOW_READ)]


@pytest.mark.parametrize("text", [None, "[flow", "", "extends = 'none.toml'", "[river]\nslope = 1"])
def test_json_of_a_study_that_cannot_be_parsed(hkgis_cli, tmp_path, text):
    if text is not None:
        (tmp_path / "a.toml").write_text(text)
    status, out, _ = hkgis_cli("check", "a.toml", "--json")
    found = strictly(out)
    assert (status, found["read"], found["sums"]) == (2, [], [])
    assert found["problems"] and all(set(one) == {"code", "message"} for one in found["problems"])


def test_json_of_a_river_with_a_problem(hkgis_cli, tmp_path):
    (tmp_path / "a.toml").write_text(f"extends = '{RIVER}'\n[villages]\ncolumns = {{name = 'No'}}")
    status, out, _ = hkgis_cli("check", "a.toml", "--json")
    found = strictly(out)
    assert (status, len(found["problems"])) == (2, 1)
    assert {"level", "discharge"} <= {one["quantity"] for one in found["read"]}
    assert "river_width" in [one["code"] for one in found["sums"]]


@pytest.mark.parametrize("kind", ["reach", "river"])
def test_a_run_and_its_rerun_show_what_check_does(hkgis_cli, tmp_path, kind):
    study = RIVER if kind == "river" else gauged(tmp_path)
    checked = strictly(hkgis_cli("check", study, "--json").out)
    assert checked["read"] and checked["sums"]
    for _ in range(2):
        assert hkgis_cli("run", study, "--out", "o", "--until", "mesh", "--jobs", 1).status == 0
        summary = strictly((tmp_path / "o/summary.json").read_text("utf-8"))
        assert (summary["read"], summary["sums"]) == (checked["read"], checked["sums"])
        chapter = (tmp_path / "o/report.html").read_text("utf-8").partition('id="read"')[2]
        assert all(one["column"] in chapter for one in checked["read"])
        assert all(one["label"] in chapter for one in checked["sums"])
