"""Depth, the water surface and the banks, made into a riverbed."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.bed.check import check_survey
    from hkgis.bed.cross_sections.course import Course
    from hkgis.bed.cross_sections.riverbed import SectionRiverbed
    from hkgis.bed.cross_sections.survey import (
        SectionFile,
        SectionSurvey,
        SurveyedReach,
        between_ends,
        raised,
        read_sections,
    )
    from hkgis.bed.cross_sections.table import needs_centreline
    from hkgis.bed.floods import flood_warnings
    from hkgis.bed.grids import flood_bounds
    from hkgis.bed.levels import RiverDay
    from hkgis.bed.make import make_riverbed, mesh_riverbed
    from hkgis.bed.site_depths import depths_measured, site_depth_warnings
    from hkgis.bed.soundings import Soundings
    from hkgis.bed.surface import spread
    from hkgis.bed.survey import BedSurvey, DepthOptions, Survey, Terrain
    from hkgis.bed.water import ReachWater, find_reach, find_reach_in_window, preview_of
    from hkgis.bed.water_on_bed import bed_window

__getattr__, __dir__ = on_first_use(__name__)

__all__ = [
    "BedSurvey",
    "DepthOptions",
    "ReachWater",
    "RiverDay",
    "Soundings",
    "Survey",
    "Terrain",
    "find_reach",
    "make_riverbed",
    "mesh_riverbed",
]
