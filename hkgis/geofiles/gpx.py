"""Points of a GPX file with their depths, which plotters keep in extensions that GDAL skips."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from hkgis.errors import InputError
from hkgis.tables import Table, TableFormat, read_text

_LAYERS = {"track_points": "trkpt", "waypoints": "wpt", "route_points": "rtept"}
_HEADERS = {"depth": "depth (m)", "waterdepth": "depth (m)", "water_depth": "depth (m)"}


def gpx_table(path: Path, layer: str | None) -> Table:
    """Longitude, latitude and all else that is said of each point. GPX is always in metres.

    Without a `layer`, the points are of every kind that has depths, or else of every kind.
    """
    try:
        root = ElementTree.fromstring(read_text(path).lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is not a readable GPX file ({error}).") from None
    if layer is not None and layer.lower() not in _LAYERS:
        raise InputError(f'{path} has no layer "{layer}". It may have {", ".join(_LAYERS)}.')
    tags = [_LAYERS[layer.lower()]] if layer else _LAYERS.values()
    kinds = [[*map(_fields, root.iterfind(f".//{{*}}{tag}"))] for tag in tags]
    sounded = [kind for kind in kinds if any("depth (m)" in point for point in kind)]
    points = [point for kind in sounded or kinds for point in kind]
    if not points:
        raise InputError(f"{path} has no usable points.")
    names = dict.fromkeys(name for point in points for name in point)
    cells = {name: "\n".join(point.get(name, "") for point in points) for name in names}
    numbers = np.arange(len(points)) + 1
    return Table(str(path), {**cells}, numbers, TableFormat(decimal="."), row_word="point")


def _fields(point: ElementTree.Element) -> dict[str, str]:
    fields = {"longitude": point.get("lon", ""), "latitude": point.get("lat", "")}
    for element in point.iter():
        if (text := element.text or "").strip():
            name = element.tag.rpartition("}")[2]
            fields.setdefault(_HEADERS.get(name.lower(), name), text)
    return {name: " ".join(text.split()) for name, text in fields.items()}
