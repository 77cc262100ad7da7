import json
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import hkgis
from hkgis.cli._terminal import Terminal
from hkgis.economics import Finance
from hkgis.pipeline.checking import check_study
from hkgis.results.catalogue import LAYERS
from hkgis.river.layers import river_verdict
from hkgis.sample import long_river
from hkgis.study import load_study
from hkgis.study.handover import folder_names
from tests.export.real_qgis import run_in_qgis
from tests.pipeline.cluster import dask_cluster
from tests.river.builders import at, river_of, straight, write_mask, write_study

ROOT = Path(__file__).parents[2]
STUDY = ROOT / "pipelines" / "river.toml"


@pytest.fixture(scope="module")
def sample(run_once):
    return run_once(STUDY)


def solved(folder):
    entries = (folder / ".hkgis/cache/screen_reach").glob("*.npz")
    return {entry.name: entry.stat().st_mtime_ns for entry in entries}


def assert_same(first, second):
    for name in ("stretches", "villages", "power", "lcoe"):
        pd.testing.assert_frame_equal(first.layers[name], second.layers[name])


def test_the_repository_holds_the_generators_output(tmp_path):
    fresh, kept = long_river.write_river_sample(tmp_path), ROOT / "sample_data/river"
    assert STUDY.read_text("utf-8").replace("../sample_data/river/", "") == fresh.read_text("utf-8")
    for file in kept.glob("*.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(file), pd.read_csv(tmp_path / file.name))
    for file in kept.glob("*.tif"):
        with rasterio.open(file) as old, rasterio.open(tmp_path / file.name) as new:
            assert np.mean(old.read() != new.read()) < 1e-5


@pytest.mark.slow
def test_the_sample_is_found_as_it_was_made(sample):
    stretches = gpd.read_file(sample.folder / "results.gpkg", layer="stretches")
    assert stretches["length_m"].sum() == pytest.approx(long_river.LENGTH, rel=0.01)
    along = 1000 * stretches["km"].to_numpy()
    plain = np.abs(along - 9000) > 1500
    assert stretches["width_m"][plain].to_numpy() == pytest.approx(
        long_river.width(along[plain]), rel=0.06
    )
    assert sample.summary["river"]["dams_or_falls_km"] == pytest.approx([31], abs=0.4)
    assert stretches["mean_speed_ms"][(along > 26_000) & (along < 31_000)].isna().all()
    assert stretches["km"][stretches["mean_speed_ms"].idxmax()] == pytest.approx(15.5, abs=1)
    for name, layer in sample.layers.items():
        assert set(layer) - {"geometry"} <= set(LAYERS[name].fields)


@pytest.mark.slow
def test_every_village_has_its_row_and_none_is_promising(sample):
    villages = sample.layers["villages"].set_index("name")
    assert villages["rank"].tolist() == list(range(1, 8)) and villages.index[0] == "The Narrows"
    assert set(villages["decision"]) == {"measure_first", "not_viable"}
    assert sample.summary["verdict"]["decision"] == "measure_first"
    gain = villages["cost_without_river_per_kwh"] - villages["cost_per_kwh"]
    expected = (gain * villages["daily_kwh"] * 365).to_numpy()
    assert villages["saving_per_year"].to_numpy() == pytest.approx(expected, rel=0.02)
    best = villages.iloc[0]
    assert (
        best["saving_cautious_per_year"] < best["saving_per_year"] < best["saving_hopeful_per_year"]
    )
    assert best["distance_m"] < best["cable_m"] < 5000
    assert best["site_speed_ms"] < sample.layers["power"]["speed_ms"].max()
    assert "too far" in villages["reason"]["Far Hills"] and villages["units"]["Far Hills"] == 0


@pytest.mark.slow
def test_the_terminal_gives_a_loss_with_its_sign(sample, capsys):
    Terminal().study(sample)
    lines, villages = capsys.readouterr().out.splitlines(), sample.layers["villages"]
    for name, sign in (("The Narrows", "+"), ("Oxbow", "-")):
        village = villages.set_index("name").loc[name]
        (row,) = (line.split() for line in lines if name in line)
        savings = village[["saving_estimate_per_year", "saving_hopeful_per_year"]]
        assert row[-2:] == [f"{sign}{abs(saving):,.0f}" for saving in savings]


@pytest.mark.slow
def test_the_study_that_is_handed_over_runs_and_agrees(sample, tmp_path):
    best = sample.layers["villages"].iloc[0]
    folder = shutil.copytree(sample.folder / "studies" / best["study"], tmp_path / "moved")
    reach = hkgis.run(folder / "study.toml", out=tmp_path / "out", jobs=1)
    assert reach.summary["screening"] and reach.summary["verdict"]["decision"] == "measure_first"
    stretches, outline = sample.layers["stretches"], reach.layers["reach"].geometry[0]
    near = stretches["mean_speed_ms"][stretches.intersects(outline)].mean()
    assert reach.layers["sections"]["mean_speed_ms"].mean() == pytest.approx(near, rel=0.1)
    without = reach.summary["supply"]["without_turbines"]["cost_per_kwh"]
    assert without == pytest.approx(best["cost_without_river_per_kwh"], rel=0.02)
    cost = reach.summary["supply"]["with_turbines"]["cost_per_kwh"]
    assert cost == pytest.approx(best["cost_with_turbines_per_kwh"], rel=0.1)
    lines = gpd.read_file(folder / "lines.geojson")
    assert len(lines) >= 5 and lines.within(outline.buffer(5)).all()
    assert (folder / "survey.gpx").is_file()


@pytest.mark.slow
def test_a_changed_fuel_price_solves_no_flow_again(sample, tmp_path):
    shutil.copytree(sample.folder / ".hkgis", tmp_path / ".hkgis")
    before, study = solved(tmp_path), load_study(STUDY)
    supply = study.supply.model_copy(update={"fuel_per_litre": 3.0})
    dearer = hkgis.run(study.model_copy(update={"supply": supply}), out=tmp_path, jobs=1)
    assert solved(tmp_path) == before and len(before) == sample.summary["river"]["reaches"]
    assert len(list((tmp_path / ".hkgis/cache/price_river").iterdir())) == 1
    costs = (run.layers["villages"]["cost_without_river_per_kwh"] for run in (sample, dearer))
    assert next(costs).max() < next(costs).min()


@pytest.mark.slow
def test_a_killed_run_resumes(sample, tmp_path):
    command = [sys.executable, "-m", "hkgis", "run", STUDY, "--out", tmp_path, "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while not solved(tmp_path) and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    before = solved(tmp_path)
    assert before and not (tmp_path / "summary.json").exists()
    assert_same(hkgis.run(STUDY, out=tmp_path, jobs=1), sample)
    assert before.items() <= solved(tmp_path).items()


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same(sample, tmp_path):
    pytest.importorskip("distributed")
    with dask_cluster(tmp_path) as (address, _):
        assert_same(hkgis.run(STUDY, out=tmp_path / "out", scheduler=address), sample)


@pytest.mark.slow
def test_qgis_draws_every_layer(sample, tmp_path):
    found = run_in_qgis("draw_river.py", {"folder": sample.folder}, tmp_path)
    assert found["invalid"] == []
    assert found["whole"]["stretches"] > 0.01 and found["whole"]["villages"] > 0
    assert "power" not in found["whole"] and found["close"]["power"] > 0.05
    assert found["close"]["stretches"] < 0.2 * found["close"]["power"]


def test_with_no_villages_the_best_stretches_are_handed_over(tmp_path):
    found = hkgis.run(write_study(tmp_path), out=tmp_path / "out", jobs=1)
    assert "villages" not in found.layers
    assert found.summary["verdict"]["decision"] == "measure_first"
    (study,) = found.folder.glob("studies/km-*/study.toml")
    assert check_study(study).error is None
    assert found.figure("long_profile") and found._repr_html_()


@pytest.mark.parametrize(("until", "layers"), [("depth", set()), ("flow", {"power"})])
def test_a_run_can_stop_early(tmp_path, until, layers):
    found = hkgis.run(write_study(tmp_path), out=tmp_path / "out", until=until, jobs=1)
    assert set(found.layers) == {"reach", "stretches"} | layers and not found.summary["verdict"]


def test_a_river_with_no_estimate_anywhere_still_has_its_rows(tmp_path):
    pd.DataFrame(at(np.array([500, 5500])), columns=["x", "y"]).assign(level=7.0).to_csv(
        tmp_path / "l.csv"
    )
    (tmp_path / "v.csv").write_text(f"name,x,y,daily_kwh\nA,{at(900)[0]},{at(0, 300)[1]},50\n")
    study = write_study(tmp_path, 'levels = "l.csv"\ndischarge = 900', '[villages]\npath = "v.csv"')
    found = hkgis.run(study, out=tmp_path / "out", jobs=1)
    assert found.layers["stretches"]["mean_speed_ms"].isna().all()
    assert "level" in found.layers["villages"]["reason"][0]


def test_users_names_stay_text_and_villages_need_no_supply(tmp_path):
    names = ['../<script>"São" João\\', "=CON()", "con"]
    x, y = at(np.array([2000, 3000, 4000]), 250).T
    table = {
        "nome": names,
        "x": x,
        "y": y,
        "households": [300, 250, None],
        "fuel_per_litre": [2, None, 1],
    }
    pd.DataFrame(table).to_csv(tmp_path / "v.csv", index=False)
    study = write_study(tmp_path, "slope = 6e-4\ndischarge = 1500", '[villages]\npath = "v.csv"')
    found = hkgis.run(study, out=tmp_path / "out", jobs=1)
    villages = found.layers["villages"].set_index("name")
    assert {"sun_assumed", "household_load_assumed"} <= {notice.code for notice in found.notices}
    assert villages["reason"]["con"] == "The village's demand is not given."
    handed = found.folder / "studies" / villages["study"][names[0]] / "study.toml"
    keys = tomllib.loads(handed.read_text("utf-8"))
    assert (keys["name"], keys["supply"], keys["demand"]) == (
        names[0],
        {"fuel_per_litre": 2},
        {"daily_kwh": 300},
    )
    assert (found.folder / "report.html").read_text("utf-8").count("<script>") == 1  # Its own.
    assert "'=CON()" in (found.folder / "tables/villages.csv").read_text("utf-8-sig")
    assert json.loads((found.folder / "summary.json").read_bytes())["river"]["villages"] == 3


def test_folder_names_are_safe_and_differ():
    names = ["São João", "são joão", "../..", "NUL", "a/b", "ঢাকা", "x" * 300]
    folders = folder_names(names)
    assert folders[:5] == ["São-João", "são-joão-2", "village", "village-NUL", "a-b"]
    assert folders[5] == "ঢাকা" and len(folders[6]) == 40


def problem_of(study):
    return str(check_study(study).error)


def test_check_refuses_bad_input_with_the_place(tmp_path):
    assert check_study(STUDY).error is None and check_study(STUDY).estimate.seconds < 60
    (tmp_path / "q.csv").write_text(
        "month,discharge_m3s\n" + "".join(f"{m},900\n" for m in range(1, 13))
    )
    far = write_study(tmp_path, rest=f'[[gauge]]\nat = {at(3000, 40_000).tolist()}\npath = "q.csv"')
    assert "Gauge 1 lies 39.9 km from the river, whose nearest place is (40" in problem_of(far)
    assert "no discharge" in problem_of(write_study(tmp_path, rest=""))
    assert "would not use [mesh]" in problem_of(write_study(tmp_path, rest="[mesh]\nsize = 5"))
    study = write_study(tmp_path, 'levels = "l.csv"')
    pd.DataFrame(at(np.array([500, 5500])), columns=["x", "y"]).assign(level=[1, 3]).to_csv(
        tmp_path / "l.csv"
    )
    assert "exchanged" in problem_of(study) and "(400500, 1000000)" in problem_of(study)
    study, water = write_study(tmp_path), straight(6000)[0]
    write_mask(tmp_path / "water.tif", water - shapely.Point(at(3000)).buffer(500))
    assert "different waters" in problem_of(study) and "(403000, " in problem_of(study)
    write_mask(tmp_path / "water.tif", water, values=(0, 0))
    assert "No pixel of water.tif is water" in problem_of(study)
    with pytest.raises(hkgis.InputError, match="No pixel"):
        hkgis.run(study, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_river_that_pays_only_if_it_is_deeper_is_handed_over(tmp_path):
    rest = "[flow]\ndischarge = 700\n[turbines]\nmodels = ['hydro-k']"
    found = hkgis.run(write_study(tmp_path, rest=rest, length=3000), out=tmp_path / "out", jobs=1)
    assert found.layers["stretches"]["lcoe_per_kwh"].isna().all()
    verdict = found.summary["verdict"]
    assert verdict["decision"] == "measure_first" and "Get a record" in verdict["reason"]
    assert len(found.layers["survey"]) and list(found.folder.glob("studies/km-*/study.toml"))


def test_villages_that_lose_at_a_tariff_are_not_counted_as_saving():
    villages = pd.DataFrame({"decision": ["measure_first", "not_viable"], "saving_per_year": 900.0})
    villages["daily_kwh"] = 100.0
    river, sold = river_of(*straight(3000)), Finance(tariff=0.1)
    assert (
        "would lower the cost in 1 village out of 2. "
        in river_verdict(river, None, villages, sold).reason
    )
    assert "tariff" in river_verdict(river, None, villages[1:], sold).reason


def test_a_gauges_gaugings_set_the_speed_at_low_water_and_are_handed_over(tmp_path):
    flows = np.geomspace(300, 2700, 12)
    pd.DataFrame({"month": range(1, 13), "discharge_m3s": flows}).to_csv(tmp_path / "q.csv")
    # The level hardly moves, so the speed goes nearly with the discharge.
    gauged = {"discharge_m3s": flows, "area_m2": 700 * (flows / 900) ** 0.15}
    pd.DataFrame(gauged).to_csv(tmp_path / "gaugings.csv", index=False)
    gauge = f'[[gauge]]\nat = {at(3000).tolist()}\npath = "q.csv"\ngaugings = "gaugings.csv"'
    river = "slope = 3e-4\ndischarge = 900\nstudies = 1"
    study = write_study(tmp_path, river, f"[flow]\ndischarge = 300\n{gauge}", length=4000)
    found = hkgis.run(study, out=tmp_path / "out", jobs=1)
    shown = 900 / 200 / (0.03 * 900 / 200 / 3e-4**0.5) ** 0.6
    speeds = found.layers["stretches"]["mean_speed_ms"].to_numpy()
    assert speeds == pytest.approx(shown / 3**0.85, rel=0.08)
    (handed,) = found.folder.glob("studies/*/study.toml")
    assert tomllib.loads(handed.read_text("utf-8"))["gaugings"]["at"] == at(3000).tolist()
    assert check_study(handed).error is None
