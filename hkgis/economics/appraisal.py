"""A plant's economic figures, their sensitivity to each input, and other sources of supply."""

import math
from dataclasses import dataclass, replace

from hkgis.economics import metrics, nunes
from hkgis.economics.costs import Costs
from hkgis.economics.finance import LONGEST_PROJECT_YEARS, Assumption, Finance, source_of
from hkgis.economics.money import conversion

DIESEL_SOURCE = (
    "the fuel for a kWh at 40 small plants in Alaska in 2021, without the cheapest and the most "
    "expensive tenth (Alaska Center for Energy and Power)"
)
# Lowest and highest cost of a kWh, taken as 2022 US dollars.
BENCHMARKS = (
    ("diesel", 0.22, 0.54, f"{DIESEL_SOURCE}; set diesel_per_kwh"),
    ("solar", 0.030, 0.041, f"a benchmark quoted by {nunes.SOURCE}"),
    ("wind", 0.026, 0.050, f"a benchmark quoted by {nunes.SOURCE}"),
)
SWING = 0.2


@dataclass(frozen=True)
class Sensitivity:
    """LCOE and NPV with one input 20 % lower and 20 % higher."""

    name: str
    lcoe_low: float
    lcoe_high: float
    npv_low: float
    npv_high: float


@dataclass(frozen=True)
class Alternative:
    """The span of another source's cost per kWh, and whether the plant is cheaper than it."""

    name: str
    low_per_kwh: float
    high_per_kwh: float
    verdict: str
    source: str


@dataclass(frozen=True)
class Appraisal:
    """A plant's economic figures. One that does not exist is NaN.

    Money is in `currency` of `price_year`.
    """

    currency: str
    price_year: int
    aep_kwh: float
    capex: float
    opex_per_year: float
    capex_per_kw: float
    lcoe_per_kwh: float
    lcoe_capex_share: float
    lcoe_opex_share: float
    npv: float
    irr: float
    payback_years: float
    discounted_payback_years: float
    break_even_per_kw: float
    embodied_co2_kg_per_year: float
    avoided_co2_kg_per_year: float
    sensitivity: tuple[Sensitivity, ...]
    comparisons: tuple[Alternative, ...]
    assumptions: tuple[Assumption, ...]


def appraise(
    costs: Costs, aep_kwh: float, finance: Finance, *, rated_kw: float | None = None
) -> Appraisal:
    """The LCOE, NPV, IRR, payback and other economic figures of one plant.

    `aep_kwh` is its yearly energy. Figures per kW need `rated_kw`. Avoided CO2 is net of the CO2
    that is embodied in the plant.
    """
    cost = float(metrics.lcoe(costs, aep_kwh, finance))
    capital, running = metrics.lcoe_shares(costs, aep_kwh, finance)
    rating = rated_kw or math.nan
    return Appraisal(
        currency=finance.currency,
        price_year=finance.price_year,
        aep_kwh=float(aep_kwh),
        capex=float(costs.capex),
        opex_per_year=float(costs.opex_per_year),
        capex_per_kw=float(costs.capex) / rating,
        lcoe_per_kwh=cost,
        lcoe_capex_share=float(capital),
        lcoe_opex_share=float(running),
        npv=float(metrics.npv(costs, aep_kwh, finance)),
        irr=metrics.irr(costs, aep_kwh, finance),
        payback_years=metrics.payback_years(costs, aep_kwh, finance),
        discounted_payback_years=metrics.payback_years(costs, aep_kwh, finance, discounted=True),
        break_even_per_kw=float(metrics.break_even_capex(costs, aep_kwh, finance)) / rating,
        embodied_co2_kg_per_year=aep_kwh * nunes.EMBODIED_CO2 / 1000,
        avoided_co2_kg_per_year=aep_kwh * (finance.displaced_co2 - nunes.EMBODIED_CO2) / 1000,
        sensitivity=sensitivity(costs, aep_kwh, finance),
        comparisons=comparisons(cost, finance),
        assumptions=finance_assumptions(finance),
    )


def sensitivity(costs: Costs, aep_kwh: float, finance: Finance) -> tuple[Sensitivity, ...]:
    """Vary each input by ±20 %. The one that moves the LCOE most comes first."""

    def cases(factor: float) -> dict[str, tuple[Costs, float, Finance]]:
        years = min(max(round(finance.years * factor), 1), LONGEST_PROJECT_YEARS)
        rate = min(finance.discount_rate * factor, 0.999)
        stretch = years / finance.years
        later = tuple((round(year * stretch), amount) for year, amount in costs.replacements)
        varied = {
            "energy": (costs, aep_kwh * factor, finance),
            "capex": (costs.scaled(capex=factor), aep_kwh, finance),
            "opex": (costs.scaled(opex=factor), aep_kwh, finance),
            "discount_rate": (costs, aep_kwh, replace(finance, discount_rate=rate)),
            # Costs and energy are those of the same machines, run for less or more time.
            "life": (
                replace(costs, replacements=later),
                aep_kwh,
                replace(finance, years=years, debt_years=None),
            ),
        }
        if finance.tariff is not None:
            varied["tariff"] = (costs, aep_kwh, replace(finance, tariff=finance.tariff * factor))
        return varied

    low, high = cases(1 - SWING), cases(1 + SWING)
    rows = [
        Sensitivity(
            name,
            lcoe_low=float(metrics.lcoe(*low[name])),
            lcoe_high=float(metrics.lcoe(*high[name])),
            npv_low=float(metrics.npv(*low[name])),
            npv_high=float(metrics.npv(*high[name])),
        )
        for name in low
    ]
    return tuple(sorted(rows, key=lambda row: -abs(row.lcoe_high - row.lcoe_low)))


def comparisons(lcoe_per_kwh: float, finance: Finance) -> tuple[Alternative, ...]:
    """Diesel, solar and wind, in the project's money."""
    rate = conversion("USD", 2022, finance).factor
    rows = []
    for name, low, high, source in BENCHMARKS:
        low, high = low * rate, high * rate
        if name == "diesel" and finance.diesel_per_kwh is not None:
            low, high, source = finance.diesel_per_kwh, finance.diesel_per_kwh, "given"
        rows.append(Alternative(name, low, high, _verdict(lcoe_per_kwh, low, high), source))
    return tuple(rows)


def diesel_per_kwh(finance: Finance) -> tuple[float, float]:
    """The lowest and highest cost of a kWh from diesel, in the project's money."""
    diesel = next(row for row in comparisons(math.nan, finance) if row.name == "diesel")
    return diesel.low_per_kwh, diesel.high_per_kwh


def _verdict(cost: float, low: float, high: float) -> str:
    if math.isnan(cost):
        return "no energy"
    return "cheaper" if cost < low else "dearer" if cost > high else "similar"


def finance_assumptions(finance: Finance) -> tuple[Assumption, ...]:
    def row(name: str, key: str, value: str) -> Assumption:
        return Assumption(name, value, source_of(finance, key))

    timing = "end" if finance.first_year else "start"
    return (
        row("Real discount rate", "discount_rate", f"{100 * finance.discount_rate:g} %"),
        row("Project life", "years", f"{finance.years} years"),
        row("Energy and OPEX counted at", "first_year", f"each year's {timing}"),
        row("Contingency on CAPEX", "contingency", f"{100 * finance.contingency:g} %"),
        row("CO2 of the supply displaced", "displaced_co2", f"{finance.displaced_co2:g} g/kWh"),
        Assumption("Embodied CO2", f"{nunes.EMBODIED_CO2} g/kWh", nunes.SOURCE),
        *conversion("USD", 2022, finance).assumptions,
    )
