"""`[plant] sites`, in a synthetic canal, the sample and the Tanana."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import hkgis
from hkgis.cli._terminal import _stage_lines
from hkgis.errors import InputError
from hkgis.pipeline.checking import check_study
from hkgis.pipeline.inputs import read_inputs
from hkgis.pipeline.problems import Problems
from hkgis.plant.own_layout import rule_warnings
from hkgis.siting.trials import LIMIT_WORDS
from hkgis.siting.units import Unit
from hkgis.turbines import designs_sized, load_model
from tests.bed.canals import EAST, NORTH, SLOPE, canal, study
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CANAL = f"[[outlet]]\nslope = {SLOPE}\n[mesh]\nsize = 1.2\n"
CABLE = f"connection = [{EAST + 100}, {NORTH + 30}]\n"
PAYS = "[economics]\ntariff = 50\n"
VILLAGE = "[demand]\ndaily_kwh = 100\n[supply]\nsun = 5\nfuel_per_litre = 1.5\n"
ON_THE_BED = """name = "Frame"
mounting = "bed"
[rotor]
diameter = 0.8
[performance]
cp = 0.4
rated_speed = 2.5
[cost]
price = 5000
"""
FRAME = "[turbines]\nmodels = 'frame.toml'\n"
AXIAL = load_model()


def with_sites(folder, rows, more="", header="name,x,y,turbine,diameter_m,rated_kw,hub_height_m"):
    """Each row is a name, metres along and across the canal, and any further cells."""
    lines = [[name, EAST + x, NORTH + y, *rest] for name, x, y, *rest in rows]
    cells = (",".join(map(str, [*line, *[""] * 4][: header.count(",") + 1])) for line in lines)
    (folder / "own.csv").write_text("\n".join([header, *cells]))
    (folder / "frame.toml").write_text(ON_THE_BED)
    return study(folder, canal(), more=f"{CANAL}[plant]\nsites = 'own.csv'\n{more}")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Its runs share one solved flow."""
    return tmp_path_factory.mktemp("own")


def run(path):
    return hkgis.run(path, path.parent / "out", jobs=1)


def codes(found):
    return {notice.code: notice for notice in found.notices}


def read(path):
    problems = Problems()
    inputs = read_inputs(path, "plant", problems)
    assert not problems.found
    return inputs


def test_the_units_stand_on_their_points_with_what_was_given(folder):
    rows = [("<b>A", 60, 0, "Axial", 0.9, 0.4), ("B", 100, 0.5, "", 0.75), ("C", 150, 0)]
    found = run(with_sites(folder, rows, CABLE + "max_units = 1"))
    sites, plant = found.sites.set_index("name"), found.summary["plant"]
    for name, x, y, *_ in rows:
        assert sites.geometry[name].coords[0] == (EAST + x, NORTH + y)
    assert sites.loc["<b>A", ["diameter_m", "rated_kw"]].tolist() == pytest.approx([0.9, 0.4])
    assert sites["diameter_m"]["B"] == 0.75 and (sites["broken_rules"] == "").all()
    assert sites["wake_loss"]["<b>A"] == 0 < sites["wake_loss"]["B"]
    # A rating this low is reached, and the flow holds all year.
    kept = 1 - plant["cable"]["loss"]
    assert sites["aep_kwh"]["<b>A"] == pytest.approx(0.4 * 8766 * 0.9 * kept, rel=0.06)
    cell = found.layers["lcoe"].iloc[found.layers["lcoe"].distance(sites.geometry["C"]).argmin()]
    assert sites.loc["C", "rated_kw"] == cell["rated_kw"]
    own, best = plant["own_layout"], plant["best_layout"]
    assert (plant["goal"], own["units"], best["units"]) == ("sites", 3, 3)
    assert own["lcoe_per_kwh"] == plant["lcoe_per_kwh"] > best["lcoe_per_kwh"]
    assert "better_sites" in codes(found) and "Other sites" in found.summary["verdict"]["reason"]
    assert plant["aep_p90_kwh"] < plant["aep_kwh"] and plant["freeboard_m"] and plant["cable_m"]
    report = (found.folder / "report.html").read_text("utf-8")
    assert "best of the same number" in report and "&lt;b&gt;A" in report and "<b>A" not in report


