"""Loads the plugin from its zip, and runs its algorithms as the Toolbox would."""

import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from session import serve


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel):
        super().__init__()
        self.log, self.percents, self.cancels = [], [], cancel

    def pushInfo(self, text):
        self.log.append(text)

    pushWarning = pushInfo

    def reportError(self, text, fatal=False):
        self.log.append(text)

    def setProgressText(self, text):
        self.percents.append(self.progress())
        if self.cancels:
            self.cancel()


def install(archive):
    from processing.core.Processing import Processing

    Processing.initialize()
    with zipfile.ZipFile(archive) as file:
        file.extractall("plugins")
    sys.path.append(str(Path("plugins").absolute()))
    qgis.utils.plugin_paths = sys.path[-1:]
    qgis.utils.updateAvailablePlugins()
    (name,) = qgis.utils.available_plugins
    assert qgis.utils.loadPlugin(name) and qgis.utils.startProcessingPlugin(name)
    return qgis.utils.pluginMetadata(name, "version")


def drawn(kind, crs, features, fields=""):
    """A scratch layer, drawn on a map in degrees. A feature is its WKT in `crs`, and its values."""
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:4326{fields}", "drawn", "memory")
    crs = QgsCoordinateReferenceSystem(crs)
    for wkt, *values in features:
        feature = QgsFeature(layer.fields())
        if wkt:
            shape = QgsGeometry.fromWkt(wkt)
            shape.transform(QgsCoordinateTransform(crs, layer.crs(), QgsProject.instance()))
            feature.setGeometry(shape)
        feature.setAttributes(values)
        assert layer.dataProvider().addFeatures([feature])[0]
    return layer


def table(path, crs):
    return QgsVectorLayer(
        f"{Path(path).as_uri()}?xField=x&yField=y&crs={crs}", "t", "delimitedtext"
    )


def moved(source, east):
    """The layer with its first point moved, as by the vertex tool."""
    layer = QgsVectorLayer(source, "moved", "ogr")
    QgsProject.instance().addMapLayer(layer, False)
    assert layer.startEditing()
    layer.translateFeature(next(layer.getFeatures()).id(), east, 0)
    assert layer.commitChanges()
    return layer


def with_layers(parameters):
    """An answer such as {"table": [path, crs]} becomes the layer that it describes."""
    makers = {"drawn": drawn, "table": table, "raster": QgsRasterLayer, "moved": moved}
    layers = {
        name: makers[maker](*arguments)
        for name, value in parameters.items()
        if isinstance(value, dict)
        for maker, arguments in value.items()
    }
    return parameters | layers


def run(algorithm, parameters, cancel=False):
    import processing

    project, context, feedback = QgsProject.instance(), QgsProcessingContext(), Feedback(cancel)
    context.setProject(project)
    try:
        outputs = processing.run(
            algorithm, with_layers(parameters), context=context, feedback=feedback
        )
    except QgsProcessingException as error:
        outputs = {"error": str(error)}
    summary = Path(outputs.get("OUTPUT", ""), "summary.json")
    groups = project.layerTreeRoot().children()
    layers = [entry.layer() for entry in groups[0].findLayers()] if groups else []
    return {
        "outputs": outputs,
        "summary": json.loads(summary.read_bytes()) if summary.exists() else None,
        "log": feedback.log,
        "percents": feedback.percents,
        "groups": [group.name() for group in groups],
        "valid": {layer.name(): layer.isValid() for layer in layers},
        "renderers": {
            v.name(): v.renderer().type() for v in layers if isinstance(v, QgsVectorLayer)
        },
    }


def use(request):
    os.environ.update(request.get("variables", {}))
    about = {"version": install(request["zip"]), "on_path": shutil.which("hkgis")}
    return about | {name: run(*call) for name, call in request["runs"].items()}


serve(use)
