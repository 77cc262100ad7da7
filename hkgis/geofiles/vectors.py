"""Points, lines and polygons from vector files."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from hkgis.crs import transform_points
from hkgis.errors import InputError
from hkgis.geofiles.layer_names import VECTOR_SUFFIXES, one_layer, split_layer
from hkgis.geofiles.offline import existing, plainly_named, stay_offline
from hkgis.geofiles.placing import crs_of_file, vector_crs
from hkgis.tables import MAX_ROWS, MAX_UNPACKED_BYTES, first_bytes, read_text

Kind = Literal["point", "line", "polygon"]

_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_TYPE_WORDS = {"point": "Point", "line": "Line|Curve", "polygon": "Polygon|Surface"}
# pyogrio does not pass on GDAL's list of a dataset's files, as rasterio does.
_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".dbf"),
    ".mif": (".mid",),
    ".gpkg": (".gpkg-wal",),
    ".sqlite": (".sqlite-wal",),
}
# Files that only point at other data, possibly on a server, and GeoJSON's linked CRS.
_POINTER = re.compile(
    rb"<OGRVRTDataSource|<OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg|<GDAL_WMS", re.I
)
_LINKED_CRS = re.compile(r'"type"\s*:\s*"(link|url)[^"]*"', re.I)


def read_geometries(
    path: Path | str, kind: Kind, crs: CRS, *, assumed_crs: CRS | None
) -> gpd.GeoDataFrame:
    """The features of one kind with their attributes, in `crs`, flat, valid and in single parts.

    `assumed_crs` is that of a file that carries none. Of several layers, the one that holds
    `kind` is read, unless the path ends in `|layername=NAME`.
    """
    frame = read_features(path, kind)
    source = crs_of_file(path, vector_crs(frame.crs, frame.total_bounds), assumed_crs)
    shapes = shapely.transform(frame.geometry.values, lambda xy: transform_points(xy, source, crs))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(
            f"{path}: its coordinates are not in {source.name}. Give the file its true "
            "coordinate system."
        )
    if kind == "polygon":
        shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    placed = gpd.GeoDataFrame(frame.drop(columns=frame.geometry.name), geometry=shapes, crs=crs)
    return _of_kind(placed, kind, path).reset_index(drop=True)


def read_features(path: Path | str, kind: Kind, layer: str | None = None) -> gpd.GeoDataFrame:
    """The single-part features of one kind as they are in the file, indexed by feature."""
    with opened_vector(path) as source:
        name = _choose_layer(source, kind, one_layer(path, layer))
        if pyogrio.read_info(source, layer=name)["features"] > MAX_ROWS:
            raise InputError(
                f"{path} has more than {MAX_ROWS:,} features, the limit for a vector file. "
                "Clip it to the reach."
            )
        frame = pyogrio.read_dataframe(source, layer=name, on_invalid="fix")
    if kind == "polygon":
        frame.geometry = _closed_lines_filled(frame.geometry.values)
    frame.attrs["features"] = len(frame)
    return _of_kind(frame, kind, path)


@contextmanager
def opened_vector(path: Path | str) -> Iterator[Path]:
    """The checked file, with GDAL's failures in the block turned into InputError."""
    source = existing(split_layer(path)[0])
    stay_offline()
    try:
        _check_local(source)
        with warnings.catch_warnings(), plainly_named(source) as plain:
            warnings.simplefilter("ignore")  # about measures, curves and field types
            yield plain
    except (
        *(DataSourceError, DataLayerError, ShapelyError, CRSError, zipfile.BadZipFile),
        *(ValueError, RuntimeError, EOFError, zlib.error),
    ) as error:
        raise InputError(
            f"{path} cannot be read as a vector file: {str(error).split(';')[0]}"
        ) from error


def vector_files(path: Path) -> list[Path]:
    """The files beside a vector file that hold a part of it."""
    names = {path.stem.lower() + suffix for suffix in _COMPANIONS.get(path.suffix.lower(), ())}
    beside = (file for file in path.parent.iterdir() if file.name.lower() in names)
    return [file for file in beside if file.is_file() and file.stat().st_size] if names else []


