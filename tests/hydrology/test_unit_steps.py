"""A change of unit against a gate that closes, put into synthetic and real records."""

import numpy as np
import pytest

from hkgis.hydrology import Record, read_record
from hkgis.hydrology.unit_steps import unit_step
from tests.hydrology.builders import days

CFS = 0.3048**3
DAY = np.arange(730)


def warned(flows, times=None):
    times = days("2020-01-01", len(flows)) if times is None else times
    return unit_step(Record.from_series(times, flows)) is not None


def river(seed, noise):
    weather = noise * np.random.default_rng(seed).normal(size=len(DAY))
    return 100 * np.exp(0.5 * np.sin(2 * np.pi * DAY / 365 + seed) + weather)


def leak(kind, count, rng):
    """About 1: the same each day, scattered, or following the reservoir's head."""
    if kind == "scattered":
        return np.exp(0.05 * rng.normal(size=count))
    return np.exp((kind == "drifting") * 0.1 * np.sin(np.arange(count) / 58 + rng.uniform(0, 6)))


@pytest.mark.parametrize("factor", [1000, 0.001, 1 / CFS, CFS])
@pytest.mark.parametrize("noise", [0, 0.02, 0.08])
@pytest.mark.parametrize("end", [500, None])
def test_a_change_of_unit_is_found(factor, noise, end):
    for seed in range(5):
        flows = river(seed, noise)
        flows[300:end] *= factor
        assert warned(flows.round(3))


def test_also_across_a_gap():
    flows = river(0, 0.02)
    flows[300:330] = np.nan
    flows[330:] /= CFS
    assert warned(flows)


@pytest.mark.parametrize("factor", [1000, 0.001, 1 / CFS, CFS])
def test_also_in_a_flow_without_seasons(factor):
    for seed in range(5):
        flows = 100 * np.exp(0.05 * np.random.default_rng(seed).normal(size=400))
        flows[200:] *= factor
        assert warned(flows)


@pytest.mark.parametrize("share", [0, 0.001, 0.002, 1 / 40, CFS, 1 / 30])
@pytest.mark.parametrize("kind", ["even", "scattered"])
@pytest.mark.parametrize("end", [420, None])
def test_a_gate_that_closes_is_none(share, kind, end):
    for seed in range(5):
        flows = river(seed, 0.02)
        flows[300:end] = (
            flows[299] * share * leak(kind, len(DAY[300:end]), np.random.default_rng(9))
        )
        assert not warned(flows) and not warned(flows[::-1])


def test_nor_is_a_trickle_after_a_dry_spell():
    flows = river(0, 0.02)
    flows[300:320] = 0
    flows[320:] *= CFS
    assert not warned(flows)


def trials(record, rng):
    """Stretches of a record, each with a spell in it that may last to the end."""
    for _ in range(100):
        count = rng.choice([365, 1500])
        start, at = rng.integers(len(record.times) - count), rng.integers(30, count - 30)
        spell = slice(at, at + rng.integers(25, 200) if rng.random() < 0.5 else None)
        rows = slice(start, start + count)
        yield record.discharge_m3s[rows].copy(), record.times[rows], spell


REAL = ["records/vazoes_T_64685000.txt", "tanana/usgs_discharge_TRTS_20090801_20190801_daily.csv"]


@pytest.mark.parametrize("name", REAL)
def test_in_real_rivers(cases, name):
    record, rng = read_record(cases / name), np.random.default_rng(0)
    assert unit_step(record) is None
    for factor in (1000.0, 1 / CFS):
        found = 0
        for flows, times, spell in trials(record, rng):
            flows[spell] *= factor ** rng.choice([-1, 1])
            found += warned(flows, times)
        print(f"{name}: {found} steps of {factor:.0f} times are found")
        assert found >= 85
    for kind in ("even", "scattered", "drifting"):
        alarms = 0
        for flows, times, spell in trials(record, rng):
            share = np.exp(-rng.uniform(np.log(20), np.log(2000)))
            flows[spell] = flows[spell][0] * share * leak(kind, len(flows[spell]), rng)
            alarms += warned(flows, times)
        print(f"{name}: {alarms} {kind} leaks are taken for a unit")
        assert alarms <= 5
