"""Numbers as people read them: with no more digits than their accuracy supports."""

import math
from typing import Any

from pandas import isna

MISSING = "–"
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
UNCERTAIN_INPUTS = {
    "bed": "depths",
    "roughness": "roughness of the bed",
    "model": "flow model",
    "other_flows": "level in other seasons",
    "profile": "vertical profile of speed",
    "gauge": "gauge",
    "years": "wet and dry years",
    "performance": "turbines' power",
    "availability": "turbines' availability",
    "dam": "dam's loss",
    "cost": "prices",
}
_ACRONYMS = {"capex": "CAPEX", "opex": "OPEX"}


def exists(value: Any) -> bool:
    return not isna(value) and math.isfinite(value)


def number(value: float | None, digits: int = 3) -> str:
    """`value` to `digits` significant digits, with thousands marked and never an exponent."""
    if value is None or not exists(value):
        return MISSING
    if abs(value) < 1e-9:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    return fixed(rounded, max(0, digits - 1 - math.floor(math.log10(abs(rounded)))))


def fixed(value: float | None, decimals: int = 2) -> str:
    if value is None or not exists(value):
        return MISSING
    return f"{value:z,.{decimals}f}".replace("-", "−")


def amount(value: float | None, unit: str, digits: int = 3) -> str:
    return f"{number(value, digits)} {unit}".strip() if exists(value) else MISSING


def money(value: float, currency: str = "", digits: int = 3) -> str:
    """Large sums are in millions, which are easier to read than a row of zeros."""
    is_large = abs(value) >= 1e7
    return (
        amount(value / 1e6, f"million {currency}", digits)
        if is_large
        else amount(value, currency, digits)
    )


def span(low: float, high: float, digits: int = 3) -> str:
    return " to ".join(dict.fromkeys(number(end, digits) for end in (low, high)))


def discharge(m3s: float) -> str:
    return f"{number(m3s, 4 if m3s >= 100 else 3).removesuffix('.0')} m³/s"


def percent(share: float | None) -> str:
    """Whole percents, but a share near 0 or 1 is never rounded to none or to all."""
    if share is None or not math.isfinite(share):
        return MISSING
    if 1e-9 < share < 0.001 or 0.999 < share < 1 - 1e-9:
        return "under 0.1 %" if share < 0.5 else "over 99.9 %"
    near_an_end = 1e-9 < abs(share) < 0.0995 or 0.99 < share < 1 - 1e-9
    return f"{fixed(100 * share, int(near_an_end)).removesuffix('.0')} %"


def multiple(largest: float, digits: int) -> tuple[float, str]:
    """The size and name of the smallest multiple in which `largest` has at most `digits` digits.

    There are no billions, because in Spanish a billion is a million millions.
    """
    multiples = ((1.0, ""), (1e3, "thousands"))
    return next((one for one in multiples if largest < one[0] * 10**digits), (1e6, "millions"))


def money_unit(largest: float, currency: str, digits: int = 6) -> tuple[float, str]:
    """The unit for a table of sums up to `largest`: its size, and then its name."""
    size, words = multiple(largest, digits)
    return size, f"{words} of {currency}" if words else currency


def energy_unit(kwh: float) -> tuple[float, str]:
    """The unit that suits `kwh`, after its size in kWh."""
    return (1e6, "GWh") if kwh >= 1e7 else (1e3, "MWh") if kwh >= 1e4 else (1.0, "kWh")


def energy(kwh: float | None, digits: int = 3) -> str:
    if kwh is None or not math.isfinite(kwh):
        return MISSING
    size, unit = energy_unit(kwh)
    return amount(kwh / size, unit, digits)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def heading(key: str) -> str:
    """A key such as "discount_rate", as the heading of a row."""
    return _ACRONYMS.get(key) or (key[:1].upper() + key[1:]).replace("_", " ")
