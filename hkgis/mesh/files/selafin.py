"""TELEMAC's Selafin (Serafin) files, in either precision and byte order."""

from pathlib import Path
from typing import BinaryIO

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.mesh.files.raw import RawMesh
from hkgis.mesh.splitting import linear_parts

_TITLE_LENGTH = {b"\0\0\0\x50": ">", b"\x50\0\0\0": "<"}  # 80, in each byte order
# TELEMAC writes its names in English or in French.
_NAMES = {
    "bed": (
        "BOTTOM",
        "FOND",
        "FONDO",
        "FUNDO",
        "BED",
        "BED ELEVATION",
        "ELEVATION",
        "ALTITUDE",
        "Z",
    ),
    "level": ("FREE SURFACE", "SURFACE LIBRE"),
    "depth": ("WATER DEPTH", "HAUTEUR D'EAU"),
    "u": ("VELOCITY U", "VITESSE U"),
    "v": ("VELOCITY V", "VITESSE V"),
    "qx": ("FLOWRATE ALONG X", "DEBIT SUIVANT X"),
    "qy": ("FLOWRATE ALONG Y", "DEBIT SUIVANT Y"),
}


def is_selafin(start: bytes) -> bool:
    return start[:4] in _TITLE_LENGTH and start[84:88] == start[:4]


class _Records:
    """Fortran's sequential records: a length, that many bytes, and the length again."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self.file, self.path, self.size = file, path, path.stat().st_size
        self.order = _TITLE_LENGTH[file.read(4)]
        file.seek(0)

    def damaged(self, what: str) -> InputError:
        return InputError(f"{self.path} is cut short or damaged, at its {what}. Copy it again.")

    def next(self, what: str) -> bytes:
        marker = self.file.read(4)
        length = int.from_bytes(marker, "big" if self.order == ">" else "little")
        if len(marker) < 4 or length > self.size - self.file.tell():
            raise self.damaged(what)
        data = self.file.read(length)
        if self.file.read(4) != marker:
            raise self.damaged(what)
        return data

    def integers(self, count: int, what: str) -> Ints:
        data = self.next(what)
        if len(data) != 4 * count:
            raise self.damaged(what)
        return np.frombuffer(data, f"{self.order}i4").astype(np.int64)

    def reals(self, count: int, what: str) -> Floats:
        """The record's length tells the precision; the title's SERAFIND is often left out."""
        data = self.next(what)
        if count < 1 or len(data) not in (4 * count, 8 * count):
            raise self.damaged(what)
        with np.errstate(invalid="ignore"):  # damaged values are refused later
            return np.frombuffer(data, f"{self.order}f{len(data) // count}").astype(float)


class Selafin:
    """An open file: its `nodes`, moved to its origin, its `cells`, and the `names` of its values.

    `steps` counts the whole time steps. A run that was stopped may leave part of one more.
    """

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self._records = records = _Records(file, path)
        records.next("title")
        count = int(records.integers(2, "count of variables").sum())
        self.names = [records.next("names")[:16].decode("latin-1").strip() for _ in range(count)]
        settings = records.integers(10, "settings")
        if settings[9] == 1:
            records.next("date")
        faces, nodes, corners, _ = records.integers(4, "sizes").tolist()
        not_flat = InputError(
            f"{path} is not a two-dimensional mesh. Of TELEMAC-3D, give the geometry file or the "
            "2D result file."
        )
        if settings[6] > 1 or corners not in (3, 4, 6):
            raise not_flat
        cells = records.integers(faces * corners, "elements").reshape(-1, corners) - 1
        if cells.size and not (cells.min() >= 0 and cells.max() < nodes):
            raise records.damaged("elements")
        records.next("boundary numbers")
        before = file.tell()
        xy = np.column_stack([records.reals(nodes, "coordinates") for _ in "xy"]) + settings[2:4]
        if corners == 6 and (xy[cells[:, 0]] == xy[cells[:, 3]]).all():  # Prisms.
            raise not_flat
        self.nodes: Floats = xy
        self.cells: Ints = linear_parts(cells, corners_first=True) if corners == 6 else cells
        self._start, self._step_bytes = file.tell(), 1
        if self.names and self._start < records.size:
            self._step_bytes = len(records.next("first time")) + 8
            self._step_bytes += count * (self._start - before) // 2
        self.steps, rest = divmod((records.size - self._start) * bool(count), self._step_bytes)
        self.is_cut_short = bool(rest)
        if rest and not self.steps:
            raise records.damaged("first time step")

    def values(self, step: int) -> dict[str, Floats]:
        """Whichever the file has of bed, level, depth, u, v, and the flow per width qx and qy."""
        records = self._records
        records.file.seek(self._start + step * self._step_bytes)
        records.next("times")
        read = {n.upper(): records.reals(len(self.nodes), f"values of {n}") for n in self.names}
        return {key: read[n] for key, names in _NAMES.items() for n in names[::-1] if n in read}


def read_selafin(path: Path) -> RawMesh:
    """The mesh, with the bed of its first time step."""
    with path.open("rb") as opened:
        file = Selafin(opened, path)
        if not file.steps:
            raise InputError(f"{path} holds a mesh but no bed. Add a variable BOTTOM.")
        values = file.values(0)
    if "bed" in values:
        return RawMesh(file.nodes, values["bed"], file.cells)
    if "level" in values and "depth" in values:
        return RawMesh(file.nodes, values["level"] - values["depth"], file.cells)
    raise InputError(f"{path} has no variable BOTTOM for the bed. It has {', '.join(file.names)}.")
