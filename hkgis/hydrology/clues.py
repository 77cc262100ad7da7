"""Measurements of how a river's level rises with discharge, and the curve that they give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from hkgis.arrays import Floats
from hkgis.bathymetry import Riverbed, usual_width
from hkgis.digits import rounded
from hkgis.flow import FlowField, FlowProblem
from hkgis.hydrology.gauged_rise import GAUGED, seen_in
from hkgis.hydrology.gaugings import Gaugings
from hkgis.hydrology.rise import RiseCurve, SeenRise
from hkgis.notices import Notice
from hkgis.reach import Channel

Stage = tuple[float, float]  # A discharge (m³/s), and the level (m) at the main outlet.


@dataclass(frozen=True, eq=False)
class RiseClues:
    """`gaugings` were made `at` a point, which is `distance` river widths from the reach.

    `stages` were measured on single days. `survey` is the stage at which the depths are known,
    whether its level was measured or not. `width` (m) is the river's.
    """

    gaugings: Gaugings | None = None
    at: tuple[float, float] | None = None
    distance: float | None = None
    width: float | None = None
    stages: tuple[Stage, ...] = ()
    survey: Stage | None = None

    def placed(self, channel: Channel, riverbed: Riverbed | None = None) -> "RiseClues":
        """With what is known from the shape of the reach and from the days of its survey."""
        clues = replace(self, width=usual_width(channel))
        if self.at is not None:
            away = channel.reach.outline.distance(shapely.Point(self.at))
            clues = replace(clues, distance=away / channel.width)
        if riverbed:
            clues = replace(clues, stages=riverbed.measured_stages, survey=riverbed.survey_stage)
        return clues

    @property
    def are_in_reach(self) -> bool:
        """A station's point is often on the bank."""
        return self.distance is not None and self.distance <= GAUGED.beside

    def curve(self, discharge: float, depths: Floats) -> RiseCurve:
        """The curve for a river with this representative sample of `depths` (m) at `discharge`
        (m³/s).
        """
        wet = depths[depths > 0]
        # With no width, the river is taken to be fast, and so to follow Manning's law.
        speed = discharge / (self.width * wet.mean()) if self.width and len(wet) else np.inf
        return self.applied_to(RiseCurve.natural(discharge, speed, depths))

    def curve_about(
        self, problem: FlowProblem, field: FlowField, outlet: int, normals: Floats | None = None
    ) -> RiseCurve:
        """For the whole of a solved reach, whose main `outlet` has that index.

        `normals` hold what measured flows have shown of the curve's error.
        """
        areas = problem.mesh.node_areas
        speed = float(np.average(field.speed, weights=areas * field.depth))
        curve = self.applied_to(RiseCurve.natural(field.discharge, speed, field.depth, areas))
        if normals is not None:
            curve = curve.moved(normals)
        if self.survey is None:
            return curve
        # The bed is measured down from the survey's level, so the curve must reproduce that level.
        design = field.discharge, field.outlet_levels[outlet]
        if pair := self._seen(curve, (self.survey, design), 0.1):
            curve = replace(curve, growth=curve.told(pair).growth)
        return curve.known_at(self.survey[0])

    def applied_to(self, curve: RiseCurve) -> RiseCurve:
        if self.gaugings and (seen := seen_in(self.gaugings, self.distance)):
            curve = curve.told(seen)
        days = self._seen(curve, self.stages)
        return curve.told(days) if days else curve

    def warnings(self, discharge: float, depths: Floats) -> Iterator[Notice]:
        """Warnings for the same river as `curve` takes."""
        seen = self.gaugings and seen_in(self.gaugings, self.distance)
        if not (seen and seen.are_levels):
            return
        curve = RiseClues(width=self.width).curve(discharge, depths)
        low, high = seen.discharge[[0, -1]]
        # If the area grows faster than the discharge, the speed falls.
        growth = np.log(high / low) + GAUGED.implausible * GAUGED.gauging_error
        most = float(np.ptp(curve.rise_for(curve.log_area(low) + np.array([0, growth]))))
        if (gauged := seen.values[-1] - seen.values[0]) > most:
            message = (
                f"By the gaugings, the level rises {rounded(gauged, 2)} m from {rounded(low)} to "
                f"{rounded(high)} m³/s. This reach is {rounded(depths.mean(), 2)} m deep, so its "
                "speed would fall as the discharge rises. Probably the stages are not in metres, "
                "or the gauge is in a much deeper part of the river."
            )
            yield Notice("gauged_rise_implausible", message, "grave")

    @staticmethod
    def _seen(curve: RiseCurve, stages: tuple[Stage, ...], part: float = 1) -> SeenRise | None:
        """With that `part` of a day's error. None if the levels fit no river, as on two datums."""
        if len(stages) < 2:
            return None
        discharge, level = np.array(stages).T
        noise = np.full(
            len(level), part * (GAUGED.level_error + GAUGED.day_error * curve.depths.mean())
        )
        misfit, errors = level - curve.rise(discharge), curve.rise_errors(discharge)
        allowed = np.hypot(np.linalg.norm(errors - errors[0], axis=1), noise)
        if (np.abs(misfit - misfit[0]) > GAUGED.implausible * allowed).any():
            return None
        return SeenRise(discharge, level, noise)
