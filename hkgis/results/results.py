"""Everything that a run found."""

from dataclasses import dataclass, field
from typing import Any

from geopandas import GeoDataFrame
from pandas import DataFrame
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.flow import FlowError
from hkgis.grid import Picture, Raster
from hkgis.mesh import Mesh
from hkgis.notices import Notice, gravest_first
from hkgis.sections import Profile, Section
from hkgis.sections.profiles import MeasuredProfile

RESULTS_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Flows:
    """The solved flows, in ascending order; `design` is the index of the design flow.

    `level`, `depth` (m) are (flows, nodes) and `velocity` (m/s) is (flows, nodes, 2). Dry nodes
    have depth and velocity 0. `manning` is nodal, and with `profile` gives speed by height.
    Where transects have adjusted that profile, `measured_profile` takes its place.
    `error` is that of the design flow. `screening` and `depths_measured` are as in the summary.
    """

    discharge_m3s: Floats
    design: int
    level: Floats
    depth: Floats
    velocity: Floats
    manning: Floats
    profile: Profile
    measured_profile: MeasuredProfile | None = None
    error: FlowError | None = None
    screening: bool = False
    depths_measured: bool = False


@dataclass(frozen=True, eq=False)
class Results:
    """A run's layers, rasters and tables, under their names in the output folder, all in `crs`.

    `summary` is the content of summary.json. A run that stopped early has only its stages' parts:
    `mesh` and its nodal `bed` need the mesh stage, `flows` and `sections` the flow stage. `files`
    are any others, by their paths in the folder: the studies that a river hands over.
    """

    name: str
    crs: CRS
    summary: dict[str, Any]
    layers: dict[str, GeoDataFrame] = field(default_factory=dict)
    rasters: dict[str, Raster] = field(default_factory=dict)
    tables: dict[str, DataFrame] = field(default_factory=dict)
    image: Picture | None = None
    mesh: Mesh | None = None
    bed: Floats | None = None
    flows: Flows | None = None
    sections: tuple[Section, ...] = ()
    files: dict[str, bytes] = field(default_factory=dict, kw_only=True)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.summary["warnings"])

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The warnings, each with its `code` and `severity`, the most serious first."""
        coded = {row["message"]: Notice(**row) for row in self.summary.get("notices", ())}
        return tuple(gravest_first(coded.get(warning, warning) for warning in self.warnings))

    @property
    def currency(self) -> str:
        return str(self.summary["currency"])

    @property
    def sites(self) -> GeoDataFrame | None:
        """The plant, best site first; None if the run stopped before siting."""
        return self.layers.get("sites")
