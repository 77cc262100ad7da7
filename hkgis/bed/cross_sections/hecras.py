"""The cross-sections of one reach of a HEC-RAS geometry file, such as river.g01."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely
from shapely import LineString

from hkgis.arrays import Floats
from hkgis.bed.cross_sections.course import (
    Axis,
    Course,
    check_count,
    check_points,
    course_of,
    curve_through,
    usual_width,
)
from hkgis.bed.cross_sections.section import CrossSection
from hkgis.bed.cross_sections.table import Project, fitted_to, needs_centreline
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.reach import lengthened
from hkgis.tables import first_bytes, note_read, read_text
from hkgis.units import METRES_PER

_NODE = "Type RM Length L Ch R"
_FIELD_WIDTHS = {"Reach XY": 16, "XS GIS Cut Line": 16, "#Sta/Elev": 8}  # Full fields touch.
_STRUCTURES = {"2": "culvert", "3": "bridge", "4": "bridge", "5": "weir", "6": "side weir"}
_NOT_READ = {"#Block Obstruct": "obstructions", "Levee": "levees", "#XS Lid": "lids"}
_NOT_READ |= {"#XS Ineff": "ineffective flow areas"}
_SAME_LENGTH = 0.1  # A line within this part of its stated length is drawn to scale.
_OTHER_UNIT = 2.0  # Feet for metres are a factor of 3.28.


@dataclass
class _Block:
    """A reach, or one section or structure of it: its keys, and the points under some of them."""

    header: list[str]
    keys: dict[str, str] = field(default_factory=dict)
    points: dict[str, Floats] = field(default_factory=dict)
    nodes: list["_Block"] = field(default_factory=list)

    def numbers(self, key: str) -> list[float]:
        with suppress(ValueError):
            return [float(cell) for cell in self.keys.get(key, "").split(",")]
        return []


@dataclass(frozen=True, eq=False)
class RasReach:
    """`sections` have no place yet: `cuts` and the `river`'s line are in the file's coordinates.

    `chainage` (m) is by the channel's reach lengths. `skews` are the cosines of the sections' skew.
    `local_unit` is the metres in the file's unit of length.
    """

    source: str
    sections: tuple[CrossSection, ...]
    cuts: tuple[Floats | None, ...]
    skews: Floats
    chainage: Floats
    river: Floats | None
    local_unit: float
    warnings: tuple[str, ...]
    crs: None = None

    @property
    def xy(self) -> Floats | None:
        """None if it has no coordinates, or only those of a sketch."""
        if cuts := [cut for cut in self.cuts if cut is not None]:
            return np.concatenate(cuts)
        length = LineString(self.river).length * self.local_unit if self.river is not None else 0
        return self.river if length > self.chainage[-1] / _OTHER_UNIT**2 else None

    def course(self, project: Project, centreline: LineString | None) -> Course:
        width, told = usual_width(self.sections), list(self.warnings)
        own = (
            LineString(project(self.river))
            if self.river is not None and self.xy is not None
            else None
        )
        cut = [k for k, line in enumerate(self.cuts) if line is not None]
        if len(cut) < 2:
            line = centreline or own
            if line is None or not (
                centreline or abs(line.length / self.chainage[-1] - 1) < _SAME_LENGTH
            ):
                raise needs_centreline(self.source)
            axis = Axis.of(line, width)
            along = fitted_to(line, self.chainage, self.source)[0] if centreline else self.chainage
            sections = [_square_to(axis, *pair) for pair in zip(self.sections, along, strict=True)]
            message = (
                f"{self.source} has no cut lines. Its sections are placed at right angles to the "
                "centreline, by their reach lengths from its start, so their places on the map are "
                "approximate."
            )
            told.append(Notice("sections_without_places", message))
            return course_of(self.source, sections, axis, told, knows_direction=True)
        lines = {
            k: shapely.remove_repeated_points(LineString(project(np.asarray(self.cuts[k]))))
            for k in cut
        }
        told += self._about_lengths(lines)
        placed = {k: self._on_cut(k, line) for k, line in lines.items()}
        middles = shapely.points([section.middle for section in placed.values()])
        if own and np.median(own.distance(middles)) > width:
            own = None
        line = centreline or own
        axis = Axis.of(line, width) if line else curve_through(list(placed.values()))
        along = axis.locate(shapely.get_coordinates(middles))
        if line and along[-1] < along[0]:  # The order of the file says which way the water runs.
            axis = Axis.of(line.reverse(), width)
            along = axis.locate(shapely.get_coordinates(middles))
        # Interpolated sections add nothing, and seldom have a line.
        loose = [k for k, one in enumerate(self.sections) if k not in placed and one.surveyed]
        for k in loose:
            beyond = self.chainage[k] - np.clip(self.chainage[k], *self.chainage[[cut[0], cut[-1]]])
            where = np.interp(self.chainage[k], self.chainage[cut], along) + beyond
            placed[k] = _square_to(axis, self.sections[k], where)
        if loose:
            names = _listed([self.sections[k].name for k in loose])
            message = (
                f"{self.source} has no cut line for {names}, so the reach lengths are used for "
                "the position on the map."
            )
            told.append(Notice("cut_lines_missing", message))
        sections = [placed[k] for k in sorted(placed)]
        return course_of(self.source, sections, axis if line else None, told, knows_direction=True)

    def _spread(self, index: int, line: LineString) -> float:
        """Metres of cut line for each metre of station, where a skew has shortened the stations."""
        ratio = line.length / np.ptp(self.sections[index].station)
        return float(min(1, 1 / self.skews[index], key=lambda factor: abs(factor - ratio)))

    def _on_cut(self, index: int, line: LineString) -> CrossSection:
        """The channel lies in proportion along the line, and keeps its surveyed width."""
        section = self.sections[index]
        middle = section.middle[0]
        place = (middle - section.station[0]) / np.ptp(section.station) * line.length
        along = place + (section.station - middle) * self._spread(index, line)
        more = max(-along[0], along[-1] - line.length, 0)
        points = lengthened(line, more).interpolate(along + more)
        return replace(section, xy=shapely.get_coordinates(points))

    def _about_lengths(self, lines: dict[int, LineString]) -> Iterator[Notice]:
        ratios = {
            self.sections[k].name: line.length
            / np.ptp(self.sections[k].station)
            / self._spread(k, line)
            for k, line in lines.items()
        }
        usual = float(np.median(list(ratios.values())))
        if not 1 / _OTHER_UNIT < usual < _OTHER_UNIT:
            message = (
                f"On the map, the cut lines of {self.source} are {rounded(usual, 2)} times as "
                "long as their sections. Its coordinates or its stations are not in the unit that "
                "hkgis assumed."
            )
            raise InputError.coded("cut_lines_off_scale", message)
        if off := [name for name, ratio in ratios.items() if abs(ratio - 1) > _SAME_LENGTH]:
            message = (
                f"{self.source}: the cut line does not have the length that the stations give, at "
                f"{_listed(off)}. The stations are kept, so the channel may lie to one side of its "
                "true place."
            )
            yield Notice("cut_line_length", message)


def is_hecras(path: Path) -> bool:
    start = first_bytes(path, 4096).replace(b"\0", b"")
    if start.startswith(b"\x89HDF") or b"Proj Title=" in start[:20]:
        raise InputError(
            f"{path} is not a geometry file. From a HEC-RAS project, name the text file that ends "
            "in .g01, .g02 or the like."
        )
    return b"Geom Title=" in start or b"River Reach=" in start


def read_hecras(path: Path, reach: str | None, units: str | None) -> RasReach:
    """`reach` is a reach's name, a river's, or "river, reach". `units` overrule the project's."""
    chosen = _chosen(path.name, _reaches(path), reach)
    units, told = _units(path, units)
    unit = METRES_PER[units]
    nodes = [node for node in chosen.nodes if node.header[0] == "1"]
    check_count(path.name, len(nodes))
    sections = tuple(_section(path.name, node, unit) for node in nodes)
    lengths = [unit * _channel_length(path.name, node) for node in nodes[:-1]]
    chainage = np.r_[0, np.cumsum(lengths)]
    note_read(path, "Reach length", "chainage", units, chainage)
    note_read(path, "Station", "offset", units, np.concatenate([s.station for s in sections]))
    note_read(path, "Elevation", "elevation", units, np.concatenate([s.height for s in sections]))
    skews = np.cos(np.radians([(node.numbers("Skew Angle") or [0])[0] for node in nodes]))
    cuts = tuple(_line(node, "XS GIS Cut Line") for node in nodes)
    warnings = (*told, *_left_out(path.name, chosen.nodes))
    river = _line(chosen, "Reach XY")
    return RasReach(path.name, sections, cuts, skews, chainage, river, unit, warnings)


