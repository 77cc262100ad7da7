"""Steady depth-averaged river flow: the Saint-Venant equations by finite elements."""

from hkgis.flow.calibration import Calibration, calibrate_manning
from hkgis.flow.controls import dry_end, normal_level, outlet_section
from hkgis.flow.days import Day, by_discharge
from hkgis.flow.domain import Domain, length_warnings, mesh_warnings
from hkgis.flow.eddies import few_to_march, lends_eddies
from hkgis.flow.error import FlowError
from hkgis.flow.field import FlowField
from hkgis.flow.observations import (
    Comparison,
    Misfit,
    Observations,
    check_on_reach,
    compare,
    compare_each,
)
from hkgis.flow.problem import FlowProblem, Inlet, Outlet, Physics
from hkgis.flow.response import Response
from hkgis.flow.roughness import Roughness
from hkgis.flow.solve import solve_flow, solve_flows, solve_mean, solve_steadily
from hkgis.flow.validation import NOTABLE_LEVEL_ERROR, NOTABLE_SPEED_ERROR, validation_warnings

__all__ = [
    "Calibration",
    "Comparison",
    "Domain",
    "FlowError",
    "FlowField",
    "FlowProblem",
    "Inlet",
    "Misfit",
    "Observations",
    "Outlet",
    "Physics",
    "calibrate_manning",
    "compare",
    "normal_level",
    "solve_flow",
    "solve_flows",
]
