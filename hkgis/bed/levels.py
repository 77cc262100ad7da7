"""Bringing the image's day, the survey's days and the design flow to one level.

Levels are those at the main outlet. The surfaces of different days are taken as parallel.
"""

import datetime
from dataclasses import dataclass, field, replace

import numpy as np

from hkgis.arrays import Floats, Times
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.hydrology import SAME_FLOW, OutletControl, Stage
from hkgis.notices import Notice

_WIDEST_RANGE = 20.0  # m. The Amazon's great tributaries rise and fall by about 15.
_DESIGN = "design flow"
_LAWS = {"natural": "as in gauged rivers", "normal": "by conveyance"}


@dataclass(frozen=True)
class RiverDay:
    """The river on one day, as far as it is known.

    `level` (m) is that at the main outlet, and `discharge` is in m³/s. Messages use the `name`.
    """

    level: float | None = None
    discharge: float | None = None
    date: datetime.date | None = None
    name: str = "soundings"


@dataclass(frozen=True, eq=False)
class DayLevels:
    """Levels (m) on one datum. `discharge` is the survey's, and `measured` says if it is known.

    Without a datum, the survey's level is 0. For each of `stages`, both the discharge and the level
    were given.
    """

    survey: float
    image: float
    design: float
    discharge: float | None
    measured: bool
    has_datum: bool
    warnings: tuple[str, ...]
    stages: tuple[Stage, ...] = ()


