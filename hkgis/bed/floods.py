"""Where the river goes when it rises: onto the terrain, or against the edge of the mesh."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from hkgis.arrays import Bools, Floats
from hkgis.bathymetry import Riverbed, region, with_banks
from hkgis.bed.grids import flood_bounds, flood_distance, widened
from hkgis.bed.levels import DayLevels
from hkgis.bed.survey import Survey
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.flow import FlowField
from hkgis.grid import Grid, Raster
from hkgis.mesh import Mesh
from hkgis.notices import Notice
from hkgis.reach import Reach

# Water above the edge by this share of the mean depth, and by at least 0.3 m, is reported.
_NOTICED = 0.15
# Global terrain models are good to a metre or two on open ground, and see the tops of trees.
_TOO_LOW, _TOO_HIGH = 1.0, 3.0  # m
_STEEP_BANK = 0.25  # A coarse pixel on the water line holds some of a bank this steep.


def headroom(rise: float) -> float:
    """How far above the surface land is meshed. Floods rise further upstream than at the outlet."""
    return 1.25 * max(rise, 0) + 0.5


def shore_heights(survey: Survey, raster: Raster) -> Floats:
    """The raster's values along the water line."""
    shore = survey.water.reach.banks.segmentize(survey.wet_grid.grid.pixel)
    return raster.at(shapely.get_coordinates(shore))


def shore_gaps(survey: Survey, levels: DayLevels, waterline: Raster) -> Floats:
    """The terrain's height above the water along the water line. Refused if the two do not meet."""
    assert survey.terrain is not None
    name, terrain = survey.terrain.name, survey.terrain.heights
    gaps = shore_heights(survey, terrain) - shore_heights(survey, waterline)
    gaps = gaps[np.isfinite(gaps)]
    if not len(gaps):
        raise InputError(f"{name} has no heights along the banks of the reach. Check its crs.")
    lowest, middle = np.quantile(gaps, [0.1, 0.5])
    if not levels.has_datum:
        raise InputError.coded(
            "terrain_without_level",
            f"To join {name} to the depths, a water level on its datum is needed. Its banks lie at "
            f"about {middle:.1f} m.",
        )
    slack = _STEEP_BANK * terrain.grid.pixel / 2
    if middle < -_TOO_LOW - slack or lowest > _TOO_HIGH + slack:
        raise InputError.coded(
            "banks_do_not_meet",
            f"The bed and the banks do not meet: along the water line, {name} lies "
            f"{abs(middle):.1f} m {'above' if middle > 0 else 'below'} the water level. They are "
            "on different datums or in different units.",
            offset=float(-middle),
        )
    return gaps


def banks_of(
    survey: Survey, levels: DayLevels, waterline: Raster, bed: Raster
) -> tuple[Reach, Raster, Raster, tuple[str, ...]]:
    """The reach with its banks, the bed with the terrain, the level of the edge, and warnings."""
    assert survey.terrain is not None
    reach, heights = survey.water.reach, survey.terrain.heights
    gaps = shore_gaps(survey, levels, waterline)
    limits = np.array([flood_bounds(reach, bed.grid), heights.grid.bounds])
    bounds = (*limits[:, :2].max(axis=0), *limits[:, 2:].min(axis=0))
    waterline, bed = widened(waterline, bounds), widened(bed, bounds)
    grid = bed.grid
    terrain = heights.at(grid.centres(np.ones(grid.shape, bool))).reshape(grid.shape)
    # The image shows this land dry, whatever the terrain model says.
    land = np.maximum(terrain, waterline.values)
    water = grid.mask(reach.between_banks)
    joined = np.where(water | _past_ends(reach, grid) | np.isnan(land), bed.values, land)
    depths = (waterline.values - bed.values)[water] + levels.design - levels.image
    rise = levels.design + survey.control.highest_rise(depths, levels.design) - levels.image
    if survey.water.has_ends and rise > 0.05:
        flooded = region(grid, waterline.values + headroom(rise) - joined)
        reach = with_banks(reach, flooded, survey.water.lines, flood_distance(reach), grid.pixel)
    joined = np.where(grid.mask(reach.outline.buffer(2 * grid.pixel), touched=True), joined, np.nan)
    notes = list(survey.terrain.warnings)
    if np.quantile(gaps, 0.25) > 1 + 0.125 * heights.grid.pixel:
        message = (
            f"Along the water line, the terrain stands {np.median(gaps):.1f} m above the water."
        )
        notes.append(Notice("terrain_above_water", message))
    wall = Raster(grid, np.fmax(joined, waterline.values))
    return reach, Raster(grid, joined), wall, tuple(notes)


