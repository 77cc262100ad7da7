"""Durations, gaps and weights."""

import datetime as dt

import numpy as np
import pytest

from hkgis.hydrology import Record, exceedance, plan_regime
from hkgis.hydrology.cautions import cautions
from tests.hydrology.builders import days, mean_power

MONTH = days("2001-01-01", 3652).astype("datetime64[M]").astype(int) % 12
WINTER = np.isin(MONTH, [11, 0, 1])


def daily(values, start="2001-01-01"):
    return Record.from_series(days(start, len(values)), values)


def at_hours(hours, values):
    return Record.from_series(np.datetime64("2020-01-01T00") + np.array(hours), values)


def test_exceedance_ignores_gaps():
    found = exceedance([1, np.nan, 2, np.nan, 3, np.nan])
    np.testing.assert_allclose(found, [75, np.nan, 50, np.nan, 25, np.nan])
    assert exceedance([5, 5, 1]).tolist() == [37.5, 37.5, 75]


def test_the_duration_curve_of_a_ramp():
    assert daily(np.arange(1, 101)).exceeded([1, 50, 95, 100]).tolist() == [100, 51, 6, 1]


def test_whole_years_without_gaps_weigh_each_day_alike():
    record = daily(np.ones(3652))
    np.testing.assert_allclose(record.weight, 1 / 3652)
    assert cautions(record) == ()


def test_ninety_days_of_nothing_and_ten_of_a_kilowatt():
    regime = plan_regime(daily([0] * 90 + [10] * 10), 10)
    for conditions in (regime.history, regime.condensed(40)):
        assert mean_power(conditions, regime.discharge_m3s) == pytest.approx(100, rel=1e-12)


def test_eight_hours_of_release_hold_nine_times_the_energy_of_their_mean():
    regime = plan_regime(at_hours(range(240), np.tile([0] * 8 + [3] * 8 + [0] * 8, 10)), 3)
    assert regime.record.mean_m3s == 1
    assert mean_power(regime.history, regime.discharge_m3s) == pytest.approx(9)


def test_a_log_of_changes_is_weighted_by_duration():
    record = at_hours([0, 8, 24, 32, 96, 104, 120, 128, 144], [3, 0, 3, 0, 3, 0, 3, 0, np.nan])
    assert record.hours.tolist() == [8, 16, 8, 64, 8, 16, 8, 16]
    assert record.discharge_on(dt.date(2020, 1, 1)) == 1
    assert record.discharge_on(dt.datetime(2020, 1, 1, 7)) == 3


def test_a_finer_step_gives_no_more_weight():
    hours = np.r_[24 * np.arange(20), 480 + np.arange(480)]
    assert at_hours(hours, [1] * 20 + [3] * 480).mean_m3s == pytest.approx(2)


@pytest.mark.parametrize("step", [1, 24])
def test_rows_that_are_absent_are_a_gap(step):
    record = at_hours(np.r_[0:480:step, 720:1200:step], np.ones(960 // step))
    assert (record.hours == step).all()
    assert record.gaps().astype("datetime64[D]").astype(str).tolist() == [
        ["2020-01-21", "2020-01-31"]
    ]
    assert record.discharge_on(dt.date(2020, 1, 25)) is None


def test_winter_gaps_do_not_inflate_the_yield():
    whole = np.where(WINTER, 10.0, 100.0)
    record = daily(np.where(WINTER & (np.arange(3652) % 5 > 0), np.nan, whole))
    assert record.mean_m3s > 1.2 * whole.mean()
    assert record.weight @ record.discharge_m3s**3 == pytest.approx(np.mean(whole**3))
    assert any("January 8" in text or "January 7" in text for text in cautions(record))


def test_months_that_are_always_missing_get_the_driest_months_flows():
    record = daily(np.where(WINTER, np.nan, np.where(MONTH == 2, 20.0, 100.0)))
    monthly = plan_regime(record, 100).condensed(40).monthly_weight
    assert (monthly[[11, 0, 1, 2], 1] == 0).all()
    assert monthly[:, 0].sum() == pytest.approx(121.2 / 365.2, rel=1e-3)
    assert any("January, February, December. The flows of March" in t for t in cautions(record))


@pytest.mark.parametrize(
    ("values", "phrase"),
    [
        (np.ones(31), "short: 31 days"),
        (np.ones(730), "short: 2.0 years"),
        ([0, 0, -1, 5], "zero for 50 % of the year and reversed for 25 %"),
        ([5] * 40 + [500], "2001-02-10"),
        ([*range(100, 140), 9999, 120, 9999], "a code for a gap"),
    ],
)
def test_cautions(values, phrase):
    assert any(phrase in text for text in cautions(daily(values)))


def test_a_log_of_only_the_hours_of_release_is_warned_of():
    hours = np.arange(24 * 30)
    releasing = hours % 24 < 8
    assert any(
        "has no value for about 17 hours" in text
        for text in cautions(at_hours(hours[releasing], np.full(releasing.sum(), 400)))
    )
    assert not any("silent" in text for text in cautions(at_hours(hours, 400 * releasing)))


def test_only_a_river_that_runs_downstream_is_flowing():
    record = Record.from_series(np.datetime64("2020-01-01") + np.arange(4), [5, 0, -2, np.nan])
    found = [record.flowing_on(dt.date(2020, 1, day)) for day in (1, 2, 3, 4)]
    assert found == [5, None, None, None]
