"""Rows that share a time: several meters, a row given twice, or the clocks going back."""

import re

import numpy as np
from numpy.typing import NDArray

from hkgis.arrays import Floats, Ints, Times
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables.cells import words_of
from hkgis.tables.headers import matching, split_header
from hkgis.tables.quantities import Quantity
from hkgis.tables.row_times import is_part_of_time
from hkgis.tables.table import Table

_FEW = 0.05  # The share of times that may come twice by accident.
_LONGEST_ROUND = 3 * 3600  # seconds
_IN_TURN = 0.8
_CLOCK_CHANGE = np.timedelta64(1, "h")
_SOURCE = (
    "meter|medidor|contador|compteur|zahler|house|household|home|casa|customer|client|cliente"
    "|consumer|user|building|feeder|phase|fase|circuit|station|estacao|estacion|site|device|serial"
)
_NAMES_A_SOURCE = re.compile(
    rf"(?:(?:id|no|num\w*) (?:d[eo]l? )?)?(?:{_SOURCE})(?: ?(?:id|no|nr|number|name|code))?|\w*id"
)
_ONE_OF_MANY = re.compile(rf"\b(?:(?:{_SOURCE})(?: ?l?\d+| [a-z])|l[123])\b")
_NAMES_A_QUANTITY = re.compile(
    r"\b(?:param\w+|varia[bv]\w+|quantity|measure\w*|metric|channel|register|obis|direction|scenario)\b"
)
_NO_PART = re.compile(r"\b(?:total|sum|all|soma|suma|main|export\w*|generat\w+|forecast)\b")


def separate_series(
    table: Table, column: str, of: Quantity, times: Times, values: Floats
) -> tuple[list[Ints], list[Notice]]:
    """The dated rows of each meter or station, where a column tells apart several at one time."""
    dated = np.flatnonzero(~np.isnat(times))
    seconds = times[dated].astype(np.int64)
    is_shared = _repeats(seconds) > _FEW * len(dated)
    others = [name for name in table.columns if name != column and table.kind(name) != "date"]
    named = [name for name in others if _NAMES_A_SOURCE.fullmatch(words_of(name))]
    unnamed = [name for name in others if is_shared and not is_part_of_time(table, name)]
    texts = [name for name in others if table.kind(name) == "text" and name not in unnamed]
    polled = [name for name in texts if _are_polled(seconds, np.array(table.text(name))[dated])]
    at_once = np.unique(seconds, return_counts=True)[1].max()
    for header in dict.fromkeys(named + unnamed + polled):
        labels, group = np.unique(np.array(table.text(header))[dated], return_inverse=True)
        # A voltage tells the rows apart too, but has far more values than there are meters.
        if not 1 < len(labels) <= (len(dated) / 4 if header in named + polled else 2 * at_once):
            continue
        if _repeats(seconds * len(labels) + group) > _repeats(seconds) / 2:
            continue
        groups: list[Ints] = np.split(
            dated[np.argsort(group, kind="stable")], np.bincount(group).cumsum()[:-1]
        )
        groups = [rows for rows in groups if np.isfinite(values[rows]).any()]
        if _overlap([times[rows] for rows in groups]):
            return groups, [_of_several(table.source, header, labels.tolist(), of, header in named)]
    return [dated], []


def meters_side_by_side(table: Table, of: Quantity) -> list[str]:
    """The columns of meters or phases, if they differ only in their numbers or letters.

    There are none if another column may hold the same, as a total would.
    """
    numeric = [name for name in table.columns if table.kind(name) == "number"]
    families: dict[str, list[str]] = {}
    for name in numeric:
        shape, count = _ONE_OF_MANY.subn("#", words_of(name))
        named = re.sub("(?i)meter", " ", name)
        unit = split_header(named)[1]
        is_plain = shape == "#" or matching([named], of.headers)
        if not of.is_unlike(name) and (of.takes(unit) or (is_plain and not unit)):
            families.setdefault(shape if count else name, []).append(name)
        elif _NO_PART.search(words_of(name)) and not unit:
            return []
    (family, *others) = [*families.values()] or [[]]
    return family if len(family) > 1 and not others else []


