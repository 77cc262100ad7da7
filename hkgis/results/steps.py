"""What every step from a plant to its verdict gives, and how its fields are described.

A step's result is a frozen dataclass. A field made by `figure` is a key of the summary, one made by
`table` is a table of the output folder, and each goes by the field's own name.
"""

from dataclasses import MISSING, dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

from hkgis.economics import Assumption
from hkgis.notices import Notice
from hkgis.results.fields import Field, Layer

Kind = TypeVar("Kind")
Description = TypeVar("Description", Field, Layer)

# The names of the assumptions whose values a report quotes in its sentences.
AVAILABILITY_RANGE = "Range of availability"
CAUTION = "Water assumed for the ranking LCOE"
DAM_PLACE = "Hydropower dam upstream"
DAM_REACHED = "Part of the rise that reaches the dam"
DRAWS = "Draws for the range"
MESH_BED = "Error of the mesh's bed"
OPTIMISTIC_END = "The optimistic end is that of"
PILOT_PLANTS = "What pilot plants delivered"
PROBABLE_SITE = "Where turbines would stand"


def figure(label: str, unit: str, description: str, *, default: Any = MISSING) -> Any:
    """With a default of None, the key is left out where it has no value."""
    return field(default=default, metadata={Field: Field(label, unit, description)})


def table(
    title: str, description: str, columns: dict[str, Field], *, default: Any = MISSING
) -> Any:
    return field(default=default, metadata={Layer: Layer(title, description, columns)})


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(figure, table))
def result(kind: type[Kind]) -> type[Kind]:
    return dataclass(frozen=True, eq=False, kw_only=True)(kind)


@result
class Step:
    """What one step assumed, and its warnings."""

    assumptions: tuple[Assumption, ...] = ()
    warnings: tuple[Notice, ...] = ()


def described(what: type[Description], *kinds: Any) -> dict[str, Description]:
    """The figures (`Field`) or the tables (`Layer`) of those kinds of result, by name."""
    return {f.name: f.metadata[what] for kind in kinds for f in fields(kind) if what in f.metadata}


def values(what: type[Description], step: Step) -> dict[str, Any]:
    """The figures or tables that `step` has."""
    given = ((f, getattr(step, f.name)) for f in fields(step) if what in f.metadata)
    return {f.name: value for f, value in given if not (value is None and f.default is None)}
