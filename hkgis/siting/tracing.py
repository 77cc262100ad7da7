"""Streamlines and cross-sections, traced by walking from triangle to triangle."""

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.compiled import kernel
from hkgis.mesh import Mesh
from hkgis.mesh.locate import locate

_LONGEST_WALK = 1000  # Triangles in one step; a walk can circle on a mesh that is not Delaunay.
_STILL = 1e-6  # m/s


class Tracer:
    """Follows lines over one mesh."""

    def __init__(self, mesh: Mesh) -> None:
        self._nodes = np.ascontiguousarray(mesh.nodes, dtype=float)
        self._faces = np.ascontiguousarray(mesh.face_nodes, dtype=np.int64)
        self._mesh = (self._nodes, self._faces, _neighbours(self._faces))
        self._sizes = np.sqrt(2 * mesh.face_areas)

    def streamlines(self, velocity: Floats, xy: Floats, steps: Floats, count: int) -> Floats:
        """Paths (flows, points, count + 1, 2) downstream in each `velocity` (flows, nodes, 2).

        Each point has its own step, in metres. A path that meets still water or the edge of
        the mesh goes straight on, so that a wake is never lost to a bank.
        """
        xy, faces = np.ascontiguousarray(xy, dtype=float), locate(self._nodes, self._faces, xy)[0]
        steps = np.ascontiguousarray(steps, dtype=float)
        fields = np.ascontiguousarray(velocity, dtype=float)
        return np.array([_follow(self._mesh, field, xy, faces, steps, count) for field in fields])

    def sections(self, depth: Floats, xy: Floats, across: Floats) -> tuple[Floats, Floats]:
        """Wetted area (m²) of the section through each point along the unit vector `across`.

        Also returns how far (points, 2) the water reaches, with and against `across`.
        """
        faces = locate(self._nodes, self._faces, xy)[0]
        depth, xy, across = (np.ascontiguousarray(a, dtype=float) for a in (depth, xy, across))
        return _cut(self._mesh, depth, xy, across, faces, self._sizes)


def _neighbours(faces: Ints) -> Ints:
    """The triangle across the side that faces each corner; −1 on the boundary."""
    ends = np.sort(faces[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2), axis=1)
    keys = ends[:, 0] * (faces.max() + 1) + ends[:, 1]
    order = np.argsort(keys, kind="stable")
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    first, second = order[shared], order[shared + 1]
    neighbours = np.full(faces.size, -1, np.int64)
    neighbours[first], neighbours[second] = second // 3, first // 3
    return neighbours.reshape(-1, 3)


@kernel
def _walk(mesh: tuple, face: int, x: float, y: float) -> tuple[int, float, float, float]:
    """From `face` to the triangle that holds (x, y), and the weights of its corners."""
    nodes, faces, neighbours = mesh
    for _ in range(_LONGEST_WALK):
        if face < 0:
            break
        i, j, k = faces[face, 0], faces[face, 1], faces[face, 2]
        bx, by = nodes[j, 0] - nodes[i, 0], nodes[j, 1] - nodes[i, 1]
        cx, cy = nodes[k, 0] - nodes[i, 0], nodes[k, 1] - nodes[i, 1]
        px, py = x - nodes[i, 0], y - nodes[i, 1]
        twice_area = bx * cy - by * cx
        b, c = (px * cy - py * cx) / twice_area, (bx * py - by * px) / twice_area
        a = 1 - b - c
        if min(a, b, c) > -1e-7:
            return face, a, b, c
        face = neighbours[face, 0 if a <= min(b, c) else 1 if b <= c else 2]
    return -1, 0.0, 0.0, 0.0


@kernel
def _heading(
    mesh: tuple, velocity: Floats, face: int, at: tuple[float, float], last: tuple[float, float]
) -> tuple[int, tuple[float, float]]:
    face, a, b, c = _walk(mesh, face, at[0], at[1])
    if face < 0:
        return face, last
    i, j, k = mesh[1][face, 0], mesh[1][face, 1], mesh[1][face, 2]
    u = a * velocity[i, 0] + b * velocity[j, 0] + c * velocity[k, 0]
    v = a * velocity[i, 1] + b * velocity[j, 1] + c * velocity[k, 1]
    speed = np.hypot(u, v)
    return face, ((u / speed, v / speed) if speed > _STILL else last)


