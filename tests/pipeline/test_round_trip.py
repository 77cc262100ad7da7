"""What a user does to results.gpkg between two runs."""

import json
import os
import shutil
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import hkgis
from hkgis.export.geopackage import write_layers
from hkgis.pipeline.checking import check_study
from hkgis.pipeline.output import OutputFolder
from tests.pipeline.studies import TWO_UNITS, flume
from tests.pipeline.test_output import points, publish

FORMAT_1 = Path(__file__).parents[1] / "formats" / "format-1.zip"
EDITS = {
    "moved": lambda sites: sites.set_geometry(sites.translate(0.5, 0)),
    "added": lambda sites: sites.iloc[[*range(len(sites)), 0]],
    "deleted": lambda sites: sites.iloc[1:],
    "a number": lambda sites: sites.assign(diameter_m=1.23),
    "a text": lambda sites: sites.assign(turbine="gorlov"),
    "a new field": lambda sites: sites.assign(name="Ferry"),
}


@pytest.fixture(params=["today's", "an early release's", "an early release's, without sites.csv"])
def out(request, tmp_path):
    """An output folder."""
    shutil.unpack_archive(FORMAT_1, tmp_path)
    out = tmp_path / "out"
    if request.param == "today's":
        layers = {"sites": sites_in(out / "results.gpkg")}
        with OutputFolder(out) as folder:
            folder.publish(
                lambda to, _: write_layers(layers, to / "results.gpkg", currency="USD"), {}, layers
            )
    elif "without" in request.param:
        (out / "sites.csv").unlink()
    return out


def sites_in(file):
    return gpd.read_file(file, layer="sites")


def editor(file):
    """A connection as QGIS holds it."""
    database = sqlite3.connect(file, isolation_level=None)
    database.execute("PRAGMA journal_mode = WAL")
    return database


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_sites_layer_is_kept_and_told(out, edit):
    mine = EDITS[edit](sites_in(out / "results.gpkg")).reset_index(drop=True)
    mine.to_file(out / "results.gpkg", layer="sites")
    points("mine").to_file(out / "results.gpkg", layer="ferry")
    _, (note,) = publish(out, "new")
    assert note.code == "sites_edited"
    file, layer = json.loads(note.values["source"]).split("|layername=")
    assert gpd.read_file(file, layer=layer).to_json() == mine.to_json()
    assert list(gpd.read_file(out / "results.gpkg", layer="ferry")["run"]) == ["mine"]
    (written,) = json.loads((out / "summary.json").read_bytes())["notices"]
    assert written["code"] == "sites_edited" and note.values["source"] in written["message"]
    assert publish(out, "newer")[1] == ()


def test_a_file_that_was_only_opened_or_added_to_raises_no_notice(out):
    with closing(editor(out / "results.gpkg")) as qgis:
        qgis.execute("SELECT * FROM sites").fetchall()
    points("mine").to_file(out / "results.gpkg", layer="ferry")
    assert publish(out, "new")[1] == ()


@pytest.mark.parametrize("out", ["today's", "an early release's"], indirect=True)
def test_edits_that_are_still_in_the_log_are_kept(out, tmp_path):
    count = len(sites_in(out / "results.gpkg"))
    with closing(editor(out / "results.gpkg")) as qgis:
        qgis.execute("DELETE FROM sites WHERE fid = 1")
        crashed = shutil.copytree(out, tmp_path / "crashed")
        _, notes = publish(out, "new")
    assert [note.code for note in notes] == ["results_in_use", "sites_edited"]
    assert len(sites_in(out / "results.gpkg")) == count - 1
    assert (crashed / "results.gpkg-wal").stat().st_size
    assert [note.code for note in publish(crashed, "new")[1]] == ["sites_edited"]
    assert len(sites_in(crashed / "results-kept-1.gpkg")) == count - 1


def test_an_edit_in_the_results_that_were_put_beside_is_told_once(tmp_path):
    publish(tmp_path, "old")
    os.utime(tmp_path / "summary.json", (0, 0))  # Some disks count time in whole seconds.
    with closing(editor(tmp_path / "results.gpkg")) as qgis:
        qgis.execute("SELECT * FROM sites").fetchall()
        beside, _ = publish(tmp_path, "new")
    os.utime(beside / "summary.json", (10, 10))
    points("mine").to_file(beside / "results.gpkg", layer="sites")
    _, (note,) = publish(tmp_path, "newer")
    assert note.code == "sites_edited" and "results-new-1/results.gpkg|" in note.values["source"]
    assert publish(tmp_path, "newest")[1] == ()


def test_a_layer_drawn_while_the_results_are_written_is_kept(tmp_path):
    def write(staged, _):
        points("mine").to_file(tmp_path / "results.gpkg", layer="ferry")
        write_layers({"sites": points("new")}, staged / "results.gpkg", currency="USD")

    publish(tmp_path, "old")
    with OutputFolder(tmp_path) as folder:
        folder.publish(write, {}, ["sites"])
    assert len(gpd.read_file(tmp_path / "results-kept-1.gpkg", layer="ferry")) == 1


def test_a_drawn_layer_under_one_of_our_names_does_not_cost_the_others(tmp_path):
    publish(tmp_path, "old")
    for name in ("Excluded", "ferry"):
        points("mine").to_file(tmp_path / "results.gpkg", layer=name)
    _, (note,) = publish(tmp_path, "new", layers=("sites", "excluded"))
    assert note.code == "exclusion_edited"
    for file, layer in (("results-kept-1", "Excluded"), ("results", "ferry")):
        assert gpd.read_file(tmp_path / f"{file}.gpkg", layer=layer)["run"][0] == "mine"


@pytest.mark.slow
def test_an_exclusion_drawn_into_the_results_moves_the_units_and_solves_only_their_drag(tmp_path):
    out = tmp_path / "out"
    first = hkgis.run(flume(tmp_path, more=TWO_UNITS), out, jobs=1)
    area = first.sites.buffer(15).union_all()
    drawn = gpd.GeoDataFrame(geometry=[area], crs=first.crs)
    drawn.to_file(out / "results.gpkg", layer="nets")
    first.sites.iloc[:1].to_file(out / "results.gpkg", layer="sites")
    study = flume(tmp_path, more=f"{TWO_UNITS}exclude = 'out/results.gpkg|layername=nets'")
    assert not check_study(study).problems

    def entries():
        return set((out / ".hkgis" / "cache").glob("*/*.npz"))

    before = entries()
    again = hkgis.run(study, out, jobs=1)
    assert len(again.sites) == 2 and not shapely.intersects(again.sites.geometry, area).any()
    solves = {e.parent.name for e in entries() - before if "solve" in e.parent.name}
    assert solves == {"drag_solve"}
    (notice,) = (one for one in again.notices if one.code == "sites_edited")
    named = tomllib.loads(notice[notice.index("sites = ") : notice.index(". In QGIS")])["sites"]
    assert named == f"{out}/results-kept-1.gpkg|layername=sites"

    moved = again.sites.set_geometry(again.sites.translate(-10, 0))
    moved.to_file(out / "results.gpkg", layer="sites")
    study = flume(tmp_path, more="[plant]\nsites = 'out/results.gpkg|layername=sites'")
    own = hkgis.run(study, out, jobs=1)
    assert own.sites.union_all().equals(moved.union_all())
    (notice,) = (one for one in own.notices if "edited" in one.code)
    assert notice.code == "edited_layer_used" and "results-kept-2.gpkg" in notice
