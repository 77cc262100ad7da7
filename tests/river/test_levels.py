import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS

from hkgis.crs import LONLAT, transform_points
from hkgis.errors import InputError
from hkgis.hydrology import Record
from hkgis.river import Gauge, LevelPoints, find_course, fit_profile, place_gauges
from hkgis.river.files.levels import level_points, read_level_file
from hkgis.river.profile import AT_A_STEP, IN_A_POOL, LEVEL_WATER, NO_LEVELS
from tests.river.builders import UTM, at, straight

LENGTH, SLOPE = 60_000, 2e-4
EDGES = np.arange(0, LENGTH + 1, 1000.0)
NODES = np.arange(100, LENGTH, 200.0)


@pytest.fixture(scope="module")
def course():
    return find_course(*straight(LENGTH))


def profile_of(course, along, level):
    return fit_profile(course, LevelPoints.of(at(along), level))


def free(along):
    return 100 - SLOPE * along


def dammed(along):
    """A dam of 5 m at km 40.3, whose pool reaches back to km 15.3."""
    return np.where(along < 40_300, np.maximum(free(along), free(40_300) + 5), free(along))


@pytest.mark.parametrize("noise", [0, 0.05, 0.3])
@pytest.mark.parametrize("seed", range(3))
def test_noise_and_wild_levels_leave_the_slope_and_make_no_dam(course, noise, seed):
    rng = np.random.default_rng(seed)
    level = free(NODES) + rng.normal(0, noise, len(NODES))
    level[np.r_[0, -1, rng.integers(len(NODES), size=8)]] += rng.choice([-100, 100], 10)
    profile = profile_of(course, NODES, level)
    slope, _, reasons = profile.slopes(EDGES)
    assert (np.diff(profile.level) <= 0).all() and not any(reasons)
    assert (slope / SLOPE) ** 0.3 == pytest.approx(1, abs=0.15)
    assert np.median(slope) == pytest.approx(SLOPE, rel=0.1)


@pytest.mark.parametrize(("spacing", "noise"), [(200, 0), (200, 0.2), (2000, 0.05), (6000, 0.05)])
def test_a_pool_never_takes_the_rivers_slope(course, spacing, noise):
    along = np.arange(100, LENGTH, spacing, float)
    level = dammed(along) + np.random.default_rng(1).normal(0, noise, len(along))
    profile = profile_of(course, along, level)
    slope, _, reasons = profile.slopes(EDGES)
    ((start, end),) = profile.steps
    assert start < 40_299 < end and reasons[40] == AT_A_STEP
    assert set(reasons[20:40]) <= {IN_A_POOL, AT_A_STEP}
    assert not any(reasons[:10] + reasons[44:54])
    assert np.median(slope[44:54]) == pytest.approx(SLOPE, rel=0.2)


def test_a_steeper_part_is_no_dam_and_a_lake_has_no_estimate(course):
    level = np.interp(NODES, [0, 10e3, 16e3, 30e3, 60e3], [100, 98, 92, 89.2, 89.2])
    profile = profile_of(course, NODES, level)
    slope, _, reasons = profile.slopes(EDGES)
    assert not len(profile.steps) and slope[[5, 13]] == pytest.approx([2e-4, 1e-3], rel=0.01)
    assert set(reasons[35:]) == {LEVEL_WATER}


@pytest.mark.parametrize("spacing", [1, 5, 20, 100])
@pytest.mark.parametrize(("length", "noise"), [(10, 0.02), (400, 0.02), (400, 0.1), (800, 0.05)])
def test_a_fall_is_found_however_dense_the_levels_are(course, spacing, length, noise):
    along = np.arange(30_000, 50_000, spacing, float)
    level = np.interp(along, [30e3, 40e3, 40e3 + length, 50e3], [100, 98, 94, 92])
    noisy = level + np.random.default_rng(spacing).normal(0, noise, len(along))
    ((start, end),) = profile_of(course, along, noisy).steps
    assert (start, end) == pytest.approx((40e3, 40e3 + length), abs=250)


@pytest.mark.parametrize("spacing", [1, 5, 20, 100])
@pytest.mark.parametrize("noise", [0.02, 0.1])
def test_dense_levels_make_no_fall_of_a_steeper_part(course, spacing, noise):
    along = np.arange(0, 30_000, spacing, float)
    level = np.interp(along, [0, 10e3, 16e3, 30e3], [100, 98, 92, 89.2])
    noisy = level + np.random.default_rng(spacing).normal(0, noise, len(along))
    assert not len(profile_of(course, along, noisy).steps)


def of_days(course, *days):
    """The profile of (places, stage) for each day, and the codes of its warnings."""
    along = np.concatenate([places for places, _ in days])
    day = np.repeat(range(len(days)), [len(places) for places, _ in days])
    points = LevelPoints.of(at(along), free(along) + np.array([stage for _, stage in days])[day])
    profile = fit_profile(course, replace(points, day=day))
    return profile, {notice.code for notice in profile.warnings}


