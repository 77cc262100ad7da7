"""Opening a MATLAB file safely. SciPy trusts its tags, and a damaged one can crash Python."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Collection, Iterator
from typing import Any

from scipy.io import loadmat

_HEADER = 128  # bytes
_MOST_BYTES = 1_000_000_000  # The most bytes of one variable, unpacked.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT = 1, 2
_PLAIN_CLASSES = {4, *range(6, 16)}  # Text and numbers.
_IS_COMPLEX = 0x800
_DAMAGE = (ValueError, IndexError, struct.error, zlib.error, RecursionError)


def sound_variables(data: bytes, names: Collection[str]) -> tuple[dict[str, bytes], bool]:
    """The content of each whole variable of these `names`, and whether the file is damaged."""
    found, is_damaged = {}, False
    try:
        for kind, content in _elements(memoryview(data)[_HEADER:]):
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(content, _MOST_BYTES)
                ((kind, content),) = _elements(memoryview(unpacked))
            parts = list(_elements(content))
            if (name := bytes(parts[2][1]).decode("latin-1")) in names:
                if kind == _MATRIX and _is_sound(content):
                    found[name] = bytes(content)
                else:
                    is_damaged = True
    except _DAMAGE:
        is_damaged = True
    return found, is_damaged


def load(variables: dict[str, bytes]) -> dict[str, Any]:
    """The result of `sound_variables`, as nested dictionaries of arrays.

    Raises ValueError if it cannot be read.
    """
    header = b"MATLAB 5.0".ljust(_HEADER - 4) + b"\x00\x01IM"
    tagged = (struct.pack("<II", _MATRIX, len(one)) + one for one in variables.values())
    try:
        with warnings.catch_warnings(action="ignore"):
            return dict(loadmat(io.BytesIO(b"".join([header, *tagged])), simplify_cells=True))
    except Exception as error:  # SciPy raises errors of a dozen kinds.
        raise ValueError(str(error)) from None


def _elements(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from("<II", data, at)
        start, following = at + 8, at + 8 + size + (kind != _COMPRESSED) * (-size % 8)
        if kind >> 16:  # Up to four bytes share the tag.
            kind, size, start, following = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if start + size > min(following, len(data)):
            raise ValueError("an element overruns")
        yield kind, data[start : start + size]
        at = following


def _is_sound(matrix: memoryview) -> bool:
    """Whether the matrix holds exactly the parts that its class and shape require."""
    if not len(matrix):
        return True
    flags, shape, name, *parts = _elements(matrix)
    if (flags[0], len(flags[1]), shape[0], name[0]) != (6, 8, 5, 1) or len(shape[1]) < 8:
        return False
    (bits,) = struct.unpack_from("<I", flags[1])
    lengths = struct.unpack(f"<{len(shape[1]) // 4}I", shape[1])
    count, kind = math.prod(lengths), bits & 0xFF
    if max(lengths) > _MOST_BYTES:
        return False
    if kind in _PLAIN_CLASSES:
        is_whole = len(parts) == 1 + bool(bits & _IS_COMPLEX) and count <= len(matrix)
        return is_whole and all(part[0] in _PLAIN_TYPES for part in parts)
    if kind == _STRUCT:
        (_, name_length), (_, field_names), *parts = parts
        if count > len(matrix) or not (length := struct.unpack("<I", name_length)[0]):
            return False
        count *= len(field_names) // length
    elif kind != _CELL:
        return False
    return len(parts) == count and all(one == _MATRIX and _is_sound(part) for one, part in parts)
