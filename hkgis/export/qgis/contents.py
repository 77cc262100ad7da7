"""What the map holds, in what order, and what is shown when it opens."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from geopandas import GeoDataFrame

from hkgis.export import paths, scales
from hkgis.export.figures.wording import discharge
from hkgis.export.legend import Caption, Legend
from hkgis.export.qgis import raster_styles
from hkgis.export.qgis.river_styles import close_up
from hkgis.export.qgis.site_styles import has_units
from hkgis.export.qgis.tree import Group, MapLayer
from hkgis.export.qgis.vector_styles import vector_style
from hkgis.language import marked
from hkgis.results import Flows, Results

COLOURED_BY = {"power": "power_density_wm2", "lcoe": "lcoe_per_kwh", "soundings": "depth_m"}
COLOURED_BY |= {"stretches": "mean_speed_ms"}

_PLANT = ("sites", "connection", "cable", "sections", "excluded")
_FIELDWORK = ("survey", "transects", "soundings", "validation")
_LINES = ("arrows", "speed_contours", "depth_contours", "mesh", "reach")
_MAPS = (
    *("power", "lcoe", "dam_loss", "speed_raster", "depth_raster", "plant_depth"),
    *("speed_sigma_raster", "depth_sigma_raster", "depth_source_raster", "bed_raster"),
    "speed_change_raster",
)
_SAME_AS_A_LAYER = ("power_density_raster", "lcoe_raster", "dam_loss_share_raster")
_PLANT_SURROUNDS = 12  # Rotor diameters.


def map_groups(results: Results, contours: dict[str, GeoDataFrame], legend: Legend) -> list[Group]:
    """Every layer that the run has, grouped from the top of the map to the bottom."""
    say = legend.language.say
    made = _vectors(results, contours, legend), _rasters(results, legend), _meshes(results, legend)
    layers = {layer.key: layer for kind in made for layer in kind}
    first_map = next((key for key in _MAPS if key in layers), None)
    shown = {*_PLANT, "arrows", "reach", "image", "transects", first_map}
    if (results.summary.get("verdict") or {}).get("decision") == "measure_first":
        shown.add("survey")
    if results.flows is None:
        shown |= {"soundings", "depth_contours" if results.mesh is None else "mesh"}

    def take(*keys: str) -> list[MapLayer]:
        found = [layers.pop(key) for key in keys if key in layers]
        return [replace(layer, visible=layer.key in shown) for layer in found]

    if "stretches" in layers:
        scale = close_up(results.layers["stretches"])
        for key in {"power", "lcoe", "survey"} & set(layers):
            layers[key] = replace(layers[key], hidden_beyond=scale)
        shown = {"villages", "survey", "stretches", "power"}
        whole = Group(
            say("Villages and stretches"), take("villages", "survey", "stretches", "reach")
        )
        return [whole, Group(say("Maps, close up"), take("power", "lcoe"), exclusive=True)]

    flows = _each_flow(results.flows, legend) if results.flows else []
    groups = [
        Group(say("Sites and sections"), take(*_PLANT)),
        Group(say("Fieldwork"), take(*_FIELDWORK)),
        Group(say("Flow at each discharge"), flows, visible=False, exclusive=True),
        Group(say("Arrows and lines"), take(*_LINES)),
        Group(say("Maps, one at a time"), take(*_MAPS, *_SAME_AS_A_LAYER), exclusive=True),
        Group(say("Background"), take("image")),
    ]
    groups.insert(2, Group(say("Other layers"), take(*layers)))
    return [group for group in groups if group.layers]


def _vectors(
    results: Results, contours: dict[str, GeoDataFrame], legend: Legend
) -> Iterator[MapLayer]:
    for name, frame in (results.layers | contours).items():
        field = COLOURED_BY.get(name)
        caption = legend.layer(name, field if field in frame else None)
        in_geopackage = f"{paths.GEOPACKAGE}|layername={name}"
        source = paths.contours(name) if name in contours else in_geopackage
        yield MapLayer(name, caption, source, "ogr", vector_style(name, frame, legend))
    if "dam_loss_share" in (cells := results.layers.get("power", ())):
        style = vector_style("power", cells, legend, drawn_as="dam_loss")
        source = f"{paths.GEOPACKAGE}|layername=power"
        yield MapLayer("dam_loss", legend.raster("dam_loss_share"), source, "ogr", style)
    if has_units(results.sites) and "depth_m" in results.layers.get("power", ()):
        yield _plant_depth(results.layers["sites"], results.layers["power"], legend)


def _plant_depth(sites: GeoDataFrame, cells: GeoDataFrame, legend: Legend) -> MapLayer:
    """A pale background for the rotors of the printed close-up."""
    distance = _PLANT_SURROUNDS * sites["diameter_m"].median()
    near = cells.iloc[np.unique(cells.sindex.query(sites.buffer(distance), "intersects")[1])]
    description = "Depth at the design flow, in classes that suit the water round the sites."
    return MapLayer(
        "plant_depth",
        Caption(legend.language.say("Depth at the plant (m)"), legend.note(description)),
        f"{paths.GEOPACKAGE}|layername=power",
        "ogr",
        vector_style("power", near, legend, drawn_as="plant_depth"),
    )


def _rasters(results: Results, legend: Legend) -> Iterator[MapLayer]:
    for name, raster in results.rasters.items():
        key, caption = f"{name}_raster", legend.raster(name)
        if key in _SAME_AS_A_LAYER:
            label = legend.language.say("{name}, raster", name=caption.label)
            caption = Caption(label, caption.description)
        style = [raster_styles.raster_style(name, raster.values, legend.language)]
        yield MapLayer(key, caption, paths.raster(name), "gdal", style)
    if results.image is not None:
        caption = Caption(legend.language.say("Image"), "The study's image, stretched for display.")
        style = [raster_styles.image_style()]
        yield MapLayer("image", caption, paths.raster("image"), "gdal", style)


def _meshes(results: Results, legend: Legend) -> Iterator[MapLayer]:
    if results.mesh is not None:
        caption = Caption(
            legend.language.say("Mesh"), legend.note("The triangles that the flow is solved on.")
        )
        yield MapLayer("mesh", caption, paths.FLOW, "mdal", raster_styles.wireframe_style())
    if flows := results.flows:
        design = discharge(flows.discharge_m3s[flows.design])
        caption = Caption(
            legend.language.say("Current at {flow}", flow=design),
            legend.note("Depth-mean velocity at the design flow; longer arrows are faster."),
        )
        limits = _speed_limits(flows, flows.design)
        style = raster_styles.arrow_style(flows, flows.design, limits)
        yield MapLayer("arrows", caption, paths.FLOW, "mdal", style)


def _each_flow(flows: Flows, legend: Legend) -> list[MapLayer]:
    """All on one scale of colour and length, so that they can be compared."""
    each = (_speed_limits(flows, index) for index in range(len(flows.discharge_m3s)))
    limits = max(each, key=lambda limits: limits[-1])
    description = legend.note("Depth-mean speed (m/s) and its direction at this discharge.")
    labels = marked("Speed (m/s) at {flow}"), marked("Speed (m/s) at {flow}, design")
    return [
        MapLayer(
            f"flow_{index}",
            Caption(
                legend.language.say(labels[index == flows.design], flow=discharge(m3s)), description
            ),
            paths.FLOW,
            "mdal",
            raster_styles.arrow_style(flows, index, limits, key_in=legend.language),
            visible=index == flows.design,
        )
        for index, m3s in enumerate(flows.discharge_m3s)
    ]


def _speed_limits(flows: Flows, index: int) -> list[float]:
    wet = flows.velocity[index][flows.depth[index] > 0]
    return scales.even_limits(np.r_[0.0, np.hypot(*wet.T)])
