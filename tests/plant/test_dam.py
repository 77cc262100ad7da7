"""The loss of a dam upstream, against the equation of gradually varied flow and full solves."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from hkgis.decision import judge_plant
from hkgis.errors import InputError
from hkgis.hydrology import Rating, plan_regime
from hkgis.plant import Closure, Dam, Goal, Losses, PlantSettings, ReachBasis, plan_plant
from hkgis.plant.backwater import dam_warnings
from hkgis.plant.reach_sizing import size_reach
from hkgis.siting import DamResponse, drag_patches, solve_with_drag
from hkgis.siting.units import Unit, positions
from hkgis.units import GRAVITY, HOURS_PER_YEAR, WATER_DENSITY
from tests.siting.rivers import CUBIC, MANNING, flume, plant_of, solved, straight_ends, valley

DEPTH, SPEED, WIDTH = 5.2, 2.0, 40.0
SLOPE, FROUDE2 = (MANNING * SPEED / DEPTH ** (2 / 3)) ** 2, SPEED**2 / (GRAVITY * DEPTH)
DECAY = DEPTH * (1 - FROUDE2) / (10 / 3 * SLOPE)
UNIT = (Unit(CUBIC, 150.0, 0.0),)


def array_of(river, dam, units=UNIT, **changes):
    return ReachBasis.of(river, PlantSettings((CUBIC,), dam=dam, **changes)).array(units)


def rise_by_drag(river, array, flow=0):
    widths = np.array([unit.design.sweep.width for unit in array.units])
    patches = drag_patches(river.mesh, positions(array.units), widths)
    areas = array.operation.thrust_areas()[flow]
    return solve_with_drag(river.problems[flow], river.fields[flow], patches, areas)[1]


def test_the_loss_is_that_of_the_momentum_balance():
    array = array_of(flume(), Dam(efficiency=0.8))
    thrust = 0.5 * WATER_DENSITY * np.pi * CUBIC.ct * array.operation.free_speed.item() ** 2
    rise = thrust / (WATER_DENSITY * GRAVITY * WIDTH * DEPTH * (1 - FROUDE2)) * np.exp(-150 / DECAY)
    losses = Losses()
    hours = HOURS_PER_YEAR * losses.availability * (1 - losses.debris_ice_loss)
    watts = 0.8 * WATER_DENSITY * GRAVITY * (SPEED * DEPTH * WIDTH) * rise
    assert array.dam_loss_kwh == pytest.approx(watts * hours / 1000, rel=0.03)
    assert array.net_kwh < 0 and np.isnan(array.unit_lcoe).all()


@pytest.mark.parametrize("distance", [1500.0, 5000.0])
def test_a_distance_stands_for_meshing_the_whole_way(distance):
    whole, units = flume(length=distance + 300, size=12.0), (Unit(CUBIC, distance + 150, 0.0),)
    meshed = array_of(whole, Dam(), units)
    hours = meshed.basis.while_working(np.ones((1, 1))).item()
    by_solving = 0.9 * WATER_DENSITY * GRAVITY * whole.fields[0].discharge * hours
    by_solving *= rise_by_drag(whole, meshed)
    short = array_of(flume(), Dam(distance)).dam_loss_kwh
    assert short == pytest.approx(meshed.dam_loss_kwh, rel=0.1)
    assert short == pytest.approx(by_solving, rel=0.1)


def test_no_rise_passes_a_fall():
    def bed_at(x, y):
        return SLOPE * (400 - x) + 4.0 * np.clip((140 - x) / 40, 0, 1)

    outline, regime = shapely.box(0, -20, 400, 20), plan_regime(None, SPEED * DEPTH * WIDTH * 0.5)
    river = solved(outline, straight_ends(400, 40), 5.0, bed_at, regime, lambda flow: 4.0)
    below = array_of(river, Dam(), (Unit(replace(CUBIC, cut_in=0.0), 300.0, 0.0),))
    assert below.aep_kwh > 0 and below.dam_loss_kwh < 0.01 * below.aep_kwh


def test_the_tailwater_shows_a_fall_above_the_reach():
    inlet, flows = flume().fields[0].inlet_levels[0], np.array([100.0, 900.0])

    def plant(fall):
        dam = Dam(2000.0, tailwater=Rating(flows, np.full(2, inlet + fall)))
        return plan_plant(flume(), PlantSettings((CUBIC,), dam=dam), units=UNIT)

    even, drop, wrong = plant(SLOPE * 2000), plant(12.0), plant(-2.0)
    usual = array_of(flume(), Dam(2000.0)).dam_loss_kwh
    assert even.summary["dam_loss_kwh"] == pytest.approx(usual, rel=0.02)
    assert drop.summary["dam_loss_kwh"] < 1e-3 * usual
    assert wrong.summary["dam_loss_kwh"] == pytest.approx(array_of(flume(), Dam()).dam_loss_kwh)
    codes = [{n.code for n in one.warnings if "tailwater" in n.code} for one in (even, drop, wrong)]
    assert codes == [set(), {"tailwater_far_above_inlet"}, {"tailwater_below_inlet"}]


def test_a_tailwater_of_one_flow_is_no_fall_in_the_dry_season():
    river = valley()
    top, flows = river.fields[-1], list(zip(river.problems, river.fields, strict=True))
    level = np.full(2, top.inlet_levels[0] + 0.5)
    dam = Dam(5000.0, tailwater=Rating(top.discharge * np.array([1, 1.01]), level))
    response = DamResponse.of(dam, flows, river.regime.design, lambda *_: [0.0])
    assert top.inlet_levels[0] > river.fields[0].inlet_levels[0] + 0.5
    assert response.fall_m == pytest.approx(0.5)


@cache
def at_the_dam():
    return ReachBasis.of(flume(), PlantSettings((CUBIC,), dam=Dam(efficiency=1.0)))


@given(st.floats(0.05, 1), st.floats(0.05, 3), st.floats(0, 20_000))
def test_the_loss_goes_with_efficiency_capacity_and_distance(efficiency, part, distance):
    basis, dam = at_the_dam(), Dam(distance, efficiency, part * SPEED * DEPTH * WIDTH)
    known = [basis.currents.dam.backwater[0]]
    other = ReachBasis.of(flume(), PlantSettings((CUBIC,), dam=dam), lambda *_: known)
    ratio = other.array(UNIT).dam_loss_kwh / basis.array(UNIT).dam_loss_kwh
    assert ratio == pytest.approx(efficiency * min(part, 1) * np.exp(-distance / DECAY), rel=0.05)


def test_the_dam_loses_only_while_units_run():
    usual = array_of(flume(), Dam()).dam_loss_kwh
    closed = Losses(closures=(Closure(start="01-01", end="03-14"),))  # A fifth of the year.
    assert array_of(flume(), Dam(), losses=closed).dam_loss_kwh == pytest.approx(0.8 * usual, 1e-2)
    lossy = Losses(transmission_loss=0.3)
    assert array_of(flume(), Dam(), losses=lossy).dam_loss_kwh == pytest.approx(usual)
    still = (Unit(replace(CUBIC, cut_in=3.5), 150.0, 0.0),)
    assert array_of(flume(), Dam(), still).dam_loss_kwh == 0


def test_the_head_taken_is_that_of_drag_solves_at_every_flow():
    river = valley()
    plant = plant_of(river, goal=Goal("count", 4))
    array = ReachBasis.of(river, plant.settings).array(plant.units)
    rises = [rise_by_drag(river, array, flow) for flow in range(len(river.fields))]
    watts = WATER_DENSITY * GRAVITY * river.regime.discharge_m3s * rises
    solving = array.basis.while_working(array.basis.conditions.blend @ watts[:, None]).item()
    assert plant.summary["backwater_kwh"] == pytest.approx(solving, rel=0.1)
    assert "dam_loss_kwh" not in plant.summary and "dam_loss_share" not in plant.power


def test_where_no_place_gains_the_reason_says_how_far_below_one_would():
    def plant(distance):
        return plan_plant(
            flume(), PlantSettings((CUBIC,), goal=Goal("count", 2), dam=Dam(distance))
        )

    near = plant(0.0)
    assert not near.units and near.summary["net_aep_kwh"] == 0 and near.lcoe.empty
    assert near.power.dam_loss_share.min() > 1 and "dam loses more" in set(near.power.limit)
    km = float(near.summary["reason"].split("about ")[1].split(" km")[0])
    assert not plant(850 * km - 300).units and plant(1100 * km).units


def test_a_reach_is_not_ruled_out_by_a_loss_that_rests_on_the_unseen_river():
    def plant(distance):
        return plan_plant(flume(), PlantSettings((CUBIC,), dam=Dam(distance)))

    near = plant(0.0)
    even = DECAY * np.log(near.power.dam_loss_share.min())  # From here a unit would gain.
    almost = plant(0.95 * even)
    assert not almost.units
    assert judge_plant(near)[1].decision == "not_viable"
    verdict = judge_plant(almost)[1]
    assert verdict.decision == "measure_first" and "falls from the dam" in verdict.reason


def test_where_only_slower_water_gains_the_warning_says_how_far_below_the_fastest_would():
    basis = ReachBasis.of(flume(), PlantSettings((CUBIC,), dam=Dam()))
    sizing = size_reach(flume().regime, basis, map)[1]
    (warning,) = dam_warnings(sizing, basis.array(UNIT), None)
    km = re.search(r"about (\d\.\d) km below the dam", warning)[1]
    loss = basis.array(UNIT).dam_loss_kwh / basis.array(UNIT).aep_kwh
    assert 1000 * float(km) == pytest.approx(150 + DECAY * np.log(loss), rel=0.1)


def test_machines_are_chosen_and_costed_by_their_net_energy():
    # The gentle one makes a tenth less, with half of the thrust.
    gentle = replace(CUBIC, name="gentle", cp=0.9 * CUBIC.cp, ct=CUBIC.ct / 2)
    settings = PlantSettings((CUBIC, gentle), goal=Goal("count", 2))
    free, below = (plan_plant(flume(), replace(settings, dam=dam)) for dam in (None, Dam(5000.0)))
    assert set(free.sites.turbine) == {"cubic"} and set(below.sites.turbine) == {"gentle"}
    summary, sites = below.summary, below.sites
    assert sites.dam_loss_kwh.sum() == pytest.approx(summary["aep_kwh"] - summary["net_aep_kwh"])
    yearly = summary["capex"] / summary["annuity_factor"] + summary["opex_per_year"]
    assert summary["lcoe_per_kwh"] == pytest.approx(yearly / summary["net_aep_kwh"])
    own = below.dam_loss_raster.at(positions(below.units))
    assert own == pytest.approx((sites.dam_loss_kwh / sites.aep_kwh).to_numpy(), rel=0.03)


@pytest.mark.parametrize("keys", [{"distance": -1}, {"efficiency": 90}, {"capacity": 0}])
def test_an_impossible_dam_is_refused(keys):
    with pytest.raises(InputError, match="dam"):
        Dam(**keys)
