"""UGRID netCDF: the map files of Delft3D FM, hkgis's flow.nc, and others with standard names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.crs import LONLAT
from hkgis.errors import InputError
from hkgis.flow import FlowError
from hkgis.models.files.raw import RawResult, RawStep, crs_of, no_velocities, water_column
from hkgis.notices import Notice
from hkgis.units import METRES_PER

# Names, without the mesh's prefix, the best first. Then CF's standard names.
_NAMES = {
    "u": (
        *("ucxa", "ucx", "velocity_x", "u", "ua"),
        *("barotropic_sea_water_x_velocity", "barotropic_eastward_sea_water_velocity"),
        *("sea_water_x_velocity", "eastward_sea_water_velocity"),
    ),
    "v": (
        *("ucya", "ucy", "velocity_y", "v", "va"),
        *("barotropic_sea_water_y_velocity", "barotropic_northward_sea_water_velocity"),
        *("sea_water_y_velocity", "northward_sea_water_velocity"),
    ),
    "level": (
        *("s1", "level", "water_level", "waterlevel", "sea_surface_height"),
        *("sea_surface_height_above_geoid", "water_surface_height_above_reference_datum"),
    ),
    "depth": ("waterdepth", "water_depth", "depth", "sea_floor_depth_below_sea_surface"),
    "bed": ("mor_bl", "flowelem_bl", "bed", "bed_level", "node_z", "netnode_z", "altitude"),
    "manning": ("manning",),
    "chezy": ("czs",),
}
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": METRES_PER["ft"]}
_SPELLED = {"meter": "m", "metre": "m", "feet": "ft", "foot": "ft", "centimeter": "cm"}
_UNIT = re.compile(r"([a-z]*?)s?(?:\s*(?:/|per)\s*s\w*|[ .*]*s\w*\W*-1\W*|[ _]*(?:nap|ad|msl))?")


@contextmanager
def open_ugrid(path: Path, unit: float | None) -> Iterator[RawResult]:
    from netCDF4 import Dataset  # slow to import

    with Dataset(path) as file:
        yield _Ugrid(file, path, unit).result()


class _Ugrid:
    def __init__(self, file: Any, path: Path, unit: float | None) -> None:
        self.file, self.path, self.unit = file, path, unit
        meshes = file.get_variables_by_attributes(
            cf_role="mesh_topology", face_node_connectivity=lambda name: name in file.variables
        )
        if not meshes:
            raise InputError(
                f"{path} holds no two-dimensional UGRID mesh. Of Delft3D FM, give the file whose "
                "name ends in _map.nc."
            )
        self.mesh = mesh = meshes[0]
        self.x, self.y = (file[name] for name in mesh.node_coordinates.split()[:2])
        self.cells = self._links("face")
        self.found = self._variables("face", len(self.cells))
        self.on_cells = {"u", "v"} <= self.found.keys()
        if not self.on_cells:
            self.found = self._variables("node", len(self.x))
        self.names = [name for name, v in file.variables.items() if _time_axis(v) is not None]
        if not {"u", "v"} <= self.found.keys():
            raise no_velocities(path, "both depth-averaged components", self.names)
        self.flow = file.variables.get(f"{mesh.name}_q1")
        has_edges = getattr(mesh, "edge_node_connectivity", "") in file.variables
        if not (has_edges and self.flow is not None and self.flow.ndim == 2):
            self.flow = None

    def result(self) -> RawResult:
        file, speed = self.file, self.found["u"]
        axis, source = _time_axis(speed), str(getattr(file, "source", ""))
        units = str(getattr(self.x, "units", ""))
        result = RawResult(
            "Delft3D FM" if "D-Flow" in source else "a UGRID model",
            np.c_[_floats(self.x[:]), _floats(self.y[:])],
            self.cells,
            1 if axis is None else speed.shape[axis],
            self.step,
            self._crs("degree" in units),
            self.unit or _metres_in(units),
            None if self.flow is None else self._links("edge"),
            warnings=tuple(self._warnings()),
        )
        if not (source.startswith("hkgis") and hasattr(file, "design_flow_index")):
            return result
        errors = [
            _floats(file[n][:])
            for n in ("velocity_error", "water_depth_error")
            if n in file.variables
        ]
        return replace(
            result,
            program="hkgis",
            design=int(file.design_flow_index),
            error=FlowError(*errors) if len(errors) == 2 else None,
            screening=bool(getattr(file, "screening", "screening" in file.title.lower())),
            depths_measured=bool(getattr(file, "depths_measured", False)),
        )

    def step(self, index: int) -> RawStep:
        values = {key: _at(variable, index) for key, variable in self.found.items()}
        for key in sorted(values.keys() - {"manning", "chezy"}):
            values[key] *= self._metres(self.found[key])
        level, depth, bed = water_column(values, self.path, self.names)
        manning = values.get("manning")
        if manning is None and "chezy" in values:
            manning = depth.clip(0) ** (1 / 6) / np.where(
                values["chezy"] > 0, values["chezy"], np.nan
            )
        stated = self.file.variables.get("discharge")
        is_whole = stated is not None and stated.dimensions == ("time",)
        return RawStep(
            *(level, depth, bed, np.c_[values["u"], values["v"]], self.on_cells, manning),
            None if self.flow is None else np.abs(_at(self.flow, index)),
            float(stated[index]) if is_whole and stated.units == "m3 s-1" else None,
        )

    def _links(self, kind: str) -> Ints:
        """The nodes of each face or edge, counted from 0."""
        variable = self.file[getattr(self.mesh, f"{kind}_node_connectivity")]
        links = np.nan_to_num(_floats(variable[:]), nan=-1).astype(np.int64)
        if variable.dimensions[1] == getattr(self.mesh, f"{kind}_dimension", None):
            links = links.T
        counts_from_one = links.max(initial=0) == len(self.x)
        return np.maximum(links - int(getattr(variable, "start_index", counts_from_one)), -1)

    def _variables(self, location: str, count: int) -> dict[str, Any]:
        """The variables with one value for each node or face. A layered one has more."""
        named: dict[str, Any] = {}
        for name, variable in self.file.variables.items():
            sizes = [n for axis, n in enumerate(variable.shape) if axis != _time_axis(variable)]
            if sizes == [count] and getattr(variable, "location", location) == location:
                named[name.removeprefix(f"{self.mesh.name}_").lower()] = variable
                named.setdefault(getattr(variable, "standard_name", ""), variable)
        # A "depth" that does not change with the level is the bed's, below a datum.
        if "depth" in named and _time_axis(named["depth"]) is None:
            moving = (_time_axis(named[n]) is not None for n in _NAMES["level"] if n in named)
            if any(moving):
                del named["depth"]
        return {key: named[n] for key, names in _NAMES.items() for n in names[::-1] if n in named}

    def _metres(self, variable: Any) -> float:
        units = str(getattr(variable, "units", "m"))
        if metres := self.unit or _metres_in(units or "m"):
            return metres
        message = (
            f'{self.path} gives {variable.name} in "{units}", which is not a unit that hkgis knows.'
        )
        raise InputError.coded("model_units_unknown", message)

    def _crs(self, in_degrees: bool) -> Any:
        names = getattr(self.found["u"], "grid_mapping", ""), "projected_coordinate_system", "wgs84"
        holders = [self.file[name] for name in names if name in self.file.variables]
        keys = "epsg", "EPSG_code", "crs_wkt", "wkt", "spatial_ref", "proj4_params"
        crs = crs_of(*(str(getattr(holder, key, "")) for holder in holders for key in keys))
        if crs and crs.is_geographic:  # It may be that of further coordinates, beside the metres.
            return crs if in_degrees or np.abs(self.y[:]).max() <= 90 else None
        return LONLAT if in_degrees else crs

    def _warnings(self) -> Iterator[Notice]:
        domains = self.file.variables.get(f"{self.mesh.name}_flowelem_domain")
        if domains is not None and re.search(r"_\d{4}_map", self.path.name):
            yield Notice(
                "model_partition",
                f"{self.path} is one partition of a parallel run, and may hold only part of the "
                "river. Join the partitions with dfmoutput mapmerge.",
                "grave",
            )


def _metres_in(units: str) -> float | None:
    """The metres in a unit of length, or in a unit of speed per second."""
    found = _UNIT.fullmatch(units.strip().lower())
    return _METRES.get(_SPELLED.get(found[1], found[1])) if found else None


def _time_axis(variable: Any) -> int | None:
    return next((at for at, name in enumerate(variable.dimensions) if "time" in name.lower()), None)


def _at(variable: Any, index: int) -> Floats:
    axis = _time_axis(variable)
    return _floats(
        variable[tuple(index if at == axis else slice(None) for at in range(variable.ndim))]
    )


def _floats(values: Any) -> Floats:
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
