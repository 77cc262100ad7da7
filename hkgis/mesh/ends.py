"""Which boundary edges of a mesh an inlet or outlet line means."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Ints
from hkgis.errors import InputError
from hkgis.mesh.triangles import Mesh


def edges_along(mesh: Mesh, line: BaseGeometry, name: str, *, exact: bool = False) -> Ints:
    """The boundary edges (k, 2) that run along `line`, the open end called `name`.

    A line drawn by hand may lie off the boundary by an edge's length, or by a twentieth of its own
    length. With `exact`, the mesh was cut by this same line, and only edges on it count.
    """
    edges = mesh.boundary_edges
    start, end = mesh.nodes[edges.T]
    length = np.linalg.norm(end - start, axis=1)
    middle = shapely.points((start + end) / 2)
    offset = shapely.distance(middle, line)
    near = np.flatnonzero(offset < (0.05 * length if exact else length + line.length / 20))
    # An edge that runs along the line projects most of its length onto it; a bank projects little.
    feet = [
        shapely.get_point(shapely.shortest_line(line, shapely.points(points[near])), 0)
        for points in (start, end)
    ]
    along = near[shapely.distance(*feet) > 0.7 * length[near]]
    if not len(along):
        message = f"The line of {name} runs along no edge of the mesh's boundary."
        if exact:
            raise InputError.coded("end_too_narrow", message)
        raise InputError(
            f"{message} The nearest is {offset.min():,.0f} m away. Draw the line along the mesh's "
            "open end, in the mesh's coordinates."
        )
    return edges[along]
