"""The chapters on money: cost, the return at a tariff, and the range."""

from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import amount, exists, fixed, heading, number, percent, span
from hkgis.export.report.assumptions import source_words
from hkgis.export.report.blocks import Block, Chapter, Fact, Facts, Tabular, stated
from hkgis.export.report.dam import has_dam, net_kwh
from hkgis.export.report.plant import has_plant, plant_facts
from hkgis.export.report.working import working_blocks
from hkgis.results import AVAILABILITY_RANGE, PILOT_PLANTS, Results
from hkgis.results.catalogue import TABLES

_COST_KEYS = (
    *("capex", "opex_per_year", "capex_per_kw", "lcoe_per_kwh", "lcoe_capex_per_kwh"),
    *("lcoe_opex_per_kwh", "break_even_per_unit", "avoided_co2_kg_per_year"),
)
_CABLE_KEYS = (
    *("land_m", "land_per_m", "water_m", "water_per_m", "excluded_m", "transformers", "capex"),
    *("volts", "section_mm2", "circuits", "loss", "voltage_drop"),
)
_CASH_KEYS = (
    *("revenue", "opex", "investment", "project_cash", "present_value"),
    *("interest", "repayment", "tax", "equity_cash"),
)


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
        text += " This chapter is on the river plant alone, without the rest of the supply."
    if economics["tariff"] is None:
        text += " No tariff was given, so there is no NPV, IRR or payback."
    blocks: list[Block] = [
        text,
        Facts("The plant's costs", plant_facts(results, _COST_KEYS)),
        *gallery.charts("costs"),
        *working_blocks(results),
        _cable(results),
        *gallery.charts("sensitivity", "lcoe_by_units"),
        _comparison(results),
    ]
    return Chapter("cost", "Cost", blocks)


def _cable(results: Results) -> Block:
    if not (cable := results.summary["plant"]["cable"]):
        return "No cable is costed, because the study gives no point to connect the plant to."
    keys = [f"cable.{key}" for key in _CABLE_KEYS if cable[key]]
    return Facts("Cable", plant_facts(results, [*keys, "cable_m"]))


def _comparison(results: Results) -> Tabular:
    # Solar and wind are priced without storage, which is fair only where all energy is sold.
    is_sold = results.summary["settings"]["economics"]["tariff"] is not None
    rows = [
        (
            heading(row.name) + ", without storage" * (row.name != "diesel"),
            span(row.low_per_kwh, row.high_per_kwh, 2),
            row.verdict,
            source_words(row.source),
        )
        for row in results.tables["comparison"].itertuples()
        if is_sold or row.name == "diesel"
    ]
    header = ("Source of power", f"{results.currency}/kWh", "This plant is", "Source of the price")
    return Tabular("Other sources of power", header, "lrll", rows)


def return_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    if not has_plant(results) or results.summary["settings"]["economics"]["tariff"] is None:
        return None
    blocks: list[Block] = [
        Facts("Before tax and debt", _returns(results)),
        Facts("After tax and debt", _lenders_facts(results)),
        *gallery.charts("cash_flow", "npv_sensitivity"),
        _cash_table(results),
    ]
    return Chapter("return", "Return", blocks)


def _returns(results: Results) -> list[Fact]:
    plant, economics = results.summary["plant"], results.summary["settings"]["economics"]
    sold = plant["demand"]["served_kwh"] if plant["demand"] else net_kwh(plant)
    which = "that the demand takes directly" if plant["demand"] else "delivered"
    which += ", net of the dam's loss" * has_dam(results)
    tariff = amount(economics["tariff"], f"{results.currency}/kWh")
    never = f"The plant is still in debt at the end of its {economics['years']} years."
    lacking = {
        "irr": Fact("IRR", "No rate", "No rate of interest makes the NPV zero."),
        "payback_years": Fact("Payback", "Never", never),
        "discounted_payback_years": Fact("Discounted payback", "Never", "In present value."),
    }
    facts = [Fact("Tariff", tariff, f"For each of the {fixed(sold, 0)} kWh a year {which}.")]
    for key in ("npv", *lacking, "break_even_per_kw"):
        facts += plant_facts(results, [key]) or ([lacking[key]] if key in lacking else [])
    return facts


def _lenders_facts(results: Results) -> list[Fact]:
    plant = results.summary["plant"]
    keys = ("equity_npv", "equity_irr", "debt_cover_p50", "debt_cover_p90_one_year")
    facts = plant_facts(results, keys)
    if facts and not exists(plant["equity_irr"]):
        facts.append(Fact("Equity IRR", "No rate", "No rate of interest makes their NPV zero."))
    if share := results.summary["settings"]["economics"]["debt_share"]:
        loan = amount(share * plant["capex"], results.currency)
        facts.insert(0, Fact("Loan", loan, f"{percent(share)} of CAPEX."))
    return facts


def _cash_table(results: Results) -> Tabular:
    table, fields = results.tables["cash_flow"], TABLES["cash_flow"].fields
    is_financed = not table["equity_cash"].equals(table["project_cash"])
    keys = [key for key in _CASH_KEYS if table[key].any() and (is_financed or key != "equity_cash")]
    columns = {"Year": table["year"].astype(str)}
    columns |= {fields[key].label: [fixed(value, 0) for value in table[key]] for key in keys}
    if table["debt_cover"].notna().any():
        columns["Debt cover"] = [fixed(cover) for cover in table["debt_cover"]]
    note = (
        "In the money of each year, as prices rise; the present values are in that of the price "
        "year, and add up to the NPV."
    )
    rows = list(zip(*columns.values(), strict=True))
    return Tabular(f"Cash flow, in {results.currency}", [*columns], "r" * len(columns), rows, note)


def uncertainty_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    if not (charts := gallery.charts("spread", "importance")):
        return None
    plant = results.summary["plant"]
    figures = {
        "Yearly energy (kWh)": "aep{}_kwh",
        f"LCOE ({results.currency}/kWh)": "lcoe{}_per_kwh",
    }
    rows = [
        (name, *(number(plant[key.format(end)]) for end in ("", "_p10", "_p50", "_p90")))
        for name, key in figures.items()
    ]
    note = (
        "P10 is the optimistic end and P90 the conservative one. A single year's energy exceeds "
        f"{amount(plant['aep_p90_one_year_kwh'], 'kWh')} nine times in ten."
    )
    pilots = (
        f"The range takes the units' availability as {stated(results, AVAILABILITY_RANGE)}. Pilot "
        f"plants did much worse than planned. {stated(results, PILOT_PLANTS)}."
    )
    table = Tabular("The plant's range", ("", "Estimate", "P10", "P50", "P90"), "lrrrr", rows, note)
    return Chapter("uncertainty", "Uncertainty", [table, pilots, *charts])
