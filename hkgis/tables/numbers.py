"""A column of text as numbers, with either decimal mark and any thousands separator.

A column is one string with a cell on each line, so each step is a single pass in C.
"""

import re

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.tables.cells import GAP

# What loggers and agencies write for "no value".
_NINES = [
    float(f"{'9' * whole}.{'9' * decimals}")
    for whole in range(2, 10)
    for decimals in range(5)
    if whole + decimals > 2
]
_SENTINELS = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0, -32768.0)

_GAPS = re.compile(rf"^(?![-+]?\d)(?:{GAP})$", re.MULTILINE | re.IGNORECASE)
_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TIDY |= str.maketrans(dict(zip("０１２３４５６７８９．，－", "0123456789.,-", strict=True)))
_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}$"  # 1.234 is about one, or about a thousand


def _lines(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.MULTILINE | re.ASCII)


def _number(decimal: str, group: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+"
    return rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}$"


_POINT, _COMMA = _number(".", ","), _number(",", ".")
_AMBIGUOUS = _lines(f"^{_EITHER}")
_NOT_NUMBER = _lines(rf"^(?!{_POINT}|{_COMMA}|nan$).*$")
_ONLY = {
    ".": _lines(rf"^(?=[^.,\n]*[.,])(?!.*e0$)(?!{_EITHER}){_POINT}"),
    ",": _lines(rf"^(?=[^.,\n]*[.,])(?!{_EITHER}){_COMMA}"),
}


class BadCell(Exception):
    """The cell in `row` cannot be read; `problem` completes a sentence that starts with it."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(row, problem)
        self.row, self.problem = row, problem


def tidy(column: str) -> str:
    """Gaps as nan; no spaces or apostrophes between thousands, and no spreadsheet's marks."""
    if not column.isascii():
        column = column.translate(_TIDY)
    if re.search(r"""[ '"%]""", column):
        column = re.sub(r"""(?m)^(?:'|=")|"$| ?%$""", "", column)
        column = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", column)
    return _GAPS.sub("nan", column)


def marks_shown(column: str) -> set[str]:
    """The decimal marks that some cell of a tidy column proves to be in use."""
    return {
        mark
        for mark, only in _ONLY.items()
        if (mark in column or _repeats(column, mark)) and only.search(column)
    }


def _repeats(column: str, mark: str) -> bool:
    """Whether a cell has the other mark twice, as in 1.234.567."""
    other = "," if mark == "." else "."
    return other in column and bool(re.search(rf"[{other}]\d{{3}}[{other}]", column))


def parse_numbers(column: str, stated: str | None, likely: str | None) -> Floats:
    """The numbers in a column, NaN for a gap.

    A cell such as 1.234 is read by the `stated` decimal mark, else by the column's other cells,
    else by the mark that is `likely` from the rest of the file.
    """
    column = tidy(column)
    if bad := _NOT_NUMBER.search(column):
        raise BadCell(_row(column, bad), "is not a number. Correct it, or leave the cell empty.")
    shown = marks_shown(column)
    mark = next(iter(shown)) if len(shown) == 1 else None
    if unclear := _AMBIGUOUS.search(column):
        mark = _settle(shown, stated, likely, _row(column, unclear))
    if len(shown) > 1 or "e0" in column:  # typed by several hands, or beside a workbook's numbers
        column = "\n".join(_plain(cell, _mark_of(cell) or mark) for cell in column.split("\n"))
    else:
        column = _plain(column, mark)
    values = np.array(column.replace("d", "e").replace("D", "e").split("\n"), float)
    if np.isinf(values).any():
        raise BadCell(int(np.isinf(values).argmax()), "is too large to be a measurement.")
    return without_sentinels(values)


def without_sentinels(values: Floats) -> Floats:
    return np.where(np.isin(values, _SENTINELS) | (np.abs(values) > 1e30), np.nan, values)


def all_nines(values: Floats) -> Bools:
    """Which are 999, 9999.9 or the like, and too far from all others to be measurements."""
    nines = np.isin(np.abs(values), _NINES)
    rest = values[np.isfinite(values) & ~nines]
    if not (nines.any() and rest.size):
        return np.zeros(values.shape, bool)
    least, most = rest.min(), rest.max()
    above = values > most + max(2 * (most - least), 0.2 * abs(most))
    # A large river's gaps may be marked with a number far below its lowest flow.
    below = ((values >= 9999) & (values < least / 3)) | (
        (values < 0) & (values < 3 * least - 2 * most)
    )
    # A flood may reach 99.9 once, and a power curve may end at 999.
    is_short = np.isin(values, (99.9, 999))
    if (is_short & above).sum() == 1:
        above &= ~is_short | (values > 10 * most)
    return nines & (above | below)


def _settle(shown: set[str], stated: str | None, likely: str | None, row: int) -> str:
    if len(shown | ({stated} if stated else set())) > 1:
        source = f'decimal = "{stated}" disagrees with' if len(shown) == 1 else "both marks are in"
        raise BadCell(
            row, f"is unclear, as {source} the column's other cells. Use one decimal mark."
        )
    mark = stated or next(iter(shown), likely)
    if mark is None:
        raise BadCell(
            row,
            "may have a decimal mark or a thousands separator, and no other number shows which. "
            'Set decimal = "." or decimal = ",".',
        )
    return mark


def _mark_of(cell: str) -> str | None:
    if cell.endswith("e0") and re.match(_POINT, cell):
        return "."
    return next((mark for mark, only in _ONLY.items() if only.match(cell)), None)


def _plain(text: str, mark: str | None) -> str:
    return text.replace(".", "").replace(",", ".") if mark == "," else text.replace(",", "")


def _row(column: str, match: re.Match[str]) -> int:
    return column.count("\n", 0, match.start())
