"""The flows that stand for a record, from results at a few discharges.

Between two results, and beyond the last, the river's area grows with its discharge as in gauged
rivers. The error there is that of this law, reduced by what the results themselves show.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.digits import rounded
from hkgis.flow import (
    Comparison,
    FlowField,
    FlowProblem,
    Inlet,
    Observations,
    Outlet,
    Physics,
    by_discharge,
)
from hkgis.hydrology import (
    FlowSetup,
    Record,
    Regime,
    RiseCurve,
    SeenRise,
    SolvedFlows,
    compare_days,
    plan_regime,
)
from hkgis.models.constants import RESULTS
from hkgis.models.nodal import Water
from hkgis.models.result import ModelResult
from hkgis.models.river import GivenRiver
from hkgis.notices import Notice

_LITTLE_TIME, _MUCH_TIME = 0.02, 0.25  # A share of the record, outside the results.


def given_flows(river: GivenRiver, setup: FlowSetup, *, own_roughness: bool = True) -> SolvedFlows:
    """`setup` gives the record, any gaugings, whether a reservoir holds the level, and Manning's n
    where the model gives none or its `own_roughness` is not wanted.
    """
    domain, family = river.domain, _Family(river, setup)
    regime, manning = given_regime(river, setup), setup.roughness.at(domain.mesh.nodes)
    if own_roughness and river.main.manning is not None:
        own = river.main.manning
        manning = np.where(np.isfinite(own), own.clip(*RESULTS.manning), manning)
    ends = tuple(map(Inlet, domain.inlets)), tuple(map(Outlet, domain.outlets))
    problem = FlowProblem(domain.mesh, domain.bed, None, *ends, Physics(manning))
    fields = tuple(map(family.field, regime.discharge_m3s.tolist()))
    problems = tuple(replace(problem, discharge=field.discharge) for field in fields)
    return SolvedFlows(domain.mesh, domain.bed, regime, problems, fields, rise=family.curve)


def compare_given(river: GivenRiver, setup: FlowSetup, observations: Observations) -> Comparison:
    """Each measurement against the river at that day's discharge."""
    days, family = by_discharge(observations, river.design_m3s), _Family(river, setup)
    then = [family.field(day.discharge or river.design_m3s) for day in days]
    return compare_days(river.domain.mesh, days, then)


def given_regime(river: GivenRiver, setup: FlowSetup) -> Regime:
    """The results within the record, and as many of the usual flows as fit between them.

    A result beyond the record only helps to find those flows. Otherwise its flood would size the
    moorings.
    """
    regime = plan_regime(setup.record, river.design_m3s, count=setup.flow_count)
    ladder, given = regime.discharge_m3s, np.array([one.discharge for one in river.results])
    kept = given[(given > ladder[0] / RESULTS.serves) & (given < ladder[-1] * RESULTS.serves)]
    kept = np.union1d(kept, river.design_m3s)
    room = np.full(len(ladder), RESULTS.near)
    room[(ladder < kept[0]) | (ladder > kept[-1])] = RESULTS.serves
    added = ladder[np.abs(np.log(ladder[:, None] / kept)).min(axis=1) > np.log(room)]
    flows = np.union1d(kept, added)
    return replace(regime, discharge_m3s=flows, design=int(flows.searchsorted(river.design_m3s)))


def span_warnings(river: GivenRiver, setup: FlowSetup) -> Iterator[Notice]:
    low, high = river.results[0].discharge, river.results[-1].discharge
    has = f"The model's results are for {rounded(low, 3)} to {rounded(high, 3)} m³/s"
    if len(river.results) == 1:
        has = f"The model's one result is for {rounded(low, 3)} m³/s"
    law = "as in gauged rivers, and the range includes the error of this extrapolation"
    if setup.control.kind == "fixed":
        law = "at the level of the nearest result"
    if not low / RESULTS.serves <= river.design_m3s <= high * RESULTS.serves:
        message = (
            f"{has}. The design flow of {rounded(river.design_m3s, 3)} is extrapolated, {law}."
        )
        yield Notice("design_flow_beyond_model", message)
    if setup.record:
        ladder = given_regime(river, setup).discharge_m3s
        yield from _beyond(setup.record, low * (ladder[0] < low), high, has, law)


def _beyond(record: Record, low: float, high: float, has: str, law: str) -> Iterator[Notice]:
    flow = record.discharge_m3s
    below, above = (
        float(record.weight @ outside)
        for outside in ((flow > 0) & (flow < low / RESULTS.serves), flow > high * RESULTS.serves)
    )
    if below + above > 0:
        yield Notice(
            "model_does_not_span_record",
            f"{has}, which does not span the record ({rounded(flow.min(), 3)} to "
            f"{rounded(flow.max(), 3)} m³/s). The river is lower for {rounded(100 * below, 3)} % "
            f"of the time, and higher for {rounded(100 * above, 3)} %. There level and speed are "
            f"extrapolated, {law}.",
            "grave"
            if below + above > _MUCH_TIME
            else "warning"
            if below + above > _LITTLE_TIME
            else "note",
        )


