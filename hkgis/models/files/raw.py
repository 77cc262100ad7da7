"""A result as its file gives it, before it is put on triangles."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.flow import FlowError


@dataclass(frozen=True, eq=False)
class RawStep:
    """SI values, all at the nodes or all `on_cells`. Any may be NaN where there is no water.

    `edge_flow` is the size of the discharge through each of the file's `edges`. `discharge` is
    the one that the file states.
    """

    level: Floats
    depth: Floats
    bed: Floats
    velocity: Floats
    on_cells: bool = False
    manning: Floats | None = None
    edge_flow: Floats | None = None
    discharge: float | None = None


@dataclass(frozen=True, eq=False)
class RawResult:
    """An open file, of which `step` reads one of the `steps`. `cells` are padded with −1.

    `unit` is the metres in a unit of the `nodes`, if the file says. `edges` are node pairs. A file
    of hkgis holds steady flows in place of times, names its `design` flow, and may give its own
    `error` and say whether it was a `screening` and had `depths_measured`.
    """

    program: str
    nodes: Floats
    cells: Ints
    steps: int
    step: Callable[[int], RawStep]
    crs: CRS | None = None
    unit: float | None = None
    edges: Ints | None = None
    has_inertia: bool = True
    warnings: tuple[str, ...] = ()
    design: int | None = None
    error: FlowError | None = None
    screening: bool = False
    depths_measured: bool = True


def water_column(
    values: dict[str, Floats], path: Path, names: list[str]
) -> tuple[Floats, Floats, Floats]:
    """Level, depth and bed, from any two of them."""
    level, depth, bed = (values.get(key) for key in ("level", "depth", "bed"))
    if level is not None and depth is not None:
        return level, depth, level - depth if bed is None else bed
    if level is not None and bed is not None:
        return level, np.maximum(level - bed, 0), bed
    if depth is not None and bed is not None:
        return bed + depth, depth, bed
    raise InputError(
        f"{path} does not give the water's depth and level. Have the model write two of the bed, "
        f"the water level and the depth. It has {_some(names)}."
    )


def no_velocities(path: Path, wanted: str, names: list[str]) -> InputError:
    return InputError.coded(
        "model_without_velocities",
        f"{path} holds no velocities. Give the model's result, not its geometry, and have it write "
        f"{wanted}. The file has {_some(names)}.",
    )


def crs_of(*descriptions: object) -> CRS | None:
    """The first that names a system on the Earth."""
    for description in filter(None, descriptions):
        try:
            crs = CRS.from_user_input(description)
        except CRSError:
            continue
        if not crs.is_engineering:
            return CRS.from_epsg(code) if (code := crs.to_epsg(90)) else crs
    return None


def _some(names: list[str]) -> str:
    return ", ".join(names[:20]) + " and more" * (len(names) > 20) or "no values"
