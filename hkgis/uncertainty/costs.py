"""How far a plant's costs may be from their estimate."""

import numpy as np

from hkgis.arrays import Floats
from hkgis.economics import Assumption, Finance, published_per_kw
from hkgis.plant import TurbineArray
from hkgis.uncertainty.draws import lognormal


def cost_factors(
    array: TurbineArray, spread: float, count: int, rng: np.random.Generator, *, given: bool
) -> Floats:
    """Factors (count, 3) on the units' CAPEX, the cable's and OPEX, each with a relative `spread`.

    Unless that was `given`, CAPEX has the plant's own range, which is wider without a quote.
    """
    if given:
        capex = np.tile(lognormal(spread, count, rng), (2, 1))
    else:
        capex = array.capex_factors((rng.permutation(count) + 0.5) / count)
    return np.column_stack([*capex, lognormal(spread, count, rng)])


def capex_assumption(finance: Finance, array: TurbineArray | None = None) -> Assumption:
    """The row for the range of a CAPEX that is not quoted: that of `array`, or of any plant."""
    value = "stretched to the published prices (P10 to P90)"
    if array:
        low, high = array.capex_factors([0.1, 0.9])[0]
        value = f"{low:.2f} to {high:.2f} times the estimate, cable apart (P10 to P90)"
    cheapest, dearest = published_per_kw(finance)
    return Assumption(
        "Range of CAPEX without a quote",
        value,
        f"the {cheapest:,.0f} to {dearest:,.0f} {finance.currency}/kW of the two plants of Nunes "
        f"et al.{', plus contingency' * bool(finance.contingency)}; get a quote, or set cost",
    )
