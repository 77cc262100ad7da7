"""How rasters, the image and the flow mesh are drawn."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

import numpy as np

from hkgis.arrays import Floats
from hkgis.bathymetry import Source
from hkgis.export import scales
from hkgis.export.qgis.markup import node, rgba
from hkgis.language import Language, marked
from hkgis.results import Flows

_LIMITS: dict[str, Callable[[Floats], list[float]]] = {
    "power_density": scales.widening_limits,
    "lcoe": scales.quantile_limits,
    "speed_change": scales.change_limits,
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_SOURCES = {
    Source.SOUNDING: (marked("Measured"), "#0072b2"),
    Source.INTERPOLATED: (marked("Interpolated"), "#56b4e9"),
    Source.IMAGE: (marked("From the image"), "#009e73"),
    Source.TOO_DEEP_TO_SEE: (marked("Too deep to see"), "#cc79a7"),
    Source.HYDRAULIC: (marked("Hydraulic estimate"), "#e69f00"),
    Source.BED_RASTER: (marked("Given bed"), "#f0e442"),
}

# QGIS 3.22 numbers flow.nc's quantities in alphabetical order; later versions use names.
_QUANTITIES = sorted(["bed", "depth", "level", "manning", "velocity"])
_VELOCITY = _QUANTITIES.index("velocity")
_ARROW_SPACING_PIXELS = 24
_ARROW_MM = 4.5  # An arrow's length at the highest speed of the scale.
_STILL_MS = 0.01


def raster_style(name: str, values: Floats, language: Language) -> Element:
    """Classes of colour over the raster's own values."""
    known = values[np.isfinite(values)]
    if name == "depth_source":
        entries = (
            node(
                "paletteEntry", value=int(code), label=language.say(label), color=colour, alpha=255
            )
            for code, (label, colour) in _SOURCES.items()
            if code in known
        )
        return node(
            "pipe", node("rasterrenderer", node("colorPalette", *entries), type="paletted", band=1)
        )
    classify = _LIMITS.get(name, scales.even_limits)
    limits = classify(known) if known.size else [0.0, 1.0]
    renderer = node(
        "rasterrenderer",
        node("rastershader", _shader(limits, scales.RASTER_RAMPS.get(name, "bed"), language)),
        {"type": "singlebandpseudocolor", "band": 1, "opacity": 1},
        {"classificationMin": limits[0], "classificationMax": limits[-1]},
    )
    return node("pipe", renderer)


def image_style() -> Element:
    """True colour, a little muted so that the results stand out from it."""
    bands = {"redBand": 1, "greenBand": 2, "blueBand": 3, "alphaBand": 4}
    return node(
        "pipe",
        node("rasterrenderer", bands, type="multibandcolor", opacity=1),
        node("brightnesscontrast", brightness=0, contrast=-15, gamma=1),
        node("huesaturation", saturation=-30, grayscaleMode=0, colorizeOn=0),
        node("rasterresampler", zoomedInResampler="bilinear", maxOversampling=2),
    )


def arrow_style(
    flows: Flows, flow: int, limits: list[float], *, key_in: Language | None = None
) -> list[Element]:
    """Arrows for flow number `flow`, to the scale of speed `limits`.

    If `key_in` is given, the water is coloured by speed too, with a legend in that language.
    """
    # QGIS gives the greatest length to the top speed of all the flows.
    top = float(np.einsum("fnk,fnk->fn", flows.velocity, flows.velocity).max()) ** 0.5
    longest = _ARROW_MM * top / limits[-1]
    shaft = node("shaft-length", method="minmax", min=0, max=longest)
    head = {"arrow-head-length-ratio": 0.35, "arrow-head-width-ratio": 0.16}
    arrows = node(
        "vector-settings",
        node("vector-arrow-settings", shaft, head),
        {"group": _VELOCITY, "symbology": 0, "coloring-method": 0, "color": rgba("#ffffffe6")},
        {"line-width": 0.22, "filter-min": _STILL_MS, "filter-max": -1},
        # An arrow at every node would hide the river.
        {"user-grid-enabled": 1},
        {"user-grid-width": _ARROW_SPACING_PIXELS, "user-grid-height": _ARROW_SPACING_PIXELS},
    )
    active = node("active-dataset-group", scalar=_VELOCITY if key_in else -1, vector=_VELOCITY)
    return [
        node(
            "mesh-renderer-settings", active, arrows, *([_speeds(limits, key_in)] if key_in else [])
        ),
        *(
            node("name-to-global-index", {"name": name, "global-index": index})
            for index, name in enumerate(_QUANTITIES)
        ),
        node("static-active-dataset", scalar=flow, vector=flow),
        node("temporal", {"temporal-active": 0}),
    ]


def wireframe_style() -> list[Element]:
    edges = {"enabled": 1, "color": rgba("#1a1a1ab0"), "line-width": 0.08, "line-width-unit": "MM"}
    active = node("active-dataset-group", scalar=-1, vector=-1)
    return [node("mesh-renderer-settings", active, node("mesh-settings-native", edges))]


def _speeds(limits: list[float], language: Language) -> Element:
    shader = _shader(limits, "speed", language)
    dry = node("item", value=1e-6, label=language.say("dry or still"), color="#ffffff", alpha=0)
    shader.insert(0, dry)
    extremes = {"min-val": limits[0], "max-val": limits[-1], "interpolation-method": "none"}
    return node("scalar-settings", shader, extremes, group=_VELOCITY, opacity=1)


def _shader(limits: list[float], ramp: str, language: Language) -> Element:
    labels = scales.class_labels(limits, language)
    classes = zip([*limits[1:-1], "inf"], labels, scales.colours(ramp, len(labels)), strict=True)
    return node(
        "colorrampshader",
        *(node("item", value=top, label=label, color=c, alpha=255) for top, label, c in classes),
        {"colorRampType": "DISCRETE", "classificationMode": 2, "clip": 0},
        {"minimumValue": limits[0], "maximumValue": limits[-1]},
    )
