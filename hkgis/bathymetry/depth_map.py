"""Depth on a grid, as each method returns it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.bathymetry.error_field import ErrorField
from hkgis.bathymetry.manning import UniformFlow
from hkgis.bathymetry.places import Places, places_in
from hkgis.grid import Grid, Raster
from hkgis.reach import Channel


@dataclass(frozen=True, eq=False)
class WetGrid:
    """The pixels of `grid` that the water of `channel` touches."""

    channel: Channel
    grid: Grid

    @cached_property
    def wet(self) -> Bools:
        return self.grid.mask(self.channel.reach.outline, touched=True)

    @cached_property
    def xy(self) -> Floats:
        return self.grid.centres(self.wet)

    @cached_property
    def places(self) -> Places:
        return places_in(self.channel, self.xy)

    @cached_property
    def arm(self) -> Ints:
        """Which of the channel's branches each pixel is in."""
        return self.channel.branch_at(self.xy)

    def raster(self, values: Floats | float) -> Raster:
        """One value for each wet pixel, laid out on the grid."""
        full = np.full(self.grid.shape, np.nan, np.float32)
        full[self.wet] = values
        return Raster(self.grid, full)


@dataclass(frozen=True, eq=False)
class DepthMap:
    """A map of depth.

    It has `depth`, its standard error `sigma` (both m) and `source`, for each wet pixel of a grid.

    `scores` holds the cross-validated errors, and `soundings` columns that describe each pixel with
    soundings: `x`, `y`, `count`, `depth_m`, `fitted_m` and `held_out_m`.
    """

    depth: Floats
    sigma: Floats
    source: Floats
    errors: ErrorField
    method: str
    scores: dict[str, Any] = field(default_factory=dict)
    soundings: dict[str, Floats] | None = None
    warnings: tuple[str, ...] = ()
    guessed_from: UniformFlow | None = None
