"""Scattered gaugings, reduced to a few points of a curve."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from hkgis.arrays import Floats
from hkgis.hydrology.gaugings import Gaugings
from hkgis.hydrology.rise import SeenRise


@dataclass(frozen=True)
class GaugedConstants:
    """All are assumed. Errors are standard deviations, and distances are in river widths."""

    # The error of one gauging's discharge or area, and the least error of any number of them.
    gauging_error: float = 0.05
    least_error: float = 0.01
    # The error of a single day's level: in metres, and as a share of the depth due to the error of
    # its discharge.
    level_error: float = 0.02
    day_error: float = 0.02
    implausible: float = 4.0  # Standard errors.
    # The relative difference between the rise of the reach and that of the gauge: when the gauge is
    # in the reach, far away, or at an unknown place. Most of it is reached at the distance `far`.
    scale_errors: tuple[float, float, float] = (0.03, 0.25, 0.12)
    far: float = 40.0
    # The same for an area without a width, since narrow and wide sections grow at different rates.
    section_error: float = 0.1
    beside: float = 0.25
    most_groups: int = 12


GAUGED = GaugedConstants()


def seen_in(gaugings: Gaugings, distance: float | None) -> SeenRise | None:
    """The rise that the gaugings show.

    It is taken from the stage; or else from area and width, since dA / W is the change of stage; or
    else from the area alone. The gauge is `distance` river widths from the reach, if that is known.
    """
    near, far, unknown = GAUGED.scale_errors
    scale = unknown if distance is None else far - (far - near) * np.exp(-distance / GAUGED.far)
    flow, area, width = gaugings.discharge_m3s, gaugings.area_m2, gaugings.width_m
    staged, sized = np.isfinite(gaugings.stage_m), np.isfinite(area)
    # A few stages at similar flows say less than many areas.
    if _span(flow[staged]) > 0.5 * _span(flow[sized]):
        return SeenRise(*grouped(flow[staged], gaugings.stage_m[staged]), scale_error=scale)
    if not _span(flow[sized]):
        return None
    flows, logs, noise = grouped(flow[sized], np.log(area[sized]), GAUGED.gauging_error)
    if not (wide := np.isfinite(width)).any():
        return SeenRise(flows, logs, noise, False, float(np.hypot(scale, GAUGED.section_error)))
    at, widths, _ = grouped(flow[wide], width[wide])
    depths = np.exp(logs) / np.interp(flows, at, widths)
    per_width = depths / np.exp(logs)
    levels = np.r_[0, np.cumsum(np.diff(np.exp(logs)) * (per_width[1:] + per_width[:-1]) / 2)]
    return SeenRise(flows, levels, noise * depths, scale_error=scale)


def area_near(gaugings: Gaugings, discharge: float) -> tuple[float, float, float, float] | None:
    """The gauged flow (m³/s) nearest to `discharge`, with its area (m²), the area's log error, and
    its width (m), which is NaN if none was measured.
    """
    if not (sized := np.isfinite(gaugings.area_m2)).any():
        return None
    flow, logs = gaugings.discharge_m3s[sized], np.log(gaugings.area_m2[sized])
    flows, logs, noise = grouped(flow, logs, GAUGED.gauging_error)
    at = float(np.clip(discharge, flows[0], flows[-1]))
    area, error = (np.interp(np.log(at), np.log(flows), values) for values in (logs, noise))
    width = np.nan
    if (wide := np.isfinite(gaugings.width_m)).any():
        width = np.interp(at, *grouped(gaugings.discharge_m3s[wide], gaugings.width_m[wide])[:2])
    return at, float(np.exp(area)), float(error), float(width)


def grouped(
    discharge: Floats, values: Floats, error: float | None = None
) -> tuple[Floats, Floats, Floats]:
    """The median discharge and value in even steps of its logarithm, and each value's error.

    One gauging has that `error` or its scatter, whichever is more. By default its error is that
    which an error of its discharge causes.
    """
    flow = np.log(discharge)
    steps = np.linspace(flow.min(), flow.max(), GAUGED.most_groups + 1)[1:-1]
    _, group, counts = np.unique(np.searchsorted(steps, flow), False, True, True)

    def medians(of: Floats) -> Floats:
        return np.array([np.median(of[group == number]) for number in range(len(counts))])

    flows, found = medians(flow), medians(values)
    slopes = np.gradient(found, flows) if len(flows) > 1 else np.zeros(1)
    # Scatter is measured around the trend, or the slope within a group would count as scatter.
    level = values - slopes[group] * (flow - flows[group])
    found = medians(level)
    misses = np.abs(level - found[group])[counts[group] > 2]
    scatter = np.median(misses) / ndtri(0.75) if len(misses) else 0.0
    if error is None:
        error = GAUGED.gauging_error * float(np.ptp(found)) / max(float(np.ptp(flows)), 0.5) + 1e-3
    # A median of many is 1.25 times as uncertain as their mean.
    each = max(error, scatter) * np.where(counts > 2, 1.25, 1) / np.sqrt(counts)
    return np.exp(flows), found, np.hypot(each, error * GAUGED.least_error / GAUGED.gauging_error)


def _span(discharge: Floats) -> float:
    return float(np.ptp(np.log(discharge))) if len(discharge) else 0.0
