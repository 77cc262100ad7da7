"""Real rivers from study file to results, against their measurements."""

import numpy as np
import pandas as pd
import pytest

import hkgis
from benchmarks.flow_cases import confluence_speeds
from benchmarks.profiles import profile_errors


def main_stem_errors(found, cases, transects=(3, 5, 7)):
    """Modelled less measured speed on transects above the fork, and the measured."""
    adcp = pd.read_csv(cases / "san_joaquin" / "velocities.csv")
    adcp = adcp[adcp["transect"].isin(transects)]
    velocity = found.mesh.interpolate(found.flows.velocity[0], adcp[["x", "y"]].to_numpy())
    measured = np.hypot(adcp["u_east"], adcp["v_north"]).to_numpy()
    return np.nan_to_num(np.hypot(*velocity.T)) - measured, measured


@pytest.mark.parametrize("name", ["from_bed", "from_image"])
def test_san_joaquin_runs_to_ranked_sites_and_conserves_water(cases, run_once, name):
    found = run_once(cases / "san_joaquin" / f"{name}.toml")
    assert len(found.sites) > 0
    assert found.sites["cautious_lcoe_per_kwh"].is_monotonic_increasing
    assert np.isfinite(found.sites["lcoe_per_kwh"]).all()
    (flow,) = found.summary["flows"]
    assert sum(flow["outflows_m3s"]) == pytest.approx(232, rel=1e-4)


def checked(cases, tmp_path, name):
    """The study with its flow only checked by the measurements that it is judged on."""
    study = tmp_path / "checked.toml"
    base = (cases / "san_joaquin" / f"{name}.toml").resolve()
    study.write_text(f"extends = '{base}'\n[observations]\nuse = 'check'\n")
    return hkgis.run(study, tmp_path / "out", jobs=1, until="flow")


def test_san_joaquins_speeds_from_the_surveyed_bed(cases, tmp_path):
    found = checked(cases, tmp_path, "from_bed")
    assert found.summary["flows"][0]["outflows_m3s"][1] == pytest.approx(0.47 * 232, rel=1e-3)
    errors, measured = main_stem_errors(found, cases)
    assert np.sqrt(np.mean(errors**2)) <= 0.13
    assert np.median(abs(errors) / measured) <= 0.12


def test_san_joaquins_speeds_from_the_image(cases, tmp_path):
    found = checked(cases, tmp_path, "from_image")
    errors, measured = main_stem_errors(found, cases)
    assert np.median(abs(errors) / measured) <= 0.15
    assert any("little about depth" in warning for warning in found.warnings)


@pytest.fixture(scope="module")
def error_on_transect_5(cases, tmp_path_factory):
    """The median error of speed there, with its depths and speeds left out."""
    tmp_path = tmp_path_factory.mktemp("left_out")
    folder = (cases / "san_joaquin").resolve()
    for name in ("soundings.csv", "velocities.csv"):
        pd.read_csv(folder / name).query("transect != 5").to_csv(tmp_path / name, index=False)
    (tmp_path / "study.toml").write_text(
        f"extends = '{folder / 'from_image.toml'}'\nsoundings.path = 'soundings.csv'\n"
        "observations.velocities = 'velocities.csv'\n"
    )
    found = hkgis.run(tmp_path / "study.toml", tmp_path / "out", jobs=1, until="flow")
    errors, measured = main_stem_errors(found, cases, [5])
    return np.median(abs(errors) / measured)


def test_a_san_joaquin_transect_is_predicted_without_its_depths_or_speeds(error_on_transect_5):
    assert round(100 * error_on_transect_5, 1) <= 13.1


@pytest.mark.xfail(reason="13 %: the interpolated bed there is 8 % too shallow", strict=True)
def test_the_transect_that_is_left_out_meets_the_aim_of_12_percent(error_on_transect_5):
    assert error_on_transect_5 <= 0.12


def test_image_and_surveyed_bed_agree_at_the_sites_if_the_same_speeds_correct_both(cases, run_once):
    sites = run_once(cases / "san_joaquin" / "from_image.toml").sites
    # This is no independent truth: the speeds show a jet in Old River that the solver does not.
    surveyed = run_once(cases / "san_joaquin" / "from_bed.toml")
    xy = sites.get_coordinates().to_numpy()
    depth, speed = (surveyed.rasters[name].at(xy) for name in ("depth", "speed"))
    assert (depth >= 1.75 * sites["diameter_m"]).all()
    assert ((speed / sites["speed_ms"]) ** 3).min() >= 0.6


