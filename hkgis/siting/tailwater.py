"""A dam's tailwater as measured levels at the inlet."""

from dataclasses import replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.flow import FlowField, FlowProblem, Observations
from hkgis.hydrology import DesignFlow, Record
from hkgis.siting.dam import Dam, Stream, is_near

_SHARES = (0.15, 0.85)  # Shares of the flowing time: a usual low flow and a usual high one.
_APART = 0.15  # A flow this near to another adds no information, and would cost solves.
_BEYOND = 1.05  # A rating is trusted this far past its ends.


def with_tailwater(
    observations: Observations | None, dam: Dam | None, design: DesignFlow, record: Record | None
) -> Observations | None:
    """The `observations`, and the tailwater of a near dam at a few flows.

    It is carried down to the inlet along the mean slope from the dam to the outlet.
    """
    problem, field = design.problem, design.field
    if not (dam and dam.tailwater and is_near(dam, stream := Stream.of(problem, field))):
        return observations
    rated = dam.tailwater.discharge_m3s
    flows = _flows(field.discharge, record, rated[0] / _BEYOND, rated[-1] * _BEYOND)
    fall = max(float(dam.tailwater.level_at(field.discharge)) - field.outlet_levels[0], 0.0)
    levels = dam.tailwater.level_at(flows) - fall * dam.distance / (dam.distance + stream.length)
    xy, known = np.tile(_in_the_inlet(problem, field), (len(flows), 1)), observations
    if known and known.level_xy is not None and known.levels is not None:
        given = np.nan if known.level_discharge is None else known.level_discharge
        flows = np.r_[np.broadcast_to(given, len(known.levels)), flows]
        xy, levels = np.vstack([known.level_xy, xy]), np.r_[known.levels, levels]
    return replace(known or Observations(), level_xy=xy, levels=levels, level_discharge=flows)


def _flows(design: float, record: Record | None, low: float, high: float) -> Floats:
    """The design flow and the record's usual ones, as far as the tailwater is known at them."""
    wanted = [design]
    if record:
        flowing = record.discharge_m3s > 0
        values, weights = record.discharge_m3s[flowing], record.weight[flowing]
        wanted += np.quantile(values, _SHARES, weights=weights, method="inverted_cdf").tolist()
    chosen: list[float] = []
    for flow in np.clip(wanted, low, high).tolist():
        if all(abs(np.log(flow / other)) > _APART for other in chosen):
            chosen.append(flow)
    return np.array(chosen)


def _in_the_inlet(problem: FlowProblem, field: FlowField) -> Floats:
    """The middle of a triangle at the first inlet's deepest point."""
    nodes, mesh = problem.inlets[0].edges.ravel(), problem.mesh
    touches = (mesh.face_nodes == nodes[field.depth[nodes].argmax()]).any(axis=1)
    return np.asarray(mesh.nodes[mesh.face_nodes[touches.argmax()]].mean(axis=0))
