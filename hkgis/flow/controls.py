"""The relations between level and discharge at an open end."""

import numpy as np

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.flow.problem import FlowProblem, Outlet
from hkgis.notices import Notice
from hkgis.reach.conveyance import Strips


def control_of(outlet: Outlet) -> str | None:
    """The name of the field that controls the outlet."""
    names = ("share", "level", "rating", "slope")
    return next((name for name in names if getattr(outlet, name) is not None), None)


def rated_level(rating: tuple[Floats, Floats], discharge: float) -> tuple[float, float]:
    """The level and its derivative. The table is extrapolated linearly past its ends."""
    discharges, levels = rating
    below = int(np.clip(np.searchsorted(discharges, discharge) - 1, 0, len(discharges) - 2))
    slope = (levels[below + 1] - levels[below]) / (discharges[below + 1] - discharges[below])
    return float(levels[below] + slope * (discharge - discharges[below])), float(slope)


def outlet_level(outlet: Outlet, section: Strips, discharge: float) -> float:
    """The level that the control gives, or the critical level where that is higher."""
    level = -np.inf
    if outlet.level is not None:
        level = outlet.level
    elif outlet.rating is not None:
        level = rated_level(outlet.rating, discharge)[0]
    elif outlet.slope is not None:
        level = section.normal_level(discharge, outlet.slope)
    if section.critical_flow(level) >= discharge:
        return level
    return section.level_for(section.critical_flow, discharge)


def normal_level(
    problem: FlowProblem, outlet_index: int, design_level: float, design_flow: float, flow: float
) -> float:
    """The level (m) of an outlet at another discharge, by Manning's law.

    The outlet has `design_level` (m) at `design_flow` (m³/s), and the result is for `flow` (m³/s).
    The energy slope is taken to stay the same, so the section's conveyance is proportional to the
    discharge.
    """
    section = outlet_section(problem, outlet_index)
    if design_level <= section.bed.min():
        raise InputError(dry_end(f"outlet {outlet_index + 1}", design_level, section))
    if flow == design_flow:
        return design_level
    return section.level_at_ratio(design_level, flow / design_flow)


def outlet_section(problem: FlowProblem, index: int) -> Strips:
    edges = np.asarray(problem.outlets[index].edges)
    lengths = np.hypot(*np.diff(problem.mesh.nodes[edges], axis=1)[:, 0].T)
    manning = np.broadcast_to(np.maximum(problem.physics.friction_manning, 1e-3), problem.bed.shape)
    nodes = edges.ravel()
    return Strips(problem.bed[nodes].astype(float), np.repeat(lengths / 2, 2), manning[nodes])


def dry_end(name: str, level: float, section: Strips) -> Notice:
    return Notice(
        "level_below_bed",
        f"The level of {name}, {level:.2f} m, is below the bed there, whose lowest point is at "
        f"{section.bed.min():.2f} m. Is it a gauge reading or a depth, or on another datum?",
    )
