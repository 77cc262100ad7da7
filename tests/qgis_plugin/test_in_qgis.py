"""The plugin, from its zip, in QGIS itself."""

import shutil
import tomllib
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Transformer

from hkgis.cli.qgis_plugin import qgis_plugin
from hkgis.version import __version__
from tests.conftest import ROOT
from tests.export.builders import AWKWARD
from tests.export.real_qgis import run_in_qgis
from tests.qgis_plugin.builders import CRS, DATA, SAMPLE, STUDY, drawn, reach_form

pytestmark = pytest.mark.slow

RIVER = tomllib.loads((ROOT / "pipelines" / "river.toml").read_text(encoding="utf-8"))["river"]
EXCLUDED = shapely.box(217500, 8000200, 217900, 8000500)
VILLAGE = [217560, 8000440]


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("plugin")


@pytest.fixture(scope="module")
def used(scratch, sample_run):
    qgis_plugin(scratch)
    shutil.copytree(sample_run.folder / ".hkgis", scratch / "again" / ".hkgis")  # Saves solving.
    (scratch / "bad.toml").write_text("[flow]\ndischarje = 3\n")
    form = reach_form(scratch) | {
        "NAME": AWKWARD,
        "OFFSET": None,
        "OUTLET_LEVEL": 0,
        "MAX_UNITS": 2,
        "OUTPUT": scratch / "Açu & co",
    }
    runs = {
        "bad": ["hkgis:runstudy", {"STUDY": scratch / "bad.toml", "OUTPUT": scratch / "bad"}],
        "cancelled": ["hkgis:runstudy", {"STUDY": STUDY, "OUTPUT": scratch / "cancelled"}, True],
        "assessed": ["hkgis:assessreach", form],
        "run": ["hkgis:runstudy", {"STUDY": STUDY, "OUTPUT": scratch / "again"}],
        "rerun": ["hkgis:assessreach", form | {"UNTIL": 3}],
    }
    return run_in_qgis("use_plugin.py", {"zip": scratch / "hkgis-qgis.zip", "runs": runs}, scratch)


@pytest.fixture(scope="module")
def used_in_full(tmp_path_factory):
    """The reach's dialog with a village, and the river's."""
    scratch = tmp_path_factory.mktemp("in_full")
    qgis_plugin(scratch)
    river = Path(shutil.copytree(DATA / "river", scratch / "river"))
    village = reach_form(scratch) | {
        "ADCP": DATA / "adcp",
        "EXCLUDE": drawn("Polygon", [[EXCLUDED.wkt]]),
        "CONNECTION": in_degrees(VILLAGE),
        "CONTROL": 1,
        "TURBINES": [0, 4],
        "MAX_UNITS": 2,
        "DAILY_KWH": 100,
        "SUPPLY": True,
        "CURRENCY": " pen",
        "EXCHANGE_RATE": 3.8,
        "TARIFF": 2,
        "DISCOUNT_RATE": 0.08,
        "OUTPUT": scratch / "village",
    }
    ends = ["POINT ({} {})".format(*RIVER[end]) for end in ("upstream", "downstream")]
    gauges = [[ends[0], river / "monthly.csv", None], [ends[1], "river/monthly.csv", 1.2]]
    villages = [["POINT (303191 8101811)", AWKWARD, 120, None]]
    villages += [["POINT (307295 8098347)", None, None, 40]]
    columns = "&field=vila:string&field=uso:double&field=households:integer"
    whole = {
        "UPSTREAM": in_degrees(RIVER["upstream"]),
        "DOWNSTREAM": in_degrees(RIVER["downstream"]),
        "WATER": sorted(river.glob("water_*.tif")),
        "LEVELS": [river / "levels.csv"],
        "GAUGES": drawn("Point", gauges, "&field=file:string(999)&field=times:double"),
        "RECORD_FIELD": "file",
        "FACTOR_FIELD": "times",
        "VILLAGES": drawn("Point", villages, columns),
        "NAME_FIELD": "vila",
        "DAILY_KWH_FIELD": "uso",
        "HOUSEHOLD_KWH": 2,
        "SUN": 4.8,
        "STUDIES": 0,
        "OUTPUT": scratch / "whole",
    }
    placeless = drawn("Point", [*villages, [None, "Nowhere", 50, None]], columns)
    runs = {
        "village": ["hkgis:assessreach", village],
        "no load": ["hkgis:assessreach", village | {"DAILY_KWH": None}],
        "river": ["hkgis:screenriver", whole],
        "placeless": ["hkgis:screenriver", whole | {"VILLAGES": placeless}],
        "example": ["hkgis:writeexample", {"EXAMPLE": 1, "OUTPUT": scratch / "--a $b; c"}],
    }
    return run_in_qgis("use_plugin.py", {"zip": scratch / "hkgis-qgis.zip", "runs": runs}, scratch)


def in_degrees(point):
    """As a click on a map in degrees gives it."""
    longitude, latitude = Transformer.from_crs(CRS, 4326, always_xy=True).transform(*point)
    return f"{longitude},{latitude} [EPSG:4326]"


def study_of(run):
    assert "error" not in run["outputs"], run["outputs"]
    return tomllib.loads(Path(run["outputs"]["STUDY_FILE"]).read_text("utf-8"))


def summary_of(run):
    assert "error" not in run["outputs"], run["outputs"]
    return run["summary"]


def test_the_plugin_has_the_programs_version(used):
    assert used["version"] == __version__


