"""A sloping plane must come out as the same plane, however its raster was saved."""

import socket

import numpy as np
import pytest
import rasterio
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS

from hkgis.crs import LOCAL, transform_points
from hkgis.errors import InputError
from hkgis.geofiles import file_extent, read_raster
from hkgis.geofiles.extent import height_unit
from hkgis.grid import Grid
from tests.tables.damage import damaged, read_or_refuse

UTM = CRS.from_epsg(26910)
CENTRE = np.array([[647_200.0, 4_185_800.0]])
PLAIN = Affine(2, 0, 647_100, 0, -2, 4_185_900)


def plane(xy):
    return 5 + (xy - CENTRE) @ [0.01, -0.02]


def write(path, values, transform=PLAIN, crs=UTM, **profile):
    rows, columns = values.shape
    with rasterio.open(
        path, "w", "GTiff", columns, rows, 1, crs, transform, values.dtype, **profile
    ) as dataset:
        dataset.write(values, 1)
    return path


def plane_on(transform, crs=UTM):
    columns, rows = np.meshgrid(np.arange(100) + 0.5, np.arange(100) + 0.5)
    matrix = np.reshape(transform[:6], (2, 3))
    xy = np.column_stack([columns.ravel(), rows.ravel()]) @ matrix[:, :2].T + matrix[:, 2]
    return plane(transform_points(xy, crs, UTM)).reshape(100, 100)


def assert_is_plane(raster):
    xy = CENTRE + np.random.default_rng(0).uniform(-40, 40, (50, 2))
    np.testing.assert_allclose(raster.at(xy), plane(xy), atol=0.006)


@pytest.mark.parametrize(
    ("epsg", "pixel"), [(26910, 2), (2227, 6.0), (4269, 2e-5), (3857, 2.5), (26911, 2)]
)
@pytest.mark.parametrize("tagged", [True, False])
def test_any_crs_gives_true_metres(tmp_path, epsg, pixel, tagged):
    crs = CRS.from_epsg(epsg)
    x, y = transform_points(CENTRE, UTM, crs)[0]
    transform = Affine(pixel, 0, x - 50 * pixel, 0, -pixel, y + 50 * pixel)
    path = write(tmp_path / "bed.tif", plane_on(transform, crs), transform, crs if tagged else None)
    raster = read_raster(path, UTM, assumed_crs=UTM if tagged else crs)
    assert 1.7 < raster.grid.pixel < 2.1
    assert_is_plane(raster)


@pytest.mark.parametrize(
    "transform",
    [
        Affine(2, 0, 647_100, 0, 2, 4_185_700),
        Affine(2, 0, 647_100, 0, -3, 4_185_950),
        Affine(1.6, 1.2, 647_060, 1.2, -1.6, 4_185_820),
    ],
    ids=["south up", "oblong", "rotated"],
)
def test_odd_pixels_in_local_metres(tmp_path, transform):
    path = write(tmp_path / "bed.tif", plane_on(transform), transform, None)
    assert_is_plane(read_raster(path, LOCAL, assumed_crs=LOCAL))


def test_a_window_keeps_the_files_own_pixels(tmp_path):
    values = plane_on(PLAIN)
    path = write(tmp_path / "bed.tif", values)
    bounds = (647_150, 4_185_750, 647_250, 4_185_850)
    raster = read_raster(path, UTM, assumed_crs=None, bounds=bounds)
    assert raster.grid == Grid(647_146, 4_185_854, 2, 54, 54)
    assert (raster.values == values[23:77, 23:77]).all()
    assert file_extent(path) == ((647_100, 4_185_700, 647_300, 4_185_900), UTM)


@pytest.mark.parametrize(
    ("dtype", "gap", "tag"),
    [
        *[("float32", gap, None) for gap in (-9999, -32768, -32767, -999, 3.4e38, -3.4e38, np.nan)],
        ("int16", -32768, None),
        ("int16", 32767, None),
        ("uint16", 65535, None),
        ("int16", 0, 0),
        ("float32", -9999, 0),
    ],
)
def test_no_data_with_or_without_its_tag(tmp_path, dtype, gap, tag):
    path = write(tmp_path / "bed.tif", np.array([[gap, 7], [8, 9]], dtype), nodata=tag)
    values = read_raster(path, UTM, assumed_crs=None).values
    np.testing.assert_array_equal(values, [[np.nan, 7], [8, 9]])


