import numpy as np
import pytest

from hkgis.siting.drag import drag_patches, slowing, solve_with_drag
from hkgis.units import GRAVITY
from tests.siting.rivers import flume


def resolved(river, xy, thrust_area):
    patches = drag_patches(river.mesh, np.array(xy, float), np.full(len(xy), 2.0))
    return solve_with_drag(
        river.problems[0], river.fields[0], patches, np.full(len(xy), thrust_area)
    )[:2]


def test_a_patch_as_small_as_the_rotor_slows_as_an_actuator_disc_does():
    assert slowing(np.array(8 / 9 * 4), np.array(2.0), np.array(2.0)) == pytest.approx(2 / 3)


@pytest.mark.parametrize("size", [2.5, 5.0, 8.0])
def test_a_lone_turbine_meets_the_undisturbed_speed_on_any_mesh(size):
    river = flume(width=100.0, length=200.0, size=size)
    ratio, _ = resolved(river, [(100, 1)], 3.0)
    assert ratio == pytest.approx(1, abs=0.005)


def test_the_level_rises_by_the_thrust_over_the_section():
    depth, speed, width, distance = 5.2, 2.0, 40.0, 100.0
    froude2 = speed**2 / (GRAVITY * depth)
    jump = 3 * 0.5 * 3.0 * speed**2 / (GRAVITY * depth * width * (1 - froude2))
    slope = (0.03 * speed / depth ** (2 / 3)) ** 2
    fading = np.exp(-10 / 3 * slope * distance / (depth * (1 - froude2)))
    _, rise = resolved(flume(), [(distance, y) for y in (-13, 0, 13)], 3.0)
    assert rise == pytest.approx(jump * fading, rel=0.05)


def test_a_turbine_downstream_feels_the_resolved_wake():
    first, second = resolved(flume(), [(100, 0), (140, 0)], 3.0)[0]
    assert second < first - 0.005
