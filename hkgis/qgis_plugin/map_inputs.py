"""Turning layers on the map into what a study file names."""

import csv
import hashlib
import io
import json
import math
import re
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsWkbTypes

from .program import Failure


def image_path(layer: Any) -> str:
    """The file behind a raster layer."""
    source = layer.source()
    # QGIS opens a Sentinel-2 product or an archive by a longer name, with the file inside it.
    wrapped = re.match(r"SENTINEL2_\w+:(.+\.xml):", source) or re.match(
        r"/vsi(?:zip|tar)/(.+?\.(?:zip|tar))(?:/|$)", source, re.IGNORECASE
    )
    if wrapped:
        source = re.sub(r"^/vsizip/(.+?\.zip)/.*", r"\1", wrapped[1])
    if not Path(source).is_file():
        raise Failure(
            f'The image "{layer.name()}" is not a file on this computer. A web map cannot be used: '
            "hkgis needs the satellite's own bands."
        )
    return Path(source).absolute().as_posix()


def crs_text(crs: Any) -> str:
    if crs.authid().startswith(("EPSG:", "ESRI:")):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def features(source: Any, crs: Any, context: Any) -> list[Any]:
    """The features that have a geometry, in `crs`."""
    request = QgsFeatureRequest().setDestinationCrs(crs, context.transformContext())
    return [feature for feature in source.getFeatures(request) if not feature.geometry().isEmpty()]


def lines(drawn: list[Any], end: str) -> list[list[list[float]]]:
    """The vertices of each line that is drawn for an `end`, inlet or outlet."""
    found = []
    for feature in drawn:
        geometry = feature.geometry()
        found += [
            [[round(point.x(), 8), round(point.y(), 8)] for point in part.vertices()]
            for part in geometry.constParts()
        ]
    if not found:
        raise Failure(f"The {end} layer has no line. Draw one across the river, from bank to bank.")
    return found


def save_soundings(points: list[Any], field: str, folder: Path) -> str:
    """Copy points to a table, with their value from `field` or else their z. Returns its name."""
    if not points:
        raise Failure("The soundings layer has no points.")
    if not field and not QgsWkbTypes.hasZ(points[0].geometry().wkbType()):
        raise Failure("Choose the field that holds the soundings' depths.")
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["x", "y", field or "z"])  # A name such as depth_ft gives the unit.
    for feature in points:
        geometry = feature.geometry()
        for point in geometry.vertices():
            table.writerow([point.x(), point.y(), value(feature, field) if field else point.z()])
    return _save(text.getvalue(), folder / "soundings.csv")


def save_polygons(drawn: list[Any], what: str, folder: Path) -> str:
    """Copy polygons, which are in degrees, to a GeoJSON file. Returns its name."""
    if not drawn:
        raise Failure(f"The layer of {what} has no polygon.")
    shapes = [feature.geometry() for feature in drawn]
    for shape in shapes:
        shape.convertToStraightSegment()
    return _save_geojson([(shape, {}) for shape in shapes], folder / f"{what}.geojson")


def save_villages(points: list[Any], folder: Path) -> str:
    """Copy villages to a GeoJSON file, with all their fields. hkgis finds those that it needs."""
    if not points:
        raise Failure("The layer of villages has no points.")
    rows = [(point.geometry().centroid(), _fields(point)) for point in points]
    return _save_geojson(rows, folder / "villages.geojson")


def save_sites(points: list[Any], crs: Any, folder: Path) -> str:
    """Copy sites to a GeoJSON file, in their own `crs`, so that no change of datum moves them."""
    if not points:
        raise Failure("The layer of sites has no points.")
    rows = [(point.geometry(), _fields(point)) for point in points]
    named = {"type": "name", "properties": {"name": crs_text(crs)}}
    return _save_geojson(rows, folder / "own-sites.geojson", crs=named)


def _fields(feature: Any) -> dict[str, Any]:
    return {name: value(feature, name) for name in feature.fields().names()}


def value(feature: Any, field: str) -> "float | str | None":
    """Text is left as it is, for hkgis to read or refuse as in any table. NULL is None."""
    found = feature[field] if field else None
    if isinstance(found, float) and not math.isfinite(found):
        return None
    return found if isinstance(found, (int, float, str)) else None


def _save_geojson(rows: list[tuple[Any, dict[str, Any]]], path: Path, **more: Any) -> str:
    features = [
        {"type": "Feature", "geometry": json.loads(shape.asJson(10)), "properties": fields}
        for shape, fields in rows
    ]
    return _save(json.dumps({"type": "FeatureCollection", **more, "features": features}), path)


def _save(text: str, path: Path) -> str:
    """The name depends on the content, so an earlier study in the folder keeps its own file."""
    content = text.encode()
    name = f"{path.stem}-{hashlib.sha256(content).hexdigest()[:8]}{path.suffix}"
    path.with_name(name).write_bytes(content)
    return name
