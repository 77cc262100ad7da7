"""One step of another model's result, on triangles and in true metres."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.flow import FlowError
from hkgis.mesh import Mesh
from hkgis.models.constants import RESULTS
from hkgis.models.ends import boundary_flow, section_discharge
from hkgis.models.files.raw import RawResult, RawStep
from hkgis.models.nodal import Triangles, Water, continued
from hkgis.models.placing import Placing
from hkgis.notices import Notice


@dataclass(frozen=True, eq=False)
class ModelResult:
    """`leaving` is the flow (m³/s) out of each boundary edge of the mesh.

    `discharge` is what the result stands for, and `carried` what the file holds. `unsettled` is the
    share by which it is still changing, and 0 if it is steady. `cell_size` (m) is that of the wet
    cells. `manning` is NaN where the file does not give it. The rest is as in `RawResult`.
    """

    path: Path
    step: int
    program: str
    crs: CRS
    given_crs: CRS
    mesh: Mesh
    water: Water
    leaving: Floats
    discharge: float
    carried: float
    unsettled: float
    cell_size: float
    manning: Floats | None = None
    has_inertia: bool = True
    is_design: bool = False
    error: FlowError | None = None
    screening: bool = False
    depths_measured: bool = True
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"step {self.step} of {self.path.name}"

    @property
    def inflow(self) -> float:
        return float(-self.leaving[self.leaving < 0].sum()) + 0.0

    @property
    def outflow(self) -> float:
        return float(self.leaving[self.leaving > 0].sum())

    def stated_as(self, discharge: float) -> "ModelResult":
        """The same result, assigned to that discharge. Its speeds stay as they are."""
        message = (
            f"The discharge of {self.name} is given as {rounded(discharge, 3)} m³/s, but its flow "
            f"carries {rounded(self.carried, 3)} m³/s. Its speeds are used as they are."
        )
        differs = abs(discharge / self.carried - 1) > RESULTS.same_discharge
        doubts = (Notice("model_discharge_differs", message, "grave"),) * differs
        return replace(self, discharge=discharge, warnings=(*self.warnings, *doubts))


def result_of(
    path: Path, raw: RawResult, placing: Placing, triangles: Triangles, index: int
) -> ModelResult:
    mesh, step = triangles.mesh, raw.step(index)
    water = _turned(triangles.water(step), placing, triangles)
    if not water.velocity.any():
        message = (
            f"No water moves in step {index} of {path}. Its steps count from 0 to {raw.steps - 1}."
        )
        raise InputError.coded("model_still", message)
    leaving = _leaving(raw, step, triangles, water)
    flows = [flow for flow in (-leaving.clip(max=0).sum(), leaving.clip(0).sum()) if flow > 0]
    carried = step.discharge or float(np.mean(flows or [section_discharge(mesh, water)]))
    wet, error = water.depth > 0, raw.error
    result = ModelResult(
        *(path, index, raw.program, placing.crs, placing.given, mesh, continued(mesh, water)),
        leaving=leaving,
        discharge=carried,
        carried=carried,
        unsettled=0.0,
        cell_size=float(np.sqrt(np.median(triangles.cell_area[wet]))),
        manning=None
        if step.manning is None
        else triangles.at_nodes(step.manning, step.manning > 0),
        has_inertia=raw.has_inertia,
        is_design=index == raw.design,
        error=error and FlowError(triangles.spread @ error.speed, triangles.spread @ error.depth),
        screening=raw.screening,
        depths_measured=raw.depths_measured,
        warnings=(*raw.warnings, *triangles.warnings),
    )
    if raw.design is not None:
        return result
    before = None
    if index:
        earlier = raw.step(index - 1)
        then = _turned(triangles.water(earlier), placing, triangles)
        before = replace(result, water=then, leaving=_leaving(raw, earlier, triangles, then))
    signs = [*_signs_of_change(result, before)]
    if not signs:
        return replace(result, warnings=(*result.warnings, *_other_inflow(result, before)))
    unsettled = min(max(size for size, _ in signs), 1.0)
    message = (
        f"The flow is unsteady, and still changing, in {result.name}: "
        f"{' and '.join(words for _, words in signs)}. It is used as if it were steady, and the "
        "range is widened for that."
    )
    is_far = unsettled > RESULTS.far_from_steady
    notice = Notice("model_unsteady", message, "grave" if is_far else "warning")
    return replace(result, unsettled=unsettled, warnings=(*result.warnings, notice))


def _signs_of_change(
    result: ModelResult, before: ModelResult | None
) -> Iterator[tuple[float, str]]:
    inflow, outflow, now = result.inflow, result.outflow, result.water
    areas = result.mesh.node_areas
    if inflow and outflow and (missed := abs(inflow - outflow) / result.carried) > RESULTS.steady:
        yield missed, f"{rounded(inflow, 3)} m³/s enter but {rounded(outflow, 3)} leave"
    if inflow and not outflow:
        held = areas @ before.water.depth if before else 0.0
        if abs(held / (areas @ now.depth) - 1) > RESULTS.same_volume:
            yield 1.0, f"{rounded(inflow, 3)} m³/s enter but none leave"
    if before is None or _has_other_inflow(result, before):
        return
    then, weights = before.water, now.depth * np.hypot(*now.velocity.T) * areas
    change = weights @ ((now.velocity - then.velocity) ** 2).sum(axis=1)
    if (moved := np.sqrt(change / (weights @ (now.velocity**2).sum(axis=1)))) > RESULTS.steady:
        yield float(moved), f"its velocities differ by {moved:.0%} from those of the step before"


def _has_other_inflow(result: ModelResult, before: ModelResult) -> bool:
    """Whether the inflow changed. If so, the steps may be separate steady flows, not comparable."""
    is_open = result.inflow > 0 and result.outflow > 0
    return is_open and abs(before.inflow / result.inflow - 1) > RESULTS.steady


def _other_inflow(result: ModelResult, before: ModelResult | None) -> Iterator[Notice]:
    """A step before with no inflow is only the state from which the run began."""
    if before and before.inflow and _has_other_inflow(result, before):
        yield Notice(
            "model_unsteady",
            f"The inflow in {result.name} is {rounded(result.inflow, 3)} m³/s, and was "
            f"{rounded(before.inflow, 3)} in the step before. Unless each step is the end of a "
            "steady period, the flow is unsteady, and still changing. The outflow equals the "
            "inflow, so the flow is used as if it were steady.",
        )


def _leaving(raw: RawResult, step: RawStep, triangles: Triangles, water: Water) -> Floats:
    """The model's own flow through each edge, if it gives that. The current gives the sign."""
    mesh, keys = triangles.mesh, [len(raw.nodes), 1]
    if raw.edges is None or step.edge_flow is None:
        return boundary_flow(mesh, water)
    edges, own = mesh.boundary_edges, np.sort(raw.edges, axis=1) @ keys
    wanted = np.sort(triangles.corner[edges], axis=1) @ keys
    _, here, there = np.intersect1d(wanted, own, return_indices=True)
    along, current = np.diff(mesh.nodes[edges], axis=1)[:, 0], water.velocity[edges].sum(axis=1)
    leaving = np.zeros(len(edges))
    leaving[here] = np.nan_to_num(step.edge_flow[there])
    return leaving * np.sign(current[:, 0] * along[:, 1] - current[:, 1] * along[:, 0])


def _turned(water: Water, placing: Placing, triangles: Triangles) -> Water:
    if placing.turn is None:
        return water
    turned = (water.velocity @ [1, 1j]) * np.exp(1j * placing.turn[triangles.corner])
    return replace(water, velocity=np.c_[turned.real, turned.imag])
