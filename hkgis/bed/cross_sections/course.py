"""Cross-sections in order along a centreline, and checks of their positions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy
import shapely
from scipy import ndimage
from shapely import LineString

from hkgis.arrays import Floats
from hkgis.bed.cross_sections.section import CrossSection
from hkgis.errors import InputError
from hkgis.notices import Notice

_ROUNDING = 0.6  # Widths over which a corner of the centreline is rounded, so that no bank folds.
_SHARP_TURN = np.radians(45)
_LEAST_RISE = 0.05  # m
_SURE = 3.0  # Standard errors by which a bed must rise to be taken as running the wrong way.
# A share of a section's height: an end that is no further above its floor has no bank.
_NO_BANK = 0.1
# A point is a pit if it lies this many usual section heights below all the other points.
_PIT = 3.0


@dataclass(frozen=True, eq=False)
class Axis:
    """A smooth line. `along` is the distance (m) of each of its points on the line as drawn."""

    along: Floats
    xy: Floats

    @classmethod
    def of(cls, drawn: LineString, width: float) -> "Axis":
        along = np.linspace(0, drawn.length, int(np.clip(8 * drawn.length / width, 8, 50_000)))
        xy = shapely.get_coordinates(drawn.interpolate(along))
        spread = _ROUNDING * width / along[1]
        pad = int(4 * spread) + 1
        padded = np.pad(xy - xy[0], ((pad, pad), (0, 0)), "reflect", reflect_type="odd")
        return cls(along, xy[0] + ndimage.gaussian_filter1d(padded, spread, axis=0)[pad:-pad])

    def at(self, along: Floats) -> tuple[np.ndarray, np.ndarray]:
        """Places and unit directions, as complex numbers. It runs straight on past both ends."""
        points = self.xy @ [1, 1j]
        heading = np.exp(
            1j * np.interp(along, self.along, np.unwrap(np.angle(np.gradient(points))))
        )
        beyond = along - np.clip(along, self.along[0], self.along[-1])
        return np.interp(along, self.along, points) + beyond * heading, heading

    def locate(self, xy: Floats) -> Floats:
        """The distance along the axis of the place nearest to each point."""
        lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T))]
        nearest = shapely.line_locate_point(LineString(self.xy), shapely.points(xy))
        along = np.interp(nearest, lengths, self.along)
        place, heading = self.at(along)
        return along + ((xy @ [1, 1j] - place) / heading).real

    def across(self, along: float, offsets: Floats) -> Floats:
        """Points at right angles to the axis, with the `offsets` positive to the right."""
        place, heading = self.at(np.array([along]))
        points = place - 1j * heading * offsets
        return np.column_stack([points.real, points.imag])


@dataclass(frozen=True, eq=False)
class Course:
    """The `sections` of the file `source`, in the direction of the `axis`.

    With `knows_direction`, the file itself says that this is the way that the water runs.
    """

    source: str
    sections: tuple[CrossSection, ...]
    axis: Axis
    knows_direction: bool = False
    warnings: tuple[str, ...] = ()

    @cached_property
    def along(self) -> Floats:
        return self.axis.locate(np.array([section.middle for section in self.sections]))

    @property
    def width(self) -> float:
        return usual_width(self.sections)

    def reversed(self) -> "Course":
        axis = Axis(self.axis.along[-1] - self.axis.along[::-1], self.axis.xy[::-1])
        return replace(self, sections=tuple(s.mirrored() for s in self.sections[::-1]), axis=axis)

    def line_at(self, along: float) -> LineString:
        """A line over the channel and its banks."""
        return LineString(self.axis.across(along, np.array([-self.width, self.width])))

    def crossed_at(self, line: LineString, name: str) -> float:
        """Where the line of an open end crosses the channel, within the sections."""
        place, _ = self.axis.at(np.linspace(self.along[0], self.along[-1], len(self.axis.along)))
        middle = LineString(np.column_stack([place.real, place.imag]))
        met = shapely.get_coordinates(line.intersection(middle))
        if len(met) > 1 and np.ptp(self.axis.locate(met)) > self.width:
            places = " and ".join(f"({x:.0f}, {y:.0f})" for x, y in met[[0, -1]])
            raise InputError(f"The line of the {name} crosses the channel twice: at {places}.")
        gap = shapely.shortest_line(middle, line)
        if gap.length > self.width:
            first, last = self.sections[0].name, self.sections[-1].name
            message = (
                f"The line of the {name} lies {gap.length:,.0f} m from the channel. Draw it "
                f"across the channel, between {first} and {last} of {self.source}."
            )
            raise InputError.coded("line_far_from_water", message)
        return float(np.clip(self.axis.locate(np.array(gap.coords[:1]))[0], *self.along[[0, -1]]))

    def uphill(self) -> tuple[str, bool] | None:
        """A description if the bed rises from the first section on, and whether that is
        significant.
        """
        heights = np.array([one.at(one.landmarks)[1] for one in self.sections])
        along, rises = self.along - self.along.mean(), []
        for values in (heights.min(axis=1), heights[:, [0, -1]].mean(axis=1)):
            slope = along @ values / (along @ along)
            misses = values - values.mean() - slope * along
            error = np.sqrt(misses @ misses / max(len(along) - 2, 1) / (along @ along))
            rises.append((slope * np.ptp(along), slope > _SURE * error))
        (bed, bed_is_sure), (banks, banks_are_sure) = rises
        if bed <= _LEAST_RISE or banks <= (-_LEAST_RISE if bed_is_sure else _LEAST_RISE):
            return None
        first, last = self.sections[0].name, self.sections[-1].name
        words = f"In {self.source} the bed rises by {bed:.2f} m from {first} to {last}."
        return words, bool(bed_is_sure or banks_are_sure)


def usual_width(sections: Sequence[CrossSection]) -> float:
    return float(np.median([section.width for section in sections]))


def check_points(source: str, name: str, station: Floats) -> None:
    if len(station) < 3 or np.ptp(station) <= 0:
        what = "no width" if len(station) >= 3 else f"only {len(station)} of them"
        raise InputError(
            f"{source}: a section needs three points or more across the channel, but {name} has "
            f"{what}. Do all the rows of one section have the same name or chainage?"
        )


def check_count(source: str, count: int) -> None:
    if count < 2:
        raise InputError(
            f"{source} has {'only one section' if count else 'no section'}, and a bed needs one at "
            "each end. For a canal of one shape, give it twice, with the heights of each end."
        )


def course_of(
    source: str,
    sections: Sequence[CrossSection],
    axis: Axis | None,
    warnings: Sequence[str] = (),
    *,
    knows_direction: bool = False,
) -> Course:
    """`sections` are in order. With no `axis`, a curve through their middles is taken."""
    told = [*warnings, *_crossings(source, sections)]
    told += [*_without_bank(source, sections), *_pits(source, sections)]
    if axis is None:
        axis = curve_through(sections)
        told += _sharp_turns(source, sections)
    course = Course(source, tuple(sections), axis, knows_direction, tuple(told))
    places, headings = axis.at(course.along)
    for section, place in zip(sections, places, strict=True):
        if (
            gap := section.line.distance(shapely.Point(place.real, place.imag))
        ) > section.width / 2:
            message = f"{source}: the centreline passes {gap:,.0f} m from {_placed(section)}."
            raise InputError.coded("centreline_misses_section", message)
    for (first, second), step in zip(pairwise(sections), np.diff(course.along), strict=True):
        if step <= 0:
            raise InputError(
                f"{source}: {_placed(second)} comes after {first.name}, but does not lie "
                "downstream of it. Correct its place, or the order of the sections."
            )
    for section, heading in zip(sections, headings, strict=True):
        if runs_leftward(section, heading):
            raise InputError(
                f"{source}: {_placed(section)} runs the wrong way, from the right bank to the "
                "left. Looking downstream, its line must start on the left."
            )
    return course


def runs_leftward(section: CrossSection, heading: complex) -> bool:
    return bool(((section.tops[1] - section.tops[0]) @ [1, 1j] / heading).imag > 0)


def curve_through(sections: Sequence[CrossSection]) -> Axis:
    """Akima's (1970) curve, which leaves straight runs straight."""
    middles = np.array([section.middle for section in sections])
    chords = np.r_[0, np.cumsum(np.hypot(*np.diff(middles, axis=0).T) + 1e-6)]
    if len(middles) > 2:
        curve = scipy.interpolate.Akima1DInterpolator(chords, middles - middles[0])
        steps = np.arange(16 * len(chords) - 15) / 16
        middles = middles[0] + curve(np.interp(steps, np.arange(len(chords)), chords))
    return Axis.of(LineString(middles), usual_width(sections))


