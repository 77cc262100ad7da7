"""The first screen, under the verdict: the cost to judge by, and how far it can be trusted."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from hkgis.digits import rounded
from hkgis.export.figures.wording import (
    UNCERTAIN_INPUTS,
    amount,
    counted,
    discharge,
    energy,
    energy_unit,
    exists,
    listed,
    money,
    number,
    percent,
)
from hkgis.export.report.blocks import Chapter, Fact, Notices, as_in_the_verdict
from hkgis.export.report.concerns import Concern, concerns_of, topic_of
from hkgis.export.report.dam import dam_remark, has_dam, net_kwh
from hkgis.export.report.long_river import river_facts, river_headline
from hkgis.export.report.measuring import what_changed
from hkgis.export.report.supply import against_today, other_parts
from hkgis.export.spoken import digits_of, tariff_of
from hkgis.results import Results

SCREENING = (
    "No measured depth supports these figures, so they may be wrong several times over. Use "
    "them to decide whether to survey the river, not to design or finance a plant."
)
_STOPPED = {
    "depth": "the depth map, so it has no results for speed, energy or cost",
    "mesh": "the mesh, so it has no results for speed, energy or cost",
    "flow": "the flow, so it has no results for sites, energy or cost",
}
_FIRST_CONCERNS = 4
_KINDS = {"grave": "serious notice", "warning": "warning", "note": "note"}


@dataclass(frozen=True)
class FirstScreen:
    """A `headline` sentence, the few `figures` behind it, and `remarks` on reading them."""

    headline: str
    figures: list[Fact]
    remarks: list[str]
    screening: str = ""


def first_screen(results: Results) -> FirstScreen:
    summary = results.summary
    plant, screening = summary["plant"], SCREENING if summary["screening"] else ""
    if summary.get("river"):
        return FirstScreen(river_headline(results), river_facts(results), [], screening)
    if plant is None:
        headline = f"This run stopped after {_STOPPED[summary['stage']]}."
        remark = "Run the study without --until for the full assessment."
        return FirstScreen(headline, _river_figures(results), [remark], screening)
    digits = digits_of(results)
    if not plant["units"]:
        headline = "This reach has no viable site for the turbines that were tried."
        remark = "With no energy there is no cost of energy."
        if supply := summary.get("supply"):
            cost = _per_kwh(results, supply["without_turbines"]["cost_per_kwh"], digits)
            remark = f"Without turbines, the village's cheapest supply costs {cost}."
        return FirstScreen(headline, _river_figures(results), [remark], screening)
    figures = [
        _judged_cost(results, digits),
        *_saving(results, digits),
        _energy(results, digits),
        _investment(results, digits),
        *_break_even(results, digits),
    ]
    remarks = [
        *what_changed(results, digits),
        *_on_the_price(results),
        *dam_remark(results),
        _on_ranges(results),
    ]
    return FirstScreen(_headline(results, digits), figures, remarks, screening)


def first_concerns(results: Results) -> list[Concern]:
    """A screening estimate has its own banner, which says that no depth was measured."""
    has_banner = results.summary["screening"]
    notices = [one for one in results.notices if not (has_banner and topic_of(one) == "no_depths")]
    return concerns_of(notices, _FIRST_CONCERNS)


def notices_chapter(results: Results) -> Chapter | None:
    """Every notice in full, for the study's author."""
    kinds = Counter(notice.severity for notice in results.notices)
    words = listed([counted(count, _KINDS[kind]) for kind, count in kinds.items()])
    text = "These messages are for the study's author. They say what to check or change."
    return Chapter("notes", "Notes", [text, Notices(words, results.notices)]) if kinds else None


def _judges_the_supply(results: Results) -> bool:
    """With a tariff the turbines sell their energy, and are judged by themselves."""
    return bool(results.summary.get("supply")) and tariff_of(results) is None


def _per_kwh(results: Results, cost: float | None, digits: int) -> str:
    return amount(cost, f"{results.currency}/kWh", digits)


