"""The kinds of value that the study file's sections are built from."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    SerializerFunctionWrapHandler,
    Tag,
    ValidationInfo,
    model_serializer,
    model_validator,
)

from hkgis.crs import parse_crs
from hkgis.errors import InputError
from hkgis.geofiles import is_vector, split_layer, with_layer
from hkgis.tables import (
    QUANTITIES,
    ColumnRead,
    TableFormat,
    is_workbook,
    section_of,
    unit_named,
    words_of,
)


class KeyGroup(BaseModel):
    """A table of the study file. A key's docstring is its entry in the reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    # Keys whose default is only a fallback. Unset, they are dumped as None, so that a study which
    # is built from a dump or from a summary's settings means the same.
    _FOUND_UNLESS_SET: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="before")
    @classmethod
    def _keywords_in_any_spelling(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        words = {key: _keywords(field.annotation) for key, field in cls.model_fields.items()}
        return {
            key: _respelled(value, words.get(key, []))
            for key, value in keys.items()
            if not (value is None and key in cls._FOUND_UNLESS_SET)
        }

    @model_serializer(mode="wrap")
    def _only_what_holds(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        unset = set(self._FOUND_UNLESS_SET) - self.model_fields_set
        return {key: None if key in unset else value for key, value in dump(self).items()}


def _keywords(annotation: Any) -> list[str]:
    """The words that a key of this type takes."""
    if get_origin(annotation) is Literal:
        return [word for word in get_args(annotation) if isinstance(word, str)]
    return [word for part in get_args(annotation) for word in _keywords(part)]


def _respelled(value: Any, words: list[str]) -> Any:
    """The one of `words` that `value` spells, as "Normal", "band ratio" and "m³/s" do."""
    if words and isinstance(value, list | tuple):
        return [_respelled(item, words) for item in value]
    if not (words and isinstance(value, str)) or re.match(r"[./\\]", value):  # ./fixed is a file
        return value
    plain = words_of(value.lower())
    unit = _usual_spelling(value)
    return next(
        (word for word in words if (plain and words_of(word) == plain) or word == unit), value
    )


def _usual_spelling(unit: str) -> str:
    return (unit_named(unit) or unit).replace("cms", "m3/s")


def existing_path(path: Path, info: ValidationInfo) -> Path:
    """`path` seen from the study file's folder. It may end in `|layername=NAME`."""
    folder = (info.context or {}).get("folder", Path.cwd())
    try:
        path, layer = split_layer(path)
    except InputError as error:
        raise ValueError(str(error)) from None
    # The second spelling lets a study that was written on Windows run elsewhere.
    for spelling in (path, Path(str(path).replace("\\", "/"))):
        with suppress(OSError, RuntimeError):
            if (found := folder / spelling.expanduser()).exists():
                return with_layer(found, layer)
    raise ValueError(f"{folder / path} does not exist (paths count from the study file's folder)")


def _known_crs(text: str) -> str:
    try:
        parse_crs(text)
    except InputError as error:
        raise ValueError(str(error)) from None
    return text


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("needs a number, not true or false")
    return value


def _spans_a_distance(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len(set(points)) < 2:
        raise ValueError("needs two different points, as in [[x1, y1], [x2, y2]]")
    return points


def by_form(*words: str) -> Discriminator:
    """Picks a union's member by the form of the value, so that one error is reported, not one each.

    Members are tagged with `AS_WORD` (one of `words`), `AS_FILE` (other text), `AS_TABLE`
    (keys in braces) or `AS_VALUE`.
    """

    def form(value: Any) -> str:
        if isinstance(value, str) and value in words:
            return AS_WORD.tag
        if isinstance(value, str) and re.fullmatch(r"[-+]?[.,]?\d[\d.,]*", value):
            return AS_VALUE.tag  # a number in quotes
        if isinstance(value, dict | BaseModel):
            return AS_TABLE.tag
        return AS_FILE.tag if isinstance(value, str | Path) else AS_VALUE.tag

    return Discriminator(form)


AS_WORD, AS_FILE, AS_VALUE = Tag("<word>"), Tag("<file>"), Tag("<value>")
AS_TABLE = Tag("<table>")

ONE_OR_MORE = BeforeValidator(
    lambda given: [given] if isinstance(given, str | Path | dict | int | float) else given
)

InputFile = Annotated[Path, AfterValidator(existing_path)]
CrsName = Annotated[
    str,
    BeforeValidator(lambda value: f"EPSG:{value}" if isinstance(value, int) else value),
    AfterValidator(_known_crs),
]
Number = Annotated[float, BeforeValidator(_not_a_switch)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(gt=0, le=1)]
Slope = Annotated[Number, Field(gt=0, le=0.1)]
LengthUnit = Literal["m", "ft", "us-ft", "dm", "cm", "mm"]
DischargeUnit = Literal["m3/s", "cfs", "kcfs", "l/s", "l/min", "m3/min", "m3/h", "m3/d", "Ml/d"]
Column = Annotated[str, BeforeValidator(str)]  # A header, or a position from 1.
Code = Annotated[str, BeforeValidator(lambda code: str(code) if type(code) is int else code)]
Columns = dict[str, Column]
Units = Annotated[
    Annotated[Annotated[str, AfterValidator(_usual_spelling)], AS_FILE]
    | Annotated[dict[str, Annotated[str, AfterValidator(_usual_spelling)]], AS_TABLE],
    by_form(),
]
# The columns that a table may have, under their names in `columns`, each with its quantity.
# Coordinates, times and names take no unit, and have None.
Roles = Mapping[str, str | None]
PLACE: Roles = {"x": None, "y": None}

Point = tuple[Number, Number]
Points = Annotated[tuple[Point, ...], AfterValidator(_spans_a_distance)]
LineOrFile = Annotated[Annotated[Points, AS_VALUE] | Annotated[InputFile, AS_FILE], by_form()]
FileOrFiles = Annotated[
    Annotated[InputFile, AS_FILE] | Annotated[tuple[InputFile, ...], AS_VALUE], by_form()
]
PointOrFile = Annotated[Annotated[Point, AS_VALUE] | Annotated[InputFile, AS_FILE], by_form()]


class TableKeys(KeyGroup):
    """The keys that decide what is ambiguous in a table."""

    decimal: Literal[".", ","] | None = None
    """The decimal mark, where it is ambiguous."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day and month, where it is ambiguous."""
    sheet: str | None = None
    """The sheet of a workbook, or the layer of a file of points."""
    columns: Columns = Field(default_factory=dict)
    """The header, or the position from 1, of each column that is not recognised."""
    units: Units | None = None
    """The unit of the values, or one unit for each column, by its name in `columns`. It overrules
    the file."""

    @property
    def named_columns(self) -> dict[str, str]:
        return {role: name for role, name in dict(self.columns).items() if name is not None}


class TableFile(TableKeys):
    """A table with keys of its own, which overrule those of its section."""

    path: InputFile
    """The file."""


# One of several tables in a section.
TableOrPath = Annotated[Annotated[InputFile, AS_FILE] | Annotated[TableFile, AS_TABLE], by_form()]


@dataclass(frozen=True)
class NamedTable:
    """A table of the study, with all that the study says of it."""

    path: Path
    columns: dict[str, str]
    format: TableFormat

    def unit(self, quantity: str) -> str | None:
        return self.format.unit_for(QUANTITIES[quantity])


class TableSection(TableKeys):
    """A section that names tables. Its keys apply to each table that can use them.

    In a section with a `path`, `columns` and a single unit are for that table alone.
    """

    def roles(self) -> dict[str, Roles]:
        """Each key that can name a table, with the columns that this table may have."""
        raise NotImplementedError

    def tables(self, key: str) -> list[NamedTable]:
        """The tables under `key`: none if it holds no file, and several if it holds a list."""
        return [self._merged(key, file) for file in self._files(key)]

    def table(self, key: str) -> NamedTable | None:
        return next(iter(self.tables(key)), None)

    @property
    def table_format(self) -> TableFormat:
        """The format of the section's first table."""
        found = (table.format for key in self.roles() for table in self.tables(key))
        return next(found, TableFormat())

    def unused_units(self, read: Sequence[ColumnRead]) -> Iterator[str]:
        """What only the reading shows: a unit for a column that the table does not have."""
        roles = self.roles()
        files = [(key, file) for key in roles for file in self._files(key)]
        for keys, served in ((self, files), *((file, [(key, file)]) for key, file in files)):
            paths = {str(file.path) for _, file in served}
            if not keys.units or keys.units == "m" or paths - {one.file for one in read}:
                continue  # This run does not need them all.
            held = dict.fromkeys(one.quantity for one in read if one.file in paths)
            every = {role: of for key, _ in served for role, of in roles[key].items()}
            entries = {keys.units: keys.units} if isinstance(keys.units, str) else keys.units
            for name, unit in entries.items():
                entry = unit if isinstance(keys.units, str) else {name: unit}
                if not held.keys() & _by_quantity(entry, every):
                    names = " and ".join(file.path.name for _, file in served)
                    used = ", ".join(of for of in held if of in every.values())
                    yield f'units: "{name}" matches no column that was read from {names} ({used}).'

    def _files(self, key: str) -> Iterator[TableFile]:
        given = getattr(self, key)
        for file in given if isinstance(given, tuple) else [given]:
            if isinstance(file, Path | TableFile):
                yield TableFile.model_construct(path=file) if isinstance(file, Path) else file

    def _merged(self, key: str, own: TableFile) -> NamedTable:
        roles, is_first = self.roles()[key], self._is_first(key)
        columns = {role: name for role, name in self.named_columns.items() if role in roles}
        units = self.units if is_first or isinstance(self.units, dict) else None
        sheet = self.sheet if self._takes_sheet(key, own.path) else None
        format = TableFormat(
            own.decimal or self.decimal,
            own.date_order or self.date_order,
            own.sheet or sheet,
            _by_quantity(units, roles) | _by_quantity(own.units, roles) or None,
        )
        return NamedTable(own.path, (columns if is_first else {}) | own.named_columns, format)

    def _is_first(self, key: str) -> bool:
        return key == "path" or "path" not in self.roles()

    def _takes_sheet(self, key: str, path: Path) -> bool:
        return _has_sheets(path)

    @model_validator(mode="before")
    @classmethod
    def _keys_in_braces(cls, keys: Any) -> Any:
        """The keys of a section's only table may stand in braces too, as those of several do."""
        for key, value in keys.items() if isinstance(keys, dict) else ():
            field, is_file = cls.model_fields.get(key), isinstance(value, dict) and "path" in value
            if is_file and field and not section_of(field.annotation):
                return {
                    **keys,
                    **{k: v for k, v in value.items() if k != "path"},
                    key: value["path"],
                }
        return keys

    @model_validator(mode="after")
    def _keys_can_be_honoured(self) -> Self:
        return self._with_its_tables()

    def _with_its_tables(self) -> Self:
        roles = self.roles()
        files = [(key, file) for key in roles for file in self._files(key)]
        said = self.model_dump(include=set(TableKeys.model_fields)) | {
            "columns": self.named_columns
        }
        if said["units"] == "m":  # Typed levels are in metres too, so this unit cannot mislead.
            said["units"] = None
        if not files and (idle := [key for key, value in said.items() if value]):
            raise ValueError(
                f"{idle[0]} describes a table, but there is no file under {' or '.join(roles)}. "
                "Remove it: numbers that are typed in the study keep the study's units"
            )
        every = {role: of for key, _ in files for role, of in roles[key].items()}
        first = roles.get("path", every)
        _check_roles("", self, first, every if isinstance(self.units, dict) else first)
        _check_sheet("", self.sheet, [file.path for _, file in files])
        for key, file in files:
            _check_roles(f"{key}.", file, roles[key], roles[key])
            _check_sheet(f"{key}.", file.sheet, [file.path])
        return self


def _by_quantity(units: str | dict[str, str] | None, roles: Roles) -> dict[str, str]:
    """A single unit is that of each quantity which can have it."""
    if isinstance(units, str):
        return {of: units for of in roles.values() if of and QUANTITIES[of].takes(units)}
    by_name = {roles.get(name) or name: unit for name, unit in (units or {}).items()}
    return {of: unit for of, unit in by_name.items() if of in roles.values()}


def _check_roles(prefix: str, keys: TableKeys, of_columns: Roles, of_units: Roles) -> None:
    if unknown := sorted(set(keys.named_columns) - set(of_columns)):
        known = ", ".join(of_columns)
        raise ValueError(f"{prefix}columns takes {known}, but not {', '.join(unknown)}")
    measured = {role: of for role, of in of_units.items() if of}
    is_idle = isinstance(keys.units, str) and not _by_quantity(keys.units, measured)
    if is_idle and (keys.units != "m" or "path" in type(keys).model_fields):
        held = " or ".join(dict.fromkeys(measured.values())).replace("_", " ")
        raise ValueError(f'{prefix}units = "{keys.units}" is not a unit of {held} that hkgis reads')
    for name, unit in keys.units.items() if isinstance(keys.units, dict) else ():
        if (quantity := measured.get(name, name)) not in measured.values():
            raise ValueError(f"{prefix}units takes {', '.join(measured)}, but not {name}")
        if not QUANTITIES[quantity].takes(unit):
            held = quantity.replace("_", " ")
            raise ValueError(
                f'{prefix}units.{name} = "{unit}" is not a unit of {held} that hkgis reads'
            )


def _check_sheet(prefix: str, sheet: str | None, paths: list[Path]) -> None:
    if sheet and not any(map(_has_sheets, paths)):
        names = " or ".join(path.name for path in paths)
        raise ValueError(f'{prefix}sheet = "{sheet}" needs a workbook, which {names} is not')


def _has_sheets(path: Path) -> bool:
    """Whether it is a workbook, or has layers. An unreadable file is left to its reader."""
    with suppress(InputError):
        if not is_vector(path):
            return is_workbook(path)
    return True
