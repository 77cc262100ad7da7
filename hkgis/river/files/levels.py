"""Levels from SWORD's nodes, SWOT's RiverSP files, Hydrocron's replies, or any points."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from hkgis.crs import LONLAT, transform_geometry, transform_points
from hkgis.errors import InputError
from hkgis.geofiles import VECTOR_SUFFIXES, crs_of_file, read_features, read_points, vector_crs
from hkgis.notices import Notice
from hkgis.river.course import Course
from hkgis.river.levels import LevelPoints
from hkgis.river.water import water_of_line
from hkgis.tables import AS_FOUND, Table, first_bytes, read_table, read_text, text_table

_FIELDS = (
    *("wse", "width", "p_width", "facc", "dist_out", "p_dist_out", "node_id", "reach_id"),
    *("node_q", "reach_q", "obstr_type", "lakeflag", "p_lon", "p_lat", "lon", "lat"),
)
_FILL = -999.0  # SWORD fills with −9999, and SWOT with −999999999999.
_DEGRADED = 2  # SWOT's quality runs from 0, good, through suspect and degraded to 3, bad.
_LAKE = 1  # SWORD's lakeflag.
# The least error (m) of a level. SWORD's come from a terrain model, and fall in steps.
_SWORD_ERROR, _SWOT_ERROR = 0.4, 0.1
_SAME_NODE = 300.0  # m, between two distances from the outlet.


@dataclass(frozen=True, eq=False)
class LevelFile:
    """`rows` has SWORD's and SWOT's fields, with NaN where a file has none, and `x`, `y`, `day`.

    `lines` are the reaches of a RiverSP file. All coordinates are in `crs`.
    """

    name: str
    rows: pd.DataFrame
    crs: CRS | None
    lines: tuple[BaseGeometry, ...] = ()
    warnings: tuple[str, ...] = ()

    def in_crs(self, crs: CRS, assumed: CRS | None) -> "LevelFile":
        source = crs_of_file(self.name, self.crs, assumed)
        xy = transform_points(self.rows[["x", "y"]].to_numpy(), source, crs)
        x, y = np.where(np.isfinite(xy), xy, np.nan).T
        lines = tuple(transform_geometry(line, source, crs) for line in self.lines)
        return replace(self, rows=self.rows.assign(x=x, y=y), crs=crs, lines=lines)


def read_level_file(path: Path) -> LevelFile:
    """One file as it was downloaded, with its fills and its bad passes as NaN."""
    start = b"" if path.is_dir() else first_bytes(path, 2000).lstrip(b"\xef\xbb\xbf \t\r\n")
    if start.startswith(b"{") and b"FeatureCollection" not in start.split(b'"results"')[0]:
        found = _hydrocron(path)
    elif path.suffix.lower() in VECTOR_SUFFIXES:
        found = _vector(path)
    else:
        table = read_table(path)
        names = {name.lower() for name in table.columns}
        is_swot = "wse" in names and names & {"time_str", "p_dist_out", "p_lon"}
        found = _swot_table(table, path) if is_swot and "x" not in names else _points(path)
    rows = found.rows.reindex(columns=[*_FIELDS, "x", "y", "day"])
    rows[list(_FIELDS)] = rows[list(_FIELDS)].astype(float).mask(lambda values: values <= _FILL)
    is_bad = (rows[["node_q", "reach_q"]] >= _DEGRADED).any(axis=1)
    rows["wse"], rows["day"] = (
        rows["wse"].mask(is_bad),
        rows["day"].astype("string").fillna(path.name),
    )
    if lost := int(rows["wse"].isna().sum()):
        message = f"{path.name}: {lost:,} of {len(rows):,} levels are missing or flagged as bad."
        found = replace(
            found, warnings=(*found.warnings, Notice("levels_flagged", message, "note"))
        )
    return replace(found, rows=rows)


def water_of_levels(files: Sequence[LevelFile]) -> BaseGeometry:
    """Banks from the line and the widths of SWORD's nodes, or else of RiverSP's reaches."""
    for is_sword in (True, False):
        parts = []
        for file in files:
            rows = file.rows.assign(width=file.rows["p_width"].fillna(file.rows["width"]))
            if file.lines and not is_sword:
                parts += [
                    line.buffer(w / 2)
                    for line, w in zip(file.lines, rows["width"], strict=True)
                    if w > 0
                ]
            rows = rows.dropna(subset=["x", "y"]).drop_duplicates(["x", "y"])
            if is_sword and not file.lines and (rows["width"] > 0).sum() > 1:
                width = rows["width"].where(rows["width"] > 0).interpolate(limit_direction="both")
                to_outlet = rows["dist_out"].fillna(rows["p_dist_out"]).to_numpy()
                ordered = to_outlet if np.isfinite(to_outlet).all() else None
                parts.append(water_of_line(rows[["x", "y"]].to_numpy(), width.to_numpy(), ordered))
        if parts:
            return shapely.union_all(parts)
    raise InputError.coded("no_banks", "The levels have no widths that could stand in for banks.")


def level_points(files: Sequence[LevelFile], course: Course) -> LevelPoints:
    """The levels of all the files. Those with no coordinates are placed by the others' nodes."""
    known = pd.concat([file.rows for file in files]).dropna(subset=["x", "y"])
    rows = pd.concat([_placed(file, known, course) for file in files]).dropna(subset=["x", "y"])
    is_sword = rows["facc"].notna() | rows["dist_out"].notna()
    is_swot = rows[["node_q", "reach_q", "p_dist_out", "node_id", "reach_id"]].notna().any(axis=1)
    return LevelPoints(
        rows[["x", "y"]].to_numpy(),
        rows["wse"].to_numpy(),
        pd.factorize(rows["day"])[0],
        np.select([is_sword, is_swot], [_SWORD_ERROR, _SWOT_ERROR], 0.0),
        (rows["obstr_type"] > 0).to_numpy(),
        (rows["lakeflag"] == _LAKE).to_numpy(),
        rows["facc"].to_numpy(),
    )


