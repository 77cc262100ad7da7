"""The section of the study file that describes a hydropower dam upstream."""

from typing import Annotated

from pydantic import Field

from hkgis.plant import Dam
from hkgis.study.base import Columns, InputFile, Number, Positive, Roles, Share, TableSection, Units


class DamSection(TableSection):
    """A hydropower dam upstream.

    The river turbines raise the water below it, and the energy that the dam loses is subtracted
    from theirs: see [below a dam](dam.md).
    """

    distance: Annotated[Number, Field(ge=0)] = Dam.distance
    """How far the dam lies above the inlet, along the river, m."""
    efficiency: Share = Dam.efficiency
    """The efficiency of the dam's turbines and generators, as a fraction. The default is an
    assumption.
    """
    capacity: Positive | None = None
    """The largest discharge that the dam's turbines take, m³/s. The dam spills the rest. By default
    it spills nothing.
    """
    tailwater: InputFile | None = None
    """The water level just below the dam: dated levels, which need a dated `[record]`, or a rating
    of level against discharge. If the dam is near, these levels correct the flow. If it is far,
    they give the fall from the dam to the inlet.
    """
    units: Units | None = None
    """Unit of the tailwater's levels, or of each column, as in
    `{ level = "ft", discharge = "cfs" }`. It overrules the file."""
    vertical_offset: Number = 0.0
    """Added to the tailwater's levels to bring them to the study's datum, m."""
    columns: Columns = Field(default_factory=dict)
    """Names or positions of the tailwater's `time`, `level` or `discharge`, where unusual."""

    def roles(self) -> dict[str, Roles]:
        return {"tailwater": {"time": None, "level": "level", "discharge": "discharge"}}
