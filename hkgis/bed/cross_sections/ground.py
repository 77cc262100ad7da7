"""The ground between cross-sections, as rows across the channel and columns along it.

Each column joins a point of every section to the matching point of the next: bank top to bank top,
toe to toe, thalweg to thalweg, and the points between in proportion. The columns follow the bends
of the centreline.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import LineString

from hkgis.arrays import Floats, Ints
from hkgis.bed.cross_sections.course import Axis, usual_width
from hkgis.bed.cross_sections.section import CrossSection
from hkgis.mesh.locate import locate

_ON_LAND, _IN_PART = 48, 48  # Columns beyond each bank top, and between two landmarks.
LEFT_TOP, THALWEG, RIGHT_TOP = (_ON_LAND + parts * _IN_PART for parts in (0, 2, 4))
CHANNEL = slice(LEFT_TOP, RIGHT_TOP + 1)
_ROWS_IN_A_WIDTH, _MOST_ROWS = 4, 1500


@dataclass(frozen=True, eq=False)
class Ground:
    """`xy` (rows, columns, 2) and `height` of each point, from upstream and from the left.

    `along` is each row's distance on the centreline. `crests` (rows, 2) are the heights at which
    water would leave the channel on the left and on the right. All are in metres.
    """

    along: Floats
    xy: Floats
    height: Floats
    crests: Floats

    @classmethod
    def of(cls, sections: Sequence[CrossSection], along: Floats, axis: Axis) -> "Ground":
        step = max(usual_width(sections) / _ROWS_IN_A_WIDTH, float(np.ptp(along)) / _MOST_ROWS)
        counts = np.ceil(np.diff(along) / step).astype(int)
        runs = [k + np.arange(count) / count for k, count in enumerate(counts)]
        position = np.concatenate([*runs, [len(counts)]])
        rows = _blended(along, position)
        columns = np.array([section.at(_columns(section)) for section in sections])
        points = _following(columns[:, 2] + 1j * columns[:, 3], along, position, axis)
        crests = np.array([section.at(section.crests)[1] for section in sections])
        xy = np.stack([points.real, points.imag], axis=-1)
        return cls(rows, xy, _blended(columns[:, 1], position), _blended(crests, position))

    def between(self, start: float, end: float) -> "Ground":
        """The part from one distance along the centreline to another."""
        count = np.arange(len(self.along))
        first, last = np.interp([start, end], self.along, count)
        position = np.r_[first, count[(count > first + 0.01) & (count < last - 0.01)], last]
        return Ground(
            *(_blended(v, position) for v in (self.along, self.xy, self.height, self.crests))
        )

    def line(self, row: int) -> LineString:
        return shapely.simplify(LineString(self.xy[row]), 1e-5)

    def heights_at(self, xy: Floats) -> Floats:
        """Past the edge of the ground, the nearest."""
        return self.near(self.height, xy)

    def at(self, values: Floats, xy: Floats) -> Floats:
        """`values` (rows, columns, ...) at points; NaN off the ground."""
        faces, weights = locate(self._nodes, self._faces, xy)
        flat = values.reshape(len(self._nodes), *values.shape[2:])
        found = sum(
            (flat[self._faces[faces, corner]].T * weights[:, corner]).T for corner in range(3)
        )
        return np.where(faces >= 0, np.transpose(found), np.nan).T

    def near(self, values: Floats, xy: Floats) -> Floats:
        found = self.at(values, xy)
        if (off := np.isnan(found)).any():
            found[off] = values.ravel()[self._tree.query(xy[off])[1]]
        return found

    @cached_property
    def widths(self) -> Floats:
        """The widths of the strips (rows, columns − 1) between the points, across the channel."""
        points = self.xy @ [1, 1j]
        heading = np.gradient(points[:, [LEFT_TOP, RIGHT_TOP]].mean(axis=1))
        return np.abs((np.diff(points) * (heading.conj() / np.abs(heading))[:, None]).imag)

    @cached_property
    def spill_height(self) -> Floats:
        """`height`, with the land behind each bank as high as the highest ground before it."""
        height = self.height.copy()
        height[:, RIGHT_TOP:] = np.maximum.accumulate(height[:, RIGHT_TOP:], axis=1)
        height[:, LEFT_TOP::-1] = np.maximum.accumulate(height[:, LEFT_TOP::-1], axis=1)
        return height

    @property
    def _nodes(self) -> Floats:
        return self.xy.reshape(-1, 2)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._nodes)

    @cached_property
    def _faces(self) -> Ints:
        """From the thalweg outward: where land folds inside a bend, the first face counts."""
        index = np.arange(self.height.size).reshape(self.height.shape).T
        order = np.argsort(np.abs(np.arange(len(index) - 1) + 0.5 - THALWEG), kind="stable")
        a, b, c, d = (
            index[order, :-1],
            index[order + 1, :-1],
            index[order + 1, 1:],
            index[order, 1:],
        )
        faces = np.stack([a, b, c, c, d, a], axis=-1).reshape(-1, 3)
        first, second, third = (self._nodes @ [1, 1j])[faces.T]
        return faces[np.abs(((second - first) * (third - first).conj()).imag) > 1e-6]


def _blended(values: Floats, position: Floats) -> Floats:
    """The rows of `values` at indices that may lie between them."""
    before = np.minimum(position.astype(int), len(values) - 2)
    return values[before] + (np.diff(values, axis=0)[before].T * (position - before)).T


def _columns(section: CrossSection) -> Floats:
    """The index in `section` of the point on each column."""
    marks = section.landmarks
    parts = [_spread(section, *ends, k in (0, 3))[1:] for k, ends in enumerate(pairwise(marks))]
    left = _on_land(section, marks[0], 0, section.crests[0])
    right = _on_land(section, marks[-1], len(section.station) - 1, section.crests[1])
    return np.concatenate([left[::-1], *parts, right[1:]])


def _spread(section: CrossSection, start: float, end: float, is_bank: bool) -> Floats:
    """On a bank, width and height count equally, so that berms and walls are matched too."""
    index = np.r_[start, np.arange(np.floor(start) + 1, end), end]
    across, up = np.abs(np.diff(section.at(index)[:2]))
    steps = across / (across.sum() + 1e-9) + up / (up.sum() + 1e-9) if is_bank else across + up
    length = np.r_[0, np.cumsum(steps + 1e-12)]
    return np.interp(np.linspace(0, length[-1], _IN_PART + 1), length, index)


def _on_land(section: CrossSection, top: float, end: float, crest: float) -> Floats:
    """Near the bank the columns keep their distance from it, however far a section goes on."""
    near, far = section.at(np.array([top, end]))[0]
    unit = section.width / 4 + 1e-9
    away = unit * np.expm1(np.linspace(0, np.log1p(abs(far - near) / unit), _ON_LAND + 1))
    index = section.index_at(near + np.sign(far - near) * away).clip(min(top, end), max(top, end))
    index[[0, -1]] = top, end
    index[1 + np.argmin(np.abs(index[1:-1] - crest))] = crest
    return index


def _following(points: np.ndarray, along: Floats, position: Floats, axis: Axis) -> np.ndarray:
    """The sections' `points`, as complex numbers, carried along the `axis` to the rows between.

    The channel turns with the axis. Land far from it only shifts, or it would fold in each bend.
    """
    (place, heading), (row_place, row_heading) = axis.at(along), axis.at(_blended(along, position))
    offsets = (points - place[:, None]) / heading[:, None]
    turned = row_place[:, None] + row_heading[:, None] * _blended(offsets, position)
    straight = _blended(points, position)
    top = np.arange(points.shape[1]).clip(LEFT_TOP, RIGHT_TOP)
    shifted = straight + (turned - straight)[:, top]
    width = np.abs(turned[:, [RIGHT_TOP]] - turned[:, [LEFT_TOP]]) + 1e-9
    weight = np.exp(-((2 * np.abs(straight - straight[:, top]) / width) ** 2))
    return np.asarray(shifted + weight * (turned - shifted))
