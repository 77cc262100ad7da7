"""Levels from SWORD's nodes, SWOT's RiverSP files, Hydrocron's replies, or any points."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats
from hkgis.crs import LONLAT, transform_geometry, transform_points
from hkgis.errors import InputError
from hkgis.geofiles import crs_of_file
from hkgis.notices import Notice
from hkgis.river.course import Course
from hkgis.river.files.level_tables import FILL, field_of, read_level_table
from hkgis.river.levels import LevelPoints
from hkgis.river.water import water_of_line
from hkgis.tables import AS_FOUND, QUANTITIES, Table, TableFormat

_FIELDS = (
    *("facc", "dist_out", "p_dist_out", "node_id", "reach_id"),
    *("node_q", "reach_q", "obstr_type", "lakeflag"),
)
_DEGRADED = 2  # SWOT's quality runs from 0, good, through suspect and degraded to 3, bad.
_LAKE = 1  # SWORD's lakeflag.
# The least error (m) of a level. SWORD's come from a terrain model, and fall in steps.
_SWORD_ERROR, _SWOT_ERROR = 0.4, 0.1
_SWOT_EPOCH, _DAY = np.datetime64("2000-01-01"), 86_400
_SAME_NODE = 300.0  # m, between two distances from the outlet.
# SWORD's version, as a field or a file's name gives it. Hydrocron writes "7b" for 17b, and
# RiverSP's versions C and D were made with 16 and 17b.
_VERSION_IN_FIELD = re.compile(r"v?1?(\d)(?:[a-z]|[.,]0)?")
_VERSION_IN_NAME = re.compile(r"(?<![a-z])v(1\d)[a-z]?(?![a-z\d])|_p[ig]([cd])\d_")
_VERSION_OF_PRODUCT = {"c": "16", "d": "17"}
_VERSION_UNKNOWN = Notice(
    "sword_version_unknown",
    "Levels with no coordinates were placed by SWORD's ids or distances, but not every file says "
    "which version of SWORD it uses. In another version the same id may lie kilometres away. "
    "Request the fields p_lon and p_lat from Hydrocron.",
)


@dataclass(frozen=True, eq=False)
class LevelFile:
    """`rows` has SWORD's and SWOT's fields, with NaN where a file has none.

    It also has `x`, `y`, `day` and SWORD's `version`. `lines` are the reaches of a RiverSP file.
    All coordinates are in `crs`. `unit_doubts` gives any notices about the levels' unit, once the
    file's own CRS is known.
    """

    name: str
    rows: pd.DataFrame
    crs: CRS | None
    lines: tuple[BaseGeometry, ...] = ()
    warnings: tuple[str, ...] = ()
    unit_doubts: Callable[[CRS], tuple[str, ...]] | None = None

    def in_crs(self, crs: CRS, assumed: CRS | None) -> "LevelFile":
        source = crs_of_file(self.name, self.crs, assumed)
        xy = transform_points(self.rows[["x", "y"]].to_numpy(), source, crs)
        x, y = np.where(np.isfinite(xy), xy, np.nan).T
        lines = tuple(transform_geometry(line, source, crs) for line in self.lines)
        told = self.unit_doubts(source) if self.unit_doubts else ()
        doubts = tuple(doubt for doubt in told if Notice.of(doubt).severity != "note")
        return LevelFile(self.name, self.rows.assign(x=x, y=y), crs, lines, self.warnings + doubts)


def read_level_file(
    path: Path, *, columns: Mapping[str, str] | None = None, format: TableFormat = AS_FOUND
) -> LevelFile:
    """One file as it was downloaded, with its fill values and its bad passes as NaN.

    Levels and widths are converted to metres. `columns` names the "x", "y", "level", "width" or
    "time" where their headers are unusual.
    """
    found = read_level_table(path, columns := columns or {}, format)
    points, table = found.points, found.points.table
    names = {name.lower(): name for name in table.columns}
    rows = pd.DataFrame({name: field_of(table, name) for name in _FIELDS})
    is_product = "wse" in names and bool(names.keys() & {*_FIELDS, "time_str", "p_lon"})
    if is_product:  # Its fields are known, so the names that were given are for other files.
        level, width = names["wse"], names.get("width")
        table = table.with_unit(level, "m")
    else:
        level = table.column("level", name=columns.get("level") or names.get("wse"))
        width = table.column("width", name=columns.get("width"), required=False)
    is_bad = (rows[["node_q", "reach_q"]] >= _DEGRADED).any(axis=1).to_numpy()
    rows["wse"] = _measured(table, level, "level", is_bad)
    rows["width"] = _measured(table, names.get("p_width"), "width")
    if rows["width"].isna().any():
        rows["width"] = rows["width"].fillna(pd.Series(_measured(table, width, "width")))
    is_sword = bool(names.keys() & {"facc", "dist_out"})
    named = columns.get("time")
    named = names.get(named.lower()) if is_product and named else named
    rows["day"] = pd.Series(_days(table, named, is_product), rows.index, "string")
    rows["day"] = rows["day"].fillna("SWORD" if is_sword else path.name)
    rows["version"] = _versions(table, names.get("sword_version"), path)
    rows["x"], rows["y"] = points.xy.T
    crs, warnings = points.crs, table.all_warnings
    if crs is None and is_sword and np.nanmax(np.abs(points.xy)) <= 180:
        crs = LONLAT  # SWORD calls longitude and latitude x and y.
    if lost := int(rows["wse"].isna().sum()):
        message = f"{path.name}: {lost:,} of {len(rows):,} levels are missing or flagged as bad."
        warnings += (Notice("levels_flagged", message, "note"),)
    if not is_product:
        warnings += table.complete(points.xy)[1][len(table.all_warnings) :]
    is_stated = is_product or format.unit_for(QUANTITIES["level"])
    doubts = None if is_stated else partial(points.unit_doubts, level)
    return LevelFile(path.name, rows, crs, found.lines, warnings, doubts)


def _measured(
    table: Table, column: str | None, quantity: str, is_bad: Bools | bool = False
) -> Floats:
    """Most of a file may be fill values and bad passes, so they are dropped before any check."""
    if column is None:
        return np.full(len(table), np.nan)
    values, unit, _ = table.converted(column, quantity)
    return table.accept(column, quantity, unit, np.where(is_bad | (values <= FILL), np.nan, values))


def _days(table: Table, named: str | None, is_product: bool) -> list[str | None] | None:
    """Days only need to be distinguished, so an unreadable date is used as it is written."""
    names = {name.lower(): name for name in table.columns}
    named = names.get("time_str", named) if is_product else named
    if is_product and not named and "time" in names and table.kind(names["time"]) == "number":
        days = field_of(table, "time") // _DAY  # SWOT counts seconds from the start of 2000.
        return [None if np.isnan(day) else str(_SWOT_EPOCH + int(day)) for day in days]
    column = table.column("time", name=named, required=False)
    if not (column and (named or table.is_dated(column))):
        if "day" not in names:
            return None
        return [f"day {cell}" if cell else None for cell in table.text(names["day"])]
    with suppress(InputError):
        days = table.times(column).astype("datetime64[D]")
        return [None if np.isnat(day) else str(day) for day in days]
    return [re.sub(r"[T ]*\d+:\d\d.*", "", cell) or None for cell in table.text(column)]


def _versions(table: Table, column: str | None, path: Path) -> list[str]:
    """Of SWORD, for each row; empty where it is not known."""
    named = _VERSION_IN_NAME.search(path.name.lower())
    usual = (named[1] or _VERSION_OF_PRODUCT[named[2]]) if named else ""
    cells = table.text(column) if column else [""] * len(table)
    stated = (_VERSION_IN_FIELD.fullmatch(cell.lower()) for cell in cells)
    return [f"1{version[1]}" if version else usual for version in stated]


def water_of_levels(files: Sequence[LevelFile]) -> BaseGeometry:
    """Banks from the line and the widths of SWORD's nodes, or else of RiverSP's reaches."""
    for is_sword in (True, False):
        parts = []
        for file in files:
            rows = file.rows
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
    raise InputError.coded("no_banks", "The levels have no widths from which to draw the banks.")


def level_points(files: Sequence[LevelFile], course: Course) -> LevelPoints:
    """The levels of all the files. Those with no coordinates are placed by the others' nodes."""
    known = pd.concat([file.rows for file in files]).dropna(subset=["x", "y"])
    placed = [_placed(file, known, course) for file in files]
    rows = pd.concat([rows for rows, _ in placed]).dropna(subset=["x", "y"])
    days, day_names = pd.factorize(rows["day"])
    is_sword = rows["facc"].notna() | rows["dist_out"].notna()
    is_swot = rows[["node_q", "reach_q", "p_dist_out", "node_id", "reach_id"]].notna().any(axis=1)
    return LevelPoints(
        rows[["x", "y"]].to_numpy(),
        rows["wse"].to_numpy(),
        days,
        np.select([is_sword, is_swot], [_SWORD_ERROR, _SWOT_ERROR], 0.0),
        (rows["obstr_type"] > 0).to_numpy(),
        (rows["lakeflag"] == _LAKE).to_numpy(),
        rows["facc"].to_numpy(),
        tuple(dict.fromkeys(notice for _, notices in placed for notice in notices)),
        tuple(day_names),
    )


