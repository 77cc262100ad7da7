"""How each vector layer is drawn, and what its fields are called."""

from collections.abc import Callable
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from geopandas import GeoDataFrame

from hkgis.arrays import Floats
from hkgis.export import scales
from hkgis.export.legend import Legend, geometry_type
from hkgis.export.qgis import river_styles, site_styles, symbols
from hkgis.export.qgis.markup import QGIS_VERSION, document, node
from hkgis.language import Language, marked

_CLEAR = "#00000000"
_CABLE_COLOUR = "#ffffff"
_LABELLED_SECTION_MM = 45

Limits = Callable[[Floats, Floats | None], list[float]]


def vector_style(
    name: str, frame: GeoDataFrame, legend: Legend, *, drawn_as: str = ""
) -> list[Element]:
    """The renderer, labels and aliases of a layer, as a project or a QML file stores them."""
    aliases = (
        node("alias", field=column, index=index, name=legend.field(name, column).label)
        for index, column in enumerate(frame.columns.drop(frame.active_geometry_name), 1)
    )
    return [*_drawing(drawn_as or name, frame, legend.language), node("aliases", *aliases)]


def qml(name: str, frame: GeoDataFrame, legend: Legend) -> str:
    """A layer's style as a QML document."""
    style = vector_style(name, frame, legend)
    return document(node("qgis", *style, version=QGIS_VERSION, labelsEnabled=has_labels(style)))


def has_labels(style: list[Element]) -> bool:
    return any(part.tag == "labeling" for part in style)


def _drawing(name: str, frame: GeoDataFrame, language: Language) -> list[Element]:
    classes = partial(_classes, frame, language)
    match name:
        case "power":
            if "power_density_wm2" not in frame:
                return [classes("speed_ms", "speed", scales.even_limits)]
            return [classes("power_density_wm2", "power", scales.widening_limits)]
        case "lcoe":
            return [classes("lcoe_per_kwh", "lcoe", scales.quantile_limits)]
        case "dam_loss":
            return [classes("dam_loss_share", "error", scales.even_limits)]
        case "plant_depth":
            return [classes("depth_m", "water", _coarse_limits)]
        case "stretches":
            return river_styles.stretches_drawing(frame, language)
        case "villages":
            return river_styles.villages_drawing(language)
        case "soundings":
            return [classes("depth_m", "depth", scales.even_limits, is_area=False)]
        case "validation":
            return [symbols.single(symbols.marker("#ffffff", 1.8, "diamond"))]
        case "sites":
            return site_styles.sites_drawing(frame, language)
        case "cable":
            return [symbols.single(symbols.line(_CABLE_COLOUR, 0.3, casing="#1a1a1a"))]
        case "connection":
            return [symbols.single(symbols.marker(_CABLE_COLOUR, 3, "triangle", rim=0.3))]
        case "excluded":
            return [symbols.single(symbols.hatched("#d7263d", 0.4))]
        case "reach":
            return [symbols.single(symbols.fill(_CLEAR, "#3d7ea6", 0.3))]
        case "reaches":
            outline = symbols.fill("#3d7ea666", "#3d7ea6", 0.5)
            return [symbols.single(outline), symbols.area_labels('concat("rank", \'. \', "study")')]
        case "sections":
            line = symbols.line("#ffffffb0", 0.15, casing="#1a1a1a40")
            return [symbols.single(line), symbols.end_labels(_section_name(frame))]
        case "survey":
            line = symbols.line("#ff4fa3", 0.6, casing="#ffffff", dashed=True)
            text = symbols.worded(language, marked("Survey {rank}"), rank="rank")
            labels = symbols.end_labels(text, priority="3 + 3 / rank")
            return [symbols.single(line), labels]
        case "transects":
            line = symbols.line("#ffd23f", 0.5, casing="#1a1a1a")
            places, locale = 'if("discharge_m3s" < 100, 2, 0)', language.code.replace("-", "_")
            flow = f"concat(format_number(\"discharge_m3s\", {places}, '{locale}'), ' m³/s')"
            labels = symbols.end_labels(f"if({_is_close(frame)}, {flow}, NULL)")
            return [symbols.single(line), labels]
        case "depth_contours":
            return _contours("depth_m", "#0b2545", language)
        case "speed_contours":
            return _contours("speed_ms", "#1a1a1a", language)
    geometry, grey = geometry_type(name, frame), "#b0b0b0"
    plain = symbols.line(grey, 0.4) if "Line" in geometry else symbols.marker(grey, 2)
    return [symbols.single(symbols.fill(grey) if "Polygon" in geometry else plain)]


def _section_name(frame: GeoDataFrame) -> str:
    """All the names at once would hide the sites, so only the user's own show when zoomed out."""
    return f"if(attribute('kind') = 'user' or {_is_close(frame)}, \"name\", NULL)"


def _is_close(lines: GeoDataFrame) -> str:
    """An expression for whether lines across the river are drawn long enough to label."""
    length = float(np.median(shapely.length(lines.geometry.to_numpy()))) if len(lines) else 0
    return f"@map_scale < {1000 * length / _LABELLED_SECTION_MM:.0f}"


def _contours(field: str, colour: str, language: Language) -> list[Element]:
    line = symbols.line(colour, 0.18, casing="#ffffff55")
    value = f"replace(to_string(\"{field}\"), '.', '{language.separators[1]}')"
    return [symbols.single(line), symbols.line_labels(value, colour, repeat=90)]


def _coarse_limits(depths: Floats, _: Floats | None) -> list[float]:
    """The classes span at least half of the greatest depth. Finer ones would show only error."""
    return scales.round_steps(min(depths.min(), depths.max() / 2), depths.max(), 6)


def _classes(
    frame: GeoDataFrame,
    language: Language,
    field: str,
    ramp: str,
    limits: Limits,
    *,
    is_area: bool = True,
) -> Element:
    symbol = symbols.fill if is_area else partial(symbols.marker, size=1.6)
    values = frame[field].to_numpy(float, na_value=np.nan) if field in frame else np.empty(0)
    known = np.isfinite(values)
    if not known.any():
        return symbols.single(symbol(_CLEAR if is_area else "#ffffff"))
    # By area, or the small triangles along the banks would count for more than the river.
    weights = shapely.area(frame.geometry.to_numpy()[known]) if is_area else None
    return symbols.graduated(field, limits(values[known], weights), ramp, symbol, language)
