"""Drafting a study file from an image alone."""

import os
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import shapely
from pyproj import CRS
from shapely import LineString

from hkgis.crs import LONLAT, crs_text, transform_points, working_crs
from hkgis.errors import InputError
from hkgis.grid import Bounds
from hkgis.imagery import (
    Image,
    Water,
    convert_bounds,
    count_openings,
    crossings,
    find_water,
    guess_bands,
    has_red_and_blue_swapped,
    image_extent,
    is_url,
    other_channels,
    read_image,
)
from hkgis.reach import cut_reach
from hkgis.study.advice import advised
from hkgis.tables import toml_value

_TEMPLATE = """\
# Drafted by `hkgis init`. Paths are relative to this file, and numbers are in metres and seconds.
# Fill in the keys marked NEEDED, then run `hkgis check` and `hkgis run` on this file.
{notes}name = {name}
crs = {crs}

[image]
path = {path}
{image_keys}
# Soundings are the best thing that you can add: a table of x, y and depth, or any file of points.
# [soundings]
# path = "soundings.csv"

[bathymetry]
# NEEDED without soundings: the slope of the water surface. Depth is then a screening estimate.
# slope = 0.0001

[flow]
# NEEDED: the design flow, m³/s.
# discharge = 100.0
manning = 0.03  # a clean natural channel

{ends}
# A record of daily discharge gives the yield over the years. Without one, the river is taken to
# have the design flow all year.
# [record]
# path = "discharge.csv"
"""
_DIRECTION = (
    "The direction of flow is a guess: an image does not show it. If the river runs the other "
    "way, swap the inlet and outlet lines."
)
_NO_ENDS = (
    "No inlet and outlet could be proposed, as the image shows no stretch of river between two "
    "banks. Draw a line across the river for each, or run with --until depth."
)
_BLANK_ENDS = """\
# NEEDED: a line across the river at each end, as two points or a vector file.
# [[inlet]]
# line = "inlet.gpkg"

# [[outlet]]
# line = "outlet.gpkg"
"""
_OUTLET_KEYS = """\
# level = 0.0  # at the design flow; with depths alone it may be left out
# control = "natural"  # a free river; "normal" for a canal; "fixed" above a reservoir
"""


@dataclass(frozen=True)
class Draft:
    """The study file's text, and what its reader must check."""

    text: str
    notes: tuple[str, ...]


def draft_study(
    path: Path | str, folder: Path, *, crs: CRS | None = None, bbox: Bounds | None = None
) -> Draft:
    """A commented study of the largest river in an image, to be saved in `folder`.

    crs: that of an image that carries none.
    bbox: west, south, east and north of the reach in degrees; by default the whole image.
    """
    bands = guess_bands(path)
    own = image_extent(path, bands=bands)[1]
    source = own or crs
    if source is None:
        raise InputError(
            f"{path} does not name its coordinate system. Give it, as in --crs EPSG:32723."
        )
    image, bands = _read(path, source, bands, bbox)
    # The study's crs also places an image without one, so the lines must then be typed in it.
    typed = image.crs if own else source
    water = find_water(image)
    lines = _workable_ends(water, image)
    notes = [*map(advised, image.warnings + water.warnings), *_about_ends(lines, water, image)]
    if bands:
        notes.insert(0, "The image does not name its bands, so [image] bands is a guess: check it.")
    text = _TEMPLATE.format(
        notes="".join(_comment(f"CHECK: {note}") for note in notes),
        name=toml_value(Path(str(path).partition("?")[0]).stem or "River"),
        crs=toml_value(crs_text(typed)),
        path=toml_value(_relative(path, folder)),
        image_keys=_image_keys(image, bands),
        ends=_ends(lines, water, (image.crs, typed)) if lines else _BLANK_ENDS,
    )
    return Draft(text, tuple(notes))


def _read(
    path: Path | str, source: CRS, bands: dict[str, int] | None, bbox: Bounds | None
) -> tuple[Image, dict[str, int] | None]:
    target = bounds = None
    if bbox is not None:
        left, bottom, _, _ = convert_bounds(bbox, LONLAT, source)
        target = working_crs(source, (left, bottom))
        bounds = convert_bounds(bbox, LONLAT, target)
    image = read_image(path, crs=target, assumed_crs=source, bounds=bounds, bands=bands)
    if bands and {bands["red"], bands["blue"]} == {1, 3} and has_red_and_blue_swapped(image):
        swap = {"red": "blue", "blue": "red"}
        bands = {swap.get(name, name): index for name, index in bands.items()}
        image = replace(image, bands={swap.get(k, k): band for k, band in image.bands.items()})
    return image, bands


def _workable_ends(water: Water, image: Image) -> list[LineString]:
    """Proposed lines, the inlet first, if a reach can be cut between them."""
    lines = crossings(water.polygon, image)
    try:
        cut_reach(water.polygon, lines[:1], lines[1:])
    except InputError:
        return []
    return lines


def _about_ends(lines: list[LineString], water: Water, image: Image) -> Iterator[str]:
    openings = count_openings(water.polygon, image)
    if lines:
        yield _DIRECTION
    elif openings > 2:
        yield (
            f"Several channels cross the image: the river leaves it in {openings} places, and no "
            "inlet and outlet could be proposed. Draw a line over each channel at both ends, or "
            "choose a --bbox whose ends lie where the river is one channel."
        )
    else:
        yield _NO_ENDS
    if len(lines) > 2:
        yield (
            f"Several channels cross the image: the river has {len(lines)} ends. The widest was "
            "made the inlet and the others outlets, with shares that follow their widths. Any of "
            "them may be a tributary, or another arm that flows in."
        )
    if len(others := other_channels(water.mask, image)):
        places = " and ".join(f"({x:.0f}, {y:.0f})" for x, y in others)
        yield (
            "Several channels cross the image without meeting in it. The study is of the largest, "
            f"and leaves out the water at {places}. If that is an arm of the same river, give "
            "only this channel's part of the discharge."
        )


def _ends(lines: list[LineString], water: Water, crs: tuple[CRS, CRS]) -> str:
    """`crs` is that of the lines, and that which they are typed in."""
    digits = 6 if crs[1].is_geographic else 1
    widths = [line.intersection(water.polygon).length for line in lines]
    tables = []
    for number, (line, width) in enumerate(zip(lines, widths, strict=True)):
        table = f"[[{'outlet' if number else 'inlet'}]]  # the river is {width:.0f} m wide here\n"
        points = transform_points(shapely.get_coordinates(line), *crs)
        table += f"line = {points.round(digits).tolist()}\n"
        if number == 1:
            table += _OUTLET_KEYS
        elif number > 1:
            table += f"share = {width / sum(widths[1:]):.2g}  # of the flow; a guess\n"
        tables.append(table)
    return "\n".join(tables)


def _image_keys(image: Image, bands: dict[str, int] | None) -> str:
    keys = []
    if bands:
        listed = ", ".join(
            f"{name} = {bands[name]}" for name in sorted(bands, key=bands.__getitem__)
        )
        keys.append(f"bands = {{ {listed} }}")
    if not image.is_reflectance:
        keys.append("# scale = 0.0001  # reflectance = value × scale + offset; none for a picture")
        keys.append("# offset = 0.0")
    if image.date is None:
        keys.append("# date = 2024-01-31  # the image's day, to look up its flow in the record")
    return "".join(f"{key}\n" for key in keys)


def _relative(path: Path | str, folder: Path) -> str:
    if is_url(path):
        return str(path)
    try:
        return Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return Path(path).resolve().as_posix()


def _comment(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="# ", subsequent_indent="#   ") + "\n"
