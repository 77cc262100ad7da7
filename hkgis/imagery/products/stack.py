"""Plain rasters: a stack of bands, a picture, or one file per band."""

import re
from pathlib import Path, PurePosixPath

import numpy as np
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.io import DatasetReader

from hkgis.errors import InputError
from hkgis.imagery.products.folder import Folder
from hkgis.imagery.products.landsat_exports import exported_bands
from hkgis.imagery.products.names import identify_bands, quality_scheme
from hkgis.imagery.products.product import BandSource, Product, Quality, date_in
from hkgis.imagery.rasters import open_raster, shown
from hkgis.notices import Notice

RASTER_SUFFIXES = (".tif", ".tiff", ".jp2", ".img", ".png", ".jpg", ".jpeg")
_DATE_TAGS = ("ACQUISITION_DATE", "DATE_ACQUIRED", "PRODUCT_START_TIME", "SENSING_TIME")
# Copernicus Browser spreads reflectance over all the integers, and names a band's file as in
# 2024-05-20-00_00_2024-05-20-23_59_Sentinel-2_L2A_B03_(Raw).tiff.
_BROWSER_BAND = re.compile(
    r"B\d[\dA][ _]\(?Raw|-\d\d[_:]\d\d_(Sentinel|Landsat).*_B\d[\dA]\.", re.I
)
_COLOURS = {ColorInterp.red: "red", ColorInterp.green: "green", ColorInterp.blue: "blue"}


def open_stack(location: str) -> Product:
    """A raster with the bands that its labels or colour tags name, which may be none."""
    file_name = PurePosixPath(shown(location)).name
    with open_raster(location) as dataset:
        labels = [label or "" for label in dataset.descriptions]
        bands, notes = exported_bands(
            labels, file_name, lambda n: layer_of(dataset, location, n + 1)
        )
        if not bands:
            indexes = {name: at[0] + 1 for name, at in identify_bands(labels, file_name).items()}
            if not indexes:
                indexes, notes = _by_colour(dataset)
            bands = {name: layer_of(dataset, location, index) for name, index in indexes.items()}
        tags = dataset.tags()
    masks = [
        Quality(BandSource(location, index), scheme)
        for index, label in enumerate(labels, 1)
        if (scheme := quality_scheme(label))
    ]
    date = date_in(" ".join(tags.get(tag, "") for tag in _DATE_TAGS))
    return Product(shown(location), bands, masks[0] if masks else None, date, notes)


def open_band_files(folder: Folder) -> Product:
    """A folder or archive of rasters whose names say which band each is."""
    files = [name for name in folder.names if name.lower().endswith(RASTER_SUFFIXES)]
    if len(files) == 1:
        return open_stack(folder.location(files[0]))
    stems = [PurePosixPath(name).stem for name in files]
    bands, notes = exported_bands(
        stems, folder.path.name, lambda n: file_layer(folder.location(files[n]))
    )
    for band, positions in ({} if bands else identify_bands(stems)).items():
        # Sentinel-2 comes at several resolutions, and "10m" sorts first.
        first, *others = sorted((stems[position], position) for position in positions)
        if any(
            not stem.endswith(("_20m", "_60m")) or stem[:-4] != first[0][:-4] for stem, _ in others
        ):
            raise InputError.coded(
                "band_in_two_files",
                f"{folder.path} has more than one {band} band ({first[0]}, {others[0][0]}).",
            )
        bands[band] = file_layer(folder.location(files[first[1]]))
    masks = [
        Quality(BandSource(folder.location(name)), scheme)
        for name, stem in zip(files, stems, strict=True)
        if (scheme := quality_scheme(stem))
    ]
    date = date_in(Path(bands["green"].location).name) if "green" in bands else None
    return Product(str(folder.path), bands, masks[0] if masks else None, date, notes)


def file_layer(location: str, index: int = 1) -> BandSource:
    with open_raster(location) as dataset:
        return layer_of(dataset, location, index)


def layer_of(dataset: DatasetReader, location: str, index: int) -> BandSource:
    """A band with the scale and offset that the file itself gives it."""
    if not 1 <= index <= dataset.count:
        return BandSource(location, index)  # refused when it is read
    flags = dataset.mask_flag_enums[index - 1]
    masked = (
        _is_transparency(dataset) if MaskFlags.alpha in flags else MaskFlags.per_dataset in flags
    )
    scale, offset = dataset.scales[index - 1], dataset.offsets[index - 1]
    stated = scale != 1 or offset != 0
    dtype = np.dtype(dataset.dtypes[index - 1])
    if not stated and dtype.kind == "u" and _BROWSER_BAND.search(PurePosixPath(location).name):
        return BandSource(location, index, 1 / np.iinfo(dtype).max, 0.0, masked=masked)
    return BandSource(location, index, scale if stated else None, offset or None, masked=masked)


def _by_colour(dataset: DatasetReader) -> tuple[dict[str, int], tuple[str, ...]]:
    colours = dataset.colorinterp
    indexes = {_COLOURS[c]: index for index, c in enumerate(colours, 1) if c in _COLOURS}
    if len(indexes) < 3 or dataset.count > 4:
        return {}, ()
    if dataset.count == 3 or (colours[3] == ColorInterp.alpha and _is_transparency(dataset)):
        return indexes, ()
    message = (
        "The image does not name its bands; they were taken as red, green, blue and near infrared."
    )
    return indexes | {"nir": 4}, (Notice("image_bands_assumed", message),)


def _is_transparency(dataset: DatasetReader) -> bool:
    """Whether the last band is a true alpha band; GDAL also gives that tag to infrared."""
    rows = np.linspace(0, dataset.height - 1, 5).astype(int)
    alpha = np.concatenate(
        [dataset.read(dataset.count, window=((row, row + 1), (0, dataset.width))) for row in rows]
    )
    return bool(np.isin(alpha, (0, 255, 65535)).mean() > 0.9)
