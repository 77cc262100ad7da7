"""The files of a product, in a folder or an archive. Archives are read in place, never unpacked."""

import os
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from hkgis.errors import InputError

ARCHIVE_SUFFIXES = (".zip", ".tar", ".tar.gz", ".tgz")
MAX_FILES = 10_000  # a Sentinel-2 product has about 120
MAX_UNPACKED_BYTES = 20 * 2**30  # and about 1 GB
MAX_METADATA_BYTES = 16 * 2**20  # and 55 kB of metadata

_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Folder:
    """`members` maps each file's plain relative name to its name as stored."""

    path: Path
    members: dict[str, str]

    @property
    def names(self) -> list[str]:
        return sorted(self.members)

    def location(self, name: str) -> str:
        """Where GDAL finds a file."""
        if self.path.is_dir():
            return str(self.path / name)
        system = "vsizip" if _is_zip(self.path) else "vsitar"
        return f"/{system}/{self.path.absolute().as_posix()}/{name}"

    def read(self, name: str) -> bytes:
        """A small file of metadata."""
        with _reading(self.path):
            if self.path.is_dir():
                with (self.path / name).open("rb") as file:
                    data = file.read(MAX_METADATA_BYTES + 1)
            elif _is_zip(self.path):
                with zipfile.ZipFile(self.path) as zipped, zipped.open(self.members[name]) as entry:
                    data = entry.read(MAX_METADATA_BYTES + 1)
            else:
                with tarfile.open(self.path) as tar:
                    member = tar.extractfile(next(m for m in tar if m.name == self.members[name]))
                    data = member.read(MAX_METADATA_BYTES + 1) if member else b""
        if len(data) > MAX_METADATA_BYTES:
            raise InputError(
                f"{self.path}: {name} is over {MAX_METADATA_BYTES // 2**20} MB, too large to be "
                "a product's metadata."
            )
        return data


def open_folder(path: Path) -> Folder:
    """List a folder or an archive, within the limits on files and unpacked size."""
    members: dict[str, str] = {}
    unpacked = 0
    with _reading(path):
        for count, (stored, size, is_file) in enumerate(_entries(path), 1):
            unpacked += size
            if count > MAX_FILES or unpacked > MAX_UNPACKED_BYTES:
                raise InputError.coded(
                    "several_products",
                    f"{path} holds more than {MAX_FILES:,} files or {MAX_UNPACKED_BYTES // 2**30} "
                    "GB unpacked, which is the limit.",
                )
            name = PurePosixPath(stored.replace("\\", "/"))
            if name.is_absolute() or ".." in name.parts:
                raise InputError(
                    f"{path} has an entry that points outside it ({stored}), which no satellite "
                    "product has. Download it again from its source."
                )
            # macOS adds a hidden twin of each file to archives and memory sticks.
            if is_file and not name.name.startswith("._"):
                members[str(name)] = stored
    return Folder(path, members)


def _entries(path: Path) -> Iterator[tuple[str, int, bool]]:
    """The name and unpacked size of each entry, and whether it is an ordinary file."""
    if path.is_dir():
        for parent, folders, files in os.walk(path):
            yield from ((name, 0, False) for name in folders)
            for file in (Path(parent, name) for name in files):
                yield file.relative_to(path).as_posix(), 0, file.is_file()
    elif _is_zip(path):
        with zipfile.ZipFile(path) as zipped:
            yield from ((e.filename, e.file_size, not e.is_dir()) for e in zipped.infolist())
    else:
        with tarfile.open(path) as tar:
            yield from ((member.name, member.size, member.isfile()) for member in tar)


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        detail = str(error).partition("\n")[0]
        raise InputError(
            f"{path} cannot be read ({detail}). It may be damaged or only partly downloaded."
        ) from error
