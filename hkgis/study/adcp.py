"""The section of the study file that names ADCP transects."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from hkgis import adcp
from hkgis.study.base import (
    AS_VALUE,
    AS_WORD,
    ONE_OR_MORE,
    KeyGroup,
    LineOrFile,
    Number,
    Positive,
    by_form,
    existing_path,
)


def _expanded(paths: tuple[Path, ...], info: ValidationInfo) -> tuple[Path, ...]:
    folder = (info.context or {}).get("folder", Path.cwd())
    found: list[Path] = []
    for path in paths:
        try:
            found.append(existing_path(path, info))
        except ValueError:
            if not set("*?[") & set(str(path)):
                raise
            if not (matches := adcp.matching(str(path).replace("\\", "/"), folder)):
                raise ValueError(f"{folder / path} matches no ADCP file") from None
            found += matches
    return tuple(found)


class AdcpSection(KeyGroup):
    """Moving-boat ADCP transects. They give soundings, velocities and each day's discharge: see
    [ADCP transects](adcp.md)."""

    paths: Annotated[tuple[Path, ...], ONE_OR_MORE, Field(min_length=1), AfterValidator(_expanded)]
    """Files, folders, or patterns such as `"june/*.PD0"`."""
    declination: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """Degrees east of true north; west is negative. By default that in the files, or else it is
    found from the data."""
    draft: Annotated[Number, Field(ge=0, le=10)] | None = None
    """Depth of the transducer, m. By default that in the files."""
    reference: Literal["auto", "bottom", "gps"] = "auto"
    """What gives the boat's velocity. `"auto"` is bottom track, or GPS where the bed moves."""
    lines: dict[str, LineOrFile] = Field(default_factory=dict)
    """Where transects with no positions lie: for a file's name or pattern, a line from the left
    bank to the right, looking downstream, as in `{ "*.PD0" = [[x1, y1], [x2, y2]] }`."""
    discharge: (
        Annotated[
            Annotated[Positive, AS_VALUE] | Annotated[Literal["record"], AS_WORD], by_form("record")
        ]
        | None
    ) = None
    """The river's flow during the transects, m³/s, or `"record"` to take each day's flow from the
    record. Give it if they cross only a part of the river."""
