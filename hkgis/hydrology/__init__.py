"""Discharge records, ratings and dated levels, and the flows that give a year's energy."""

from hkgis.hydrology.cautions import check_size
from hkgis.hydrology.clues import RiseClues, Stage
from hkgis.hydrology.conditions import Conditions
from hkgis.hydrology.control import SAME_FLOW, OutletControl, OutletRule
from hkgis.hydrology.duration import exceedance, exceeded
from hkgis.hydrology.files.gaugings import read_gaugings
from hkgis.hydrology.files.records import read_record
from hkgis.hydrology.gauged_rise import area_near
from hkgis.hydrology.gauging_checks import beside_factor, beside_record, scaled_gaugings
from hkgis.hydrology.gaugings import Gaugings
from hkgis.hydrology.levels import Levels, read_levels
from hkgis.hydrology.rating import Rating, read_rating
from hkgis.hydrology.record import Record
from hkgis.hydrology.regime import Regime, drawn_years, plan_regime
from hkgis.hydrology.rise import FASTEST_SHOAL, RiseCurve, SeenRise
from hkgis.hydrology.setup import FlowSetup, InletRule
from hkgis.hydrology.solving import (
    DesignFlow,
    SolvedFlows,
    compare_days,
    next_flow,
    solve_days,
    solve_design,
    solve_record,
    solve_regime,
)
from hkgis.hydrology.summary import summarise

__all__ = [
    "Conditions",
    "FlowSetup",
    "Gaugings",
    "InletRule",
    "Levels",
    "OutletRule",
    "Rating",
    "Record",
    "Regime",
    "SolvedFlows",
    "exceedance",
    "plan_regime",
    "read_gaugings",
    "read_levels",
    "read_rating",
    "read_record",
    "solve_design",
    "solve_regime",
]
