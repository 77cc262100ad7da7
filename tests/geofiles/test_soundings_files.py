"""Soundings as plotters, surveyors and spreadsheets save them. All are synthetic."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import CRS

from hkgis.crs import LONLAT
from hkgis.geofiles import read_geometries, read_points

GARMIN = "<extensions><g:{0}Extension><g:Depth>{1}</g:Depth></g:{0}Extension></extensions>"


def points_of(tmp_path, text, name="s.csv"):
    (tmp_path / name).write_text(text)
    return read_points(tmp_path / name)


@pytest.mark.parametrize(
    "body",
    [
        '<wpt lon="9" lat="9"/><trk><trkseg><trkpt lon="15.5" lat="45.25"><ele>90</ele>'
        f"{GARMIN.format('TrackPoint', '2.125')}</trkpt></trkseg></trk>",
        f'<wpt lon="15.5" lat="45.25">{GARMIN.format("Waypoint", "2.125")}</wpt>',
        '<wpt lon="15.5" lat="45.25"><extensions><WaterDepth>2.125</WaterDepth></extensions></wpt>',
    ],
)
def test_depths_in_gpx(tmp_path, body):
    text = '<?xml version="1.0" encoding="UTF-8"?>\n<gpx xmlns="urn:gpx" xmlns:g="urn:maker">'
    points = points_of(tmp_path, f"{text}{body}</gpx>", "s.gpx")
    assert (points.xy.tolist(), points.crs) == ([[15.5, 45.25]], LONLAT)
    assert points.table.measure(points.table.column("depth"), "elevation").tolist() == [2.125]


@pytest.mark.parametrize("header", ["Lat_WGS84,Lon_WGS84", "GPS Lat,GPS Long", "lat_dd,long_dd"])
def test_degrees_headed_with_their_system(tmp_path, header):
    points = points_of(tmp_path, f"{header},depth\n45.25,15.5,2\n")
    assert (points.xy.tolist(), points.crs) == ([[15.5, 45.25]], LONLAT)


@pytest.mark.parametrize(
    ("header", "epsg", "codes"),
    [
        ("", 2227, ["values_may_be_feet"]),
        ("x_ft,y_ft,depth\n", 32610, ["values_may_be_feet"]),
        ("x,y,depth_ft\n", 2227, []),
        ("x,y,depth\n", 32610, ["units_assumed"]),
    ],
)
def test_depths_beside_coordinates_in_feet_may_be_feet(tmp_path, header, epsg, codes):
    points = points_of(tmp_path, f"{header}6000000,2000000,9.5\n")
    doubts = points.unit_doubts(points.table.column("depth"), CRS(epsg))
    assert [doubt.code for doubt in doubts] == codes


@pytest.mark.parametrize(
    ("header", "cells", "first"),
    [
        ("date", (43944, 43945), "2020-04-23"),
        ("time", (43944.5, 43944.75), "2020-04-23T12:00"),
        ("time", (43944.5, 45300.5), None),  # seconds since midnight
        ("day", (1, 2), None),
    ],
)
def test_dates_as_a_spreadsheets_numbers(tmp_path, header, cells, first):
    table = points_of(tmp_path, f"x,y,z,{header}\n" + "".join(f"1,2,3,{c}\n" for c in cells)).table
    column = table.column("time")
    assert table.is_dated(column) == bool(first)
    assert not first or table.times(column)[0] == np.datetime64(first)


@pytest.mark.parametrize("name", ["go!/a.shp", "in/go!.shp", "a;b/c;d!.gpkg"])
def test_a_path_with_the_marks_of_a_url(tmp_path, name):
    path, written = tmp_path / name, tmp_path / "written"
    path.parent.mkdir()
    written.mkdir()
    frame = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 3, 3)], crs=32723)
    frame.to_file(written / f"a{path.suffix}")
    for file in written.iterdir():
        file.rename(path.with_suffix(file.suffix))
    assert read_geometries(path, "polygon", CRS(32723), assumed_crs=None).area.sum() == 9
