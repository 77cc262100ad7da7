"""What follows from a mesh and its open ends alone, worked out once for all flows on it."""

import hashlib
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.compiled import kernel
from hkgis.errors import InputError
from hkgis.flow.numerics.graphs import joined_to
from hkgis.flow.numerics.pattern import analyse
from hkgis.flow.problem import FlowProblem
from hkgis.mesh import Mesh

_REMEMBERED = 2  # Drained meshes kept for later solves.


@dataclass(frozen=True, eq=False)
class Opening:
    """An inlet's or outlet's nodes, each with its `widths` (m) and outward unit normal."""

    name: str
    nodes: Ints
    widths: Floats
    normals: Floats
    hub: int  # A node of the matrix that holds the section's own unknowns.


class DrainedMesh:
    """The part of the mesh that an outlet drains, renumbered for elimination.

    Node i here is the mesh's node `order[i]`. `shapes` holds, for each face, the x and the y
    derivatives of its three shape functions, its area and its size.
    """

    def __init__(self, mesh: Mesh, inlets: Sequence[Ints], outlets: Sequence[Ints]) -> None:
        names = [f"inlet {k + 1}" for k in range(len(inlets))]
        names += [f"outlet {k + 1}" for k in range(len(outlets))]
        ends: list[Ints] = [np.asarray(edges, np.int64) for edges in (*inlets, *outlets)]
        everywhere = np.ones(len(mesh.nodes), bool)
        drained = joined_to(np.concatenate(outlets).ravel(), mesh.face_nodes, everywhere)
        for name, edges in zip(names, ends, strict=True):
            if not drained[edges].all():
                raise InputError(f"The mesh does not join {name} to any outlet.")
        number = (np.cumsum(drained) - 1).astype(np.uint32)
        faces, kept = number[mesh.face_nodes], np.flatnonzero(drained)
        if len(kept) < len(drained):
            faces = faces[drained[mesh.face_nodes[:, 0]]]
        self.count = len(kept)
        ends = [number[edges] for edges in ends]
        xy = np.asarray(mesh.nodes, float).take(kept, axis=0)
        order, self.pattern = analyse(xy, faces, self._links(faces, ends, len(inlets)), len(ends))
        rank = np.empty(len(order), np.uint32)
        rank[order] = np.arange(len(order))
        self.order, self.xy = kept[order[: self.count]], xy.take(order[: self.count], axis=0)
        self.faces = rank[faces]
        self.shapes, self.areas, self.slots = _measure(
            self.xy, self.faces, self.pattern.indptr, self.pattern.indices
        )
        self._check_faces()
        openings, self.walls = self._split_boundary(names, [rank[edges] for edges in ends])
        self.inlets, self.outlets = openings[: len(inlets)], openings[len(inlets) :]

    @cached_property
    def sizes(self) -> Floats:
        """The mesh's size about each node."""
        faces_around = np.bincount(self.faces.ravel(), minlength=self.count)
        return np.sqrt(6 * self.areas / faces_around)

    def face_means(self, values: Floats) -> Floats:
        return _face_means(self.faces, values)

    def gradients(self, values: Floats, weights: Floats) -> Floats:
        """At each node, the mean by area over its faces of the gradient times the face's weight."""
        return _gradients(self.faces, self.shapes, values, weights) / self.areas[:, None]

    def stiffness(self, conductivity: Floats) -> Floats:
        """The entries of −div(k ∇), for a `conductivity` k by face."""
        entries = np.zeros(len(self.pattern.indices))
        _add_stiffness(self.shapes, self.slots, conductivity, entries)
        return entries

    def _links(self, faces: Ints, ends: list[Ints], inlets: int) -> Ints:
        """Join each end's hub to its nodes, an outlet's next nodes too, and the other hubs."""
        links = []
        for index, edges in enumerate(ends):
            near = np.zeros(self.count + len(ends), bool)
            near[edges] = True
            if index >= inlets:
                near[faces[near[faces[:, 0]] | near[faces[:, 1]] | near[faces[:, 2]]]] = True
            near[self.count : self.count + index] = True
            nodes = np.flatnonzero(near)
            links.append(np.c_[nodes, np.full_like(nodes, self.count + index)])
        return np.concatenate(links)

    def _check_faces(self) -> None:
        flat = np.flatnonzero(~(self.shapes[:, 6] > 0))
        if len(flat):
            x, y = self.xy[self.faces[flat[0]]].mean(axis=0)
            raise InputError(
                f"{len(flat)} of the mesh's triangles are flat or turn clockwise, the first at "
                f"({x:.1f}, {y:.1f})."
            )

    def _split_boundary(self, names: list[str], ends: list[Ints]) -> tuple[list[Opening], Opening]:
        sides = np.zeros(len(self.pattern.indices), bool)
        for corner in range(3):
            sides[self.slots[:, corner, (corner + 1) % 3]] = True
        outer = np.flatnonzero(sides & ~sides[self.pattern.mirror])
        edges = np.c_[self.pattern.indices[self.pattern.mirror[outer]], self.pattern.indices[outer]]
        keys, free, openings = self._keys(edges), np.ones(len(edges), bool), []
        taken = np.zeros(self.count, bool)
        for index, (name, given) in enumerate(zip(names, ends, strict=True)):
            wanted = self._keys(given)
            if not set(wanted.tolist()) <= set(keys[free].tolist()):
                raise InputError(
                    f"Some edges of {name} are not on the mesh's boundary, or belong to another "
                    "inlet or outlet. Draw each line across its own part of the river."
                )
            own = np.isin(keys, wanted)
            free &= ~own
            openings.append(self._opening(name, edges[own], self.count + index, taken))
            if not len(openings[-1].nodes):
                raise InputError(f"The mesh is too coarse to separate {name} from its neighbours.")
            taken[edges[own]] = True
        return openings, self._opening("the banks", edges[free], -1, np.zeros_like(taken))

    def _keys(self, edges: Ints) -> Ints:
        low, high = np.sort(edges, axis=1).astype(np.int64).T
        return low * self.count + high

    def _opening(self, name: str, edges: Ints, hub: int, taken: Bools) -> Opening:
        dx, dy = (self.xy[edges[:, 1]] - self.xy[edges[:, 0]]).T
        outward = np.zeros((self.count, 2))
        np.add.at(outward, edges, 0.5 * np.c_[dy, -dx][:, None])
        nodes = np.flatnonzero(((outward[:, 0] != 0) | (outward[:, 1] != 0)) & ~taken)
        widths = np.hypot(*outward[nodes].T)
        return Opening(name, nodes, widths, outward[nodes] / widths[:, None], hub)


