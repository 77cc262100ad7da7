"""Equipment cost per kW as a power law of rating and speed: published, or fitted to quotes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.turbines.columns import USUAL, read_columns
from hkgis.turbines.schema import Tables, Validity


@dataclass(frozen=True)
class Correlation:
    """Cost per kW = a P^b V^c, with P one rotor's rating in kW and V its rated speed in m/s."""

    a: float
    b: float
    c: float
    r2: float | None = None
    range: Validity = Validity()  # noqa: RUF009 (frozen)

    def per_kw(self, rated_kw: ArrayLike, speed: ArrayLike) -> Floats:
        return self.a * np.float_power(rated_kw, self.b) * np.float_power(speed, self.c)


def fit_correlation(rated_kw: ArrayLike, speed: ArrayLike, per_kw: ArrayLike) -> Correlation:
    """Least squares on the logarithms. A quantity that hardly varies gets the exponent 0."""
    data = np.array([rated_kw, speed, per_kw], dtype=float)
    if not data.size or not np.all((data > 1e-6) & (data < 1e15)):
        raise InputError("every quote needs a rating, a speed and a price above 0.")
    logs = np.log(data)
    terms = np.column_stack([np.ones(data.shape[1]), logs[0], logs[1]])
    used = np.array([True, *(np.ptp(logs[:2], axis=1) > 0.05)])
    fitted, _, rank, _ = np.linalg.lstsq(terms[:, used], logs[2], rcond=1e-3)
    if rank < used.sum():
        raise InputError(
            "the quotes cannot separate the effect of rating from that of speed; add one with "
            "another rating at the same speed."
        )
    exponents = np.zeros(3)
    exponents[used] = fitted
    log_a, b, c = exponents.tolist()
    if not (-1 < b < 3 and abs(c) <= 3):
        raise InputError(
            f"the quotes give cost per kW ∝ P^{b:.2f} V^{c:.2f}, which no turbine follows. A "
            "column named price must hold the price of a whole turbine. Does it hold prices per "
            "kW?"
        )
    spread = np.var(logs[2])
    # With no more quotes than coefficients the fit is exact, and R² would be misleading.
    is_tested = data.shape[1] > rank and spread > 1e-12
    r2 = float(1 - np.var(logs[2] - terms @ exponents) / spread) if is_tested else None
    (low_kw, low_speed, _), (high_kw, high_speed, _) = data.min(1).tolist(), data.max(1).tolist()
    span = Validity(rotor_kw=(low_kw, high_kw), rated_speed=(low_speed, high_speed))
    return Correlation(float(np.exp(log_a)), b, c, r2, span)


def read_quotes(path: Path, *, options: Tables = USUAL) -> tuple[Correlation, tuple[str, ...]]:
    """Fit a table of rated_kw, speed, and price (of one turbine) or per_kw. Also gives warnings."""
    columns = read_columns(
        path, ("rated_kw", "speed"), optional=("per_kw", "price"), options=options, power_in="kW"
    )
    rating, per_kw = columns.values["rated_kw"] / 1000, columns.values.get("per_kw")
    if per_kw is None and columns.units.get("price") == "kW":  # as in "Price (USD/kW)"
        per_kw = columns.values["price"]
    if per_kw is None:
        if "price" not in columns.values:
            raise InputError(f"{path}: quotes need a column named price or per_kw.")
        per_kw = columns.values["price"] / np.where(rating > 0, rating, np.nan)
    try:
        return fit_correlation(rating, columns.values["speed"], per_kw), columns.warnings
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
