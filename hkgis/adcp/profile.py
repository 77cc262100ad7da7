"""The vertical profile of speed that a set of transects shows."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import lsq_linear

from hkgis.adcp.transect import Transect
from hkgis.sections.profiles import MeasuredProfile, profile_terms

_FEWEST_CELLS = 4
# A section counts in full with this many verticals a depth apart. The log law counts as one.
_VERTICALS_IN_A_SECTION = 20
_BOUNDS = (
    [0.0, -0.6, -0.6],
    [0.4, 0.6, 0.6],
)  # Limits on the coefficients. They keep the shape realistic for a river.
_STIFFNESS = 0.02  # Holds the shape logarithmic where cells span little of the depth.


def measured_profile(transects: Sequence[Transect]) -> MeasuredProfile | None:
    """Fits u/U against relative height. Fast water has most weight, as turbines stand in it."""
    terms, excess, sections = [], [], 0.0
    for one in transects:
        speed = np.hypot(*one.velocity.T)
        cells = np.isfinite(one.speeds) & np.isfinite(one.depth + speed)[:, None]
        cells &= (cells.sum(axis=1) >= _FEWEST_CELLS)[:, None]
        rows = np.nonzero(cells)[0]
        if not len(rows) or not speed[rows].any():
            continue
        verticals = len(np.unique(one.offset[rows] // np.median(one.depth[rows])))
        count = min(verticals / _VERTICALS_IN_A_SECTION, 1.0)
        weight = np.sqrt(count / np.sum(speed[rows] ** 2))
        shapes = profile_terms(one.heights[cells] / one.depth[rows])
        terms.append(weight * speed[rows, None] * shapes)
        excess.append(weight * (one.speeds[cells] - speed[rows]))
        sections += count
    if not terms:
        return None
    matrix = np.concatenate([*terms, _STIFFNESS * np.eye(3)[1:]])
    a, b, c = lsq_linear(matrix, np.concatenate([*excess, [0, 0]]), _BOUNDS, "bvls").x.tolist()
    return MeasuredProfile((a, b, c), sections / (sections + 1))
