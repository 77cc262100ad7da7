"""Which triangle holds a point."""

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.compiled import kernel

_ON_EDGE = 1e-7  # Barycentric slack, so that rounding loses no point on the boundary.


def locate(nodes: Floats, face_nodes: Ints, xy: Floats) -> tuple[Ints, Floats]:
    """Each point's face (−1 off the mesh) and its weights (n, 3) on that face's nodes."""
    origin = np.array([nodes[:, 0].min(), nodes[:, 1].min()])
    corners = np.take(np.asarray(nodes - origin, float), face_nodes, axis=0)
    points = np.asarray(xy, float).reshape(-1, 2) - origin
    some = corners[:: len(corners) // 500 + 1]  # The bins' size sets only the speed.
    size = float(np.median(np.abs(some[:, 1] - some[:, 0]).max(axis=1)))
    # Points are sorted into bins by row and column; each face then looks only in its own bins.
    columns, rows = ((nodes[:, axis].max() - origin[axis]) // size + 3 for axis in (0, 1))
    bins = np.clip(np.nan_to_num(points // size, nan=-1) + 1, 0, [columns - 1, rows - 1])
    keys = (bins[:, 1] * columns + bins[:, 0]).astype(np.int64)
    order = np.argsort(keys, kind="stable")
    return _search(corners, np.ascontiguousarray(points), keys[order], order, size, int(columns))


@kernel
def _search(
    corners: Floats, points: Floats, keys: Ints, order: Ints, size: float, columns: int
) -> tuple[Ints, Floats]:
    faces = np.full(len(points), -1, np.int64)
    weights = np.zeros((len(points), 3))
    for face in range(len(corners)):
        ax, bx, cx = corners[face, 0, 0], corners[face, 1, 0], corners[face, 2, 0]
        ay, by, cy = corners[face, 0, 1], corners[face, 1, 1], corners[face, 2, 1]
        twice_area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        west = int(min(ax, bx, cx) / size + 1 - _ON_EDGE)
        east = int(max(ax, bx, cx) / size + 1 + _ON_EDGE)
        south = int(min(ay, by, cy) / size + 1 - _ON_EDGE)
        north = int(max(ay, by, cy) / size + 1 + _ON_EDGE)
        for row in range(south, north + 1):
            at = int(np.searchsorted(keys, row * columns + west))
            while at < len(keys) and keys[at] <= row * columns + east:
                point = order[at]
                at += 1
                x, y = points[point, 0] - ax, points[point, 1] - ay
                b = (x * (cy - ay) - y * (cx - ax)) / twice_area
                c = ((bx - ax) * y - (by - ay) * x) / twice_area
                if faces[point] < 0 and b > -_ON_EDGE and c > -_ON_EDGE and b + c < 1 + _ON_EDGE:
                    faces[point] = face
                    weights[point, 0], weights[point, 1], weights[point, 2] = 1 - b - c, b, c
    return faces, weights
