"""Where to cut sections: evenly along the river, through its fastest zones, through a point."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.flow import FlowField
from hkgis.mesh import Mesh

_SAMPLES = 801
_FASTEST_ZONES = 3


def even_points(branches: Sequence[LineString], spacing: float) -> Floats:
    """Points `spacing` metres apart along each branch's centreline, centred on it."""
    points = []
    for branch in branches:
        count = max(1, int(branch.length // spacing))
        stations = branch.length / 2 + spacing * (np.arange(count) - (count - 1) / 2)
        points.append(shapely.get_coordinates(shapely.line_interpolate_point(branch, stations)))
    return np.concatenate(points)


def fastest_points(mesh: Mesh, field: FlowField, open_ends: BaseGeometry, width: float) -> Floats:
    """The fastest spots, two river `width`s apart, clear of thin water and of the open ends."""
    usual_depth = np.average(field.depth, weights=field.depth * field.speed * mesh.node_areas)
    speed = np.where(field.depth > usual_depth / 3, field.speed, 0)
    speed[shapely.contains_xy(open_ends.buffer(width / 2), *mesh.nodes.T)] = 0
    points: list[Floats] = []
    while len(points) < _FASTEST_ZONES and speed.max() > 0:
        points.append(mesh.nodes[speed.argmax()])
        speed[np.linalg.norm(mesh.nodes - points[-1], axis=1) < 2 * width] = 0
    return np.reshape(points, (-1, 2))


def line_through(mesh: Mesh, field: FlowField, point: Floats, width: float) -> LineString | None:
    """The line from shore to shore through `point`, perpendicular to the mean current; None on
    land.
    """
    nodal = np.column_stack([field.depth, field.depth[:, None] * field.velocity])
    current = mesh.interpolate(nodal, point[None])[0, 1:]
    offset, middle = np.linspace(-4 * width, 4 * width, _SAMPLES), _SAMPLES // 2
    for _ in range(2):  # The second pass is perpendicular to the whole section's current.
        if not np.hypot(*current) > 0:
            return None
        xy = point + np.outer(offset, [current[1], -current[0]]) / np.hypot(*current)
        values = np.nan_to_num(mesh.interpolate(nodal, xy))
        dry = np.r_[0, np.flatnonzero(values[:, 0] <= 0), _SAMPLES - 1]
        left, right = dry[dry < middle].max(), dry[dry > middle].min()
        current = values[left:right, 1:].sum(axis=0)
    return LineString(xy[[left, right]])


def plain_crossings(lines: Sequence[LineString | None], widths: Floats) -> list[LineString]:
    """The `lines` that simply cross a river of these `widths`, and not one another.

    At a fork, a line across one arm can run on along the other.
    """
    lengths = np.array([line.length if line else np.inf for line in lines]) / widths
    kept: dict[int, LineString] = {}
    for index in np.argsort(lengths, kind="stable"):
        line = lines[index]
        if line and lengths[index] < 2 and not shapely.intersects(line, [*kept.values()]).any():
            kept[index] = line
    return [kept[index] for index in sorted(kept)]
