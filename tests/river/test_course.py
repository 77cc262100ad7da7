import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import CRS, Geod

from hkgis.crs import LONLAT, transform_geometry, transform_points
from hkgis.errors import InputError
from hkgis.river import find_course
from hkgis.river.files.water import read_water, search_bounds
from hkgis.river.frame import river_crs
from hkgis.river.stretches import stretch_edges
from hkgis.river.water import water_of_line
from tests.river.builders import UTM, at, meandering, river_of, straight, write_mask


def band(start, end, width):
    return shapely.LineString([at(*start), at(*end)]).buffer(width / 2, cap_style="flat")


@pytest.mark.parametrize("seed", range(4))
def test_a_meandering_river_has_its_length_and_is_tiled_by_its_stretches(seed):
    course = find_course(*meandering(seed=seed))
    assert course.length == pytest.approx(12_000, rel=0.015)
    edges = stretch_edges(course)
    pieces = [course.channels.water(*edges[i : i + 2]) for i in range(len(edges) - 1)]
    assert shapely.is_valid(pieces).all()
    whole = shapely.union_all(pieces).area
    assert shapely.area(pieces).sum() == pytest.approx(whole, rel=1e-6)
    assert whole == pytest.approx(course.channels.mesh.face_areas.sum(), rel=0.005)


def test_mean_speed_is_mannings():
    river = river_of(*straight(), slope=2e-4, discharge=600)
    assert river.stretches.width == pytest.approx(200, rel=0.01)
    assert river.design_speed == pytest.approx(3**0.4 * 2e-4**0.3 / 0.03**0.6, rel=0.005)


def test_tributaries_and_oxbows_are_left_out_and_a_side_arm_is_kept():
    water, *ends = straight()
    tributary = band((3000, 0), (3000, 3000), 120)
    lake = band((7000, 900), (9000, 900), 250)
    links = band((7000, 0), (7050, 900), 8), band((9000, 0), (8950, 900), 8)
    arm = shapely.LineString([at(12_000), at(13_000, 500), at(16_000, 500), at(17_000)]).buffer(50)
    river = river_of(shapely.union_all([water, tributary, lake, *links, arm]), *ends)
    away = river.course.locate(at(np.array([3000, 8000, 14_500]), np.array([1500, 900, 500])))[1]
    assert (away[:2] > 500).all() and away[2] == 0
    widths = river.stretches.width[river.stretches.index_at(np.array([8000, 14_500]))]
    assert widths == pytest.approx([200, 300], rel=0.03)
    lines, shares = river.course.channels.section(14_500)
    assert len(lines) == 2 and 0.25 < shares.min() < 1 / 3


def test_a_bridge_over_two_arms_is_closed_at_full_width():
    water, *ends = straight(width=400)
    island = band((9000, 0), (11_000, 0), 100)
    river = river_of(water - island - band((10_500, -300), (10_500, 300), 30), *ends)
    (notice,) = river.course.warnings
    assert notice.code == "gap_bridged" and notice.place[0] == pytest.approx(at(10_500)[0], abs=20)
    assert shapely.length(river.course.channels.section(10_500)[0]) == pytest.approx(
        [150] * 2, abs=15
    )


def test_a_wide_gap_is_named_and_bridged_only_when_asked():
    water, *ends = straight()
    broken = water - band((8000, -300), (8000, 300), 900)
    with pytest.raises(InputError, match=r"900 m at \(408000, ") as raised:
        find_course(broken, *ends)
    assert raised.value.args[0].code == "ends_on_different_waters"
    river = find_course(broken, *ends, longest_gap=1000)
    assert river.channels.width(7600, 8400) == pytest.approx(200, rel=0.15)


def test_an_end_on_the_bank_by_a_pond_means_the_river():
    water, _, downstream = straight()
    pond = shapely.Point(at(1000, 300)).buffer(40)
    course = find_course(water | pond, tuple(at(1000, 200)), downstream)
    assert course.length == pytest.approx(19_000, abs=60)


def test_water_that_stops_short_of_an_end_is_reported():
    water, _, downstream = straight()
    (notice,) = find_course(water, tuple(at(-1100)), downstream).warnings
    assert notice.code == "end_missed" and "begins" in notice


