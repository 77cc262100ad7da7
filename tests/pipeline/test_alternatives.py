import json
import os
import time
from collections import Counter
from pathlib import Path

import pytest

import hkgis
from hkgis.pipeline.batch import run_batch
from hkgis.pipeline.cache import Cache, SharedCaches
from hkgis.pipeline.workers import Workers
from hkgis.study import Study, load_study
from tests.pipeline.studies import DISCHARGE, flume, valley


def test_a_copied_study_runs_with_its_changes_under_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = load_study(flume(tmp_path / "reach"))
    flow = study.flow.model_copy(update={"discharge": DISCHARGE / 2})
    half = study.model_copy(update={"name": "../Half flow", "flow": flow})
    found = hkgis.run(half, until="flow", jobs=1)
    assert found.folder == tmp_path / "output" / "Half-flow"
    assert found.summary["design_discharge_m3s"] == pytest.approx(DISCHARGE / 2)
    assert list(found.summary["inputs"]) == ["study.toml", "flume.2dm"]
    assert hkgis.run(study, until="mesh", jobs=1).folder == tmp_path / "output" / "reach"


def test_a_study_built_in_python_runs_and_hears_of_a_kept_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    loaded = load_study(flume(tmp_path))
    study = Study(
        crs=32723, mesh={"path": "flume.2dm"}, inlet=loaded.inlet, outlet=loaded.outlet[0:1]
    )
    Path("output/study").mkdir(parents=True)
    Path("output/study/report.html").write_text("mine")
    summary = hkgis.run(study, until="mesh", jobs=1).summary
    assert list(summary["inputs"]) == ["flume.2dm"]
    assert "file_kept" in [notice["code"] for notice in summary["notices"]]
    assert summary["warnings"] == [notice["message"] for notice in summary["notices"]]


@pytest.mark.parametrize(
    ("change", "message"),
    [({"discharge": -1}, "discharge = -1"), ({"maning": 0.02}, "Did you mean manning")],
)
def test_a_mistake_in_a_copy_is_refused(tmp_path, change, message):
    study = load_study(flume(tmp_path))
    wrong = study.model_copy(update={"flow": study.flow.model_copy(update=change)})
    with pytest.raises(hkgis.InputError, match=f"The study Flume.*{message}"):
        hkgis.run(wrong, tmp_path / "out")


def test_alternatives_compute_what_they_have_in_common_once(tmp_path, monkeypatch):
    base = valley(tmp_path / "base")
    same, spaced = tmp_path / "loan.toml", tmp_path / "spaced.toml"
    same.write_text("extends = 'base/study.toml'\neconomics.discount_rate = 0.05")
    spaced.write_text("extends = 'loan.toml'\nsections.spacing = 37")
    computed, store = Counter(), Cache._store

    def counted(cache, entry, result):
        computed[cache.folder.parents[1].name] += 1
        store(cache, entry, result)

    monkeypatch.setattr(Cache, "_store", counted)
    out = tmp_path / "out"
    assert run_batch([base, same, spaced], out, "flow", Workers(), lambda *_: None).status == 0
    assert computed["base"] >= 4  # Depth, mesh, flow and sections.
    assert (computed["loan"], computed["spaced"]) == (0, 1)
    inputs = json.loads((out / "spaced/summary.json").read_bytes())["inputs"]
    assert list(inputs) == ["spaced.toml", "loan.toml", "base/study.toml", "base/bed.tif"]


def logged_square(task):
    log, number = Path(task[0]), task[1]
    with log.open("a") as file:
        file.write(f"{number}\n")
    time.sleep(0.2)  # Long enough for the other process to want the same.
    if number < 0 and len(log.read_text().split()) == 1:
        os._exit(1)
    return number**2


def squares(job):
    folder, shared, tasks = job
    return Cache(folder, shared).map(logged_square, tasks, Workers())


@pytest.mark.slow
def test_processes_compute_each_entry_once_and_outlive_a_kill(tmp_path):
    shared = SharedCaches((tmp_path / "a", tmp_path / "b"), tmp_path / "locks")
    with Workers(2) as workers:
        for log, numbers in (("calm", [1, 2, 3]), ("killed", [-2])):
            tasks = [(str(tmp_path / log), number) for number in numbers]
            found = workers.map(squares, [(folder, shared, tasks) for folder in shared.folders])
            assert found == [[number**2 for number in numbers]] * 2
    assert (tmp_path / "calm").read_text().split() == ["1", "2", "3"]


def test_pruning_by_one_study_leaves_the_entries_of_another(tmp_path):
    shared = SharedCaches((tmp_path / "a", tmp_path / "b"), tmp_path / "locks")
    for folder in shared.folders:
        Cache(folder, shared).map(abs, range(20), Workers())
    first, second = Cache(tmp_path / "a", shared), Cache(tmp_path / "b")
    first.call(abs, 99)
    first.prune()
    second.map(abs, range(20), Workers())
    assert (second.hits, second.misses) == (20, 0)
