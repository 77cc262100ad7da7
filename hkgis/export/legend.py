"""What layers, fields and rasters are called in one study's files."""

from dataclasses import dataclass, replace

from geopandas import GeoDataFrame

from hkgis.language import ENGLISH, Language, marked
from hkgis.results import Field, Layer, Results
from hkgis.results.catalogue import LAYERS, RASTERS

SCREENING = marked("Screening estimate")
_SCREENING_NOTE = marked(
    "Screening estimate: depths were not measured. Survey before relying on it."
)

_OWN_LAYERS = {
    "depth_contours": Layer(
        marked("Depth contours (m)"),
        "Lines of equal depth, from the lightly smoothed depth raster.",
        {"depth_m": Field("Depth", "m", "Depth at the survey's water level.")},
    ),
    "speed_contours": Layer(
        marked("Speed contours (m/s)"),
        "Lines of equal speed, from the lightly smoothed speed raster.",
        {"speed_ms": Field("Speed", "m/s", "Depth-mean speed at the design flow.")},
    ),
}

# The geometry types of layers that may be empty.
_GEOMETRY_TYPES = {
    **dict.fromkeys(("reach", "reaches", "power", "lcoe", "excluded", "stretches"), "Polygon"),
    **dict.fromkeys(("sections", "survey", "cable", "transects", *_OWN_LAYERS), "LineString"),
}


@dataclass(frozen=True)
class Caption:
    """A short `label` with its unit, and a `description`."""

    label: str
    description: str


@dataclass(frozen=True)
class Legend:
    """Captions in a study's `currency`, each marked if the study is only a `screening`.

    Labels that a printed map may show are in `language`. Fields and descriptions stay English.
    """

    currency: str
    screening: bool = False
    language: Language = ENGLISH

    @classmethod
    def of(cls, results: Results, language: Language = ENGLISH) -> "Legend":
        return cls(results.currency, bool(results.summary.get("screening")), language)

    def title(self, name: str) -> str:
        return f"{name} ({self.language.say(SCREENING).lower()})" if self.screening else name

    def note(self, description: str = "") -> str:
        warning = self.language.say(_SCREENING_NOTE) * self.screening
        return f"{warning} {description}".strip()

    def layer(self, name: str, coloured_by: str | None = None) -> Caption:
        """A layer that is `coloured_by` a field is named for it, so that its legend has a unit."""
        layer = _layer(name)
        field = layer.fields[coloured_by] if coloured_by else Field(layer.title, "", "")
        return Caption(self._label(field), self.note(layer.description))

    def field(self, layer: str, name: str) -> Caption:
        field = _layer(layer).fields.get(name) or Field(name, "", "")
        return Caption(field.alias(self.currency), field.description)

    def raster(self, name: str) -> Caption:
        field = RASTERS.get(name) or Field(name, "", "")
        return Caption(self._label(field), self.note(field.description))

    def _label(self, field: Field) -> str:
        return replace(field, label=self.language.say(field.label)).alias(self.currency)


def geometry_type(name: str, frame: GeoDataFrame) -> str:
    """The one type, as GDAL names it, that holds all of a layer's features."""
    kinds = set(frame.geom_type.dropna()) or {_GEOMETRY_TYPES.get(name, "Point")}
    if len({kind.removeprefix("Multi") for kind in kinds}) > 1:
        return "Unknown"
    return str(max(kinds, key=len))


def _layer(name: str) -> Layer:
    return LAYERS.get(name) or _OWN_LAYERS.get(name) or Layer(name, "")
