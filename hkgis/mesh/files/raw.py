"""A mesh as a file gives it, before it is checked."""

from dataclasses import dataclass

from hkgis.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class RawMesh:
    """`nodes` (n, 2) and `bed` (n,). `cells` count nodes from 0, and are `padded`."""

    nodes: Floats
    bed: Floats
    cells: Ints
