"""Each program's file of one known flow, and the files that cannot serve."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from netCDF4 import Dataset

from hkgis.crs import parse_crs
from hkgis.errors import InputError
from hkgis.models import read_results
from tests.models.results import LENGTH, WIDTH, depth_at, dflow, hecras, selafin


def read(path, step=None, **more):
    ((result,),) = read_results(path, [step], crs=parse_crs("local"), **more)
    return result


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.mark.parametrize(
    "write", [selafin, dflow, hecras, lambda *given: hecras(*given, "US Customary", 0.3048)]
)
def test_every_program_gives_the_same_channel(tmp_path, write):
    result = read(write(tmp_path / "result", 320))
    assert result.mesh.face_areas.sum() == pytest.approx(LENGTH * WIDTH)
    assert [result.inflow, result.outflow] == pytest.approx([320, 320], rel=1e-3)
    assert result.water.depth == pytest.approx(4, rel=1e-4)
    assert np.abs(result.water.velocity - [2, 0]).max() < 0.01
    assert not result.warnings


@settings(max_examples=10)
@given(st.floats(1, 5000), st.floats(0, 6.28))
def test_the_discharge_is_found_whichever_way_the_river_runs(tmp_path, discharge, angle):
    result = read(dflow(tmp_path / "map.nc", discharge, turned=angle))
    assert result.discharge == pytest.approx(discharge, rel=1e-6)


def test_the_step_is_by_default_the_last(tmp_path):
    path = selafin(tmp_path / "r.slf", 100, 320)
    assert read(path).discharge == pytest.approx(320, rel=1e-4)
    assert read(path, 0).water.depth == pytest.approx(depth_at(100), rel=1e-4)
    with pytest.raises(InputError, match="has no step 2: its steps count from 0 to 1"):
        read(path, 2)


def test_a_result_that_is_still_changing_is_called_unsteady(tmp_path):
    result = read(selafin(tmp_path / "r.slf", 320, gain=-0.25))
    assert codes(result) == ["model_unsteady"]
    assert "320 m³/s enter but 240 leave" in result.warnings[0]
    assert result.warnings[0].severity == "grave"


def test_a_reach_that_is_still_filling_is_called_unsteady(tmp_path):
    (notice,) = read(selafin(tmp_path / "r.slf", 320, gain=-1)).warnings
    assert "320 m³/s enter but none leave" in notice and notice.severity == "grave"
    # Water that leaves within the mesh, as by a pump, does not fill it.
    assert codes(read(selafin(tmp_path / "r.slf", 320, 320, gain=-1))) == []


def test_a_rising_inflow_is_told_of(tmp_path):
    (notice,) = read(selafin(tmp_path / "r.slf", 240, 280, 320)).warnings
    assert (notice.code, notice.severity) == ("model_unsteady", "warning")
    assert "is 320 m³/s, and was 280" in notice


@pytest.mark.parametrize(
    ("name", "code", "corner", "meant"),
    [
        ("projected_coordinate_system", 28992, (500_000, 4_000_000), 32611),
        ("projected_coordinate_system", 28992, (155_000, 463_000), 28992),
        ("projected_coordinate_system", 32612, (500_000, 4_000_000), 32612),
        ("wgs84", 4326, (500_000, 4_000_000), 32611),
    ],
)
def test_a_system_that_cannot_be_the_models_gives_way(tmp_path, name, code, corner, meant):
    with Dataset(path := dflow(tmp_path / "map.nc", 320), "a") as file:
        file.createVariable(name, "i4").epsg = code
        for axis, shift in zip("xy", corner, strict=True):
            file[f"mesh2d_node_{axis}"][:] += shift
    ((result,),) = read_results(path, crs=parse_crs("EPSG:32611"))
    assert result.crs.to_epsg() == meant
    assert result.mesh.nodes.min(axis=0) == pytest.approx(corner)


def test_metres_that_are_taken_for_degrees_are_refused(tmp_path):
    path = dflow(tmp_path / "map.nc", 320, turned=0.5)
    with pytest.raises(InputError, match="coordinates that cannot be in WGS 84"):
        read_results(path, crs=parse_crs("EPSG:4326"))


def test_a_depth_below_a_datum_is_not_taken_for_the_waters(tmp_path):
    with Dataset(path := dflow(tmp_path / "map.nc", 320), "a") as file:
        file.renameVariable("mesh2d_waterdepth", "other")
        file.createVariable("depth", "f8", ("face",))[:] = 2.5
    with pytest.raises(InputError, match="does not give the water's depth"):
        read(path)


def test_a_stated_discharge_that_the_flow_does_not_carry_is_grave(tmp_path):
    result = read(selafin(tmp_path / "r.slf", 320))
    assert codes(result.stated_as(330)) == []
    assert codes(result.stated_as(11_300)) == ["model_discharge_differs"]


def test_a_file_without_velocities_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"r\.slf holds no velocities.*BOTTOM, WATER DEPTH"):
        read(selafin(tmp_path / "r.slf", 320, names=("BOTTOM", "WATER DEPTH")))


def test_unknown_units_are_refused_unless_they_are_given(tmp_path):
    path = hecras(tmp_path / "r.p01.hdf", 320, "Imperial?", 0.3048)
    with pytest.raises(InputError, match=r'r\.p01\.hdf gives its units as "Imperial\?"'):
        read(path)
    assert read(path, unit=0.3048).discharge == pytest.approx(320, rel=1e-3)
    with pytest.raises(InputError, match='mesh2d_ucx in "knots"'):
        read(dflow(tmp_path / "map.nc", 320, "knots"))


@pytest.mark.parametrize("write", [selafin, dflow, hecras])
def test_half_a_file_is_refused_by_name(tmp_path, write):
    whole = write(tmp_path / "half", 320).read_bytes()
    (tmp_path / "half").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match=r"half .*cut short"):
        read(tmp_path / "half")


def test_telemac_on_the_inn(cases):
    result = read(cases / "models" / "inn.slf")
    assert result.discharge == pytest.approx(35, rel=0.03)
    speed = np.hypot(*result.water.velocity.T)
    assert speed[result.water.depth > 1].max() == pytest.approx(1.74, abs=0.005)
    assert codes(result) == []


def test_hecras_at_muncie(cases):
    path = cases / "models" / "muncie.p01.hdf"
    steady, last = read(path, 36), read(path)
    assert steady.discharge == pytest.approx(28, rel=0.05)
    assert (codes(steady), codes(last)) == ([], ["model_unsteady"])
    assert [last.inflow, last.outflow] == pytest.approx([41, 28], abs=0.5)


def test_dflows_polygons_keep_their_own_values(cases):
    result = read(cases / "models" / "dflow_box_map.nc")
    of_cells = slice(-810, None)
    assert np.median(result.water.depth[of_cells]) == pytest.approx(4.57, abs=0.005)
    assert np.hypot(*result.water.velocity.T).max() == pytest.approx(1.78, abs=0.005)
