import json
import socket
import zipfile

import geopandas as gpd
import numpy as np
import pyproj.network
import pytest
import shapely
from hypothesis import given
from pyproj import CRS

from hkgis.crs import LONLAT
from hkgis.errors import InputError
from hkgis.geofiles import file_extent, read_geometries, read_points
from hkgis.tables import TableFormat
from tests.tables.damage import damaged, read_or_refuse

UTM = CRS.from_epsg(32723)
BOX = shapely.box(500_000, 7_400_000, 500_100, 7_400_050)
LINE = shapely.LineString([(500_000, 7_400_000), (500_030, 7_400_040)])


def save(path, shapes, *, crs=UTM, layer=None, **fields):
    gpd.GeoDataFrame(fields, geometry=shapes, crs=UTM).to_crs(crs).to_file(path, layer=layer)
    return path


def polygons(path):
    return read_geometries(path, "polygon", UTM, assumed_crs=None)


@pytest.mark.parametrize(
    ("name", "epsg"), [("a.gpkg", 3857), ("a.shp", 32723), ("a.geojson", 4326), ("a.kml", 4326)]
)
def test_any_format_and_crs(tmp_path, name, epsg):
    path = save(tmp_path / name, [shapely.force_3d(BOX, 680)], crs=epsg)
    (found,) = polygons(path).geometry
    assert found.hausdorff_distance(BOX) < 0.01 and not found.has_z
    assert file_extent(path)[1].to_epsg() == epsg


def test_a_zipped_shapefile(tmp_path, monkeypatch):
    save(tmp_path / "a.shp", [BOX], manning=[0.03])
    with zipfile.ZipFile(tmp_path / "zones.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, part.name)
    assert polygons(tmp_path / "zones.zip").manning.tolist() == [0.03]
    monkeypatch.setattr("hkgis.geofiles.vectors.MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more than"):
        polygons(tmp_path / "zones.zip")


def test_a_file_without_a_crs(tmp_path):
    path = save(tmp_path / "a.shp", [BOX])
    path.with_suffix(".prj").unlink()
    assert file_extent(path) == (BOX.bounds, None)
    assert read_geometries(path, "polygon", UTM, assumed_crs=UTM).area.sum() == 5000
    with pytest.raises(InputError, match="Set crs"):
        polygons(path)


def test_geojson_in_metres_takes_the_assumed_crs(tmp_path):
    path = tmp_path / "a.geojson"
    path.write_text(shapely.to_geojson(BOX))
    assert file_extent(path) == (BOX.bounds, None)
    assert read_geometries(path, "polygon", UTM, assumed_crs=UTM).area.sum() == 5000


def test_layers(tmp_path):
    path = save(tmp_path / "a.gpkg", [LINE], layer="inlet")
    save(path, [BOX], layer="reach")
    assert polygons(path).area.sum() == 5000
    assert read_geometries(path, "line", UTM, assumed_crs=None).length.sum() == 50
    with pytest.raises(InputError, match="no points"):
        read_points(path)
    save(path, [BOX.buffer(1)], layer="lanes")
    with pytest.raises(InputError, match=r"several layers \(reach, lanes\)"):
        polygons(path)
    save(path, [BOX.centroid], layer="gauges")
    save(path, [BOX.centroid, LINE.centroid], layer="soundings")
    assert len(read_points(path, format=TableFormat(sheet="Soundings")).xy) == 2


def test_a_bow_tie_keeps_both_halves(tmp_path):
    tie = shapely.Polygon(np.array(BOX.exterior.coords)[[0, 2, 1, 3]])
    found = polygons(save(tmp_path / "a.gpkg", [tie, None], name=["tie", "nothing"]))
    assert found.is_valid.all() and found.area.tolist() == [1250, 1250]
    assert found.name.tolist() == ["tie", "tie"]


def test_a_closed_line_is_an_outline_but_an_open_one_is_not(tmp_path):
    closed = shapely.LineString(BOX.exterior.coords)
    assert polygons(save(tmp_path / "a.gpkg", [closed])).area.sum() == 5000
    with pytest.raises(InputError, match="no usable polygons: it holds LineString"):
        polygons(save(tmp_path / "b.gpkg", [LINE]))


def test_points_from_a_vector_file(tmp_path):
    shapes = [shapely.Point(500_000, 7_400_000, 675.5), None, shapely.Point(500_010, 7_400_000, 1)]
    when = np.array(["2020-04-03T14:30"] * 3, "datetime64[ms]")
    path = save(tmp_path / "a.gpkg", shapes, Prof=[1.234, 2, -9999], text=["1,5"] * 3, when=when)
    points = read_points(path)
    table = points.table
    assert points.crs == UTM and points.xy[:, 0].tolist() == [500_000, 500_010]
    assert table.measure(table.column("elevation"), "number").tolist() == [675.5, 1]
    assert table.measure("text", "number").tolist() == [1.5, 1.5]
    assert table.times(table.column("time"))[0] == when[0]
    keep, warnings = table.complete(table.measure(table.column("depth"), "number"))
    assert keep.tolist() == [True, False]
    assert "1 features" in warnings[0] and "feature 3" in warnings[1]


@pytest.mark.parametrize(
    ("text", "xy", "crs"),
    [
        ("Latitude;Longitude;z\n-23,5;-45,25;3", [-45.25, -23.5], LONLAT),
        ("lon,lat,z\n500000,7400000,3", [500_000, 7_400_000], None),
        ("lon,lat,x,y,z\n-45,-23,500000,7400000,3", [500_000, 7_400_000], None),
        ("e,lon,lat,z\n1,-45,-23,3", [-45, -23], LONLAT),
        ("N,E,z\n7400000,500000,3", [500_000, 7_400_000], None),
        ("10 20 3", [10, 20], None),
    ],
)
def test_points_from_a_table(tmp_path, text, xy, crs):
    (tmp_path / "a.csv").write_text(text)
    points = read_points(tmp_path / "a.csv")
    assert points.xy.tolist() == [xy] and points.crs == crs


def test_columns_name_unusual_coordinates(tmp_path):
    (tmp_path / "a.txt").write_text("1 7400000 500000 3\n")
    points = read_points(tmp_path / "a.txt", columns={"x": 3, "y": "2"})
    assert points.xy.tolist() == [[500_000, 7_400_000]]


def test_a_file_that_names_a_server_is_refused_unasked(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        layer = f'<OGRVRTLayer name="a"><SrcDataSource>{url}</SrcDataSource></OGRVRTLayer>'
        linked = {"type": "link", "properties": {"href": url}}
        files = {
            "a.vrt": f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>",
            "a.gpkg": f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>",
            "a.geojson": json.dumps({"type": "Point", "coordinates": [1, 2], "crs": linked}),
        }
        for name, text in files.items():
            (tmp_path / name).write_text(text)
            with pytest.raises(InputError, match="Save it as a GeoPackage"):
                polygons(tmp_path / name)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_proj_is_kept_offline(tmp_path):
    path = save(tmp_path / "a.gpkg", [BOX])
    pyproj.network.set_network_enabled(True)
    file_extent(path)
    assert not pyproj.network.is_network_enabled()


@given(damaged(shapely.to_geojson(shapely.box(-45.1, -23.1, -45, -23)).encode()))
def test_damage_gives_polygons_or_our_own_error(tmp_path, data):
    found = read_or_refuse(polygons, tmp_path / "a.geojson", data)
    assert found is None or found.is_valid.all()
