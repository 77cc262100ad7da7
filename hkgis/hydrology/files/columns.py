"""Which column of a gauge's table holds the wanted quantity."""

from dataclasses import replace

from hkgis.errors import InputError
from hkgis.hydrology.files.series import Request
from hkgis.tables import Table, quantities_in, quantity_of
from hkgis.tables.headers import ROLES, is_known, matching, split_header
from hkgis.tables.stated import si_per, stated_units

# Headers that do not say what their values are.
PLAIN_VALUES = (
    *("value", "valor", "valeur", "wert", "messwert", "value valeur", "result", "resultat"),
    *("resultat obs", "resultat obs elab", "mean", "media", "moyenne", "mittelwert"),
    *("tagesmittelwert", "tagesmittel"),
)


def without_empty_columns(table: Table) -> Table:
    """Beside plain values, a header with nothing under it is a note on them."""
    filled = {name: cells for name, cells in table.cells.items() if str(cells).strip()}
    if not matching(list(filled), PLAIN_VALUES):
        return table
    notes = [name for name in table.columns if name not in filled and " " in name]
    return replace(table, cells=filled, notes=(*table.notes, *notes))


def value_column(table: Table, request: Request, *besides: str, vouched: bool = False) -> str:
    """The column of the wanted quantity. It is `vouched` for if the rows say what they hold."""
    role, name = request.role, request.columns.get(request.role)
    numeric = [c for c in table.columns if c not in besides and table.kind(c) == "number"]
    # A table may have a column for each station.
    stations = [c for c in numeric if request.wants(c) or request.wants(split_header(c)[0])]
    name = stations[0] if stations and name is None else name
    if vouched and name is None:
        # Flows and levels may share a column that is headed as either, beside the gauge's altitude.
        shared = matching(table.columns, (*PLAIN_VALUES, *ROLES["discharge"]))
        is_own = matching(shared, PLAIN_VALUES) or not matching(table.columns, ROLES[role])
        name = shared[0] if len(shared) == 1 and is_own else None
    column = table.column(role, name=name, aliases=PLAIN_VALUES, required=False)
    if column is None:
        possible = [other for other in numeric if _could_be(table, other, request, len(numeric))]
        column = possible[0] if len(possible) == 1 else None
    if column is None:
        if role == "discharge" and (stages := matching(table.columns, ROLES["level"])):
            raise request.lacking(f'only the stage, "{stages[0]}"')
        return str(table.column(role))
    if not vouched:
        check_quantity(table, column, request)
    return str(column)


def _could_be(table: Table, column: str, request: Request, of_how_many: int) -> bool:
    """Only a unit vouches for an unknown header: a column of rainfall must not pass."""
    if not table.has_header or column == str(table.columns.index(column) + 1):
        return of_how_many == 1
    if request.role == "level" and of_how_many > 1:
        return False
    units = stated_units(table, column, request.quantity)
    fits = bool(units) and units[0] not in ("mm", "m/s") and si_per(units[0], request.quantity)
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
    fits = bool(units) and si_per(units[0], request.quantity)
    if units and not fits and si_per(units[0], "length" if other == "level" else other):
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
