"""Observations of several days, sorted by the discharge at which they were made."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.flow.observations import Observations

# Discharges within this share of each other count as one flow: a gauge cannot tell them apart.
_ALIKE = 0.05
_MOST_FLOWS = 8  # Each needs solves of its own.
_OF_LEVELS = ("level_xy", "levels", "level_discharge")


@dataclass(frozen=True, eq=False)
class Day:
    """The `observations` made at about one `discharge` (m³/s); None is the design flow."""

    discharge: float | None
    observations: Observations


def by_discharge(observations: Observations, design: float | None) -> list[Day]:
    """The design flow's observations first, if there are any, then the others from low to high."""
    of_levels, of_speeds = (
        _logs(xy, discharge)
        for xy, discharge in (
            (observations.level_xy, observations.level_discharge),
            (observations.velocity_xy, observations.velocity_discharge),
        )
    )
    logs, span = np.r_[of_levels, of_speeds], _ALIKE
    other = np.isfinite(logs) & ~(np.abs(logs - np.log(design or np.nan)) <= _ALIKE / 2)
    while len(starts := _starts(np.unique(logs[other]), span)) >= _MOST_FLOWS:
        span *= 1.3
    group = np.where(other, np.searchsorted(starts, logs, side="right"), 0)
    return [
        Day(
            float(np.exp(logs[group == number].mean())) if number else None,
            _only(observations, *np.split(group == number, [len(of_levels)])),
        )
        for number in np.unique(group)
    ]


def _logs(xy: Floats | None, discharge: Floats | None) -> Floats:
    if xy is None:
        return np.empty(0)
    given = np.broadcast_to(np.nan if discharge is None else discharge, len(xy))
    return np.log(np.where(given > 0, given, np.nan))


def _starts(ascending: Iterable[float], span: float) -> list[float]:
    starts: list[float] = []
    for value in ascending:
        if not starts or value > starts[-1] + span:
            starts.append(value)
    return starts


def _only(observations: Observations, levels: Bools, speeds: Bools) -> Observations:
    kept = {}
    for field in fields(observations):
        values = getattr(observations, field.name)
        rows = levels if field.name in _OF_LEVELS else speeds
        if values is not None and rows.any():
            kept[field.name] = np.asarray(values)[rows]
    return Observations(**kept)
