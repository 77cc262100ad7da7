"""Symbols, renderers and labels for vector layers. Sizes are in millimetres."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

from hkgis.export.qgis.markup import halo, node, options, rgba, text_style
from hkgis.export.scales import class_labels, colours
from hkgis.language import Language

LISTED = 10  # The rows of the printed sheet's table.
ANY_SIDE = "R,L,T,B,TR,TL,BR,BL"  # Right, left, top and bottom.
_BEYOND = 1e12  # The outer limit of the lowest class and of the highest.


def fill(colour: str, outline: str | None = None, width: float = 0) -> Element:
    """By default a hairline of the same colour closes the seams between neighbours."""
    outline_colour = rgba(outline or colour)
    style = {"color": rgba(colour), "outline_color": outline_colour, "outline_width": width}
    return _symbol("fill", _stroke("SimpleFill", **style, joinstyle="round"))


def line(colour: str, width: float, *, casing: str | None = None, dashed: bool = False) -> Element:
    """A line; a `casing` around it keeps it visible on light and dark backgrounds."""
    strokes = [(casing, width + 0.3, "solid")] if casing else []
    strokes.append((colour, width, "dash" if dashed else "solid"))
    return _symbol(
        "line",
        *(
            _stroke("SimpleLine", line_color=rgba(c), line_width=w, line_style=s, capstyle="flat")
            for c, w, s in strokes
        ),
    )


def outline(colour: str, width: float, *, casing: str) -> Element:
    """An area's edge alone."""
    return _symbol("fill", *line(colour, width, casing=casing))


def hatched(colour: str, width: float) -> Element:
    """An area ruled with slanting lines, through which the map beneath keeps its colours."""
    ruling = _stroke("LinePatternFill", angle=45, distance=1.2, distance_unit="MM")
    ruling.append(line(colour, width / 2))
    return _symbol("fill", ruling, *outline(colour, width, casing="#ffffff"))


def generated(expression: str, area: Element) -> Element:
    """A point, drawn as the polygon that `expression` makes of it."""
    generator = _stroke("GeometryGenerator", SymbolType="Fill", geometryModifier=expression)
    generator.append(area)
    return _symbol("marker", generator)


def marker(colour: str, size: float, shape: str = "circle", rim: float = 0.1) -> Element:
    style = {"color": rgba(colour), "outline_color": rgba("#1a1a1a"), "outline_width": rim}
    return _symbol("marker", _stroke("SimpleMarker", **style, name=shape, size=size))


def single(symbol: Element) -> Element:
    return node("renderer-v2", numbered([symbol]), type="singleSymbol")


def graduated(
    field: str, limits: list[float], ramp: str, symbol: Callable[[str], Element], language: Language
) -> Element:
    """One class between each pair of `limits`. Features whose `field` is NULL are not drawn."""
    labels = class_labels(limits, language)
    ends = pairwise([-_BEYOND, *limits[1:-1], _BEYOND])
    ranges = (
        node("range", lower=lower, upper=upper, label=label, symbol=number, render="true")
        for number, ((lower, upper), label) in enumerate(zip(ends, labels, strict=True))
    )
    return node(
        "renderer-v2",
        node("ranges", *ranges),
        numbered([symbol(colour) for colour in colours(ramp, len(labels))]),
        {"type": "graduatedSymbol", "attr": field, "graduatedMethod": "GraduatedColor"},
    )


def rank_labels(
    field: str, text: str | None = None, *, distance: str = "1.2", sides: str = f"'{ANY_SIDE}'"
) -> Element:
    """Labels for points, on the first of `sides` that is free. The best ranks get room first."""
    placement = node("placement", placement=6, offsetType=0, distUnits="MM", priority=10)
    text = text or f'"{field}"'
    # QGIS lets labels touch, even with a halo. These spaces keep 1 and 2 from reading as 12.
    spaced = f"char(160) || ({text}) || char(160)"
    labels = _labels(spaced, text_style(7.5, halo(size=0.6), bold=True), placement, avoided=True)
    each = {"LabelDistance": distance, "PredefinedPositionOrder": sides}
    labels[0].append(computed("dd_properties", {"Priority": f'6 + 4 / sqrt("{field}")', **each}))
    return labels