@pytest.mark.parametrize(
    "days",
    [
        [(NODES, 0), (NODES[:150] + 100, 1)],
        [(NODES[::5], 0), (NODES[2:150:5], -0.4)],
        [(NODES[50 * day : 50 * day + 54] + 100 * (day % 2), 0.7 * day) for day in range(6)],
    ],
    ids=["between", "sparse", "a chain"],
)
def test_days_that_overlap_give_the_slope_of_one(course, days):
    profile, codes = of_days(course, *days)
    assert profile.slopes(EDGES)[0] == pytest.approx(SLOPE, rel=0.02)
    assert codes == {"levels_brought_to_one_day"}


@pytest.mark.parametrize(
    ("gap", "stage", "is_told"), [(0, 0, False), (0, 0.3, True), (50, 0, True)]
)
def test_days_that_do_not_overlap_are_told_unless_the_surface_runs_on(course, gap, stage, is_told):
    codes = of_days(course, (NODES[:150], 0), (NODES[150 + gap :], stage))[1]
    assert codes == ({"levels_of_several_days"} if is_told else set())


def test_two_days_with_no_dates_are_told(course):
    level = free(NODES) + 0.5 * (np.arange(len(NODES)) % 2) * (NODES < 30_000)
    assert [notice.code for notice in profile_of(course, NODES, level).warnings] == [
        "levels_scatter"
    ]


@pytest.mark.parametrize(
    ("along", "stage"),
    [
        (np.r_[NODES, NODES[:100]], np.repeat([0, 1.0], [300, 100])),
        (NODES, np.repeat([0, 0.8], 150)),
    ],
    ids=["the same places", "one after the other"],
)
def test_a_second_day_that_does_not_alternate_is_told(course, along, stage):
    (notice,) = profile_of(course, along, free(along) + stage).warnings
    assert notice.code == "levels_scatter"


def test_a_fall_between_two_days_is_not_taken_for_their_stages(course):
    along = np.arange(5, 20_000, 10.0)
    profile, codes = of_days(course, (along[:1004], 0), (along[1006:], -3))
    assert np.ptp(profile.level) == pytest.approx(3 + SLOPE * 20_000, abs=0.05)
    assert codes == {"dam_or_fall", "levels_of_several_days"}


def test_exact_levels_keep_a_fall_as_short_as_it_is(course):
    along = np.arange(30_000, 50_000, 10.0)
    level = free(along) - np.clip((along - 40_000) / 30, 0, 1)
    assert profile_of(course, along, level).steps.tolist() == [
        pytest.approx([40e3, 40_030], abs=15)
    ]


def test_a_short_lake_is_slow_or_has_no_estimate(course):
    level = np.interp(NODES, [0, 20e3, 25e3, 60e3], [100, 96, 96, 89])
    slope, _, reasons = profile_of(course, NODES, level).slopes(EDGES)
    assert all(reasons[k] or (slope[k] / SLOPE) ** 0.3 < 0.5 for k in (21, 22, 23))


def test_levels_say_nothing_of_the_river_beyond_them(course):
    reasons = profile_of(course, NODES[:100], free(NODES[:100])).slopes(EDGES)[2]
    assert not any(reasons[:20]) and set(reasons[23:]) == {NO_LEVELS}


def test_two_levels_at_the_very_ends_give_the_slope(course):
    ends = np.array([0.0, LENGTH])
    assert profile_of(course, ends, free(ends)).mean_slope == pytest.approx(SLOPE, rel=0.01)


def test_levels_that_rise_are_refused_with_the_place(course):
    with pytest.raises(InputError, match=r"rise downstream, from 9\d\.\d\d m near \(4\d{5}, "):
        profile_of(course, NODES, free(NODES)[::-1])


def passes():
    """Three passes at different stages, each over a part of the river, with fills and bad nodes."""
    parts = []
    for day, stage, seen in ((1, 0, np.s_[:200]), (2, 3, np.s_[100:]), (3, -2, np.s_[50:250])):
        lon, lat = transform_points(at(NODES[seen]), CRS(UTM), LONLAT).T
        rows = {
            "node_id": 11100000010011 + 10 * np.arange(len(NODES))[seen],
            "p_lon": lon,
            "p_lat": lat,
        }
        rows |= {"p_dist_out": 9e4 - NODES[seen], "wse": free(NODES[seen]) + stage, "node_q": 0}
        parts.append(pd.DataFrame(rows).assign(time_str=f"2024-03-0{day}T10:00:00Z"))
    table = pd.concat(parts, ignore_index=True)
    table.loc[::17, ["wse", "time_str"]] = -999999999999.0, "no_data"
    table.loc[5::11, ["wse", "node_q"]] = 104.0, 3
    return table


def write_reply(path, table):
    reply = {"status": "200 OK", "results": {"csv": table.to_csv(index=False), "geojson": {}}}
    path.write_text(json.dumps(reply))
    return path


