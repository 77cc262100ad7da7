"""Which unit a column is in, from all that its file and its user say."""

import re
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables.agency_codes import code_in_cell, code_in_header, holds_codes
from hkgis.tables.cells import kind_of, words_of
from hkgis.tables.dimensions import DIMENSIONS, ZERO_OF, unit_of
from hkgis.tables.headers import ROLES, is_known, matching, split_header
from hkgis.tables.notes import UNIT_WORDS, Announced, quantity_of
from hkgis.tables.quantities import QUANTITIES, Quantity
from hkgis.tables.unit_names import unit_in_remark, unit_named, unknown_unit

_MEASURED_IN = {"length": ("level", "depth", "elevation"), "mean power": ("power",)}
_UNIT_HEADER = re.compile(
    rf"\b(?:{UNIT_WORDS})\b|\b(?:of|de|measure\w*|medida|mesure|name|code|symbol|result|value|parameter)\b"
)


class AnnotatedColumns(Protocol):
    """What is asked here of a `Table`, which in turn asks this module for its units."""

    @property
    def source(self) -> str: ...
    @property
    def columns(self) -> Sequence[str]: ...
    @property
    def announced(self) -> Sequence[Announced]: ...
    @property
    def implied_units(self) -> Mapping[str, str]: ...
    @property
    def unit_warnings(self) -> list[str]: ...
    def __len__(self) -> int: ...
    def kind(self, column: str) -> str: ...
    def text(self, column: str) -> list[str]: ...


def units_to_read_in(
    table: AnnotatedColumns, column: str, quantity: Quantity, units: str | None, default: str | None
) -> list[str]:
    """The unit of a column, or one for each row. The list is empty if no unit is stated."""
    stated = stated_units(table, column, quantity)
    about = f'{table.source}: the column "{column}"'
    if units is not None:
        given = unit_given(units, quantity)
        if other := [unit for unit in stated if not _are_alike(unit, given, quantity)]:
            message = (
                f"{about} is in {other[0]} according to the file, but is read in {units} because "
                "of the key units. Remove units unless the file is wrong."
            )
            table.unit_warnings.append(Notice("units_overrule_file", message, "grave"))
        return [given]
    if foreign := [unit for unit in stated if not quantity.takes(unit)]:
        raise InputError(
            f"{about} is in {foreign[0]}, which is not a unit of {quantity.in_words} that hkgis "
            f"reads ({', '.join(quantity.units)}). Convert the column, or set units if the file "
            "states the wrong unit."
        )
    by_row = len(stated) == len(table) > 1 and _units_by_row(table, column, quantity)
    if by_row or len(set(stated)) == 1:
        return stated if by_row else stated[:1]
    if default and not stated:
        return [unit_given(default, quantity)]
    hints = [
        one.unit
        for one in table.announced
        if quantity.takes(one.unit) and not _are_alike(one.unit, quantity.unit, quantity)
    ]
    if doubts := stated or [unit for unit in hints if unit != "mm"][:1]:  # mm are of rain
        raise InputError(
            f"{about} has no unit, and the text around the table mentions {' and '.join(doubts)}. "
            f'Write the right one in the header, as in "{column} ({doubts[0]})", or set units.'
        )
    return []


def stated_units(table: AnnotatedColumns, column: str, quantity: Quantity) -> list[str]:
    """What the file says: the header, else a column of units, an agency's layout or the notes.

    A column of units gives one for each row. Notes that disagree give several.
    """
    # For a quantity that adds up over time, "meter" means the instrument, not the unit.
    named = re.sub("(?i)(?<!square )meter", " ", column) if quantity.amount else column
    # In "Chord (c)" the letter is the quantity's symbol.
    is_symbol = any(f"({name})" in column for name in quantity.headers if len(name) == 1)
    if (unit := split_header(named)[1]) and (quantity.takes(unit) or not is_symbol):
        return [unit]
    if code := code_in_header(column):
        return [code.unit]
    if by_row := _units_by_row(table, column, quantity):
        return by_row
    if implied := table.implied_units.get(column):
        return [implied]
    if noted := units_for(column, table.announced, quantity):
        return noted
    general = (one.unit for one in table.announced if one.is_general and not one.is_aside)
    if unclaimed := [unit for unit in general if _is_unclaimed(table, column, unit)]:
        return unclaimed[:1]
    unknown = unknown_unit(column)
    return [unknown] if unknown and not quantity_of(words_of(unknown)) else []


def unit_in_cell(cell: str) -> str:
    """The unit in a cell of a column of units; the cell itself if it is not a known unit."""
    return unit_named(cell) or unit_in_remark(cell) or cell


