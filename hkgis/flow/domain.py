"""A meshed reach: what every flow through it is solved on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.mesh import Mesh, edges_along, triangulate, volume_keeping_values
from hkgis.notices import Notice
from hkgis.reach import Reach

# On a synthetic river with steep banks, energy came out 10 % too high with 10 cells across, 6 %
# with 14 and 2 % with 20, against 40.
_FEWEST_CELLS_ACROSS = 15
_SHORTEST = 2.0  # Widths.


@dataclass(frozen=True, eq=False)
class Domain:
    """A mesh, the bed (m) at its nodes, and the boundary edges of each open end.

    `bank_factor` is as in `Physics`.
    """

    mesh: Mesh
    bed: Floats
    inlets: tuple[Ints, ...]
    outlets: tuple[Ints, ...]
    bank_factor: float | Floats = 1.0

    @classmethod
    def of(
        cls,
        reach: Reach,
        size: float,
        bed_at: Callable[[Floats], Floats],
        river: BaseGeometry | None = None,
    ) -> "Domain":
        """`reach` meshed with edges of about `size` metres, and longer far from the `river`."""
        ends = [*reach.inlets, *reach.outlets]
        mesh = triangulate(reach.outline, size, keep=ends, structures=reach.structures, river=river)
        bed = volume_keeping_values(mesh, bed_at)
        return cls.on(mesh, bed, reach.inlets, reach.outlets, exact=True)

    @classmethod
    def on(
        cls,
        mesh: Mesh,
        bed: Floats,
        inlets: Sequence[LineString],
        outlets: Sequence[LineString],
        *,
        exact: bool = False,
    ) -> "Domain":
        """A mesh that exists, open along these lines. With `exact` they are edges of it."""
        ends = {
            f"{kind} {number}": edges_along(mesh, line, f"{kind} {number}", exact=exact)
            for kind, lines in (("inlet", inlets), ("outlet", outlets))
            for number, line in enumerate(lines, 1)
        }
        owners: dict[int, str] = {}
        for name, edges in () if exact else ends.items():
            for node in np.unique(edges).tolist():
                if owners.setdefault(node, name) != name:
                    raise InputError(
                        f"The lines of {owners[node]} and {name} pick the same part of the "
                        "boundary of the mesh. Draw each line along its own end."
                    )
        picked = tuple(ends.values())
        return cls(mesh, bed, picked[: len(inlets)], picked[len(inlets) :])

    @property
    def reach(self) -> Reach:
        inlets, outlets = (
            tuple(shapely.line_merge(shapely.multilinestrings(self.mesh.nodes[e])) for e in ends)
            for ends in (self.inlets, self.outlets)
        )
        outline = max(shapely.get_parts(self.mesh.outline), key=lambda part: part.area)
        return Reach(outline, inlets, outlets)


def length_warnings(reach: Reach) -> Iterator[Notice]:
    """Warns of a short reach: the flow assumed at the open ends affects the water near them."""
    length = reach.outline.area / reach.mean_width
    if reach.inlets and reach.outlets and length < _SHORTEST * reach.mean_width:
        yield Notice(
            "short_reach",
            f"The reach is about {length:,.0f} m long and {reach.mean_width:,.0f} m wide, so its "
            "speeds depend on how the flow is assumed to cross the inlet and outlet. Draw those "
            "lines at least three widths apart, on a larger image or survey if need be.",
        )


def mesh_warnings(mesh: Mesh, width: float) -> Iterator[Notice]:
    if (across := width / mesh.typical_edge) < _FEWEST_CELLS_ACROSS:
        yield Notice(
            "coarse_mesh",
            f"The mesh has only about {across:.0f} triangles across the river. Where the banks "
            "are steep, that can overstate energy by 5 % or more.",
            size=float(f"{width / 20:.2g}"),
        )
