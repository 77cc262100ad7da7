"""The sections of the study file that say where the water is and how deep."""

import datetime
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, model_validator

from hkgis.study.base import (
    AS_FILE,
    AS_TABLE,
    AS_VALUE,
    AS_WORD,
    PLACE,
    Code,
    Column,
    Columns,
    CrsName,
    InputFile,
    KeyGroup,
    LengthUnit,
    LineOrFile,
    Number,
    Positive,
    Roles,
    Slope,
    TableFile,
    TableSection,
    Units,
    by_form,
)
from hkgis.tables import ColumnRead

Band = Annotated[Annotated[int, Field(ge=1), AS_VALUE] | Annotated[InputFile, AS_FILE], by_form()]
LevelOrTable = Annotated[
    Annotated[Number, AS_VALUE] | Annotated[InputFile, AS_FILE] | Annotated[TableFile, AS_TABLE],
    by_form(),
]
LengthUnits = Annotated[
    Annotated[LengthUnit, AS_FILE] | Annotated[dict[str, LengthUnit], AS_TABLE], by_form()
]


def _url_or_file(value: Any) -> str:
    is_url = isinstance(value, str) and value.startswith(("http://", "https://"))
    return AS_WORD.tag if is_url else AS_FILE.tag


Product = Annotated[
    Annotated[str, AS_WORD] | Annotated[InputFile, AS_FILE], Discriminator(_url_or_file)
]


class ImageSection(KeyGroup):
    """A satellite or aerial image of the reach."""

    path: Product | None = None
    """The image or product: a file, a folder, or the URL of a STAC item or a cloud-optimised
    GeoTIFF. Leave it out if `bands` names every file."""
    bands: dict[str, Band] | None = None
    """Band numbers or files for `blue`, `green`, `red`, `nir`, `swir1`..., where the product
    does not say."""
    scale: Positive | None = None
    """Reflectance = value × scale + offset."""
    offset: Number | None = None
    """See `scale`; in units of reflectance."""
    date: datetime.date | None = None
    """The day the image was taken, where the product does not say."""
    discharge: Positive | None = None
    """Discharge on that day, m³/s."""
    water_level: Number | None = None
    """Water level at the outlet on that day, m."""
    vertical_offset: Number = 0.0
    """Added to `water_level` to bring it to the study's datum, m."""
    other_dates: tuple[Product, ...] = ()
    """More scenes of the reach at about the same water level, for its banks only."""

    @model_validator(mode="after")
    def _names_a_file(self) -> Self:
        bands = (self.bands or {}).values()
        if self.path is None and (not bands or any(isinstance(band, int) for band in bands)):
            raise ValueError("path is missing: give the image, or a file for each of the bands")
        return self


class SoundingColumns(KeyGroup):
    """Column names or positions of the soundings, where they are unusual."""

    x: Column | None = None
    """Easting or longitude."""
    y: Column | None = None
    """Northing or latitude."""
    z: Column | None = None
    """Depth or elevation."""
    time: Column | None = None
    """Date and time of the sounding."""


class SoundingsSection(TableSection):
    """Measured depths."""

    path: InputFile
    """A table or any vector file of points."""
    crs: CrsName | None = None
    """CRS of the points; by default the file's own, or else the study's."""
    columns: SoundingColumns = SoundingColumns()  # type: ignore[assignment]
    """Column names or positions, where they are unusual."""
    kind: Literal["depth", "negative_depth", "elevation"] = "depth"
    """What the values are: depths positive down, depths negative down, or heights of the bed."""
    units: Units | None = None
    """Unit of the values, which overrules the file; with neither, metres. It also applies to a
    table of levels that states no unit.
    """
    date: datetime.date | None = None
    """The day of the survey, where the file has no dates."""
    water_level: LevelOrTable | None = None
    """Water level at the outlet during the survey, m: a number, or a table of times and levels."""
    discharge: Positive | None = None
    """Discharge during the survey, m³/s."""
    transducer_depth: Annotated[Number, Field(ge=0)] = 0.0
    """How far below the surface the echo sounder was, m. It is added to each depth."""
    vertical_offset: Number = 0.0
    """Added to elevations and `water_level` to bring them to the study's datum, m."""

    def roles(self) -> dict[str, Roles]:
        values = "elevation" if self.kind == "elevation" else "depth"
        return {
            "path": {**PLACE, "z": values, "time": None},
            "water_level": {"time": None, "level": "level"},
        }

    @model_validator(mode="after")
    def _transducer_needs_depths(self) -> Self:
        if self.kind == "elevation" and self.transducer_depth:
            raise ValueError(
                'transducer_depth is added to depths; with kind = "elevation", use vertical_offset'
            )
        return self


