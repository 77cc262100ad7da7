"""An output folder, held by one run from start to end."""

import itertools
import json
import shutil
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from hkgis.errors import HkgisError, InputError
from hkgis.geofiles import with_layer
from hkgis.notices import Notice
from hkgis.pipeline.cache import Call
from hkgis.pipeline.fingerprint import file_hash
from hkgis.pipeline.output import swap
from hkgis.pipeline.output.edits import edited_layers, layer_hashes
from hkgis.pipeline.output.standing import Standing
from hkgis.pipeline.output.user_layers import carry_over, is_locked
from hkgis.pipeline.summary import add_notices

SUMMARY = "summary.json"
GEOPACKAGE = "results.gpkg"
_SITES_CSV = "sites.csv"
_NEARLY_FULL = 50e6  # bytes


@dataclass(frozen=True)
class Written:
    """What the last run wrote, from its summary: each file's hash, its layers, and their hashes."""

    files: dict[str, str] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    rows: dict[str, str] = field(default_factory=dict)

    @classmethod
    def in_folder(cls, folder: Path) -> "Written":
        try:
            written = json.loads((folder / SUMMARY).read_bytes())["written"]
            files = {name: sha for name, sha in written["files"].items() if swap.is_inside(name)}
            return cls(files, tuple(written["layers"]), dict(written.get("rows", {})))
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return cls()


class OutputFolder:
    """Locks `path` while in use; a second run waits, and calls `on_wait` first."""

    def __init__(self, path: Path, on_wait: Callable[[], object] = lambda: None) -> None:
        self.path = path.resolve()
        self.cache = self.path / swap.PRIVATE / "cache"
        self._lock = FileLock(self.path / swap.PRIVATE / "lock")
        self._on_wait = on_wait

    def __enter__(self) -> Self:
        try:
            self.cache.mkdir(parents=True, exist_ok=True)
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                self._on_wait()
                self._lock.acquire()
            swap.recover(self.path)
        except OSError as error:
            self._lock.release()
            raise InputError(
                f"Results cannot be written to {self.path}: {error.strerror}. "
                "Choose another folder with --out."
            ) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def publish(
        self,
        write: Callable[[Path, Call], None],
        summary: dict[str, Any],
        layers: Collection[str],
        used: Callable[[Path], Collection[str]] = lambda _: (),
    ) -> tuple[Path, tuple[Notice, ...]]:
        """Replaces the last run with what `write` puts in a folder, and `summary`.

        `write` may call its writers through `Standing.write`, which it gets as its second argument.
        `used` gives the layers of an earlier run's GeoPackage that this run has read. Returns where
        the results are, and notes on files that were kept instead of replaced.
        """
        staged, geopackage = self.path / swap.STAGED, self.path / GEOPACKAGE
        before, standing = Written.in_folder(self.path), Standing(self.path)
        try:
            staged.mkdir()
            locked = geopackage.is_file() and is_locked(geopackage)
            edited, looked_at = _edited(self.path, before), _stamp(geopackage)
            read = used(geopackage) if edited or set(before.layers) - set(layers) else ()
            displaced = None
            if not locked and looked_at and GEOPACKAGE in before.files:
                # A layer that the study reads must outlast a run that stops before it is written.
                ours = [name for name in before.layers if name in layers or name not in read]
                displaced = carry_over(geopackage, staged / GEOPACKAGE, ours, layers)
            read = used(geopackage) if displaced else read
            elsewhere = self._edits_beside(used)
            write(staged, standing.write)
            standing.keep_receipts()
            new = _seal(staged, standing.files, summary, layers)

            def told(file: Path, theirs: Collection[str]) -> tuple[Notice, ...]:
                notes = (*(_edit_kept(file, n, n.lower() in read) for n in theirs), *elsewhere)
                _write_summary(staged, summary, notes)
                return notes

            # The user may have gone on editing while the results were written.
            if not (locked or (geopackage.is_file() and is_locked(geopackage))):
                theirs = (*edited, *(displaced or ()))
                may_go = displaced is not None and _stamp(geopackage) == looked_at and not theirs
                of_edits = told(self.path / self._free_name(GEOPACKAGE, "kept"), theirs)
                with suppress(PermissionError):  # Windows will not move a file that is open.
                    kept = self._replace(before, new, standing.files, may_go)
                    if theirs:
                        del kept[GEOPACKAGE]
                    return self.path, (*of_edits, *itertools.starmap(_file_kept, kept.items()))
            of_edits = told(geopackage, edited)
            beside, notes = self._put_beside(staged, standing.files)
            return beside, (*notes, *of_edits)
        except HkgisError:
            raise
        except Exception as error:
            # GDAL and SQLite report a full disk in their own ways, some of them pages long.
            is_full = shutil.disk_usage(self.path).free < _NEARLY_FULL
            if not (is_full or isinstance(error, OSError)):
                raise
            raise HkgisError(
                f"The results could not be written to {self.path}: "
                f"{'the disk is full' if is_full else error}. "
                "Earlier results there are as they were."
            ) from error
        finally:
            swap.recover(self.path)

    def _edits_beside(self, used: Callable[[Path], Collection[str]]) -> list[Notice]:
        """If the last run was put beside the others, its layers are those that the user saw."""
        summaries = [*self.path.glob(SUMMARY), *self.path.glob(f"results-new-*/{SUMMARY}")]
        last = max(summaries, key=lambda file: file.stat().st_mtime_ns, default=None)
        if last is None or last.parent == self.path:
            return []
        file = last.with_name(GEOPACKAGE)
        edited = _edited(last.parent, Written.in_folder(last.parent))
        return [_edit_kept(file, name, name in used(file)) for name in edited]

    def _replace(
        self, before: Written, new: list[str], standing: Collection[str], geopackage_may_go: bool
    ) -> dict[str, str]:
        """Gives the new name of each file that is kept, as it has the user's work."""

        def may_go(name: str) -> bool:
            if name == GEOPACKAGE:
                return geopackage_may_go
            return file_hash(self.path / name) == before.files[name]

        present = [n for n in before.files if n not in standing and (self.path / n).is_file()]
        retire = [*([SUMMARY] if before.files else []), *filter(may_go, present)]
        theirs = [n for n in {*present, *new} - set(retire) if (self.path / n).exists()]
        keep_as = {name: self._free_name(name, "kept") for name in sorted(theirs)}
        swap.install(self.path, new, retire, keep_as)
        return keep_as

    def _put_beside(
        self, staged: Path, standing: Collection[str]
    ) -> tuple[Path, tuple[Notice, ...]]:
        for name in standing:
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.path / name, staged / name)
        beside = staged.rename(self.path / self._free_name("results", "new"))
        message = (
            f"{self.path / GEOPACKAGE} or a file beside it is open in another program, such as "
            f"QGIS, so the earlier results stay, and the new ones are in {beside}. Close it and "
            "run again to replace them."
        )
        return beside, (Notice("results_in_use", message),)

    def _free_name(self, name: str, word: str) -> str:
        path = Path(name)
        names = (path.with_stem(f"{path.stem}-{word}-{n}") for n in itertools.count(1))
        return next(free for free in names if not (self.path / free).exists()).as_posix()


