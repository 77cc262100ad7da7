"""From a product as it was downloaded to reflectance on the working grid."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pyproj import CRS

from hkgis.arrays import Bools
from hkgis.crs import working_crs
from hkgis.errors import InputError
from hkgis.geofiles.boxes import raster_bounds
from hkgis.grid import Bounds, Grid
from hkgis.imagery import radiometry
from hkgis.imagery.image import Image
from hkgis.imagery.products import open_product
from hkgis.imagery.products.product import BandChoice, Product, Quality
from hkgis.imagery.rasters import open_raster, shown, source_files
from hkgis.imagery.window import OffScene, choose_grid, placed_crs, read_layer
from hkgis.notices import Notice

_WINTRY = 0.01  # A share of the image; a few white roofs are classed as snow in any season


def read_image(
    path: Path | str | None,
    *,
    crs: CRS | None = None,
    assumed_crs: CRS | None = None,
    bounds: Bounds | None = None,
    bands: BandChoice | None = None,
    scale: float | None = None,
    offset: float | None = None,
) -> Image:
    """Read the part of an image that lies within `bounds`.

    path: a Sentinel-2 L2A product (.SAFE folder or zip), a Landsat Collection 2 product (folder or
        tar), a STAC item (file or URL), a raster stack, a picture with a world file, or a folder
        with one file per band. None if `bands` names every file.
    crs: the CRS to work in; by default the image's own if that is in true metres, else UTM.
    assumed_crs: the CRS of files that state none.
    bounds (m): left, bottom, right, top in `crs`; by default the whole image.
    bands: band names to band numbers (from 1) or files, where the product does not say.
    scale (reflectance per stored value), offset (reflectance): reflectance = value × scale +
        offset, in place of the product's own.
    """
    product = open_product(path, bands)
    return read_product(
        radiometry.calibrated(product, scale, offset), crs, assumed_crs=assumed_crs, bounds=bounds
    )


def image_extent(
    path: Path | str | None, *, bands: BandChoice | None = None
) -> tuple[Bounds, CRS | None]:
    """The image's bounds in its own CRS, and that CRS if it has one. Reads no pixels."""
    with open_raster(open_product(path, bands).reference.location) as dataset:
        crs = placed_crs(dataset)
        return raster_bounds(dataset), crs


def image_files(path: Path | str | None, bands: BandChoice | None = None) -> tuple[Path, ...]:
    """Every file on this computer that `read_image` depends on."""
    product = open_product(path, bands)
    layers = [*product.bands.values(), *([product.quality.layer] if product.quality else [])]
    locations = {layer.location for layer in layers}
    files = {
        Path(path or ""),
        *product.metadata,
        *(f for at in locations for f in source_files(at)),
    }
    return tuple(sorted(file for file in files if file.is_file()))


def read_product(
    product: Product,
    crs: CRS | None,
    *,
    assumed_crs: CRS | None,
    bounds: Bounds | None,
    finest: float = 0.0,
) -> Image:
    """`read_image` for a product that is already described."""
    with open_raster(product.reference.location) as dataset:
        source = placed_crs(dataset) or assumed_crs
        if source is None:
            raise InputError.coded(
                "image_without_crs", f"{shown(dataset.name)} does not name its coordinate system."
            )
        left, bottom, right, top = raster_bounds(dataset)
        target = crs or working_crs(source, ((left + right) / 2, (bottom + top) / 2))
        grid, notes = choose_grid(dataset, source, target, bounds, finest)
    values = {name: read_layer(band, grid, target, source) for name, band in product.bands.items()}
    # A stack without a no-data tag fills its collar with zeros.
    empty = np.logical_and.reduce([(band == 0) | np.isnan(band) for band in values.values()])
    cloud = frozen = np.zeros(grid.shape, bool)
    if product.quality is not None:
        cloud, frozen, unusable = read_quality(product.quality, grid, target, source)
        empty |= unusable
    for name, band in values.items():
        # Products with an offset keep 0 for no data; in others it may be very dark water.
        band[empty | (band == 0) if product.bands[name].offset else empty] = np.nan
    image = Image(grid, target, values, False, cloud, product.date, product.warnings + notes)
    if not image.valid.any():
        raise OffScene(
            f"{product.name} has no data over the reach, which may lie off the edge of the "
            "satellite's swath. Choose another scene."
        )
    image = radiometry.to_reflectance(image, product)
    image = replace(image, cloud=cloud & image.valid)
    if not (frozen := frozen & image.valid).any():
        return image
    share = frozen.sum() / image.valid.sum()
    note = Notice(
        "image_frozen",
        f"Snow or ice covers {share:.0%} of the image. Only open water is taken for the river, "
        "so ice along the banks narrows it.",
    )
    return replace(image, frozen=frozen, warnings=image.warnings + (note,) * bool(share > _WINTRY))


def read_quality(
    quality: Quality, grid: Grid, target: CRS, assumed: CRS
) -> tuple[Bools, Bools, Bools]:
    """Where the ground is hidden, where by snow or ice, and where nothing usable was measured."""
    stored = read_layer(quality.layer, grid, target, assumed, classes=True)
    codes = np.nan_to_num(stored).astype(np.int32)
    if quality.scheme == "scl":
        # Scene classes: 3 shadow, 8 and 9 cloud, 10 cirrus, 11 snow; 0 no data, 1 defective.
        return np.isin(codes, (3, 8, 9, 10, 11)), codes == 11, stored <= 1
    if quality.scheme == "qa_pixel":
        # Bits: 1 cloud's fringe, 2 cirrus, 3 cloud, 4 shadow, 5 snow; 0 fill.
        return codes & 0b111110 != 0, codes & 0b100000 != 0, codes & 1 != 0
    return codes != 0, codes == 2, np.zeros(grid.shape, bool)
