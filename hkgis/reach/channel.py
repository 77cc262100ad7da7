"""Where a point lies in the river: how far along, how far across, in how wide a bend."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import cKDTree
from shapely import LineString

from hkgis.arrays import Floats, Ints
from hkgis.reach.outline import Reach
from hkgis.reach.skeleton import Arm, find_arms, main_line, on_true_banks, smoothed
from hkgis.reach.stream import Stream, node_spacing, solve_stream, trace_shores


@dataclass(frozen=True, eq=False)
class Stations:
    """The river at a set of places: at points on the centrelines, or in the section of
    any points.
    """

    xy: Floats  # On the centreline.
    direction: Floats  # Unit vectors, downstream.
    width: Floats  # m, of this arm.
    share: Floats  # This arm's share of the discharge.
    curvature: Floats  # 1/m, positive where the river turns left.


@dataclass(frozen=True, eq=False)
class Channel:
    """The shape of a reach. `width` is its mean width, in metres.

    `centreline` runs from the widest inlet to the widest outlet, and `branches` holds a line
    for each arm between forks; all run downstream. Water without both an inlet and an outlet
    is open: its centreline is its long axis, and its coordinates are straight.
    """

    reach: Reach
    centreline: LineString
    branches: tuple[LineString, ...]
    width: float
    stations: Stations
    stream: Stream | None

    @property
    def is_open(self) -> bool:
        return self.stream is None

    def coordinates(self, xy: Floats) -> Floats:
        """Metres (n, 2) downstream of the inlet, and left of the middle.

        The second follows the banks: it is ± half the mean width on them, however the river
        narrows, and one streamline keeps one value through forks and round islands.
        """
        xy = np.asarray(xy, float).reshape(-1, 2)
        if self.stream is None:
            east, north = self.stations.direction[0]
            return (xy - self.stations.xy[0]) @ np.array([[east, -north], [north, east]])
        along, across = self.stream.at(xy).T
        return np.column_stack([along, (np.clip(across, -0.5, 1.5) - 0.5) * self.width])

    def abreast(self, xy: Floats) -> Stations:
        """The river in the section of each point, blended between arms where they meet."""
        known = self.stations
        distance, near = self._tree.query(xy, k=min(16, len(known.xy)))
        weight = (distance[:, -1:] - distance) ** 2 + 1e-12
        weight /= weight.sum(axis=1, keepdims=True)
        centre, direction, width, share, curvature = (
            np.einsum("nk,nk...->n...", weight, values[near])
            for values in (known.xy, known.direction, known.width, known.share, known.curvature)
        )
        direction /= np.maximum(np.hypot(*direction.T), 1e-9)[:, None]
        return Stations(centre, direction, width, share, curvature)

    def branch_at(self, xy: Floats) -> Ints:
        """The index in `branches` of the one nearest to each point."""
        counts = [len(branch.coords) for branch in self.branches]
        vertices = cKDTree(shapely.get_coordinates(self.branches))
        return np.repeat(np.arange(len(counts)), counts)[vertices.query(xy)[1]]

    def section_at(self, point: Floats) -> LineString:
        """The line from bank to bank through `point`, left bank first; empty on land."""
        here = self.abreast(np.array([point], float))
        left = here.direction[0, ::-1] * [-1, 1] * 1.5 * here.width[0]
        wet = LineString([point + left, point - left]).intersection(self.reach.outline)
        parts = [part for part in shapely.get_parts(wet) if part.length > 0]
        return min(parts, key=shapely.Point(point).distance, default=LineString())

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.stations.xy)


def channel_of(reach: Reach) -> Channel:
    """The centrelines and coordinates of `reach`.

    For an existing mesh, make the `Reach` from its outline and its open boundary edges.
    """
    if not (reach.inlets and reach.outlets):
        return _open_water(reach)
    spacing, width = node_spacing(reach), reach.mean_width
    plain = replace(reach, outline=reach.between_banks, structures=None)
    shores = trace_shores(plain, spacing)
    stream, on_banks = solve_stream(plain, shores, spacing)
    arms = find_arms(plain, shores, stream, on_banks)
    banks = cKDTree(shores.xy[on_true_banks(shores, width)])
    parts = [_stations(arm, banks, stream, width) for arm in arms]
    stations = Stations(*(np.concatenate(column) for column in zip(*parts, strict=True)))
    centreline = LineString(smoothed(main_line(arms, reach), width / 8, width / 4))
    return Channel(
        reach, centreline, tuple(LineString(part[0]) for part in parts), width, stations, stream
    )


def _stations(arm: Arm, banks: cKDTree, stream: Stream, mean_width: float) -> tuple[Floats, ...]:
    middle = arm.line.interpolate(np.linspace(0, 1, 9), normalized=True)
    width = 2 * float(np.median(banks.query(shapely.get_coordinates(middle))[0]))
    spacing = mean_width / 8
    xy = smoothed(arm.line, spacing, width / 4)
    step = arm.line.length / (len(xy) - 1)
    heading = np.unwrap(np.arctan2(*np.gradient(xy, axis=0).T[::-1]))
    # Kinks shorter than the width come from the banks' details; the bed does not follow them.
    curvature = ndimage.gaussian_filter1d(
        np.gradient(heading, step), min(0.75 * width / step, len(xy)), mode="constant"
    )
    widths = ndimage.gaussian_filter1d(2 * banks.query(xy)[0], min(width / 4 / step, len(xy)))
    direction = np.column_stack([np.cos(heading), np.sin(heading)])
    # At a fork an arm's width takes in part of the other arm, and so must its share.
    step_left = 0.4 * widths[:, None] * direction[:, ::-1] * [-1, 1]
    spanned = np.abs(stream.at(xy + step_left)[:, 1] - stream.at(xy - step_left)[:, 1]) / 0.8
    return xy, direction, widths, np.clip(spanned, arm.share, 1), curvature


def _open_water(reach: Reach) -> Channel:
    corners = shapely.get_coordinates(shapely.oriented_envelope(reach.outline))[:4]
    if np.hypot(*(corners[1] - corners[0])) > np.hypot(*(corners[2] - corners[1])):
        corners = np.roll(corners, 1, axis=0)
    axis = LineString([corners[:2].mean(axis=0), corners[2:].mean(axis=0)])
    width = reach.outline.area / axis.length
    xy = shapely.get_coordinates(axis.interpolate(np.linspace(0, axis.length, 64)))
    ones = np.ones(len(xy))
    direction = np.outer(ones, xy[-1] - xy[0]) / axis.length
    stations = Stations(xy, direction, width * ones, ones, 0 * ones)
    return Channel(reach, axis, (axis,), width, stations, None)
