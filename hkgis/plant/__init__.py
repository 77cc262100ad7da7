"""From solved flows to a plant: its maps, layout, energy and cost."""

from hkgis.plant.array import Basis, ReachBasis, TurbineArray, judged_conditions
from hkgis.plant.assumptions import percentage, unit_assumptions
from hkgis.plant.drag_check import DRAG_SOLVES, flows_by_energy, spread_over_flows
from hkgis.plant.freeboard import least_freeboard
from hkgis.plant.growth import growing_plants
from hkgis.plant.maps import unit_table
from hkgis.plant.own_layout import beside_the_best, own_units, searched_layout
from hkgis.plant.planning import plan_plant
from hkgis.plant.plant import Plant, showing
from hkgis.plant.reach_sizing import for_layout, for_one_design, size_reach
from hkgis.plant.settings import Goal, PlantSettings
from hkgis.siting import Closure, Dam, Losses, Rules

__all__ = ["Closure", "Dam", "Goal", "Losses", "Plant", "PlantSettings", "Rules", "plan_plant"]
