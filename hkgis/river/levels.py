"""Fitting a long profile to measured levels, and finding its dams and falls."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize

from hkgis.arrays import Bools, Floats, Ints
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.river.course import Course
from hkgis.river.days import GREATEST_STAGE, LEAST_STEP, one_level_a_place
from hkgis.river.profile import ERRORS_OF_FALL, POOL, LongProfile

_VELOCITY_HEAD = 0.03  # m. The surface departs from the energy line by about this much.
_STEP_SLOPES = 5.0  # An abrupt step is this many times as steep as the river on either side of it.
_ABRUPT = 10.0  # Times the river's mean slope.
_STEP_SURROUNDINGS = 5000.0  # m
_STEP_SPACINGS = (12.5, 25.0, 50.0, 100.0, 200.0)  # m, up to that of SWOT's nodes.
_NOTABLE_RISE = 0.25  # m, far more than the error of a surveyed level.
_OFTEN, _SOME = 0.05, 0.02  # Of the levels.
_MOST_OF_A_FALL = 0.9
_OFF_THE_WATER = 500.0  # m, or a width of the river if that is more.


@dataclass(frozen=True, eq=False)
class LevelPoints:
    """Water levels (m) at the points `xy` (m).

    `day` numbers the days or a satellite's passes, or is all zero. `day_names` are their names in
    messages. `error` (m) is the smallest error that their source is known to have. `is_barrier` and
    `is_lake` are the source's flags for each point. `area` (km²) is the drainage area there, or
    NaN.
    """

    xy: Floats
    level: Floats
    day: Ints
    error: Floats
    is_barrier: Bools
    is_lake: Bools
    area: Floats
    warnings: tuple[str, ...] = ()
    day_names: tuple[str, ...] = ()

    @classmethod
    def of(cls, xy: Floats, level: Floats) -> "LevelPoints":
        """Levels (m) of one day at the points `xy` (n, 2), in metres."""
        zeros = np.zeros(len(level))
        return cls(xy, level, zeros.astype(int), zeros, zeros > 0, zeros > 0, zeros * np.nan)

    def on(self, course: Course) -> tuple[Floats, Bools]:
        """Each point's distance (m) along a river, and whether it lies on the river."""
        along, away = course.locate(self.xy)
        # Points beyond an end would all get that end's distance.
        is_beyond = (away > course.arm_width / 2) & (
            np.minimum(along, course.length - along) < away
        )
        is_near = away <= max(_OFF_THE_WATER, course.arm_width)
        # A point right at an end is off the water too. It is used if no other reaches that far.
        within = along[is_near & ~is_beyond & np.isfinite(self.level)]
        if not len(within) or np.ptp(within) < course.length / 2:
            to_ends = np.linalg.norm(self.xy[:, None] - course.line[[0, -1]], axis=2)
            is_beyond &= to_ends.min(axis=1) > course.arm_width
        return along, is_near & ~is_beyond


def fit_profile(course: Course, points: LevelPoints) -> LongProfile:
    """The water surface along a `course`, fitted to `points`. Outliers are left out.

    Levels and coordinates are in metres, and the points are in the course's CRS.
    """
    along, is_on = points.on(course)
    used = is_on & np.isfinite(points.level)
    spacing = max(course.arm_width / 2, 50.0)
    measured = along[used], points.level[used], points.day[used]
    places, levels, of_days = one_level_a_place(*measured, spacing, points.day_names)
    if len(places) < 2 or np.ptp(places) < course.arm_width:
        message = (
            f"A slope needs reliable levels at two places on the river. Of the {len(along):,} "
            f"levels, {used.sum():,} lie on it, and they agree at {len(places)} "
            f"place{'s' * (len(places) != 1)}."
        )
        raise InputError.coded("too_few_levels", message)
    _refuse_rising(course, places, levels, of_days)
    scatter = max(_scatter(places, levels), float(np.median(points.error[used])))
    error = float(np.hypot(scatter, _VELOCITY_HEAD))
    warnings = [*map(Notice.of, points.warnings), *of_days]
    kept = ~_spikes(places, levels, ERRORS_OF_FALL * error)
    is_kept = np.interp(along[used], places, kept) > 0.5
    places, fitted = places[kept], optimize.isotonic_regression(levels[kept], increasing=False).x
    if not points.error[used].any():
        off = points.level[used] - np.interp(along[used], places, fitted)
        # With several days, `off` includes each day's stage.
        strays = [] if np.ptp(points.day[used]) else _about_strays(off[is_kept], scatter)
        warnings += _about_rises(levels) or strays
    barriers = _spans(along[is_on], points.is_barrier[is_on])
    steps = _merged(np.vstack([_steps_at_any_spacing(places, fitted, error), barriers]))
    warnings += [_step_notice(course, step, places, fitted) for step in steps]
    if left_out := int(np.sum(~kept)):
        message = (
            f"The levels at {left_out:,} places contradict their neighbours, and are left out."
        )
        warnings.append(Notice("levels_left_out", message, "note"))
    lakes = _spans(along[is_on], points.is_lake[is_on])
    return LongProfile(places, fitted, error, steps, lakes, tuple(warnings))


