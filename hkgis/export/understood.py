"""The summary's `read` and `sums` as rows of text, for the terminal and the report alike."""

import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any

from hkgis.digits import rounded
from hkgis.tables import QUANTITIES

COLUMNS_HEADER = ("Column", "Read as", "Unit in file", "Rows", "Least", "Mean", "Most", "Unit")
_SHOWN_AS = {"m3": "m³", "m2": "m²", "degC": "°C", "degF": "°F", "/d": "/day"}


def column_rows(read: Iterable[Mapping[str, Any]]) -> dict[str, list[tuple[str, ...]]]:
    """A row under `COLUMNS_HEADER` for each column, by its file."""
    files: dict[str, list[tuple[str, ...]]] = {}
    for one in read:
        quantity = QUANTITIES.get(one["quantity"])
        unit = quantity.unit if quantity else ""
        row = (
            one["column"],
            one["quantity"].replace("_", " "),
            _shown(one["unit"]) or ("not stated" if unit else ""),
            f"{one['rows']:,}",
            *_figures(one["least"], one["mean"], one["most"]),
            _shown(unit),
        )
        files.setdefault(one["file"], []).append(row)
    return files


def sum_rows(sums: Iterable[Mapping[str, Any]]) -> Iterator[tuple[str, str, str, str]]:
    """What each is, its value, its unit and its file."""
    for one in sums:
        value = "-" if one["value"] is None else rounded(one["value"], 3)
        yield one["label"], value, _shown(one["unit"]), PurePath(one["file"] or "").name


def _figures(least: float, mean: float, most: float) -> list[str]:
    """With enough digits to tell the ends apart, as levels and coordinates need."""
    size, spread = max(abs(least), abs(most)), most - least
    digits = min(3 + max(round(math.log10(size / spread)), 0), 9) if spread > 0 else 6
    return [rounded(value, digits) for value in (least, mean, most)]


def _shown(unit: str) -> str:
    for plain, shown in _SHOWN_AS.items():
        unit = unit.replace(plain, shown)
    return unit
