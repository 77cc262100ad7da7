"""Layers and groups, as QGIS's layer panel lists them."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from pyproj import CRS

from hkgis.export.legend import Caption
from hkgis.export.qgis.markup import node, spatial_reference
from hkgis.export.qgis.vector_styles import has_labels

_LAYER_TYPES = {"ogr": "vector", "gdal": "raster", "mdal": "mesh"}


@dataclass(frozen=True)
class MapLayer:
    """`source` is relative to the output folder, and `provider` is QGIS's name for its reader."""

    key: str
    caption: Caption
    source: str
    provider: str
    style: list[Element]
    visible: bool = False
    hidden_beyond: float | None = None  # The denominator of a scale.

    @property
    def id(self) -> str:
        return f"hkgis_layer_{self.key}"  # QGIS replaces an id of ten characters or fewer.

    def entry(self) -> Element:
        """Its line in the layer panel."""
        return node(
            "layer-tree-layer",
            {"id": self.id, "name": self.caption.label, "checked": _checked(self.visible)},
            {"source": f"./{self.source}", "providerKey": self.provider},
            {"expanded": self.visible and self.provider != "mdal" and self.key != "image"},
        )

    def definition(self, crs: CRS) -> Element:
        label, description = self.caption.label, self.caption.description
        return node(
            "maplayer",
            node("id", self.id),
            node("datasource", f"./{self.source}"),
            node("layername", label),
            node("abstract", description),
            node("srs", spatial_reference(crs)),
            node("resourceMetadata", node("title", label), node("abstract", description)),
            node("provider", self.provider),
            *self.style,
            {"type": _LAYER_TYPES[self.provider], "labelsEnabled": has_labels(self.style)},
            {"hasScaleBasedVisibilityFlag": 1, "minScale": self.hidden_beyond, "maxScale": 0}
            if self.hidden_beyond
            else {},
        )


@dataclass(frozen=True)
class Group:
    """Layers from top to bottom. In an `exclusive` group, ticking one unticks the others."""

    name: str
    layers: Sequence[MapLayer]
    visible: bool = True
    exclusive: bool = False

    def entry(self) -> Element:
        ticked = next((i for i, layer in enumerate(self.layers) if layer.visible), -1)
        exclusive = {"mutually-exclusive": 1, "mutually-exclusive-child": ticked}
        return node(
            "layer-tree-group",
            *(layer.entry() for layer in self.layers),
            {"name": self.name, "checked": _checked(self.visible), "expanded": self.visible},
            exclusive if self.exclusive else {},
        )


def _checked(visible: bool) -> str:
    return "Qt::Checked" if visible else "Qt::Unchecked"
