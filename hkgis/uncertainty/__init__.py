"""The flow's error, its correction by measurements, a plant's range, and where to measure next."""

from hkgis.uncertainty.availability import availability_assumptions
from hkgis.uncertainty.before import before_measuring
from hkgis.uncertainty.belief import Belief
from hkgis.uncertainty.costs import capex_assumption
from hkgis.uncertainty.draws import Draws, normals
from hkgis.uncertainty.ensemble import Ensemble, ensemble_assumptions
from hkgis.uncertainty.evidence import (
    Evidence,
    flow_error,
    solve_evidence,
    weigh_evidence,
    with_error,
)
from hkgis.uncertainty.given import GivenBelief, missed_gauged_area, weigh_given
from hkgis.uncertainty.next_step import worth_measuring
from hkgis.uncertainty.other_flows import OtherFlows
from hkgis.uncertainty.profile import profile_assumption
from hkgis.uncertainty.reach_range import plant_range, run_ensemble
from hkgis.uncertainty.seasons import seasons_of
from hkgis.uncertainty.settings import EnsembleSettings
from hkgis.uncertainty.survey import next_lines, survey_lines
from hkgis.uncertainty.years import Years

__all__ = [
    "EnsembleSettings",
    "Evidence",
    "flow_error",
    "next_lines",
    "run_ensemble",
    "survey_lines",
    "weigh_evidence",
]
