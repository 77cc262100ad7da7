"""The brief's sentences for the verdicts and the data that the examples do not have."""

import math

import pandas
import pytest

from hkgis.economics.verdict import CostRange, Grounds, Verdict, Yardstick, decide
from hkgis.economics.verdict_words import statement
from hkgis.export.brief import advice
from hkgis.export.brief.figures import figures_of
from hkgis.export.brief.grounds import grounds_of
from hkgis.export.spoken import statement_in
from hkgis.language import ENGLISH, Language
from hkgis.notices import Notice
from hkgis.results import Results

TARIFF = Yardstick("the tariff", 0.3, 0.3)
SURVEYED = {"screening": False, "depths_measured": True, "cable_costed": True}


def results_with(verdict=None, **figures):
    """A reach with no plant, unless `figures` say more."""
    terms = {"tariff": None, "years": 20, "discount_rate": 0.1, "price_year": 2022}
    settings = {"economics": terms | {"contingency": 0}, "record": None, "gauge": []}
    summary = dict.fromkeys(("plant", "river", "supply", "validation", "record", "verdict"))
    summary |= {"currency": "USD", "screening": False, "depth": {}, "flows": [{}]}
    summary |= {"design_discharge_m3s": 50, "settings": settings, "warnings": []}
    if verdict:
        said = [{"code": one.code, "values": one.values} for one in verdict.statements]
        summary["verdict"] = {"decision": verdict.decision, "statements": said}
    return Results("Study", None, summary | figures)


def test_the_conclusion_follows_the_two_prices_and_not_a_remark():
    remark = statement("dam_takes_much", percent=40)
    verdict = decide(CostRange(0.2, 0.3, 0.4), TARIFF, Grounds(), "USD", remarks=[remark])
    assert advice.why(results_with(verdict), ENGLISH) == [
        "A kWh may cost from 0.20 to 0.40 USD.",
        "The price to beat is the tariff, 0.30.",
        "So the turbines may pay, or they may lose money.",
        "The dam upstream loses 40 % of what the plant makes.",
    ]


def test_nobody_is_told_to_give_up_before_the_serious_warnings_are_corrected():
    def steps(*notices):
        verdict = decide(CostRange(1, 2, 3), TARIFF, Grounds(**SURVEYED, notices=notices), "USD")
        return [step.split()[0] for step in advice.next_steps(results_with(verdict), ENGLISH)]

    assert steps() == ["Spend"]
    assert steps(Notice("values_may_be_feet", "Feet?", "grave")) == ["Correct", "Spend"]


def test_a_verdict_that_asks_for_nothing_still_has_a_first_step():
    verdict = Verdict.of("measure_first", [statement("no_estimate")], ())
    first, second = advice.next_steps(results_with(verdict), ENGLISH)
    assert first.startswith("Ask the engineer") and second.startswith("Then")


def test_only_the_conservative_end_has_no_upper_limit():
    cost = {"hopeful": 0.44, "estimate": None, "cautious": None}
    river = {"judged_per_kwh": cost, "estimated_share": 1, "length_km": 3}
    found = figures_of(results_with(river=river | {"median_speed_ms": math.nan}), ENGLISH)
    assert found[0].values == ["No energy", "0.440 USD", "No upper limit"]


@pytest.mark.parametrize(
    ("source", "held_out", "is_flattered"),
    [("calibrated", False, True), ("calibrated", True, False), ("given", False, False)],
)
def test_a_fit_is_not_shown_as_a_test(source, held_out, is_flattered):
    speed = {"points": 9, "rmse": 0.05, "held_out": held_out}
    results = results_with(validation={"speed": speed}, manning_source=source)
    assert ("was fitted" in " ".join(grounds_of(results, ENGLISH)[0])) == is_flattered


def test_a_villages_cost_owns_to_its_assumed_fuel_even_with_no_site():
    verdict = Verdict.of("not_viable", [statement("no_site")], ())
    results = results_with(verdict, supply={"tie": False}, depth={"sections": 12})
    results.summary["settings"]["supply"] = {"fuel_per_litre": None, "sun": 5}
    measured, assumed = map(" ".join, grounds_of(results, ENGLISH))
    assert "12 cross-sections" in measured
    assert "price of fuel" in assumed and "sunshine" not in assumed


def test_gaugings_count_as_measured_and_a_gauges_days_do_not():
    results = results_with()
    assert "field measurement" not in " ".join(grounds_of(results, ENGLISH)[0])
    results.tables["gaugings"] = pandas.DataFrame({"kind": ["gauging", "gauging elsewhere", "day"]})
    assert "from 2 field measurements." in " ".join(grounds_of(results, ENGLISH)[0])


def test_a_turbines_speeds_are_in_local_numbers():
    values = {"fastest": 0.071, "cut_in": 0.5, "cut_out": 4.0}
    said = statement_in(Language("pt"), {"code": "no_site_never_turns", "values": values})
    assert said.endswith("atinge 0,07 m/s, e as turbinas funcionam de 0,5 a 4 m/s.")
