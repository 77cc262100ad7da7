"""Several studies side by side: a row for each, and their order."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from hkgis.notices import Notice

_OF_THE_PLANT = ("aep_kwh", "lcoe_per_kwh")
_MORE = ("capex", "npv", "aep_p90_kwh", "lcoe_p90_per_kwh", "saving_per_year")


def ranking_row(summary: dict[str, Any]) -> dict[str, Any]:
    """From a study's summary, which is empty if it failed."""
    plant, verdict = summary.get("plant") or {}, summary.get("verdict") or {}
    is_village = bool(plant and summary["settings"]["demand"])
    # With a tariff the plant's own figure is its seller's margin, which no village saves.
    if supply := summary.get("supply"):
        plant = plant | {"saving_per_year": supply["saving_per_year"]}
    whole_river = "It is a whole river, and ranks its own places." * bool(summary.get("river"))
    return {
        **{key: plant.get(key) for key in ("units", *_OF_THE_PLANT)},
        "currency": f"{plant['currency']} {plant['price_year']}" if plant else None,
        "screening": bool(summary.get("screening")),
        "warnings": len(summary["warnings"]) if summary else None,
        "note": plant.get("reason") or whole_river,
        **{key: verdict.get(key) for key in ("decision", "reason")},
        **{key: plant.get(key) for key in _MORE},
        "cost_per_kwh_used": (plant.get("judged_per_kwh") or {}).get("estimate"),
        "ranked_by": ("saving" if is_village else "lcoe") if plant else None,
        "net_aep_kwh": plant.get("net_aep_kwh"),
    }


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Villages by what they save, and after the plants that sell all their energy, by LCOE."""
    table = table.astype(
        dict.fromkeys(("units", "warnings"), "Int64")
        | dict.fromkeys((*_OF_THE_PLANT, *_MORE, "cost_per_kwh_used", "net_aep_kwh"), float)
        | dict.fromkeys(("currency", "decision", "reason", "ranked_by"), "string")
    )
    is_village = table["ranked_by"].eq("saving").fillna(False).astype(bool)
    score = table["lcoe_per_kwh"].mask(is_village, -table["saving_per_year"])
    ranks = score.groupby([table["currency"], table["ranked_by"]]).rank(method="first")
    table.insert(0, "rank", ranks.astype("Int64"))
    order = ["status", "currency", "ranked_by", "rank"]
    return table.sort_values(order, kind="stable", ignore_index=True)


def ranking_warnings(table: pd.DataFrame) -> Iterator[Notice]:
    if len(moneys := sorted(set(table["currency"].dropna()))) > 1:
        yield Notice(
            "mixed_currencies",
            f"The studies count in different money ({', '.join(moneys)}), so each is ranked only "
            "among those in its own.",
        )
    if table["ranked_by"].nunique() > 1:
        yield Notice(
            "villages_ranked_apart",
            "Villages are ranked among themselves by what they save, and plants that sell all "
            "their energy among themselves by LCOE.",
            "note",
        )
