"""The terms on which a project is judged."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from hkgis.errors import InputError

LONGEST_PROJECT_YEARS = 100


class Assumption(NamedTuple):
    """A figure that a result rests on, as a row for a report."""

    name: str
    value: str
    source: str


def source_of(settings: object, *keys: str, usual: str = "assumption") -> str:
    """The source of some fields of a dataclass: "given", or else `usual` and the key to set."""
    changed = any(getattr(settings, key) != getattr(type(settings), key) for key in keys)
    return "given" if changed else f"{usual}; set {keys[0]}"


@dataclass(frozen=True, kw_only=True)
class Finance:
    """Discounting, prices and conversions. All money is in `currency` of `price_year`.

    - `discount_rate`: real, as a fraction. 0.10 is an assumption.
    - `years`: the project's life. A turbine is bought again when its own life ends.
    - `first_year`: 1 counts each year's energy and OPEX at the year's end, as is usual; 0 at its
        start, as Nunes et al. do.
    - `tariff`: the price of a kWh. Without it there is no NPV, IRR or payback.
    - `price_year`: 2022 is that of Nunes et al., whose costs are the default.
    - `contingency`: a fraction added to all CAPEX. The published costs have none.
    - `cable_per_m`, `diesel_per_kwh`: None takes the figures in docs/economics.md.
    - `exchange_rates`: units per US dollar, as {"PEN": 3.8}, or for one year {"INR 2014": 61}.
    - `inflation`: of the US dollar, per year. 0.027 is about the mean of 2014 to 2022.
    - `displaced_co2`: g/kWh of the supply replaced. 475 is about the mean of the world's grids.
    - `tax_rate`: on profit. `depreciation_years`: straight-line; by default the project's life.
    - `debt_share` of the CAPEX is lent at the nominal `debt_rate`, and repaid in equal yearly sums
        over `debt_years`: by default ten, or the project's life if that is shorter.
    - `local_inflation`: of `currency`, which lowers the real value of debt and depreciation; by
        default `inflation`.
    """

    discount_rate: float = 0.10
    years: int = 20
    first_year: int = 1
    tariff: float | None = None
    currency: str = "USD"
    price_year: int = 2022
    contingency: float = 0.0
    cable_per_m: float | None = None
    diesel_per_kwh: float | None = None
    exchange_rates: dict[str, float] = field(default_factory=dict, hash=False)
    inflation: float = 0.027
    displaced_co2: float = 475.0
    tax_rate: float = 0.0
    depreciation_years: int | None = None
    debt_share: float = 0.0
    debt_rate: float | None = None
    debt_years: int | None = None
    local_inflation: float | None = None

    def __post_init__(self) -> None:
        for name in ("discount_rate", "contingency", "tax_rate", "debt_rate"):
            check_fraction(name, getattr(self, name) or 0)
        for name in ("inflation", "local_inflation"):
            check_fraction(name, getattr(self, name) or 0, lowest=-0.1)
        for name in ("tariff", "cable_per_m", "diesel_per_kwh", "displaced_co2"):
            check_amount(name, getattr(self, name))
        if self.years not in range(1, LONGEST_PROJECT_YEARS + 1):
            raise InputError(
                f"years = {self.years}: give a whole number from 1 to {LONGEST_PROJECT_YEARS}."
            )
        if self.first_year not in (0, 1):
            raise InputError(f"first_year = {self.first_year}: discounting starts at 0 or 1.")
        if self.price_year not in range(1970, 2101):
            raise InputError(f"price_year = {self.price_year}: give a year such as 2022.")
        if not re.fullmatch(r"[A-Z]{3}", self.currency):
            raise InputError(
                f"currency = {self.currency!r}: give a code of three capitals, such as USD or BRL."
            )
        for key, rate in self.exchange_rates.items():
            if not re.fullmatch(r"[A-Z]{3}( \d{4})?", key) or not 0 < rate < math.inf:
                raise InputError(
                    f"exchange_rates has {key} = {rate}: give the units that one US dollar buys, "
                    'as BRL = 5.16 or "INR 2014" = 62.'
                )
        self._check_lending()

    def _check_lending(self) -> None:
        if not 0 <= self.debt_share <= 1:
            hint = f" For {self.debt_share:g} %, write {self.debt_share / 100:g}."
            raise InputError(
                f"debt_share = {self.debt_share:g} would borrow {self.debt_share:.0%} of the "
                f"CAPEX: give a fraction from 0 to 1.{hint * (2 <= self.debt_share <= 100)}"
            )
        if self.debt_share and self.debt_rate is None:
            raise InputError("debt_share needs debt_rate, the interest as the bank quotes it.")
        if self.debt_years not in (None, *range(1, int(self.years) + 1)):
            raise InputError(
                f"debt_years = {self.debt_years}: the loan must be repaid within the project's "
                f"life, so give a whole number from 1 to {self.years}."
            )
        if self.depreciation_years not in (None, *range(1, LONGEST_PROJECT_YEARS + 1)):
            raise InputError(
                f"depreciation_years = {self.depreciation_years}: give a whole number from 1 to "
                f"{LONGEST_PROJECT_YEARS}."
            )


def check_fraction(name: str, value: float, *, lowest: float = 0.0) -> None:
    if 1 <= value <= 100:
        raise InputError(
            f"{name} = {value:g} means {100 * value:g} %. It is a fraction: for {value:g} %, "
            f"write {value / 100:g}."
        )
    if not lowest <= value < 1:
        raise InputError(f"{name} = {value:g}: give a fraction from {lowest:g} to under 1.")


def check_amount(name: str, value: float | None) -> None:
    if value is not None and not 0 <= value < 1e18:
        reason = "it cannot be negative" if value < 0 else "it must be a finite amount"
        raise InputError(f"{name} = {value:g}: {reason}.")
