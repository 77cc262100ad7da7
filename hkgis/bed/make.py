"""Depths, the surface above them and the banks beside them, made into a bed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.bathymetry import DepthMap, Riverbed
from hkgis.bed.cross_sections.riverbed import SectionRiverbed, sectioned_bed
from hkgis.bed.cross_sections.survey import SectionSurvey
from hkgis.bed.cross_sections.water import with_bank_friction
from hkgis.bed.depths import DepthMapper
from hkgis.bed.floods import banks_of
from hkgis.bed.sloping import depth_and_surface
from hkgis.bed.soundings import soundings_layer
from hkgis.bed.surface import outlet_levels
from hkgis.bed.survey import BedSurvey, Survey
from hkgis.bed.surveyed import raster_bank_factor, surveyed_bed
from hkgis.bed.water import preview_of
from hkgis.flow import Domain
from hkgis.grid import Raster
from hkgis.mesh import default_size
from hkgis.notices import Notice

_NO_RATIO = {"bands": None, "r2": None, "usable": False}
_DRY_BANK = 0.2  # Error of the bank between two water lines, as a part of its height.
_ROUGH = 0.2  # An error of this part of the depth can nearly double the power.


def make_riverbed(survey: Survey | BedSurvey | SectionSurvey) -> Riverbed:
    """The bed of the reach, with its error. docs/depth.md describes the methods."""
    if isinstance(survey, SectionSurvey):
        return sectioned_bed(survey)
    if isinstance(survey, BedSurvey):
        return surveyed_bed(survey)
    mapper = DepthMapper(survey)
    levels, water, wet_grid, grid = (
        mapper.levels,
        survey.water,
        survey.wet_grid,
        survey.wet_grid.grid,
    )
    found, surface = depth_and_surface(mapper)

    # Heights of hundreds of metres need double precision to keep their millimetres.
    height = wet_grid.raster(surface.height).filled().values.astype(float)
    waterline = Raster(grid, levels.image + height)
    bed = Raster(grid, waterline.values - wet_grid.raster(found.depth).values)
    reach, wall = water.reach, waterline
    notes: tuple[str, ...] = ()
    if survey.terrain:
        reach, bed, wall, notes = banks_of(survey, levels, waterline, bed)

    inside = grid.mask(water.reach.outline)
    shift = levels.survey - levels.image
    error = found.sigma
    if survey.uses_soundings and not survey.sounded.are_elevations:
        # No boat could measure what was dry that day, so no held-out block has tested it.
        untested = np.clip(1 - (found.depth + shift), 0, 1)
        error = np.hypot(error, _DRY_BANK * max(-shift, 0) * untested)
    depth, sigma, source = (
        Raster(grid, np.where(inside, wet_grid.raster(values).values, np.nan))
        for values in (np.maximum(found.depth + shift, 0), error, found.source)
    )
    surveyed = Raster(grid, levels.survey + height)
    at_outlets = outlet_levels(water.reach, surveyed, survey.flow.main_outlet, levels.survey)
    screening = not survey.uses_soundings
    summary: dict[str, Any] = _summary(found, depth, sigma) | {
        "screening": screening,
        "surface": {"source": surface.source, "fall_m": float(np.ptp(surface.height))},
        "levels_m": {"survey": levels.survey, "image": levels.image, "design": levels.design},
        "survey_discharge_m3s": levels.discharge,
    }
    warnings = (
        *(found.warnings if screening else ()),
        *water.warnings,
        *(() if screening else (*survey.sounded.warnings, *found.warnings)),
        *(() if screening else _gaps_in_survey(survey, found, summary["mean_depth_m"])),
        *levels.warnings,
        *surface.warnings,
        *notes,
    )
    return Riverbed(
        reach=reach,
        channel=water.channel,
        depth=depth,
        sigma=sigma,
        source=source,
        bed=bed,
        surface=surveyed,
        wall_level=wall,
        errors=found.errors,
        method=found.method,
        screening=screening,
        summary=summary,
        surveyed_levels=at_outlets,
        outlet_levels=tuple(level + levels.design - levels.survey for level in at_outlets),
        soundings=_layer(found.soundings, shift, survey.crs) if found.soundings else None,
        preview=preview_of(water.image) if water.image else None,
        warnings=warnings,
        hangs_from_surface=surface.source in ("solver", "friction")
        and (screening or not survey.sounded.are_elevations),
        measured_stages=levels.stages,
        survey_stage=(levels.discharge, levels.survey) if levels.discharge else None,
        guessed_from=found.guessed_from,
    )


def mesh_riverbed(riverbed: Riverbed, size: float | None = None) -> Domain:
    """A triangle mesh of the reach, with the bed at its nodes.

    `size` (m) is the usual length of an edge. By default it suits the river's width.
    """
    river = riverbed.channel.reach.between_banks
    domain = Domain.of(riverbed.reach, size or default_size(river), riverbed.bed_at, river)
    if isinstance(riverbed, SectionRiverbed):
        return with_bank_friction(domain, riverbed.ground, riverbed.level)
    if riverbed.method == "bed":
        return replace(domain, bank_factor=raster_bank_factor(riverbed))
    return domain


def _summary(found: DepthMap, depth: Raster, sigma: Raster) -> dict[str, Any]:
    return {
        "method": found.method,
        "rmse_m": None,
        "band_ratio": dict(_NO_RATIO),
        **found.scores,
        "mean_depth_m": float(np.nanmean(depth.values)),
        "mean_sigma_m": float(np.nanmean(sigma.values)),
    }


def _gaps_in_survey(survey: Survey, found: DepthMap, mean_depth: float) -> Iterator[Notice]:
    channel, rmse = survey.water.channel, found.scores["rmse_m"]
    if rmse > _ROUGH * mean_depth:
        yield Notice(
            "depth_uncertain",
            f"Depth is uncertain: in cross-validation, the map misses the soundings by {rmse:.2f} "
            f"m (RMS), {rmse / mean_depth:.0%} of the mean depth. More lines of soundings would "
            "help.",
        )
    if channel.is_open or found.method != "interpolate":
        return
    sounded = np.sort(channel.coordinates(survey.sounded.xy)[:, 0])
    along = survey.wet_grid.places.coordinates[:, 0]
    after = np.searchsorted(sounded, along).clip(1, len(sounded) - 1)
    apart = np.minimum(np.abs(along - sounded[after - 1]), np.abs(along - sounded[after]))
    if (far := float(np.mean(apart > 3 * channel.width))) > 0.1:
        yield Notice(
            "far_from_soundings",
            f"{far:.0%} of the reach lies more than three river widths from any sounding. Its "
            "depth there is the survey's mean, adjusted for width and bends; pools are missed.",
        )
    if np.ptp(sounded) < 0.5 * channel.width:
        yield Notice(
            "one_section_sounded",
            "The soundings cover one section only, so the cross-validated error says nothing "
            "about the rest of the reach.",
        )


def _layer(columns: dict[str, Floats], shift: float, crs: CRS | None) -> gpd.GeoDataFrame:
    depth, fitted, held_out = (
        columns[name] + shift for name in ("depth_m", "fitted_m", "held_out_m")
    )
    xy, count = np.c_[columns["x"], columns["y"]], columns["count"].astype(int)
    return soundings_layer(xy, count, depth, fitted, held_out, crs)
