"""Reading the soundings."""

import numpy as np
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Times
from hkgis.bathymetry import as_depths
from hkgis.bed import RiverDay, Soundings
from hkgis.crs import parse_crs, transform_points
from hkgis.errors import InputError
from hkgis.geofiles import lie_on, likely_slip, read_points
from hkgis.hydrology import read_levels
from hkgis.pipeline.frame import Frame
from hkgis.pipeline.reading.flow import of_levels
from hkgis.study import ImageSection, SoundingsSection
from hkgis.tables import Table


def read_day(section: ImageSection | SoundingsSection) -> RiverDay:
    given = section.water_level
    level = given + section.vertical_offset if isinstance(given, float) else None
    return RiverDay(level, section.discharge, section.date)


def read_soundings(
    section: SoundingsSection, frame: Frame, cover: BaseGeometry, what: str
) -> Soundings:
    """The soundings that lie on `cover`, the extent of `what` (such as "the image")."""
    (file,), name = section.tables("path"), section.path.name
    points = read_points(file.path, columns=file.columns, format=file.format)
    table, are_elevations = points.table, section.kind == "elevation"
    column = _value_column(table, section)
    quantity = "elevation" if are_elevations else "depth"
    units = file.unit(quantity)
    read = table.converted(column, quantity, units=units)
    keep, warnings = table.complete(points.xy, read.values)
    values, offset, draft = read.values[keep], section.vertical_offset, section.transducer_depth
    if are_elevations:
        values = values + offset
    else:
        values = as_depths(values, section.kind, table.lines[keep], name) + draft
    # Checked only now, because the errors above explain better if the values are heights.
    table.accept(column, quantity, read.unit, read.values)

    crs = parse_crs(section.crs) if section.crs else points.crs or frame.typed_crs
    warnings += () if units else points.unit_doubts(column, crs)
    xy = transform_points(points.xy[keep], crs, frame.crs)
    if not (on := lie_on(cover, xy)).any():
        slip = likely_slip(points.xy[keep], crs, frame.crs, cover)
        missed = f"{name}: none of the {len(on):,} soundings lies on {what}."
        raise InputError(slip.reworded(f"{missed} {slip}"))
    times, day, gauge = _times(table, section), read_day(section), None
    if levels := section.table("water_level"):
        keys = of_levels(levels)
        gauge = read_levels(levels.path, vertical_offset=offset, default_units=units, **keys)
        warnings += gauge.warnings
    times = None if times is None else times[keep]
    found = Soundings(xy, values, day, are_elevations, times, gauge, draft, name, warnings)
    return found.only(on, f"that lie off {what}")


def _value_column(table: Table, section: SoundingsSection) -> str:
    role, other = ("elevation", "depth") if section.kind == "elevation" else ("depth", "elevation")
    if found := table.column(role, name=section.columns.z, required=False):
        return str(found)
    if found := table.column(other, required=False):
        raise InputError(
            f'{table.source}: [soundings] kind is "{section.kind}", but the values are headed '
            f'"{found}". Set kind = "{other}", or name the column in columns = {{ z = ... }}.'
        )
    return str(table.column(role))


def _times(table: Table, section: SoundingsSection) -> Times | None:
    given = np.datetime64(section.date or "NaT", "s")
    if section.columns.time:
        column = table.column("time", name=section.columns.time)
    else:
        column = table.column("time", required=False)
        column = column if column and table.is_dated(column) else None
    times = table.times(column) if column else np.full(len(table), given)
    times = np.where(np.isnat(times), given, times)
    return None if np.isnat(times).all() else times
