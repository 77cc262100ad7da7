"""From a mesh file to triangles that the solver can trust."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.mesh.files.others import read_with_meshio
from hkgis.mesh.files.raw import RawMesh
from hkgis.mesh.files.selafin import is_selafin, read_selafin
from hkgis.mesh.files.sms import read_2dm
from hkgis.mesh.generate import MAX_TRIANGLES
from hkgis.mesh.splitting import split_cells
from hkgis.mesh.triangles import Mesh
from hkgis.notices import Notice
from hkgis.tables import first_bytes

MAX_FILE_BYTES = 500_000_000  # Selafin aside, of which only the first time step is read

_SELAFIN_SUFFIXES = (".slf", ".sel", ".srf", ".ser", ".selafin", ".serafin", ".res")
_FLAT = 1e-9  # area divided by the longest side squared; below this a face is a line
_FAR = 1e9  # m: beyond any map
_LOWEST_BED, _HIGHEST_BED = -998.0, 9000.0  # m: -999 and -9999 mean no data


@dataclass(frozen=True, eq=False)
class MeshFile:
    """A mesh in the file's own coordinates, and the bed's elevation (n,) at its nodes."""

    mesh: Mesh
    bed: Floats
    warnings: tuple[str, ...] = ()


def read_mesh(path: Path | str) -> MeshFile:
    """Selafin, 2DM or any format of meshio, as triangles that turn counter-clockwise.

    Nodes that no face uses are dropped. A mesh with flat or overlapping faces, in several
    pieces, or without a bed at every node is refused.
    """
    path = Path(path)
    raw = _read_raw(path)
    check_cells(raw.nodes, raw.cells, path)
    used, renumbered = np.unique(split_cells(raw.nodes, raw.cells), return_inverse=True)
    mesh = _oriented(Mesh(raw.nodes[used], renumbered.reshape(-1, 3)), path)
    if len(mesh.face_nodes) > MAX_TRIANGLES:
        raise InputError(
            f"{path} has {len(mesh.face_nodes):,} triangles; the limit is {MAX_TRIANGLES:,}. "
            "Coarsen it, or cut it to the reach."
        )
    _check_joins(mesh, path)
    return MeshFile(mesh, raw.bed[used], _check_bed(mesh, raw.bed[used], path))


def check_cells(nodes: Floats, cells: Ints, path: Path) -> None:
    corners = cells[cells != -1]
    if not len(corners):
        raise InputError(f"{path} has no triangles or quads.")
    if corners.min() < 0 or corners.max() >= len(nodes):
        raise InputError(f"{path} is damaged: an element uses a node that the file does not have.")
    if not (np.abs(nodes).max(axis=1)[corners] < _FAR).all():
        raise InputError(f"{path} is damaged: some nodes have no valid coordinates.")


def _read_raw(path: Path) -> RawMesh:
    start, suffix = first_bytes(path, 100), path.suffix.lower()
    if is_selafin(start):
        return read_selafin(path)
    if suffix in _SELAFIN_SUFFIXES:
        raise InputError(f"{path} does not start as a Selafin file does. Copy it again.")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            f"{path} is larger than {MAX_FILE_BYTES // 10**6} MB, the limit for a mesh file. "
            "Cut the mesh to the reach, or coarsen it."
        )
    if suffix == ".2dm" or start.lstrip().upper().startswith(b"MESH2D"):
        return read_2dm(path)
    return read_with_meshio(path)


def _oriented(mesh: Mesh, path: Path) -> Mesh:
    corners = mesh.nodes[mesh.face_nodes]
    longest = ((corners - np.roll(corners, 1, axis=1)) ** 2).sum(axis=2).max(axis=1)
    flat = np.abs(mesh.face_areas) <= _FLAT * longest
    if flat.any() or not len(flat):
        where = f", first near {_place(corners[flat][0, 0])}" if len(flat) else ""
        raise InputError(
            f"{path} has {flat.sum():,} elements without area{where}. Merge their nodes in the "
            "mesh editor; with large coordinates, save the mesh in double precision."
        )
    clockwise = mesh.face_areas[:, None] < 0
    return Mesh(mesh.nodes, np.where(clockwise, mesh.face_nodes[:, ::-1], mesh.face_nodes))


def _check_joins(mesh: Mesh, path: Path) -> None:
    count = len(mesh.nodes)
    start, end = mesh.face_nodes.ravel(), np.roll(mesh.face_nodes, -1, axis=1).ravel()
    # Neighbours run along their shared edge in opposite directions, unless they overlap.
    keys, uses = np.unique(start * count + end, return_counts=True)
    if uses.max() > 1:
        place = _place(mesh.nodes[keys[uses.argmax()] // count])
        raise InputError(f"{path} has elements that overlap or come twice, first near {place}.")
    links = sparse.coo_array((np.ones(len(start)), (start, end)), shape=(count, count))
    pieces, piece = connected_components(links, directed=False)
    if pieces > 1:
        place = _place(mesh.nodes[piece == np.bincount(piece).argmin()][0])
        raise InputError(
            f"{path} is in {pieces:,} separate pieces, the smallest near {place}. "
            "Merge the nodes where they meet, or delete the strays."
        )


def _check_bed(mesh: Mesh, bed: Floats, path: Path) -> tuple[str, ...]:
    missing = ~((bed > _LOWEST_BED) & (bed < _HIGHEST_BED))
    if missing.any():
        raise InputError(
            f"{path} has no bed at {missing.sum():,} nodes, first at "
            f"{_place(mesh.nodes[missing][0])}, where it holds {bed[missing][0]:g}."
        )
    if not bed.any():
        text = f"{path} has a height of 0 at every node. Was the bed ever put on this mesh?"
        return (Notice("mesh_bed_zero", text, "grave"),)
    return ()


def _place(xy: Floats) -> str:
    return f"({xy[0]:.9g}, {xy[1]:.9g})"
