"""Cutting a PD0 file into ensembles, and unpacking the blocks of each."""

import datetime
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hkgis.adcp.files.axes import nominal_matrix
from hkgis.adcp.files.nmea import Navigation
from hkgis.arrays import Floats

FIXED, VARIABLE, VELOCITY, BOTTOM = 0x0000, 0x0080, 0x0100, 0x0600
_SURFACE, _SURFACE_VELOCITY, _MATRIX, _VERTICAL = 0x0010, 0x0110, 0x3200, 0x4100
_SENTENCES = (0x2022, 0x2100, 0x2101, 0x2102, 0x2103)
NO_VALUE = -32768
_SHORTEST = 60  # Bytes of a header and the two leaders, at the least.
_LONGEST_TWO = 2 * 65_537
_TEXT = bytes(range(32, 127)) + b"\t\r\n"


@dataclass(frozen=True, eq=False)
class Ensemble:
    """In metres, seconds and degrees. `water` (cells, 4) and `bottom` are in the file's `axes`.

    `pulse` is how far the echo of a cell reaches below its centre. `heading` includes `bias`.
    """

    number: int
    time: datetime.datetime
    axes: int
    is_levelled: bool
    beam_angle: float
    matrix: Floats
    heading: float
    pitch: float
    roll: float
    alignment: float
    bias: float
    draft: float
    pulse: float
    water: Floats
    cell_range: Floats
    cell_size: Floats
    bottom: Floats
    beam_range: Floats
    vertical_range: float
    navigation: Navigation


def read_ensembles(data: bytes) -> tuple[list[Ensemble], int]:
    """The undamaged ensembles, and about how many damaged ones there were."""
    spans = list(sound_spans(data))
    ensembles = []
    for start, end in spans:
        try:
            ensembles.append(_unpack(_blocks(data[start : end - 2])))
        except (KeyError, IndexError, ValueError, struct.error):
            continue
    damaged = len(spans) - len(ensembles)
    usual = np.median([end - start for start, end in spans]) if spans else len(data) or 1
    ends = [0, *(index for span in spans for index in span), len(data)]
    for start, end in zip(ends[::2], ends[1::2], strict=True):
        begins_one = end > start and data[start : start + 2] in (b"\x7f\x7f", b"\x7f")
        damaged += max(round((end - start) / usual), int(begins_one))
    return ensembles, damaged


def starts_cut(data: bytes) -> bool:
    """Whether the tail of an ensemble comes before the first whole one.

    A terminal's log starts with text, and a damaged first ensemble has its full length.
    """
    start, end = next(sound_spans(data[:_LONGEST_TWO]), (0, 0))
    lead = data[:start]
    is_text = not lead.strip(b"\0").translate(None, _TEXT)
    return not (is_text or lead.startswith(b"\x7f") or start == end - start)


def sound_spans(data: bytes) -> Iterator[tuple[int, int]]:
    """Where each ensemble with the right checksum starts and ends."""
    octets = np.frombuffer(data, np.uint8)
    sums = np.r_[np.uint16(0), np.cumsum(octets, dtype=np.uint16)]
    starts = np.flatnonzero((octets[:-7] == 0x7F) & (octets[1:-6] == 0x7F))

    def word(at: np.ndarray) -> np.ndarray:
        return octets[at] + 256 * octets[at + 1].astype(int)

    ends = starts + word(starts + 2)
    fits = (ends >= starts + _SHORTEST) & (ends + 2 <= len(data))
    starts, ends = starts[fits], ends[fits]
    # The first block must follow the table of offsets. The checksum alone is not enough: random
    # bytes pass it once in 65,536 times.
    after_table = word(starts + 6) - 6 - 2 * octets[starts + 5].astype(int)
    sound = (sums[ends] - sums[starts] == word(ends)) & (after_table >= 0) & (after_table < 64)
    reached = 0
    for start, end in zip(starts[sound].tolist(), ends[sound].tolist(), strict=True):
        if start >= reached:
            reached = end + 2
            yield start, reached


def _blocks(data: bytes) -> list[tuple[int, bytes]]:
    starts = sorted(struct.unpack_from(f"<{data[5]}H", data, 6))
    blocks = (data[start:end] for start, end in zip(starts, [*starts[1:], len(data)], strict=True))
    return [(int.from_bytes(block[:2], "little"), block) for block in blocks if len(block) > 2]


