"""Tables as CSV files that spreadsheets open safely."""

import operator
import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pandas import DataFrame
from pandas.api.types import is_numeric_dtype

from hkgis.crs import LONLAT, transform_points
from hkgis.sections import Section

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(frame: DataFrame, path: Path) -> None:
    """Write `frame` without its index. Text that would run as a formula gets a leading `'`.

    The byte-order mark is what makes Excel read accents as UTF-8.
    """
    safe = DataFrame(
        {
            _as_text(name): column if is_numeric_dtype(column) else column.map(_as_text)
            for name, column in frame.items()
        }
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    safe.to_csv(
        path, index=False, float_format="%.10g", encoding="utf-8-sig", lineterminator="\r\n"
    )


def sites_table(sites: GeoDataFrame) -> DataFrame:
    """The sites' fields, then x and y, and WGS 84 longitude and latitude for a GPS."""
    table = DataFrame(sites.drop(columns=sites.active_geometry_name))
    xy = shapely.get_coordinates(sites.geometry.to_numpy())
    table["x"], table["y"] = xy.round(2).T
    if not sites.crs.is_engineering:
        table["longitude"], table["latitude"] = transform_points(xy, sites.crs, LONLAT).round(7).T
    return table


def write_sections(
    sections: Sequence[Section], folder: Path, call: Callable[..., None] = operator.call
) -> None:
    """A file for each section, with a row for each height of each wet vertical."""
    digits = max(2, len(str(len(sections))))
    for number, section in enumerate(sections, 1):
        folder.mkdir(exist_ok=True)
        stem = f"{number:0{digits}}-{_file_name(section.name)}".rstrip("-")
        call(_write_section, section, folder / f"{stem}.csv")


def _write_section(section: Section, path: Path) -> None:
    columns = {
        "offset_m": section.offset,
        "x": section.xy[:, 0],
        "y": section.xy[:, 1],
        "depth_m": section.depth,
        "mean_speed_ms": section.speed,
        "height_m": section.heights,
        "elevation_m": section.bed + section.heights,
        "speed_ms": section.speeds,
    }
    rows = np.stack(np.broadcast_arrays(*columns.values())).T[section.depth > 0]
    # One formatting of all the numbers is several times faster than pandas, and there are many.
    line = ",".join(["%.3f"] * len(columns)) + "\r\n"
    body = line * (rows.size // len(columns)) % tuple(rows.ravel().tolist())
    path.write_bytes((",".join(columns) + "\r\n" + body).encode())


def _file_name(name: str) -> str:
    """As much of `name` as is safe in a file name on any system."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "-".join(re.findall("[A-Za-z0-9]+", plain))[:40]


def _as_text(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell
