"""What `hkgis run` and `hkgis check` print."""

import json
import time
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hkgis.cli._notices import print_notices
from hkgis.digits import rounded
from hkgis.economics import contingency_in
from hkgis.export import (
    COLUMNS_HEADER,
    column_rows,
    counted,
    money,
    named_options,
    ranking_headline,
    sum_rows,
    what_changed,
)
from hkgis.pipeline import Assessment
from hkgis.pipeline.batch import Batch
from hkgis.results import DECISION_WORDS

_SITES_SHOWN = 10
_OF_WORDS = (
    *("Village", "Turbine", "Supply", "Study", "Level of", "Verdict"),
    *("Column", "Read as", "Unit in file", "Unit", "Figure", "From"),
)


class JsonProgress:
    """One line of JSON for each step, for the QGIS plugin and other programs."""

    def step(self, stage: str, done: float) -> None:
        self._print(percent=round(100 * done), stage=stage)

    def study(self, found: Assessment | Batch) -> None:
        self._print(percent=100, stage="done", folder=str(found.folder), warnings=found.warnings)

    batch = study

    def _print(self, **line: Any) -> None:
        print(json.dumps(line), flush=True)


class Terminal:
    """Prints to the terminal. Users' text is never read as markup."""

    def __init__(self) -> None:
        self.console = Console(markup=False, highlight=False, emoji=False)
        self._start = time.perf_counter()

    def step(self, stage: str, done: float) -> None:
        self.line(f"{done:4.0%} {time.perf_counter() - self._start:6.1f} s  {stage}", "dim")

    def line(self, text: str = "", style: str | None = None) -> None:
        self.console.print(text, style=style, soft_wrap=True)

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
        table = Table(box=None, pad_edge=False, collapse_padding=True, padding=(0, 2))
        for header in headers:
            words = header in _OF_WORDS
            table.add_column(header, justify="left" if words else "right", overflow="fold")
        for row in rows:
            table.add_row(*map(Text, row))
        self.line(f"\n{title}" if title else "", "bold")
        self.console.print(table)

    def understood(self, read: list[dict[str, Any]], sums: list[dict[str, Any]]) -> None:
        for file, rows in column_rows(read).items():
            self.table(COLUMNS_HEADER, rows, file)
        if sums:
            self.table(["Figure", "Value", "Unit", "From"], sum_rows(sums))

    def warnings(self, warnings: Sequence[str]) -> None:
        if warnings:
            self.line("\nWarnings", "bold yellow")
        print_notices(warnings)

    def study(self, found: Assessment) -> None:
        screening = " (screening estimate)" if found.summary["screening"] else ""
        self.line(f"\n{found.name}{screening}", "bold")
        if verdict := found.summary["verdict"]:
            self.line(f"{DECISION_WORDS[verdict['decision']]}. {verdict['reason']}\n", "bold")
        for line in (*_stage_lines(found.summary), *what_changed(found)):
            self.line(line)
        if found.sites is not None and len(found.sites):
            headers = ["Rank", "Turbine", "Size\nm", "Depth\nm", "Speed\nm/s", "Energy\nkWh/yr"]
            rows = map(_site_row, found.sites.head(_SITES_SHOWN).itertuples())
            self.table([*headers, f"LCOE\n{found.currency}/kWh"], rows)
        if (villages := found.layers.get("villages")) is not None:
            costs = (f"{way}\nturbines\n{found.currency}/kWh" for way in ("With", "Without"))
            savings = (f"{end}\nsaving\n{found.currency}/yr" for end in ("Estimated", "Optimistic"))
            rows = map(_village_row, villages.head(_SITES_SHOWN).itertuples())
            self.table(["Rank", "Village", "Verdict", *costs, *savings], rows)
        if supply := found.summary.get("supply"):
            headers = ["Supply", "Units", "Panels\nkW", "Battery\nkWh", "Diesel\nkW", "Fuel\nl/yr"]
            options = (_option_row(*named) for named in named_options(supply))
            self.table([*headers, "Served", f"Cost\n{found.currency}/kWh"], options)
        self.warnings(found.notices)
        self.line(f"\nResults are in {found.folder}: open brief.html, report.html or map.qgz.")

    def batch(self, batch: Batch) -> None:
        self.line(f"\n{ranking_headline(batch.ranking)}", "bold")
        headers = ["Rank", "Study", "Verdict", "P90\nkWh/yr", "Investment", "NPV", "Ranked by"]
        self.table(headers, map(_reach_row, batch.ranking.itertuples()))
        self.warnings(batch.warnings)
        self.line(f"\nThe ranking is in {batch.folder}: open report.html, or results.gpkg.")