def each_time_once(
    table: Table, of: Quantity, times: Times, values: Floats
) -> tuple[Times, Floats, list[Notice]]:
    """One series in order. A time that comes again is not more of the same quantity."""
    once, least, most, counts = range_at_each_time(times, values)
    differ, repeated = least < most, counts > 1
    # A time that comes twice may be from a file joined to itself. If it comes more often, it may be
    # from similar meters.
    doubtful = differ | (counts > 2) if of.shared_time == "sum" else differ
    is_brief = doubtful.any() and np.ptp(once[doubtful]) < _CLOCK_CHANGE and not doubtful.all()
    if doubtful.sum() > _FEW * len(once) and not is_brief:
        raise InputError(
            f"{table.source} has several values of the {of.in_words} at {doubtful.sum():,} of its "
            f"times, first at {once[doubtful][0]}. Either the time of day is missing, or it holds "
            'several meters or stations: then add a column "meter" or "station" that names each.'
        )
    if not repeated.any():
        return once, least, []
    is_many = repeated.sum() > _FEW * len(once)
    message = f"{table.source}: a time that comes more than once is counted once. " + (
        f"{repeated.sum():,} of its times come more than once. If they are from several meters, "
        'add a column "meter".'
        if is_many
        else f"The first is {once[repeated][0]}."
    )
    notice = Notice("times_counted_once", message, "warning" if is_many else "note")
    return once, (least + most) / 2, [notice]


def range_at_each_time(times: Times, values: Floats) -> tuple[Times, Floats, Floats, Floats]:
    """The distinct times in order, with the least and most of their values, and how many."""
    once, group = np.unique(times, return_inverse=True)
    least, most = np.full((2, len(once)), np.nan)
    np.fmin.at(least, group, values)
    np.fmax.at(most, group, values)
    return once, least, most, np.bincount(group, np.isfinite(values)).astype(float)


def _are_polled(seconds: Ints, labels: NDArray[np.str_]) -> bool:
    """Whether the labels come in a quick round at each step, as meters whose clocks differ do."""
    names, group = np.unique(labels, return_inverse=True)
    order = np.lexsort((seconds, group))
    own = np.diff(seconds[order])[np.diff(group[order]) == 0]
    # A tariff or a flag stays the same from one row to the next.
    if not len(own) or np.mean(np.diff(group[np.argsort(seconds)]) != 0) < _IN_TURN:
        return False
    step, apart = np.median(own), np.quantile(np.diff(np.sort(seconds)), 0.25)
    return bool(2 * apart * len(names) < step <= _LONGEST_ROUND)


def _repeats(keys: Ints) -> int:
    return len(keys) - len(np.unique(keys))


def _overlap(series: list[Times]) -> bool:
    """Whether any two run side by side, and not one after the other."""
    starts, ends = np.array(sorted((times.min(), times.max()) for times in series)).T
    return bool((starts[1:] + _CLOCK_CHANGE < np.maximum.accumulate(ends)[:-1]).any())


def _of_several(source: str, header: str, labels: list[str], of: Quantity, is_sure: bool) -> Notice:
    shown = ", ".join(label[:30] for label in labels[:4]) + (", ..." if labels[4:] else "")
    found = f'{source} holds {len(labels):,} series, by its column "{header}" ({shown}).'
    odd = [label for label in labels if _NO_PART.search(words_of(label))]
    if of.shared_time == "same" or odd or _NAMES_A_QUANTITY.search(words_of(header)):
        doubt = f'"{odd[0]}" may not be a part' if odd else "They may not all be parts"
        raise InputError(f"{found} {doubt} of one {of.in_words}. Keep only the rows that count.")
    message = f"{found} Their {of.shared_time} is taken as the {of.in_words}."
    return Notice("several_series", message, "note" if is_sure else "warning")
