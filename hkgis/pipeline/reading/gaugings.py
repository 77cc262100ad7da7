"""Reading the gaugings of a reach, or of a gauge on a whole river."""

import numpy as np
import shapely

from hkgis.errors import InputError
from hkgis.hydrology import (
    Gaugings,
    Record,
    RiseClues,
    beside_factor,
    beside_record,
    read_gaugings,
    scaled_gaugings,
)
from hkgis.pipeline.frame import Frame
from hkgis.study import GaugingsSection, NamedTable, Study

_FURTHEST = 500_000.0  # m. Only a mistake in the coordinates puts a gauge further from the study.


def read_reach_gaugings(study: Study, frame: Frame, record: Record | None) -> RiseClues:
    """Without a place they are those of the record's gauge, and are scaled as the record is."""
    section = study.gaugings
    assert section
    at = _place(section, frame)
    found = _read(section.tables("path")[0], section.station)
    if study.record and at is None:
        found = scaled_gaugings(found, study.record.factor)
    elif study.record and record:
        found = beside_factor(found, record, study.record.factor)
    if not study.record and study.flow.discharge:
        record = Record(np.array([study.flow.discharge]), np.ones(1))
    return RiseClues(beside_record(found, record) if record else found, at)


def _read(table: NamedTable, station: str | None) -> Gaugings:
    return read_gaugings(table.path, columns=table.columns, station=station, format=table.format)


def _place(section: GaugingsSection, frame: Frame) -> tuple[float, float] | None:
    if section.at is None:
        return None
    x, y = frame.typed_points(np.array([section.at], float))[0].tolist()
    about = f"[gaugings] at = {list(section.at)}"
    hint = "Write it as [x, y], or [longitude, latitude], in the study's crs."
    if not np.isfinite([x, y]).all():
        raise InputError(f"{about} is not in {frame.typed_crs.name}. {hint}")
    away = shapely.distance(shapely.Point(x, y), [frame.extent, *frame.inlets, *frame.outlets])
    if np.isfinite(away).any() and (nearest := np.nanmin(away)) > _FURTHEST:
        raise InputError(f"{about} lies {nearest / 1000:,.0f} km from the reach. {hint}")
    return x, y
