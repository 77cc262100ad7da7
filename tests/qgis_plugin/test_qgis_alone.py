"""From the zip to the sample's plant, in a QGIS that has no hkgis."""

import os
import shutil
from pathlib import Path

import pytest

from hkgis.cli.qgis_plugin import qgis_plugin
from tests.export.real_qgis import run_in_qgis

pytestmark = pytest.mark.slow


@pytest.mark.skipif(
    not os.environ.get("HKGIS_TEST_INSTALL"),
    reason="downloads and compiles for some minutes: set HKGIS_TEST_INSTALL=1",
)
def test_the_zip_installs_hkgis_and_assesses_the_sample(tmp_path):
    qgis_plugin(tmp_path)
    study = {"STUDY": tmp_path / "example" / "study.toml", "OUTPUT": tmp_path / "results"}
    runs = {
        "too soon": ["hkgis:writeexample", {"OUTPUT": tmp_path / "example"}],
        "cancelled": ["hkgis:install", {}, True],
        "installed": ["hkgis:install", {}],
        "again": ["hkgis:install", {}],
        "written": ["hkgis:writeexample", {"OUTPUT": tmp_path / "example"}],
        "assessed": ["hkgis:runstudy", study],
    }
    path = [folder for folder in os.get_exec_path() if not shutil.which("hkgis", path=folder)]
    request = {"zip": tmp_path / "hkgis-qgis.zip", "runs": runs}
    request["variables"] = {"PATH": os.pathsep.join(path)}
    used = run_in_qgis("use_plugin.py", request, tmp_path)

    assert used["on_path"] is None and "Install hkgis" in used["too soon"]["outputs"]["error"]
    assert "ENVIRONMENT" not in used["cancelled"]["outputs"]
    for name in ("installed", "again", "written", "assessed"):
        assert "error" not in used[name]["outputs"], used[name]["outputs"]
    environment = Path(used["installed"]["outputs"]["ENVIRONMENT"])
    assert list((tmp_path / "profile").glob("**/hkgis/env-*")) == [environment]
    assert len(set(used["installed"]["percents"])) > 10 and not used["again"]["percents"]
    run = used["assessed"]
    assert run["summary"]["plant"]["units"] > 0 and run["outputs"]["VERDICT"]
    assert "Sites" in run["valid"] and all(run["valid"].values())
