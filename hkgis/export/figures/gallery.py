"""Every chart that a run's results allow, by name."""

from collections.abc import Callable
from functools import cached_property, partial

from hkgis.export.figures import checks, costs, energy, long_river, maps, plant_maps, supply
from hkgis.export.figures.chart import Chart
from hkgis.export.figures.sections import section_chart
from hkgis.export.figures.themes import Theme, themes_of
from hkgis.results import Results
from hkgis.sections import Section

# Each chart's source (a layer, a table or a key of the summary), and the function that draws it.
# That returns None if there is nothing to show.
_CHARTS: dict[str, tuple[str, Callable[..., Chart | None]]] = {
    "river_map": ("stretches", long_river.river_map),
    "river_close_up": ("stretches", long_river.river_close_up),
    "long_profile": ("stretches", long_river.long_profile),
    "limits": ("limits", costs.limits),
    "depth_errors": ("soundings", checks.depth_check),
    "level_validation": ("validation", partial(checks.flow_check, quantity="level")),
    "speed_validation": ("validation", partial(checks.flow_check, quantity="speed")),
    "seasons": ("rating", checks.seasons),
    "water_levels": ("flows", checks.level_curves),
    "flow_duration": ("record", energy.flow_duration),
    "speed_duration": ("site_duration", energy.speed_duration),
    "power_duration": ("duration", energy.power_duration),
    "monthly_energy": ("monthly", energy.monthly_energy),
    "power_curve": ("power_curves", energy.power_curves),
    "cash_flow": ("cash_flow", costs.cash_flow),
    "costs": ("costs", costs.cost_breakdown),
    "sensitivity": ("sensitivity", partial(costs.sensitivity, figure="lcoe")),
    "npv_sensitivity": ("sensitivity", partial(costs.sensitivity, figure="npv")),
    "lcoe_by_units": ("lcoe_by_units", costs.lcoe_by_units),
    "supply_options": ("supply", supply.options),
    "supply_week": ("dispatch", supply.typical_week),
    "spread": ("draws", costs.spread),
    "importance": ("importance", costs.importance),
}


class Gallery:
    """Maps, sections and sites' curves are described only when they are asked for."""

    def __init__(self, results: Results) -> None:
        self.results = results

    @cached_property
    def themes(self) -> dict[str, Theme]:
        return themes_of(self.results)

    @cached_property
    def sections(self) -> dict[str, Section]:
        """Those that cross water. A name that repeats gets a number."""
        named: dict[str, Section] = {}
        for position, section in enumerate(self.results.sections, 1):
            name = f"section {section.name}"
            if section.area_m2 > 0:
                named[f"{name} ({position})" if name in named else name] = section
        return named

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._makers)

    def charts(self, *names: str) -> list[Chart]:
        """Those of `names` that this run has."""
        return [self._makers[name]() for name in names if name in self._makers]

    @cached_property
    def _makers(self) -> dict[str, Callable[[], Chart]]:
        results, makers = self.results, dict[str, Callable[[], Chart]]()
        ranks = [] if results.sites is None else list(results.sites["rank"])
        if ranks and "lcoe" in self.themes:
            makers["layout"] = partial(plant_maps.layout_map, results, self.themes["lcoe"])
        if len(results.layers.get("survey", ())) and "speed_sigma" in self.themes:
            makers["survey"] = partial(plant_maps.survey_map, results, self.themes["speed_sigma"])
        for name, theme in self.themes.items():
            makers[f"{name}_map"] = partial(maps.theme_map, results, theme)
        found = results.summary | results.tables | results.layers
        for name, (source, describe) in _CHARTS.items():
            if found.get(source) is not None and (chart := describe(results, found[source])):
                makers[name] = partial(lambda made: made, chart)
        for name, section in self.sections.items():
            makers[name] = partial(section_chart, results, section)
        for rank in ranks if results.summary["record"] else ():
            makers[f"site {rank}"] = partial(energy.site_curves, results, rank)
        return makers
