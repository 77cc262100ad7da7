"""Exports the print layout of output folders, and says what QGIS put on each sheet."""

from pathlib import Path

from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsProject,
)
from session import serve


def sheet(project, picture):
    """The layout as exported: its texts, its items' places in mm, its maps, legends and table."""
    layout = project.layoutManager().layoutByName("Map")
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 150
    exporter = QgsLayoutExporter(layout)
    assert exporter.exportToImage(picture, settings) == QgsLayoutExporter.Success
    items = {i.id(): i for i in layout.items() if isinstance(i, QgsLayoutItem) and i.id()}

    def each(kind):
        return ((name, item) for name, item in items.items() if isinstance(item, kind))

    placed = exporter.labelingResults()
    facts = {name: label.currentText() for name, label in each(QgsLayoutItemLabel)}
    facts["picture"] = str(Path(picture).resolve())
    facts["boxes"] = {
        name: item.mapRectToScene(item.rect()).getCoords() for name, item in items.items()
    }
    facts["maps"] = {name: map_facts(m, placed[m.uuid()]) for name, m in each(QgsLayoutItemMap)}
    facts["legends"] = {name: legend_lines(item) for name, item in each(QgsLayoutItemLegend)}
    facts["legend_texts"] = [t for _, item in each(QgsLayoutItemLegend) for t in legend_texts(item)]
    for table in layout.multiFrames():
        facts["table"] = [[cell.content() for cell in row] for row in table.tableContents()]
        facts["table_height"] = table.totalSize().height()
    return facts


def map_facts(item, placed):
    labels = [at for at in placed.labelsWithinRect(item.extent()) if not at.isUnplaced]
    return {
        "extent": bounds(item.extent()),
        "layers": [key(layer.id()) for layer in item.layersToRender()],
        "labels": [(key(at.layerID), at.labelText, bounds(at.labelRect)) for at in labels],
        "grids": [grid.intervalX() for grid in item.grids().asList() if grid.annotationEnabled()],
        "frames": [overview.linkedMap().id() for overview in item.overviews().asList()],
    }


def legend_lines(legend):
    """The layers that have an entry, once the legend has dropped what its map does not show."""
    model = legend.model()
    return [key(n.layerId()) for n in model.rootGroup().findLayers() if model.layerLegendNodes(n)]


def legend_texts(legend):
    model = legend.model()
    for layer in model.rootGroup().findLayers():
        yield layer.name()
        yield from (line.data(0) for line in model.layerLegendNodes(layer))


def bounds(box):
    return [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]


def key(layer_id):
    return layer_id.removeprefix("hkgis_layer_")


def printed(name, folder):
    project = QgsProject.instance()
    assert project.read(str(Path(folder) / "map.qgz")), project.error()
    return sheet(project, f"{name}.png")


if __name__ == "__main__":
    serve(lambda folders: {name: printed(name, path) for name, path in folders.items()})
