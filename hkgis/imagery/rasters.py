"""Opening a raster without letting it refer to other files or servers."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader

from hkgis.errors import InputError
from hkgis.geofiles import offline

# Formats that hold their own pixels. GDAL also opens small files that describe a web service.
_DRIVERS = ["GTiff", "JP2OpenJPEG", "PNG", "JPEG", "HFA", "ENVI", "EHdr", "BMP", "GIF", "WEBP"]
_ALWAYS = {"GDAL_CACHEMAX": 128 * 2**20, "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO"}
_REMOTE = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_HTTP_CONNECTTIMEOUT": "20",
    "GDAL_HTTP_TIMEOUT": "120",
    "GDAL_HTTP_MAX_RETRY": "2",
    "GDAL_HTTP_RETRY_DELAY": "1",
}


def is_url(location: object) -> bool:
    return isinstance(location, str) and location.lower().startswith(("http://", "https://"))


def shown(location: str) -> str:
    """A location as a message may name it: without GDAL's prefix or a URL's access token."""
    if is_url(location):
        return location.partition("?")[0]
    for prefix in ("/vsizip/", "/vsitar/"):
        location = location.removeprefix(prefix)
    return location


@contextmanager
def open_raster(location: str) -> Iterator[DatasetReader]:
    """The raster at a path, in an archive or at a URL. Any failure to read is an InputError."""
    remote = is_url(location)
    offline.stay_offline()
    drivers = _DRIVERS
    if not remote and offline.is_raster_vrt(Path(location)):
        for part in offline.vrt_sources(Path(location)):
            with open_raster(str(part)):
                pass
        drivers = ["VRT"]
    try:
        with rasterio.Env(**_ALWAYS, **(_REMOTE if remote else offline.GDAL_OPTIONS)):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                dataset = DatasetReader(
                    f"/vsicurl/{location}" if remote else location, driver=drivers
                )
            with dataset:
                yield dataset
    except (RasterioError, UnicodeError) as error:
        cause = (
            "The server may want a login, or the file may have moved."
            if remote
            else "It may be damaged or only partly downloaded, or not be an image."
        )
        detail = str(error.__cause__ or error).replace(location, shown(location))
        raise InputError(f"{shown(location)} cannot be read. {cause} ({detail})") from error


def source_files(location: str) -> list[Path]:
    """A local raster with its world file and other companions; for a virtual one, its sources."""
    if is_url(location) or location.startswith("/vsi"):
        return []
    with open_raster(location) as dataset:
        return [Path(file) for file in dataset.files]
