"""The maker's limits, moorings and the cable, in flumes where the answers are known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

from hkgis.economics import Finance
from hkgis.errors import InputError
from hkgis.plant import Goal, Losses, PlantSettings, Rules, maps, plan_plant
from hkgis.results.plant_fields import LAYERS
from hkgis.turbines import load_model
from hkgis.uncertainty import EnsembleSettings, run_ensemble
from tests.siting.rivers import flume, plant_of

ONE = Goal("count", 1)
LANE = shapely.box(-50, 5, 350, 15)


@pytest.fixture
def machine(tmp_path):
    def designs(limits="", mounting="bed", cost=""):
        (tmp_path / "machine.toml").write_text(
            f'mounting = "{mounting}"\nlimits = {{ {limits} }}\nrotor.diameter = 1.8\n'
            f"performance = {{ cp = 0.35, rated_kw = 8 }}\n[cost]\nprice = 12000\n{cost}"
        )
        return load_model(tmp_path / "machine.toml").designs()

    return designs


def alone(river, designs, **changes):
    return plan_plant(river, PlantSettings(designs, goal=ONE, **changes))


def codes(plant):
    return {notice.code for notice in plant.warnings}


@cache
def cabled():
    rules, finance = Rules(exclude=LANE), Finance(years=25)
    goal = Goal("count", 3)
    return plant_of(
        flume(10.0), goal=goal, rules=rules, finance=finance, connection=(150.0, -300.0)
    )


@pytest.mark.parametrize(
    ("limits", "lowest_hub", "cover", "sizing_depth"),
    [
        ("", 1.8, 1.35, 3.6),
        ("bed_clearance = 0.2, surface_clearance = 0.5", 1.1, 1.4, 2.5),
        ("least_depth = 2.1", 1.1, 1.0, 2.1),  # 0.3 m to share, as 0.9 is to 0.45.
        ("least_depth = 6", 1.8, 1.35, 6),
        ("hub_height = 1.2", 1.2, 1.35, 2.55),
    ],
)
def test_a_makers_limits_replace_the_half_depth_rule(
    machine, limits, lowest_hub, cover, sizing_depth
):
    found = machine(limits)[0].clearance
    assert (found.lowest_hub, found.cover, found.sizing_depth) == pytest.approx(
        (lowest_hub, cover, sizing_depth)
    )


@pytest.mark.parametrize(
    ("limits", "mounting", "message"),
    [
        ("least_depth = 1.5", "bed", "least_depth = 1.5 m.*at least 1.8 m"),
        ("hub_height = 1, bed_clearance = 0.3", "bed", "at least 1.2 m"),
        ("draft = 1.2", "floating", "lowest point"),
        ("hub_height = 1.2", "floating", "draft"),
        ("draft = 2", "bed", "hub_height"),
        ("least_depth = 180", "bed", "least_depth"),
    ],
)
def test_limits_that_cannot_hold_are_refused(machine, limits, mounting, message):
    with pytest.raises(InputError, match=message):
        machine(limits, mounting)


def test_a_fixed_hub_or_draft_is_kept(machine):
    low = alone(flume(), machine("hub_height = 1.1")).sites
    assert (
        low.hub_height_m[0] == 1.1 and low.aep_kwh[0] < alone(flume(), machine()).sites.aep_kwh[0]
    )
    for mounting in ("floating", "bank"):
        sites = alone(flume(), machine("draft = 2.0", mounting)).sites
        assert sites.hub_depth_m[0] == pytest.approx(1.1)


def test_the_makers_least_depth_opens_shallow_water_and_closes_deeper(machine):
    assert len(alone(flume(2.5), machine()).sites) == 0
    assert len(alone(flume(2.5), machine("least_depth = 2.2")).sites) == 1
    assert "needs 6.00 m" in alone(flume(), machine("least_depth = 6")).summary["reason"]


@pytest.mark.parametrize(
    ("model", "depth", "speed", "capex"),
    [("generation-2", 4.0, 1.39, 22_680.0), ("hydro-k", 4.99, 1.25, 50_745.54)],
)
def test_in_their_own_rivers_the_published_plants_cost_what_was_published(
    model, depth, speed, capex
):
    plant = plant_of(flume(depth, speed), model, goal=ONE)
    assert plant.summary["capex"] == pytest.approx(capex)
    assert plant.summary["price_quoted"] is False and "price_not_quoted" in codes(plant)


@pytest.mark.parametrize(("depth", "speed", "factor"), [(10, 2, 1.5), (10, 2.5, 1.44 * 1.5)])
def test_a_mooring_grows_with_depth_and_thrust(depth, speed, factor):
    plant = plant_of(flume(depth, speed), "hydro-k", goal=ONE)
    added = 0.4 * 10_423.25 * (factor - 1)
    assert plant.sites.mooring_capex[0] == pytest.approx(added, rel=0.01)
    assert plant.summary["capex"] == pytest.approx(50_745.54 + plant.sites.mooring_capex[0])
    assert plant.lcoe.lcoe_per_kwh.min() == pytest.approx(plant.summary["lcoe_per_kwh"])


def test_a_tall_frame_is_paid_for_and_a_quoted_installation_is_left_alone(machine):
    tall = alone(flume(10.0), machine("hub_height = 5"))
    assert tall.sites.mooring_capex[0] == pytest.approx(0.4 * 5670, rel=0.01)
    quoted = alone(flume(10.0), machine(cost="installation = { structure = 9000 }"))
    assert quoted.sites.mooring_capex[0] == 0
    assert quoted.summary["price_quoted"] and "price_not_quoted" not in codes(quoted)


def test_a_sites_lcoe_can_be_recomputed_from_its_fields():
    sites, summary = cabled().sites, cabled().summary
    annuity = (1 - 1.1**-25) / 0.1
    own = sites.capex - sites.cable_capex - (3360 + 780) / 3
    assert summary["annuity_factor"] == pytest.approx(annuity)
    assert sites.replacements.to_numpy() == pytest.approx(own * 1.1**-sites.life_years)
    yearly = (sites.capex + sites.replacements) / annuity + sites.opex_per_year
    assert sites.lcoe_per_kwh.to_numpy() == pytest.approx(yearly / sites.aep_kwh)
    costs = cabled().tables["costs"].groupby("kind").amount.sum()
    assert costs["capex"] == pytest.approx(summary["capex"]) == sites.capex.sum()


def test_the_loss_is_the_sum_of_each_runs_heat():
    plant = cabled()
    runs, cable = plant.layers["cable"], plant.summary["cable"]
    assert cable["volts"] == 400 and runs.capex.sum() == pytest.approx(cable["capex"])
    watts = 1000 * plant.sites.power_kw.sum()
    amps = watts * runs.rated_kw / plant.summary["rated_kw"] / (3**0.5 * 400 * 0.9)
    ohms_per_m = 1.12e-3 * {35: 0.868, 50: 0.641, 95: 0.32, 120: 0.253}[cable["section_mm2"]]
    heat = (3 * amps**2 * ohms_per_m * runs.length).sum()
    assert cable["loss"] == pytest.approx(heat / watts, rel=0.01)
    lost = plant.summary["losses_kwh"]["transmission"]
    assert lost / (lost + plant.summary["aep_kwh"]) == pytest.approx(cable["loss"])


def test_the_layers_are_described_and_a_lane_is_crossed_only_when_it_must_be():
    assert set(cabled().layers) == {"cable", "connection", "excluded"}
    for name, layer in cabled().layers.items():
        assert set(layer) - {"geometry"} == set(LAYERS[name].fields)
    assert not {"cable_crosses_exclusion", "cable_not_costed"} & codes(cabled())
    across = plant_of(flume(), goal=ONE, rules=Rules(exclude=LANE), connection=(150.0, 300.0))
    (notice,) = (each for each in across.warnings if each.code == "cable_crosses_exclusion")
    assert notice.values["length_m"] == pytest.approx(10, rel=0.005)
    assert LANE.contains(shapely.Point(notice.place))


def test_what_a_study_sets_wins_and_a_missing_cable_is_said():
    finance, losses = Finance(cable_per_m=10), Losses(transmission_given=True)
    plant = plant_of(flume(), goal=ONE, finance=finance, losses=losses, connection=(150.0, 6400.0))
    straight = plant.sites.distance(shapely.Point(150, 6400))[0]
    assert plant.summary["cable"]["capex"] == pytest.approx(10 * straight)
    assert plant.summary["cable"]["loss"] == 0.02
    bare = plant_of(flume(), goal=ONE)
    assert bare.summary["cable_costed"] is False and "cable_not_costed" in codes(bare)


@pytest.mark.parametrize("cells", [25_000, 500, 60])
def test_the_cable_between_units_does_not_depend_on_the_cells(monkeypatch, cells):
    monkeypatch.setattr(maps, "MOST_CELLS", cells)
    designs = (load_model().design(diameter=2.0, rated_speed=2.0),)
    settings = PlantSettings(designs, goal=Goal("count", 4), connection=(150.0, 60.0))
    plant = plan_plant(flume(), replace(settings, finance=Finance(cable_per_m=50)))
    runs = np.sort(plant.layers["cable"].length_m)
    assert runs[:3] == pytest.approx(6, rel=0.011)  # One diameter, and two clear.


def test_the_ensembles_capex_is_as_wide_as_the_published_prices_unless_its_deviation_is_set():
    plant = plant_of(flume(), goal=Goal("count", 3))
    wide, given = (
        run_ensemble(flume(), plant, EnsembleSettings(roughness=0, cost_given=is_given))
        .tables["draws"]
        .capex_factor
        for is_given in (False, True)
    )
    assert wide.quantile(0.9) == pytest.approx(11_300 / 3000, rel=0.02)
    assert given.std() / given.mean() == pytest.approx(0.25, abs=0.01)