class BedSection(TableSection):
    """The bed's heights, as cross-sections or as a raster.

    A raster gives the whole bed, or only the banks if the depths come from an image.
    """

    path: InputFile | None = None
    """The raster."""
    crs: CrsName | None = None
    """The CRS of the raster or the sections, where the file carries none and it is not the
    study's."""
    units: LengthUnits | None = None  # type: ignore[assignment]
    """Unit of the heights, and of the chainages and offsets of sections; or of each, as in
    `{ chainage = "m", z = "ft" }`. It overrules the file; with neither, metres."""
    vertical_offset: Number = 0.0
    """Added to the heights to bring them to the study's datum, m."""
    sigma: Positive | None = None
    """Standard error of the heights under water, m. By default the error measured against the
    soundings, or with no soundings 0.15 m and 3 % of the depth. Between sections, the
    interpolation's error is added.
    """
    sections: InputFile | None = None
    """[Cross-sections](your-own.md#cross-sections-as-the-bed), in place of a raster: a table of
    chainage, offset and elevation; one of section, x, y and elevation; or a HEC-RAS geometry
    file."""
    centreline: LineOrFile | None = None
    """Points or a line file, drawn downstream along the channel. Chainages and offsets need it."""
    reach: Code | None = None
    """The reach to read from a HEC-RAS file that holds several, as `"reach"` or
    `"river, reach"`."""
    columns: Columns = Field(default_factory=dict)
    """Names or positions of the sections' `chainage`, `offset`, `section`, `x`, `y` or `z`, where
    unusual."""

    def roles(self) -> dict[str, Roles]:
        along = {"chainage": "chainage", "offset": "offset"}
        return {"sections": {**along, "section": None, **PLACE, "z": "elevation"}}

    @model_validator(mode="after")
    def _keys_can_be_honoured(self) -> Self:
        if bool(self.path) == bool(self.sections):
            raise ValueError(
                "path and sections each give the bed: keep one"
                if self.path
                else "path is missing: give a raster, or cross-sections as sections"
            )
        if self.sections:
            return self._with_its_tables()
        keys = ("centreline", "reach", "decimal", "date_order", "sheet", "columns")
        if idle := [key for key in keys if getattr(self, key)]:
            raise ValueError(f"{idle[0]} describes sections, but path is a raster: remove it")
        if isinstance(self.units, dict):
            raise ValueError('a raster has only heights: give one unit, as in units = "ft"')
        return self

    def unused_units(self, read: Sequence[ColumnRead]) -> Iterator[str]:
        return super().unused_units(read) if self.sections else iter(())


class BathymetrySection(TableSection):
    """How depth is derived."""

    method: Literal["auto", "band_ratio", "interpolate", "hydraulic"] = "auto"
    """`"auto"` weighs image and soundings by cross-validation, and with no soundings is
    `"hydraulic"`, a screening estimate from width, discharge and slope. `"band_ratio"` uses the
    image whatever its score; `"interpolate"` uses the soundings alone."""
    slope: Slope | None = None
    """Slope of the water surface, m/m. Without it or `levels`, the solver finds the surface."""
    levels: InputFile | None = None
    """Points along the reach with a water level (m), all of one day. They give the shape of the
    surface, so their datum does not matter."""
    bands: tuple[str, str] | None = None
    """The two bands of the ratio, as in `["blue", "green"]`. By default every pair is tried."""
    form: Literal["stumpf", "log_ratio"] | None = None
    """ln(1000 R₁) / ln(1000 R₂), or ln(R₁ / R₂). By default both are tried."""
    glint: bool | None = None
    """Remove sun glint with the `nir` band. By default it is tried with and without."""
    smoothing: Annotated[Number, Field(ge=0, le=20)] | None = None
    """Standard deviation of a Gaussian filter on the bands, pixels. By default 0 to 3 are tried."""
    coefficients: tuple[Number, Number] | None = None
    """`[m, c]` of depth = m × ratio + c, in metres, for clear water without soundings. Needs
    `bands`. Unless set, `form` is then Stumpf's, with no glint correction or smoothing."""
    deepest_visible: Positive | None = None
    """The deepest water in which the image sees the bed, m. By default it is found from the
    soundings.
    """
    columns: Columns = Field(default_factory=dict)
    """Names or positions of the `x`, `y` or `level` in `levels`, where unusual."""

    def roles(self) -> dict[str, Roles]:
        return {"levels": {**PLACE, "level": "level"}}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.coefficients and not self.bands:
            raise ValueError(
                'coefficients need the pair that they are for: bands = ["blue", "green"]'
            )
        if self.bands and self.bands[0] == self.bands[1]:
            raise ValueError("bands needs two different bands")
        if self.slope and self.levels:
            raise ValueError("slope and levels each give the water surface: keep one")
        return self


class ReachSection(KeyGroup):
    """The outline of the water."""

    outline: InputFile | None = None
    """A polygon file, in place of the water mask."""
