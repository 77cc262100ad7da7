"""What every layout of a gauge's file is read into, and the steps that they share."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from hkgis.arrays import Floats, Times
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables import Table, TableFormat, fold
from hkgis.tables.stated import stated_units, to_si

# What USGS writes in place of a value: ice, equipment, seasonal, discontinued, rating being
# developed, maintenance, backwater, flood, partial record, test.
_MISSING_CODES = {"ice", "eqp", "ssn", "dis", "rat", "mnt", "bkw", "fld", "pr", "tst", "--", "***"}
ZERO_CODES = {"dry", "zfl", "seco", "seca"}
_MOST_REPEATED = 0.05  # share of times with differing values that overlapping downloads explain


@dataclass(frozen=True)
class Request:
    """Which quantity to read from a file, and what the user said about the file."""

    path: Path
    role: Literal["discharge", "level"]
    units: str | None
    columns: Mapping[str, str | int | None]
    station: str | None
    format: TableFormat
    default_units: str | None = None

    @property
    def quantity(self) -> str:
        return "discharge" if self.role == "discharge" else "length"

    def pick_station(self, stations: Sequence[str]) -> str:
        """The station to read, of those in the file."""
        distinct = list(dict.fromkeys(stations))
        found = [code for code in distinct if not self.station or self.wants(code)]
        if len(found) == 1:
            return found[0]
        problem = f'has no station "{self.station}"' if self.station else "holds several stations"
        choices = " or ".join(f'"{code[:30]}"' for code in distinct[:10])
        raise InputError(f"{self.path} {problem}. Set station to {choices}.")

    def wants(self, station: str) -> bool:
        """Whether the user asked for it, with or without an agency's prefix and leading zeros."""
        asked, own = (
            re.sub(r"^(?:usgs[- ]?)?0*", "", fold(code).strip())
            for code in (self.station or "", station)
        )
        return bool(self.station) and asked == own

    def lacking(self, detail: str) -> InputError:
        hint = " A record of stage needs a rating." if self.role == "discharge" else ""
        return InputError(f"{self.path} holds no {self.role} ({detail}).{hint}")


@dataclass(frozen=True, eq=False)
class Series:
    """Values in SI at times; NaN is a gap."""

    times: Times
    values: Floats
    station: str = ""
    warnings: tuple[str, ...] = ()


def values_in(table: Table, columns: Sequence[str], request: Request) -> Floats:
    """Columns in one unit as SI, (rows, columns), with agencies' codes as gaps and zeros."""
    codes = dict.fromkeys(_MISSING_CODES, "")
    codes |= dict.fromkeys(ZERO_CODES, "0" if request.role == "discharge" else "")
    for column in columns:
        cells = str(table.cells[column]).split("\n")
        table = table.with_text(column, [codes.get(cell.lower(), cell) for cell in cells])
    values = np.column_stack([table.numbers(column) for column in columns])
    if (code := _undeclared_gap_code(values, request)) is not None:
        message = (
            f"{request.path}: {rounded(code, 7)} is its only negative value, and is taken as a "
            f"code for a gap ({np.sum(values == code):,} of {values.size:,} values)."
        )
        table.unit_warnings.append(Notice("gap_code_assumed", message))
        values[values == code] = np.nan
    factor = to_si(table, columns[0], request.quantity, request.units, request.default_units)
    given = request.units or request.default_units
    if not (given or stated_units(table, columns[0], request.quantity)):
        unit = "m³/s" if request.role == "discharge" else "metres"
        message = f"{request.path} does not give the unit of its {request.role}: {unit} is assumed."
        table.unit_warnings.append(Notice("units_assumed", message, "note", role=request.role))
    return values * np.reshape(factor, (-1, 1))


def _undeclared_gap_code(values: Floats, request: Request) -> float | None:
    """A tide reverses the flow by many different amounts; a code is always the same."""
    negative, rest = values[values < 0], values[values >= 0]
    if not (len(negative) and len(rest) > 1) or np.ptp(negative):
        return None
    code = float(negative[0])
    is_repeated = request.role == "discharge" and len(negative) > 1
    # A stage may well dip just below the gauge's zero.
    is_far = -code > (rest.max() if request.role == "discharge" else max(float(np.ptp(rest)), 0.99))
    return code if is_repeated or is_far else None


def in_order(series: Series, request: Request) -> Series:
    """The series with ascending times, each once."""
    dated = ~np.isnat(series.times)
    times, group = np.unique(series.times[dated], return_inverse=True)
    values = series.values[dated]
    known = np.isfinite(values)
    if not known.any():
        raise InputError(f"{request.path} holds no {request.role}: every value is missing.")
    lowest, highest = np.full((2, len(times)), np.nan)
    np.fmin.at(lowest, group, values)
    np.fmax.at(highest, group, values)
    differ = lowest < highest
    warnings = series.warnings
    if differ.sum() > max(4, _MOST_REPEATED * len(times)) or differ.sum() > len(times) / 2:
        raise InputError(
            f"{request.path} has differing values for {differ.sum():,} of its times, first for "
            f"{times[differ][0]}. Either the time of day is missing, or the file holds several "
            "stations or quantities: keep one."
        )
    if differ.any():
        message = (
            f"{request.path}: {differ.sum():,} times come more than once with differing values, "
            f"first {times[differ][0]}. The middle of those is used."
        )
        warnings += (Notice("times_repeated", message),)
    if missing := np.isnan(lowest).sum():
        message = f"{request.path}: {missing:,} of {len(times):,} times have no value."
        warnings += (Notice("times_without_value", message, "note"),)
    if undated := np.isfinite(series.values[~dated]).sum():
        message = f"{request.path}: left out {undated:,} values without a date."
        warnings += (Notice("values_undated", message),)
    return Series(times, (lowest + highest) / 2, series.station, warnings)
