"""What an engineer should know about a flow before trusting it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.flow.ends import FLOW, LEVEL, Outflow
from hkgis.flow.equations import Equations
from hkgis.flow.solution import Solution
from hkgis.notices import Notice

_FEWEST_CELLS = 4  # Cells across the water that are needed to resolve fast and slow parts.
_JET = 1.3  # Mean speed at the inlet divided by that just inside it.


def cautions(equations: Equations, solution: Solution, depth: Floats) -> Iterator[str]:
    """`depth` is the one reported: zero on dry ground and in ponds."""
    for end, discharge in zip(equations.outflows, solution.outflows, strict=True):
        yield from _about_outlet(equations, solution, end, discharge)
    if equations.backwater.inflows.sum() > 0:
        yield from _about_inlets(equations, solution, depth)
        yield from _about_resolution(equations, depth)


def _about_outlet(
    equations: Equations, solution: Solution, end: Outflow, discharge: float
) -> Iterator[str]:
    name, outlet, inflow = end.opening.name, end.outlet, sum(solution.outflows)
    notice = partial(Notice, place=equations.point(end.nodes[len(end.nodes) // 2]), outlet=name)
    chokes = end.balance(solution.state, discharge)[-1]
    if chokes and outlet.share is not None:
        yield notice(
            "outlet_share_not_met",
            f"Only {100 * max(discharge / inflow, 0):.0f} % of the flow leaves by {name}, not its "
            f"`share` of {100 * outlet.share:.0f} %: its channel is too high or narrow for more.",
        )
    elif chokes and end.control == "slope":
        yield notice(
            "outlet_supercritical",
            f"The `slope` of {name} is steep enough for supercritical flow. Its level is held at "
            "the critical one instead, so depths and speeds within a few cells of it are only "
            "approximate.",
        )
    elif chokes:
        yield notice(
            "outlet_falls_freely",
            f"The flow cannot pass {name} at the level that its `{end.control}` gives. It falls "
            "freely there from the critical level, "
            f"{solution.state[end.hub, LEVEL] + equations.datum:.2f} m, so speeds near it are "
            "high. Check the level and its datum.",
        )
    if discharge < -0.01 * max(inflow, equations.scales.discharge):
        yield notice(
            "outlet_reversed",
            f"Water enters by {name}, {rounded(-discharge, 3)} m³/s of it, since its level is "
            f"above the river's.",
        )
    if end.control == "rating" and outlet.rating is not None:
        low, high = outlet.rating[0][0], outlet.rating[0][-1]
        if not 0.99 * low <= discharge <= 1.01 * high:
            yield notice(
                "outlet_beyond_rating",
                f"The flow through {name} lies outside its rating table, {rounded(low, 7)} to "
                f"{rounded(high, 7)} m³/s. The nearest segment of the table was extrapolated in a "
                "straight line.",
            )


def _about_inlets(equations: Equations, solution: Solution, depth: Floats) -> Iterator[str]:
    ends, inlets = equations.inflows, equations.problem.inlets
    inflows = np.array([solution.state[end.hub, FLOW] for end in ends])
    if sum(inlet.share is None and inlet.level is None for inlet in inlets) > 1:
        parts = ", ".join(f"{100 * part:.0f} %" for part in inflows / inflows.sum())
        yield Notice(
            "inlet_shares_assumed",
            f"Inlets with no `share` divide the flow by the size of their sections; in order, the "
            f"inlets take {parts}.",
        )
    area = sum(float((end.opening.widths * depth[end.nodes]).sum()) for end in ends)
    inside = float(equations.sliced.slices.total(depth)[-3:].min(initial=np.inf))
    if len(ends) == 1 and inside > _JET * area > 0:
        yield Notice(
            "inlet_jet",
            f"The inlet's wet section is {100 * (1 - area / inside):.0f} % smaller than the "
            "river's just inside it, so the flow enters as a jet that reaches far downstream. "
            "Unless the real river has such a jet, check the bed there, or move the inlet's line.",
            place=equations.point(ends[0].nodes[len(ends[0].nodes) // 2]),
        )


def _about_resolution(equations: Equations, depth: Floats) -> Iterator[str]:
    slices = equations.sliced.slices
    cells = slices.total((depth > 0) / equations.drained.sizes)
    across = slices.total(1 / equations.drained.sizes)
    # A flume that is wet from wall to wall is narrow on purpose, so it gets no warning.
    thin = (cells < _FEWEST_CELLS) & (cells < 0.9 * across)
    if thin.any():
        band = int(np.where(thin, cells, np.inf).argmin())
        nodes = slices.nodes[slices.starts[band] : slices.starts[band + 1]]
        node = int(nodes[equations.sliced.bed[nodes].argmin()])
        yield Notice(
            "water_few_cells_wide",
            f"Along {max(100 * thin.mean(), 1):.0f} % of the reach the water is under "
            f"{_FEWEST_CELLS} cells wide, at its narrowest {equations.place(node)}. Speeds there, "
            "and levels upstream, are only approximate. If this flow matters, make the mesh finer.",
            place=equations.point(node),
        )
