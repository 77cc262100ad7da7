"""Silva, Blanco, Mesquita, Holanda, Figueiredo, Brasil Junior and Secretan.

"Quasi 3D modeling of streamflow in hydro power plants downstream reservoirs to use the remaining
energy through hydrokinetic turbines": two rotors in 5 m of water with a top speed of 2.5 m/s.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from hkgis.flow import FlowProblem, Inlet, Outlet, Physics, solve_flow
from hkgis.mesh import edges_along, triangulate
from hkgis.papers.check import Check, Paper
from hkgis.sections import Profile, disc_speed_factor, relative_speed
from hkgis.sections.profiles import PAPER_SURFACE_RATIO, paper_coefficients
from hkgis.turbines import DEPTH_PER_HEIGHT, LOWEST_HUB, SHALLOWEST_HUB, Design, checked, model_of

PAPER = Paper("Silva et al.: quasi-3D flow")
DEPTH, TOP_SPEED, MANNING = 5.0, 2.5, 0.03
MEAN_SPEED = TOP_SPEED / PAPER_SURFACE_RATIO
DIAMETER = DEPTH / DEPTH_PER_HEIGHT


def checks() -> Iterator[Check]:
    yield from _rotors()
    yield from _profile()
    yield PAPER.derived(
        "Uniform flow, 5 m deep at slope 1e-4, m/s",
        0.9747,
        uniform_speed(),
        0.0097,
        "Friction is printed over H³; Manning's law needs H^(7/3), or this runs 71 % too fast. "
        "The y equation also prints dh/dx for dh/dy, and the stress lacks ρ and νt.",
    )
    yield PAPER.as_printed(
        "Flow below Serra do Facão dam, m³/s",
        465,
        None,
        0,
        "The bathymetry, roughness, mixing length and second boundary level are not given.",
    )


def _pair_of_rotors() -> Design:
    file = {
        "rotor": {"diameter": DIAMETER, "count": 2},
        "performance": {"cp": 0.25, "rated_speed": 3.0},
        "drivetrain": {"bearing": 1, "transmission": 1, "generator": 1},
    }
    return model_of(checked(file)).design()


def _rotors() -> Iterator[Check]:
    pair = _pair_of_rotors()
    hubs = (LOWEST_HUB * DIAMETER, DEPTH - SHALLOWEST_HUB * DIAMETER)
    surface = MEAN_SPEED * relative_speed(DEPTH, DEPTH, MANNING, "paper")
    over_disc = MEAN_SPEED * disc_speed_factor(hubs, DIAMETER, DEPTH, MANNING, "paper")
    low, high = pair.power(over_disc) / 1000
    yield PAPER.as_printed("Rotor diameter, m", 2.5, DIAMETER, 0.005)
    yield PAPER.as_printed("Swept area, m²", 4.91, pair.sweep.area / 2, 0.005)
    yield PAPER.derived("Lowest hub, m", 2.5, hubs[0], 1e-9)
    yield PAPER.derived("Highest hub, m", 3.125, hubs[1], 1e-9)
    yield PAPER.as_printed("Two rotors at 2.5 m/s, kW", 19.2, pair.power(surface) / 1000, 0.05)
    note = (
        "The 19.2 kW gives the whole rotor the surface speed. Averaging u³ over the disc yields "
        "23 % less at mid-depth; hkgis does that."
    )
    yield PAPER.derived("Two rotors in the profile, hub at 2.5 m, kW", 14.73, low, 0.074, note)
    yield PAPER.derived("Two rotors in the profile, hub at 3.125 m, kW", 16.08, high, 0.08, note)


def _profile() -> Iterator[Check]:
    slope, intercept = paper_coefficients(MEAN_SPEED, DEPTH)
    yield PAPER.derived("Profile coefficient A", 0.29341, slope, 1e-4)
    yield PAPER.derived("Profile coefficient B", 2.02778, intercept, 1e-4)
    yield PAPER.as_printed(
        "Mean of its profile / U, 5 m deep",
        1.0,
        _depth_mean("paper"),
        0.001,
        "The profile through 6/5 U at the surface does not average to U, so it adds water.",
    )
    yield PAPER.corrected(
        "Mean of the law of the wall / U",
        1.0,
        _depth_mean("log"),
        0.001,
        "The law of the wall conserves discharge, and is the default in its place.",
    )


def _depth_mean(profile: Profile) -> float:
    heights = (np.arange(20_000) + 0.5) / 20_000 * DEPTH
    return float(relative_speed(heights, DEPTH, MANNING, profile).mean())


def uniform_speed(slope: float = 1e-4, length: float = 1000.0, width: float = 100.0) -> float:
    """Mid-channel speed between two fixed levels, so that friction alone sets the discharge."""
    inlet, outlet = (shapely.LineString([(x, 0), (x, width)]) for x in (0, length))
    mesh = triangulate(shapely.box(0, 0, length, width), width / 4)
    problem = FlowProblem(
        mesh,
        bed=slope * (length - mesh.nodes[:, 0]),
        discharge=None,
        inlets=(Inlet(edges_along(mesh, inlet, "the inlet"), level=DEPTH + slope * length),),
        outlets=(Outlet(edges_along(mesh, outlet, "the outlet"), level=DEPTH),),
        physics=Physics(manning=MANNING),
    )
    middle = mesh.interpolator(np.array([[length / 2, width / 2]]))
    return float((middle @ solve_flow(problem).speed)[0])
