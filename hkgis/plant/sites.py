"""The `sites` layer: one point for each unit of the plant."""

from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from hkgis.economics import npv, present_capex
from hkgis.plant.array import TurbineArray
from hkgis.plant.drag_check import DragCheck
from hkgis.plant.ranking import cautious_lcoe
from hkgis.sections.profiles import PAPER_SURFACE_RATIO
from hkgis.siting import Currents
from hkgis.siting.units import positions
from hkgis.turbines import rotor_power
from hkgis.units import HOURS_PER_YEAR


def sites_layer(
    array: TurbineArray, currents: Currents, drag: DragCheck | None, crs: CRS | None
) -> GeoDataFrame:
    fields = _machines(array) | _yields(array) | _money(array) | _at_design_flow(array, currents)
    fields["aep_drag_kwh"] = drag.unit_kwh if drag else np.nan
    return GeoDataFrame(fields, geometry=shapely.points(positions(array.units)), crs=crs)


def _machines(array: TurbineArray) -> dict[str, Any]:
    designs = [unit.design for unit in array.units]
    return {
        "rank": np.arange(1, len(designs) + 1),
        "turbine": [design.name for design in designs],
        "mounting": [design.mounting for design in designs],
        "rotor_shape": [design.sweep.shape for design in designs],
        "rotors": [design.sweep.count for design in designs],
        "diameter_m": [design.sweep.diameter for design in designs],
        "rotor_height_m": [design.sweep.rotor_height for design in designs],
        "width_m": [design.sweep.width for design in designs],
        "rated_kw": array.rated_kw,
        "name": [unit.name for unit in array.units],
        "broken_rules": "",
    }


def _at_design_flow(array: TurbineArray, currents: Currents) -> dict[str, Any]:
    operation, units = array.operation, array.units
    flow = currents.design
    depth, speed = operation.water.depth[flow], operation.water.speed[flow]
    hub = np.array([unit.mount.hub_height(d) for unit, d in zip(units, depth, strict=True)])
    hub = hub.clip(0)  # A float may be aground.
    area, cp = np.transpose([(unit.design.sweep.area, unit.design.cp) for unit in units])
    left_x, left_y = currents.across(positions(units)).T
    return {
        "depth_m": depth,
        "speed_ms": speed,
        "speed_sigma_ms": operation.water.speed_error * speed if currents.error else np.nan,
        "depth_sigma_m": operation.water.depth_sigma if currents.error else np.nan,
        "rotor_speed_ms": operation.free_speed[flow],
        "hub_height_m": hub,
        "hub_depth_m": depth - hub,
        "least_depth_m": [unit.mount.least_depth for unit in units],
        "flow_bearing_deg": np.degrees(np.arctan2(left_y, -left_x)) % 360,
        "power_kw": operation.solved_power()[flow] / 1000,
        "rotor_power_kw": rotor_power(area, operation.free_speed[flow], cp) / 1000,
        "surface_power_kw": rotor_power(area, PAPER_SURFACE_RATIO * speed, cp) / 1000,
    }


def _yields(array: TurbineArray) -> dict[str, Any]:
    basis, energy = array.basis, array.unit_kwh
    alone = basis.energy(array.operation.without_wakes())
    return {
        "aep_kwh": energy,
        "dam_loss_kwh": array.unit_dam_loss_kwh if basis.settings.dam else np.nan,
        "net_aep_kwh": array.unit_net_kwh if basis.settings.dam else np.nan,
        "mean_kw": energy / HOURS_PER_YEAR,
        "capacity_factor": energy / HOURS_PER_YEAR / array.rated_kw,
        "firm_kw": basis.settings.losses.firm_power(array.power, basis.conditions) / 1000,
        "running_share": basis.in_water.weight @ (array.power > 0),
        "wake_loss": (1 - energy / np.where(alone > 0, alone, np.nan)).round(9) + 0.0,  # Not −0.
    }


def _money(array: TurbineArray) -> dict[str, Any]:
    costs, finance = array.unit_costs, array.basis.settings.finance
    deepest, fastest = array.operation.water.flood()
    sold = array.unit_net_kwh * (array.used_kwh / array.net_kwh if array.net_kwh > 0 else 1)
    return {
        "lcoe_per_kwh": array.unit_lcoe,
        "cautious_lcoe_per_kwh": cautious_lcoe(array),
        "capex": [each.capex for each in costs],
        "mooring_capex": [each.capex for each in array.moorings],
        "cable_capex": array.cable_capex / len(costs),
        "life_years": [unit.design.life_years for unit in array.units],
        "replacements": [present_capex(each, finance) - each.capex for each in costs],
        "flood_depth_m": deepest,
        "flood_speed_ms": fastest,
        "opex_per_year": [each.opex_per_year for each in costs],
        "npv": [float(npv(each, kwh, finance)) for each, kwh in zip(costs, sold, strict=True)],
    }
