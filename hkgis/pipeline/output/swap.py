"""Moving a staged run into its folder so that no moment shows a mix of two runs.

Old files move out, then new ones in, by a journal that the next run finishes if this one is killed.
Where the system can exchange two folders in one step (Linux, macOS), a complete temporary copy
takes the folder's name meanwhile, so that there is no moment without a whole run either.
"""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

PRIVATE = ".hkgis"
STAGED = f"{PRIVATE}/staged"
_RETIRED = f"{PRIVATE}/retired"
_JOURNAL = f"{PRIVATE}/journal.json"
_MOST_FILES_TO_MIRROR = 5000

Moves = list[tuple[str, str]]  # From and to, relative to the folder.


def install(folder: Path, new: list[str], retire: list[str], keep_as: dict[str, str]) -> None:
    """Replaces the files `retire` with the staged files `new`, and renames those in `keep_as`."""
    moves = [(name, f"{_RETIRED}/{name}") for name in retire]
    moves += [*keep_as.items(), *((f"{STAGED}/{name}", name) for name in new)]
    for name in new:
        _flush(folder / STAGED / name)
    for _, target in moves:  # Whatever needs room on the disk comes before the first move.
        (folder / target).parent.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{_JOURNAL}.part"
    draft.write_text(json.dumps(moves), encoding="utf-8")
    _flush(draft)
    with _stand_in(folder, moves) as real:
        (real / f"{_JOURNAL}.part").replace(real / _JOURNAL)
        try:
            _apply(real, moves)
        except OSError:
            _apply(real, [(target, source) for source, target in reversed(moves)])
            (real / _JOURNAL).unlink()
            raise
        (real / _JOURNAL).unlink()


def recover(folder: Path) -> None:
    """Finishes the moves of a run that was killed among them, and removes what it left."""
    with suppress(FileNotFoundError, ValueError):
        moves = json.loads((folder / _JOURNAL).read_text(encoding="utf-8"))
        if all(is_inside(name) for move in moves for name in move):
            _apply(folder, moves)
    for name in (_JOURNAL, f"{_JOURNAL}.part"):
        (folder / name).unlink(missing_ok=True)
    for scratch in (folder / STAGED, folder / _RETIRED, _twin(folder)):
        shutil.rmtree(scratch, ignore_errors=True)


def is_inside(name: str) -> bool:
    """Whether a stored relative path stays within its folder."""
    return not Path(name).anchor and ".." not in Path(name).parts


def _apply(folder: Path, moves: Moves) -> None:
    """Safe to repeat from any point, and never overwrites."""
    for source, target in moves:
        if (folder / source).exists() and not os.path.lexists(folder / target):
            (folder / source).rename(folder / target)


def _flush(file: Path) -> None:
    with file.open("rb+") as opened:
        os.fsync(opened.fileno())


def _twin(folder: Path) -> Path:
    return folder.parent / f".{folder.name}.hkgis-swap"


@contextmanager
def _stand_in(folder: Path, moves: Moves) -> Iterator[Path]:
    """Yields the real folder's temporary path. It moves back, so open shells in it stay valid."""
    twin = _twin(folder)
    try:
        _mirror(folder, twin)
        _apply(twin, moves)
        _exchange(folder, twin)
    except OSError:
        shutil.rmtree(twin, ignore_errors=True)
        twin = folder
    try:
        yield twin
    finally:
        if twin != folder:
            _exchange(folder, twin)


def _mirror(folder: Path, twin: Path) -> None:
    """A copy made of hard links, which costs no room and shares the lock."""
    if sys.platform == "win32" or any(islice(folder.rglob("*"), _MOST_FILES_TO_MIRROR, None)):
        raise OSError("no stand-in")
    shutil.copytree(folder, twin, symlinks=True, copy_function=os.link)


def _exchange(first: Path, second: Path) -> None:
    libc, one, other, swap = ctypes.CDLL(None, use_errno=True), bytes(first), bytes(second), 2
    if hasattr(libc, "renameat2"):
        from_here = -100
        failed = libc.renameat2(from_here, one, from_here, other, swap)
    else:
        failed = libc.renamex_np(one, other, swap) if hasattr(libc, "renamex_np") else -1
    if failed:
        raise OSError(ctypes.get_errno(), "cannot exchange folders")
