"""What each decision needs, and the words for it."""

import json
import math
import pickle
from dataclasses import replace
from string import Formatter
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis.decision.no_site import without_a_site
from hkgis.decision.prospects import Prospect, price_to_beat, weigh
from hkgis.economics import Finance
from hkgis.economics.verdict import BY_WEIGHT, CostRange, Grounds, Yardstick, decide
from hkgis.economics.verdict_words import SENTENCES, statement
from hkgis.hydrology import Record
from hkgis.notices import Notice
from hkgis.results import Outcomes
from hkgis.supply import plan_supply
from tests.supply.villages import FINANCE, plants, river, village

PROVEN = Grounds(screening=False, depths_measured=True, cable_costed=True)
OWN, DEFAULT = Yardstick.of(Finance(diesel_per_kwh=0.5)), Yardstick.of(Finance())
CHEAP = CostRange(0.05, 0.1, 0.2)
FEET = Notice("values_may_be_feet", "Feet?", "grave")
# Each way to take evidence away, with the code that it must bring.
LOSSES = [
    ("record", {"has_record": False}),
    ("depths", {"depths_measured": False}),
    ("depths", {"screening": True}),
    ("serious_notices", {"notices": (FEET,)}),
    ("cable", {"cable_costed": False}),
    ("price_to_beat", {}),
    (None, {"speeds_measured": False}),
    (None, {"price_quoted": False}),
]


def codes(said):
    return [one.code for one in said]


def without(losses, cost, price):
    grounds = replace(PROVEN, speeds_measured=True, price_quoted=True)
    for _, change in losses:
        grounds = replace(grounds, **change)
    is_own = "price_to_beat" not in dict(losses)
    yardstick = Yardstick.of(Finance(diesel_per_kwh=price if is_own else None))
    return decide(cost, yardstick, grounds, "USD")


costs = st.lists(st.floats(0.01, 1) | st.just(math.inf), min_size=3, max_size=3).map(sorted)
losses = st.lists(st.sampled_from(LOSSES), max_size=3)


@settings(max_examples=400)
@given(costs, st.floats(0.01, 2), losses, losses)
def test_taking_evidence_away_never_makes_a_verdict_promising(ends, price, lost, more):
    before, after = (without(some, CostRange(*ends), price) for some in (lost, lost + more))
    assert before.decision == "promising" or after.decision != "promising"
    needed = {code for code, _ in lost + more if code}
    assert set(after.missing) - {"conservative_end"} == needed
    assert (after.decision == "promising") == (not needed and ends[2] < price)
    assert (after.decision == "promising") == (not after.missing)
    if after.decision == "measure_first":
        named = [code for code in codes(after.statements) if code in needed]
        assert named == [code for code in BY_WEIGHT if code in needed]


def test_the_price_to_beat_is_the_tariff_then_the_other_supply_then_diesel():
    assert Yardstick.of(Finance(tariff=0.2), 0.5).high == 0.2
    assert Yardstick.of(Finance(), 0.5).high == 0.5
    assert (DEFAULT.low, DEFAULT.high) == (0.22, 0.54) and "Alaska" in DEFAULT.source
    assert OWN.source is None


@pytest.mark.parametrize(
    ("ends", "yardstick", "grounds", "decision", "words"),
    [
        ((9, 14, 30), OWN, PROVEN, "not_viable", "9.00 USD"),
        ((0.5412, 1, 2), DEFAULT, PROVEN, "not_viable", "0.541 USD. The price to beat is assumed"),
        ((9, 14, 30), OWN, replace(PROVEN, notices=(FEET,)), "not_viable", "serious warnings"),
        ((math.inf,) * 3, OWN, PROVEN, "not_viable", "no energy"),
        ((0.1, 0.2, 0.4), OWN, PROVEN, "promising", "0.40 USD"),
        ((0.1, 0.2, 0.21), DEFAULT, PROVEN, "measure_first", "0.22 to 0.54, the cost of fuel"),
        ((0.4, 2, math.inf), OWN, Grounds(), "measure_first", "or far more"),
        ((0.1, 0.2, 0.9), OWN, replace(PROVEN, leading_error="cost"), "measure_first", "a quote"),
        ((0.1, 0.2, 0.9), OWN, replace(PROVEN, leading_error="bed"), "measure_first", "the speed"),
        ((0.1, 0.2, 0.9), OWN, replace(PROVEN, leading_error="dam"), "measure_first", "the dam"),
    ],
)
def test_the_verdict(ends, yardstick, grounds, decision, words):
    verdict = decide(CostRange(*ends), yardstick, grounds, "USD")
    assert verdict.decision == decision and words in verdict.reason


def test_a_notice_of_the_record_or_the_depths_is_not_counted_twice():
    told = [Notice(code, code, "grave") for code in ("screening_estimate", "record_under_a_year")]
    grounds = replace(PROVEN, notices=(*told, "Plain.", Notice("mild", "Mild.")))
    assert decide(CHEAP, OWN, grounds, "USD").missing == ("record", "depths")


def test_a_reason_can_be_made_again_from_its_codes_and_values():
    verdict = decide(CostRange(0.1, 0.3, 0.9), DEFAULT, Grounds(notices=(FEET,)), "BRL")
    sent = pickle.loads(pickle.dumps(verdict))
    stored = json.loads(json.dumps([(one.code, one.values) for one in sent.statements]))
    assert " ".join(statement(code, **values) for code, values in stored) == verdict.reason
    assert set(BY_WEIGHT) <= set(SENTENCES)
    assert not any(name for code in BY_WEIGHT for _, name, *_ in Formatter().parse(SENTENCES[code]))


