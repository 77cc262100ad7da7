"""The discharge at every place on a river, from the records of its gauges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage, optimize

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.hydrology import Gaugings, Record, RiseClues, plan_regime, scaled_gaugings
from hkgis.notices import Notice
from hkgis.river.course import Course
from hkgis.river.levels import LevelPoints

_PERCENTS = np.linspace(100, 0, 101)  # Of the time exceeded, so that discharges ascend.
_FURTHEST_GAUGE = 5000.0  # m from the water, or three widths if that is more.
_FURTHEST_GAUGINGS = 400_000.0  # m along the river. Gaugings farther off describe another channel.
_LOSING = 0.7  # A gauge with less than this share of the flow upstream gets a warning.


@dataclass(frozen=True, eq=False)
class Gauge:
    """A discharge record at the point `xy` (m). With no `xy`, it holds all along the river."""

    record: Record
    xy: tuple[float, float] | None = None
    gaugings: Gaugings | None = None

    @classmethod
    def steady(cls, discharge: float) -> "Gauge":
        """One `discharge` (m³/s) all year, for a river with no record."""
        regime = plan_regime(None, discharge)
        return cls(replace(regime.record, warnings=regime.warnings))


@dataclass(frozen=True, eq=False)
class Discharges:
    """`records` at sorted distances `gauged` (m), and drainage `area` (km²) at `area_along` (m).

    Flows that are exceeded equally often are assumed to happen at the same time. So the records
    need not cover the same years. `gauges` are where the records come from.
    """

    records: tuple[Record, ...]
    gauged: Floats
    length: float
    area_along: Floats | None = None
    area: Floats | None = None
    warnings: tuple[str, ...] = ()
    gauges: tuple[Gauge, ...] = ()

    @cached_property
    def median_at_end(self) -> float:
        return float(self._curves_at(np.array([self.length]))[0, len(_PERCENTS) // 2])

    def along_with(self, at_end: float, along: Floats) -> Floats:
        """The discharge (m³/s) at distances `along` (m), when the outlet has `at_end` (m³/s)."""
        curves = self._curves_at(np.r_[self.length, along])
        return _alike(np.array([at_end]), curves[0], curves[1:])[:, 0]

    def nearest(self, along: Floats) -> Ints:
        return np.abs(along[:, None] - self.gauged).argmin(axis=1)

    def from_gauge(self, gauge: int, discharge: Floats, along: Floats) -> Floats:
        """The discharges (places, n) at distances `along` (m), for n at a gauge. All are m³/s."""
        return _alike(discharge, self._curves[gauge], self._curves_at(along))

    def record_at(self, along: float, share: float = 1.0) -> Record:
        """The nearest gauge's record, scaled to a `share` (0 to 1) of the flow at `along` (m)."""
        gauge = int(self.nearest(np.array([along]))[0])
        record = self.records[gauge]
        scaled = self.from_gauge(gauge, record.discharge_m3s, np.array([along]))[0]
        return replace(record, discharge_m3s=share * scaled)

    def clues_at(self, along: float, width: float, share: float = 1.0) -> RiseClues:
        """The nearest gaugings, scaled to a `share` (0 to 1) of the flow at `along` (m).

        `width` (m) is the river's width there.
        """
        known = [number for number, gauge in enumerate(self.gauges) if gauge.gaugings]
        if not known:
            return RiseClues()
        number = min(known, key=lambda number: abs(self.gauged[number] - along))
        found, xy = self.gauges[number].gaugings, self.gauges[number].xy
        away = abs(float(self.gauged[number]) - along)
        if not found or (xy and away > _FURTHEST_GAUGINGS):
            return RiseClues()
        here = share * self.from_gauge(number, found.discharge_m3s, np.array([along]))[0]
        found = replace(scaled_gaugings(found, share), discharge_m3s=here)
        return RiseClues(found, xy, away / width if xy else None)

    @cached_property
    def _curves(self) -> Floats:
        return np.array([record.exceeded(_PERCENTS) for record in self.records]).clip(0)

    def _curves_at(self, along: Floats) -> Floats:
        """Duration curves (places, percents). Beyond the gauges, they scale with drainage area."""
        place, gauged, beyond = along, self.gauged, np.ones(len(along))
        if self.area is not None and self.area_along is not None:
            # Adding a little distance keeps gauges apart where the area does not grow.
            place, gauged = (
                np.interp(at, self.area_along, self.area) + 1e-9 * at for at in (along, gauged)
            )
            beyond = place / np.clip(place, gauged[0], gauged[-1])
        weights = np.array([np.interp(place, gauged, one) for one in np.eye(len(gauged))])
        return beyond[:, None] * (weights.T @ self._curves)


