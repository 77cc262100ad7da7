"""Finding what `make_riverbed` would refuse, without a fit or a solve."""

from dataclasses import dataclass, field

import numpy as np

from hkgis.bathymetry import sounded_pixels
from hkgis.bed.cross_sections.ground import CHANNEL
from hkgis.bed.cross_sections.survey import SectionSurvey
from hkgis.bed.cross_sections.water import water_on_sections
from hkgis.bed.depths import DepthMapper
from hkgis.bed.floods import shore_gaps, shore_heights
from hkgis.bed.sloping import rough_surface
from hkgis.bed.survey import BedSurvey, Survey
from hkgis.bed.surveyed import against_soundings
from hkgis.bed.water_on_bed import guess_water
from hkgis.errors import InputError
from hkgis.reach import Reach


@dataclass
class SurveyCheck:
    """All that was found before any `problem`. `levels` are in metres, to be shown side by side."""

    reach: Reach | None = None
    levels: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    problem: str | None = None


def check_survey(survey: Survey | BedSurvey | SectionSurvey) -> SurveyCheck:
    told = survey.course if isinstance(survey, SectionSurvey) else survey.terrain
    found = SurveyCheck(warnings=list(told.warnings if told else ()))
    try:
        if isinstance(survey, SectionSurvey):
            _check_sections(survey, found)
        elif isinstance(survey, BedSurvey):
            _check_bed(survey, found)
        else:
            _check_depths(survey, found)
    except InputError as error:
        found.problem = error.args[0]
    return found


def _check_sections(survey: SectionSurvey, found: SurveyCheck) -> None:
    ground = survey.ground
    for end, row in (("inlet", 0), ("outlet", -1)):
        found.levels[f"Bed at the {end}, lowest"] = float(ground.height[row, CHANNEL].min())
        found.levels[f"Lower bank at the {end}"] = float(ground.crests[row].min())
    water = water_on_sections(survey)
    found.reach = water.reach
    found.warnings += water.side_channels()


def _check_bed(survey: BedSurvey, found: SurveyCheck) -> None:
    water = guess_water(survey)
    found.reach = water.reach
    under = water.bed.values[water.bed.grid.mask(water.reach.outline)]
    found.levels["Bed raster, lowest"] = float(np.nanmin(under))
    found.levels["Bed raster, median"] = float(np.nanmedian(under))
    found.warnings += water.warnings
    against_soundings(survey, water)


def _check_depths(survey: Survey, found: SurveyCheck) -> None:
    found.reach, listed = survey.water.reach, found.levels
    found.warnings += survey.water.warnings
    # Heights that need no reduction come first, to be shown even when that is refused.
    if survey.soundings and survey.soundings.are_elevations:
        listed["Bed at the soundings, median"] = float(np.median(survey.sounded.values))
    if (
        survey.terrain
        and np.isfinite(heights := shore_heights(survey, survey.terrain.heights)).any()
    ):
        listed["Terrain along the water line, median"] = float(np.nanmedian(heights))
    mapper = DepthMapper(survey)
    levels = mapper.levels
    days = {"the survey": levels.survey} if survey.uses_soundings else {}
    days |= {"the image": levels.image} if survey.water.image else {}
    days |= {"the design flow": levels.design}
    listed |= {f"Surface at the outlet, for {day}": level for day, level in days.items()}
    found.warnings += (survey.sounded if survey.uses_soundings else mapper.depth_map()).warnings
    found.warnings += levels.warnings
    if survey.uses_soundings:
        listed["Bed at the deepest sounding, about"] = levels.survey - float(mapper.depths.max())
        sounded_pixels(survey.wet_grid, survey.sounded.xy, mapper.depths)
        _ = mapper.evidence
    height = rough_surface(mapper)
    if survey.terrain:
        shore_gaps(survey, levels, survey.wet_grid.raster(levels.image + height).filled())
