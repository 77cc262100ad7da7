"""A riverbed from cross-sections. The mesh takes its heights from them, and not from a raster."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from hkgis.arrays import Floats
from hkgis.bathymetry import Riverbed, Source, survey_errors, survey_sigma
from hkgis.bed.cross_sections.error import section_error
from hkgis.bed.cross_sections.ground import LEFT_TOP, RIGHT_TOP, THALWEG, Ground
from hkgis.bed.cross_sections.survey import SectionSurvey
from hkgis.bed.cross_sections.water import solved, water_on_sections
from hkgis.bed.survey import BedSurvey, Terrain
from hkgis.bed.surveyed import against_soundings
from hkgis.bed.water_on_bed import WaterOnBed
from hkgis.grid import Grid, Raster
from hkgis.notices import Notice
from hkgis.reach import Reach, channel_of

_PIXELS_ACROSS, _MOST_PIXELS = 80, 8e6
_ROUGH = 0.2  # An error of this part of the depth can nearly double the power.


@dataclass(frozen=True, eq=False)
class SectionRiverbed(Riverbed):
    """`ground` is the bed itself; the rasters are only pictures of it.

    `level` (m) is that of the design flow in each of its rows. `interpolation_sigma` (m) is the
    part of `sigma` that more sections would remove.
    """

    ground: Ground = field(kw_only=True)
    level: Floats = field(kw_only=True)
    interpolation_sigma: Raster = field(kw_only=True)

    @property
    def crests(self) -> Floats:
        """x and y of the bank tops, and the height at which water leaves there: (n, 3)."""
        tops = self.ground.xy[:, [LEFT_TOP, RIGHT_TOP]]
        return np.dstack([tops, self.ground.crests]).reshape(-1, 3)

    def bed_at(self, xy: Floats) -> Floats:
        return self.ground.heights_at(xy)


def sectioned_bed(survey: SectionSurvey) -> SectionRiverbed:
    """Depths are those at the design flow, from a coarse solve."""
    water, course = solved(water_on_sections(survey)), survey.course
    reach, filled = water.with_banks(water.flood_level())
    ground, channel = water.ground, channel_of(water.reach)
    bed, along, brim = _rasters(ground, reach, course.width)
    grid, wet = bed.grid, bed.grid.mask(water.reach.outline, touched=True)
    surface = np.interp(along, ground.along, water.level)
    depth = np.where(wet, np.maximum(surface - bed.values, 0), np.nan)
    wet = np.isfinite(depth)

    on_bed = BedSurvey(
        Terrain(bed, name=course.source), survey.flow, soundings=survey.soundings, crs=survey.crs
    )
    level = float(water.level[-1])
    checked, notes = against_soundings(
        on_bed, WaterOnBed(on_bed, bed, level, surface, water.reach, ~wet, ())
    )
    error = section_error(course, np.interp(course.along, ground.along, water.level))
    at_section = survey.sigma or survey_sigma(depth[wet])
    between = error.sigma(along[wet])
    sigma, source, unsurveyed = np.full((3, *grid.shape), np.nan, np.float32)
    sigma[wet], rmse = np.hypot(at_section, between), error.rmse
    if checked is not None:
        rmse = float(np.sqrt(np.mean((checked["depth_m"] - checked["fitted_m"]) ** 2)))
        sigma *= max(rmse / np.sqrt(np.mean(sigma[wet] ** 2)), 1)
    unsurveyed[wet] = np.sqrt(np.maximum(sigma[wet] ** 2 - at_section**2, 0))
    lines = [section.line for section in course.sections if section.surveyed]
    on_lines = grid.mask(shapely.multilinestrings(lines), touched=True) if lines else ~wet
    source[wet] = np.where(on_lines[wet], Source.SOUNDING, Source.INTERPOLATED)
    summary = {
        "method": "sections",
        "sections": len(error.along),
        "rmse_m": rmse,
        "band_ratio": {"bands": None, "r2": None, "usable": False},
        "mean_depth_m": float(depth[wet].mean()),
        "mean_sigma_m": float(sigma[wet].mean()),
        "screening": False,
        "levels_m": {"survey": level, "image": None, "design": level},
    }
    # The errors are a blend of the survey's and the interpolation's, by their shares of the
    # variance.
    own = survey_errors(channel.width)
    unseen = float(np.mean(between**2) / np.mean(np.hypot(at_section, between) ** 2))
    shared = own.section_share + unseen * (error.section_share - own.section_share)
    return SectionRiverbed(
        reach=reach,
        channel=channel,
        depth=Raster(grid, depth.astype(np.float32)),
        sigma=Raster(grid, sigma),
        source=Raster(grid, source),
        bed=bed,
        surface=Raster(grid, surface),
        wall_level=bed if survey.outline else brim,
        errors=replace(own, section_share=shared, reach_share=(1 - unseen) * own.reach_share),
        method="sections",
        screening=False,
        summary=summary,
        surveyed_levels=(level,),
        outlet_levels=(level,),
        soundings=checked,
        preview=survey.preview,
        warnings=(
            *course.warnings,
            *water.side_channels(),
            *notes,
            *_too_far_apart(between, depth[wet]),
        ),
        ground=filled,
        level=water.level,
        interpolation_sigma=Raster(grid, unsurveyed),
    )


def _rasters(ground: Ground, reach: Reach, width: float) -> tuple[Raster, Floats, Raster]:
    """The ground in and beside the `reach`, and each pixel's distance along the centreline.

    The last is the ground with each bank's top over the channel: a wall is too thin for a pixel.
    """
    brim = ground.height.copy()
    brim[:, LEFT_TOP:THALWEG], brim[:, THALWEG:RIGHT_TOP] = (
        brim[:, [LEFT_TOP]],
        brim[:, [RIGHT_TOP]],
    )
    area = reach.outline.simplify(width / 10).buffer(width / 2, quad_segs=2)
    finest = np.sqrt(area.envelope.area / _MOST_PIXELS)
    grid = Grid.covering(area.bounds, float(f"{max(width / _PIXELS_ACROSS, finest):.2g}"))
    near = grid.mask(area, touched=True)
    values = np.stack(np.broadcast_arrays(ground.height, ground.along[:, None], brim), axis=-1)
    layers = np.full((3, *grid.shape), np.nan)
    layers[:, near] = ground.at(values, grid.centres(near)).T
    # A pixel on the water's edge may have its centre past the end of a section.
    edge = grid.mask(reach.outline, touched=True) & np.isnan(layers[0])
    layers[:, edge] = [ground.near(values[..., k], grid.centres(edge)) for k in range(3)]
    return Raster(grid, layers[0]), layers[1], Raster(grid, np.fmax(layers[0], layers[2]))


def _too_far_apart(sigma: Floats, depth: Floats) -> tuple[Notice, ...]:
    if (error := float(sigma.mean())) < _ROUGH * depth.mean():
        return ()
    message = (
        "The sections differ greatly from one to the next, so the bed between them is uncertain by "
        f"about {error:.2f} m, {error / depth.mean():.0%} of the mean depth. Survey more sections "
        "where the turbines would stand."
    )
    return (Notice("sections_far_apart", message),)
