"""Names on a still map, each at the nearest place where it hides nothing.

Paper, the brief and notebooks run no script. The map that zooms places its own names, in river.js.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from hkgis.arrays import Floats
from hkgis.export.figures.chart import FONT, GREY, LETTER, Lines, Mark, Note, Panel, path

_CELL = 3  # Pixels. What has been drawn is kept on a grid of this size.
_CLEAR, _DRAWN, _WRITTEN = range(3)  # A line may cross what is drawn, but not what is written.
_CROWD = 14  # Pixels. This near its own point, a line may cross the points of its neighbours.
_MOST_TRIED, _FEW = 200, 6
_LONGEST = 28  # Letters.
_TURNS = np.radians([sign * turn for turn in range(0, 81, 10) for sign in (1, -1)][1:])
_WAYS = np.hstack([path(side * np.cos(_TURNS), np.sin(_TURNS)) for side in (1, -1)]).reshape(-1, 2)
_SHIFTS = np.concatenate([radius * _WAYS for radius in (9, 18, 30, 45, 65, 90, 120, 155, 195)])


def labels(
    view: Panel, xy: Floats, texts: Sequence[str], avoid: Floats, needed: int = 0
) -> list[Mark]:
    """A note for each text that finds room, with a line to its point in `xy` (n, 2).

    The first texts get the best places, clear of the points to `avoid`. The first `needed` take a
    worse place if they must, and so do the last few. Points are in the coordinates of the `view`.
    """
    pixel = (view.x.end - view.x.start) / view.width
    points, others = ((of - [view.x.start, view.y.start]) / pixel for of in (xy, avoid))
    texts = [_shortened(text) for text in texts]

    room, shifts = _Room(view, points, others), dict[int, Floats]()

    def place(index: int, insist: bool) -> None:
        shift = room.place(points[index], len(texts[index]))
        if shift is None and insist:
            shift = room.place(points[index], len(texts[index]), insist=True)
        if shift is not None:
            shifts[index] = shift

    tried = np.flatnonzero(room.holds(points))[:_MOST_TRIED].tolist()
    for index in tried:
        place(index, index < needed)
    if len(left_out := [index for index in tried if index not in shifts]) <= _FEW:
        for index in left_out:
            place(index, True)
    leaders, notes = [], []
    for index, (across, up) in sorted(shifts.items()):
        align: Literal["left", "right"] = "right" if across < 0 else "left"
        leaders.append(xy[index] + pixel * np.array([[0, 0], [across, up]]))
        x, y = xy[index]
        notes.append(Note(x, y, texts[index], align, (across + np.sign(across), up)))
    return [Lines(leaders, GREY, 0.7), *notes] if notes else []


class _Room:
    """What has been drawn on a map. Points are in pixels from its lower left corner."""

    def __init__(self, view: Panel, points: Floats, others: Floats) -> None:
        self.size = np.array([view.width, view.height])
        self.grid = np.zeros((self.size // _CELL + 1).astype(int), np.uint8)
        self.grid[self._cells(others)] = _DRAWN
        for corner in np.mgrid[-4:5:2, -4:5:2].reshape(2, -1).T:
            self.grid[self._cells(points + corner)] = _WRITTEN

    def holds(self, points: Floats) -> np.ndarray:
        return np.asarray(((points >= 0) & (points < self.size)).all(axis=-1))

    def place(self, point: Floats, letters: int, insist: bool = False) -> Floats | None:
        """Take the nearest clear place for a text, and return the shift to it.

        With `insist`, the text may cover what is drawn, and its line may cross anything.
        """
        extent = np.array([LETTER * letters + 2, FONT])
        lows = point + _SHIFTS - extent * path(_SHIFTS[:, 0] < 0, 0.5)
        fits = self.holds(lows) & self.holds(lows + extent)
        for shift, low in zip(_SHIFTS[fits], lows[fits], strict=True):
            (left, bottom), (right, top) = (np.array([low, low + extent]) // _CELL).astype(int)
            box = self.grid[left : right + 1, bottom : top + 1]
            if box.max() > (_DRAWN if insist else _CLEAR):
                continue
            length = np.hypot(*shift)
            line = self._cells(point + np.arange(_CROWD, length, 2)[:, None] / length * shift)
            if insist or (self.grid[line] < _WRITTEN).all():
                self.grid[line] = np.maximum(self.grid[line], _DRAWN)
                box[:] = _WRITTEN
                return shift
        return None

    def _cells(self, points: Floats) -> tuple[np.ndarray, ...]:
        return tuple((points[self.holds(points)] // _CELL).astype(int).T)


def _shortened(text: str) -> str:
    words = " ".join(text.split())
    return words if len(words) <= _LONGEST else f"{words[: _LONGEST - 1]}…"
