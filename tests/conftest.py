import functools
import gc
import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import hkgis

ROOT = Path(__file__).parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
# By default, a tenth of the time goes on looking for garbage among the imported modules.
gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests of real rivers are slow, and so are those of the sample's variants."""
    for item in items:
        if {"cases", "on_the_sample"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def cases():
    """The folder of other people's measurements, which is not part of the project."""
    folder = ROOT.parent / "shared" / "cases"
    if not folder.is_dir():
        pytest.skip("the real cases (../shared/cases) are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def run_once(tmp_path_factory):
    """Runs a study into a folder of its own, solving it only once for all test processes."""
    base = tmp_path_factory.getbasetemp()
    common = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    @functools.cache
    def run(study):
        first = common / f"first-{study.parent.name}-{study.stem}"
        with FileLock(first.with_suffix(".lock")):
            if not (first / "summary.json").exists():
                return hkgis.run(study, out=first, jobs=1)
        out = shutil.copytree(first / ".hkgis", base / f"again-{first.name}" / ".hkgis").parent
        return hkgis.run(study, out=out, jobs=1)

    return run


@pytest.fixture(scope="session")
def sample_run(run_once):
    """The results of the synthetic sample. Tests must not change its folder."""
    return run_once(ROOT / "pipelines" / "sample.toml")
