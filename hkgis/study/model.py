"""The section of the study file that takes the flow from another model."""

from typing import Annotated, Any

from pydantic import Field

from hkgis.study.base import InputFile, KeyGroup, LengthUnit, Positive

_MAKE_A_BED = ("image", "soundings", "bed", "bathymetry", "reach", "mesh")
_OF_A_SOLVE = {
    "flow": ("eddy_viscosity", "coriolis", "wind"),
    "inlet": ("share", "level"),
    "outlet": ("level", "rating", "slope", "share"),
}


class ModelSection(KeyGroup):
    """A result of another model, in place of depth, mesh and solve. Repeat the table for each
    discharge. See [another model's flow](your-own.md#another-models-flow)."""

    path: InputFile
    """TELEMAC's Selafin, the UGRID netCDF of Delft3D FM or of hkgis, or a HEC-RAS 2D plan's HDF."""
    step: Annotated[int, Field(ge=0, strict=True)] | None = None
    """The time step, counted from 0. By default the last. From hkgis's own flow.nc, all flows are
    read by default.
    """
    discharge: Positive | None = None
    """The discharge of this result, m³/s. By default it is measured from the result's flow."""
    units: LengthUnit | None = None
    """The model's unit of length. It overrules the file."""


def model_problem(study: Any) -> str | None:
    """What a study has that does not go with another model's flow."""
    fields = type(study).model_fields
    if given := [f"[{key}]" for key in _MAKE_A_BED if getattr(study, key) != fields[key].default]:
        return (
            f"[[model]] brings its own mesh, bed and flow, so {' and '.join(given)} would go "
            "unused: remove one or the other"
        )
    if study.flow.manning == "calibrate":
        return (
            'no flow is solved with [[model]], so manning = "calibrate" cannot be used: remove it'
        )
    return None


def unused_with_model(study: Any) -> list[str]:
    """The keys that only a solve would read."""
    tables = [("[flow]", "flow", study.flow)]
    tables += [
        (f"[[{end}]]", end, one) for end in ("inlet", "outlet") for one in getattr(study, end)
    ]
    unused = [
        f"{title} {key}"
        for title, name, table in tables
        for key in _OF_A_SOLVE[name]
        if key in table.model_fields_set and getattr(table, key) is not None
    ]
    if any(outlet.control not in (None, "natural", "fixed") for outlet in study.outlet):
        unused.append("[[outlet]] control")
    return [*dict.fromkeys(unused)]