def _headline(results: Results, digits: int) -> str:
    summary, plant = results.summary, results.summary["plant"]
    would, about = ("might", "roughly") if summary["screening"] else ("would", "about")
    start = f"A plant of {counted(plant['units'], 'unit')}"
    always = "" if summary["record"] else ", if the design flow held all year"
    judged = plant["judged_per_kwh"]["estimate"]
    if _judges_the_supply(results):
        others = other_parts(summary["supply"]["with_turbines"], digits)
        start += f", with {others}," if others else ""
        cost = _per_kwh(results, judged, digits)
        return f"{start} {would} supply the village at {about} {cost}{always}."
    start += f" {would} deliver {about} {energy(net_kwh(plant), digits)} a year"
    start += ", after the dam's loss" * has_dam(results)
    if not (demand := plant["demand"]):
        at = f", at {_per_kwh(results, judged, digits)}" * exists(judged)
        return f"{start}{at}{always}."
    start += f" and meet {percent(demand['served_share'])} of the demand"
    start += " without storage" if summary.get("supply") else ""
    if not exists(judged):
        return f"{start}."
    return f"{start}, at {amount(judged, results.currency, digits)} for each kWh used{always}."


def _judged_cost(results: Results, digits: int) -> Fact:
    plant = results.summary["plant"]
    cost, rival = plant["judged_per_kwh"], plant["yardstick"]
    label = "Cost per kWh used" if plant["demand"] else "Cost of energy (LCOE)"
    if _judges_the_supply(results):
        label = "Village's supply"

    def between(*prices: float) -> str:
        return " to ".join(dict.fromkeys(as_in_the_verdict(results, one) for one in prices))

    if exists(cost["cautious"]):
        note = f"Range {between(cost['hopeful'], cost['cautious'])} (P90)."
    else:
        none = "no net energy" if has_dam(results) else "no energy"
        note = f"No upper limit: the chance of {none} is one in ten or more."
    note += f" The price to beat is {between(rival['low'], rival['high'])}"
    note += ", as assumed below." if rival.get("source") else "."
    if exists(plant["npv"]):
        note += f" The NPV is {money(plant['npv'], results.currency, digits)}."
    return Fact(label, _per_kwh(results, cost["estimate"], digits), note)


def _saving(results: Results, digits: int) -> list[Fact]:
    if not (supply := results.summary.get("supply")):
        return []
    saving, without = supply["saving_per_year"], supply["without_turbines"]
    label = "Village's saving" if saving >= 0 else "Village's extra cost"
    note = "Each year. Without turbines, its supply costs "
    note += f"{money(without['cost_per_year'], results.currency, digits)} a year."
    value = money(abs(saving), results.currency, digits)
    if supply["tie"]:
        label, value = "Village's saving", "A tie"
        note = "The costs with and without turbines are too close to tell apart."
    note += _range_of_saving(results.summary["plant"], digits)
    if supply["saving_against_today_per_year"] is not None:
        change = against_today(supply["with_turbines"], results.currency, digits)
        note += f" Against today, the whole supply {change}."
        if (served := 1 - supply["options"][0]["unmet_share"]) < supply["reliability"]:
            note += f" But today only {percent(served)} of the load is served."
    if not _judges_the_supply(results):
        whole = _per_kwh(results, supply["with_turbines"]["cost_per_kwh"], digits)
        note += f" Its whole supply costs {whole}."
    return [Fact(label, value, note)]


def _range_of_saving(plant: dict[str, Any], digits: int) -> str:
    """Only a supply that the verdict judges has one."""
    low, high = plant["saving_p90_per_year"], plant["saving_p10_per_year"]
    if not exists(high):
        return ""
    start = f"from {money(low, digits=digits)} (P90)" if exists(low) else "up"
    loss = "" if exists(low) and low >= 0 else "; below zero it is a loss"
    return f" The saving may be {start} to {money(high, digits=digits)}{loss}."


def _break_even(results: Results, digits: int) -> list[Fact]:
    """Of the same whole as the investment, so that the two can be compared."""
    plant, label = results.summary["plant"], "Break-even investment"
    if not exists(plant["break_even_per_unit"]):
        return []
    spent, rival = plant["investment"], plant["yardstick"]
    if not exists(spent["break_even"]):
        return [Fact(label, "Not possible", "Even with free turbines, it would not pay.")]
    price = "price to beat" if rival["low"] == rival["high"] else "lowest price to beat"
    note = (
        f"The most that the whole {spent['covers']} may cost, if a kWh is to cost no more than the "
        f"{price}. This is for the estimated energy, not for its P90."
    )
    return [Fact(label, money(spent["break_even"], results.currency, digits), note)]


