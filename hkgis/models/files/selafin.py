"""The results of TELEMAC-2D, and the depth means of TELEMAC-3D."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from hkgis.mesh import Selafin
from hkgis.models.constants import RESULTS
from hkgis.models.files.raw import RawResult, RawStep, no_velocities, water_column
from hkgis.notices import Notice


@contextmanager
def open_selafin(path: Path, unit: float | None) -> Iterator[RawResult]:
    """Opens the file. Friction is not read: the file does not say which friction law it uses."""
    with path.open("rb") as opened:
        file = Selafin(opened, path)
        missing = no_velocities(path, "U and V", file.names)

        def step(index: int) -> RawStep:
            values = {key: row * (unit or 1) for key, row in file.values(index).items()}
            if not ({"u", "v"} <= values.keys() or {"qx", "qy"} <= values.keys()):
                raise missing
            level, depth, bed = water_column(values, path, file.names)
            if {"u", "v"} <= values.keys():
                return RawStep(level, depth, bed, np.c_[values["u"], values["v"]])
            flow = np.c_[values["qx"], values["qy"]] * (unit or 1)
            return RawStep(level, depth, bed, flow / np.maximum(depth, RESULTS.film)[:, None])

        if not file.steps:
            raise missing
        cut = Notice(
            "model_cut_short",
            f"{path} ends within a time step, so the run or the copy was stopped. Only its "
            f"{file.steps} whole steps are read.",
        )
        given = "TELEMAC", file.nodes, file.cells, file.steps, step
        yield RawResult(*given, unit=unit or 1.0, warnings=(cut,) * file.is_cut_short)
