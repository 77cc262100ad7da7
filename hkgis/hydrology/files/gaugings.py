"""From a file of discharge measurements, in any layout, to Gaugings."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.hydrology.files.gauges import open_gauge
from hkgis.hydrology.files.gauging_layouts import Rows, rows_in
from hkgis.hydrology.files.series import Request
from hkgis.hydrology.files.stations import of_station
from hkgis.hydrology.gauging_checks import checked
from hkgis.hydrology.gaugings import Gaugings
from hkgis.notices import Notice
from hkgis.tables import AS_FOUND, TableFormat, places

# A poor gauging has an error of 8 %, so a larger difference within one row is a mistake.
_AGREES = 0.1
_ROUNDING = {"speed": 0.005, "depth": 0.05}  # m/s and m


def read_gaugings(
    path: Path | str,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    station: str | None = None,
    format: TableFormat = AS_FOUND,
) -> Gaugings:
    """Read discharge measurements: ANA's ResumoDescarga, the USGS's, or any table.

    Each row has a discharge, and some of stage, area, width, mean depth and mean speed. `columns`
    names the "time", "discharge", "level", "area", "width", "depth" or "speed" where their headers
    are unusual, and `station` picks one of several in a file. Gaugings that do not represent
    today's section and datum are left out, and `warnings` says so. The result is in SI units.
    """
    request = Request(Path(path), "discharge", None, columns or {}, station, format)
    table, code = of_station(open_gauge(request), request, infer=False)
    rows = rows_in(table, request)
    request.check_honoured(table)
    rows = rows.without(np.isnan(rows["discharge"]), "rows_incomplete", "that have no discharge")
    rows = _without_repeats(_agreeing(rows))
    order = np.arange(len(rows)) if rows.times is None else np.argsort(rows.times, kind="stable")
    area, width = _section(rows)
    found = Gaugings(
        discharge_m3s=rows["discharge"][order],
        stage_m=rows["level"][order],
        area_m2=area[order],
        width_m=width[order],
        times=None if rows.times is None else rows.times[order],
        name=request.path.name + (f" (station {code})" if code else ""),
        warnings=rows.warnings,
    )
    return checked(found)


def _size(rows: Rows, role: str) -> Floats:
    """Agencies write a zero for what was not measured. Against the tide a speed is negative."""
    values = np.abs(rows[role])
    return np.where(values > 0, values, np.nan)


def _section(rows: Rows) -> tuple[Floats, Floats]:
    """Area and width, each from the other columns where it is missing."""
    area, width, depth = (_size(rows, role) for role in ("area", "width", "depth"))
    for other in (_size(rows, "discharge") / _size(rows, "speed"), width * depth):
        area = np.where(np.isnan(area), other, area)
    return area, np.where(np.isnan(width), area / depth, width)


def _agreeing(rows: Rows) -> Rows:
    area, width = _section(rows)
    odd = _differs(rows, "speed", _size(rows, "discharge") / area, "discharge over area")
    odd |= _differs(rows, "depth", area / width, "area over width")
    cause = (
        "whose values contradict each other: the discharge is not area times speed, or the area "
        f"is not width times depth, within {100 * _AGREES:.0f} %"
    )
    return rows.without(odd, "gaugings_disagree", cause)


def _differs(rows: Rows, role: str, implied: Floats, in_words: str) -> Bools:
    given = _size(rows, role)
    odd = np.abs(given - implied) > _AGREES * implied + _ROUNDING[role]
    if odd.sum() > max(2, len(rows) / 2):
        message = (
            f"{rows.table.source}: in most rows the {role} is "
            f"{rounded(float(np.median((given / implied)[odd])), 3)} times the {in_words} "
            f"({places(rows.lines[odd], rows.table.row_word)}). One of these columns is in "
            f"another unit, or the {role} is not the mean of the section."
        )
        raise InputError(Notice("gauging_columns_disagree", message))
    return odd


def _without_repeats(rows: Rows) -> Rows:
    """Overlapping downloads give a gauging twice, which would double its weight."""
    if rows.times is None:
        return rows
    keys = np.column_stack([rows.times.astype(np.int64), *rows.values.values()])
    first = np.unique(np.nan_to_num(keys, nan=np.inf), axis=0, return_index=True)[1]
    return rows.only(np.isin(np.arange(len(rows)), first))
