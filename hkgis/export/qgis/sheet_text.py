"""What the printed sheet says: the verdict, and the best sites, villages or stretches."""

from dataclasses import dataclass

from geopandas import GeoDataFrame

from hkgis.export.figures.wording import discharge, fixed
from hkgis.export.qgis.layout_items import Column
from hkgis.export.qgis.site_styles import has_units
from hkgis.export.qgis.symbols import LISTED
from hkgis.export.spoken import (
    decision_in,
    digits_of,
    language_of,
    numbers_in,
    ranked_villages,
    statement_in,
    why_no_verdict,
)
from hkgis.language import Language
from hkgis.results import Results

_LONGEST_NAME = 26


@dataclass(frozen=True)
class Listing:
    heading: str
    columns: list[Column]


def verdict_of(results: Results) -> tuple[str, str, str]:
    """The decision, the same in words, and its reason with a count of any serious warnings."""
    verdict, language = results.summary.get("verdict"), language_of(results)
    decision, reason = "", why_no_verdict(results, language)
    if verdict:
        decision, reason = verdict["decision"], verdict["reason"]
    if verdict and language.is_translated:
        reason = " ".join(statement_in(language, one) for one in verdict["statements"])
    if serious := sum(notice.severity == "grave" for notice in results.notices):
        reason += " " + language.count(
            "See the report for {count} serious warning.",
            "See the report for {count} serious warnings.",
            serious,
        )
    return decision, decision_in(language, decision), reason


def table_of(results: Results) -> Listing | None:
    """None where the run found no place to list."""
    layers, language = results.layers, language_of(results)
    if has_units(results.sites):
        return _sites(results, language)
    if (villages := ranked_villages(results)) is not None:
        return _villages(villages, results.currency, language)
    if "stretches" in layers and len(best := best_stretches(layers["stretches"])):
        return _stretches(best, results.currency, language)
    return None


def best_stretches(stretches: GeoDataFrame) -> GeoDataFrame:
    return stretches.dropna(subset="lcoe_per_kwh").nsmallest(LISTED, "lcoe_per_kwh")


def shortened(name: object, letters: int = _LONGEST_NAME) -> str:
    """On one line, and short enough for a table's cell."""
    words = " ".join(str(name).split())
    return words if len(words) <= letters else f"{words[: letters - 1]}…"


def _sites(results: Results, language: Language) -> Listing:
    sites, plant = results.layers["sites"], results.summary.get("plant") or {}
    say, best, digits = language.say, sites.head(LISTED), digits_of(results)
    total = [say("Plant")] if len(sites) > 1 and plant else []
    has_dam = plant.get("dam_loss_kwh") is not None

    def column(heading: str, field: str, size: float = 1, digits: int = digits) -> Column:
        cells = numbers_in(language, best[field], digits, size)
        if total:
            cells += numbers_in(language, [plant[field]], digits, size) if field in plant else [""]
        return Column(heading, cells)

    units = [language.count("{count} unit", "{count} units", len(sites)) for _ in total]
    columns = [
        Column(say("Site"), [*map(str, best["rank"]), *total], words=True),
        Column(say("Turbine"), [*map(shortened, best["turbine"]), *units], words=True),
        Column("x (m)", [f"{x:z.0f}" for x in best.geometry.x] + [""] * len(total)),
        Column("y (m)", [f"{y:z.0f}" for y in best.geometry.y] + [""] * len(total)),
        column(say("Rotor (m)"), "diameter_m", digits=3),
        column(say("Depth (m)"), "depth_m", digits=2),
        column(say("Speed (m/s)"), "speed_ms", digits=2),
        column(say("Rated kW"), "rated_kw"),
        column(say("MWh/year"), "aep_kwh", 1e3),
        *([column(say("Net MWh"), "net_aep_kwh", 1e3)] if has_dam else []),
        column(say("LCOE ({unit})", unit=f"{results.currency}/kWh"), "lcoe_per_kwh"),
    ]
    heading = [say("The sites, the best first") + "."]
    if len(sites) > LISTED:
        heading = [say("The first {listed} of {count} sites.", listed=LISTED, count=len(sites))]
    if flows := results.flows:
        design = discharge(flows.discharge_m3s[flows.design])
        heading.append(say("Depths and speeds at {flow}.", flow=design))
    if has_dam:
        heading.append(say("LCOE counts all energy, used or not, less the dam's loss."))
    else:
        heading.append(say("LCOE counts all energy, used or not."))
    return Listing(" ".join(heading), columns)


def _villages(villages: GeoDataFrame, money: str, language: Language) -> Listing:
    say, best = language.say, villages.head(LISTED)
    columns = [
        Column(say("Rank"), [*map(str, best["rank"])], words=True),
        Column(say("Village"), [*map(shortened, best["name"])], words=True),
        Column(
            say("Verdict"), [decision_in(language, one) for one in best["decision"]], words=True
        ),
        Column(say("River km"), [language.figure(fixed(km, 0)) for km in best["km"]]),
        Column(say("Speed (m/s)"), numbers_in(language, best["site_speed_ms"])),
        Column(say("With turbines"), numbers_in(language, best["cost_with_turbines_per_kwh"])),
        Column(say("Without"), numbers_in(language, best["cost_without_river_per_kwh"])),
        Column(say("Saving"), numbers_in(language, best["saving_estimate_per_year"])),
        Column(say("Optimistic"), numbers_in(language, best["saving_hopeful_per_year"])),
        Column(say("Conservative"), numbers_in(language, best["saving_cautious_per_year"])),
    ]
    which = say("The villages, the best first") + "."
    if len(villages) > LISTED:
        which = say("The first {listed} of {count} villages.", listed=LISTED, count=len(villages))
    units = say("Costs are in {unit}/kWh, and savings in {unit} a year.", unit=money)
    return Listing(f"{which} {units} {say('A saving below zero is a loss.')}", columns)


def _stretches(best: GeoDataFrame, money: str, language: Language) -> Listing:
    say = language.say
    columns = [
        Column(say("River km"), [language.figure(fixed(km, 1)) for km in best["km"]], words=True),
        Column(say("Width (m)"), numbers_in(language, best["width_m"])),
        Column(say("Mean depth (m)"), numbers_in(language, best["mean_depth_m"])),
        Column(say("Site's speed (m/s)"), numbers_in(language, best["site_speed_ms"])),
        Column(say("LCOE"), numbers_in(language, best["lcoe_per_kwh"])),
        Column(say("Optimistic"), numbers_in(language, best["lcoe_hopeful_per_kwh"])),
        Column(say("Conservative"), numbers_in(language, best["lcoe_cautious_per_kwh"])),
    ]
    heading = say("The cheapest stretches, for one unit with no cable, in {unit}/kWh.", unit=money)
    return Listing(heading, columns)