def _past_ends(reach: Reach, grid: Grid) -> Bools:
    """The pixels just beyond the open ends, where the terrain shows water and not the bed."""
    ends = shapely.union_all([*reach.inlets, *reach.outlets])
    near = grid.mask(ends.buffer(4 * grid.pixel))
    near[near] = reach.bank_distance(grid.centres(near)) > 0
    return near


def flood_plain(water: Reach, depth: Raster, rise: float) -> tuple[Bools, Bools]:
    """The pixels that a flood of this `rise` (m) may cover, and the hollows among them.

    `depth` is that of the design flow, negative on land. Land behind a dike that the flood does
    not top is left out, and so is the river beyond the reach, where it winds back past it.
    Hollows lie under the design flow's surface, but are cut off from it.
    """
    grid = depth.grid
    inside = grid.mask(water.outline)
    river, reached = (_joined(depth.values + up > 0, inside) for up in (0, max(rise, 0)))
    low = depth.values + headroom(rise) > 0
    diked = ndimage.binary_dilation((depth.values + max(rise, 0) > 0) & ~reached)
    elsewhere = river & ~grid.mask(water.outline.buffer(1.5 * water.mean_width, quad_segs=2))
    if elsewhere.any():
        elsewhere = ndimage.distance_transform_edt(~elsewhere) < 0.5 * water.mean_width / grid.pixel
    covered = low & ~(diked | elsewhere)
    return covered, (depth.values > 0) & ~river


def hollows_filled(water: Reach, depth: Raster, rise: float) -> Floats:
    """`depth` with each hollow filled to about where the river, rising by `rise`, spills in."""
    inside, filled = depth.grid.mask(water.outline), depth.values.copy()
    for up in np.linspace(0, rise, 9):
        wet = depth.values + up > 0
        filled[wet & ~_joined(wet, inside)] = -up
    return filled


def _joined(pixels: Bools, seeds: Bools) -> Bools:
    parts, count = ndimage.label(pixels, np.ones((3, 3)))
    return pixels & (np.bincount(parts[seeds], minlength=count + 1) > 0)[parts]


def flood_warnings(riverbed: Riverbed, mesh: Mesh, fields: Sequence[FlowField]) -> tuple[str, ...]:
    """Warns of the flows, if any, that the edge of the mesh holds in like a wall."""
    edge = np.unique(mesh.boundary_edges)
    ends = shapely.union_all(
        [*riverbed.reach.inlets, *riverbed.reach.outlets, riverbed.reach.structures]
    )
    edge = edge[~shapely.dwithin(ends, shapely.points(mesh.nodes[edge]), 0.1)]
    noticed = max(0.3, _NOTICED * float(np.nanmean(riverbed.depth.values)))
    over = []
    for field in fields:
        above = riverbed.overflow(mesh.nodes[edge], field.level[edge]) * (field.depth[edge] > 0)
        if (height := float(np.quantile(above, 0.75))) > noticed:
            over.append((field.discharge, height))
    if not over:
        return ()
    message = (
        f"At {rounded(min(over)[0])} m³/s{' and above' * (len(over) > 1)}, the river stands up to "
        f"{max(height for _, height in over):.1f} m above the edge of the known bed, and the "
        "model holds it in as if there were walls. If it would spread over its banks, speeds at "
        "those flows are overstated."
    )
    return (Notice("flood_held_in", message),)
