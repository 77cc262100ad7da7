"""Which column of a gauge's table holds the wanted quantity."""

import re
from dataclasses import replace

from hkgis.errors import InputError
from hkgis.hydrology.files.series import Request
from hkgis.tables import QUANTITIES, Table, quantities_in, quantity_of, unit_of_layout, words_of
from hkgis.tables.headers import ROLES, is_known, matching, split_header
from hkgis.tables.stated import stated_units

# Headers that do not say what their values are.
PLAIN_VALUES = (
    *("value", "valor", "valeur", "wert", "messwert", "value valeur", "result", "resultat"),
    *("resultat obs", "resultat obs elab", "mean", "media", "moyenne", "mittelwert"),
    *("tagesmittelwert", "tagesmittel"),
)
_TAKEN_OUT = re.compile(
    r"\b(?:(?:with)?drawa?l?s?|withdrawn|abstract\w*|extrac\w*|demand\w*|consum\w*|supply|pump(?:s|ed|ing|age)?"
    r"|evapo\w*|seepage|leaks?|leakage|loss(?:es)?|sewage|capta[cd]\w*|retirad\w*|abastec\w*|bombe\w*"
    r"|prelev\w*|\w*entnahme\w*)\b"
)
# "Flow below the pumping station" names a place, and is still the river's flow.
_PLACE = re.compile(r" (?:at|near|below|above|(?:up|down)stream|n[ao]|e[mn]|jusante|montante)\b.*")
_ONE_USE = re.compile(
    r"\b(?:urban\w*|municipal\w*|industr\w*|irriga\w*|riego|diver[st]\w*|intake|spill\w*)\b"
)
_OF_A_BALANCE = re.compile(
    r"\b(?:storage|volume?n?|reserva|(?:in|out)flows?|[ad]e?fluenc\w*|entradas?|salidas?)\b"
)
_OF_WATERWORKS = ("Ml/d", "m3/d", "m3/h", "l/min")


def without_empty_columns(table: Table) -> Table:
    """Beside plain values, a header with nothing under it is a note on them."""
    filled = {name: cells for name, cells in table.cells.items() if str(cells).strip()}
    if not matching(list(filled), PLAIN_VALUES):
        return table
    notes = [name for name in table.columns if name not in filled and " " in name]
    return replace(table, cells=filled, notes=(*table.notes, *notes))


def value_column(table: Table, request: Request, *besides: str, vouched: bool = False) -> str:
    """The column of the wanted quantity. `vouched` means that the rows state their quantity."""
    role, name = request.role, request.named(request.role)
    numeric = [c for c in table.columns if c not in besides and table.kind(c) == "number"]
    # A table may have a column for each station.
    stations = [column for column in numeric if request.wants_column(column)]
    if not stations:
        request.check_station(table)
    if len(stations) > 1:
        stations = matching(stations, ROLES[role]) or stations
    name = stations[0] if len(stations) == 1 and name is None else name
    if vouched and name is None:
        # Flows and levels may share a column that is headed as either, beside the gauge's altitude.
        shared = matching(table.columns, (*PLAIN_VALUES, *ROLES["discharge"]))
        is_own = matching(shared, PLAIN_VALUES) or not matching(table.columns, ROLES[role])
        name = shared[0] if len(shared) == 1 and is_own else None
    units = request.units or request.default_units or unit_of_layout(table.columns, role)
    column = table.column(role, name=name, aliases=PLAIN_VALUES, required=False, units=units)
    if column is None:
        possible = [other for other in numeric if _could_be(table, other, request, len(numeric))]
        column = possible[0] if len(possible) == 1 else None
        if column and role == "discharge":
            _check_beside_others(column, numeric, request)
    if column is None:
        if role == "discharge" and (stages := matching(table.columns, ROLES["level"])):
            raise request.lacking(f'only the stage, "{stages[0]}"')
        return str(table.column(role))
    what = _PLACE.sub("", split_header(column)[0])
    if name is None and role == "discharge" and _TAKEN_OUT.search(what):
        raise _no_river(column, "is water that is taken out or lost", request)
    if column in stations:
        request.honoured.add("station")
    if not vouched:
        check_quantity(table, column, request)
    return str(column)


def _check_beside_others(column: str, numeric: list[str], request: Request) -> None:
    """A unit shows that a column is a flow, but not that it is the river's."""
    stem, unit = split_header(column)
    others = [other for other in numeric if other != column]
    if quantity_of(stem) == "discharge":
        return
    if _ONE_USE.search(stem) or (unit in _OF_WATERWORKS and re.search(r"\b(?:city|town)\b", stem)):
        raise _no_river(column, "may be only a part of it", request)
    balance = [other for other in others if _OF_A_BALANCE.search(words_of(other))]
    if balance or (others and unit in _OF_WATERWORKS):
        beside = f'"{(balance or others)[0]}"'
        raise _no_river(column, f"may be a withdrawal or a loss, beside {beside}", request)


def _no_river(column: str, cause: str, request: Request) -> InputError:
    return InputError(
        f'{request.path} has no column for the river\'s discharge: "{column}" {cause}. '
        "If it does flow through the reach, name it with the key columns."
    )


def _could_be(table: Table, column: str, request: Request, of_how_many: int) -> bool:
    """An unknown header is accepted only if its unit fits: a column of rainfall must not pass."""
    if not table.has_header or column == str(table.columns.index(column) + 1):
        return of_how_many == 1
    if request.role == "level" and of_how_many > 1:
        return False
    units = stated_units(table, column, request.quantity)
    fits = bool(units) and units[0] not in ("mm", "m/s") and request.quantity.takes(units[0])
    return bool(fits) and not is_known(column)


def check_quantity(table: Table, column: str, request: Request) -> None:
    """Refuses a column that its header, its unit or the notes show to be something else."""
    role, named = request.role, quantity_of(split_header(column)[0])
    other = "level" if role == "discharge" else "discharge"
    if named == role or (request.units and request.columns.get(role) is not None):
        return
    if named in (other, "speed", "other"):
        raise request.lacking(f'only "{column}"')
    units = stated_units(table, column, request.quantity)
    fits = bool(units) and request.quantity.takes(units[0])
    if units and not fits and QUANTITIES[other].takes(units[0]):
        raise request.lacking(f'the column "{column}" is in {units[0]}')
    if matching([column], ROLES[role]) or (fits and role == "discharge"):
        return
    noted = quantities_in(table.notes)
    if line := noted.get(other) or noted.get("other"):
        line = line.strip('#;," \t')[:80]
        if role not in noted:
            raise request.lacking(f'it says "{line}"')
        if not (fits or request.units):
            raise InputError(
                f'{request.path} says "{line}", and gives no unit for the column "{column}". '
                f"If that holds the {role}, set units."
            )
