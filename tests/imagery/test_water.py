"""The water mask, against painted rivers whose banks are known and against real images."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from shapely import LineString, Point, box

from hkgis.errors import InputError
from hkgis.geofiles import read_raster
from hkgis.imagery import find_water, read_image
from hkgis.study.advice import advised
from tests.imagery.builders import (
    BLACK,
    CLEAR,
    CLOUD,
    CONCRETE,
    FIELD,
    FOREST,
    MUDDY,
    SAND,
    paint,
    strip,
)

FRAME = box(0, 0, 1600, 1000)
RIVER = strip((-200, 380), (1800, 620), 200)
ENDS = [LineString([(x, 200), (x, 800)]) for x in (100, 1500)]
REAL = {
    "san_joaquin": {"red": 1, "green": 2, "blue": 3, "nir": 4},
    "madeira": {"blue": 1, "green": 2, "red": 3, "nir": 4, "swir1": 5},
    "ponce": {"red": 1, "green": 2, "blue": 3, "nir": 4},
    "parana": None,
}


def mismatch(water, truth):
    truth = truth.intersection(FRAME)
    return water.polygon.symmetric_difference(truth).area / truth.area


def clear_in(water, image, shape):
    return water.clear[image.grid.mask(shape)].any()


def colour_only(image):
    return replace(image, bands={name: image.bands[name] for name in ("red", "green", "blue")})


@settings(max_examples=25)
@given(
    width=st.floats(35, 300),
    rise=st.floats(20, 300),
    water=st.sampled_from([CLEAR, MUDDY, BLACK]),
    land=st.sampled_from([FOREST, SAND]),
)
def test_the_banks_lie_within_the_pixel_and_lose_no_width(width, rise, water, land):
    river = strip((-200, 500 - rise), (1800, 500 + rise), width).intersection(FRAME)
    found = find_water(paint((river, water), land=land)).polygon
    length = river.area / width
    assert found.area / length == pytest.approx(width, abs=1.0)  # a tenth of a pixel
    assert found.symmetric_difference(river).area / (2 * length) < 1.0
    assert found.length == pytest.approx(river.length, rel=0.01)  # no staircase


@pytest.mark.parametrize("blur", [0.5, 0.8, 1.0])
@pytest.mark.parametrize(("water", "land"), [(CLEAR, FOREST), (MUDDY, FOREST), (BLACK, SAND)])
def test_a_blurred_image_keeps_its_width_and_no_land_in_its_clear_water(water, land, blur):
    sharp = paint((RIVER, water), land=land)
    bands = {name: ndimage.gaussian_filter(band, blur) for name, band in sharp.bands.items()}
    found = find_water(replace(sharp, bands=bands))
    assert 200 * found.polygon.area / (RIVER & FRAME).area == pytest.approx(200, abs=3)
    assert (bands["nir"][found.clear].max() - water[3]) / (land[3] - water[3]) < 0.04


def test_fields_with_a_water_index_above_zero_are_land():
    image = paint((box(0, 0, 900, 1000), FIELD), (RIVER, CLEAR))
    assert mismatch(find_water(image), RIVER) < 0.015


def test_a_sediment_front_does_not_part_the_river():
    image = paint((RIVER, CLEAR), (RIVER.intersection(box(0, 0, 1600, 500)), MUDDY))
    assert mismatch(find_water(image), RIVER) < 0.015


def test_only_the_water_joined_to_the_lines_is_kept():
    creek, lake = strip((-50, 850), (1700, 900), 60), box(-10, -10, 1700, 500)
    image = paint((creek, CLEAR), (lake, CLEAR))
    lines = [LineString([(x, 700), (x, 990)]) for x in (100, 1500)]
    assert mismatch(find_water(image, seeds=lines), creek) < 0.04
    assert mismatch(find_water(image, seeds=[Point(800, 875)]), creek) < 0.04
    assert mismatch(find_water(image), lake) < 0.01


@pytest.mark.parametrize("side", [60, 150, 400])
def test_a_pond_behind_a_levee_is_dropped(side):
    river, pond = box(-10, 300, 1700, 500), box(600, 525, 600 + side, 525 + side)
    assert mismatch(find_water(paint((river, CLEAR), (pond, CLEAR)), seeds=ENDS), river) < 0.01


@pytest.mark.parametrize("skew", [0, 100, 250])
@pytest.mark.parametrize(("deck", "pixel"), [(6, 10), (12, 10), (40, 10), (20, 4)])
def test_a_bridge_is_closed_over_and_kept_out_of_the_clear_water(deck, pixel, skew):
    bridge = strip((800 - skew, 100), (800 + skew, 900), deck)
    image = paint((RIVER, CLEAR), (bridge, CONCRETE), pixel=pixel)
    water = find_water(image, seeds=ENDS)
    assert mismatch(water, RIVER) < 0.015
    assert not water.polygon.interiors
    assert not clear_in(water, image, bridge)


def test_a_bridge_by_way_of_an_island_leaves_the_island():
    island = strip((600, 476), (1000, 524), 70)
    bridge = strip((800, 100), (800, 900), 15)
    water = find_water(paint((RIVER, CLEAR), (island, FOREST), (bridge, CONCRETE)), seeds=ENDS)
    assert len(water.polygon.interiors) == 1
    assert mismatch(water, RIVER - island) < 0.025


@pytest.mark.parametrize(
    ("island", "cover"),
    [
        (Point(800, 500).buffer(18), FOREST),
        (strip((600, 476), (1000, 524), 25), FOREST),
        (strip((700, 488), (900, 512), 70), SAND),
        (strip((400, 452), (1200, 548), 25), SAND),
    ],
)
def test_islands_and_sand_bars_are_kept(island, cover):
    water = find_water(paint((RIVER, MUDDY), (island, cover)), seeds=ENDS)
    (hole,) = water.polygon.interiors
    assert shapely.Polygon(hole).area == pytest.approx(island.area, rel=0.2)


def test_groynes_and_the_neck_of_a_meander_stay_land():
    loop = Point(800, 600).buffer(300).exterior.difference(box(750, 0, 850, 400))
    legs = [LineString([(x, -50), (x, 304)]) for x in (750, 850)]
    meander = shapely.union_all([loop, *legs]).buffer(35)
    assert not find_water(paint((meander, CLEAR))).polygon.intersects(Point(800, 150))
    groyne = box(790, 350, 810, 480)
    assert not find_water(paint((RIVER, CLEAR), (groyne, SAND))).polygon.contains(Point(800, 450))


def test_a_boat_is_no_island_and_the_user_is_told():
    boat = strip((760, 495), (850, 505), 18)
    image = paint((RIVER, MUDDY), (boat, CONCRETE))
    water = find_water(image)
    assert not water.polygon.interiors
    assert not clear_in(water, image, boat)
    assert "boat" in water.warnings[0]


@pytest.mark.parametrize("flagged", [True, False])
@pytest.mark.parametrize("centre_radius", [((800, 500), 50), ((800, 600), 80), ((800, 480), 220)])
def test_a_small_cloud_leaves_the_river_whole(centre_radius, flagged):
    cloud = Point(centre_radius[0]).buffer(centre_radius[1])
    image = paint((RIVER, CLEAR), (cloud, CLOUD), cloud=cloud if flagged else None)
    water = find_water(image, seeds=ENDS)
    assert mismatch(water, RIVER) < 0.035
    assert not water.polygon.interiors
    assert not clear_in(water, image, cloud)
    assert "Cloud" in water.warnings[0]


def test_stripes_of_missing_data_are_closed_over():
    image = paint((RIVER, CLEAR))
    for band in image.bands.values():
        band[:, np.arange(160) % 33 > 28] = np.nan
    assert mismatch(find_water(image, seeds=ENDS), RIVER) < 0.03


def test_a_river_that_runs_under_a_large_cloud_says_so():
    cloud = box(1000, 0, 1600, 1000)
    water = find_water(paint((RIVER, CLEAR), (cloud, CLOUD), cloud=cloud))
    assert any("runs under cloud" in warning for warning in water.warnings)


def test_a_dam_between_the_lines_is_an_error():
    image = paint((RIVER, CLEAR), (box(700, 0, 900, 1000), SAND))
    with pytest.raises(InputError, match="not joined to the rest"):
        find_water(image, seeds=ENDS)


def test_a_river_of_few_pixels_is_flagged():
    water = find_water(paint((strip((-50, 400), (1700, 600), 30), CLEAR)))
    assert "pixels wide" in water.warnings[-1]


@pytest.mark.parametrize("patches", [[], [(RIVER, SAND)], [(RIVER, CONCRETE)], [(RIVER, CLOUD)]])
def test_an_image_without_water_is_an_error(patches):
    with pytest.raises(InputError, match="No water stands out"):
        find_water(paint(*patches))


def test_all_cloud_and_plain_colour_noise_are_errors():
    with pytest.raises(InputError, match="under cloud"):
        find_water(paint((RIVER, CLEAR), cloud=FRAME))
    with pytest.raises(InputError, match="No river stands out"):
        find_water(colour_only(paint()))


def test_blue_and_green_alone_cannot_find_water():
    image = paint((RIVER, CLEAR))
    with pytest.raises(InputError, match="only blue and green"):
        find_water(replace(image, bands={name: image.bands[name] for name in ("blue", "green")}))


def test_an_image_of_nothing_but_water_is_all_water():
    assert find_water(paint(land=CLEAR)).mask.all()


@pytest.mark.parametrize(("water", "land"), [(MUDDY, FOREST), (CLEAR, SAND), (BLACK, FOREST)])
def test_colour_alone_finds_the_river_and_warns(water, land):
    bridge = strip((800, 100), (800, 900), 20)
    image = colour_only(paint((RIVER, water), (bridge, CONCRETE), land=land))
    found = find_water(image, seeds=ENDS)
    assert mismatch(found, RIVER) < 0.03
    assert "no infrared" in found.warnings[0]


@pytest.fixture(scope="module")
def real(cases):
    images = {name: read_image(cases / name / "image.tif", bands=REAL[name]) for name in REAL}
    return {name: (image, find_water(image)) for name, image in images.items()}


def test_san_joaquin_holds_its_soundings_and_no_fields(cases, real):
    _, water = real["san_joaquin"]
    soundings = pd.read_csv(cases / "san_joaquin/soundings.csv")
    assert shapely.contains_xy(water.polygon, soundings.x, soundings.y).mean() > 0.97
    assert water.polygon.buffer(-70).is_empty  # no part is wider than the river
    assert not water.polygon.interiors


def test_parana_is_one_river_under_its_bridge_and_warns_of_the_offset(real):
    image, water = real["parana"]
    muddy, clear, deck = Point(315_400, 6_960_000), Point(316_900, 6_960_700), (316_000, 6_960_300)
    assert water.polygon.contains(LineString([muddy, deck, clear]))
    assert not water.polygon.interiors
    assert not water.polygon.intersects(Point(317_000, 6_959_800))  # Corrientes
    assert "offset = -0.1" in advised(image.warnings[0])


def test_madeira_runs_from_edge_to_edge_without_its_lake(real):
    image, water = real["madeira"]
    widths = water.mask.sum(axis=1) * image.grid.pixel
    assert widths.min() > 600 and widths.max() < 1600  # the lake lies 1 km to the west
    assert not water.polygon.interiors


def test_ponce_agrees_with_the_surveyed_coast(cases, real):
    image, water = real["ponce"]
    bed = read_raster(cases / "ponce/true_bed.tif", image.crs, assumed_crs=None)
    heights = bed.at(image.grid.centres(np.ones_like(water.mask))).reshape(image.grid.shape)
    assert water.mask[heights < -0.5].mean() > 0.995
    assert water.mask[heights == 0].mean() < 0.2
    assert len(water.polygon.interiors) == 1


@pytest.mark.parametrize("name", REAL)
def test_colour_alone_agrees_with_the_infrared_on_real_images(real, name):
    image, water = real[name]
    mask = find_water(colour_only(image)).mask
    assert (mask & water.mask).sum() / (mask | water.mask).sum() > 0.9
