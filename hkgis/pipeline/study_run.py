"""One study, from its file to its output folder."""

import re
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from hkgis.errors import InputError
from hkgis.export import is_reserved, write_results
from hkgis.geofiles import with_layer
from hkgis.pipeline import reading
from hkgis.pipeline.assessment import Assessment
from hkgis.pipeline.cache import Cache, CachingWorkers, Call, SharedCaches
from hkgis.pipeline.clock import Clock, Progress
from hkgis.pipeline.collect import collect
from hkgis.pipeline.given_stages import GivenStages
from hkgis.pipeline.input_files import layers_named
from hkgis.pipeline.inputs import STAGES, Inputs, Stage, read_inputs
from hkgis.pipeline.output import OutputFolder
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.stages import Stages, stage_names
from hkgis.pipeline.summary import add_notices, understood_summary
from hkgis.pipeline.understood import Understood, understanding, width_of
from hkgis.pipeline.workers import Workers
from hkgis.study import Study, listed, parse_study, unused_units

DEFAULT_FOLDER = Path("output")
WAITING = "waiting for another run in this folder"


def run(
    study: Path | str | Study,
    out: Path | str | None = None,
    *,
    until: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Assessment:
    """Assess a study file or a `Study`, write the results to `out`, and return them.

    `out` defaults to output/NAME under the current folder. `until` stops after "depth", "mesh" or
    "flow". `jobs` limits the number of processes; by default there is one for each core.
    `scheduler` is the address of a Dask scheduler to use instead.

    Raises InputError for bad input, and ConvergenceError for a flow that cannot be solved.
    """
    given = study if isinstance(study, Study) else Path(study)
    folder = Path(out) if out is not None else DEFAULT_FOLDER / short_name(given)
    with Workers(jobs, scheduler) as workers:
        return run_study(given, folder, last_stage(until), workers)


def short_name(study: Path | Study) -> str:
    """The study file's name, or its folder's if the file is just called study.

    A study that got its `name` in Python goes by that.
    """
    if isinstance(study, Study):
        if study.name != study._source.name:
            name = "-".join(re.findall(r"\w+", str(study.name)))[:60] or "study"
            return f"study-{name}" if is_reserved(name) else name
        study = study._source.files[0]
    return (study.stem.lower() == "study" and study.resolve().parent.name) or study.stem


def last_stage(until: str | None) -> Stage:
    for stage in STAGES:
        if stage == (until or STAGES[-1]):
            return stage
    raise InputError(f"--until must be depth, mesh or flow, not {until!r}.")


def run_study(
    study: Path | Study,
    out: Path,
    until: Stage,
    workers: Workers,
    progress: Progress = lambda *_: None,
    shared: SharedCaches | None = None,
) -> Assessment:
    problems, folder = Problems(), OutputFolder(out, lambda: progress(WAITING, 0))
    cache, early = Cache(folder.cache, shared), Clock(workers, 1, lambda *_: None)
    cache.hold_writes()
    try:
        with threadpool_limits(1):
            with early.stage("reading"), understanding() as understood:
                parsed = parse_study(study)[0]
                inputs = (
                    reading.read_river(study, problems, cache.call)
                    if parsed and parsed.river
                    else read_inputs(study, until, problems, cache.call)
                )
            problems.add([] if problems.found else unused_units(inputs.study, understood.read))
            problems.raise_any()
            with folder:
                cache.write_held()
                return _assess(inputs, understood, until, folder, cache, workers, progress, early)
    except Problems as error:
        raise InputError(listed(study, error.found)) from None


def _assess(
    inputs: "Inputs | reading.RiverInputs",
    understood: Understood,
    until: Stage,
    folder: OutputFolder,
    cache: Cache,
    workers: Workers,
    progress: Progress,
    early: Clock,
) -> Assessment:
    if not isinstance(inputs, Inputs):
        from hkgis.pipeline.river_run import RiverStages  # A reach needs none of its imports.

        stages = RiverStages(inputs, until, cache, CachingWorkers(cache, workers))
        clock = Clock(workers, len(stages.names) + 1, progress)
        results = stages.run(clock)
    else:
        clock, problems = Clock(workers, len(stage_names(inputs)) + 1, progress), Problems()
        kind = GivenStages if inputs.given else Stages
        found = problems.attempt(kind(inputs, cache, CachingWorkers(cache, workers)).run, clock)
        if found is None:
            raise problems
        results = collect(inputs, found)
        understood.sums.extend([width_of(found.channel.reach)] if found.channel else [])
    results.summary.update(understood_summary(inputs.study, understood))
    results.summary["seconds"] = early.seconds | clock.seconds

    def write(staged: Path, call: Call) -> None:
        with clock.stage("export"):
            write_results(results, staged, call=call)
        results.summary["seconds"] |= clock.seconds

    cache.prune()
    used = partial(_layers_used, inputs)
    written_to, notes = folder.publish(write, results.summary, results.layers, used)
    add_notices(results.summary, notes)
    return Assessment(**vars(results), folder=written_to)


def _layers_used(inputs: "Inputs | reading.RiverInputs", file: Path) -> set[str]:
    """The layers that the study names, and `sites` if it names a copy of that, as the
    plugin does.
    """
    used = layers_named(inputs.study, file)
    if "sites" not in used and isinstance(inputs, Inputs) and inputs.sites and inputs.plant:
        given = inputs.sites, inputs.study, inputs.frame, inputs.plant.finance
        used |= {"sites"} if reading.holds_sites(with_layer(file, "sites"), *given) else set()
    return used
