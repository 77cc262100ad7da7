import json
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest

from hkgis import ConvergenceError, InputError
from hkgis.sample import write_sample
from tests.pipeline.studies import DISCHARGE, flume, valley


@pytest.fixture(scope="module")
def sample_study(tmp_path_factory):
    return write_sample(tmp_path_factory.mktemp("sample")).study


def edited(study, old, new):
    text = study.read_text(encoding="utf-8")
    assert old in text
    copy = study.with_name("edited.toml")
    copy.write_text(text.replace(old, new), encoding="utf-8")
    return copy


def test_a_run_shows_progress_then_sites_then_warnings(hkgis_cli, tmp_path):
    status, out, _ = hkgis_cli("run", flume(tmp_path / "rio", name="[bold]Rio & <Cia>"))
    assert status == 0
    order = [out.index(text) for text in ("flow", "[bold]Rio & <Cia>", "Rank", "Warnings")]
    assert order == sorted(order)
    assert (tmp_path / "output" / "rio" / "results.gpkg").is_file()


def test_progress_for_programs_is_nothing_but_json(hkgis_cli, tmp_path):
    _, out, _ = hkgis_cli(
        "run", flume(tmp_path), "--out", "o", "--until", "mesh", "--progress-json"
    )
    lines = [json.loads(line) for line in out.splitlines()]
    assert [line["stage"] for line in lines] == ["mesh", "export", "done"]
    assert lines[-1]["folder"] == str(tmp_path / "o")


@pytest.mark.parametrize(
    ("until", "has", "lacks"),
    [
        ("depth", "rasters/depth.tif", "flow.nc"),
        ("mesh", "flow.nc", "rasters/speed.tif"),
        ("flow", "rasters/speed.tif", "rasters/lcoe.tif"),
    ],
)
def test_until_writes_what_there_is(hkgis_cli, tmp_path, until, has, lacks):
    assert hkgis_cli("run", valley(tmp_path), "--out", "o", "--until", until).status == 0
    assert (tmp_path / "o" / has).exists()
    assert not (tmp_path / "o" / lacks).exists()
    assert json.loads((tmp_path / "o" / "summary.json").read_bytes())["stage"] == until


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("soundings.csv", "nothing.csv", "nothing.csv does not exist"),
        ("manning", "maning", "Did you mean manning"),
        ("[soundings]", '[soundings]\ncrs = "EPSG:32722"', "CRS"),
        (
            "[[217506, 8000410], [217494, 8000250]]",
            "[[217506, 8000410], [217500, 8000400]]",
            "inlet",
        ),
        ("level = 680.6  # at the design", "level = 672.0  # at the design", "below the bed"),
    ],
)
def test_bad_input_ends_with_status_2_and_its_cause(
    hkgis_cli, sample_study, command, old, new, cause
):
    status, _, err = hkgis_cli(command, edited(sample_study, old, new))
    assert status == 2
    assert cause.lower() in err.lower()
    assert err.count("Error:") == 1
    assert "Traceback" not in err


def test_debug_shows_the_traceback(hkgis_cli):
    assert hkgis_cli("run", "missing.toml").status == 2
    with pytest.raises(InputError, match=r"missing\.toml"):
        hkgis_cli("run", "missing.toml", "--debug")


def test_a_failed_solve_ends_with_status_3_and_replaces_nothing(hkgis_cli, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise ConvergenceError("It struggled near the weir.")

    hkgis_cli("run", flume(tmp_path), "--out", "o", "--until", "mesh")
    before = (tmp_path / "o" / "summary.json").read_bytes()
    monkeypatch.setattr("hkgis.hydrology.solving.solve_flow", fail)
    status, _, err = hkgis_cli("run", flume(tmp_path), "--out", "o")
    assert (status, "near the weir" in err) == (3, True)
    assert (tmp_path / "o" / "summary.json").read_bytes() == before


def test_a_sluggish_river_is_a_result_with_its_reason(hkgis_cli, tmp_path):
    status, out, _ = hkgis_cli("run", flume(tmp_path, flow="discharge = 10"), "--out", "o")
    plant = json.loads((tmp_path / "o" / "summary.json").read_bytes())["plant"]
    assert (status, plant["units"], plant["lcoe_per_kwh"]) == (0, 0, None)
    assert plant["reason"] in out


def test_check_reports_all_problems_at_once(hkgis_cli, tmp_path):
    more = "control = 'fixed'\n[record]\npath = 'flume.2dm'\n[turbines]\nmodels = ['axail']\n"
    study = flume(tmp_path, outlet="level = -3", more=more + "[sections]\nspasing = 5")
    status, _, err = hkgis_cli("check", study)
    assert status == 2
    assert all(cause in err for cause in ("4 problems", "spasing", "axail", "below the bed"))


def test_check_prints_the_levels_and_the_size_of_the_run(hkgis_cli, sample_study, sample_run):
    status, out, _ = hkgis_cli("check", sample_study)
    assert status == 0
    assert out.count("680.60") >= 3
    triangles = int(out.split("About ")[1].split()[0].replace(",", ""))
    assert triangles == pytest.approx(sample_run.summary["mesh"]["triangles"], rel=0.3)


def test_several_studies_are_ranked_and_one_that_fails_stops_none(hkgis_cli, tmp_path):
    studies = [
        flume(tmp_path / "slow", flow=f"discharge = {0.6 * DISCHARGE}", name="=Slow"),
        flume(tmp_path / "broken", outlet="level = -3"),
        flume(tmp_path / "fast", name="Fast"),
    ]
    status, _, err = hkgis_cli("run", *studies, "--out", "all", "--jobs", "1")
    assert status == 2
    assert "broken" in err
    reaches = gpd.read_file(tmp_path / "all" / "results.gpkg", layer="reaches")
    assert list(reaches["folder"]) == ["fast", "slow", "broken"]
    assert list(reaches["rank"][:2]) == [1, 2]
    sites = gpd.read_file(tmp_path / "all" / "results.gpkg", layer="sites")
    assert sites.groupby("study").size().to_dict() == dict(
        zip(["Fast", "=Slow"], reaches["units"], strict=False)
    )
    assert not pd.read_csv(tmp_path / "all" / "ranking.csv")["study"][1].startswith("=")


def test_help_imports_no_science():
    code = "import sys, hkgis.cli; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
