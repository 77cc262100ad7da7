"""Which of a day's crossings give the river's discharge."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hkgis.adcp.cautions import few_of
from hkgis.adcp.transect import Transect
from hkgis.digits import rounded
from hkgis.notices import Notice

# A crossing with less than this share of the river's discharge or width covers only a part of it.
_WHOLE_RIVER = 0.8
_AGREE = 0.9  # Two discharges agree if the smaller is at least this share of the larger.
_WIDE_SCATTER = 0.08  # Standard deviation of a day's discharges, divided by their mean.
_YEARS_APART = 1.5  # In years: longer than from one high water to the next year's low water.


def of_whole_river(crossings: Sequence[Transect]) -> list[Transect]:
    """The crossings near the largest discharge that the other crossings do not contradict.

    A damaged or suspect crossing counts only where there is no other.
    """
    ranked = sorted(crossings, key=lambda one: -one.discharge_m3s)
    largest = next(one for one in ranked if not _is_outvoted(one, crossings))
    found = _near(largest, crossings, _WHOLE_RIVER)
    return [one for one in found if not (one.damaged or one.is_doubtful)] or found


def _is_outvoted(one: Transect, crossings: Sequence[Transect]) -> bool:
    """Crossings much shorter than a good one may cover one arm, so they do not count against it."""
    own = _votes(_near(one, crossings, _AGREE))
    lower = [other for other in crossings if other.discharge_m3s < _AGREE * one.discharge_m3s]
    return any(
        _votes(rivals) > own and (one.is_doubtful or not _is_wider(one, rivals))
        for rivals in (_near(other, lower, _AGREE) for other in lower)
    )


def _near(one: Transect, crossings: Sequence[Transect], ratio: float) -> list[Transect]:
    flow = one.discharge_m3s
    return [other for other in crossings if ratio * flow <= other.discharge_m3s <= flow / ratio]


def _votes(crossings: Sequence[Transect]) -> tuple[int, int]:
    return sum(not one.is_doubtful for one in crossings), len(crossings)


def _is_wider(one: Transect, others: Sequence[Transect]) -> bool:
    """Compares the lengths of the tracks, since a distance to the bank may be mistyped."""
    return all(np.ptp(other.offset) < _WHOLE_RIVER * np.ptp(one.offset) for other in others)


def of_days(
    transects: Sequence[Transect], gaugings: Mapping[datetime.date, Sequence[Transect]]
) -> Iterator[Notice]:
    for date, whole in gaugings.items():
        flows = np.array([one.discharge_m3s for one in whole])
        if flows.std() > _WIDE_SCATTER * flows.mean():
            message = (
                f"The transects of {date} disagree: their discharges run from "
                f"{rounded(flows.min())} to {rounded(flows.max())} m³/s."
            )
            yield Notice("adcp_discharges_scatter", message)
        crossings = (one for one in transects if one.is_crossing and one.date == date)
        others = [one for one in crossings if one not in whole]
        start = f"The discharge of {date}, {rounded(flows.mean())} m³/s, leaves out"
        if larger := [one for one in others if _WHOLE_RIVER * one.discharge_m3s > flows.mean()]:
            message = (
                f"{start} {few_of(one.name for one in larger)}, with up to "
                f"{rounded(max(one.discharge_m3s for one in larger))} m³/s, because the other "
                "crossings are more numerous or of better quality. The discharge is too low if "
                "those other crossings cover only one arm."
            )
            yield Notice("adcp_larger_left_out", message)
        parts = [one for one in others if not (one in larger or one.damaged or one.is_doubtful)]
        if parts:
            message = (
                f"{start} {few_of(one.name for one in parts)}, which differ from it by more than "
                "20 %. They may cross only one arm or a part of the river."
            )
            # With positions, a study can tell whether a crossing spans the river.
            is_arm = _is_wider(whole[0], parts) and all(one.lonlat is not None for one in parts)
            is_sure = is_arm or len(whole) > len(parts)
            yield Notice("adcp_partial_crossings", message, "note" if is_sure else "warning")
    first, last = (extreme(one.date for one in transects) for extreme in (min, max))
    if (years := (last - first).days / 365.25) > _YEARS_APART:
        message = (
            f"The transects are {years:.0f} years apart, from {first} to {last}. The bed may have "
            "changed between them, or an instrument's clock is wrong."
        )
        yield Notice("adcp_years_apart", message, years=years)
