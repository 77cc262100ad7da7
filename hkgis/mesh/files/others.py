"""Gmsh, VTK and the other formats that meshio reads."""

import io
import warnings
from collections.abc import Iterator
from contextlib import nullcontext, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.mesh.files.raw import RawMesh
from hkgis.mesh.splitting import linear_parts, padded
from hkgis.tables import first_bytes
from hkgis.tables.headers import ROLES, is_known, matching

_UNSUITED = {".node", ".ele", ".wkt"}  # TetGen's are volumes; the reader of WKT can take hours


def read_with_meshio(path: Path) -> RawMesh:
    """The bed is a point array named for it, or else the nodes' heights."""
    import meshio  # slow to import

    if path.suffix.lower() not in set(meshio.extension_to_filetypes) - _UNSUITED:
        raise InputError(
            f"{path} is not a kind of mesh that hkgis reads. Save it as Selafin (.slf), .2dm, "
            "Gmsh (.msh) or .vtu."
        )
    format = meshio.extension_to_filetypes[path.suffix.lower()][0]
    if format == "ansys" and b"$MeshFormat" in first_bytes(path, 1000):  # both end in .msh
        format = "gmsh"
    # meshio prints each failed attempt, and exits after the last.
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with _ENDLESS.get(format, nullcontext)(path) as source:
                mesh = meshio.read(source, format)
        points = np.asarray(mesh.points, float)
        if any(block.dim == 3 for block in mesh.cells):
            raise InputError(f"{path} is a mesh of volumes. Give a surface of triangles or quads.")
        return RawMesh(points[:, :2], _bed(mesh, points, path), padded(_cells(mesh)))
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        cause = said.getvalue() if isinstance(error, SystemExit) else repr(error)
        raise InputError(
            f"{path} cannot be read as a mesh ({' '.join(cause.split())[:200]}). "
            "Save it again, as .2dm, Selafin or .vtu."
        ) from error


class _Impatient:
    """A file that raises when it is read again and again at its end."""

    _empty_reads = 0

    def read(self, size: int | None = -1) -> Any:
        return self._counted(super().read(size))  # type: ignore[misc]

    def readline(self, size: int | None = -1) -> Any:
        return self._counted(super().readline(size))  # type: ignore[misc]

    def _counted(self, data: Any) -> Any:
        self._empty_reads += not data
        if self._empty_reads > 100:
            raise EOFError("the file is cut short")
        return data


class _Binary(_Impatient, io.BufferedReader):
    pass


class _Text(_Impatient, io.TextIOWrapper):
    pass


def _cells(mesh: Any) -> Iterator[Ints]:
    """Higher orders list their corners first. Beyond the second order, only those are used."""
    for block in mesh.cells:
        nodes = np.asarray(block.data, np.int64)
        if block.type in ("triangle6", "quad8", "quad9"):
            yield linear_parts(nodes, corners_first=True)
        elif block.type.startswith(("triangle", "quad", "polygon")):
            yield nodes[:, : {"t": 3, "q": 4}.get(block.type[0])]


def _bed(mesh: Any, points: Floats, path: Path) -> Floats:
    scalars = [name for name, values in mesh.point_data.items() if values.size == len(points)]
    # Only a whole name may match: a model's results have "bottom friction" too.
    if named := matching([*filter(is_known, scalars)], ROLES["elevation"]):
        return np.asarray(mesh.point_data[named[0]], float).ravel()
    if points.shape[1] < 3:
        raise InputError(f'{path} has no heights: give its nodes a z, or a point array "bed".')
    return points[:, 2]


# In a file that is cut short, meshio's readers of these wait for ever for the next line.
_ENDLESS: dict[str, Any] = {
    **dict.fromkeys(("ply", "ansys", "mdpa"), lambda path: _Binary(io.FileIO(path))),
    **dict.fromkeys(("off", "tecplot", "nastran"), lambda path: _Text(path.open("rb"))),
}