def _alike(discharge: Floats, curve: Floats, others: Floats) -> Floats:
    """What `others` (places, percents) carry when a place with `curve` carries `discharge`."""
    flowing = curve > 0
    ratios = others[:, flowing] / curve[flowing]
    return discharge * np.array([np.interp(discharge, curve[flowing], row) for row in ratios])


def place_gauges(
    course: Course, gauges: Sequence[Gauge], levels: LevelPoints | None = None
) -> Discharges:
    """The discharge all along a `course`, from `gauges` whose points are in its coordinates (m).

    If `levels` have drainage areas (km²), discharge is interpolated by area. Otherwise it is
    interpolated by distance.
    """
    for gauge in gauges:
        if not gauge.record.exceeded(50) > 0:
            name = gauge.record.name or "The record"
            raise InputError(f"{name} has no flow downstream for half of the time or more.")
    if gauges[0].xy is None:
        record, end = gauges[0].record, np.array([course.length])
        told = _warnings_of(gauges[:1])
        return Discharges((record,), end, course.length, warnings=(*told,), gauges=(gauges[0],))
    along, away = course.locate(np.array([gauge.xy for gauge in gauges]))
    for number in np.flatnonzero(away > max(_FURTHEST_GAUGE, 3 * course.arm_width)):
        x, y = course.point_at(along[number]).tolist()
        message = (
            f"Gauge {number + 1} lies {away[number] / 1000:,.1f} km from the river, whose nearest "
            f"place is ({x:.0f}, {y:.0f})."
        )
        raise InputError(Notice("gauge_far_from_river", message, place=(x, y)))
    order = np.argsort(along, kind="stable")
    for index in np.flatnonzero(np.diff(along[order]) < 1):
        first, second = order[index : index + 2] + 1
        raise InputError(f"Gauges {first} and {second} are at the same place on the river.")
    gauges = tuple(gauges[index] for index in order)
    records, warnings = tuple(gauge.record for gauge in gauges), _warnings_of(gauges)
    means = np.array([record.mean_m3s for record in records])
    for index in np.flatnonzero(means[1:] < _LOSING * means[:-1]):
        message = (
            f"The mean discharge falls downstream, from {means[index]:,.0f} m³/s at gauge "
            f"{order[index] + 1} to {means[index + 1]:,.0f} at gauge {order[index + 1] + 1}. "
            "Are their units right, and the river's two ends the right way round?"
        )
        warnings.append(Notice("discharge_falls", message))
    return Discharges(
        records, along[order], course.length, *_areas(course, levels), tuple(warnings), gauges
    )


def _warnings_of(gauges: Sequence[Gauge]) -> list[str]:
    files = (
        file for gauge in gauges for file in (gauge.record, gauge.gaugings) if file is not None
    )
    return [warning for file in files for warning in file.warnings]


def _areas(course: Course, levels: LevelPoints | None) -> tuple[Floats | None, Floats | None]:
    """The drainage area, smoothed so that it only grows and ignores a tributary's nodes."""
    if levels is None:
        return None, None
    along, is_on = levels.on(course)
    known = np.flatnonzero(is_on & (levels.area > 0))
    if len(known) < 2 or np.ptp(along[known]) < 0.8 * course.length:
        return None, None
    known = known[np.argsort(along[known])]
    usual = ndimage.median_filter(levels.area[known], 11, mode="nearest")
    return along[known], optimize.isotonic_regression(usual).x
