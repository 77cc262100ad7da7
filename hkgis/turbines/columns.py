"""Numeric columns of the tables that describe a turbine, found by their usual headers."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.tables import TableFormat, is_workbook, read_table
from hkgis.turbines.schema import Tables
from hkgis.turbines.table_keys import quantity_of, unit_of

MOST_ROWS = 1_000_000
USUAL = Tables()

_ALIASES = {
    "speed": (
        "water speed",
        "water velocity",
        "flow speed",
        "flow velocity",
        "rated speed",
        "v",
        "u",
    ),
    "power": ("kw", "w", "watts"),
    "ct": ("mean cd", "cd"),  # tank tests of cross-flow rotors call thrust drag
    "reynolds": ("re", "reynolds number"),
    "rpm": ("generator rpm", "generator speed", "ng", "rotacao", "revoluciones"),
    "rotor_rpm": ("turbine rpm", "rotor speed", "turbine speed", "nt"),
    "rated_kw": ("rated power", "rating", "kw", "power", "potencia"),
    "per_kw": ("price per kw", "cost per kw"),
    "price": ("cost", "total", "preco", "precio", "custo", "costo"),
}


@dataclass(frozen=True, eq=False)
class Columns:
    """The complete rows of a table: `values` by role, converted, and each one's stated unit."""

    path: Path
    values: dict[str, Floats]
    units: dict[str, str | None]
    warnings: tuple[str, ...]

    def watts(self) -> Floats:
        if "power" in self.values:
            return self.values["power"]
        if {"voltage", "current"} <= self.values.keys():
            return self.values["voltage"] * self.values["current"]
        raise InputError(f"{self.path}: it needs a column of power, or of voltage and current.")


def read_columns(
    path: Path,
    roles: tuple[str, ...],
    *,
    optional: tuple[str, ...] = (),
    options: Tables = USUAL,
    power_in: str = "W",
) -> Columns:
    """`power_in` is the unit of a power whose column states none."""
    said = {quantity_of(role).name: unit_of(role, options) for role in (*roles, *optional)}
    given = {quantity: unit for quantity, unit in said.items() if unit}
    sheet = options.sheet if is_workbook(path) else None  # [tables] may serve text files too.
    table = read_table(path, format=TableFormat(options.decimal, options.date_order, sheet, given))
    if len(table) > MOST_ROWS:
        raise InputError(f"{path}: {len(table):,} rows; a turbine's table may have {MOST_ROWS:,}.")
    headers: dict[str, str] = {}
    for role in (*roles, *optional):
        name, aliases = options.columns.get(role), _ALIASES.get(role, ())
        header = table.column(role, name=name, aliases=aliases, required=role in roles)
        if header is not None and (role in roles or header not in headers.values()):
            headers[role] = header
    values = {}
    for role, header in headers.items():
        quantity = quantity_of(role).name
        default = power_in if quantity == "power" else None
        values[role] = table.measure(header, quantity, default=default)
    # A column that was left blank throughout must not take every row with it.
    values = {role: v for role, v in values.items() if role in roles or np.isfinite(v).any()}
    keep, warnings = table.complete(*values.values())
    units = {role: table.unit(header) for role, header in headers.items()}
    return Columns(path, {role: v[keep] for role, v in values.items()}, units, warnings)
