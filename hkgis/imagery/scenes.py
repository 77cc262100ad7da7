"""Finding the clearest scenes of a reach through a STAC API, and saving clips of them."""

import datetime
import itertools
import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import numpy as np
from rasterio.io import MemoryFile

from hkgis.crs import LONLAT, working_crs
from hkgis.errors import InputError
from hkgis.grid import Bounds
from hkgis.imagery import radiometry
from hkgis.imagery.image import Image
from hkgis.imagery.products import require_bands
from hkgis.imagery.products.product import Product
from hkgis.imagery.products.stac import OFFSET_REMOVED, Json, describe_item
from hkgis.imagery.products.web import TIMEOUT, retried
from hkgis.imagery.rasters import is_url, open_raster, shown
from hkgis.imagery.read import read_product, read_quality
from hkgis.imagery.window import choose_grid, convert_bounds, overlap, placed_crs
from hkgis.notices import Notice

MAX_ITEMS = 2000  # over ten years of Sentinel-2 at one place
_PAGE = 100
_EXTRA_INSPECTED = 30  # cloud masks read beyond the number of scenes wanted


@dataclass(frozen=True)
class Search:
    """`bounds` is west, south, east and north in degrees; both dates are included."""

    api: str
    collection: str
    bounds: Bounds
    start: datetime.date | None = None
    end: datetime.date | None = None

    def __post_init__(self) -> None:
        if not is_url(self.api):
            raise InputError(f"{self.api} is not a STAC API's address, which starts https://.")
        if self.start and self.end and self.start > self.end:
            raise InputError(f"The start, {self.start}, is after the end, {self.end}.")


@dataclass(frozen=True)
class Scene:
    """`obscured` is the share of the area that is under cloud, snow or ice, or off the scene."""

    name: str
    date: datetime.date | None
    obscured: float
    path: Path
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Saved:
    matched: int
    scenes: tuple[Scene, ...]
    warnings: tuple[str, ...]


def save_clearest(
    search: Search, folder: Path, *, count: int, offset: float | None = None
) -> Saved:
    """Save the `count` scenes with least cloud over the area itself, clearest first.

    The catalogue's cloud cover is for a whole tile, so it only sets the order in which the
    scenes' cloud masks are read. `offset` replaces the one that the catalogue lists.
    """
    items = find_items(search)
    notes: list[str] = []
    if len(items) >= MAX_ITEMS:
        message = f"Only the first {MAX_ITEMS:,} scenes were compared: narrow the dates."
        notes.append(Notice("too_many_scenes", message))
    likeliest = sorted(items, key=_tile_cloud)[: count + _EXTRA_INSPECTED]
    scenes: list[Scene] = []
    for share, item, product in _clearest_first(likeliest, search, notes):
        name = str(item["id"])
        try:
            image = _calibrated_clip(product, item, search.bounds, offset)
        except InputError as error:
            notes.append(_skipped(name, error))
            continue
        path = _save(image, folder, name)
        scenes.append(Scene(name, image.date, share, path, image.warnings))
        if len(scenes) == count:
            break
    if items and not scenes:
        message = f"None of the {len(items)} scenes found could be read. {notes[-1]}"
        raise InputError(Notice.of(notes[-1]).reworded(message))
    return Saved(len(items), tuple(scenes), tuple(notes))


def _calibrated_clip(product: Product, item: Json, bounds: Bounds, offset: float | None) -> Image:
    """Earth Search sometimes removes an offset without saying so, so there the pixel
    values decide.
    """
    try:
        return _clip(radiometry.calibrated(product, None, offset), bounds)
    except InputError as error:
        is_listed = offset is None and OFFSET_REMOVED in item["properties"]
        if not (is_listed and error.notice.code == "image_offset_removed"):
            raise
    image = _clip(radiometry.calibrated(product, None, 0.0), bounds)
    message = (
        f"The catalogue lists an offset for {item['id']} that would make much of its reflectance "
        "negative. The pixels have been corrected already, so the offset was not applied again."
    )
    return replace(image, warnings=(*image.warnings, Notice("scene_offset_ignored", message)))


def _skipped(name: str, error: InputError) -> Notice:
    has_offset = error.notice.code == "image_offset_removed"
    return Notice(
        "scene_offset_removed" if has_offset else "scene_skipped", f"Skipped {name}: {error}"
    )


def _clearest_first(
    items: list[Json], search: Search, notes: list[str]
) -> Iterator[tuple[float, Json, Product]]:
    """Cloudless scenes come at once, so that the others' masks need not be fetched."""
    clouded = []
    for item in items:
        try:
            product = require_bands(describe_item(item, _address(item, search.api)))
            share = _obscured(product, item, search.bounds)
        except InputError as error:
            notes.append(_skipped(item["id"], error))
            continue
        if share == 0:
            yield share, item, product
        else:
            clouded.append((share, item, product))
    yield from sorted(clouded, key=lambda entry: entry[0])


