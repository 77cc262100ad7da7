"""From a plant and its range to a verdict, a break-even price and a lender's figures."""

from hkgis.decision.judging import judge, judge_plant
from hkgis.decision.prospects import Prospect, weigh
from hkgis.economics.verdict import Verdict

__all__ = ["Verdict", "judge_plant"]