def _placed(
    file: LevelFile, known: pd.DataFrame, course: Course
) -> tuple[pd.DataFrame, list[Notice]]:
    """In another version of SWORD the same id may be a node kilometres away."""
    if file.rows["x"].notna().any():
        return file.rows, []
    nodes = known.dropna(subset=["node_id", "reach_id", "dist_out"], how="all")
    parts, notices = [], []
    # A missed pass may name no version.
    measured = file.rows.dropna(subset="wse") if file.rows["wse"].notna().any() else file.rows
    for version, rows in measured.groupby("version"):
        usable = nodes[nodes["version"] == version] if version else nodes
        if not (version and len(usable)):
            usable = nodes[nodes["version"] == ""] if version else nodes
            notices += [_VERSION_UNKNOWN] * (len(usable) > 0)
        if len(nodes) and (usable.empty or usable["version"].replace("", None).nunique() > 1):
            others = " and ".join(sorted(set(nodes["version"]) - {""}))
            message = (
                f"{file.name} has no coordinates. Its ids are of SWORD version "
                f"{version or 'unknown'}, and those of the nodes of version {others}. The same id "
                "may be another place there. Request the fields p_lon and p_lat from Hydrocron."
            )
            raise InputError.coded("sword_versions_differ", message)
        parts.append(_at_nodes(rows.copy(), usable, course))
    if (rows := pd.concat(parts))["x"].isna().all():
        message = (
            f"{file.name} has no coordinates, and no SWORD node among the levels has its ids or "
            "its distances. Request the fields p_lon and p_lat from Hydrocron too, with node_q or "
            "reach_q."
        )
        raise InputError.coded("levels_not_placed", message)
    return rows, notices


def _at_nodes(rows: pd.DataFrame, known: pd.DataFrame, course: Course) -> pd.DataFrame:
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
    return rows
