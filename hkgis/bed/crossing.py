"""A bed raster along an inlet or outlet line."""

from dataclasses import dataclass

import numpy as np
import shapely

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.grid import Raster

_FLAT = 0.03  # m


@dataclass(frozen=True, eq=False)
class Crossing:
    """Points `step` metres apart along the line, and the `heights` under those that have one."""

    xy: Floats
    heights: Floats
    step: float

    @classmethod
    def of(cls, bed: Raster, line: shapely.LineString, name: str) -> "Crossing":
        steps = np.linspace(0, line.length, min(int(2 * line.length / bed.grid.pixel), 10_000) + 2)
        xy = shapely.get_coordinates(line.interpolate(steps))
        heights = bed.at(xy)
        if not (known := np.isfinite(heights)).any():
            message = f"The line of {name} misses the water: the bed has no heights under it."
            raise InputError.coded("line_far_from_water", message)
        return cls(xy[known], heights[known], float(steps[1]))

    @property
    def lowest(self) -> float:
        return float(self.heights.min())

    @property
    def deepest_point(self) -> Floats:
        return self.xy[self.heights.argmin()]

    def wet_width(self, level: float) -> float:
        return self.step * int(np.sum(self.heights < level))

    def mean_depth(self, level: float) -> float:
        return float(np.mean(level - self.heights[self.heights < level]))

    def is_flat(self, depth: float) -> bool:
        """Whether most of the floor, under so many metres of water, lies at one height."""
        return self.wet_width(self.lowest + _FLAT) > 0.6 * self.wet_width(self.lowest + depth)

    @property
    def is_ridge(self) -> bool:
        """Whether the middle third stands above both sides, as depths would."""
        if len(self.heights) < 3:
            return False
        one, middle, other = (part.mean() for part in np.array_split(self.heights, 3))
        return bool(middle > max(one, other) + 0.1 * np.ptp(self.heights) + _FLAT)


def onto_raster(line: shapely.LineString, bed: Raster) -> shapely.LineString:
    """`line`, moved in by a pixel or two if it was drawn on the very edge of the heights."""
    xy = shapely.get_coordinates(line.interpolate(np.linspace(0, 1, 200), normalized=True))
    east, north = (xy[-1] - xy[0]) / max(float(np.hypot(*(xy[-1] - xy[0]))), 1e-9)
    pixel = bed.grid.pixel * np.array([north, -east])

    def covered(shift: float) -> int:
        rows, columns, inside = bed.grid.cells(xy + shift * pixel)
        return int(np.sum(inside & np.isfinite(bed.values[rows, columns])))

    shifts = (0.0, 0.5, -0.5, 1.0, -1.0, 2.0, -2.0)
    counts = np.array([min(covered(shift - 0.25), covered(shift + 0.25)) for shift in shifts])
    if counts[0] >= 0.5 * counts.max():
        return line
    shift = shifts[int(np.argmax(counts >= 0.9 * counts.max()))]
    return shapely.transform(line, lambda points: points + shift * pixel)
