"""Several results of one model as one river: a mesh, a bed, open ends, and the flows on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree
from shapely import LineString

from hkgis.arrays import Floats, Ints
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.flow import Domain
from hkgis.mesh import Mesh
from hkgis.models.constants import RESULTS
from hkgis.models.ends import boundary_flow, open_ends, wet_reach
from hkgis.models.nodal import Water, continued
from hkgis.models.result import ModelResult
from hkgis.notices import Notice
from hkgis.reach import Channel, Reach, channel_of

_SAME = 1e-4  # Discharges that differ by less than this count as one.
_LEAST_COVER = 0.9  # A result on another mesh must cover this share of the design flow's water.
_FEWEST_CELLS_ACROSS = 5


@dataclass(frozen=True, eq=False)
class GivenRiver:
    """`results` ascend in discharge, and all lie on the mesh of `domain`.

    `reach` is the water of the one at the index `design`, which is nearest to the design flow.
    """

    domain: Domain
    reach: Reach
    results: tuple[ModelResult, ...]
    design: int
    design_m3s: float

    @property
    def main(self) -> ModelResult:
        return self.results[self.design]

    @cached_property
    def cells_across(self) -> float:
        """The cells across the stream, without the slow water beside it."""
        main, areas = self.main, self.domain.mesh.node_areas
        flow = main.water.depth * np.hypot(*main.water.velocity.T)
        return float(main.carried / np.average(flow, weights=areas * flow) / main.cell_size)

    @property
    def shared_error(self) -> float:
        """The relative error of all speeds that the results' own faults add."""
        doubts = [(one.unsettled / 2, np.log(one.discharge / one.carried)) for one in self.results]
        coarse = RESULTS.coarseness / self.cells_across * (self.main.error is None)
        squares = np.square(doubts).sum(axis=1).mean() + coarse**2
        return min(float(np.sqrt(squares)), RESULTS.most_error)

    @property
    def local_error(self) -> float:
        """The same for the way in which the water is shared out across the river."""
        return RESULTS.without_inertia * (not self.main.has_inertia)

    def warnings(self) -> Iterator[str]:
        yield from (warning for result in self.results for warning in result.warnings)
        if self.cells_across < _FEWEST_CELLS_ACROSS:
            yield Notice(
                "model_coarse",
                f"The main stream is only about {self.cells_across:.1f} of the model's cells of "
                f"{rounded(self.main.cell_size, 2)} m wide. The model gives their mean depths "
                "and speeds, so it can show a fast stretch, but not where in it a turbine fits.",
            )
        if screened := [one.path.name for one in self.results if one.screening]:
            yield Notice(
                "screening_estimate",
                f"The flow in {screened[0]} is that of a screening, with no measured depth. Its "
                "fastest speeds may be far too high.",
                "grave",
            )
        if not self.main.has_inertia:
            yield Notice(
                "model_without_inertia",
                "The model was run with the diffusion wave equations. They leave out the water's "
                "inertia, so they miss jets, eddies and the fast side of a bend. The range is "
                "widened for that. Run it with the shallow water equations if you can.",
            )
        for kind, ends in (("enters", self.domain.inlets), ("leaves", self.domain.outlets)):
            if not ends:
                yield Notice(
                    "model_without_end",
                    f"No water {kind} across the edge of the model's mesh. If it does so at a "
                    "point inside the mesh, the speeds near that point are false, and no turbine "
                    "should be placed there.",
                )


def given_river(
    results: Sequence[ModelResult],
    design_m3s: float | None = None,
    usual_m3s: float | None = None,
    inlets: Sequence[LineString] = (),
    outlets: Sequence[LineString] = (),
) -> GivenRiver:
    """The design flow is `design_m3s`, or the result that its file names as that, or the one
    nearest to `usual_m3s`, or the first. Open ends without lines are found from the flows.
    """
    named = next((one.discharge for one in results if one.is_design), None)
    wanted = design_m3s or named or usual_m3s or results[0].discharge
    main = min(results, key=lambda one: abs(np.log(one.discharge / wanted)))
    if not design_m3s or abs(np.log(design_m3s / main.discharge)) < np.log(RESULTS.serves):
        design_m3s = main.discharge
    ordered = sorted(results, key=lambda one: one.discharge)
    for low, high in pairwise(ordered):
        if high.discharge < low.discharge * (1 + _SAME):
            raise InputError.coded(
                "model_same_discharge",
                f"Both {low.name} and {high.name} are for {rounded(low.discharge, 4)} m³/s.",
            )
    mesh, placed = main.mesh, tuple(_on_mesh_of(main, one) for one in ordered)
    # Where a cell is partly wet, the mean bed under its water rises with the level.
    beds = [np.where(one.water.depth > 0, one.water.bed, np.nan) for one in placed]
    bed = np.where(np.isnan(lowest := np.fmin.reduce(beds)), main.water.bed, lowest)
    found = open_ends(mesh, np.sum([one.leaving / one.carried for one in placed], axis=0))
    drawn = Domain.on(mesh, bed, inlets, outlets)
    ends = [
        list(lines) or [mesh.boundary_edges[end] for end in kind]
        for lines, kind in zip((drawn.inlets, drawn.outlets), found, strict=True)
    ]
    domain, reach = (
        Domain(mesh, bed, tuple(ends[0]), tuple(ends[1])),
        wet_reach(mesh, main.water, *ends),
    )
    return GivenRiver(domain, reach, placed, ordered.index(main), design_m3s)


def given_channel(reach: Reach) -> Channel:
    """Water whose banks give no centreline, such as a bay with one mouth, gets its long axis."""
    try:
        return channel_of(reach)
    except InputError:
        return replace(channel_of(Reach(reach.outline)), reach=reach)


def _on_mesh_of(main: ModelResult, other: ModelResult) -> ModelResult:
    mesh, own = main.mesh, other.water
    if _same(mesh, other.mesh):
        return replace(other, mesh=mesh)
    values = other.mesh.interpolate(np.c_[own.level, own.depth, own.velocity], mesh.nodes)
    cover = np.average(np.isfinite(values[:, 0]), weights=mesh.node_areas * main.water.depth)
    if cover < _LEAST_COVER:
        raise InputError(
            f"The mesh of {other.name} covers only {cover:.0%} of the water of {main.name}. All "
            "results must be of the same reach, in the same coordinates."
        )
    nearest = _nearest_known(other.mesh, mesh.nodes[np.isnan(values[:, 0])])
    values[np.isnan(values[:, 0])] = np.c_[own.level, own.depth, own.velocity][nearest]
    level, depth = values[:, 0], np.minimum(values[:, 1], values[:, 0] - main.water.bed).clip(0)
    water = continued(
        mesh, Water(level, depth, main.water.bed, values[:, 2:] * (depth > 0)[:, None])
    )
    return replace(other, mesh=mesh, water=water, leaving=boundary_flow(mesh, water))


def _nearest_known(mesh: Mesh, xy: Floats) -> Ints:
    return np.asarray(KDTree(mesh.nodes).query(xy)[1])


def _same(one: Mesh, other: Mesh) -> bool:
    alike = np.array_equal(one.face_nodes, other.face_nodes)
    return alike and bool(np.abs(one.nodes - other.nodes).max() < 1e-3)
