"""Money that goes out, in a form that adds up and broadcasts over many sites."""

from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats
from hkgis.errors import InputError

Amount = float | Floats


@dataclass(frozen=True)
class Costs:
    """A plant's costs: CAPEX at year 0, OPEX each year, and (year, amount) of each replacement.

    Amounts are numbers or arrays. Costs add, and scale: `price.unit * 3 + price.shared`.
    """

    capex: Amount = 0.0
    opex_per_year: Amount = 0.0
    replacements: tuple[tuple[int, Amount], ...] = ()

    # Makes `array * costs` call __rmul__, not build an array of objects.
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        if np.any(np.less(self.capex, 0)) or np.any(np.less(self.opex_per_year, 0)):
            raise InputError("A cost cannot be negative.")

    def __add__(self, other: "Costs") -> "Costs":
        by_year = dict(self.replacements)
        for year, amount in other.replacements:
            by_year[year] = by_year.get(year, 0.0) + amount
        return Costs(
            self.capex + other.capex,
            self.opex_per_year + other.opex_per_year,
            tuple(sorted(by_year.items())),
        )

    def __mul__(self, factor: Amount) -> "Costs":
        return self.scaled(capex=factor, opex=factor)

    __rmul__ = __mul__

    def scaled(self, *, capex: Amount = 1.0, opex: Amount = 1.0) -> "Costs":
        """With CAPEX (and so replacements) and OPEX each multiplied by its own factor."""
        again = tuple((year, amount * capex) for year, amount in self.replacements)
        return Costs(self.capex * capex, self.opex_per_year * opex, again)
