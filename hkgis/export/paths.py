"""Where each file lies in the output folder."""

import re

GEOPACKAGE = "results.gpkg"
FLOW = "flow.nc"
PROJECT = "map.qgz"
LAYER_DEFINITION = "map.qlr"


def is_reserved(name: str) -> bool:
    """Whether Windows keeps the name for a device, as it does with any ending after it."""
    return bool(re.fullmatch(r"(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?", name, re.I))


def raster(name: str) -> str:
    return f"rasters/{name}.tif"


def contours(name: str) -> str:
    return f"contours/{name.removesuffix('_contours')}.fgb"