def _energy(results: Results, digits: int) -> Fact:
    plant = results.summary["plant"]
    size, _ = energy_unit(net_kwh(plant))
    p90, p10, p50 = (number(plant[f"aep_p{p}_kwh"] / size, digits) for p in (90, 10, 50))
    note = f"Range {p90} (P90) to {p10}; median (P50) {p50}."
    label = "Turbines' yearly energy" if results.summary.get("supply") else "Yearly energy"
    note += f" Rated power {amount(plant['rated_kw'], 'kW', digits)}."
    if has_dam(results):
        label = "Net yearly energy"
        note += f" The dam's loss of {energy(plant['dam_loss_kwh'], 2)} is subtracted."
    return Fact(label, energy(net_kwh(plant), digits), note)


def _investment(results: Results, digits: int) -> Fact:
    plant, economics = results.summary["plant"], results.summary["settings"]["economics"]
    spent = plant["investment"]
    sums = spent["p10"], spent["p90"], plant["capex"], plant["opex_per_year"]
    low, high, of_plant, running = (money(one, digits=digits) for one in sums)
    note = f"Range {low} to {high} (P90)."
    if spent["covers"] == "supply":
        note += f" For the whole supply; the river plant is {of_plant} of it."
    else:
        note += f" Running costs are {running} a year."
    note += f" Prices of {plant['price_year']}"
    share = economics["contingency"]
    note += f", with {rounded(100 * share)} % contingency." if share else "."
    note += " No cable is costed." * (not plant["cable_costed"])
    return Fact("Investment", money(spent["estimate"], results.currency, digits), note)


def _on_the_price(results: Results) -> list[str]:
    source = results.summary["plant"]["yardstick"].get("source")
    return [f"The price to beat is the cost of {source}."] if source else []


def _on_ranges(results: Results) -> str:
    inputs = results.tables["importance"]
    varied = [UNCERTAIN_INPUTS[key] for key in inputs["input"][inputs["lcoe_deviation"] > 0]]
    remark = (
        "There are eight chances in ten that a result lies within its range. P90 is the "
        "conservative end of a range."
    )
    remark += f" The ranges include the uncertainty of the {listed(varied)}." * bool(varied)
    if key := results.summary["plant"]["most_important"]:
        remark += f" The largest part comes from the {UNCERTAIN_INPUTS.get(key, key)}."
    return remark


def _river_figures(results: Results) -> list[Fact]:
    reach, depth = results.layers["reach"].iloc[0], results.summary["depth"]
    width = f"Its mesh is {amount(reach['width_m'], 'm')} wide on average."
    if (wet := _wet_area(results)) is not None:
        share = min(wet / reach["area_m2"], 1)  # An outline may hold bars and flood plains.
        width = f"Its water is {amount(share * reach['width_m'], 'm')} wide on average."
    metres = reach["length_m"]
    length = amount(metres / 1000, "km") if metres >= 1000 else amount(metres, "m")
    figures = [Fact("Reach", length, width)]
    if exists(depth.get("mean_depth_m")):
        note = f"Standard error {amount(depth['mean_sigma_m'], 'm', 2)} at a typical point."
        figures.append(Fact("Mean depth", amount(depth["mean_depth_m"], "m"), note))
    if exists(depth["rmse_m"]):
        figures.append(Fact("Depth error", amount(depth["rmse_m"], "m", 2), "RMSE at soundings."))
    if (sections := results.layers.get("sections")) is not None:
        flow = discharge(results.summary["design_discharge_m3s"])
        note = f"The fastest depth mean in any section, at {flow}."
        figures.append(Fact("Top speed", amount(sections["max_speed_ms"].max(), "m/s"), note))
    elif mesh := results.summary["mesh"]:
        note = f"Triangles of about {amount(mesh['size_m'], 'm', 2)}."
        figures.append(Fact("Mesh", f"{mesh['triangles']:,}", note))
    return figures


def _wet_area(results: Results) -> float | None:
    if results.flows and results.mesh:
        return float(results.mesh.node_areas[results.flows.depth[results.flows.design] > 0].sum())
    depth = results.rasters.get("depth")
    return None if depth is None else float((depth.values > 0).sum()) * depth.grid.pixel**2