def test_a_unit_that_breaks_a_rule_stays(folder):
    zone = shapely.box(EAST + 125, NORTH - 9, EAST + 135, NORTH + 9)
    gpd.GeoSeries([zone], crs=32611).to_file(folder / "zone.gpkg")
    wanted = {
        ("fine", 40, 0, "", 0.75): "",
        ("inlet", 3, 0, "", 0.75): "near an open end",
        ("first", 70, 0, "", 0.75): "spacing",
        ("second", 73, 0, "", 0.75): "spacing",
        ("twin", 73, 0, "", 0.75): "spacing",
        ("large", 105, 0, "", 1.75): "too shallow, blockage, never runs",
        ("fenced", 130, 0, "", 0.75): "excluded",
        ("ashore", 150, 6.3): "dry ground",
        ("field", 150, 60): "dry ground",
    }
    found = run(with_sites(folder, wanted, CABLE + "exclude = 'zone.gpkg'"))
    sites = found.sites.set_index("name")
    assert sites["broken_rules"].to_dict() == {row[0]: rule for row, rule in wanted.items()}
    dry = sites.loc[["ashore", "field"]]
    assert (dry["aep_kwh"] == 0).all() and (dry["capex"] > 0).all() and dry["rank"].min() > 6
    assert sites["aep_kwh"]["fenced"] > 0
    notice = codes(found)["broken_rule_excluded"]
    assert notice.severity == "grave" and '"fenced"' in notice
    ranks = codes(found)["sites_overlap"].split(" overlap.")[0]
    assert '"second"' in ranks and '"twin"' in ranks and '"first"' not in ranks


def test_every_rule_has_its_notice():
    rules = ("dry ground", *LIMIT_WORDS[LIMIT_WORDS != "none"], "hub height", "spacing")
    told = rule_warnings([Unit(AXIAL.designs()[0], 0, 0)], [rules])
    assert sorted(notice.split('"')[1] for notice in told) == sorted(rules)


def test_a_broken_rule_bars_promising_until_the_rule_is_changed(folder):
    days = pd.date_range("2020-01-01", "2021-12-31").strftime("%Y-%m-%d,30")
    (folder / "record.csv").write_text("\n".join(["date,discharge_m3s", *days]))
    rows, rest = [("A", 70, 0, "", 1), ("B", 75, 0, "", 1)], PAYS + "[record]\npath = 'record.csv'"
    verdict = run(with_sites(folder, rows, CABLE + rest)).summary["verdict"]
    assert (verdict["decision"], verdict["missing"]) == ("measure_first", ["serious_notices"])
    eased = run(with_sites(folder, rows, f"{CABLE}spacing_along = 4\n{rest}"))
    assert eased.summary["verdict"]["decision"] == "promising"


@pytest.mark.parametrize("more", ["", CABLE + VILLAGE + "[dam]\ndistance = 5000"])
def test_a_plant_that_is_all_ashore_makes_nothing_and_does_not_condemn_the_reach(folder, more):
    found = run(with_sites(folder, [("A", 100, 20)], more))
    plant, verdict = found.summary["plant"], found.summary["verdict"]
    assert (plant["units"], plant["aep_kwh"], plant["lcoe_per_kwh"]) == (1, 0, None)
    assert verdict["decision"] == "not_viable" and "not for the whole reach" in verdict["reason"]
    assert plant["best_layout"]["aep_kwh"] > 0
    assert "Plant: 1 unit, with no net energy" in _stage_lines(found.summary)
    assert ", at –" not in (found.folder / "report.html").read_text("utf-8")


def test_the_report_gives_no_reason_for_the_users_choice_of_machine(folder):
    for across in (0, 20):  # Ashore, the plant has no LCOE to compare with.
        found = run(with_sites(folder, [("A", 70, across, "", 0.6), ("B", 140, across, "", 0.6)]))
        report = (found.folder / "report.html").read_text("utf-8")
        assert "On that count" not in report and "for the plant that is built" not in report


def test_a_rotor_too_large_for_one_flow_is_not_given_up_without_a_record(folder):
    found = run(with_sites(folder, [("A", 100, 0, "", 2)]))
    assert found.summary["plant"]["aep_kwh"] == 0
    assert found.summary["verdict"]["decision"] == "measure_first"


