"""The sections of the study file that describe the mesh, the flow and its record."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hkgis.study.base import (
    AS_FILE,
    AS_VALUE,
    AS_WORD,
    PLACE,
    Code,
    Columns,
    CrsName,
    DischargeUnit,
    InputFile,
    KeyGroup,
    LengthUnit,
    LineOrFile,
    Number,
    Point,
    Positive,
    Roles,
    Share,
    Slope,
    TableOrPath,
    TableSection,
    Units,
    by_form,
)

# Chow (1959) lists natural channels from 0.016 to 0.2; 30 is a Strickler value typed by mistake.
MANNING_RANGE = (0.005, 0.5)
Roughness = Annotated[Number, Field(ge=MANNING_RANGE[0], le=MANNING_RANGE[1])]
DEFAULT_MANNING = 0.03
_RATING: Roles = {"discharge": "discharge", "level": "level"}


class MeshSection(KeyGroup):
    """The triangles that the flow is solved on."""

    size: Positive | None = None
    """Edge length, m. By default about a twentieth of the river's width."""
    path: InputFile | None = None
    """An existing mesh (Selafin, 2DM, or what meshio reads) whose heights are the bed."""
    units: LengthUnit = "m"
    """Unit of that mesh's heights."""
    vertical_offset: Number = 0.0
    """Added to that mesh's heights to bring them to the study's datum, m."""

    @model_validator(mode="after")
    def _size_or_path(self) -> Self:
        if self.size is not None and self.path is not None:
            raise ValueError("give size or path, not both: an existing mesh is used as it is")
        return self


class FlowSection(KeyGroup):
    """The design flow and the physics."""

    discharge: Positive | None = None
    """The design flow, m³/s. If it is left out, it is found from an inlet's `level`."""
    manning: Annotated[
        Annotated[Roughness, AS_VALUE]
        | Annotated[Literal["calibrate"], AS_WORD]
        | Annotated[InputFile, AS_FILE],
        by_form("calibrate"),
    ] = DEFAULT_MANNING
    """Manning's n: a number, a polygon file with a `manning` field, or `"calibrate"` from
    `[observations]`. The default is Chow's (1959) for a clean natural stream, and also applies
    outside the polygons."""
    eddy_viscosity: Annotated[
        Annotated[Positive, AS_VALUE] | Annotated[Literal["mixing_length"], AS_WORD],
        by_form("mixing_length"),
    ] = "mixing_length"
    """A constant in m²/s, or `"mixing_length"`."""
    coriolis: bool = False
    """Include the Coriolis force, at the latitude of the reach."""
    wind: Point | None = None
    """Wind velocity 10 m up, `[east, north]` in m/s, in the direction that it blows toward."""


class InletSection(KeyGroup):
    """Where water enters. Repeat the table for each inlet."""

    line: LineOrFile | None = None
    """Points or a vector file, drawn across the river from bank to bank. It is required, except
    with `[bed] sections`, where it is by default the first section."""
    share: Share | None = None
    """This inlet's part of the discharge. One inlet may leave it out and takes the rest."""
    level: Number | None = None
    """Water level at the design flow, m. With no `[flow] discharge`, the solver finds the discharge
    from this level."""
    vertical_offset: Number = 0.0
    """Added to `level` to bring it to the study's datum, m."""


