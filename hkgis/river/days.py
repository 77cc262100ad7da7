"""Correcting levels that were measured on several days to one stage of the river."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hkgis.arrays import Floats, Ints
from hkgis.notices import Notice

GREATEST_STAGE = 20.0  # m. No river's level strays further from its median.
LEAST_STEP = 0.75  # m. A smaller drop does not count as a fall.
_SAME_POINT = 20.0  # m
_NEAR = 2000.0  # m. Between levels this close, the surface is taken as straight.
_ENOUGH = 3  # Comparisons of two days. With this many, one across a fall cannot move the median.
_SAME_STAGE = 0.1  # m


def one_level_a_place(
    along: Floats, level: Floats, day: Ints, spacing: float, names: Sequence[str] = ()
) -> tuple[Floats, Floats, list[Notice]]:
    """Each place (m), its median level (m) after removing each day's stage, and any notices.

    `along`, `level` and `spacing` are in metres. A place is dropped if about half of its passes are
    far from the others.
    """
    rows = pd.DataFrame({"along": along, "level": level, "day": day})
    if rows["day"].nunique() < 2:
        found = rows.groupby(along.round())[["along", "level"]].median()
        return found["along"].to_numpy(), found["level"].to_numpy(), []
    rows["place"] = along // spacing
    is_near = (level - rows.groupby("place")["level"].transform("median")).abs() < GREATEST_STAGE
    rows = rows[is_near & (is_near.groupby(rows["place"]).transform("mean") > 0.6)]
    if rows.empty:
        return np.empty(0), np.empty(0), []
    rows = rows.groupby(["place", "day"], as_index=False).median()
    rows = rows.join(_linked(rows), on="day")
    stage = _polished(rows)
    stage -= stage.groupby(rows["group"]).transform("median")
    found = (
        rows.assign(level=rows["level"] - stage)
        .groupby("place")
        .agg({"along": "median", "level": "median", "day": "first", "group": "first"})
    )
    notices = _about_stages(rows["day"].nunique(), stage) + _about_seams(found, names)
    return found["along"].to_numpy(), found["level"].to_numpy(), notices


def _linked(rows: pd.DataFrame) -> pd.DataFrame:
    """Each day's `group` of days that overlap, and its `stage` above the first of them."""
    waiting = dict(sorted(rows.groupby("day"), key=lambda pair: len(pair[1])))
    linked = {}
    while waiting:
        group, joined = waiting.popitem()
        linked[group], count = (group, 0.0), 0
        while count < len(joined):
            count, known = len(joined), joined.groupby("place")[["along", "level"]].median()
            parts = [joined]
            for day, own in list(waiting.items()):
                if (stage := _stage_above(known, own)) is not None:
                    linked[day] = group, stage
                    parts.append(waiting.pop(day).assign(level=own["level"] - stage))
            joined = pd.concat(parts)
    return pd.DataFrame.from_dict(linked, orient="index", columns=["group", "stage"])


def _stage_above(known: pd.DataFrame, own: pd.DataFrame) -> float | None:
    along, at = known["along"].to_numpy(), own["along"].to_numpy()
    gap = np.diff(np.r_[-np.inf, along, np.inf])[np.searchsorted(along, at)]
    is_shared, is_between = np.isin(own["place"], known.index), gap <= _NEAR
    is_enough = np.sum(is_shared | is_between) >= _ENOUGH
    if not (is_enough or is_shared.any()):
        return None
    above = own["level"].to_numpy() - np.interp(at, along, known["level"])
    stage = float(np.median(above[is_shared | is_between]))
    if is_enough or abs(stage) <= LEAST_STEP:
        return stage
    # A boat stops above a fall, and may go on below it the next day.
    return stage if np.abs(at[is_shared, None] - along).min() <= _SAME_POINT else None


def _polished(rows: pd.DataFrame) -> pd.Series:
    """Each row's stage by Tukey's median polish, which takes no single day as the reference."""
    # A place with only one pass gives no information about that pass's stage.
    is_shared, stage = rows.duplicated(["place", "group"], keep=False), rows["stage"]
    for _ in range(10):
        usual = (rows["level"] - stage).groupby([rows["place"], rows["group"]]).transform("median")
        above = (rows["level"] - usual).where(is_shared)
        stage = above.groupby(rows["day"]).transform("median").fillna(stage)
    return stage


def _about_stages(days: int, stage: pd.Series) -> list[Notice]:
    if (spread := stage.max() - stage.min()) <= _SAME_STAGE:
        return []
    message = (
        f"The levels are of {days:,} days or files, between which the river's stage differs by up "
        f"to {spread:.2f} m. The levels were corrected for that."
    )
    return [Notice("levels_brought_to_one_day", message, "note")]


def _about_seams(places: pd.DataFrame, names: Sequence[str]) -> list[Notice]:
    """A warning where two days meet without overlapping, unless the surface is continuous."""
    along, level, day, group = places[["along", "level", "day", "group"]].to_numpy().T
    lengths, falls, is_seam = np.diff(along), -np.diff(level), np.diff(group) != 0
    slope = np.median((falls / lengths)[~is_seam]) if not is_seam.all() else np.nan
    runs_on = (lengths <= _NEAR) & (np.abs(falls - slope * lengths) <= _SAME_STAGE)
    if not len(seams := np.flatnonzero(is_seam & ~runs_on)):
        return []
    first = seams[0]
    upper, lower = (names[int(d)] if names else f"day {d:.0f}" for d in day[first : first + 2])
    message = (
        f"The levels of {upper} and of {lower} meet near km {along[first + 1] / 1000:,.1f}, but do "
        f"not overlap{f', and {len(seams) - 1:,} more pairs are like them' * (len(seams) > 1)}. If "
        "the river rose or fell between the two days, that change is misread as a slope or a fall."
    )
    return [Notice("levels_of_several_days", message)]
