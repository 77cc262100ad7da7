"""The whole chain on the synthetic sample: the promised names, and figures that agree."""

import json

import geopandas as gpd
import netCDF4
import numpy as np
import pytest

import hkgis
from hkgis.hydrology import solving
from hkgis.pipeline import stages
from hkgis.results import catalogue
from hkgis.uncertainty import belief
from tests.pipeline.studies import DEPTH, TWO_UNITS, with_record

STANDING_ALONE = {"turbine", "diameter_m", "aep_kwh", "lcoe_per_kwh"}
PROMISED_FIELDS = {
    "reach": set(),
    "sections": set(),
    "soundings": set(),
    "power": {"depth_m", "speed_ms", "power_density_wm2"},
    "lcoe": STANDING_ALONE,
    "sites": STANDING_ALONE
    | {"rank", "depth_m", "speed_ms", "rotor_speed_ms", "hub_height_m", "hub_depth_m"}
    | {"rated_kw", "mean_kw", "capacity_factor", "capex", "opex_per_year", "npv"},
}


def test_the_folder_holds_the_promised_names(sample_run):
    folder = sample_run.folder
    for layer, fields in PROMISED_FIELDS.items():
        assert fields <= set(gpd.read_file(folder / "results.gpkg", layer=layer, rows=1))
    rasters = {"depth", "depth_sigma", "bed", "speed", "power_density", "lcoe"}
    assert rasters <= {path.stem for path in (folder / "rasters").glob("*.tif")}
    with netCDF4.Dataset(folder / "flow.nc") as flow:
        assert {"node_x", "node_y", "face_nodes", "bed", "discharge"} <= set(flow.variables)
        for name in ("level", "depth", "velocity_x", "velocity_y"):
            assert flow[name].shape == sample_run.flows.depth.shape
    summary = json.loads((folder / "summary.json").read_bytes())
    assert summary == sample_run.summary
    assert {"bands", "r2", "usable"} <= set(summary["depth"]["band_ratio"])
    assert set(summary["seconds"]["flow"]) == {"wall", "cpu"}
    assert (folder / "map.qgz").is_file() and (folder / "report.html").is_file()


def test_every_output_is_described(sample_run):
    for described, frames in (
        (catalogue.LAYERS, sample_run.layers),
        (catalogue.TABLES, sample_run.tables),
    ):
        for name, frame in frames.items():
            assert set(frame) - {"geometry"} <= set(described[name].fields), name
    assert set(sample_run.rasters) <= set(catalogue.RASTERS)
    assert set(sample_run.summary) - {"plant"} <= {key.split(".")[0] for key in catalogue.SUMMARY}


def test_water_is_conserved_on_a_sound_mesh(sample_run):
    assert max(abs(flow["imbalance"]) for flow in sample_run.summary["flows"]) < 1e-4
    assert sample_run.mesh.smallest_angles().min() >= 25
    through_narrows = sample_run.layers["sections"].query("kind == 'fastest'")["discharge_m3s"]
    assert through_narrows.iloc[0] == pytest.approx(465, rel=0.02)


def test_the_sites_add_up_to_the_plant(sample_run):
    sites, plant = sample_run.sites, sample_run.summary["plant"]
    assert list(sites["rank"]) == list(range(1, 11))
    assert sites["cautious_lcoe_per_kwh"].is_monotonic_increasing
    assert sites["aep_kwh"].sum() == pytest.approx(plant["aep_kwh"])
    mean_cost = np.average(sites["lcoe_per_kwh"], weights=sites["net_aep_kwh"])
    assert mean_cost == pytest.approx(plant["lcoe_per_kwh"])


def test_the_summary_shows_none_of_the_users_folders(sample_run):
    text = (sample_run.folder / "summary.json").read_text(encoding="utf-8")
    assert '"/' not in text
    assert len(sample_run.summary["inputs"]) == 4


@pytest.mark.slow
def test_a_new_discount_rate_solves_no_undisturbed_flow_again(tmp_path, monkeypatch):
    outlet, ensemble = f"level = {DEPTH}\ncontrol = 'normal'", "[uncertainty]\nmembers = 10\n"
    first = hkgis.run(with_record(tmp_path, outlet, ensemble), tmp_path / "out", jobs=1)
    monkeypatch.delattr(solving, "solve_flow")
    monkeypatch.delattr(belief, "FlowSensitivity")
    study = with_record(tmp_path, outlet, f"{ensemble}[economics]\ndiscount_rate = 0.09")
    cheaper = hkgis.run(study, tmp_path / "out", jobs=1)
    assert cheaper.summary["plant"]["lcoe_per_kwh"] < first.summary["plant"]["lcoe_per_kwh"]
    assert cheaper.summary["flows"] == first.summary["flows"]


def test_an_interrupted_run_resumes_after_its_last_stage(tmp_path, monkeypatch):
    def plan_plant(*_, **__):
        raise KeyboardInterrupt

    study = with_record(tmp_path, f"level = {DEPTH}\ncontrol = 'fixed'", TWO_UNITS)
    with monkeypatch.context() as patch:
        patch.setattr(stages, "plan_plant", plan_plant)
        with pytest.raises(KeyboardInterrupt):
            hkgis.run(study, tmp_path / "out", jobs=1)
    monkeypatch.delattr(solving, "solve_flow")
    assert len(hkgis.run(study, tmp_path / "out", jobs=1).sites) > 0
