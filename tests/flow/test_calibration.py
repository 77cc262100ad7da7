from dataclasses import replace

import numpy as np
import pytest

from hkgis.errors import InputError
from hkgis.flow import Observations, Physics, calibrate_manning, compare, solve_flow
from tests.flow.builders import DEPTH, LENGTH, SLOPE, SPEED, uniform, valley

POINTS = np.c_[np.linspace(100, 1900, 10), np.full(10, 50.0)]
LEVELS = DEPTH + SLOPE * (LENGTH - POINTS[:, 0])  # Of uniform flow at n = 0.03.


@pytest.mark.parametrize("first", [0.015, 0.03, 0.08])
def test_levels_give_back_mannings_n(first):
    fit = calibrate_manning(uniform(manning=first), Observations(POINTS, LEVELS))
    assert fit.manning == pytest.approx(0.03, rel=0.003)
    assert fit.problem.physics.manning == fit.manning
    assert fit.comparison.level.rmse < 1e-3
    assert fit.warnings == ()


def test_speeds_give_back_n_where_they_depend_on_it():
    truth = replace(valley(30.0, 1.0), physics=Physics(0.045))
    points = np.c_[np.linspace(20, 500, 25), np.full(25, 60.0)]
    velocities = truth.mesh.interpolate(solve_flow(truth).velocity, points)
    fit = calibrate_manning(valley(30.0, 1.0), Observations(None, None, points, velocities))
    assert fit.manning == pytest.approx(0.045, rel=0.01)


def test_zones_keep_their_ratio():
    zones = np.where(uniform().mesh.nodes[:, 0] > 1000, 0.02, 0.04)
    truth = uniform(manning=1.3 * zones)
    levels = truth.mesh.interpolate(solve_flow(truth).level, POINTS)
    fit = calibrate_manning(uniform(manning=zones), Observations(POINTS, levels))
    np.testing.assert_allclose(fit.problem.physics.manning, 1.3 * zones, rtol=0.005)


def test_observations_that_cannot_fix_n_leave_it_alone():
    speeds = SPEED + 0.1 * np.random.default_rng(0).normal(size=10)
    fit = calibrate_manning(uniform(manning=0.025), Observations(velocity_xy=POINTS, speeds=speeds))
    assert fit.manning == pytest.approx(0.025)
    assert "cannot determine it" in fit.warnings[0]


@pytest.mark.parametrize("offset", [-3, 100])
def test_levels_on_the_wrong_datum_are_not_fitted_in_silence(offset):
    fit = calibrate_manning(uniform(), Observations(POINTS, LEVELS + offset))
    assert "datum" in " ".join(fit.warnings)


def test_a_comparison_gives_bias_rmse_and_median_and_counts_what_it_left_out():
    problem = uniform()
    points = np.r_[POINTS[:3], [[-50, 50]]]
    speeds = SPEED - np.array([0.1, -0.2, 0.4, 0])
    result = compare(
        problem.mesh, solve_flow(problem), Observations(None, None, points, None, speeds)
    )
    figures = result.speed.bias, result.speed.rmse, result.speed.median_error
    assert figures == pytest.approx((0.1, 0.07**0.5, 0.2), abs=1e-3)
    assert result.speed.median_relative_error == pytest.approx(0.2 / (SPEED + 0.2), abs=1e-3)
    assert result.level is None
    assert "1 of the 4" in result.warnings[0]


def test_observations_that_all_miss_the_mesh_are_refused():
    with pytest.raises(InputError, match="CRS"):
        calibrate_manning(uniform(), Observations(POINTS + 1e5, LEVELS))
