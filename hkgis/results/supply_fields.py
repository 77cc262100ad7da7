"""A village's supply: the keys of summary.json's `supply`, and the table of its hours."""

from pandas import DataFrame

from hkgis.results.fields import Field
from hkgis.results.steps import Step, result, table

_OPTION = {
    "name": Field(
        "Kind",
        "",
        "What it [may use](supply.md#what-comes-out): `today`, `diesel`, `solar`, `river` or "
        "`hybrid`.",
    ),
    "parts": Field(
        "Supply",
        "",
        "What it does use, of `turbines`, `panels`, `battery` and `diesel_set`. The set comes "
        "first if it makes most of the energy.",
    ),
    "units": Field("Units", "", "Of the river plant."),
    "solar_kw": Field("Panels", "kW", "Their rated power."),
    "battery_kwh": Field("Battery", "kWh", "Its rated energy when new."),
    "diesel_kw": Field("Diesel set", "kW", "Its rated power."),
    "diesel_kwh": Field("Energy from diesel", "kWh", "Made by the diesel set in a mean year."),
    "fuel_litres": Field("Fuel", "l/year", "Burnt in a mean year."),
    "unmet_share": Field("Load unmet", "", "As a fraction of the load."),
    "cost_per_kwh": Field(
        "Cost per kWh served", "{currency}/kWh", "Yearly cost divided by the energy served."
    ),
    "cost_per_year": Field("Yearly cost", "{currency}/year", "All costs, levelized."),
    "served_kwh": Field("Energy served", "kWh", "In a mean year."),
    "capex": Field("CAPEX", "{currency}", "Of its new parts."),
    "saving_against_today_per_year": Field(
        "Saving against today", "{currency}/year", "Null if the village owns nothing."
    ),
    "parts_per_year": Field(
        "Yearly cost by part",
        "{currency}/year",
        "Of `turbines`, `panels`, `battery` and `diesel_set`, renewals and upkeep too, and `fuel`.",
    ),
}
SUMMARY = {
    "supply": Field("Village's supply", "", "With `[supply]`. See [its page](supply.md)."),
    "supply.options": Field(
        "Options",
        "",
        "`today`, if the village owns anything; then the cheapest of each of four kinds.",
    ),
    **{f"supply.options.{key}": field for key, field in _OPTION.items()},
    "supply.without_turbines": Field("Cheapest without turbines", "", "With an option's keys."),
    "supply.with_turbines": Field(
        "Cheapest with turbines",
        "",
        "The cheapest supply that has turbines. The plant and the sites of this run are those "
        "turbines.",
    ),
    "supply.saving_per_year": Field(
        "Saving",
        "{currency}/year",
        "What the cheapest supply with turbines saves against the cheapest without; negative "
        "if it costs more.",
    ),
    "supply.tie": Field(
        "Tie", "", "Whether that saving is so small that the two supplies cost about the same."
    ),
    "supply.saving_against_today_per_year": Field(
        "Saving against today",
        "{currency}/year",
        "Of the cheapest with turbines. Null if the village owns nothing.",
    ),
    "supply.load_kwh": Field("Load", "kWh", "Wanted in a year."),
    "supply.peak_kw": Field("Peak load", "kW", "In the year's highest hour."),
    "supply.served_kwh": Field("Load served", "kWh", "In a mean year, by the cheapest mix."),
    "supply.reliability": Field("Reliability", "", "The least share of the load to serve."),
}


@result
class SupplyHours(Step):
    dispatch: DataFrame = table(
        "Dispatch",
        "With `[supply]`: the cheapest mix by the hour, in a typical year of the river. The load "
        "is the sum of river, solar, battery, diesel and unmet, minus what is spilled.",
        {
            "month": Field("Month", "", "1 is January."),
            "day": Field("Day", "", "Of the month."),
            "hour": Field("Hour", "", "Its start, from 0 to 23 on the local clock."),
            "load_kw": Field("Load", "kW", "Wanted by the village."),
            "river_kw": Field("Turbines", "kW", "Available power, after outages and the cable."),
            "solar_kw": Field("Panels", "kW", "Available power."),
            "battery_kw": Field(
                "Battery", "kW", "Positive while discharging, and negative while charging."
            ),
            "diesel_kw": Field("Diesel", "kW", "Made by the diesel set."),
            "unmet_kw": Field("Unmet", "kW", "Load that is not served."),
            "spilled_kw": Field("Spilled", "kW", "Power that is neither used nor stored."),
        },
    )
