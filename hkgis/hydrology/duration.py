"""Duration curves: how often a value is exceeded."""

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats


def exceedance(values: ArrayLike, *, weight: ArrayLike | None = None) -> Floats:
    """The percentage of the time that each value is equalled or exceeded; NaN for a gap.

    This is Weibull's plotting position, rank / (n + 1), among the values that are present. Equal
    values share their mean rank. With `weight` (any unit, such as hours), a value counts for its
    share of the n ranks. The `values` (any unit) are only ranked.
    """
    values = np.asarray(values, float)
    known = np.isfinite(values)
    result = np.full(values.shape, np.nan)
    if known.any():
        shares = np.ones(values.shape) if weight is None else np.asarray(weight, float)
        _, group = np.unique(-values[known], return_inverse=True)
        count = known.sum()
        ranks = np.bincount(group, shares[known]) * count / shares[known].sum()
        result[known] = (100 * (np.cumsum(ranks) - (ranks - 1) / 2) / (count + 1))[group]
    return result


def exceeded(values: Floats, weights: Floats, shares: ArrayLike) -> Floats:
    """What each column of `values` (conditions, n) equals or exceeds for each share of the time."""
    values, weights = values[weights > 0], weights[weights > 0]
    order = np.argsort(-values, axis=0, kind="stable")
    elapsed = np.cumsum(weights[order], axis=0) / weights.sum()
    columns = np.arange(values.shape[1])
    rows = [(elapsed[:-1] < share - 1e-9).sum(axis=0) for share in np.atleast_1d(shares)]
    return np.array([values[order[row, columns], columns] for row in rows])
