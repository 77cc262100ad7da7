"""Measurements in a synthetic flume, through whole runs."""

from xml.etree import ElementTree

import numpy as np
import pytest

import hkgis
from hkgis.flow import Observations
from hkgis.flow.days import by_discharge
from tests.pipeline.studies import (
    DEPTH,
    DISCHARGE,
    EAST,
    LENGTH,
    MANNING,
    NORTH,
    SLOPE,
    SPEED,
    flume,
    normal_depth,
    with_record,
    write_table,
)

VELOCITIES = "[observations]\nvelocities = 'seen.csv'\n"
ACROSS = np.linspace(2, 38, 19)
NORMAL = f"level = {DEPTH}\ncontrol = 'normal'"


def run(folder, x, y, speed, more="", until=None, study=None, **columns):
    study = study or flume(folder, outlet=NORMAL, more=VELOCITIES + more)
    x, y, speed = np.broadcast_arrays(x, y, speed)
    seen = {"x": EAST + x, "y": NORTH + y, "u_east": speed, "v_north": 0 * speed} | columns
    write_table(folder / "seen.csv", **{name: np.ravel(values) for name, values in seen.items()})
    return hkgis.run(study, folder / "out", jobs=1, until=until)


def at(results, raster, x, y):
    return results.rasters[raster].at(np.array([[EAST + x, NORTH + y]]))[0]


def codes(results):
    return {notice["code"]: notice["severity"] for notice in results.summary["notices"]}


@pytest.fixture(scope="module")
def unmeasured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unmeasured")
    return hkgis.run(flume(folder, outlet=NORMAL), folder / "out", jobs=1)


def test_slow_water_in_part_of_a_section_costs_its_cube(tmp_path, unmeasured):
    found = run(tmp_path, 300, np.linspace(22, 36, 15), 0.85 * SPEED)
    before, after = (at(one, "power_density", 300, 29) for one in (unmeasured, found))
    assert after / before == pytest.approx(0.85**3, abs=0.05)
    assert at(found, "speed", 300, 8) > SPEED
    assert at(found, "speed_sigma", 300, 29) < 0.6 * at(unmeasured, "speed_sigma", 300, 29)
    carried = found.layers["sections"].discharge_m3s.to_numpy()
    assert carried == pytest.approx(DISCHARGE, rel=0.01)
    assert "speeds_implausible" not in codes(found)
    # The only crossing, when left out, is compared with the flume as it was.
    assert found.summary["validation"]["speed"]["bias"] == pytest.approx(0.15 * SPEED, rel=0.02)


def test_observations_that_only_check_move_nothing(tmp_path, unmeasured):
    found = run(tmp_path, 300, ACROSS, 0.85 * SPEED, "use = 'check'")
    assert found.summary["plant"]["aep_kwh"] == unmeasured.summary["plant"]["aep_kwh"]
    assert codes(found)["speed_bias"] == "grave"


@pytest.mark.parametrize("factor", [0.7, 3.28])
def test_another_days_flow_or_unit_is_grave_and_widens_the_range(tmp_path, unmeasured, factor):
    found = run(tmp_path, [[100], [300], [500]], ACROSS, factor * SPEED)
    assert codes(found)["speeds_implausible"] == "grave"
    before, after = unmeasured.summary["plant"], found.summary["plant"]
    assert after["aep_p90_kwh"] < 0.6 * before["aep_p90_kwh"]
    assert at(found, "speed", 300, 20) == pytest.approx(SPEED, rel=0.03)


def test_a_crossing_is_never_predicted_from_itself(tmp_path):
    tilt = np.array([[0], [0.15], [0]]) * (ACROSS - 20) / 18
    found = run(tmp_path, [[60], [300], [540]], ACROSS, SPEED * (1 + tilt), until="flow")
    assert at(found, "speed", 300, 36) > 1.09 * SPEED
    layer = found.layers["validation"]
    middle = layer[np.isclose(layer.geometry.x, EAST + 300)]
    assert middle.modelled.to_numpy() == pytest.approx(SPEED, rel=0.02)


@pytest.mark.parametrize("by", ["key", "column", "time"])
def test_a_pattern_seen_at_low_flow_holds_at_the_design_flow(tmp_path, by):
    flow = DISCHARGE / 4  # The first day of the record.
    speed = flow / 40 / normal_depth(flow) * (1 + 0.15 * (ACROSS - 20) / 18)
    more = VELOCITIES + f"discharge = {flow}" * (by == "key")
    columns = {"column": {"discharge": [flow] * 19}, "time": {"date": ["2021-01-01"] * 19}}
    study = with_record(tmp_path, NORMAL, more)
    found = run(tmp_path, 300, ACROSS, speed, until="flow", study=study, **columns.get(by, {}))
    assert at(found, "speed", 300, 35) / SPEED == pytest.approx(1.125, abs=0.03)
    assert "speeds_implausible" not in codes(found)


