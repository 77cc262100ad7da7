"""Telling the kind of a result file, and reading the steps that are wanted."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from pyproj import CRS

from hkgis.errors import InputError
from hkgis.mesh import check_cells, is_selafin
from hkgis.models.files.hecras import is_hecras, open_hecras
from hkgis.models.files.raw import RawResult
from hkgis.models.files.selafin import open_selafin
from hkgis.models.files.ugrid import open_ugrid
from hkgis.models.nodal import Triangles
from hkgis.models.placing import Placing
from hkgis.models.result import ModelResult, result_of
from hkgis.tables import first_bytes


def read_results(
    path: Path,
    steps: Sequence[int | None] = (None,),
    *,
    crs: CRS | None = None,
    into: CRS | None = None,
    unit: float | None = None,
) -> list[list[ModelResult]]:
    """The result for each of `steps`. None is the last step, or every flow of a file of hkgis.

    `crs` is used if the file names none. The results are in the system `into`, or else in one that
    suits them. `unit` is the metres in the file's unit of length, and overrules the file.
    """
    with _opened(path, unit) as raw:
        wanted = [_steps_meant(step, raw, path) for step in steps]
        check_cells(raw.nodes, raw.cells, path)
        placing = Placing.of(raw, path, crs, into)
        placed = replace(raw, nodes=placing.nodes, warnings=(*raw.warnings, *placing.warnings))
        triangles = Triangles.of(placed, raw.step(wanted[0][-1]), path)
        return [[result_of(path, placed, placing, triangles, s) for s in one] for one in wanted]


def _steps_meant(step: int | None, raw: RawResult, path: Path) -> list[int]:
    if not raw.steps:
        raise InputError(f"{path} holds no time step. The run stopped before its first output.")
    if step is None:
        return [raw.steps - 1] if raw.design is None else list(range(raw.steps))
    if not 0 <= step < raw.steps:
        raise InputError(f"{path} has no step {step}: its steps count from 0 to {raw.steps - 1}.")
    return [step]


@contextmanager
def _opened(path: Path, unit: float | None) -> Iterator[RawResult]:
    start = first_bytes(path, 100)
    try:
        if is_selafin(start):
            reader = open_selafin
        elif start.startswith(b"\x89HDF") and is_hecras(path):
            reader = open_hecras
        elif start.startswith((b"CDF", b"\x89HDF")):
            reader = open_ugrid
        else:
            raise InputError(
                f"{path} is not a kind of result that hkgis reads. It reads TELEMAC's Selafin, "
                "the UGRID netCDF of Delft3D FM and of hkgis, and HEC-RAS's plan file, such as "
                "river.p01.hdf."
            )
        with reader(path, unit) as raw:
            yield raw
    except (OSError, RuntimeError, LookupError, AttributeError, ValueError) as error:
        raise InputError(
            f"{path} cannot be read as a result ({str(error)[:200]}). It may be cut short, or "
            "still open in the model: copy it again."
        ) from error
