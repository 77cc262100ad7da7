import errno
import itertools
import json
import os
import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pyogrio
import pytest
import shapely

from hkgis import HkgisError, InputError
from hkgis.export.geopackage import write_layers
from hkgis.pipeline.output import OutputFolder, swap
from tests.export.test_folder import room_for

TEXTS = ("flow.nc", "map.qgz", "rasters/depth.tif")
BED = "bed/bed.txt"  # The same in every run, unless a test says otherwise.


def points(run):
    return gpd.GeoDataFrame({"run": [run]}, geometry=[shapely.Point(0, 0)], crs=32723)


def write_text(text, path):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)


def publish(folder, run, *, layers=("sites",), texts=TEXTS, failure=None, bed="sand"):
    def write(staged, call):
        call(write_text, bed, staged / BED)
        for name in texts:
            call(write_text, run, staged / name)
        if failure:
            raise failure
        write_layers(dict.fromkeys(layers, points(run)), staged / "results.gpkg", currency="USD")

    with OutputFolder(folder) as output:
        return output.publish(write, {"run": run}, layers)


def runs_in(folder):
    """The run that each file is from; None for one that is missing."""
    assert (folder / BED).read_text() == "sand"
    readers = dict.fromkeys(TEXTS, Path.read_text) | {
        "summary.json": lambda path: json.loads(path.read_text())["run"],
        "results.gpkg": lambda path: gpd.read_file(path, layer="sites")["run"][0],
    }
    return {
        read(folder / name) if (folder / name).exists() else None for name, read in readers.items()
    }


def test_a_new_run_replaces_the_old_and_leaves_other_files(tmp_path):
    out = tmp_path / "out"
    publish(out, "old", texts=(*TEXTS, "rasters/lcoe.tif"))
    (out / "rasters" / "notes.txt").write_text("mine")
    inode = out.stat().st_ino
    assert publish(out, "new") == (out, ())
    assert runs_in(out) == {"new"}
    assert sorted(path.name for path in (out / "rasters").iterdir()) == ["depth.tif", "notes.txt"]
    assert out.stat().st_ino == inode
    assert list(tmp_path.iterdir()) == [out]


def test_a_file_that_we_did_not_write_or_that_was_edited_is_kept(tmp_path):
    (tmp_path / "flow.nc").write_text("mine")
    publish(tmp_path, "old")
    (tmp_path / "map.qgz").write_text("edited")
    _, notes = publish(tmp_path, "new")
    assert runs_in(tmp_path) == {"new"}
    assert (tmp_path / "flow-kept-1.nc").read_text() == "mine"
    assert (tmp_path / "map-kept-1.qgz").read_text() == "edited"
    assert "map-kept-1.qgz" in notes[0]


def test_a_file_with_the_same_inputs_stands_and_is_still_ours(tmp_path):
    publish(tmp_path, "old")
    os.utime(tmp_path / BED, (1, 1))
    for run in ("new", "newer"):
        assert publish(tmp_path, run)[1] == ()
    assert (tmp_path / BED).stat().st_mtime == 1
    assert publish(tmp_path, "newer", bed="rock")[1] == ()
    assert [file.read_text() for file in (tmp_path / BED).parent.iterdir()] == ["rock"]


def test_a_file_with_the_same_inputs_is_written_anew_if_deleted_or_edited(tmp_path):
    publish(tmp_path, "old")
    (tmp_path / "flow.nc").unlink()
    (tmp_path / BED).write_text("silt")
    _, (note,) = publish(tmp_path, "old")
    assert runs_in(tmp_path) == {"old"}
    assert (tmp_path / "bed/bed-kept-1.txt").read_text() == "silt"
    assert "bed-kept-1.txt" in note


def test_a_run_whose_swap_failed_is_not_taken_for_the_one_in_the_folder(tmp_path, monkeypatch):
    publish(tmp_path, "old")
    with monkeypatch.context() as patch, pytest.raises(HkgisError):
        patch.setattr(swap, "install", no_exchange)
        publish(tmp_path, "new")
    publish(tmp_path, "new")
    assert runs_in(tmp_path) == {"new"}


def test_damaged_receipts_cost_only_a_write(tmp_path):
    publish(tmp_path, "old")
    (tmp_path / swap.PRIVATE / "receipts").write_bytes(bytes(range(256)))
    assert publish(tmp_path, "new")[1] == ()
    assert runs_in(tmp_path) == {"new"}


