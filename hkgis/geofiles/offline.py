"""Keeping GDAL and PROJ on this machine, whatever a file asks of them.

Some formats are only directions to other data, which may be a URL. So a file is opened only by
drivers that read local data, and a VRT only after all that it names has been checked too.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

import pyproj.network

from hkgis.errors import InputError
from hkgis.tables import first_bytes

RASTER_DRIVERS = (
    *("GTiff", "AAIGrid", "AIG", "HFA", "GPKG", "netCDF", "BAG", "XYZ", "EHdr", "ENVI", "SAGA"),
    *("GSAG", "GSBG", "GS7BG", "RST", "SRTMHGT", "USGSDEM", "DTED", "GRASSASCIIGrid"),
    *("JP2OpenJPEG", "PNG", "JPEG"),
)
# No file name ends like this, which disables GDAL's /vsicurl/ and the cloud file systems built on
# it.
GDAL_OPTIONS = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "/no/file/is/allowed"}

_URL_MARK = re.compile("[!;]")
_MAX_VRT_BYTES = 20_000_000
_MAX_VRT_DEPTH = 5


def stay_offline() -> None:
    """Stops PROJ from fetching datum grids, as it would with PROJ_NETWORK=ON."""
    os.environ["PROJ_NETWORK"] = "OFF"  # for the copies of PROJ inside rasterio and pyogrio
    pyproj.network.set_network_enabled(False)


def existing(path: Path | str) -> Path:
    """The absolute path, which GDAL cannot take for a URL or a connection string."""
    path = Path(path)
    if not path.is_dir():
        first_bytes(path, 1)
    return path.absolute()


@contextmanager
def plainly_named(path: Path) -> Iterator[Path]:
    """A link to the file, if pyogrio would take a ! or ; in its path for part of a URL."""
    if os.name == "nt" or not _URL_MARK.search(str(path)):
        yield path
        return
    with TemporaryDirectory() as folder:
        link = Path(folder) / "folder"
        if _URL_MARK.search(path.name):
            link.mkdir()
            for file in path.absolute().parent.iterdir():
                if file.stem == path.stem:
                    (link / _URL_MARK.sub("_", file.name)).symlink_to(file)
        else:
            link.symlink_to(path.absolute().parent)
        yield link / _URL_MARK.sub("_", path.name)


def is_raster_vrt(path: Path) -> bool:
    return path.is_file() and b"<VRTDataset" in first_bytes(path, 2048)


def vrt_sources(path: Path, depth: int = 0) -> set[Path]:
    """The rasters that a VRT is made of, through any further VRTs. All must be local files."""
    if depth > _MAX_VRT_DEPTH:
        raise InputError(f"{path}: VRT files are nested too deep, or name each other.")
    try:
        root = ElementTree.fromstring(first_bytes(path, _MAX_VRT_BYTES))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path} is not a readable VRT ({error}).") from None
    if any(key.lower() == "subclass" for key in root.attrib):
        raise InputError(f"{path} is not a plain mosaic. Save it as a GeoTIFF.")
    sources = set()
    for element in root.iter():
        if any(key.lower() in ("sourcefilename", "sourcedataset") for key in element.attrib):
            raise InputError(f"{path} is not a plain mosaic. Save it as a GeoTIFF.")
        if element.tag.lower().endswith(("sourcefilename", "sourcedataset")):
            sources.add(_local_source(path, element))
    nested = {source for source in sources if is_raster_vrt(source)}
    return (sources - nested).union(*(vrt_sources(source, depth + 1) for source in nested))


def _local_source(vrt: Path, element: ElementTree.Element) -> Path:
    name = (element.text or "").strip()
    relative = {key.lower(): value for key, value in element.attrib.items()}.get("relativetovrt")
    source = vrt.parent / name if relative == "1" else Path(name)
    if "://" in name or name.startswith("/vsi") or not source.is_file():
        raise InputError(
            f'{vrt} takes its data from "{name[:100]}", which is not a file on this machine. '
            "Save the raster as a GeoTIFF."
        )
    return source.absolute()
