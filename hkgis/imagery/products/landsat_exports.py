"""Landsat's surface reflectance without its metadata, as Earth Engine exports it.

The labels SR_B1 to SR_B7 mean other bands on Landsat 4 to 7 than on 8 and 9, and the values may be
as stored or already scaled. If the labels and the file's name do not decide this, the pixel values
do.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.imagery.products.names import named_numbering
from hkgis.imagery.products.product import LANDSAT_OLI_BANDS, LANDSAT_TM_BANDS, BandSource
from hkgis.imagery.rasters import open_raster
from hkgis.notices import Notice

_SCALE, _OFFSET = 2.75e-5, -0.2  # of Collection 2
# Collection 2 stores zero as 7273; at a scale of 10,000 to 1, only cloud is this bright
_LEAST_STORED = 6000
_LEAFY = 0.4  # a vegetation index that no two neighbouring bands of soil or water reach
_SAMPLE_SIDE = 300


def exported_bands(
    labels: Sequence[str], hint: str, layer_at: Callable[[int], BandSource]
) -> tuple[dict[str, BandSource], tuple[str, ...]]:
    """The bands among `labels`, and warnings; none unless they are labelled as Landsat's.

    `hint` is the file's name, and `layer_at` gives the band of a label's position.
    """
    found = [
        (int(match[1]), position)
        for position, label in enumerate(labels)
        if (match := re.search(r"(?<![a-z])sr_b([1-7])(?!\d)", label.lower()))
    ]
    layers = {number: layer_at(position) for number, position in found}
    if not layers or len(layers) < len(found):
        return {}, ()
    samples = {number: _sample(layer) for number, layer in layers.items()}
    known = np.logical_and.reduce([np.isfinite(band) & (band != 0) for band in samples.values()])
    samples = {number: band[known] for number, band in samples.items()}
    if known.any() and min(np.percentile(band, 5) for band in samples.values()) > _LEAST_STORED:
        samples = {number: band * _SCALE + _OFFSET for number, band in samples.items()}
        layers = {
            number: layer if layer.scale else replace(layer, scale=_SCALE, offset=_OFFSET)
            for number, layer in layers.items()
        }
    numbering = named_numbering(labels, hint) or _evident_numbering(samples)
    notes: tuple[Notice, ...] = ()
    if numbering is None:
        numbering = LANDSAT_TM_BANDS if 1 in layers else LANDSAT_OLI_BANDS
        satellites = "4 to 7" if 1 in layers else "8 or 9"
        message = (
            f"The image does not say which Landsat took it. Its bands were read as those of "
            f"Landsat {satellites}, with green in SR_B{numbering['green']}."
        )
        notes = (Notice("image_bands_assumed", message),)
    return {name: layers[n] for name, n in numbering.items() if n in layers}, notes


def _evident_numbering(samples: dict[int, Floats]) -> dict[str, int] | None:
    """Vegetation is much brighter in near infrared than in red.

    That jump comes after band 3 on the older Landsats, and after band 4 on the others.
    """
    if 2 not in samples or 3 not in samples:  # only one of them is green
        return LANDSAT_TM_BANDS if 2 in samples else LANDSAT_OLI_BANDS
    for numbering in (LANDSAT_TM_BANDS, LANDSAT_OLI_BANDS):
        red, nir = samples.get(numbering["red"]), samples.get(numbering["nir"])
        if red is not None and nir is not None and len(nir):
            bright = nir >= np.percentile(nir, 75)  # over dark water the index is noise
            if np.percentile((nir - red)[bright] / (abs(nir) + abs(red))[bright], 95) > _LEAFY:
                return numbering
    return None


def _sample(layer: BandSource) -> Floats:
    with open_raster(layer.location) as dataset:
        shape = (_SAMPLE_SIDE, _SAMPLE_SIDE)
        values = dataset.read(layer.index, out_shape=shape, masked=True)
    return np.asarray(values.astype(float).filled(np.nan))
