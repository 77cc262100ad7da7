"""Finding outliers in a series of ensembles, and filling its gaps."""

import numpy as np
import pandas as pd

from hkgis.arrays import Bools, Floats

_WILD_SPREADS = 5.0  # Interquartile ranges from the median, as in the USGS's QRev.
_LEAST_WILD_ERROR = 0.1  # m/s


def bridged(values: np.ndarray, along: Floats) -> np.ndarray:
    """With each NaN interpolated linearly, and the ends held."""
    known = np.isfinite(values)
    return np.interp(along, along[known], values[known]) if known.any() else values


def running_median(values: np.ndarray, count: int = 9) -> np.ndarray:
    """The median of `count` rows around each row, without NaNs. A vector's parts are separate."""
    if np.iscomplexobj(values):
        return running_median(values.real, count) + 1j * running_median(values.imag, count)
    rolling = pd.DataFrame(values).rolling(count, center=True, min_periods=1)
    return rolling.median().to_numpy().reshape(values.shape)


def wild(values: Floats) -> Bools:
    """The error velocities that lie far outside the spread of the rest."""
    known = values[np.isfinite(values)]
    if not len(known):
        return np.zeros(values.shape, bool)
    low, middle, high = np.quantile(known, [0.25, 0.5, 0.75])
    return np.abs(values - middle) > max(_WILD_SPREADS * (high - low), _LEAST_WILD_ERROR)


def weighted_mean(values: np.ndarray, weights: np.ndarray | float = 1.0) -> np.ndarray:
    """Along the last axis, without the NaNs; NaN where nothing is left."""
    weights = np.where(np.isfinite(values) & np.isfinite(weights), weights, 0.0)
    total = weights.sum(axis=-1)
    summed = (np.where(weights > 0, values, 0) * weights).sum(axis=-1)
    return np.where(total > 0, summed / np.where(total > 0, total, 1), np.nan)
