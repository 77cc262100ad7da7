"""How far CAPEX may lie from its estimate."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from hkgis.arrays import Floats
from hkgis.economics.finance import Finance
from hkgis.economics.money import conversion

# Installed, in US dollars of 2022: Hydro-K and Generation 2, the plants of Nunes et al.
PUBLISHED_PER_KW = (1700.0, 11300.0)
# What the default costs come to on a fast river. A unit that is rated for slow water is expensive
# per kW, but its price is no better known. So the published prices are compared with this figure.
FAST_RIVER_PER_KW = 3000.0
QUOTE_DEVIATION = 0.25  # The relative standard deviation of a quoted cost; an assumption.
_TENTH = float(ndtri(0.9))


def published_per_kw(finance: Finance) -> tuple[float, float]:
    """The lowest and highest published CAPEX per kW, in the project's money."""
    rate = conversion("USD", 2022, finance).factor
    return rate * PUBLISHED_PER_KW[0], rate * PUBLISHED_PER_KW[1]


def capex_factors(
    quantiles: ArrayLike,
    capex_per_kw: float | None = None,
    finance: Finance | None = None,
    *,
    quoted: bool = False,
) -> Floats:
    """Factors on an estimate of CAPEX at the `quantiles` (0 to 1, exclusive); the median is 1.

    A quote is lognormal with a standard deviation of 25 %. Any other estimate gets a wider spread:
    0.57 at the quantile 0.1 and 3.8 at 0.9, which is how the published prices lie around the
    default on a fast river. The factors are the same on any river, so `capex_per_kw` and `finance`
    have no effect.
    """
    del capex_per_kw, finance
    z = ndtri(np.asarray(quantiles, float))
    usual = np.sqrt(np.log1p(QUOTE_DEVIATION**2))
    if quoted:
        return np.exp(usual * z)
    down, up = np.abs(np.log(np.divide(PUBLISHED_PER_KW, FAST_RIVER_PER_KW)))
    stretch = np.where(z < 0, down, up) / _TENTH - usual
    return np.exp(usual * z + stretch * z.clip(-_TENTH, _TENTH))
