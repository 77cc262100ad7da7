"""Studies whose flow is another model's."""

import numpy as np
import pytest

import hkgis
from hkgis.errors import InputError
from hkgis.pipeline.checking import check_study
from tests.conftest import ROOT
from tests.models.results import SLOPE, WIDTH, depth_at, dflow, hecras, selafin

MONTHS = (120, 140, 180, 240, 320, 420, 500, 400, 300, 220, 160, 130)
RECORD = '[record]\npath = "record.csv"\n'
ONE = '[[model]]\npath = "r.slf"\n'
THREE = ONE + '[[model]]\npath = "low.nc"\n[[model]]\npath = "high.hdf"\n'


def study(folder, text):
    selafin(folder / "r.slf", 320)
    dflow(folder / "low.nc", 120)
    hecras(folder / "high.hdf", 500)
    days = np.arange("2019-01-01", "2020-01-01", dtype="M8[D]")
    rows = "".join(f"{day},{MONTHS[day.item().month - 1]}\n" for day in days)
    (folder / "record.csv").write_text(f"date,discharge_m3s\n{rows}")
    (folder / "study.toml").write_text(f'crs = "local"\n{text}')
    return folder / "study.toml"


def run(folder, text, **more):
    return hkgis.run(study(folder, text), folder / "out", jobs=1, **more)


def notices(found):
    return {notice.code: notice for notice in found.notices}


def band(found):
    """The width of the band of mean speed at the lowest flow, over that speed."""
    low = found.tables["rating"].iloc[0]
    return (low["mean_speed_high_ms"] - low["mean_speed_low_ms"]) / low["mean_speed_ms"]


@pytest.fixture(scope="module")
def spanned(tmp_path_factory):
    plant = "[plant]\nmax_units = 1\n[dam]\ndistance = 10000\n"
    return run(tmp_path_factory.mktemp("spanned"), THREE + RECORD + plant)


def test_three_results_serve_a_record(spanned):
    flows = spanned.flows
    assert len(flows.discharge_m3s) > 3
    assert flows.depth.mean(axis=1) == pytest.approx(depth_at(flows.discharge_m3s), rel=0.02)
    carried = WIDTH * (flows.depth * flows.velocity[..., 0]).mean(axis=1)
    assert carried == pytest.approx(flows.discharge_m3s, rel=0.01)
    assert "model_does_not_span_record" not in notices(spanned)
    assert band(spanned) < 0.02


def test_what_needs_a_solve_is_left_out_and_said_to_be(spanned):
    plant = spanned.summary["plant"]
    assert plant["aep_p90_kwh"] < plant["aep_kwh"] < plant["aep_p10_kwh"]
    assert plant["aep_drag_kwh"] is plant["level_rise_m"] is None
    assert {"model_not_solved", "dam_loss_not_solved"} <= notices(spanned).keys()
    report = (spanned.folder / "report.html").read_text(encoding="utf-8")
    assert "No flow was solved" in report
    assert "no map of the change in speed" in report and "speed_change" not in spanned.rasters
    assert "level_rise" not in spanned.tables and spanned.tables["permits"].flood_thrust_kn[0] > 0
    assert "3, from 120 to 500" in report  # The checklist counts only the model's own flows.
    assert "Error of the given speeds" in report


def test_a_dam_loses_what_reaches_it_of_the_work_of_the_thrust(spanned):
    """An actuator disc's thrust does at least 1.5 times the work that it yields (Betz)."""
    plant = spanned.summary["plant"]
    assert 1.5 < plant["backwater_kwh"] / plant["aep_kwh"] < 4
    decay = 0.3 * depth_at(np.array([250, 500])) * 0.9 / SLOPE  # Fr² is about 0.1.
    least, most = 0.9 * np.exp(-10_000 / decay)
    assert least < plant["dam_loss_kwh"] / plant["backwater_kwh"] < most


def test_one_result_is_said_not_to_span_the_record_and_gaugings_narrow_that(tmp_path):
    found = run(tmp_path, ONE + RECORD, until="flow")
    assert notices(found)["model_does_not_span_record"].severity == "grave"
    assert band(found) > 0.1
    flows = np.geomspace(100, 520, 12)
    rows = "".join(f"{flow},{depth_at(flow)},{WIDTH * depth_at(flow)}\n" for flow in flows)
    (tmp_path / "gaugings.csv").write_text(f"discharge_m3s,stage_m,area_m2\n{rows}")
    text = ONE + RECORD + '[gaugings]\npath = "gaugings.csv"\nat = [200, 20]\n'
    gauged = run(tmp_path, text, until="flow")
    assert gauged.flows.depth[0].mean() == pytest.approx(depth_at(120), rel=0.03)
    assert band(gauged) < band(found) / 2
    assert len(gauged.tables["gaugings"]) == 12
    assert "model_misses_gaugings" not in notices(gauged)


def test_measurements_that_the_model_misses_widen_its_error(tmp_path):
    rows = "".join(f"{x},{y},1.5\n" for x in (100, 300) for y in (10, 20, 30))
    (tmp_path / "speeds.csv").write_text(f"x,y,speed_ms\n{rows}")
    found = run(tmp_path, ONE + '[observations]\nvelocities = "speeds.csv"\n', until="flow")
    assert found.summary["validation"]["speed"]["bias"] == pytest.approx(0.5, abs=0.01)
    assert found.flows.error.speed.min() >= np.log(2 / 1.5)


def test_a_reservoir_holds_the_level(tmp_path):
    found = run(tmp_path, ONE + RECORD + '[[outlet]]\ncontrol = "fixed"\n', until="flow")
    assert found.flows.depth == pytest.approx(4, rel=1e-4)


def test_check_reads_the_results(tmp_path):
    checked = check_study(study(tmp_path, ONE + RECORD + "[flow]\neddy_viscosity = 1.0\n"))
    assert not checked.problems
    codes = {notice.code for notice in checked.warnings}
    assert {"model_does_not_span_record", "unused_with_model"} <= codes


@pytest.mark.parametrize(
    ("text", "match"),
    [
        (ONE + ONE, "are for 320 m³/s"),
        (ONE + '[mesh]\npath = "r.slf"\n', r"\[mesh\] would go unused"),
        (ONE + '[flow]\nmanning = "calibrate"\n', "No flow is solved"),
        ('[[model]]\npath = "record.csv"\n', "is not a kind of result that hkgis reads"),
    ],
)
def test_what_cannot_go_with_a_model_is_refused(tmp_path, text, match):
    with pytest.raises(InputError, match=match):
        run(tmp_path, text)


@pytest.mark.slow
def test_the_samples_own_flow_returns_its_energy(sample_run, tmp_path):
    text = (ROOT / "pipelines" / "sample.toml").read_text(encoding="utf-8")
    rest = text[text.index("[record]") :].replace("../", f"{ROOT.as_posix()}/")
    given = f"[[model]]\npath = '{sample_run.folder / 'flow.nc'}'\n{rest}"
    (tmp_path / "study.toml").write_text(given, encoding="utf-8")
    plant = hkgis.run(tmp_path / "study.toml", tmp_path / "out", jobs=1).summary["plant"]
    solved = sample_run.summary["plant"]
    assert plant["aep_kwh"] == pytest.approx(solved["aep_kwh"], rel=0.01)
    assert plant["aep_p90_kwh"] == pytest.approx(solved["aep_p90_kwh"], rel=0.1)
    assert plant["dam_loss_kwh"] == pytest.approx(solved["dam_loss_kwh"], rel=0.15)
