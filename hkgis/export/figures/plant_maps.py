"""Close-ups of the plant and of the lines to measure next, and the works that any map may show."""

from collections.abc import Callable

import numpy as np
import shapely

from hkgis.arrays import Floats
from hkgis.export.figures import maps
from hkgis.export.figures.chart import INK, Areas, Chart, Dots, Lines, Mark, Panel
from hkgis.export.figures.themes import Theme
from hkgis.grid import Bounds
from hkgis.results import Results

_CABLE, _EXCLUDED, _TRANSECT, _SURVEY = "#ff922b", "#d7263d", "#f783d9", "#22d3ee"
_LONGEST_CABLE = 2.5  # As a multiple of the close-up's size. A longer cable runs off the map.


def layout_map(results: Results, theme: Theme) -> Chart:
    assert results.sites is not None
    xy, ranks = shapely.get_coordinates(results.sites.geometry), list(results.sites["rank"])

    def marks(view: Panel) -> list[Mark]:
        return [*works(results), *maps.site_dots(xy, 8), *maps.callouts(view, xy, ranks)]

    caption = (
        "Sites are numbered by their ranking LCOE, which allows for the errors of the map. The "
        "colours show the LCOE of a single unit that stands alone, and so pays all the costs that "
        "a plant's units share. Where the river is blank, no unit can stand."
    )
    bounds = with_cable(results, plant_bounds(results), _LONGEST_CABLE)
    return _close_up(results, "Layout of the plant", caption, bounds, theme, marks)


def survey_map(results: Results, theme: Theme) -> Chart:
    survey = results.layers["survey"]
    tops = np.array([xy[xy[:, 1].argmax()] for xy in maps.paths_of(list(survey.geometry))])

    def marks(view: Panel) -> list[Mark]:
        return [*fieldwork(results), *maps.callouts(view, tops, [*map(int, survey["rank"])])]

    caption = f"Line 1 is the most useful. {theme.description}"
    bounds = _widened(results, survey.total_bounds)
    return _close_up(results, "Where to measure next", caption, bounds, theme, marks)


def plant_bounds(results: Results) -> Bounds:
    """The sites, with some of the river around them."""
    assert results.sites is not None
    return _widened(results, results.sites.total_bounds)


def with_cable(results: Results, bounds: Bounds, longest: float) -> Bounds:
    """`bounds` grown to hold the cable, unless by more than `longest` times their size."""
    if not len(cable := results.layers.get("cable", ())):
        return bounds
    whole = shapely.total_bounds([shapely.box(*bounds), *cable.geometry])
    size, grown = (np.hypot(box[2] - box[0], box[3] - box[1]) for box in (bounds, whole))
    return tuple(whole) if grown <= (1 + longest) * size else bounds


def works(results: Results) -> list[Mark]:
    """The exclusions, the cable and the connection."""
    marks: list[Mark] = []
    if len(excluded := results.layers.get("excluded", ())):
        areas = shapely.orient_polygons(shapely.get_parts(excluded.geometry.to_numpy()))
        rings = maps.paths_of(list(shapely.get_rings(areas)))
        marks.append(Areas(rings, _EXCLUDED, _EXCLUDED, 1.2, 0.25, "Excluded"))
    marks += _cased(results, "cable", _CABLE, "Cable")
    if len(connection := results.layers.get("connection", ())):
        xy = shapely.get_coordinates(connection.geometry)
        marks += [Dots(xy, INK, 12), Dots(xy, _CABLE, 9, label="Connection")]
    return marks


def fieldwork(results: Results) -> list[Mark]:
    """The transects that were measured, and the lines to measure next."""
    measured = _cased(results, "transects", _TRANSECT, "ADCP transect")
    return [*_cased(results, "survey", _SURVEY, "Line to measure next"), *measured]


def _cased(results: Results, layer: str, colour: str, label: str) -> list[Mark]:
    if not len(frame := results.layers.get(layer, ())):
        return []
    lines = maps.paths_of(list(frame.geometry))
    return [Lines(lines, INK, 3), Lines(lines, colour, 1.8, label=label)]


def _widened(results: Results, bounds: Floats) -> Bounds:
    left, bottom, right, top = bounds
    room = max(0.45 * results.layers["reach"]["width_m"].iloc[0], 0.05 * (right - left))
    return left - room, bottom - room, right + room, top + room


def _close_up(
    results: Results,
    title: str,
    caption: str,
    bounds: Bounds,
    theme: Theme,
    marks: Callable[[Panel], list[Mark]],
) -> Chart:
    views = (maps.view_of(bounds, 0.05, width) for width in (maps.WIDTH, maps.PHONE))
    wide, narrow = (maps.drawn(results, view, theme, marks(view)) for view in views)
    return Chart(title, caption, [wide], theme.scale, narrow)