def test_layers_that_a_user_added_survive_every_run(tmp_path):
    publish(tmp_path, "old", layers=("sites", "lcoe"))
    points("mine").to_file(tmp_path / "results.gpkg", layer='my "piers"')
    for run in ("new", "newer"):
        assert publish(tmp_path, run)[1] == ()
    assert runs_in(tmp_path) == {"newer"}
    layers = {name for name, kind in pyogrio.list_layers(tmp_path / "results.gpkg") if kind}
    assert layers == {"sites", 'my "piers"'}
    assert list(gpd.read_file(tmp_path / "results.gpkg", layer='my "piers"')["run"]) == ["mine"]


def test_a_users_layer_under_a_name_that_we_now_need_is_kept(tmp_path):
    publish(tmp_path, "old", layers=("reach",))
    points("mine").to_file(tmp_path / "results.gpkg", layer="sites")
    publish(tmp_path, "new")
    assert list(gpd.read_file(tmp_path / "results-kept-1.gpkg", layer="sites")["run"]) == ["mine"]


@pytest.mark.parametrize("statement", ["BEGIN IMMEDIATE", "PRAGMA journal_mode = WAL"])
def test_a_locked_geopackage_keeps_both_runs_whole(tmp_path, statement):
    publish(tmp_path, "old")
    with closing(sqlite3.connect(tmp_path / "results.gpkg", isolation_level=None)) as qgis:
        qgis.execute(statement)
        qgis.execute("SELECT * FROM sites").fetchall()
        beside, (note,) = publish(tmp_path, "new")
    assert (runs_in(tmp_path), runs_in(beside)) == ({"old"}, {"new"})
    assert "open in another program" in note
    assert not list(tmp_path.rglob("*-wal"))


def test_a_full_disk_leaves_the_earlier_results(tmp_path):
    publish(tmp_path, "old")
    with pytest.raises(HkgisError, match="No space left"):
        publish(tmp_path, "new", failure=OSError(errno.ENOSPC, "No space left on device"))
    assert runs_in(tmp_path) == {"old"}
    assert not (tmp_path / swap.STAGED).exists()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("size", [1000, 20_000, 60_000, 90_000])
def test_a_quota_that_stops_the_geopackage_is_told_plainly_and_loses_nothing(tmp_path, size):
    publish(tmp_path, "old")
    pyogrio.write_dataframe(points("mine"), tmp_path / "results.gpkg", layer="my boat")
    with pytest.raises(HkgisError, match="disk is full") as caught, room_for(size):
        publish(tmp_path, "new")
    assert len(str(caught.value)) < 300 + len(str(tmp_path))
    assert runs_in(tmp_path) == {"old"}
    assert gpd.read_file(tmp_path / "results.gpkg", layer="my boat")["run"][0] == "mine"


def test_a_file_that_will_not_move_undoes_the_swap(tmp_path, monkeypatch):
    publish(tmp_path, "old")
    rename = Path.rename

    def as_on_windows(source, target):
        if source.name == "map.qgz" and "staged" not in source.parts:
            raise PermissionError(errno.EACCES, "in use")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    beside, _ = publish(tmp_path, "new")
    assert (runs_in(tmp_path), runs_in(beside)) == ({"old"}, {"new"})


def no_exchange(*_):
    raise OSError(errno.EINVAL, "cannot exchange folders")


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and renameat2")
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize("can_exchange", [True, False])
@pytest.mark.slow
def test_death_at_every_step_of_the_swap_never_mixes_two_runs(tmp_path, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(swap, "_exchange", no_exchange)
    for step in itertools.count():
        out = tmp_path / str(step)
        publish(out, "old")
        (out / "notes.txt").write_text("mine")
        if (child := os.fork()) == 0:
            die_at(step, lambda out=out: publish(out, "new"))
        if os.waitpid(child, 0)[1] == 0:
            break
        found = runs_in(out)
        assert (found if can_exchange else found - {None}) in ({"old"}, {"new"}, set())
        assert publish(out, "next")[1] == ()
        assert runs_in(out) == {"next"}
        assert (out / "notes.txt").read_text() == "mine"
    assert step > 10


def die_at(step, work):
    steps = itertools.count()

    def hook(event, _):
        if event == "os.rename" and next(steps) == step:
            os._exit(9)

    sys.addaudithook(hook)
    try:
        work()
    finally:
        os._exit(0)


def test_a_second_run_waits_for_the_first(tmp_path):
    waiting, events = threading.Event(), []

    def second():
        with OutputFolder(tmp_path, waiting.set):
            events.append("second")

    with OutputFolder(tmp_path):
        thread = threading.Thread(target=second)
        thread.start()
        assert waiting.wait(30)
        events.append("first")
    thread.join()
    assert events == ["first", "second"]


def test_a_file_in_the_place_of_the_folder_is_bad_input(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="--out"):
        publish(tmp_path / "out", "new")
