"""Synthetic measurements: a boat's soundings and a dam's daily releases."""

import datetime
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import signal

from hkgis.sample.river import TOP_FLOW, SyntheticReach, position

_LINES = np.linspace(30, 1470, 10)  # stations of the crossings, m
_SHALLOWEST = 0.4  # m that the boat needs
_SOUNDER_ERROR = 0.05  # m
_FIX_ERROR = 0.4  # m
_LEAST_RELEASE = 95.0  # m³/s, the reference flow of Nunes and others at the same dam


def sound(
    river: SyntheticReach, levels: Mapping[datetime.date, float], rng: np.random.Generator
) -> pd.DataFrame:
    """Depths every 2 m on ten crossings, which are shared out over the days of `levels`."""
    crossings = []
    offsets = np.arange(-110.0, 111.0, 2.0)
    for (day, level), stations in zip(
        levels.items(), np.array_split(_LINES, len(levels)), strict=True
    ):
        depth = river.depth(level)
        for number, station in enumerate(stations):
            drift = rng.normal(0, 0.08) * offsets + 2 * np.sin(offsets / 17 + station)
            xy = position(station + drift, offsets)
            measured = depth.at(xy) + rng.normal(0, _SOUNDER_ERROR, len(xy))
            x, y = (xy + rng.normal(0, _FIX_ERROR, xy.shape)).T
            start = pd.Timestamp(day) + pd.Timedelta(hours=9, minutes=20 * number)
            times = pd.date_range(start, periods=len(xy), freq="2s")
            crossing = pd.DataFrame({"x": x, "y": y, "depth_m": measured, "time": times})
            crossings.append(crossing[measured > _SHALLOWEST])
    return pd.concat(crossings, ignore_index=True)


def releases(known: Mapping[datetime.date, float], rng: np.random.Generator) -> pd.DataFrame:
    """Fifteen years of daily flows: wet summers, quiet weekends, and wet and dry years.

    The dam's turbines pass no more than the top flow. `known` fixes the flow of certain days.
    """
    days = pd.date_range("2009-01-01", "2023-12-31")

    def wander(memory_days: float) -> np.ndarray:
        keep = np.exp(-1 / memory_days)
        return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(len(days)))

    season = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 60) / 365.25)
    flow = 325 + 85 * season - 30 * (days.day_of_week >= 5) + 35 * wander(400) + 45 * wander(9)
    daily = pd.Series(np.clip(flow, _LEAST_RELEASE, TOP_FLOW), days)
    for day, discharge in known.items():
        daily[pd.Timestamp(day)] = discharge
    return pd.DataFrame({"date": days, "discharge_m3s": daily.to_numpy()})
