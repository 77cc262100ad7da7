"""Stored values to reflectance, and the checks that catch a wrong scale or offset."""

import math
from dataclasses import replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.imagery.image import Image
from hkgis.imagery.products.product import Product
from hkgis.notices import Notice

_VISIBLE = ("blue", "green", "red")
# Atmospheric correction leaves dark water just below zero, but not by this share of the offset.
_CLEARLY_NEGATIVE = 0.3
_NEGATIVE_SHARE = 0.10
_BRIGHTEST_MEDIAN = 1.5  # fresh snow and cloud tops reach about 1.2
_SAMPLE = 250_000


def calibrated(product: Product, scale: float | None, offset: float | None) -> Product:
    """`product` with the user's scale and offset in place of its own."""
    if scale is not None and not (math.isfinite(scale) and scale > 0):
        raise InputError.coded(
            "image_scale_wrong", f"The image's scale, {scale:g}, must be above zero."
        )
    if offset is not None and not abs(offset) < 1:
        raise InputError.coded(
            "image_offset_as_stored",
            f"The image's offset, {offset:g}, looks like a stored value. Reflectance is value × "
            "scale + offset.",
        )
    bands = {
        name: replace(
            layer,
            scale=layer.scale if scale is None else scale,
            offset=layer.offset if offset is None else offset,
        )
        for name, layer in product.bands.items()
    }
    return replace(product, bands=bands)


def to_reflectance(counts: Image, product: Product) -> Image:
    """Scale the bands of `counts` in place, if their scale is known, and check the outcome."""
    usable = counts.valid & ~counts.cloud
    chosen = np.flatnonzero(usable if usable.any() else counts.valid)
    chosen = chosen[:: 1 + len(chosen) // _SAMPLE]
    sample = {name: band.ravel()[chosen] for name, band in counts.bands.items()}
    layers = product.bands
    scales = {name: layer.scale or _evident_scale(sample) for name, layer in layers.items()}
    known = {name: scale for name, scale in scales.items() if scale is not None}
    notes: tuple[str, ...] = ()
    if all(layer.offset is None for layer in layers.values()):
        notes = _forgotten_offset(sample, known)
    if len(known) < len(layers):
        if any(layer.offset for layer in layers.values()):
            raise InputError.coded(
                "image_scale_missing",
                f"{product.name} does not give its scale, and an offset needs one.",
            )
        return replace(counts, warnings=counts.warnings + notes)
    for bands in (counts.bands, sample):
        for name, band in bands.items():
            band *= known[name]
            band += layers[name].offset or 0
    _check_range(sample, product)
    return replace(counts, is_reflectance=True, warnings=counts.warnings + notes)


def _evident_scale(sample: dict[str, Floats]) -> float | None:
    """1 if the values can only be reflectance already."""
    small = all(np.percentile(band, 99) <= _BRIGHTEST_MEDIAN for band in sample.values())
    return 1.0 if small else None


def _forgotten_offset(sample: dict[str, Floats], scales: dict[str, float]) -> tuple[str, ...]:
    """Water is nearly black in some band. If nothing is, an offset was probably left in."""
    darkest = min(float(np.percentile(band, 0.5)) for band in sample.values())
    already_scaled = darkest < 1 and set(scales.values()) == {1.0}
    stored = darkest * 10_000 if already_scaled else darkest
    if 900 <= stored <= 1500:
        mend = "offset = -0.1" if already_scaled else "scale = 0.0001 and offset = -0.1"
        source = "Sentinel-2 adds 1000 to every value since processing baseline 04.00"
    elif 6900 <= darkest <= 9500:
        mend = "scale = 2.75e-5 and offset = -0.2"
        source = "Landsat Collection 2 stores zero reflectance as 7273"
    else:
        return ()
    message = (
        f"The darkest water in the image has a value near {rounded(darkest)}, not near 0, so an "
        f"offset seems to be left in: {source}. An offset distorts band ratios."
    )
    return (Notice("image_offset_left_in", message, mend=mend),)


def _check_range(sample: dict[str, Floats], product: Product) -> None:
    offset = min(layer.offset or 0 for layer in product.bands.values())
    # Over water the infrared is the first to go negative, over forest the blue and red.
    share, name = max(
        (np.mean(band < _CLEARLY_NEGATIVE * offset), name) for name, band in sample.items()
    )
    if offset < 0 and (share > _NEGATIVE_SHARE or _river_is_negative(sample, offset)):
        message = (
            f"{product.name}: with an offset of {offset:g}, {share:.0%} of the {name} pixels have "
            "a clearly negative reflectance. The offset has probably been removed from the pixels "
            "already, as some catalogues do while still listing it."
        )
        raise InputError(Notice("image_offset_removed", message))
    typical = max(float(np.median(sample[name])) for name in sample if name in _VISIBLE)
    if typical > _BRIGHTEST_MEDIAN:
        raise InputError.coded(
            "image_scale_wrong",
            f"{product.name}: the typical reflectance comes out as {rounded(typical)}, and should "
            "be below 1.",
        )
    if typical < 1e-3:
        raise InputError.coded(
            "image_scaled_twice",
            f"{product.name}: the typical reflectance comes out as {rounded(typical, 2)}, darker "
            "than any water.",
        )


def _river_is_negative(sample: dict[str, Floats], offset: float) -> bool:
    """Whether a narrow river in bright land is far below zero in the infrared."""
    infrared = sample.get("nir", sample.get("swir1"))
    if infrared is None:
        return False
    dark = (infrared < offset / 2) & (sample["green"] < 0.03)
    return bool(dark.mean() > 0.01)
