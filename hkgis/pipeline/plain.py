"""Taking a stage's arguments and results apart into plain values and arrays, and back.

This is what lets the cache hash them and store them without pickles.
"""

import dataclasses
import datetime
import importlib
from collections.abc import Callable
from enum import Enum
from itertools import pairwise
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel
from pyproj import CRS
from scipy.sparse import csr_array
from shapely.geometry.base import BaseGeometry

from hkgis.notices import Notice


def is_scalar(value: Any) -> bool:
    return value is None or type(value) in (bool, int, float, str)


def is_plain_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) and not value.dtype.hasobject


def take_apart(value: Any) -> tuple[str, list[Any]]:
    """The kind of `value`, and the parts from which `put_together` rebuilds it."""
    if isinstance(value, Enum):
        return "enum", [_class_name(value), value.value]
    if isinstance(value, BaseModel):
        return "model", [_class_name(value), dict(value)]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.init]
        return "record", [_class_name(value), {name: getattr(value, name) for name in names}]
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return "record", [_class_name(value), value._asdict()]
    for kind, (accepted, parts_of, _) in _KINDS.items():
        if isinstance(value, accepted):
            return kind, parts_of(value)
    raise TypeError(f"a stage cannot take or return a {type(value).__name__}")


def put_together(kind: str, parts: list[Any]) -> Any:
    if kind in _KINDS:
        return _KINDS[kind][2](*parts)
    # Only hkgis's own data classes are ever built, whatever a cache file says.
    module, _, name = parts[0].partition(":")
    is_ours = module.startswith("hkgis.")
    built = getattr(importlib.import_module(module), name) if is_ours else None
    if not (isinstance(built, type) and built.__module__ == module):
        raise ValueError(f"{parts[0]} is not a class of hkgis")
    if issubclass(built, Enum):
        return built(parts[1])
    if issubclass(built, BaseModel):
        return built.model_construct(**parts[1])
    if dataclasses.is_dataclass(built) or issubclass(built, tuple):
        return built(**parts[1])
    raise ValueError(f"{parts[0]} is not plain data")


def _class_name(value: Any) -> str:
    return f"{type(value).__module__}:{type(value).__qualname__}"


def _pack(geometries: Any) -> list[Any]:
    blobs = [blob or b"" for blob in shapely.to_wkb(np.asarray(geometries, object))]
    return [np.frombuffer(b"".join(blobs), np.uint8), np.cumsum([0, *map(len, blobs)])]


def _unpack(data: np.ndarray, ends: np.ndarray) -> np.ndarray:
    raw, stops = data.tobytes(), ends.tolist()
    blobs = [raw[start:end] or None for start, end in pairwise(stops)]
    return shapely.from_wkb(np.array(blobs, object))


def _column_parts(column: pd.Series | pd.Index) -> list[Any]:
    if isinstance(column, gpd.GeoSeries):
        return ["geometry", (*_pack(column.array), column.crs)]
    if isinstance(column.dtype, np.dtype) and not column.dtype.hasobject:
        return [str(column.dtype), column.to_numpy()]
    cells = np.array(column, object)
    cells[pd.isna(cells)] = None
    return [str(column.dtype), cells.tolist()]


def _column(dtype: str, values: Any) -> Any:
    if dtype == "geometry":
        return gpd.array.from_shapely(_unpack(*values[:2]), crs=values[2])
    return pd.Series(values, dtype=dtype)


def _frame_parts(frame: pd.DataFrame) -> list[Any]:
    columns = {name: _column_parts(frame[name]) for name in frame.columns}
    return [columns, _column_parts(frame.index), frame.index.name]


def _frame(columns: dict[str, Any], index: list[Any], index_name: str | None) -> pd.DataFrame:
    frame = pd.DataFrame({name: _column(*parts) for name, parts in columns.items()})
    frame.index = pd.Index(_column(*index), name=index_name)
    return gpd.GeoDataFrame(frame) if "geometry" in columns else frame


_KINDS: dict[str, tuple[Any, Callable[[Any], list[Any]], Callable[..., Any]]] = {
    "notice": (
        Notice,
        lambda n: [n.values, n.code, str(n), n.severity, n.place],
        lambda values, *parts: Notice(*parts, **values),
    ),
    "tuple": (tuple, list, lambda *parts: parts),
    "list": (list, list, lambda *parts: list(parts)),
    "dict": (
        dict,
        lambda d: [list(d), list(d.values())],
        lambda k, v: dict(zip(k, v, strict=True)),
    ),
    "number": (np.generic, lambda number: [np.asarray(number)], lambda array: array[()]),
    "time": (datetime.datetime, lambda t: [t.isoformat()], datetime.datetime.fromisoformat),
    "date": (datetime.date, lambda day: [day.isoformat()], datetime.date.fromisoformat),
    "path": (Path, lambda path: [str(path)], Path),
    "crs": (CRS, lambda crs: [crs.to_wkt()], CRS.from_wkt),
    "geometry": (BaseGeometry, lambda shape: _pack([shape]), lambda *parts: _unpack(*parts)[0]),
    "sparse": (
        csr_array,
        lambda matrix: [(matrix.data, matrix.indices, matrix.indptr), matrix.shape],
        csr_array,
    ),
    "frame": (pd.DataFrame, _frame_parts, _frame),
}
