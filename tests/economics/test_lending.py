"""The lender's view against hand calculations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hkgis import InputError
from hkgis.economics import Costs, Finance, irr, npv
from hkgis.economics.lending import cash_flow, lending_warnings

COSTS = Costs(1000.0, 50.0, ((12, 400.0),))


def test_three_years_by_hand():
    terms = {"tax_rate": 0.25, "depreciation_years": 2, "debt_share": 0.5, "debt_rate": 0.1}
    finance = Finance(years=3, tariff=0.6, inflation=0, debt_years=2, **terms)
    flow = cash_flow(Costs(1000.0, 100.0), 1000, finance)
    payment = 500 * 0.1 / (1 - 1.1**-2)
    second = 0.1 * (550 - payment)
    assert flow.interest == pytest.approx([0, 50, second, 0])
    assert flow.debt == pytest.approx([500, 550 - payment, 0, 0])
    # The interest of the first two years is a loss, which the third year's profit takes up.
    tax = 0.25 * (500 - 50 - second)
    assert flow.tax == pytest.approx([0, 0, 0, tax])
    assert flow.equity_cash == pytest.approx([-500, 500 - payment, 500 - payment, 500 - tax])
    assert flow.least_debt_cover == pytest.approx(500 / payment)


@given(
    st.integers(0, 1), st.floats(0, 0.1), st.floats(0, 1), st.integers(1, 20), st.integers(1, 30)
)
def test_the_books_balance(first_year, inflation, share, debt_years, depreciation_years):
    loan = {"debt_share": share, "debt_rate": 1.1 * (1 + inflation) - 1, "debt_years": debt_years}
    finance = Finance(
        tariff=0.3,
        first_year=first_year,
        local_inflation=inflation,
        depreciation_years=depreciation_years,
        **loan,
    )
    flow, value = cash_flow(COSTS, 900, finance), npv(COSTS, 900, finance)
    assert flow.repayment.sum() == pytest.approx(1000 * share, abs=1e-6)
    assert flow.depreciation.sum() == pytest.approx(flow.investment.sum())
    assert flow.present(flow.project_cash, finance).sum() == pytest.approx(value)
    # A loan at the discount rate adds no value.
    assert flow.present(flow.equity_cash, finance).sum() == pytest.approx(value)


def test_cheap_debt_raises_the_owners_return_and_tax_lowers_it():
    def owners(**terms):
        return cash_flow(COSTS, 900, Finance(tariff=0.3, **terms)).equity_irr

    assert owners() == pytest.approx(irr(COSTS, 900, Finance(tariff=0.3)))
    assert owners(tax_rate=0.3) < owners() < owners(debt_share=0.5, debt_rate=0.06)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"debt_share": 1.2, "debt_rate": 0.1}, "borrow 120% of the CAPEX"),
        ({"debt_share": 70, "debt_rate": 0.1}, "write 0.7"),
        ({"debt_share": 0.7}, "needs debt_rate"),
        ({"debt_share": 0.7, "debt_rate": 9}, "write 0.09"),
        ({"debt_years": 25}, "within the project's life"),
        ({"tax_rate": 34}, "write 0.34"),
        ({"depreciation_years": 0}, "whole number"),
    ],
)
def test_bad_terms_name_their_cause(terms, cause):
    with pytest.raises(InputError, match=cause):
        Finance(**terms)


def test_what_the_cover_leaves_out_is_told():
    finance = Finance(currency="BRL", debt_share=0.6, debt_rate=0.12, debt_years=15)
    codes = {notice.code for notice in lending_warnings(COSTS, finance)}
    assert codes == {"financed_without_tariff", "dollar_inflation", "replacement_during_loan"}
    assert np.isnan(cash_flow(COSTS, 900, finance).least_debt_cover)
