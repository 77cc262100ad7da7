"""Writing a study file. Nothing here needs QGIS."""

import hashlib
import itertools
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .program import Failure

_HEADER = "# Written by the hkgis plugin for QGIS ({digest}). Edit it, then use Run study.\n"


def parse_bands(text: str) -> dict[str, int]:
    """Band numbers from text such as "blue=1, green=2"."""
    bands = {}
    for part in filter(str.strip, re.split("[,;]", text)):
        match = re.fullmatch(r"\s*([A-Za-z]\w*)\s*[=:]\s*([0-9]{1,4})\s*", part, re.ASCII)
        if match is None:
            raise Failure(f'Write the bands as "blue=1, green=2, red=3, nir=4", not "{text}".')
        bands[match[1].lower()] = int(match[2])
    return bands


def save_study(study: Mapping[str, Any], path: Path) -> "Path | None":
    """Write `study` as TOML. A file there that someone edited is renamed, and returned."""
    kept = None
    if path.exists() and not _is_unedited(path):
        names = (path.with_name(f"{path.stem}-kept-{n}{path.suffix}") for n in itertools.count(1))
        kept = next(name for name in names if not name.exists())
        path.rename(kept)
    body = to_toml(study).encode()
    path.write_bytes(_header(body) + body)
    return kept


def to_toml(study: Mapping[str, Any]) -> str:
    """A dict is a table, and a list of dicts is several.

    None is left out, and so is a table with only None. `{}` asks for a table with no keys.
    """
    lines = _pairs({key: v for key, v in study.items() if not isinstance(v, (dict, list))})
    for key, value in study.items():
        if isinstance(value, dict) and (_pairs(value) or not value):
            lines += ["", f"[{key}]", *_pairs(value)]
        elif isinstance(value, list):
            for table in value:
                lines += ["", f"[[{key}]]", *_pairs(table)]
    return "\n".join(lines) + "\n"


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items() if value is not None]


def _key(key: str) -> str:
    return key if re.fullmatch(r"\w+", key, re.ASCII) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pairs(value)) + " }"
    # JSON's strings, numbers and arrays are TOML's too, once DEL is escaped.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _header(body: bytes) -> bytes:
    return _HEADER.format(digest=hashlib.sha256(body).hexdigest()[:8]).encode()


def _is_unedited(path: Path) -> bool:
    header, newline, body = path.read_bytes().partition(b"\n")
    return header + newline == _header(body)
