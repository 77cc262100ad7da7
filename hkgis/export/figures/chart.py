"""What a chart shows, in the units of its data. `svg` and `notebook` draw it.

Sizes are CSS pixels. Text is plain: neither markup nor mathtext.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.export.figures.wording import fixed, multiple, span
from hkgis.export.scales import round_steps
from hkgis.grid import Bounds

INK, GREY, RULE, WHITE = "#1c2733", "#66727e", "#dfe4e8", "#ffffff"
BLUE, PALE_BLUE, ORANGE = "#1f5f8b", "#a9c7dc", "#c8641b"
LAND = "#f1f0ec"
FONT = 12
_HALF_A_PAGE = 500
LETTER = 0.62 * FONT  # The mean width of a letter in a wide font.


@dataclass(frozen=True)
class Axis:
    """Runs from `start` (left or bottom) to `end`. `ticks` are (value, text)."""

    label: str
    start: float
    end: float
    ticks: tuple[tuple[float, str], ...] = ()
    grid: bool = True

    @classmethod
    def around(cls, label: str, *values: ArrayLike, count: int = 5) -> "Axis":
        """Round ends that hold all the finite `values`."""
        known = np.concatenate([np.ravel(np.asarray(part, float)) for part in values])
        known = known[np.isfinite(known)]
        low, high = (known.min(), known.max()) if len(known) else (0, 0)
        steps = round_steps(float(low), float(high if high > low or low else 1), count)
        return cls._numbered(label, steps[0], steps[-1], steps)

    @classmethod
    def between(cls, label: str, start: float, end: float, count: int = 5) -> "Axis":
        """Exactly these ends, with round ticks."""
        low, high = sorted((start, end))
        steps = round_steps(low, high, count)
        return cls._numbered(label, start, end, [step for step in steps if low <= step <= high])

    @classmethod
    def _numbered(cls, label: str, start: float, end: float, steps: list[float]) -> "Axis":
        """Long numbers would collide, so the label says that they count thousands or millions."""
        size, words = cls(label, start, end, ()).multiple
        texts = _tick_texts([step / size for step in steps])
        return cls(
            label + f", in {words}" * bool(words), start, end, tuple(zip(steps, texts, strict=True))
        )

    @classmethod
    def of_columns(cls, label: str, names: Sequence[str]) -> "Axis":
        """`names` at 0, 1, 2... from the left."""
        return cls(label, -0.6, len(names) - 0.4, tuple(enumerate(names)), grid=False)

    @property
    def multiple(self) -> tuple[float, str]:
        """The size and the name of what its numbers count, such as thousands."""
        return multiple(max(abs(self.start), abs(self.end)), digits=5)

    def part(self, values: ArrayLike) -> Floats:
        """How far along the axis `values` lie, from 0 to 1."""
        return (np.asarray(values, float) - self.start) / (self.end - self.start)


def _tick_texts(steps: list[float]) -> list[str]:
    """All with the same number of decimals."""
    shown = (np.format_float_positional(step, 12, trim="-") for step in steps)
    decimals = max((len(text.partition(".")[2]) for text in shown), default=0)
    return [fixed(step, decimals) for step in steps]


@dataclass(frozen=True, eq=False)
class Lines:
    """Each path is (n, 2). A mark with a `label` is listed in the key."""

    paths: Sequence[Floats]
    colour: str = BLUE
    width: float = 2.0
    dashed: bool = False
    label: str = ""


@dataclass(frozen=True, eq=False)
class Areas:
    """Closed rings (n, 2); a hole runs the other way round from the ring that holds it."""

    rings: Sequence[Floats]
    colour: str = BLUE
    edge: str = "none"
    width: float = 1.0
    opacity: float = 1.0
    label: str = ""


@dataclass(frozen=True, eq=False)
class Dots:
    xy: Floats
    colour: str = BLUE
    size: float = 5.0
    opacity: float = 1.0
    label: str = ""


@dataclass(frozen=True)
class Note:
    """Text at a point, moved right and up by `shift`; a `halo` keeps it legible on colours."""

    x: float
    y: float
    text: str
    align: Literal["left", "center", "right"] = "left"
    shift: tuple[float, float] = (0, 0)
    halo: bool = True


@dataclass(frozen=True, eq=False)
class Cells:
    """A classed raster: 0 is clear, and k is `colours[k - 1]`."""

    classes: NDArray[np.uint8]
    colours: Sequence[str]
    bounds: Bounds


Mark = Lines | Areas | Dots | Note | Cells


@dataclass(frozen=True)
class Scale:
    """Classes of colour between `limits`. The first and the last class are open."""

    label: str
    limits: Sequence[float]
    colours: Sequence[str]

    @property
    def ticks(self) -> list[str]:
        """The limits between classes; a single class gives its two ends."""
        if len(self.limits) == 2:
            return [span(self.limits[0], self.limits[1])]
        inner = list(self.limits[1:-1])
        if len(set(np.diff(inner).round(9))) > 1:  # Uneven limits each keep their decimals.
            return [rounded(limit, 6) for limit in inner]
        return _tick_texts(inner)


@dataclass(frozen=True, eq=False)
class Panel:
    """Marks, lowest first, in a plot of `width` by `height` without its margins."""

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    width: float = 380
    height: float = 210
    title: str = ""

    @property
    def is_map(self) -> bool:
        return not (self.x.ticks or self.y.ticks)

    @property
    def x_ticks(self) -> tuple[tuple[float, str], ...]:
        """Where their texts would touch, only every second or third tick keeps its text."""
        if len(ticks := self.x.ticks) < 2:
            return ticks
        apart = self.width * np.abs(np.diff(self.x.part([value for value, _ in ticks]))).min()
        every = math.ceil((LETTER * max(len(text) for _, text in ticks) + 2) / apart)
        first = next((at for at, (value, _) in enumerate(ticks) if value == 0), 0)
        return tuple(
            (value, "" if (at - first) % every else text) for at, (value, text) in enumerate(ticks)
        )

    @property
    def margins(self) -> tuple[float, float, float, float]:
        """Room for the text on the left, top, right and bottom."""
        top = 24 if self.title else 1 if self.is_map else 10
        if self.is_map:
            return 1, top, 1, 1
        longest = max((len(text) for _, text in self.y.ticks), default=0)
        last = len(self.x.ticks[-1][1]) if self.x.ticks else 0
        left = 10 + LETTER * max(longest, 3) + (20 if self.y.label else 0)
        return left, top, max(14, LETTER * last / 2 + 2), 44 if self.x.label else 26

    @property
    def size(self) -> tuple[float, float]:
        left, top, right, bottom = self.margins
        return left + self.width + right, top + self.height + bottom


@dataclass(frozen=True, eq=False)
class Chart:
    """Panels side by side, with a `caption` that says how to read them.

    On a phone, `narrow` takes the place of the panels. `anchor` is for links to the chart.
    """

    title: str
    caption: str
    panels: Sequence[Panel]
    scale: Scale | None = None
    narrow: Panel | None = None
    anchor: str = ""

    @property
    def is_stacked(self) -> bool:
        """Panels that are each as wide as the page stand one over another."""
        return len(self.panels) > 1 and min(panel.width for panel in self.panels) > _HALF_A_PAGE

    @property
    def key(self) -> list[Lines | Areas | Dots]:
        marks = (mark for panel in self.panels for mark in panel.marks)
        named = {m.label: m for m in marks if isinstance(m, Lines | Areas | Dots) and m.label}
        return list(named.values())


def path(x: ArrayLike, y: ArrayLike) -> Floats:
    """Points (n, 2) from coordinates that broadcast, without those that are not finite."""
    xy = np.column_stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)))
    return xy[np.isfinite(xy).all(axis=1)]


def box(left: float, bottom: float, right: float, top: float) -> Floats:
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], float)


def columns(heights: ArrayLike, width: float = 0.7) -> list[Floats]:
    """Vertical bars at 0, 1, 2..."""
    tops = np.asarray(heights, float)
    return [box(at - width / 2, 0, at + width / 2, top) for at, top in enumerate(tops)]


def bars(starts: ArrayLike, ends: ArrayLike) -> list[Floats]:
    """Horizontal bars at 0, 1, 2...; none where an end does not exist."""
    spans = zip(*np.broadcast_arrays(np.asarray(starts, float), ends), strict=True)
    rings = (box(start, at - 0.32, end, at + 0.32) for at, (start, end) in enumerate(spans))
    return [ring for ring in rings if np.isfinite(ring).all()]
