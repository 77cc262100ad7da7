"""The one-page report of several studies."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from hkgis.export.figures.wording import MISSING, amount, number
from hkgis.export.report.page import write_page
from hkgis.notices import Notice
from hkgis.results import DECISION_WORDS
from hkgis.version import __version__

# Heading and column, for each way of ranking.
_PLANT = (("Units", "units"), ("CAPEX", "capex"), ("NPV", "npv"))
_ENERGY = (("Energy (kWh/yr)", "aep_kwh"), ("Energy, P90", "aep_p90_kwh"))
_COLUMNS = {
    "lcoe": (
        ("LCOE per kWh", "lcoe_per_kwh"),
        ("LCOE, P90", "lcoe_p90_per_kwh"),
        *_ENERGY,
        *_PLANT,
    ),
    "saving": (
        ("Saving a year", "saving_per_year"),
        ("Cost per kWh used", "cost_per_kwh_used"),
        *_ENERGY,
        *_PLANT,
    ),
}
_TITLES = {"lcoe": "Plants, by cost of energy", "saving": "Villages, by what they save"}


def ranking_headline(table: pd.DataFrame) -> str:
    """Which study comes first, and with what verdict."""
    firsts = table[table["rank"].eq(1).fillna(False)]
    if firsts.empty:
        return f"No plant came of the {len(table)} studies, so there is nothing to rank."
    if (decisions := table["decision"].dropna()).eq("not_viable").all():
        return f"Of the studies that reached a verdict ({len(decisions)}), none is viable."
    return " ".join(_first(row) for row in firsts.itertuples())


def _first(row: Any) -> str:
    money, verdict = row.currency.split()[0], DECISION_WORDS[row.decision].lower()
    kind, merit = "plants", f"at {amount(row.lcoe_per_kwh, f'{money}/kWh')}"
    if row.ranked_by == "saving":
        change = "saving" if row.saving_per_year >= 0 else "losing"
        kind, merit = "villages", f"{change} {amount(abs(row.saving_per_year), money)} a year"
    return f"Of the {kind}, “{row.study}” comes first, {merit}: {verdict}."


def write_ranking_report(table: pd.DataFrame, notices: Sequence[Notice], path: Path) -> None:
    """`table` is the ranking, and `path` lies beside the studies' folders."""
    # Below a dam, the LCOE and the P90 beside it are of the net energy.
    table = table.assign(aep_kwh=table["net_aep_kwh"].fillna(table["aep_kwh"]))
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
    for (money, way), group in table.groupby(["currency", "ranked_by"]):
        rows = [
            {
                "rank": _shown(row["rank"]),
                "study": row["study"] + " (screening)" * row["screening"],
                "link": f"{quote(row['folder'])}/report.html",
                "verdict": DECISION_WORDS[row["decision"]],
                "reason": row["reason"],
                "figures": [_shown(row[column]) for _, column in _COLUMNS[way]],
            }
            for row in group.to_dict("records")
        ]
        header = [heading for heading, _ in _COLUMNS[way]]
        yield {"title": f"{_TITLES[way]}, in {money}", "header": header, "rows": rows}


def _shown(value: Any) -> str:
    return MISSING if pd.isna(value) else str(value) if isinstance(value, int) else number(value)
