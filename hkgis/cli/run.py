"""`hkgis run`."""

import gc
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Until(StrEnum):
    depth = "depth"
    mesh = "mesh"
    flow = "flow"


def run(
    studies: Annotated[list[Path], typer.Argument(metavar="STUDY...", help="Study files.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The output folder; by default output/NAME. Several studies each get a folder "
            "in it, beside a combined GeoPackage and a ranking.",
        ),
    ] = None,
    until: Annotated[Until | None, typer.Option(help="Stop after this stage.")] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Processes to use; by default every core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    progress_json: Annotated[
        bool, typer.Option("--progress-json", help="Print only progress, as lines of JSON.")
    ] = False,
) -> None:
    """Assess a reach, or screen a whole river: turbines and their cost, as maps and a report."""
    # Garbage collection during the imports takes time, now and later, and frees nothing.
    gc.disable()
    from hkgis.cli._terminal import JsonProgress, Terminal
    from hkgis.pipeline import Workers
    from hkgis.pipeline.batch import run_batch
    from hkgis.pipeline.study_run import DEFAULT_FOLDER, last_stage, run_study, short_name

    gc.freeze()
    gc.enable()
    display = JsonProgress() if progress_json else Terminal()
    with Workers(jobs, scheduler) as workers:
        if len(studies) == 1:
            folder = out or DEFAULT_FOLDER / short_name(studies[0])
            display.study(run_study(studies[0], folder, last_stage(until), workers, display.step))
            return
        batch = run_batch(studies, out or DEFAULT_FOLDER, last_stage(until), workers, display.step)
    display.batch(batch)
    for outcome in batch.outcomes:
        if outcome.status:
            typer.echo(f"Error: {outcome.note}", err=True)
    raise typer.Exit(batch.status)
