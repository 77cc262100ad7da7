"""The verdict on a reach in which no turbine has a site."""

from dataclasses import replace

from hkgis.decision.prospects import POWER_IN_A_BETTER_YEAR
from hkgis.economics import statement
from hkgis.economics.verdict import Grounds, Verdict, doubts
from hkgis.notices import Notice

# Assumed: how many times as fast, or as deep, the best place may be where no depth was measured.
_UNMEASURED = 1.5
# The largest share of each kWh that a dam may lose in the optimistic case (P10).
_WORTH_A_SURVEY = 0.75


def without_a_site(why: Notice, grounds: Grounds) -> Verdict:
    """Not viable, unless a better year, the real bed or a smaller dam loss may give a site."""
    # There is no site at which to check these.
    grounds = replace(grounds, depths_measured=True, cable_costed=True)
    lacking, said = grounds.lacking(), [statement("no_site"), why]
    barring = [*lacking, statement("site")]
    bed = _UNMEASURED if grounds.lacks("depths") else 1.0
    year = POWER_IN_A_BETTER_YEAR ** (1 / 3) if grounds.lacks("record") else 1.0
    if _may_serve(why, deeper=bed, faster=bed * year):
        hope = statement("bed_may_be_better" if bed > 1 else "year_may_be_better")
        return Verdict.of("measure_first", [*said, hope, *lacking], barring)
    if why.code == "no_site_dam" and why.values["least_share"] < _WORTH_A_SURVEY:
        steps = [statement("dam_may_lose_less"), *lacking, statement("check_dam_loss")]
        return Verdict.of("measure_first", [*said, *steps], barring)
    said += [statement("rests_on_estimated_depths")] * grounds.lacks("depths")
    return Verdict.of("not_viable", [*said, *doubts(grounds)], barring)


def _may_serve(why: Notice, *, deeper: float, faster: float) -> bool:
    if why.code == "no_site_too_shallow":
        return deeper > 1 and bool(deeper * why.values["deepest"] >= why.values["needed"])
    if why.code == "no_site_never_turns":
        return faster > 1 and bool(faster * why.values["fastest"] >= why.values["cut_in"])
    return False
