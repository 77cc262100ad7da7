"""Measured cells beside the model: their misfit, their own errors, and which are implausible."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.digits import rounded
from hkgis.flow import FlowField
from hkgis.notices import Notice
from hkgis.uncertainty.cells import CellMeans
from hkgis.uncertainty.constants import CORRECTION


@dataclass(frozen=True, eq=False)
class Measurements:
    """The `cells` of one quantity, and the flow of each day before any correction.

    `areas` are the mesh's, and `design` is the design flow. A day's level has an error of
    `rating_error` times its rise from that flow.
    """

    cells: CellMeans
    fields: Sequence[FlowField]
    design: FlowField
    areas: Floats
    rating_error: float = CORRECTION.rating_error

    @property
    def are_speeds(self) -> bool:
        return self.cells.quantity == "speed"

    @property
    def are_levels(self) -> bool:
        return self.cells.quantity == "level"

    @cached_property
    def days(self) -> Ints:
        return np.unique(self.cells.day)

    def modelled(self, fields: Sequence[FlowField]) -> Floats:
        nodal = np.column_stack([getattr(field, self.cells.quantity) for field in fields])
        return (self.cells.weights @ nodal)[np.arange(len(self.cells.day)), self.cells.day]

    def misfit(self, modelled: Floats) -> Floats:
        """Observed minus modelled.

        For speeds it is the difference of logarithms, scaled back to a speed.
        """
        if not self.are_speeds:
            return self.cells.values - modelled
        slow = CORRECTION.slack * self._usual_speed
        return (modelled + slow) * np.log((self.cells.values + slow) / (modelled + slow))

    def noise(self, modelled: Floats) -> Floats:
        cells = self.cells
        if self.are_speeds:
            speed = np.maximum(modelled, self._usual_speed)
            return np.hypot(CORRECTION.speed_noise * speed, cells.scatter)
        off_flow = CORRECTION.by_discharge * cells.off_flow * self._usual_depth
        return np.sqrt(CORRECTION.level_noise**2 + cells.scatter**2 + off_flow**2)

    def by_day(self, modelled: Floats) -> Floats:
        """(cells, days): one standard deviation of the error that a day has in common."""
        error = CORRECTION.day_error * modelled
        if self.are_levels:
            rise = [f.outlet_levels[0] - self.design.outlet_levels[0] for f in self.fields]
            error = np.hypot(CORRECTION.datum_error, self.rating_error * np.array(rise))[
                self.cells.day
            ]
        return (self.cells.day[:, None] == self.days) * error[:, None]

    def by_crossing(self, modelled: Floats) -> Floats:
        """The same for each crossing of each day; levels have none."""
        cells = self.cells
        passes = np.unique(cells.crossing * len(self.fields) + cells.day, return_inverse=True)[1]
        error = (
            np.hypot(CORRECTION.crossing_error, CORRECTION.by_discharge * cells.off_flow) * modelled
        )
        return (passes[:, None] == np.arange((passes.max() + 1) * self.are_speeds)) * error[:, None]

    def offsets(self, modelled: Floats) -> Floats:
        """For each day, ln(observed / modelled speed), or their difference in level."""
        day = np.searchsorted(self.days, self.cells.day)
        seen, model = (
            np.bincount(day, v) / np.bincount(day) for v in (self.cells.values, modelled)
        )
        return seen - model if self.are_levels else np.log((seen + 1e-4) / (model + 1e-4))

    def are_useless(self, modelled: Floats) -> Bools:
        """The days that are of no use, if they are implausible.

        The speeds of a similar flow still show the day's pattern. But the slope of wrong levels
        would be mistaken for roughness.
        """
        return (np.abs(self.offsets(modelled)) > CORRECTION.useless) | (not self.are_speeds)

    def unexplained(self, modelled: Floats, implausible: Bools) -> float:
        """The log deviation of speed that allows for what the corrected flow still misses."""
        scale = self._of_days("depth")[self.days] if self.are_levels else 1
        errors = np.minimum(np.abs(self.offsets(modelled)) / scale, CORRECTION.widest)
        counts = np.bincount(self.cells.day)[self.days]
        return float(
            np.sqrt(np.average((errors * (implausible | self.are_speeds)) ** 2, weights=counts))
        )

    def notices(self, modelled: Floats, implausible: Bools) -> Iterator[Notice]:
        offsets = self.offsets(modelled)
        for day, offset in zip(self.days[implausible], offsets[implausible], strict=True):
            discharge = self.fields[day].discharge
            gap = (
                f"{rounded(np.exp(offset), 3)} times the model's"
                if self.are_speeds
                else f"{abs(offset):.2f} m {'above' if offset > 0 else 'below'} the model's"
            )
            message = (
                f"The {self.cells.quantity}s measured at {rounded(discharge)} m³/s are {gap}, "
                "which no plausible bed or roughness explains. The flow is not corrected by these "
                "measurements, and its range is widened instead."
            )
            if self.are_speeds:
                yield Notice("speeds_implausible", message, "grave", discharge=discharge)
            else:
                yield Notice("levels_implausible", message, "grave", discharge=discharge)

    @cached_property
    def _usual_speed(self) -> Floats:
        return self._of_days("speed")[self.cells.day]

    @cached_property
    def _usual_depth(self) -> Floats:
        return self._of_days("depth")[self.cells.day]

    def _of_days(self, name: str) -> Floats:
        """The mean over the water's volume."""
        return np.array(
            [np.average(getattr(f, name), weights=self.areas * f.depth) for f in self.fields]
        )
