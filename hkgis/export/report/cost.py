"""The chapters on money: cost, the return at a tariff, and the range."""

from hkgis.digits import rounded
from hkgis.economics import contingency_in
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import amount, exists, fixed, heading, number, percent, span
from hkgis.export.report.assumptions import source_words
from hkgis.export.report.blocks import Block, Chapter, Fact, Facts, Tabular, facts_of, stated
from hkgis.export.report.cash_flow import cash_tables
from hkgis.export.report.dam import has_dam, net_kwh
from hkgis.export.report.plant import has_plant, plant_facts
from hkgis.export.report.working import working_blocks
from hkgis.export.spoken import tariff_of
from hkgis.results import AVAILABILITY_RANGE, PILOT_PLANTS, Results
from hkgis.results.catalogue import PLANT_SUMMARY

_COST_KEYS = (
    *("opex_per_year", "capex_per_kw", "lcoe_per_kwh", "lcoe_capex_per_kwh"),
    *("lcoe_opex_per_kwh", "avoided_co2_kg_per_year"),
)
_CABLE_KEYS = (
    *("land_m", "land_per_m", "water_m", "water_per_m", "excluded_m", "transformers", "capex"),
    *("volts", "section_mm2", "circuits", "loss", "voltage_drop"),
)
_CABLE_PRICES = ("land_per_m", "water_per_m", "transformers", "capex")


def cost_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    if not has_plant(results):
        return None
    economics = results.summary["settings"]["economics"]
    text = (
        f"Money is in {results.currency} of {results.summary['plant']['price_year']}, discounted "
        f"at {100 * economics['discount_rate']:g} % a year (real) over {economics['years']} years. "
        "CAPEX is spent at the start and OPEX each year. The LCOE, or levelized cost of energy, is "
        "the price of a kWh that would just repay both."
    )
    if results.summary.get("supply"):
        text += " This chapter covers only the river plant, without the rest of the supply."
    if economics["tariff"] is None:
        text += " No tariff was given, so there is no NPV, IRR or payback."
    blocks: list[Block] = [
        text,
        Facts("The plant's costs", [*_capex(results), *plant_facts(results, _COST_KEYS)]),
        _one_unit(results),
        *gallery.charts("costs"),
        *working_blocks(results),
        _cable(results),
        *gallery.charts("sensitivity", "lcoe_by_units"),
        _comparison(results),
    ]
    return Chapter("cost", "Cost", blocks)


def _contingency_share(results: Results) -> float:
    return float(results.summary["settings"]["economics"]["contingency"])


def _capex(results: Results) -> list[Fact]:
    plant, share, money = results.summary["plant"], _contingency_share(results), results.currency
    low, high = number(plant["capex_p10"]), number(plant["capex_p90"])
    note = f"Spent at the start. Range {low} (P10) to {high} (P90)."
    margin = amount(contingency_in(plant["capex"], share), money)
    added = f"{rounded(100 * share)} % is added to every price, and is included in the CAPEX."
    return [
        Fact("CAPEX", amount(plant["capex"], money), note),
        Fact("Contingency", margin, added if share else "The study adds none."),
    ]


def _one_unit(results: Results) -> Tabular:
    """What a maker's quote can be compared with. A quote has no contingency."""
    plant, items = results.summary["plant"], results.tables["site_costs"]
    own = items[(items["kind"] == "capex") & ~items["shared"]]
    total, share = own["amount"].sum() / plant["units"], _contingency_share(results)
    most = plant["break_even_per_unit"]
    totals = [total, most] if exists(most) and most > 0 else [total]
    margins = [contingency_in(one, share) for one in totals]
    rows = {
        "Installed price": [one - margin for one, margin in zip(totals, margins, strict=True)],
        "Contingency": margins,
        "Total": totals,
    }
    machine = own["amount"][own["name"] == "turbines"].sum() / plant["units"]
    note = "These are means over the units, without the cable and the costs that they share. "
    if not plant["price_quoted"]:
        note += "The price in this study is an estimate, not a quote."
    elif machine:
        note += f"The quote for the turbine itself comes to {fixed(machine, 0)} of that price."
    note = note.strip()
    if totals[1:]:
        note += " To pay, a quote with installation must be below the break-even installed price."
    header = (results.currency, "In this study", "Break-even")[: 1 + len(totals)]
    cells = [(name, *(fixed(one, 0) for one in row)) for name, row in rows.items()]
    return Tabular("The price of one unit", header, "lrr"[: len(header)], cells, note, totals=[2])


