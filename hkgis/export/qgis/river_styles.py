"""How a whole river's stretches and villages are drawn, zoomed out and zoomed in."""

from xml.etree.ElementTree import Element

import numpy as np
from geopandas import GeoDataFrame

from hkgis.export import scales
from hkgis.export.qgis import symbols
from hkgis.export.qgis.markup import node
from hkgis.language import Language, marked

DECISIONS = {
    "saves": ("#12b76a", marked("Measure first: turbines would save money")),
    "may": ("#ffd23f", marked("Measure first: turbines cannot be ruled out")),
    "not": ("#ffffff", marked("Not viable")),
}
NO_ESTIMATE = "#9aa3ab"
_RIVER_MM = 3.0  # The maps' squares show once an arm of the river is this wide on the screen.


def close_up(stretches: GeoDataFrame) -> float:
    """The scale's denominator below which the squares are drawn, in place of the stretches."""
    arm_width = float((2 * stretches.area / stretches.length).median())
    return round(1000 * arm_width / _RIVER_MM)


def stretches_drawing(frame: GeoDataFrame, language: Language) -> list[Element]:
    """A thick edge keeps a thin river visible. Close up, only the edge stays, and is thin."""
    speeds, near = frame["mean_speed_ms"].dropna().to_numpy(), f"@map_scale < {close_up(frame)}"
    # The scale starts at zero, or differences much smaller than the error would look large.
    limits = scales.even_limits(np.r_[0, speeds]) if len(speeds) else [0.0, 1.0]

    def fading(colour: str) -> Element:
        symbol = symbols.fill(colour, width=0.7)
        changes = {
            "fillColor": f"if({near}, '0,0,0,0', NULL)",
            "outlineColor": f"if({near}, '26,26,26,120', NULL)",
            "outlineWidth": f"if({near}, 0.1, 0.7)",
        }
        symbol[0].append(symbols.computed("data_defined_properties", changes))
        return symbol

    renderer = symbols.graduated('coalesce("mean_speed_ms", -1)', limits, "speed", fading, language)
    ranges, drawn = renderer
    ranges[0].set("lower", "0")
    label = language.say("No estimate")
    ranges.append(
        node("range", lower=-2, upper=-0.5, label=label, symbol=len(drawn), render="true")
    )
    drawn.append(blank := symbols.fill(NO_ESTIMATE, width=0.7))
    blank.set("name", str(len(drawn) - 1))
    return [renderer]


def villages_drawing(language: Language) -> list[Element]:
    kind = "if(decision = 'not_viable', 'not', if(saving_per_year > 0, 'saves', 'may'))"
    categories = (
        node("category", value=value, label=language.say(label), symbol=number, render="true")
        for number, (value, (_, label)) in enumerate(DECISIONS.items())
    )
    markers = [
        symbols.marker(colour, size, rim=0.25)
        for (colour, _), size in zip(
            DECISIONS.values(), np.linspace(3, 1.8, 3).tolist(), strict=True
        )
    ]
    renderer = node(
        "renderer-v2",
        node("categories", *categories),
        symbols.numbered(markers),
        type="categorizedSymbol",
        attr=kind,
    )
    # On the printed map, other names would hide those of the villages in its table.
    name = f"if(@map_id = 'map' and rank > {symbols.LISTED}, NULL, concat(rank, '. ', name))"
    return [renderer, symbols.rank_labels("rank", name)]