@pytest.mark.parametrize("datum", [0, 3])
def test_levels_move_the_roughness_unless_their_datum_is_wrong(tmp_path, datum):
    rough = f"discharge = {DISCHARGE}\nmanning = 0.037"
    study = flume(tmp_path, flow=rough, more="[observations]\nlevels = 'levels.csv'")
    x = np.linspace(20, 580, 15)
    level = datum + DEPTH + SLOPE * (LENGTH - x)
    write_table(tmp_path / "levels.csv", x=EAST + x, y=NORTH + 20 + 0 * x, level=level)
    found = hkgis.run(study, tmp_path / "out", jobs=1, until="flow")
    assert found.summary["manning"] == pytest.approx(0.037 if datum else 0.03, rel=0.07)
    assert found.flows.manning == pytest.approx(found.summary["manning"], rel=1e-3)
    assert ("levels_implausible" in codes(found)) == bool(datum)
    assert (at(found, "speed_sigma", 300, 20) > 0.3 * SPEED) == bool(datum)


def test_the_next_lines_avoid_what_is_measured_and_go_to_the_boat(tmp_path):
    # Beside the gauge's and the machines' errors, another line would remove next to nothing.
    assert run(tmp_path, 300, ACROSS, SPEED).layers["survey"].empty
    only_the_water = "[uncertainty]\ngauge = 0\nprofile = 0\nperformance = 0\n"
    found = run(tmp_path, 300, ACROSS, SPEED, only_the_water)
    lines = found.layers["survey"]
    assert len(lines) == 5 and lines.variance_removed.sum() < 0.8
    assert np.abs(lines.centroid.x - EAST - 300).min() > 10
    space = {"": "http://www.topografix.com/GPX/1/1"}
    ends = ElementTree.parse(found.folder / "survey.gpx").findall("rte/rtept", space)
    written = [[float(end.get(name)) for name in ("lon", "lat")] for end in ends]
    assert written == pytest.approx(lines.to_crs(4326).get_coordinates().to_numpy(), abs=1e-6)


def test_days_are_sorted_by_discharge_and_never_too_many():
    flows = np.array([np.nan, 101, 50, 51, 200])
    seen = Observations(
        velocity_xy=np.zeros((5, 2)), speeds=np.arange(5.0), velocity_discharge=flows
    )
    days = by_discharge(seen, 100.0)
    assert [day.observations.speeds.tolist() for day in days] == [[0, 1], [2, 3], [4]]
    assert [day.discharge for day in days] == [None, pytest.approx(50.5, 0.001), pytest.approx(200)]
    many = Observations(np.zeros((99, 2)), np.zeros(99), level_discharge=np.geomspace(10, 1e3, 99))
    days = by_discharge(many, 100.0)
    assert len(days) <= 8 and sum(len(day.observations.levels) for day in days) == 99


def with_slow_banks(folder, more="", until=None):
    shape = 1 - np.abs(ACROSS / 20 - 1) ** 4
    return run(folder, [[200], [400]], ACROSS, SPEED * shape / shape.mean(), more, until)


@pytest.fixture(scope="module")
def slow_banks(tmp_path_factory):
    return with_slow_banks(tmp_path_factory.mktemp("slow_banks"))


@pytest.mark.parametrize("datum", [0.8, 3])
def test_rejected_levels_leave_the_roughness_as_speeds_alone_do(tmp_path, slow_banks, datum):
    x = np.linspace(20, 580, 15)
    level = datum + DEPTH + 1.3 * SLOPE * (LENGTH - x)  # A slope that asks for a rougher bed.
    write_table(tmp_path / "levels.csv", x=EAST + x, y=NORTH + 20 + 0 * x, level=level)
    found = with_slow_banks(tmp_path, "levels = 'levels.csv'", until="flow")
    assert "levels_implausible" in codes(found)
    assert found.summary["manning"] == pytest.approx(slow_banks.summary["manning"], rel=0.005)
    assert found.flows.manning == pytest.approx(MANNING)


def test_slow_banks_leave_the_vertical_profile_as_it_was(slow_banks, unmeasured):
    found = slow_banks
    assert found.summary["manning"] != unmeasured.summary["manning"]
    assert found.flows.manning == pytest.approx(unmeasured.flows.manning)
    before, after = (one.sites.rotor_speed_ms / one.sites.speed_ms for one in (unmeasured, found))
    assert after.mean() == pytest.approx(before.mean(), rel=0.01)
