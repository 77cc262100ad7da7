"""The fields of the verdict, the lender's view and the ranking of several studies."""

from dataclasses import dataclass
from typing import Literal

from pandas import DataFrame

from hkgis.economics.verdict import CostRange, Yardstick
from hkgis.results.fields import Field, Layer, picked
from hkgis.results.plant_range import PERCENTILES
from hkgis.results.plant_summary import FIGURES
from hkgis.results.steps import Step, figure, result, table

_MONEY, _PER_KWH = "{currency}", "{currency}/kWh"
DECISION_WORDS = {
    "promising": "Promising",
    "measure_first": "Measure first",
    "not_viable": "Not viable",
}

SUMMARY = {
    "verdict": Field(
        "Verdict",
        "",
        "`decision` (`promising`, `measure_first` or `not_viable`) and its `reason`; null if the "
        "run stopped before the plant.",
    ),
    "verdict.missing": Field(
        "Missing",
        "",
        "The [codes](report.md#what-promising-needs) of what bars `promising`, the most important "
        "first.",
    ),
    "verdict.lacking": Field("Lacking", "", "For each of them: `code`, `values` and `message`."),
    "verdict.statements": Field("Statements", "", "The reason's sentences, with the same keys."),
}


@dataclass(frozen=True)
class Investment:
    """The CAPEX of what the verdict judges: the river `plant`, or a village's whole `supply`."""

    covers: Literal["plant", "supply"]
    estimate: float
    p10: float
    p90: float
    break_even: float | None


@result
class Judgement(Step):
    """The figures behind a verdict. Those for a lender need tax or debt."""

    yardstick: Yardstick = figure(
        "Price to beat",
        _PER_KWH,
        "What the verdict compares with: `name`, `low`, `high`, the codes of what is `assumed` in "
        "it, and a default's `source`.",
    )
    judged_per_kwh: CostRange = figure(
        "Cost judged",
        _PER_KWH,
        "The cost of a kWh that the verdict judges: its `estimate`, and its optimistic "
        "(`hopeful`) and conservative (`cautious`) values. It is that of a kWh that is used, or "
        "with `[supply]` and no tariff, that of the village's whole supply. Null means no upper "
        "limit.",
    )
    saving_per_year: float = figure(
        "Yearly saving", f"{_MONEY}/year", "Against the lowest price to beat, with all costs paid."
    )
    saving_p10_per_year: float | None = figure(
        "Yearly saving, optimistic (P10)",
        f"{_MONEY}/year",
        "The village's saving at the optimistic end. Null unless its whole supply is judged.",
    )
    saving_p90_per_year: float | None = figure(
        "Yearly saving, conservative (P90)",
        f"{_MONEY}/year",
        "The same at the conservative end. Below zero it is a loss.",
    )
    break_even_per_unit: float = figure(
        "Break-even price of a unit",
        _MONEY,
        "The most that an installed unit may cost, on average, before that saving is gone. OPEX, "
        "the cable and the shared works stay as they are. It includes any contingency; the report "
        "and the terminal give it without.",
    )
    investment: Investment = figure(
        "Investment",
        _MONEY,
        "The CAPEX of what is judged: its `estimate`, `p10` and `p90`, and the `break_even` "
        "investment, at which the units have their break-even price (null if even free units "
        "would not pay). It `covers` the river `plant`, or with `[supply]` and no tariff the whole "
        "`supply`, whose new panels, battery and diesel set keep their estimated sizes and prices.",
    )
    equity_irr: float | None = figure(
        "Equity IRR", "", "The owners' real return, after tax and debt.", default=None
    )
    equity_npv: float | None = figure(
        "Equity NPV", _MONEY, "The present value of the owners' cash.", default=None
    )
    debt_cover_p50: float | None = figure(
        "Least debt cover, P50",
        "",
        "(Revenue − OPEX − tax) divided by debt service, in the worst year.",
        default=None,
    )
    debt_cover_p90_one_year: float | None = figure(
        "Least debt cover, one-year P90",
        "",
        "The same if each year gave only the one-year P90.",
        default=None,
    )
    cash_flow: DataFrame = table(
        "Cash flow",
        "A row for each year, at the best estimate of energy and in the money of that year. With "
        "no tariff, revenue and what follows from it are empty.",
        {
            "year": Field("Year", "", "0 is the start."),
            "price_index": Field(
                "Price index", "", "That year's prices divided by those of the price year."
            ),
            "energy_kwh": Field("Energy", "kWh", "Sold, or used by the demand."),
            "revenue": Field("Revenue", _MONEY, "At the tariff, which follows the index."),
            "opex": Field("OPEX", _MONEY, "Running costs."),
            "investment": Field("Investment", _MONEY, "CAPEX, and turbines bought again."),
            "depreciation": Field("Depreciation", _MONEY, "Written off against tax."),
            "interest": Field("Interest", _MONEY, "On the debt."),
            "repayment": Field("Repayment", _MONEY, "Of the debt."),
            "debt": Field("Debt", _MONEY, "Owed at the year's end."),
            "tax": Field("Tax", _MONEY, "On profit, after earlier losses."),
            "project_cash": Field("Project's cash", _MONEY, "Revenue minus OPEX and investment."),
            "equity_cash": Field("Owners' cash", _MONEY, "The same after tax and the loan."),
            "debt_cover": Field(
                "Debt cover", "", "(Revenue − OPEX − tax) divided by debt service."
            ),
            "present_value": Field(
                "Present value", _MONEY, "Of the project's cash. The column adds up to the NPV."
            ),
        },
    )


