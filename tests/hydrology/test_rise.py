"""The natural control's curve, against exact power laws and synthetic gaugings."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hkgis.hydrology import RiseClues, RiseCurve
from hkgis.hydrology.gaugings import Gaugings
from hkgis.hydrology.natural import NATURAL

FLOW, DEPTH, WIDTH = 500.0, 4.0, 100.0
FLAT = np.full(10, DEPTH)
FLOWS = FLOW * np.geomspace(0.25, 4, 9)
CLUES = RiseClues(width=WIDTH, distance=0.0)


def true_depth(discharge):
    """A river whose speed goes with the 0.7th power of its discharge."""
    return DEPTH * (discharge / FLOW) ** 0.3


def gaugings(*, stage=True, area=True, width=True, datum=0.0, count=200):
    rng = np.random.default_rng(0)
    flow = FLOW * np.exp(rng.uniform(-1.5, 1.5, count))
    depth, seen = true_depth(flow), flow * np.exp(0.04 * rng.standard_normal(count))
    columns = (datum + depth, stage), (WIDTH * depth, area), (np.full(count, WIDTH), width)
    return Gaugings(seen, *(values if kept else np.nan * flow for values, kept in columns))


def spread(curve, discharge):
    return np.linalg.norm(curve.log_area_errors(discharge), axis=-1)


@pytest.mark.parametrize(("speed", "exponent"), [(0.02, NATURAL.in_slow), (3.0, NATURAL.in_fast)])
def test_far_from_the_turn_the_speed_follows_one_power_of_the_discharge(speed, exponent):
    rise = RiseCurve.natural(FLOW, speed, FLAT).rise(FLOWS)
    assert DEPTH + rise == pytest.approx(DEPTH * (FLOWS / FLOW) ** (1 - exponent), rel=0.002)


@given(st.floats(0.1, 3), st.floats(0.2, 5))
def test_the_curve_is_the_same_from_whichever_day_it_starts(speed, ratio):
    first = RiseCurve.natural(FLOW, speed, FLAT)
    depth = DEPTH + float(first.rise(ratio * FLOW))
    second = RiseCurve.natural(ratio * FLOW, speed * ratio * DEPTH / depth, np.full(10, depth))
    assert depth + second.rise(FLOWS) == pytest.approx(DEPTH + first.rise(FLOWS), rel=0.005)


@given(st.integers(0, 1000), st.floats(0.1, 3))
def test_no_draw_lets_the_level_fall_as_the_discharge_rises(seed, speed):
    rng = np.random.default_rng(seed)
    curve = RiseCurve.natural(FLOW, speed, rng.uniform(0.1, 8, 50))
    moved = curve.moved(3 * rng.standard_normal(curve.errors.shape[1]))
    assert (np.diff(moved.rise(FLOWS)) > 0).all()


def test_the_error_is_nil_on_the_day_and_grows_away_from_it():
    errors = spread(CLUES.curve(FLOW, FLAT), FLOW * np.array([1, 1.05, 2, 4]))
    assert errors[0] == 0 and (np.diff(errors) > 0).all()
    assert errors[1] == pytest.approx(NATURAL.deviation * np.log(1.05), rel=0.05)


@pytest.mark.parametrize(
    "kept",
    [{}, {"area": False}, {"stage": False}, {"stage": False, "width": False}, {"datum": 731.0}],
    ids=["all", "stage", "area and width", "area", "another datum"],
)
def test_gaugings_give_the_rivers_own_rise(kept):
    before, clues = CLUES.curve(FLOW, FLAT), replace(CLUES, gaugings=gaugings(**kept))
    after = clues.curve(FLOW, FLAT)
    assert abs(np.log((DEPTH + before.rise(FLOWS)) / true_depth(FLOWS))).max() > 0.25
    assert DEPTH + after.rise(FLOWS) == pytest.approx(true_depth(FLOWS), rel=0.06)
    assert spread(after, FLOWS[0]) < 0.3 * spread(before, FLOWS[0])


def test_a_far_gauge_tells_less_than_one_in_the_reach():
    near, far = (
        replace(CLUES, gaugings=gaugings(), distance=widths).curve(FLOW, FLAT)
        for widths in (0, 200)
    )
    ungauged = CLUES.curve(FLOW, FLAT)
    assert 2 * spread(near, FLOWS[0]) < spread(far, FLOWS[0]) < spread(ungauged, FLOWS[0])


def test_one_level_in_the_other_season_settles_that_season():
    low = FLOWS[0]
    stages = ((FLOW, 100 + DEPTH), (low, 100 + true_depth(low)))
    before, after = (clues.curve(FLOW, FLAT) for clues in (CLUES, replace(CLUES, stages=stages)))
    assert DEPTH + after.rise(low) == pytest.approx(true_depth(low), rel=0.05)
    assert spread(after, low) < 0.4 * spread(before, low)
    assert spread(after, FLOWS[-1]) > 0.8 * spread(before, FLOWS[-1])


def test_levels_on_two_datums_are_not_taken_for_a_rise():
    told = replace(CLUES, stages=((FLOW, 104.0), (2 * FLOW, 119.0))).curve(FLOW, FLAT)
    assert told.rise(FLOWS) == pytest.approx(CLUES.curve(FLOW, FLAT).rise(FLOWS))


@pytest.mark.parametrize(("per_metre", "codes"), [(1, []), (100, ["gauged_rise_implausible"])])
@pytest.mark.parametrize("ratio", [0.25, 1.02, 1.3, 4])
def test_two_stages_in_centimetres_are_doubted(per_metre, codes, ratio):
    flows = FLOW * np.array([1, ratio])
    found = Gaugings(flows, per_metre * true_depth(flows), *np.full((2, 2), np.nan))
    told = replace(CLUES, gaugings=found).warnings(FLOW, FLAT)
    assert [notice.code for notice in told] == codes
