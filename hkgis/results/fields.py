"""How a layer, a field or a raster is described to people: in QGIS, the report and the docs."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Field:
    """A short `label`, a `unit` ("{currency}" stands for the study's) and one sentence."""

    label: str
    unit: str
    description: str

    def alias(self, currency: str) -> str:
        unit = self.unit.replace("{currency}", currency)
        return f"{self.label} ({unit})" if unit else self.label


@dataclass(frozen=True)
class Layer:
    """A layer of the GeoPackage, or a table."""

    title: str
    description: str
    fields: dict[str, Field] = field(default_factory=dict)


def picked(fields: dict[str, Field], *names: str) -> dict[str, Field]:
    return {name: fields[name] for name in names}