def _placed(file: LevelFile, known: pd.DataFrame, course: Course) -> pd.DataFrame:
    rows = file.rows.copy()
    if rows["x"].notna().any():
        return rows
    for key in ("node_id", "reach_id"):
        # A reach's level is that of its middle. A node that is not known stays unplaced.
        if rows[key].notna().any():
            middles = (
                known.dropna(subset=key).groupby(key)[["x", "y"]].agg(lambda v: v.iloc[len(v) // 2])
            )
            rows[["x", "y"]] = middles.reindex(rows[key]).to_numpy()
            break
    nodes = known.dropna(subset="dist_out").sort_values("dist_out")
    if rows["x"].isna().all() and len(nodes) and rows["p_dist_out"].notna().any():
        nodes = nodes[course.locate(nodes[["x", "y"]].to_numpy())[1] < course.arm_width]
        asked = rows[["p_dist_out"]].dropna().sort_values("p_dist_out")
        near = pd.merge_asof(
            asked, nodes[["dist_out", "x", "y"]], left_on="p_dist_out", right_on="dist_out",
            direction="nearest", tolerance=_SAME_NODE,
        )  # fmt: skip
        rows.loc[asked.index, ["x", "y"]] = near[["x", "y"]].to_numpy()
    if rows["x"].isna().all():
        message = (
            f"{file.name} has no coordinates, and no SWORD node among the levels has its ids or "
            "its distances. Request the fields p_lon and p_lat from Hydrocron too, with node_q or "
            "reach_q."
        )
        raise InputError.coded("levels_not_placed", message)
    return rows


def _hydrocron(path: Path) -> LevelFile:
    try:
        reply = json.loads(read_text(path))
        results = reply.get("results", reply)
        text, features = results.get("csv"), (results.get("geojson") or {}).get("features")
        if not text and features:
            return _of_features(gpd.GeoDataFrame.from_features(features, LONLAT), path)
    except (ValueError, AttributeError, TypeError, KeyError) as error:
        raise InputError(f"{path} is not a whole reply of Hydrocron: {error}.") from None
    if not isinstance(text, str) or not text:
        raise InputError(f"{path} holds no levels: {str(reply.get('error', reply))[:200]}")
    return _swot_table(text_table(text, path, AS_FOUND), path)


def _columns(table: Table) -> pd.DataFrame:
    names = {name.lower(): name for name in table.columns}
    found: dict[str, Any] = {
        field: pd.to_numeric(table.text(names[field]), errors="coerce")
        if "time_str" in names
        else table.numbers(names[field])
        for field in _FIELDS
        if field in names
    }
    if "time_str" in names:
        found["day"] = [cell[:10] for cell in table.text(names["time_str"])]
    return pd.DataFrame(found, range(len(table)))


def _swot_table(table: Table, path: Path) -> LevelFile:
    rows = _columns(table).reindex(columns=[*_FIELDS, "day"])
    if not any(name.lower() == "wse" for name in table.columns):
        raise InputError(f"{path} has no levels. Request the field wse from Hydrocron too.")
    x, y = (
        rows[f"p_{name}"].fillna(rows[name]).mask(lambda v: v <= _FILL) for name in ("lon", "lat")
    )
    return LevelFile(path.name, rows.assign(x=x, y=y), LONLAT, warnings=table.warnings)


def _points(path: Path) -> LevelFile:
    points = read_points(path)
    table, rows = points.table, _columns(points.table)
    if "wse" not in rows:
        rows["wse"] = table.in_si(table.column("level"), "length")
    if "width" not in rows and (column := table.column("width", required=False)):
        rows["width"] = table.in_si(column, "length")
    crs = points.crs
    if crs is None and {"facc", "dist_out"} & set(rows) and np.nanmax(np.abs(points.xy)) <= 180:
        crs = LONLAT  # SWORD calls longitude and latitude x and y.
    rows["x"], rows["y"] = points.xy.T
    return LevelFile(path.name, rows, crs, warnings=table.warnings)


def _vector(path: Path) -> LevelFile:
    try:
        return _points(path)
    except InputError as of_points:
        try:
            lines = read_features(path, "line")
        except InputError:
            raise of_points from None
    return _of_features(lines, path)


def _of_features(frame: gpd.GeoDataFrame, path: Path) -> LevelFile:
    fields = frame.rename(columns=str.lower).reset_index(drop=True)
    if "wse" not in fields:
        raise InputError(f"{path} has no field wse with the level of each feature.")
    rows = pd.DataFrame(
        {name: pd.to_numeric(fields[name], errors="coerce") for name in _FIELDS if name in fields}
    )
    shapes = frame.geometry.to_numpy()
    is_lines = bool((shapely.get_dimensions(shapes) == 1).all())
    middles = (
        shapely.line_interpolate_point(shapes, 0.5, normalized=True)
        if is_lines
        else shapely.centroid(shapes)
    )
    rows["x"], rows["y"] = shapely.get_x(middles), shapely.get_y(middles)
    if "time_str" in fields:
        rows["day"] = fields["time_str"].astype(str).str[:10]
    crs = vector_crs(frame.crs, frame.total_bounds)
    return LevelFile(path.name, rows, crs, tuple(shapes) if is_lines else ())
