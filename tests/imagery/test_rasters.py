"""Plain rasters: bands, windows, coordinate systems, scale and offset."""

import tracemalloc

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from affine import Affine
from PIL import Image as Picture
from pyproj import CRS

from hkgis.crs import LOCAL, transform_points
from hkgis.imagery import image_extent, image_files, read_image, window
from hkgis.study.advice import advised
from tests.imagery.builders import CLEAR, LEFT, NAMES, TOP, UTM, counts, write_raster
from tests.refusals import refused

ORDER = {"blue": 1, "green": 2, "red": 3, "nir": 4}


def river_pixel(image):
    return [image.bands[name][12, 12] for name in NAMES]


@pytest.mark.parametrize(
    ("file", "labels"),
    [
        ("a.tif", ("Blue", "Green", "Red", "Near Infrared")),
        ("a.tif", ("B02", "B03", "B04", "B08")),
        ("a.tif", ("B2", "B3", "B4", "B8")),
        ("LC08_clip.tif", ("SR_B2", "SR_B3", "SR_B4", "SR_B5")),
        ("LT05_clip.tif", ("SR_B1", "SR_B2", "SR_B3", "SR_B4")),
        ("HLS.L30.T20LLQ.tif", ("B02", "B03", "B04", "B05")),
        ("Landsat_8-9_L2.tif", ("B02", "B03", "B04", "B05")),
    ],
)
def test_labels_name_the_bands(tmp_path, file, labels):
    image = read_image(write_raster(tmp_path / file, counts(), labels=labels), scale=1e-4)
    assert river_pixel(image) == pytest.approx(CLEAR)
    assert image.is_reflectance
    assert image.warnings == ()


@pytest.mark.parametrize("labels", [None, ("B1", "B2", "B3", "B4")])
def test_bands_that_could_mean_anything_are_not_guessed(tmp_path, labels):
    with refused(r"does not name its bands.*bands = "):
        read_image(write_raster(tmp_path / "a.tif", counts(), labels=labels))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bands": ORDER | {"nir": 7}}, "no band 7"),
        ({"bands": ORDER | {"nir": 2}}, "same band is given under two names"),
        ({"bands": {"blue": 1, "red": 3}}, "has only blue, red"),
        ({"bands": ORDER, "scale": 1e-4, "offset": -1000}, "offset = -0.1"),
        ({"bands": ORDER, "offset": -0.1}, r"Set \[image\] scale too"),
        ({"bands": ORDER, "scale": 1}, r"Check \[image\] scale"),
        ({"bands": ORDER, "scale": 1e-8}, "darker than any water"),
        ({"bands": ORDER, "bounds": (0, 0, 10, 10)}, "misses the reach"),
    ],
)
def test_wrong_keys_are_named(tmp_path, arguments, message):
    with refused(message):
        read_image(write_raster(tmp_path / "a.tif", counts()), **arguments)


def test_one_file_per_band_by_name_or_by_key(tmp_path):
    files = {
        name: write_raster(tmp_path / f"Red_River_20220304_{name}.tif", band)
        for name, band in zip(NAMES, counts(), strict=True)
    }
    by_name, by_key = read_image(tmp_path, scale=1e-4), read_image(None, bands=files, scale=1e-4)
    assert river_pixel(by_name) == river_pixel(by_key) == pytest.approx(CLEAR)
    assert by_name.date.isoformat() == "2022-03-04"
    assert set(image_files(tmp_path)) == set(files.values())


def test_two_scenes_in_one_folder_are_not_mixed(tmp_path):
    for name in ("a_green", "a_nir", "b_green"):
        write_raster(tmp_path / f"{name}.tif", counts()[0])
    with refused("more than one green"):
        read_image(tmp_path)


def test_the_files_own_scale_and_offset_are_used(tmp_path):
    path = write_raster(tmp_path / "a.tif", counts(1000), labels=NAMES, scales=(1e-4, -0.1))
    assert river_pixel(read_image(path)) == pytest.approx(CLEAR, abs=1e-6)


def test_floats_below_one_are_reflectance_and_negative_ones_are_not_clipped(tmp_path):
    values = (counts() / 1e4).astype(np.float32)
    values[3, 12, 12] = -0.004
    image = read_image(write_raster(tmp_path / "a.tif", values, labels=NAMES))
    assert image.is_reflectance
    assert image.bands["nir"][12, 12] == np.float32(-0.004)


@pytest.mark.parametrize("scale", [None, 1e-4])
def test_darkest_water_near_1000_warns_of_the_offset(tmp_path, scale):
    path = write_raster(tmp_path / "a.tif", counts(1000), labels=NAMES)
    (warning,) = read_image(path, scale=scale).warnings
    assert "offset = -0.1" in advised(warning)
    assert read_image(path, scale=1e-4, offset=-0.1).warnings == ()
    assert read_image(path, scale=1e-4, offset=0).warnings == ()


def test_a_bare_landsat_stack_warns_of_its_offset(tmp_path):
    stored = ((counts() / 1e4 + 0.2) / 2.75e-5).astype(np.uint16)
    (warning,) = read_image(write_raster(tmp_path / "a.tif", stored, labels=NAMES)).warnings
    assert "scale = 2.75e-5 and offset = -0.2" in advised(warning)


@pytest.mark.parametrize(("dtype", "fill"), [("uint16", 0), ("int16", -9999), ("float32", -3e38)])
def test_a_collar_without_a_no_data_tag_is_no_data(tmp_path, dtype, fill):
    values = counts().astype(dtype)
    values[:, :3] = fill
    image = read_image(write_raster(tmp_path / "a.tif", values, labels=NAMES), scale=1e-4)
    assert not image.valid[:3].any()
    assert image.valid[3:].all()


