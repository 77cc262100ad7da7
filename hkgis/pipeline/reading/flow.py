"""Reading what sets the flow: the open ends, the record, the roughness and the observations."""

from pathlib import Path
from typing import Any

import numpy as np

from hkgis.errors import InputError
from hkgis.flow import Roughness
from hkgis.geofiles import read_geometries
from hkgis.hydrology import (
    FlowSetup,
    InletRule,
    OutletRule,
    Rating,
    Record,
    check_size,
    read_levels,
    read_rating,
    read_record,
)
from hkgis.pipeline.frame import Frame
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.understood import Sum, note_sums
from hkgis.study import MANNING_RANGE, InletSection, NamedTable, OutletSection, RecordSection, Study

_ZONE_FIELDS = ("manning", "manning_n", "mannings_n", "n", "roughness", "rugosidade", "rugosidad")


def read_setup(study: Study, frame: Frame, record: Record | None, problems: Problems) -> FlowSetup:
    """A part that cannot be read is noted in `problems`, and left at its default."""
    flow = study.flow
    setup = FlowSetup(
        discharge=flow.discharge,
        inlets=tuple(InletRule(inlet.share, _level(inlet)) for inlet in study.inlet),
        outlets=tuple(problems.attempt(_outlet, end) or OutletRule() for end in study.outlet),
        record=record,
        flow_count=study.record.flows if study.record else 1,
        roughness=problems.attempt(_roughness, flow.manning, frame) or Roughness(),
        eddy_viscosity=None if isinstance(flow.eddy_viscosity, str) else flow.eddy_viscosity,
        latitude=problems.attempt(_latitude, frame) if flow.coriolis and frame.inlets else None,
        wind=flow.wind,
    )
    problems.attempt(lambda: [control.level for control in setup.controls])
    if record and flow.discharge:
        problems.attempt(check_size, record, flow.discharge)
    return setup


def read_study_record(section: RecordSection) -> Record:
    (table,), rating = section.tables("path"), section.table("rating")
    units = table.unit("level" if rating else "discharge")
    record = read_record(
        table.path,
        units=units,
        factor=section.factor,
        rating=_rating(rating, section.discharge_units, default_units=units) if rating else None,
        columns=table.columns,
        station=section.station,
        format=table.format,
    )
    label = "Mean discharge" + (f" at {section.station}" if section.station else "")
    label += f", times {section.factor:g}" if section.factor != 1 else ""
    note_sums(Sum("mean_discharge", label, record.mean_m3s, "m3/s", table.path))
    return record


def _rating(table: NamedTable, discharge_units: str | None, **more: Any) -> Rating:
    units = table.unit("discharge") or discharge_units
    return read_rating(table.path, discharge_units=units, **of_levels(table), **more)


def of_levels(table: NamedTable) -> dict[str, Any]:
    """What the study says of a table of levels, as its reader takes it."""
    return {"units": table.unit("level"), "columns": table.columns, "format": table.format}


def _level(end: InletSection | OutletSection) -> float | None:
    return None if end.level is None else end.level + end.vertical_offset


def _outlet(end: OutletSection) -> OutletRule:
    rating, dated, control = end.table("rating"), end.table("control"), end.control
    offset = end.vertical_offset
    return OutletRule(
        level=_level(end),
        kind=None if isinstance(control, Path) or control == "rating" else control,
        rating=_rating(rating, end.discharge_units, vertical_offset=offset) if rating else None,
        dated=read_levels(dated.path, vertical_offset=offset, **of_levels(dated))
        if dated
        else None,
        slope=end.slope,
        share=end.share,
    )


def _latitude(frame: Frame) -> float:
    if (latitude := frame.latitude) is None:
        raise InputError('[flow] coriolis needs the latitude, which crs = "local" does not give.')
    return latitude


def _roughness(given: float | str | Path, frame: Frame) -> Roughness:
    """A calibration starts from the default."""
    if not isinstance(given, Path):
        return Roughness() if isinstance(given, str) else Roughness(given)
    zones = read_geometries(given, "polygon", frame.crs, assumed_crs=frame.typed_crs)
    zones = zones.rename(columns=lambda name: name.strip().lower())
    field = next((name for name in _ZONE_FIELDS if name in zones), None)
    if field is None:
        raise InputError(f'{given} has no field "manning" with the n of each zone.')
    values = [_manning(cell, given, number) for number, cell in enumerate(zones[field], 1)]
    return Roughness(zones=tuple(zip(zones.geometry, values, strict=True)))


def _manning(cell: object, path: Path, number: int) -> float:
    try:
        value = float(str(cell).replace(",", "."))
    except ValueError:
        value = np.nan
    if not MANNING_RANGE[0] <= value <= MANNING_RANGE[1]:
        raise InputError(
            f"{path}, zone {number}: {cell} is not a valid Manning's n, which lies between "
            f"{MANNING_RANGE[0]} and {MANNING_RANGE[1]}. For Strickler's K, write 1/K."
        )
    return value
