"""A study's gaugings, as they reach its inputs. All are synthetic."""

import numpy as np
import pytest

from hkgis.pipeline.checking import check_study
from hkgis.pipeline.fingerprint import fingerprint
from hkgis.pipeline.inputs import read_inputs
from hkgis.pipeline.problems import Problems
from tests.pipeline.studies import DISCHARGE, EAST, NORTH, normal_depth, with_record, write_table

FLOWS = DISCHARGE * np.linspace(0.3, 2, 8)


def gauged(folder, keys="", flows=FLOWS, record=""):
    more = f"{record}\n[gaugings]\npath = 'gaugings.csv'\n{keys}"
    study = with_record(folder, "level = 4\ncontrol = 'normal'", more)
    write_table(
        folder / "gaugings.csv", flow_m3s=flows, stage_m=normal_depth(FLOWS), speed_ms=2 + 0 * flows
    )
    return study


def inputs(study):
    found = read_inputs(study, "flow", problems := Problems())
    problems.raise_any()
    return found


def test_the_file_and_its_place_reach_the_inputs(tmp_path):
    found = inputs(gauged(tmp_path, f"at = [{EAST + 300}, {NORTH + 20}]", record="factor = 2"))
    assert found.setup.clues.at == pytest.approx((EAST + 300, NORTH + 20))
    assert found.setup.clues.gaugings.discharge_m3s == pytest.approx(FLOWS)
    assert tmp_path / "gaugings.csv" in found.files
    before, after = (inputs(gauged(tmp_path, flows=flows)).setup for flows in (FLOWS, FLOWS + 1))
    assert fingerprint(before) != fingerprint(after)


def test_without_a_place_they_are_scaled_as_the_record_is(tmp_path):
    found = inputs(gauged(tmp_path, record="factor = 2")).setup.clues.gaugings
    assert found.discharge_m3s == pytest.approx(2 * FLOWS)
    assert found.speed_ms == pytest.approx(2)


@pytest.mark.parametrize(
    ("keys", "flows", "cause"),
    [(f"at = [{NORTH}, {EAST}]", FLOWS, "km from the reach"), ("", 35.3 * FLOWS, "in cfs")],
)
def test_check_refuses_a_slip_in_the_place_or_the_unit(tmp_path, keys, flows, cause):
    assert cause in str(check_study(gauged(tmp_path, keys, flows)).error)


@pytest.mark.parametrize(("scale", "is_told"), [(1, True), (2.5, False)])
def test_placed_gaugings_that_lack_the_records_factor_get_a_warning(tmp_path, scale, is_told):
    flows = scale * DISCHARGE * np.geomspace(0.25, 2, len(FLOWS))  # As in the record.
    study = gauged(tmp_path, f"at = [{EAST - 9000}, {NORTH}]", flows, "factor = 2.5")
    codes = [notice.code for notice in inputs(study).setup.clues.gaugings.warnings]
    assert ("gaugings_not_scaled" in codes) == is_told
