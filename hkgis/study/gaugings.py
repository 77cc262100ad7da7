"""The section of the study file that names discharge measurements."""

from pydantic import Field

from hkgis.study.base import Code, Columns, InputFile, Point, Roles, TableSection

GAUGING_ROLES: Roles = {"time": None} | {
    role: role for role in ("discharge", "level", "area", "width", "depth", "speed")
}


class GaugingsSection(TableSection):
    """[Discharge measurements](input-files.md#gaugings) at one place, in or near the reach."""

    path: InputFile
    """ANA's ResumoDescarga, the USGS's field measurements, or any table of discharge with some of
    stage, area, width, mean depth and mean speed."""
    at: Point | None = None
    """Where they were measured. Without it, they are taken to be from the record's gauge."""
    station: Code | None = None
    """The station to read from a file that holds several."""
    columns: Columns = Field(default_factory=dict)
    """Names or positions of the `time`, `discharge`, `level` (the stage), `area`, `width`, `depth`
    or `speed`, where unusual."""

    def roles(self) -> dict[str, Roles]:
        return {"path": GAUGING_ROLES}
