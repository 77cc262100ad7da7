"""The output folder."""

import operator
from collections.abc import Callable
from pathlib import Path

from hkgis.export import paths, tables, vtu
from hkgis.export.brief import write_brief
from hkgis.export.contours import contours, write_contours
from hkgis.export.geopackage import write_layers
from hkgis.export.geotiff import write_picture, write_raster
from hkgis.export.gpx import write_gpx
from hkgis.export.legend import Legend
from hkgis.export.qgis.project import write_project
from hkgis.export.report import write_report
from hkgis.export.ugrid import write_ugrid
from hkgis.results import Results

_CONTOURED = {"depth": "depth_m", "speed": "speed_ms"}  # Raster, and the field for its values.


def write_results(
    results: Results, folder: Path, *, call: Callable[..., None] = operator.call
) -> None:
    """Write what `results` holds into `folder`, keeping other layers of its results.gpkg.

    No file holds an absolute path, so the folder can be moved. A failed write raises.
    Files that new prices seldom change are written by `call(writer, *all_it_needs, path)`.
    """
    write_data(results, folder, call)
    write_report(results, folder / "report.html")
    write_brief(results, folder / "brief.html")


def write_data(results: Results, folder: Path, call: Callable[..., None] = operator.call) -> None:
    """Everything but the report and the brief."""
    folder.mkdir(parents=True, exist_ok=True)
    legend = Legend.of(results)
    geopackage = folder / paths.GEOPACKAGE
    write_layers(results.layers, geopackage, currency=legend.currency, screening=legend.screening)
    for name, raster in results.rasters.items():
        call(write_raster, raster, results.crs, legend.raster(name), folder / paths.raster(name))
    if results.mesh is not None and results.bed is not None:
        solved = results.mesh, results.bed, results.flows
        call(write_ugrid, *solved, results.crs, legend.title(results.name), folder / paths.FLOW)
        if results.flows is not None:
            call(vtu.write_surface, *solved, folder / "flow.vtu")
            call(vtu.write_volume, *solved, folder / "flow_3d.vtu")
    if results.sites is not None:
        tables.write_csv(tables.sites_table(results.sites), folder / "sites.csv")
    for name, data in results.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    if len(survey := results.layers.get("survey", ())) and not results.crs.is_engineering:
        by_study = survey.groupby("study") if "study" in survey else [(None, survey)]
        for study, lines in by_study:
            write_gpx(lines, folder / (f"studies/{study}" if study else "") / "survey.gpx")
    for name, table in results.tables.items():
        tables.write_csv(table, folder / "tables" / f"{name}.csv")
    tables.write_sections(results.sections, folder / "sections", call)
    _write_map(results, folder, call)


def _write_map(results: Results, folder: Path, call: Callable[..., None]) -> None:
    if results.image is not None:
        call(write_picture, results.image, results.crs, folder / paths.raster("image"))
    drawn = {}
    for name, field in _CONTOURED.items():
        if name in results.rasters:
            lines = contours(results.rasters[name], results.crs, field)
            if len(lines):
                call(write_contours, lines, folder / paths.contours(name))
                drawn[f"{name}_contours"] = lines
    write_project(results, drawn, folder)
