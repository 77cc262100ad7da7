"""Synthetic canals from cross-sections to a plant, against uniform flow."""

import numpy as np
import pytest
import rasterio
from affine import Affine

import hkgis
from tests.bed.canals import CENTRELINE, EAST, NORTH, SLOPE, canal, normal_depth, study

UNIFORM = f"[[outlet]]\nslope = {SLOPE}\n"


def codes(found):
    return {notice.code: notice for notice in found.notices}


@pytest.mark.parametrize(("side", "size"), [(0, 0.5), (1.5, 0.6)])
def test_a_canal_runs_at_its_normal_depth_from_end_to_end(tmp_path, side, size):
    path = study(tmp_path, canal(side=side), more=f"{UNIFORM}[mesh]\nsize = {size}", flow=12)
    found = hkgis.run(path, tmp_path / "out", until="flow", jobs=1)
    (flow,) = found.summary["flows"]
    assert "flood_held_in" not in codes(found)  # The walls were surveyed.
    (inlet,), (outlet,) = flow["inlet_levels_m"], flow["outlet_levels_m"]
    assert inlet - 100 == pytest.approx(normal_depth(12, side=side), rel=0.02)
    assert inlet - outlet == pytest.approx(200 * SLOPE, rel=0.1)


def test_water_above_the_surveyed_walls_is_told_of(tmp_path):
    path = study(tmp_path, canal(side=0, height=1), more=f"{UNIFORM}[mesh]\nsize = 1", flow=12)
    assert "flood_held_in" in codes(hkgis.run(path, tmp_path / "out", until="flow", jobs=1))


@pytest.mark.slow
def test_the_same_canal_as_a_raster_has_the_same_fall(tmp_path):
    x, y = np.meshgrid(np.arange(-1.9, 202, 0.2), np.arange(6.9, -7, -0.2))
    place = {"crs": 32611, "transform": Affine(0.2, 0, EAST - 2, 0, -0.2, NORTH + 7)}
    with rasterio.open(
        tmp_path / "bed.tif", "w", "GTiff", *x.shape[::-1], 1, dtype="float32", **place
    ) as file:
        file.write(100 - SLOPE * x + np.maximum(np.abs(y) - 2, 0) / 1.5, 1)
    inlet, outlet = (f"line = [[{x}, {NORTH - 7}], [{x}, {NORTH + 7}]]" for x in (EAST, EAST + 200))
    more = f"[mesh]\nsize = 0.8\n[[inlet]]\n{inlet}\n[[outlet]]\n{outlet}\nlevel = 102"
    path, falls = study(tmp_path, canal(), more=more), []
    text = path.read_text()
    for bed in (text, text.replace(f"sections = 's.csv'\n{CENTRELINE}", "path = 'bed.tif'")):
        path.write_text(bed)
        (flow,) = hkgis.run(path, tmp_path / "out", until="flow", jobs=1).summary["flows"]
        falls.append(flow["inlet_levels_m"][0] - 102)
    assert falls[0] == pytest.approx(falls[1], rel=0.05) and falls[0] != falls[1]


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