@pytest.mark.parametrize(
    ("upstream", "code"), [((0, 9000), "end_far_from_water"), ((19_900, 0), "river_too_short")]
)
def test_ends_that_give_no_river_are_refused(upstream, code):
    water, _, downstream = straight()
    with pytest.raises(InputError) as raised:
        find_course(water, tuple(at(*upstream)), downstream)
    assert raised.value.args[0].code == code


def test_a_river_over_four_utm_zones_keeps_its_true_length_and_width():
    lonlat = np.c_[np.linspace(-72, -50, 500), np.full(500, -3.0)]
    crs = river_crs(LONLAT, lonlat[[0, -1]])
    degrees = 4000 / Geod(ellps="WGS84").inv(-60, -3.5, -60, -2.5)[2]
    water = shapely.box(-72.1, -3 - degrees / 2, -49.9, -3 + degrees / 2).segmentize(0.05)
    ends = map(tuple, transform_points(lonlat[[0, -1]], LONLAT, crs))
    course = find_course(transform_geometry(water, LONLAT, crs), *ends, crs=crs)
    assert course.scale.max() > 1.02
    assert course.length == pytest.approx(Geod(ellps="WGS84").line_length(*lonlat.T), rel=0.001)
    assert course.channels.width(0, 20_000) / course.scale_at(10_000) == pytest.approx(
        4000, rel=0.005
    )


def water_in(*paths, **keys):
    return read_water(paths, CRS(UTM), search_bounds(at(np.array([0, 12_000]))), **keys)


def test_tiles_in_different_systems_and_polygons_make_one_river(tmp_path):
    water, *ends = meandering()
    left, bottom, right, top = water.buffer(100).bounds
    cuts = np.linspace(left, right, 4)
    write_mask(tmp_path / "a.tif", water, bounds=(left, bottom, cuts[1], top))
    middle = transform_geometry(
        water & shapely.box(cuts[1], bottom, cuts[2], top), CRS(UTM), LONLAT
    )
    write_mask(tmp_path / "b.tif", middle, 0.00018, crs="EPSG:4326", values=(3, 90))
    last = gpd.GeoSeries([water & shapely.box(cuts[2], bottom, right, top)], crs=UTM)
    last.to_crs(3857).to_file(tmp_path / "c.gpkg")
    found = river_of(water_in(*sorted(tmp_path.iterdir())), *ends)
    assert found.stretches.width == pytest.approx(river_of(water, *ends).stretches.width, rel=0.03)


@pytest.mark.parametrize(
    "keys",
    [
        {"values": (0, 255)},
        {"values": (0, 1), "nodata": 0},
        {"values": (255, 1), "nodata": 255},
        {"values": (255, 1)},
        {"values": (20, 80)},
        {"values": (0.1, 0.9), "dtype": "float32"},
        {"values": (np.nan, 1), "dtype": "float32"},
        {"values": (-9999, 1), "dtype": "int16"},
    ],
    ids=str,
)
def test_a_mask_gives_its_water_however_it_is_coded(tmp_path, keys):
    water = meandering(4000)[0]
    found = water_in(write_mask(tmp_path / "water.tif", water, **keys))
    assert found.area == pytest.approx(water.area, rel=0.015)


def test_classes_need_a_threshold(tmp_path):
    water = meandering(4000)[0]
    path = write_mask(tmp_path / "classes.tif", water, values=(1, 3))
    with pytest.raises(InputError, match=r"area, are 1 \(.*%\), 3 \("):
        water_in(path)
    assert water_in(path, threshold=2).area == pytest.approx(water.area, rel=0.015)


def test_shuffled_nodes_with_a_tributary_are_joined_by_their_distances():
    along = np.arange(0, 8001, 200.0)
    xy = np.vstack([at(along), at(4000, along[1:10])])
    to_outlet = np.r_[8000 - along, 4000 + along[1:10]]
    order = np.random.default_rng(0).permutation(len(xy))
    water = water_of_line(xy[order], np.full(len(xy), 100.0), to_outlet[order])
    river = river_of(water, tuple(at(100)), tuple(at(7900)))
    assert river.stretches.width == pytest.approx(100, rel=0.03)
