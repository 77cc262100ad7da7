"""Stage results on disk, found again by the content of their inputs. Arrays and JSON only."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from os.path import getmtime
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from hkgis.pipeline.fingerprint import fingerprint, program_hash
from hkgis.pipeline.plain import is_plain_array, is_scalar, put_together, take_apart
from hkgis.pipeline.workers import Item, Result, Workers

_SPARE_ENTRIES = 4  # Kept for each stage beyond those in use, for going back to a setting.
_MISSING: Any = object()


Call = Callable[..., Any]  # `Cache.call`, or `operator.call` for no cache.


@dataclass(frozen=True)
class SharedCaches:
    """The caches of studies that run together, and a folder for a lock on each entry."""

    folders: tuple[Path, ...]
    locks: Path


class Cache:
    """The cache in `folder`. It takes what it lacks from the `shared` ones, and changes none."""

    def __init__(self, folder: Path, shared: SharedCaches | None = None) -> None:
        self.folder, self._shared = folder, shared
        self.hits = 0
        self.misses = 0
        self._used: set[Path] = set()
        self._unwritten: dict[Path, Any] | None = None

    def hold_writes(self) -> None:
        """Keeps new entries in memory, so that a study that is refused leaves no folder."""
        self._unwritten = {}

    def write_held(self) -> None:
        held, self._unwritten = self._unwritten or {}, None
        for entry, result in held.items():
            self._store(entry, result)

    def call(self, stage: Callable[..., Result], *arguments: Any, **named: Any) -> Result:
        """What `stage` returns, from the cache if it is there. A `map` is not part of the key."""
        entry = self._entry(stage, [*arguments, *(i for i in named.items() if i[0] != "map")])
        with ExitStack() as held:
            if self._shared:
                # The system frees the lock of a killed study. If locking fails, work is only done
                # twice.
                with suppress(OSError):
                    held.enter_context(FileLock(self._shared.locks / entry.stem))
            result = self._load(entry)
            if result is _MISSING:
                result = stage(*arguments, **named)
                self._store(entry, result)
        return result

    def map(
        self, task: Callable[[Item], Result], items: Sequence[Item], workers: Workers
    ) -> list[Result]:
        """`workers.map(task, items)` for the items that are not cached, each kept when done."""
        if self._shared:  # Such studies have one process each.
            return [self.call(task, item) for item in items]
        workers.tally.expect(len(items))
        entries = [self._entry(task, [item]) for item in items]
        results = [self._load(entry) for entry in entries]
        wanted = [index for index, result in enumerate(results) if result is _MISSING]
        workers.tally.count(len(items) - len(wanted))
        for done, result in workers.as_completed(task, [items[index] for index in wanted]):
            results[wanted[done]] = result
            self._store(entries[wanted[done]], result)
        return results

    def prune(self) -> None:
        """For each stage that this run used, deletes all but a few of the unused entries."""
        with suppress(OSError):
            for unfinished in self.folder.glob("*/*.part"):
                unfinished.unlink()
            for stage in {entry.parent for entry in self._used}:
                spare = sorted(set(stage.glob("*.npz")) - self._used, key=getmtime, reverse=True)
                for entry in spare[_SPARE_ENTRIES:]:
                    entry.unlink()

    def _entry(self, stage: Callable[..., Any], arguments: list[Any]) -> Path:
        key = fingerprint([program_hash(), stage.__module__, stage.__name__, arguments])
        entry = self.folder / stage.__name__ / f"{key[:32]}.npz"
        self._used.add(entry)
        return entry

    def _load(self, entry: Path) -> Any:
        if self._unwritten and entry in self._unwritten:
            return self._unwritten[entry]
        for folder in (self.folder, *(self._shared.folders if self._shared else ())):
            found = folder / entry.parent.name / entry.name
            if (result := _read(found)) is not _MISSING:
                self.hits += 1
                if found != entry and self._unwritten is not None:
                    self._store(entry, result)
                elif found != entry:
                    try:
                        entry.parent.mkdir(parents=True, exist_ok=True)
                        entry.hardlink_to(found)
                    except OSError:
                        self._store(entry, result)
                return result
        self.misses += 1
        return _MISSING

    def _store(self, entry: Path, result: Any) -> None:
        if self._unwritten is not None:
            self._unwritten[entry] = result
            return
        arrays: dict[str, Any] = {}
        text = json.dumps([entry.stem, _encode(result, arrays, {})])
        unfinished = entry.with_suffix(".part")
        try:
            entry.parent.mkdir(parents=True, exist_ok=True)
            with unfinished.open("wb") as file:
                np.savez(file, tree=np.frombuffer(text.encode(), np.uint8), **arrays)
            unfinished.replace(entry)
        except OSError:  # A full disk must not lose a result that is already computed.
            with suppress(OSError):
                unfinished.unlink()


class CachingWorkers(Workers):
    """Keeps each task of a stage, so that a changed stage repeats only the changed ones."""

    def __init__(self, cache: Cache, workers: Workers) -> None:
        super().__init__()
        self._cache, self._workers, self.tally = cache, workers, workers.tally

    def suited_to(self, node_solves: int) -> Workers:
        return CachingWorkers(self._cache, self._workers.suited_to(node_solves))

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return self._cache.map(function, list(items), self._workers)


def _read(entry: Path) -> Any:
    # Whatever is wrong with an entry (the archive checks each member's CRC), it is rebuilt.
    with suppress(Exception), entry.open("rb") as file, np.load(file, allow_pickle=False) as saved:
        key, tree = json.loads(saved["tree"].tobytes())
        if key == entry.stem:
            return _decode(tree, saved, {})
    return _MISSING


def _encode(value: Any, arrays: dict[str, Any], seen: dict[int, tuple[Any, str]]) -> Any:
    """A JSON tree of [name, kind, parts]; what recurs, such as the mesh, is just [name]."""
    if is_scalar(value):
        return value
    if id(value) in seen:
        return [seen[id(value)][1]]
    name = str(len(seen))
    seen[id(value)] = value, name
    if is_plain_array(value):
        arrays[name] = value
        return [name, "array", []]
    kind, parts = take_apart(value)
    return [name, kind, [_encode(part, arrays, seen) for part in parts]]


def _decode(node: Any, archive: Any, built: dict[str, Any]) -> Any:
    if not isinstance(node, list):
        return node
    if len(node) > 1:
        name, kind, parts = node
        decoded = [_decode(part, archive, built) for part in parts]
        built[name] = archive[name] if kind == "array" else put_together(kind, decoded)
    return built[node[0]]
