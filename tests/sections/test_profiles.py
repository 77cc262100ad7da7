import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import profiles as benchmark
from hkgis.sections import band_speed_factor, disc_speed_factor, relative_speed
from hkgis.sections.profiles import USUAL_DIP, MeasuredProfile, paper_coefficients

SHARES = (np.arange(200_000) + 0.5) / 200_000


@pytest.mark.parametrize(
    ("profile", "depth", "mean", "at_half_depth", "disc_cube"),
    [
        ("paper", 1, 1.0266, 1.0797, 1.245),
        ("paper", 5, 1.0593, 1.1024, 1.327),
        ("paper", 20, 1.0789, 1.1161, 1.379),
        ("log", 1, 1.0011, 1.0703, 1.212),
        ("log", 5, 1.0002, 1.0538, 1.157),
        ("log", 20, 1.0000, 1.0427, 1.123),
    ],
)
def test_reference_values(profile, depth, mean, at_half_depth, disc_cube):
    found = (
        relative_speed(SHARES * depth, depth, 0.03, profile).mean(),
        relative_speed(depth / 2, depth, 0.03, profile),
        disc_speed_factor(depth / 2, depth / 2, depth, 0.03, profile) ** 3,
    )
    assert found == pytest.approx((mean, at_half_depth, disc_cube), abs=0.001)


def test_the_papers_coefficients_and_surface_speed():
    assert paper_coefficients(2.5 / 1.2, 5) == pytest.approx((0.29341, 2.02778), abs=1e-4)
    assert relative_speed(5, 5, 0.03, "paper") == pytest.approx(1.2)


@given(st.floats(1, 40), st.floats(0.015, 0.04))
def test_the_default_profile_conserves_discharge(depth, manning):
    speeds = relative_speed(SHARES[50::100] * depth, depth, manning)
    assert speeds.mean() == pytest.approx(1, abs=0.005)


def test_a_rectangle_matches_direct_integration():
    direct = np.cbrt(np.mean(relative_speed(1 + 3 * SHARES, 5, 0.03) ** 3))
    assert band_speed_factor(2.5, 3, 5, 0.03) == pytest.approx(direct, abs=1e-5)


@pytest.mark.parametrize("profile", ["log", "paper"])
def test_out_of_the_water_there_is_no_speed(profile):
    assert not relative_speed([0, -1, 6, 1, 0], [5, 5, 5, 0, 0], 0.03, profile).any()


@given(st.floats(1, 40), st.floats(0.015, 0.04))
def test_the_dip_keeps_the_discharge_and_puts_the_fastest_water_below_the_surface(depth, manning):
    shares = SHARES[50::100]
    speeds = relative_speed(shares * depth, depth, manning, dip=USUAL_DIP)
    assert speeds.mean() == pytest.approx(1, abs=0.005)
    assert shares[speeds.argmax()] == pytest.approx((4 * USUAL_DIP) ** -0.25, abs=0.001)


@pytest.mark.parametrize("profile", ["paper", MeasuredProfile((0.2, 0.1, -0.3), 1.0)])
def test_only_the_log_law_takes_a_dip(profile):
    with_dip, without = (disc_speed_factor(4, 1, 5, 0.03, profile, dip=dip) for dip in (1, 0))
    assert with_dip == pytest.approx(without)


def test_the_dip_is_that_of_three_rivers_and_helps_near_the_surface_of_two_others(cases):
    assert benchmark.best_dip(benchmark.rivers_in(cases, benchmark.CHOSEN_ON)) == pytest.approx(
        USUAL_DIP, abs=0.02
    )
    text = benchmark.adcp_cells(cases / "adcp" / "other" / "winriver_classic_ASC.TXT")
    for cells in (text, benchmark.san_joaquin_cells(cases)):
        law, dipped = (benchmark.band_errors(cells, dip).iloc[-2:] for dip in (0, USUAL_DIP))
        assert (law > 0.01).all() and (dipped.abs() < law - 0.01).all()
