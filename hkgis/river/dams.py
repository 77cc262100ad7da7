"""The energy that turbines would take from each dam that the levels show.

Levels cannot tell a hydropower dam from a weir or a waterfall. So the loss is reported in a
warning, and is not subtracted from the turbines' energy.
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

_NOTABLE = 0.1  # The dam's loss, in kWh for each kWh made, above which there is a warning.
_MOST_LISTED = 4


@dataclass(frozen=True, eq=False)
class BelowDams:
    """For each of the `stretches`, the `index` of the nearest dam or fall above it, in `steps`.

    `share` is the kWh that this dam would lose for each kWh made in the stretch. It is NaN if there
    is no dam above, or if the stretch has no estimate.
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
            # With a slope of 1, the backwater's decay length is a height, not a distance.
            decay_fall = decay_length(depth, 1.0, speed**2 / (GRAVITY * depth))
            places = np.union1d(np.r_[stretches.edges, middle], feet)
            between = np.interp((places[1:] + places[:-1]) / 2, middle[known], decay_fall)
            decays = np.r_[0, np.cumsum(-np.diff(profile.at(places)) / between)]
            here, there = (np.interp(at, places, decays) for at in (middle, feet[index]))
            share[below] = DAM_MODEL.usual_loss * np.exp((there - here)[below])
        return cls(stretches, profile.steps, index, share)

    def distance(self, along: float) -> float | None:
        """The distance (m) from the dam above to `along` (m), or None if its loss is small."""
        own = int(self.stretches.index_at(np.array(along)))
        if not (np.isfinite(along) and self.share[own] > _NOTABLE):
            return None
        return max(along - float(self.steps[self.index[own], 1]), 0.0)

    def remark(self, along: float) -> str:
        """A sentence to add to the verdict on a plant at the distance `along` (m)."""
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
            "Turbines just below a hydropower dam raise its tailwater, so the dam loses about "
            f"{DAM_MODEL.usual_loss:g} kWh for each kWh that they make. No figure here counts that "
            "loss. "
            + " ".join(spans)
            + f" The same is true below {more} more of the dams or falls." * bool(more)
        )
        x, y = course.point_at(self.steps[steps[0], 1]).tolist()
        return [Notice("stretches_below_dam", message, "warning", (x, y))]

    def _span(self, step: int) -> str:
        share, ends = np.where(self.index == step, self.share, np.nan), self.stretches.edges[1:]
        losing, notable = (ends[share > limit] / 1000 for limit in (1, _NOTABLE))
        no_gain = (
            f"more than a plant makes down to about km {losing[-1]:,.0f}, and "
            if len(losing)
            else ""
        )
        return (
            f"A hydropower dam at km {self.steps[step].mean() / 1000:,.1f} would lose {no_gain}"
            f"over {100 * _NOTABLE:g} % of a plant's energy down to km {notable[-1]:,.0f}."
        )
