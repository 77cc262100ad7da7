"""Reading every input of a study and estimating the size of its run, without solving."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hkgis.bed import check_survey
from hkgis.errors import InputError
from hkgis.flow import check_on_reach, length_warnings
from hkgis.mesh import default_size, expected_triangles, meshable
from hkgis.notices import Notice
from hkgis.pipeline.inputs import Inputs, Stage, read_inputs
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.reading.depth import given_levels
from hkgis.pipeline.reading.river import read_river
from hkgis.pipeline.summary import json_ready
from hkgis.pipeline.understood import note_sums, understanding, width_of
from hkgis.reach import Reach, channel_of
from hkgis.river import expected_river_triangles
from hkgis.sections import section_spacing
from hkgis.study import Study, listed, parse_study, unused_units
from hkgis.study.advice import advised, to_tell

# Fitted to benchmarks/scale.py; good to a factor of two or three on another machine.
_GRADING = 1.15
_BASE_MEGABYTES, _MEGABYTES_PER_TRIANGLE = 400, 0.006
_BASE_SECONDS, _SECONDS_PER_TRIANGLE_SOLVE = 5, 1.3e-5
_SOLVES_FOR_THE_PLANT, _SOLVES_FOR_THE_RANGE = 8, 3
# An island's wake may shed eddies on a mesh this fine. Their mean takes about 50 solves if it does.
_CELLS_THAT_SHED, _SOLVES_FOR_A_MEAN = 30, 35
_PER_GIVEN_TRIANGLE = 0.002, 8e-5  # Megabytes and seconds, from benchmarks/models.py.
_SECONDS_PER_RIVER_TRIANGLE, _SECONDS_PER_VILLAGE = 1.5e-4, 0.5

Meshed = tuple[Reach, int]  # With its number of triangles.


@dataclass(frozen=True)
class Estimate:
    """The size of a run: its memory in one process, and its time on one core."""

    triangles: int
    flows: int
    megabytes: float
    seconds: float


@dataclass
class Checked:
    """`levels` are (what, metres) on the study's datum. `error` lists all `problems`, if any.

    `understood` has the summary's `read` and `sums`, as far as the reading came.
    """

    levels: list[tuple[str, float]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    estimate: Estimate | None = None
    error: InputError | None = None
    problems: list[str] = field(default_factory=list)
    understood: dict[str, Any] = field(default_factory=dict)


def check_study(path: Path) -> Checked:
    checked, problems = Checked(), Problems()
    with understanding() as understood:
        try:
            study, mistakes = parse_study(path)
        except InputError as error:  # It names the file itself.
            checked.error, checked.problems = error, [advised(error.notice)]
        else:
            if study and study.river:
                problems.attempt(_check_river, path, checked)
            else:
                _check_reach(path, study, mistakes, checked, problems)
            if study and not problems.found:
                problems.add(unused_units(study, understood.read))
    if problems.found:
        checked.error, checked.problems = InputError(listed(path, problems.found)), problems.found
    checked.understood = json_ready(understood.figures(), path.absolute().parent)
    return checked


def _check_reach(
    path: Path, study: Study | None, mistakes: list[Notice], checked: Checked, problems: Problems
) -> None:
    has_flow = not study or mistakes or study.inlet or study.outlet or study.mesh.path
    until: Stage = "plant" if has_flow or (study and study.model) else "depth"
    if until == "depth":
        message = "With no inlet or outlet, this study runs only --until depth."
        checked.warnings.append(Notice("no_open_ends", message, "note"))
    if inputs := problems.attempt(read_inputs, path, until, problems):
        checked.levels += given_levels(inputs.study, inputs.setup)
        look = _look_at_mesh if inputs.study.mesh.path else _look_at_depth
        meshed = problems.attempt(
            _look_at_model if inputs.study.model else look, inputs, checked, problems
        )
        record = inputs.setup.record
        checked.warnings += (*inputs.warnings, *(record.warnings if record else ()))
        checked.warnings = [*to_tell(checked.warnings)]
        if meshed and until == "plant":
            checked.estimate = _estimate(inputs, *meshed)


def _check_river(path: Path, checked: Checked) -> None:
    inputs = read_river(path, Problems())
    river, villages = inputs.river, len(inputs.settlements)
    triangles = expected_river_triangles(river.course)
    seconds = (
        _BASE_SECONDS + _SECONDS_PER_RIVER_TRIANGLE * triangles + villages * _SECONDS_PER_VILLAGE
    )
    levels = zip(("upstream end", "downstream end"), river.profile.level[[0, -1]], strict=True)
    checked.levels += levels if inputs.section.levels else ()
    checked.warnings += to_tell((*river.warnings, *inputs.warnings))
    checked.estimate = Estimate(triangles, 1, 2 * _BASE_MEGABYTES, seconds)


def _look_at_depth(inputs: Inputs, checked: Checked, problems: Problems) -> Meshed | None:
    if inputs.depth is None:
        return None
    found = check_survey(inputs.depth)
    problems.add([advised(found.problem)] if found.problem else [])
    checked.levels += found.levels.items()
    checked.warnings += found.warnings
    if found.reach:
        note_sums(width_of(found.reach))
    if found.reach is None or inputs.until == "depth":
        return None
    _look_at_reach(found.reach, inputs, checked, problems)
    size = inputs.study.mesh.size or default_size(found.reach.between_banks)
    meshable(found.reach.outline, size)
    return found.reach, round(_GRADING * expected_triangles(found.reach.outline, size))


def _look_at_mesh(inputs: Inputs, checked: Checked, problems: Problems) -> Meshed | None:
    domain = inputs.domain
    if domain is None or not (domain.inlets and domain.outlets):
        return None
    note_sums(width_of(domain.reach))
    for name, edges in zip(inputs.study.ends(), (*domain.inlets, *domain.outlets), strict=True):
        checked.levels.append((f"{name} bed, lowest", float(np.min(domain.bed[edges]))))
    problems.attempt(inputs.setup.problem, domain)
    _look_at_reach(domain.reach, inputs, checked, problems)
    return domain.reach, len(domain.mesh.face_nodes)


def _look_at_model(inputs: Inputs, checked: Checked, problems: Problems) -> Meshed | None:
    if (river := inputs.given) is None:
        return None
    note_sums(width_of(river.reach))
    levels = river.main.water.level[river.main.water.depth > 0]
    checked.levels += [
        ("model's water, highest", levels.max()),
        ("model's water, lowest", levels.min()),
    ]
    _look_at_reach(river.reach, inputs, checked, problems)
    return river.reach, len(river.domain.mesh.face_nodes)


def _look_at_reach(reach: Reach, inputs: Inputs, checked: Checked, problems: Problems) -> None:
    """What the later stages would refuse, as far as the outline alone shows."""
    checked.warnings += length_warnings(reach)
    if not any(reach.outline.intersects(zone) for zone, _ in inputs.setup.roughness.zones):
        problems.attempt(inputs.setup.roughness.warnings, np.array(reach.outline.exterior.coords))
    if inputs.observations:
        problems.attempt(check_on_reach, inputs.observations, reach.outline)
    if inputs.transects:
        checked.warnings += inputs.transects.warnings_in(channel_of(reach))
    if spacing := inputs.study.sections.spacing:
        problems.attempt(section_spacing, channel_of(reach), spacing)


def _estimate(inputs: Inputs, reach: Reach, triangles: int) -> Estimate:
    study = inputs.study
    flows = study.record.flows if study.record else 1
    solves = flows + _SOLVES_FOR_THE_PLANT + _SOLVES_FOR_THE_RANGE
    shedding = expected_triangles(reach.outline, reach.mean_width / _CELLS_THAT_SHED)
    if reach.between_banks.interiors and triangles > _GRADING * shedding:
        solves += _SOLVES_FOR_A_MEAN
    if study.model:
        megabytes, seconds = triangles * np.array(_PER_GIVEN_TRIANGLE)
        return Estimate(triangles, flows, _BASE_MEGABYTES + megabytes, _BASE_SECONDS + seconds)
    return Estimate(
        triangles,
        flows,
        _BASE_MEGABYTES + _MEGABYTES_PER_TRIANGLE * triangles,
        _BASE_SECONDS + _SECONDS_PER_TRIANGLE_SOLVE * triangles * solves,
    )
