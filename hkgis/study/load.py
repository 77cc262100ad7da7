"""Reading a study file, and saying plainly what is wrong with it."""

import difflib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.study.base import InputFile, TableFile, TableSection
from hkgis.study.schema import STUDY_FORMAT, Origin, Study
from hkgis.tables import ColumnRead, read_toml, tables

_MAX_BYTES = 1_000_000
_REPEATED = ("inlet", "outlet", "gauge", "closure")  # A study may have several of these.


def load_study(path: Path | str) -> Study:
    """The study in a TOML file. Raises one InputError that lists every mistake in it."""
    return _load(Path(path))


def parse_study(
    given: Path | Study, extended_by: tuple[Path, ...] = ()
) -> tuple[Study | None, list[Notice]]:
    """The study's mistakes, and the study without them, if what is left is still valid."""
    if isinstance(given, Study):  # `model_copy` checks nothing, so it is checked here.
        content, source, context = _set_keys(given), given._source, {}
    else:
        context = {"folder": given.absolute().parent}
        content = {"name": given.stem} | read_toml(given, STUDY_FORMAT, _MAX_BYTES)
        files = [given.absolute()]
        if "extends" in content:
            base = _base(content.pop("extends"), (*extended_by, given), context)
            content = _overridden(_set_keys(base), content)
            files += base._source.files
        source = Origin(tuple(files), content.setdefault("name", given.stem))
    study, errors = None, []
    try:
        study = Study.model_validate(content, context=context)
    except ValidationError as failure:
        errors = failure.errors()
        for error in errors:
            _drop(content, error)
        with suppress(ValidationError):
            study = Study.model_validate(content, context=context)
    if study:
        study._source = source
    found = (Notice("study_mistake", _explain(e), table=e["loc"][:1]) for e in errors)
    return study, list(dict.fromkeys(found))


def listed(study: Path | Study, problems: Sequence[str]) -> str:
    """One message for all the problems of a study."""
    name = f"The study {study.name}".strip() if isinstance(study, Study) else study
    if len(problems) == 1:
        return f"{name}: {problems[0]}"
    return f"{name} has {len(problems)} problems:" + "".join(f"\n- {p}" for p in problems)


def unused_units(study: Study, read: Sequence[ColumnRead]) -> list[str]:
    """A problem for each entry of `units` whose table turned out to have no such column."""
    found: list[str] = []
    for key, value in study:
        for section in value if isinstance(value, tuple) else [value]:
            if isinstance(section, TableSection):
                found += (f"{heading((key,))} {text}" for text in section.unused_units(read))
    return [Notice("units_unused", text) for text in found]


def heading(path: tuple[str, ...]) -> str:
    """A table's path as it is written in TOML."""
    name = ".".join(path)
    return f"[[{name}]]" if name in _REPEATED else f"[{name}]"


def _load(path: Path, extended_by: tuple[Path, ...] = ()) -> Study:
    study, problems = parse_study(path, extended_by)
    if study is None or problems:
        raise InputError(listed(path, problems))
    return study


def _base(named: Any, chain: tuple[Path, ...], context: dict[str, Path]) -> Study:
    """The study that the last file of `chain` extends."""
    try:
        file = TypeAdapter(InputFile).validate_python(named, context=context)
    except ValidationError:
        problem = f"extends = {named!r} is not a file (paths count from the study file's folder)."
        raise InputError(listed(chain[-1], [problem])) from None
    if any(map(file.samefile, chain)):
        circle = " extends ".join(link.name for link in (*chain, file))
        raise InputError(f"{chain[-1]}: extends goes round in a circle: {circle}.")
    return _load(file, chain)


def _set_keys(value: Any) -> Any:
    """The keys that were given, as plain tables. Their paths are absolute by now."""
    if isinstance(value, BaseModel):
        return {k: _set_keys(v) for k, v in vars(value).items() if k in value.model_fields_set}
    return tuple(map(_set_keys, value)) if isinstance(value, tuple) else value


def _overridden(base: Any, changes: Any) -> Any:
    """Tables merge key by key, inlets and outlets by number, and `false` removes what is there."""
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    merged = dict(base)
    for key, change in changes.items():
        if change is False and not isinstance(base.get(key, False), bool):
            del merged[key]
        elif key in _REPEATED and key in base and change:
            ends = dict(enumerate(change if isinstance(change, list) else [change]))
            merged[key] = list(_overridden(dict(enumerate(base[key])), ends).values())
        else:
            merged[key] = _overridden(base.get(key), change)
    return merged


def _drop(content: dict[str, Any], error: ErrorDetails) -> None:
    """Removes an unknown key, or else the whole table that a mistake is in."""
    place = error["loc"]
    if error["type"] == "extra_forbidden" and len(place) == 2:
        content.get(str(place[0]), {}).pop(place[1], None)
    elif place:
        content.pop(str(place[0]), None)


def _explain(error: ErrorDetails) -> str:
    place = [part for part in error["loc"] if not str(part).startswith(("<", "["))]
    path = tuple(part for part in place if isinstance(part, str))
    name = _name(place, path)
    if error["type"] == "extra_forbidden":
        return f"{name} is not a known key. {_suggestion(path)}"
    if error["type"] == "missing":
        if isinstance(place[-1], int):
            return f"{name}: a point needs two numbers, [x, y]."
        return f"{name} is missing."
    if error["type"] == "value_error":
        reason = error["msg"].removeprefix("Value error, ").rstrip(".") + "."
        return f"{name}: {reason}" if name else reason[0].upper() + reason[1:]
    if error["type"] == "model_type":
        return f"{name} must be a table with keys under it, not {error['input']!r}."
    if error["type"] == "union_tag_invalid":
        return f"{name} cannot be {error['input']!r}: see the reference of study keys."
    reason = error["msg"].replace("Input should", "should").replace("a valid tuple", "a list")
    return f"{name} = {error['input']!r}: {reason}."


def _name(place: list[int | str], path: tuple[str, ...]) -> str:
    if not path or path[:1] not in dict(tables(Study)):
        return ".".join(path)
    number = f" {place[1] + 1}" if len(place) > 1 and isinstance(place[1], int) else ""
    return f"{heading(path[:1])}{number} {'.'.join(path[1:])}".strip()


def _suggestion(path: tuple[str, ...]) -> str:
    schema, key = dict(tables(Study)), path[-1].lower()
    known = list(schema[path[:-1]].model_fields) if path[:-1] in schema else []
    if close := difflib.get_close_matches(key, known, n=1):
        return f"Did you mean {close[0]}?"
    homes = [
        table
        for table, model in schema.items()
        if key in model.model_fields and model is not TableFile
    ]
    if homes:
        where = " or ".join(heading(home) if home else "the top of the file" for home in homes)
        return f"It belongs under {where}."
    return f"The keys there are {', '.join(known)}."