@dataclass
class Reduction:
    """Works out the levels, and keeps a note of all that it had to assume."""

    control: OutletControl
    notes: list[str] = field(default_factory=list)

    def looked_up(self, day: RiverDay) -> RiverDay:
        """`day`, with what the record and the outlet's dated levels say of its date."""
        level = day.level
        if level is None and day.date:
            noon = np.datetime64(day.date, "s") + np.timedelta64(12, "h")
            found = float(self.control.levels_at(np.array([noon]))[0])
            level = found if np.isfinite(found) else None
        discharge = day.discharge or self.control.discharge_on(day.date)
        return replace(day, level=level, discharge=discharge)

    def one_day(
        self, survey: RiverDay, depths: Floats, times: Times | None, levels: Floats | None
    ) -> tuple[RiverDay, Floats]:
        """The day with the most soundings, and what to add to each depth to bring it there.

        `levels` are those at the time of each sounding, where the survey has its own gauge.
        """
        if times is None:
            return survey, np.zeros(len(depths))
        dates = times.astype("datetime64[D]")
        days, counts = np.unique(dates[~np.isnat(dates)], return_counts=True)
        main = dates == days[counts.argmax()]
        day = self.looked_up(replace(survey, date=days[counts.argmax()].item()))
        if levels is None and survey.level is None:
            found = self.control.levels_at(times)
            levels = found if np.isfinite(found).all() else None
        if levels is not None:
            level = float(np.median(levels[main]))
            return replace(day, level=level), level - levels
        shift = np.zeros(len(depths))
        flows = [self.control.discharge_on(date.item()) for date in days]
        if len(days) > 1 and (survey.level is not None or survey.discharge or not all(flows)):
            message = (
                f"The soundings span {len(days)} days, from {days[0]} to {days[-1]}, and are all "
                "taken as made at one level."
            )
            self.notes.append(Notice("survey_days_at_one_level", message))
        elif len(days) > 1:
            for date, flow in zip(days, flows, strict=True):
                other = RiverDay(discharge=flow, date=date.item())
                shift[dates == date] = -self._rise(day, other, depths[main])
        return day, shift

    def rise_to(self, other: RiverDay, survey: RiverDay, depths: Floats) -> float:
        """How far the river stood higher on the `other` day. `depths` are the survey's."""
        if other.level is not None and survey.level is not None:
            return other.level - survey.level
        if other.date and other.date == survey.date and not survey.discharge:
            return 0.0
        return self._rise(self._with_discharge(survey, depths), other, depths)

    def settle(self, survey: RiverDay, image: RiverDay | None, depths: Floats) -> DayLevels:
        """The levels of the survey, the image and the design flow.

        `depths` are the survey's. With no `image`, the outline is taken to be of the survey's day.
        """
        design = RiverDay(self.control.level, self.control.discharge, name=_DESIGN)
        days, unmeasured = (survey, design, image), self.control
        stages = tuple(
            {
                d.discharge: d.level for d in days if d and d.discharge and d.level is not None
            }.items()
        )
        self.control = replace(unmeasured, clues=replace(unmeasured.clues, stages=stages))
        survey, measured = self._with_discharge(survey, depths), survey.discharge is not None
        if image and image.date and image.date == survey.date:
            discharge = image.discharge or survey.discharge
            if image.level is None:
                image = replace(image, level=survey.level, discharge=discharge)
            elif survey.level is None:
                survey = replace(survey, level=image.level)
        anchor = next((d for d in (survey, design, image) if d and d.level is not None), None)
        level = 0.0
        if anchor and anchor.level is not None:
            level = anchor.level - (anchor is not survey and self._rise(survey, anchor, depths))

        def level_of(day: RiverDay) -> float:
            return level + self._rise(survey, day, depths) if day.level is None else day.level

        at_design = level_of(design)
        at_image = level if image is None else at_design
        if image and (image.level is not None or image.discharge):
            at_image = level_of(image)
        elif image:
            when = "at the design flow" if design.discharge else "on the day of the soundings"
            message = f"The image is taken to show the river {when}."
            self.notes.append(Notice("image_level_assumed", message, "note"))
        _check_one_datum({survey.name: level, "image": at_image, design.name: at_design})
        self.control = unmeasured
        self._check_agreement(survey, at_design - level, depths, measured)
        notes, datum = tuple(self.notes), anchor is not None
        return DayLevels(
            level, at_image, at_design, survey.discharge, measured, datum, notes, stages
        )

    def _with_discharge(self, day: RiverDay, depths: Floats) -> RiverDay:
        design = self.control.discharge
        if day.discharge or design is None:
            return day
        unknown = f"No discharge is given for the {day.name}"
        if day.level is not None and (found := self.control.discharge_at(day.level, depths)):
            message = (
                f"{unknown}; from the water level, it is taken to have been {rounded(found)} m³/s."
            )
            self.notes.append(Notice("discharge_from_level", message, "note"))
            return replace(day, discharge=found)
        message = f"{unknown}, so the design flow, {rounded(design, 6)} m³/s, is taken."
        if day.level is not None and self.control.level is not None:
            message += " This sets only the slope of the water surface."
            self.notes.append(Notice("discharge_assumed_for_slope", message, "note"))
        else:
            message += (
                " If the river was lower, speeds are overstated, and power more so, since it "
                "grows with the cube of speed."
            )
            self.notes.append(Notice("discharge_assumed", message, day=day.name))
        return replace(day, discharge=design)

    def _rise(self, start: RiverDay, end: RiverDay, depths: Floats) -> float:
        if not (start.discharge and end.discharge):
            if end.name != _DESIGN:
                message = f"The {end.name} and the {start.name} are taken to be at one level."
                self.notes.append(Notice("days_at_one_level", message))
            return 0.0
        rise = self.control.rise(start.discharge, end.discharge, depths)
        if rise is None:
            raise InputError.coded(
                "levels_unrelated",
                f"The days of {_named(start)} and {_named(end)} cannot be brought to one level: "
                "no input gives how far the river rises between them.",
            )
        law = None if self.control.clues.gaugings else _LAWS.get(self.control.kind)
        if law and abs(rise) > SAME_FLOW * depths.mean():
            message = (
                f"Between {_named(start)} and {_named(end)}, the level is taken to change by "
                f"{rise:+.2f} m, {law}. Measured levels would be more reliable."
            )
            self.notes.append(Notice("rise_by_conveyance", message, rise_m=rise))
        return rise

    def _check_agreement(
        self, survey: RiverDay, rise: float, depths: Floats, measured: bool
    ) -> None:
        design = self.control.discharge
        if rise < -np.quantile(depths, 0.95):
            raise InputError.coded(
                "design_level_below_bed",
                f"The outlet's level is below the bed: {-rise:.2f} m under the surface of the "
                f"{survey.name}, where the river is {depths.mean():.1f} m deep on average.",
            )
        if not (measured and design and survey.discharge) or self.control.kind == "dated":
            return
        expected = self.control.rise(survey.discharge, design, depths)
        if expected is not None and abs(rise - expected) > 0.3 * (depths.mean() + abs(expected)):
            message = (
                f"The design level is {rise:+.2f} m from that of {_named(survey)}, where the "
                f"discharges suggest {expected:+.2f} m. Check that both are on one datum."
            )
            self.notes.append(Notice("datum_in_doubt", message, "grave"))


def _named(day: RiverDay) -> str:
    when = f" on {day.date}" if day.date else ""
    return f"the {day.name} ({rounded(day.discharge or 0, 5)} m³/s{when})"


def _check_one_datum(levels: dict[str, float]) -> None:
    if max(levels.values()) - min(levels.values()) > _WIDEST_RANGE:
        listed = ", ".join(f"{name} {level:.2f} m" for name, level in levels.items())
        raise InputError.coded(
            "levels_on_different_datums",
            f"The water levels are further apart than any river rises: {listed}. They are on "
            "different datums, such as a gauge's zero and sea level.",
        )
