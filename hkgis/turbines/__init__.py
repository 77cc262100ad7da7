"""Turbines: one interface to axial and cross-flow machines, read from data files."""

from hkgis.turbines.bem import BemSolution, solve_blade
from hkgis.turbines.blade import Blade, blade_from_stations, optimum_blade
from hkgis.turbines.choosing import designs_sized, model_named
from hkgis.turbines.clearance import DEPTH_PER_HEIGHT, LOWEST_HUB, SHALLOWEST_HUB
from hkgis.turbines.correlation import Correlation, fit_correlation, read_quotes
from hkgis.turbines.cost_sheet import NUNES_RANGE
from hkgis.turbines.crossflow import TYPES, advise
from hkgis.turbines.design import RANGE_TOLERANCE, Design, Sweep
from hkgis.turbines.generator import rotor_rpm
from hkgis.turbines.model import TurbineModel, catalogue_names, load_model, load_models, model_of
from hkgis.turbines.momentum import rotor_power
from hkgis.turbines.performance import DESIGN_RATIO
from hkgis.turbines.polar_files import airfoil_names, load_airfoil
from hkgis.turbines.reading import checked
from hkgis.turbines.schema import CostSheet, Limits, Mounting, Validity

__all__ = [
    "BemSolution",
    "Blade",
    "Design",
    "Sweep",
    "TurbineModel",
    "blade_from_stations",
    "catalogue_names",
    "load_airfoil",
    "load_model",
    "load_models",
    "optimum_blade",
    "solve_blade",
]
