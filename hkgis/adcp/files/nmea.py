"""GPS sentences inside a PD0 ensemble: as text, or packed by WinRiver II in block 0x2022."""

import cmath
import math
import re
import struct
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from operator import xor

_SENTENCE = re.compile(rb"\$(\w\w(GGA|VTG|HDT),[ -)+-~]*)(?:\*([0-9A-Fa-f]{2}))?")
_KNOT = 1852 / 3600  # m/s
_HEADER = 14  # Bytes of block 0x2022 before its message.
# A packed message's number: the sentence, and the bytes that its name takes.
_PACKED = {100: ("GGA", 10), 101: ("VTG", 10), 103: ("HDT", 10)}
_PACKED |= {104: ("GGA", 7), 105: ("VTG", 7), 107: ("HDT", 7)}
_NO_FIX = (0, 6, 7, 8)  # None, dead reckoning, typed in, simulated.


@dataclass
class Navigation:
    """The GPS data of one ensemble. `fixes` are longitude and latitude, by their time of day."""

    fixes: dict[float, tuple[float, float]] = field(default_factory=dict)
    velocities: list[complex] = field(default_factory=list)
    declinations: list[float] = field(default_factory=list)
    headings: list[float] = field(default_factory=list)

    def add(self, block: bytes) -> None:
        """Reads a block of sentences, and skips those that are corrupt."""
        number = int.from_bytes(block[2:4], "little")
        if block[:2] == b"\x22\x20" and number in _PACKED:
            kind, name_length = _PACKED[number]
            with suppress(ValueError, struct.error):
                self._add_packed(kind, block[_HEADER + name_length :])
            return
        for text, kind, checksum in _SENTENCE.findall(block):
            if not checksum or int(checksum, 16) == reduce(xor, text):
                with suppress(ValueError, IndexError):
                    self._add_text(kind.decode(), text.decode().split(",")[1:])

    def _add_packed(self, kind: str, data: bytes) -> None:
        if kind == "GGA":
            clock, north, n_or_s, east, e_or_w, quality = struct.unpack_from("<10sdcdcB", data)
            hemispheres = (n_or_s + e_or_w).decode()
            self._add_fix(float(clock.split(b"\0")[0]), north, east, hemispheres, quality)
        elif kind == "VTG":
            course, magnetic, mark, knots, mode = struct.unpack_from("<fxfcf6xc", data)
            self._add_course(course, magnetic if mark == b"M" else 0.0, knots, mode.decode())
        else:
            self._add_heading(struct.unpack_from("<d", data)[0])

    def _add_text(self, kind: str, parts: list[str]) -> None:
        if kind == "GGA":
            north, east = (divmod(float(parts[index]), 100) for index in (1, 3))
            degrees = north[0] + north[1] / 60, east[0] + east[1] / 60
            self._add_fix(float(parts[0]), *degrees, parts[2] + parts[4], int(parts[5]))
        elif kind == "VTG":
            knots = float(parts[4]) if parts[4] else float(parts[6]) / 1.852
            self._add_course(float(parts[0]), float(parts[2] or 0), knots, "".join(parts[8:9]))
        else:
            self._add_heading(float(parts[0]))

    def _add_fix(self, clock: float, north: float, east: float, sides: str, quality: int) -> None:
        if quality not in _NO_FIX and sides in ("NE", "NW", "SE", "SW"):
            longitude = -abs(east) if "W" in sides else abs(east)
            self.fixes.setdefault(clock, (longitude, -abs(north) if "S" in sides else abs(north)))

    def _add_course(self, course: float, magnetic: float, knots: float, mode: str) -> None:
        if mode != "N" and 0 <= course <= 360 and 0 <= knots < 100:
            self.velocities.append(cmath.rect(knots * _KNOT, math.radians(90 - course)))
            # A receiver with no model of the field gives 0, or the true course again.
            if 0 < magnetic <= 360 and magnetic != course:
                self.declinations.append((course - magnetic + 180) % 360 - 180)

    def _add_heading(self, heading: float) -> None:
        if 0 <= heading <= 360:
            self.headings.append(heading)