class OutletSection(TableSection):
    """Where water leaves. Repeat the table for each outlet."""

    line: LineOrFile | None = None
    """Points or a vector file, drawn across the river from bank to bank. It is required, except
    with `[bed] sections`, where it is by default the last section."""
    level: Number | None = None
    """Water level at the design flow, m. With depths alone it may be left out."""
    control: (
        Annotated[
            Annotated[Literal["natural", "normal", "fixed", "rating"], AS_WORD]
            | Annotated[InputFile, AS_FILE],
            by_form("natural", "normal", "fixed", "rating"),
        ]
        | None
    ) = None
    """How the level moves at other flows: `"natural"` (as in gauged rivers; the default),
    `"normal"` (Manning's uniform flow, as in a canal), `"fixed"` (a reservoir), `"rating"`, or a
    file of dated levels."""
    rating: InputFile | None = None
    """A table of level against the discharge through this outlet."""
    slope: Slope | None = None
    """Slope of the water surface, m/m. The level is then that of uniform flow (normal depth). With
    `control = "natural"`, this applies at the design flow only."""
    share: Share | None = None
    """A fixed part of the flow that leaves here, in place of a level."""
    units: Units | None = None
    """Unit of the levels in the rating or the dated levels. It overrules the file."""
    discharge_units: DischargeUnit | None = None
    """Unit of the discharges in the rating. It overrules the file."""
    vertical_offset: Number = 0.0
    """Added to all of this outlet's levels to bring them to the study's datum, m."""
    columns: Columns = Field(default_factory=dict)
    """Names or positions of the `time`, `discharge` or `level` in its tables, where unusual."""

    def roles(self) -> dict[str, Roles]:
        return {"rating": _RATING, "control": {"time": None, "level": "level"}}

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        given = [key for key in ("level", "rating", "slope", "share") if getattr(self, key)]
        if self.level == 0:
            given.insert(0, "level")
        if len(given) > 1 and given != ["level", "rating"]:
            raise ValueError(f"{' and '.join(given)} each set this outlet's level: keep one")
        if self.control == "rating" and self.rating is None:
            raise ValueError('control = "rating" needs rating, a table of level and discharge')
        if self.rating is not None and self.control not in (None, "rating"):
            raise ValueError('with a rating, control can only be "rating"')
        if self.slope is not None and self.control not in (None, "natural", "normal"):
            raise ValueError('with a slope, control can only be "natural" or "normal"')
        if self.discharge_units not in (None, "m3/s") and not self.rating:
            raise ValueError("discharge_units describes a rating, but there is none")
        if self.share is not None and self.control is not None:
            raise ValueError("an outlet with a share has no level to control: remove control")
        return self


class ObservationsSection(TableSection):
    """Measured levels and velocities, which correct the flow or check it."""

    levels: TableOrPath | None = None
    """Points with a water level."""
    velocities: TableOrPath | None = None
    """Points with a depth-mean velocity (east and north) or speed, m/s."""
    crs: CrsName | None = None
    """CRS of the points, where the files carry none and it is not the study's."""
    units: Units | None = None
    """Unit of the levels or of the velocities, or of each, as in
    `{ level = "ft", speed = "cm/s" }`. It overrules the file."""
    vertical_offset: Number = 0.0
    """Added to the levels to bring them to the study's datum, m."""
    columns: Columns = Field(default_factory=dict)
    """Names or positions of `x`, `y`, `level`, `u`, `v`, `speed`, `discharge`, `time` or
    `transect`, where unusual."""
    discharge: Positive | None = None
    """The flow at which they were measured, m³/s, if not the design flow. A `discharge` column
    gives it row by row, and so does a `time` column with a [record]."""
    use: Literal["correct", "check"] = "correct"
    """Whether the measurements correct the bed, the roughness and the split of the flow between
    arms, or only check the result.
    """

    def roles(self) -> dict[str, Roles]:
        day = {"discharge": "discharge", "time": None}
        speeds = {"u": "u", "v": "v", "speed": "speed"}
        return {
            "levels": {**PLACE, "level": "level", **day},
            "velocities": {**PLACE, **speeds, **day, "transect": None},
        }


class RecordSection(TableSection):
    """The discharge history. Without it, the river is taken to have the design flow all year."""

    path: InputFile
    """An agency's file, any table of date and discharge, a duration table or monthly means."""
    units: Units | None = None
    """Unit of its discharges, or of its stages, which overrules the file; with neither, SI."""
    factor: Positive = 1.0
    """Multiplies the gauge's discharge to give that of the reach."""
    rating: TableOrPath | None = None
    """The gauge's table of stage and discharge. With it, `path` holds stages."""
    discharge_units: DischargeUnit | None = None
    """Unit of the discharges in that rating. It overrules the file."""
    station: Code | None = None
    """The station to read from a file that holds several."""
    columns: Columns = Field(default_factory=dict)
    """Names or positions of the `time`, `discharge`, `level` or `exceedance`, where unusual."""
    flows: Annotated[int, Field(ge=15, le=200)] = 15
    """How many discharges to solve across the record."""

    def roles(self) -> dict[str, Roles]:
        values = "level" if self.rating else "discharge"
        named: Roles = {"time": None, "discharge": None, "level": None, "exceedance": None}
        return {"path": {**named, values: values}, "rating": _RATING}

    def _takes_sheet(self, key: str, path: Path) -> bool:
        """A record and its rating are never on sheets of one name."""
        is_taken = key == "rating" and super()._takes_sheet("path", self.path)
        return not is_taken and super()._takes_sheet(key, path)

    @model_validator(mode="after")
    def _discharge_units_need_a_rating(self) -> Self:
        if self.discharge_units not in (None, "m3/s") and not self.rating:
            raise ValueError("discharge_units describes a rating, but there is none: set units")
        return self
