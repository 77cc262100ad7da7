"""The next lines to measure: through the sites, and where an unmeasured place may be better."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from scipy.special import ndtr

from hkgis.arrays import Floats
from hkgis.bathymetry import Riverbed, matern
from hkgis.hydrology import SolvedFlows
from hkgis.plant import Plant
from hkgis.reach import Channel
from hkgis.uncertainty.settings import EnsembleSettings

_LINES = 5
_POINTS = (np.arange(9) + 0.5) / 9  # On each line.
_MOST_PLACES = 4000
_MOST_ERROR = 0.6
_LEFT = 0.035  # The relative error of speed that stays on a measured line.
# Widths: the Matérn length over which a line gives information about the river beside it.
_REACH = 0.5
_APART = 0.4  # Widths between lines.
_SITE_WEIGHT = 3.0  # A site's own figure is reported, so its uncertainty counts for more.


def next_lines(flows: SolvedFlows, plant: Plant, channel: Channel) -> gpd.GeoDataFrame:
    """Lines on which to measure depth and velocity, the most useful first.

    The first runs through the best site, unless that is measured already. Each other line runs
    where measuring is expected to improve most on the plant's sites (expected improvement; Jones,
    Schonlau and Welch, 1998). `flows` must have their `error`.
    """
    assert flows.error
    sites, cells, mesh = plant.sites, plant.lcoe, flows.mesh
    cells = cells.iloc[:: len(cells) // _MOST_PLACES + 1]
    xy = shapely.get_coordinates([*sites.geometry, *shapely.centroid(cells.geometry.to_numpy())])
    field = flows.design_field
    speeds = np.c_[field.speed * flows.error.speed, field.speed]
    sigma, speed = np.nan_to_num(mesh.interpolate(speeds, xy)).T
    # The map's figures are for a unit alone, so the sites are given those of their own cells.
    own = plant.lcoe_raster.at(xy[: len(sites)])
    # A user's own site may be off the map.
    own = np.where(np.isnan(own), sites["lcoe_per_kwh"], own)
    worth = np.nan_to_num(1 / np.r_[own, cells["lcoe_per_kwh"]])
    chosen = _choose(channel, xy, worth, sigma / np.maximum(speed, 1e-3), len(sites), first=0)
    depths = np.c_[field.depth, flows.error.depth + 0 * field.depth]
    return _layer(*chosen, lambda at: mesh.interpolate(depths, at), sites.crs)


def survey_lines(
    riverbed: Riverbed, xy: Floats, weights: Floats, crs: CRS | None = None
) -> gpd.GeoDataFrame:
    """Lines to measure across the river, the most useful first, chosen without a solved flow.

    The sites are at `xy` (m), and `weights` (any unit) give their relative value. Lines are chosen
    as by `next_lines`, but speed is taken to be as uncertain as the depth and the model together.
    With no sites, all of the reach counts equally.
    """

    def depths(at: Floats) -> Floats:
        return np.c_[np.nan_to_num(riverbed.depth.at(at)), riverbed.sigma_at(at)]

    if not len(xy):
        xy = riverbed.channel.stations.xy
        weights = np.ones(len(xy))
    depth, sigma = depths(xy).T
    error = np.hypot(sigma / np.maximum(depth, 0.1), EnsembleSettings.model)
    return _layer(*_choose(riverbed.channel, xy, weights, error, len(xy)), depths, crs)


def _choose(
    channel: Channel, xy: Floats, worth: Floats, error: Floats, sites: int, first: int | None = None
) -> tuple[Floats, Floats]:
    """Lines in turn, and the share that each removes of the variance in power of the best places.

    Each place has an estimated `worth` and a relative `error` of speed. The first `sites` of them
    are the plant's. Another place must beat their worth, reduced to allow for its error.
    """
    points, branch = shapely.points(xy), channel.branch_at(xy)
    worth, error = np.maximum(worth, 1e-12), np.minimum(error, _MOST_ERROR)
    lead = np.log(worth / np.mean((worth * np.exp(-3 * (error - _LEFT).clip(0)))[:sites]))
    weight = np.where(np.arange(len(xy)) < sites, _SITE_WEIGHT, 1)
    unknown = (error**2 - _LEFT**2).clip(1e-12)
    stake = worth**2 * _gain(lead, unknown)[1]
    total, free = max(stake @ error**2, 1e-300), np.ones(len(points), bool)
    lines: list[shapely.LineString] = []
    removed: list[float] = []
    while len(lines) < _LINES and free.any():
        place = int(np.where(free, weight * _gain(lead, unknown)[0], -1).argmax())
        if first is not None and free[first] and unknown[first] > _LEFT**2:
            place = first
        free[place], line = False, channel.section_at(xy[place])
        if line.is_empty:
            continue
        apart = shapely.distance(points, line) / channel.width
        beside = (branch == branch[place]) | (apart < 0.1)
        learnt = unknown * beside * matern(apart / _REACH) ** 2
        unknown, free = (unknown - learnt).clip(1e-12), free & ~(beside & (apart < _APART))
        lines.append(line)
        removed.append(stake @ learnt / total)
    return np.array(lines), np.array(removed)


def _gain(lead: Floats, unknown: Floats) -> tuple[Floats, Floats]:
    """The expected gain from measuring each place, and the chance that it beats the sites.

    `lead` is its log worth minus that of the sites. Worth is proportional to the cube of a
    log-normal speed.
    """
    spread = 3 * np.sqrt(unknown)
    # A lead that a place already has does not count, or a measured site would be measured again.
    ahead = np.minimum(lead / spread, 0)
    # Counting the mean of the log-normal would favour the most uncertain places.
    bell = np.exp(-(ahead**2) / 2) / np.sqrt(2 * np.pi)
    return spread * (ahead * ndtr(ahead) + bell), ndtr(lead / spread)


def _layer(
    lines: Floats, removed: Floats, depths: Callable[[Floats], Floats], crs: CRS | None
) -> gpd.GeoDataFrame:
    """`depths` gives the depth and its error (points, 2) at any points."""
    points = shapely.line_interpolate_point(lines[:, None], _POINTS, normalized=True)
    along = np.nan_to_num(depths(shapely.get_coordinates(points)))
    depth, sigma = along.reshape(-1, len(_POINTS), 2).mean(axis=1).T
    columns = {
        "rank": np.arange(1, len(lines) + 1),
        "length_m": shapely.length(lines),
        "depth_m": depth,
        "depth_sigma_m": sigma,
        "variance_removed": removed,
    }
    return gpd.GeoDataFrame(columns, geometry=list(lines), crs=crs)
