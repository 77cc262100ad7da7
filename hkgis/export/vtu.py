"""The design flow as VTU files for ParaView: depth-averaged, and in layers."""

from pathlib import Path

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.mesh import Mesh
from hkgis.results import Flows
from hkgis.sections import relative_speed

# Parts of the depth, closer together near the bed, where speed changes fastest.
_RELATIVE_HEIGHTS = np.array([0, 0.02, 0.07, 0.18, 0.37, 0.65, 1])
_MOST_FACES = 1_000_000  # With more, every second height is left out, to save gigabytes.


def write_surface(mesh: Mesh, bed: Floats, flows: Flows, path: Path) -> None:
    """The mesh draped on the bed, with the depth-mean flow at its nodes."""
    values = {"bed": bed, "level": flows.level[flows.design], "depth": flows.depth[flows.design]}
    values |= _current(flows.velocity[flows.design])
    _write(path, np.column_stack([mesh.nodes, bed]), ("triangle", mesh.face_nodes), values)


def write_volume(mesh: Mesh, bed: Floats, flows: Flows, path: Path) -> None:
    """The water as prisms from bed to surface, with the speed that the vertical profile gives."""
    depth = flows.depth[flows.design]
    wet_faces = mesh.face_nodes[(depth[mesh.face_nodes] > 0).any(axis=1)]
    nodes, renumbered = np.unique(wet_faces, return_inverse=True)
    heights = _RELATIVE_HEIGHTS[:: 1 + (len(wet_faces) > _MOST_FACES)]
    levels = len(heights)

    height = np.outer(heights, depth[nodes])
    ratio = relative_speed(
        height, depth[nodes], flows.manning[nodes], flows.measured_profile or flows.profile
    )
    velocity = (ratio[..., None] * flows.velocity[flows.design][nodes]).reshape(-1, 2)
    points = np.column_stack(
        [np.tile(mesh.nodes[nodes], (levels, 1)), (bed[nodes] + height).ravel()]
    )
    floors = renumbered.reshape(-1, 3) + len(nodes) * np.arange(levels - 1)[:, None, None]
    prisms = np.concatenate([floors, floors + len(nodes)], axis=2, dtype=np.int32).reshape(-1, 6)
    _write(path, points, ("wedge", prisms), {"height": height.ravel(), **_current(velocity)})


def _current(velocity: Floats) -> dict[str, Floats]:
    return {"speed": np.hypot(*velocity.T), "velocity": np.pad(velocity, ((0, 0), (0, 1)))}


def _write(path: Path, points: Floats, cells: tuple[str, Ints], values: dict[str, Floats]) -> None:
    import meshio  # slow to import

    data = {name: array.astype(np.float32) for name, array in values.items()}
    grid = meshio.Mesh(points, [(cells[0], cells[1].astype(np.int32, copy=False))], point_data=data)
    # Compression would take longer than all the other files together.
    meshio.vtu.write(path, grid, compression=None)
