"""The QGIS project, and the same layers as a file to drop into another project."""

import zipfile
from pathlib import Path

from geopandas import GeoDataFrame

from hkgis.export import paths
from hkgis.export.legend import Legend
from hkgis.export.qgis.contents import map_groups
from hkgis.export.qgis.markup import QGIS_VERSION, corners, document, node, spatial_reference
from hkgis.export.qgis.print_layout import print_layout
from hkgis.export.qgis.views import whole_bounds
from hkgis.export.spoken import language_of
from hkgis.results import Results

_PROPERTIES = node(
    "properties",
    node("Paths", node("Absolute", "false", type="bool")),
    node("SpatialRefSys", node("ProjectionsEnabled", "1", type="int")),
    node(
        "Measurement",
        node("DistanceUnits", "meters", type="QString"),
        node("AreaUnits", "m2", type="QString"),
    ),
    node("Measure", node("Ellipsoid", "NONE", type="QString")),  # The working CRS is true to scale.
    node(
        "PAL",
        node("PlacementEngineVersion", "1", type="int"),
        node("ShowingPartialsLabels", "false", type="bool"),
    ),
)


def write_project(results: Results, contours: dict[str, GeoDataFrame], folder: Path) -> None:
    """Write map.qgz and map.qlr, which find the other files of `folder` by relative paths."""
    legend, crs = Legend.of(results, language_of(results)), results.crs
    title, view = legend.title(results.name), whole_bounds(results)
    groups = map_groups(results, contours, legend)
    entries = [group.entry() for group in groups]
    definitions = [layer.definition(crs) for group in groups for layer in group.layers]
    project = node(
        "qgis",
        node("title", title),
        node("projectCrs", spatial_reference(crs)),
        node("layer-tree-group", *entries),
        node(
            "mapcanvas",
            node("units", "meters"),
            node("extent", *(node(name, str(value)) for name, value in corners(view).items())),
            node("destinationsrs", spatial_reference(crs)),
            name="theMapCanvas",
        ),
        node("projectlayers", *definitions),
        _PROPERTIES,
        node("projectMetadata", node("title", title), node("abstract", legend.note())),
        node("Layouts", print_layout(results, groups, view, legend)),
        node(
            "ProjectViewSettings", node("DefaultViewExtent", spatial_reference(crs), corners(view))
        ),
        {"projectname": title, "version": QGIS_VERSION},
    )
    with zipfile.ZipFile(folder / paths.PROJECT, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal results give equal files.
        member = zipfile.ZipInfo("map.qgs")
        member.external_attr = 0o100644 << 16
        archive.writestr(member, document(project), zipfile.ZIP_DEFLATED)

    study = node("layer-tree-group", *entries, name=title, checked="Qt::Checked", expanded=1)
    layers = node("qlr", node("layer-tree-group", study), node("maplayers", *definitions))
    (folder / paths.LAYER_DEFINITION).write_bytes(
        document(layers, "qgis-layer-definition").encode()
    )
