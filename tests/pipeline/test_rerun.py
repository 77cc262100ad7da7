"""What a first run of the sample and a second with a new discount rate leave undone."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

import hkgis
from hkgis.crs import LOCAL
from hkgis.export.folder import write_data
from hkgis.pipeline.output import OutputFolder
from tests.export.builders import channel_results

ROOT = Path(__file__).parents[2]
LISTING = """
import sys
from hkgis.cli import main
try:
    main()
finally:
    print(*sys.modules, file=sys.stderr)
"""
NOT_FOR_A_PLAIN_REACH = {
    *("hkgis.adcp.files", "hkgis.adcp.transect", "hkgis.river.course", "hkgis.river.files"),
    *("hkgis.supply.sun", "hkgis.supply.files", "hkgis.imagery.scenes", "hkgis.sample"),
    *("scipy.signal", "scipy.stats", "scipy.interpolate", "scipy.integrate", "scipy.io"),
    *("pvlib", "pystac_client", "matplotlib", "openpyxl", "distributed"),
}
FOR_THE_FLOWS_FILES = {"meshio", "netCDF4"}


def imported_by(study, out):
    command = [sys.executable, "-c", LISTING, "run", study, "--out", out, "--jobs", "1"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


def files_in(out):
    files = {file.relative_to(out).as_posix(): file for file in out.rglob("*") if file.is_file()}
    return {name: file for name, file in files.items() if not name.startswith(".hkgis/")}


def stamps(out):
    return {name: (f.stat().st_ino, f.stat().st_mtime_ns) for name, f in files_in(out).items()}


def content(out):
    """Every file, without its times. The pages, which are dated, are only there."""
    found = {name: file.read_bytes() for name, file in files_in(out).items()}
    summary = found["summary.json"] = json.loads(found["summary.json"]) | {"seconds": None}
    summary["written"]["files"] |= {"results.gpkg": None, "report.html": None, "brief.html": None}
    with closing(sqlite3.connect(out / "results.gpkg")) as database:
        layers = summary["written"]["layers"]
        found["results.gpkg"] = [database.execute(f"SELECT * FROM {n}").fetchall() for n in layers]
    return found | {"report.html": None, "brief.html": None}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rerun")
    study, out = folder / "study.toml", folder / "out"
    coarse = f"extends = '{ROOT / 'pipelines/sample.toml'}'\n[mesh]\nsize = 14\n"
    study.write_text(coarse)
    first, before = imported_by(study, out), stamps(out)
    study.write_text(f"{coarse}[economics]\ndiscount_rate = 0.04\n")
    return SimpleNamespace(
        study=study, out=out, first=first, before=before, again=imported_by(study, out)
    )


@pytest.mark.slow
def test_a_reach_with_no_village_imports_only_what_it_uses(runs):
    assert runs.first & (NOT_FOR_A_PLAIN_REACH | FOR_THE_FLOWS_FILES) == FOR_THE_FLOWS_FILES
    assert not runs.again & (NOT_FOR_A_PLAIN_REACH | FOR_THE_FLOWS_FILES)


@pytest.mark.slow
def test_a_new_discount_rate_leaves_the_files_of_the_flow_untouched(runs):
    untouched = {name for name, _ in runs.before.items() & stamps(runs.out).items()}
    assert untouched >= {"flow.nc", "flow.vtu", "flow_3d.vtu", "contours/speed.fgb"}
    assert untouched >= {f"rasters/{name}.tif" for name in ("depth", "speed", "image")}
    assert any(name.startswith("sections/") for name in untouched)
    assert not untouched & {"rasters/lcoe.tif", "report.html", "summary.json"}


@pytest.mark.slow
def test_the_folder_of_a_rerun_equals_that_of_a_fresh_run(runs, tmp_path):
    hkgis.run(runs.study, tmp_path, jobs=1)
    again, fresh = content(runs.out), content(tmp_path)
    assert [name for name in {*again, *fresh} if again.get(name) != fresh.get(name)] == []


@pytest.mark.parametrize(
    "change", [{"name": "Other"}, {"screening": True}, {"crs": LOCAL}, {"stage": "mesh"}]
)
def test_no_file_stands_that_other_results_would_change(tmp_path, change):
    def publish(out, results):
        with OutputFolder(out) as folder:
            folder.publish(lambda *to: write_data(results, *to), {}, results.layers)
        return content(out)

    publish(tmp_path / "again", channel_results())
    changed = channel_results(**change)
    assert publish(tmp_path / "again", changed) == publish(tmp_path / "fresh", changed)
