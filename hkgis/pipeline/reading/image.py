"""Reading the image and finding its water, from arguments that the cache can recognise."""

from dataclasses import dataclass
from pathlib import Path

from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.bed import ReachWater, find_reach_in_window
from hkgis.grid import Bounds
from hkgis.imagery import (
    BandChoice,
    Image,
    guess_bands,
    image_files,
    is_url,
    read_image,
    read_other_date,
)
from hkgis.pipeline.frame import Frame
from hkgis.study import ImageSection


@dataclass(frozen=True)
class ImageSource:
    """All that decides the pixels. The cache knows `files` by their content, a URL by itself."""

    path: str | None
    bands: BandChoice | None
    scale: float | None
    offset: float | None
    other_dates: tuple[str, ...]
    files: tuple[Path, ...]

    @classmethod
    def of(cls, section: ImageSection) -> "ImageSource":
        path, bands, others = section.path, section.bands, tuple(section.other_dates)
        files = () if is_url(path) else image_files(path, bands)
        for other in others:
            files += () if is_url(other) else image_files(other, guess_bands(other))
        # As text, so that the cache does not count the unread files in a product's folder.
        address, other_addresses = None if path is None else str(path), tuple(map(str, others))
        return cls(address, bands, section.scale, section.offset, other_addresses, files)


def image_water(
    source: ImageSource,
    frame: Frame,
    cover: BaseGeometry,
    outline: BaseGeometry | None,
    sounded: Floats | None,
) -> ReachWater:
    crs, assumed = frame.crs, frame.typed_crs

    def read(bounds: Bounds | None) -> Image:
        keys = {key: getattr(source, key) for key in ("bands", "scale", "offset")}
        return read_image(source.path, crs=crs, assumed_crs=assumed, bounds=bounds, **keys)

    def read_others(image: Image) -> list[Image]:
        return [read_other_date(path, image, assumed, source.bands) for path in source.other_dates]

    return find_reach_in_window(
        read, cover, frame.inlets, frame.outlets, outline, sounded, read_others
    )