def find_items(search: Search) -> list[Json]:
    """Every item that matches, over all pages, up to MAX_ITEMS."""
    try:
        from pystac_client import Client
        from pystac_client.stac_api_io import StacApiIO
    except ImportError:
        raise InputError(
            'Searching needs an extra: in the checkout of hkgis, run pip install ".[stac]".'
        ) from None

    class RetryingIO(StacApiIO):
        def read_json(self, *arguments: Any, **named: Any) -> Json:
            return retried(partial(super().read_json, *arguments, **named))

    period = "/".join(day.isoformat() if day else ".." for day in (search.start, search.end))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            client = Client.open(
                search.api, stac_io=RetryingIO(timeout=TIMEOUT, max_retries=0), timeout=TIMEOUT
            )
            # The specification requires GET of every server, and only recommends POST.
            pages = client.search(
                method="GET",
                collections=[search.collection],
                bbox=search.bounds,
                datetime=period if search.start or search.end else None,
                limit=_PAGE,
            ).pages_as_dicts()
            return list(itertools.islice(_distinct(pages), MAX_ITEMS))
    except Exception as error:  # the client lets a bad reply surface as almost any exception
        status = getattr(error, "status_code", None)
        detail = " ".join(str(error).split())[:300] or type(error).__name__
        raise InputError(
            f"The search at {shown(search.api)} failed"
            f"{f' with HTTP status {status}' if status else ''}: {detail}. Check that this is the "
            "landing page of a STAC API that has item search and needs no login."
        ) from error


def _distinct(pages: Iterator[Json]) -> Iterator[Json]:
    seen: set[str] = set()
    for page in pages:
        fresh = {item["id"]: item for item in page["features"] if item["id"] not in seen}
        if not fresh:
            return  # the pages repeat in a loop
        seen.update(fresh)
        yield from fresh.values()


def _tile_cloud(item: Json) -> float:
    properties = item.get("properties")
    cover = properties.get("eo:cloud_cover") if isinstance(properties, dict) else None
    return cover / 100 if isinstance(cover, int | float) and 0 <= cover <= 100 else 1.0


def _address(item: Json, api: str) -> str:
    links: Any = item.get("links")
    for link in links if isinstance(links, list) else ():
        if isinstance(link, dict) and link.get("rel") == "self" and is_url(link.get("href")):
            return str(link["href"])
    return urljoin(api.rstrip("/") + "/", "search")


def _obscured(product: Product, item: Json, bounds: Bounds) -> float:
    if product.quality is None:
        return _tile_cloud(item)
    with open_raster(product.quality.layer.location) as dataset:
        crs = placed_crs(dataset) or LONLAT
        target = working_crs(crs, dataset.xy(dataset.height // 2, dataset.width // 2))
        area = convert_bounds(bounds, LONLAT, target)
        grid, _ = choose_grid(dataset, crs, target, area)
    cloud, _, unusable = read_quality(product.quality, grid, target, crs)
    left, bottom, right, top = overlap(grid.bounds, area)
    on_scene = (right - left) * (top - bottom)
    clear = np.mean(~cloud & ~unusable) * on_scene / ((area[2] - area[0]) * (area[3] - area[1]))
    return round(1 - float(clear), 4)


def _clip(product: Product, bounds: Bounds) -> Image:
    with open_raster(product.reference.location) as dataset:
        crs = placed_crs(dataset) or LONLAT
        target = working_crs(crs, dataset.xy(dataset.height // 2, dataset.width // 2))
    return read_product(
        product, target, assumed_crs=crs, bounds=convert_bounds(bounds, LONLAT, target)
    )


def _save(image: Image, folder: Path, name: str) -> Path:
    """A GeoTIFF that names its bands and date, under a name that takes no other file's place."""
    frozen = 0 if image.frozen is None else image.frozen
    layers = image.bands | {"cloud": image.cloud.astype(int) + frozen}
    with MemoryFile() as file:
        with file.open(
            driver="GTiff",
            height=image.grid.rows,
            width=image.grid.columns,
            count=len(layers),
            dtype="float32",
            nodata=math.nan,
            crs=image.crs.to_wkt(),
            transform=image.grid.transform,
            compress="deflate",
        ) as dataset:
            dataset.write(np.array(list(layers.values()), np.float32))
            dataset.descriptions = tuple(layers)
            dataset.update_tags(STAC_ITEM=name, ACQUISITION_DATE=str(image.date or ""))
        data = file.read()
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_-")[:120] or "scene"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.tif" for n in itertools.count(1))
        path = next(path for path in paths if not path.exists() or path.read_bytes() == data)
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"The clip cannot be saved in {folder}: {error.strerror}.") from error
    return path
