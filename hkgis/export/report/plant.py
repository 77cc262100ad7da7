"""The chapters on the plant's layout and its energy."""

from collections.abc import Iterable

from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import MONTHS, amount, counted, energy, fixed, number
from hkgis.export.report.blocks import Block, Chapter, Fact, Facts, Tabular, facts_of
from hkgis.export.report.dam import has_dam
from hkgis.export.report.own_layout import own_layout_tables
from hkgis.export.report.sites import sites_table, supported
from hkgis.export.report.turbines import models_table
from hkgis.results import Results
from hkgis.results.catalogue import PLANT_SUMMARY

_GOALS = {
    "count": "It has as many units as that limit and the river allow.",
    "energy": "Units were added until they gave {target} a year, or until no more would fit.",
    "lcoe": "Within that limit, this number gives the cheapest energy.",
}
_FOR_A_DEMAND = (
    "Within that limit, this number of units saves the most against the price to beat. If no "
    "number saves money, it is the one with the lowest cost per kWh used."
)
_FOR_A_SUPPLY = "Their type and number give the village its cheapest supply with turbines."
_ENERGY_KEYS = (
    *("rated_kw", "mean_kw", "firm_kw", "firm_p90_kw", "capacity_factor", "aep_kwh"),
    "aep_drag_kwh",
    "level_rise_m",
)
_DEMAND_KEYS = (
    *("demand_kwh", "served_kwh", "served_share", "spilled_kwh", "worst_month_served_share"),
    *("longest_outage_days", "longest_shortfall_days", "cost_per_kwh_served"),
)
_BEFORE_STORAGE_KEYS = ("demand_kwh", "served_kwh", "served_share", "longest_outage_days")


def has_plant(results: Results) -> bool:
    return results.sites is not None and len(results.sites) > 0


def layout_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    plant = results.summary["plant"]
    if plant is None:
        return None
    limits = gallery.charts("limits")
    if not has_plant(results):
        blocks = [plant["reason"], *limits, models_table(results)]
        return Chapter("plant", "Why there is no site", blocks)
    if plant["goal"] == "sites":
        text = f"The plant has {counted(plant['units'], 'unit')}, on your own sites."
        tables = sites_table(results), *own_layout_tables(results)
        return Chapter("plant", "Plant", [text, *gallery.charts("layout"), *tables, *limits])
    asked, goal = results.summary["settings"]["plant"], _GOALS[plant["goal"]]
    if plant["goal"] == "lcoe" and plant["demand"]:
        goal = _FOR_A_SUPPLY if results.summary.get("supply") else _FOR_A_DEMAND
    text = (
        f"The plant has {counted(plant['units'], 'unit')}, and the limit is "
        f"{plant['most_units']:,}. {goal.format(target=energy(asked['target_kwh']))}"
    )
    return Chapter(
        "plant", "Plant", [text, *gallery.charts("layout"), sites_table(results), *limits]
    )


def energy_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    curves = gallery.charts("flow_duration", "speed_duration", "power_duration", "monthly_energy")
    blocks: list[Block] = [_record_words(results), *curves]
    if not has_plant(results):
        return Chapter("energy", "Discharge", blocks) if curves else None
    blocks += [
        Facts("Power and energy", plant_facts(results, _ENERGY_KEYS)),
        _losses(results),
        Facts("Demand met by the turbines alone, without storage", _demand(results)),
    ]
    return Chapter("energy", "Energy", blocks)


def _record_words(results: Results) -> str:
    record = results.summary["record"]
    if not record:
        return (
            "There is no discharge record, so there are no duration curves and no seasons: the "
            "design flow is taken to hold all year."
        )
    dates = "has no dates"
    if record["first"]:
        dates = f"has values on {record['days']:,} days from {record['first']} to {record['last']}"
    low, high = (number(record[f"{end}_m3s"]) for end in ("min", "max"))
    mean = amount(record["weighted_mean_m3s"], "m³/s")
    return f"The record {dates}. Its discharge runs from {low} to {high} m³/s; the mean is {mean}."


def _losses(results: Results) -> Tabular:
    plant = results.summary["plant"]
    lost = {
        f"Less {PLANT_SUMMARY[f'losses_kwh.{name}'].label.lower()}": kwh
        for name, kwh in plant["losses_kwh"].items()
        if kwh or name != "closures"
    }
    steps = {"Gross energy": plant["gross_kwh"], **lost, "Delivered": plant["aep_kwh"]}
    if has_dam(results):
        steps |= {"Less the dam's loss": plant["dam_loss_kwh"], "Net": plant["net_aep_kwh"]}
    gross = plant["gross_kwh"] or 1.0
    rows = [
        (name, fixed(kwh, 0), f"{fixed(100 * kwh / gross, 1)} %") for name, kwh in steps.items()
    ]
    header, totals = ("", "kWh a year", "Of gross"), sorted({len(lost) + 1, len(rows) - 1})
    return Tabular("From gross to delivered energy", header, "lrr", rows, totals=totals)


def _demand(results: Results) -> list[Fact]:
    if results.summary.get("supply"):
        return plant_facts(results, (f"demand.{key}" for key in _BEFORE_STORAGE_KEYS))
    facts = plant_facts(results, (f"demand.{key}" for key in _DEMAND_KEYS))
    if month := (results.summary["plant"]["demand"] or {}).get("worst_month"):
        facts.append(Fact("Worst month", MONTHS[month - 1], "It has the smallest share served."))
    return facts


def plant_facts(results: Results, keys: Iterable[str]) -> list[Fact]:
    shown = supported(keys, results)
    return facts_of(results.summary["plant"], shown, PLANT_SUMMARY, results.currency)
