"""The sections of the study file that describe a whole river, its gauges and its villages."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from hkgis.geofiles import is_vector
from hkgis.river import HOUSEHOLD_KWH, LONGEST_CABLE
from hkgis.study.base import (
    ONE_OR_MORE,
    PLACE,
    Columns,
    CrsName,
    InputFile,
    Number,
    Point,
    Positive,
    Roles,
    Slope,
    TableOrPath,
    TableSection,
)
from hkgis.study.flow import RecordSection
from hkgis.study.gaugings import GAUGING_ROLES
from hkgis.study.plant import NotNegative, Whole

Files = Annotated[tuple[InputFile, ...], ONE_OR_MORE]


class RiverSection(TableSection):
    """Makes the study a screening of [a whole river](river.md), with no inlet or outlet."""

    upstream: Point
    """Where the river begins: a point in or near its water."""
    downstream: Point
    """Where the river ends."""
    water: Files = ()
    """Masks, rasters of water occurrence, or polygons: any number of tiles, each in any CRS."""
    images: Files = ()
    """Satellite scenes of any dates, in place of `water`. With neither, the line and the widths in
    `levels` give the banks.
    """
    bands: dict[str, Annotated[Whole, Field(ge=1)]] | None = None
    """Band numbers for `blue`, `green`, `red`, `nir`, `swir1`... in each of `images` that is a
    single raster."""
    water_values: Annotated[tuple[Number, ...], ONE_OR_MORE] = ()
    """The classes that are water in the rasters of `water`, as in `[80]` for ESA WorldCover."""
    threshold: Number | None = None
    """The lowest raster value that counts as water. By default a mask's one value above 0, or, in a
    raster of water occurrence, the value that means wet for half of the time.
    """
    longest_gap: NotNegative | None = None
    """The longest gap in the water to bridge, m. By default the river's width, or 100 m."""
    slope: Slope | None = None
    """One slope of the water surface for the whole river, m/m."""
    levels: Annotated[tuple[TableOrPath, ...], ONE_OR_MORE] = ()
    """In place of `slope`: SWORD's nodes, SWOT RiverSP files, Hydrocron's replies, or any points
    with a water level."""
    discharge: Positive | None = None
    """The discharge when the water was mapped, at the downstream end, m³/s. This key and `[flow]
    discharge` default to each other, or else to the record's median.
    """
    reach_length: Annotated[Number, Field(ge=1000)] | None = None
    """The length of the reaches that are solved side by side, m. By default sixty widths."""
    studies: Annotated[Whole, Field(ge=0, le=200)] = 5
    """How many reach studies to write: for the best villages, or with no villages the best
    stretches.
    """
    columns: Columns = Field(default_factory=dict)
    """Names or positions of the `x`, `y`, `level`, `width` or `time` in `levels`, where unusual."""

    def roles(self) -> dict[str, Roles]:
        return {"levels": {**PLACE, "level": "level", "width": "width", "time": None}}

    @model_validator(mode="after")
    def _one_source_of_each(self) -> Self:
        if self.water and self.images:
            raise ValueError("water and images each show the water: keep one")
        if self.water_values and self.threshold is not None:
            raise ValueError("water_values and threshold each say what is water: keep one")
        if self.water_values and all(is_vector(p) for p in self.water):
            raise ValueError("water_values are the classes of a raster, but water names no raster")
        if self.bands and not self.images:
            raise ValueError("bands describes images, but no images are given")
        if self.slope and self.levels:
            raise ValueError("slope and levels each give the water surface: keep one")
        if not (self.slope or self.levels):
            raise ValueError("needs either slope or levels")
        if not (self.water or self.images or self.levels):
            raise ValueError("needs water or images, or SWORD's nodes as its levels")
        if self.upstream == self.downstream:
            raise ValueError("upstream and downstream are the same point")
        return self


class GaugeSection(RecordSection):
    """A record at a place on a `[river]`. Repeat the table for each gauge."""

    at: Point
    """Where the gauge is."""
    gaugings: TableOrPath | None = None
    """Its [discharge measurements](input-files.md#gaugings). `station` and `factor` apply to them
    too.
    """

    def roles(self) -> dict[str, Roles]:
        return super().roles() | {"gaugings": GAUGING_ROLES}


class VillagesSection(TableSection):
    """The villages along a `[river]`. `[supply]` gives their sun and prices."""

    path: InputFile
    """Points with `name` and `daily_kwh` or `households`, and perhaps `fuel_per_litre`."""
    crs: CrsName | None = None
    """CRS of the points, where the file carries none and it is not the study's."""
    columns: Columns = Field(default_factory=dict)
    """Names or positions of those columns and of `x` and `y`, where unusual."""
    household_kwh: Positive = HOUSEHOLD_KWH
    """What a household uses in a day, for a village with no `daily_kwh`. An assumption."""
    longest_cable: Annotated[Positive, Field(le=50_000)] = LONGEST_CABLE
    """The longest cable from a village to its turbines, m."""

    def roles(self) -> dict[str, Roles]:
        values = {"daily_kwh": "daily_energy", "households": None, "fuel_per_litre": "fuel_price"}
        return {"path": {**PLACE, "name": None, **values}}


def river_problem(study: Any) -> str | None:
    """Finds keys that do not fit the kind of study: a whole river, or one reach."""
    if study.river is None:
        given = "[[gauge]]" if study.gauge else "[villages]" if study.villages else None
        return given and f"{given} belongs to the study of a whole river: add [river]"
    of_a_reach = (
        "image",
        "soundings",
        "bed",
        "bathymetry",
        "reach",
        "mesh",
        "observations",
        "adcp",
        "dam",
    )
    if study.gaugings:
        return "[gaugings] is for one reach: on a whole river, give its [[gauge]] the key gaugings"
    fields = type(study).model_fields
    unused = [f"[{key}]" for key in of_a_reach if getattr(study, key) != fields[key].default]
    unused += [f"[[{key}]]" for key in ("inlet", "outlet", "model") if getattr(study, key)]
    unused += ["[plant] connection"] * (study.plant.connection is not None)
    unused += ["[plant] sites"] * (study.plant.sites is not None)
    owned = study.supply.existing._asdict() if study.supply else {}
    unused += [f"[supply] existing_{part}" for part, size in owned.items() if size]
    if unused:
        return f"a study with [river] would not use {' or '.join(unused)}: those are for one reach"
    if not isinstance(study.flow.manning, float):
        return "a study with [river] needs one number for [flow] manning"
    if study.gauge and study.record:
        return "[record] and [[gauge]] each give the river's discharge: keep one"
    return None
