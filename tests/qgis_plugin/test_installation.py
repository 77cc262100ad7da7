"""Real Python, venv and pip, with a tiny stand-in for hkgis and no package index."""

import os
import shutil
import site
import socket
import sys
import zipfile
from pathlib import Path

import pytest

from hkgis.qgis_plugin import installation, program, pythons
from hkgis.qgis_plugin.program import Cancelled, Failure
from tests.conftest import ROOT
from tests.qgis_plugin.builders import Feedback

pytestmark = pytest.mark.slow

PYTHON = Path(sys.executable)
posix = pytest.mark.skipif(os.name != "posix", reason="the stub Pythons are shell scripts")


def stand_in(folder, version, needs=None, code=""):
    about = f"hkgis-{version}.dist-info"
    metadata = f"Metadata-Version: 2.1\nName: hkgis\nVersion: {version}\n"
    files = {
        "hkgis/__init__.py": code,
        "hkgis/__main__.py": f"print('{version}')",
        f"{about}/METADATA": metadata + (f"Requires-Dist: {needs}\n" if needs else ""),
        f"{about}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{about}/RECORD": "",
    }
    path = folder / f"hkgis-{version}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for name, text in files.items():
            wheel.writestr(name, text)
    return path


def stub(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


def without_ensurepip(folder, has_pip=True):
    """A Python as Debian's is without python3-venv. It is also quick, as it installs no pip."""
    inner = stub(folder / "inner", '[ "$2" = ensurepip ] && exit 1\nexec "$0.real" "$@"')
    return stub(
        folder / "python3",
        f'[ "$2" = {"nothing" if has_pip else "pip"} ] && exit 1\n'
        f'[ "$2" = venv ] || exec "{PYTHON}" "$@"\n'
        f'"{PYTHON}" "$@" && cd "$5/bin" && mv python python.real && cp "{inner}" python',
    )


def cut_off(patch):
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        patch.delenv(name)
    patch.setenv("PIP_CONFIG_FILE", os.devnull)
    patch.setenv("PIP_NO_INDEX", "1")


@pytest.fixture(autouse=True)
def no_index(monkeypatch):
    cut_off(monkeypatch)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """Version 1, installed from a QGIS whose variables point elsewhere."""
    folder = tmp_path_factory.mktemp("first")
    wheel, feedback = stand_in(folder, "1"), Feedback()
    with pytest.MonkeyPatch.context() as patch:
        cut_off(patch)
        for name in ("PYTHONHOME", "PYTHONPATH", "PIP_TARGET", "PIP_PREFIX"):
            patch.setenv(name, str(folder / "qgis"))
        patch.setenv("PIP_USER", "1")
        installation.install(wheel, folder / "Açu & co", [folder / "none", PYTHON], feedback)
    return wheel, folder / "Açu & co", feedback


@pytest.fixture
def home(first, tmp_path):
    ignored = shutil.ignore_patterns("pip", "setuptools")
    return Path(shutil.copytree(first[1], tmp_path / "home", symlinks=True, ignore=ignored))


def version_in_use(home, wheel, tried=()):
    feedback, lines = Feedback(), []
    command = installation.find_hkgis("", home, feedback, lambda: wheel, lambda: tried)
    program.run(command, feedback, lines.append)
    return lines, feedback.log


def test_an_install_goes_only_into_its_own_folder_and_is_found(first, monkeypatch):
    wheel, home, feedback = first
    monkeypatch.chdir(ROOT)  # Where a folder named hkgis must not be imported in its place.
    assert version_in_use(home, wheel) == (["1"], [])
    assert not wheel.with_name("qgis").exists()
    assert feedback.percents == sorted(feedback.percents) and feedback.percents[-1] == 100


@posix
def test_a_newer_plugin_notices_the_older_install_and_replaces_it(home, tmp_path):
    newer, earlier = stand_in(tmp_path, "2"), installation.installed(home)
    lines, log = version_in_use(home, newer)  # With no Python to install it.
    assert lines == ["1"] and "could not be replaced" in log[1] and "Install hkgis" in log[2]
    for name in ("env-abandoned", "env-under-way"):
        (home / name).mkdir()
    os.utime(home / "env-abandoned", (0, 0))
    assert version_in_use(home, newer, [without_ensurepip(tmp_path)])[0] == ["2"]
    new = installation.installed(home)
    assert version_in_use(home, newer) == (["2"], [])
    assert set(home.glob("env-*")) == {new.folder, home / "env-under-way"}
    assert new.folder != earlier.folder


def test_an_older_plugin_does_not_replace_a_newer_install(home, tmp_path):
    lines, (warning,) = version_in_use(home, stand_in(tmp_path, "0.10"), [PYTHON])
    assert lines == ["1"] and "another plugin" in warning


def test_an_environment_is_lent_the_libraries_of_osgeo4w_alone(tmp_path, monkeypatch):
    root, added = tmp_path / "Açu's QGIS", []
    (root / "bin").mkdir(parents=True)
    monkeypatch.setattr(os, "add_dll_directory", added.append, raising=False)
    monkeypatch.setattr(sys, "path", list(sys.path))
    for base in (root / "Programs" / "Python312", root / "apps" / "Python312"):
        pythons.lend_libraries(base, tmp_path)
        site.addsitedir(tmp_path)
    assert added == [str(root / "bin")]


def test_other_code_of_the_same_version_is_noticed(home, tmp_path):
    assert version_in_use(home, stand_in(tmp_path, "1", code="corrected = True"))[1]


@posix
@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ("no network", "Connect to the internet"),
        ("no index", "no package index"),
        ("does not start", "no such library"),
        ("cancelled", None),
    ],
)
def test_a_failed_install_leaves_the_earlier_one(
    first, home, tmp_path, monkeypatch, trouble, message
):
    before = set(home.iterdir())
    needs = "numpy" if trouble.startswith("no ") else None
    wheel = stand_in(tmp_path, "2", needs, code="raise ImportError('no such library')")
    feedback = Feedback(cancel_at="Unpacking" if trouble == "cancelled" else ())
    with socket.socket() as closed:
        if trouble == "no network":
            closed.bind(("127.0.0.1", 0))  # Never listening, so connections are refused.
            monkeypatch.delenv("PIP_NO_INDEX")
            monkeypatch.setenv(
                "PIP_INDEX_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/simple"
            )
            monkeypatch.setenv("no_proxy", "127.0.0.1")
        with pytest.raises(Failure if message else Cancelled, match=message):
            installation.install(wheel, home, [without_ensurepip(tmp_path)], feedback)
    assert set(home.iterdir()) == before
    assert version_in_use(home, first[0]) == (["1"], [])