def _check_local(path: Path) -> None:
    if path.suffix.lower() not in VECTOR_SUFFIXES:
        raise InputError(
            f"{path} is not a kind of vector file that hkgis reads "
            f"({', '.join(VECTOR_SUFFIXES)}). Save it as a GeoPackage."
        )
    start = b"" if path.is_dir() else first_bytes(path, 8192)
    if start.startswith(b"PK"):
        _check_archive(path)
    elif _POINTER.search(start) or (
        start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
        and '"crs"' in (text := read_text(path))
        and any(_LINKED_CRS.search(part[:500]) for part in text.split('"crs"')[1:])
    ):
        raise InputError(f"{path} points at data elsewhere. Save it as a GeoPackage.")


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the limit for an "
                "archive. Unpack it, and clip it to the reach."
            )
        starts = [archive.open(member).read(8192) for member in members[:100]]
    known = any(member.filename.lower().endswith((".shp", ".kml")) for member in members)
    if not known or any(_POINTER.search(start) or start.lstrip()[:1] == b"{" for start in starts):
        raise InputError(f"{path} holds no shapefile or KML. Unpack it and name the file inside.")


def spatial_layers(path: Path, wanted: str | None = None) -> dict[str, str]:
    """Each layer with geometry, or only the `wanted` one, and its type."""
    layers = {name: kind for name, kind in pyogrio.list_layers(path) if kind is not None}
    if wanted is None or not layers:
        return layers
    found = [name for name in layers if name.casefold() == wanted.casefold()]
    if not found:
        raise InputError(f'{path} has no layer "{wanted}". It has {", ".join(layers)}.')
    name = wanted if wanted in found else found[0]
    return {name: layers[name]}


def _choose_layer(path: Path, kind: Kind, wanted: str | None) -> str:
    layers = spatial_layers(path, wanted)
    if not layers:
        raise InputError(f"{path} has no layer with geometry.")
    if len(layers) == 1:
        return next(iter(layers))
    found = [name for name, shape in layers.items() if _holds(path, name, shape, kind)]
    if not found:
        raise InputError(f"{path} has no {kind}s in its layers ({', '.join(layers)}).")
    if len(found) > 1:
        raise InputError(
            f"{path} has {kind}s in several layers ({', '.join(found)}). "
            f"Name the one that is meant, as in {path.name}|layername={found[0]}."
        )
    return found[0]


def _holds(path: Path, layer: str, declared: str, kind: Kind) -> bool:
    if not re.search(f"{_TYPE_WORDS[kind]}|Unknown|Collection", declared):
        return False
    start = pyogrio.read_dataframe(
        path, layer=layer, columns=[], max_features=1000, on_invalid="fix"
    )
    return bool((shapely.get_dimensions(start.geometry.values) == _DIMENSIONS[kind]).any())


def _closed_lines_filled(shapes: gpd.array.GeometryArray) -> list[shapely.Geometry]:
    """Drawing programs give an outline as a closed line. Beside true polygons, lines stay lines."""
    if (shapely.get_dimensions(shapes) == 2).any():
        return list(shapes)
    return [
        shapely.Polygon(shape.coords)
        if isinstance(shape, shapely.LineString) and shape.is_closed and len(shape.coords) > 3
        else shape
        for shape in shapes
    ]


def _of_kind(frame: gpd.GeoDataFrame, kind: Kind, path: Path | str) -> gpd.GeoDataFrame:
    types = sorted(set(frame.geom_type.dropna()))
    while (shapely.get_type_id(frame.geometry.values) >= shapely.GeometryType.MULTIPOINT).any():
        frame = frame.explode(index_parts=False)
    shapes = frame.geometry.values
    frame = frame[(shapely.get_dimensions(shapes) == _DIMENSIONS[kind]) & ~shapely.is_empty(shapes)]
    if frame.empty:
        found = f": it holds {', '.join(types)}" if types else ""
        raise InputError(f"{path} has no usable {kind}s{found}.")
    return frame