LAYERS = {
    "reaches": Layer(
        "Reaches",
        "One row for each of several studies, the best first.",
        {
            "rank": Field(
                "Rank",
                "",
                "1 is the best among studies in the same money and of the same `ranked_by`.",
            ),
            "study": Field("Study", "", "The study's name."),
            "folder": Field("Folder", "", "Where its own results are."),
            "status": Field("Exit status", "", "0 done, 2 bad input, 3 not converged, 1 other."),
            **picked(FIGURES, "units", "aep_kwh", "lcoe_per_kwh"),
            "currency": Field("Money", "", "Currency and price year of the LCOE."),
            "warnings": Field("Warnings", "", "How many warnings its summary holds."),
            "note": Field("Note", "", "Why it failed, or why it has no site."),
            "decision": Field("Verdict", "", "`promising`, `measure_first` or `not_viable`."),
            "reason": Field("Reason", "", "That of the verdict."),
            **picked(FIGURES, "capex", "npv"),
            **picked(PERCENTILES, "aep_p90_kwh", "lcoe_p90_per_kwh"),
            "cost_per_kwh_used": Field(
                "Cost per kWh used", _PER_KWH, "The cost that the verdict judges, as estimated."
            ),
            "saving_per_year": Field(
                "Yearly saving",
                f"{_MONEY}/year",
                "Against the cheapest supply without turbines, or else the lowest price to beat.",
            ),
            "ranked_by": Field(
                "Ranked by", "", "`saving` for a village, and `lcoe` where all energy is sold."
            ),
            **picked(FIGURES, "net_aep_kwh"),
            "investment": Field(
                "Investment",
                _MONEY,
                "With `[supply]`, the CAPEX of the whole supply with turbines; otherwise `capex`.",
            ),
            "investment_without_turbines": Field(
                "Investment without turbines",
                _MONEY,
                "With `[supply]`, the CAPEX of the supply that the saving is measured against.",
            ),
            "contingency": Field("Contingency", "", "The fraction that is added to all CAPEX."),
            "discount_rate": Field("Discount rate", "1/year", "Real, as a fraction."),
            "years": Field("Project life", "years", "The years over which costs are counted."),
            "exchange_rate": Field(
                "Exchange rate", "", "Of its currency to the US dollar, if the study gives one."
            ),
            "inflation": Field("Inflation", "1/year", "Of the US dollar, as a fraction."),
            "first_year": Field(
                "Timing of energy", "", "1 counts a year's energy at its end, 0 at its start."
            ),
        },
    ),
}
