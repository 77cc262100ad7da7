"""Paths that end in |layername=NAME."""

import sqlite3
from contextlib import closing

import pytest
import shapely

from hkgis.errors import InputError
from hkgis.geofiles import file_extent, read_points
from hkgis.pipeline.fingerprint import fingerprint
from hkgis.pipeline.inputs import read_inputs
from hkgis.pipeline.problems import Problems
from hkgis.study import load_study
from tests.geofiles.test_vectors import BOX, polygons, save
from tests.pipeline.studies import EAST, NORTH, flume

OTHER = shapely.box(500_200, 7_400_000, 500_210, 7_400_010)
ODD = "área 2.1/b"


@pytest.fixture
def layers(tmp_path):
    path = save(tmp_path / "a.gpkg", [BOX], layer="one")
    save(path, [OTHER], layer=ODD)
    save(path, [BOX.centroid], layer="boat", depth=[2.0])
    return save(path, [OTHER.centroid], layer="pole", depth=[3.0])


@pytest.mark.parametrize("ending", ["", "|geometrytype=Polygon"])
def test_the_named_layer_alone_is_read(layers, ending):
    path = f"{layers}|layername={ODD}{ending}"
    assert polygons(path).geometry[0].equals(OTHER)
    assert file_extent(path)[0] == pytest.approx(OTHER.bounds)
    assert read_points(f"{layers}|layername=POLE").xy.tolist() == [[500_205, 7_400_005]]


@pytest.mark.parametrize(
    ("ending", "said"),
    [
        ("", r"a.gpkg\|layername=one"),
        ("|layername=two", 'no layer "two". It has .*one'),
        ("|layername=boat", "no usable polygons: it holds Point"),
        ("|layername=", "names no layer"),
        ("|layerid=1", "names no layer"),
        ('|layername=one|subset="kind" = 1', "has a filter"),
    ],
)
def test_a_layer_that_cannot_be_meant_is_refused(layers, ending, said):
    with pytest.raises(InputError, match=said):
        polygons(f"{layers}{ending}")


def test_the_cache_tells_layers_apart_and_sees_edits_in_the_log(layers):
    one, pole = (layers.with_name(f"a.gpkg|layername={name}") for name in ("one", "pole"))
    assert fingerprint(one) != fingerprint(pole)
    with closing(sqlite3.connect(layers, isolation_level=None)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        before = fingerprint(pole)
        qgis.execute("DELETE FROM pole")
        assert fingerprint(pole) != before


def test_a_study_joins_a_list_of_exclusions(tmp_path):
    boxes = [shapely.box(EAST + x, NORTH, EAST + x + 10, NORTH + 10) for x in (0, 100, 200)]
    for name, box in zip(("ferry", "nets", "unused"), boxes, strict=True):
        save(tmp_path / "map.gpkg", [box], layer=name)
    more = "[plant]\nexclude = ['map.gpkg|layername=ferry', './map.gpkg|layername=nets']"
    problems = Problems()
    inputs = read_inputs(flume(tmp_path, more=more), "plant", problems, lambda f, *a: f(*a))
    assert inputs.plant.rules.exclude.equals(shapely.union_all(boxes[:2]))
    assert [file.name for file in inputs.files].count("map.gpkg") == 1
    with pytest.raises(InputError, match=r"exclude.*lost.gpkg does not exist"):
        load_study(flume(tmp_path, more="[plant]\nexclude = ['lost.gpkg|layername=a']"))
