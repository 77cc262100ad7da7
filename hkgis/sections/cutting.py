"""Cutting a reach into sections: even ones, the fastest zones, the best sites, and drawn lines."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.reach import Channel
from hkgis.sections.placing import even_points, fastest_points, line_through, plain_crossings
from hkgis.sections.transect import Quasi3D, Section

SITES_WITH_A_SECTION = 10
_EVEN_SECTIONS = 20
_MOST_SECTIONS = 2000

NamedLines = Sequence[tuple[str, LineString]]


def section_spacing(channel: Channel, wanted: float | None) -> float:
    length = sum(branch.length for branch in channel.branches)
    spacing = wanted or channel.centreline.length / _EVEN_SECTIONS
    if length / spacing > _MOST_SECTIONS:
        message = (
            f"A spacing of {spacing:g} m would cut {length / spacing:,.0f} sections; the limit is "
            f"{_MOST_SECTIONS:,}."
        )
        least = float(f"{length / _MOST_SECTIONS:.2g}")
        raise InputError(Notice("too_many_sections", message, least=least))
    return spacing


def cut_sections(
    flow: Quasi3D, channel: Channel, spacing: float | None, drawn: NamedLines, sites: Floats
) -> tuple[tuple[Section, ...], tuple[Notice, ...]]:
    """The sections that cross water, and a notice of any other. `sites` (n, 2) come best first."""
    ends = shapely.union_all([*channel.reach.inlets, *channel.reach.outlets])
    even = even_points(channel.branches, section_spacing(channel, spacing))
    points = {
        "even": even[np.argsort(channel.coordinates(even)[:, 0])],
        "fastest": fastest_points(flow.mesh, flow.field, ends, channel.width),
        "site": sites[:SITES_WITH_A_SECTION],
    }
    sections = []
    for kind, places in points.items():
        lines = [line_through(flow.mesh, flow.field, place, channel.width) for place in places]
        if kind == "even":
            lines = list(plain_crossings(lines, channel.abreast(places).width))
        sections += [
            flow.section(line, f"{kind} {number}", kind)
            for number, line in enumerate(lines, 1)
            if line is not None
        ]
    sections += [flow.section(line, name, "user") for name, line in drawn]
    dry = ", ".join(f'"{section.name}"' for section in sections if section.area_m2 == 0)
    notice = Notice("dry_sections", f"These section lines cross no flowing water: {dry}.", "note")
    return tuple(section for section in sections if section.area_m2 > 0), (notice,) * bool(dry)
