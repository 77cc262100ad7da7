"""The shape of an axial rotor's blades: from a table of stations, or Glauert's optimum."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.turbines.airfoil import Airfoil

ELEMENTS = 40
KINEMATIC_VISCOSITY = 1.0e-6  # m²/s, water at 20 °C


@dataclass(frozen=True)
class Blade:
    """A rotor of `count` blades, each cut into elements of equal length from `root_radius` to
    `tip_radius`.

    `chord` (m) and `twist` (degrees from the plane of rotation, pitch included) are at the
    elements' midpoints. A `hub_radius` of 0 means no hub loss.
    """

    airfoil: Airfoil
    count: int
    tip_radius: float
    root_radius: float
    hub_radius: float
    chord: tuple[float, ...]
    twist: tuple[float, ...]

    @property
    def radius(self) -> Floats:
        return midpoints(self.root_radius, self.tip_radius, len(self.chord))

    @property
    def element_length(self) -> float:
        return (self.tip_radius - self.root_radius) / len(self.chord)


def midpoints(root: float, tip: float, elements: int = ELEMENTS) -> Floats:
    return root + (tip - root) * (np.arange(elements) + 0.5) / elements


def element_reynolds(chord: ArrayLike, local_tsr: ArrayLike, speed: float) -> Floats:
    """Reynolds number of an element, taking the water to be slowed by a third as at the optimum."""
    return speed * np.hypot(2 / 3, local_tsr) * np.asarray(chord) / KINEMATIC_VISCOSITY


def tip_loss(count: int, gap: ArrayLike, radius: ArrayLike, inflow: ArrayLike) -> Floats:
    """Prandtl's factor at `gap` (m) from a blade's end, for an inflow angle in radians."""
    return 2 / np.pi * np.arccos(np.exp(-count * np.divide(gap, radius) / (2 * np.sin(inflow))))


def blade_from_stations(
    stations: ArrayLike,
    airfoil: Airfoil,
    diameter: float,
    *,
    count: int = 3,
    hub_radius: float | None = None,
) -> Blade:
    """A blade from a table of stations, for a rotor of that `diameter` (m).

    `stations` (m, m, degrees) has rows of radius, chord and twist. Stations that stop short of the
    tip are taken as the midpoints of elements, so the blade begins half a step before the first. By
    default the `hub_radius` (m) reaches the blade's root.
    """
    rows = np.asarray(stations, dtype=float)
    radius, chord, twist = rows[np.argsort(rows[:, 0])].T
    tip = diameter / 2
    if len(radius) < 3 or radius[0] <= 0 or np.any(np.diff(radius) <= 0):
        raise InputError("A blade needs three or more stations, at different radii above 0.")
    if not 0.85 * tip <= radius[-1] <= 1.001 * tip:
        raise InputError(
            f"The last station is at {radius[-1]:g} m, but the rotor's radius is {tip:g} m. "
            "Give radii in metres, out to the tip."
        )
    if not (np.all((chord >= 0) & (chord <= diameter)) and np.all(chord[1:-1] > 0)):
        raise InputError("A blade's chords must be in metres, above 0 and under its diameter.")
    root = radius[0]
    if radius[-1] < 0.999 * tip:
        root = max(root - (radius[1] - root) / 2, root / 2)
    hub = root if hub_radius is None else hub_radius
    at = midpoints(max(root, hub), tip)
    shape = (tuple(np.interp(at, radius, values).tolist()) for values in (chord, twist))
    return Blade(airfoil, count, tip, float(max(root, hub)), float(hub), *shape)


def optimum_blade(
    airfoil: Airfoil,
    diameter: float,
    speed: float,
    *,
    tsr: float = 5.0,
    count: int = 3,
    hub_ratio: float = 0.2,
) -> Blade:
    """The blade of Glauert's optimum rotor, with wake rotation and tip loss.

    It is designed for that `diameter` (m), water `speed` (m/s) and tip speed ratio `tsr` (no unit).
    `count` is the number of blades, and `hub_ratio` (a fraction) is the hub's radius divided by the
    rotor's.

    Each element meets the water at the angle of its best lift to drag, at its own Reynolds number
    (Manwell, McGowan and Rogers, Wind Energy Explained). Strength and cavitation are not checked.
    """
    if not (diameter > 0 and speed > 0 and tsr > 0 and count >= 1):
        raise InputError("A blade needs a diameter, speed, tip speed ratio and count above 0.")
    tip = diameter / 2
    root = max(hub_ratio, 0.05) * tip
    radius = midpoints(root, tip)
    local_tsr = tsr * radius / tip
    inflow = 2 / 3 * np.arctan(1 / local_tsr)
    loss = tip_loss(count, tip - radius, radius, inflow)
    chord_times_cl = 8 * np.pi * radius * loss * (1 - np.cos(inflow)) / count
    # One angle for the whole blade keeps its shape smooth; Re varies little along an optimum one.
    cl = np.ones_like(radius)
    for _ in range(4):
        reynolds = element_reynolds(chord_times_cl / cl, local_tsr, speed)
        alpha = airfoil.best_glide(np.median(reynolds))[0]
        cl = airfoil.coefficients(alpha, reynolds)[0]
        if np.any(cl < 0.05):
            raise InputError(f"The airfoil {airfoil.name} gives no lift from −4° to 16°.")
    chord, twist = chord_times_cl / cl, np.degrees(inflow) - alpha
    return Blade(
        airfoil, count, tip, root, hub_ratio * tip, tuple(chord.tolist()), tuple(twist.tolist())
    )
