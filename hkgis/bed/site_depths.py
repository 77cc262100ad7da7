"""How far the depth under the chosen sites can be trusted.

Siting seeks fast water, and water seems fastest where its depth was underestimated. So the best
sites are the likeliest to be wrong, and the user is told when few soundings support them.
"""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from hkgis.arrays import Bools, Floats
from hkgis.bathymetry import Riverbed
from hkgis.bed.cross_sections.riverbed import SectionRiverbed
from hkgis.notices import Notice

_NOTABLE_ERROR = 0.1  # of the depth
_FARTHEST = 2.0  # widths


def depths_measured(riverbed: Riverbed | None, sites: GeoDataFrame) -> bool:
    """Whether every site has a surveyed bed under it, or soundings near enough to rely on.

    With no `riverbed`, the bed is that of the user's own mesh.
    """
    if riverbed is None or riverbed.method == "bed":
        return True
    if isinstance(riverbed, SectionRiverbed):
        return not site_depth_warnings(riverbed, sites)
    if riverbed.soundings is None or riverbed.screening:
        return False
    _, distance, doubtful = _support(riverbed, riverbed.soundings, sites)
    return not (doubtful | (distance > _FARTHEST * riverbed.channel.width)).any()


def _support(
    riverbed: Riverbed, soundings: GeoDataFrame, sites: GeoDataFrame
) -> tuple[Floats, Floats, Bools]:
    """Each site's relative error of depth, its distance from a sounding, and if both are large."""
    xy = shapely.get_coordinates(sites.geometry)
    error = _share_of_depth(riverbed.sigma_at(xy), sites)
    distance = KDTree(shapely.get_coordinates(soundings.geometry)).query(xy)[0]
    return error, distance, (error > _NOTABLE_ERROR) & (distance > riverbed.channel.width / 4)


def _share_of_depth(sigma: Floats, sites: GeoDataFrame) -> Floats:
    """0 for a user's site on dry ground."""
    depth = sites["depth_m"].to_numpy()
    return np.divide(sigma, depth, out=np.zeros(len(depth)), where=depth > 0)


def site_depth_warnings(riverbed: Riverbed, sites: GeoDataFrame) -> tuple[str, ...]:
    if isinstance(riverbed, SectionRiverbed):
        return _between_sections(riverbed, sites)
    if riverbed.soundings is None or riverbed.screening:
        return ()
    error, distance, doubtful = _support(riverbed, riverbed.soundings, sites)
    if not doubtful.any():
        return ()
    message = (
        f"Depth is uncertain by up to {error[doubtful].max():.0%} at {doubtful.sum()} of the "
        f"{len(sites)} sites (the best is rank {sites['rank'][doubtful].min()}), as much as "
        f"{distance[doubtful].max():,.0f} m from any sounding. A section 10% deeper than mapped "
        "has a quarter less power. Measure the depths on the lines of the survey layer."
    )
    return (Notice("sites_far_from_soundings", message),)


def _between_sections(riverbed: SectionRiverbed, sites: GeoDataFrame) -> tuple[str, ...]:
    xy = shapely.get_coordinates(sites.geometry)
    error = _share_of_depth(riverbed.interpolation_sigma.near(xy), sites)
    if not (doubtful := error > _NOTABLE_ERROR).any():
        return ()
    message = (
        f"Between the cross-sections, depth is uncertain by up to {error.max():.0%} at "
        f"{doubtful.sum()} of the {len(sites)} sites. Measure the depths on the lines of the "
        "survey layer, and add them as sections."
    )
    return (Notice("sites_between_sections", message),)
