"""The brief's map, and its table of sites, villages or stretches."""

from collections.abc import Sequence
from dataclasses import replace

import shapely
from geopandas import GeoDataFrame

from hkgis.crs import LONLAT, transform_points
from hkgis.export.figures import long_river, maps, plant_maps
from hkgis.export.figures.chart import Areas, Chart, Dots, Lines, Panel
from hkgis.export.figures.themes import themes_of
from hkgis.export.figures.wording import discharge, energy_unit, fixed
from hkgis.export.qgis.sheet_text import best_stretches, shortened
from hkgis.export.qgis.symbols import LISTED
from hkgis.export.report.blocks import Tabular
from hkgis.export.report.dam import net_kwh
from hkgis.export.spoken import decision_in, digits_of, numbers_in, ranked_villages, tariff_of
from hkgis.language import Language, marked
from hkgis.results import Results

_SIZES = (700, 340), (maps.PHONE, 480)  # Width and greatest height, on paper and on a phone.
_TWO_LINES = 40  # The letters of a village's name that its cell holds.
_SPEED = marked("Speed of the current (m/s)")

Columns = dict[str, list[str]]


def map_of(results: Results, language: Language) -> Chart | None:
    """None for a mesh that has no map yet."""
    chart = (_river_map if results.summary["river"] else _reach_map)(results, language)
    if chart is None:
        return None
    wide, narrow = (_keyed(panel, language) for panel in chart.panels)
    return replace(chart, panels=[wide], narrow=narrow)


def _keyed(panel: Panel, language: Language) -> Panel:
    marks = [
        replace(mark, label=language.say(mark.label))
        if isinstance(mark, Lines | Areas | Dots) and mark.label
        else mark
        for mark in panel.marks
    ]
    return replace(panel, marks=marks)


def _reach_map(results: Results, language: Language) -> Chart | None:
    say, themes = language.say, themes_of(results, only=("speed", "depth"))
    if "speed" in themes:
        theme, label = themes["speed"], say(_SPEED)
        flow = discharge(results.summary["design_discharge_m3s"])
        caption = say("The river at a discharge of {flow}.", flow=flow)
    elif "depth" in themes:
        theme, label, caption = themes["depth"], say("Water depth (m)"), ""
    else:
        return None
    sites = results.sites.geometry if results.sites is not None else []
    if len(xy := shapely.get_coordinates(sites)):
        caption += " " + say("The numbers are those of the sites in the table.")
    bounds = plant_maps.with_cable(results, maps.water_of(results).bounds, 0.5)

    def panel(width: int, tallest: int) -> Panel:
        view, marks = maps.view_of(bounds, 0.05, width, tallest), plant_maps.works(results)
        if len(xy):
            marks += [*maps.site_dots(xy, 5), *maps.callouts(view, xy, [*range(1, LISTED + 1)])]
        return maps.drawn(results, view, theme, marks)

    panels = [panel(*size) for size in _SIZES]
    return Chart(say("Map"), caption, panels, replace(theme.scale, label=label))


def _river_map(results: Results, language: Language) -> Chart:
    say, bounds = language.say, long_river.river_bounds(results)
    caption = say("Each arrowhead marks a river kilometre, and points downstream.")
    layers = {name: layer for name, layer in results.layers.items() if name != "villages"}
    if (villages := ranked_villages(results)) is not None:
        caption += " " + say("The numbers are those of the villages in the table.")
        layers["villages"] = villages.head(LISTED)
    results = replace(results, layers=layers)
    scale = long_river.speed_scale(results.layers["stretches"])
    panels = [long_river.river_panel(results, bounds, *size) for size in _SIZES]
    return Chart(say("Map"), caption, panels, replace(scale, label=say(_SPEED)))


def table_of(results: Results, language: Language) -> Tabular | None:
    """None where the run found no place to list."""
    layers = results.layers
    if results.sites is not None and len(results.sites):
        return _sites(results, layers["sites"], language)
    if (villages := ranked_villages(results)) is not None:
        return _villages(results, villages, language)
    if "stretches" in layers and len(best := best_stretches(layers["stretches"])):
        return _stretches(best, results.currency, language)
    return None


