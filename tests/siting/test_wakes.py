import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.wakes import wake_speeds
from hkgis.siting.wakes import Rows, combined_deficit, pair_deficits, wake_deficit, wake_width


def test_recovery_matches_the_rotor_measured_in_the_tanana():
    recovered = 1 - wake_deficit(18.1, 0.8, 0.15)
    assert recovered == pytest.approx(0.973, abs=5e-4)
    assert recovered == pytest.approx(0.978, abs=0.006)  # Measured.


@pytest.mark.parametrize("distance", [5, 10, 30])
def test_the_wake_carries_the_momentum_that_the_thrust_took(distance):
    radius = np.linspace(0, 20, 20001)
    sigma = wake_width(distance, 0.8, 0.1)
    deficit = wake_deficit(distance, 0.8, 0.1) * np.exp(-(radius**2) / (2 * sigma**2))
    missing = np.trapezoid(deficit * (1 - deficit) * 2 * np.pi * radius, radius)
    assert missing == pytest.approx(0.5 * 0.8 * np.pi / 4, rel=1e-4)


@given(st.floats(0, 1.5), st.floats(0.01, 0.4))
def test_the_deficit_is_real_in_the_near_wake_and_only_fades(thrust, turbulence):
    deficit = wake_deficit(np.linspace(0, 60, 200), thrust, turbulence)
    assert ((deficit >= 0) & (deficit < 1)).all()
    assert (np.diff(deficit) <= 1e-12).all()


def behind(distance, aside):
    nan = np.nan
    return np.array([[0, distance], [nan, 0]]), np.array([[0, aside], [nan, 0]])


@pytest.mark.parametrize("aside", [0.0, 1.5, 3.0])
def test_the_deficit_over_a_rotor_is_its_mean_over_the_disc(aside):
    rows = Rows(np.array([2.0, 2.0]), np.array([1, 1]), np.zeros(2))
    deficits = pair_deficits(rows, *behind(20.0, aside), np.array([0.8, 0.8]), 0.1)
    y, z = np.meshgrid(*[np.linspace(-1, 1, 401)] * 2)
    sigma = 2 * wake_width(10, 0.8, 0.1)
    local = wake_deficit(10, 0.8, 0.1) * np.exp(-((y + aside) ** 2 + z**2) / (2 * sigma**2))
    assert deficits[0, 1] == pytest.approx(local[y**2 + z**2 <= 1].mean(), rel=0.02)
    assert deficits[1, 0] == deficits[0, 0] == 0


def test_a_platform_sheds_a_wake_from_each_rotor():
    thrust = np.array([0.8, 0.8])
    single = Rows(np.array([2.0, 2.0]), np.array([1, 1]), np.zeros(2))
    triple = Rows(np.array([2.0, 2.0]), np.array([3, 1]), np.array([2.5, 0]))
    apart = [pair_deficits(single, *behind(20.0, y), thrust, 0.1)[0, 1] for y in (-1.5, 1, 3.5)]
    assert pair_deficits(triple, *behind(20.0, 1), thrust, 0.1)[0, 1] == pytest.approx(sum(apart))


def test_deficits_add_as_squares():
    assert combined_deficit(np.array([[0.03], [0.04]])) == pytest.approx([0.05])


def test_the_wake_errs_on_the_slow_side_of_myceks_measurements(cases):
    far = wake_speeds(cases).query("on_axis and x_D >= 4")
    assert far["error"].between(-0.15, 0).all() and len(far) == 14
