import signal
import zipfile
from contextlib import contextmanager

import netCDF4
import numpy as np
import pytest
import rasterio

from hkgis.crs import LOCAL
from hkgis.export import geopackage, geotiff, ugrid, vtu
from hkgis.export.folder import write_data
from hkgis.export.legend import Caption
from tests.export.builders import AWKWARD, UTM, channel_results, depth_at, speed_at

AFTER_DEPTH = {"results.gpkg", "rasters", "contours", "map.qgz", "map.qlr"}
AFTER_MESH = AFTER_DEPTH | {"flow.nc"}
AFTER_FLOW = AFTER_MESH | {"flow.vtu", "flow_3d.vtu", "sections"}
AFTER_PLANT = AFTER_FLOW | {"sites.csv", "tables"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("staging")
    write_data(channel_results(name=AWKWARD, screening=True), folder)
    return folder


@pytest.mark.parametrize("crs", [UTM, LOCAL], ids=["utm", "local"])
@pytest.mark.parametrize(
    ("stage", "files"),
    [("depth", AFTER_DEPTH), ("mesh", AFTER_MESH), ("flow", AFTER_FLOW), ("plant", AFTER_PLANT)],
)
def test_each_stage_writes_what_it_has(tmp_path, crs, stage, files):
    write_data(channel_results(crs=crs, stage=stage, sites=0), tmp_path)
    assert {file.name for file in tmp_path.iterdir()} == files
    assert not list(tmp_path.rglob("*.aux.xml"))


def test_no_file_knows_where_the_folder_is(folder):
    contents = [file.read_bytes() for file in folder.rglob("*") if file.is_file()]
    with zipfile.ZipFile(folder / "map.qgz") as project:
        contents.append(project.read("map.qgs"))
    assert not any(folder.name.encode() in content for content in contents)


def test_rasters_lie_in_place(folder):
    with rasterio.open(folder / "rasters" / "depth.tif") as file:
        values = file.read(1, masked=True)
        xy = np.column_stack(file.xy(*np.nonzero(~values.mask)))
        assert file.crs.to_epsg() == 32723
        assert file.descriptions == ("Depth (m)",)
        assert file.tags()["TIFFTAG_IMAGEDESCRIPTION"].startswith("Screening estimate")
    assert len(xy) == 400
    np.testing.assert_allclose(values.compressed(), depth_at(xy), rtol=1e-6)


def test_flows_are_by_flow_and_node(folder):
    with netCDF4.Dataset(folder / "flow.nc") as file:
        file.set_auto_mask(False)
        xy = np.column_stack([file["node_x"][:], file["node_y"][:]])
        assert file.title == f"{AWKWARD} (screening estimate)"
        assert (file["face_nodes"][:].min(), file["face_nodes"][:].max()) == (0, len(xy) - 1)
        np.testing.assert_allclose(file["discharge"][file.design_flow_index], 1550 / 3)
        np.testing.assert_allclose(file["velocity_x"][:], np.outer([0.5, 1, 1.5], speed_at(xy)))
        np.testing.assert_allclose(file["level"][:] - file["bed"][:], file["depth"][:])
        assert not file["velocity_y"][:].any()


@contextmanager
def room_for(size):
    """Writes past `size` bytes of a file fail, as on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


WRITERS = {
    "a.gpkg": lambda r, path: geopackage.write_layers(r.layers, path, currency="USD"),
    "a.tif": lambda r, path: geotiff.write_raster(r.rasters["bed"], r.crs, Caption("", ""), path),
    "a.nc": lambda r, path: ugrid.write_ugrid(r.mesh, r.bed, r.flows, r.crs, "", path),
    "a.vtu": lambda r, path: vtu.write_volume(r.mesh, r.bed, r.flows, path),
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_a_disk_that_fills_at_any_point_raises(tmp_path, name):
    results = channel_results()
    WRITERS[name](results, tmp_path / name)
    whole = (tmp_path / name).stat().st_size
    for size in np.linspace(0, whole - 1, 16).astype(int).tolist():
        with pytest.raises(OSError), room_for(size):
            WRITERS[name](results, tmp_path / f"{size}{name}")
