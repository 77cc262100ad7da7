"""The chapter on a village's supply."""

from collections.abc import Iterable
from typing import Any

from hkgis.economics import contingency_in
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.supply import named_options
from hkgis.export.figures.wording import (
    amount,
    counted,
    energy,
    fixed,
    listed,
    money_unit,
    number,
    percent,
)
from hkgis.export.report.blocks import Block, Chapter, Tabular

Option = dict[str, Any]

_SIZES = {
    "solar_kw": "Panels (kW)",
    "battery_kwh": "Battery (kWh)",
    "diesel_kw": "Diesel set (kW)",
    "fuel_litres": "Fuel (litres a year)",
}
_PARTS = {
    "turbines": "River plant",
    "panels": "Panels",
    "battery": "Battery",
    "diesel_set": "Diesel set",
    "fuel": "Fuel",
}


def supply_chapter(gallery: Gallery) -> Chapter | None:
    supply, currency = gallery.results.summary.get("supply"), gallery.results.currency
    if not supply:
        return None
    contingency = gallery.results.summary["settings"]["economics"]["contingency"]
    blocks: list[Block] = [
        f"The village uses {energy(supply['load_kwh'])} a year, with a peak of "
        f"{amount(supply['peak_kw'], 'kW')}. Each new supply serves at least "
        f"{percent(supply['reliability'])} of that. {_finding(supply, currency)}",
        *_today(supply, currency),
        _options_table(named_options(supply), currency, contingency),
        *gallery.charts("supply_week"),
    ]
    return Chapter("supply", "Supply", blocks)


def other_parts(option: Option, digits: int) -> str:
    """What a supply has besides turbines, in words."""
    words = {
        "solar_kw": "{} kW of panels",
        "battery_kwh": "{} kWh of battery",
        "diesel_kw": "{} kW of diesel",
    }
    return listed([words[key].format(number(option[key], digits)) for key in words if option[key]])


def _options_table(named: list[tuple[str, Option]], currency: str, contingency: float) -> Tabular:
    names, options = zip(*named, strict=True)
    capex, yearly = ([option[key] for option in options] for key in ("capex", "cost_per_year"))
    size, money = money_unit(max(capex + yearly), currency, digits=7)

    def sums(name: str, amounts: Iterable[float]) -> tuple[str, ...]:
        return name, *(fixed(one / size, 0) for one in amounts)

    margins = sums("Of which contingency", (contingency_in(one, contingency) for one in capex))
    rows = [
        ("Turbine units", *(str(option["units"]) for option in options)),
        *((name, *(number(option[key]) for option in options)) for key, name in _SIZES.items()),
        sums(f"CAPEX ({money})", capex),
        *[margins] * bool(contingency),
        *(
            sums(f"{name}, a year", (option["parts_per_year"][key] for option in options))
            for key, name in _PARTS.items()
        ),
        sums(f"Yearly cost ({money})", yearly),
        ("Served (kWh a year)", *(fixed(option["served_kwh"], 0) for option in options)),
        (f"Cost ({currency}/kWh)", *(number(option["cost_per_kwh"]) for option in options)),
    ]
    header = ("", *names)
    note = (
        "A part's yearly cost is its price and replacements, divided by the annuity factor, plus "
        "its upkeep. The cost of a kWh is the yearly cost divided by the energy served. The "
        "village's own network is not included."
    )
    totals = [len(_SIZES) + 1, len(rows) - 3, len(rows) - 1]
    if options[0]["name"] == "today":
        savings = (option["saving_against_today_per_year"] for option in options)
        rows.append(sums(f"Saving against today ({money} a year)", savings))
        note += " For equipment that the village already owns, only running and replacing it count."
    align = "l" + "r" * len(options)
    return Tabular("The cheapest supply of each kind", header, align, rows, note, totals=totals)


def against_today(option: Option, currency: str, digits: int = 3) -> str:
    saving = option["saving_against_today_per_year"]
    money = amount(abs(saving), currency, digits)
    return f"saves {money} a year" if saving >= 0 else f"costs {money} a year more"


def _today(supply: dict[str, Any], currency: str) -> list[str]:
    today, without = supply["options"][0], supply["without_turbines"]
    if today["name"] != "today":
        return []
    text = (
        f"Today it has {other_parts(today, 3)}. Running and replacing that costs "
        f"{amount(today['cost_per_year'], currency)} a year"
    )
    if (served := 1 - today["unmet_share"]) < supply["reliability"]:
        text += f", but it serves only {percent(served)} of the load"
    text += ". Against that, the cheapest supply without turbines "
    text += against_today(without, currency)
    if mix := supply["with_turbines"]:
        text += f", and the cheapest with turbines {against_today(mix, currency)}"
    if 0 < supply["options"][-1]["diesel_kw"] < today["diesel_kw"]:
        text += (
            ". The cheapest supply has a smaller diesel set, which burns less fuel at a low load"
        )
    return [f"{text}."]


def _finding(supply: dict[str, Any], currency: str) -> str:
    if supply["with_turbines"] is None:
        return "The reach has no site for a turbine."
    units = counted(supply["with_turbines"]["units"], "unit")
    money = amount(abs(supply["saving_per_year"]), currency)
    if supply["tie"]:
        return (
            f"It is a tie: with this report's plant of {units} and without turbines, the cheapest "
            f"supplies differ by {money} a year, which is too little to tell them apart."
        )
    if supply["options"][-1]["units"]:
        return (
            f"The cheapest supply includes this report's plant of {units}. It saves {money} a year "
            "against the cheapest supply without turbines."
        )
    return (
        f"The cheapest supply has no turbines. The cheapest supply with turbines uses this "
        f"report's plant of {units}, and costs {money} a year more."
    )
