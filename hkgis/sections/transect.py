"""A section across the river: the depth-mean flow along a line, extruded over the depth."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString

from hkgis.arrays import Floats
from hkgis.flow import FlowField
from hkgis.mesh import Mesh
from hkgis.sections.profiles import AnyProfile, relative_speed

_VERTICALS = 81
# Heights as parts of the depth, closer together near the bed, where speed changes fastest.
RELATIVE_HEIGHTS = np.linspace(0, 1, 21) ** 2


@dataclass(frozen=True, eq=False)
class Section:
    """A cross-section with its speeds, from the left bank to the right, looking downstream.

    `offset`, `xy`, `bed`, `depth` (m), the depth-mean `speed` and its part `across` the line (m/s)
    have one value for each vertical. `heights` above the bed and the `speeds` there are (layers,
    verticals). Dry verticals have depth 0; outside the mesh, `bed` is NaN too.
    """

    name: str
    kind: str
    line: LineString
    offset: Floats
    xy: Floats
    bed: Floats
    depth: Floats
    speed: Floats
    across: Floats
    heights: Floats
    speeds: Floats

    @property
    def area_m2(self) -> float:
        return float(np.trapezoid(self.depth, self.offset))

    @property
    def wet_width_m(self) -> float:
        return float(np.trapezoid((self.depth > 0).astype(float), self.offset))

    @property
    def discharge_m3s(self) -> float:
        return float(np.trapezoid(self.depth * self.across, self.offset))

    @property
    def mean_speed_ms(self) -> float:
        return self.discharge_m3s / self.area_m2


@dataclass(frozen=True, eq=False)
class Quasi3D:
    """A depth-mean flow with the vertical profile that extrudes it. `manning` is nodal."""

    mesh: Mesh
    bed: Floats
    field: FlowField
    manning: Floats
    profile: AnyProfile = "log"

    def section(self, line: LineString, name: str = "", kind: str = "user") -> Section:
        """The section along `line`, whichever way that was drawn."""
        section = self._sampled(line, name, kind)
        return section if section.discharge_m3s >= 0 else self._sampled(line.reverse(), name, kind)

    def speed_at(self, xy: Floats, relative_height: Floats) -> Floats:
        """Speed (m/s) at points, each at its part of the depth above the bed."""
        _, depth, manning, velocity = self._at(xy)
        ratio = relative_speed(relative_height * depth, depth, manning, self.profile)
        return ratio * np.hypot(*velocity.T)

    def _at(self, xy: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        nodal = np.column_stack([self.bed, self.field.depth, self.manning, self.field.velocity])
        values = self.mesh.interpolate(nodal, xy)
        wet = np.nan_to_num(values[:, 1:])
        return values[:, 0], wet[:, 0], wet[:, 1], wet[:, 2:]

    def _sampled(self, line: LineString, name: str, kind: str) -> Section:
        offset = np.linspace(0, line.length, _VERTICALS)
        xy = shapely.get_coordinates(shapely.line_interpolate_point(line, offset))
        bed, depth, manning, velocity = self._at(xy)
        tangent = np.gradient(xy, offset, axis=0)
        across = velocity[:, 1] * tangent[:, 0] - velocity[:, 0] * tangent[:, 1]
        speed = np.hypot(*velocity.T)
        heights = np.outer(RELATIVE_HEIGHTS, depth)
        speeds = speed * relative_speed(heights, depth, manning, self.profile)
        return Section(name, kind, line, offset, xy, bed, depth, speed, across, heights, speeds)
