"""Finding a Python that hkgis can be installed with. Nothing here needs QGIS."""

import ast
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from . import program

OLDEST = (3, 11)
_NAME = re.compile(r"(python(3(\.\d+)?)?|py)(\.exe)?", re.IGNORECASE)
_SECONDS_TO_ANSWER = 60
_DESCRIBE = "import sys; print('python %d %d %d' % (sys.version_info[:2] + (sys.maxsize > 2**32,)))"
# A Python that depends on QGIS's settings cannot import these in a separate environment.
_CHECK = "import ctypes, sqlite3, ssl, sys; sys.exit(sys.prefix == sys.base_prefix)"
_BASE = "import sys; print(ascii(sys.base_prefix))"
_MAC_FOLDERS = (
    "Library/Frameworks/Python.framework/Versions/3.*/bin",
    "opt/homebrew/bin",
    "usr/local/bin",
)
_WINDOWS_FOLDERS = (
    ("LOCALAPPDATA", "Programs/Python/Python3*"),
    ("LOCALAPPDATA", "Python/pythoncore-3*"),
    ("PROGRAMFILES", "Python3*"),
    ("WINDIR", "."),  # The py launcher.
)


def candidates(
    platform: str = sys.platform,
    prefix: str = sys.base_prefix,
    executable: str = sys.executable,
    variables: Mapping[str, str] = os.environ,
) -> list[Path]:
    """Programs named like a Python: QGIS's own, those on PATH, and those in the usual folders.

    `executable` is only a place to look: it is often QGIS itself, which must not be started.
    """
    own = [Path(prefix), Path(prefix, "bin")]
    if executable:
        own += [Path(executable).parent, Path(executable).parent / "bin"]
    others = [Path(folder) for folder in variables.get("PATH", "").split(os.pathsep)]
    # Started from the desktop, QGIS has a PATH of its own.
    if platform == "win32":
        for variable, pattern in _WINDOWS_FOLDERS:
            if root := variables.get(variable):
                others += [Path(root)] if pattern == "." else sorted(Path(root).glob(pattern))
    if platform == "darwin":
        # Apple's /usr/bin/python3 is too old, and may open a dialog that offers Xcode's tools.
        others = [folder for folder in others if folder != Path("/usr/bin")]
        others += [folder for pattern in _MAC_FOLDERS for folder in sorted(Path("/").glob(pattern))]
    # The Python in QGIS's bundle for macOS often cannot run apart from it.
    folders = others + own if platform == "darwin" else own + others
    found: dict[str, Path] = {}
    for python in _pythons_in(folder for folder in folders if folder.is_absolute()):
        found.setdefault(os.path.realpath(python), python)
    return list(found.values())


def version_of(python: Path, feedback: program.Feedback) -> str:
    """Such as "3.12". A Python that hkgis cannot use raises a `Failure` that says why."""
    lines: list[str] = []
    program.run([str(python), "-c", _DESCRIBE], feedback, lines.append, _SECONDS_TO_ANSWER)
    answer = re.search(r"^python (\d+) (\d+) (\d)$", "\n".join(lines), re.MULTILINE)
    if answer is None:
        raise program.Failure("It is not a Python.")
    major, minor, is_64_bit = map(int, answer.groups())
    if (major, minor) < OLDEST:
        raise program.Failure(f"It is Python {major}.{minor}, which is too old.")
    if not is_64_bit:
        raise program.Failure("It is a 32-bit Python.")
    return f"{major}.{minor}"


def make_environment(python: Path, folder: Path, feedback: program.Feedback) -> list[str]:
    """Make an empty virtual environment, and return the pip that installs into it."""
    program.run([str(python), "-m", "venv", "--clear", "--without-pip", str(folder)], feedback)
    inside = str(python_in(folder))
    if sys.platform == "win32":
        said: list[str] = []
        program.run([inside, "-c", _BASE], feedback, said.append, _SECONDS_TO_ANSWER)
        lend_libraries(Path(ast.literal_eval(said[-1])), folder / "Lib" / "site-packages")
    program.run([inside, "-c", _CHECK], feedback, seconds=_SECONDS_TO_ANSWER)
    try:
        program.run([inside, "-m", "ensurepip"], feedback)
        return [inside, "-m", "pip"]
    except program.Failure:  # Debian and Ubuntu ship ensurepip apart.
        pip = [str(python), "-m", "pip", "--python", inside]
    try:
        program.run([*pip, "list"], feedback)
    except program.Failure:
        raise program.Failure("It has neither ensurepip nor pip 22.3 or later.") from None
    return pip


def lend_libraries(base: Path, site_packages: Path) -> None:
    """Let an environment on Windows find the DLLs that its `base` Python keeps apart.

    QGIS's Python, in apps/Python3xx, has the DLLs of SQLite, OpenSSL and ctypes in the folder bin
    beside apps. Only its sitecustomize.py adds that folder, and an environment does not load it.
    """
    if base.parent.name.lower() == "apps":
        folder = ascii(str(base.parent.with_name("bin")))
        line = f"import os; os.path.isdir({folder}) and os.add_dll_directory({folder})\n"
        (site_packages / "hkgis_libraries.pth").write_text(line, encoding="ascii")


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def advice(platform: str = sys.platform) -> str:
    """How to get a suitable Python."""
    if platform in ("win32", "darwin"):
        return "Install one from python.org"
    return "Install one with your package manager (on Debian and Ubuntu, the package python3-venv)"


def _pythons_in(folders: Iterable[Path]) -> Iterable[Path]:
    for folder in folders:
        try:
            named = sorted(path for path in folder.iterdir() if _NAME.fullmatch(path.name))
            yield from (path for path in named if path.is_file())
        except OSError:
            continue
