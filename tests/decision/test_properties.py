"""What must hold of a range and its verdict, in a reach and along a river alike."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis.decision import judge_plant
from hkgis.economics import Finance, lcoe
from hkgis.plant import Goal, Rules, plan_plant
from hkgis.plant.array import Basis
from hkgis.river import (
    Gauge,
    LongProfile,
    Settlement,
    find_course,
    judge_villages,
    lay_out_river,
    place_gauges,
    price_river,
    screen_river,
)
from hkgis.river.sites import UnsoundedWater, gauge_regime, row_of, spots_in
from hkgis.siting.units import Unit
from hkgis.uncertainty import EnsembleSettings, run_ensemble
from hkgis.uncertainty.ensemble import Ensemble
from hkgis.uncertainty.years import Years
from tests.river.builders import at, straight
from tests.siting.rivers import CUBIC, seasons, settings_of, valley
from tests.supply.villages import village

ENDS = ["lcoe_hopeful_per_kwh", "lcoe_per_kwh", "lcoe_cautious_per_kwh"]
few = settings(max_examples=4)


@cache
def screened(seed):
    """Three kilometres with a narrows, from slow and deep to fast and shallow by the `seed`."""
    water, *ends = straight(3000, 70)
    course = find_course(water - shapely.Point(at(1500, 150)).buffer(135), *ends)
    profile = LongProfile.of_slope((1e-4, 4e-4, 1e-3)[seed], course.length)
    return screen_river(lay_out_river(course, profile, place_gauges(course, [Gauge(seasons())])))


def ranged(seed, asked):
    plant = plan_plant(valley(seed), replace(asked, goal=Goal("count", 2)))
    return run_ensemble(valley(seed), plant, EnsembleSettings())


def reach_costs(seed, asked):
    """The optimistic, estimated and conservative cost of a kWh; infinite with no energy."""
    if not (plant := ranged(seed, asked)).units:
        return np.full(3, np.inf)
    judged = judge_plant(plant)[0].summary["judged_per_kwh"]
    return np.array([cost or np.inf for cost in judged.values()])


def river_costs(seed, asked):
    return price_river(screened(seed), asked).stretches[ENDS].fillna(np.inf).to_numpy().T


def village_costs(seed, asked):
    """Of its whole supply, with turbines."""
    place = Settlement("", tuple(at(1400, -200)), village())
    row = judge_villages(screened(seed), [place], asked).iloc[0]
    savings = row[["saving_hopeful_per_year", "saving_cautious_per_year"]].to_numpy(float)
    low, high = row["cost_without_river_per_kwh"] - savings / place.village.yearly_kwh
    return np.nan_to_num([low, row["cost_with_turbines_per_kwh"], high], nan=np.inf)


seeds = st.integers(0, 2)
dearer = st.sampled_from(["contingency", "discount_rate"])


@pytest.mark.parametrize("costs", [reach_costs, river_costs, village_costs])
@few
@given(seed=seeds, key=dearer, start=st.floats(0, 0.2), step=st.floats(0.01, 0.3))
@pytest.mark.slow
def test_dearer_is_never_cheaper_at_either_end(costs, seed, key, start, step):
    cheap, dear = (
        costs(seed, settings_of(finance=Finance(**{key: value}))) for value in (start, start + step)
    )
    assert (np.diff(cheap, axis=0, prepend=0) >= 0)[np.isfinite(cheap)].all()
    assert ((dear > cheap) | np.isinf(dear)).all() and np.isfinite(dear[:2]).all()


def reach_percentiles(seed, uncertainty):
    found = run_ensemble(valley(seed), planned(seed), uncertainty).range
    return found, found.sites


@cache
def planned(seed):
    return plan_plant(valley(seed), settings_of(goal=Goal("count", 2)))


def river_percentiles(seed, uncertainty):
    found, asked = screened(seed), settings_of()
    regime = gauge_regime(found.river, 0)
    water = spots_in(found, found.water.probable_sites()[[0]], 0, regime, asked).water
    small = replace(CUBIC, sweep=replace(CUBIC.sweep, diameter=0.6, rotor_height=0.6))
    array = row_of(Basis(regime.history, asked), Unit(small, 0, 0), water, 2)
    ensemble = Ensemble(array, Years(regime, asked.losses), uncertainty)
    drawn = ensemble.together(UnsoundedWater(array.operation.water, 0)).units
    return drawn.whole().percentiles(), drawn.percentiles()


@pytest.mark.parametrize("percentiles", [reach_percentiles, river_percentiles])
@few
@given(seed=seeds, gauge=st.floats(0, 0.5), performance=st.floats(0, 0.5), draw=st.integers(0, 99))
def test_energy_falls_from_p10_to_p90(percentiles, seed, gauge, performance, draw):
    for found in percentiles(
        seed, EnsembleSettings(seed=draw, gauge=gauge, performance=performance)
    ):
        assert np.all(found.aep_p10_kwh > found.aep_p50_kwh)
        assert np.all(found.aep_p50_kwh >= found.aep_p90_kwh)


@pytest.mark.parametrize(
    ("costs", "origin", "size"),
    [
        (reach_costs, (0, 0), (400, 40)),
        (river_costs, at(0), (3000, 40)),
        (village_costs, at(0), (3000, 40)),
    ],
)
@few
@given(
    seed=seeds,
    along=st.floats(0.3, 0.6),
    across=st.floats(-0.5, 0.5),
    side=st.sampled_from([-1, 1]),
)
@pytest.mark.slow
def test_an_exclusion_never_lowers_the_cost(costs, origin, size, seed, along, across, side):
    """The part from one bank to a line along the river: it takes slow water, fast water or both."""
    corners = np.add(origin, np.multiply(size, [[along - 0.3, across], [along + 0.3, 2 * side]]))
    fenced = settings_of(rules=Rules(exclude=shapely.box(*corners.ravel())))
    # The search for a supply's sizes stops when it gains less than a thousandth.
    precision = 1e-3 if costs is village_costs else 1e-9
    assert np.all(costs(seed, fenced)[1] >= unfenced(costs, seed) * (1 - precision))


@cache
def unfenced(costs, seed):
    return costs(seed, settings_of())[1]


@pytest.mark.parametrize(
    ("costs", "lane"),
    [
        (reach_costs, (0, -16, 400, 16)),
        *((f, (*at(0, -22), *at(3000, 22))) for f in (river_costs, village_costs)),
    ],
)
def test_a_shipping_lane_over_the_fast_water_raises_the_cost(costs, lane):
    fenced = costs(1, settings_of(rules=Rules(exclude=shapely.box(*lane))))[1]
    assert np.all(fenced > 1.0001 * unfenced(costs, 1))


def test_a_plant_is_judged_on_the_terms_that_it_has_now():
    plant, dearer = ranged(0, settings_of()), Finance(discount_rate=0.25)
    judged = judge_plant(replace(plant, settings=replace(plant.settings, finance=dearer)))[0]
    expected = lcoe(plant.costs, plant.summary["aep_kwh"], dearer)
    assert judged.summary["judged_per_kwh"]["estimate"] == pytest.approx(expected)
