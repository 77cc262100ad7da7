"""How a plant is drawn: as dots, or when zoomed in as rotors at their true size and bearing."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import shapely
from geopandas import GeoDataFrame
from scipy.cluster.hierarchy import linkage

from hkgis.export.qgis import symbols
from hkgis.export.qgis.markup import node
from hkgis.language import Language, marked

SMALLEST_ROTOR_MM = 1.0
_COLOUR = "#19e3ff"  # None of the colour ramps under the sites has this colour.
_APART_MM = 6  # Dots nearer to each other than this share a label.
_SIDES = ("T", "TR", "R", "BR", "B", "BL", "L", "TL")  # Clockwise from the top.
_SHAPE_FIELDS = {"diameter_m", "width_m", "rotors", "rotor_shape", "flow_bearing_deg"}
# The right half of a rotor and its tail from above, in diameters across the flow and down it.
_HALF_ROTOR = ((0.5, -0.12), (0.5, 0.12), (0.14, 0.12), (0.0, 0.85))


def has_units(sites: GeoDataFrame | None) -> bool:
    """Whether there are sites, with the fields that their rotors are drawn from."""
    return sites is not None and not sites.empty and set(sites) >= _SHAPE_FIELDS


def rotor_scale(sites: GeoDataFrame) -> float:
    """The scale's denominator below which rotors are drawn in place of dots."""
    return round(1000 * float(sites["diameter_m"].median()) / SMALLEST_ROTOR_MM)


def sites_drawing(sites: GeoDataFrame, language: Language) -> list[Element]:
    dot = symbols.marker(_COLOUR, 2.0, rim=0.25)
    if not has_units(sites):
        return [symbols.single(dot), symbols.rank_labels("rank")]
    scale = rotor_scale(sites)
    rotor = symbols.generated(_rotors(), symbols.fill(_COLOUR, "#1a1a1a", 0.12))
    rules = node(
        "rules",
        node("rule", key="dot", label=language.say("Sites"), symbol=0, scalemindenom=scale),
        node(
            "rule",
            key="rotor",
            label=language.say("Rotors, to scale"),
            symbol=1,
            scalemaxdenom=scale,
        ),
        key="sites",
    )
    renderer = node("renderer-v2", rules, symbols.numbered([dot, rotor]), type="RuleRenderer")
    shared = " ".join(
        f'WHEN "rank" = {rank} AND @map_scale > {beyond:.0f} THEN {text}'
        for rank, beyond, text in reversed(list(_shared_labels(sites, scale, language)))
    )
    text = f'CASE {shared} ELSE "rank" END' if shared else None
    # A label goes upstream or downstream of its rotor, so it is not mistaken for a neighbour's.
    upstream = [f"{_SIDES[side - 4]},{_SIDES[side]}" for side in range(8)]
    near_sides = symbols.by_bearing('"flow_bearing_deg" + 360', upstream)
    sides = f"if(@map_scale > {scale}, 'T,B,{symbols.ANY_SIDE}', {near_sides})"
    distance = f'if(@map_scale > {scale}, 2.5, 0.3 + 500 * "diameter_m" / @map_scale)'
    return [renderer, symbols.rank_labels("rank", text, distance=distance, sides=sides)]


def _shared_labels(
    sites: GeoDataFrame, least_scale: float, language: Language
) -> Iterator[tuple[int, float, str]]:
    """As the map zooms out, dots merge into groups, and the best of each carries its label.

    Yields a rank, the scale's denominator beyond which its label changes, and the new label as an
    expression. The smallest denominators come first.
    """
    if len(sites) < 2:
        return
    groups = [[int(rank)] for rank in sites["rank"]]
    for one, other, metres, _ in linkage(shapely.get_coordinates(sites.geometry), "single"):
        better, worse = sorted([groups[int(one)], groups[int(other)]])
        groups.append(ranks := sorted(better + worse))
        scale = max(1000 * metres / _APART_MM, least_scale)
        yield worse[0], scale, "NULL"
        yield better[0], scale, _listed(ranks, language)


def _listed(ranks: list[int], language: Language) -> str:
    if len(ranks) > 2 and ranks[-1] - ranks[0] == len(ranks) - 1:
        return f"'{ranks[0]}–{ranks[-1]}'"
    if len(ranks) < 4:
        return f"'{', '.join(map(str, ranks))}'"
    words = marked("{first} and {count} more")
    return symbols.worded(language, words, first=str(ranks[0]), count=str(len(ranks) - 1))


def _rotors() -> str:
    """An expression for a unit's rotors side by side. A cross-flow rotor is round from above."""
    ring = [*_HALF_ROTOR, *((-across, down) for across, down in _HALF_ROTOR[-2::-1])]
    points = ", ".join(
        f'project(@hub, {math.hypot(*xy):.4f} * "diameter_m", '
        f'radians("flow_bearing_deg") + {math.atan2(*xy):.4f})'
        for xy in ring
    )
    bar, disc = f"make_polygon(make_line({points}))", 'buffer(@hub, "diameter_m" / 2)'
    shape = f"if(\"rotor_shape\" = 'disc', {bar}, combine({bar}, {disc}))"
    offset = 'if("rotors" > 1, (@element / ("rotors" - 1) - 0.5) * ("width_m" - "diameter_m"), 0)'
    hub = f'project($geometry, {offset}, radians("flow_bearing_deg" + 90))'
    each = f"with_variable('hub', {hub}, {shape})"
    return f'collect_geometries(array_foreach(generate_series(0, "rotors" - 1), {each}))'
