"""What the depth stage's layers, rasters and summary mean."""

from hkgis.results.fields import Field, Layer

LAYERS = {
    "soundings": Layer(
        "Soundings",
        "The soundings used, averaged in each pixel and reduced to the survey's water level.",
        {
            "depth_m": Field("Measured depth", "m", "Mean of the soundings in the pixel."),
            "fitted_m": Field("Mapped depth", "m", "The depth map at this point."),
            "held_out_m": Field(
                "Held-out depth", "m", "Depth predicted without this block of soundings."
            ),
            "count": Field("Soundings", "", "How many soundings lie in the pixel."),
        },
    ),
    "survey": Layer(
        "Lines to measure next",
        "Through the sites, and where an unmeasured place may be better. Empty where more lines "
        "would not change the decision.",
        {
            "rank": Field("Order", "", "1 is the most useful line."),
            "length_m": Field("Length", "m", "From bank to bank."),
            "study": Field("Study", "", "Of a whole river: the line's folder in `studies/`."),
            "depth_m": Field("Expected depth", "m", "Mean of the depth map along the line."),
            "depth_sigma_m": Field("Depth error", "m", "Mean standard error along the line."),
            "variance_removed": Field(
                "Variance removed",
                "",
                "How much measuring depths and velocities on this line would reduce the variance "
                "of power at the places that may be best, as a share. The lines ranked before it "
                "count as measured.",
            ),
        },
    ),
}

RASTERS = {
    "depth": Field("Depth", "m", "Depth at the survey's water level."),
    "depth_sigma": Field("Depth error", "m", "Standard error of the depth."),
    "depth_source": Field(
        "Source of depth",
        "",
        "1 measured, 2 interpolated, 3 from the image, 4 too deep for the image to see, 5 "
        "hydraulic estimate, 6 bed raster.",
    ),
    "bed": Field("Bed", "m", "Elevation of the bed, and of the banks where there is terrain."),
}

SUMMARY = {
    "depth.method": Field(
        "Depth method",
        "",
        "fused, interpolate, band_ratio, hydraulic, sections, or bed for a bed raster.",
    ),
    "depth.screening": Field("Screening estimate", "", "True if no sounding supports the depths."),
    "depth.rmse_m": Field(
        "Depth RMSE", "m", "Error on held-out blocks of soundings, or on held-out cross-sections."
    ),
    "depth.bias_m": Field(
        "Depth bias", "m", "Mean of predicted minus measured depth in the held-out data."
    ),
    "depth.interpolation_rmse_m": Field(
        "RMSE of soundings alone", "m", "The same error without the image."
    ),
    "depth.coverage_90": Field(
        "Coverage", "", "Share of held-out soundings inside the stated 90 % interval."
    ),
    "depth.folds": Field("Folds", "", "How many sets of blocks were held out in turn."),
    "depth.soundings": Field("Soundings", "", "How many soundings were used."),
    "depth.sections": Field(
        "Cross-sections", "", "How many surveyed cross-sections the bed is made from."
    ),
    "depth.sounded_pixels": Field(
        "Pixels with soundings", "", "How many pixels the soundings lie in."
    ),
    "depth.mean_depth_m": Field("Mean depth", "m", "Over the water of the reach."),
    "depth.mean_sigma_m": Field("Mean depth error", "m", "Mean standard error of a pixel."),
    "depth.band_ratio.bands": Field("Ratio's bands", "", "Numerator and denominator."),
    "depth.band_ratio.form": Field("Ratio's form", "", "stumpf or log_ratio."),
    "depth.band_ratio.glint": Field("Glint removed", "", "Whether the bands were corrected."),
    "depth.band_ratio.smoothing": Field("Smoothing", "pixels", "The Gaussian's deviation."),
    "depth.band_ratio.coefficients": Field(
        "Ratio's line", "m", "m and c of depth = m × ratio + c, at the image's level."
    ),
    "depth.band_ratio.r2": Field(
        "Ratio's R²", "", "Share of held-out variance that a line through all depths explains."
    ),
    "depth.band_ratio.rmse_m": Field("RMSE of ratio alone", "m", "That line's held-out error."),
    "depth.band_ratio.usable": Field(
        "Ratio usable", "", "Whether the image shows depth well enough to be used."
    ),
    "depth.band_ratio.weight": Field(
        "Image's weight",
        "",
        "The weight of the image in the depth map, from 0 (soundings alone) to 1.",
    ),
    "depth.band_ratio.deepest_visible_m": Field(
        "Deepest visible", "m", "The depth down to which the line is fitted and trusted."
    ),
    "depth.band_ratio.saturates": Field(
        "Limit of sight found",
        "",
        "False if that depth is only the deepest sounding, and the image may see deeper.",
    ),
    "depth.band_ratio.masked_pixels": Field(
        "Masked pixels", "", "Water pixels too dark for a logarithm."
    ),
    "depth.hydraulic.discharge_m3s": Field("Discharge assumed", "m³/s", "On the image's day."),
    "depth.hydraulic.slope": Field("Slope assumed", "m/m", "Of the water surface."),
    "depth.hydraulic.manning": Field("Roughness assumed", "", "Manning's n."),
    "depth.surface.source": Field(
        "Surface from", "", "levels, slope, inlet level, solver, friction, or level if it is flat."
    ),
    "depth.surface.fall_m": Field("Fall", "m", "Highest minus lowest level of that surface."),
    "depth.levels_m.survey": Field("Survey's level", "m", "At the outlet; 0 with no datum."),
    "depth.levels_m.image": Field("Image's level", "m", "At the outlet."),
    "depth.levels_m.design": Field("Design level", "m", "At the outlet, at the design flow."),
    "depth.survey_discharge_m3s": Field("Survey's discharge", "m³/s", "Given, found or assumed."),
}
