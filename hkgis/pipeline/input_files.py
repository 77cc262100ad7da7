"""The files that a run's results depend on."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from hkgis import version
from hkgis.geofiles import files_of, split_layer
from hkgis.study import Study

_PACKAGE = Path(version.__file__).resolve().parent


def input_files(study: Study, opened: Iterable[Path]) -> tuple[Path, ...]:
    """The study's own files, those that it names, and any others that were `opened` to read it.

    Each comes with the rest of its dataset. A folder stands for all that is in it, and the
    version of hkgis for its catalogue.
    """
    named = [*filter(Path.exists, study._source.files), *_paths_in(study.model_dump())]
    whole = [_PACKAGE, *(path.resolve() for path in named if path.is_dir())]
    others = [path for path in opened if not any(map(path.resolve().is_relative_to, whole))]
    files: dict[Path, Path] = {}
    for path in (*named, *sorted(others)):
        if path.resolve() not in files:
            files |= {file.resolve(): files.get(file.resolve(), file) for file in files_of(path)}
    return tuple(files.values())


def _paths_in(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield split_layer(value)[0]
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _paths_in(item)
