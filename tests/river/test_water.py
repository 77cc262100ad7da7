"""A river's water from rasters of classes, and from scenes. All but the cases are synthetic."""

import shutil

import numpy as np
import pytest
from pyproj import CRS

from hkgis.errors import InputError
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.reading.river import read_river
from hkgis.river.files.water import read_water
from hkgis.study import load_study
from hkgis.study.advice import to_tell
from tests.imagery.builders import (
    CLEAR,
    CLOUD,
    FOREST,
    LEFT,
    TOP,
    UTM,
    sentinel2_metadata,
    write_raster,
)

ROWS, COLUMNS = 120, 400  # of 10 m
RIVER, SHORES = np.s_[30:90], np.r_[30:40, 80:90]


def area_of(tmp_path, land, beside, water, **keys):
    values = np.full((200, 100), land, np.uint8)
    values[60:120] = np.resize(beside, (60, 1))
    values[80:100] = water
    bounds = LEFT, TOP - 2000, LEFT + 1000, TOP
    return read_water([write_raster(tmp_path / "a.tif", values)], CRS(UTM), bounds, **keys).area


LEGENDS = {
    "WorldCover": (10, [30, 40, 50, 60, 90, 95], 80),
    "WorldCover, clipped": (0, [10, 90], 80),
    "NLCD": (41, [21, 22, 23, 24, 31, 42, 43, 52, 71, 81, 82, 90, 95], 11),
    "MapBiomas": (3, [4, 6, 9, 11, 12, 15, 20, 21, 23, 24, 25, 29, 30, 39, 41, 62], 33),
    "GlobeLand30": (20, [10, 50, 80, 100], 60),
    "NLCD, one class of land": (82, [82], 11),
    "NLCD, clipped": (0, [41, 90], 11),
    "MapBiomas, clipped": (0, [3, 15, 62], 33),
    "Esri": (2, [4, 5, 7, 11], 1),
    "CORINE": (12, [2, 18, 23, 35], 40),
    "Dynamic World": (1, [2, 3, 4, 6], 0),
}


@pytest.mark.parametrize("classes", LEGENDS.values(), ids=LEGENDS)
def test_land_classes_are_listed_until_the_water_is_named(tmp_path, classes):
    with pytest.raises(InputError, match=rf"Which of its values are water.* {classes[2]} \(10.0%"):
        area_of(tmp_path, *classes)
    assert area_of(tmp_path, *classes, water_values=[classes[2]]) == pytest.approx(2e5, rel=0.02)


@pytest.mark.parametrize("beside", [range(1, 50), [20, 40]], ids=["many scenes", "five scenes"])
def test_occurrence_needs_no_key(tmp_path, beside):
    assert area_of(tmp_path, 0, beside, 100) == pytest.approx(2e5, rel=0.02)


@pytest.mark.parametrize("values", [(0, [30], 90), (0, [12, 37], 88), (5, [25, 45], 100)])
def test_occurrence_with_few_values_needs_no_key(tmp_path, values):
    assert area_of(tmp_path, *values) == pytest.approx(2e5, rel=0.02)


def test_worldcover_gives_its_river_by_the_advice(cases, tmp_path):
    source = cases / "misread/classes_worldcover"
    with pytest.raises(InputError, match=r"80 \(14.9%\), 90 .*water_values = \[80\]"):
        read_river(source / "study.toml", Problems())
    for file in source.iterdir():
        shutil.copyfile(file, tmp_path / file.name)
    study = tmp_path / "study.toml"
    study.write_text(study.read_text().replace("[river]", "[river]\nwater_values = [80]"))
    assert read_river(study, Problems()).river.stretches.width == pytest.approx(210, rel=0.02)


def ground():
    values = np.empty((4, ROWS, COLUMNS))
    values[:] = np.array(FOREST)[:, None, None]
    values[:, RIVER] = np.array(CLEAR)[:, None, None]
    return values * np.random.default_rng(0).normal(1, 0.03, values.shape)


def write_scene(folder, shore_class=None):
    """A Sentinel-2 product of a river 600 m wide, perhaps white for 100 m from each bank."""
    values, classes = ground(), np.full((ROWS, COLUMNS), 4, np.uint8)
    if shore_class:
        values[:, SHORES], classes[SHORES] = np.array(CLOUD)[:, None, None], shore_class
    jp2 = {"driver": "JP2OpenJPEG", "reversible": "YES", "quality": 100}
    images = folder / "GRANULE/L2A_T23KKA/IMG_DATA"
    for band, layer in zip(("B02", "B03", "B04", "B08"), values, strict=True):
        stored = (layer * 1e4 + 1000).astype(np.uint16)
        write_raster(images / f"R10m/T23KKA_{band}_10m.jp2", stored, **jp2)
    write_raster(images / "R20m/T23KKA_SCL_20m.jp2", classes[::2, ::2], pixel=20, **jp2)
    (folder / "MTD_MSIL2A.xml").write_text(sentinel2_metadata())


def study_with(folder, keys):
    ends = f"upstream = [{LEFT + 200}, {TOP - 600}]\ndownstream = [{LEFT + 3800}, {TOP - 600}]"
    text = f'crs = "{UTM}"\n[river]\n{ends}\nslope = 2e-4\n{keys}\n[flow]\ndischarge = 2000\n'
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def river_with(folder, keys):
    river = read_river(study_with(folder, keys), Problems()).river
    return np.median(river.stretches.width), {n.code: n for n in to_tell(river.course.warnings)}


def test_ice_that_narrows_the_river_is_told_with_its_scene(tmp_path):
    write_scene(tmp_path / "winter.SAFE", shore_class=11)
    width, told = river_with(tmp_path, 'images = "winter.SAFE"')
    assert width < 450 and set(told) == {"image_frozen", "banks_hidden"}
    assert told["image_frozen"].startswith("winter.SAFE: Snow or ice covers 17%")


def test_a_clear_scene_gives_the_banks_that_a_cloud_hides(tmp_path):
    write_scene(tmp_path / "cloudy.SAFE", shore_class=9)
    write_scene(tmp_path / "clear.SAFE")
    assert set(river_with(tmp_path, 'images = "cloudy.SAFE"')[1]) == {"banks_hidden"}
    width, told = river_with(tmp_path, 'images = ["cloudy.SAFE", "clear.SAFE"]')
    assert width == pytest.approx(600, rel=0.02) and not told


def test_a_rivers_scenes_can_have_their_bands_named(tmp_path):
    write_raster(tmp_path / "stack.tif", ground()[::-1].astype(np.float32))
    write_scene(tmp_path / "cloudy.SAFE", shore_class=9)
    images = 'images = ["stack.tif", "cloudy.SAFE"]\n'
    with pytest.raises(InputError, match=r"does not name its bands.*\[river\] bands"):
        river_with(tmp_path, images)
    width, told = river_with(tmp_path, images + "bands = { nir = 1, red = 2, green = 3, blue = 4 }")
    assert width == pytest.approx(600, rel=0.02) and not told


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('water = "a.tif"\nwater_values = 80\nthreshold = 50', "keep one"),
        ('images = "a.tif"\nwater_values = 80', "classes of a raster"),
        ('water = "a.tif"\nbands = { green = 1, nir = 2 }', "bands describes images"),
    ],
)
def test_a_key_that_would_do_nothing_is_refused(tmp_path, keys, cause):
    write_raster(tmp_path / "a.tif", np.ones((4, 4), np.uint8))
    with pytest.raises(InputError, match=cause):
        load_study(study_with(tmp_path, keys))
