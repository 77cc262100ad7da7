"""The next step for the best places: a reach to study, and the lines to measure in it."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from pandas import DataFrame
from shapely import LineString, Point
from shapely.geometry.base import BaseGeometry

from hkgis.hydrology import Record, RiseClues
from hkgis.river.channels import Part
from hkgis.river.course import Course
from hkgis.river.cutting import plainest_section
from hkgis.river.layout import River

_WIDTHS_UPSTREAM, _WIDTHS_DOWNSTREAM = 5.0, 4.0
_LINES = np.array([0, -1, 1, -2, 2, -3.5, 3.0])  # Widths from the site, the most useful first.
_STRETCHES_APART = 10


@dataclass(frozen=True, eq=False)
class ReachToSurvey:
    """A `part` of the river around a place, within the larger `water`.

    `discharge` (m³/s) is the flow in that part when the river has its mapped outline. `record` is
    its discharge record. Each of the `lines` crosses one arm from bank to bank. `village` is the
    village's index. `clues` hold any gaugings, scaled to that part. `below_step` (m) is the
    distance from a dam or fall down to the inlet, if that is near enough to matter.
    """

    name: str
    water: BaseGeometry
    part: Part
    slope: float
    discharge: float
    record: Record
    lines: tuple[LineString, ...]
    village: int | None = None
    clues: RiseClues = field(default_factory=RiseClues)
    below_step: float | None = None


def reaches_to_survey(
    river: River, costs: DataFrame, villages: DataFrame | None, count: int
) -> list[ReachToSurvey]:
    """Up to `count` reaches, at the best villages or, if there are none, the best stretches."""
    places: list[tuple[str, float, int | None]] = []
    if villages is not None:
        worth = villages[(villages["decision"] != "not_viable") & villages["site_km"].notna()]
        places = [(row["name"], 1000 * row["site_km"], index) for index, row in worth.iterrows()]
    else:
        chosen: list[int] = []
        by_cost = ["lcoe_per_kwh", "lcoe_hopeful_per_kwh"]
        for index in costs.dropna(subset=by_cost[1]).sort_values(by_cost, kind="stable").index:
            if len(chosen) < count and all(
                abs(index - other) >= _STRETCHES_APART for other in chosen
            ):
                chosen.append(index)
        places = [
            (f"km {at / 1000:.0f}", at, None) for at in river.stretches.middle[chosen].tolist()
        ]
    found = (_reach_around(river, *place) for place in places[:count])
    return [reach for reach in found if reach]


def _reach_around(
    river: River, name: str, along: float, village: int | None
) -> ReachToSurvey | None:
    course, stretches = river.course, river.stretches
    own = int(stretches.index_at(np.array(along)))
    width = float(np.sqrt(stretches.width[own] * min(stretches.width[own], course.arm_width)))
    spread = np.linspace(1, 1.5, 6)
    start = plainest_section(course, along - _WIDTHS_UPSTREAM * width * spread)
    end = plainest_section(course, along + _WIDTHS_DOWNSTREAM * width * spread)
    channels = course.channels.around(start - width, end + width)
    parts = channels.parts_between(start, end)
    if not parts:
        return None
    site = Point(course.point_at(along))
    part = min(parts, key=lambda part: part.reach.outline.distance(site))
    lines = []
    stations = along + width * _LINES
    for station in stations[(stations > start) & (stations < end)]:
        arms, shares = channels.section(station)
        lines += [
            _from_the_left(arm, course, station)
            for arm, share in zip(arms, shares, strict=True)
            if share > 0.05 and part.reach.outline.intersects(arm)
        ]
    inside = stretches.is_estimated & (stretches.edges[1:] > start) & (stretches.edges[:-1] < end)
    record = river.discharges.record_at(along, part.share)
    below = river.below_dams.distance(along)
    return ReachToSurvey(
        name,
        channels.water(start - width / 2, end + width / 2),
        part,
        float(stretches.slope[inside].mean()),
        part.share * float(stretches.discharge[own]),
        record,
        tuple(lines),
        village,
        river.discharges.clues_at(along, width, part.share),
        None if below is None else max(below - (along - start), 0.0),
    )


def _from_the_left(arm: LineString, course: Course, along: float) -> LineString:
    """The straight line across `arm`, from its left bank to its right, looking downstream."""
    banks = shapely.get_coordinates(arm)[[0, -1]]
    east, north = course.point_at(along + course.arm_width) - course.point_at(along)
    return LineString(banks[np.argsort(banks @ [north, -east])])
