"""How far CAPEX may lie from its estimate."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from hkgis.arrays import Floats
from hkgis.economics.finance import Finance
from hkgis.economics.money import conversion

# Installed, in US dollars of 2022: Hydro-K and Generation 2, the plants of Nunes et al.
PUBLISHED_PER_KW = (1700.0, 11300.0)
QUOTE_DEVIATION = 0.25  # The relative standard deviation of a quoted cost; an assumption.
# A small rotor is dear per kW wherever it is bought, so it cannot fall to the cheapest price.
_LOWEST_FACTOR = 0.5
_TENTH = float(ndtri(0.9))


def published_per_kw(finance: Finance) -> tuple[float, float]:
    """The lowest and highest published CAPEX per kW, in the project's money."""
    rate = conversion("USD", 2022, finance).factor
    return rate * PUBLISHED_PER_KW[0], rate * PUBLISHED_PER_KW[1]


def capex_factors(
    quantiles: ArrayLike, capex_per_kw: float, finance: Finance, *, quoted: bool = False
) -> Floats:
    """Factors on an estimate of CAPEX at those quantiles (0 to 1, exclusive); the median is 1.

    A quote is lognormal with a deviation of 25 %. Any other estimate is stretched until its
    quantiles 0.1 and 0.9 are the lowest and highest published prices, where those lie further out.
    Those get the contingency on top, as the estimate has.
    """
    z = ndtri(np.asarray(quantiles, float))
    usual = np.sqrt(np.log1p(QUOTE_DEVIATION**2))
    if quoted or not capex_per_kw > 0:
        return np.exp(usual * z)
    low, high = np.divide(published_per_kw(finance), capex_per_kw / (1 + finance.contingency))
    reach = np.where(z < 0, -np.log(max(low, _LOWEST_FACTOR)), np.log(high))
    stretch = np.maximum(reach / _TENTH - usual, 0)
    return np.exp(usual * z + stretch * z.clip(-_TENTH, _TENTH))