def _placed(section: CrossSection) -> str:
    return "{}, at ({:.0f}, {:.0f}),".format(section.name, *section.middle).rstrip(",")


def _crossings(source: str, sections: Sequence[CrossSection]) -> Iterator[Notice]:
    """Lines that cross in the channel are refused. On a flood plain they are common."""
    lines = np.array([section.line for section in sections])
    pairs = [
        pair for pair in shapely.STRtree(lines).query(lines, "intersects").T if pair[0] < pair[1]
    ]
    found = []
    for pair in pairs:
        one, other = (sections[index] for index in pair)
        x, y = shapely.get_coordinates(shapely.intersection(*lines[pair]))[0].tolist()
        found.append(f"{one.name} and {other.name} cross at ({x:.0f}, {y:.0f})")
        if any(np.hypot(*(s.middle - (x, y))) <= 0.501 * s.width for s in (one, other)):
            message = f"{source}: {found[-1]}, between the banks. Correct or remove one of them."
            raise InputError(Notice("sections_cross", message, place=(x, y)))
    if found:
        more = f", and so do {len(found) - 1} more pairs" if found[1:] else ""
        message = f"{source}: {found[0]}, beyond the banks{more}. The ground there is uncertain."
        yield Notice("sections_cross_on_land", message)


def _without_bank(source: str, sections: Sequence[CrossSection]) -> Iterator[Notice]:
    """Finds sections that lack a bank: half a section, or one whose offsets lost their signs.

    Such a section would have to carry all the water.
    """
    halves = []
    for section in sections:
        low, high = np.sort(section.height[[0, -1]] - section.height.min())
        if low < _NO_BANK * high:
            halves.append(section)
    if halves:
        more = f", and so do {len(halves) - 1} more" if halves[1:] else ""
        message = (
            f"{source}: {_placed(halves[0])} ends on the channel's floor at one side{more}. A wall "
            "is put there. If the channel is really wider, the speeds are overstated."
        )
        place, is_usual = tuple(halves[0].middle.tolist()), len(halves) > len(sections) / 2
        yield Notice("section_without_bank", message, "grave" if is_usual else "warning", place)


