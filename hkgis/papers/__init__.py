"""The published results that hkgis builds on, recomputed by the code that its pipeline uses."""

from hkgis.papers import crossflow, nunes, ringgau, silva, solimoes
from hkgis.papers.check import Check

__all__ = ["Check", "recompute"]


def recompute() -> tuple[Check, ...]:
    """Every reference value of the five papers, beside the value that hkgis computes."""
    papers = (silva, nunes, solimoes, ringgau, crossflow)
    return tuple(check for paper in papers for check in paper.checks())
