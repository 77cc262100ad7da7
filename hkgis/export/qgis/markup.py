"""The small pieces of XML that styles and projects share."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, tostring

from pyproj import CRS

from hkgis.grid import Bounds

QGIS_VERSION = "3.22.0"  # The oldest that is tested; later ones read its formats.

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# No Google font, such as Noto Sans: where one is missing, QGIS tries to download it.
_FONTS = ("Arial", "Helvetica", "Liberation Sans", "Nimbus Sans", "DejaVu Sans")


def node(tag: str, /, *content: Element | Mapping[str, object] | str, **more: object) -> Element:
    """An element. `content` is its children, its text, and attributes that cannot be keywords."""
    element = Element(tag)
    for part in (*content, more):
        if isinstance(part, Element):
            element.append(part)
        elif isinstance(part, str):
            element.text = _text(part)
        else:
            element.attrib.update({name: _text(value) for name, value in part.items()})
    return element


def document(root: Element, doctype: str = "qgis") -> str:
    return f"<!DOCTYPE {doctype}>\n{tostring(root, encoding='unicode')}"


def options(values: Mapping[str, object]) -> Element:
    """QGIS's way of storing a dictionary."""
    entries = (node("Option", type="QString", name=k, value=v) for k, v in values.items())
    return node("Option", *entries, type="Map")


def spatial_reference(crs: CRS) -> Element:
    authority = crs.to_authority(min_confidence=100)
    return node(
        "spatialrefsys",
        node("wkt", crs.to_wkt()),
        node("authid", ":".join(authority) if authority else ""),
        node("description", crs.name),
    )


def corners(bounds: Bounds) -> dict[str, float]:
    return dict(zip(("xmin", "ymin", "xmax", "ymax"), map(float, bounds), strict=True))


def text_style(
    size: float, *content: Element, colour: str = "#000000", bold: bool = False
) -> Element:
    """Plain text of `size` points, in the first of the usual sans-serif fonts that is installed."""
    return node(
        "text-style",
        node("families", *(node("family", name=font) for font in _FONTS)),
        *content,
        {"fontFamily": _FONTS[0], "fontWeight": 50, "allowHtml": 0, "multilineHeight": 1},
        {"fontSize": size, "fontSizeUnit": "Point", "textColor": rgba(colour), "textOpacity": 1},
        # Qt 6 numbers font weights differently, and uses the style's name instead.
        {"fontWeight": 75, "namedStyle": "Bold"} if bold else {},
    )


def font(tag: str, size: float, *, bold: bool = False) -> Element:
    """The same as `text_style`, as older QGIS stores it for the items of a layout."""
    description = f"{_FONTS[0]},{size:g},-1,5,{75 if bold else 50},0,0,0,0,0"
    return node(tag, description=description, style="Bold" if bold else "")


def halo(colour: str = "#ffffff", size: float = 0.7) -> Element:
    """A rim of `size` millimetres that keeps text legible on any background."""
    return node(
        "text-buffer",
        {"bufferDraw": 1, "bufferSize": size, "bufferSizeUnits": "MM", "bufferJoinStyle": 128},
        {"bufferColor": rgba(colour), "bufferOpacity": 0.9},
    )


def rgba(colour: str) -> str:
    """ "#rrggbb" or "#rrggbbaa" as QGIS's "r,g,b,a"."""
    return ",".join(map(str, bytes.fromhex(colour[1:].ljust(8, "f"))))


def _text(value: object) -> str:
    return _NOT_IN_XML.sub(" ", str(int(value) if isinstance(value, bool) else value))
