"""A river in pieces of about a kilometre, each with its depth and speed by Manning's law."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from hkgis.arrays import Bools, Floats, Ints
from hkgis.bathymetry import mean_speed, mean_speed_error
from hkgis.hydrology import RiseCurve
from hkgis.river.course import Course
from hkgis.river.profile import LongProfile

LEAST_DISCHARGE, LEAST_WIDTH = 100.0, 50.0  # m³/s, m: of the rivers that gave SECTION_ERROR.
_SHORTEST, _WIDTHS = 1000.0, 2.0  # A stretch's length: m, or widths if that is more.


@dataclass(frozen=True, eq=False)
class Stretches:
    """Columns with a row for each stretch, at the flow at which the outline was mapped.

    `edges` (m along the river) has one more row. `width` (m) is that of all the arms together.
    `error` is the standard error of ln(speed). Where there is no estimate, `depth` (m) is NaN and
    `reason` says why. `ratings` come from the mapped bed, once it is solved. `curves` say how far
    each level moves at other flows.
    """

    edges: Floats
    width: Floats
    slope: Floats
    discharge: Floats
    depth: Floats
    error: Floats
    reason: tuple[str | None, ...]
    ratings: Floats | None = None
    curves: tuple[RiseCurve | None, ...] = ()

    @property
    def middle(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def speed(self) -> Floats:
        return self.discharge / (self.width * self.depth)

    @property
    def is_estimated(self) -> Bools:
        return np.isfinite(self.depth)

    def index_at(self, along: Floats) -> Ints:
        return np.searchsorted(self.edges[1:-1], along, side="right")


def stretch_edges(course: Course) -> Floats:
    """Where stretches begin and end, in metres along the river."""
    channels = course.channels
    step = max(course.arm_width, _SHORTEST / 4)
    fine = np.linspace(0, course.length, max(2, round(course.length / step)) + 1)
    middles = channels.along[channels.mesh.face_nodes].mean(axis=1)
    area = np.histogram(middles, fine, weights=channels.mesh.face_areas * channels.gradient)[0]
    width = ndimage.gaussian_filter1d(area / np.diff(fine), 3, mode="reflect")
    count = np.r_[0, np.cumsum(np.diff(fine) / np.maximum(_SHORTEST, _WIDTHS * width))]
    return np.interp(np.linspace(0, count[-1], max(1, round(count[-1])) + 1), count, fine)


def estimate_stretches(
    course: Course, edges: Floats, profile: LongProfile, discharge: Floats, manning: float
) -> Stretches:
    """Each stretch's width, slope and depth, between the distances `edges` (m).

    `discharge` (m³/s) is each stretch's flow when the river has its mapped outline. `manning` is
    Manning's n (s/m^(1/3)).
    """
    scale = course.scale_at((edges[1:] + edges[:-1]) / 2)
    width = np.array([course.channels.width(*ends) for ends in pairwise(edges)]) / scale
    slope, slope_error, reason = profile.slopes(edges)
    is_known = np.array([why is None for why in reason])
    speed = mean_speed(discharge, width, np.where(is_known, slope, np.nan), manning)
    depth = discharge / (width * speed)
    return Stretches(edges, width, slope, discharge, depth, mean_speed_error(slope_error), reason)
