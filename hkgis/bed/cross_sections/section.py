"""One cross-section, and its points that are joined to the matching points of the next."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import LineString

from hkgis.arrays import Floats

# A share of the channel's depth: the lowest part, whose middle is taken as the thalweg.
_FLOOR = 0.1
_LEVEL = 0.005  # A share of a side's height: ground within this of its highest point is its crest.
_KNEE = 0.05  # A share of a side's height: a smaller bulge is not a bank top.


@dataclass(frozen=True, eq=False)
class CrossSection:
    """Points from the left to the right, looking downstream, all in metres.

    `station` never falls, and stays the same up a wall. `banks` are the stations of the bank
    tops, if the survey gives them. A section that another program interpolated is not `surveyed`.
    """

    name: str
    station: Floats
    height: Floats
    xy: Floats
    banks: tuple[float, float] | None = None
    surveyed: bool = True

    def mirrored(self) -> "CrossSection":
        """As seen from the other side."""
        banks = (-self.banks[1], -self.banks[0]) if self.banks else None
        station, height, xy = -self.station[::-1], self.height[::-1], self.xy[::-1]
        return replace(self, station=station, height=height, xy=xy, banks=banks)

    def at(self, index: Floats) -> Floats:
        """Station, height, x and y (4, n) at indices that may lie between the points."""
        columns, count = (self.station, self.height, *self.xy.T), np.arange(len(self.station))
        return np.array([np.interp(index, count, column) for column in columns])

    def index_at(self, station: Floats | float) -> Floats:
        return np.asarray(np.interp(station, self.station, np.arange(len(self.station))))

    @cached_property
    def landmarks(self) -> Floats:
        """The indices of the left bank's top and toe, the thalweg, and the right's toe and top."""
        last = len(self.station) - 1
        left, right = map(self._highest_at, self.banks) if self.banks else (0, last)
        middle = self._thalweg(left, right)
        found = []
        for end in (left, right):
            inner = np.arange(np.floor(min(middle, end)) + 1, max(middle, end))
            index = np.r_[middle, inner if end > middle else inner[::-1], end]
            station, height, _, _ = self.at(index)
            away = np.abs(station - station[0])
            top = len(index) - 1 if self.banks else _bank_top(away, height)
            found.append(index[[_toe(away[: top + 1], height[: top + 1]), top]])
        return np.r_[found[0][::-1], middle, found[1]]

    @cached_property
    def tops(self) -> Floats:
        """Where (2, 2) the left and the right bank top lie."""
        return self.at(self.landmarks[[0, -1]])[2:].T

    @property
    def middle(self) -> Floats:
        """Half-way between the bank tops."""
        return self.tops.mean(axis=0)

    @property
    def width(self) -> float:
        """Between the bank tops."""
        return float(np.hypot(*(self.tops[1] - self.tops[0])))

    @property
    def line(self) -> LineString:
        return shapely.remove_repeated_points(LineString(self.xy))

    @cached_property
    def crests(self) -> Floats:
        """The indices of the highest ground within one width beyond each bank top, as a levee."""
        found = []
        for top, outward in zip(self.landmarks[[0, -1]], (-1, 1), strict=True):
            index = np.r_[top, np.arange(len(self.station))]
            station, height, _, _ = self.at(index)
            near = (outward * (index - top) >= 0) & (np.abs(station - station[0]) <= self.width)
            found.append(index[np.argmax(np.where(near, height, -np.inf))])
        return np.array(found)

    def _highest_at(self, station: float) -> float:
        """A bank station on a wall means the top of it."""
        same = np.flatnonzero(np.abs(self.station - station) < 1e-6)
        return float(same[self.height[same].argmax()] if len(same) else self.index_at(station))

    def _thalweg(self, left: float, right: float) -> float:
        """The middle of the deepest part: the lowest point of a flat floor may lie anywhere."""
        index = np.union1d(np.linspace(left, right, 400), np.arange(np.ceil(left), right))
        station, height, _, _ = self.at(index)
        lowest = int(height.argmin())
        under = (
            height[lowest]
            + _FLOOR
            * min(height[:lowest].max(initial=np.inf) - height[lowest], np.ptp(height[lowest:]))
            + 1e-3
            - height
        )
        part = np.cumsum(under <= 0)
        weight = np.where(part == part[lowest], under.clip(0), 0) * np.gradient(station)
        if not weight.any():
            return float(index[lowest])
        return float(np.clip(self.index_at(weight @ station / weight.sum()), left, right))


def _bank_top(away: Floats, height: Floats) -> int:
    """The bank top of one side: the point that bulges most for its distance from the thalweg.

    A side with no bulge, such as that of a trapezoid, has its top where it first reaches its
    greatest height.
    """
    rise = height.max() - height[0]
    if rise <= 0:
        return len(height) - 1
    crest = int(np.argmax(height >= height.max() - _LEVEL * rise))
    away, height = away[: crest + 1] + 1e-9 * np.arange(crest + 1), height[: crest + 1]
    bulge = height - _lower_hull(away, height)
    bulge[bulge < _KNEE * rise] = 0
    return int(np.argmax(bulge / np.sqrt(away + 1e-9))) if bulge.any() else crest


def _lower_hull(x: Floats, y: Floats) -> Floats:
    """The lower convex hull of the points, as a height at each of them."""
    corners = [0]
    while (last := corners[-1]) < len(x) - 1:
        corners.append(
            last + 1 + int(np.argmin((y[last + 1 :] - y[last]) / (x[last + 1 :] - x[last])))
        )
    return np.interp(x, x[corners], y[corners])


def _toe(away: Floats, height: Floats) -> int:
    """The point that lies furthest below the straight line from the thalweg to the bank top."""
    below = away * (height[-1] - height[0]) - (height - height[0]) * away[-1]
    return int(np.argmax(below)) if below.max() > 1e-9 else 0