def test_assess_reach_writes_a_study_from_the_map(used):
    study = study_of(used["assessed"])
    assert (study["name"], study["crs"]) == (AWKWARD, "EPSG:32723")
    assert not {"adcp", "demand", "supply", "turbines", "economics", "record"} & set(study)
    assert set(study["image"]) == {"path"} and study["outlet"][0]["level"] == 0
    # The field keeps its name, and with it any unit.
    copy = Path(used["assessed"]["outputs"]["STUDY_FILE"]).with_name(study["soundings"]["path"])
    assert copy.read_text().startswith("x,y,depth") and "units" not in study["soundings"]
    for end in ("inlet", "outlet"):
        np.testing.assert_allclose(study[end][0]["line"], SAMPLE[end][0]["line"], atol=1e-3)


def test_assess_reach_runs_to_sites_and_loads_them_styled(used, sample_run):
    run = used["assessed"]
    summary = summary_of(run)
    assert summary["depth"]["soundings"] == sample_run.summary["depth"]["soundings"]
    assert summary["plant"]["units"] == 2
    assert run["groups"] == [AWKWARD]
    assert "Sites" in run["valid"] and all(run["valid"].values())
    assert run["renderers"]["LCOE (USD/kWh)"] == "graduatedSymbol"
    assert len(set(run["percents"])) > 3 and run["percents"][-1] == 100
    assert summary["warnings"]
    assert set(summary["warnings"]) <= {line.removeprefix("Serious: ") for line in run["log"]}


def test_run_study_gives_the_command_lines_result_above_the_earlier_one(used, sample_run):
    run = used["run"]
    assert summary_of(run)["plant"]["aep_kwh"] == pytest.approx(
        sample_run.summary["plant"]["aep_kwh"]
    )
    assert run["groups"] == [SAMPLE["name"], AWKWARD]
    assert all(run["valid"].values())
    assert all(Path(path).exists() for name, path in run["outputs"].items() if name != "VERDICT")


def test_a_rerun_leaves_no_earlier_group_on_replaced_files(used):
    first, again = used["assessed"], used["rerun"]
    assert summary_of(again)["stage"] == "depth"
    assert "Depth (m)" in again["valid"] and "Sites" not in again["valid"]
    # A QGIS that locks the GeoPackage gets the new results in another folder.
    replaced = again["outputs"]["OUTPUT"] == first["outputs"]["OUTPUT"]
    assert again["groups"] == [AWKWARD, SAMPLE["name"], AWKWARD + " (out of date)" * replaced]


def test_bad_input_shows_the_programs_message(used):
    assert "discharje" in used["bad"]["outputs"]["error"]


def test_a_cancelled_run_leaves_no_results(used, scratch):
    assert used["cancelled"]["percents"] and not used["cancelled"]["groups"]
    assert not (scratch / "cancelled" / "results.gpkg").exists()


def test_a_villages_answers_reach_the_study(used_in_full):
    study = study_of(used_in_full["village"])
    assert study["adcp"] == {"paths": [(DATA / "adcp").as_posix()]}
    assert study["turbines"] == {"models": ["axial", "hydro-k"]}
    assert (study["demand"], study["supply"]) == ({"daily_kwh": 100}, {})
    money = {"currency": "PEN", "exchange_rates": {"PEN": 3.8}, "tariff": 2, "discount_rate": 0.08}
    assert study["economics"] == money
    np.testing.assert_allclose(study["plant"]["connection"], VILLAGE, atol=1e-3)


def test_a_villages_plant_keeps_out_of_the_drawn_exclusion(used_in_full):
    run = used_in_full["village"]
    summary = summary_of(run)
    cost = summary["supply"]["with_turbines"]["cost_per_kwh"]
    assert any(f"{cost:,.3f} PEN with turbines" in line for line in run["log"])
    assert len(summary["adcp"]["transects"]) == 4
    sites, excluded = (
        gpd.read_file(run["outputs"]["GEOPACKAGE"], layer=layer) for layer in ("sites", "excluded")
    )
    assert len(sites) and not sites.intersects(EXCLUDED).any()
    assert excluded.within(EXCLUDED.buffer(0.01)).all() and all(run["valid"].values())


def test_screen_river_writes_its_ends_and_gauges_in_the_waters_crs(used_in_full):
    study = study_of(used_in_full["river"])
    assert (study["crs"], study["river"]["studies"], study["supply"]) == (CRS, 0, {"sun": 4.8})
    for end, gauge in zip(("upstream", "downstream"), study["gauge"], strict=True):
        np.testing.assert_allclose([study["river"][end], gauge["at"]], [RIVER[end]] * 2, atol=1e-3)
    assert [gauge.get("factor") for gauge in study["gauge"]] == [None, 1.2]


def test_screen_river_ranks_the_drawn_villages_and_loads_them(used_in_full):
    run = used_in_full["river"]
    assert summary_of(run)["river"]["length_km"] == pytest.approx(40, rel=0.05)
    villages = gpd.read_file(run["outputs"]["GEOPACKAGE"], layer="villages")
    loads = dict(zip(villages["name"], villages["daily_kwh"], strict=True))
    assert loads == pytest.approx({AWKWARD: 120, "Village 2": 80})
    assert run["groups"][0].startswith("River") and all(run["valid"].values())


@pytest.mark.parametrize("name", ["village", "river"])
def test_the_log_ends_with_the_verdict(used_in_full, name):
    run = used_in_full[name]
    assert run["outputs"]["VERDICT"].endswith(summary_of(run)["verdict"]["reason"])
    assert f"Verdict: {run['outputs']['VERDICT']}" in run["log"][-3:]


def test_answers_that_would_be_lost_are_refused(used_in_full):
    assert "use in a day" in used_in_full["no load"]["outputs"]["error"]
    assert "no place on the map (1)" in used_in_full["placeless"]["outputs"]["error"]


def test_the_example_is_written_into_any_folder(used_in_full):
    assert study_of(used_in_full["example"])["name"] == "Synthetic river"
