"""What a turbine file says of each table that it names."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hkgis.errors import InputError
from hkgis.tables import QUANTITIES, Quantity, is_workbook, unit_named
from hkgis.turbines.schema import TABLE_ROLES, TableFile, Tables, TurbineFile

_QUANTITY_OF = {"rotor_rpm": "rpm", "rated_kw": "power"}


def quantity_of(role: str) -> Quantity:
    return QUANTITIES.get(role) or QUANTITIES[_QUANTITY_OF.get(role, "number")]


def unit_of(role: str, keys: Tables) -> str | None:
    """The user's own unit for a role. A single one serves each role that can have it."""
    if isinstance(keys.units, str):
        return keys.units if _fits(keys.units, role) else None
    return (keys.units or {}).get(role)


def described(source: str | TableFile, file: TurbineFile) -> TableFile:
    """A table that `file` names, with its own keys over those of [tables]."""
    own = source.model_dump(exclude_defaults=True) if isinstance(source, TableFile) else {}
    path = source.path if isinstance(source, TableFile) else source
    return TableFile.model_validate(file.tables.model_dump() | own | {"path": path})


def check_table_keys(file: TurbineFile, folder: Path) -> None:
    """Refuses a key that applies to no table."""
    named = list(_named(file))
    for key, source in named:
        if isinstance(source, TableFile):
            _check(key, source, TABLE_ROLES[key], [folder / source.path])
    shared = [(key, described(source, file).path) for key, source in named if key != "airfoil"]
    if not shared and (idle := list(file.tables.model_dump(exclude_defaults=True))):
        raise InputError(f"[tables] {idle[0]} describes a table, but the file names none.")
    roles = list(dict.fromkeys(role for key, _ in shared for role in TABLE_ROLES[key]))
    _check("[tables]", file.tables, roles, [folder / path for _, path in shared])


def _named(file: TurbineFile) -> Iterator[tuple[str, str | TableFile]]:
    for section in filter(None, (file.performance, file.blade, file.generator, file.cost)):
        for key, value in section:
            sources = value if key == "airfoil" else [value] if key in TABLE_ROLES else []
            yield from ((key, source) for source in sources if isinstance(source, str | TableFile))


def _check(place: str, keys: Tables, roles: Sequence[str], paths: list[Path]) -> None:
    if keys.sheet and not any(map(is_workbook, paths)):
        names = " or ".join(path.name for path in paths)
        raise InputError(f'{place} sheet = "{keys.sheet}" needs a workbook, which {names} is not.')
    by_role = keys.units if isinstance(keys.units, dict) else {}
    for key, entries in (("columns", keys.columns), ("units", by_role)):
        if unknown := sorted(entries.keys() - roles):
            raise InputError(f"{place} {key} takes {', '.join(roles)}, but not {unknown[0]}.")
    for role, unit in by_role.items():
        if not _fits(unit, role):
            raise InputError(f'{place} units: "{unit}" is not a unit of {role} that hkgis reads.')
    if isinstance(keys.units, str) and not any(_fits(keys.units, role) for role in roles):
        raise InputError(f'{place} units = "{keys.units}" fits none of {", ".join(roles)}.')


def _fits(unit: str, role: str) -> bool:
    return quantity_of(role).takes(unit_named(unit) or unit)
