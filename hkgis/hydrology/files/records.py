"""From a file of any layout to a Record."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from hkgis.errors import InputError
from hkgis.hydrology.cautions import cautions
from hkgis.hydrology.files.gauges import open_gauge, series_in
from hkgis.hydrology.files.series import Request
from hkgis.hydrology.files.undated import undated_record
from hkgis.hydrology.rating import Rating
from hkgis.hydrology.record import Record
from hkgis.notices import Notice
from hkgis.tables import AS_FOUND, TableFormat

_MOST_M3S = 500_000  # the Amazon in flood carries about 300,000


def read_record(
    path: Path | str,
    *,
    units: str | None = None,
    factor: float = 1.0,
    rating: Rating | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    station: str | None = None,
    format: TableFormat = AS_FOUND,
) -> Record:
    """Read discharges: an agency's file, any dated table, a duration table or monthly means.

    With a `rating`, the file holds stages on the rating's datum. `units` is the unit of the file's
    values, and overrules what the file says; with neither, they are SI. `factor` (no unit)
    multiplies the gauge's discharge to give that of the reach. `columns` names the "time",
    "discharge", "level" or "exceedance" where their headers are unusual, and `station` picks one of
    several in a file. The result is in m³/s.
    """
    if not (factor > 0 and math.isfinite(factor)):
        raise InputError(f"factor must be a positive number, not {factor}.")
    request = Request(
        Path(path), "level" if rating else "discharge", units, columns or {}, station, format
    )
    if not rating and format.units and not format.unit_for(request.quantity):
        raise InputError(f"{path}: units = {format.units!r} gives no unit of discharge.")
    record = _as_written(request)
    if rating:
        record = _rated(record, rating, path)
    record = replace(record, discharge_m3s=record.discharge_m3s * factor)
    if (peak := np.abs(record.discharge_m3s).max()) > _MOST_M3S:
        raise InputError(
            f"{path} reaches {peak:,.0f} m³/s, more than any river carries. "
            "Check units, factor and decimal, and how the file marks its gaps."
        )
    return replace(record, warnings=(*record.warnings, *cautions(record)))


def _as_written(request: Request) -> Record:
    table = open_gauge(request)
    if record := undated_record(table, request):
        request.check_honoured(table)
        if request.format.date_order:
            raise request.format.refusal("date_order", f"{request.path} has no dates")
        return replace(record, name=request.path.name)
    series = series_in(table, request)
    name = series.station or request.path.name
    return replace(
        Record.from_series(series.times, series.values, name=name), warnings=series.warnings
    )


def _rated(stages: Record, rating: Rating, path: Path | str) -> Record:
    levels = stages.discharge_m3s
    low, high = rating.level_m[[0, -1]]
    beyond = (levels > high) | ((levels < low) & (rating.discharge_m3s[0] > 0))
    if np.average((levels > high) | (levels < low), weights=stages.hours) > 0.5:
        raise InputError(
            f"{path}: most stages (median {np.median(levels):.2f} m) lie outside the rating "
            f"({low:.2f} to {high:.2f} m). Are both in the same unit and on the same datum?"
        )
    warnings = (*stages.warnings, *rating.warnings)
    if beyond.any():
        message = (
            f"{path}: {beyond.sum():,} stages lie outside the rating ({low:.2f} to {high:.2f} m). "
            "Their discharges continue its end segments in a straight line."
        )
        warnings += (Notice("stages_beyond_rating", message),)
    return replace(stages, discharge_m3s=rating.discharge_at(levels), warnings=warnings)
