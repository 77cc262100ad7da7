"""The rules that say where a turbine may stand."""

from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

# Depth-averaged speeds are not reliable in shallower or more rapid water than this.
LEAST_DEPTH = 0.75  # m
HIGHEST_FROUDE = 0.8


@dataclass(frozen=True)
class Rules:
    """Limits on siting. Distances are in metres unless said otherwise.

    low_water_exceedance: turbines are sized for the level that is exceeded for this share of the
        time that the river flows.
    spacing_along: rotor diameters between units along the flow; Silva and others put a wake at 7 to
        9. Units closer than that must stand side by side, with a gap of `spacing_across` diameters.
    bank_distance: the least gap between a unit and the water's edge at low water; by default one
        rotor diameter.
    bank_reach: how far from that edge a bank-mounted unit's centre can be.
    end_distance: the gap kept from each open end, where the boundary distorts the flow; by default
        two wet widths from an inlet and one from an outlet, but at most a fifth of the way between
        them.
    max_blockage: the largest swept area in a section, as a share of its wetted area at low water.
    turbulence_intensity: sets how fast wakes recover. Rivers have 0.1 to 0.2, and the low end gives
        the longest wakes.
    exclude: polygons that no part of a unit may enter.
    """

    low_water_exceedance: float = 0.95
    spacing_along: float = 9.0
    spacing_across: float = 2.0
    bank_distance: float | None = None
    bank_reach: float = 10.0
    end_distance: float | None = None
    max_blockage: float = 0.1
    turbulence_intensity: float = 0.1
    exclude: BaseGeometry | None = None