def test_a_hub_stands_at_its_height(folder):
    rows = [("low", 50, 0, "", "", "", 0.5), ("given", 90, 0, "", "", "", 1.0), ("free", 140, 0)]
    sites = run(with_sites(folder, rows, FRAME)).sites.set_index("name")
    assert sites["hub_height_m"][["low", "given"]].tolist() == [0.5, 1.0]
    assert sites["broken_rules"].to_dict() == {"low": "hub height", "given": "", "free": ""}
    gain = sites["rotor_speed_ms"] / sites["speed_ms"]
    assert gain["low"] < gain["given"] < gain["free"]


def test_a_village_below_a_dam_gets_all_the_units_and_pays_for_them(folder):
    closure = "[[closure]]\nstart = '01-01'\nend = '03-31'\n[dam]\ndistance = 0\n"
    rows = [("A", 70, 0), ("B", 140, 0), ("dry", 100, 20)]
    found = run(with_sites(folder, rows, VILLAGE + closure))
    plant, mix = found.summary["plant"], found.summary["supply"]["with_turbines"]
    assert mix["units"] == 3 and plant["own_layout"]["supply_per_kwh"] == mix["cost_per_kwh"]
    wet = found.sites[found.sites["name"] != "dry"]
    # At a dam's foot each newton costs about the speed times itself, which is over the power.
    assert (wet["dam_loss_kwh"] > wet["aep_kwh"]).all()
    assert set(wet["broken_rules"]) == {"dam loses more"} and plant["losses_kwh"]["closures"] > 0
    assert codes(found)["cheapest_without_turbines"].startswith("With your units")


@pytest.mark.slow
def test_the_sites_layer_is_edited_where_it_lies(folder):
    path = study(folder, canal(), more=f"{CANAL}[plant]\nmax_units = 2\n")
    first, file = run(path), folder / "out" / "results.gpkg"
    path.write_text(path.read_text() + "sites = 'out/results.gpkg|layername=sites'\n")
    plant = run(path).summary["plant"]
    assert plant["best_layout"] == pytest.approx(plant["own_layout"])
    assert plant["aep_p90_kwh"] == pytest.approx(first.summary["plant"]["aep_p90_kwh"])
    layer = gpd.read_file(file, layer="sites").iloc[[0, 0]]
    layer.geometry = shapely.points([EAST + 50, EAST + 90], NORTH)
    layer["diameter_m"] = [0.9, 0.75]  # The rating and all the other fields are stale.
    added = gpd.GeoDataFrame(geometry=[shapely.Point(EAST + 150, NORTH)], crs=layer.crs)
    pd.concat([layer, added], ignore_index=True).to_file(file, layer="sites")
    edited = run(path)
    sites = edited.sites.iloc[edited.sites.geometry.x.argsort()]
    assert (sites.geometry.x - EAST).tolist() == [50, 90, 150] and (sites["aep_kwh"] > 0).all()
    assert sites["diameter_m"].tolist()[:2] == [0.9, 0.75] and "site_hub_fixed" not in codes(edited)
    assert run(path).summary["plant"]["aep_kwh"] == pytest.approx(sites["aep_kwh"].sum())


@pytest.mark.slow
def test_a_run_that_stops_early_leaves_the_layer_that_the_study_reads(folder):
    first = run(with_sites(folder, [("A", 70, 0)]))
    path = study(
        folder, canal(), more=f"{CANAL}[plant]\nsites = 'out/results.gpkg|layername=sites'"
    )
    hkgis.run(path, first.folder, until="flow", jobs=1)
    again = run(path)
    assert again.sites["name"].tolist() == ["A"]
    assert again.sites["aep_kwh"][0] == pytest.approx(first.sites["aep_kwh"][0])


@pytest.mark.slow
@pytest.mark.parametrize(("diameter", "code"), [(0.9, "edited_layer_used"), (0.8, "sites_edited")])
def test_an_edited_layer_is_said_to_be_used_only_if_the_sites_are_its_copy(folder, diameter, code):
    file = run(with_sites(folder, [("A", 70, 0)])).folder / "results.gpkg"
    layer = gpd.read_file(file, layer="sites")
    layer = layer.set_geometry(layer.translate(5, 0))
    layer.assign(diameter_m=0.9).to_file(file, layer="sites")
    layer.assign(diameter_m=diameter).to_file(folder / "copy.gpkg")
    found = run(study(folder, canal(), more=f"{CANAL}[plant]\nsites = 'copy.gpkg'"))
    assert [notice.code for notice in found.notices if "edited" in notice.code] == [code]


