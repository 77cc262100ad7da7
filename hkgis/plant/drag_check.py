"""Solving the flow again with the plant in it, at the few flows that matter most."""

from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats, Ints, Map
from hkgis.flow import FlowField, FlowProblem
from hkgis.plant.array import TurbineArray
from hkgis.siting import Currents, Patches, drag_patches, solve_with_drag
from hkgis.siting.units import positions

_ENERGY_SHARES = (0.25, 0.75)
DRAG_SOLVES = len(_ENERGY_SHARES) + 1  # With the design flow.


@dataclass(frozen=True, eq=False)
class DragCheck:
    """Each unit's yearly kWh by resolved drag, and the rise (m) in each of the solved `flows`.

    `speed_change` (m/s) is at each node, in the design flow.
    """

    unit_kwh: Floats
    discharge_m3s: Floats
    level_rise_m: Floats
    flows: Ints
    speed_change: Floats


def flows_by_energy(array: TurbineArray, shares: tuple[float, ...]) -> Ints:
    """The solved flows below which the plant makes those shares of its energy."""
    basis = array.basis
    energy = (basis.kwh_per_watt.sum(axis=0) * array.power.sum(axis=1)) @ basis.conditions.blend
    if not energy.any():  # The user's own units may never turn. Then all flows count alike.
        energy = np.ones(len(energy))
    return np.unique(np.searchsorted(np.cumsum(energy) / energy.sum(), shares))


def spread_over_flows(values: Floats, flows: Ints, discharge: Floats) -> Floats:
    """`values` (len(flows), units) at every solved flow: linear in discharge, constant beyond."""
    return np.column_stack([np.interp(discharge, discharge[flows], column) for column in values.T])


def check_by_drag(array: TurbineArray, currents: Currents, map: Map) -> DragCheck:
    """The plant's energy with no wake model, and the rise in level."""
    operation = array.operation
    flows = np.union1d(flows_by_energy(array, _ENERGY_SHARES), currents.design)
    widths = np.array([unit.design.sweep.width for unit in array.units])
    patches = drag_patches(currents.mesh, positions(array.units), widths)
    areas = operation.thrust_areas()
    jobs = [
        (currents.problems[flow], currents.fields[flow], patches, areas[flow]) for flow in flows
    ]
    ratios, rises, changes = zip(*map(drag_solve, jobs), strict=True)
    # The ratio replaces the wake model's share of the speed; it is never applied on top of it.
    kept = spread_over_flows(np.array(ratios), flows, currents.discharge)
    energy = array.basis.energy(replace(operation, kept=kept))
    change = changes[flows.tolist().index(currents.design)]
    return DragCheck(energy, currents.discharge[flows], np.array(rises), flows, change)


def drag_solve(job: tuple[FlowProblem, FlowField, Patches, Floats]) -> tuple[Floats, float, Floats]:
    return solve_with_drag(*job)
