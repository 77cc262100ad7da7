"""Energy from a few solved flows, against the exact energy of every sample."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hkgis.errors import InputError
from hkgis.hydrology import Levels, Record, plan_regime, read_record
from tests.hydrology.builders import days, mean_power, power, seasonal

DATES = days("2001-01-01", 3652)
RIVER = Record.from_series(DATES, seasonal(3652))
TIMES = DATES.astype("datetime64[s]")
REAL = [
    "records/vazoes_T_64685000.txt",
    "records/vazoes_C_87170000.csv",
    "records/04JD005_Daily_Flow_ts.csv",
    "tanana/usgs_discharge_TRTS_20090801_20190801_daily.csv",
    "san_joaquin/discharge.csv",
]


def turbines(speeds):
    """Cut-in and rated speeds, from a turbine for floods to one for the dry season."""
    for rated, share in itertools.product(np.percentile(speeds, [95, 80, 50, 30]), [0.3, 0.5, 0.7]):
        yield share * rated, rated


def assert_fifteen_do_for_sixty(record):
    design = float(record.exceeded(20))
    few, many = (plan_regime(record, design, count=count) for count in (15, 60))
    assert (len(few.discharge_m3s), len(many.discharge_m3s)) == (15, 60)
    for exponent in (1, 0.4):
        speeds = np.maximum(record.discharge_m3s, 0) ** exponent
        for curve in turbines(speeds):
            found, finer = (
                mean_power(regime.history, regime.discharge_m3s**exponent, *curve)
                for regime in (few, many)
            )
            assert found == pytest.approx(finer, rel=0.01)
            assert found == pytest.approx(record.weight @ power(speeds, *curve), rel=0.01)


@pytest.mark.parametrize("spread", [0.1, 0.5, 1])
def test_fifteen_flows_do_for_sixty(spread):
    assert_fifteen_do_for_sixty(Record.from_series(DATES, seasonal(3652, spread=spread)))


@pytest.mark.parametrize("name", REAL)
def test_fifteen_flows_do_for_sixty_on_real_rivers(cases, name):
    assert_fifteen_do_for_sixty(read_record(cases / name))


@pytest.mark.parametrize("exponent", [1, 0.4])
def test_forty_conditions_do_for_the_history(exponent):
    regime = plan_regime(RIVER, 400)
    condensed, speeds = regime.condensed(40), regime.discharge_m3s**exponent
    assert len(condensed.weight) == 40
    errors = [
        mean_power(condensed, speeds, *curve) / mean_power(regime.history, speeds, *curve) - 1
        for curve in turbines(RIVER.discharge_m3s**exponent)
    ]
    assert np.sqrt(np.mean(np.square(errors))) < 0.01 and np.abs(errors).max() < 0.025


def test_without_a_record_the_design_flow_holds_all_year():
    regime = plan_regime(None, 465)
    assert regime.discharge_m3s.tolist() == [465] and "all year" in regime.warnings[0]
    for conditions in (regime.history, regime.condensed(40)):
        assert conditions.blend.tolist() == [[1]] and conditions.weight.tolist() == [1]
        assert conditions.monthly_weight[1, 0] == pytest.approx(28 / 365)


def test_trickles_fall_linearly_to_zero_and_reversed_flow_yields_nothing():
    regime = plan_regime(Record.from_series(DATES[:5], [-20, 0, 0.01, 100, 200]), 100)
    assert regime.discharge_m3s[0] == pytest.approx(3, rel=1e-3)
    assert regime.history.blend @ regime.discharge_m3s == pytest.approx([0, 0, 0.01, 100, 200])
    assert regime.history.depth_blend[:3, 0].tolist() == [1, 1, 1]


def test_a_design_flow_outside_the_record_is_solved_with_a_warning():
    regime = plan_regime(RIVER, 20_000)
    assert regime.discharge_m3s[regime.design] == 20_000 and "factor" in regime.warnings[-1]


def test_a_record_that_never_flows_downstream():
    with pytest.raises(InputError, match="no flow downstream"):
        plan_regime(Record.from_series(DATES[:2], [-5, 0]), 5)


@given(
    values=st.lists(st.integers(-50, 5000), min_size=1, max_size=60).filter(lambda q: max(q) > 0),
    design=st.integers(1, 6000),
    tide=st.sampled_from([None, 0, 0.5, 6]),
    count=st.integers(2, 50),
)
def test_conditions_keep_their_promises(values, design, tide, count):
    record = Record.from_series(DATES[:800], np.resize(values, 800) / 10)
    heights = 680 + record.discharge_m3s / 500 + (tide or 0) * np.sin(np.arange(800))
    levels = None if tide is None else Levels(TIMES[:800], heights)
    regime = plan_regime(record, design / 10, levels=levels)
    flows, downstream = regime.discharge_m3s, np.maximum(record.discharge_m3s, 0)
    assert flows[regime.design] == design / 10 and (np.diff(flows) >= 0).all() and flows[0] > 0
    assert len(flows) >= 15 or np.ptp(flows) < 0.02 * flows[0]
    np.testing.assert_allclose(regime.history.blend @ flows, downstream, atol=1e-9)
    resampled = regime.resample_years(np.random.default_rng(count))
    for conditions in (regime.history, regime.condensed(count), resampled.condensed(count)):
        assert conditions.weight.sum() == pytest.approx(1) and conditions.blend.min() >= 0
        np.testing.assert_allclose(conditions.monthly_weight.sum(axis=0), conditions.weight)
        np.testing.assert_allclose(conditions.depth_blend.sum(axis=1), 1)
    assert len(regime.condensed(count).weight) <= count
    assert mean_power(regime.condensed(len(values) * 800), flows) == pytest.approx(
        record.weight @ downstream**3
    )


RESERVOIRS = {
    "its own way": 680 + 1.5 * np.sin(np.arange(3652) / 47),
    "a deep drawdown": 680 + 4 * np.sin(np.arange(3652) / 58.1 + 1),
    "a rating with backwater": 678 + 0.2 * RIVER.discharge_m3s**0.5 + np.sin(np.arange(3652)) / 3,
    "a pure rating": 678 + 0.2 * RIVER.discharge_m3s**0.5,
    "constant": np.full(3652, 680.0),
}


@pytest.mark.parametrize("least_depth", [3, 8])
@pytest.mark.parametrize("case", RESERVOIRS)
@pytest.mark.slow
def test_pairs_of_discharge_and_level_give_the_energy(case, least_depth):
    level = RESERVOIRS[case]
    regime = plan_regime(RIVER, 400, levels=Levels(TIMES, level))
    assert 15 <= len(regime.level_m) <= 100
    assert level.min() - 1e-9 <= regime.level_m.min() <= regime.level_m.max() <= level.max() + 1e-9
    np.testing.assert_allclose(regime.history.depth_blend @ regime.level_m, level, atol=0.03)
    bed = level.min() - least_depth
    exact, solved = (
        RIVER.discharge_m3s / (level - bed),
        regime.discharge_m3s / (regime.level_m - bed),
    )
    for curve in turbines(exact):
        energy = RIVER.weight @ power(exact, *curve)
        assert mean_power(regime.history, solved, *curve) == pytest.approx(energy, rel=0.01)
        assert mean_power(regime.condensed(160), solved, *curve) == pytest.approx(energy, rel=0.025)


def test_the_design_level_is_solved_as_given():
    levels = Levels(TIMES, RESERVOIRS["its own way"])
    regime = plan_regime(RIVER, 400, levels=levels, design_level=680.6)
    assert (regime.discharge_m3s[regime.design], regime.level_m[regime.design]) == (400, 680.6)


def test_levels_that_miss_the_record():
    level = RESERVOIRS["a pure rating"]
    regime = plan_regime(RIVER, 400, levels=Levels(TIMES[:1826], level[:1826]))
    assert "miss 50.0 %" in regime.warnings[-1]
    assert np.median(np.abs(regime.record_level_m - level)[1826:]) < 0.01
    with pytest.raises(InputError, match="share no date"):
        plan_regime(RIVER, 400, levels=Levels(TIMES - np.timedelta64(9000, "D"), level))


def test_a_days_discharge_meets_the_days_mean_level():
    hours = np.arange(48)
    levels = Levels(TIMES[0] + 3600 * hours, 2 + np.cos(2 * np.pi * hours / 12))
    regime = plan_regime(Record.from_series(DATES[:2], [5, 6]), 5, levels=levels)
    assert regime.record_level_m == pytest.approx([2, 2])


def test_resampled_years_spread_as_the_bootstrap_should():
    means = 100.0 + 10 * np.arange(10)
    year = DATES.astype("datetime64[Y]").astype(int) - 31
    regime = plan_regime(Record.from_series(DATES, means[year]), 150)
    rng = np.random.default_rng(0)
    draws = [regime.resample_years(rng).condensed(40) for _ in range(400)]
    found = [conditions.weight @ conditions.discharge_m3s for conditions in draws]
    assert np.mean(found) == pytest.approx(means.mean(), rel=0.01)
    assert np.std(found) == pytest.approx(means.std() / np.sqrt(10), rel=0.1)


def test_the_history_does_not_travel_to_workers():
    regime = plan_regime(RIVER, 400)
    blend, sent = regime.history.blend, pickle.dumps(regime)
    assert len(sent) < blend.nbytes
    assert (pickle.loads(sent).history.blend == blend).all()