@pytest.mark.parametrize(
    ("days", "gap", "covers"), [(365, 0, True), (340, 0, False), (365, 30, True), (400, 200, False)]
)
def test_a_record_must_go_once_round_the_year(days, gap, covers):
    flows = np.ones(days)
    flows[50 : 50 + gap] = np.nan
    record = Record.from_series(np.datetime64("2021-01-20") + np.arange(days), flows)
    assert record.covers_a_year == covers


def steady(most_used):
    """100 kWh a year for 100 USD in every draw, of which no more than `most_used` is wanted."""
    offered, same = np.linspace(0, 100, 17), np.full(50, 100.0)
    use = np.array([offered, np.minimum(offered, most_used)])
    return Prospect.of(Outcomes(100, 100, same, same, use, np.ones(50)))


@pytest.mark.parametrize(
    ("most_used", "tariff", "has_record", "decision"),
    [
        (1000, 0.9, True, "not_viable"),
        (1000, 0.34, False, "measure_first"),
        (1000, 0.33, False, "not_viable"),
        (80, 1.2, False, "not_viable"),
    ],
)
def test_one_flow_does_not_rule_out_a_plant_that_more_water_would_save(
    most_used, tariff, has_record, decision
):
    grounds = replace(PROVEN, has_record=has_record)
    verdict = weigh(steady(most_used), None, Finance(tariff=tariff), grounds)[2]
    assert verdict.decision == decision
    assert ("Get a record" in verdict.reason) == (decision == "measure_first")


@pytest.mark.parametrize(
    ("why", "lost", "decision"),
    [
        ({"needed": 2, "deepest": 1.6}, {"has_record": False}, "not_viable"),
        ({"needed": 2, "deepest": 1.6}, {"screening": True}, "measure_first"),
        ({"needed": 2, "deepest": 0.5}, {"screening": True}, "not_viable"),
        ({"cut_in": 1, "fastest": 0.9}, {}, "not_viable"),
        ({"cut_in": 1, "fastest": 0.9}, {"has_record": False}, "measure_first"),
        ({"cut_in": 1, "fastest": 0.3}, {"has_record": False, "screening": True}, "not_viable"),
    ],
)
def test_no_site_rules_a_reach_out_only_if_what_is_unknown_could_not_make_one(why, lost, decision):
    code = "no_site_too_shallow" if "needed" in why else "no_site_never_turns"
    verdict = without_a_site(Notice(code, "Why.", **why), replace(PROVEN, **lost))
    assert (verdict.decision, verdict.missing[-1]) == (decision, "site")
    assert "Why." in verdict.reason


@pytest.fixture(scope="module")
def supply():
    flows = river()
    return plan_supply(village(), plants(flows, counts=[2]), flows, FINANCE)


def test_a_supply_is_the_studys_own_price_only_with_its_fuel_and_sun(supply):
    own = price_to_beat(supply, FINANCE)
    assert (own.assumed, own.low) == (
        (),
        supply.without_turbines.cost_per_kwh,
    ) and own.high == own.low
    guessed = replace(supply, village=replace(supply.village, fuel_assumed=True, sun_assumed=True))
    found = price_to_beat(guessed, FINANCE)
    assert decide(CHEAP, found, PROVEN, "USD").missing == ("fuel_price", "sunshine")
    litres = [
        one.fuel_litres / one.served_kwh for one in (supply.without_turbines, supply.with_turbines)
    ]
    assert found.high - found.low == pytest.approx((1.7 - 1.0) * abs(litres[0] - litres[1]))
    assert price_to_beat(guessed, Finance(tariff=0.3)).assumed == ()


@pytest.mark.parametrize(("share", "decision"), [(0.98, "promising"), (0.995, "measure_first")])
def test_a_tie_is_called_one_and_does_not_win(supply, share, decision):
    cost = share * supply.without_turbines.cost_per_kwh
    close = replace(supply, with_turbines=replace(supply.with_turbines, cost_per_kwh=cost))
    verdict = weigh(Prospect(supply=CostRange(cost, cost, cost)), close, FINANCE, PROVEN)[2]
    assert verdict.decision == decision
    assert ("tie" in codes(verdict.statements)) == (decision != "promising")


@pytest.mark.parametrize("worth", [0.0, 1.0, 3.0])
def test_the_ends_of_a_supplys_cost_are_its_percentiles(worth):
    """Against a supply that costs 10, less what the turbines' energy is worth, plus their cost."""

    def mix(power=1.0, cost=1.0, *_):
        return SimpleNamespace(cost_per_kwh=10 - worth * power + cost)

    linear = SimpleNamespace(with_turbines=mix(), with_turbines_at=mix, saving_per_year=worth - 1)
    power, cost = np.exp(np.random.default_rng(0).normal(0, [0.5, 0.25], (2000, 2))).T
    drawn = Outcomes(1, 1, power, cost, np.array([[0, 99]] * 2), np.ones(2000))
    found, exact = Prospect.of(drawn, linear).supply, mix(power, cost).cost_per_kwh
    assert [found.hopeful, found.cautious] == pytest.approx(
        np.quantile(exact, [0.1, 0.9]), abs=0.05
    )
