"""Properties of any plant, checked against the solved flows with none of the siting code."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis.plant import Goal, plan_plant
from hkgis.plant.array import ReachBasis
from hkgis.siting.rules import Rules
from hkgis.units import GRAVITY, WATER_DENSITY
from tests.siting.rivers import flume, plant_of, settings_of, valley

MODELS = [
    ("axial",),
    ("small-dc",),
    ("generation-2", "axial"),
    ("hydro-k", "axial"),
    ("darrieus", "gorlov", "savonius"),
    ("rm2", "axial"),
]
lanes = st.builds(
    lambda x, y, width: shapely.LineString([(x, -y), (x + 150, y)]).buffer(width),
    st.floats(50, 200),
    st.floats(-20, 20),
    st.floats(1, 10),
)
rules = st.builds(
    Rules,
    low_water_exceedance=st.floats(0.2, 1),
    spacing_along=st.floats(2, 20),
    spacing_across=st.floats(0, 4),
    bank_distance=st.none() | st.floats(0, 12),
    max_blockage=st.floats(0.03, 0.3),
    exclude=st.none() | lanes,
)


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    """Every step of the search keeps the rules, so a long one would show no more."""
    monkeypatch.setattr("hkgis.siting.layout._MOST_PAIRS", 1e7)


def at(river, values, xy):
    return river.mesh.interpolate(np.transpose(values), xy).T


def power_lost(river, field):
    """ρ g Q times the fall in total head from x = 0 to the far end."""
    x = river.mesh.nodes[:, 0]
    head, flux = field.level + field.speed**2 / (2 * GRAVITY), field.depth * field.speed
    inlet, outlet = (np.average(head, weights=flux * np.isclose(x, end)) for end in (0, x.max()))
    return WATER_DENSITY * GRAVITY * field.discharge * (inlet - outlet)


@settings(max_examples=25)
@given(st.integers(0, 2), st.sampled_from(MODELS), rules, st.integers(2, 25))
@pytest.mark.slow
def test_no_unit_breaks_a_rule_while_it_runs(seed, models, rules, count):
    river, asked = valley(seed), settings_of(*models, rules=rules, goal=Goal("count", count))
    plant = plan_plant(river, asked)
    assert np.isfinite(plant.lcoe.lcoe_per_kwh).all() and (plant.lcoe.lcoe_per_kwh > 0).all()
    if not plant.units:
        assert plant.summary["reason"]
        return
    array = ReachBasis.of(river, asked).array(plant.units)
    xy = shapely.get_coordinates(plant.sites.geometry)
    check_clearance(river, plant, xy, array.power > 0)
    check_spacing(river, plant, xy, rules)
    half_widths = plant.sites.width_m / 2
    assert (np.minimum(xy[:, 0], 400 - xy[:, 0]) > 40).all()
    if rules.exclude:
        assert (plant.sites.distance(rules.exclude) > half_widths).all()
    for field, power in zip(river.fields, array.operation.solved_power(), strict=True):
        assert power.sum() <= power_lost(river, field)


def check_clearance(river, plant, xy, runs):
    surface = river.regime.history.depth_blend @ at(river, [f.level for f in river.fields], xy)
    depths = surface - at(river, river.bed, xy)
    for unit, site, depth, running in zip(
        plant.units, plant.sites.itertuples(), depths.T, runs.T, strict=True
    ):
        radius, depth = unit.design.sweep.height / 2, depth[running]
        hub = depth - site.hub_depth_m if site.mounting == "floating" else site.hub_height_m
        assert running.any() and 4 * radius <= site.depth_m + 1e-6
        assert np.all(hub - radius >= radius - 1e-6)
        assert np.all(depth - hub - radius >= radius / 2 - 1e-6)


def check_spacing(river, plant, xy, rules):
    velocity = river.mesh.interpolate(river.design_field.velocity, xy)
    sweeps = [unit.design.sweep for unit in plant.units]
    y = np.linspace(-40, 40, 161)
    for here, (u, v), sweep in zip(
        xy, velocity / np.hypot(*velocity.T)[:, None], sweeps, strict=True
    ):
        along, across = np.abs((xy - here) @ [[u, -v], [v, u]]).T
        size = np.maximum(sweep.diameter, [other.diameter for other in sweeps])
        gap = across - (sweep.width + np.array([other.width for other in sweeps])) / 2
        near = (along < rules.spacing_along * size) & (gap < rules.spacing_across * size)
        assert near.sum() == 1  # Itself.
        depth = at(river, river.design_field.depth, here + np.outer(y, [-v, u]))
        blocked = sum(s.frontal_area for s, a in zip(sweeps, along, strict=True) if a < s.diameter)
        assert blocked <= 1.05 * rules.max_blockage * np.nansum(depth) * (y[1] - y[0])


@pytest.mark.parametrize("depth", [3.2, 5.2])
def test_a_packed_reach_takes_less_than_the_river_loses(depth):
    river = flume(depth=depth, length=150.0)
    dense = Rules(spacing_along=2, spacing_across=0, max_blockage=0.5, end_distance=10)
    plant = plant_of(river, rules=dense, goal=Goal("count", 200))
    assert 10 < len(plant.sites) < 200 and "room for only" in " ".join(plant.warnings)
    assert 1000 * plant.sites.rotor_power_kw.sum() <= power_lost(river, river.fields[0])
