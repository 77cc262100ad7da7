"""Choosing the spots that give the lowest cost of energy together.

The search is an iterated local search (Lourenço, Martin and Stützle): move one unit at a time to
its best spot, then remove a few, force one in elsewhere, and keep the result if it is better.
"""

from collections.abc import Iterator

import numpy as np

from hkgis.arrays import Ints
from hkgis.siting.choices import Choices, additions, fill, merit, settle

_MOVES_PER_UNIT, _LEAST_MOVES = 800, 3000  # Trial moves of one unit, in a thorough search.
_MOST_PAIRS = 3e8  # A move looks at units × candidates pairs; this bounds a large plant's search.
_QUICK_MOVES = 150
# A growing plant is searched again each time that it is a tenth larger, while it is small.
_GROWTH, _SMALL = 1.1, 40
_EMPTY: Ints = np.zeros(0, np.int64)


def greedy_layout(choices: Choices, count: int) -> Ints:
    """The best cells one by one, each judged alone, skipping those that a rule forbids."""
    alone = additions(choices, _EMPTY)
    members = _EMPTY
    while len(members) < count and (allowed := additions(choices, members) > 0).any():
        members = np.append(members, np.argmax(np.where(allowed, alone, -1)))
    return members


def best_layout(choices: Choices, count: int, *, start: Ints = _EMPTY, moves: int = 0) -> Ints:
    """The layout with the most energy for its cost, as indices of the candidates.

    It has `count` units, or as many as the rules allow.
    """
    starts = (fill(choices, start, count), greedy_layout(choices, count))
    settled = (settle(choices, members, count) for members in starts)
    best = max(settled, key=lambda members: merit(choices, members))
    if len(best) == 0:
        return best
    rng, ranked = np.random.default_rng(count), np.argsort(-choices.energy[:, 0] / choices.cost)
    moves = moves or _thorough_moves(len(best), len(choices.cost))
    for _ in range(moves // (2 * len(best) + 4)):
        forced = ranked[int(len(ranked) * rng.random() ** 2)]  # Good spots more often.
        trial = settle(choices, fill(choices, _shake(choices, best, forced, rng), count), count)
        if merit(choices, trial) > merit(choices, best):
            best = trial
    return best


def growing_layouts(choices: Choices, most: int) -> Iterator[Ints]:
    """A quick layout for one unit, two and so on, until `most` or the river is full."""
    members, searched = _EMPTY, 0
    for count in range(1, most + 1):
        members = fill(choices, members, count)
        if len(members) < count:
            members = best_layout(choices, count, start=members)
        elif _GROWTH * searched <= count <= _SMALL:
            members, searched = (
                best_layout(choices, count, start=members, moves=_QUICK_MOVES),
                count,
            )
        if len(members) < count:
            return
        yield members


def _thorough_moves(units: int, candidates: int) -> int:
    wanted = max(_MOVES_PER_UNIT * units, _LEAST_MOVES)
    return min(wanted, int(_MOST_PAIRS / (units * candidates)))


def _shake(choices: Choices, members: Ints, forced: int, rng: np.random.Generator) -> Ints:
    """Put a unit at `forced`, in place of those that it clashes with and up to three more."""
    kept = rng.permutation(members[~choices.clash[forced, members]])
    kept = kept[rng.integers(0, 4) :][: len(members) - 1]
    while not (allowed := additions(choices, kept)[forced] > 0) and len(kept):
        kept = kept[1:]
    return np.append(kept, forced) if allowed else kept
