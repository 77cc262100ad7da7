"""LCOE, NPV, IRR, payback and break-even. Costs and energy (kWh a year) may be arrays."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from hkgis.arrays import Floats
from hkgis.economics.costs import Amount, Costs
from hkgis.economics.finance import Finance


def annuity_factor(finance: Finance) -> float:
    """The present value of 1 a year over the project's life."""
    years = np.arange(finance.years) + finance.first_year
    return float(np.sum((1.0 + finance.discount_rate) ** -years))


def present_capex(costs: Costs, finance: Finance) -> Amount:
    """CAPEX and the present value of replacements."""
    growth = 1.0 + finance.discount_rate
    return costs.capex + sum(
        amount * growth**-year for year, amount in costs.replacements if year < finance.years
    )


def yearly_cost(costs: Costs, finance: Finance) -> Amount:
    """The constant yearly payment that meets all costs, in the money of `finance`.

    Divided by the yearly energy, it is the LCOE.
    """
    return present_capex(costs, finance) / annuity_factor(finance) + costs.opex_per_year


def lcoe(costs: Costs, aep_kwh: ArrayLike, finance: Finance) -> Floats:
    """The levelized cost of energy, in the money of `finance` per kWh.

    It is (CAPEX + S × OPEX) / (S × AEP), where S is the present value of 1 a year and AEP is
    `aep_kwh`, the yearly energy. CAPEX includes the present value of replacements. NaN where there
    is no energy.
    """
    return yearly_cost(costs, finance) / _or_nan(aep_kwh)


def lcoe_shares(costs: Costs, aep_kwh: ArrayLike, finance: Finance) -> tuple[Floats, Floats]:
    """The parts of the LCOE that pay for CAPEX (with replacements) and for OPEX."""
    capital = costs.scaled(opex=0.0)
    return lcoe(capital, aep_kwh, finance), costs.opex_per_year / _or_nan(aep_kwh)


def npv(costs: Costs, aep_kwh: ArrayLike, finance: Finance) -> Floats:
    """Net present value, in the money of `finance`. NaN without a tariff."""
    return annuity_factor(finance) * (_revenue(aep_kwh, finance) - yearly_cost(costs, finance))


def break_even_capex(
    costs: Costs, aep_kwh: ArrayLike, finance: Finance, *, opex_follows: bool = False
) -> Floats:
    """The CAPEX at which NPV is zero, replacements changing in proportion.

    With `opex_follows`, OPEX stays the same share of CAPEX, as in the Solimões study. NaN without
    a tariff, or where revenue does not even pay the OPEX.
    """
    varying = costs if opex_follows else costs.scaled(opex=0.0)
    margin = _revenue(aep_kwh, finance) - (0.0 if opex_follows else costs.opex_per_year)
    return costs.capex * _or_nan(margin) / _or_nan(yearly_cost(varying, finance))


def cash_flows(costs: Costs, aep_kwh: float, finance: Finance) -> Floats:
    """Net cash of one plant in each year from 0, not discounted."""
    flows = np.zeros(int(finance.years) + finance.first_year)
    flows[finance.first_year :] = _revenue(aep_kwh, finance) - costs.opex_per_year
    for year, amount in ((0, costs.capex), *costs.replacements):
        if year < finance.years:
            flows[year] -= amount
    return flows


def irr(costs: Costs, aep_kwh: float, finance: Finance) -> float:
    """Internal rate of return of one plant: the highest rate at which NPV falls through zero.

    It is a fraction per year. NaN if there is none from −90 % to 1,000 %.
    """
    return rate_of_return(cash_flows(costs, aep_kwh, finance))


def rate_of_return(flows: Floats) -> float:
    """The internal rate of return of any yearly cash flow from year 0."""

    def value(growth: ArrayLike) -> Floats:
        return np.polynomial.polynomial.polyval(np.divide(1.0, growth), flows)

    growths = np.geomspace(0.1, 11, 400)
    values = value(growths)
    falls = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
    if not falls.size:
        return np.nan
    return float(brentq(value, growths[falls[-1]], growths[falls[-1] + 1])) - 1


def payback_years(
    costs: Costs, aep_kwh: float, finance: Finance, *, discounted: bool = False
) -> float:
    """Years of running until one plant's balance stays positive. NaN if it never does."""
    flows = cash_flows(costs, aep_kwh, finance)
    if discounted:
        flows = flows / (1.0 + finance.discount_rate) ** np.arange(len(flows))
    # The balance after each year of running; with first_year = 0 that year's cash is at its start.
    balance = np.cumsum(flows)
    if finance.first_year == 0:
        balance = np.concatenate([[-float(costs.capex)], balance])
    if not balance[-1] >= 0:
        return np.nan
    in_debt = np.flatnonzero(balance < 0)
    if not in_debt.size:
        return 0.0
    last = in_debt[-1]
    return float(last - balance[last] / (balance[last + 1] - balance[last]))


def _revenue(aep_kwh: ArrayLike, finance: Finance) -> Floats:
    return np.asarray(aep_kwh, dtype=float) * (np.nan if finance.tariff is None else finance.tariff)


def _or_nan(amount: ArrayLike) -> Floats:
    values = np.asarray(amount, dtype=float)
    return np.where(values > 0, values, np.nan)
