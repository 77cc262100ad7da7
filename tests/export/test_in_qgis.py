"""The project and the GeoPackage, opened and drawn by QGIS itself."""

import shutil

import pytest
import shapely
from geopandas import GeoSeries

import hkgis
from hkgis.crs import LOCAL
from hkgis.export import scales
from hkgis.export.folder import write_data
from hkgis.export.geopackage import write_layers
from tests.conftest import ROOT
from tests.export.builders import AWKWARD, OUTLINE, channel_results
from tests.export.real_qgis import run_in_qgis
from tests.export.sheets import assert_in_order, labels_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def channels(tmp_path_factory):
    """What QGIS sees of three small results, each moved since it was written."""
    scratch = tmp_path_factory.mktemp("qgis")
    results = {
        "awkward": channel_results(name=AWKWARD, screening=True),
        "local": channel_results(crs=LOCAL, stage="mesh"),
        "barren": channel_results(sites=0),
    }
    for name, result in results.items():
        write_data(result, scratch / "staging")
        (scratch / "staging").rename(scratch / f"Açu & {name}")
    reaches = results["barren"].layers["reach"].assign(rank=1, study=AWKWARD)
    write_layers({"reaches": reaches}, scratch / "Açu & barren" / "results.gpkg", currency="USD")
    folders = {name: scratch / f"Açu & {name}" for name in results}
    return run_in_qgis("open_results.py", folders, scratch)


@pytest.fixture(scope="module")
def whole_study(sample_run, tmp_path_factory):
    """The sample with transects, an exclusion and a connection, and what QGIS sees of it."""
    scratch = tmp_path_factory.mktemp("whole")
    landing = shapely.box(217_900, 8_000_260, 217_960, 8_000_420)
    GeoSeries([landing], crs=sample_run.crs).to_file(scratch / "landing.gpkg")
    (scratch / "study.toml").write_text(
        f"extends = '{ROOT / 'pipelines' / 'second_visit.toml'}'\n"
        "[mesh]\nsize = 8\n[plant]\nexclude = 'landing.gpkg'\nconnection = [218080, 8000440]\n"
    )
    shutil.copytree(sample_run.folder / ".hkgis", scratch / "out" / ".hkgis")
    results = hkgis.run(scratch / "study.toml", out=scratch / "out", jobs=1)
    moved = results.folder.rename(scratch / "moved")
    return results, run_in_qgis("open_results.py", {"sample": moved}, scratch)["sample"]


def test_every_layer_of_the_sample_is_valid_styled_and_drawn(whole_study):
    _, seen = whole_study
    project, dragged = seen["project"], seen["geopackage"]

    assert {"reach", "power", "lcoe", "sections", "sites", "soundings"} <= set(dragged)
    assert {"excluded", "connection", "cable", "transects", "survey"} <= set(dragged)
    for raster in ("speed_sigma_raster", "speed_change_raster"):
        assert project[raster]["renderer"] == "singlebandpseudocolor"
    assert "Other layers" not in {layer["group"] for layer in project.values()}
    assert {*dragged, "image", "arrows", "depth_contours", "speed_contours"} <= set(project)
    assert {"depth_raster", "depth_sigma_raster", "flow_0", "flow_14"} <= set(project)
    for layer in [*project.values(), *dragged.values()]:
        assert layer["valid"] and layer["crs"] == "EPSG:32723", layer["name"]
        assert layer["painted"] > 0 and layer["abstract"], layer["name"]
    for layers in (project, dragged):
        assert layers["power"]["renderer"] == layers["lcoe"]["renderer"] == "graduatedSymbol"
        assert len(layers["power"]["colours"]) >= 5
        assert '"rank"' in layers["sites"]["label"]
        assert layers["sites"]["aliases"]["lcoe_per_kwh"] == "LCOE (USD/kWh)"
    for layer in dragged.values():
        unnamed = [field for field, alias in layer["aliases"].items() if alias in ("", field)]
        assert unnamed in ([], ["fid"]), layer["name"]


def test_the_sheet_shows_the_plant_above_all_else_and_has_a_key_for_each_layer(whole_study):
    results, seen = whole_study
    sheet = seen["sheet"]
    keyed = [key for key in sheet["maps"]["map"]["layers"] if key not in ("arrows", "image")]
    assert keyed[:5] == ["sites", "connection", "cable", "sections", "excluded"]
    assert "transects" in keyed and sheet["legends"]["legend"] == keyed
    assert sheet["legends"]["close-up legend"] == ["plant_depth"]
    assert sheet["reason"].startswith(results.summary["verdict"]["reason"])
    assert_in_order(sheet)

    _, *rows, whole = sheet["table"]
    ranks = [str(rank) for rank in results.sites["rank"]]
    assert [row[0] for row in rows] == ranks
    assert sorted(labels_of(sheet, "close-up", "sites"), key=int) == ranks
    assert [float(row[-1]) for row in rows] == pytest.approx(results.sites["lcoe_per_kwh"], 0.005)
    energies = [results.summary["plant"][key] / 1000 for key in ("aep_kwh", "net_aep_kwh")]
    assert [float(cell) for cell in whole[-3:-1]] == pytest.approx(energies, 0.005)


def test_the_project_opens_on_the_reach_with_the_main_layers_shown(channels):
    seen = channels["awkward"]
    assert seen["crs"] == "EPSG:32723"
    assert seen["view"] == pytest.approx(OUTLINE.buffer(20).bounds)
    shown = [key for key, layer in seen["project"].items() if layer["visible"]]
    assert shown == ["sites", "sections", "arrows", "reach", "power", "image"]


def test_each_discharge_shows_its_own_flow(channels):
    layers = channels["awkward"]["project"]
    speeds = [layers[key]["speed"] for key in ("flow_0", "flow_1", "flow_2", "arrows")]
    assert speeds == pytest.approx([0.75, 1.5, 2.25, 1.5])
    assert layers["flow_2"]["name"] == "Speed (m/s) at 775 m³/s"
    assert 0.01 < layers["arrows"]["painted"] / layers["power"]["painted"] < 0.25


def test_a_dragged_layer_takes_its_ramp_and_leaves_out_cells_with_no_lcoe(channels):
    layers = channels["awkward"]["geopackage"]
    assert set(scales.colours("power", 2)) <= set(layers["power"]["colours"])
    # A quarter of the width is too slow to have one.
    assert layers["lcoe"]["painted"] / layers["power"]["painted"] == pytest.approx(0.75, abs=0.05)


def test_a_name_stays_text_and_a_screening_is_marked(channels):
    seen = channels["awkward"]
    assert seen["title"] == seen["sheet"]["title"] == f"{AWKWARD} (screening estimate)"
    assert seen["sheet"]["footer"].startswith("Screening estimate")
    assert all(layer["abstract"].startswith("Screening") for layer in seen["geopackage"].values())
    assert "creening" not in str(channels["barren"])


def test_a_mesh_in_plain_metres_opens(channels):
    layers = channels["local"]["project"]
    assert layers["mesh"]["visible"] and layers["depth_raster"]["visible"]
    assert all(layer["painted"] > 0 and "local" in layer["crs"] for layer in layers.values())


def test_a_reach_with_no_site_opens(channels):
    layers = channels["barren"]["project"]
    assert all(layer["valid"] for layer in layers.values())
    assert layers["sites"]["painted"] == layers["lcoe"]["painted"] == 0


def test_reaches_of_several_studies_are_labelled(channels):
    reaches = channels["barren"]["geopackage"]["reaches"]
    assert reaches["painted"] > 0 and '"study"' in reaches["label"]
