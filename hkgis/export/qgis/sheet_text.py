"""What the printed sheet says: the verdict, and the best sites, villages or stretches."""

from dataclasses import dataclass
from typing import Any

from geopandas import GeoDataFrame
from pandas import Series

from hkgis.export.figures.wording import MISSING, counted, discharge, fixed, number
from hkgis.export.qgis.layout_items import Column
from hkgis.export.qgis.site_styles import has_units
from hkgis.export.qgis.symbols import LISTED
from hkgis.results import DECISION_WORDS, Results

_LONGEST_NAME = 26
_STOPPED = {"depth": "the depth map", "mesh": "the mesh", "flow": "the flow"}


@dataclass(frozen=True)
class Listing:
    heading: str
    columns: list[Column]


def verdict_of(results: Results) -> tuple[str, str, str]:
    """The decision, the same in words, and its reason with a count of any grave warnings."""
    verdict = results.summary.get("verdict")
    stopped = _STOPPED.get(results.summary.get("stage", ""))
    decision, reason = "", f"This run stopped after {stopped}." if stopped else ""
    if verdict:
        decision, reason = verdict["decision"], verdict["reason"]
    if grave := sum(notice.severity == "grave" for notice in results.notices):
        reason += f" See the report for {counted(grave, 'grave warning')}."
    return decision, DECISION_WORDS.get(decision, "No verdict"), reason


def table_of(results: Results) -> Listing | None:
    """None where the run found no place to list."""
    layers, digits = results.layers, 2 if results.summary.get("screening") else 3
    if has_units(results.sites):
        return _sites(results, digits)
    if len(layers.get("villages", ())):
        return _villages(layers["villages"], results.currency)
    if "stretches" in layers and len(best := best_stretches(layers["stretches"])):
        return _stretches(best, results.currency)
    return None


def best_stretches(stretches: GeoDataFrame) -> GeoDataFrame:
    return stretches.dropna(subset="lcoe_per_kwh").nsmallest(LISTED, "lcoe_per_kwh")


def shortened(name: object) -> str:
    """On one line, and short enough for a table's cell."""
    words = " ".join(str(name).split())
    return words if len(words) <= _LONGEST_NAME else f"{words[: _LONGEST_NAME - 1]}…"


def _sites(results: Results, digits: int) -> Listing:
    sites, plant = results.layers["sites"], results.summary.get("plant") or {}
    best = sites.head(LISTED)
    total = ["Plant"] if len(sites) > 1 and plant else []
    has_dam = plant.get("dam_loss_kwh") is not None

    def column(heading: str, field: str, factor: float = 1, digits: int = digits) -> Column:
        whole = [number(factor * plant[field], digits) if plant.get(field) else "" for _ in total]
        return Column(heading, _numbers(factor * best[field], digits) + whole)

    units = [counted(len(sites), "unit") for _ in total]
    columns = [
        Column("Site", [*map(str, best["rank"]), *total], words=True),
        Column("Turbine", [*map(shortened, best["turbine"]), *units], words=True),
        Column("x (m)", [f"{x:z.0f}" for x in best.geometry.x] + [""] * len(total)),
        Column("y (m)", [f"{y:z.0f}" for y in best.geometry.y] + [""] * len(total)),
        column("Rotor (m)", "diameter_m", digits=3),
        column("Depth (m)", "depth_m", digits=2),
        column("Speed (m/s)", "speed_ms", digits=2),
        column("Rated kW", "rated_kw"),
        column("MWh/year", "aep_kwh", 1e-3),
        *([column("Net MWh", "net_aep_kwh", 1e-3)] if has_dam else []),
        column(f"LCOE ({results.currency}/kWh)", "lcoe_per_kwh"),
    ]
    heading = f"The first {LISTED} of {len(sites)} sites" if len(sites) > LISTED else "Sites"
    heading += ", ranked by cautious LCOE" * (len(sites) > 1)
    if flows := results.flows:
        heading += f". Depths and speeds at {discharge(flows.discharge_m3s[flows.design])}"
    net = ", less the dam's loss" * has_dam
    return Listing(f"{heading}. LCOE counts all energy, used or not{net}.", columns)


def _villages(villages: GeoDataFrame, money: str) -> Listing:
    best = villages.head(LISTED)
    columns = [
        Column("Rank", [*map(str, best["rank"])], words=True),
        Column("Village", [*map(shortened, best["name"])], words=True),
        Column("Verdict", [DECISION_WORDS.get(d, MISSING) for d in best["decision"]], words=True),
        Column("River km", [fixed(km, 0) for km in best["km"]]),
        Column("Speed (m/s)", _numbers(best["site_speed_ms"])),
        Column("Units", [fixed(units, 0) for units in best["units"]]),
        Column("Cost", _numbers(best["cost_per_kwh"])),
        Column("Without turbines", _numbers(best["cost_without_river_per_kwh"])),
        Column("Saving", _numbers(best["saving_per_year"])),
        Column("Hopeful saving", _numbers(best["saving_hopeful_per_year"])),
    ]
    which = (
        f"The first {LISTED} of {len(villages)} villages" if len(villages) > LISTED else "Villages"
    )
    return Listing(
        f"{which}. The cheapest supply's cost is in {money}/kWh, and savings in {money} a year.",
        columns,
    )


def _stretches(best: GeoDataFrame, money: str) -> Listing:
    columns = [
        Column("River km", [fixed(km, 1) for km in best["km"]], words=True),
        Column("Width (m)", _numbers(best["width_m"])),
        Column("Mean depth (m)", _numbers(best["mean_depth_m"])),
        Column("Site's speed (m/s)", _numbers(best["site_speed_ms"])),
        Column("LCOE", _numbers(best["lcoe_per_kwh"])),
        Column("LCOE, hopeful", _numbers(best["lcoe_hopeful_per_kwh"])),
        Column("LCOE, cautious", _numbers(best["lcoe_cautious_per_kwh"])),
    ]
    return Listing(f"The cheapest stretches, for one unit with no cable, in {money}/kWh.", columns)


def _numbers(values: "Series[Any]", digits: int = 2) -> list[str]:
    return [number(value, digits) for value in values.to_numpy(float, na_value=float("nan"))]
