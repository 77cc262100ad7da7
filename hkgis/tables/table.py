"""A table that has been read: its columns by role, as numbers, times or text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hkgis.arrays import Bools, Floats, Ints, Times
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables.agency_codes import coded_as
from hkgis.tables.cells import Kind, exact, fold, kind_of
from hkgis.tables.dates import parse_times
from hkgis.tables.format import AS_FOUND, TableFormat
from hkgis.tables.headers import ROLES, is_plainly, matching, split_header
from hkgis.tables.notes import Announced, announced_units, gap_codes, quantity_of
from hkgis.tables.numbers import BadCell, all_nines, marks_shown, parse_numbers, tidy
from hkgis.tables.quantities import QUANTITIES, Quantity
from hkgis.tables.stated import is_amount, size_of, stated_units, units_for, units_to_read_in
from hkgis.tables.understood import note_read

# Where a role stands in a table without a header, by the table's number of columns.
_POSITIONS = {
    2: {"x": 0, "y": 1, "speed": 0, "power": 1, "tsr": 0, "cp": 1, "ct": 1},
    3: {"x": 0, "y": 1, "depth": 2, "elevation": 2, "level": 2, "alpha": 0, "cl": 1, "cd": 2},
    4: {"alpha": 0, "cl": 1, "cd": 2},
}


class Converted(NamedTuple):
    """`unit` is the file's, or empty. An amount is in the quantity's own unit times hours."""

    values: Floats
    unit: str
    is_amount: bool


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a file under their headers. Without a header, columns are "1", "2" and so on.

    Each of `cells` is a column: numbers, or one string with a cell on each line. `lines` is the
    file's line of each row. `warnings` counts the rows that were left out as not being data.
    `notes` are the lines of text above and below the table, and `implied_units` those that an
    agency's layout fixes for a column. `unit_warnings` gathers the warnings of `measure`.
    """

    source: str
    cells: dict[str, str | Floats]
    lines: Ints
    format: TableFormat = AS_FOUND
    has_header: bool = True
    delimiter: str | None = None
    warnings: tuple[str, ...] = ()
    row_word: str = "line"
    notes: tuple[str, ...] = ()
    implied_units: Mapping[str, str] = field(default_factory=dict)
    unit_warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.cells)

    @property
    def all_warnings(self) -> tuple[str, ...]:
        return (*self.warnings, *dict.fromkeys(self.unit_warnings))

    @cached_property
    def announced(self) -> list[Announced]:
        return list(announced_units(self.notes))

    def column(
        self,
        role: str,
        *,
        name: str | int | None = None,
        aliases: Sequence[str] = (),
        required: bool = True,
        units: str | None = None,
    ) -> Any:
        """The header of the column that plays `role`; None if there is none and none is required.

        `name` is the user's own choice: a header, or a position counted from 1. `aliases` are
        further headers to accept, after the role's usual ones. A header that matches only loosely
        needs a unit that fits, from the file or the user's `units`; with no unit at all it gets a
        warning, or is skipped if the quantity `needs_unit`.
        """
        if name is not None:
            return self._named(str(name))
        usual = (*ROLES.get(role, (role,)), *aliases)
        of = QUANTITIES.get(role, QUANTITIES["number"])
        headers = [column for column in self.columns if not of.is_unlike(column)]
        given = bool(units or self.format.unit_for(of))
        fits = partial(self._could_hold, of, usual, given) if role in QUANTITIES else bool
        found = matching(headers, usual, fits) if self.has_header else self._by_position(role)
        found = found or coded_as(self.columns, role)
        if role == "time":  # "Data" may be Portuguese for date or English for values
            dated = [column for column in self.columns if self.holds_dates(column)]
            named = self._most_varied([column for column in found if column in dated])
            found = named or self._most_varied(dated)[:1] or found
            found = [column for column in found if not self._holds_clock(column)]
        if len(found) > 1:
            raise InputError(
                f"{self.source}: {_listed(found)} could each be the {role}. "
                "Name the right one with the key columns, or remove the others."
            )
        if found and self.has_header and not given:
            self._doubt_loose(found[0], of, usual)
        if found or not required:
            return found[0] if found else None
        if not self.has_header:
            raise InputError(
                f"{self.source} has no header to say which of its {len(self.columns)} columns is "
                f"the {role}. Add one, or give positions from 1 with the key columns."
            )
        raise InputError(
            f"{self.source} has no column for the {role}: its columns are {_listed(self.columns)}. "
            f'Call one "{usual[0]}", or name it with the key columns.'
        )

    def unit(self, column: str) -> str | None:
        """The unit that the header, the row under it or a note on that quantity states."""
        noted = units_for(column, self.announced, None)
        return split_header(column)[1] or (noted[0] if len(noted) == 1 else None)

    def _numbers(self, column: str) -> Floats:
        """The column as written, NaN for a gap."""
        cells = self.cells[column]
        if not isinstance(cells, str):
            return cells.astype(float)
        try:
            values = parse_numbers(cells, self.format.decimal, self._likely_decimal)
        except BadCell as bad:
            raise self.error(bad.row, column, bad.problem) from None
        return np.where(np.isin(values, gap_codes((*self.notes, column))), np.nan, values)

    def measure(
        self, column: str, quantity: str, *, units: str | None = None, default: str | None = None
    ) -> Floats:
        """The column in the unit of one of the `QUANTITIES`, NaN for a gap.

        Its own unit is the user's `units`, else the format's, else what the file says, else
        `default`, else the quantity's. `complete` and `all_warnings` warn if the user's unit
        overrules the file's.
        """
        found = self.converted(column, quantity, units=units, default=default)
        if found.is_amount:
            raise InputError(
                f'{self.source}: the column "{column}" is in {found.unit}, which needs the time of '
                f"each row. Give it in {QUANTITIES[quantity].unit}."
            )
        return self.accept(column, quantity, found.unit, found.values)

    def converted(
        self, column: str, quantity: str, *, units: str | None = None, default: str | None = None
    ) -> Converted:
        """As `measure`, for a reader that has more to do before it can `accept` the values."""
        of, values = QUANTITIES[quantity], self._numbers(column)
        if np.isfinite(of.span).all() and (nines := all_nines(values)).any():
            message = (
                f'{self.source}: {values[nines][0]:.12g} in the column "{column}" is taken as a '
                f"code for a gap ({nines.sum():,} of {len(self):,} values)."
            )
            self.unit_warnings.append(Notice("gap_code_assumed", message))
            values[nines] = np.nan
        if of.dimension is None:
            return Converted(values, split_header(column)[1] or "", False)
        found = units_to_read_in(self, column, of, units or self.format.unit_for(of), default)
        names = list(dict.fromkeys(found))
        if len(kinds := {is_amount(unit, of) for unit in names}) > 1:
            raise InputError(
                f'{self.source}: the column "{column}" mixes {" and ".join(names)}. Use one unit.'
            )
        sizes = {unit: size_of(unit, of) for unit in names}
        factor, zero = np.array([sizes[unit] for unit in found] or [(1.0, 0.0)]).T
        return Converted(values * factor + zero, ", ".join(names), any(kinds))

    def accept(
        self, column: str, quantity: str, unit: str, values: Floats, rows: int | None = None
    ) -> Floats:
        """`values`, if most of them are credible. What was read is noted for the user to see."""
        of, known = QUANTITIES[quantity], values[np.isfinite(values)]
        least, most = of.span
        if known.size and np.mean((known < least) | (known > most)) > 0.5:
            said = f"is in {unit}" if unit else "has no unit"
            as_written = np.median(known) / size_of(unit or of.unit, of)[0]
            likely = (u for u in of.units if least <= as_written * size_of(u, of)[0] <= most)
            other = next(likely, None)
            example = f'as in "{split_header(column)[0]} ({other})"'
            raise InputError(
                f'{self.source}: the column "{column}" {said}. Most of it is then outside '
                f"{least:,.0f} to {most:,.0f}, which is not credible for {of.in_words}"
                + (f" in {of.unit}. " if of.unit else ". ")
                + (f"Write the right unit in the header, {example}." if other else "Correct it.")
            )
        note_read(self.source, column, quantity, unit, values, rows)
        return values

    def times(self, column: str, needed: Bools | None = None) -> Times:
        """The column to the second, NaT for a gap. A column of times of day is added to it.

        A row that is not `needed` may be for a day that does not exist, such as 31 April.
        """
        cells = self._lines(column)
        clocks = [other for other in self.columns if other != column and self._holds_clock(other)]
        if clocks and all(":" not in cell or cell.endswith("T00:00:00") for cell in cells):
            pairs = zip(cells, self._lines(clocks[0]), strict=True)
            cells = [_with_clock(day, clock) for day, clock in pairs]
        try:
            return parse_times(cells, self.format.date_order, needed)
        except BadCell as bad:
            raise self.error(bad.row, column, bad.problem) from None

    def text(self, column: str) -> list[str]:
        return [re.sub(r"^(-?\d+\.\d+)e0$", r"\1", cell) for cell in self._lines(column)]

    def complete(self, *arrays: NDArray[Any]) -> tuple[Bools, tuple[str, ...]]:
        """The rows that have a value in every array, and warnings that count all others."""
        keep = np.ones(len(self), bool)
        for array in arrays:
            keep &= np.isfinite(array).reshape(len(self), -1).all(axis=1)
        if not keep.any():
            raise InputError(f"{self.source}: no row has all the values that are needed.")
        if keep.all():
            return keep, self.all_warnings
        lacking = Notice(
            "rows_incomplete",
            f"{self.source}: left out {np.sum(~keep):,} of {len(self):,} rows for lack of a value "
            f"({places(self.lines[~keep], self.row_word)}).",
        )
        return keep, (*self.all_warnings, lacking)

    def error(self, row: int, column: str, problem: str) -> InputError:
        """An error about one cell. `problem` completes a sentence that starts with its value."""
        place = f'{self.source}, {self.row_word} {self.lines[row]}, column "{column}"'
        return InputError(f'{place}: "{self.text(column)[row][:60]}" {problem}')

    def with_text(self, column: str, cells: Sequence[str]) -> "Table":
        """The same table with one column replaced or added."""
        return replace(self, cells={**self.cells, column: "\n".join(cells)})

    def with_unit(self, column: str, unit: str | None) -> "Table":
        """The same table, with the unit that holds for a column unless the file states another."""
        return replace(self, implied_units={**self.implied_units, column: unit}) if unit else self

    def only(self, rows: Bools) -> "Table":
        if rows.all():
            return self
        cells = {
            name: "\n".join(compress(of.split("\n"), rows)) if isinstance(of, str) else of[rows]
            for name, of in self.cells.items()
        }
        return replace(self, cells={**cells}, lines=self.lines[rows])

    def holds_dates(self, column: str) -> bool:
        return self.kind(column) == "date" and not self._holds_clock(column)

    def is_dated(self, column: str) -> bool:
        """Whether a column that is headed as the time has dates, even if they are only
        day numbers.
        """
        if self.kind(column) != "number":
            return self.holds_dates(column)
        try:
            times = self.times(column)
        except InputError:
            return False
        # Under "time", such numbers may be seconds since midnight, which span far more.
        is_date = not matching([column], ROLES["clock"]) or np.nanmax(self._numbers(column)) > 1e9
        return bool(is_date or np.ptp(times[~np.isnat(times)]) < np.timedelta64(60, "D"))

    def kind(self, column: str) -> Kind:
        """What most of the column's first filled cells are."""
        kinds: list[Kind] = [kind for kind in map(kind_of, self._start(column)) if kind != "blank"]
        return max(sorted(set(kinds)), key=kinds.count) if kinds else "blank"

    def _could_hold(self, of: Quantity, names: Sequence[str], given: bool, column: str) -> bool:
        """For a header that matches loosely. A unit may be `given` by the user."""
        stem, unit = split_header(column)
        if of.dimension is None:  # "Households" is a count, but "kWh for households" is not.
            return unit in (None, "%")
        # "Flow velocity" is a speed, so its m/s is not m³/s with a lost ³.
        named = QUANTITIES.get(quantity_of(stem) or "")
        if named and of.name in ("discharge", "depth") and named.dimension != of.dimension:
            return False
        if stated := stated_units(self, column, of):
            return of.takes(stated[0])
        return given or not of.needs_unit or is_plainly(column, names)

    def _doubt_loose(self, column: str, of: Quantity, names: Sequence[str]) -> None:
        if of.dimension and not (is_plainly(column, names) or stated_units(self, column, of)):
            message = (
                f'{self.source}: the column "{column}" is taken as the {of.in_words} in {of.unit} '
                "only because of a word in its header. The column states no unit."
            )
            self.unit_warnings.append(Notice("column_guessed", message))

    def _most_varied(self, columns: list[str]) -> list[str]:
        """The day that a station opened, or that a file was made, is the same in every row."""
        if len(columns) < 2:
            return columns
        counts = [len(set(self._lines(column))) for column in columns]
        return [column for column, n in zip(columns, counts, strict=True) if 2 * n > max(counts)]

    def _holds_clock(self, column: str) -> bool:
        cells = [cell for cell in self._start(column) if kind_of(cell) != "blank"]
        return bool(cells) and all(re.match(r"\d\d?[:h]\d\d", cell) for cell in cells)

    def _start(self, column: str) -> list[str]:
        cells = self.cells[column]
        return cells.lstrip("\n")[:4000].split("\n")[:40] if isinstance(cells, str) else ["0"]

    def _lines(self, column: str) -> list[str]:
        cells = self.cells[column]
        if isinstance(cells, str):
            return cells.split("\n")
        return [str(int(x)) if x.is_integer() else exact(x) for x in cells.astype(float).tolist()]

    @cached_property
    def _likely_decimal(self) -> str | None:
        columns = [cells for cells in self.cells.values() if isinstance(cells, str)]
        starts = [
            cells[:50_000].rpartition("\n")[0] if cells[50_000:] else cells for cells in columns
        ]
        shown = set().union(*(marks_shown(tidy(start)) for start in starts))
        if shown:
            return shown.pop() if len(shown) == 1 else None
        # Commas between the cells leave the point as the decimal mark, unless a cell has one too.
        quoted = any(re.search(r"\d,\d", start) for start in starts)
        return "." if self.delimiter == "," and not quoted else None

    def _named(self, name: str) -> str:
        plain = " ".join(fold(name).split())
        found = [column for column in self.columns if column == name]
        found = found or [column for column in self.columns if fold(column) == plain]
        found = found or [column for column in self.columns if split_header(column)[0] == plain]
        if len(found) == 1:
            return found[0]
        if name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        raise InputError(
            f'{self.source} has no column "{name}". Its columns are {_listed(self.columns)}.'
        )

    def _by_position(self, role: str) -> list[str]:
        numeric = [column for column in self.columns if self.kind(column) == "number"]
        if len(numeric) == 1 and role in ("discharge", "level"):
            return numeric
        position = _POSITIONS.get(len(numeric), {}).get(role)
        return [] if position is None else [numeric[position]]


def _with_clock(day: str, clock: str) -> str:
    day = day.removesuffix("T00:00:00")
    return day if "blank" in (kind_of(day), kind_of(clock)) else f"{day} {clock}"


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name[:40]}"' for name in names[:20]) + (", ..." if names[20:] else "")


def places(lines: Ints | Sequence[int], word: str = "line") -> str:
    """The first few of some lines, as in "lines 4, 9, 12, ..."."""
    shown = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
    return f"{word}{'s' if len(lines) > 1 else ''} {shown}"
