"""The loss of a dam that a river's levels show, against the equation of gradually varied flow."""

import tomllib

import numpy as np
import pytest
from pandas import DataFrame
from pyproj import CRS
from scipy.integrate import solve_ivp

from hkgis.river import Gauge, LevelPoints, find_course, fit_profile, lay_out_river, place_gauges
from hkgis.river.handover import reaches_to_survey
from hkgis.study import load_study, study_files
from hkgis.units import GRAVITY
from tests.river.builders import UTM, at, straight, write_study

LENGTH, SLOPE, FLOW, WIDTH = 60_000, 2e-4, 600.0, 200.0
NODES = np.arange(100, LENGTH, 200.0)


def river_with(*dams):
    course = find_course(*straight(LENGTH))
    level = 100 - SLOPE * NODES
    for dam in dams:
        level = np.where(dam > NODES, np.maximum(level, 102 - SLOPE * dam), level)
    profile = fit_profile(course, LevelPoints.of(at(NODES), level))
    return lay_out_river(course, profile, place_gauges(course, [Gauge.steady(FLOW)]))


def reaching(distance):
    """The part of a rise of 1 cm that is left so far upstream."""
    unit = FLOW / WIDTH
    normal = (0.03 * unit / SLOPE**0.5) ** 0.6

    def upstream(_, depth):
        friction = (0.03 * unit) ** 2 / depth ** (10 / 3)
        return (friction - SLOPE) / (1 - unit**2 / (GRAVITY * depth**3))

    return (solve_ivp(upstream, (0, distance), [normal + 0.01], rtol=1e-9).y[0, -1] - normal) / 0.01


def test_the_loss_dies_away_as_a_backwater_curve_does():
    river = river_with(20_200)
    share, middle = river.below_dams.share, river.stretches.middle
    assert np.isnan(share[middle < 20_200]).all()
    for index in (22, 26, 35):
        assert share[index] == pytest.approx(2 * reaching(middle[index] - 20_300), rel=0.1)
    (warning,) = (one for one in river.warnings if one.code == "stretches_below_dam")
    last = float(warning.split("a plant makes down to about km ")[1].split(",")[0])
    assert 2 * reaching(1000 * last - 20_300) == pytest.approx(1, abs=0.2)
    assert "2.0 km upstream" in river.below_dams.remark(22_300)
    assert river.below_dams.remark(10_000) == river.below_dams.remark(55_000) == ""


def test_only_the_nearest_dam_above_counts():
    one, two = river_with(40_200).below_dams.share, river_with(20_200, 40_200).below_dams.share
    assert two[41:] == pytest.approx(one[41:], rel=0.01) and two[22] > 1


def test_a_free_river_has_no_such_warning():
    river = river_with()
    assert np.isnan(river.below_dams.share).all()
    assert "stretches_below_dam" not in {one.code for one in river.warnings}


def test_a_study_below_the_dam_has_its_distance_ready(tmp_path):
    places = {"name": ["Near", "Far"], "site_km": [24.0, 55.0], "decision": "measure_first"}
    reaches = reaches_to_survey(river_with(20_200), None, DataFrame(places), 2)
    study = load_study(write_study(tmp_path))
    near, far = (study_files(study, one, CRS(UTM))["study.toml"].decode() for one in reaches)
    assert "dam" not in tomllib.loads(near) and "[dam]" not in far
    keys = tomllib.loads(near.replace("# [dam]\n# ", "[dam]\n"))
    inlet = keys["inlet"][0]["line"][0][0] - at(0.0)[..., 0].item()
    assert keys["dam"]["distance"] == pytest.approx(inlet - 20_300, abs=150)