def _edited(folder: Path, before: Written) -> list[str]:
    def is_intact(name: str) -> bool:
        file = folder / name
        return file.is_file() and file_hash(file) == before.files.get(name)

    geopackage, has_log = folder / GEOPACKAGE, (folder / f"{GEOPACKAGE}-wal").exists()
    if not geopackage.is_file() or (is_intact(GEOPACKAGE) and not has_log):
        return []
    sites_csv = folder / _SITES_CSV if is_intact(_SITES_CSV) else None
    return edited_layers(geopackage, before.layers, before.rows, sites_csv)


def _file_kept(name: str, kept: str) -> Notice:
    return Notice("file_kept", f"{name} was changed after hkgis wrote it, so it is kept as {kept}.")


def _stamp(file: Path) -> tuple[int, int] | None:
    return (file.stat().st_mtime_ns, file.stat().st_size) if file.is_file() else None


def _edit_kept(file: Path, layer: str, is_used: bool) -> Notice:
    if is_used:
        message = f'This run used your edited layer "{layer}". Your version is kept in {file}.'
        return Notice("edited_layer_used", message, "note")
    message = (
        f'You have edited the layer "{layer}", which each run writes again. Your version is kept '
        f"in {file}."
    )
    source = json.dumps(with_layer(file, layer).as_posix(), ensure_ascii=False)  # As in TOML.
    if layer.lower() == "sites":
        return Notice("sites_edited", message, source=source)
    if layer.lower() == "excluded":
        return Notice("exclusion_edited", message, source=source)
    return Notice("layer_edited", message)


def _seal(
    staged: Path, standing: dict[str, str], summary: dict[str, Any], layers: Collection[str]
) -> list[str]:
    """Records all files in the summary, and lists the staged ones, with the summary last."""
    names = sorted(p.relative_to(staged).as_posix() for p in staged.rglob("*") if p.is_file())
    files = standing | {name: file_hash(staged / name) for name in names}
    summary["written"] = {
        "files": dict(sorted(files.items())),
        "layers": list(layers),
        "rows": layer_hashes(staged / GEOPACKAGE, layers),
    }
    return [*names, SUMMARY]


def _write_summary(staged: Path, summary: dict[str, Any], notes: Collection[Notice]) -> None:
    if notes:
        summary = summary | {"notices": list(summary.get("notices", ()))}
        add_notices(summary, notes)
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (staged / SUMMARY).write_text(text + "\n", encoding="utf-8")
