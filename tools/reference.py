"""Writes the reference of study keys, outputs and Python names. Run it from the root."""

import importlib
import inspect
import json
import pkgutil
import re
from collections.abc import Sequence
from math import isfinite
from pathlib import Path
from types import ModuleType
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

import hkgis
from hkgis.results import catalogue
from hkgis.results.fields import Field, Layer
from hkgis.study import Study
from hkgis.study.base import TableFile
from hkgis.study.load import heading
from hkgis.tables import QUANTITIES
from hkgis.tables.toml import section_of, tables

GENERATED = "<!-- Written by tools/reference.py from the code. Edit the code, then run it. -->"

STUDY_INTRODUCTION = """\
A study is a TOML file. Paths count from its folder, and an unknown key is an error. Levels,
discharges and sizes typed in it are SI; a `units` key describes a file. Keywords and units may
be in any letter case, and units in any usual spelling. Every source of heights
takes a `vertical_offset`, since gauge, GNSS, dam and terrain datums differ. Every table takes
[the same five keys](input-files.md#keys-that-describe-a-table).
[pipelines/](../pipelines) has studies that run as they are."""

FILES = """\
| File | Holds |
|---|---|
| `results.gpkg` | The [layers](#layers), each with its style. |
| `rasters/` | The [rasters](#rasters), and the image in true colour. |
| `flow.nc` | UGRID: `node_x`, `node_y`, `face_nodes`, `bed`; `discharge` by flow; `level`, \
`depth`, `velocity_x`, `velocity_y` by flow and node. Dry nodes have depth and velocity 0. |
| `map.qgz`, `*.vtu`, `sites.csv`, `sections/` | See [QGIS and ParaView](qgis.md). |
| `survey.gpx` | The `survey` layer as routes and waypoints for the boat, unless the CRS is local. |
| `tables/` | The [tables](#tables), as CSV. |
| `report.html` | See [the report](report.md). |
| `brief.html` | Two pages for those who decide. See [the brief](brief.md). |
| `summary.json` | The [summary](#summary). |
| `.hkgis/` | The cache and the lock. It can be deleted, and need not be sent along. |

Depths, speeds and hub positions are at the design flow, except that `depth.tif` is at the
survey's water level. Where no turbine fits or none turns there is no LCOE: not 0, not infinity.
From Python, `hkgis.run` returns the same under `layers`, `rasters`, `tables` and `summary`, with
the arrays `mesh`, `bed`, `flows` and `sections`."""

PYTHON_INTRODUCTION = """\
`help(name)` gives the full description. It states the unit of each argument, unless the
argument's name ends in its unit, as `cable_m` does."""


def study_reference() -> str:
    parts = ["# Study keys", GENERATED, STUDY_INTRODUCTION]
    for path, model in tables(Study):
        if model is TableFile:
            continue
        rows = [
            (f"`{key}`", _default(field), _one_line(field.description))
            for key, field in model.model_fields.items()
            if path or not section_of(field.annotation)
        ]
        title = f"`{heading(path)}`" if path else "Top of the file"
        parts += [f"## {title}", _one_line(model.__doc__), _table("Key|Default|Meaning", rows)]
    return "\n\n".join(parts) + "\n"


def output_reference() -> str:
    parts = ["# Outputs", GENERATED, FILES, "## Layers"]
    parts += [_layer(name, layer) for name, layer in catalogue.LAYERS.items()]
    parts += ["## Rasters", _fields("Raster", catalogue.RASTERS), "## Tables"]
    parts += [_layer(name, table) for name, table in catalogue.TABLES.items()]
    parts += ["## Summary", "A dotted name is a key inside another. What does not exist is null."]
    parts += [_fields("Key", catalogue.SUMMARY), "### `plant`"]
    parts += [_fields("Key", catalogue.PLANT_SUMMARY)]
    return "\n\n".join(parts) + "\n"


def public_packages() -> list[ModuleType]:
    """hkgis, and those of its packages that offer names to a user's script."""
    below = [found.name for found in pkgutil.iter_modules(hkgis.__path__, "hkgis.") if found.ispkg]
    packages = map(importlib.import_module, ["hkgis", *below])
    return [package for package in packages if getattr(package, "__all__", ())]


def python_reference() -> str:
    """The page as it is written above the mark, and the public names below it."""
    page = Path(__file__).parents[1] / "docs" / "python.md"
    parts = [page.read_text(encoding="utf-8").partition(GENERATED)[0].rstrip(), GENERATED]
    parts += ["## Public names", PYTHON_INTRODUCTION]
    for package in public_packages():
        names = sorted(package.__all__)
        rows = [(f"`{name}`", *_described(getattr(package, name))) for name in names]
        parts += [f"### `{package.__name__}`", _summary(package.__doc__)]
        parts += [_table("Name|Kind|Meaning", rows)]
    return "\n\n".join(parts) + "\n"


def input_files() -> str:
    """The page as it stands, with the list of quantities written anew between its marks."""
    rows = [
        (
            f"`{name}`",
            ", ".join(quantity.units) or "none",
            "{:,.0f} to {:,.0f}".format(*quantity.span) if isfinite(quantity.span[1]) else "any",
            ", ".join(quantity.headers[:8]),
        )
        for name, quantity in QUANTITIES.items()
        if quantity.names
    ]
    page = (Path(__file__).parents[1] / "docs/input-files.md").read_text(encoding="utf-8")
    listed = _table("Quantity|Units|Credible, in the first unit|Usual headers", rows)
    return re.sub(r"(?s)(?<=from the code\. -->\n).*?(?=<!-- end -->)", f"\n{listed}\n\n", page)


PAGES = {
    "docs/input-files.md": input_files,
    "docs/study-keys.md": study_reference,
    "docs/outputs.md": output_reference,
    "docs/python.md": python_reference,
}


def _described(value: object) -> tuple[str, str]:
    if inspect.isclass(value):
        # A dataclass without a docstring gets its signature for one.
        is_signature = (value.__doc__ or "").startswith(f"{value.__name__}(")
        return "class", "" if is_signature else _summary(value.__doc__)
    if inspect.isroutine(value):
        return "function", _summary(value.__doc__)
    if get_origin(value) is Literal:
        return "type", f"One of {', '.join(f'`{json.dumps(word)}`' for word in get_args(value))}."
    return "constant", f"A `{type(value).__name__}`."


def _summary(docstring: str | None) -> str:
    """The first paragraph, which may run over several lines."""
    return _one_line(inspect.cleandoc(docstring or "").partition("\n\n")[0])


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value is None or value in ("", (), {}) or section_of(field.annotation):
        return ""
    return f"`{json.dumps(value)}`"


def _layer(name: str, layer: Layer) -> str:
    return f"### `{name}`\n\n{layer.description}\n\n{_fields('Field', layer.fields)}"


def _fields(kind: str, fields: dict[str, Field]) -> str:
    rows = [
        (f"`{name}`", field.unit.replace("{currency}", "money"), _meaning(field))
        for name, field in fields.items()
    ]
    return _table(f"{kind}|Unit|Meaning", rows)


def _meaning(field: Field) -> str:
    return f"{field.label}. {_one_line(field.description)}"


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", r"\|")


def _table(headers: str, rows: Sequence[tuple[str, ...]]) -> str:
    lines = [headers.split("|"), ["---"] * (headers.count("|") + 1), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    for page, text in PAGES.items():
        Path(page).write_text(text(), encoding="utf-8")