@posix
def test_with_no_fit_python_each_one_tried_has_its_reason(tmp_path):
    tried = {
        stub(tmp_path / "old", "echo python 3 9 1"): "3.9, which is too old",
        stub(tmp_path / "narrow", "echo python 3 12 0"): "32-bit",
        stub(tmp_path / "other", "echo hello"): "not a Python",
        stub(tmp_path / "bundled", "echo No module named encodings >&2; exit 1"): "encodings",
        without_ensurepip(tmp_path, has_pip=False): "neither ensurepip nor pip",
    }
    with pytest.raises(Failure, match="No suitable Python was found") as raised:
        installation.install(stand_in(tmp_path, "1"), tmp_path / "home", list(tried), Feedback())
    lines = str(raised.value).splitlines()[1:]
    for line, (python, reason) in zip(lines, tried.items(), strict=True):
        assert line.startswith(str(python)) and reason in line
    assert not list((tmp_path / "home").iterdir())


def test_an_install_whose_python_is_gone_says_what_to_run(first, home):
    Path(installation.installed(home).python).unlink()
    with pytest.raises(Failure, match=r"does not start.*Install hkgis"):
        version_in_use(home, first[0])


def test_the_setting_beats_the_plugins_own_hkgis(home):
    assert installation.find_hkgis(f' "{PYTHON}" ', home, Feedback()) == [str(PYTHON)]
    with pytest.raises(Failure, match="Processing > Providers > hkgis"):
        installation.find_hkgis(str(home / "hkgis"), home, Feedback())


@posix
@pytest.mark.parametrize("record", ["", "{", "[]", '{"folder": 3}'])
def test_with_no_install_the_path_serves_and_a_miss_says_what_to_run(monkeypatch, tmp_path, record):
    (tmp_path / "installed.json").write_text(record)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(Failure, match=r"not installed.*Install hkgis"):
        installation.find_hkgis("", tmp_path, Feedback())
    on_path = stub(tmp_path / "hkgis", "")
    assert installation.find_hkgis("", tmp_path, Feedback()) == [str(on_path)]


def test_on_windows_qgis_own_python_comes_first_and_qgis_itself_never(tmp_path):
    names = "QGIS/apps/Python312/python.exe", "QGIS/bin/python3.exe"
    names += "Local/Programs/Python/Python313/python.exe", "Windows/py.exe"
    expected = [stub(tmp_path / name, "") for name in names]
    stub(tmp_path / "QGIS/apps/Python312/pythonw.exe", "")
    qgis = stub(tmp_path / "QGIS/bin/qgis-bin.exe", "")
    variables = {"PATH": str(qgis.parent), "WINDIR": str(tmp_path / "Windows")}
    variables["LOCALAPPDATA"] = str(tmp_path / "Local")
    assert pythons.candidates("win32", str(expected[0].parent), str(qgis), variables) == expected


def test_on_macos_the_bundles_python_comes_last(tmp_path):
    names = "brew/python3.12", "QGIS.app/MacOS/python", "QGIS.app/MacOS/QGIS"
    brew, bundled, qgis = (stub(tmp_path / name, "") for name in names)
    path = {"PATH": os.pathsep.join(["/usr/bin", "", str(brew.parent)])}
    found = pythons.candidates("darwin", str(tmp_path / "QGIS.app"), str(qgis), path)
    assert (found[0], found[-1]) == (brew, bundled) and Path("/usr/bin/python3") not in found