_remembered: dict[bytes, DrainedMesh] = {}
_lock = threading.Lock()


def drained_mesh(problem: FlowProblem) -> DrainedMesh:
    """The problem's drained mesh. It is looked up by content, so copies of a mesh share one."""
    inlets, outlets = ([end.edges for end in ends] for ends in (problem.inlets, problem.outlets))
    digest = hashlib.sha256(str(len(inlets)).encode())
    for array in map(np.ascontiguousarray, (problem.mesh.nodes, problem.mesh.face_nodes)):
        digest.update(f"{array.shape}{array.dtype}".encode())
        digest.update(array.data)
    digest.update(str([np.asarray(edges).tolist() for edges in (*inlets, *outlets)]).encode())
    with _lock:
        drained = _remembered.pop(digest.digest(), None) or DrainedMesh(
            problem.mesh, inlets, outlets
        )
        _remembered[digest.digest()] = drained
        while len(_remembered) > _REMEMBERED:
            del _remembered[next(iter(_remembered))]
    return drained


@kernel
def _measure(xy: Floats, faces: Ints, indptr: Ints, indices: Ints) -> tuple[Floats, Floats, Ints]:
    shapes, areas = np.empty((len(faces), 8)), np.zeros(len(xy))
    slots, slot_of = np.empty((len(faces), 3, 3), np.uint32), np.empty(len(indptr), np.uint32)
    for face in range(len(faces)):
        for corner in range(3):
            after, before = faces[face, (corner + 1) % 3], faces[face, (corner + 2) % 3]
            shapes[face, corner] = xy[after, 1] - xy[before, 1]
            shapes[face, 3 + corner] = xy[before, 0] - xy[after, 0]
        twice = shapes[face, 0] * shapes[face, 4] - shapes[face, 1] * shapes[face, 3]
        for column in range(6):
            shapes[face, column] /= twice
        shapes[face, 6], shapes[face, 7] = twice / 2, np.sqrt(abs(twice))
        for corner in range(3):
            node = faces[face, corner]
            areas[node] += twice / 6
            for slot in range(indptr[node], indptr[node + 1]):
                slot_of[indices[slot]] = slot
            for other in range(3):
                slots[face, corner, other] = slot_of[faces[face, other]]
    return shapes, areas, slots


@kernel
def _face_means(faces: Ints, values: Floats) -> Floats:
    means = np.empty(len(faces))
    for face in range(len(faces)):
        means[face] = (values[faces[face, 0]] + values[faces[face, 1]] + values[faces[face, 2]]) / 3
    return means


@kernel
def _gradients(faces: Ints, shapes: Floats, values: Floats, weights: Floats) -> Floats:
    sums = np.zeros((len(values), 2))
    for face in range(len(faces)):
        first = values[faces[face, 1]] - values[faces[face, 0]]
        second = values[faces[face, 2]] - values[faces[face, 0]]
        for axis in range(2):
            slope = first * shapes[face, 3 * axis + 1] + second * shapes[face, 3 * axis + 2]
            for corner in range(3):
                sums[faces[face, corner], axis] += slope * weights[face] * shapes[face, 6] / 3
    return sums


@kernel
def _add_stiffness(shapes: Floats, slots: Ints, conductivity: Floats, entries: Floats) -> None:
    for face in range(len(shapes)):
        shape, weight = shapes[face], conductivity[face] * shapes[face, 6]
        for row in range(3):
            for column in range(3):
                product = shape[row] * shape[column] + shape[3 + row] * shape[3 + column]
                entries[slots[face, row, column]] += weight * product
