"""Money: what a turbine costs installed, and whether a plant pays."""

from hkgis.economics.appraisal import Appraisal, appraise, diesel_per_kwh, finance_assumptions
from hkgis.economics.cable import CableSize, CableTerms, cable_assumptions, size_cable
from hkgis.economics.costs import Amount, Costs
from hkgis.economics.equipment import equipment_items, price_law, reference_of
from hkgis.economics.finance import Assumption, Finance, check_amount, source_of
from hkgis.economics.lending import (
    CashFlow,
    cash_flow,
    is_financed,
    lending_assumptions,
    lending_warnings,
)
from hkgis.economics.metrics import (
    annuity_factor,
    break_even_capex,
    irr,
    lcoe,
    npv,
    payback_years,
    present_capex,
    yearly_cost,
)
from hkgis.economics.money import conversion
from hkgis.economics.pricing import (
    CostItem,
    Price,
    contingency_in,
    plant_costs,
    price_design,
    shared_costs,
    with_contingency_apart,
)
from hkgis.economics.spread import capex_factors, published_per_kw
from hkgis.economics.verdict_words import sentence, statement

__all__ = [
    "Appraisal",
    "Assumption",
    "CableSize",
    "CableTerms",
    "CostItem",
    "Costs",
    "Finance",
    "Price",
    "appraise",
    "capex_factors",
    "irr",
    "lcoe",
    "npv",
    "payback_years",
    "plant_costs",
    "price_design",
    "size_cable",
    "yearly_cost",
]
