"""Reading measured levels and velocities, each with the discharge at which it was measured."""

from typing import Any

import numpy as np
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.crs import parse_crs, transform_points
from hkgis.errors import InputError
from hkgis.flow import Observations
from hkgis.geofiles import Points, read_points
from hkgis.hydrology import Record
from hkgis.notices import Notice
from hkgis.pipeline.frame import Frame
from hkgis.study import NamedTable, ObservationsSection
from hkgis.tables import Table


def read_observations(
    section: ObservationsSection, frame: Frame, record: Record | None = None
) -> tuple[Observations | None, tuple[str, ...]]:
    """The observations in the working CRS and datum, and warnings about rows left out."""
    found: dict[str, Any] = {}
    warnings: list[str] = []
    if file := section.table("levels"):
        xy, points, crs = _points(file, section, frame)
        table, names, units = points.table, file.columns, file.unit("level")
        column = table.column("level", name=names.get("level"), units=units)
        levels = table.measure(column, "level", units=units) + section.vertical_offset
        warnings += () if units else points.unit_doubts(column, crs)
        columns = {"level_xy": xy, "levels": levels}
        keep, dropped = table.complete(xy, levels)
        columns["level_discharge"] = _discharges(table, names, section.discharge, record, warnings)
        found |= {name: values[keep] for name, values in columns.items()}
        warnings += dropped
    if file := section.table("velocities"):
        xy, points, _ = _points(file, section, frame)
        table, names = points.table, file.columns
        columns = {"velocity_xy": xy, **_velocities(table, names)}
        keep, dropped = table.complete(*columns.values())
        columns["velocity_discharge"] = _discharges(
            table, names, section.discharge, record, warnings
        )
        if column := table.column("transect", name=names.get("transect"), required=False):
            labels, number = np.unique(table.text(column), return_inverse=True)
            columns["transect"] = np.where(labels[number] == "", -1, number)
        found |= {name: values[keep] for name, values in columns.items()}
        warnings += dropped
    return (Observations(**found) if found else None), tuple(warnings)


def _points(
    file: NamedTable, section: ObservationsSection, frame: Frame
) -> tuple[Floats, Points, CRS]:
    points = read_points(file.path, columns=file.columns, format=file.format)
    crs = parse_crs(section.crs) if section.crs else points.crs or frame.typed_crs
    return transform_points(points.xy, crs, frame.crs), points, crs


def _velocities(table: Table, names: dict[str, str]) -> dict[str, Floats]:
    are_named = bool(names.keys() & {"u", "v"})
    if are_named and "speed" in names:
        raise InputError(f"{table.source}: columns names u or v, and also speed. Keep one kind.")
    parts = [table.column(role, name=names.get(role), required=are_named) for role in "uv"]
    if all(parts) and "speed" not in names:
        vectors = np.column_stack([*map(table.measure, parts, "uv")])
        return {"velocities": vectors, "speeds": np.hypot(*vectors.T)}
    return {
        "speeds": np.abs(table.measure(table.column("speed", name=names.get("speed")), "speed"))
    }


def _discharges(
    table: Table,
    names: dict[str, str],
    usual: float | None,
    record: Record | None,
    warnings: list[str],
) -> Floats:
    """A row's own, or else the section's, or else the record's at the row's time; or NaN."""
    found = np.full(len(table), usual or np.nan)
    if column := table.column("discharge", name=names.get("discharge"), required=False):
        given = table.measure(column, "discharge")
        if (still := np.flatnonzero(given <= 0)).size:
            raise table.error(int(still[0]), column, "is not a valid discharge for a flowing river")
        found = np.where(np.isnan(given), found, given)
    column = table.column("time", name=names.get("time"), required=False)
    if not (np.isnan(found).any() and column and ("time" in names or table.holds_dates(column))):
        return found
    times = table.times(column)
    rows = np.isnan(found) & ~np.isnat(times)
    hours, index = np.unique(times[rows].astype("datetime64[h]"), return_inverse=True)
    # Dates alone stand for their whole day.
    moments = (
        hours.astype("datetime64[D]") if (hours == hours.astype("datetime64[D]")).all() else hours
    )
    gauged = [record.flowing_on(moment) if record else None for moment in moments.tolist()]
    found[rows] = np.array(gauged, float)[index]
    if lacking := int(np.isnan(found).sum()):
        message = (
            f"{table.source}: no record gives the discharge at the time of {lacking:,} of the "
            f"{len(found):,} rows, so they are taken as measured at the design flow."
        )
        warnings.append(Notice("observed_flow_unknown", message, "warning" if record else "note"))
    return found
