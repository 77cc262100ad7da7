"""Warnings about the solved flows."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.flow import FlowField, FlowProblem
from hkgis.hydrology.control import OutletControl
from hkgis.notices import Notice
from hkgis.units import GRAVITY

_NOTABLE_SHIFT = 0.05  # m
_STILL, _TORRENT = 0.1, 3.5  # m/s. Few rivers average more over a whole reach, even in flood.
_RAPID = 0.7  # A Froude number. The mesh smooths a short fall, which then shows as less than 1.
_PONDED = 0.1  # A Froude number. Chosen: in 6 m of water it is 0.8 m/s.


def flow_warnings(
    design: FlowProblem,
    field: FlowField,
    fields: Sequence[FlowField],
    controls: Sequence[OutletControl],
) -> Iterator[str]:
    """`field` is the design flow's, and one of `fields`."""
    yield from _about_speed(design, field)
    yield from _about_rapids(design, field)
    yield from field.warnings
    yield from _at_other_flows([other for other in fields if other is not field])
    for index, control in enumerate(controls):
        yield from _about_outlet(design, field, index, control)


def _about_speed(design: FlowProblem, field: FlowField) -> Iterator[Notice]:
    speed = np.average(field.speed, weights=design.mesh.node_areas * field.depth)
    if not _STILL <= speed <= _TORRENT:
        yield Notice(
            "implausible_speed",
            f"At the design flow the river averages {rounded(speed, 2)} m/s, "
            f"{'almost still' if speed < _STILL else 'faster than most rivers in flood'}. Check "
            f"that the discharge, {rounded(field.discharge, 5)}, is in m³/s, and check the depths "
            f"and the outlet's level.",
            "grave",
        )


def _about_rapids(design: FlowProblem, field: FlowField) -> Iterator[Notice]:
    """Warns of near-critical flow in the main stream. Thin water at the shore does not count."""
    nodes, carried = design.mesh.nodes, field.speed * field.depth
    usual = np.average(carried, weights=design.mesh.node_areas * field.depth)
    rapid = (field.speed > _RAPID * np.sqrt(GRAVITY * field.depth)) & (carried > 0.5 * usual)
    for outlet in design.outlets:  # A fall at an outlet is reported by the solver.
        edge = nodes[np.unique(outlet.edges)]
        rapid[rapid] = KDTree(edge).query(nodes[rapid])[0] > 0.5 * np.hypot(*np.ptp(edge, axis=0))
    if rapid.any():
        fastest = np.argmax(field.speed * rapid)
        x, y = nodes[fastest].tolist()
        yield Notice(
            "rapids",
            f"Near ({x:.0f}, {y:.0f}) the flow is near or past critical, at up to "
            f"{field.speed[fastest]:.1f} m/s, as over a weir or rapids, and the level upstream "
            "depends on the bed there. If the river has no weir or rapids there, look for a "
            "bridge deck or a wrong depth.",
            place=(x, y),
        )


def _at_other_flows(fields: list[FlowField]) -> Iterator[Notice]:
    """One warning for each code, not one for each of fifteen flows."""
    by_code: dict[tuple[str, int | None], dict[float, Notice]] = {}
    for field in fields:
        for notice in map(Notice.of, field.warnings):
            kind = notice.code, notice.values.get("outlet")
            by_code.setdefault(kind, {})[field.discharge] = notice
    for cases in by_code.values():
        low, high = min(cases), max(cases)
        more = f" (and at {len(cases) - 1} more, down to {low:,.1f})" if len(cases) > 1 else ""
        yield cases[high].reworded(f"At {high:,.1f} m³/s{more}: {cases[high]}")


def _about_outlet(
    design: FlowProblem, field: FlowField, index: int, control: OutletControl
) -> Iterator[Notice]:
    if abs(shift := control.rating_shift(field.outflows[index])) > _NOTABLE_SHIFT:
        yield Notice(
            "rating_moved",
            f"The level of outlet {index + 1} is {shift:+.2f} m off its rating at the design "
            "flow, so the rating was moved by that much. Are they on one datum?",
        )
    outlet = design.outlets[index]
    widths = np.linalg.norm(np.diff(design.mesh.nodes[outlet.edges], axis=1), axis=2).ravel()
    depths = field.depth[outlet.edges]
    if outlet.level is not None and is_drowned(widths, depths, field.outflows[index]):
        yield Notice(
            "deep_outlet",
            f"The water at outlet {index + 1} is {depths.min():,.0f} m deep even at its "
            "shallowest, which is much deeper than this flow would make it. Is its level on the "
            "bed's datum?",
            "grave",
        )


def is_drowned(widths: Floats, depths: Floats, discharge: float) -> bool:
    """Whether a section's water stands far above its bed.

    `depths` (n, 2) are those at both ends of each of `widths`. Between walls the water is deep at
    the edges too. But such water flows fast, and the bed alone, filled to its highest point, could
    not carry it.
    """
    width, shallowest = widths.sum(), depths.min()
    mean = np.average(depths.mean(axis=1), weights=widths)
    critical, of_bed = width * np.sqrt(GRAVITY * np.abs([mean, mean - shallowest]) ** 3)
    is_deep = shallowest > max(5, width / 10)
    return bool(is_deep and discharge < max(_PONDED * critical, of_bed))
