"""STAC items: assets with the eo and raster extensions, in STAC 1.0 or 1.1."""

import json
import math
import urllib.request
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urljoin, urlsplit

from hkgis.errors import InputError
from hkgis.imagery.products.folder import MAX_METADATA_BYTES
from hkgis.imagery.products.names import identify_bands, quality_scheme
from hkgis.imagery.products.product import COMMON_NAMES, BandSource, Product, Quality, date_in
from hkgis.imagery.products.web import FAILURES, fetch_json, signed
from hkgis.imagery.rasters import is_url, shown

Json = dict[str, Any]
OFFSET_REMOVED = "earthsearch:boa_offset_applied"
_PREVIEW_ROLES = {"thumbnail", "overview", "visual"}


def open_stac_item(location: str) -> Product:
    """The item in a file or at a URL."""
    try:
        if is_url(location):
            item = fetch_json(location)
        else:
            with Path(location).open("rb") as file:
                item = json.loads(file.read(MAX_METADATA_BYTES))
    except FAILURES as error:
        raise InputError(f"{shown(location)} cannot be read as a STAC item ({error}).") from error
    return describe_item(item, location)


def describe_item(item: Any, location: str) -> Product:
    """The product that `item` describes; relative assets are found from `location`."""
    name = shown(location)
    if not (isinstance(item, dict) and item.get("type") == "Feature" and "assets" in item):
        raise InputError.coded(
            "not_a_stac_item",
            f'{name} is not a STAC item, which has "type": "Feature" and "assets".',
        )
    try:
        return _describe(item, location)
    except (AttributeError, TypeError, ValueError, LookupError, OverflowError) as error:
        raise InputError(f"{name} does not follow the STAC specification ({error!r}).") from error


def _describe(item: Json, location: str) -> Product:
    properties = item["properties"]
    # Data before previews, then GeoTIFF before its JPEG 2000 twin, then the finest first.
    assets = sorted(item["assets"].items(), key=lambda entry: _preference(*entry))
    by_key = identify_bands([key for key, _ in assets], str(item.get("id", "")))
    bands: dict[str, BandSource] = {}
    quality = None

    def address(asset: Json) -> str:
        href = _resolve(asset["href"], location)
        return signed(href, location, item.get("collection")) if is_url(href) else href

    for position, (key, asset) in enumerate(assets):
        if _PREVIEW_ROLES & set(asset.get("roles") or ()) and bands:
            continue
        scheme = quality_scheme(key)
        if scheme in ("scl", "qa_pixel"):  # an asset called "cloud" holds probabilities
            quality = quality or Quality(BandSource(address(asset)), scheme)
            continue
        described = _bands_of(asset)
        for index, band in enumerate(described, 1):
            name = COMMON_NAMES.get(band.get("common_name", ""))
            if name is None and len(described) == 1:
                name = next((name for name, at in by_key.items() if position in at), None)
            if name is not None and name not in bands:
                href = address(asset)
                nodata = 0.0 if band.get("nodata") is None else float(band["nodata"])
                bands[name] = BandSource(href, index, *_calibration(band, item), (nodata,))
    date = date_in(properties.get("datetime") or properties.get("start_datetime") or "")
    return Product(shown(location), bands, quality, date)


def _preference(key: str, asset: Json) -> tuple[bool, bool, float, str]:
    return (
        bool(_PREVIEW_ROLES & set(asset.get("roles") or ())),
        "jp2" in (asset.get("type") or ""),
        float(asset.get("gsd") or 0),
        key,
    )


def _bands_of(asset: Json) -> list[Json]:
    """Each band's fields without their prefixes, over those of the asset itself."""
    lists = [asset.get(key) or [] for key in ("eo:bands", "raster:bands", "bands")]
    merged = []
    for index in range(max(1, *map(len, lists))):
        sources = [asset, *(bands[index] for bands in lists if index < len(bands))]
        merged.append(
            {key.rpartition(":")[2]: value for fields in sources for key, value in fields.items()}
        )
    return merged


def _calibration(band: Json, item: Json) -> tuple[float | None, float | None]:
    scale, offset = (None if band.get(k) is None else float(band[k]) for k in ("scale", "offset"))
    if not (0 < (1 if scale is None else scale) < math.inf and math.isfinite(offset or 0)):
        raise ValueError(f"a band has scale {scale} and offset {offset}")
    if item["properties"].get(OFFSET_REMOVED) is True:  # Earth Search then still lists it
        return scale or 1e-4, None
    baseline = item["properties"].get("s2:processing_baseline")
    if scale is None and baseline is not None:
        # Some catalogues give only the baseline, which fixes both.
        return 1e-4, -0.1 if float(baseline) >= 4 else 0.0
    return scale, offset


def _resolve(href: str, item: str) -> str:
    """Where an asset is.

    The assets of a local item must be local, and those of a remote one remote.
    """
    if is_url(item):
        url = urljoin(item, href)
        if not is_url(url):
            raise InputError(
                f"{shown(item)} keeps its pixels at {href}, and only http and https are read. "
                "Use a catalogue that serves them openly, or download the product."
            )
        return url
    if href.startswith("file:"):
        href = urllib.request.url2pathname(urlsplit(href).path)
    if "://" in href:
        raise InputError.coded(
            "pixels_on_network",
            f"{item} keeps its pixels at {shown(href)}, and the network is used only for an item "
            "that is given by its URL.",
        )
    for path in (Path(item).parent / href, Path(item).parent / unquote(href)):
        if path.is_file():
            return str(path)
    raise InputError(f"{item} lists {href}, which is not there. Keep an item with its files.")
