"""How the solved reach responds to its discharge, with the range and the measurements."""

import numpy as np
from pandas import DataFrame, concat
from scipy.special import ndtri

from hkgis.arrays import Floats
from hkgis.flow import FlowField
from hkgis.hydrology import FlowSetup, RiseClues, SolvedFlows
from hkgis.reach import Channel
from hkgis.results import Seasons
from hkgis.uncertainty.gauged import across
from hkgis.uncertainty.other_flows import not_followed

_BAND = float(ndtri(0.9))  # Standard errors, from P10 to P90.


def seasons_of(flows: SolvedFlows, setup: FlowSetup, channel: Channel) -> Seasons:
    """`setup` is as it was placed in the reach."""
    discharge, clues = flows.regime.discharge_m3s, setup.clues
    level = np.array([_level(field, setup.main_outlet) for field in flows.fields])
    speed = _mean_speeds(flows, clues, channel)
    ends = lower, higher = np.full((2, len(level)), np.nan)
    if curve := flows.rise:
        departure = not_followed(flows) if flows.design_field.solved else 0
        error = np.hypot(np.linalg.norm(curve.log_area_errors(discharge), axis=1), departure)
        ends, area = _BAND * np.outer([-1, 1], error), curve.log_area(discharge)
        lower, higher = curve.rise_for(area + ends) - curve.rise_for(area)
    rating = {
        "discharge_m3s": discharge,
        "level_m": level,
        "level_low_m": level + lower,
        "level_high_m": level + higher,
        "mean_speed_ms": speed,
        "mean_speed_low_ms": speed * np.exp(ends[0]),
        "mean_speed_high_ms": speed * np.exp(ends[1]),
    }
    return Seasons(rating=DataFrame(rating), gaugings=_measured(clues, discharge, level))


def _level(field: FlowField, outlet: int) -> float:
    """Another model's flow may have no outlet."""
    if outlet < len(field.outlet_levels):
        return field.outlet_levels[outlet]
    return float(np.average(field.level, weights=field.depth))


def _mean_speeds(flows: SolvedFlows, clues: RiseClues, channel: Channel) -> Floats:
    depth = np.array([field.depth for field in flows.fields])
    if clues.are_in_reach:
        weights, length = across(channel, flows.mesh, np.array([clues.at], float))
        return flows.regime.discharge_m3s / np.maximum(length * (weights @ depth.T)[0], 1e-9)
    volume = flows.mesh.node_areas * depth
    speed = np.array([field.speed for field in flows.fields])
    return (volume * speed).sum(axis=1) / np.maximum(volume.sum(axis=1), 1e-9)


def _measured(clues: RiseClues, solved: Floats, levels: Floats) -> DataFrame:
    def rows(kind: str, discharge: Floats, level: Floats, speed: Floats | float) -> DataFrame:
        columns = {"discharge_m3s": discharge, "level_m": level, "mean_speed_ms": speed}
        return DataFrame({"kind": np.full(len(discharge), kind), **columns})

    discharge, level = np.reshape(clues.stages, (-1, 2)).T
    days = rows("day", discharge, level, np.nan)
    if not (gaugings := clues.gaugings):
        return days
    discharge = gaugings.discharge_m3s
    above = gaugings.stage_m - np.interp(discharge, solved, levels, np.nan, np.nan)
    datum = np.nanmedian(above) if np.isfinite(above).any() else np.nan
    kind = "gauging" if clues.are_in_reach else "gauging elsewhere"
    gauged = rows(kind, discharge, gaugings.stage_m - datum, gaugings.speed_ms)
    return concat([gauged, days], ignore_index=True) if len(days) else gauged
