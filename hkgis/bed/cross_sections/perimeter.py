"""The friction of the banks, which a depth-averaged flow does not include by itself.

Its friction acts on the plan of the bed, as if the wetted perimeter were only the width. But the n
of a canal, or of a one-dimensional model, is defined with the hydraulic radius.
"""

import numpy as np

from hkgis.arrays import Floats
from hkgis.bed.cross_sections.ground import CHANNEL, LEFT_TOP, RIGHT_TOP, Ground
from hkgis.reach.conveyance import conveyance


def bank_factor(ground: Ground, level: Floats) -> Floats:
    """The factor on n in each row: (mean depth / hydraulic radius)^(2/3)."""
    widths, _, perimeters = _wetted(ground.height, ground.widths, level)
    inside = slice(CHANNEL.start, CHANNEL.stop - 1)
    width, perimeter = widths[:, inside].sum(axis=1), perimeters[:, inside].sum(axis=1)
    return np.where(width > 1e-3, perimeter / np.maximum(width, 1e-3), 1) ** (2 / 3)


def outlet_factor(ground: Ground, level: float) -> float:
    """The factor on n that gives the last row its true conveyance.

    That is A R^⅔ / n, for its channel and two flood plains. An outlet's normal depth is found strip
    by strip. There, no strip slows its neighbour as it does within the reach, so the strips alone
    would carry too much.
    """
    wetted = _wetted(ground.spill_height[-1:], ground.widths[-1:], np.array([level]))
    widths, depths, perimeters = (values[0] for values in wetted)
    parts = [0, LEFT_TOP, RIGHT_TOP]
    area, perimeter = (np.add.reduceat(values, parts) for values in (widths * depths, perimeters))
    whole = np.sum(area ** (5 / 3) / (perimeter + 1e-9) ** (2 / 3))
    return float(conveyance(depths, widths).sum() / whole) if whole else 1.0


def _wetted(height: Floats, widths: Floats, level: Floats) -> tuple[Floats, Floats, Floats]:
    """Each strip's wet width, mean depth and length of bed."""
    depth = level[:, None] - height
    wet = np.maximum(depth, 0)
    rise, whole_rise = np.abs(np.diff(wet)), np.abs(np.diff(depth))
    part = np.divide(rise, whole_rise, out=1.0 * (wet[:, 1:] > 0), where=whole_rise > 1e-9)
    return part * widths, (wet[:, 1:] + wet[:, :-1]) / 2, np.hypot(part * widths, rise)
