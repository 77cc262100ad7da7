"""Where the water lies on the ground between cross-sections. A level is one for each row."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import contourpy
import numpy as np
import shapely
from scipy import ndimage, optimize

from hkgis.arrays import Bools, Floats
from hkgis.bed.cross_sections.ground import CHANNEL, LEFT_TOP, RIGHT_TOP, THALWEG, Ground
from hkgis.bed.cross_sections.perimeter import bank_factor, outlet_factor
from hkgis.bed.cross_sections.survey import SectionSurvey
from hkgis.bed.crossing import Crossing
from hkgis.bed.floods import headroom
from hkgis.bed.surface import coarse_domain, day_problem, inlet_fall, spread
from hkgis.bed.water_on_bed import outlet_level
from hkgis.errors import ConvergenceError, InputError
from hkgis.flow import Domain, solve_flow
from hkgis.notices import Notice
from hkgis.reach import Reach, edge_on, polygons, with_structures, without_islets
from hkgis.reach.conveyance import Strips, conveyance
from hkgis.units import GRAVITY

if TYPE_CHECKING:
    from contourpy._contourpy import FillReturn_OuterOffset

_STEPS = 150  # Steps of the backwater curve, which is only a first guess.
_ISLET = 0.1  # A share of the square of the width: smaller knolls are left to the solver's drying.
# Low ground that would carry more than this share of a section's conveyance is reported.
_SIDE_CHANNEL = 0.1


@dataclass(frozen=True, eq=False)
class WaterOnGround:
    """The `level` (m) of the design flow in each row of the `ground`, and the water under it."""

    survey: SectionSurvey
    ground: Ground
    level: Floats
    reach: Reach

    @property
    def depth(self) -> Floats:
        """The depth at each point, negative on land."""
        return self.level[:, None] - self.ground.height

    def flood_level(self) -> Floats:
        """The approximate level of the record's largest flow."""
        flow, ground = self.survey.flow, self.ground
        if not (flow.record and flow.discharge):
            return self.level
        depths = self.level[-1] - _crossing(ground, -1).heights
        control = replace(flow.control, clues=replace(flow.clues, width=self.reach.mean_width))
        rise = control.highest_rise(depths[depths > 0], self.level[-1])
        flood = max(float(np.nanmax(flow.record.discharge_m3s)), flow.discharge)
        design, high = (
            backwater(
                ground,
                _manning(self.survey, ground) * bank_factor(ground, self.level),
                discharge,
                self.level[-1] + up,
            )
            for discharge, up in ((flow.discharge, 0), (flood, rise))
        )
        return self.level + np.maximum(high - design, rise)

    def with_banks(self, flood: Floats) -> tuple[Reach, Ground]:
        """The reach with the land that a `flood` may cover, and the ground to solve on.

        Hollows are filled to the design flow's level, or the inlet would feed them at every flow.
        """
        ground, level = self.ground, self.level[:, None]
        rise = float(np.max(flood - self.level))
        top = flood + headroom(rise) - rise
        reached = _joined(flood[:, None] > ground.height)
        # Above the flood, a bank is followed only as far as it goes on rising.
        rising = ground.height > ground.spill_height - 1e-6
        covered = _joined(reached | (rising & (top[:, None] > ground.height)))
        hollows = (self.depth > 0) & ~_joined(self.depth > 0)
        reach = _reach(self.survey, ground, top[:, None] - ground.height, covered)
        return reach, replace(ground, height=np.where(hollows, level, ground.height))

    def side_channels(self) -> Iterator[Notice]:
        """Low ground that banks close in on both sides, and that no section joins to the river."""
        ground, wet = self.ground, self.depth > 0
        outward = np.logical_or.accumulate(~wet, axis=1)
        inward = np.logical_or.accumulate(~wet[:, ::-1], axis=1)[:, ::-1]
        river = _joined(wet)
        carried = conveyance(self.depth[:, 1:], ground.widths)
        apart = (wet & outward & inward & ~river)[:, 1:]
        share = (carried * apart).sum(axis=1) / ((carried * river[:, 1:]).sum(axis=1) + 1e-9)
        if np.mean(share > _SIDE_CHANNEL) > 0.5:
            row = int(share.argmax())
            x, y = ground.xy[row, 1:][np.argmax(carried[row] * apart[row])].tolist()
            message = (
                f"Behind a bank, as at ({x:.0f}, {y:.0f}), there is ground below the water level "
                "that no section joins to the channel. That ground is taken as dry. If it is an "
                "arm of the river, the speeds are overstated: give only the main arm's discharge."
            )
            yield Notice("side_channel_left_out", message, place=(x, y))


