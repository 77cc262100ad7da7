"""The error of the speed at a rotor that comes from the vertical profile."""

import numpy as np

from hkgis.digits import rounded
from hkgis.economics import Assumption
from hkgis.sections.profiles import AnyProfile, MeasuredProfile
from hkgis.uncertainty.settings import EnsembleSettings

# The root mean square error of five rivers and a strait is 3.7 % (benchmarks/profiles.py).
_BETWEEN_RIVERS = 0.04
# Assumed: the part of that error which no transect removes, since the profile changes along a reach
# and with the flow. Four visits to one place on the Tanana differ by 1.2 %.
_WITHIN_A_RIVER = 0.5


def profile_error(profile: AnyProfile, settings: EnsembleSettings) -> float:
    """The relative standard deviation of that speed. All units and flows share it."""
    if settings.profile is not None:
        return settings.profile
    if not settings.model:
        return 0.0
    measured = profile.weight if isinstance(profile, MeasuredProfile) else 0.0
    return _BETWEEN_RIVERS * float(np.sqrt(1 - measured * (1 - _WITHIN_A_RIVER**2)))


def profile_assumption(profile: AnyProfile, settings: EnsembleSettings) -> Assumption:
    source = "measured profiles of other rivers"
    if settings.profile is not None:
        source = "given"
    elif not settings.model:
        source = "the model's speeds are given as certain"
    elif isinstance(profile, MeasuredProfile):
        source += ", narrowed by the ADCP transects"
    error = f"{rounded(100 * profile_error(profile, settings), 2)} % of the speed at the rotors"
    name = "Uncertainty of the vertical profile"
    return Assumption(name, f"{error} (one standard deviation)", source)
