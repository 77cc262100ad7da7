"""What every layout of a gauge's file is read into, and the steps that they share."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from hkgis.arrays import Floats, Times
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables import (
    QUANTITIES,
    Quantity,
    Table,
    TableFormat,
    fold,
    range_at_each_time,
    words_of,
)
from hkgis.tables.headers import is_known, split_header
from hkgis.tables.stated import unit_given, unit_headers

# What USGS writes in place of a value: ice, equipment, seasonal, discontinued, rating being
# developed, maintenance, backwater, flood, partial record, test.
_MISSING_CODES = {"ice", "eqp", "ssn", "dis", "rat", "mnt", "bkw", "fld", "pr", "tst", "--", "***"}
ZERO_CODES = {"dry", "zfl", "seco", "seca"}
_OF_A_STATION = re.compile(r"station|estac|site|gau?ge|messstelle|pegel|grdc")
_TOKEN = re.compile(r"\w+(?:[.-]\w+)*")
_MOST_REPEATED = 0.05  # share of times with differing values that overlapping downloads explain


@dataclass(frozen=True)
class Request:
    """Which quantity to read from a file, and what the user said about the file.

    `honoured` gathers what the readers made use of: "station", and the roles in `columns`.
    """

    path: Path
    role: Literal["discharge", "level"]
    units: str | None
    columns: Mapping[str, str | int | None]
    station: str | None
    format: TableFormat
    default_units: str | None = None
    honoured: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        named = {role: name for role, name in self.columns.items() if name is not None}
        object.__setattr__(self, "columns", named)
        object.__setattr__(self, "units", self.units or self.format.unit_for(self.quantity))
        if self.units:
            unit_given(self.units, self.quantity)

    @property
    def quantity(self) -> Quantity:
        return QUANTITIES[self.role]

    def named(self, role: str) -> str | int | None:
        """The user's name for the column that is about to be read in that role."""
        self.honoured.add(role)
        return self.columns.get(role)

    def pick_station(self, stations: Sequence[str], column: str) -> str:
        """The station to read, of those in a column."""
        distinct = list(dict.fromkeys(stations))
        found = [code for code in distinct if not self.station or self.wants(code)]
        if len(found) == 1:
            self.honoured.add("station")
            return found[0]
        is_absent = self.station and "station" not in self.honoured and not found
        problem = f'has no station "{self.station}"' if is_absent else "holds several stations"
        choices = " or ".join(f'"{code[:30]}"' for code in distinct[:10])
        more = f", or one of {len(distinct) - 10:,} more" if distinct[10:] else ""
        raise InputError.coded(
            "station_absent" if is_absent else "several_stations",
            f'{self.path} {problem} in the column "{column}". Set station to {choices}{more}.',
        )

    def check_station(self, table: Table) -> None:
        """Refuses a station that picked no rows and no column, unless the file's title names it."""
        titles = [line for line in table.notes if _OF_A_STATION.search(fold(line))]
        is_titled = any(self.wants(word) for line in titles for word in _TOKEN.findall(line))
        if self.station and "station" not in self.honoured and not is_titled:
            raise InputError(
                f'{self.path} has no column of stations, so station "{self.station}" cannot be '
                "picked, and no column of values has that name. If the file holds one station, "
                'remove station. Otherwise give the column of stations the header "station".'
            )

    def check_honoured(self, table: Table) -> None:
        """Refuses a setting that had no effect, because the user would believe that it had."""
        self.check_station(table)
        for role in sorted(set(self.columns) - self.honoured):
            stages = {"level": " Stages need a rating.", "discharge": " It is read as stages."}
            cause = "" if role == self.role else stages.get(role, "")
            raise InputError(
                f'{self.path}: columns names "{self.columns[role]}" as the {role}, but no column '
                f"of this file is read as that.{cause} Remove it from columns."
            )

    def wants_column(self, header: str) -> bool:
        """Whether the header is the wanted station's, as "Lower (l/s)" or "Q_7001" may be."""
        numbers = [word for word in words_of(header).split() if re.search(r"\d{3}", word)]
        stem = split_header(header)[0]
        named = [" ".join(w for w in stem.split() if not is_known(w))] if " " in stem else []
        return any(map(self.wants, (header, stem, *named, *numbers)))

    def wants(self, station: str) -> bool:
        """Whether the user asked for it, with or without an agency's prefix and leading zeros."""
        if not self.station:
            return False
        asked, own = (
            re.sub(r"^(?:usgs ?)?0*(?=.)", "", words_of(code.lower()))
            for code in (self.station, station)
        )
        return asked == own

    def lacking(self, detail: str) -> InputError:
        hint = " A record of stage needs a rating." if self.role == "discharge" else ""
        return InputError(f"{self.path} holds no {self.role} ({detail}).{hint}")


