"""Synthetic canals from cross-sections to a plant, against uniform flow."""

import pytest

import hkgis
from tests.bed.canals import SLOPE, canal, normal_depth, study

UNIFORM = f"[[outlet]]\nslope = {SLOPE}\n"


def codes(found):
    return {notice.code: notice for notice in found.notices}


@pytest.mark.parametrize(("side", "size"), [(0, 0.5), (1.5, 0.6)])
def test_a_canal_runs_at_its_normal_depth_from_end_to_end(tmp_path, side, size):
    path = study(tmp_path, canal(side=side), more=f"{UNIFORM}[mesh]\nsize = {size}", flow=12)
    (flow,) = hkgis.run(path, tmp_path / "out", until="flow", jobs=1).summary["flows"]
    (inlet,), (outlet,) = flow["inlet_levels_m"], flow["outlet_levels_m"]
    assert inlet - 100 == pytest.approx(normal_depth(12, side=side), rel=0.02)
    assert inlet - outlet == pytest.approx(200 * SLOPE, rel=0.1)


def test_a_plant_that_would_overtop_a_bank_is_told_of(tmp_path):
    more = f"{UNIFORM}[mesh]\nsize = 1\n[plant]\nmax_units = 4"
    path = study(tmp_path, canal(height=normal_depth(30) + 0.04), more=more)
    found = hkgis.run(path, tmp_path / "out", jobs=1)
    plant, notice = found.summary["plant"], codes(found)["plant_overtops_bank"]
    assert plant["freeboard_without_m"] == pytest.approx(0.04, abs=0.03)
    taken = plant["freeboard_without_m"] - plant["freeboard_m"]
    assert taken == pytest.approx(plant["level_rise_m"], rel=0.3)
    assert plant["freeboard_m"] < 0 and notice.severity == "grave"
    assert plant["depths_measured"] and "bank_overtopped" not in codes(found)
    assert "Least freeboard, with the turbines" in (found.folder / "report.html").read_text("utf-8")


def test_the_canal_of_three_sections(cases, tmp_path):
    found = hkgis.run(cases / "canal" / "study.toml", tmp_path, until="flow", jobs=1)
    assert found.summary["flows"][0]["inlet_levels_m"] == pytest.approx([102.13], abs=0.03)
    last = found.layers["sections"].sort_values("station_m").iloc[-1]
    assert last["area_m2"] == pytest.approx(15.3, rel=0.02)
