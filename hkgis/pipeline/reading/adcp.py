"""Reading ADCP transects, and joining them to the study's other measurements."""

import datetime
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from hkgis.adcp import (
    Fieldwork,
    Transect,
    few_of,
    figures_of,
    measured_profile,
    placing,
    read_transects,
)
from hkgis.adcp.placing import Placed
from hkgis.bed import Soundings
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.flow import Observations
from hkgis.geofiles import lie_on
from hkgis.hydrology import Record
from hkgis.notices import Notice
from hkgis.pipeline.frame import Frame, read_line
from hkgis.reach import Channel
from hkgis.sections.profiles import MeasuredProfile
from hkgis.study import AdcpSection, Study


@dataclass(frozen=True, eq=False)
class StudyTransects:
    """The transects, those of them that have a place, and each day's discharge (m³/s).

    `profile` is the vertical profile that they give the study, if it takes one from them.
    """

    fieldwork: Fieldwork
    placed: tuple[Placed, ...]
    discharges: dict[datetime.date, float]
    measure_discharge: bool
    profile: MeasuredProfile | None
    warnings: tuple[str, ...]

    def added_to_observations(self, others: Observations | None) -> Observations | None:
        if not self.placed:
            return others
        return placing.joined(others, placing.observations_of(self.placed, self.discharges))

    def added_to_soundings(
        self, others: Soundings | None, cover: BaseGeometry, what: str
    ) -> Soundings | None:
        """With the depths that lie on `cover`, the extent of `what`."""
        if not self.placed:
            return others
        transects = [one.transect for one in self.placed]
        counts = [len(one.depth) for one in transects]
        xy = np.concatenate([one.xy for one in self.placed])
        depth = np.concatenate([one.depth for one in transects])
        dates = np.repeat(np.array([one.date for one in transects], "datetime64[s]"), counts)
        flows = np.repeat([self.discharges.get(one.date, np.nan) for one in transects], counts)
        known = np.isfinite(depth)
        found = Soundings(
            xy[known],
            depth[known],
            times=dates[known],
            name="The transects",
            discharge=flows[known],
        )
        if not (on := lie_on(cover, found.xy)).any():
            raise InputError.coded("adcp_off_reach", f"None of the transects lies on {what}.")
        found = found.only(on, f"that lie off {what}")
        return others.joined(found) if others else found

    def summary(self) -> dict[str, Any]:
        days = self.discharges.items()
        return {
            "transects": [figures_of(one) for one in self.fieldwork.transects],
            "days": [{"date": str(date), "discharge_m3s": flow} for date, flow in days],
            "profile": asdict(self.profile) if self.profile else None,
        }

    def warnings_in(self, channel: Channel) -> Iterator[Notice]:
        yield from placing.direction_warnings(self.placed, channel)
        if self.measure_discharge:
            yield from placing.coverage_warnings(self.fieldwork.gaugings, self.placed, channel)


def read_adcp(study: Study, frame: Frame, record: Record | None) -> StudyTransects:
    section = study.adcp
    assert section is not None
    keys = section.model_dump(include={"declination", "draft", "reference"})
    fieldwork = read_transects(section.paths, **keys)
    told: list[str] = list(fieldwork.warnings)
    placed = _placed(fieldwork.transects, section, frame, told)
    discharges = _discharges(fieldwork, section, record, told)
    adjusts = study.sections.profile == "log" and study.observations.use != "check"
    profile = measured_profile([one.transect for one in placed]) if adjusts else None
    is_measured = section.discharge is None
    return StudyTransects(fieldwork, placed, discharges, is_measured, profile, tuple(told))


def with_design_flow(study: Study, found: StudyTransects) -> tuple[Study, tuple[str, ...]]:
    """A study that sets no inflow takes the discharge of the day with the most transects.

    The warnings are all those of the transects.
    """
    by_level = any(inlet.level is not None for inlet in study.inlet)
    if study.flow.discharge is not None or by_level or not found.discharges:
        return study, found.warnings
    dates = [one.date for one in found.fieldwork.transects]
    date = max(found.discharges, key=lambda date: (dates.count(date), date))
    discharge = float(f"{found.discharges[date]:.10g}")
    flow = study.flow.model_copy(update={"discharge": discharge})
    message = f"The design flow is that of the transects of {date}, {rounded(discharge)} m³/s."
    told = (*found.warnings, Notice("adcp_design_flow", message, "note"))
    return study.model_copy(update={"flow": flow}), told


def _placed(
    transects: tuple[Transect, ...], section: AdcpSection, frame: Frame, told: list[str]
) -> tuple[Placed, ...]:
    lines = {
        name: read_line(line, frame, f'[adcp] "{name}"') for name, line in section.lines.items()
    }
    unused = dict(lines)
    placed, unplaced = [], []
    for one in transects:
        if one.lonlat is not None and not frame.crs.is_engineering:
            placed.append(placing.by_gps(one, frame.crs))
        elif one.is_crossing and (name := _line_name(one, section)) is not None:
            placed.append(placing.on_line(one, lines[name]))
            told += placing.stretch_warnings(one, lines[name])
            unused.pop(name, None)
        else:
            unplaced.append(one.name)
    if unplaced:
        message = f"With no position on the map, {few_of(unplaced)} can give only the discharge."
        told.append(Notice("adcp_unplaced", message))
    if unused:
        message = (
            f"The line for {few_of(unused)} is not used: it matches no transect that lacks "
            "positions."
        )
        told.append(Notice("adcp_line_unused", message))
    return tuple(placed)


def _line_name(transect: Transect, section: AdcpSection) -> str | None:
    """The longest pattern that matches, which is the most specific."""
    # This accepts either slash, and ignores the case of letters.
    file = PureWindowsPath(transect.file)
    fitting = (
        name
        for name in section.lines
        if name in (transect.name, file.stem) or (PureWindowsPath(name).parts and file.match(name))
    )
    return max(fitting, key=len, default=None)


def _discharges(
    fieldwork: Fieldwork, section: AdcpSection, record: Record | None, told: list[str]
) -> dict[datetime.date, float]:
    found, measured = {}, fieldwork.discharges
    for date in sorted({one.date for one in fieldwork.transects}):
        gauged = record.flowing_on(date) if record else None
        if isinstance(section.discharge, float):
            found[date] = section.discharge
        elif section.discharge is None and date in measured:
            found[date] = measured[date]
            told += placing.gauge_warnings(date, measured[date], gauged)
        elif gauged:
            found[date] = gauged
        else:
            message = f"Neither a transect nor a record gives the discharge of {date}."
            if section.discharge:
                message = f'[adcp] discharge is "record", but no record has a value for {date}.'
            raise InputError.coded("adcp_day_without_discharge", message)
    return found
