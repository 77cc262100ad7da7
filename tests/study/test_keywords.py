"""Keywords and units mean the same however they are spelled."""

import pytest

from hkgis.study import load_study
from tests.pipeline.studies import flume, with_record


def test_keywords_ignore_letter_case(tmp_path):
    more = 'station = 123\ndate_order = "DMY"\n[plant]\ngoal = "LCOE"'
    outlet = 'rating = "days.csv"\ncontrol = "Rating"\nunits = "Feet"'
    study = load_study(with_record(tmp_path, outlet, more))
    assert (study.outlet[0].control, study.outlet[0].units) == ("rating", "ft")
    assert (study.record.station, study.record.date_order) == ("123", "dmy")
    assert study.plant.goal == "lcoe"


def test_a_number_in_quotes_is_no_file_name(tmp_path):
    assert load_study(flume(tmp_path, flow='manning = "0.04"')).flow.manning == 0.04


@pytest.mark.parametrize(
    ("typed", "unit"),
    [("CFS", "cfs"), ("ft³/s", "cfs"), ("Cumecs", "m3/s"), ("L/s", "l/s"), ("ML/day", "Ml/d")],
)
def test_units_in_any_spelling(tmp_path, typed, unit):
    assert load_study(with_record(tmp_path, "level = 4", f'units = "{typed}"')).record.units == unit
