"""Reading the dam upstream, with its tailwater."""

from contextlib import suppress
from typing import Any

from hkgis.errors import InputError
from hkgis.hydrology import Rating, Record, read_levels, read_rating
from hkgis.pipeline.reading.flow import of_levels
from hkgis.plant import Dam
from hkgis.study import NamedTable, Study
from hkgis.tables import read_table


def read_dam(study: Study, record: Record | None) -> Dam | None:
    if (section := study.dam) is None:
        return None
    file, tailwater = section.table("tailwater"), None
    if file and not _has_a_datum(study):
        raise InputError(
            "[dam] tailwater is a level, but the reach has only depths. Give [[outlet]] level, on "
            "the same datum."
        )
    if file and (record or not study.record):
        tailwater = _tailwater(file, section.vertical_offset, record)
    return Dam(section.distance, section.efficiency, section.capacity, tailwater)


def _tailwater(file: NamedTable, offset: float, record: Record | None) -> Rating:
    keys: dict[str, Any] = of_levels(file) | {"vertical_offset": offset}
    if _is_a_rating(file):
        return read_rating(file.path, discharge_units=file.unit("discharge"), **keys)
    levels = read_levels(file.path, **keys)
    try:
        return levels.usual_rating(record)
    except InputError as error:
        raise InputError(error.notice.reworded(f"[dam] tailwater, {file.path}: {error}")) from error


def _is_a_rating(file: NamedTable) -> bool:
    """A rating has discharges and no dates. A file that is not a plain table may be dated
    levels.
    """
    with suppress(InputError):
        table, names = read_table(file.path, format=file.format), file.columns
        time = table.column("time", name=names.get("time"), required=False)
        if not (time and table.is_dated(time)):
            named = names.get("discharge")
            return bool(table.column("discharge", name=named, aliases=["dep"], required=False))
    return False


def _has_a_datum(study: Study) -> bool:
    days = (day.water_level for day in (study.image, study.soundings) if day)
    ends = (
        end.level is not None or end.tables("rating") or end.tables("control")
        for end in study.outlet
    )
    has_heights = study.bed or study.mesh.path or study.model
    return bool(has_heights or any(ends) or any(at is not None for at in days))