class Source(NamedTuple):
    """Where values came from. `unit` is the file's."""

    table: Table
    column: str
    unit: str

    def accept(self, request: Request, values: Floats) -> Floats:
        """Checks that the values that are used are credible, and records them to show the user."""
        return self.table.accept(self.column, request.role, self.unit, values)


@dataclass(frozen=True, eq=False)
class Series:
    """Values in SI at times; NaN is a gap."""

    times: Times
    values: Floats
    source: Source
    station: str = ""
    warnings: tuple[str, ...] = ()


def values_in(table: Table, columns: Sequence[str], request: Request) -> tuple[Floats, Source]:
    """Columns in one unit as SI, (rows, columns), with agencies' codes as gaps and zeros."""
    codes = dict.fromkeys(_MISSING_CODES, "")
    codes |= dict.fromkeys(ZERO_CODES, "0" if request.role == "discharge" else "")
    for column in columns:
        cells = str(table.cells[column]).split("\n")
        table = table.with_text(column, [codes.get(cell.lower(), cell) for cell in cells])
    written = np.concatenate([plain_numbers(table, column) for column in columns])
    if (code := _undeclared_gap_code(written, request)) is not None:
        message = (
            f"{request.path}: {rounded(code, 7)} is its only negative value, and is taken as a "
            f"code for a gap ({np.sum(written == code):,} of {written.size:,} values)."
        )
        table.unit_warnings.append(Notice("gap_code_assumed", message))
        written[written == code] = np.nan
    values, unit, _ = _as_one_column(table, columns, written).converted(
        columns[0], request.role, units=request.units, default=request.default_units
    )
    if not unit:
        said = "m³/s" if request.role == "discharge" else "metres"
        message = f"{request.path} does not give the unit of its {request.role}: {said} is assumed."
        table.unit_warnings.append(Notice("units_assumed", message, "note", role=request.role))
    name = f"{columns[0]} to {columns[-1]}" if columns[2:] else " and ".join(columns)
    return values.reshape(len(columns), -1).T, Source(table, name, unit)


def plain_numbers(table: Table, column: str) -> Floats:
    """As written, and not shown to the user: the parts of a date, or grades."""
    return table.converted(column, "number").values


def _as_one_column(table: Table, columns: Sequence[str], written: Floats) -> Table:
    """The columns one below another, so that a gap code is compared with all the values."""
    first = split_header(columns[0])[1]
    if odd := [column for column in columns if split_header(column)[1] not in (None, first)]:
        raise InputError(
            f'{table.source}: "{odd[0]}" states another unit than "{columns[0]}". Use one unit.'
        )
    units = {
        header: "\n".join(table.text(header) * len(columns))
        for header in unit_headers(table.columns, columns[0])
    }
    lines = np.tile(table.lines, len(columns))
    return replace(table, cells={**units, columns[0]: written}, lines=lines)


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
    times, lowest, highest, counts = range_at_each_time(series.times[dated], series.values[dated])
    if not counts.any():
        raise InputError(f"{request.path} holds no {request.role}: every value is missing.")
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
            f"first {times[differ][0]}. The middle value is used."
        )
        warnings += (Notice("times_repeated", message),)
    if missing := np.isnan(lowest).sum():
        message = f"{request.path}: {missing:,} of {len(times):,} times have no value."
        warnings += (Notice("times_without_value", message, "note"),)
    if undated := np.isfinite(series.values[~dated]).sum():
        message = f"{request.path}: left out {undated:,} values without a date."
        warnings += (Notice("values_undated", message),)
    values = series.source.accept(request, (lowest + highest) / 2)
    return replace(series, times=times, values=values, warnings=warnings)
