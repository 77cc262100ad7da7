"""Products as they are downloaded: Sentinel-2, Landsat, STAC items, and their archives."""

import contextlib
import json
import shutil
import zipfile

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

from hkgis.errors import InputError
from hkgis.imagery import image_files, read_image
from hkgis.imagery.products import folder, open_product
from hkgis.study.advice import advised
from tests.imagery.builders import (
    CLEAR,
    NAMES,
    counts,
    sentinel2_metadata,
    write_item,
    write_landsat,
    write_raster,
    write_sentinel2,
)


def river_pixel(image):
    return [image.bands[name][12, 12] for name in NAMES]


def save_item(home, item):
    (home / "item.json").write_text(json.dumps(item))
    return home / "item.json"


@pytest.mark.parametrize("form", ["folder", "parent", "metadata", "zip"])
def test_sentinel2_value_1500_is_5_percent_even_in_a_reprocessed_old_scene(tmp_path, form):
    safe = write_sentinel2(tmp_path / "in", sentinel2_metadata(day="2019-06-01"), counts(1000))
    path = {
        "folder": safe,
        "parent": safe.parent,
        "metadata": safe / "MTD_MSIL2A.xml",
        "zip": shutil.make_archive(tmp_path / "São Marcos (1)", "zip", safe.parent),
    }[form]
    before = set(tmp_path.rglob("*"))
    image = read_image(path)
    assert counts(1000)[1, 12, 12] == 1500
    assert river_pixel(image) == pytest.approx(CLEAR, abs=1e-6)
    assert image.bands["swir1"][12, 12] == pytest.approx(CLEAR[3], abs=1e-6)
    assert np.isnan(image.bands["green"][0]).all()
    assert np.argwhere(image.cloud).tolist() == [[4, 4], [4, 5], [5, 4], [5, 5]]
    assert (image.grid.pixel, image.date.isoformat(), image.warnings) == (10, "2019-06-01", ())
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("baseline", "green", "day"), [("0214", 0.15, "2021-01-22"), ("0509", 0.05, "2023-08-21")]
)
def test_real_sentinel2_metadata_decides_the_offset(tmp_path, cases, baseline, green, day):
    metadata = (cases / f"products/sentinel2_baseline_{baseline}/MTD_MSIL2A.xml").read_text()
    image = read_image(write_sentinel2(tmp_path, metadata, counts(1000)))
    assert image.bands["green"][12, 12] == pytest.approx(green)
    assert image.date.isoformat() == day
    with pytest.raises(InputError, match="not its bands"):
        read_image(cases / f"products/sentinel2_baseline_{baseline}")


def test_the_cache_sees_the_files_behind_the_metadata(tmp_path):
    safe = write_sentinel2(tmp_path, sentinel2_metadata(), counts(1000))
    for path in (safe, safe / "MTD_MSIL2A.xml"):
        names = {file.name for file in image_files(path)}
        assert {"MTD_MSIL2A.xml", "T23KKA_B08_10m.jp2", "T23KKA_SCL_20m.jp2"} <= names


def test_level_1c_and_several_products_are_refused(tmp_path):
    (tmp_path / "MTD_MSIL1C.xml").touch()
    with pytest.raises(InputError, match="Download the Level-2A"):
        read_image(tmp_path)
    write_landsat(tmp_path / "a"), write_landsat(tmp_path / "b")
    with pytest.raises(InputError, match="more than one product"):
        read_image(tmp_path)


@pytest.mark.parametrize("form", [None, "tar", "gztar", "zip"])
@pytest.mark.parametrize(("sensor", "first_band"), [("OLI_TIRS", 2), ("ETM", 1)])
def test_landsat_value_10000_is_7_and_a_half_percent(tmp_path, form, sensor, first_band):
    path = write_landsat(tmp_path / "in", first_band, sensor=sensor)
    image = read_image(shutil.make_archive(tmp_path / "scene", form, path) if form else path)
    expected = 0.075 + 0.00275 * np.arange(4)
    assert [image.bands[name][4, 4] for name in NAMES] == pytest.approx(expected, abs=1e-6)
    assert image.cloud[0].tolist() == [False, True, True, True, True, True, False, False]
    assert image.valid.sum() == 63
    assert image.date.isoformat() == "2021-07-04"


def test_landsat_level_1_is_corrected_for_the_sun_and_flagged(tmp_path):
    image = read_image(write_landsat(tmp_path, level="L1TP"))
    assert image.bands["blue"][4, 4] == pytest.approx(0.1 / np.sin(np.radians(30)))
    assert "Level-1" in image.warnings[0]


@pytest.mark.parametrize("metadata", ["", "*MTL.txt", "*MTL.json", "*MTL.xml"])
def test_a_real_landsat_product(cases, metadata):
    home = cases / "products/landsat_c2"
    image = read_image(next(home.glob(metadata)) if metadata else home)
    with rasterio.open(next(home.glob("*QA_PIXEL.TIF"))) as flags:
        bits = flags.read(1)
    with rasterio.open(next(home.glob("*SR_B5.TIF"))) as band:
        stored = band.read(1)[bits & 1 == 0]
    # Its pixels are not square, so they are resampled, and only statistics can be compared.
    assert np.nanmean(image.bands["nir"]) == pytest.approx(stored.mean() * 2.75e-5 - 0.2, abs=2e-3)
    assert image.cloud[image.valid].mean() == pytest.approx(
        np.mean(bits[bits & 1 == 0] & 0b11110 != 0), abs=0.005
    )
    assert image.cloud[image.valid].mean() > 0.81  # its metadata's cloud cover, without shadows
    assert image.date.isoformat() == "2019-12-01"


