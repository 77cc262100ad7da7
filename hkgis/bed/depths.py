"""Depth below the water of the image or outline, by the method that the data allow."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hkgis.arrays import Floats
from hkgis.bathymetry import (
    DepthMap,
    ImageEvidence,
    Ratio,
    fuse_depth,
    hydraulic_depth,
    manning_depth,
    ratio_depth,
    usual_width,
)
from hkgis.bed.capacity import froude_number, too_much_water
from hkgis.bed.levels import DayLevels, Reduction, RiverDay
from hkgis.bed.soundings import on_main_day
from hkgis.bed.surface import given_profile, inlet_fall
from hkgis.bed.survey import Survey
from hkgis.errors import InputError
from hkgis.notices import Notice


@dataclass(frozen=True)
class DepthMapper:
    """Maps the depth. `levels` is quick and makes every check; `depth_map` does the slow work."""

    survey: Survey

    @property
    def levels(self) -> DayLevels:
        return (self._from_soundings if self.survey.uses_soundings else self._unsounded)[0]

    @property
    def depths(self) -> Floats:
        """At the survey's level: the soundings, or with none the estimate."""
        if self.survey.uses_soundings:
            return self._from_soundings[1]
        return self._unsounded[1].depth

    def depth_map(self, height: Floats | None = None) -> DepthMap:
        """Depths at the image's level.

        `height` is that of the surface at each wet pixel, above its level at the outlet. It is
        needed only to turn elevations into depths.
        """
        survey, levels = self.survey, self.levels
        if not survey.uses_soundings:
            return self._unsounded[1]
        xy, depth = survey.sounded.xy, self._from_soundings[1]
        if survey.sounded.are_elevations and height is not None:
            surface = survey.wet_grid.raster(height).filled().at(xy)
            depth = levels.survey + np.nan_to_num(surface) - survey.sounded.values
        trusted = survey.options.method == "band_ratio"
        depth = depth + levels.image - levels.survey
        return fuse_depth(survey.wet_grid, xy, depth, image=self.evidence, trust_image=trusted)

    @cached_property
    def evidence(self) -> ImageEvidence | None:
        """The image's clear pixels, and the ratios that the options leave open."""
        wanted = self.survey.options
        if wanted.method in ("interpolate", "hydraulic"):
            return None
        pixels = self.survey.water.pixels(self.survey.wet_grid.grid)
        if pixels is None:
            if wanted.method == "band_ratio" or wanted.coefficients:
                raise InputError("A band ratio needs an image with clear pixels of open water.")
            return None
        for band in (*(wanted.bands or ()), *["nir"] * bool(wanted.glint)):
            if band not in pixels.bands:
                has = ", ".join(pixels.bands)
                message = f'The ratio needs the band "{band}", but the image has only {has}.'
                raise InputError.coded("ratio_band_missing", message)
        if wanted.coefficients and wanted.bands:
            form, glint = wanted.form or "stumpf", bool(wanted.glint)
            ratios = [Ratio(wanted.bands, form, glint, wanted.smoothing or 0.0)]
        else:
            given = {key: getattr(wanted, key) for key in ("bands", "form", "glint", "smoothing")}
            fixed = {key: value for key, value in given.items() if value is not None}
            ratios = list(dict.fromkeys(replace(r, **fixed) for r in pixels.choices()))
        return ImageEvidence(pixels, ratios, wanted.coefficients, wanted.deepest_visible)

    @property
    def _image_day(self) -> RiverDay | None:
        day, image = self.survey.image_day, self.survey.water.image
        return replace(day, date=day.date or image.date, name="image") if image else None

    @cached_property
    def _from_soundings(self) -> tuple[DayLevels, Floats]:
        """The levels, and each sounding's depth on the survey's main day."""
        survey, reduction = self.survey, Reduction(self.survey.control)
        sounded, image = survey.sounded, self._image_day
        image = image and reduction.looked_up(image)
        if sounded.are_elevations:
            day, depth = self._under_some_level(sounded.gauged_levels(), image)
        else:
            day, depth = on_main_day(sounded, reduction)
        levels = reduction.settle(day, image, depth)
        if np.median(depth) + levels.image - levels.survey <= 0:
            raise InputError.coded(
                "image_below_soundings",
                f"At the image's level, {levels.image:.2f} m, most of the soundings would be on "
                "dry land, yet the image shows water there; the survey's level is "
                f"{levels.survey:.2f} m.",
            )
        self._check_capacity(levels, depth)
        return levels, depth

    def _check_capacity(self, levels: DayLevels, depth: Floats) -> None:
        """Refuses depths so small that the flow would be supercritical along the whole river."""
        channel, design = self.survey.water.channel, self.survey.flow.control.discharge
        if channel.is_open:
            return
        days = [("flow", design, levels.design - levels.survey)]
        if self.survey.sounded.day.discharge or not self.survey.sounded.of_the_day.any():
            days.insert(0, ("soundings", levels.discharge, 0.0))
        # The deeper soundings, so that a survey of the shallows is not refused.
        width, deep = usual_width(channel), float(np.quantile(depth, 0.9))
        for day, discharge, rise in days:
            if discharge and deep + rise > 0 and froude_number(discharge, width, deep + rise) > 1:
                cause = "Or the river stood higher at that flow than the given levels say."
                raise too_much_water(day, discharge, width, deep + rise, cause)

    def _under_some_level(
        self, dated: Floats | None, image: RiverDay | None
    ) -> tuple[RiverDay, Floats]:
        """Elevations need no survey day: any day with a level will do to count depths from."""
        survey, control = self.survey, self.survey.flow.control
        day, bed = survey.sounded.day, survey.sounded.values
        if dated is not None:
            day = replace(day, level=float(np.median(dated)))
        days = (day, RiverDay(control.level, control.discharge), image)
        known = next((d for d in days if d and d.level is not None), None)
        if known is None or known.level is None:
            message = "A survey of the bed's heights needs a water level on the same datum."
            raise InputError.coded("elevations_without_level", message)
        channel = survey.water.channel
        along = channel.coordinates(survey.sounded.xy)[:, 0]
        depth = known.level - bed
        if survey.water.has_ends and np.mean(depth < 0) > 0.1:
            # A steep reach: until the surface is known, take it as parallel to the bed.
            slope = np.polyfit(along, bed, 1)[0] if np.ptp(along) > channel.width else 0.0
            depth = depth + min(slope, 0) * (along - channel.centreline.length)
        if not 0 < np.median(depth) < 100:
            raise InputError.coded(
                "elevations_off_datum",
                f"{survey.sounded.name}: the bed lies at about {np.median(bed):.2f} m and the "
                f"water at {known.level:.2f} m, which is not possible in a river.",
            )
        return replace(known, name=day.name), depth

    @cached_property
    def _unsounded(self) -> tuple[DayLevels, DepthMap]:
        survey, wanted = self.survey, self.survey.options
        control = survey.control
        if wanted.method == "interpolate" or (
            wanted.method == "band_ratio" and not wanted.coefficients
        ):
            other = ", or bands and coefficients" if wanted.method == "band_ratio" else ""
            message = f'The method "{wanted.method}" needs soundings{other}.'
            raise InputError.coded("method_needs_soundings", message)
        by_ratio = bool(wanted.coefficients) and wanted.method != "hydraulic"
        reduction = Reduction(control)
        drawn = RiverDay(control.level, control.discharge, name="outline")
        day = reduction.looked_up(self._image_day or drawn)
        if by_ratio and self.evidence:
            found = ratio_depth(survey.wet_grid, self.evidence)
        else:
            slope = self._slope()
            discharge = day.discharge or self._discharge_at(day.level, slope)
            found = hydraulic_depth(survey.wet_grid, discharge, slope, survey.manning)
            if control.kind == "fixed":
                message = (
                    "The estimate takes the flow as uniform, but the outlet's level is held. "
                    "Water that is held back (backwater) is deeper and slower than uniform flow, "
                    "so power is overstated."
                )
                reduction.notes.append(Notice("estimate_in_backwater", message, "grave"))
        return reduction.settle(day, None, found.depth), found

    def _slope(self) -> float:
        survey = self.survey
        fall, given = inlet_fall(survey.flow), given_profile(survey)
        slopes = (
            survey.options.slope,
            given and given[0].slope,
            fall and fall / survey.water.channel.centreline.length,
            *(outlet.slope for outlet in survey.flow.outlets),
        )
        if not any(slopes):
            message = "With no soundings, depth is estimated from width, discharge and slope."
            raise InputError.coded("estimate_needs_slope", message)
        return float(next(slope for slope in slopes if slope))

    def _discharge_at(self, level: float | None, slope: float) -> float:
        control = self.survey.control
        if control.discharge is None:
            message = "With no soundings, depth is estimated from the discharge."
            raise InputError.coded("estimate_needs_discharge", message)
        if level is None or control.level is None or control.kind in ("fixed", "dated"):
            return control.discharge
        width = np.array(usual_width(self.survey.water.channel))
        depth = float(manning_depth(control.discharge, width, slope, self.survey.manning))
        that_day = np.array([max(depth + level - control.level, 0.05 * depth)])
        found = control.discharge_at(control.level + float(that_day[0]) - depth, that_day)
        return found or control.discharge