def _reaches(path: Path) -> list[_Block]:
    reaches: list[_Block] = []
    block, lines = _Block([]), enumerate(read_text(path).split("\n"), 1)
    for number, line in lines:
        key, _, value = (part.strip() for part in line.partition("="))
        header = [cell.strip() for cell in value.split(",")]
        if re.match(r"BEGIN .*DESCRIPTION", key):
            next((text for _, text in lines if re.match(r"END .*DESCRIPTION", text)), None)
        elif key == "River Reach":
            reaches.append(block := _Block(header))
        elif key == _NODE and reaches:
            reaches[-1].nodes.append(block := _Block([*header, "", "", "", ""]))
        elif key in ("Storage Area", "Connection", "Junct Name"):
            block = _Block([])
        elif key in _FIELD_WIDTHS:
            place = f"{path.name}, line {number}"
            block.points[key] = _points(place, header[0], _FIELD_WIDTHS[key], lines)
        else:
            block.keys[key] = value
    return reaches


def _points(place: str, count: str, width: int, lines: Iterator[tuple[int, str]]) -> Floats:
    values: list[float] = []
    with suppress(ValueError, StopIteration):
        while len(values) < 2 * int(count):
            line = next(lines)[1].rstrip()
            values += [float(line[at : at + width]) for at in range(0, len(line), width)]
        if len(values) == 2 * int(count) and np.isfinite(values).all():
            return np.reshape(values, (-1, 2))
    raise InputError(
        f"{place} announces {count} points, in fields of {width} characters, but "
        f"{len(values) // 2} could be read. The file is cut short or was edited: save it again "
        "from HEC-RAS."
    )


