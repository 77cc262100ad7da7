"""What a user may have to say about a table, and how large one may be."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from hkgis.errors import InputError
from hkgis.tables.quantities import Quantity
from hkgis.tables.unit_names import unit_named

MAX_ROWS = 5_000_000  # 140 years of 15-minute values
MAX_COLUMNS = 1_000
MAX_TEXT_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 500_000_000  # a full sheet of ten columns unpacks to about 400 MB


@dataclass(frozen=True)
class TableFormat:
    """How to read a table, where the file is ambiguous. Whatever is None is found from the file.

    `decimal` says whether 1.234 is about one or about a thousand, `date_order` whether 03/04/2020
    is in April or in March, and `sheet` which sheet of a workbook to read. `units` overrules the
    file: a unit for each quantity by name, or one for all quantities that it fits.
    """

    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    sheet: str | None = None
    units: str | Mapping[str, str] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "date_order", self.date_order and self.date_order.lower())
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not "{self.decimal}".')
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f'date_order must be "dmy", "mdy" or "ymd", not "{self.date_order}".')

    def refusal(self, key: Literal["decimal", "date_order", "sheet"], cause: str) -> InputError:
        """The error for a key that cannot apply to this file."""
        return InputError(
            f'{cause}, so {key} = "{getattr(self, key)}" does not apply. Remove {key}.'
        )

    def unit_for(self, quantity: Quantity) -> str | None:
        """The user's own unit of that quantity, if there is one."""
        if isinstance(self.units, str):
            return self.units if quantity.takes(unit_named(self.units) or self.units) else None
        return (self.units or {}).get(quantity.name)


AS_FOUND = TableFormat()
