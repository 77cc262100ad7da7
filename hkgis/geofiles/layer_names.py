"""Paths that name one layer of a file as QGIS does: `survey.gpkg|layername=banks`."""

import re
from pathlib import Path

from hkgis.errors import InputError

VECTOR_SUFFIXES = (
    *(".gpkg", ".shp", ".geojson", ".json", ".kml", ".kmz", ".gpx", ".fgb", ".dxf", ".sqlite"),
    *(".gdb", ".tab", ".mif", ".zip"),
)
_OPTION = re.compile(r"\|(layername|layerid|geometrytype|uniqueGeometryType|subset)=", re.I)


def split_layer(path: Path | str) -> tuple[Path, str | None]:
    """The file, and the layer that its path names, if any."""
    file, *rest = _OPTION.split(str(path))
    options = dict(zip(map(str.lower, rest[::2]), rest[1::2], strict=True))
    if "subset" in options:
        raise InputError(
            f"{path} has a filter, which hkgis cannot apply. Export the filtered features as a "
            "layer of their own."
        )
    if options.get("layername") == "" or ("layerid" in options and "layername" not in options):
        raise InputError(f"{path} names no layer. Write {Path(file).name}|layername=NAME.")
    if options and Path(file).suffix.lower() not in VECTOR_SUFFIXES:
        raise InputError(f"{file} is not a vector file, so it has no layers. Name the file alone.")
    return Path(file), options.get("layername")


def with_layer(file: Path, layer: str | None) -> Path:
    return file if layer is None else Path(f"{file}|layername={layer}")


def is_vector(path: Path | str) -> bool:
    """By its name alone."""
    return split_layer(path)[0].suffix.lower() in VECTOR_SUFFIXES


def one_layer(path: Path | str, sheet: str | None) -> str | None:
    """The layer that the path names, which overrules a `sheet` that serves several files."""
    return split_layer(path)[1] or sheet