def water_on_sections(survey: SectionSurvey) -> WaterOnGround:
    """The water under a backwater curve from the outlet, or a straight line between two levels."""
    ground, flow = survey.ground, survey.flow
    outlet, inlet = _crossing(ground, -1), _crossing(ground, 0)
    at_outlet = _at_outlet(survey, outlet, inlet)
    if flow.discharge:
        manning = _manning(survey, ground)
        level = backwater(ground, manning, flow.discharge, at_outlet)
        level = backwater(ground, manning * bank_factor(ground, level), flow.discharge, at_outlet)
    else:
        lowest = ground.height[:, CHANNEL].min(axis=1)
        fall = inlet_fall(flow) or max(lowest[0] - lowest[-1], 0)
        level = at_outlet + np.interp(ground.along, ground.along[[0, -1]], [fall, 0])
        level = np.maximum(level, lowest + 0.2 * (at_outlet - lowest[-1]))
    return _under(survey, ground, level)


def with_bank_friction(domain: Domain, ground: Ground, level: Floats) -> Domain:
    """For the water's `level` in each row of the `ground`."""
    rows = np.broadcast_to(bank_factor(ground, level)[:, None], ground.height.shape)
    factor = ground.near(rows, domain.mesh.nodes)
    factor[np.concatenate(domain.outlets)] = outlet_factor(ground, level[-1])
    return replace(domain, bank_factor=factor)


def solved(water: WaterOnGround) -> WaterOnGround:
    """`water` under the solver's surface. If that fails, the flow stage will say why."""
    survey, flow = water.survey, water.survey.flow
    if flow.discharge or inlet_fall(flow):
        with suppress(ConvergenceError, InputError):
            reach, ground = water.with_banks(water.level)
            domain = coarse_domain(reach, water.reach.mean_width, ground.heights_at)
            domain = with_bank_friction(domain, ground, water.level)
            field = solve_flow(day_problem(flow, domain, [water.level[-1]], flow.discharge))
            level = spread(domain.mesh, field.level, ground.xy[:, THALWEG])
            return _under(survey, water.ground, np.r_[level[:-1], water.level[-1]])
    return water


def backwater(ground: Ground, manning: Floats, discharge: float, at_outlet: float) -> Floats:
    """Levels by the standard step method, and nowhere under the critical depth."""
    rows = np.unique(np.linspace(0, len(ground.along) - 1, _STEPS).round().astype(int))[::-1]
    middles = (ground.spill_height[:, 1:] + ground.spill_height[:, :-1]) / 2
    strips = [Strips(middles[row], ground.widths[row] + 1e-9, manning[row]) for row in rows]

    def head(level: float, section: Strips, length: float, less: float = 0) -> float:
        """With the friction over `length` added."""
        area = float(np.sum(section.widths * section.depths(level))) + 1e-9
        friction = (discharge / (section.conveyance(level) + 1e-9)) ** 2
        return level + (discharge / area) ** 2 / (2 * GRAVITY) + length * friction - less

    levels = [at_outlet]
    for below, above, step in zip(strips, strips[1:], -np.diff(ground.along[rows]), strict=False):
        critical = below.level_for(below.critical_flow, discharge)
        needed = head(max(levels[-1], critical), below, step / 2)
        level = above.level_for(above.critical_flow, discharge)
        if head(level, above, -step / 2) < needed:
            most = max(needed, level) + 50
            level = optimize.brentq(head, level, most, (above, -step / 2, needed), 1e-4)
        levels.append(level)
    return np.interp(ground.along, ground.along[rows[::-1]], levels[::-1])


