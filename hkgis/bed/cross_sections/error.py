"""The error of the ground between two surveyed sections, estimated from the sections themselves.

Each section is left out in turn, and predicted from its neighbours. The errors give the size of the
relief that no section shows. That relief is taken to be correlated over a few widths. This sets how
the error grows, from zero at a section to its largest half-way to the next.
"""

from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats
from hkgis.bed.cross_sections.course import Course
from hkgis.bed.cross_sections.ground import Ground
from hkgis.bed.cross_sections.section import CrossSection

# In widths. Pools and riffles repeat every five to seven, so little correlation is left after two.
_MEMORY = 2.0
# The relief between two sections is at most this many times their own difference. So a built
# channel with the same shape at both ends is taken to keep that shape.
_MOST_RELIEF = 3.0
_POINTS = 60


@dataclass(frozen=True, eq=False)
class SectionError:
    """`relief` (m) is the deviation between each two surveyed sections, which lie at `along`.

    `rmse` is that of the sections left out; None if there are only two. `section_share` is the
    part of the variance that a whole section has in common.
    """

    along: Floats
    relief: Floats
    memory: float
    rmse: float | None
    section_share: float

    def sigma(self, along: Floats) -> Floats:
        """The standard error (m) of the interpolation alone."""
        gap = np.searchsorted(self.along, along).clip(1, len(self.along) - 1) - 1
        after, before = np.abs(along - self.along[gap]), np.abs(self.along[gap + 1] - along)
        return self.relief[gap] * np.sqrt(_variance(after, before, self.memory))


def section_error(course: Course, level: Floats) -> SectionError:
    """Only the bed under water counts: `level` (m) is that at each section."""
    kept = [k for k, section in enumerate(course.sections) if section.surveyed]
    kept = kept if len(kept) > 1 else list(range(len(level)))
    sections, along, level = [course.sections[k] for k in kept], course.along[kept], level[kept]
    memory, gaps = _MEMORY * course.width, np.diff(along)
    unlike = np.array(
        [_unlike(sections[k], sections[k + 1], level[k : k + 2]) for k in range(len(gaps))]
    )
    variance = unlike.sum() / (2 * _variogram(gaps, memory)).sum()
    misses = {
        k: _misses(
            Ground.of(sections[k - 1 : k + 2 : 2], along[k - 1 : k + 2 : 2], course.axis),
            sections[k],
            level[k],
        )
        for k in range(1, len(gaps))
    }
    misses = {k: miss for k, miss in misses.items() if len(miss)}
    rmse, share = None, 0.5
    if misses:
        squares = np.array([np.mean(miss**2) for miss in misses.values()])
        inner = np.array(list(misses))
        variance = max(
            variance, squares.sum() / _variance(gaps[inner - 1], gaps[inner], memory).sum()
        )
        rmse = float(np.sqrt(squares.mean()))
        share = sum(miss.mean() ** 2 for miss in misses.values()) / (squares.sum() + 1e-12)
    relief = np.minimum(
        np.sqrt(variance), _MOST_RELIEF * np.sqrt(unlike / _variogram(gaps, memory))
    )
    return SectionError(along, relief, memory, rmse, float(share))


def _variogram(distance: Floats, memory: float) -> Floats:
    return -np.expm1(-distance / memory)


def _variance(after: Floats, before: Floats, memory: float) -> Floats:
    """The error variance of linear interpolation, `after` one known point and `before` the next."""
    part = after / (after + before)
    first, second, both = (_variogram(gap, memory) for gap in (after, before, after + before))
    return np.maximum(2 * ((1 - part) * first + part * second - part * (1 - part) * both), 0)


def _misses(ground: Ground, section: CrossSection, level: float) -> Floats:
    left, right = section.at(section.landmarks[[0, -1]])[0]
    _, height, x, y = section.at(section.index_at(np.linspace(left, right, _POINTS + 2)[1:-1]))
    wet = height < level
    return ground.heights_at(np.column_stack([x, y])[wet]) - height[wet]


def _unlike(one: CrossSection, other: CrossSection, levels: Floats) -> float:
    """The variance (m²) of the difference in height of two sections, with their middles aligned."""
    across = np.linspace(-0.5, 0.5, _POINTS + 2)[1:-1] * min(one.width, other.width)
    heights = np.array(
        [
            np.interp(across + s.at(s.landmarks[[1, -2]])[0].mean(), s.station, s.height)
            for s in (one, other)
        ]
    )
    wet = (levels > heights.T).any(axis=1)
    return float(np.var(np.diff(heights[:, wet], axis=0))) if wet.any() else 0.0
