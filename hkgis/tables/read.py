"""From a file to a Table."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np

from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables.cells import Row, fold, is_value, kind_of
from hkgis.tables.delimited import SPACES, find_delimiter, split_rows
from hkgis.tables.format import AS_FOUND, MAX_COLUMNS, MAX_ROWS, TableFormat
from hkgis.tables.headers import split_header
from hkgis.tables.parts import with_date
from hkgis.tables.structure import Structure, find_structure, is_data, is_header, pattern_of, tally
from hkgis.tables.table import Table, places
from hkgis.tables.text import is_workbook, read_text
from hkgis.tables.unit_names import unit_named
from hkgis.tables.workbook import workbook_rows

_HEAD = 600  # rows in which the table must start, comments aside
_NOTES = 300  # lines that are kept of the text above a table, and of that below
_CHUNK = 500  # rows held as separate cells at a time; many more would busy the garbage collector
_ONE_CELL = re.compile(r'"(?:[^"]|"")*"')
_SUMMARY = re.compile(
    r"((sub|grand )?tota(l|is|les)|sum|soma|suma|mean|average|avg|medi[ao]|promedio|count|annual"
    r"|anual|(max|min)(imum|im[ao])?)\b.{0,20}"
)


def read_table(path: Path | str, *, format: TableFormat = AS_FOUND) -> Table:
    """The table in a delimited text file or an .xlsx workbook."""
    path = Path(path)
    if is_workbook(path):
        table = table_of(workbook_rows(path, format.sheet), str(path), None, format)
        return replace(table, row_word="row")
    return text_table(read_text(path), path, format)


def text_table(text: str, path: Path, format: TableFormat) -> Table:
    if text.count("\n") > MAX_ROWS:
        raise InputError(
            f"{path} has more than {MAX_ROWS:,} rows, the limit for a table. "
            "Thin it, or keep only the part that the study needs."
        )
    lines = text.split("\n")
    if all(_ONE_CELL.fullmatch(line) for line in lines[:50] if line):
        # A spreadsheet took each whole line for one cell, and saved it so.
        lines = [line.strip()[1:-1].replace('""', '"') for line in lines]
    delimiter = find_delimiter(lines)
    return table_of(split_rows(lines, delimiter, path), str(path), delimiter, format, lines)


def table_of(
    rows: Iterable[Row],
    source: str,
    delimiter: str | None,
    format: TableFormat,
    written: Sequence[str] = (),
) -> Table:
    """`written` are the lines that the rows were split from, if they come from text."""
    rows = iter(rows)
    head = _head(rows)
    if any(len(row.cells) > MAX_COLUMNS and not row.is_comment for row in head):
        raise InputError(f"{source} has more than {MAX_COLUMNS:,} columns, the limit for a table.")
    structure = find_structure(head)
    if structure is None:
        raise InputError(f"{source} holds no rows of numbers or dates.")
    body = _Body(structure, source, delimiter, head[structure.start :])
    data = body.data(chain(head[structure.start :], rows))
    parts: list[list[str]] = [[] for _ in body.names]
    lines: list[int] = []
    while chunk := list(islice(data, _CHUNK)):
        lines += [row.line for row in chunk]
        columns = list(zip_longest(*(row.cells for row in chunk), fillvalue=""))
        for at, part in enumerate(parts):
            part.append("\n".join(columns[at]) if at < len(columns) else "\n" * (len(chunk) - 1))
    if not lines:
        raise InputError(f"{source} holds no rows of numbers or dates.")
    names, texts = zip(*map(_unit_moved_up, body.names, map("\n".join, parts)), strict=True)
    cells = dict(zip(_distinct(list(names)), texts, strict=True))
    has_header = structure.header is not None
    table = Table(source, {**cells}, np.array(lines), format, has_header, delimiter, body.warnings)
    titles = head[: structure.start - len(structure.heading_rows)]
    notes = (
        written[row.line - 1] if written else ";".join(row.cells)
        for row in titles[-_NOTES:] + body.footer[:_NOTES]
    )
    return with_date(replace(table, notes=tuple(note[:400] for note in notes)))


def _head(rows: Iterator[Row]) -> list[Row]:
    head, written = [], 0
    for row in rows:
        head.append(row)
        written += not row.is_comment
        if written == _HEAD:
            break
    return head


class _Body:
    """Sorts the rows below the header into data and the rest."""

    def __init__(self, structure: Structure, source: str, delimiter: str | None, sample: list[Row]):
        self.structure, self.source, self.delimiter = structure, source, delimiter
        self.skipped: list[int] = []
        self.footer: list[Row] = []
        data = [row for row in sample if is_data(row, structure.pattern)]
        widths = [_width(row.cells) for row in data]
        self.usual_width = max(sorted(set(widths)), key=widths.count)
        header = structure.header or [""] * self.usual_width
        if delimiter == SPACES and structure.header:
            header = _with_clock_joined(header, data[0])
        self.width = len(header) if delimiter else max(len(header), *widths)
        self.names = _distinct(header + [""] * (self.width - len(header)))

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.skipped:
            return ()
        count = f"{len(self.skipped):,} row{'s' if self.skipped[1:] else ''}"
        text = f"{self.source}: left out {count} of text, comments or totals"
        return (Notice("rows_not_data", f"{text} ({places(self.skipped)}).", "note"),)

    def data(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows of data. Unclear rows are held back: they are a footer unless data follow."""
        pattern = self.structure.pattern
        first, last = pattern[0][0], pattern[-1][0]
        waiting: list[Row] = []
        for row in rows:
            cells = row.cells
            if row.is_comment:
                if tally(row, pattern)[0] == len(pattern):
                    self.skipped.append(row.line)
                else:
                    self.footer.append(row)
                continue
            # Nearly every row passes this quick check, and needs no closer one.
            plain = len(cells) > last and cells[first][-1:].isdigit() and cells[last][-1:].isdigit()
            if (plain and _is_item(cells[0])) or (is_data(row, pattern) and not _is_total(row)):
                if waiting:
                    yield from map(self._checked, self._among_data(waiting))
                    waiting = []
                yield row if len(cells) == self.width else self._checked(row)
            elif cells not in self.structure.heading_rows:
                waiting.append(row)
        yield from map(self._checked, self._footer(waiting))

    def _among_data(self, rows: list[Row]) -> Iterator[Row]:
        pattern = self.structure.pattern
        for row in rows:
            values, texts = tally(row, pattern)
            if values and not _is_total(row):
                yield row
            elif self.structure.header and texts == len(pattern) and is_header(row, pattern):
                raise InputError(
                    f"{self.source}, line {row.line}: a second table with other headers starts "
                    "here. Keep one table in the file."
                )
            else:
                self.skipped.append(row.line)

    def _footer(self, rows: list[Row]) -> Iterator[Row]:
        """The last rows that start as data do, so that their text is a typing error or a code."""
        for row in rows:
            in_shape = self.delimiter != SPACES or len(row.cells) == self.usual_width
            if tally(row, self.structure.pattern[:1])[0] and in_shape and not _is_total(row):
                yield row
            elif pattern_of(row):
                self.skipped.append(row.line)
            else:
                self.footer.append(row)

    def _checked(self, row: Row) -> Row:
        """Refuses a row whose cells may have slipped into other columns."""
        extra = row.cells[self.width :]
        values = sum(map(is_value, row.cells)) if any(extra) else 0
        if any(map(is_value, extra)) or values > len(self.structure.pattern):
            cause = (
                "If its numbers have decimal commas, save the file with semicolons between cells."
                if self.delimiter == ","
                else "Give each column one name."
            )
            raise InputError(
                f"{self.source}, line {row.line} has {_width(row.cells)} cells, but the table has "
                f"{self.width} columns. {cause}"
            )
        if self.delimiter == SPACES and len(row.cells) <= self.structure.pattern[-1][0]:
            return Row(row.line, [""] * self.width)  # spaces do not show which value is missing
        return row


