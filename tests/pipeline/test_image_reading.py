"""A study's image: read once, in any projection, and with other dates for its banks."""

import json

import numpy as np
import pytest
import rasterio
from rasterio.warp import Resampling, calculate_default_transform, reproject
from shapely import box

import hkgis
from hkgis.errors import InputError
from hkgis.pipeline.reading import image as reading
from hkgis.sample import write_sample
from tests.imagery.builders import CLEAR, CLOUD, LEFT, NAMES, TOP, paint, write_raster
from tests.imagery.stac_server import stac_server

STUDY = f"""
[image]
path = {{path}}
{{more}}
[bathymetry]
slope = 0.0001
[flow]
discharge = 500
[[inlet]]
line = [[{LEFT + 100}, {TOP - 900}], [{LEFT + 100}, {TOP - 100}]]
[[outlet]]
line = [[{LEFT + 1500}, {TOP - 900}], [{LEFT + 1500}, {TOP - 100}]]
"""


def write_scene(path, width=200, cover=(), labels=NAMES):
    image = paint((box(-10, 500 - width / 2, 1700, 500 + width / 2), CLEAR), *cover)
    return write_raster(path, [image.bands[name] for name in NAMES], labels=labels)


def run(folder, path="a.tif", more=""):
    (folder / "study.toml").write_text(STUDY.format(path=json.dumps(path), more=more))
    return hkgis.run(folder / "study.toml", folder / "out", until="depth", jobs=1)


def width_of(assessment):
    return assessment.layers["reach"].area.sum() / 1400


def test_a_warm_run_reads_no_pixels_until_a_file_changes(tmp_path, monkeypatch):
    write_scene(tmp_path / "a.tif")
    assert run(tmp_path).summary["seconds"]["reading"]["cpu"] > 0
    entries = sorted(tmp_path.glob("out/.hkgis/cache/*/*"))
    with monkeypatch.context() as patch:
        patch.delattr(reading, "read_image")
        assert width_of(run(tmp_path)) == pytest.approx(200, abs=1)
    assert sorted(tmp_path.glob("out/.hkgis/cache/*/*")) == entries
    write_scene(tmp_path / "a.tif", width=260)
    assert width_of(run(tmp_path)) == pytest.approx(260, abs=1)


def test_a_url_is_fetched_once(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    write_scene(tmp_path / "served/a.tif")
    with stac_server(tmp_path / "served") as server:
        run(tmp_path, f"{server.url}/a.tif")
    monkeypatch.delattr("hkgis.imagery.read.open_product")
    assert width_of(run(tmp_path, f"{server.url}/a.tif")) == pytest.approx(200, abs=1)


def test_a_study_that_is_refused_after_its_image_is_read_leaves_no_folder(tmp_path):
    write_scene(tmp_path / "a.tif")
    (tmp_path / "gauge.csv").write_text("nothing")
    with pytest.raises(InputError, match=r"gauge\.csv"):
        run(tmp_path, more='[record]\npath = "gauge.csv"')
    assert not (tmp_path / "out").exists()


def test_other_dates_give_the_banks_under_a_cloud_and_are_watched_by_the_cache(tmp_path):
    write_scene(tmp_path / "a.tif", cover=[(box(1000, 0, 1600, 1000), CLOUD)], labels=None)
    write_scene(tmp_path / "b.tif", labels=None)
    keys = 'bands = { blue = 1, green = 2, red = 3, nir = 4 }\nother_dates = ["b.tif"]'
    assert width_of(run(tmp_path, more=keys)) == pytest.approx(200, abs=2)
    write_raster(tmp_path / "b.tif", np.ones((4, 9, 9)), crs="EPSG:32722")
    with pytest.raises(InputError, match=r"b\.tif is given as another date, but misses"):
        run(tmp_path, more=keys)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4326"])
@pytest.mark.slow
def test_a_reprojected_image_keeps_its_band_ratio_depth_and_narrows(tmp_path, crs):
    sample = write_sample(tmp_path)
    with rasterio.open(tmp_path / "image.tif") as image:
        place, *size = calculate_default_transform(
            image.crs, crs, *image.shape[::-1], *image.bounds
        )
        values = np.zeros((image.count, *size[::-1]), np.uint16)
        bands = rasterio.band(image, image.indexes)
        reproject(bands, values, dst_transform=place, dst_crs=crs, resampling=Resampling.bilinear)
    keys = {"crs": crs, "transform": place, "nodata": 0, "labels": NAMES, "scales": (1e-4, 0)}
    write_raster(tmp_path / "image.tif", values, **keys)
    found = hkgis.run(sample.study, tmp_path / "out", until="depth", jobs=1)
    depth, grid = found.summary["depth"], sample.depth.grid
    narrows = box(217_810, 8_000_260, 217_890, 8_000_350)  # five pixels wide
    true_area = np.isfinite(sample.depth.values[grid.mask(narrows)]).sum() * grid.pixel**2
    assert found.layers["reach"].intersection(narrows).area.sum() == pytest.approx(
        true_area, rel=0.02
    )
    assert depth["band_ratio"]["r2"] > 0.5
    assert depth["mean_depth_m"] == pytest.approx(np.nanmean(sample.depth.values), rel=0.04)