def _refuse_rising(course: Course, along: Floats, level: Floats, of_days: list[Notice]) -> None:
    third = max(len(level) // 3, 1)
    upper, lower = float(np.median(level[:third])), float(np.median(level[-third:]))
    if lower > upper + _VELOCITY_HEAD:
        (x, y), (east, north) = course.point_at(along[[third // 2, -1 - third // 2]])
        message = (
            f"The levels rise downstream, from {upper:.2f} m near ({x:.0f}, {y:.0f}) to "
            f"{lower:.2f} m near ({east:.0f}, {north:.0f})."
        )
        raise InputError(Notice("levels_rise", " ".join([message, *of_days]), place=(x, y)))


def _about_rises(level: Floats) -> list[Notice]:
    """Levels of two days with no dates go up and down by the difference in stage."""
    rises = np.diff(level)[np.diff(level) > _NOTABLE_RISE]
    if len(rises) <= max(2, _OFTEN * len(level)):
        return []
    message = (
        f"From one place to the next downstream the level rises {len(rises):,} times, usually by "
        f"{np.median(rises):.2f} m. The levels may be noisy, or from different days or datums."
    )
    return [Notice("levels_scatter", message)]


def _about_strays(off: Floats, scatter: float) -> list[Notice]:
    """A second day may repeat the places of the first, or raise all the levels from one on."""
    far = np.abs(off)[np.abs(off) > max(_NOTABLE_RISE / 2, ERRORS_OF_FALL * scatter)]
    if len(far) <= max(2, _SOME * len(off)):
        return []
    message = (
        f"{len(far):,} levels lie up to {far.max():.2f} m from the fitted water surface, much "
        "farther than the others. They may be from a different day or datum."
    )
    return [Notice("levels_scatter", message)]


def _scatter(along: Floats, level: Floats) -> float:
    """The standard error of a level, from its distance to the line through its neighbours.

    Real bends in the profile look like error too. So the result is capped by a second estimate,
    from how often the levels rise downstream.
    """
    if len(level) < 8:
        return 0.0
    share = (along[1:-1] - along[:-2]) / (along[2:] - along[:-2])
    off = level[1:-1] - level[:-2] - share * (level[2:] - level[:-2])
    by_bends = 1.48 * np.median(np.abs(off) / np.sqrt(1 + share**2 + (1 - share) ** 2))
    # If levels seldom rise, their error is less than the usual fall from one to the next.
    falls = -np.diff(level)
    return float(by_bends if np.mean(falls < 0) > _OFTEN else min(by_bends, np.median(falls) / 2))


def _spikes(along: Floats, level: Floats, tolerance: float) -> Bools:
    """Levels far from their running median, which follows any profile that only falls."""
    if len(level) < 5:
        return np.zeros(len(level), bool)
    half = min(5, (len(level) - 1) // 2)
    usual = ndimage.median_filter(level, 2 * half + 1, mode="nearest")
    is_spike = np.abs(level - usual) > max(tolerance, LEAST_STEP)
    # Only the slope next to it can show that the first level is too high, or the last too low.
    for end, near, far in ((0, 1, half + 1), (-1, -2, -half - 2)):
        slope = abs((usual[near] - usual[far]) / (along[near] - along[far]))
        allowed = _STEP_SLOPES * slope * abs(along[end] - along[near]) + GREATEST_STAGE
        is_spike[end] = abs(level[end] - np.median(level[[near, 2 * near - end, far]])) > allowed
        is_spike[end] |= (level[end] - usual[near]) * (near - end) < -max(tolerance, LEAST_STEP)
    return is_spike


def _steps_at_any_spacing(along: Floats, level: Floats, error: float) -> Floats:
    """Dams and falls, looked for in the levels as given and in thinned levels.

    In closely spaced levels, errors break one fall into many drops that are too small to count.
    Thinning blurs a fall's position, so it is used only where it finds a larger drop.
    """
    steps = _steps(along, level, error)
    excess = level - along * (level[-1] - level[0]) / np.ptp(along)

    def drop(spans: Floats) -> float:
        """The greatest drop among `spans`, less the fall at the river's mean slope."""
        return float(np.max(-np.diff(np.interp(spans, along, excess)), initial=0))

    for spacing in _STEP_SPACINGS:
        firsts = np.unique((along - along[0]) // spacing, return_index=True)[1]
        some = np.union1d(firsts, [len(along) - 1])
        found = _steps(along[some], level[some], error)
        new = [span for span in found if drop(steps.clip(*span)) < _MOST_OF_A_FALL * drop(span)]
        steps = _merged(np.vstack([steps, *new]))
    return steps


def _steps(along: Floats, level: Floats, error: float) -> Floats:
    """Where the level drops far faster than on either side: abruptly, or below a pool.

    If the levels are far apart, only the pool behind a dam distinguishes it from a steep reach.
    """
    lengths, falls = np.diff(along), -np.diff(level)
    slopes, middles = falls / lengths, along[:-1] + lengths / 2
    mean = falls.sum() / lengths.sum()

    def usual(side: slice) -> float:
        if not len(slopes[side]):
            return np.nan
        return float(np.quantile(slopes[side], 0.5, weights=lengths[side], method="inverted_cdf"))

    is_steep = slopes > 2 * mean
    for index in np.flatnonzero(is_steep):
        reach = max(_STEP_SURROUNDINGS, 3 * lengths[index])
        first, last = np.searchsorted(middles, middles[index] + np.array([-reach, reach]))
        above = usual(slice(max(min(first, index - 1), 0), index))
        below = usual(slice(index + 1, max(last, index + 2)))
        beside, is_below_pool = np.fmax(above, below), above < POOL * mean
        is_abrupt = slopes[index] > max(_ABRUPT * mean, _STEP_SLOPES * beside)
        is_steep[index] = is_abrupt or (is_below_pool and slopes[index] > 2 * beside)
    bounds = np.flatnonzero(np.diff(np.r_[0, is_steep, 0])).reshape(-1, 2)
    drops = level[bounds[:, 0]] - level[bounds[:, 1]]
    return along[bounds[drops > max(LEAST_STEP, ERRORS_OF_FALL * np.sqrt(2) * error)]]


def _spans(along: Floats, is_marked: Bools) -> Floats:
    order = np.argsort(along)
    bounds = np.flatnonzero(np.diff(np.r_[0, is_marked[order], 0])).reshape(-1, 2)
    return along[order][bounds - np.array([0, 1], int)]


def _merged(spans: Floats) -> Floats:
    merged: list[list[float]] = []
    for start, end in sorted(spans.tolist()):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return np.array(merged).reshape(-1, 2)


def _step_notice(course: Course, step: Floats, along: Floats, level: Floats) -> Notice:
    x, y = course.point_at(step.mean()).tolist()
    drop = -np.diff(np.interp(step, along, level))[0]
    message = (
        f"A dam or fall{f' of {drop:.1f} m' * bool(drop >= 0.1)} lies at km "
        f"{step.mean() / 1000:,.1f}, near ({x:.0f}, {y:.0f}). It and its pool have no estimate."
    )
    return Notice("dam_or_fall", message, "note", (x, y))