def test_the_range_of_a_braided_reach_holds_the_energy_of_its_true_bed(cases, run_once):
    mapped, true = (
        run_once(cases / "faults" / name / "study.toml").summary["plant"]
        for name in ("braided", "braided_bed")
    )
    assert mapped["aep_p90_kwh"] <= true["aep_kwh"] <= mapped["aep_p10_kwh"]


def test_the_default_profile_meets_measured_speeds_better_than_the_papers_or_none(cases, run_once):
    found = run_once(cases / "san_joaquin" / "from_bed.toml")
    errors = profile_errors(found, pd.read_csv(cases / "san_joaquin" / "profiles.csv"))
    assert errors["rmse_ms"].idxmin() == "log"
    assert abs(errors["bias_ms"]["log"]) < abs(errors["bias_ms"]["paper"])


def test_a_tidal_year_solves_fifteen_flows_and_warns_of_the_short_record(cases, run_once):
    found = run_once(cases / "san_joaquin" / "year.toml")
    assert sum(flow["converged"] for flow in found.summary["flows"]) >= 15
    assert any("record is short" in warning for warning in found.warnings)


def test_the_rhine_calibrates_to_its_levels(cases, run_once):
    level = run_once(cases / "rhine" / "study.toml").summary["validation"]["level"]
    assert level["points"] == 91
    assert level["rmse"] <= 0.03


def test_the_madeira_is_marked_as_a_screening_estimate_throughout(cases, run_once):
    found = run_once(cases / "madeira" / "study.toml")
    assert len(found.sites) > 0
    plant = found.summary["plant"]
    assert found.layers["survey"]["variance_removed"].max() < 0.5
    assert found.summary["screening"] and not plant["depths_measured"]
    assert all(found.layers[name]["screening"].all() for name in ("sites", "power", "lcoe"))


@pytest.mark.xfail(reason="P50 is 21 % under the estimate, as breakdowns only lose", strict=True)
def test_the_madeiras_estimate_is_near_its_p50(cases, run_once):
    plant = run_once(cases / "madeira" / "study.toml").summary["plant"]
    assert plant["aep_p50_kwh"] == pytest.approx(plant["aep_kwh"], rel=0.15)


@pytest.mark.slow
def test_with_no_error_in_availability_the_madeiras_estimate_is_near_its_p50(cases, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(f"extends = '{cases / 'madeira/study.toml'}'\n[uncertainty]\ndowntime = 0\n")
    plant = hkgis.run(study, tmp_path / "out", jobs=1).summary["plant"]
    assert plant["aep_p50_kwh"] == pytest.approx(plant["aep_kwh"], rel=0.15)


@pytest.mark.slow
def test_the_pattern_of_speed_in_a_confluence(cases, tmp_path):
    points = confluence_speeds(tmp_path, cases)
    assert (points["modelled"] / points["measured"] - 1).abs().median() <= 0.05


def speeds_at_porto_velho(found):
    """Discharge over area at the four flows for which ANA's gaugings are summed up."""
    across = np.c_[np.arange(396_000, 402_000, 2.0), np.full(3000, -967_100.0)]
    flows = found.flows
    areas = [2 * np.nansum(found.mesh.interpolate(depth, across)) for depth in flows.depth]
    speeds = flows.discharge_m3s / areas
    return np.interp([5300, 11_000, 20_000, 35_000], flows.discharge_m3s, speeds)


def test_the_madeira_has_its_gauged_speeds_through_the_year(cases, tmp_path):
    found = hkgis.run(cases / "madeira" / "gauged.toml", out=tmp_path, until="flow", jobs=1)
    assert speeds_at_porto_velho(found) == pytest.approx([0.54, 0.88, 1.31, 1.79], rel=0.15)


def test_with_no_gaugings_the_madeira_slows_down_in_the_dry_season(cases, tmp_path):
    found = hkgis.run(cases / "madeira" / "year.toml", out=tmp_path, until="flow", jobs=1)
    low, *_, high = speeds_at_porto_velho(found)
    assert 2.5 < high / low < 4.1
