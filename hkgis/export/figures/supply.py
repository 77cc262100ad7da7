"""A village's options of supply, and a week of the cheapest."""

from typing import Any

import numpy as np
from pandas import DataFrame

from hkgis.export.figures.chart import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Areas,
    Axis,
    Chart,
    Lines,
    Mark,
    Panel,
    path,
)
from hkgis.export.figures.costs import ranking
from hkgis.export.figures.wording import MONTHS, exists, listed
from hkgis.results import Results

_WEEK = 7 * 24
_SOURCES = {
    "river_kw": ("Turbines", BLUE),
    "solar_kw": ("Panels", "#e3b23c"),
    "battery_kw": ("Battery", "#5a9e7c"),
    "diesel_kw": ("Diesel", GREY),
    "unmet_kw": ("Unmet", ORANGE),
}


def named_options(supply: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """The summary's supplies, named by their parts. Of two with the same parts, the cheaper."""
    named: dict[str, dict[str, Any]] = {}
    for option in filter(None, (*supply["options"], supply["with_turbines"])):
        alike = named.get(name := _name(option))
        if alike is None or option["cost_per_kwh"] < alike["cost_per_kwh"]:
            named[name] = option
    return list(named.items())


def _name(option: dict[str, Any]) -> str:
    parts = listed([part.removesuffix("_set") for part in option["parts"]])
    return f"Today: {parts}" if option["name"] == "today" else parts.capitalize()


def options(results: Results, supply: dict[str, Any]) -> Chart:
    priced = [(name, one["cost_per_kwh"]) for name, one in named_options(supply)]
    names, costs = zip(*((name, cost) for name, cost in priced if exists(cost)), strict=True)
    label = f"Cost per kWh served ({results.currency}/kWh)"
    panel = ranking(label, names, costs)
    return Chart("Cost of each supply", "Each new supply is sized for its lowest cost.", [panel])


def typical_week(results: Results, table: DataFrame) -> Chart:
    """The week whose mix of sources is nearest to the year's."""
    powers = table[list(_SOURCES)].clip(lower=0).to_numpy()
    weeks = powers[: 52 * _WEEK].reshape(52, _WEEK, -1)
    week = int(np.abs(weeks.mean(axis=1) - powers.mean(axis=0)).sum(axis=1).argmin())
    hours = table.iloc[week * _WEEK : (week + 1) * _WEEK]
    days = np.repeat(np.arange(_WEEK + 1), 2)[1:-1] / 24
    tops = np.repeat(np.column_stack([np.zeros(_WEEK), weeks[week].cumsum(axis=1)]), 2, axis=0).T
    marks: list[Mark] = [
        Areas([np.vstack([path(days, low), path(days, high)[::-1]])], colour, label=label)
        for (label, colour), low, high in zip(_SOURCES.values(), tops, tops[1:], strict=False)
        if (high - low).max() > 1e-6
    ]
    marks.append(Lines([path(days, np.repeat(hours["load_kw"], 2))], INK, 1.2, label="Load"))
    start = f"Days from {hours['day'].iloc[0]} {MONTHS[hours['month'].iloc[0] - 1]}"
    panel = Panel(Axis.between(start, 0, 7, 7), Axis.around("Power (kW)", 0, tops), marks, 800)
    caption = "The cheapest supply. Power above the load charges the battery, or is not used."
    return Chart("A typical week", caption, [panel])
