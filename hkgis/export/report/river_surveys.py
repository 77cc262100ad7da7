"""A river's next step: where to send a boat."""

from dataclasses import dataclass
from urllib.parse import quote

import numpy as np
from pyproj import CRS
from shapely import Point

from hkgis.crs import LONLAT, transform_points
from hkgis.export.figures.chart import Chart, Panel
from hkgis.export.figures.long_river import speed_scale, survey_panel
from hkgis.export.figures.river_places import Survey, surveys_of
from hkgis.export.figures.wording import amount, counted, fixed
from hkgis.export.report.blocks import Chapter, Fact, Part
from hkgis.export.report.river_villages import saving_range, signed
from hkgis.results import Results

_CLOSE_UP = 380, 320  # Pixels.


@dataclass(frozen=True)
class SurveyCard:
    """`rank` is that of its marker on the map. Each of the `files` is a label, a path and a URL."""

    rank: int
    name: str
    facts: list[Fact]
    files: list[tuple[str, str, str]]
    close_up: Panel


def surveys_chapter(results: Results) -> Chapter | None:
    if not (surveys := surveys_of(results)):
        return None
    cards = [_card(results, survey, place) for place, survey in enumerate(surveys, 1)]
    scale = speed_scale(results.layers["stretches"])
    key = Chart("", "", [card.close_up for card in cards], scale)
    steps = (
        "Survey these places, in this order. At each, measure the depths along the numbered lines, "
        "from bank to bank. The lines with low numbers matter most. Then copy the study's folder, "
        "add the depths to its study.toml, and run it. That gives a plant that rests on "
        "measurements."
    )
    if (more := (results.summary["river"]["villages_to_measure"] or 0) - len(cards)) > 0:
        steps += (
            f" The table of villages has {more:,} more to measure, for which this run made no "
            "survey lines. The study's author can ask for more studies."
        )
    return Chapter("next", "Next step", [steps, Part("surveys.html", {"cards": cards, "key": key})])


def survey_name(survey: Survey, place: int) -> tuple[int, str]:
    """Its village's rank and name, or else its `place` among the surveys and its kilometre."""
    if survey.village:
        return survey.village["rank"], survey.village["name"]
    return place, f"Survey at km {survey.km:.0f}"


def position(point: Point, crs: CRS) -> Fact:
    if crs.is_engineering:
        return Fact("x, y (m)", f"{point.x:.0f}, {point.y:.0f}")
    longitude, latitude = transform_points(np.array(point.coords), crs, LONLAT)[0]
    # A plain hyphen, so that it can be pasted into a GPS or a web map.
    return Fact("Latitude, longitude", f"{latitude:.5f}, {longitude:.5f}")


def _card(results: Results, survey: Survey, place: int) -> SurveyCard:
    lines, crs, facts = survey.lines, results.crs, []
    if village := survey.village:
        saving = f"{signed(village['saving_estimate_per_year'])} (range {saving_range(village)})"
        own = position(village["geometry"], crs)
        facts = [
            Fact(f"Saving ({results.currency} a year)", saving),
            Fact("Village: river km", fixed(village["km"], 1)),
            Fact(f"Village: {own.label.lower()}", own.value),
        ]
    start = position(Point(lines.geometry.iloc[0].coords[0]), crs)
    length = amount(lines["length_m"].sum() / 1000, "km", 2)
    facts += [
        Fact("Survey: river km", fixed(survey.km, 1)),
        Fact(f"Start of line 1: {start.label.lower()}", start.value),
        Fact("To measure", f"{counted(len(lines), 'line')}, {length} in all"),
    ]
    names = {"Lines for a GPS": "survey.gpx", "Study": "study.toml"}
    if crs.is_engineering:  # A GPX file needs latitudes and longitudes.
        names = {"Lines": "lines.geojson", "Study": "study.toml"}
    paths = {label: f"studies/{survey.study}/{name}" for label, name in names.items()}
    files = [(label, path, quote(path)) for label, path in paths.items()]
    close_up = survey_panel(results, survey, *_CLOSE_UP)
    return SurveyCard(*survey_name(survey, place), facts, files, close_up)
