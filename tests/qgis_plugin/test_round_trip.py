"""Moving a site in QGIS itself, and running again."""

import geopandas as gpd
import pytest
import shapely

import hkgis
from hkgis.cli.qgis_plugin import qgis_plugin
from tests.export.real_qgis import run_in_qgis
from tests.pipeline.studies import TWO_UNITS, flume

pytestmark = pytest.mark.slow


def test_a_site_that_is_moved_in_qgis_gets_its_unit_there(tmp_path):
    qgis_plugin(tmp_path)
    out = tmp_path / "Açu out"
    study = {"STUDY": flume(tmp_path, more=TWO_UNITS), "OUTPUT": out}
    chosen = hkgis.run(study["STUDY"], out, jobs=1).sites.geometry
    sites = {"moved": [f"{out / 'results.gpkg'}|layername=sites", -37.5]}
    runs = {
        "loaded": ["hkgis:runstudy", study],
        "opened": ["hkgis:runstudy", study],
        "moved": ["hkgis:evaluatesites", study | {"SITES": sites}],
    }
    request = {"zip": tmp_path / "hkgis-qgis.zip", "runs": runs}
    used = run_in_qgis("use_plugin.py", request, tmp_path)
    assert not [line for line in used["opened"]["log"] if "kept" in line]
    assert "error" not in used["moved"]["outputs"], used["moved"]["outputs"]

    # QGIS may hold the edited file open, and then that stays where it is.
    (told,) = (line for line in used["moved"]["log"] if "edited" in line)
    assert "This run used your edited layer" in told
    kept = told.split("is kept in ")[1].strip().removesuffix(".")
    edited = gpd.read_file(kept, layer="sites")
    found = gpd.read_file(used["moved"]["outputs"]["GEOPACKAGE"], layer="sites")
    assert used["moved"]["summary"]["plant"]["goal"] == "sites"
    assert shapely.hausdorff_distance(found.union_all(), edited.union_all()) < 1e-6
    assert (found.aep_kwh > 0).all() and len(found) == 2
    assert found.distance(chosen.translate(-37.5, 0)[0]).min() < 1e-6
    assert found.distance(chosen[0]).min() > 1
