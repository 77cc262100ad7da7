"""Parse a turbine file, and say in plain words what is wrong with it."""

import difflib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hkgis.errors import InputError
from hkgis.tables import read_toml, tables
from hkgis.turbines.schema import TableFile, TurbineFile

LARGEST_FILE_BYTES = 5_000_000


def read_turbine_file(path: Path) -> TurbineFile:
    return checked(read_toml(path, 1, LARGEST_FILE_BYTES), f"{path}: ")


def checked(content: dict[str, Any], place: str = "") -> TurbineFile:
    try:
        return TurbineFile.model_validate(content)
    except ValidationError as error:
        # A value that may take two forms fails once for each; the last error is the more helpful.
        problems = {fault["loc"][:2]: _explain(fault) for fault in error.errors()}
        raise InputError(place + " ".join(problems.values())) from error


def suggestion(word: str, known: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(word, list(known), n=1, cutoff=0.5)
    return f" Did you mean {nearest[0]}?" if nearest else ""


def _explain(fault: Mapping[str, Any]) -> str:
    keys = [key for key in fault["loc"] if isinstance(key, str) and "[" not in key]
    place = ".".join(keys)
    if fault["type"] == "extra_forbidden":
        return f"Unknown key {place}.{_hint([*map(str, fault['loc'])])}"
    if fault["type"] == "missing":
        return f"{place} is missing, or has too few values."
    if fault["type"] == "value_error":
        reason = str(fault["ctx"]["error"])
        return f"In [{place}], {reason}." if place else f"{reason[0].upper()}{reason[1:]}."
    value, reason = fault["input"], fault["msg"].replace("Input should", "it must")
    if fault["type"] == "less_than_equal" and fault["ctx"]["le"] == 1 and value <= 100:
        reason = f"it is a fraction, so {value:g} % is written {value / 100:g}"
    if fault["type"] == "greater_than_equal" and keys[0] == "cost" and value < 0:
        reason = "a cost cannot be negative"
    return f"{place} = {value!r:.60}: {reason}."


def _hint(keys: list[str]) -> str:
    schema = {".".join(path): model for path, model in tables(TurbineFile)}
    known = {table: list(model.model_fields) for table, model in schema.items()}
    table, key = ".".join(k for k in keys[:-1] if "[" not in k and not k.isdecimal()), keys[-1]
    for other, names in known.items():
        if key in names and schema[other] is not TableFile:
            return f" It belongs {f'under [{other}]' if other else 'above the first table'}."
    here = known.get(table, [])
    return suggestion(key, here) or f" Known here: {', '.join(here)}."
