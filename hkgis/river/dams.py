"""What turbines would cost each dam that the levels show, if it makes power.

Levels cannot tell such a dam from a weir or a fall, so the loss is told, and is not taken off.
"""

from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.notices import Notice
from hkgis.river.course import Course
from hkgis.river.profile import LongProfile
from hkgis.river.stretches import Stretches
from hkgis.siting import DAM_MODEL, decay_length
from hkgis.units import GRAVITY

_NOTABLE = 0.1  # kWh for each kWh made.
_MOST_LISTED = 4


@dataclass(frozen=True, eq=False)
class BelowDams:
    """For each of the `stretches`, the nearest of the `steps` above it, by its `index`.

    `share` is the kWh which that would lose for each kWh made there; NaN with no step above, or
    with no estimate.
    """

    stretches: Stretches
    steps: Floats
    index: Ints
    share: Floats

    @classmethod
    def of(cls, profile: LongProfile, stretches: Stretches) -> "BelowDams":
        middle, known, feet = stretches.middle, stretches.is_estimated, profile.steps[:, 1]
        index, share = np.searchsorted(feet, middle) - 1, np.full(len(middle), np.nan)
        if (below := known & (index >= 0)).any():
            depth, speed = stretches.depth[known], stretches.speed[known]
            # At a slope of 1, a decay length is the fall over which a rise dies away.
            decay_fall = decay_length(depth, 1.0, speed**2 / (GRAVITY * depth))
            places = np.union1d(np.r_[stretches.edges, middle], feet)
            between = np.interp((places[1:] + places[:-1]) / 2, middle[known], decay_fall)
            decays = np.r_[0, np.cumsum(-np.diff(profile.at(places)) / between)]
            here, there = (np.interp(at, places, decays) for at in (middle, feet[index]))
            share[below] = DAM_MODEL.usual_loss * np.exp((there - here)[below])
        return cls(stretches, profile.steps, index, share)

    def distance(self, along: float) -> float | None:
        """From the step above down to that place (m), if it would lose notably."""
        own = int(self.stretches.index_at(np.array(along)))
        if not (np.isfinite(along) and self.share[own] > _NOTABLE):
            return None
        return max(along - float(self.steps[self.index[own], 1]), 0.0)

    def remark(self, along: float) -> str:
        """To follow the reason of a verdict on a plant at that place."""
        if (distance := self.distance(along)) is None:
            return ""
        share = self.share[self.stretches.index_at(np.array(along))]
        return (
            f" If the dam or fall {distance / 1000:.1f} km upstream is a hydropower dam, it would "
            f"lose about {share:.1f} kWh for each kWh made here, which is not counted."
        )

    def warnings(self, course: Course) -> list[Notice]:
        if not len(steps := np.unique(self.index[self.share > _NOTABLE])):
            return []
        spans = [self._span(step) for step in steps[:_MOST_LISTED].tolist()]
        more = len(steps) - len(spans)
        message = (
            f"Turbines just below a hydropower dam cost it about {DAM_MODEL.usual_loss:g} kWh for "
            "each kWh that they make, since they hold the water back. No figure here counts that. "
            + " ".join(spans)
            + f" The same holds below {more} more." * bool(more)
        )
        x, y = course.point_at(self.steps[steps[0], 1]).tolist()
        return [Notice("stretches_below_dam", message, "warning", (x, y))]

    def _span(self, step: int) -> str:
        share, ends = np.where(self.index == step, self.share, np.nan), self.stretches.edges[1:]
        losing, notable = (ends[share > limit] / 1000 for limit in (1, _NOTABLE))
        no_gain = (
            f"no plant would gain down to about km {losing[-1]:,.0f}, and " if len(losing) else ""
        )
        return (
            f"If there is one at km {self.steps[step].mean() / 1000:,.1f}, {no_gain}it would lose "
            f"over {100 * _NOTABLE:g} % of a plant's energy down to km {notable[-1]:,.0f}."
        )
