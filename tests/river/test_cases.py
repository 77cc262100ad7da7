"""Real rivers, as far as that is quick. benchmarks/river.py runs them whole."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS

import hkgis
from hkgis.bathymetry import SECTION_ERROR, mean_speed
from hkgis.errors import InputError
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.reading.river import read_river
from hkgis.river import LevelPoints, find_course, fit_profile
from hkgis.river.files.levels import level_points, read_level_file, water_of_levels
from hkgis.river.files.scenes import water_of_scenes
from tests.river.builders import at, straight


def test_the_screenings_error_is_that_of_the_measured_sections(cases):
    table = pd.read_csv(cases / "long_rivers/measured_sections.csv")
    discharge, width, depth, slope = table.iloc[:, :4].to_numpy().T
    error = np.log(discharge / (width * depth) / mean_speed(discharge, width, slope, 0.03))
    assert SECTION_ERROR - 0.02 < np.sqrt(np.mean(error**2)) <= SECTION_ERROR
    for fastest in (width < 3 * np.sqrt(discharge), slope > 0.003):
        assert abs(error[fastest].mean()) < 0.1


@pytest.mark.parametrize(
    ("study", "km"), [("jamuna/study.toml", 122), ("altimetry/zulia.toml", 126)]
)
def test_a_real_river_is_followed_from_end_to_end(cases, study, km):
    river = read_river(cases / study, Problems()).river
    assert river.course.length / 1000 == pytest.approx(km, rel=0.08)
    assert river.stretches.is_estimated.all()


def test_a_granule_gives_banks_and_levels_without_fills(cases):
    crs = CRS("EPSG:32759")
    granule = read_level_file(next((cases / "altimetry").glob("*.zip"))).in_crs(crs, None)
    assert (
        granule.rows["wse"].min() > -10
        and granule.rows["wse"][granule.rows["reach_q"] > 1].isna().all()
    )
    rakaia = granule.rows[granule.rows["reach_id"].between(57205900021, 57205900061)]
    ends = rakaia.sort_values("p_dist_out")[["x", "y"]].to_numpy()[[-1, 0]]
    course = find_course(water_of_levels([granule]), *map(tuple, ends), crs=crs)
    profile = fit_profile(course, level_points([granule], course))
    assert profile.mean_slope == pytest.approx(0.004, rel=0.25) and not len(profile.steps)


@pytest.mark.parametrize("name", ["hydrocron_node.csv", "hydrocron_reach.csv"])
def test_replies_without_coordinates_are_refused(cases, name):
    reply = read_level_file(cases / "altimetry" / name).in_crs(CRS("EPSG:32631"), None)
    with pytest.raises(InputError, match="p_lon and p_lat"):
        level_points([reply], find_course(*straight()))


def test_five_passes_that_disagree_give_no_level(cases):
    levels = read_level_file(cases / "altimetry/hydrocron_reach.csv").rows["wse"].to_numpy()
    along = np.r_[[10_000] * 5, 1000, 19_000]
    points = LevelPoints.of(at(along), np.r_[levels, 1070, 1060])
    points.day[:] = np.arange(7)
    assert fit_profile(find_course(*straight()), points).along == pytest.approx(
        [1000, 19_000], abs=30
    )


def test_the_paranas_dates_together_give_its_river(cases):
    scenes = [
        cases / "parana/image.tif",
        cases / "parana/glint.tif",
        *(cases / "parana/dates").iterdir(),
    ]
    crs = CRS("EPSG:32721")
    ends = np.array([[317_000, 6_961_000], [315_300, 6_959_500]], float)
    water, _ = water_of_scenes(scenes, crs, ends)
    assert shapely.area(shapely.get_parts(water)).max() == pytest.approx(3.62e6, rel=0.05)


def screened(cases, study, folder):
    return hkgis.run(cases / "screening" / study, out=folder / Path(study).stem, jobs=1)


def test_contingency_is_dearer_at_both_ends(cases, tmp_path):
    cheap, dear = (
        screened(cases, f"dearer_is_cheaper/{name}.toml", tmp_path).layers["stretches"]
        for name in ("cheap", "dearer")
    )
    assert (dear.filter(like="lcoe") > cheap.filter(like="lcoe")).all(axis=None)


@pytest.mark.parametrize("name", ["manning_0.03", "manning_0.033", "no_villages"])
def test_in_shallow_water_the_optimistic_end_is_better_than_the_estimate(cases, tmp_path, name):
    layers = screened(cases, f"shallow_not_viable/{name}.toml", tmp_path).layers
    costs = layers["stretches"].fillna({"lcoe_per_kwh": np.inf})
    assert (costs["lcoe_hopeful_per_kwh"] < 0.9 * costs["lcoe_per_kwh"]).all()
    for village in layers["villages"].itertuples() if "villages" in layers else ():
        cost = np.nan_to_num(village.cost_with_turbines_per_kwh, nan=np.inf)
        saving = (village.cost_without_river_per_kwh - cost) * 365 * village.daily_kwh
        assert village.saving_hopeful_per_year > saving + 1000


def test_a_study_that_is_handed_over_has_the_twelve_loads(cases, tmp_path):
    (study,) = screened(cases, "river_monthly_demand/study.toml", tmp_path).folder.glob(
        "studies/*/study.toml"
    )
    daily = np.array(tomllib.loads(study.read_text("utf-8"))["demand"]["daily_kwh"])
    assert daily == pytest.approx(
        np.repeat([100, 500], 6) * 300 * 365 / (181 * 100 + 184 * 500), 1e-4
    )
