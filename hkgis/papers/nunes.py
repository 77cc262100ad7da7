"""Nunes, Mendes, Frontin, Oliveira, van Els and Brasil Junior.

"Levelized Cost of Electricity for Hydrokinetic Turbines": Generation 2 and Hydro-K, in 2022 USD.
"""

from collections.abc import Iterator

from hkgis.economics import Finance, appraise, lcoe, nunes, price_design
from hkgis.papers.check import Check, Paper
from hkgis.turbines import load_model
from hkgis.units import HOURS_PER_YEAR

PAPER = Paper("Nunes et al.: levelized cost")
RATE = 0.1175
_YEAR_0 = "The sum must start at year 0, which is not stated; from year 1 it gives"


def checks() -> Iterator[Check]:
    yield from _generation_2()
    yield from _hydro_k()
    yield PAPER.as_printed(
        "Maintenance of a rotor from the failure table, USD a year",
        315.12,
        nunes.expected_failure_cost(nunes.FAILURES) / nunes.FAILURE_YEARS,
        0.5,
        "Chance times cost is 23.20 in 20 years. Lubricant, belts and brushes have no figures.",
    )


def _generation_2() -> Iterator[Check]:
    design = load_model("generation-2").design()
    finance = Finance(discount_rate=RATE, years=10, first_year=0)
    costs = price_design(design, finance).costs()
    energy = 0.33 * design.rated_kw * HOURS_PER_YEAR
    found = appraise(costs, energy, finance)
    late = lcoe(costs, energy, Finance(discount_rate=RATE, years=10))
    yield PAPER.as_printed("Generation 2 CAPEX, USD", 22_680, found.capex, 0.01)
    yield PAPER.as_printed("Generation 2 OPEX, USD a year", 3_883.95, found.opex_per_year, 0.01)
    yield PAPER.as_printed(
        "Generation 2 LCOE, USD/kWh", 1.29, found.lcoe_per_kwh, 0.015, f"{_YEAR_0} {late:.2f}."
    )
    yield PAPER.as_printed("Generation 2 CAPEX share", 0.61, found.lcoe_capex_share, 0.015)
    yield PAPER.as_printed(
        "Generation 2 OPEX share",
        0.68,
        found.lcoe_opex_share,
        0.015,
        "It rounds to 0.67; the printed 0.68 looks like 1.29 minus 0.61.",
    )
    yield PAPER.as_printed(
        "Generation 2 LCOE in the conclusion, USD/MWh",
        1543,
        1000 * found.lcoe_per_kwh,
        15,
        "Its own table has 1,290. A margin of 20 %, never stated, would close the gap.",
    )
    yield PAPER.as_printed(
        "Generation 2 power at 1.39 m/s with no losses, W",
        665,
        design.power(1.39) / design.efficiency,
        5,
        "No efficiency is given. The catalogue takes the 0.51 that these two figures imply.",
    )


def _hydro_k() -> Iterator[Check]:
    design = load_model("hydro-k").design()
    finance = Finance(discount_rate=RATE, years=20, first_year=0)
    costs = price_design(design, finance).costs()
    found = appraise(costs, 84_000, finance)
    late = lcoe(costs, 84_000, Finance(discount_rate=RATE, years=20))
    yield PAPER.as_printed("Hydro-K CAPEX, USD", 50_745.54, found.capex, 0.01)
    yield PAPER.as_printed("Hydro-K OPEX, USD a year", 5_994.19, found.opex_per_year, 0.01)
    yield PAPER.as_printed(
        "Hydro-K LCOE at 84 MWh, USD/kWh", 0.14, found.lcoe_per_kwh, 0.005, f"{_YEAR_0} {late:.2f}."
    )
    yield PAPER.as_printed("Hydro-K CAPEX share", 0.07, found.lcoe_capex_share, 0.005)
    yield PAPER.as_printed("Hydro-K OPEX share", 0.07, found.lcoe_opex_share, 0.005)
    yield PAPER.as_printed(
        "Hydro-K energy at 1.25 m/s with no losses, MWh",
        84,
        design.power(1.25) / design.efficiency * HOURS_PER_YEAR / 1e6,
        1,
        "84 MWh needs a steady 1.63 m/s, so the 0.14 does not follow from the site's mean speed. "
        "The mean power is also printed once as 10 W for 10 kW.",
    )
