"""A run on a sounded synthetic river, and the functions that give a script parts of it."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from hkgis.uncertainty import EnsembleSettings, flow_error, survey_lines
from tests.uncertainty.rivers import TrueRiver
from tests.uncertainty.studies import findings, judged, write_study

RIVER = TrueRiver(0, cells_across=12)


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return findings(write_study(RIVER, tmp_path_factory.mktemp("river"), RIVER.lines, False))[1]


def test_the_true_energy_lies_within_the_range(found):
    scores = judged(RIVER, found)
    assert scores["over_p90"] and not scores["over_p10"]


def test_flow_error_is_the_error_of_a_run(found):
    flows = replace(found.flows, error=None)
    error = flow_error(flows, found.riverbed, EnsembleSettings(seed=RIVER.seed))
    assert error.speed == pytest.approx(found.flows.error.speed)
    assert error.depth == pytest.approx(found.flows.error.depth)


def test_survey_lines_run_through_the_worthier_of_two_sites_first(found):
    pair = [RIVER.lines[:2], RIVER.lines[-2:]]
    xy = np.array([shapely.get_coordinates(lines).mean(axis=0) for lines in pair])
    for weights in ([3, 1], [1, 3]):
        lines = survey_lines(found.riverbed, xy, np.array(weights))
        in_order = shapely.points(xy[np.argsort(weights)[::-1]])
        assert shapely.distance(lines.geometry.to_numpy(), in_order).max() < 0.01 * RIVER.width
        assert list(lines) == list(found.survey)


def test_without_sites_survey_lines_lie_between_those_that_are_sounded(found):
    lines = survey_lines(found.riverbed, np.zeros((0, 2)), np.zeros(0))
    assert len(lines) == 5
    assert lines.centroid.distance(shapely.union_all(RIVER.lines)).min() > 0.3 * RIVER.width
