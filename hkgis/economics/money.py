"""Convert money between currencies and price years, and say how."""

from dataclasses import dataclass

from hkgis.digits import rounded
from hkgis.economics.finance import Assumption, Finance
from hkgis.errors import InputError

_FED = "that year's mean, from the US Federal Reserve's release G.5A; set exchange_rates"
_CROSS_FLOW = "the cross-flow cost study (doi:10.20944/preprints201704.0072.v1)"

# Units to the US dollar, by currency and year, with the source.
EXCHANGE_RATES = {
    "AUD": {2022: (1.44, _FED)},
    "BRL": {2022: (5.16, _FED), 2023: (4.93, "the Solimões study")},
    "CAD": {2022: (1.30, _FED)},
    "EUR": {2014: (62 / 80, _CROSS_FLOW), 2022: (0.95, _FED)},
    "GBP": {2014: (62 / 102, _CROSS_FLOW), 2022: (0.81, _FED)},
    "INR": {2014: (62.0, _CROSS_FLOW), 2022: (78.6, _FED)},
    "MYR": {2022: (4.40, _FED)},
}


@dataclass(frozen=True)
class Conversion:
    """Multiply by `factor` to get the project's money."""

    factor: float
    assumptions: tuple[Assumption, ...] = ()


def conversion(currency: str, year: int, finance: Finance) -> Conversion:
    """From `currency` of `year` to the project's money.

    The amount is converted to US dollars at the rate of its own year. It is then inflated in
    dollars, and converted to the project's currency at the rate of the project's price year.
    """
    if (currency, year) == (finance.currency, finance.price_year):
        return Conversion(1.0)
    source, source_rows = _per_dollar(currency, year, finance)
    target, target_rows = _per_dollar(finance.currency, finance.price_year, finance)
    rows = source_rows + target_rows
    if year != finance.price_year:
        value = f"{100 * finance.inflation:g} % a year"
        rows += (Assumption("US dollar inflation", value, "assumption; set inflation"),)
    growth = (1 + finance.inflation) ** (finance.price_year - year)
    return Conversion(target / source * growth, rows)


def _per_dollar(currency: str, year: int, finance: Finance) -> tuple[float, tuple[Assumption, ...]]:
    if currency == "USD":
        return 1.0, ()
    given, known = finance.exchange_rates, EXCHANGE_RATES.get(currency, {})
    # A rate with no year is today's, and must not reprice a published cost of another year.
    undated_applies = year == finance.price_year or year not in known
    if f"{currency} {year}" in given:
        rate, source = given[f"{currency} {year}"], "given"
    elif currency in given and undated_applies:
        rate, source = given[currency], "given"
    elif year in known:
        rate, source = known[year]
    else:
        raise InputError.coded(
            "no_exchange_rate",
            f"No exchange rate is known for {currency} in {year}.",
            currency=currency,
            year=year,
        )
    return rate, (Assumption(f"{currency} to the US dollar, {year}", rounded(rate), source),)
