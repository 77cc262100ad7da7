"""The chapter that ranks a river's villages."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geopandas import GeoDataFrame

from hkgis.digits import rounded
from hkgis.export.figures.wording import MISSING, amount, exists, fixed, number
from hkgis.export.report.blocks import Block, Chapter, Part, Tabular, stated
from hkgis.results import DECISION_WORDS, DRAWS, OPTIMISTIC_END, PROBABLE_SITE, Results

RULE_OF_RANKING = (
    "Villages where turbines would save money rank first, by their estimated saving. The others "
    "follow by their optimistic saving (P10), because a survey may find better water than the "
    "estimate. Villages that are not viable come last, in the same order."
)
_SAVING = (
    "The saving is the yearly cost of a village's cheapest supply without turbines, minus that of "
    "its cheapest supply with turbines. Both may use solar panels, a battery and diesel. A "
    "negative saving is a loss. The range runs from conservative (P90) to optimistic (P10), and "
    "holds eight outcomes in ten."
)


@dataclass(frozen=True)
class VillageRow:
    """A village's figures as text. `basis` says what its saving was worked out from."""

    rank: int
    name: str
    km: str
    saving: str
    range: str
    verdict: str
    reason: str
    basis: str


def villages_chapter(results: Results) -> Chapter | None:
    if (villages := results.layers.get("villages")) is None:
        return None
    rows = [village_row(village, results.currency) for village in villages.to_dict("records")]
    blocks: list[Block] = [
        RULE_OF_RANKING,
        _SAVING,
        Part("villages.html", {"rows": rows, "currency": results.currency}),
        _supplies(villages[villages["saving_per_year"] > 0]),
        f"The turbines are taken to stand {stated(results, PROBABLE_SITE)}. Each range comes from "
        f"{stated(results, DRAWS)} random draws. Its optimistic end is that of "
        f"{stated(results, OPTIMISTIC_END)}. The file tables/villages.csv has every figure.",
    ]
    return Chapter("villages", "Villages", blocks)


def village_row(village: Mapping[str, Any], currency: str) -> VillageRow:
    return VillageRow(
        village["rank"],
        village["name"],
        fixed(village["km"], 1),
        signed(village["saving_estimate_per_year"]),
        saving_range(village),
        DECISION_WORDS[village["decision"]],
        village["reason"],
        _basis(village, currency),
    )


def signed(saving: float) -> str:
    return f"{'+' * bool(saving > 0)}{number(saving, 2)}"


def saving_range(village: Mapping[str, Any]) -> str:
    low, high = (signed(village[f"saving_{end}_per_year"]) for end in ("cautious", "hopeful"))
    return MISSING if high == MISSING else f"up to {high}" if low == MISSING else f"{low} to {high}"


def _basis(village: Mapping[str, Any], currency: str) -> str:
    if not exists(village["daily_kwh"]):
        return ""
    said = [f"Load: {rounded(village['daily_kwh'], 3)} kWh a day."]
    if exists(village["site_km"]):
        said.append(f"Speed at the site: {fixed(village['site_speed_ms'], 1)} m/s.")
        if exists(cost := village["cost_with_turbines_per_kwh"]):
            without = amount(village["cost_without_river_per_kwh"], currency)
            said.append(
                f"Estimated cost of a kWh: {number(cost)} with turbines, {without} without."
            )
        else:
            said.append("No turbine would run in the water as estimated, so no saving is given.")
    return " ".join(said)


def _supplies(villages: GeoDataFrame) -> Tabular:
    header = ("Village", "Turbines", "Cable (m)", "Panels (kW)", "Battery (kWh)", "Diesel set (kW)")
    rows = [
        (
            *(row.name, f"{row.units} × {row.turbine}"),
            *(number(v, 2) for v in (row.cable_m, row.solar_kw, row.battery_kwh, row.diesel_kw)),
        )
        for row in villages.itertuples()
    ]
    return Tabular("The supply of the villages that would save money", header, "nnrrrr", rows)
