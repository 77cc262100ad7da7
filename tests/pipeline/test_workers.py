import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import hkgis
from hkgis import HkgisError, InputError
from hkgis.pipeline.batch import folder_names, run_batch
from hkgis.pipeline.workers import Workers
from tests.pipeline.cluster import dask_cluster, figures_of
from tests.pipeline.studies import DEPTH, DISCHARGE, TWO_UNITS, flume, with_record
from tests.pipeline.tasks import dies_once


def test_a_local_worker_that_dies_costs_only_time(tmp_path):
    (tmp_path / "b").touch()
    with Workers(2) as workers:
        assert workers.map(dies_once, [tmp_path / "a", tmp_path / "b"]) == ["a", "b"]


def test_a_task_that_always_kills_its_worker_is_an_error_and_no_hang():
    with Workers(2) as workers, pytest.raises(HkgisError, match="died"):
        workers.map(os._exit, [1, 1])


@pytest.mark.slow
def test_two_cores_give_the_very_same_results_as_one(tmp_path, monkeypatch):
    monkeypatch.setattr("hkgis.pipeline.workers._NODE_SOLVES_WORTH_SHARING", 0)
    study = with_record(
        tmp_path, f"level = {DEPTH}\ncontrol = 'normal'", "[uncertainty]\nmembers = 10"
    )
    one, two = (hkgis.run(study, tmp_path / str(jobs), jobs=jobs) for jobs in (1, 2))
    assert np.array_equal(one.flows.velocity, two.flows.velocity)
    assert one.summary["plant"] == two.summary["plant"]


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_matches_a_serial_run(tmp_path):
    pytest.importorskip("distributed")
    studies = [
        flume(
            tmp_path / f"reach-{n}",
            flow=f"discharge = {DISCHARGE * (0.7 + n / 10)}",
            more=TWO_UNITS,
        )
        for n in range(4)
    ]
    serial = run_batch(studies, tmp_path / "serial", "plant", Workers(), lambda *_: None)

    def kill_when_both_work(victim):
        deadline = time.monotonic() + 120
        while len(list(tmp_path.glob("dask/reach-*"))) < 2 and time.monotonic() < deadline:
            time.sleep(0.02)
        victim.kill()

    with dask_cluster(tmp_path) as (address, processes), Workers(scheduler=address) as workers:
        killer = threading.Thread(target=kill_when_both_work, args=[processes[0]])
        killer.start()
        batch = run_batch(studies, tmp_path / "dask", "plant", workers, lambda *_: None)
        killer.join()
        assert processes[0].wait() == -signal.SIGKILL
    assert batch.status == 0
    assert figures_of(batch.folder) == figures_of(serial.folder)


def test_a_scheduler_address_that_makes_no_sense_is_bad_input():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="No Dask scheduler"):
        Workers(scheduler="nonsense://")


def test_no_folder_is_named_like_a_device_of_windows_or_a_file_of_the_batch():
    stems = ["CON", "com1", "nul.2020", "Report.html", "summary.json", "study-con", "conde", "x. "]
    names = folder_names([Path(f"/a/{stem}.toml") for stem in stems])
    assert names[:5] == [f"study-{stem}" for stem in stems[:5]]
    assert names[5:] == ["study-con-2", "conde", "x"]


def test_studies_of_one_name_get_folders_of_their_own():
    paths = ["/a/rio/study.toml", "/b/rio/study.toml", "/a/x.toml", "/b/X.toml", "/c/b/X.toml"]
    names = folder_names([*map(Path, paths), Path("/a/y.toml")])
    assert names == ["a-rio", "b-rio", "a-x", "b-X", "b-X-2", "y"]
