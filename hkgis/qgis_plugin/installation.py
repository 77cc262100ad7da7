"""The plugin's own hkgis: installing it, and finding it again. Nothing here needs QGIS.

A virtual environment cannot be moved. So each install makes a new one in the `home` folder. Once
it works, a small file in that folder names it as the one to use.
"""

import contextlib
import hashlib
import json
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import program, pythons
from .program import Failure, Feedback

_RECORD = "installed.json"
_PREFIX = "env-"  # Short, since Windows limits the length of a path.
_RUN_INSTALL = 'Run "Install hkgis", under hkgis in the Processing Toolbox.'
_ABANDONED_SECONDS = 24 * 3600
_USUAL_PACKAGES = 50  # Only for the progress bar.
_NO_NETWORK = re.compile(
    r"ConnectionError|ProxyError|SSLError|TimeoutError|ProtocolError|NameResolutionError"
    r"|Connection broken|Could not fetch URL|incomplete-download"
)
_NO_SPACE = re.compile(r"Errno 28|WinError 112|Disk quota exceeded")


@dataclass(frozen=True)
class Installation:
    folder: Path
    version: str
    wheel_sha256: str

    @property
    def python(self) -> str:
        return str(pythons.python_in(self.folder))

    def is_from(self, wheel: Path) -> bool:
        return self.wheel_sha256 == _sha256(wheel)

    def is_older_than(self, wheel: Path) -> bool:
        return _numbers(self.version) < _release_of(wheel)

    def starts(self, feedback: Feedback) -> bool:
        """False once the Python that it was made with is gone, as after an update of QGIS."""
        try:
            program.run([self.python, "-c", "import hkgis"], feedback)
        except Failure:
            return False
        return True


def carried_wheel() -> Path:
    wheel = max(Path(__file__).parent.glob("hkgis-*.whl"), key=_release_of, default=None)
    if wheel is None:
        raise Failure("The plugin's copy of hkgis is missing. Install the plugin's zip again.")
    return wheel


def installed(home: Path) -> "Installation | None":
    try:
        record = json.loads((home / _RECORD).read_bytes())
        return Installation(home / record["folder"], record["version"], record["wheel_sha256"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def find_hkgis(
    setting: str,
    home: Path,
    feedback: Feedback,
    wheel: Callable[[], Path] = carried_wheel,
    tried: Callable[[], Sequence[Path]] = pythons.candidates,
) -> list[str]:
    """The command for hkgis: what the `setting` names, or the plugin's own, or that on PATH.

    The plugin's own is first replaced, if it is older than the `wheel`.
    """
    name = setting.strip().strip('"')
    if not name and (own := installed(home)):
        if own.is_older_than(wheel()):
            feedback.pushInfo(f"Replacing hkgis {own.version} with the one of this plugin.")
            try:
                own = install(wheel(), home, tried(), feedback)
            except Failure as failure:
                feedback.pushWarning(f"hkgis {own.version} could not be replaced. {failure}")
        if not own.starts(feedback):
            raise Failure(
                f"The hkgis in {own.folder} does not start, as happens when QGIS or Python is "
                f"updated. {_RUN_INSTALL}"
            )
        if not own.is_from(wheel()):
            feedback.pushWarning(
                f"The installed hkgis ({own.version}) came with another plugin than this one, so "
                f"it may lack corrections, or refuse what this dialog writes. {_RUN_INSTALL}"
            )
        return [own.python, "-m", "hkgis"]
    found = shutil.which(str(Path(name).expanduser()) if name else "hkgis")
    if found is None:
        raise Failure(
            f"{name} is not a program. Correct or empty it"
            " in Settings > Options > Processing > Providers > hkgis."
            if name
            else f"hkgis is not installed. {_RUN_INSTALL} Or, if you have it elsewhere, give the"
            " program's full path in Settings > Options > Processing > Providers > hkgis."
        )
    return [found]


def install(wheel: Path, home: Path, tried: Sequence[Path], feedback: Feedback) -> Installation:
    """Install `wheel` with the first Python in `tried` that can. On failure nothing changes."""
    home.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=home))
    new = Installation(folder, wheel.name.split("-")[1], _sha256(wheel))
    try:
        _fill(new, wheel, tried, feedback)
        earlier = installed(home)
        record = {"folder": folder.name, "version": new.version, "wheel_sha256": new.wheel_sha256}
        (folder / _RECORD).write_text(json.dumps(record), encoding="utf-8")
        (folder / _RECORD).replace(home / _RECORD)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    for other in set(home.glob(f"{_PREFIX}*")) - {folder}:
        with contextlib.suppress(OSError):
            # A recent folder that no record names may be an install under way in another QGIS.
            abandoned = time.time() - other.stat().st_mtime > _ABANDONED_SECONDS
            if abandoned or (earlier and other == earlier.folder):
                shutil.rmtree(other, ignore_errors=True)
    feedback.setProgress(100)
    return new