def _sites(results: Results, sites: GeoDataFrame, language: Language) -> Tabular:
    say, best, digits = language.say, sites.head(LISTED), digits_of(results)
    kwh = [net_kwh(site) for site in best.to_dict("records")]
    size, unit = energy_unit(max(kwh))
    columns = {
        say("Site"): [*map(str, best["rank"])],
        **_coordinates(best, language),
        say("Water depth (m)"): numbers_in(language, best["depth_m"]),
        say("Current (m/s)"): numbers_in(language, best["speed_ms"]),
        say("Rotor diameter (m)"): numbers_in(language, best["diameter_m"], 3),
        say("Energy in a year ({unit})", unit=unit): numbers_in(language, kwh, digits, size),
        say("Optimistic"): numbers_in(language, best["aep_p10_kwh"], digits, size),
        say("Conservative"): numbers_in(language, best["aep_p90_kwh"], digits, size),
    }
    title = say("The sites, the best first")
    rule = say("They are ranked by the cost of a kWh, with a margin for errors of speed and depth.")
    return _table(title, columns, "l", rule, _left_out(len(sites), language))


def _villages(results: Results, villages: GeoDataFrame, language: Language) -> Tabular:
    say, best = language.say, villages.head(LISTED)
    columns = {
        say("Village"): [
            f"{row.rank}. {shortened(row.name, _TWO_LINES)}" for row in best.itertuples()
        ],
        say("Verdict"): [decision_in(language, decision) for decision in best["decision"]],
        say("River km"): [language.figure(fixed(km, 0)) for km in best["km"]],
        **_coordinates(best, language),
        say("Saving in a year ({unit})", unit=results.currency): numbers_in(
            language, best["saving_estimate_per_year"]
        ),
        say("Optimistic"): numbers_in(language, best["saving_hopeful_per_year"]),
        say("Conservative"): numbers_in(language, best["saving_cautious_per_year"]),
    }
    note = say(
        "The saving is against the village's cheapest supply without turbines. Below zero it is "
        "a loss, and a dash means that there is no estimate."
    )
    if tariff_of(results) is not None:
        note += " " + say(
            "The verdict is for a sale at the tariff, so it may disagree with the saving."
        )
    rule = say(
        "Those that would save come first, the rest follow by their optimistic saving, and those "
        "that are not viable come last."
    )
    title = say("The villages, the best first")
    return _table(title, columns, "ll", rule, note, _left_out(len(villages), language))


def _stretches(best: GeoDataFrame, currency: str, language: Language) -> Tabular:
    say = language.say
    columns = {
        say("River km"): [language.figure(fixed(km, 1)) for km in best["km"]],
        **_coordinates(best.representative_point(), language),
        say("Current (m/s)"): numbers_in(language, best["site_speed_ms"]),
        say("Cost of a kWh ({unit})", unit=currency): numbers_in(language, best["lcoe_per_kwh"]),
        say("Optimistic"): numbers_in(language, best["lcoe_hopeful_per_kwh"]),
        say("Conservative"): numbers_in(language, best["lcoe_cautious_per_kwh"]),
    }
    note = say(
        "For one turbine, without a cable. The top stretches rank high partly by chance, so "
        "expect less from them. A dash means that the cost has no upper limit."
    )
    return _table(say("The cheapest stretches of the river"), columns, "l", note)


def _left_out(count: int, language: Language) -> str:
    if count <= LISTED:
        return ""
    return language.count(
        "The full report lists {count} more.", "The full report lists {count} more.", count - LISTED
    )


def _coordinates(points: GeoDataFrame, language: Language) -> Columns:
    xy = shapely.get_coordinates(points.geometry)
    if points.crs.is_engineering:
        columns, decimals = {"x (m)": xy[:, 0], "y (m)": xy[:, 1]}, 0
    else:
        longitude, latitude = transform_points(xy, points.crs, LONLAT).T
        columns = {language.say("Latitude"): latitude, language.say("Longitude"): longitude}
        decimals = 5
    return {
        heading: [language.figure(fixed(value, decimals)) for value in values]
        for heading, values in columns.items()
    }


def _table(title: str, columns: Columns, words: str, *notes: str) -> Tabular:
    """The first columns hold `words`, an "l" for each, and the rest hold numbers."""
    rows: Sequence[Sequence[str]] = list(zip(*columns.values(), strict=True))
    return Tabular(title, [*columns], words.ljust(len(columns), "r"), rows, " ".join(notes).strip())