def test_zero_in_one_band_is_no_data_only_where_there_is_an_offset(tmp_path):
    values = counts(1000)
    values[3, 12, 12] = 0
    path = write_raster(tmp_path / "a.tif", values, labels=NAMES)
    assert read_image(path, scale=1e-4, offset=0).bands["nir"][12, 12] == 0
    assert np.isnan(read_image(path, scale=1e-4, offset=-0.1).bands["nir"][12, 12])


def test_a_picture_with_a_world_file(tmp_path):
    pixels = np.full((20, 30, 4), (90, 120, 60, 255), np.uint8)
    pixels[:2, :, 3] = 0
    path = tmp_path / "rio.png"
    Picture.fromarray(pixels).save(path)
    with refused("world file"):
        read_image(path, assumed_crs=UTM)
    path.with_suffix(".pgw").write_text(f"2\n0\n0\n-2\n{LEFT + 1}\n{TOP - 1}\n")
    assert image_extent(path) == ((LEFT, TOP - 40, LEFT + 60, TOP), None)
    assert path.with_suffix(".pgw") in image_files(path)
    with refused("Set crs"):
        read_image(path)
    for crs in (UTM, LOCAL):
        image = read_image(path, assumed_crs=crs)
        assert {name: band[5, 5] for name, band in image.bands.items()} == {
            "red": 90,
            "green": 120,
            "blue": 60,
        }
        assert not image.is_reflectance
        assert image.valid.sum() == 18 * 30


@pytest.mark.parametrize(
    ("code", "transform", "metres"),
    [
        (4326, Affine(1e-4, 0, -47.0, 0, -1e-4, -18.0), 10.83),
        (3857, Affine(20, 0, 1e6, 0, -20, 8.4e6), 10.02),  # at 60° north
        (2227, Affine(30, 0, 6.2e6, 0, -30, 2.1e6), 9.144),  # US feet
        (32723, Affine.translation(LEFT, TOP) @ Affine.rotation(30) @ Affine.scale(10, -10), 10),
        (32723, Affine(10, 0, LEFT, 0, 10, TOP), 10),  # south up
    ],
)
def test_any_grid_becomes_true_metres_with_each_value_in_its_place(
    tmp_path, code, transform, metres
):
    rows, columns = np.mgrid[:40, :40] + 0.5
    ramps = np.array([rows, columns, rows, rows], np.float32) + 10
    path = write_raster(tmp_path / "a.tif", ramps, crs=f"EPSG:{code}", transform=transform)
    image = read_image(path, bands=ORDER)
    assert image.grid.pixel == pytest.approx(metres, rel=0.003)
    place = transform_points(np.array([transform @ (25.0, 12.0)]), CRS.from_epsg(code), image.crs)
    found = [image.grid.sample(image.bands[name], place)[0] - 10 for name in ("green", "blue")]
    assert found == pytest.approx([25, 12], abs=0.05)


def test_a_window_of_a_whole_tile_is_exact_and_takes_little_memory(tmp_path):
    path = tmp_path / "tile.tif"
    patch = np.random.default_rng(0).integers(1, 3000, (4, 500, 500), dtype=np.uint16)
    with rasterio.open(
        path,
        "w",
        **{"driver": "GTiff", "height": 10_980, "width": 10_980, "count": 4, "dtype": "uint16"},
        crs=UTM.to_string(),
        transform=Affine(10, 0, LEFT, 0, -10, TOP),
        tiled=True,
        sparse_ok=True,
    ) as dataset:
        dataset.write(patch, window=((7000, 7500), (3000, 3500)))
    bounds = (LEFT + 30_003, TOP - 74_996, LEFT + 34_998, TOP - 70_001)
    tracemalloc.start()
    image = read_image(path, bands=ORDER, bounds=bounds)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(list(image.bands.values()), patch)
    assert peak < 50e6
    with refused("limit is 25,000,000"):
        read_image(path, bands=ORDER)
    with refused("no data over the reach"):
        read_image(path, bands=ORDER, bounds=(LEFT, TOP - 100, LEFT + 100, TOP))


def test_a_drone_image_past_the_limit_is_averaged(tmp_path, monkeypatch):
    monkeypatch.setattr(window, "MAX_PIXELS", 150)
    values = np.tile(np.array([[10, 30], [50, 70]], np.uint8), (4, 12, 12))
    image = read_image(write_raster(tmp_path / "a.tif", values, pixel=0.25), bands=ORDER)
    assert image.grid.pixel == 0.5
    assert (image.bands["green"] == 40).all()
    assert "averaged" in image.warnings[0]


def test_a_virtual_raster_may_only_name_local_files(tmp_path):
    source = write_raster(tmp_path / "a.tif", counts())
    rasterio.shutil.copy(source, tmp_path / "a.vrt", driver="VRT")
    image = read_image(tmp_path / "a.vrt", bands=ORDER, scale=1e-4)
    assert river_pixel(image) == pytest.approx(CLEAR)
    source.unlink()
    with refused("not a file on this machine"):
        read_image(tmp_path / "a.vrt", bands=ORDER)


def test_missing_and_truncated_files_are_named(tmp_path):
    with refused(r"a\.tif does not exist"):
        read_image(tmp_path / "a.tif")
    path = write_raster(tmp_path / "a.tif", counts(shape=(200, 200)))
    path.write_bytes(path.read_bytes()[:100_000])
    with refused(r"a\.tif cannot be read.*partly downloaded"):
        read_image(path, bands=ORDER)
