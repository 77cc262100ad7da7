from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from hkgis.economics import Costs, yearly_cost
from hkgis.errors import InputError
from hkgis.siting.demand import HOURS
from hkgis.siting.losses import Losses
from hkgis.supply import Equipment, RiverPlant, Village, plan_supply
from tests.supply.peers import brute_force
from tests.supply.villages import FINANCE, conditions_of, plants, random_case, river, village

FUEL_PRICES = (0.4, 0.8, 1.6, 3.2)


@pytest.mark.parametrize(("seed", "years"), [(0, 1), (1, 1), (2, 1), (3, 7)])
def test_the_search_is_within_a_hundredth_of_brute_force(seed, years):
    place, tried, flows = random_case(seed, years)
    grid = brute_force(place, tried[:4], flows, FINANCE, steps=12)
    for option in plan_supply(place, tried[:4], flows, FINANCE).options:
        assert option.cost_per_kwh <= 1.01 * grid[option.name]


@pytest.mark.parametrize("seed", range(8))
def test_each_option_is_of_its_kind_and_the_mix_is_never_dearer(seed):
    place, tried, flows = random_case(seed)
    supply = plan_supply(place, tried, flows, FINANCE)
    diesel, solar, turbines, mix = supply.options
    assert (diesel.units, diesel.solar_kw, diesel.battery_kwh) == (0, 0, 0)
    assert solar.units == 0 and turbines.units > 0 and turbines.solar_kw == 0
    assert mix.cost_per_kwh == min(option.cost_per_kwh for option in supply.options)
    assert all(option.unmet_share <= 1 - place.reliability + 1e-12 for option in supply.options)
    assert (supply.saving_per_year > 0) == (mix.units > 0)
    hours = supply.dispatch()
    made = hours[["river_kw", "solar_kw", "battery_kw", "diesel_kw", "unmet_kw"]].sum(axis=1)
    assert np.abs(made - hours.spilled_kw - hours.load_kw).max() < 1e-9
    assert hours.unmet_kw.sum() / place.yearly_kwh == pytest.approx(mix.unmet_share, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_dearer_fuel_never_gives_fewer_turbines_unless_panels_replace_them(seed):
    place, tried, flows = random_case(seed)
    found = [plan_supply(place.with_fuel(p), tried, flows, FINANCE).options for p in FUEL_PRICES]
    for (*_, turbines, mix), (*_, more, dearer) in pairwise(found):
        assert more.units >= turbines.units
        assert dearer.units >= mix.units or dearer.solar_kw > mix.solar_kw
        assert (
            dearer.fuel_litres <= mix.fuel_litres
            and dearer.cost_per_kwh >= mix.cost_per_kwh * 0.998
        )


def test_panels_bought_for_a_dry_season_do_replace_turbines_as_brute_force_finds_too():
    place, tried, flows = random_case(124)
    cheap, dear = (plan_supply(place.with_fuel(p), tried, flows, FINANCE) for p in (1.2, 4.0))
    held = [tried[cheap.options[-1].plant]]
    assert dear.options[-1].units < held[0].units
    as_many = brute_force(place.with_fuel(4.0), held, flows, FINANCE, steps=14)["hybrid"]
    assert as_many > 1.01 * dear.options[-1].cost_per_kwh


def test_a_flat_load_and_a_steady_river_cost_what_they_do_by_hand():
    place = Village(np.full(HOURS, 10.0), np.zeros(HOURS), Equipment(diesel_hours=43_800), 1.0)
    tried = [RiverPlant(n, Costs(1e4 * n), np.array([5e3 * n]), Losses(1, 0, 0)) for n in (1, 2, 3)]
    diesel, _, _, mix = plan_supply(place, tried, conditions_of(None), FINANCE).options
    renewed = Costs(4000, 0, ((5, 4000), (10, 4000), (15, 4000)))
    by_hand = yearly_cost(renewed, FINANCE) / 87_600 + 0.02 + 1.43 * (0.246 + 0.08145)
    assert (diesel.diesel_kw, diesel.cost_per_kwh) == pytest.approx((10, by_hand))
    assert (mix.units, mix.battery_kwh, mix.diesel_kw, mix.capex) == (2, 0, 0, 2e4)
    assert mix.cost_per_year == pytest.approx(yearly_cost(Costs(2e4), FINANCE))


def test_with_no_plant_no_option_has_turbines():
    supply = plan_supply(village(), [], None, FINANCE)
    assert [option.units for option in supply.options] == [0] * 4
    assert supply.with_turbines is supply.saving_per_year is supply.with_turbines_at(2) is None
    assert not supply.dispatch().river_kw.any()


def test_the_ends_of_the_range_keep_the_turbines_and_size_the_rest_again():
    flows = river()
    supply = plan_supply(village(fuel_per_litre=1.5), plants(flows), flows, FINANCE)
    best, own = supply.with_turbines, yearly_cost(supply.plant.costs, FINANCE)
    still = supply.with_turbines_at(power=0)
    assert still.units == best.units
    assert still.cost_per_year == pytest.approx(supply.options[1].cost_per_year + own, rel=0.005)
    dearer = supply.with_turbines_at(cost=2)
    assert dearer.cost_per_year == pytest.approx(best.cost_per_year + own, rel=0.005)


@pytest.mark.parametrize("daily_kwh", [0.5, 30_000])
def test_a_hut_and_a_town_are_served(daily_kwh):
    flows = river()
    supply = plan_supply(village(daily_kwh, reliability=1.0), plants(flows), flows, FINANCE)
    assert all(o.unmet_share == 0 and 0 < o.cost_per_kwh < 50 for o in supply.options)


def test_arrays_of_the_wrong_length_are_refused():
    with pytest.raises(InputError, match="8,760"):
        replace(village(), load_kw=np.ones(24))
    with pytest.raises(InputError, match="conditions"):
        plan_supply(village(), plants(river()), river(years=2), FINANCE)