def _stage_lines(summary: dict[str, Any]) -> Iterable[str]:
    depth, mesh, flows, plant = (summary[key] for key in ("depth", "mesh", "flows", "plant"))
    error = f", held-out error {depth['rmse_m']:.2f} m" if depth["rmse_m"] is not None else ""
    yield f"Depth: {depth['method']}{error}"
    if river := summary["river"]:
        yield (
            f"River: {river['length_km']:,.0f} km, of which {river['estimated_share']:.0%} has an "
            f"estimate; reaches solved: {river['reaches'] - river['failed_reaches']:,}"
        )
    if mesh:
        yield f"Mesh: {mesh['triangles']:,} triangles of about {mesh['size_m']:g} m"
    if flows:
        others = f" and {len(flows) - 1} other flows" if len(flows) > 1 else ""
        yield (
            f"Flow: {rounded(summary['design_discharge_m3s'], 5)} m³/s{others}, "
            f"Manning's n {summary['manning']:.4f} ({summary['manning_source']})"
        )
    for quantity, fit in (summary["validation"] or {}).items():
        unit = "m" if quantity == "level" else "m/s"
        yield f"Observed {quantity}s: RMSE {fit['rmse']:.3f} {unit}, bias {fit['bias']:+.3f} {unit}"
    if plant and plant["lcoe_per_kwh"] is not None:
        per_kwh = f"{summary['currency']}/kWh"
        made, count = f"{plant['aep_kwh']:,.0f} kWh a year", counted(plant["units"], "unit")
        if lost := plant.get("dam_loss_kwh"):
            made += f", minus {lost:,.0f} lost at the dam: {plant['net_aep_kwh']:,.0f} net"
        yield f"Plant: {count}, {made} at {_cost(plant['lcoe_per_kwh'])} {per_kwh}"
        if plant.get("lcoe_p90_per_kwh") is not None:
            cost = _cost(plant["lcoe_p90_per_kwh"])
            yield f"P90: {plant['aep_p90_kwh']:,.0f} kWh at {cost} {per_kwh}"
    elif plant and plant["units"]:
        yield f"Plant: {counted(plant['units'], 'unit')}, with no net energy"
    elif plant:
        yield "Plant: no viable site"
    if plant and plant["break_even_per_unit"] is not None:
        yield from _money_lines(plant, summary["settings"]["economics"]["contingency"])


def _money_lines(plant: dict[str, Any], contingency: float) -> Iterable[str]:
    """The investment and its break-even value, both for the same whole, and then for one unit."""
    spent, currency = plant["investment"], plant["currency"]
    whole = "whole supply" if spent["covers"] == "supply" else "plant"
    low, high = (money(spent[end]) for end in ("p10", "p90"))
    words = f"Investment in the {whole}: {money(spent['estimate'], currency)} ({low} to {high})"
    if contingency:
        margin = money(contingency_in(spent["estimate"], contingency))
        words += f", of which {margin} is contingency"
    quote = " The turbines' price is not a quote." * (not plant["price_quoted"])
    yield f"{words}.{quote}" + " No cable is costed." * (not plant["cable_costed"])
    rival = plant["yardstick"]["name"] + " at its assumed price" * bool(
        plant["yardstick"]["source"]
    )
    if spent["break_even"] is None:
        yield f"Even free turbines would not break even with {rival}."
        return
    unit = money(plant["break_even_per_unit"] / (1 + contingency), currency)
    yield (
        f"To break even with {rival}, the {whole} may cost at most "
        f"{money(spent['break_even'], currency)}. One installed unit may then cost {unit}"
        f"{', before contingency' * bool(contingency)}."
    )


def _figure(value: Any, style: str) -> str:
    return "-" if pd.isna(value) else format(value, style)


def _cost(per_kwh: Any) -> str:
    """Where a kWh costs hundreds, as in pesos, decimals would be false precision."""
    return _figure(per_kwh, ".3f" if pd.isna(per_kwh) or per_kwh < 100 else ",.0f")


def _option_row(name: str, option: dict[str, Any]) -> list[str]:
    sizes = (f"{option[key]:,.1f}" for key in ("solar_kw", "battery_kwh", "diesel_kw"))
    use = f"{option['fuel_litres']:,.0f}", f"{1 - option['unmet_share']:.0%}"
    return [name, str(option["units"]), *sizes, *use, _cost(option["cost_per_kwh"])]


def _site_row(site: Any) -> list[str]:
    sizes = (f"{value:.2f}" for value in (site.diameter_m, site.depth_m, site.speed_ms))
    money = _cost(site.lcoe_per_kwh)
    return [str(site.rank), site.turbine, *sizes, f"{site.aep_kwh:,.0f}", money]


def _village_row(village: Any) -> list[str]:
    """The savings keep their signs, since they set the rank even where turbines would lose."""
    costs = village.cost_with_turbines_per_kwh, village.cost_without_river_per_kwh
    savings = village.saving_estimate_per_year, village.saving_hopeful_per_year
    words = str(village.rank), village.name, DECISION_WORDS[village.decision]
    return [*words, *map(_cost, costs), *(_figure(saving, "+,.0f") for saving in savings)]


def _reach_row(reach: Any) -> list[str]:
    merit = "-"
    if not pd.isna(reach.rank):
        currency = reach.currency.split()[0]
        merit = f"{_cost(reach.lcoe_per_kwh)} {currency}/kWh"
        if reach.ranked_by == "saving":
            merit = f"saves {money(reach.saving_per_year, currency)}/yr"
    return [
        "failed" if reach.status else _figure(reach.rank, "d"),
        reach.study + (" (screening)" if reach.screening else ""),
        DECISION_WORDS.get(reach.decision, "-"),
        _figure(reach.aep_p90_kwh, ",.0f"),
        *("-" if pd.isna(value) else money(value) for value in (reach.investment, reach.npv)),
        merit,
    ]