def test_scale_and_offset(tmp_path):
    path = write(tmp_path / "bed.tif", np.array([[-32768, 31000], [-9500, 0]], "int16"))
    with rasterio.open(path, "r+") as dataset:
        dataset.scales, dataset.offsets = [0.01], [600]
    values = read_raster(path, UTM, assumed_crs=None).values
    np.testing.assert_allclose(values, [[np.nan, 910], [505, 600]])


def test_the_unit_of_heights(tmp_path):
    values = np.ones((2, 2))
    assert height_unit(write(tmp_path / "a.tif", values, crs="EPSG:26910+6360")) == "us-ft"
    assert height_unit(write(tmp_path / "b.tif", values)) is None
    with rasterio.open(tmp_path / "b.tif", "r+") as dataset:
        dataset.units = ["feet"]
    assert height_unit(tmp_path / "b.tif") == "ft"


def test_refusals_name_their_cause(tmp_path, monkeypatch):
    path = write(tmp_path / "bed.tif", plane_on(PLAIN), crs=None)
    with pytest.raises(InputError, match="Set crs"):
        read_raster(path, UTM, assumed_crs=None)
    with pytest.raises(InputError, match="does not cover"):
        read_raster(path, UTM, assumed_crs=UTM, bounds=(0, 0, 9, 9))
    with pytest.raises(InputError, match="not in WGS 84"):
        read_raster(path, UTM, assumed_crs=CRS.from_epsg(4326))
    monkeypatch.setattr("hkgis.geofiles.rasters.MAX_PIXELS", 5000)
    with pytest.raises(InputError, match="100 by 100 pixels, past the limit"):
        read_raster(path, UTM, assumed_crs=UTM)
    assert read_raster(path, UTM, assumed_crs=UTM, bounds=(*CENTRE[0], *CENTRE[0] + 20))


def mosaic(path, source, relative=1):
    path.write_text(
        '<VRTDataset rasterXSize="100" rasterYSize="100">'
        "<GeoTransform>647100,2,0,4185900,0,-2</GeoTransform>"
        '<VRTRasterBand dataType="Float64" band="1"><SimpleSource>'
        f'<SourceFilename relativeToVRT="{relative}">{source}</SourceFilename>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    return path


def test_a_mosaic_of_local_files(tmp_path):
    write(tmp_path / "tile.tif", plane_on(PLAIN))
    mosaic(tmp_path / "inner.vrt", "tile.tif")
    assert_is_plane(read_raster(mosaic(tmp_path / "bed.vrt", "inner.vrt"), UTM, assumed_crs=UTM))


def test_a_file_that_names_a_server_is_refused_unasked(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/bed.tif"
        (tmp_path / "wms.xml").write_text(
            f'<GDAL_WMS><Service name="TiledWMS"><ServerUrl>{url}</ServerUrl></Service></GDAL_WMS>'
        )
        paths = [
            mosaic(tmp_path / "direct.vrt", f"/vsicurl/{url}", 0),
            mosaic(tmp_path / "disguised.tif", url, 0),
            mosaic(tmp_path / "nested.vrt", "direct.vrt"),
            mosaic(tmp_path / "service.vrt", "wms.xml"),
            mosaic(tmp_path / "loop.vrt", "loop.vrt"),
            tmp_path / "wms.xml",
        ]
        for path in paths:
            with pytest.raises(InputError), rasterio.Env(GDAL_HTTP_TIMEOUT=1):
                read_raster(path, UTM, assumed_crs=UTM)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_the_real_bed_without_a_crs(cases):
    path = cases / "san_joaquin/bed.tif"
    assert file_extent(path)[1] is None
    assert read_raster(path, UTM, assumed_crs=UTM).grid.pixel == 2


@given(st.data())
def test_damage_gives_a_raster_or_our_own_error(tmp_path, data):
    whole = write(tmp_path / "whole.tif", np.ones((4, 4), "float32")).read_bytes()
    raster = read_or_refuse(
        lambda path: read_raster(path, UTM, assumed_crs=UTM),
        tmp_path / "bed.tif",
        data.draw(damaged(whole)),
    )
    assert raster is None or raster.values.shape == raster.grid.shape
