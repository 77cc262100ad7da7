"""Cutting a river into overlapping reaches, each small enough to solve by itself."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hkgis.arrays import Floats
from hkgis.river.channels import Channels
from hkgis.river.course import Course
from hkgis.river.stretches import Stretches
from hkgis.units import GRAVITY

_REACH_AREA = 60.0  # In arm widths squared. A single channel's reach is this many widths long.
_OVERLAP_ARMS = 4.0  # Widths of an arm, over which an open end distorts the flow.
_FRICTION_LENGTHS = 2.0
_CELLS_ACROSS = 8
_MOST_CELLS = 400_000
_ROUND_SIZES = np.outer(10.0 ** np.arange(4), [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).ravel()
_PATTERN_SLOPES = (2e-5, 1e-3)  # These solve quickly, and slope hardly changes the pattern.


@dataclass(frozen=True, eq=False)
class RiverReach:
    """The `channels` between the distances `ends` (m). Only the part `own` (m) is reported.

    The flow is solved at one `discharge` (m³/s) and `slope` (m/m), to find its pattern across the
    river. `scale` is the metres on the map for one true metre here. `cell` (m) is the side of the
    map's squares.
    """

    channels: Channels
    ends: tuple[float, float]
    own: tuple[float, float]
    discharge: float
    slope: float
    manning: float
    scale: float
    cell: float


def cell_size(course: Course) -> float:
    """The side (m) of the maps' squares. It grows with the river, to limit their number."""
    least = np.sqrt(course.channels.mesh.face_areas.sum() / _MOST_CELLS)
    wanted = max(course.arm_width / _CELLS_ACROSS, least)
    return float(_ROUND_SIZES[min(np.searchsorted(_ROUND_SIZES, wanted), len(_ROUND_SIZES) - 1)])


def cut_river(
    course: Course, stretches: Stretches, manning: float, length: float | None = None
) -> list[RiverReach]:
    """Reaches of about `length` (m), by default sixty widths, wherever there is an estimate.

    `manning` is Manning's n (s/m^(1/3)).
    """
    edges, cell = stretches.edges, cell_size(course)
    lengths = np.diff(edges)
    shares: Floats
    if length is None:
        arms = np.clip(stretches.width, None, _arm_widths(course, edges))
        shares = lengths * stretches.width / arms**2 / _REACH_AREA
    else:
        shares = lengths / length
    total = np.r_[0, np.cumsum(shares)]
    marks = np.linspace(0, total[-1], max(1, round(total[-1])) + 1)
    cuts = np.unique(np.abs(total[:, None] - marks).argmin(axis=0))
    reaches = []
    for first, last in pairwise(cuts):
        own = first + np.flatnonzero(stretches.is_estimated[first:last])
        if not len(own):
            continue
        start, end = edges[own[0]], edges[own[-1] + 1]
        width, depth = (float(np.median(v[own])) for v in (stretches.width, stretches.depth))
        # Beyond this length, friction has removed the inlet's effect on the flow's pattern.
        friction = depth ** (4 / 3) / (2 * GRAVITY * manning**2)
        arm = min(width, course.arm_width)
        overlap = max(_OVERLAP_ARMS * arm, width, _FRICTION_LENGTHS * friction)
        ends = (
            plainest_section(course, start - overlap * np.linspace(1, 2, 6)),
            plainest_section(course, end + overlap * np.linspace(0.7, 1.5, 6)),
        )
        reaches.append(
            RiverReach(
                channels=course.channels.around(*ends),
                ends=ends,
                own=(float(start), float(end)),
                discharge=float(np.median(stretches.discharge[own])),
                slope=float(np.clip(np.median(stretches.slope[own]), *_PATTERN_SLOPES)),
                manning=manning,
                scale=float(course.scale_at((start + end) / 2)),
                cell=cell,
            )
        )
    return reaches


def plainest_section(course: Course, choices: Floats) -> float:
    """The distance (m) among `choices` at which most of the flow is in one arm."""
    margin = course.arm_width / 20
    choices = np.clip(choices, margin, course.length - margin)
    near = course.channels.around(choices.min() - margin, choices.max() + margin)
    largest = [near.section(along)[1].max(initial=0) for along in choices]
    return float(choices[np.argmax(np.round(largest, 2))])


def _arm_widths(course: Course, edges: Floats) -> Floats:
    """Twice the area of each stretch, divided by the length of its banks."""
    mesh, along = course.channels.mesh, course.channels.along
    banks = mesh.boundary_edges
    lengths = np.linalg.norm(np.subtract(*mesh.nodes[banks.T]), axis=1)
    area = np.histogram(along[mesh.face_nodes].mean(axis=1), edges, weights=mesh.face_areas)[0]
    shore = np.histogram(along[banks].mean(axis=1), edges, weights=lengths)[0]
    return (2 * area + course.arm_width) / (shore + 1)
