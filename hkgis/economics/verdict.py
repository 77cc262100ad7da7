"""Whether to go on with a project, from the range of its cost and what it must beat."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal

from hkgis.economics.appraisal import diesel_per_kwh
from hkgis.economics.finance import Finance

Decision = Literal["promising", "measure_first", "not_viable"]

# Two supplies whose costs differ by less than this share tie (benchmarks/supply.py, noise).
SUPPLY_NOISE = 0.01


@dataclass(frozen=True)
class Yardstick:
    """The price of a kWh to beat, which may be known only as a span."""

    name: str
    low: float
    high: float

    @classmethod
    def of(cls, finance: Finance, without_turbines: float | None = None) -> "Yardstick":
        """The tariff, or else the cost of the cheapest supply without turbines, or else diesel."""
        if finance.tariff is not None:
            return cls("the tariff", finance.tariff, finance.tariff)
        if without_turbines is not None:
            return cls("the cheapest supply without turbines", without_turbines, without_turbines)
        return cls("diesel power", *diesel_per_kwh(finance))


@dataclass(frozen=True)
class CostRange:
    """The cost of each kWh that is used. An end at which there is no energy is infinite."""

    hopeful: float
    estimate: float
    cautious: float


@dataclass(frozen=True)
class Grounds:
    """What the cost rests on. A `screening` has no measured depth at all."""

    screening: bool = True
    depths_measured: bool = False
    speeds_measured: bool = False
    price_quoted: bool = False
    has_record: bool = True


@dataclass(frozen=True)
class Verdict:
    """The `decision`, and its `reason` in a sentence or two."""

    decision: Decision
    reason: str


def decide(cost: CostRange, yardstick: Yardstick, grounds: Grounds, currency: str) -> Verdict:
    """Not viable if even the hopeful end loses; promising if the cautious end wins on measured
    depths; otherwise measure first."""
    price = partial(_price, digits=_digits_to_tell_apart(cost, yardstick))
    low, high = price(yardstick.low), price(yardstick.high)
    rival = f"{low if low == high else f'{low} to {high}'} for {yardstick.name}"
    if not math.isfinite(cost.hopeful):
        return Verdict("not_viable", "Even at the hopeful end, the turbines give no energy to use.")
    if cost.hopeful > yardstick.high:
        return Verdict(
            "not_viable",
            f"Even at the hopeful end a kWh costs {price(cost.hopeful)} {currency}, against "
            f"{rival}.",
        )
    wins = cost.cautious < yardstick.low
    found = f"Even at the cautious end a kWh costs {price(cost.cautious)} {currency}"
    is_sounded = grounds.depths_measured and not grounds.screening
    if wins and is_sounded:
        steady = " That takes the design flow to hold all year." * (not grounds.has_record)
        return Verdict("promising", f"{found}, against {rival}, on measured depths.{steady}")
    if wins:
        return Verdict(
            "measure_first",
            f"{found}, against {rival}, but that rests on depths that were not measured. Sound "
            "the river at the sites.",
        )
    span = f"{price(cost.hopeful)} {currency} or far more"
    if math.isfinite(cost.cautious):
        span = f"from {price(cost.hopeful)} to {price(cost.cautious)} {currency}"
    steps = {
        "sound the river": not is_sounded,
        "measure the speed at the sites": not grounds.speeds_measured,
        "add a record of discharge": not grounds.has_record,
        "have the installed turbines quoted": not grounds.price_quoted,
        "find what diesel power costs here": yardstick.low < yardstick.high,
    }
    *first, last = [step for step, is_due in steps.items() if is_due] or [
        "measure the speed at the sites at another flow, and have the works quoted"
    ]
    actions = f"{', '.join(first)} and {last}" if first else last
    return Verdict(
        "measure_first", f"A kWh may cost {span}, against {rival}. {actions.capitalize()}."
    )


def _digits_to_tell_apart(cost: CostRange, yardstick: Yardstick) -> int:
    """Lest a verdict that is close read "0.34, against 0.34"."""
    pairs = ((cost.hopeful, yardstick.high), (cost.cautious, yardstick.low))
    apart = (n for n in (2, 3, 4) if all(_price(a, n) != _price(b, n) for a, b in pairs))
    return next(apart, 4)


def _price(value: float, digits: int) -> str:
    places = digits - 1 - math.floor(math.log10(value)) if 0 < value < math.inf else digits
    return f"{value:,.{max(places, 2 * (value < 100))}f}"
