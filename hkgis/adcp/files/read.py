"""Finding the ADCP files among those given, and telling their formats by their content."""

import glob
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from hkgis.adcp.files import matlab, sontek, winriver
from hkgis.adcp.files.ensembles import sound_spans
from hkgis.adcp.files.mmt import Entry, read_mmt
from hkgis.adcp.files.pd0 import read_pd0
from hkgis.adcp.recording import Recording
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables import first_bytes, read_text

_Format = Literal["pd0", "matlab", "text"]
_MOST_BYTES = 500_000_000
_MATLAB_PARTS = ("A", *sontek.PARTS)  # VMT keeps its transects in A.
_TELLING_BYTES = 200_000
# As WinRiver II and RiverSurveyor Live name their stationary and loop tests.
_BED_TEST = re.compile(r"(^|[_\W])(SBT|LBT|MBT)([_\W]|$)|^(smba|loop)[_\d]", re.I)
_FORMATS = (
    "hkgis reads TRDI's PD0, WinRiver's classic ASCII output, and the MATLAB files of SonTek's "
    "RiverSurveyor Live and of VMT"
)


@dataclass
class Reader:
    """Reads recordings, and keeps the `warnings`, and the `errors` of unreadable files."""

    warnings: list[Notice] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    _entries: dict[Path, list[tuple[Path, Entry]]] = field(default_factory=dict)

    def read(self, paths: Iterable[Path]) -> list[Recording]:
        """A file that is named must be an ADCP file. In a folder, files of other kinds
        are skipped.
        """
        files = {file.resolve(): file for path in paths for file in self._files(path)}
        found = []
        for file in files.values():
            try:
                found += self._recordings(file)
            except InputError as error:
                self.errors.append(str(error))
        return found

    def _files(self, path: Path) -> Iterator[Path]:
        if path.is_dir():
            if not (files := adcp_files(path.rglob("*"))):
                raise InputError(f"{path} holds no ADCP file: {_FORMATS}.")
        elif path.suffix.lower() == ".mmt":
            names = [name for entry in read_mmt(path) for name in entry.files]
            if not (files := _beside(path, names)):
                raise InputError(f"None of the PD0 files that {path} lists is in its folder.")
        elif _format_of(path):
            files = [path]
        else:
            raise InputError(_refusal(path))
        for file in files:
            # A transect in several files is read from its first; its tests come with it.
            project, entry = self._entry(file)
            tests = (
                e for p, e in self._listed(file.parent) if (p, e.role) == (project, "bed_test")
            )
            yield from _beside(file, entry.files)[:1] or [file]
            yield from _beside(file, [test.files[0] for test in tests])

    def _listed(self, folder: Path) -> list[tuple[Path, Entry]]:
        if folder not in self._entries:
            self._entries[folder] = []
            for project in sorted(folder.glob("[!.]*.[mM][mM][tT]")):
                try:
                    self._entries[folder] += [(project, entry) for entry in read_mmt(project)]
                except InputError as error:
                    message = f"{error} Its drafts, declination and edges are not used."
                    self.warnings.append(Notice("adcp_mmt_unread", message))
        return self._entries[folder]

    def _entry(self, file: Path) -> tuple[Path | None, Entry]:
        for project, entry in self._listed(file.parent):
            if file.name.casefold() in map(str.casefold, entry.files):
                return project, entry
        return None, Entry()

    def _recordings(self, file: Path) -> list[Recording]:
        format, (project, entry) = _format_of(file), self._entry(file)
        if format == "matlab":
            found = _read_matlab(file)
        elif format == "text":
            found = [winriver.read_classic(file, read_text(file))]
        else:
            parts = {part.name.casefold(): _content(part) for part in _beside(file, entry.files)}
            found = [read_pd0(file, b"".join(parts.values()) or _content(file), entry)]
            absent = [name for name in entry.files if not parts.get(name.casefold())]
            if project and absent:
                missing = f"{project.name} also lists {', '.join(absent)}, absent or empty"
                found = [replace(found[0], missing=missing)]
        found = [one.without_repeats() for one in found]
        is_test = project is None and _BED_TEST.search(file.stem)
        return [replace(one, role="bed_test") if is_test else one for one in found]


