"""What a riverbed is made from, in metres, one projected CRS and one datum."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from pyproj import CRS
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis.bathymetry import Form, WetGrid
from hkgis.bed.levels import RiverDay
from hkgis.bed.soundings import Soundings, in_reach
from hkgis.bed.water import ReachWater
from hkgis.flow import Observations
from hkgis.grid import Picture, Raster
from hkgis.hydrology import FlowSetup, OutletControl


@dataclass(frozen=True, eq=False)
class Terrain:
    """Heights of the ground (m). `sigma` is their standard error under water, if it is known."""

    heights: Raster
    sigma: float | None = None
    name: str = "the terrain"
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class DepthOptions:
    """How depth is derived; docs/depth.md has the methods.

    An option that is None is found from the data.

    `slope` (m/m) or `levels` give the shape of the water surface. The rest fix the band ratio.
    """

    method: Literal["auto", "band_ratio", "interpolate", "hydraulic"] = "auto"
    slope: float | None = None
    levels: Observations | None = None
    bands: tuple[str, str] | None = None
    form: Form | None = None
    glint: bool | None = None
    smoothing: float | None = None
    coefficients: tuple[float, float] | None = None
    deepest_visible: float | None = None


@dataclass(frozen=True, eq=False)
class Survey:
    """A reach whose water is seen in an image or drawn, and whose depth is to be found.

    `terrain` gives the banks, and `image_day` the level or discharge that the image shows.
    `calibration_levels` are those that roughness will be fitted to. They give the surface, because
    a surface that was solved with a guessed roughness would make the fit return that same guess.
    """

    water: ReachWater
    flow: FlowSetup
    soundings: Soundings | None = None
    terrain: Terrain | None = None
    options: DepthOptions = field(default_factory=DepthOptions)
    image_day: RiverDay = field(default_factory=RiverDay)
    calibration_levels: Observations | None = None
    crs: CRS | None = None

    @property
    def uses_soundings(self) -> bool:
        return self.soundings is not None and self.options.method != "hydraulic"

    @cached_property
    def control(self) -> OutletControl:
        return self.flow.placed(self.water.channel).control

    @cached_property
    def wet_grid(self) -> WetGrid:
        return WetGrid(self.water.channel, self.water.grid(with_banks=self.terrain is not None))

    @cached_property
    def sounded(self) -> Soundings:
        """The soundings in the reach, without spikes and lost echoes."""
        assert self.soundings is not None
        return in_reach(self.soundings, self.water)

    @cached_property
    def manning(self) -> float:
        """The mean roughness along the middle of the river."""
        return float(np.mean(self.flow.roughness.at(self.water.channel.stations.xy)))


@dataclass(frozen=True, eq=False)
class BedSurvey:
    """A reach whose bed is given whole, as `terrain`. Any `soundings` only measure its error.

    An `outline` bounds the water; `preview` is a picture of the reach for the maps.
    """

    terrain: Terrain
    flow: FlowSetup
    inlets: tuple[LineString, ...] = ()
    outlets: tuple[LineString, ...] = ()
    outline: BaseGeometry | None = None
    soundings: Soundings | None = None
    preview: Picture | None = None
    crs: CRS | None = None
