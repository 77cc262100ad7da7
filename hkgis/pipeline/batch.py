"""Several studies side by side, with one GeoPackage and a ranking of their reaches."""

import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from hkgis.crs import LONLAT
from hkgis.errors import HkgisError
from hkgis.export import (
    is_reserved,
    ranked,
    ranking_row,
    ranking_warnings,
    write_csv,
    write_layers,
    write_ranking_report,
)
from hkgis.notices import Notice
from hkgis.pipeline.cache import SharedCaches
from hkgis.pipeline.clock import Progress
from hkgis.pipeline.inputs import Stage
from hkgis.pipeline.output import SUMMARY, OutputFolder
from hkgis.pipeline.study_run import run_study, short_name
from hkgis.pipeline.summary import add_notices, json_ready
from hkgis.pipeline.workers import DEATH, Workers
from hkgis.results import RESULTS_FORMAT
from hkgis.study.advice import to_tell
from hkgis.version import __version__

_LAYERS, _RANKING, _REPORT = "results.gpkg", "ranking.csv", "report.html"
_OWN_FILES = (_LAYERS, _RANKING, _REPORT, SUMMARY)


@dataclass(frozen=True)
class Job:
    study: Path
    folder: Path


@dataclass(frozen=True, eq=False)
class Outcome:
    """The little that comes back from a worker. With a `status`, `note` says what failed."""

    job: Job
    status: int = 0
    note: str = ""
    summary: dict[str, Any] | None = None
    # The layers that can go on a map.
    layers: dict[str, GeoDataFrame] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Batch:
    outcomes: tuple[Outcome, ...]
    ranking: GeoDataFrame
    folder: Path
    warnings: tuple[str, ...]

    @property
    def status(self) -> int:
        return max(outcome.status for outcome in self.outcomes)


def run_batch(
    studies: Sequence[Path], out: Path, until: Stage, workers: Workers, progress: Progress
) -> Batch:
    """Each study into its own folder in `out`. One that fails does not stop the others."""
    with OutputFolder(out) as folder:
        paths = list(dict.fromkeys(study.absolute() for study in studies))
        jobs = [
            Job(path, folder.path / name)
            for path, name in zip(paths, folder_names(paths), strict=True)
        ]
        caches = tuple(OutputFolder(job.folder).cache for job in jobs)
        shared = SharedCaches(caches, folder.cache / "locks")
        done: dict[int, Outcome] = {}
        for index, outcome in workers.as_completed(partial(_run_job, until, shared), jobs, _died):
            done[index] = outcome
            verdict = "failed" if outcome.status else "done"
            progress(f"{jobs[index].folder.name} {verdict}", len(done) / len(jobs))
        shutil.rmtree(shared.locks, ignore_errors=True)
        return _combine(tuple(done[index] for index in range(len(jobs))), folder)


def folder_names(studies: Sequence[Path]) -> list[str]:
    """Distinct names, even on a disk that ignores case: the folder's is added, then a number."""
    # A leading dot would hide the folder, and Windows drops dots and spaces at the end.
    stems = [short_name(study).strip(". ") or "study" for study in studies]
    uses = Counter(stem.casefold() for stem in stems)
    names: dict[str, str] = {}
    for study, name in zip(studies, stems, strict=True):
        if uses[name.casefold()] > 1:
            above = study.parent.parent if name == study.parent.name else study.parent
            name = f"{above.name}-{name}"
        if is_reserved(name) or name.casefold() in _OWN_FILES:
            name = f"study-{name}"
        base, number = name, 1
        while name.casefold() in names:
            number += 1
            name = f"{base}-{number}"
        names[name.casefold()] = name
    return list(names.values())


def _run_job(until: Stage, shared: SharedCaches, job: Job) -> Outcome:
    try:
        found = run_study(job.study, job.folder, until, Workers(), shared=shared)
    except Exception as error:  # Even a fault of hkgis's own must not stop the other studies.
        known = isinstance(error, HkgisError)
        reason = str(error) if known else f"unexpected {type(error).__name__}: {error}"
        note = reason if reason.startswith(str(job.study)) else f"{job.study}: {reason}"
        return Outcome(job, getattr(error, "exit_status", 1), note)
    layers = {name: layer for name, layer in found.layers.items() if name in ("reach", "sites")}
    is_local = layers["reach"].crs.is_engineering
    return Outcome(Job(job.study, found.folder), 0, "", found.summary, {} if is_local else layers)


def _died(job: Job) -> Outcome:
    return Outcome(job, 1, f"{job.study}: {DEATH}")


def _combine(outcomes: tuple[Outcome, ...], folder: OutputFolder) -> Batch:
    systems = {o.layers["reach"].crs for o in outcomes if o.layers}
    crs = systems.pop() if len(systems) == 1 else LONLAT
    rows = [_row(outcome, folder.path) for outcome in outcomes]
    shapes = [o.layers["reach"].geometry.to_crs(crs).item() if o.layers else None for o in outcomes]
    ranking = ranked(GeoDataFrame(rows, geometry=shapes, crs=crs))
    layers = {"reaches": ranking}
    sites = [
        o.layers["sites"].to_crs(crs).assign(study=row["study"], currency=row["currency"])
        for o, row in zip(outcomes, rows, strict=True)
        if len(o.layers.get("sites", ()))
    ]
    if sites:
        layers["sites"] = pd.concat(sites, ignore_index=True)

    moneys = sorted(set(ranking["currency"].dropna()))
    table = pd.DataFrame(ranking.drop(columns="geometry"))
    summary: dict[str, Any] = {"format": RESULTS_FORMAT, "version": __version__, "notices": []}
    notices = to_tell([*ranking_warnings(table), *_off_the_map(ranking)])
    add_notices(summary, notices)
    summary["studies"] = table.astype(object).where(table.notna(), None).to_dict("records")

    def write(staged: Path, _: object) -> None:
        currency = moneys[0].split()[0] if len(moneys) == 1 else "money"
        screening = bool(ranking["screening"][ranking["status"] == 0].all())
        write_layers(layers, staged / _LAYERS, currency=currency, screening=screening)
        write_csv(table, staged / _RANKING)
        write_ranking_report(table, notices, staged / _REPORT)

    written_to, notes = folder.publish(write, json_ready(summary, folder.path), layers)
    return Batch(outcomes, ranking, written_to, (*notices, *notes))


def _row(outcome: Outcome, root: Path) -> dict[str, Any]:
    summary = outcome.summary or {}
    return {
        "study": summary.get("name") or outcome.job.folder.name,
        "folder": outcome.job.folder.relative_to(root).as_posix(),
        "status": outcome.status,
        **ranking_row(summary),
    } | ({"note": outcome.note} if outcome.status else {})


def _off_the_map(ranking: GeoDataFrame) -> Iterator[Notice]:
    if unplaced := int((ranking.geometry.isna() & (ranking["status"] == 0)).sum()):
        message = f"{unplaced} in local coordinates are ranked, but are not on the map."
        yield Notice("reaches_off_the_map", message, "note")
