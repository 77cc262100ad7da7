"""A long river screened in one go: its course, levels and discharge, speeds and villages."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.river.course import Course, find_course
    from hkgis.river.discharge import Gauge, place_gauges
    from hkgis.river.joining import Screening, screen_river
    from hkgis.river.layout import River, lay_out_river
    from hkgis.river.levels import LevelPoints, fit_profile
    from hkgis.river.pricing import price_river
    from hkgis.river.profile import LongProfile
    from hkgis.river.villages import Settlement, judge_villages

__getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "Course",
    "Gauge",
    "LevelPoints",
    "LongProfile",
    "River",
    "Screening",
    "Settlement",
    "find_course",
    "fit_profile",
    "judge_villages",
    "lay_out_river",
    "place_gauges",
    "price_river",
    "screen_river",
]