def _at_outlet(survey: SectionSurvey, outlet: Crossing, inlet: Crossing) -> float:
    """A normal depth and the banks' friction depend on each other, but only weakly."""
    flow, rule, level = survey.flow, survey.flow.control.rule, 0.0
    for _ in range(4 if rule.slope else 1):
        level = outlet_level(flow, survey.soundings, outlet.lowest, outlet, [inlet])
        if rule.slope:
            slope = rule.slope / outlet_factor(survey.ground, level) ** 2
            flow = replace(flow, outlets=(replace(rule, slope=slope),))
    return level


def _manning(survey: SectionSurvey, ground: Ground) -> Floats:
    return np.broadcast_to(survey.flow.roughness.at(ground.xy[:, THALWEG]), ground.along.shape)


def _crossing(ground: Ground, row: int) -> Crossing:
    across = np.r_[0, np.cumsum(ground.widths[row] + 1e-9)]
    step = max((across[RIGHT_TOP] - across[LEFT_TOP]) / 400, across[-1] / 20_000)
    even = np.arange(step / 2, across[-1], step)
    heights, x, y = (
        np.interp(even, across, v) for v in (ground.spill_height[row], *ground.xy[row].T)
    )
    return Crossing(np.column_stack([x, y]), heights, float(step))


def _joined(wet: Bools) -> Bools:
    """The part of `wet` that reaches into the channel."""
    parts, count = ndimage.label(wet)
    return wet & (np.bincount(parts[:, CHANNEL].ravel(), minlength=count + 1) > 0)[parts]


def _under(survey: SectionSurvey, ground: Ground, level: Floats) -> WaterOnGround:
    depth = level[:, None] - ground.height
    return WaterOnGround(survey, ground, level, _reach(survey, ground, depth, _joined(depth > 0)))


def _reach(survey: SectionSurvey, ground: Ground, depth: Floats, within: Bools) -> Reach:
    """The reach where `depth` is positive, cut off at the last point that is `within`."""
    field = np.where(within | (depth <= 0), depth, -1e3)
    x, y = np.moveaxis(ground.xy, -1, 0)
    contours = contourpy.contour_generator(x, y, field, fill_type="OuterOffset")
    points, offsets = cast("FillReturn_OuterOffset", contours.filled(0, np.inf))
    rings = [np.split(xy, ends[1:-1]) for xy, ends in zip(points, offsets, strict=True)]
    shapes = [shapely.Polygon(shell, holes) for shell, *holes in rings]
    wet = shapely.union_all(shapely.make_valid(shapes, method="structure", keep_collapsed=False))
    least = _ISLET * survey.course.width**2
    wet = shapely.union_all([without_islets(part, least) for part in polygons(wet)])
    if survey.outline is not None:
        wet = wet.intersection(survey.outline)
    outline = max(polygons(wet), key=lambda part: part.area, default=None)
    ends = [edge_on(outline, ground.line(row)) for row in (0, -1)] if outline else []
    if not ends or any(end.is_empty for end in ends):
        cause = "The outline must cover the channel from end to end, or the level is too low."
        raise InputError(
            f"No water joins the inlet to the outlet on the sections of {survey.course.source}. "
            + (cause if survey.outline else "Check the levels and their datum.")
        )
    reach = Reach(shapely.remove_repeated_points(outline, 1e-6), (ends[0],), (ends[1],))
    return with_structures(reach) if survey.outline else reach