def test_sites_in_another_models_flow(folder, tmp_path):
    rows = [("A", 70, 0, "", 1), ("B", 120, 0, "", 1), ("dry", 100, 40)]
    solved = run(with_sites(folder, rows))
    model, sites = solved.folder / "flow.nc", folder / "own.csv"
    (tmp_path / "m.toml").write_text(f"[[model]]\npath = '{model}'\n[plant]\nsites = '{sites}'")
    given = run(tmp_path / "m.toml").sites
    assert given["aep_kwh"].tolist() == pytest.approx(solved.sites["aep_kwh"].tolist(), rel=0.01)
    assert given["broken_rules"].tolist() == ["", "", "dry ground"]


def test_columns_are_converted_and_shown(tmp_path):
    header = "Nome,x,y,Rotor diameter (ft),Rated power (W),Hub height (cm)"
    checked = check_study(with_sites(tmp_path, [("A", 70, 0, 5, 2000, 120)], header=header))
    shown = {row["quantity"]: (row["unit"], row["mean"]) for row in checked.understood["read"]}
    assert shown["diameter"] == ("ft", pytest.approx(1.524))
    assert (shown["rating"], shown["hub_height"]) == (("W", 2000), ("cm", pytest.approx(1.2)))
    assert "site_hub_fixed" in {notice.code for notice in checked.warnings}


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "kml"])
def test_a_tagged_file_is_reprojected(tmp_path, suffix):
    fields = {"name": ["A", None], "diameter_m": [1.5, None], "hub_height": [None, 1.25]}
    points = shapely.points([EAST + 70, EAST + 90], NORTH)
    gpd.GeoDataFrame(fields, geometry=points, crs=32611).to_crs(4326).to_file(
        tmp_path / f"own.{suffix}"
    )
    path = study(tmp_path, canal(), more=f"{CANAL}[plant]\nsites = 'own.{suffix}'")
    first, second = read(path).sites
    assert (first.x, first.y) == pytest.approx((EAST + 70, NORTH), abs=0.02)
    assert {design.sweep.diameter for design in first.designs} == {1.5} and first.name == "A"
    assert (second.designs, second.hub, second.name) == (AXIAL.designs(), 1.25, "")


def test_the_boats_track_in_a_gpx_file_is_no_row_of_units(tmp_path):
    (place,) = gpd.GeoSeries([shapely.Point(EAST + 70, NORTH)], crs=32611).to_crs(4326)
    at = f'lon="{place.x}" lat="{place.y}"'
    track = f"<trk><trkseg><trkpt {at}/><trkpt {at}/></trkseg></trk>"
    (tmp_path / "own.gpx").write_text(f"<gpx><wpt {at}><name>A</name></wpt>{track}</gpx>")
    path = study(tmp_path, canal(), more=f"{CANAL}[plant]\nsites = 'own.gpx'")
    assert [site.name for site in read(path).sites] == ["A"]


def test_a_size_under_a_header_that_is_not_read_is_told_of(tmp_path):
    header = "name,x,y,Rotor diameter (m),capacity_kw,D (m),owner"
    inputs = read(with_sites(tmp_path, [("A", 70, 0, 1, 2, 1, "Ana")], header=header))
    (told,) = (one for one in inputs.warnings if one.code == "site_columns_unread")
    assert 'does not read "capacity_kw", "D (m)". ' in told


def test_a_machine_of_one_size_keeps_it_and_says_so(tmp_path):
    inputs = read(with_sites(tmp_path, [("A", 70, 0, "frame", 2.0, 9)], FRAME))
    assert [design.sweep.diameter for design in inputs.sites[0].designs] == [0.8]
    assert any(told.code == "site_size_fixed" and "line 2" in told for told in inputs.warnings)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("B", -117 - EAST, 36.1447 - NORTH), "line 3: .* They fit WGS 84"),
        (("B", NORTH - EAST, EAST - NORTH), "line 3: .* x and y are swapped"),
        (("B", np.nan, 0), "line 3: a site needs both x and y"),
        (("B", 90, 0, "axail"), 'line 3: there is no turbine "axail". The known ones are axial'),
        (("B", 90, 0, "", -1), 'line 3, column "diameter_m": "-1" is negative'),
        (("B", 90, 0, "", "big"), 'line 3, column "diameter_m"'),
        (("B", 90, 0, "", 1, 900), "line 3: axial cannot be made in that size"),
    ],
)
def test_a_bad_site_is_refused_with_its_place(tmp_path, row, words):
    with pytest.raises(InputError, match=f"own.csv, {words}"):
        run(with_sites(tmp_path, [("A", 70, 0, "", 1, 1), row]))