def adcp_files(paths: Iterable[Path]) -> list[Path]:
    """The `paths` that are files of a known format, and not hidden."""
    files = sorted(path for path in paths if path.is_file() and not path.name.startswith("."))
    return [file for file in files if ".hkgis" not in file.parts and _format_of(file)]


def matching(pattern: str, folder: Path) -> list[Path]:
    """The ADCP files, and folders with some, that a pattern such as "june/*.PD0" names."""
    names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
    return [
        path
        for path in sorted(folder / name for name in names)
        if path.suffix.lower() == ".mmt" or adcp_files(path.rglob("*") if path.is_dir() else [path])
    ]


def _beside(path: Path, names: Iterable[str]) -> list[Path]:
    """The files of these names that exist, in any case of letters, as on Windows."""
    if not (names := list(names)):
        return []
    present = {file.name.casefold(): file for file in path.parent.iterdir()}
    return [present[name.casefold()] for name in names if name.casefold() in present]


def _content(path: Path) -> bytes:
    if len(data := first_bytes(path, _MOST_BYTES)) == _MOST_BYTES:
        raise InputError(f"{path} is over {_MOST_BYTES // 10**6} MB, too large for a transect.")
    return data


def _format_of(path: Path) -> _Format | None:
    start = first_bytes(path, _TELLING_BYTES)
    if start.startswith(b"MATLAB 5"):
        variables, is_damaged = matlab.sound_variables(_content(path), _MATLAB_PARTS)
        return "matlab" if variables or is_damaged else None
    if start.startswith(b"\x7f\x7f"):
        return "pd0"
    if start.startswith((b"PK\x03\x04", b"\x89HDF")):  # An archive may hold a PD0 as it is.
        return None
    if next(sound_spans(start), None):
        return "pd0"
    text = start.replace(b"\0", b"").replace(b"\r", b"\n").decode("latin-1")
    return "text" if winriver.CELLS_LINE.search(text) else None


def _refusal(path: Path) -> str:
    start = first_bytes(path, 10)
    if not start:
        return f"{path} is empty."
    if start == b"MATLAB 7.3":
        return f"{path} is a MATLAB 7.3 file. Save it again with the option -v7."
    if path.suffix.lower() in (".riv", ".rivr", ".rsqmb"):
        return f"{path} is in SonTek's own format. Export it to MATLAB from RiverSurveyor Live."
    return f"{path} is not an ADCP transect: {_FORMATS}."


def _read_matlab(path: Path) -> list[Recording]:
    variables, is_damaged = matlab.sound_variables(_content(path), _MATLAB_PARTS)
    # A SonTek export can do without its last part, the raw GPS sentences.
    if is_damaged and not ("A" in variables or set(variables) >= set(sontek.PARTS[:-1])):
        raise InputError(f"{path} is a MATLAB file that is cut off or damaged.")
    try:
        content = matlab.load(variables)
        if "WaterTrack" in content:
            return [_whole(sontek.read_sontek(path, content))]
        if "A" in content:
            return [_whole(one) for one in winriver.read_vmt(path, content)]
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        what = f"lacks {error}" if isinstance(error, KeyError) else "has parts that do not fit"
        raise InputError(f"{path} {what}: it is damaged, or else {_FORMATS} only.") from None
    raise InputError(f"{path} is a MATLAB file, but holds no ADCP transect: {_FORMATS}.")


def _whole(one: Recording) -> Recording:
    """Checks that the shapes of a MATLAB file's arrays agree, which the format does not ensure."""
    count = len(one.times)
    cells = {array.shape for array in (one.water, one.water_error, one.cell_range, one.cell_size)}
    rows = (one.vertical_range, one.bottom_track, one.gps_velocity, one.times)
    tables = (one.water, one.beam_range, one.lonlat)
    if (
        len(cells) > 1
        or any(row.shape != (count,) for row in rows)
        or any(table.ndim != 2 or len(table) != count or not table.size for table in tables)
        or np.shape(one.clear_margin) not in ((), (count,))
    ):
        raise ValueError("arrays of different lengths")
    return one