def _cable(results: Results) -> Block:
    plant, share = results.summary["plant"], _contingency_share(results)
    if not (cable := plant["cable"]):
        return "No cable is costed, because the study gives no point to connect the plant to."
    bare = {key: cable[key] - contingency_in(cable[key], share) for key in _CABLE_PRICES}
    keys = [*(f"cable.{key}" for key in _CABLE_KEYS if cable[key]), "cable_m"]
    facts = facts_of(plant | {"cable": cable | bare}, keys, PLANT_SUMMARY, results.currency)
    return Facts("Cable, before contingency" if share else "Cable", facts)


def _comparison(results: Results) -> Tabular:
    # Solar and wind are priced without storage, which is fair only where all energy is sold.
    is_sold = tariff_of(results) is not None
    rows = [
        (
            heading(row.name) + ", without storage" * (row.name != "diesel"),
            span(row.low_per_kwh, row.high_per_kwh, 2),
            row.verdict.replace("dearer", "more costly"),
            source_words(row.source),
        )
        for row in results.tables["comparison"].itertuples()
        if is_sold or row.name == "diesel"
    ]
    header = ("Source of power", f"{results.currency}/kWh", "This plant is", "Source of the price")
    return Tabular("Other sources of power", header, "lrll", rows)


def return_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    if not has_plant(results) or tariff_of(results) is None:
        return None
    blocks: list[Block] = [
        Facts("Before tax and debt", _returns(results)),
        Facts("After tax and debt", _lenders_facts(results)),
        *gallery.charts("cash_flow", "npv_sensitivity"),
        *cash_tables(results),
    ]
    return Chapter("return", "Return", blocks)


def _returns(results: Results) -> list[Fact]:
    plant, economics = results.summary["plant"], results.summary["settings"]["economics"]
    sold = plant["demand"]["served_kwh"] if plant["demand"] else net_kwh(plant)
    which = "that the demand takes directly" if plant["demand"] else "delivered"
    which += ", net of the dam's loss" * has_dam(results)
    tariff = amount(economics["tariff"], f"{results.currency}/kWh")
    never = f"The investment is not earned back in the project's {economics['years']} years."
    lacking = {
        "irr": Fact("IRR", "No rate", "No rate of interest makes the NPV zero."),
        "payback_years": Fact("Payback", "Never", never),
        "discounted_payback_years": Fact("Discounted payback", "Never", "In present value."),
    }
    facts = [Fact("Tariff", tariff, f"For each of the {fixed(sold, 0)} kWh a year {which}.")]
    for key in ("npv", *lacking):
        facts += plant_facts(results, [key]) or ([lacking[key]] if key in lacking else [])
    return facts


def _lenders_facts(results: Results) -> list[Fact]:
    plant = results.summary["plant"]
    keys = ("equity_npv", "equity_irr", "debt_cover_p50", "debt_cover_p90_one_year")
    facts = plant_facts(results, keys)
    if facts and not exists(plant["equity_irr"]):
        facts.append(Fact("Equity IRR", "No rate", "No interest rate makes this NPV zero."))
    if share := results.summary["settings"]["economics"]["debt_share"]:
        loan = amount(share * plant["capex"], results.currency)
        facts.insert(0, Fact("Loan", loan, f"{percent(share)} of CAPEX."))
    return facts


def uncertainty_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    if not (charts := gallery.charts("spread", "importance")):
        return None
    plant = results.summary["plant"]
    figures = {
        f"{'Net yearly' if has_dam(results) else 'Yearly'} energy (kWh)": "aep{}_kwh",
        f"LCOE ({results.currency}/kWh)": "lcoe{}_per_kwh",
    }
    # Below a dam the percentiles are of the net energy, so the estimate must be too.
    shown = plant | {"aep_kwh": net_kwh(plant)}
    rows = [
        (name, *(number(shown[key.format(end)]) for end in ("", "_p10", "_p50", "_p90")))
        for name, key in figures.items()
    ]
    note = (
        "P10 is the optimistic end and P90 the conservative one. There are nine chances in ten "
        f"that any single year gives more than {amount(plant['aep_p90_one_year_kwh'], 'kWh')}."
    )
    pilots = (
        f"The range takes the units' availability as {stated(results, AVAILABILITY_RANGE)}. Pilot "
        f"plants did much worse than planned. {stated(results, PILOT_PLANTS)}."
    )
    table = Tabular("The plant's range", ("", "Estimate", "P10", "P50", "P90"), "lrrrr", rows, note)
    return Chapter("uncertainty", "Uncertainty", [table, pilots, *charts])
