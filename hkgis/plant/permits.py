"""Each unit's loads, tip speed, clearances and blockage, and the plant's rise in level."""

from typing import Any

import numpy as np
from pandas import DataFrame

from hkgis.arrays import Floats
from hkgis.economics import Assumption
from hkgis.plant.array import TurbineArray
from hkgis.plant.backwater import Backwater
from hkgis.plant.drag_check import DragCheck
from hkgis.results import Permits
from hkgis.siting import Currents, SitingProblem, measure_spots, neighbour_rules
from hkgis.siting.units import ROUNDING, Mount, positions
from hkgis.turbines import DESIGN_RATIO, Design, rotor_rpm
from hkgis.units import WATER_DENSITY

_ASSUMED_RATIO = Assumption(
    "Tip speed ratio of an axial rotor whose file gives none", f"{DESIGN_RATIO:g}", "assumption"
)


def permit_figures(
    array: TurbineArray, problem: SitingProblem, backwater: Backwater, drag: DragCheck | None
) -> Permits:
    units, currents = array.units, problem.currents
    names = {
        "rank": np.arange(1, len(units) + 1),
        "name": [unit.name for unit in units],
        "turbine": [unit.design.name for unit in units],
    }
    tips = _tips([unit.design for unit in units])
    columns = names | _loads(array, currents) | tips | _clearances(array)
    is_solved = currents.fields[currents.design].solved
    return Permits(
        permits=DataFrame(columns | _blockage(array, problem)),
        level_rise=_level_rise(array, currents, backwater, drag) if is_solved else None,
        assumptions=(_ASSUMED_RATIO,) if tips["tip_speed_assumed"].any() else (),
    )


def unshed_thrust(design: Design, speed: float) -> float:
    """In newtons, for a rotor that keeps the thrust coefficient of its rated speed above that.

    A mooring is priced for this thrust, because it must hold when the controls fail.
    """
    running = np.clip([speed], design.cut_in, min(design.rated_speed, design.cut_out))
    ct = float(design.thrust_coefficient(running)[0])
    return 0.5 * WATER_DENSITY * design.sweep.area * ct * speed**2


def _loads(array: TurbineArray, currents: Currents) -> dict[str, Any]:
    operation, designs = array.operation, [unit.design for unit in array.units]
    met = np.eye(len(currents.discharge)) if currents.met is None else currents.met
    # The unit upstream may have stopped, so its wake gives no shelter.
    fastest = (met @ operation.free_speed).max(axis=0)
    depth, speed = operation.water.flood()
    return {
        "rated_speed_ms": [design.rated_speed for design in designs],
        "rated_thrust_kn": [unshed_thrust(design, design.rated_speed) / 1000 for design in designs],
        "flood_discharge_m3s": (met @ currents.discharge).max(),
        "flood_depth_m": depth,
        "flood_speed_ms": speed,
        "flood_rotor_speed_ms": fastest,
        "flood_thrust_kn": np.array([*map(unshed_thrust, designs, fastest)]) / 1000,
    }


def _tips(designs: list[Design]) -> dict[str, Any]:
    given = np.array([design.tip_speed_ratio for design in designs], float)
    assumed = np.isnan(given) & [design.sweep.kind == "axial" for design in designs]
    rated, diameter = np.transpose([(d.rated_speed, d.sweep.diameter) for d in designs])
    ratio = np.where(assumed, DESIGN_RATIO, given)
    return {
        "tip_speed_ms": ratio * rated,
        "rotor_rpm": rotor_rpm(rated, ratio, diameter),
        "tip_speed_assumed": assumed,
    }


def _clearances(array: TurbineArray) -> dict[str, Floats]:
    conditions = array.basis.in_water
    flowing = (conditions.weight > 0) & conditions.blend.any(axis=1)
    depths = conditions.depth_blend[flowing] @ array.operation.water.depth
    rows = []
    for unit, depth in zip(array.units, depths.T, strict=True):
        running = depth[depth >= unit.mount.least_depth - ROUNDING]
        rows.append((*_least_gaps(unit.mount, depth), *_least_gaps(unit.mount, running)))
    names = ("bed", "surface", "running_bed", "running_surface")
    columns = zip(names, np.transpose(rows), strict=True)
    return {f"{name}_clearance_m": gaps for name, gaps in columns}


def _least_gaps(mount: Mount, depths: Floats) -> tuple[float, float]:
    """From the rotor to the highest bed under it, and to the surface."""
    if not len(depths):
        return np.nan, np.nan
    hub, half = mount.hub_height(depths), mount.sweep.height / 2
    below = float(hub.min() - half - mount.rise)
    above = depths - np.maximum(hub, half) - half  # A float that is aground sinks no further.
    return below if np.isfinite(below) else np.nan, float(above.min())


def _blockage(array: TurbineArray, problem: SitingProblem) -> dict[str, Floats]:
    """As the rule on blockage counts it."""
    units, rules = array.units, problem.rules
    spots = measure_spots(problem.currents, array.basis.in_water, positions(units), rules)
    crowding = neighbour_rules(problem, spots, np.arange(len(units)), units)[1]
    share = np.where(spots.section_area > 0, rules.max_blockage * crowding.sum(axis=1), np.nan)
    return {
        "section_area_m2": spots.section_area,
        "blocked_area_m2": share * spots.section_area,
        "blockage": share,
    }


def _level_rise(
    array: TurbineArray, currents: Currents, backwater: Backwater, drag: DragCheck | None
) -> DataFrame:
    solved = np.full(len(currents.discharge), np.nan)
    if drag:
        solved[drag.flows] = drag.level_rise_m
    return DataFrame(
        {
            "discharge_m3s": currents.discharge,
            "outlet_level_m": [np.mean(field.outlet_levels) for field in currents.fields],
            "thrust_kn": array.operation.solved_thrust().sum(axis=1) / 1000,
            "rise_m": backwater.rise_m,
            "rise_by_drag_m": solved,
        }
    )
