"""Synthetic gaugings at a gauge on a whole river."""

import numpy as np
import pytest

from hkgis.hydrology import Gaugings
from hkgis.pipeline.reading.flow import read_study_record
from hkgis.pipeline.reading.river import _gaugings
from hkgis.river.discharge import Discharges, Gauge
from hkgis.study import load_study
from tests.pipeline.studies import write_table
from tests.river.builders import at, write_study


def test_a_rivers_gauge_takes_its_own_stations_gaugings_and_scales_them(tmp_path):
    months, flows = np.arange(1, 13), np.linspace(200, 700, 12)
    write_table(tmp_path / "q.csv", station=[7] * 12, month=months, discharge_m3s=flows)
    speeds = np.r_[np.linspace(1, 1.5, 12), 9]
    write_table(
        tmp_path / "gaugings.csv",
        station=[7] * 13 + [8] * 13,
        flow_m3s=np.tile(np.r_[flows, 400], 2),
        area_m2=np.r_[flows / speeds[:12], 300, np.ones(13)],
        speed_ms=np.tile(speeds, 2),
    )
    keys = "path = 'q.csv'\ngaugings = 'gaugings.csv'\nstation = '7'\nfactor = 2"
    study = write_study(tmp_path, rest=f"[[gauge]]\nat = {at(3000).tolist()}\n{keys}")
    (section,) = load_study(study).gauge
    gaugings = _gaugings(section, read_study_record(section))
    assert gaugings.discharge_m3s == pytest.approx(2 * flows)
    assert gaugings.speed_ms == pytest.approx(speeds[:12], rel=1e-3)
    assert "gaugings_disagree" in [notice.code for notice in gaugings.warnings]


def test_one_arm_takes_its_share_of_the_gauged_area_with_its_share_of_the_flow():
    flows, record = np.array([200.0, 800.0]), Gauge.steady(400.0).record
    gauge = Gauge(record, (0.0, 0.0), Gaugings(flows, np.log(flows), flows / 1.5, np.full(2, 90.0)))
    river = Discharges((record,), np.array([500.0]), 1000.0, gauges=(gauge,))
    found = river.clues_at(500.0, 90.0, share=0.4).gaugings
    assert found.discharge_m3s == pytest.approx(0.4 * flows)
    assert found.speed_ms == pytest.approx(1.5)
