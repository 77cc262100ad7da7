"""The kinds of value that the study file's sections are built from."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, get_args, get_origin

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
from hkgis.tables import TableFormat, unit_named, words_of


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
    unit = (unit_named(value) or "").replace("cms", "m3/s")
    return next(
        (word for word in words if (plain and words_of(word) == plain) or word == unit), value
    )


def existing_path(path: Path, info: ValidationInfo) -> Path:
    """`path` seen from the study file's folder."""
    folder = (info.context or {}).get("folder", Path.cwd())
    # The second spelling lets a study that was written on Windows run elsewhere.
    for spelling in (path, Path(str(path).replace("\\", "/"))):
        with suppress(OSError, RuntimeError):
            if (found := folder / spelling.expanduser()).exists():
                return found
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

    Members are tagged with `AS_WORD` (one of `words`), `AS_FILE` (other text) or `AS_VALUE`.
    """

    def form(value: Any) -> str:
        if isinstance(value, str) and value in words:
            return AS_WORD.tag
        if isinstance(value, str) and re.fullmatch(r"[-+]?[.,]?\d[\d.,]*", value):
            return AS_VALUE.tag  # a number in quotes
        return AS_FILE.tag if isinstance(value, str | Path) else AS_VALUE.tag

    return Discriminator(form)


def roles(*known: str) -> AfterValidator:
    """Checks the keys of a `Columns`."""

    def check(columns: dict[str, str]) -> dict[str, str]:
        if unknown := sorted(set(columns) - set(known)):
            raise ValueError(f"takes {', '.join(known)}, but not {', '.join(unknown)}")
        return columns

    return AfterValidator(check)


AS_WORD, AS_FILE, AS_VALUE = Tag("<word>"), Tag("<file>"), Tag("<value>")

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

Point = tuple[Number, Number]
Points = Annotated[tuple[Point, ...], AfterValidator(_spans_a_distance)]
LineOrFile = Annotated[Annotated[Points, AS_VALUE] | Annotated[InputFile, AS_FILE], by_form()]
PointOrFile = Annotated[Annotated[Point, AS_VALUE] | Annotated[InputFile, AS_FILE], by_form()]
NumberOrFile = Annotated[Annotated[Number, AS_VALUE] | Annotated[InputFile, AS_FILE], by_form()]


class TableSection(KeyGroup):
    """A section that names a table, with the keys that settle an ambiguous one."""

    decimal: Literal[".", ","] | None = None
    """The decimal mark of this section's tables, where it is ambiguous."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day and month in them, where it is ambiguous."""
    sheet: str | None = None
    """The sheet to read from a workbook."""

    @property
    def table_format(self) -> TableFormat:
        return TableFormat(decimal=self.decimal, date_order=self.date_order, sheet=self.sheet)
