"""A long river laid out: its course, with its levels, discharges and stretches."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hkgis.arrays import Floats
from hkgis.bathymetry import SECTION_ERROR
from hkgis.hydrology import plan_regime
from hkgis.notices import Notice
from hkgis.river.course import Course
from hkgis.river.dams import BelowDams
from hkgis.river.discharge import Discharges
from hkgis.river.other_flows import ShownFlow, ratings, rise_curves, stretch_levels
from hkgis.river.profile import NO_LEVELS, LongProfile
from hkgis.river.stretches import (
    LEAST_DISCHARGE,
    LEAST_WIDTH,
    Stretches,
    estimate_stretches,
    stretch_edges,
)

_WIDTHS_OF_A_DISCHARGE = (1.0, 60.0)  # Width / √Q. All the measured sections lie in this range.
_BRAIDED = 21.0  # Width / √Q. Only one measured section in a hundred is wider.


@dataclass(frozen=True, eq=False)
class River:
    """A river's course, levels, discharges and stretches.

    `design` (m³/s) is the design flow at the downstream end.
    """

    course: Course
    profile: LongProfile
    discharges: Discharges
    stretches: Stretches
    manning: float
    design: float

    @cached_property
    def design_discharge(self) -> Floats:
        """In each stretch."""
        return self.discharges.along_with(self.design, self.stretches.middle)

    @cached_property
    def design_speed(self) -> Floats:
        """Each stretch's mean speed (m/s) at the design flow: its discharge divided by its area.

        The bed is flat until the river has been screened, and is then the mapped bed.
        """
        stretches = self.stretches if self.stretches.curves else self.mapped().stretches
        levels = stretch_levels(stretches, self.design_discharge[:, None])
        return self.design_discharge / levels.area[:, 0]

    @cached_property
    def below_dams(self) -> BelowDams:
        return BelowDams.of(self.profile, self.stretches)

    def mapped(self, water: ShownFlow | None = None) -> "River":
        """This river with the ratings that scale `water`, or a flat bed, to other flows."""
        rated, curves = (
            ratings(self.stretches, water),
            rise_curves(self.stretches, self.discharges.clues_at, water),
        )
        return replace(self, stretches=replace(self.stretches, ratings=rated, curves=curves))

    @property
    def warnings(self) -> tuple[str, ...]:
        given = (*self.course.warnings, *self.profile.warnings, *self.discharges.warnings)
        at_end = self.discharges.record_at(self.course.length)
        given = (*self.below_dams.warnings(self.course), *given)
        return (*_cautions(self), *given, *plan_regime(at_end, self.design).warnings)


def lay_out_river(
    course: Course,
    profile: LongProfile,
    discharges: Discharges,
    *,
    shown: float | None = None,
    design: float | None = None,
    manning: float = 0.03,
) -> River:
    """A river divided into stretches, each with its width, slope, discharge, depth and speed.

    `shown` (m³/s) is the flow at which the water has its mapped outline, and `design` (m³/s) is the
    design flow. Both are at the downstream end. Each defaults to the other, or else to the median
    flow there. `manning` (s/m^(1/3)) is Manning's n.
    """
    shown = shown or design or discharges.median_at_end
    edges = stretch_edges(course)
    discharge = discharges.along_with(shown, (edges[1:] + edges[:-1]) / 2)
    stretches = estimate_stretches(course, edges, profile, discharge, manning)
    return River(course, profile, discharges, stretches, manning, design or shown)


def _cautions(river: River) -> list[Notice]:
    stretches, lengths = river.stretches, np.diff(river.stretches.edges)
    error = np.median(
        stretches.error[stretches.is_estimated] if stretches.is_estimated.any() else SECTION_ERROR
    )
    message = (
        "This is a screening estimate. No depth was measured: depth and speed come from width, "
        "discharge and slope, by Manning's law. A stretch's speed has a standard error of about "
        f"{100 * error:.0f} %, and power varies with the cube of speed. So the screening can rank "
        "places roughly, but it cannot place a turbine."
    )
    found = [Notice("river_screening", message, "grave")]
    if river.profile.error is None:
        message = (
            "One slope is assumed for the whole river. So no dam, waterfall or lake can be found, "
            "and the still water behind one would get about twice its true speed."
        )
        found.append(Notice("one_slope", message))
    is_small = (stretches.discharge < LEAST_DISCHARGE) | (stretches.width < LEAST_WIDTH)
    if (share := np.average(is_small, weights=lengths)) > 0.25:
        message = (
            f"Along {share:.0%} of its length the river is under {LEAST_WIDTH:.0f} m wide or "
            f"carries under {LEAST_DISCHARGE:.0f} m³/s. The screening's error was measured on "
            "larger rivers, and may be greater here."
        )
        found.append(Notice("small_river", message))
    width, discharge = np.median(stretches.width), np.median(stretches.discharge)
    narrowest, widest = np.sqrt(discharge) * np.array(_WIDTHS_OF_A_DISCHARGE)
    if not narrowest <= width <= widest:
        message = (
            f"The river is about {width:,.0f} m wide, but one that carries {discharge:,.0f} m³/s "
            f"is {narrowest:,.0f} to {widest:,.0f} m wide. Is the discharge in m³/s, and does the "
            "water show this river?"
        )
        found.append(Notice("width_against_discharge", message, "grave"))
    elif width > _BRAIDED * np.sqrt(discharge):
        message = (
            "For its discharge, this river is wider than nearly all the measured rivers, so it may "
            "be braided. A braided river's sandy bed is smoother than was assumed. The true speeds "
            "may then be above the range that is given."
        )
        found.append(Notice("wide_for_its_discharge", message))
    if unknown := lengths[[reason == NO_LEVELS for reason in stretches.reason]].sum():
        message = f"{unknown / 1000:,.0f} km of the river have no levels, and so no estimate."
        found.append(Notice("levels_cover_part", message))
    return found
