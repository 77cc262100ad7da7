"""The bed of a reach, with its error and where each depth came from."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame

from hkgis.arrays import Floats
from hkgis.bathymetry.error_field import ErrorField, log_spread
from hkgis.bathymetry.manning import UniformFlow
from hkgis.grid import Picture, Raster
from hkgis.reach import Channel, Reach


class Source(IntEnum):
    """The values of the raster that says where each depth came from."""

    SOUNDING = 1
    INTERPOLATED = 2
    IMAGE = 3  # The band ratio, corrected by the soundings if there are any.
    TOO_DEEP_TO_SEE = 4
    HYDRAULIC = 5
    BED_RASTER = 6


@dataclass(frozen=True, eq=False)
class Riverbed:
    """The bed of a reach, with its error. All rasters share one grid, in metres.

    - `reach` is what to mesh, with the banks where there is terrain; `channel` is the shape of the
        water alone.
    - `depth` lies below the surveyed `surface`, and `sigma` is its standard error. `source` holds
        `Source` codes. `bed` also covers the banks.
    - `surveyed_levels` is that surface at each outlet. `outlet_levels` is the level at each outlet
        at the design flow, for outlets whose level the study leaves out.
    - `wall_level` is how high the water may stand at the edge of `reach` before it would leave it:
        the image's water line, or the terrain there.
    - `soundings` has `depth_m`, `fitted_m`, `held_out_m` (predicted without the soundings near it)
        and `count`, one row for each pixel with soundings.
    - With `hangs_from_surface`, the bed is depths below a modelled surface, so another roughness
        would move the bed and keep the depths.
    - A stage is a discharge (m³/s) and the main outlet's level. Both were given for each of
        `measured_stages`. `survey_stage` is that of the `surface`, measured or not.
    - `guessed_from` is set where the depths come from Manning's law alone.
    """

    reach: Reach
    channel: Channel
    depth: Raster
    sigma: Raster
    source: Raster
    bed: Raster
    surface: Raster
    wall_level: Raster
    errors: ErrorField
    method: str
    screening: bool
    summary: dict[str, Any]
    surveyed_levels: tuple[float, ...] = ()
    outlet_levels: tuple[float, ...] = ()
    soundings: GeoDataFrame | None = None
    preview: Picture | None = None
    warnings: tuple[str, ...] = ()
    hangs_from_surface: bool = False
    measured_stages: tuple[tuple[float, float], ...] = ()
    survey_stage: tuple[float, float] | None = None
    guessed_from: UniformFlow | None = None

    def bed_at(self, xy: Floats) -> Floats:
        """Bed elevation at points; past the edge of what is known, the nearest."""
        return self.bed.near(xy)

    def sigma_at(self, xy: Floats) -> Floats:
        """Standard error of the bed at points."""
        return self.sigma.near(xy)

    def bed_error(self, xy: Floats, rng: np.random.Generator) -> Floats:
        """One spatially correlated draw of the bed's error at points, to add to `bed_at`.

        The error is log-normal in depth, with median 0 and a deviation of about `sigma`, so that
        no draw dams the river. A generator in the same state gives the same field at any points.
        """
        depth, spread = log_spread(np.nan_to_num(self.depth.at(xy)), self.sigma_at(xy))
        # The field is laid over the whole reach, so that it does not depend on the points.
        edge = self.channel.coordinates(shapely.get_coordinates(self.reach.outline))
        inside = self.channel.coordinates(xy).clip(edge.min(axis=0), edge.max(axis=0))
        relief, shared = self.errors.relief(np.r_[edge, inside]), self.errors.reach_share
        local = relief.values(rng.standard_normal((1, relief.size)))[len(edge) :, 0]
        normal = np.sqrt(shared) * rng.standard_normal() + np.sqrt(1 - shared) * local
        return -depth * np.expm1(spread * normal)

    def overflow(self, xy: Floats, level: Floats) -> Floats:
        """How far water at `level` stands above the edge of the reach, at points on that edge."""
        return level - self.wall_level.near(xy)