def _fill(new: Installation, wheel: Path, tried: Sequence[Path], feedback: Feedback) -> None:
    reasons: list[str] = []
    without_packages: set[str] = set()  # Versions of Python. The newest often lack wheels.
    for python in tried:
        try:
            version = pythons.version_of(python, feedback)
            if version in without_packages:
                continue
            feedback.setProgress(2)
            feedback.setProgressText(f"Making an environment with {python} (Python {version})")
            pip = pythons.make_environment(python, new.folder, feedback)
        except Failure as failure:
            reasons.append(f"{python}: {_last_lines(failure, 1)}")
            continue
        try:
            _pip_install(pip, wheel, feedback)
            feedback.setProgress(95)
            feedback.setProgressText("Checking that hkgis starts")
            program.run([new.python, "-c", "from hkgis import *"], feedback)
            return
        except Failure as failure:
            if cause := _cause_on_this_computer(str(failure), new.folder.parent):
                raise Failure(f"{cause}\npip said: {_last_lines(failure, 3)}") from None
            without_packages.add(version)
            reasons.append(f"{python} (Python {version}): {_last_lines(failure, 3)}")
    oldest = ".".join(map(str, pythons.OLDEST))
    problem = (
        "The packages that hkgis needs could not be installed. Either pip has no package index to "
        "use, or they are not yet built for this Python: try an earlier one, from "
        f"{oldest} on. {pythons.advice()}"
        if without_packages
        else f"No suitable Python was found. hkgis needs a 64-bit Python {oldest} or "
        f"later, with venv. {pythons.advice()}"
    )
    again = ', and run "Install hkgis" again; if that does not find it, give its path there.'
    raise Failure("\n".join([problem + again, *reasons]))


def _pip_install(pip: list[str], wheel: Path, feedback: Feedback) -> None:
    packages: list[str] = []

    def show(line: str) -> None:
        if match := re.match(r"Collecting ([\w.-]+)", line):
            packages.append(match[1])
            feedback.setProgress(5 + 55 * min(len(packages) / _USUAL_PACKAGES, 1))
            feedback.setProgressText(f"Fetching {match[1]}")
        elif line.startswith("Installing collected packages"):
            feedback.setProgress(65)
            feedback.setProgressText("Unpacking the packages, which may take a few minutes")

    options = ["--prefer-binary", "--no-user", "--no-input", "--disable-pip-version-check"]
    # By its file, never by name: a package index may hold a stranger's "hkgis".
    program.run([*pip, "install", *options, "--retries", "3", str(wheel)], feedback, show)


def _cause_on_this_computer(said: str, home: Path) -> "str | None":
    """A cause of failure that trying another Python would not remove."""
    if _NO_SPACE.search(said):
        return f"The disk is full. hkgis needs about 1 GB in {home}."
    if _NO_NETWORK.search(said):
        return (
            "The packages that hkgis needs could not be downloaded. Connect to the internet, and "
            'run "Install hkgis" again. Behind a proxy, first set HTTPS_PROXY in Settings > '
            "Options > System > Environment, and restart QGIS."
        )
    return None


def _last_lines(failure: Failure, count: int) -> str:
    return " ".join([line.strip() for line in str(failure).splitlines() if line.strip()][-count:])


def _release_of(wheel: Path) -> list[int]:
    return _numbers(wheel.name.split("-")[1])


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