class _Family:
    """The river at any discharge."""

    def __init__(self, river: GivenRiver, setup: FlowSetup) -> None:
        self.river, self.areas = river, river.domain.mesh.node_areas
        self._curves: dict[ModelResult, RiseCurve] = {}
        self.discharges = np.array([one.discharge for one in river.results])
        self.curve: RiseCurve | None = None
        if setup.control.kind != "fixed":
            self.curve = setup.clues.applied_to(self._natural(river.main))
            if len(river.results) > 1:
                areas = np.log([one.discharge / self._mean_speed(one) for one in river.results])
                noise = np.full(len(areas), RESULTS.area_noise)
                told = self.curve.told(SeenRise(self.discharges, areas, noise, False))
                # hkgis's own flows mostly follow this same law, so they cannot confirm it.
                is_own = river.main.program == "hkgis"
                self.curve = replace(told, errors=self.curve.errors) if is_own else told

    def field(self, discharge: float) -> FlowField:
        results, above = self.river.results, int(self.discharges.searchsorted(discharge))
        nearest = results[min(above, len(results) - 1)]
        if nearest.discharge == discharge:
            imbalance = abs(nearest.inflow - nearest.outflow) / nearest.carried
            field = self._field(discharge, nearest.water)
            return replace(field, imbalance=imbalance, steady=not nearest.unsettled)
        if 0 < above < len(results):
            return self._field(discharge, self._between(results[above - 1], nearest, discharge))
        return self._field(discharge, self._carried(nearest, discharge))

    def _log_area(self, discharge: float) -> float:
        return float(self.curve.log_area(discharge)) if self.curve else 0.0

    def _between(self, low: ModelResult, high: ModelResult, discharge: float) -> Water:
        """Interpolates level and speed between two results, following the shape of the curve."""
        flows = np.array([low.discharge, discharge, high.discharge])
        speeds = flows / np.exp([self._log_area(flow) for flow in flows])
        by_speed = _part(speeds, flows)
        by_level = _part(self.curve.rise(flows) if self.curve else flows, flows)
        first, last = low.water, high.water
        level = first.level + by_level * (last.level - first.level)
        depth = first.depth + by_level * (last.depth - first.depth)
        depth = np.minimum(depth, level - self.river.domain.bed).clip(0)
        velocity = first.velocity + by_speed * (last.velocity - first.velocity)
        return Water(level, depth, first.bed, velocity * (depth > 0)[:, None])

    def _carried(self, result: ModelResult, discharge: float) -> Water:
        """Extends a result to another discharge. Banks above the water are taken as walls.

        The model does not show how the water would spread.
        """
        water, growth = result.water, self._log_area(discharge) - self._log_area(result.discharge)
        rise = float(self._natural(result).rise_for(np.array(growth)))
        depth = np.maximum(water.depth + rise, 0) * (water.depth > 0)
        faster = discharge / result.discharge / np.exp(growth) * (depth > 0)
        level = np.where(depth > 0, water.level + rise, np.minimum(water.level + rise, water.bed))
        return Water(level, depth, water.bed, water.velocity * faster[:, None])

    def _mean_speed(self, result: ModelResult) -> float:
        """The stream's mean speed. Ponds, and a flood plain that only stores water, do
        not count.
        """
        speed = np.hypot(*result.water.velocity.T)
        volume = self.areas * result.water.depth
        moves = speed > RESULTS.slack * np.average(speed, weights=volume * speed)
        return float(np.average(speed, weights=volume * moves))

    def _natural(self, result: ModelResult) -> RiseCurve:
        if result not in self._curves:
            given = self._mean_speed(result), result.water.depth, self.areas
            self._curves[result] = RiseCurve.natural(result.discharge, *given)
        return self._curves[result]

    def _field(self, discharge: float, water: Water) -> FlowField:
        domain = self.river.domain
        (inflows, inlet_levels), (outflows, outlet_levels) = (
            _at_ends(domain.mesh.nodes, water, ends, discharge)
            for ends in (domain.inlets, domain.outlets)
        )
        ends = inflows, outflows, inlet_levels, outlet_levels
        return FlowField(discharge, water.level, water.depth, water.velocity, *ends, solved=False)


def _part(values: Floats, otherwise: Floats) -> float:
    """The position of the second of three values, from 0 at the first to 1 at the third."""
    first, middle, last = values if values[0] < values[1] < values[2] else otherwise
    return float((middle - first) / (last - first))


def _at_ends(
    nodes: Floats, water: Water, ends: tuple[Ints, ...], discharge: float
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Each end's part of the discharge, and its mean level."""
    flows, levels = [], []
    for edges in ends:
        areas = np.linalg.norm(np.subtract(*nodes[edges.T]), axis=1)[:, None] * water.depth[edges]
        flows.append(float((areas * np.linalg.norm(water.velocity[edges], axis=2)).sum()))
        levels.append(float(np.average(water.level[edges], weights=areas + 1e-12)))
    return tuple(discharge * flow / (sum(flows) or 1) for flow in flows), tuple(levels)
