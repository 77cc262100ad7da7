"""Packing synthetic pings as TRDI's PD0 ensembles, and their settings as WinRiver II's .mmt."""

import datetime
import itertools
import struct
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import xor
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from hkgis.adcp import BOTTOM, FIXED, NO_VALUE, VARIABLE, VELOCITY
from hkgis.arrays import Floats


def ensemble(blocks: Sequence[bytes]) -> bytes:
    offsets = list(itertools.accumulate(map(len, blocks), initial=6 + 2 * len(blocks)))
    header = struct.pack(
        f"<2sHxB{len(blocks)}H", b"\x7f\x7f", offsets[-1] + 2, len(blocks), *offsets[:-1]
    )
    body = header + b"".join(blocks) + bytes(2)
    return body + struct.pack("<H", sum(body) % 65536)


def fixed_leader(cells: int, size: float, first: float, axes: int, bias: float = 0.0) -> bytes:
    """For a convex head with beams at 20°. `first` is the range (m) of the first cell's centre."""
    block = bytearray(59)
    centimetres = round(100 * size)
    struct.pack_into("<H2xBB2xBBHH", block, 0, FIXED, 0x4B, 0x41, 4, cells, 1, centimetres)
    struct.pack_into(
        "<B2xh2xHH", block, 25, axes << 3 | 7, round(100 * bias), round(100 * first), centimetres
    )
    return bytes(block)


def variable_leader(number: int, time: datetime.datetime, angles: Sequence[float]) -> bytes:
    """`angles` are heading, pitch and roll, in degrees."""
    clock = (time.year % 100, *time.timetuple()[1:6], time.microsecond // 10_000)
    heading, pitch, roll = (round(100 * angle) for angle in angles)
    packed = struct.pack(
        "<HH7B3xH2xHhh", VARIABLE, number, *clock, 1490, heading % 36_000, pitch, roll
    )
    return packed.ljust(65, b"\0")


def velocities(cells: Floats, kind: int = VELOCITY) -> bytes:
    """`cells` (n, 4) are in m/s, with NaN for no value."""
    millimetres = np.nan_to_num(np.rint(1000 * cells), nan=NO_VALUE)
    return struct.pack("<H", kind) + millimetres.astype("<i2").tobytes()


def bottom_track(bed_velocity: Floats, ranges: Floats) -> bytes:
    centimetres = np.rint(100 * ranges).astype("<u2").tobytes()
    block = struct.pack("<H14x", BOTTOM) + centimetres + velocities(bed_velocity)[2:]
    return block.ljust(81, b"\0")


def gga(time: datetime.datetime, longitude: float, latitude: float) -> bytes:
    def angle(degrees: float, digits: int, sides: str) -> str:
        whole, minutes = divmod(round(60 * abs(degrees), 5), 60)
        return f"{whole:0{digits}.0f}{minutes:08.5f},{sides[int(degrees < 0)]}"

    place = f"{angle(latitude, 2, 'NS')},{angle(longitude, 3, 'EW')}"
    clock = f"{time:%H%M%S}.{time.microsecond // 10_000:02}"
    return sentence(0x2101, f"GPGGA,{clock},{place},2,09,1.0,,M,,M,,")


def sentence(kind: int, text: str) -> bytes:
    line = f"${text}*{reduce(xor, text.encode()):02X}\r\n".encode()
    return struct.pack("<HH", kind, len(line)) + line


def mmt(remarks: str, transects: Mapping[str, Mapping[str, object]]) -> bytes:
    """`transects` gives the settings of each file, under WinRiver's names for them."""
    root = Element("WinRiver")
    project = SubElement(root, "Project")
    SubElement(SubElement(project, "Site_Information"), "Remarks").text = remarks
    runs = SubElement(project, "Site_Discharge")
    for name, settings in transects.items():
        run = SubElement(runs, "Transect", Checked="1")
        SubElement(run, "File", Type="6").text = name
        configuration = SubElement(run, "Configuration", Checked="1")
        for key, value in settings.items():
            SubElement(configuration, key).text = str(value)
    return bytes(tostring(root)) + b"\n"
