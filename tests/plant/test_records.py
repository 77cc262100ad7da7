"""From a record to energy."""

import numpy as np
import pandas as pd
import pytest
import shapely

from hkgis.hydrology import Record, plan_regime, read_record
from hkgis.plant import Goal, array
from hkgis.plant.array import ReachBasis
from hkgis.siting.currents import PointFlow
from hkgis.siting.losses import Losses
from hkgis.siting.operation import Operation
from hkgis.siting.units import Unit
from hkgis.turbines import Design
from hkgis.turbines.design import PowerCurve
from tests.siting.rivers import CUBIC, daily, plant_of, settings_of, solved, straight_ends, valley


def above_a_reservoir(record):
    regime, outline = plan_regime(record, 300.0, count=3), shapely.box(0, -20, 200, 20)
    return solved(outline, straight_ends(200, 40), 8.0, lambda x, y: 0 * x, regime, lambda q: 8.0)


def peaking():
    hours = np.arange(24 * 365)
    times = np.datetime64("2001-01-01") + hours * np.timedelta64(1, "h")
    return above_a_reservoir(Record.from_series(times, np.where(hours % 24 < 8, 300.0, 0)))


def test_eight_hours_of_release_hold_nine_times_the_energy_of_the_daily_mean():
    peaks, mean = (
        plant_of(river, designs=(CUBIC,), goal=Goal("count", 1), daily_kwh=1.0).summary
        for river in (peaking(), above_a_reservoir(daily(np.full(365, 100.0))))
    )
    assert peaks["aep_kwh"] / mean["aep_kwh"] == pytest.approx(9, rel=0.01)
    assert peaks["firm_kw"] == 0 < mean["firm_kw"]
    assert peaks["demand"]["longest_outage_days"] == pytest.approx(16 / 24)


def test_days_of_reversed_flow_yield_nothing():
    tidal, steady = (
        plant_of(above_a_reservoir(daily(np.resize(flows, 730))), designs=(CUBIC,)).sites
        for flows in ([300.0, -300.0], [300.0])
    )
    assert tidal.aep_kwh[0] == pytest.approx(steady.aep_kwh[0] / 2, rel=0.002)


def test_a_long_record_is_condensed_without_loss(monkeypatch):
    whole = plant_of(valley(), goal=Goal("count", 2), daily_kwh=50.0).summary
    monkeypatch.setattr(array, "_MOST_SAMPLES", 100)
    monkeypatch.setattr(array, "_FINE", 200)
    condensed = plant_of(valley(), goal=Goal("count", 2), daily_kwh=50.0).summary
    assert condensed["aep_kwh"] == pytest.approx(whole["aep_kwh"], rel=1e-3)
    assert condensed["demand"]["longest_outage_days"] == 7


def test_fifteen_flows_give_the_energy_of_sixty():
    plant = plant_of(valley(count=15), goal=Goal("count", 5))
    finer = ReachBasis.of(valley(count=60), settings_of()).array(plant.units)
    assert plant.sites.aep_kwh.to_numpy() == pytest.approx(finer.unit_kwh, rel=0.01)


def test_the_tanana_example_of_mhkit(cases):
    folder = cases / "tanana"
    speed_at, power_at = (
        np.poly1d(np.polyfit(*pd.read_csv(folder / f"tanana_{name}_curve.csv").to_numpy().T, 2))
        for name in ("DV", "VP")
    )
    record = read_record(next(folder.glob("usgs_*.csv")), units="cfs")
    regime, speeds = plan_regime(record, 700.0), np.linspace(1, 3, 41)
    curve = PowerCurve(tuple(speeds), tuple(1000 * power_at(speeds)))
    design = Design("mhkit", CUBIC.sweep, "floating", 0.3, 0.8, 1, 1.0, 3.0, 3.0, 1e6, curve=curve)
    speed = speed_at(regime.discharge_m3s)[:, None]
    water = PointFlow(np.full(speed.shape, 10.0), speed, np.array([0.03]))
    power = Operation((Unit(design, 0, 0),), water, speed, speed**0).power(regime.history)
    energy = Losses(1, 0, 0).kwh_per_watt(regime.history) @ power
    assert energy.sum() == pytest.approx(5210, rel=0.005)
