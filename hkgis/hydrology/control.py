"""An outlet's control: what level it has at this flow, or on this day."""

import datetime
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from hkgis.arrays import Floats, Times
from hkgis.flow import FlowField, FlowProblem, Outlet, normal_level, outlet_section
from hkgis.hydrology.clues import RiseClues
from hkgis.hydrology.levels import Levels
from hkgis.hydrology.rating import Rating
from hkgis.hydrology.record import Record
from hkgis.hydrology.regime import plan_regime
from hkgis.hydrology.rise import FASTEST_SHOAL, RiseCurve
from hkgis.reach.conveyance import Strips

# Discharges this close count as one flow, given the error of gauges.
SAME_FLOW = 0.1


@dataclass(frozen=True, eq=False)
class OutletRule:
    """What is known of an outlet. `level` (m) is its level at the design flow.

    At other flows the level follows the `rating` or the `dated` levels. Without those, `kind`
    decides: the level moves as in gauged rivers ("natural", the default), moves with conveyance
    ("normal"), or stays ("fixed"). `slope` gives the level of uniform flow, at every flow unless
    `kind` is "natural". `share` sends that part of the flow to this outlet, whatever level results.
    """

    level: float | None = None
    kind: Literal["natural", "normal", "fixed"] | None = None
    rating: Rating | None = None
    dated: Levels | None = None
    slope: float | None = None
    share: float | None = None


@dataclass(frozen=True, eq=False)
class OutletControl:
    """An outlet in a river of design `discharge` (m³/s), of which `part` leaves by it."""

    rule: OutletRule
    discharge: float | None = None
    part: float = 1.0
    record: Record | None = None
    clues: RiseClues = field(default_factory=RiseClues)

    @property
    def kind(self) -> Literal["rating", "dated", "natural", "normal", "fixed"]:
        if self.rule.rating or self.rule.dated:
            return "rating" if self.rule.rating else "dated"
        return self.rule.kind or ("normal" if self.rule.slope else "natural")

    @cached_property
    def level(self) -> float | None:
        """At the design flow: as given, as rated, or the usual dated level at that discharge."""
        rule, discharge = self.rule, self.discharge
        if rule.level is None and rule.dated:
            usual = plan_regime(
                self.record if discharge else None, discharge or 1, levels=rule.dated
            )
            assert usual.level_m is not None
            return float(usual.level_m[usual.design])
        if rule.level is None and rule.rating and discharge:
            return self._rated(discharge)
        return rule.level

    def discharge_on(self, date: datetime.date | None) -> float | None:
        return self.record.flowing_on(date) if self.record and date else None

    def levels_at(self, times: Times) -> Floats:
        return self.rule.dated.at(times) if self.rule.dated else np.full(len(times), np.nan)

    def rise(self, start: float, end: float, depths: Floats) -> float | None:
        """How far the level rises from one discharge to another; None if that is unknown.

        `depths` are a representative sample of the river's depths at `start`.
        """
        if self.kind == "rating":
            return self._rated(end) - self._rated(start)
        if self.kind == "natural":
            return float(self.clues.curve(start, depths).rise(end)) if end != start else 0.0
        if self.kind == "normal":
            return Strips(-depths).level_at_ratio(0, end / start) if depths.max() > 0 else 0.0
        return 0.0 if self.kind == "fixed" or abs(end / start - 1) <= SAME_FLOW else None

    def discharge_at(self, level: float, depths: Floats) -> float | None:
        """The discharge of a day with this level and these depths, if the level determines it."""
        if self.discharge is None or self.level is None or self.kind in ("fixed", "dated"):
            return None
        if rating := self.rule.rating:
            rated = self._rated(self.discharge) + level - self.level
            return float(np.interp(rated, rating.level_m, rating.discharge_m3s) / self.part) or None
        if self.kind == "natural":
            if level == self.level or (depths + self.level - level).max() <= 0:
                return self.discharge if level == self.level else None
            curve = self.clues.curve(self.discharge, depths + self.level - level)
            return curve.discharge_at(level - self.level)
        section = Strips(level - depths)
        at_design = section.conveyance(self.level)
        return self.discharge * section.conveyance(level) / at_design if at_design else None

    def highest_rise(self, depths: Floats, design_level: float) -> float:
        """How far above the design level the record's largest flow stands."""
        if self.record is None or self.discharge is None:
            return 0.0
        if self.rule.dated:
            return max(0.0, float(np.nanmax(self.rule.dated.level_m)) - design_level)
        flood = max(float(np.nanmax(self.record.discharge_m3s)), self.discharge)
        return self.rise(self.discharge, flood, depths) or 0.0

    def outlet_at(
        self,
        design: FlowProblem,
        field: FlowField,
        curve: RiseCurve,
        index: int,
        flow: float,
        level: float | None,
    ) -> Outlet:
        """Outlet `index` of the solved design flow, at another `flow` with that dated `level`."""
        outlet, rating = design.outlets[index], self.rule.rating
        if self.kind == "natural" and not outlet.share:
            return Outlet(outlet.edges, _natural_level(design, field, curve, index, flow))
        if outlet.level is None or self.kind == "fixed":
            return outlet
        if rating:
            levels = rating.level_m + self.rating_shift(field.outflows[index])
            return Outlet(outlet.edges, rating=(rating.discharge_m3s, levels))
        if self.kind != "dated" or level is None:
            level = normal_level(design, index, outlet.level, field.discharge, flow)
        return replace(outlet, level=level)

    def rating_shift(self, design_outflow: float) -> float:
        """How far the rating must move to pass through the given level at the design flow."""
        if self.rule.level is None or self.rule.rating is None:
            return 0.0
        return self.rule.level - float(self.rule.rating.level_at(design_outflow))

    def _rated(self, discharge: float) -> float:
        assert self.rule.rating is not None
        return float(self.rule.rating.level_at(discharge * self.part))


def _natural_level(
    design: FlowProblem, field: FlowField, curve: RiseCurve, index: int, flow: float
) -> float:
    """The whole reach's rise, but never so low that the outlet becomes a rapid."""
    section, held = outlet_section(design, index), design.outlets[index].level
    level = field.outlet_levels[index] if held is None else held
    outflow = max(field.outflows[index], 0)
    froude = max(outflow / max(section.critical_flow(level), 1e-9), FASTEST_SHOAL)
    least = section.level_for(section.critical_flow, outflow * flow / field.discharge / froude)
    return max(level + float(curve.rise(flow)), least)
