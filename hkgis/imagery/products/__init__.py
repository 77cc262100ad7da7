"""Recognising what kind of product a path holds, and describing it."""

from dataclasses import replace
from pathlib import Path, PurePosixPath

from hkgis.errors import InputError
from hkgis.imagery.products import landsat, sentinel2
from hkgis.imagery.products.folder import ARCHIVE_SUFFIXES, Folder, open_folder
from hkgis.imagery.products.product import (
    LANDSAT_OLI_BANDS,
    LANDSAT_TM_BANDS,
    SENTINEL2_BANDS,
    BandChoice,
    BandSource,
    Product,
)
from hkgis.imagery.products.stac import open_stac_item
from hkgis.imagery.products.stack import file_layer, open_band_files, open_stack
from hkgis.imagery.rasters import is_url, open_raster, shown
from hkgis.notices import Notice


def open_product(path: Path | str | None, bands: BandChoice | None = None) -> Product:
    """Describe the product at `path`, with the user's `bands` in place of its own."""
    product = Product("The image", {}) if path is None else describe(path)
    return require_bands(_with_bands(product, path, bands) if bands else product)


def require_bands(product: Product) -> Product:
    """`product`, if it has enough bands for a ratio."""
    names = set(product.bands)
    if "green" not in names or len(names) < 2:
        known = f"has only {', '.join(product.bands)}" if names else "does not name its bands"
        raise InputError.coded(
            "image_bands_unnamed",
            f"{product.name} {known}. Green and at least one more are needed.",
        )
    return product


def describe(path: Path | str) -> Product:
    """What the product at `path` says of itself, which may be no bands at all."""
    if is_url(path):
        is_raster = shown(str(path)).lower().endswith((".tif", ".tiff", ".jp2"))
        return open_stack(str(path)) if is_raster else open_stac_item(str(path))
    path = Path(path)
    name = path.name.lower()
    if not (path.is_dir() or path.is_file()):
        raise InputError.coded("image_not_found", f"The image {path} does not exist.")
    if path.is_dir() or name.endswith(ARCHIVE_SUFFIXES):
        return _describe_folder(open_folder(path))
    if name == sentinel2.METADATA:
        return sentinel2.open_sentinel2(open_folder(path.parent), path.name)
    if name.endswith(landsat.METADATA):
        return landsat.open_landsat(open_folder(path.parent), path.name)
    if name.endswith((".json", ".geojson")):
        return open_stac_item(str(path))
    return open_stack(str(path))


def guess_bands(path: Path | str) -> dict[str, int] | None:
    """The usual order for a stack of this many bands; None if the product names its own."""
    if describe(path).bands or not _is_stack(path):
        return None
    with open_raster(str(path)) as dataset:
        count = dataset.count
    if count < 3:
        raise InputError(
            f"{shown(str(path))} has {count} band(s), and at least three are needed. Where each "
            "band is a file, give their folder."
        )
    # Sentinel-2 and Landsat 8 stacks start with a coastal band, if they are whole.
    numbers = (
        SENTINEL2_BANDS if count > 10 else LANDSAT_OLI_BANDS if count == 7 else LANDSAT_TM_BANDS
    )
    # A fifth band is as often a red edge as a short-wave infrared, and water can be found without
    # it.
    return {name: n for name, n in numbers.items() if n <= count and name != "swir1"}


def bands_of(path: Path | str, numbers: BandChoice | None) -> BandChoice | None:
    """Band `numbers` that hold for many scenes, if this one is a single raster."""
    return numbers if _is_stack(path) else None


def _is_stack(path: Path | str | None) -> bool:
    return (
        path is not None
        and (is_url(path) or Path(path).is_file())
        and not shown(str(path)).lower().endswith((*ARCHIVE_SUFFIXES, "json", ".xml", ".txt"))
    )


def _describe_folder(folder: Folder) -> Product:
    def ending(*suffixes: str) -> list[str]:
        return [name for name in folder.names if name.lower().endswith(suffixes)]

    sentinel = ending(sentinel2.METADATA)
    # One Landsat scene has its metadata in up to three forms.
    scenes = {str(PurePosixPath(name).with_suffix("")): name for name in ending(*landsat.METADATA)}
    if len(sentinel) + len(scenes) > 1:
        first, second, *_ = [*sentinel, *scenes.values()]
        raise InputError.coded(
            "several_products", f"{folder.path} holds more than one product ({first}, {second})."
        )
    if sentinel:
        return sentinel2.open_sentinel2(folder, sentinel[0])
    if scenes:
        return landsat.open_landsat(folder, *scenes.values())
    if ending("mtd_msil1c.xml"):
        raise InputError(
            f"{folder.path} is a Sentinel-2 Level-1C product, with the atmosphere still in it and "
            "no scene classes. Download the Level-2A product (MSIL2A) of the same scene."
        )
    return open_band_files(folder)


def _with_bands(product: Product, path: Path | str | None, bands: BandChoice) -> Product:
    home = Path(path) if path is not None and Path(path).is_dir() else Path(path or "").parent
    own = {(layer.location, layer.index): layer for layer in product.bands.values()}
    chosen: dict[str, BandSource] = {}
    for name, choice in bands.items():
        if isinstance(choice, int):
            if not _is_stack(path):
                raise InputError.coded(
                    "band_number_of_product",
                    f"{name} = {choice} is a band number, but {product.name} is not a single "
                    "raster.",
                )
            layer = file_layer(str(path), choice)
        else:
            layer = file_layer(_band_file(name, choice, home))
        chosen[name] = own.get((layer.location, layer.index), layer)
    if len(set(chosen.values())) < len(chosen):
        raise InputError.coded("image_bands_wrong", "The same band is given under two names.")
    kept = tuple(w for w in product.warnings if Notice.of(w).code != "image_bands_assumed")
    return replace(product, bands=chosen, warnings=kept)


def _band_file(name: str, choice: str | Path, home: Path) -> str:
    if is_url(choice):
        return str(choice)
    for file in (home / choice, Path(choice)):
        if file.is_file():
            return str(file)
    raise InputError.coded("image_bands_wrong", f"The file for {name}, {choice}, does not exist.")
