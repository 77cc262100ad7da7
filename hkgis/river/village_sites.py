"""Where a survey would probably put a village's turbines, for a short cable and for longer ones."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.economics import statement
from hkgis.economics.verdict import Decision, Grounds, Verdict
from hkgis.river.joining import NOT_SOLVED, Screening
from hkgis.river.layout import River
from hkgis.river.other_flows import ShownFlow
from hkgis.river.profile import AT_A_STEP, IN_A_POOL, LEVEL_WATER, NO_LEVELS, RAPIDS

DETOUR = 1.2  # A cable's length divided by the straight distance.
_SEARCHED_WIDTHS = (2.0, 4.0, 8.0)  # How far past the nearest water a survey would look.
_LEAST_SQUARES = 8
_CODES = {
    AT_A_STEP: "at_a_step",
    IN_A_POOL: "in_a_pool",
    LEVEL_WATER: "level_water",
    RAPIDS: "rapids",
    NO_LEVELS: "no_levels",
    NOT_SOLVED: "not_solved",
}


@dataclass(frozen=True, eq=False)
class Place:
    """A village at `xy`, `along` the river and `away` from its water. All lengths are in metres.

    `near` are the map's squares that its cable can reach.
    """

    xy: Floats
    along: float
    away: float
    near: Ints
    longest_cable: float


def village_sites(
    screening: Screening, place: Place, is_open: Bools
) -> tuple[ShownFlow, Floats, Floats] | None:
    """A village's possible sites, the nearest and fastest first, or None if it has none.

    Returns their water, their distances (m) along the river, and their cables (sites, 2) in metres
    over land and in water.
    """
    river, near = screening.river, place.near
    if is_open[near].sum() < _LEAST_SQUARES:
        return None
    apart = np.zeros(len(screening.xy))
    apart[near] = np.hypot(*(screening.xy[near] - place.xy).T) / river.course.scale_at(place.along)
    near = near[np.argsort(apart[near], kind="stable")]
    width = min(river.stretches.width[screening.water.stretch[near[0]]], river.course.arm_width)
    radii = np.r_[apart[near[0]] + width * np.array(_SEARCHED_WIDTHS), np.inf]
    counts = np.unique(np.maximum((apart[near] <= radii[:, None]).sum(axis=1), _LEAST_SQUARES))
    found = [pair for n in counts for pair in screening.water.open_quarters(near[:n], is_open)]
    if not found:
        return None
    quarters, free = map(list, zip(*found, strict=True))
    along = np.array([np.quantile(screening.along[rows], 0.5, method="lower") for rows in free])
    distance = np.maximum([np.median(apart[q]) for q in quarters], [apart[f].min() for f in free])
    land = np.minimum(place.away, distance)
    return screening.water.means(quarters), along, DETOUR * np.c_[land, distance - land]


def screening_grounds(river: River, notices: Iterable[str] = ()) -> Grounds:
    """What a village's cost rests on. A cable to the village is always costed."""
    has_record = all(record.covers_a_year for record in river.discharges.records)
    return Grounds(has_record=has_record, cable_costed=True, notices=(*river.warnings, *notices))


def without_a_site(screening: Screening, place: Place) -> Verdict:
    stretches = screening.river.stretches
    why = stretches.reason[int(stretches.index_at(np.array(place.along)))]
    lacking = [*screening_grounds(screening.river).lacking(), statement("site")]
    if why is None or DETOUR * place.away > place.longest_cable:
        far = statement("too_far", away_km=place.away / 1000, cable_km=place.longest_cable / 1000)
        return Verdict.of("not_viable", [far], lacking)
    decision: Decision = "not_viable" if why in (IN_A_POOL, LEVEL_WATER) else "measure_first"
    return Verdict.of(decision, [statement("no_estimate_near"), statement(_CODES[why])], lacking)
