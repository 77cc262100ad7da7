"""Finding the table among titles, comments, rows of units and footers."""

import re
from collections import Counter
from dataclasses import dataclass

from hkgis.tables.agency_codes import code_in_header
from hkgis.tables.cells import Kind, Row, kind_of
from hkgis.tables.headers import is_known, split_header
from hkgis.tables.unit_names import unit_named, unknown_unit

Pattern = tuple[tuple[int, Kind], ...]  # the columns that hold values, and of which kind


@dataclass(frozen=True)
class Structure:
    pattern: Pattern
    start: int  # index of the first row below the header
    header: list[str] | None
    heading_rows: list[list[str]]  # as written, to know them when they come again


def pattern_of(row: Row) -> Pattern:
    if row.is_comment:
        return ()
    kinds = enumerate(map(kind_of, row.cells))
    return tuple((column, kind) for column, kind in kinds if kind in ("number", "date"))


def tally(row: Row, pattern: Pattern) -> tuple[int, int]:
    """How many of the columns of values hold a value in this row, and how many hold text."""
    kinds = [(kind_of(row.cells[at]), usual) for at, usual in pattern if at < len(row.cells)]
    values = sum(kind == usual for kind, usual in kinds)
    return values, sum(kind == "text" for kind, _ in kinds)


def is_data(row: Row, pattern: Pattern) -> bool:
    values, texts = tally(row, pattern)
    return not row.is_comment and values > texts and not (texts and _names_columns(row, pattern))


def _names_columns(row: Row, pattern: Pattern) -> bool:
    """Whether two known names stand over values, whatever else does: x, y, depth, 1, 2, 3.

    An agency's code such as 00060 may be the second.
    """
    cells = [row.cells[at] for at, _ in pattern if at < len(row.cells)]
    names = sum(kind_of(cell) == "text" and is_known(cell) for cell in cells)
    return names > 1 or (names == 1 and any(map(code_in_header, cells)))


def _is_setting(row: Row, pattern: Pattern) -> bool:
    """Whether the row is a key with its value, as "Unit:;m3/s" and "data,last,2020-12-31" are."""
    cells = [cell for cell in row.cells if cell]
    if row.is_comment or tally(row, pattern)[0]:
        return False
    return kind_of(cells[-1]) == "date" or (cells[0].endswith(":") and cells[-1][-1] != ":")


def is_header(row: Row, pattern: Pattern) -> bool:
    """Whether the row has a name over most columns of values. An index may have none."""
    values, texts = tally(row, pattern)
    known = any(map(is_known, row.cells))
    if row.is_comment and not (known and len(row.cells) <= pattern[-1][0] + 3):
        return False
    if values and _names_columns(row, pattern):
        return True
    if values and (texts <= values or not known or tally(row, pattern[:1])[0]):
        return False
    lone = sum(map(bool, row.cells)) == 1
    if lone and len(pattern) > 1:  # a title, unless it is a name beside an unnamed index
        return len(pattern) == 2 and texts == 1 and not row.cells[pattern[0][0]]
    return texts > 0 and (2 * texts >= len(pattern) or known)


def find_structure(rows: list[Row]) -> Structure | None:
    """The structure of the largest table in a file's first rows; None if they hold no values."""
    patterns = Counter(filter(None, map(pattern_of, rows)))
    if not patterns:
        return None
    pattern = max(reversed(patterns), key=lambda found: patterns[found] * len(found) ** 2)
    structures: list[Structure] = []
    sizes: Counter[int] = Counter()
    current, last_data = 0, -1
    for index, row in enumerate(rows):
        if not is_data(row, pattern):
            continue
        if index > last_data + 1 or not structures:
            structure = _structure_above(rows, range(last_data + 1, index), pattern)
            headers = [known.header for known in structures]
            if not structures or (structure.header and structure.header not in headers):
                current = len(structures)
                structures.append(structure)
        sizes[current] += 1
        last_data = index
    # A row or two of values under a header of their own describe the station or the survey.
    largest = max(sizes.values())
    return next(found for at, found in enumerate(structures) if sizes[at] >= min(largest, 3))


def _structure_above(rows: list[Row], above: range, pattern: Pattern) -> Structure:
    above = above[-400:]
    settings_end = max((at for at in above if _is_setting(rows[at], pattern)), default=-1)
    candidates = [
        at
        for at in above
        if is_header(rows[at], pattern) and (at > settings_end or _names_columns(rows[at], pattern))
    ]
    named = [index for index in candidates if not _is_units(rows[index])] or candidates
    written = [index for index in named if not rows[index].is_comment]
    near = written[-3:] or [index for index in named if index >= above.stop - 3]
    if not near:
        start = above.stop  # a first row with a typing error in it is still data
        while start > above.start and _is_alike(rows[start - 1], rows[start], pattern):
            start -= 1
        return Structure(pattern, start, None, [])
    best = max(near, key=lambda at: (sum(map(is_known, rows[at].cells)), at))
    header, end = rows[best].cells, best + 1
    while end < above.stop and _is_units(rows[end]):
        header = _with_units(header, rows[end].cells)
        end += 1
    return Structure(pattern, end, header, [row.cells for row in rows[best:end]])


def _is_alike(row: Row, data: Row, pattern: Pattern) -> bool:
    return len(row.cells) == len(data.cells) and tally(row, pattern[:1])[0] > 0


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row.cells if kind_of(cell) != "blank"]
    bracketed = [bool(re.fullmatch(r"[(\[].*[)\]]", cell)) for cell in cells]
    if pattern_of(row) or any(
        is_known(cell) and not re.match(r"[(\[]|(?i:yyyy|hh)|V$", cell) for cell in cells
    ):
        return False
    is_rdb_types = 2 * sum(bool(re.fullmatch(r"\d+[sdnSDN]", cell)) for cell in cells) >= len(cells)
    return any(bracketed) or any(map(unit_named, cells)) or is_rdb_types


def _with_units(header: list[str], units: list[str]) -> list[str]:
    padded = [unit.strip("()[]") for unit in units] + [""] * len(header)
    return [
        f"{name} ({unit})"
        if (unit_named(unit) or unknown_unit(f"({unit})")) and not split_header(name)[1]
        else name
        for name, unit in zip(header, padded, strict=False)
    ]
