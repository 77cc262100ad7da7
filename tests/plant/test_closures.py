"""Closures, on synthetic years whose energy, low water and flood are known exactly."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import shapely

from hkgis.errors import InputError
from hkgis.hydrology import Record, plan_regime
from hkgis.plant import Closure, Goal, Losses, PlantSettings, plan_plant
from hkgis.river import Gauge, LongProfile, find_course, lay_out_river, place_gauges, screen_river
from hkgis.river.sites import gauge_regime, spots_in
from hkgis.siting import PUBLISHED_SPEED, mooring_factor
from hkgis.siting.units import Mount
from hkgis.supply.river import RiverPlant, RiverYears
from hkgis.uncertainty import Years
from tests.river.builders import straight
from tests.siting.rivers import CUBIC, daily, flume, solved, straight_ends

DATES = pd.date_range("2001-01-01", "2001-12-31")
DAY = np.array(DATES.strftime("%m-%d"))
ICE, FLOOD = Closure("10-10", "05-15", "Ice", 8000), Closure("07-05", "07-20")
ICED, FLOODED = (DAY >= "10-10") | (DAY <= "05-15"), (DAY >= "07-05") & (DAY <= "07-20")
# Low water under the ice, and a flood in July: neither begins or ends with a month.
FLOWS = np.where(ICED, 100.0, np.where(FLOODED, 900.0, 400.0))
RISING = np.linspace(100, 700, 365)


def only(*closures, debris=0.0):
    return Losses(1.0, debris, 0.0, closures=closures)


def kwh(record, losses, states=None):
    """Of a machine that makes a kilowatt for each m³/s, by month."""
    regime = plan_regime(record, 400.0)
    conditions = regime.condensed(states) if states else regime.history
    return losses.kwh_per_watt(conditions) @ (1000 * conditions.discharge_m3s)


@cache
def river(design=400.0):
    """A channel 40 m wide that is 2 m deep in winter, 5 m in summer and 7 m in flood."""
    regime = plan_regime(daily(FLOWS), design, count=3)
    ends, outline = straight_ends(200, 40), shapely.box(0, -20, 200, 20)

    def level(flow):
        return float(np.interp(flow, [100, 400, 900], [2, 5, 7]))

    return solved(outline, ends, 8.0, lambda x, y: 4e-4 * (200 - x), regime, level)


def plant(flows, losses, units=(), **changes):
    settings = PlantSettings((CUBIC,), losses=losses, goal=Goal("count", 2), **changes)
    return plan_plant(flows, settings, units=units)


@pytest.mark.parametrize(
    ("closures", "closed"),
    [
        ((ICE,), ICED),
        ((ICE, FLOOD), ICED | FLOODED),
        ((ICE, Closure("05-01", "06-03")), (DAY >= "10-10") | (DAY <= "06-03")),
        ((Closure("3-7", "3-7"),), DAY == "03-07"),
        ((Closure("12-01", "02-29"),), (DAY >= "12-01") | (DAY < "03")),
    ],
)
def test_a_closure_removes_exactly_its_days_of_energy(closures, closed):
    expected = np.bincount(DATES.month - 1, 24 * RISING * ~closed)
    assert kwh(daily(RISING), only(*closures)) == pytest.approx(expected, rel=1e-12)
    expected = np.bincount(DATES.month - 1, 24 * FLOWS * ~closed)
    assert kwh(daily(FLOWS), only(*closures), states=5) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("times", [DATES + pd.Timedelta(hours=7), DATES.repeat(24)])
def test_the_hour_of_a_reading_moves_no_day(times):
    each = len(times) // 365
    stamps = times + pd.to_timedelta(np.tile(np.arange(each), 365), "h")
    record = Record.from_series(stamps, RISING.repeat(each))
    assert kwh(record, only(ICE)).sum() == pytest.approx(24 * RISING[~ICED].sum())


def test_a_gauge_that_is_silent_under_ice_adds_no_hours():
    flows = np.tile(np.where(ICED, np.nan, RISING), 2)
    assert kwh(daily(flows), only(ICE)).sum() == pytest.approx(24 * RISING[~ICED].sum())


def test_monthly_means_lose_their_share_of_each_month():
    means, month = np.arange(1.0, 13) * 50, DATES.month - 1
    expected = np.bincount(month, 24 * means[month] * ~ICED)
    undated = Record(means, 24.0 * np.bincount(month), month=np.arange(12))
    dated = Record.from_series(DATES[DATES.day == 15], means)
    for record in (undated, dated):
        assert kwh(record, only(ICE)) == pytest.approx(expected)


def test_a_duration_table_loses_that_share_of_every_flow_with_a_warning():
    table = Record(np.array([400.0, 600.0]), np.full(2, 4380.0))
    assert kwh(table, only(ICE)).sum() == pytest.approx(24 * 500 * (~ICED).sum())
    steady = flume()
    undated = replace(steady.regime.record, discharge_m3s=np.full(2, 416.0), hours=table.hours)
    for record, warned in ((undated, True), (steady.regime.record, False)):
        found = plant(replace(steady, regime=replace(steady.regime, record=record)), only(ICE))
        assert ("closure_without_seasons" in {n.code for n in found.figures.warnings}) == warned


def test_the_range_draws_only_the_open_days_of_each_year():
    regime = plan_regime(daily(np.r_[FLOWS, np.where(ICED, 700, FLOWS)]), 400.0)
    years = Years(regime, only(ICE))
    drawn = years.single(4, np.random.default_rng(0)) @ (1000 * years.conditions.discharge_m3s)
    assert drawn == pytest.approx(24 * FLOWS[~ICED].sum())


def test_a_plant_loses_those_days_and_pays_for_them():
    always = plant(flume(), only(), daily_kwh=1.0)
    closed = plant(flume(), only(ICE, FLOOD), always.units, daily_kwh=1.0)
    before, after, share = always.summary, closed.summary, np.mean(ICED | FLOODED)
    assert after["aep_kwh"] == pytest.approx(before["aep_kwh"] * (1 - share))
    assert after["losses_kwh"]["closures"] == pytest.approx(before["aep_kwh"] * share)
    assert after["losses_kwh"]["debris_ice"] == before["losses_kwh"]["closures"] == 0
    assert after["demand"]["served_share"] == pytest.approx(1 - share)
    assert after["firm_kw"] == 0 < before["firm_kw"]
    assert closed.sites.running_share.to_numpy() == pytest.approx(1 - share)
    assert after["opex_per_year"] - before["opex_per_year"] == pytest.approx(2 * 8000)
    assert closed.tables["costs"].set_index("name").amount["closures"] == 2 * 8000
    assumed = {row.name: row.value for row in closed.figures.assumptions}
    assert assumed["Closure 1: Ice"] == (
        "10 October to 15 May, 218 of 365 days; 8,000 USD for each unit and year"
    )
    assert assumed["Time out of the water"].startswith("234 of 365 days")


@pytest.mark.parametrize(("end", "firm"), [("01-18", 1.0), ("01-19", 0.0)])
def test_firm_power_bears_a_closure_of_a_twentieth_of_the_year(end, firm):
    conditions = plan_regime(None, 400.0).history
    assert only(Closure("01-01", end)).firm_power(np.ones((1, 1)), conditions) == firm


@pytest.mark.parametrize("design", [400.0, 100.0])
def test_low_water_under_ice_sizes_no_rotor(design):
    assert plant(river(design), only()).figures.reason.code == "no_site_too_shallow"
    months = (1, 1, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1)
    for losses, days in ((only(ICE), 218), (only(debris=months), 243)):
        summer = plant(river(design), losses, daily_kwh=1.0).summary
        assert summer["units"] == 2 and summer["low_flow_m3s"] == pytest.approx(400)
        assert summer["demand"]["served_share"] == pytest.approx(1 - days / 365)


def test_a_mooring_holds_only_the_floods_that_it_meets():
    held = plant(river(), only(ICE))
    lifted = plant(river(), only(ICE, FLOOD), held.units, daily_kwh=1.0)
    for sites, flow in ((held.sites, 900), (lifted.sites, 400)):
        assert (40 * sites.flood_depth_m * sites.flood_speed_ms).to_numpy() == pytest.approx(
            flow, rel=0.02
        )
    assert (lifted.sites.mooring_capex < held.sites.mooring_capex).all()
    assert lifted.summary["demand"]["longest_outage_days"] == 135  # To 15 May.
    one_day_late = plant(river(), only(ICE, Closure("07-06", "07-20")), held.units).sites
    assert one_day_late.mooring_capex.to_numpy() == pytest.approx(held.sites.mooring_capex)


def test_the_hourly_supply_stops_on_those_days_and_keeps_the_years_energy():
    history = plan_regime(daily(RISING), 400.0).history
    states = RiverYears.of(history).states
    (hours,) = RiverPlant(3, None, 1000 * RISING, only(ICE, FLOOD)).delivered_kw(states)
    assert hours == pytest.approx(np.repeat(RISING * ~(ICED | FLOODED), 24))
    losses = Losses(0.9, 0.2, 0.0, closures=(ICE, FLOOD))
    (hours,) = RiverPlant(3, None, np.full(365, 1000.0), losses).delivered_kw(states)
    assert not hours[np.repeat(ICED | FLOODED, 24)].any()
    assert hours.sum() == pytest.approx(0.9 * 0.8 * 24 * (365 - 234))


def test_a_whole_river_has_the_same_low_water_and_flood():
    course = find_course(*straight(3000))
    gauges = place_gauges(course, [replace(Gauge.steady(400.0), record=daily(FLOWS))])
    whole = lay_out_river(course, LongProfile.of_slope(3e-3, course.length), gauges)
    screening, regime = screen_river(whole), gauge_regime(whole, 0)
    water = screening.water[screening.water.depth.argmax(keepdims=True)]
    always, summer = (
        spots_in(screening, water, 0, regime, PlantSettings((CUBIC,), losses=losses))
        for losses in (only(), only(ICE, FLOOD))
    )
    assert (always.low_discharge, summer.low_discharge) == pytest.approx((100, 400))
    speed = np.interp([900, 400], regime.discharge_m3s, always.water.speed[:, 0])
    assert [s.water.flood()[1][0] for s in (always, summer)] == pytest.approx(speed)
    factors = [mooring_factor(Mount(CUBIC, None, 0.0), s.water)[0] for s in (always, summer)]
    assert factors == pytest.approx([(speed[0] / PUBLISHED_SPEED) ** 2, 1])


def test_closures_must_leave_a_day():
    with pytest.raises(InputError, match="closures take the whole year"):
        only(ICE, Closure("05-16", "10-09"))
    assert only(ICE, Closure("05-17", "10-09")).days_in_water.sum() == 1
