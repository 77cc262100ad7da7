"""The one-page report of several studies."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from hkgis.economics import contingency_in
from hkgis.export.figures.wording import MISSING, amount, listed, money, money_unit, number
from hkgis.export.ranking import differing_terms, term_words
from hkgis.export.report.page import write_page
from hkgis.notices import Notice
from hkgis.results import DECISION_WORDS
from hkgis.version import __version__

# Heading and column, for each way of ranking.
_ENERGY = (("Energy (kWh/yr)", "aep_kwh"), ("Energy, P90", "aep_p90_kwh"), ("Units", "units"))
_COLUMNS = {
    "lcoe": (
        *(("LCOE per kWh", "lcoe_per_kwh"), ("LCOE, P90", "lcoe_p90_per_kwh")),
        *(("Investment", "investment"), ("Of which contingency", "margin"), ("NPV", "npv")),
        *_ENERGY,
    ),
    "saving": (
        *(("Saving a year", "saving_per_year"), ("Investment", "investment")),
        *(("Of which contingency", "margin"), ("Of which river plant", "river_capex")),
        ("Investment without turbines", "investment_without_turbines"),
        *(("Cost per kWh used", "cost_per_kwh_used"), ("NPV of the river plant", "npv")),
        *_ENERGY,
    ),
}
_SUMS = (
    *("saving_per_year", "investment", "margin", "river_capex", "investment_without_turbines"),
    "npv",
)
_TITLES = {"lcoe": "Plants, by cost of energy", "saving": "Villages, by what they save"}
_NOTES = {
    "lcoe": "P90 is the conservative end of each range. Only a study with a tariff has an NPV.",
    "saving": "The saving is what is left each year after all costs, including the investment. "
    "Where a study sizes the village's whole supply, the investment includes panels, battery and "
    "diesel set, and the saving is against the cheapest supply without turbines. Otherwise the "
    "investment is the river plant's, and the saving is against the price to beat. Energy that "
    "the village cannot use has no value. The river plant's part of the investment includes its "
    "own part of the contingency. Where a study has a tariff, its verdict and its cost per kWh are "
    "those of the river plant alone. P90 is the conservative end of the range.",
}


def ranking_headline(table: pd.DataFrame) -> str:
    """Which study comes first, and with what verdict."""
    firsts = table[table["rank"].eq(1).fillna(False)]
    if firsts.empty:
        return f"None of the {len(table)} studies gave a plant, so there is nothing to rank."
    if (decisions := table["decision"].dropna()).eq("not_viable").all():
        return f"Of the studies that reached a verdict ({len(decisions)}), none is viable."
    is_mixed = firsts["currency"].nunique() > 1
    return " ".join(_first(row, is_mixed) for row in firsts.itertuples())


def _first(row: Any, names_its_money: bool) -> str:
    currency, verdict = row.currency.split()[0], DECISION_WORDS[row.decision].lower()
    kind, merit = "plants", f"at {amount(row.lcoe_per_kwh, f'{currency}/kWh')}"
    if row.ranked_by == "saving":
        change = "saving" if row.saving_per_year >= 0 else "losing"
        kind, merit = "villages", f"{change} {money(abs(row.saving_per_year), currency)} a year"
    kind += f" that are priced in {row.currency}" * names_its_money
    return f"Of the {kind}, “{row.study}” comes first, {merit}. Its verdict is “{verdict}”."


def write_ranking_report(table: pd.DataFrame, notices: Sequence[Notice], path: Path) -> None:
    """`table` is the ranking, and `path` lies beside the studies' folders."""
    # Below a dam, the LCOE and the P90 beside it are of the net energy.
    table = table.assign(
        aep_kwh=table["net_aep_kwh"].fillna(table["aep_kwh"]),
        margin=contingency_in(table["investment"], table["contingency"]),
        river_capex=table["capex"].where(table["investment_without_turbines"].notna()),
    )
    unranked = table[table["ranked_by"].isna()]
    write_page(
        path,
        "ranking.html",
        (),
        title="Studies compared",
        headline=ranking_headline(table),
        groups=list(_groups(table)),
        unranked=[(row.study, row.note or "It has no plant.") for row in unranked.itertuples()],
        notices=notices,
        version=__version__,
    )


def _groups(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for (currency, way), group in table.groupby(["currency", "ranked_by"]):
        # A column with nothing in it is left out, except for the one that ranks.
        first, *others = _COLUMNS[way]
        columns = [first, *(one for one in others if group[one[1]].fillna(0).any())]
        differing = differing_terms(group)
        largest = group[[*_SUMS]].abs().max(axis=None)
        size, unit = money_unit(largest, currency.split()[0], digits=7)
        group[[*_SUMS]] /= size
        rows = [
            {
                "rank": _shown(row["rank"]),
                "study": row["study"] + " (screening)" * row["screening"],
                "link": f"{quote(row['folder'])}/report.html",
                "verdict": DECISION_WORDS[row["decision"]],
                "reason": row["reason"],
                "figures": [_shown(row[column]) for _, column in columns],
                "terms": listed([term_words(key, row[key]) for key in differing]),
            }
            for row in group.to_dict("records")
        ]
        header, title = [heading for heading, _ in columns], f"{_TITLES[way]}, in {currency}"
        if size > 1:
            title += f". Savings, investments and NPVs are in {unit}."
        yield {"title": title, "header": header, "rows": rows, "note": _NOTES[way]}


def _shown(value: Any) -> str:
    return MISSING if pd.isna(value) else str(value) if isinstance(value, int) else number(value)