def worded(language: Language, message: str, **expressions: str) -> str:
    """An expression for `message` in `language`, with `expressions` in place of its {names}."""
    text = language.say(message, **{key: f"\0{key}\0" for key in expressions})
    parts = (
        expressions[part] if place % 2 else "'{}'".format(part.replace("'", "''"))
        for place, part in enumerate(text.split("\0"))
    )
    return f"concat({', '.join(parts)})"


def by_bearing(degrees: str, choices: Sequence[object]) -> str:
    """An expression for one of eight `choices`, which go clockwise from north."""
    listed = ", ".join(map(repr, choices))
    return f"array_get(array({listed}), round(({degrees}) / 45) % 8)"


def computed(tag: str, expressions: dict[str, str]) -> Element:
    """Properties that QGIS works out for each feature."""
    each = (
        node(
            "Option",
            node("Option", type="bool", name="active", value="true"),
            node("Option", type="int", name="type", value=3),
            node("Option", type="QString", name="expression", value=expression),
            {"type": "Map", "name": name},
        )
        for name, expression in expressions.items()
    )
    properties = node("Option", *each, type="Map", name="properties")
    return node(tag, node("Option", properties, type="Map"))


def area_labels(expression: str) -> Element:
    placement = node("placement", placement=0, dist=2, distUnits="MM", centroidInside=1, priority=8)
    return _labels(expression, text_style(10, halo()), placement)


def line_labels(expression: str, colour: str, *, repeat: float = 0) -> Element:
    """Labels on the line itself, every `repeat` millimetres."""
    placement = node(
        "placement",
        {"placement": 2, "placementFlags": 9, "priority": 3},
        {"repeatDistance": repeat, "repeatDistanceUnits": "MM"},
    )
    return _labels(expression, text_style(7, halo(size=0.5), colour=colour), placement)


def end_labels(expression: str, *, priority: str = "2") -> Element:
    """Labels just beyond the start of each line: for a section, on the left bank."""
    line = "make_line(start_point($geometry), end_point($geometry))"
    ashore = f"start_point(extend({line}, 0.0007 * @map_scale, 0))"
    placement = node(
        "placement",
        {"placement": 1, "quadOffset": 4},
        {"geometryGenerator": ashore, "geometryGeneratorEnabled": 1},
        {"geometryGeneratorType": "PointGeometry"},
    )
    labels = _labels(expression, text_style(6.5, halo(size=0.55)), placement)
    outward = "degrees(azimuth(end_point($geometry), start_point($geometry)))"
    side = by_bearing(outward, (1, 2, 5, 8, 7, 6, 3, 0))  # QGIS's numbers for the sides.
    labels[0].append(computed("dd_properties", {"OffsetQuad": side, "Priority": priority}))
    return labels


def _labels(
    expression: str, style: Element, placement: Element, *, avoided: bool = False
) -> Element:
    """If `avoided`, labels keep clear of the layer's features."""
    style.attrib.update(fieldName=expression, isExpression="1")
    rendering = node("rendering", drawLabels=1, obstacle=avoided, obstacleFactor=1)
    settings = node("settings", style, node("text-format"), placement, rendering)
    return node("labeling", settings, type="simple")


def _stroke(kind: str, **style: object) -> Element:
    return node("layer", options(style), {"class": kind, "enabled": 1, "pass": 0, "locked": 0})


def _symbol(kind: str, *strokes: Element) -> Element:
    return node("symbol", *strokes, type=kind, alpha=1, clip_to_extent=1)


def numbered(symbols: Sequence[Element]) -> Element:
    for number, symbol in enumerate(symbols):
        symbol.set("name", str(number))
        for place, stroke in enumerate(symbol):
            for inner in stroke.findall("symbol"):  # The name tells QGIS which symbol holds it.
                inner.set("name", f"@{number}@{place}")
    return node("symbols", *symbols)
