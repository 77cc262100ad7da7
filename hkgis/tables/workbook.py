"""Rows of an .xlsx workbook, as text."""

import datetime as dt
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from hkgis.errors import InputError
from hkgis.tables.cells import Row, exact, fold, is_value
from hkgis.tables.format import MAX_COLUMNS, MAX_UNPACKED_BYTES

_LAST_ROW = 1_048_576  # of any sheet


def workbook_rows(path: Path, sheet: str | None) -> list[Row]:
    """The rows that hold anything, from `sheet` or else from the only sheet with a table."""
    import openpyxl  # slow to import, and most tables are text

    try:
        _check_archive(path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            return list(_rows(_choose(book.worksheets, sheet, path)))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parser raise
        raise InputError(
            f"{path} is not a readable .xlsx workbook ({error}). Save it again as .xlsx or CSV."
        ) from error


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError(
            f"{path} is an archive but not an .xlsx workbook. "
            "Unpack it and name the table inside, or save it as .xlsx or CSV."
        )
    # zipfile never yields more than a member's stated size.
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the limit for a "
            "workbook. Save the sheet as CSV."
        )


def _choose(sheets: list[Any], wanted: str | None, path: Path) -> Any:
    if wanted is not None:
        found = [sheet for sheet in sheets if fold(sheet.title).strip() == fold(wanted).strip()]
        if not found:
            raise InputError(f'{path} has no sheet "{wanted}". Set sheet to {_titles(sheets)}.')
        return found[0]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    tables = list(filter(_holds_table, visible))
    if len(tables) > 1:
        raise InputError(f"{path} has tables on several sheets. Set sheet to {_titles(tables)}.")
    return (tables or visible)[0]


def _holds_table(sheet: Any) -> bool:
    return any(sum(map(is_value, row.cells)) > 1 for row in islice(_rows(sheet), 200))


def _titles(sheets: list[Any]) -> str:
    return " or ".join(f'"{sheet.title}"' for sheet in sheets)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a wrong extent
    for line, values in enumerate(islice(sheet.iter_rows(values_only=True), _LAST_ROW), 1):
        cells = [_text(value) for value in values[: MAX_COLUMNS + 1]]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return exact(value)
    # stored as a fraction of a day, so not exactly on the second
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(timespec="seconds")
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return " ".join(str(value).split())
