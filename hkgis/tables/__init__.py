"""The one reader of users' tables: delimited text or .xlsx, however it was saved."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.tables.agency_codes import (
        code_in_cell,
        code_in_header,
        coded_as,
        holds_codes,
        is_other_statistic,
        unit_of_layout,
    )
    from hkgis.tables.cells import MONTH_SPELLINGS, MONTHS, fold, kind_of, words_of
    from hkgis.tables.dimensions import DIMENSIONS
    from hkgis.tables.format import AS_FOUND, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, TableFormat
    from hkgis.tables.notes import UNIT_WORDS, quantities_in, quantity_of
    from hkgis.tables.numbers import without_sentinels
    from hkgis.tables.opened import files_opened, note_opened
    from hkgis.tables.over_time import OverTime, rates_over_time
    from hkgis.tables.quantities import QUANTITIES, Quantity
    from hkgis.tables.read import read_table, text_table
    from hkgis.tables.row_times import is_part_of_time
    from hkgis.tables.shared_times import meters_side_by_side, range_at_each_time
    from hkgis.tables.table import Converted, Table, places
    from hkgis.tables.text import first_bytes, is_workbook, read_text
    from hkgis.tables.toml import read_toml, section_of, tables, toml_value
    from hkgis.tables.understood import ColumnRead, columns_read, note_read
    from hkgis.tables.unit_names import unit_named, units_among

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["TableFormat"]  # The public readers take one. The rest is internal.