def _with_clock_joined(header: list[str], row: Row) -> list[str]:
    """Between spaces, a date and its time of day are one cell, so their two names are too."""
    for at, cell in enumerate(row.cells):
        if " " in cell and kind_of(cell) == "date" and len(header) > len(row.cells):
            return [*header[:at], " ".join(header[at : at + 2]), *header[at + 2 :]]
    return header


def _is_total(row: Row) -> bool:
    return bool(_SUMMARY.fullmatch(fold(next(filter(None, row.cells)))))


def _is_item(label: str) -> bool:
    """Whether a row's first cell is a value or a short name, and so does not start a title or a
    total.
    """
    if label[:1].isdigit():
        return True
    return bool(label) and " " not in label and not _SUMMARY.match(fold(label))


def _width(cells: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def _distinct(header: list[str]) -> list[str]:
    """A name for every column, none twice."""
    names: list[str] = []
    for position, name in enumerate(header, 1):
        name = name or str(position)
        while name in names:
            name = f"{name} [{position}]"
        names.append(name)
    return names


def _unit_moved_up(name: str, column: str) -> tuple[str, str]:
    """Where a unit was typed beside the numbers, as in "3.2 m", the header takes it."""
    first = re.match(r"\n*[-+]?[\d.,]+ ?([^\d\s.,:/-][^\n]{0,14})(?:\n|$)", column[:1000])
    unit = first and unit_named(first[1])
    if not first or unit in (None, "%") or split_header(name)[1] not in (None, unit):
        return name, column
    bare = re.sub(rf"(?m)(?<=\d) ?{re.escape(first[1])}$", "", column)
    return name if split_header(name)[1] else f"{name} ({first[1]})", bare