def _unpack(listed: list[tuple[int, bytes]]) -> Ensemble:
    blocks = dict(reversed(listed))
    fixed, variable = blocks[FIXED], blocks[VARIABLE]
    cells, size, transform, alignment, bias, first, pulse = struct.unpack_from(
        "<B2xH11xBhh2xHH", fixed, 9
    )
    number, *clock, rollovers, draft, heading, pitch, roll = struct.unpack_from(
        "<H7BB4xHHhh", variable, 2
    )
    lag = struct.unpack_from("<H", fixed, 40)[0]
    if _VERTICAL in blocks and len(variable) > 65 and variable[65]:
        lag = 0  # A RiverRay or RiverPro flags that it has placed the lag beyond the bed.
    layers = [(blocks[VELOCITY], cells, size, first)] if VELOCITY in blocks else []
    if _SURFACE in blocks and _SURFACE_VELOCITY in blocks:
        count, height, nearest = struct.unpack_from("<BHH", blocks[_SURFACE], 2)
        layers.insert(0, (blocks[_SURFACE_VELOCITY], count, height, nearest))
    water, cell_range, cell_size = _cells(layers)
    angle = (15, 20, 30, fixed[58] if len(fixed) > 58 else 0)[fixed[5] & 3]
    if not 10 <= angle <= 45:
        raise ValueError("no beam angle")
    navigation = Navigation()
    for kind, block in listed:
        if kind in _SENTENCES:
            navigation.add(block)
    year, month, day, hour, minute, second, hundredths = clock
    year += 2000 if year < 80 else 1900
    return Ensemble(
        number + 65536 * rollovers,
        datetime.datetime(year, month, day, hour, minute, second, 10_000 * hundredths),
        transform >> 3 & 3,
        bool(transform & 4),
        angle,
        _matrix(blocks.get(_MATRIX, b""), nominal_matrix(angle, bool(fixed[4] & 8))),
        heading / 100,
        pitch / 100,
        roll / 100,
        alignment / 100,
        bias / 100,
        draft / 10,
        (lag + pulse + size) / 200,
        water,
        cell_range,
        cell_size,
        *_bottom(blocks.get(BOTTOM)),
        _vertical_range(blocks.get(_VERTICAL)),
        navigation,
    )


def _velocities(block: bytes, offset: int, count: int) -> Floats:
    millimetres = np.frombuffer(block, "<i2", 4 * count, offset).reshape(count, 4)
    return np.where(millimetres == NO_VALUE, np.nan, millimetres / 1000)


def _cells(layers: list[tuple[bytes, int, int, int]]) -> tuple[Floats, Floats, Floats]:
    """Each layer is a block, its number of cells, their size and the first one's range (cm)."""
    water: list[Floats] = [np.empty((0, 4))]
    ranges, sizes = [np.empty(0)], [np.empty(0)]
    for block, count, size, first in layers:
        water.append(_velocities(block, 2, count))
        ranges.append((first + size * np.arange(count)) / 100)
        sizes.append(np.full(count, size / 100))
    return np.concatenate(water), np.concatenate(ranges), np.concatenate(sizes)


def _bottom(block: bytes | None) -> tuple[Floats, Floats]:
    if block is None:
        return np.full(4, np.nan), np.full(4, np.nan)
    centimetres = np.frombuffer(block, "<u2", 4, 16).astype(float)
    if len(block) >= 81:
        centimetres += 65536.0 * np.frombuffer(block, np.uint8, 4, 77)
    return _velocities(block, 24, 1)[0], centimetres / 100


def _vertical_range(block: bytes | None) -> float:
    millimetres, status = struct.unpack_from("<IB", block, 4) if block else (0, 0)
    return millimetres / 1000 if status & 3 else np.nan


def _matrix(block: bytes, nominal: Floats) -> Floats:
    """The instrument's own calibration, if it gives one that is near the nominal one."""
    if len(block) < 34:
        return nominal
    own = np.frombuffer(block, "<i2", 16, 2).reshape(4, 4) / 10_000
    return own if np.abs(own - nominal).max() < 0.3 else nominal
