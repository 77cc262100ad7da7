"""Hashes of a stage's arguments by content: equal content, equal hash, wherever it lies."""

import hashlib
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from hkgis import version
from hkgis.errors import InputError
from hkgis.geofiles import files_of, split_layer
from hkgis.pipeline.plain import is_plain_array, is_scalar, take_apart


def fingerprint(value: Any) -> str:
    """A hash of `value`, in which a Path counts as the bytes of its dataset's files."""
    return _digest(value, {}).hex()


def file_hash(path: Path) -> str:
    """SHA-256 of a file, or of the names and hashes of a folder's files."""
    if path.is_dir():
        files = sorted(p for p in path.rglob("*") if p.is_file() and not _is_result(p, path))
        return fingerprint({file.relative_to(path).as_posix(): file_hash(file) for file in files})
    try:
        status = path.stat()
        return _bytes_hash(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


@cache
def program_hash() -> str:
    """Changes with any change to hkgis, so that no release reads another's cache."""
    package = Path(version.__file__).parent
    files = sorted(p for p in package.rglob("*.*") if "__pycache__" not in p.parts)
    return hashlib.sha256(
        b"".join(file.read_bytes() for file in files if file.is_file())
    ).hexdigest()


def _is_result(file: Path, root: Path) -> bool:
    """Whether `file` is in an output folder that someone put inside an input folder."""
    parents = (root / parent for parent in file.relative_to(root).parents[:-1])
    return any((parent / ".hkgis").is_dir() for parent in parents)


@lru_cache(maxsize=4096)
def _bytes_hash(path: Path, *_version_of_file: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest(value: Any, seen: dict[int, tuple[Any, bytes]]) -> bytes:
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        value = value.item()
    if is_scalar(value):
        return hashlib.sha256(ascii(value).encode()).digest()
    if id(value) not in seen:
        if is_plain_array(value):
            content = f"{value.dtype}{value.shape}".encode() + value.tobytes()
        elif isinstance(value, Path):
            # The name counts too, since warnings quote it.
            file, layer = split_layer(value)
            content = ascii([file.name, layer, *map(file_hash, files_of(value))]).encode()
        else:
            kind, parts = take_apart(value)
            content = kind.encode() + b"".join(_digest(part, seen) for part in parts)
        # The value is kept alive, so that its id is not reused.
        seen[id(value)] = value, hashlib.sha256(content).digest()
    return seen[id(value)][1]
