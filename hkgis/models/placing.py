"""A result's coordinates and directions, in true metres."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.crs import LONLAT, transform_points, working_crs
from hkgis.errors import InputError
from hkgis.models.files.raw import RawResult
from hkgis.notices import Notice

_SMALLEST = 1.0  # m, across a whole mesh
_DUTCH_GRID = 28992


@dataclass(frozen=True, eq=False)
class Placing:
    """The `nodes` in `crs`, and the system that they were `given` in.

    `turn` is the angle by which that turns a direction at each node, if it does.
    """

    crs: CRS
    given: CRS
    nodes: Floats
    turn: Floats | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, raw: RawResult, path: Path, assumed: CRS | None, into: CRS | None) -> "Placing":
        is_local = assumed is not None and assumed.is_engineering
        given = assumed if is_local or (assumed and _is_unset(raw)) else raw.crs or assumed
        if given is None:
            raise InputError.coded("model_without_crs", f"{path} names no coordinate system.")
        nodes, warnings = raw.nodes, []
        if raw.unit and not given.is_geographic:
            ratio = raw.unit / given.axis_info[0].unit_conversion_factor
            if abs(ratio - 1) > 1e-3:
                nodes = nodes * ratio
                message = (
                    f"{path} measures in units of {raw.unit:g} m, but {given.name} does not. Its "
                    "coordinates were converted. Check on the map that the river is in its place."
                )
                warnings += [] if is_local else [Notice("model_units_differ", message)]
        crs = into or working_crs(given, tuple(nodes[raw.cells.max(axis=1)[0]]))
        placed = transform_points(nodes, given, crs)
        used = placed[raw.cells[raw.cells >= 0]]
        if not np.isfinite(used).all():
            message = f"{path} has coordinates that cannot be in {given.name}."
            raise InputError.coded("model_without_crs", message)
        if not np.ptp(used, axis=0).max() > _SMALLEST:
            message = (
                f"In {given.name}, the mesh of {path} is under a metre long. Is it in degrees?"
            )
            raise InputError.coded("model_without_crs", message)
        if given == crs or is_local:
            return cls(crs, given, placed, None, tuple(warnings))
        north = transform_points(
            nodes + np.array([0, 1e-5 if given.is_geographic else 1]), given, crs
        )
        turn = -np.arctan2(*(north - placed).T)
        return cls(crs, given, placed, turn, tuple(warnings))


def _is_unset(raw: RawResult) -> bool:
    """Delft3D FM names the Dutch grid for a model that was given no system, wherever it lies."""
    if raw.crs is None or raw.crs.to_epsg() != _DUTCH_GRID or not raw.crs.area_of_use:
        return False
    place = transform_points(raw.nodes[raw.cells.max(axis=1)[:1]], raw.crs, LONLAT)[0]
    return not shapely.box(*raw.crs.area_of_use.bounds).buffer(1).contains(shapely.Point(place))
