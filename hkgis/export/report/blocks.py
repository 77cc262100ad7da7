"""What a chapter is made of. All text is plain, and the templates escape it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hkgis.economics.verdict import money
from hkgis.export.figures.chart import Chart
from hkgis.export.figures.wording import amount, exists, fixed, percent
from hkgis.notices import Notice
from hkgis.results import Field, Results

_SHARES = (
    "capacity_factor",
    "cable.loss",
    "voltage_drop",
    "irr",
    "equity_irr",
    "wake_loss",
    "coverage_90",
)
# For figures whose description in the catalogue does not suit the report.
_NOTES = {
    "irr": "Internal rate of return.",
    "lcoe_per_kwh": "Of all the energy delivered.",
    "cable.land_per_m": "Laid, with its conductors.",
    "cable.water_per_m": "Laid, with its conductors.",
    "cable.water_m": "Length in the water of the design flow.",
    "demand.served_share": "Of the year's demand.",
    "demand.worst_month_served_share": "Of that month's demand.",
}


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Facts:
    title: str
    items: Sequence[Fact]


@dataclass(frozen=True)
class Tabular:
    """`align` has a letter for each column: "l" for words, "r" for numbers, "c" for code, "n" for
    a short name and "f" for a formula. `totals` are the rows to stress.

    The first cell of each row is a site's rank if `of_sites`, and a check's state if `of_checks`.
    A table with no rows is not shown.
    """

    title: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    note: str = ""
    of_sites: bool = False
    of_checks: bool = False
    totals: Sequence[int] = ()


@dataclass(frozen=True)
class Notices:
    title: str
    items: Sequence[Notice]


@dataclass(frozen=True)
class Part:
    """A block with a `template` of its own, which finds its `content` as `item.content`."""

    template: str
    content: Any


Block = str | Facts | Tabular | Notices | Chart | Part


@dataclass(frozen=True)
class Chapter:
    anchor: str
    title: str
    blocks: Sequence[Block]


def facts_of(
    values: Mapping[str, Any], keys: Iterable[str], fields: Mapping[str, Field], currency: str = ""
) -> list[Fact]:
    """Those of `keys` that have a value, as the catalogue's `fields` describe them."""
    facts = []
    for key in keys:
        value: Any = values
        for part in key.split("."):
            value = (value or {}).get(part)
        if isinstance(value, str) or exists(value):
            field = fields[key]
            note = _NOTES.get(key, field.description)
            facts.append(Fact(field.label, _shown(key, value, field, currency), note))
    return facts


def _shown(key: str, value: Any, field: Field, currency: str) -> str:
    if isinstance(value, str):
        return value
    if key.endswith(("_share", *_SHARES)):
        return percent(value)
    if field.unit == "m" and not key.startswith("cable"):
        return f"{fixed(value, 3 if key == 'level_rise_m' else 2)} m"
    unit = field.unit.replace("{currency}", currency)
    return f"{value:,} {unit}".strip() if isinstance(value, int) else amount(value, unit)


def stated(results: Results, name: str) -> str:
    """The value of the run's assumption of that name, or "" if no step made it."""
    table = results.tables.get("assumptions")
    return "" if table is None else "".join(table["value"][table["name"] == name])


def as_in_the_verdict(results: Results, price: float) -> str:
    """The price of a kWh, rounded as the verdict rounds it, so that the two never differ."""
    said = (one["values"] for one in results.summary["verdict"]["statements"])
    return money(price, next((values["digits"] for values in said if "digits" in values), 2))
