"""Opening a user's file, and decoding it whatever its encoding."""

import codecs
import re
from pathlib import Path

from hkgis.errors import InputError
from hkgis.tables.format import MAX_TEXT_BYTES
from hkgis.tables.opened import note_opened

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def first_bytes(path: Path, count: int) -> bytes:
    """Up to `count` bytes from the start of a file."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if "|layername=" in str(path):
            raise InputError(f"{path} is a vector layer, which cannot be used here. Name a file.")
        if not path.is_file():
            raise InputError(f"{path} does not exist.")
        note_opened(path)
        with path.open("rb") as file:
            return file.read(min(count, path.stat().st_size))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def is_workbook(path: Path) -> bool:
    """Whether the file is an .xlsx workbook by its content, whatever its name."""
    start = first_bytes(path, 4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"{path} is an old Excel workbook (.xls) or one with a password. "
            "Save it as .xlsx or CSV."
        )
    return start == b"PK\x03\x04"


def read_text(path: Path, *, most_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text with plain line ends: UTF-8, -16 or -32, or else Windows Latin-1."""
    if first_bytes(path, 1) and path.stat().st_size > most_bytes:
        raise InputError(
            f"{path} is larger than {most_bytes // 10**6} MB, the limit for such a file. "
            "Keep only the part that the study needs."
        )
    text = _decode(first_bytes(path, most_bytes)).rstrip("\0\x1a")
    if "\0" in text:  # fixed-width exports pad their texts with it
        if re.search(r"[\x01-\x08\x0e-\x19]", text):
            raise InputError(f"{path} is not a text file. Save the table as CSV or .xlsx.")
        text = text.replace("\0", " ")
    if not text.strip():
        raise InputError(f"{path} is empty.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    # UTF-16 without a mark shows as a zero in every other byte.
    start = data[:400]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > 0.8 * len(half) and start.count(0) < 0.6 * len(start):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