@given(st.floats(0.5, 6), st.floats(1.0, 3.0))
def test_a_family_is_made_in_the_size_that_is_asked(diameter, speed):
    kw = 0.5 * np.pi / 4 * diameter**2 * speed**3 * 0.33
    for wanted in ((diameter, None), (diameter, kw)):
        designs = designs_sized([AXIAL], *wanted)
        assert designs and all(abs(d.sweep.diameter / diameter - 1) < 0.006 for d in designs)
    assert all(abs(design.rated_kw / kw - 1) < 0.006 for design in designs)


@pytest.mark.slow
def test_on_a_guessed_bed_a_fixed_point_is_less_sure_than_a_site_to_be_surveyed(tmp_path):
    water = shapely.box(EAST - 20, NORTH - 30, EAST + 620, NORTH + 30)
    gpd.GeoSeries([water], crs=32611).to_file(tmp_path / "water.gpkg")
    inlet, outlet = (
        f"line = [[{x}, {NORTH - 40}], [{x}, {NORTH + 40}]]" for x in (EAST, EAST + 600)
    )
    path = tmp_path / "study.toml"
    path.write_text(
        "crs = 32611\n[reach]\noutline = 'water.gpkg'\n[mesh]\nsize = 8\n[flow]\ndischarge = 400\n"
        f"[[inlet]]\n{inlet}\n[[outlet]]\n{outlet}\nslope = 4e-4\n{FRAME}[plant]\nmax_units = 1\n"
    )
    (tmp_path / "frame.toml").write_text(ON_THE_BED)
    searched = run(path).summary["plant"]
    path.write_text(path.read_text() + "sites = 'out/results.gpkg|layername=sites'")
    fixed = run(path).summary["plant"]
    assert fixed["aep_kwh"] == pytest.approx(searched["aep_kwh"])
    assert fixed["aep_p90_kwh"] < searched["aep_p90_kwh"]


def on_the_samples_flow(sample_run, path, out):
    shutil.copytree(sample_run.folder / ".hkgis", out / ".hkgis")
    return hkgis.run(path, out, jobs=1)


@pytest.mark.slow
def test_the_samples_own_sites_return_its_figures(sample_run, tmp_path):
    sample, layer = ROOT / "pipelines" / "sample.toml", sample_run.folder / "results.gpkg"
    path = tmp_path / "again.toml"
    path.write_text(f"extends = '{sample}'\n[plant]\nsites = '{layer}|layername=sites'")
    found = on_the_samples_flow(sample_run, path, tmp_path / "out")
    for key in ("aep_kwh", "lcoe_per_kwh", "dam_loss_kwh", "aep_drag_kwh", "lcoe_p90_per_kwh"):
        assert found.summary["plant"][key] == pytest.approx(sample_run.summary["plant"][key], 1e-3)
    assert not any(found.sites["broken_rules"]) and "better_sites" not in codes(found)


@pytest.mark.slow
def test_the_example_of_a_layout(sample_run, tmp_path):
    found = on_the_samples_flow(sample_run, ROOT / "pipelines" / "own_layout.toml", tmp_path)
    broken = found.sites[found.sites["broken_rules"] != ""]
    assert broken["name"].tolist() == ["Old pier"] and len(found.sites) == 4


def test_a_chosen_berth_on_the_tanana(cases, tmp_path):
    found = hkgis.run(cases / "tanana" / "village.toml", tmp_path, jobs=1)
    (site,) = found.sites.itertuples()
    assert site.geometry.coords[0] == (400988, 7161143) and site.name == "Test berth"
    assert site.speed_ms == pytest.approx(1.9, abs=0.15)
    monthly = found.tables["monthly"].set_index("month")["energy_kwh"]
    assert (monthly[[11, 12, 1, 2, 3, 4]] == 0).all() and (monthly[[6, 7, 8, 9]] > 0).all()
    assert "today" in {option["name"] for option in found.summary["supply"]["options"]}
    assert any("13 years" in notice for notice in found.notices)