def _units_by_row(table: AnnotatedColumns, column: str, quantity: Quantity) -> list[str]:
    for header in unit_headers(table.columns, column):
        if table.kind(header) != "text":
            continue
        cells = table.text(header)
        units = {cell: unit_in_cell(cell) for cell in set(cells) if kind_of(cell) == "text"}
        # Beside "depth" and "speed", a column "unit" applies to whichever it fits.
        fits = any(map(quantity.takes, units.values())) or any(
            _is_unclaimed(table, column, unit) for unit in units.values()
        )
        if fits or not is_known(column) or quantity_of(words_of(header)):
            last = next(units[cell] for cell in cells if cell in units)
            return [last := units.get(cell, last) for cell in cells]
    return _units_by_code(table, column)


def _units_by_code(table: AnnotatedColumns, column: str) -> list[str]:
    """Beside a column of plain values, an agency's code says what each row holds."""
    header = next(filter(holds_codes, table.columns), None)
    if not (header and words_of(column).startswith(("value", "result"))):
        return []
    cells = table.text(header)
    codes = {cell: code_in_cell(header, cell) for cell in set(cells)}
    if not any(codes.values()):
        return []
    return [code.unit if (code := codes[cell]) else f'the unit of code "{cell}"' for cell in cells]


def _is_unclaimed(table: AnnotatedColumns, column: str, unit: str) -> bool:
    """Whether it is a unit, and no other column of the table can be in it."""
    if not (unit_named(unit) or unknown_unit(f"({unit})")):
        return False
    others = [one for one in table.columns if one != column and table.kind(one) == "number"]
    if unit in ("m", "ft", "us-ft", "deg") and matching(others, ROLES["x"]):
        return False
    owners = [name for name, of in QUANTITIES.items() if of.takes(unit)]
    return not any(
        not is_known(other) or any(matching([other], ROLES[name]) for name in owners)
        for other in others
    )


def unit_given(units: str, quantity: Quantity) -> str:
    """The user's own `units`, however they are spelled."""
    unit = unit_named(units) or units
    if not quantity.takes(unit):
        raise InputError(f'units = "{units}" is not one of {", ".join(quantity.units)}.')
    return unit


def size_of(unit: str, quantity: Quantity) -> tuple[float, float]:
    """What a value is multiplied by and what is then added; NaN if the unit does not fit."""
    for dimension in (quantity.dimension, quantity.amount):
        if dimension and (name := unit_of(unit, dimension)):
            return DIMENSIONS[dimension][name], ZERO_OF.get(name, 0.0)
    return np.nan, np.nan


def is_amount(unit: str, quantity: Quantity) -> bool:
    return bool(unit_of(unit, quantity.amount))


def _are_alike(one: str, other: str, quantity: Quantity) -> bool:
    same_size = np.allclose(size_of(one, quantity), size_of(other, quantity), rtol=1e-4, atol=0)
    return same_size and is_amount(one, quantity) == is_amount(other, quantity)


def unit_headers(headers: Sequence[str], column: str) -> list[str]:
    """The headers that may give the unit of `column` row by row: "depth_unit", then "unit"."""
    stem = split_header(column)[0]
    subjects = {
        header: " ".join(_UNIT_HEADER.sub("", words).split())
        for header in headers
        if re.search(rf"\b(?:{UNIT_WORDS})\b", words := words_of(header)) and header != column
    }
    own = [
        header
        for header, subject in subjects.items()
        if subject and (subject == stem or quantity_of(subject) == (quantity_of(stem) or ""))
    ]
    return own + [header for header, subject in subjects.items() if not subject]


def units_for(column: str, announced: Sequence[Announced], quantity: Quantity | None) -> list[str]:
    """The units that the notes give for a column: by its name or quantity, or else in general."""
    stem = split_header(column)[0]
    if its_own := [one.unit for one in announced if one.subject == f"{stem} in "]:
        return list(dict.fromkeys(its_own))
    named = quantity_of(stem)
    dimension = (quantity and quantity.dimension) or ""
    meant = (named,) if named else _MEASURED_IN.get(dimension, (dimension,))
    said = [one for one in announced if not one.is_aside and one.unit not in ("deg", "%")]
    own = [one.unit for one in said if one.quantity in meant]
    if quantity and (by_name := [one.unit for one in said if f" {stem} " in f" {one.subject}"]):
        own = by_name[:1] if named in (None, "other") else own
    if quantity is None:
        return list(dict.fromkeys(own))
    general = [one.unit for one in said if one.is_general]
    # Nothing else in a gauge's file is measured in a unit of discharge.
    anywhere = [one.unit for one in announced if dimension == "discharge" and one.unit != "ft/s"]
    for units in (own, general, anywhere):
        if fitting := {size_of(unit, quantity): unit for unit in units if quantity.takes(unit)}:
            return list(fitting.values())
    return (own if named else own + general)[:1]
