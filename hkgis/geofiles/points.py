"""Measured points with their attributes, from a table or a vector file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.crs import LONLAT
from hkgis.errors import InputError
from hkgis.geofiles.gpx import gpx_table
from hkgis.geofiles.layer_names import is_vector, one_layer, split_layer
from hkgis.geofiles.offline import stay_offline
from hkgis.geofiles.placing import is_in_feet, vector_crs
from hkgis.geofiles.vectors import read_features
from hkgis.notices import Notice
from hkgis.tables import AS_FOUND, QUANTITIES, Table, TableFormat, read_table, without_sentinels
from hkgis.tables.headers import ROLES, matching
from hkgis.tables.stated import stated_units


@dataclass(frozen=True, eq=False)
class Points:
    """`xy` (n, 2) as in the file, NaN where it has none, with a row of `table` for each.

    `crs` is the file's own, EPSG:4326 where the headers say longitude and latitude, or None.
    """

    xy: Floats
    crs: CRS | None
    table: Table

    def unit_doubts(self, column: str, crs: CRS) -> tuple[str, ...]:
        """A notice if `column`, of points that are in `crs`, is only assumed to be in metres."""
        if stated_units(self.table, column, QUANTITIES["level"]) or self.table.format.units:
            return ()
        name = Path(self.table.source).name
        headers = matching(self.table.columns, ROLES["x"])
        if is_in_feet(crs) or any(self.table.unit(x) in ("ft", "us-ft") for x in headers):
            message = (
                f'The coordinates of {name} are in feet, so its column "{column}" may be in feet '
                "too, but it is taken as metres."
            )
            return (Notice("values_may_be_feet", message, "grave"),)
        message = f'{name} does not give the unit of its column "{column}": metres are assumed.'
        return (Notice("units_assumed", message, "note"),)


def read_points(
    path: Path | str,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    format: TableFormat = AS_FOUND,
) -> Points:
    """Points from delimited text, a workbook or a vector file.

    `columns` names the "x" and "y" of a table whose headers are unusual. The heights of 3-D
    points become a column "z". In a vector file, `format.sheet` names the layer.
    """
    stay_offline()
    file = split_layer(path)[0]
    if file.suffix.lower() == ".gpx":
        table = gpx_table(file, one_layer(path, format.sheet))
        return Points(_places(table, *table.columns[:2]), LONLAT, table)
    if is_vector(path):
        frame = read_features(path, "point", format.sheet)
        xy = shapely.get_coordinates(frame.geometry.values)
        return Points(
            xy, vector_crs(frame.crs, frame.total_bounds), _attributes(frame, str(path), format)
        )
    table = read_table(path, format=format)
    x, y = _coordinate_columns(table, columns or {})
    xy = _places(table, x, y)
    if not (matching([x], ROLES["longitude"]) and matching([y], ROLES["latitude"])):
        return Points(xy, None, table)
    # Projected coordinates are often headed longitude and latitude too.
    known = np.abs(xy[np.isfinite(xy).all(axis=1)])
    in_degrees = len(known) > 0 and np.median(known, axis=0).max() <= 360
    return Points(xy, LONLAT if in_degrees else None, table)


def _places(table: Table, *columns: str) -> Floats:
    return np.column_stack([table.measure(column, "coordinate") for column in columns])


def _coordinate_columns(table: Table, names: Mapping[str, str | int | None]) -> tuple[str, str]:
    if table.has_header and names.get("x") is None and names.get("y") is None:
        # A table with both kinds must not give one of each.
        for roles in (("easting", "northing"), ("longitude", "latitude")):
            x, y = (table.column(role, required=False) for role in roles)
            if x and y and x != y and table.kind(x) == table.kind(y) == "number":
                return x, y
    x, y = (table.column(role, name=names.get(role)) for role in "xy")
    if x == y:
        raise InputError(f'{table.source}: x and y are both the column "{x}". Correct columns.')
    return x, y


def _attributes(frame: gpd.GeoDataFrame, source: str, format: TableFormat) -> Table:
    fields = frame.drop(columns=frame.geometry.name)
    cells = {str(name): _column(values) for name, values in fields.items()}
    heights = shapely.get_coordinates(frame.geometry.values, include_z=True)[:, 2]
    # KML and many exports give every point a height of zero.
    if np.nan_to_num(heights).any() and "z" not in map(str.lower, cells):
        cells["z"] = heights
    lost = frame.attrs.get("features", 0) - frame.index.nunique()
    message = f"{source}: left out {lost:,} features that are not points."
    warnings = (Notice("features_not_points", message),) if lost > 0 else ()
    features = frame.index.to_numpy() + 1
    return Table(source, cells, features, format, warnings=warnings, row_word="feature")


def _column(values: pd.Series) -> str | Floats:
    if pd.api.types.is_numeric_dtype(values):
        return without_sentinels(values.to_numpy(float, na_value=np.nan))
    missing = values.isna().tolist()
    texts = (" ".join(str(value).split()) for value in values.tolist())
    return "\n".join("" if gap else text for text, gap in zip(texts, missing, strict=True))
