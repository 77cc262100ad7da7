"""How much of the time the units may really be in working order."""

import numpy as np
from scipy.special import expit, logit, ndtri

from hkgis.arrays import Floats
from hkgis.economics import Assumption
from hkgis.results import AVAILABILITY_RANGE, PILOT_PLANTS
from hkgis.siting import Losses
from hkgis.uncertainty.draws import log_deviation
from hkgis.uncertainty.settings import EnsembleSettings

# Assumed: the P90 of an availability that the user has not given. It is better than that of the
# pilot plants, which bound the low side.
_UNPROVEN = 0.6
_VOUCHED_FOR = 0.5  # Assumed: the relative deviation of the time out of order, where it is given.
_TENTH = float(ndtri(0.9))
_PILOTS = Assumption(
    PILOT_PLANTS,
    "Ruby's 5 kW unit was available for under half of its first three weeks. Fort Simpson's 25 kW "
    "unit was out for two months of its first summer. Igiugig's 35 kW unit was licensed for 202 "
    "MWh a year, and the utility reported 16.1 MWh in 2020 and 0.9 in 2021, with no cause given",
    "Alaska Energy Authority; Northern News Services (2010); Alaska Center for Energy and Power",
)


def availabilities(deviations: Floats, losses: Losses, settings: EnsembleSettings) -> Floats:
    """The availabilities at those standard normal `deviations`. The odds of working are
    log-normal.
    """
    spread, _ = _spread(losses, settings)
    return np.asarray(expit(logit(losses.availability) + spread * deviations))


def _spread(losses: Losses, settings: EnsembleSettings) -> tuple[float, str]:
    """The standard deviation of the logarithm of those odds, and where it comes from."""
    if settings.downtime is not None:
        return log_deviation(settings.downtime), "given"
    if not settings.performance:
        return 0.0, "the turbines' performance is given as certain"
    if settings.availability_given or losses.availability != Losses.availability:
        return log_deviation(_VOUCHED_FOR), "assumption; set downtime"
    spread = float(logit(losses.availability) - logit(_UNPROVEN)) / _TENTH
    return spread, "assumption, where none is given: it extends toward what pilot plants achieved"


def availability_assumptions(losses: Losses, settings: EnsembleSettings) -> list[Assumption]:
    low, high = 100 * availabilities(np.array([-_TENTH, _TENTH]), losses, settings)
    value = f"{low:.0f} % (P90) to {high:.1f} % (P10)"
    return [Assumption(AVAILABILITY_RANGE, value, _spread(losses, settings)[1]), _PILOTS]
