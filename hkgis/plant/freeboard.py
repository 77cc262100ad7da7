"""The height of the banks above the water, without the turbines and with them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from hkgis.arrays import Floats, Map
from hkgis.digits import rounded
from hkgis.errors import ConvergenceError
from hkgis.flow import FlowField, FlowProblem
from hkgis.hydrology import SolvedFlows
from hkgis.notices import Notice, Severity
from hkgis.plant.array import ReachBasis
from hkgis.plant.settings import PlantSettings
from hkgis.results import Freeboard
from hkgis.siting import Patches, drag_patches
from hkgis.siting.units import Unit, positions

_FILM = 0.1  # A share of the mean depth. Thinner water at the shore has the level of the ground.
_SMALL_MARGIN = 0.3  # m. Waves, or a tenth more roughness in 5 m of water, can take this much.
_NOTABLE_RISE = 0.01  # m


@dataclass(frozen=True, eq=False)
class _Margins:
    """The freeboard (m) at each point of the banks in one flow."""

    discharge: float
    empty: Floats
    with_plant: Floats


def least_freeboard(
    flows: SolvedFlows,
    crests: Floats,
    settings: PlantSettings,
    units: tuple[Unit, ...],
    map: Map = map,
) -> Freeboard:
    """`crests` (n, 3) are x, y and the height (m) at which water would leave the channel."""
    discharge = flows.regime.discharge_m3s
    solved = list(zip(flows.problems, flows.fields, strict=True))
    empty = np.array([_freeboard(problem, field, crests) for problem, field in solved])
    least = empty.min(axis=1)
    worst, within = int(least.argmin()), np.flatnonzero(least >= 0)
    without = Freeboard(
        freeboard_without_m=float(least[worst]),
        freeboard_discharge_m3s=float(discharge[worst]),
        bankfull_discharge_m3s=float(discharge[within].max())
        if 0 < len(within) < len(least)
        else None,
        warnings=tuple(_overtopped_anyway(empty, discharge, crests)),
    )
    if not units:
        return without
    basis = ReachBasis.of(flows, replace(settings, dam=None, connection=None))
    operation = basis.array(units).operation
    tried = {worst}
    if len(within):
        # Units may stop in a flood, so the flow in which they push hardest is tried as well.
        push = operation.solved_thrust().sum(axis=1)
        tried |= {int(within[least[within].argmin()]), int(within[push[within].argmax()])}
    widths = np.array([unit.design.sweep.width for unit in units])
    patches, areas = drag_patches(flows.mesh, positions(units), widths), operation.thrust_areas()
    jobs = {flow: (*solved[flow], patches, areas[flow], crests) for flow in sorted(tried)}
    try:
        found = dict(zip(jobs, map(freeboard_solve, list(jobs.values())), strict=True))
    except ConvergenceError as error:
        message = (
            "The freeboard with the turbines is unknown: the flow with their drag could not be "
            f"solved. {error}"
        )
        unknown = Notice("freeboard_not_solved", message, "grave")
        return replace(without, warnings=(*without.warnings, unknown))
    margins = [_Margins(float(discharge[k]), empty[k], raised) for k, raised in found.items()]
    lowest = min(margins, key=lambda one: one.with_plant.min())
    return replace(
        without,
        freeboard_m=float(lowest.with_plant.min()),
        freeboard_without_m=float(lowest.empty.min()),
        freeboard_discharge_m3s=lowest.discharge,
        warnings=(*without.warnings, *_taken_by_plant(margins, crests)),
    )


def freeboard_solve(job: tuple[FlowProblem, FlowField, Patches, Floats, Floats]) -> Floats:
    problem, field, patches, thrust_area, crests = job
    raised = patches.slowed(problem, field, thrust_area)[0] if thrust_area.any() else field
    return _freeboard(problem, raised, crests)


def _freeboard(problem: FlowProblem, field: FlowField, crests: Floats) -> Floats:
    """Above the nearest water."""
    wet = field.depth > _FILM * field.depth[field.depth > 0].mean()
    nearest = KDTree(problem.mesh.nodes[wet]).query(crests[:, :2])[1]
    return np.asarray(crests[:, 2] - field.level[wet][nearest])


def _overtopped_anyway(empty: Floats, discharge: Floats, crests: Floats) -> Iterator[Notice]:
    if len(over := np.flatnonzero(empty.min(axis=1) < 0)):
        first = over[discharge[over].argmin()]
        x, y = crests[empty[first].argmin(), :2].tolist()
        message = (
            f"Even without turbines, at {rounded(discharge[first])} m³/s the water stands "
            f"{-empty[first].min():.2f} m above the bank at ({x:.0f}, {y:.0f}). In a canal, check "
            "the discharge, the roughness and the outlet's level."
        )
        yield Notice("bank_overtopped", message, place=(x, y))


def _taken_by_plant(margins: list[_Margins], crests: Floats) -> Iterator[Notice]:
    """At the worst place that the plant makes worse, among those that are dry without it."""
    left = np.array(
        [
            np.where(
                (one.empty >= 0)
                & (one.empty - one.with_plant > _NOTABLE_RISE * (one.with_plant >= 0)),
                one.with_plant,
                np.inf,
            )
            for one in margins
        ]
    )
    flow, point = np.unravel_index(left.argmin(), left.shape)
    one, (x, y) = margins[flow], crests[point, :2].tolist()
    where = f"the bank at ({x:.0f}, {y:.0f}), at {rounded(one.discharge)} m³/s"
    before = f"Without turbines the freeboard there is {one.empty[point]:.2f} m."
    if (margin := left[flow, point]) >= _SMALL_MARGIN:
        return
    if margin >= 0:
        message = f"The plant leaves only {margin:.2f} m of freeboard on {where}. {before}"
        yield Notice("plant_leaves_little_freeboard", message, place=(x, y))
    else:
        message = f"The plant would lift the water {-margin:.2f} m over {where}. {before}"
        # A river that is over its banks elsewhere always has some place just at the top of the
        # bank.
        severity: Severity = "grave" if one.empty.min() >= 0 else "warning"
        yield Notice("plant_overtops_bank", message, severity, (x, y))
