"""The mesh and its flows as a UGRID netCDF file, in the form that QGIS's MDAL reads."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.mesh import Mesh
from hkgis.results import Flows
from hkgis.version import __version__

_CRS_VARIABLE = "projected_coordinate_system"  # MDAL looks for this very name.
_ON_NODES = {"mesh": "mesh", "location": "node", "grid_mapping": _CRS_VARIABLE}


def write_ugrid(
    mesh: Mesh, bed: Floats, flows: Flows | None, crs: CRS, title: str, path: Path
) -> None:
    """Write the mesh, its bed and, where they were solved, its flows."""
    from netCDF4 import Dataset  # slow to import

    # Built in memory, because the netCDF library can lose an error in writing to disk.
    file = Dataset("flow.nc", "w", format="NETCDF3_64BIT_OFFSET", memory=1)
    file.setncatts(
        {
            # Not CF, whose time has an epoch: here it only numbers the flows.
            "Conventions": "UGRID-1.0",
            "title": title,
            "source": f"hkgis {__version__}",
        }
    )
    _add_mesh(file, mesh)
    wkt = crs.to_wkt("WKT1_GDAL") or crs.to_wkt()
    epsg = np.int32(crs.to_epsg(min_confidence=100) or 0)
    _add(file, _CRS_VARIABLE, (), np.array(0, np.int32), epsg=epsg, wkt=wkt, crs_wkt=wkt)
    _add(file, "bed", ("node",), bed, long_name="bed", units="m", **_ON_NODES)
    if flows is not None:
        _add_flows(file, flows)
    path.write_bytes(file.close())


def _add_mesh(file: Any, mesh: Mesh) -> None:
    for name, size in (("node", len(mesh.nodes)), ("face", len(mesh.face_nodes)), ("corner", 3)):
        file.createDimension(name, size)
    _add(
        file,
        "mesh",
        (),
        np.array(0, np.int32),
        cf_role="mesh_topology",
        topology_dimension=np.int32(2),
        node_coordinates="node_x node_y",
        face_node_connectivity="face_nodes",
        face_dimension="face",
    )
    for axis, values in zip("xy", mesh.nodes.T, strict=True):
        standard_name = f"projection_{axis}_coordinate"
        _add(file, f"node_{axis}", ("node",), values, standard_name=standard_name, units="m")
    _add(
        file,
        "face_nodes",
        ("face", "corner"),
        mesh.face_nodes.astype(np.int32),
        cf_role="face_node_connectivity",
        start_index=np.int32(0),
    )


def _add_flows(file: Any, flows: Flows) -> None:
    # MDAL reads a second dimension only if it is called time, so each flow is a step of an hour.
    count = len(flows.discharge_m3s)
    file.createDimension("time", count)
    file.setncatts({"design_flow_index": np.int32(flows.design), "profile": flows.profile})
    _add(file, "time", ("time",), np.arange(count, dtype=float), long_name="flow", units="hours")
    discharge = np.asarray(flows.discharge_m3s, float)
    _add(file, "discharge", ("time",), discharge, long_name="discharge", units="m3 s-1")
    _add(file, "manning", ("node",), flows.manning, long_name="manning", **_ON_NODES)
    for name, long_name, units, values in (
        ("level", "level", "m", flows.level),
        ("depth", "depth", "m", flows.depth),
        ("velocity_x", "velocity, x-component", "m s-1", flows.velocity[..., 0]),
        ("velocity_y", "velocity, y-component", "m s-1", flows.velocity[..., 1]),
    ):
        _add(file, name, ("time", "node"), values, long_name=long_name, units=units, **_ON_NODES)
    # A study that starts from this file must keep the uncertainty of the one that wrote it.
    file.setncatts({key: np.int32(getattr(flows, key)) for key in ("screening", "depths_measured")})
    if error := flows.error:
        speed, depth = np.broadcast_arrays(error.speed, error.depth)
        # Both names sort after the others, which QGIS 3.22 numbers alphabetically.
        errors = ("velocity_error", "1", speed), ("water_depth_error", "m", depth)
        for name, units, values in errors:
            _add(file, name, ("node",), values, long_name=name, units=units, **_ON_NODES)


def _add(
    file: Any, name: str, dimensions: tuple[str, ...], values: NDArray, **attributes: object
) -> None:
    variable = file.createVariable(name, values.dtype, dimensions)
    variable.setncatts(attributes)
    variable[...] = values
