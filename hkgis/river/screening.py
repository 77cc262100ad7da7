"""One reach of a long river, solved over a bed that is estimated from its outline."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats
from hkgis.bathymetry import WetGrid, hydraulic_depth
from hkgis.bed import spread
from hkgis.flow import FlowProblem, Inlet, Outlet, Physics, solve_flow
from hkgis.grid import Grid
from hkgis.mesh import Mesh, triangulate, volume_keeping_values
from hkgis.reach import Reach, channel_of, without_islets
from hkgis.river.channels import Channels
from hkgis.river.course import Course
from hkgis.river.cutting import RiverReach
from hkgis.river.water import arm_width

_TRIANGLES_ACROSS = 7
_OVERLAP_AND_GRADING = 2.0
_PIXELS_ACROSS = 14
_LEAST_SHARE = 0.05  # Of the flow. A separate arm that carries less is not mapped.
_MOST_PIXELS = 4e6  # In the box round the reach.
_SHALLOWEST = 0.15  # Of the mean depth. The water is known to be wet, so no bank may dry.


@dataclass(frozen=True, eq=False)
class ReachPattern:
    """How a reach's flow is spread over the map's squares, whose centres are `xy` (m).

    `along` and `depth` are in metres. `flow` (1/m) is the discharge through one metre of width,
    divided by the whole river's. A reach that could not be solved has a `failure` and no squares.
    """

    xy: Floats = field(default_factory=lambda: np.empty((0, 2)))
    along: Floats = field(default_factory=lambda: np.empty(0))
    depth: Floats = field(default_factory=lambda: np.empty(0))
    flow: Floats = field(default_factory=lambda: np.empty(0))
    triangles: int = 0
    failure: str | None = None


def screen_reach(reach: RiverReach) -> ReachPattern:
    """The pattern of depth and flow in a reach. A failure is returned, not raised."""
    try:
        return _pattern(reach)
    except MemoryError:
        raise  # Another try may succeed, so this must not be cached as the reach's result.
    except Exception as error:  # One failed reach must not stop the rest of the river.
        return ReachPattern(failure=f"{type(error).__name__}: {error}")


def expected_river_triangles(course: Course) -> int:
    """About how many triangles all the reaches of a river have, with their overlaps."""
    area = course.channels.mesh.face_areas.sum()
    return round(
        _OVERLAP_AND_GRADING * area / (0.433 * (course.arm_width / _TRIANGLES_ACROSS) ** 2)
    )


def _pattern(reach: RiverReach) -> ReachPattern:
    # The reach's own map: true metres from a point beside it.
    nodes = reach.channels.mesh.nodes
    origin = nodes.min(axis=0)
    local = Mesh((nodes - origin) / reach.scale, reach.channels.mesh.face_nodes)
    channels = Channels(local, reach.channels.along)
    xy, along = _own_cells(reach)
    found, triangles = np.full((len(xy), 3), np.nan), 0
    for part in channels.parts_between(*reach.ends):
        if part.share >= _LEAST_SHARE:
            mesh, nodal = _solved(part.reach, part.share * reach.discharge, channels, reach)
            found = np.fmax(found, mesh.interpolate(nodal, (xy - origin) / reach.scale))
            triangles += len(mesh.face_nodes)
    on_mesh = np.isfinite(found[:, 0])
    if not on_mesh.any():
        return ReachPattern(failure="None of its channels is wide enough to solve.")
    unit_flow = np.hypot(*found[on_mesh, 1:].T) / reach.discharge
    depth, flow = (column.astype(np.float32) for column in (found[on_mesh, 0], unit_flow))
    return ReachPattern(xy[on_mesh], along[on_mesh], depth, flow, triangles)


def _solved(
    water: Reach, discharge: float, channels: Channels, reach: RiverReach
) -> tuple[Mesh, Floats]:
    """A mesh, and at its nodes the depth and the x and y parts of the unit discharge."""
    width = arm_width(water.outline)
    water = Reach(without_islets(water.outline, (width / 5) ** 2), water.inlets, water.outlets)
    pixel = max(width / _PIXELS_ACROSS, np.sqrt(water.outline.envelope.area / _MOST_PIXELS))
    wet = WetGrid(channel_of(water), Grid.covering(water.outline.bounds, pixel))
    guessed = hydraulic_depth(wet, discharge, reach.slope, reach.manning).depth
    depth_map = wet.raster(np.maximum(guessed, _SHALLOWEST * guessed.mean()))
    size = width / _TRIANGLES_ACROSS
    mesh = triangulate(water.outline, size, keep=[*water.inlets, *water.outlets])
    depth = volume_keeping_values(mesh, depth_map.near)
    surface = reach.slope * (reach.ends[1] - spread(channels.mesh, channels.along, mesh.nodes))
    inlet, outlet = (_edges_on(mesh, lines, size) for lines in (water.inlets, water.outlets))
    ends = (Inlet(inlet),), (Outlet(outlet, level=0.0),)
    flow = solve_flow(FlowProblem(mesh, surface - depth, discharge, *ends, Physics(reach.manning)))
    return mesh, np.column_stack([depth, flow.depth[:, None] * flow.velocity])


def _edges_on(mesh: Mesh, lines: tuple[BaseGeometry, ...], size: float) -> np.ndarray:
    """An arm too narrow for the mesh has no edges, and the others take its flow."""
    edges, line = mesh.boundary_edges, shapely.GeometryCollection(lines)
    is_near = shapely.dwithin(line, shapely.points(mesh.nodes[edges]), size / 8)
    return edges[is_near.all(axis=1)]


def _own_cells(reach: RiverReach) -> tuple[Floats, Floats]:
    """The centres of the squares that belong to this reach and no other, and their distances."""
    own = reach.channels.around(*reach.own)
    triangles = shapely.multipolygons(shapely.polygons(own.mesh.nodes[own.mesh.face_nodes]))
    grid = Grid.covering(Polygon(triangles.envelope).bounds, reach.cell)
    xy = grid.centres(grid.mask(triangles))
    along = own.mesh.interpolate(own.along, xy)
    is_own = (along >= reach.own[0]) & (along < reach.own[1])
    return xy[is_own], along[is_own]
