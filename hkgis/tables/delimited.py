"""Splitting text into rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from hkgis.errors import InputError
from hkgis.tables.cells import Row, is_value

SPACES = " "
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/[AD])|!|//|%(?=\s))[#!]*")
# Between spaces, a date keeps its time of day and a name keeps its bracketed unit.
_WORD = re.compile(
    r'"([^"]*)"|(\d{1,4}[-/.]\d\d?[-/.]\d{1,4} +\d\d?:\d\d\S*(?: [AaPp][Mm]\b)?'
    r"|[^\s(\[]\S*(?: [(\[][^()\[\]]{1,20}[)\]])?|\S+)"
)


def find_delimiter(lines: list[str]) -> str:
    """The separator that leaves the most digits in cells that are numbers or dates."""
    with_digits = (line for line in lines if re.search(r"\d", line) and not _COMMENT.match(line))
    sample = [line[:2000] for line in islice(with_digits, 400)][-100:]
    split = {mark: [_split(line, mark) for line in sample] for mark in ("\t", ";", "|", ",", " ")}
    scores = {mark: _digits_and_values(rows) for mark, rows in split.items()}
    best = max("\t;|,", key=lambda mark: scores[mark][0])
    (digits, values), (spaced_digits, spaced_values) = scores[best], scores[SPACES]
    # Spaces also find the 3 of a cell "Line 3". That must not outweigh tabs or semicolons.
    margin = 1 if best == "," else 1.5
    if spaced_digits > margin * digits and spaced_values >= values:
        return SPACES
    if best == "\t" and _tabs_only_align(split[best], split[SPACES]):
        return SPACES
    return best if digits else ","


def _tabs_only_align(tabbed: list[list[str]], spaced: list[list[str]]) -> bool:
    """Whether rows have a varying number of tabs between the same number of values."""
    tab_widths, space_widths = (
        {len(row) for row, words in zip(rows, spaced, strict=True) if all(map(is_value, words))}
        for rows in (tabbed, spaced)
    )
    return len(tab_widths) > 1 and len(space_widths) == 1


def _digits_and_values(rows: list[list[str]]) -> tuple[int, int]:
    cells = (cell for row in rows if len(row) > 1 for cell in row)
    values = [cell for cell in cells if is_value(cell) and not re.search(r"[;|\t]|,$", cell)]
    return sum(map(str.isdigit, "".join(values))), len(values)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        if not any(mark in line for mark in '":(['):
            return line.split()
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [" ".join(cell.split()) for cell in cells]


def split_rows(lines: list[str], delimiter: str, path: Path) -> Iterator[Row]:
    """The rows that hold anything. A comment is split too, since it may be the header."""
    taken, starts_with_values = 0, _starts_with_values(lines, delimiter)
    for index, line in enumerate(lines):
        if index < taken:
            continue
        comment = _COMMENT.match(line)
        if comment and not _starts_with_a_name(line, delimiter, starts_with_values):
            words = line[comment.end() :][:2000]
            # A comment is often spaced by hand, whatever separates the values.
            spaced = delimiter not in words or (delimiter == "\t" and "  " in words)
            yield Row(index + 1, _split(words, SPACES if spaced else delimiter), True)
            continue
        if '"' in line and line.count('"') % 2:
            taken = _end_of_quote(lines, index, delimiter)
            line = " ".join(lines[index:taken])
        try:
            cells = _split(line, delimiter)
        except csv.Error:
            raise InputError(f"{path}, line {index + 1}: a cell is too long for a table.") from None
        if any(cells):
            yield Row(index + 1, cells)


def _starts_with_values(lines: list[str], delimiter: str) -> bool:
    """Whether the rows of data start with a number or a date, and not with a name."""
    rows = (_split(line[:2000], delimiter) for line in lines[:600] if not _COMMENT.match(line))
    firsts = [is_value(cells[0]) for cells in rows if any(map(is_value, cells))]
    return 2 * sum(firsts) > len(firsts)


def _starts_with_a_name(line: str, delimiter: str, starts_with_values: bool) -> bool:
    """Whether what looks like a comment is the row of "#3 Camp", "#12" or "!Kheis"."""
    if delimiter == SPACES or not re.match(r"#\d|(?:!|//)[^\W\d]", line):
        return False
    first, *rest = _split(line[:2000], delimiter)
    is_name = not (starts_with_values and is_value(first.lstrip("#")))
    return is_name and sum(map(is_value, rest)) >= 2


def _end_of_quote(lines: list[str], start: int, delimiter: str) -> int:
    """Where a cell with line breaks ends. A stray quote must not swallow the rows below it."""
    before, _, inside = lines[start].rpartition('"')
    if before.strip(" ")[-1:] not in ("", delimiter):  # inches, or seconds of arc
        return start + 1
    for index in range(start + 1, min(start + 20, len(lines))):
        inside += delimiter + lines[index].partition('"')[0]
        if sum(map(is_value, inside.split(delimiter))) > 1:
            break
        if lines[index].count('"') % 2:
            return index + 1
    return start + 1
