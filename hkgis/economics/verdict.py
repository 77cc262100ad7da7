"""Whether to go on with a project, from the range of its cost, what it must beat, and on what
grounds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from hkgis.economics.appraisal import DIESEL_SOURCE, diesel_per_kwh
from hkgis.economics.finance import Finance
from hkgis.economics.verdict_words import money, statement
from hkgis.notices import Notice

Decision = Literal["promising", "measure_first", "not_viable"]

# Two supplies whose costs differ by less than this share tie (benchmarks/supply.py, noise).
SUPPLY_NOISE = 0.01
OF_THE_OUTCOME = ("site", "conservative_end")  # These are results, not missing evidence.
# All that can prevent "promising", the most important first. The first three can make the energy
# wrong many times over, the prices by a factor of about two, and the cable adds a share.
BY_WEIGHT = (
    *("record", "depths", "serious_notices", "load", "price_to_beat", "fuel_price", "sunshine"),
    *("cable", *OF_THE_OUTCOME),
)
# Serious notices that say no more than that the record or the depths are missing.
_OF_THE_RECORD = ("no_record", "record_under_a_year")
_OF_THE_DEPTHS = ("screening_estimate", "river_screening")
_TARIFF, _SUPPLY, _DIESEL = "the tariff", "the cheapest supply without turbines", "diesel power"
# What narrows each input of the range. The others are errors of the speed.
_NARROWED_BY = {
    "cost": "get_firm_prices",
    "availability": "get_availability",
    "performance": "get_power_curve",
    "years": "get_longer_record",
    "gauge": "measure_discharge",
    "dam": "check_dam_loss",
    "other_flows": "measure_other_season",
}
# The statements that say what to do next. All others say why.
STEPS = frozenset(
    [*BY_WEIGHT, *_NARROWED_BY.values(), "get_quote", "measure_speed", "begin_at_rank_1"]
)


@dataclass(frozen=True)
class Yardstick:
    """The price of a kWh to beat, which may be known only as a span.

    `assumed` has the codes of what in it is not the study's own, and `source` is a default's.
    """

    name: str
    low: float
    high: float
    assumed: tuple[str, ...] = field(default=(), compare=False)
    source: str | None = field(default=None, compare=False)

    @classmethod
    def of(cls, finance: Finance, without_turbines: float | None = None) -> "Yardstick":
        """The tariff, or else the cost of the cheapest supply without turbines, or else diesel."""
        if finance.tariff is not None:
            return cls(_TARIFF, finance.tariff, finance.tariff)
        if without_turbines is not None:
            return cls(_SUPPLY, without_turbines, without_turbines)
        if finance.diesel_per_kwh is not None:
            return cls(_DIESEL, *diesel_per_kwh(finance))
        return cls(_DIESEL, *diesel_per_kwh(finance), ("price_to_beat",), DIESEL_SOURCE)

    @property
    def noise(self) -> float:
        """The share of it by which a cost must be lower to win."""
        return SUPPLY_NOISE if self.name == _SUPPLY else 0.0

    def told(self, digits: int) -> Notice:
        code = {_TARIFF: "beat_tariff", _DIESEL: "beat_diesel"}.get(self.name, "beat_supply")
        if money(self.low, digits) != money(self.high, digits) or self.source:
            code = "beat_supply_span" if self.name == _SUPPLY else "beat_default"
        return statement(code, low=self.low, high=self.high, digits=digits)


@dataclass(frozen=True)
class CostRange:
    """The cost of each kWh that is used. An end at which there is no energy is infinite."""

    hopeful: float
    estimate: float
    cautious: float


@dataclass(frozen=True)
class Grounds:
    """What the cost rests on.

    A `screening` has no measured depth at all. `has_record` needs one of a year or more. `notices`
    are the run's, and `leading_error` is the input that widens the range of the cost most.
    """

    screening: bool = True
    depths_measured: bool = False
    speeds_measured: bool = False
    price_quoted: bool = False
    has_record: bool = True
    cable_costed: bool = False
    notices: tuple[str, ...] = ()
    leading_error: str | None = None

    def lacking(self) -> list[Notice]:
        grave = {one.code for one in map(Notice.of, self.notices) if one.severity == "grave"}
        serious = sorted(grave.difference(_OF_THE_RECORD, _OF_THE_DEPTHS))
        has_depths = self.depths_measured and not self.screening
        is_lacking = {
            statement("record"): not self.has_record or grave.intersection(_OF_THE_RECORD),
            statement("depths"): not has_depths or grave.intersection(_OF_THE_DEPTHS),
            statement("serious_notices", codes=serious): serious,
            statement("cable"): not self.cable_costed,
        }
        return [one for one, is_due in is_lacking.items() if is_due]

    def lacks(self, code: str) -> bool:
        return any(one.code == code for one in self.lacking())


@dataclass(frozen=True)
class Verdict:
    """The `decision`, its `reason` in a few sentences, and what is `missing` for "promising".

    `statements` are the reason's sentences, and `lacking` has one for each thing that is missing.
    Each is a notice, with a code and named values.
    """

    decision: Decision
    reason: str
    statements: tuple[Notice, ...] = ()
    lacking: tuple[Notice, ...] = ()

    @classmethod
    def of(
        cls, decision: Decision, statements: Iterable[Notice], lacking: Iterable[Notice]
    ) -> "Verdict":
        said = tuple(statements)
        return cls(decision, " ".join(said), said, tuple(weightiest_first(lacking)))

    @property
    def missing(self) -> tuple[str, ...]:
        """Codes, the most important first."""
        return tuple(one.code for one in self.lacking)


def weightiest_first(lacking: Iterable[Notice]) -> list[Notice]:
    return sorted(dict.fromkeys(lacking), key=lambda one: BY_WEIGHT.index(one.code))


def decide(
    cost: CostRange,
    yardstick: Yardstick,
    grounds: Grounds,
    currency: str,
    *,
    at_best: float = math.inf,
    remarks: Iterable[Notice] = (),
) -> Verdict:
    """Promising if the conservative end wins and nothing is lacking; not viable if even the
    optimistic end loses; otherwise measure first.

    `at_best` is the optimistic end in a better year, where there is no record to rule that out.
    `remarks` follow the price to beat.
    """
    digits = _digits_to_tell_apart(cost, yardstick)
    priced = partial(statement, currency=currency, digits=digits)
    lacking = weightiest_first([*grounds.lacking(), *map(statement, yardstick.assumed)])
    rival = [yardstick.told(digits), *remarks]
    if cost.cautious < yardstick.low * (1 - yardstick.noise):
        said = [priced("wins", cost=cost.cautious), *rival]
        if lacking:
            return Verdict.of("measure_first", [*said, statement("not_earned"), *lacking], lacking)
        return Verdict.of("promising", [*said, statement("earned")], ())
    barring = [*lacking, statement("conservative_end")]
    if cost.hopeful <= yardstick.high:
        span = priced("may_cost_far_more", low=cost.hopeful)
        if math.isfinite(cost.cautious):
            span = priced("may_win", low=cost.hopeful, high=cost.cautious)
        return Verdict.of("measure_first", [span, *rival, *lacking, _narrowing(grounds)], barring)
    said = [statement("no_energy")]
    if math.isfinite(cost.hopeful):
        said = [priced("loses", cost=cost.hopeful), *rival]
    if at_best <= yardstick.high:
        return Verdict.of(
            "measure_first", [*said, statement("year_may_be_better"), *lacking], barring
        )
    return Verdict.of("not_viable", [*said, *doubts(grounds)], barring)


def doubts(grounds: Grounds) -> list[Notice]:
    """What to add to a verdict of "not viable"."""
    return [statement("rests_on_doubted_inputs")] * grounds.lacks("serious_notices")


def _narrowing(grounds: Grounds) -> Notice:
    """The step that would narrow the range most."""
    leading = grounds.leading_error or ("cost" if grounds.speeds_measured else "model")
    if leading == "cost" and not grounds.price_quoted:
        return statement("get_quote")
    return statement(_NARROWED_BY.get(leading, "measure_speed"))


def _digits_to_tell_apart(cost: CostRange, yardstick: Yardstick) -> int:
    """Enough digits that a close verdict does not read "0.34, against 0.34"."""
    pairs = ((cost.hopeful, yardstick.high), (cost.cautious, yardstick.low))
    apart = (n for n in (2, 3, 4) if all(money(a, n) != money(b, n) for a, b in pairs))
    return next(apart, 4)
