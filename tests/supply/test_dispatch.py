import microgrids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hkgis.economics import Costs, Finance, yearly_cost
from hkgis.siting.demand import HOURS
from hkgis.supply import Equipment, Village
from hkgis.supply.costs import first_costs, yearly_parts
from hkgis.supply.dispatch import hourly, simulate
from hkgis.supply.equipment import USABLE_SHARE, Sizes, Use, fuel_litres
from hkgis.supply.river import RiverYears
from tests.supply.peers import microgrid
from tests.supply.villages import plants, river, village

FLOWS = river()
RIVER_KW = plants(FLOWS)[0].delivered_kw(RiverYears.of(FLOWS).states)[0]


def one(*sizes):
    return Sizes(*np.array(sizes, float)[:, None])


@pytest.mark.parametrize("sizes", [(0, 0, 14), (25, 80, 9), (60, 200, 0), (10, 4, 6)])
def test_fuel_and_energy_served_agree_with_microgrids(sizes):
    place = village(diesel_least_load=0.0)
    theirs = microgrids.sim_operation(microgrid(place, RIVER_KW, *sizes))
    ours = simulate(place.load_kw - RIVER_KW[None], place.solar_yield, one(*sizes), place.equipment)
    assert fuel_litres(one(*sizes), ours)[0] == pytest.approx(theirs.gen_fuel, rel=0.005)
    assert place.yearly_kwh - ours.unmet_kwh[0] == pytest.approx(theirs.served_energy, rel=0.005)


@given(
    st.tuples(st.floats(0, 100), st.floats(0, 400), st.floats(0, 30)),
    st.floats(0, 0.3),
    st.floats(0, 1),
)
def test_every_hour_balances_within_the_limits_of_each_part(sizes, loss, least):
    place = village(battery_loss=loss, diesel_least_load=least)
    net, (solar_kw, battery_kwh, diesel_kw) = place.load_kw - RIVER_KW, sizes
    battery, diesel, unmet, spilled = hourly(net, place.solar_yield, sizes, place.equipment)
    made = solar_kw * place.solar_yield + battery + diesel
    assert np.abs(made + unmet - spilled - net).max() < 1e-9
    assert (diesel <= diesel_kw).all() and (diesel[diesel > 0] >= least * diesel_kw).all()
    assert (diesel[unmet > 1e-6] == diesel_kw).all()
    assert np.ptp(np.cumsum(battery + loss * abs(battery))) <= USABLE_SHARE * battery_kwh + 1e-6
    use = simulate(net[None], place.solar_yield, one(*sizes), place.equipment)
    assert (use.unmet_kwh[0], use.diesel_kwh[0]) == pytest.approx(
        (unmet.sum(), diesel.sum()), abs=1e-4
    )


def test_a_set_below_its_least_load_burns_fuel_for_power_that_is_spilled():
    use = simulate(np.ones((2, HOURS)), np.zeros(HOURS), one(0, 0, 10), Equipment())
    assert fuel_litres(one(0, 0, 10), use)[0] == pytest.approx(HOURS * (0.8145 + 0.246 * 4))


def flat_village(**more):
    return Village(np.full(HOURS, 4.0), np.zeros(HOURS), Equipment(fuel_per_litre=0), **more)


# 600 cycles a year wear a battery of 10 kWh out in 5 years, and 1,500 hours the set in 10.
WEAR = Use(*np.array([0, 0, 0, 1500, 600 * 10, 0.0])[:, None])
UPKEEP = 20 + 100 + 0.02 * 2 * 1500


@pytest.mark.parametrize("rate", [0.0, 0.1])
def test_parts_are_bought_again_as_they_wear_out(rate):
    finance, inverter = Finance(discount_rate=rate), 4 * 150
    renewals = ((5, 3500), (10, 3500 + inverter + 800), (15, 3500))
    by_hand = Costs(1200 + 3500 + inverter + 800, UPKEEP, renewals)
    found = yearly_parts(one(1, 10, 2), WEAR, flat_village(), finance).sum()
    assert found == pytest.approx(yearly_cost(by_hand, finance))


@pytest.mark.parametrize("rate", [0.0, 0.1])
def test_an_owned_set_is_first_renewed_after_half_its_life(rate):
    finance, owner = Finance(discount_rate=rate, years=25), flat_village(existing=(0, 0, 2))
    by_hand = Costs(0, 0.02 * 2 * 1500, ((5, 800), (15, 800)))
    found = yearly_parts(one(0, 0, 2), WEAR, owner, finance).sum()
    assert found == pytest.approx(yearly_cost(by_hand, finance))


@pytest.mark.parametrize(
    ("sizes", "capex"),
    [((1, 3, 2), 0), ((3, 10, 5), 2 * 1200 + 7 * 350 + 150 + 3 * 400), ((1, 3, 1.5), 1.5 * 400)],
)
def test_only_what_is_added_is_bought_but_a_smaller_set_is_new(sizes, capex):
    found = first_costs(one(*sizes), flat_village(existing=(1, 3, 2)), Finance())
    assert found == pytest.approx([capex])


def test_a_given_price_of_a_battery_holds_its_inverter():
    assert Equipment.priced_in(Finance(), battery_per_kwh=500).battery_inverter_per_kw == 0


def test_default_prices_follow_the_currency_and_given_ones_do_not():
    found = Equipment.priced_in(Finance(currency="BRL"), fuel_per_litre=7.0)
    assert (found.fuel_per_litre, found.solar_per_kw) == pytest.approx((7, 1200 * 5.16))
    assert found.battery_years == 15
