"""Loads, clearances, blockage and the change to the river, against closed forms."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hkgis.export.report.permits import _rise, _the_flood
from hkgis.export.scales import change_limits
from hkgis.plant.permits import unshed_thrust
from hkgis.results import Results
from hkgis.siting import PUBLISHED_SPEED
from hkgis.siting.units import Unit
from hkgis.turbines import Sweep
from hkgis.units import GRAVITY, WATER_DENSITY
from tests.plant.test_closures import FLOOD, ICE, only, plant, river
from tests.siting.rivers import CUBIC, MANNING, flume

# It sheds load above 1.5 m/s, and stops above 2.5 m/s.
GOVERNED = replace(CUBIC, rated_speed=1.5, cut_out=2.5, tip_speed_ratio=4.0)
PER_SPEED_SQUARED = 0.5 * WATER_DENSITY * np.pi * 0.8 / 1000  # kN, for a rotor of 2 m.
DEPTH, SPEED, WIDTH = 5.2, 2.0, 40.0


@cache
def in_the_flume():
    """Two abreast, and one far behind them."""
    units = Unit(CUBIC, 100, -4), Unit(CUBIC, 100, 4), Unit(CUBIC, 200, 12)
    return plant(flume(), only(), units)


def figures(found):
    """In order along the river, and then across it."""
    order = np.lexsort([found.sites.geometry.y, found.sites.geometry.x])
    return found.tables["permits"].iloc[order].reset_index(drop=True)


@pytest.mark.parametrize(
    ("closures", "flood", "deepest", "shallowest"),
    [((), 900, 7, 2), ((ICE, FLOOD), 400, 5, 5)],
)
def test_loads_and_clearances_follow_the_closures(closures, flood, deepest, shallowest):
    on_the_bed = replace(GOVERNED, mounting="bed")
    units = Unit(GOVERNED, 199, -10), Unit(on_the_bed, 199, 10, hub=2.25, rise=0.1)
    found = figures(plant(river(), only(*closures), units))
    assert list(found.flood_discharge_m3s) == pytest.approx([flood] * 2)
    assert list(found.flood_speed_ms) == pytest.approx([flood / 40 / deepest] * 2, rel=0.02)
    assert list(found.rated_thrust_kn) == pytest.approx([PER_SPEED_SQUARED * 1.5**2] * 2)
    assert list(found.flood_thrust_kn) == pytest.approx(
        list(PER_SPEED_SQUARED * found.flood_rotor_speed_ms**2)
    )
    # The logarithmic profile is fastest near the surface.
    assert 1 < found.flood_rotor_speed_ms[0] / found.flood_speed_ms[0] < 1.2
    assert found.flood_rotor_speed_ms[1] < found.flood_rotor_speed_ms[0]
    assert list(found.tip_speed_ms) == [6, 6] and not found.tip_speed_assumed.any()
    assert found.rotor_rpm[0] == pytest.approx(GOVERNED.rotor_rpm(2.0))
    # A float keeps 0.5 m over its rotor of 2 m; a frame keeps its height.
    assert list(found.bed_clearance_m) == pytest.approx([shallowest - 2.5, 1.15], abs=0.02)
    above = [min(0.5, shallowest - 2), shallowest - 3.25]  # In 2 m, the float's rotor is aground.
    assert list(found.surface_clearance_m) == pytest.approx(above, abs=0.02)
    assert list(found.running_bed_clearance_m) == pytest.approx([2.5, 1.15], abs=0.02)
    assert list(found.running_surface_clearance_m) == pytest.approx([0.5, 1.75], abs=0.02)


def test_the_thrust_in_flood_grows_as_the_price_of_the_mooring_does():
    assert unshed_thrust(GOVERNED, 2 * PUBLISHED_SPEED) == pytest.approx(
        4 * unshed_thrust(GOVERNED, PUBLISHED_SPEED)
    )


def test_blockage_counts_the_units_abreast():
    found = figures(in_the_flume())
    assert list(found.blocked_area_m2) == pytest.approx([2 * np.pi, 2 * np.pi, np.pi])
    assert list(found.blockage) == pytest.approx(list(found.blocked_area_m2 / DEPTH / WIDTH), 0.005)


def test_a_tip_speed_is_assumed_only_for_an_axial_rotor():
    cross_flow = replace(CUBIC, name="cross", sweep=Sweep("darrieus", 2.0, 2.0))
    found = plant(flume(), only(), (Unit(CUBIC, 100, 0), Unit(cross_flow, 200, 10)))
    assert list(figures(found).tip_speed_ms) == pytest.approx([5 * 4.0, np.nan], nan_ok=True)
    assert list(figures(found).tip_speed_assumed) == [True, False]
    assert found.tables["assumptions"]["name"].str.startswith("Tip speed ratio").any()


def test_the_rise_is_that_of_the_momentum_balance_and_the_backwater_curve():
    found = in_the_flume()
    froude2, slope = SPEED**2 / (GRAVITY * DEPTH), (MANNING * SPEED / DEPTH ** (2 / 3)) ** 2
    decay = 0.3 * DEPTH * (1 - froude2) / slope
    thrust = 1000 * PER_SPEED_SQUARED * found.sites.rotor_speed_ms**2
    steps = thrust / (WATER_DENSITY * GRAVITY * WIDTH * DEPTH * (1 - froude2))
    exact = (steps * np.exp(-found.sites.geometry.x / decay)).sum()
    (row,) = found.tables["level_rise"].itertuples()
    assert row.thrust_kn == pytest.approx(thrust.sum() / 1000, rel=0.02)
    assert row.rise_m == pytest.approx(exact, rel=0.05)
    assert row.rise_by_drag_m == pytest.approx(exact, rel=0.1)


def test_the_rise_names_the_level_where_a_discharge_has_several():
    rise = plant(river(), only(), (Unit(CUBIC, 100, 0),)).tables["level_rise"]
    levels = np.interp(rise.discharge_m3s, [100, 400, 900], [2, 5, 7])
    assert list(rise.outlet_level_m) == pytest.approx(list(levels), abs=0.01)
    assert "Outlet level (m)" not in _rise(rise).header
    shown = _rise(rise.assign(discharge_m3s=400.0))
    assert (shown.header[1], shown.rows[0][1]) == ("Outlet level (m)", "2.00")


@pytest.mark.parametrize(("highest", "is_the_records"), [(416, True), (300, False)])
def test_a_design_flow_above_the_record_is_not_called_its_flood(highest, is_the_records):
    results = Results("", None, {"record": {"max_m3s": highest}})
    said = _the_flood(results, in_the_flume().tables["permits"])
    assert ("the highest flow in the record" in said) == is_the_records


def test_the_water_that_a_wake_loses_passes_beside_it():
    change, mesh = in_the_flume().speed_change, flume().mesh
    y = np.linspace(-19.9, 19.9, 200)
    behind, ahead = (mesh.interpolate(change, np.c_[np.full(200, x), y]) for x in (130, 20))
    assert abs(y[behind.argmin()]) < 6 and behind.min() < -0.02 and behind[0] > 0 < behind[-1]
    assert abs(behind.mean()) < 0.1 * np.abs(behind).mean()
    # Upstream, the same discharge runs in deeper water.
    rise = in_the_flume().tables["level_rise"].rise_by_drag_m[0]
    assert ahead.mean() == pytest.approx(-SPEED * rise / DEPTH, rel=0.1)


@pytest.mark.parametrize("most", [0, 1e-4, 0.033, 0.21, 1.7])
def test_the_scale_of_change_has_no_change_in_its_middle_class(most):
    limits = np.array(change_limits(np.array([-most, most / 3])))
    assert len(limits) == 8 and (np.diff(limits) > 0).all() and (limits == -limits[::-1]).all()
