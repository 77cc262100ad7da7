"""The questions in a dialog, and the answers to them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from . import map_inputs
from .program import Failure

Entries = dict[str, Any]
Choices = Mapping[str, Any]  # What a list shows, and the study's word for it.

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
RASTERS = QgsProcessing.SourceType.TypeRaster
FILES = QgsProcessing.SourceType.TypeFile


class Form:
    """The answers in a dialog. One that is left empty is None, and so takes hkgis's default."""

    def __init__(self, algorithm: Any, parameters: Entries, context: Any) -> None:
        self._algorithm, self._parameters, self.context = algorithm, parameters, context

    def read(self, kind: str, name: str, *more: Any) -> Any:
        """An answer by QGIS's own `parameterAs<kind>`."""
        reader = getattr(self._algorithm, f"parameterAs{kind}")
        return reader(self._parameters, name, self.context, *more)

    def is_given(self, name: str) -> bool:
        value = self._parameters.get(name)
        # Zero is an answer, and so is a layer with no features; NULL is not.
        return bool(value) or isinstance(value, (int, float))

    def number(self, name: str) -> "float | None":
        return self.read("Double", name) if self.is_given(name) else None

    def whole(self, name: str) -> "int | None":
        return self.read("Int", name) if self.is_given(name) else None

    def text(self, name: str) -> str:
        return self.read("String", name)

    def choice(self, name: str, choices: Choices) -> Any:
        return list(choices.values())[self.read("Enum", name)]

    def choices(self, name: str, choices: Choices) -> list[Any]:
        chosen = self.read("Enums", name) if self.is_given(name) else []
        return [list(choices.values())[index] for index in chosen]

    def path(self, name: str) -> "str | None":
        return Path(self.text(name)).absolute().as_posix() if self.is_given(name) else None

    def paths(self, name: str) -> "list[str] | None":
        files = self.read("FileList", name) if self.is_given(name) else []
        return [Path(file).absolute().as_posix() for file in files] or None

    def layers(self, name: str) -> list[Any]:
        return self.read("LayerList", name) if self.is_given(name) else []

    def folder(self, name: str) -> Path:
        return Path(self.text(name)).absolute()

    def point(self, name: str, crs: Any) -> "list[float] | None":
        if not self.is_given(name):
            return None
        point = self.read("Point", name, crs)
        return [round(point.x(), 8), round(point.y(), 8)]

    def source(self, name: str) -> Any:
        source = self.read("Source", name)
        if source is None:
            raise Failure(self._algorithm.invalidSourceError(self._parameters, name))
        return source

    def features(self, name: str, crs: Any) -> list[Any]:
        return map_inputs.features(self.source(name), crs, self.context)

    def all_features(self, name: str, what: str, crs: Any = None) -> list[Any]:
        """All of a layer's features, in `crs` or else in degrees. None may be left out."""
        source = self.source(name)
        if not source.sourceCrs().isValid():
            raise Failure(
                f"The layer of {what} has no coordinate system. Set it in its properties."
            )
        found = self.features(name, crs or QgsCoordinateReferenceSystem("EPSG:4326"))
        if lost := sum(1 for _ in source.getFeatures()) - len(found):
            raise Failure(
                f"The layer of {what} has features with no place on the map ({lost}). Draw or "
                "delete them, and check the layer's coordinate system."
            )
        return found

    def polygons(self, name: str, what: str, folder: Path) -> "str | None":
        """The name of a copy of the layer in `folder`."""
        if not self.is_given(name):
            return None
        return map_inputs.save_polygons(self.all_features(name, what), what, folder)


def number(name: str, label: str, *, optional: bool = True) -> Any:
    double = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, double, optional=optional)
    if name in ("SCALE", "SLOPE"):  # Landsat's scale is 0.0000275, past the usual six decimals.
        parameter.setMetadata({"widget_wrapper": {"decimals": 9}})
    return parameter


def whole(name: str, label: str, least: int = 1) -> Any:
    return QgsProcessingParameterNumber(name, label, optional=True, minValue=least)


def text(name: str, label: str) -> Any:
    return QgsProcessingParameterString(name, label, optional=True)


def choice(name: str, label: str, choices: Choices) -> Any:
    return QgsProcessingParameterEnum(name, label, list(choices), defaultValue=0)


def file(name: str, label: str) -> Any:
    return QgsProcessingParameterFile(name, label, optional=True)


def folder(name: str, label: str) -> Any:
    behaviour = QgsProcessingParameterFile.Behavior.Folder
    return QgsProcessingParameterFile(name, label, behaviour, optional=True)


def several(name: str, label: str, kind: Any) -> Any:
    return QgsProcessingParameterMultipleLayers(name, label, kind, optional=True)


def layer(name: str, label: str, kind: Any, *, optional: bool = True) -> Any:
    return QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional)


def field(name: str, label: str, of_layer: str) -> Any:
    return QgsProcessingParameterField(
        name, label, parentLayerParameterName=of_layer, optional=True
    )


def advanced(*parameters: Any) -> list[Any]:
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return list(parameters)
