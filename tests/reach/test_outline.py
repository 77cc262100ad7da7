import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, affinity

from hkgis.reach import channel_of, cut_reach
from tests.reach.builders import across, fork, straight
from tests.refusals import refused

RIVER = shapely.box(-50, -50, 1050, 50)


def test_keeps_islands_and_drops_ponds():
    water = RIVER.difference(shapely.box(400, -10, 600, 10)).union(shapely.box(-20, 90, 20, 120))
    reach = cut_reach(water, [across(0)], [across(1000)])
    assert reach.outline.area == pytest.approx(100_000 - 4000)
    assert len(reach.outline.interiors) == 1
    assert reach.inlets[0].length == pytest.approx(100)


def test_a_line_over_an_island_has_two_wet_parts():
    reach = straight(island=shapely.box(900, -10, 1020, 10))
    assert [part.length for part in reach.outlets[0].geoms] == pytest.approx([40, 40])


HAIRPIN = LineString([(0, 0), (1000, 0), (1000, 300), (0, 300)]).buffer(50)


@pytest.mark.parametrize("reach_of_line", [400, 330])
def test_a_line_that_crosses_a_meander_twice_is_refused(reach_of_line):
    """Even if it ends in the water of the second crossing."""
    inlet = LineString([(500, 80), (500, -100)]), LineString([(500, -100), (500, reach_of_line)])
    outlet = LineString([(100, -100), (100, 100)])
    assert cut_reach(HAIRPIN, inlet[:1], [outlet]).outline.area == pytest.approx(40_000)
    with refused(r"inlet 1 crosses .* second time at \(500, (300|290)\)"):
        cut_reach(HAIRPIN, inlet[1:], [outlet])


def test_a_line_that_grazes_the_next_bend_is_refused():
    loop = LineString([(-500, 0), (500, 0), (500, 200), (130, 300), (500, 400), (500, 900)])
    inlet, outlet = LineString([(100, -100), (100, 500)]), LineString([(400, 800), (600, 800)])
    with refused(r"second time at \(100, 300\)"):
        cut_reach(loop.buffer(50), [inlet], [outlet])


def test_an_outlet_between_two_crossings_of_the_inlet_is_refused():
    inlet, outlet = LineString([(100, -100), (100, 400)]), LineString([(500, -100), (500, 100)])
    with refused(r"second time at \(100, 0\)"):
        cut_reach(HAIRPIN, [inlet], [outlet])


def test_a_line_may_run_on_over_a_lake():
    water = RIVER.union(shapely.box(-200, 100, 200, 300))
    assert cut_reach(water, [across(0, 400)], [across(1000)]).outline.area == pytest.approx(1e5)


def test_a_fork_keeps_both_outlets():
    assert [end.length for end in fork().outlets] == pytest.approx([60, 40], rel=1e-3)


def test_lines_may_lie_on_the_ends_of_a_drawn_outline():
    reach = cut_reach(RIVER, [across(-50, 50)], [across(1050, 50)])
    assert reach.outline.area == pytest.approx(RIVER.area)
    assert reach.outlets[0].length == pytest.approx(100)


@pytest.mark.parametrize(
    ("outlets", "message"),
    [
        ([LineString([(900, 80), (900, 200)])], "outlet 1 misses the water.* 30 m away"),
        ([LineString([(9e5, 80), (9e5, 200)])], "study's crs"),
        ([LineString([(900, 0), (900, 200)])], r"outlet 1 does not cross.*\(900, 0\)"),
        ([across(500), across(900)], "No single stretch"),
        ([LineString([(-30, -100), (30, 100)])], "meet in the water"),
        ([LineString([(5, 5), (5, 5)])], "no length"),
    ],
)
def test_bad_lines_are_named(outlets, message):
    with refused(message):
        cut_reach(RIVER, [across(0)], outlets)


def test_a_line_over_one_arm_only_is_refused():
    water = RIVER.difference(shapely.box(800, -10, 950, 10))
    with refused("behind an island"):
        cut_reach(water, [across(0)], [LineString([(900, 0), (900, 200)])])


def test_a_broken_river_is_refused():
    with refused("bridge"):
        cut_reach(RIVER.difference(shapely.box(490, -99, 510, 99)), [across(0)], [across(1000)])


def test_the_ends_are_not_banks():
    distance = straight().bank_distance(np.array([[1.0, 0], [500, 40], [500, 70]]))
    assert distance == pytest.approx([50, 10, 0], abs=0.05)


@given(st.floats(0, 360), st.floats(-30, 30))
def test_any_bearing_far_from_the_origin(bearing, skew):
    def placed(shape):
        return affinity.translate(affinity.rotate(shape, bearing, origin=(0, 0)), 6e5, 8e6)

    outlet = affinity.rotate(across(300), skew)
    reach = cut_reach(placed(RIVER), [placed(across(0))], [placed(outlet)])
    assert reach.outline.area == pytest.approx(30_000)
    assert channel_of(reach).centreline.length == pytest.approx(300, rel=0.03)


def test_the_river_goes_on_past_an_open_end():
    assert straight().bank_distance(np.array([[-2.0, 10]])) == pytest.approx(40, abs=0.1)
