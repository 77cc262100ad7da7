"""The plan files of HEC-RAS 2D, such as river.p01.hdf.

A cell has one level, and a face the speed across it. Both have tables of the terrain within them,
so a cell's depth is its volume over its area.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.mesh import padded
from hkgis.models.files.raw import RawResult, RawStep, crs_of, no_velocities
from hkgis.notices import Notice
from hkgis.units import METRES_PER

_GEOMETRY = "Geometry/2D Flow Areas"
_SERIES = "Results/Unsteady/Output/Output Blocks/Base Output/Unsteady Time Series/2D Flow Areas"
_SYSTEMS = {"si": "m", "metric": "m", "us": "ft", "english": "ft"}
# A share of a cell's wet faces. It determines the speed along them, if they all face one way.
_STILLNESS = 1e-3


def is_hecras(path: Path) -> bool:
    import h5py  # slow to import

    with h5py.File(path) as file:
        return "Geometry" in file or "HEC-RAS" in _text(file.attrs.get("File Type", ""))


@contextmanager
def open_hecras(path: Path, unit: float | None) -> Iterator[RawResult]:
    import h5py

    with h5py.File(path) as file:
        groups = file.get(_GEOMETRY, {}).items()
        names = [name for name, one in groups if isinstance(one, h5py.Group)]
        if not (
            names := [name for name in names if "FacePoints Coordinate" in file[_GEOMETRY][name]]
        ):
            raise InputError(
                f"{path} has no 2D flow area. A one-dimensional model does not show where in the "
                "river's width the water is fast."
            )
        series = {name: file.get(f"{_SERIES}/{name}", {}) for name in names}
        ran = [name for name in names if {"Face Velocity", "Water Surface"} <= set(series[name])]
        if not ran:
            wanted = "Face Velocity and Water Surface into the plan's file, such as river.p01.hdf"
            raise no_velocities(path, wanted, [*series[names[0]]])
        metres = unit or _unit(file, path)
        areas = [_Area(file[_GEOMETRY][name], series[name], metres) for name in ran]
        firsts = np.cumsum([0, *(len(area.nodes) for area in areas)])
        placed = [*zip(areas, firsts, strict=False)]

        def step(index: int) -> RawStep:
            parts = zip(*(area.at(index) for area in areas), strict=True)
            level, depth, velocity, manning, flow = map(np.concatenate, parts)
            return RawStep(level, depth, level - depth, velocity, True, manning, flow)

        has_inertia = "diffusion" not in _attribute(
            file, "Plan Data/Plan Parameters", "2D Equation Set"
        )
        yield RawResult(
            "HEC-RAS",
            np.vstack([area.nodes for area in areas]),
            padded(np.where(area.cells < 0, -1, area.cells + first) for area, first in placed),
            min(len(area.series["Face Velocity"]) for area in areas),
            step,
            crs_of(_text(file.attrs.get("Projection", ""))),
            metres,
            np.vstack([area.edges + first for area, first in placed]),
            has_inertia,
            tuple(_warnings(file, path)),
        )


class _Area:
    """One 2D flow area. Outside each face of its perimeter lies a cell with no area."""

    def __init__(self, geometry: Any, series: Any, metres: float) -> None:
        self.series, self.metres = series, metres
        self.nodes: Floats = geometry["FacePoints Coordinate"][:].astype(float)
        cells = geometry["Cells FacePoint Indexes"][:].astype(np.int64)
        self.lowest = geometry["Cells Minimum Elevation"][:].astype(float)
        self.real = ((cells >= 0).sum(axis=1) > 2) & np.isfinite(self.lowest)
        self.cells: Ints = cells[self.real]
        self.edges: Ints = geometry["Faces FacePoint Indexes"][:].astype(np.int64)
        self.sides: Ints = geometry["Faces Cell Indexes"][:].astype(np.int64)
        normals = geometry["Faces NormalUnitVector and Length"][:].astype(float)
        self.normals, self.lengths = normals[:, :2], normals[:, 2]
        self.geometry = geometry

    def at(self, index: int) -> tuple[Floats, ...]:
        """Each cell's level, mean depth, velocity and n, and each face's discharge."""
        geometry, metres, real = self.geometry, self.metres, self.real
        level = self.series["Water Surface"][index].astype(float)
        across = np.nan_to_num(self.series["Face Velocity"][index].astype(float))
        depth = np.nan_to_num(level - self.lowest).clip(0)
        if "Cells Volume Elevation Info" in geometry:
            surface = np.maximum(geometry["Cells Surface Area"][:].astype(float), 1e-9)
            depth = _looked_up(geometry, "Cells Volume Elevation", level, surface) / surface
        wet = self._wet_areas(np.where(depth > 0, level, np.nan), depth)
        velocity = self._velocity(across, wet, len(level))
        manning = geometry.get("Cells Center Manning's n", np.full(len(level), np.nan))[:]
        values = (metres * one[real] for one in (level, depth, velocity))
        return *values, manning[real].astype(float), np.abs(across) * wet * metres**3

    def _wet_areas(self, level: Floats, depth: Floats) -> Floats:
        """The wet areas of the faces, under the mean level of the wet cells beside each."""
        if "Faces Area Elevation Info" not in self.geometry:
            return self.lengths * depth[self.sides].max(axis=1)
        first, second = level[self.sides.T]
        at_face = (np.fmax(first, second) + np.fmin(first, second)) / 2
        return _looked_up(self.geometry, "Faces Area Elevation", at_face, self.lengths)

    def _velocity(self, across: Floats, wet: Floats, count: int) -> Floats:
        """The vector that best reproduces the speeds across a cell's faces, weighted by
        wet area.
        """
        x, y = self.normals.T
        xx, xy, yy, xu, yu = (
            np.bincount(self.sides.ravel(), (wet * product).repeat(2), count).astype(float)
            for product in (x * x, x * y, y * y, x * across, y * across)
        )
        still = _STILLNESS * (xx + yy) + 1e-30
        xx, yy = xx + still, yy + still
        solved = np.c_[yy * xu - xy * yu, xx * yu - xy * xu] / (xx * yy - xy**2)[:, None]
        return solved * (1 + 2 * _STILLNESS)


def _looked_up(geometry: Any, name: str, level: Floats, above: Floats) -> Floats:
    """Interpolates each row's table at `level`. Above the table, it grows by `above` for
    each unit.
    """
    start, count = geometry[f"{name} Info"][:].astype(np.int64).T
    heights, values = geometry[f"{name} Values"][:, :2].T
    rows, found = np.flatnonzero((count > 0) & np.isfinite(level)), np.zeros(len(level))
    level, low, last = level[rows], start[rows], (start + count - 1)[rows]
    high = last.copy()
    while (high - low > 1).any():
        middle = (low + high) // 2
        is_under = heights[middle] <= level
        low, high = np.where(is_under, middle, low), np.where(is_under, high, middle)
    step = np.maximum(heights[high] - heights[low], 1e-9)
    part = ((level - heights[low]) / step).clip(0, 1)
    found[rows] = values[low] + part * (values[high] - values[low])
    found[rows] += above[rows] * (level - heights[last]).clip(0)
    return found


def _unit(file: Any, path: Path) -> float:
    stated = _text(file.attrs.get("Units System", "")).strip()
    if unit := _SYSTEMS.get(stated.lower().partition(" ")[0]):
        return METRES_PER[unit]
    says = f'gives its units as "{stated}"' if stated else "does not say what its units are"
    message = f'{path} {says}. HEC-RAS writes "SI Units" or "US Customary".'
    raise InputError.coded("model_units_unknown", message)


def _warnings(file: Any, path: Path) -> Iterator[Notice]:
    solution = _attribute(file, "Results/Unsteady/Summary", "Solution")
    if solution and "success" not in solution:
        message = f'HEC-RAS did not finish the run in {path}: it says "{solution}".'
        yield Notice("model_failed", message, "grave")


def _attribute(file: Any, group: str, name: str) -> str:
    return _text(file[group].attrs.get(name, "")).lower() if group in file else ""


def _text(value: Any) -> str:
    parts = np.atleast_1d(value).tolist()
    return " ".join(p.decode("latin-1") if isinstance(p, bytes) else str(p) for p in parts)
