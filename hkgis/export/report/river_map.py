"""The map of a whole river that one can pan, zoom and click, and the still one for paper."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from markupsafe import Markup
from shapely import Point

from hkgis.export.figures import long_river, maps, svg
from hkgis.export.figures.chart import WHITE, Chart, Panel
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.plant_maps import fieldwork
from hkgis.export.figures.river_places import points_at, surveys_of
from hkgis.export.figures.wording import amount, fixed
from hkgis.export.report.blocks import Chapter, Fact, Part
from hkgis.export.report.river_surveys import position, survey_name
from hkgis.export.report.river_villages import village_row
from hkgis.results import Results

_PAPER = 860, 1160  # Pixels: the map fills an A4 page.
_SMALL, _LARGE = 3, 5.5  # Pixels: the radius of a village that is not viable, and of any other.
_DETAIL = 1 / 25  # Of the river's width: the smallest detail that is drawn.
_CLOSEST, _CLOSE = 6, 30  # Widths of the river across the map: at most zoom, and around a village.


@dataclass(frozen=True)
class Place:
    """A village, or a survey on a river with no villages. Each link is an anchor and its text."""

    rank: int
    name: str
    point: Point
    colour: str
    radius: float
    facts: list[Fact]
    reason: str
    links: list[tuple[str, str]]


@dataclass(frozen=True)
class RiverMap:
    """Everything is drawn in the pixels of `view`, which the page's script then moves.

    `data` is for that script. `spots` are where the `places` are. `still` stands in on paper.
    """

    view: Panel
    data: dict[str, str | float]
    water: Markup
    places: list[Place]
    spots: list[str]
    key: Chart
    still: Chart
    has_north: bool
    has_villages: bool


def map_chapter(gallery: Gallery) -> Chapter:
    results = gallery.results
    stretches, places = results.layers["stretches"], list(_places(results))
    points = [place.point for place in places]
    view = maps.view_of(shapely.total_bounds([*stretches.geometry, *points]), 0.05, tallest=900)
    pixel, width = maps.metres_per_pixel(view), stretches["width_m"].median()
    decimals = max(1, math.ceil(math.log10(pixel / (_DETAIL * width))) + 1)

    def pixels(xy: np.ndarray) -> str:
        return " ".join(f"{value:.{decimals}f}" for value in svg.pixels(view, xy).ravel())

    bounds = long_river.river_bounds(results)
    on_paper = long_river.river_panel(results, bounds, *_PAPER)
    still = replace(gallery.charts("river_map")[0], panels=[on_paper], narrow=None)
    scale = long_river.speed_scale(stretches)
    marks = [*long_river.stretch_marks(stretches, scale, _DETAIL * width), *fieldwork(results)]
    data: dict[str, str | float] = {
        "metres": pixel,
        "most-zoom": max(2, pixel * view.width / (_CLOSEST * width)),
        "close-zoom": max(1, pixel * view.width / (_CLOSE * width)),
        "whole": pixels(np.array(bounds)),
        "course": pixels(points_at(stretches, np.arange(stretches["length_m"].sum() / 1000))),
        "half-width": width / pixel / 2,
        "km-apart": long_river.KM_APART,
    }
    content = RiverMap(
        view,
        data,
        Markup("".join(svg.mark_svg(mark, view, decimals) for mark in marks)),
        places,
        [pixels(np.array(point.coords)) for point in points],
        replace(still, panels=[replace(view, marks=[*marks, *on_paper.marks])]),
        still,
        not results.crs.is_engineering,
        "villages" in results.layers,
    )
    return Chapter("map", "Map", [Part("river_map.html", content)])


def _places(results: Results) -> Iterator[Place]:
    surveys, currency = surveys_of(results), results.currency
    if (villages := results.layers.get("villages")) is None:
        for rank, survey in enumerate(surveys, 1):
            point = survey.lines.geometry.iloc[0].centroid
            facts = [Fact("River km", fixed(survey.km, 1)), position(point, results.crs)]
            links = [(f"survey-{rank}", "See its survey")]
            yield Place(*survey_name(survey, rank), point, WHITE, _LARGE, facts, "", links)
        return
    surveyed = {survey.village["rank"] for survey in surveys if survey.village}
    kinds = long_river.village_kinds(villages)
    for village, (colour, _) in zip(villages.to_dict("records"), kinds, strict=True):
        row, point = village_row(village, currency), village["geometry"]
        facts = [
            Fact("Verdict", row.verdict),
            Fact(f"Saving ({currency} a year)", row.saving),
            Fact("Range", row.range),
            Fact("River km", row.km),
            Fact("From the water", amount(village["distance_m"] / 1000, "km", 2)),
            position(point, results.crs),
        ]
        links = [(f"village-{row.rank}", "See its row in the table")]
        links += [(f"survey-{row.rank}", "See its survey")] * (row.rank in surveyed)
        radius = _SMALL if village["decision"] == "not_viable" else _LARGE
        yield Place(row.rank, row.name, point, colour, radius, facts, row.reason, links)
