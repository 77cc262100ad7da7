"""Files of the last run that this run would write again unchanged, and so keeps."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from hkgis.pipeline.fingerprint import file_hash, fingerprint, program_hash
from hkgis.pipeline.output import swap


class Standing:
    """`files` holds the hash of each file of `folder` that is kept, by its name.

    A receipt says that these inputs gave these bytes. That stays true whatever happens to the file
    or the run. So receipts are not part of the swap, and a lost one only means that the file is
    written again.
    """

    def __init__(self, folder: Path) -> None:
        self.files: dict[str, str] = {}
        self._folder, self._list = folder, folder / swap.PRIVATE / "receipts"
        self._earlier, self._receipts = set[str](), list[str]()
        with suppress(OSError, ValueError):
            self._earlier = set(self._list.read_text("ascii").split())

    def write(self, writer: Callable[..., None], *arguments: Any) -> None:
        """Calls `writer`, whose last argument is its one staged file, unless the old file can be
        kept.
        """
        *given, staged = arguments
        name = staged.relative_to(self._folder / swap.STAGED).as_posix()
        inputs = fingerprint([program_hash(), writer.__module__, writer.__name__, given, name])
        there = self._folder / name
        if there.is_file() and fingerprint([inputs, sha := file_hash(there)]) in self._earlier:
            self.files[name] = sha
        else:
            writer(*arguments)
            sha = file_hash(staged)
        self._receipts.append(fingerprint([inputs, sha]))

    def keep_receipts(self) -> None:
        self._list.write_text("\n".join(self._receipts), "ascii")
