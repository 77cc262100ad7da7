"""How far a plant's costs may be from their estimate."""

import numpy as np

from hkgis.arrays import Floats
from hkgis.economics import Assumption, Finance, capex_factors, published_per_kw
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


def capex_assumption(finance: Finance) -> Assumption:
    """The row for the range of a CAPEX that is not quoted."""
    (low, high), (cheapest, dearest) = capex_factors([0.1, 0.9]), published_per_kw(finance)
    return Assumption(
        "Range of CAPEX without a quote",
        f"{low:.2f} to {high:.2f} times the estimate, without the cable (P10 to P90)",
        f"the {cheapest:,.0f} to {dearest:,.0f} {finance.currency}/kW of the two plants of Nunes "
        "et al., against the default costs on a fast river; get a quote, or set cost",
    )
