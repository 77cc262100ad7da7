"""Several studies side by side: a row for each, and their order."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from hkgis.digits import rounded
from hkgis.export.figures.wording import listed
from hkgis.notices import Notice

_OF_THE_PLANT = ("aep_kwh", "lcoe_per_kwh")
_MORE = ("capex", "npv", "aep_p90_kwh", "lcoe_p90_per_kwh", "saving_per_year")
_INVESTMENTS = ("investment", "investment_without_turbines")
# The terms that move a study's rank although its river is the same: a name and a format for each.
_TERMS = {
    "contingency": ("contingency", lambda share: f"{rounded(100 * share)} %"),
    "discount_rate": ("discount rate", lambda rate: f"{rounded(100 * rate)} %"),
    "years": ("project life", lambda years: f"{years} years"),
    "exchange_rate": ("exchange rate", lambda rate: f"{rounded(rate, 6)} to the US dollar"),
    "inflation": ("inflation", lambda rate: f"{rounded(100 * rate)} %"),
    "first_year": ("timing of energy", lambda at: f"at the year's {'end' if at else 'start'}"),
}


def ranking_row(summary: dict[str, Any]) -> dict[str, Any]:
    """From a study's summary, which is empty if it failed."""
    plant, verdict = summary.get("plant") or {}, summary.get("verdict") or {}
    is_village = bool(plant and summary["settings"]["demand"])
    # With a tariff, the plant's own figure is the seller's profit, not the village's saving.
    if supply := summary.get("supply"):
        plant = plant | {"saving_per_year": supply["saving_per_year"]}
    whole_river = "It is a whole river, and has its own ranking." * bool(summary.get("river"))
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
        **_investments(plant, supply),
        **_terms(summary["settings"]["economics"] if plant else {}, plant.get("currency")),
    }


def _investments(plant: dict[str, Any], supply: dict[str, Any] | None) -> dict[str, Any]:
    """A village's saving is the difference between two whole supplies, so both are given."""
    if not (supply and supply["with_turbines"]):
        return {"investment": plant.get("capex"), "investment_without_turbines": None}
    both = supply["with_turbines"]["capex"], supply["without_turbines"]["capex"]
    return dict(zip(_INVESTMENTS, both, strict=True))


def _terms(economics: dict[str, Any], currency: str | None) -> dict[str, Any]:
    terms = economics | {"exchange_rate": economics.get("exchange_rates", {}).get(currency)}
    return {key: terms.get(key) for key in _TERMS}


def differing_terms(group: pd.DataFrame) -> list[str]:
    """The columns of the financial terms in which these studies differ."""
    compared = group[group["rank"].notna()]
    return [key for key in _TERMS if compared[key].nunique(dropna=False) > 1]


def term_words(key: str, value: Any) -> str:
    name, shown = _TERMS[key]
    return f"{name} {'not given' if pd.isna(value) else shown(value)}"


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """First the plants that sell all their energy, by LCOE, and then villages, by saving."""
    table = table.astype(
        dict.fromkeys(("units", "warnings", "years", "first_year"), "Int64")
        | dict.fromkeys(("contingency", "discount_rate", "exchange_rate", "inflation"), float)
        | dict.fromkeys(_INVESTMENTS, float)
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
            f"The studies use different currencies or price years ({', '.join(moneys)}). Each is "
            "ranked only among the studies that use the same.",
        )
    groups = table.groupby(["currency", "ranked_by"])
    if keys := dict.fromkeys(key for _, group in groups for key in differing_terms(group)):
        names = listed([_TERMS[key][0] for key in keys])
        yield Notice(
            "different_terms",
            f"Studies that are ranked together differ in {names}. A study may therefore rank "
            "higher because of its financial terms, and not because of its river.",
            terms=list(keys),
        )
    if table["ranked_by"].nunique() > 1:
        yield Notice(
            "villages_ranked_apart",
            "Villages are ranked among themselves by what they save, and plants that sell all "
            "their energy among themselves by LCOE.",
            "note",
        )
