"""The screening of a long river: its course, levels, discharge, speeds and villages."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.river.assumptions import OF_THE_FLOW, plant_assumptions
    from hkgis.river.course import Course, find_course
    from hkgis.river.defaults import HOUSEHOLD_KWH, LONGEST_CABLE
    from hkgis.river.discharge import Gauge, place_gauges
    from hkgis.river.files.levels import LevelFile, level_points, read_level_file, water_of_levels
    from hkgis.river.files.scenes import water_of_scenes
    from hkgis.river.files.villages import VillageList, read_villages
    from hkgis.river.files.water import read_water, search_bounds
    from hkgis.river.frame import river_crs
    from hkgis.river.handover import ReachToSurvey, reaches_to_survey
    from hkgis.river.joining import Screening, join_reaches, screen_river
    from hkgis.river.layout import River, lay_out_river
    from hkgis.river.levels import LevelPoints, fit_profile
    from hkgis.river.pricing import RiverCosts, price_river
    from hkgis.river.profile import LongProfile
    from hkgis.river.screening import expected_river_triangles
    from hkgis.river.villages import Settlement, judge_villages
    from hkgis.river.water import water_of_line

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