def test_a_stac_item_gives_bands_scale_offset_cloud_and_date(tmp_path):
    image = read_image(save_item(tmp_path, write_item(tmp_path, "a", cloudy_rows=4)))
    assert river_pixel(image) == pytest.approx(CLEAR, abs=1e-6)
    assert image.cloud.sum() == 4 * 24
    assert image.date.isoformat() == "2023-05-06"


def test_a_stac_1_1_item_with_all_bands_in_one_asset(tmp_path):
    write_raster(tmp_path / "all bands.tif", counts(1000)[::-1])
    asset = {
        "href": "all%20bands.tif",
        "raster:scale": 1e-4,
        "raster:offset": -0.1,
        "bands": [{"eo:common_name": name} for name in NAMES[::-1]],
    }
    item = write_item(tmp_path, "a") | {"assets": {"data": asset}}
    assert river_pixel(read_image(save_item(tmp_path, item))) == pytest.approx(CLEAR, abs=1e-6)


@pytest.mark.parametrize(("baseline", "added"), [("02.14", 0), ("05.00", 1000)])
def test_a_stac_item_that_gives_only_band_keys_and_the_baseline(tmp_path, baseline, added):
    item = write_item(tmp_path, "a", added=added)
    keys = zip(("B02", "B03", "B04", "B08"), NAMES, strict=True)
    item["assets"] = {key: {"href": f"a_{name}.tif"} for key, name in keys}
    item["properties"]["s2:processing_baseline"] = baseline
    assert river_pixel(read_image(save_item(tmp_path, item))) == pytest.approx(CLEAR, abs=1e-6)


def test_an_offset_that_is_listed_but_already_removed_stops_the_run(tmp_path):
    path = save_item(tmp_path, write_item(tmp_path, "a", added=0))
    with pytest.raises(InputError, match="negative reflectance") as refusal:
        read_image(path)
    assert advised(refusal.value.args[0]).endswith("Set [image] offset = 0.")
    assert river_pixel(read_image(path, offset=0)) == pytest.approx(CLEAR)


def test_a_removed_offset_shows_in_a_narrow_river_through_bright_land(tmp_path):
    values = np.full((4, 24, 24), 2500, np.uint16)
    values[:, :, 12] = counts()[:, :, 12]
    path = write_raster(tmp_path / "a.tif", values, labels=NAMES, scales=(1e-4, -0.1))
    with pytest.raises(InputError, match="offset has probably been removed"):
        read_image(path)


def test_an_archive_entry_that_points_outside_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../green.tif", b"")
    with pytest.raises(InputError, match="points outside"):
        read_image(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("limit", "message"),
    [("MAX_FILES", "limit"), ("MAX_UNPACKED_BYTES", "limit"), ("MAX_METADATA_BYTES", "too large")],
)
def test_an_archive_past_a_limit_is_refused(tmp_path, monkeypatch, limit, message):
    path = shutil.make_archive(tmp_path / "a", "zip", write_landsat(tmp_path / "in"))
    monkeypatch.setattr(folder, limit, 3)
    with pytest.raises(InputError, match=message):
        read_image(path)


@pytest.fixture(scope="module")
def products(tmp_path_factory):
    """For each kind, the file to damage and its sound bytes."""
    home = tmp_path_factory.mktemp("products")
    safe = write_sentinel2(home, sentinel2_metadata(), counts(1000))
    landsat = write_landsat(home / "landsat")
    files = {
        "sentinel2": safe / "MTD_MSIL2A.xml",
        "landsat": landsat / "L_MTL.txt",
        "stac": save_item(home, write_item(home, "a")),
        "zip": home / shutil.make_archive(home / "a", "zip", landsat),
        "tgz": home / shutil.make_archive(home / "a", "gztar", landsat),
        "tiff": write_raster(home / "a.tif", counts(shape=(4, 16)), labels=NAMES),
    }
    return {kind: (file, file.read_bytes()) for kind, file in files.items()}


@pytest.mark.parametrize("kind", ["sentinel2", "landsat", "stac", "zip", "tgz", "tiff"])
@given(place=st.floats(0, 1), cut=st.integers(0, 40), junk=st.binary(max_size=6))
@pytest.mark.slow
def test_damaged_bytes_give_an_image_or_our_own_error(products, kind, place, cut, junk):
    file, sound = products[kind]
    start = int(place * len(sound))
    file.write_bytes(sound[:start] + junk + sound[start + cut :])
    with contextlib.suppress(InputError):
        assert read_image(file).valid.any()


def _places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


@given(place=st.integers(0, 999), value=st.sampled_from([None, -1, 1e999, "", "x", [], [1], {}]))
def test_any_wrong_field_of_an_item_gives_bands_or_our_own_error(products, place, value):
    file, sound = products["stac"]
    item = json.loads(sound)
    places = list(_places(item))
    node, key = places[place % len(places)]
    node[key] = value
    with contextlib.suppress(InputError):
        assert "green" in open_product(save_item(file.parent, item)).bands
