"""`solve_regime` on a synthetic flume, against Manning's uniform flow."""

import numpy as np
import pytest
from shapely import LineString, box

from hkgis.flow import Domain, Observations
from hkgis.flow.roughness import Roughness
from hkgis.hydrology import FlowSetup, OutletRule, Record, solve_regime
from hkgis.mesh import triangulate
from tests.hydrology.builders import days

LENGTH, WIDTH, SLOPE, MANNING, DESIGN = 400.0, 40.0, 5e-4, 0.03, 100.0


def normal_depth(discharge):
    return (discharge / WIDTH * MANNING / SLOPE**0.5) ** 0.6


def solve(manning, record=None, **options):
    ends = [LineString([(x, 0), (x, WIDTH)]) for x in (0, LENGTH)]
    mesh = triangulate(box(0, 0, LENGTH, WIDTH), 10.0)
    domain = Domain.on(mesh, SLOPE * (LENGTH - mesh.nodes[:, 0]), ends[:1], ends[1:])
    outlet = OutletRule(level=normal_depth(DESIGN), kind="normal")
    setup = FlowSetup(
        discharge=DESIGN,
        outlets=(outlet,),
        record=record,
        flow_count=3,
        roughness=Roughness(manning),
    )
    return solve_regime(domain, setup, **options)


def measured_at(discharge):
    xy = np.array([[50.0, 20], [100, 20], [150, 20]])
    levels = SLOPE * (LENGTH - xy[:, 0]) + normal_depth(discharge)
    return Observations(xy, levels, level_discharge=np.full(3, discharge))


def test_every_flow_of_the_record_is_uniform():
    flows = solve(MANNING, Record.from_series(days("2020-01-01", 366), np.linspace(50, 200, 366)))
    assert len(flows.fields) >= 3 and flows.comparison is None
    for discharge, field in zip(flows.regime.discharge_m3s, flows.fields, strict=True):
        assert field.depth == pytest.approx(normal_depth(discharge), rel=0.005)


def test_observations_are_compared_with_the_flow_of_their_own_day():
    flows = solve(MANNING, observations=measured_at(DESIGN / 2))
    assert abs(flows.comparison.level.errors).max() < 0.005 and not flows.calibrated


def test_calibration_finds_the_roughness():
    flows = solve(0.045, observations=measured_at(DESIGN), calibrate=True)
    assert flows.calibrated and flows.manning == pytest.approx(MANNING, rel=0.02)
