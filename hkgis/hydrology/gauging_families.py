"""Gaugings that lie on two curves against discharge, as after a move of the section or datum."""

from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Bools, Floats, Ints, Times

_MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class Parting:
    """When two families of gaugings count as separate.

    Chosen on 335 USGS stations (benchmarks/gaugings.py). The gap between their curves must be this
    many times the scatter around them. Any cloud of points can be cut into an upper and a lower
    half, so families that no date separates need the wider gap.
    """

    fewest: int = 6
    scatters_in_time: float = 5.0
    scatters_if_mixed: float = 10.0
    least_mixed_share: float = 0.2
    least_overlap: float = 0.5  # A share of the narrower family's span of ln(discharge)


PARTING = Parting()


@dataclass(frozen=True, eq=False)
class Families:
    """The `others` lie `gap` above the curve of today's. `since` is set if a date
    separates them.
    """

    others: Bools
    gap: float
    since: np.datetime64 | None


def two_families(
    discharge: Floats, values: Floats, times: Times | None, least_gap: float
) -> Families | None:
    """None if one curve fits. `times` ascend; a value may be NaN."""
    known = np.isfinite(values)
    if known.sum() < 2 * PARTING.fewest:
        return None
    flow, measured = np.log(discharge[known]), values[known]
    when = None if times is None or np.isnat(times[known]).mean() > 0.5 else times[known]
    others = np.zeros(len(values), bool)
    if when is not None:
        dated = np.flatnonzero(~np.isnat(when))
        earlier = _best_cut(flow[dated], measured[dated], np.arange(len(dated)), PARTING.fewest)
        since = when[dated[~earlier][0]]
        earlier = when[dated] < since  # Gaugings of one day stay together.
        gap = _gap(flow[dated], measured[dated], earlier, PARTING.scatters_in_time)
        if times is not None and abs(gap) > least_gap:
            return Families(~(times >= since), gap, since)
    fewest = max(PARTING.fewest, round(PARTING.least_mixed_share * len(flow)))
    lower = np.zeros(len(flow), bool)
    for _ in range(3):  # One curve through both families is tilted, so the ranks are found again.
        left, step = _fit(flow, measured, lower)
        lower = _best_cut(flow, measured, np.argsort(np.argsort(left + step * lower)), fewest)
    recent = lower if when is None else lower[-2 * PARTING.fewest + 1 :]
    others[known] = ~lower if recent.mean() > 0.5 else lower
    gap = _gap(flow, measured, others[known], PARTING.scatters_if_mixed)
    return Families(others, gap, None) if abs(gap) > least_gap else None


def _curve(flow: Floats) -> Floats:
    return np.vander(flow - flow.mean(), 3)


def _best_cut(flow: Floats, values: Floats, ranks: Ints, fewest: int) -> Bools:
    """The rows below the rank at which a step in the curve removes most of the squared misfit."""
    order = np.argsort(ranks)
    basis = np.linalg.svd(_curve(flow[order]), full_matrices=False)[0]
    left = values[order] - basis @ (basis.T @ values[order])
    # One typing error must not decide where the cut is.
    limit = 5 * np.percentile(np.abs(left), 90)
    left = left.clip(-limit, limit)
    left -= basis @ (basis.T @ left)
    unexplained = np.arange(1, len(flow) + 1) - (basis.cumsum(axis=0) ** 2).sum(axis=1)
    gain = left.cumsum() ** 2 / np.maximum(unexplained, 1e-9)
    fewest = min(fewest, len(flow) // 2)
    return ranks < fewest + int(gain[fewest - 1 : len(flow) - fewest].argmax())


def _fit(flow: Floats, values: Floats, family: Bools) -> tuple[Floats, float]:
    """The misfits of one curve with a step for `family`, by least absolute values, and the step."""
    terms, weights = np.column_stack([_curve(flow), family]), np.ones(len(flow))
    for _ in range(15):
        factors = np.linalg.lstsq(terms * weights[:, None], values * weights, rcond=None)[0]
        left = values - terms @ factors
        weights = np.maximum(np.abs(left), 0.5 * np.median(np.abs(left)) + 1e-9) ** -0.5
    return left, float(factors[-1])


def _gap(flow: Floats, values: Floats, family: Bools, scatters: float) -> float:
    """How far `family` lies above the rest at the same discharge; 0 if that is not clear."""
    if min(family.sum(), (~family).sum()) < PARTING.fewest:
        return 0.0
    lows, highs = zip(
        *((flow[own].min(), flow[own].max()) for own in (family, ~family)), strict=True
    )
    if min(highs) - max(lows) < PARTING.least_overlap * np.subtract(highs, lows).min():
        return 0.0
    left, step = _fit(flow, values, family)
    scatter = _MAD_TO_SIGMA * max(np.median(np.abs(left[own])) for own in (family, ~family))
    return step if abs(step) > scatters * scatter else 0.0
