"""The flow's error, its correction by measurements, a plant's range, and where to measure next."""

from hkgis.uncertainty.evidence import Evidence, flow_error, weigh_evidence
from hkgis.uncertainty.reach_range import run_ensemble
from hkgis.uncertainty.settings import EnsembleSettings
from hkgis.uncertainty.survey import next_lines, survey_lines

__all__ = [
    "EnsembleSettings",
    "Evidence",
    "flow_error",
    "next_lines",
    "run_ensemble",
    "survey_lines",
    "weigh_evidence",
]
