"""A plant as its owners and their lender see it: cash by the year, after tax and debt."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.economics.costs import Costs
from hkgis.economics.finance import Assumption, Finance, source_of
from hkgis.economics.metrics import rate_of_return
from hkgis.notices import Notice

_USUAL_DEBT_YEARS = 10


@dataclass(frozen=True, eq=False)
class CashFlow:
    """One value for each year from 0, in the money of that year.

    That is the money of the price year times `price_index`. `debt` is what is owed at the year's
    end. With no tariff, revenue and all that follows from it are NaN.
    """

    price_index: Floats
    energy_kwh: Floats
    revenue: Floats
    opex: Floats
    investment: Floats
    depreciation: Floats
    interest: Floats
    repayment: Floats
    debt: Floats
    tax: Floats

    @property
    def project_cash(self) -> Floats:
        """Before tax and debt."""
        return self.revenue - self.opex - self.investment

    @property
    def equity_cash(self) -> Floats:
        """What the owners get, or must put in."""
        return self.project_cash - self.tax - self.interest + np.diff(self.debt, prepend=0)

    @property
    def debt_cover(self) -> Floats:
        """(Revenue − OPEX − tax) divided by the year's debt service; NaN where there is no debt
        service.
        """
        service = self.interest + self.repayment
        return (self.revenue - self.opex - self.tax) / np.where(service > 0, service, np.nan)

    @property
    def least_debt_cover(self) -> float:
        return float(np.fmin.reduce(self.debt_cover))

    @property
    def equity_irr(self) -> float:
        """The owners' IRR, in real terms like the project's IRR and the discount rate."""
        return rate_of_return(self.equity_cash / self.price_index)

    def present(self, cash: Floats, finance: Finance) -> Floats:
        """Each year's `cash`, discounted to the start."""
        return cash / self.price_index / (1 + finance.discount_rate) ** np.arange(len(cash))


def cash_flow(costs: Costs, sold_kwh: float, finance: Finance) -> CashFlow:
    """The cash flow of one plant that sells `sold_kwh` a year. Its owners pay for replacements."""
    year = np.arange(int(finance.years) + finance.first_year)
    index = (1 + _inflation(finance)) ** year
    running = (year >= finance.first_year) * 1.0
    tariff = np.nan if finance.tariff is None else finance.tariff
    revenue = np.where(running, sold_kwh * tariff * index, 0.0)
    opex = costs.opex_per_year * running * index
    investment = np.zeros(len(year))
    for when, amount in ((0, costs.capex), *costs.replacements):
        if when < finance.years:
            investment[when] += amount * index[when]
    depreciation = _written_off(investment, finance)
    interest, repayment, debt = _loan(float(costs.capex) * finance.debt_share, year, finance)
    # Tax is paid only when the cumulative profit reaches a new high. That carries losses forward.
    taxed = np.maximum.accumulate(np.cumsum(revenue - opex - interest - depreciation).clip(0))
    tax = finance.tax_rate * np.diff(taxed, prepend=0)
    earned = (sold_kwh * running, revenue, opex, investment, depreciation)
    return CashFlow(index, *earned, interest, repayment, debt, tax)


def _inflation(finance: Finance) -> float:
    return finance.inflation if finance.local_inflation is None else finance.local_inflation


def _debt_years(finance: Finance) -> int:
    return finance.debt_years or min(_USUAL_DEBT_YEARS, int(finance.years))


def _written_off(investment: Floats, finance: Finance) -> Floats:
    """Depreciation in equal parts. What is left when the project ends goes in its last year."""
    years = finance.depreciation_years or int(finance.years)
    parts = np.convolve(investment, np.r_[np.zeros(finance.first_year), np.ones(years) / years])
    last = len(investment) - 1
    return np.r_[parts[:last], parts[last:].sum()]


def _loan(lent: float, year: Ints, finance: Finance) -> tuple[Floats, Floats, Floats]:
    """The interest, the repayment and the debt that is left, under equal yearly sums."""
    rate = finance.debt_rate or 0.0
    growth = (1 + rate) ** year
    is_due = (year >= finance.first_year) & (year < finance.first_year + _debt_years(finance))
    payment = is_due * lent / np.sum(is_due / growth)
    still_due = np.r_[np.cumsum((payment / growth)[::-1])[::-1][1:], 0]
    debt = growth * still_due
    interest = rate * np.r_[0, debt[:-1]]
    return interest, payment - interest, debt


def is_financed(finance: Finance) -> bool:
    return bool(finance.tax_rate or finance.debt_share)


def lending_assumptions(finance: Finance) -> Iterator[Assumption]:
    source = partial(source_of, finance)
    value = f"{100 * _inflation(finance):g} % a year"
    yield Assumption("Growth of prices in the cash flow", value, source("local_inflation"))
    if finance.tax_rate:
        years = finance.depreciation_years or finance.years
        value = f"{100 * finance.tax_rate:g} %, with losses carried forward"
        yield Assumption("Tax on profit", value, "given")
        value = f"in equal parts over {years} years"
        yield Assumption("Depreciation", value, source("depreciation_years"))
    if finance.debt_share:
        rate = 100 * (finance.debt_rate or 0)
        value = f"{100 * finance.debt_share:g} % of CAPEX, at {rate:g} % nominal"
        yield Assumption("Loan", value, "given")
        value = f"in equal sums over {_debt_years(finance)} years"
        yield Assumption("Repayment", value, source("debt_years"))


def lending_warnings(costs: Costs, finance: Finance) -> Iterator[Notice]:
    if not finance.debt_share and (finance.debt_rate or finance.debt_years):
        yield Notice("loan_without_share", "A loan's terms are given, but nothing is borrowed.")
    if not is_financed(finance):
        return
    if finance.tariff is None:
        message = "With no tariff there is no revenue, and so no equity IRR or debt cover."
        yield Notice("financed_without_tariff", message)
    if finance.currency != "USD" and finance.local_inflation is None:
        message = (
            f"Prices in {finance.currency} are taken to rise as the US dollar's do, by "
            f"{finance.inflation:.1%} a year. A loan's nominal rate assumes the local inflation."
        )
        yield Notice("dollar_inflation", message)
    early = [year for year, _ in costs.replacements if year < _debt_years(finance)]
    if finance.debt_share and early:
        message = (
            f"Turbines are bought again in year {min(early)}, before the loan is repaid. The debt "
            "cover does not include that cost, so the owners must pay it themselves."
        )
        yield Notice("replacement_during_loan", message)
