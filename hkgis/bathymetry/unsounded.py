"""Depth with no soundings at all: from hydraulics, or from a ratio whose line is known."""

import numpy as np

from hkgis.bathymetry.depth_map import DepthMap, WetGrid
from hkgis.bathymetry.error_field import ErrorField
from hkgis.bathymetry.manning import UniformFlow, manning_depth
from hkgis.bathymetry.places import usual_width
from hkgis.bathymetry.planform import relative_depth, section_means
from hkgis.bathymetry.ratio import RatioFit
from hkgis.bathymetry.ratio_sampler import RatioSampler
from hkgis.bathymetry.ratio_score import ImageEvidence, describe, masked_warning
from hkgis.bathymetry.riverbed import Source
from hkgis.errors import InputError
from hkgis.notices import Notice

# Errors as fractions of depth. Manning's n within 30 %, the slope within a factor of two and the
# discharge within 20 % give 0.3 for the whole reach; pools and riffles, and then bars, add more.
_REACH_ERROR, _SECTION_ERROR, _SHAPE_ERROR = 0.3, 0.2, 0.3
# The error of a line fitted on another day or in other water: a fraction of depth, and metres.
_BORROWED_ERROR, _BORROWED_FLOOR = 0.3, 0.3


def hydraulic_depth(wet_grid: WetGrid, discharge: float, slope: float, manning: float) -> DepthMap:
    """A screening estimate of depth: Manning's mean depth, deeper on the outside of bends.

    discharge (m³/s): the flow at which the water had the channel's outline.
    slope (m/m): that of the water surface.
    manning (s/m^(1/3)): Manning's n.
    """
    channel = wet_grid.channel
    if channel.is_open:
        raise InputError.coded(
            "estimate_needs_ends",
            "With no soundings, depth is estimated from the river's width, and for that hkgis "
            "must know where the water enters and leaves.",
        )
    usual = manning_depth(discharge, np.array(usual_width(channel)), slope, manning)
    depth = usual * relative_depth(wet_grid)
    mean = section_means(wet_grid, depth)
    errors = np.array([_REACH_ERROR, _SECTION_ERROR, _SHAPE_ERROR]) ** 2
    sigma = np.sqrt((errors[0] + errors[1]) * depth**2 + errors[2] * mean * depth) + 0.03 * mean
    reach_share, section_share, _ = (errors / errors.sum()).tolist()
    error = round(sigma.sum() / depth.sum(), 1)
    warning = (
        "This is a screening estimate. No soundings are used: depth comes from width, discharge "
        "and slope by Manning's law, and at any one place is uncertain by about "
        f"{100 * error:.0f} %. Power grows with the cube of speed, so its error is much larger. "
        "The places of pools and bars are guesses. Measure the depths before spending money."
    )
    return DepthMap(
        depth,
        sigma,
        np.full(len(depth), float(Source.HYDRAULIC)),
        ErrorField(2 * channel.width, 0.3 * channel.width, section_share, reach_share),
        "hydraulic",
        {"hydraulic": {"discharge_m3s": discharge, "slope": slope, "manning": manning}},
        warnings=(Notice("screening_estimate", warning, "grave"),),
        guessed_from=UniformFlow(discharge, slope, manning),
    )


def ratio_depth(wet_grid: WetGrid, image: ImageEvidence) -> DepthMap:
    """Depth from the first of the image's ratios and its fixed coefficients, unchecked."""
    assert image.coefficients is not None
    ratio, deepest = image.ratios[0], image.deepest
    values = image.pixels.ratio(ratio)
    raw = (image.coefficients[0] * values + image.coefficients[1])[np.isfinite(values)]
    if not len(raw) or not 0 < np.median(raw) < 40:
        found = f"a median depth of {np.median(raw):.1f} m" if len(raw) else "no depth at all"
        raise InputError.coded("ratio_gives_no_depth", f"The ratio gives {found} on this image.")
    fit = RatioFit(ratio, *image.coefficients, deepest or float(raw.max()), deepest is not None)
    places = RatioSampler(image.pixels, wet_grid.channel, wet_grid.xy, wet_grid.places).through(fit)
    doubt = _BORROWED_ERROR * np.sqrt(1 + places.too_deep**2 + places.hidden**2)
    source = np.select(
        [places.too_deep > 0.5, places.hidden > 0],
        [Source.TOO_DEEP_TO_SEE, Source.INTERPOLATED],
        Source.IMAGE,
    )
    masked = len(values) - len(raw)
    scores = describe(fit) | {"r2": None, "usable": True, "weight": 1.0, "masked_pixels": masked}
    warning = (
        "This is a screening estimate. Depth comes from the band ratio with the coefficients "
        "given, and no sounding checks it. The coefficients are valid only in clear water, like "
        "the water that they were fitted in. The error is assumed to be "
        f"{100 * _BORROWED_ERROR:.0f} % of the depth."
    )
    width = wet_grid.channel.width
    return DepthMap(
        places.seen,
        np.hypot(_BORROWED_FLOOR, doubt * places.seen),
        source.astype(float),
        ErrorField(width, 0.3 * width, 0.2, 0.5),
        "band_ratio",
        {"band_ratio": scores},
        warnings=(Notice("screening_estimate", warning, "grave"), *masked_warning(fit, masked)),
    )