@kernel
def _follow(
    mesh: tuple, velocity: Floats, xy: Floats, faces: Ints, steps: Floats, count: int
) -> Floats:
    paths = np.empty((len(xy), count + 1, 2))
    for point in range(len(xy)):
        x, y, face, step = xy[point, 0], xy[point, 1], faces[point], steps[point]
        heading = (0.0, 0.0)
        for index in range(count + 1):
            paths[point, index, 0], paths[point, index, 1] = x, y
            face, heading = _heading(mesh, velocity, face, (x, y), heading)
            halfway = (x + step * heading[0] / 2, y + step * heading[1] / 2)
            face, heading = _heading(mesh, velocity, face, halfway, heading)
            x, y = x + step * heading[0], y + step * heading[1]
    return paths


@kernel
def _wall(
    mesh: tuple, face: int, start: Floats, dx: float, dy: float, inside: float, outside: float
) -> float:
    """The distance from `start` at which a line leaves the mesh, by bisection."""
    for _ in range(6):
        middle = (inside + outside) / 2
        if _walk(mesh, face, start[0] + middle * dx, start[1] + middle * dy)[0] < 0:
            outside = middle
        else:
            inside = middle
    return (inside + outside) / 2


@kernel
def _cut(
    mesh: tuple, depth: Floats, xy: Floats, across: Floats, faces: Ints, sizes: Floats
) -> tuple[Floats, Floats]:
    areas, reaches = np.zeros(len(xy)), np.zeros((len(xy), 2))
    for point in range(len(xy)):
        for side in range(2):
            dx, dy = across[point, 0] * (1 - 2 * side), across[point, 1] * (1 - 2 * side)
            face, distance, here, step = faces[point], 0.0, 0.0, 0.0
            while face >= 0 and (dx != 0 or dy != 0):
                last_face, last_middle, step = face, distance - step / 2, sizes[face] / 2
                middle = distance + step / 2
                x, y = xy[point, 0] + middle * dx, xy[point, 1] + middle * dy
                face, a, b, c = _walk(mesh, face, x, y)
                if face < 0:  # At a wall the water is deep, so half a step would count.
                    wall = _wall(mesh, last_face, xy[point], dx, dy, last_middle, middle)
                    areas[point] += here * (wall - distance)
                    distance = wall
                    break
                i, j, k = mesh[1][face, 0], mesh[1][face, 1], mesh[1][face, 2]
                here = a * depth[i] + b * depth[j] + c * depth[k]
                if here <= 0:
                    break
                areas[point] += here * step
                distance += step
            reaches[point, side] = distance
    return areas, reaches


@kernel
def path_coordinates(paths: Floats, xy: Floats) -> tuple[Floats, Floats]:
    """Distance along and to the left of each path (paths, points), for the points beside it.

    Points before its start, past its end or further to the side than half its length get NaN.
    """
    along = np.full((len(paths), len(xy)), np.nan)
    across = np.full((len(paths), len(xy)), np.nan)
    count = paths.shape[1] - 1
    for source in range(len(paths)):
        path = paths[source]
        step = np.hypot(path[1, 0] - path[0, 0], path[1, 1] - path[0, 1])
        for point in range(len(xy) if step > 0 else 0):
            x, y = xy[point, 0], xy[point, 1]
            if (x - path[0, 0]) ** 2 + (y - path[0, 1]) ** 2 > (count * step) ** 2:
                continue
            nearest, least = 0, np.inf
            for index in range(count):
                squared = (x - path[index, 0]) ** 2 + (y - path[index, 1]) ** 2
                if squared < least:
                    nearest, least = index, squared
            dx = (path[nearest + 1, 0] - path[nearest, 0]) / step
            dy = (path[nearest + 1, 1] - path[nearest, 1]) / step
            px, py = x - path[nearest, 0], y - path[nearest, 1]
            distance, aside = nearest * step + px * dx + py * dy, py * dx - px * dy
            if 0 <= distance <= count * step and abs(aside) <= count * step / 2:
                along[source, point], across[source, point] = distance, aside
    return along, across