def write_sword(path):
    lon, lat = transform_points(at(NODES), CRS(UTM), LONLAT).T
    nodes = {"x": lon, "y": lat, "node_id": 11100000010011 + 10 * np.arange(len(NODES))}
    nodes |= {"wse": -9999, "width": 200, "dist_out": 9e4 - NODES}
    pd.DataFrame(nodes | {"facc": np.where(NODES < 45_000, 1000, 3000)}).to_csv(path, index=False)
    return path


def points_of(course, *paths):
    return level_points([read_level_file(path).in_crs(CRS(UTM), None) for path in paths], course)


def compact(features):
    """A feature for each node, with a list of texts in each field."""
    nodes = [
        {
            "type": "Feature",
            "properties": node.drop(columns="geometry").astype(str).to_dict("list"),
            "geometry": node.geometry.iloc[0].__geo_interface__,
        }
        for _, node in features.groupby("node_id")
    ]
    return {"type": "FeatureCollection", "features": nodes}


FORMS = ["reply", "csv", "geojson reply", "shapefile", "ids", "distances"]


@pytest.mark.parametrize("form", [*FORMS, "compact", "compact reply", "quoted", "UTF-16"])
def test_swot_passes_give_the_slope_in_every_form(course, tmp_path, form):
    table, path, more = passes(), tmp_path / "levels.json", []
    features = gpd.GeoDataFrame(table, geometry=shapely.points(table[["p_lon", "p_lat"]]), crs=4326)
    if form == "csv":
        table.to_csv(path := tmp_path / "levels.csv", index=False)
    elif form == "shapefile":
        features.astype({"node_id": str}).to_file(path := tmp_path / "nodes.shp")
    elif form == "geojson reply":
        path.write_text(json.dumps({"results": {"csv": "", "geojson": features.to_geo_dict()}}))
    elif form == "compact":
        path.write_text(json.dumps(compact(features)))
    elif form == "compact reply":
        path.write_text(json.dumps({"results": {"csv": "", "geojson": compact(features)}}))
    elif form in ("quoted", "UTF-16"):
        text = json.dumps(table.to_csv(index=False))
        (path := tmp_path / "levels.csv").write_text(text, "utf-8" if form == "quoted" else form)
    elif form == "reply":
        write_reply(path, table)
    else:
        key = "node_id" if form == "ids" else "p_dist_out"
        write_reply(path, table[[key, "wse", "node_q", "time_str"]])
        more = [write_sword(tmp_path / "sword.csv")]
    profile = fit_profile(course, points_of(course, path, *more))
    assert not len(profile.steps)
    assert profile.slopes(EDGES)[0] == pytest.approx(SLOPE, rel=0.1)


@pytest.mark.parametrize(
    ("version", "sword", "codes"),
    [
        ("16", "sa_sword_nodes_hb61_v16.csv", []),
        ("7b", "sa_sword_nodes_hb61_v17b.csv", []),
        ("16", "nodes.csv", ["sword_version_unknown"]),
        ("", "sa_sword_nodes_hb61_v16.csv", ["sword_version_unknown"]),
        ("16", "sa_sword_nodes_hb61_v17b.csv", None),
        ("7b", "sa_sword_nodes_hb61_v16.csv", None),
    ],
)
@pytest.mark.parametrize("key", ["node_id", "p_dist_out"])
def test_ids_are_joined_only_within_a_version(course, tmp_path, key, version, sword, codes):
    table = passes()[[key, "wse", "time_str"]].assign(sword_version=version)
    files = write_reply(tmp_path / "reply.json", table), write_sword(tmp_path / sword)
    if codes is None:
        with pytest.raises(InputError, match=r"reply\.json.*version 1[67].*version 1[67]"):
            points_of(course, *files)
    else:
        assert [notice.code for notice in points_of(course, *files).warnings] == codes


def test_a_reply_that_cannot_be_placed_names_the_fields_to_request(course, tmp_path):
    path = write_reply(tmp_path / "reply.csv", passes()[["node_id", "wse", "time_str"]])
    with pytest.raises(InputError, match=r"reply\.csv has no coordinates.*p_lon and p_lat"):
        points_of(course, path)


def test_discharge_grows_by_drainage_area_or_else_by_distance(course, tmp_path):
    hours = np.full(3, 2920.0)
    flows = {0: [50, 100, 400], LENGTH: [200, 300, 800]}
    gauges = [Gauge(Record(np.array(q, float), hours), tuple(at(x))) for x, q in flows.items()]
    places = np.array([15_000.0, 55_000])
    by_distance = place_gauges(course, gauges[::-1])
    assert by_distance.median_at_end == pytest.approx(300, rel=0.01)
    assert by_distance.along_with(300, places) == pytest.approx([150, 283], rel=0.01)
    assert by_distance.record_at(15_000).discharge_m3s == pytest.approx([87.5, 150, 500], rel=0.01)
    areas = points_of(course, write_sword(tmp_path / "sword.csv"))
    for given in (gauges, gauges[:1]):
        by_area = place_gauges(course, given, areas)
        assert by_area.along_with(300, places) == pytest.approx([100, 300], rel=0.01)