def _chosen(source: str, reaches: list[_Block], wanted: str | None) -> _Block:
    def plain(name: str) -> str:
        return "".join(name.casefold().split())

    if not reaches:
        raise InputError(f"{source} has no river with cross-sections. Is it a 2D model?")
    found = reaches
    for part in (slice(2), slice(1, 2), slice(1)) if wanted else ():
        if found := [
            one for one in reaches if plain(",".join(one.header[part])) == plain(wanted or "")
        ]:
            break
    if len(found) == 1:
        return found[0]
    names = "; ".join(f'"{", ".join(one.header[:2])}"' for one in found or reaches)
    problem = f"has {len(found)} reaches" if found else f'has no reach "{wanted}". It has'
    raise InputError.coded("which_reach", f"{source} {problem}: {names}.")


def _units(path: Path, given: str | None) -> tuple[str, tuple[str, ...]]:
    """The geometry does not hold its units: the project file of the same name does."""
    stated = None
    for project in path.parent.iterdir():
        if project.name.lower() == f"{path.stem}.prj".lower():
            with suppress(InputError):
                found = re.search(r"(?m)^(English|SI) Units(?:=-?1)?\s*$", read_text(project))
                stated = found and {"English": "ft", "SI": "m"}[found[1]]
    if not (units := given or stated):
        message = (
            f"{path.name} does not say whether it is in feet or metres. HEC-RAS keeps that in the "
            f"project file, {path.stem}.prj, which is not beside it or does not say."
        )
        raise InputError.coded("hecras_units_unknown", message)
    if stated and not np.isclose(METRES_PER[units], METRES_PER[stated], rtol=1e-4):
        message = f"{path.stem}.prj says that the model is in {stated}, but it is read in {units}."
        return units, (Notice("heights_in_other_unit", message, given=units),)
    return units, ()


def _section(source: str, node: _Block, unit: float) -> CrossSection:
    name = f"river station {node.header[1].rstrip('.')}"
    station, height = unit * node.points.get("#Sta/Elev", np.empty((0, 2))).T
    check_points(source, name, station)
    if (back := np.diff(station) < 0).any():
        raise InputError(
            f"{source}: the stations of {name} run backward after "
            f"{station[back.argmax()] / unit:g}. They must rise from left to right."
        )
    tops = np.clip(unit * np.array(node.numbers("Bank Sta")), station[0], station[-1]).tolist()
    banks = (tops[0], tops[1]) if len(tops) == 2 and tops[0] < tops[1] else None
    return CrossSection(name, station, height, np.outer(station, [1, 0]), banks, "*" not in name)


def _channel_length(source: str, node: _Block) -> float:
    try:
        return max(float(node.header[3] or 0), 1e-3)
    except ValueError:
        problem = f'the reach length "{node.header[3]}" of river station {node.header[1]}'
        raise InputError(f"{source}: {problem} is no number.") from None


def _line(block: _Block, key: str) -> Floats | None:
    points = block.points.get(key, np.empty((0, 2)))
    return points if len(np.unique(points, axis=0)) > 1 else None


def _square_to(axis: Axis, section: CrossSection, along: float) -> CrossSection:
    return replace(section, xy=axis.across(along, section.station - section.middle[0]))


def _left_out(source: str, nodes: list[_Block]) -> Iterator[Notice]:
    """Reports what the model holds besides the ground, since that is left out."""
    for kind in dict.fromkeys(_STRUCTURES.values()):
        found = [n.header[1].rstrip(".") for n in nodes if _STRUCTURES.get(n.header[0]) == kind]
        if not found:
            continue
        effect = (
            "No water leaves the river there."
            if kind == "side weir"
            else (
                "The model does not hold the water back there, so upstream the true level is "
                "higher and the true speed lower. Keep turbines away from it."
            )
        )
        plural = "s" * (len(found) > 1)
        message = (
            f"{source} has {len(found)} {kind}{plural}, at river station{plural} {_listed(found)}. "
            f"A {kind} is not modelled. {effect}"
        )
        yield Notice(
            "structures_left_out", message, "grave" if kind in ("weir", "culvert") else "warning"
        )
    counts = {words: sum(key in node.keys for node in nodes) for key, words in _NOT_READ.items()}
    if parts := [f"{words} ({count})" for words, count in counts.items() if count]:
        message = (
            f"Only the ground of the sections in {source} is used. These are left out (with the "
            f"number of sections that have each): {', '.join(parts)}."
        )
        yield Notice("section_parts_left_out", message)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