def _pits(source: str, sections: Sequence[CrossSection]) -> Iterator[Notice]:
    """Finds a height that was mistyped, or a 0 that stands for a missing value."""
    heights = np.array([np.ptp(section.height) for section in sections])
    for index, section in enumerate(sections):
        lowest, second = np.sort(section.height)[:2]
        if second - lowest > _PIT * max(np.median(np.delete(heights, index)), 1):
            message = (
                f"{source}: one point of {section.name} is at {lowest:.2f} m, which is "
                f"{second - lowest:.1f} m below all its others. Correct it, or remove it."
            )
            place = tuple(section.xy[section.height.argmin()].tolist())
            yield Notice("section_has_pit", message, "grave", place)


def _sharp_turns(source: str, sections: Sequence[CrossSection]) -> Iterator[Notice]:
    chords = np.diff([section.middle @ [1, 1j] for section in sections])
    turns = np.abs(np.angle(chords[1:] * chords[:-1].conj()))
    if len(turns) and turns.max() > _SHARP_TURN:
        section = sections[int(turns.argmax()) + 1]
        message = (
            f"{source}: the channel turns by {np.degrees(turns.max()):.0f}° at {_placed(section)}. "
            "Its course between the sections is a guess, or they are out of order."
        )
        yield Notice("course_guessed", message, place=tuple(section.middle.tolist()))
