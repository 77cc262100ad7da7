"""Each kind of file that holds levels, as a table with the place of each row."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.crs import LONLAT
from hkgis.errors import InputError
from hkgis.geofiles import Points, is_vector, read_features, read_points, split_layer, vector_crs
from hkgis.tables import Table, TableFormat, first_bytes, read_table, read_text, text_table

FILL = -999.0  # SWORD fills with −9999, and SWOT with −999999999999.
# An object, or a table in one pair of quotes with its line breaks written as \n.
_JSON = re.compile(rb'\{|"\{|"[\w,]+(\\r)?\\n')


@dataclass(frozen=True, eq=False)
class LevelTable:
    """`lines` are the reaches, if each row is one. Its point is then the middle."""

    points: Points
    lines: tuple[BaseGeometry, ...] = ()


def read_level_table(path: Path, columns: Mapping[str, str], format: TableFormat) -> LevelTable:
    is_layer = path.is_dir() or split_layer(path)[1] is not None
    start = b"" if is_layer else first_bytes(path, 2000).replace(b"\0", b"")
    is_json = _JSON.match(start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n"))
    if is_json and (reply := _hydrocron(path, replace(format, decimal="."))):
        return reply
    if is_vector(path):
        return _vector(path, format)
    table = read_table(path, format=format)
    names = {name.lower() for name in table.columns}
    is_swot = "wse" in names and names & {"time_str", "p_dist_out", "p_lon"}
    if is_swot and "x" not in {*names, *columns}:
        return _swot(table)
    return LevelTable(read_points(path, columns=columns, format=format))


def field_of(table: Table, name: str) -> Floats:
    """One of SWORD's or SWOT's codes or coordinates. A fill value or no field gives NaN."""
    column = next((header for header in table.columns if header.lower() == name), None)
    values = table.converted(column, "number").values if column else np.full(len(table), np.nan)
    return np.where(values > FILL, values, np.nan)


def _hydrocron(path: Path, format: TableFormat) -> LevelTable | None:
    """A reply in any of its forms; None for GeoJSON that any GIS could have written."""
    try:
        reply = json.loads(read_text(path))
        if isinstance(reply, str):
            reply = json.loads(reply) if reply.startswith("{") else {"csv": reply}
        results = reply.get("results", reply)
        text, features = results.get("csv"), (results.get("geojson") or results).get("features")
        if "features" in reply and not any(map(_is_compact, features)):
            return None
        if not text and features:
            passes = [one for feature in features for one in _passes(feature)]
            return _of_features(gpd.GeoDataFrame.from_features(passes, LONLAT), path, format)
    except (ValueError, AttributeError, TypeError, KeyError) as error:
        raise InputError(f"{path} is not a complete reply from Hydrocron: {error}.") from None
    if not isinstance(text, str) or not text:
        raise InputError(f"{path} holds no levels: {str(reply.get('error', reply))[:200]}")
    return _swot(text_table(text, path, format))


def _is_compact(feature: dict[str, Any]) -> bool:
    fields = (feature.get("properties") or {}).values()
    return bool(fields) and all(isinstance(values, list) for values in fields)


def _passes(feature: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A compact feature has a list in each field, with a value for each pass."""
    fields = feature["properties"]
    for one in pd.DataFrame(fields).to_dict("records") if _is_compact(feature) else [fields]:
        yield feature | {"properties": one}


def _swot(table: Table) -> LevelTable:
    if not any(name.lower() == "wse" for name in table.columns):
        raise InputError(f"{table.source} has no levels. Request the field wse from Hydrocron too.")
    prior, seen = (
        np.c_[field_of(table, f"{of}lon"), field_of(table, f"{of}lat")] for of in ("p_", "")
    )
    return LevelTable(Points(np.where(np.isnan(prior), seen, prior), LONLAT, table))


def _vector(path: Path, format: TableFormat) -> LevelTable:
    try:
        return LevelTable(read_points(path, format=format))
    except InputError as of_points:
        try:
            lines = read_features(path, "line", format.sheet)
        except InputError:
            raise of_points from None
    return _of_features(lines, path, replace(format, decimal="."))


def _of_features(frame: gpd.GeoDataFrame, path: Path, format: TableFormat) -> LevelTable:
    if "wse" not in frame.columns.str.lower():
        raise InputError(f"{path} has no field wse with the level of each feature.")
    cells: dict[str, str | Floats] = {
        str(name): "\n".join(
            " ".join(str(cell).split()) for cell in values.astype("string").fillna("")
        )
        for name, values in frame.drop(columns=frame.geometry.name).items()
    }
    table = Table(str(path), cells, np.arange(len(frame)) + 1, format, row_word="feature")
    shapes = frame.geometry.to_numpy()
    is_lines = bool((shapely.get_dimensions(shapes) == 1).all())
    middles = (
        shapely.line_interpolate_point(shapes, 0.5, normalized=True)
        if is_lines
        else shapely.centroid(shapes)
    )
    xy = np.c_[shapely.get_x(middles), shapely.get_y(middles)]
    crs = vector_crs(frame.crs, frame.total_bounds)
    return LevelTable(Points(xy, crs, table), tuple(shapes) if is_lines else ())
