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
    named = [*filter(Path.exists, study._source.files)]
    named += (split_layer(path)[0] for path in _paths_in(study.model_dump()))
    whole = [_PACKAGE, *(path.resolve() for path in named if path.is_dir())]
    others = [path for path in opened if not any(map(path.resolve().is_relative_to, whole))]
    files: dict[Path, Path] = {}
    for path in (*named, *sorted(others)):
        if path.resolve() not in files:
            files |= {file.resolve(): files.get(file.resolve(), file) for file in files_of(path)}
    return tuple(files.values())


def layers_named(study: Study, file: Path) -> set[str]:
    """The layers of `file` that the study reads, in lower case."""
    named = map(split_layer, _paths_in(study.model_dump()))
    return {layer.lower() for path, layer in named if layer and path.resolve() == file.resolve()}


def _paths_in(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _paths_in(item)
