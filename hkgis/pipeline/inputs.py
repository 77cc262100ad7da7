"""Reading everything that a run needs before any of it is solved."""

import operator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, get_args

from hkgis.bed import BedSurvey, SectionSurvey, Survey
from hkgis.flow import Domain, Observations
from hkgis.hydrology import FlowSetup, RiseClues
from hkgis.mesh import read_mesh
from hkgis.models import GivenRiver
from hkgis.pipeline import reading
from hkgis.pipeline.cache import Call
from hkgis.pipeline.frame import Frame, frame_of
from hkgis.pipeline.input_files import input_files
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.reading.dam import read_dam
from hkgis.pipeline.reading.depth import read_depth
from hkgis.pipeline.reading.flow import read_setup, read_study_record
from hkgis.pipeline.reading.gaugings import read_reach_gaugings
from hkgis.pipeline.reading.mesh import mesh_file_warnings, placed_mesh, read_section_lines
from hkgis.pipeline.reading.observations import read_observations
from hkgis.pipeline.reading.plant import read_plant_settings
from hkgis.pipeline.understood import Sum, note_sums
from hkgis.plant import Dam, PlantSettings
from hkgis.sections import NamedLines
from hkgis.sections.profiles import MeasuredProfile
from hkgis.siting import OwnSite
from hkgis.study import Study, parse_study
from hkgis.supply import Village
from hkgis.tables import files_opened

Stage = Literal["depth", "mesh", "flow", "plant"]
STAGES: tuple[Stage, ...] = get_args(Stage)
_AFTER_THE_FLOW = {"sections", "turbines", "plant", "cable", "uncertainty", "economics"}
_AFTER_THE_FLOW |= {"demand", "supply", "dam"}


@dataclass(frozen=True)
class Inputs:
    """A study with its files read. None stands for what is not needed, or has a problem."""

    study: Study
    frame: Frame
    until: Stage
    setup: FlowSetup
    observations: Observations | None
    domain: Domain | None
    depth: Survey | BedSurvey | SectionSurvey | None
    section_lines: NamedLines
    plant: PlantSettings | None
    warnings: tuple[str, ...]
    village: Village | None = None
    files: tuple[Path, ...] = ()
    transects: "reading.StudyTransects | None" = None
    dam: Dam | None = None
    given: GivenRiver | None = None
    sites: tuple[OwnSite, ...] = ()

    @property
    def measured_profile(self) -> MeasuredProfile | None:
        return self.transects.profile if self.transects else None

    @property
    def solves(self) -> bool:
        return self.until in ("flow", "plant")


def read_inputs(
    given: Path | Study, until: Stage, problems: Problems, call: Call = operator.call
) -> Inputs:
    """Reads all that can be read, and notes in `problems` all that cannot.

    What is slow to read goes through `call`.
    """
    with files_opened() as opened:
        inputs = _read(given, until, problems, call)
    return replace(inputs, files=input_files(inputs.study, opened))


def _read(given: Path | Study, until: Stage, problems: Problems, call: Call) -> Inputs:
    study, mistakes = parse_study(given)
    problems.add(mistakes)
    mesh = problems.attempt(read_mesh, study.mesh.path) if study and study.mesh.path else None
    models = problems.attempt(reading.read_models, study) if study and study.model else None
    if study is None or (study.mesh.path and not mesh) or (study.model and not models):
        raise problems
    if models:
        frame = problems.attempt(reading.frame_of_models, study, models)
    else:
        frame = problems.attempt(frame_of, study, mesh.mesh if mesh else None, call)
    if frame is None:
        raise problems
    solves = until in ("flow", "plant")
    if until == "depth" and (mesh or models):
        key = "[mesh] path" if mesh else "[[model]]"
        problems.add([f"A study with {key} has no depth stage: use --until mesh."])
    # A table with a mistake is left out of the study; the errors that follow from that are not
    # reported.
    is_whole = all(_AFTER_THE_FLOW.issuperset(mistake.values["table"]) for mistake in mistakes)
    record = problems.attempt(read_study_record, study.record) if study.record else None
    transects = problems.attempt(reading.read_adcp, study, frame, record) if study.adcp else None
    for day, flow in transects.discharges.items() if transects else ():
        note_sums(Sum("adcp_discharge", f"Discharge on {day}", flow, "m3/s"))
    is_whole &= bool(transects or not study.adcp)
    study, of_transects = reading.with_design_flow(study, transects) if transects else (study, ())
    if until != "depth" and is_whole:
        problems.add(study.flow_problems() if solves else study.end_problems())
    known = len(problems.found)
    clues = problems.attempt(read_reach_gaugings, study, frame, record) if study.gaugings else None
    setup = replace(read_setup(study, frame, record, problems), clues=clues or RiseClues())
    is_whole &= len(problems.found) == known
    observed = None
    if solves or study.flow.manning == "calibrate":
        observed = problems.attempt(read_observations, study.observations, frame, record)
    observations, dropped = observed or (None, ())
    if transects and observed:
        observations = transects.added_to_observations(observations)
    depth = river = None
    if models:
        river = problems.attempt(reading.river_of, study, models, frame, setup)
    elif not mesh:
        depth = read_depth(study, frame, setup, observations, problems, call, transects)
    domain = problems.attempt(placed_mesh, mesh, study.mesh, frame) if mesh else None
    rated = (warning for end in setup.outlets if end.rating for warning in end.rating.warnings)
    plant = problems.attempt(read_plant_settings, study, frame) if until == "plant" else None
    dam = problems.attempt(read_dam, study, record) if solves and is_whole else None
    plant = replace(plant, dam=dam) if plant else None
    if plant and transects and transects.profile:
        plant = replace(plant, profile=transects.profile)
    own = None
    if plant and study.plant.sites:
        own = problems.attempt(reading.read_own_sites, study, frame, plant.finance)
    sites, of_sites = own or ((), ())
    if study.supply and not study.demand and not mistakes:
        problems.add(["[supply] needs the village's load: add [demand] daily_kwh or profile."])
    village, of_demand = None, tuple[str, ...]()
    if plant and study.demand:
        demand = problems.attempt(reading.read_demand, study, frame, plant)
        plant, village, of_demand = demand or (None, None, ())
    return Inputs(
        study,
        frame,
        until,
        setup,
        observations,
        domain if is_whole else None,  # Levels from part of a set-up would only mislead.
        depth if is_whole and (record or not study.record) else None,
        (solves and problems.attempt(read_section_lines, study.sections, frame)) or (),
        plant,
        (
            *(mesh_file_warnings(mesh, study.mesh, frame) if mesh else ()),
            *(reading.model_warnings(study, river, setup) if river else ()),
            *dropped,
            *rated,
            *(dam.tailwater.warnings if dam and dam.tailwater else ()),
            *of_sites,
            *of_demand,
            *of_transects,
            *(setup.clues.gaugings.warnings if setup.clues.gaugings else ()),
        ),
        village,
        transects=transects,
        dam=dam,
        given=river,
        sites=sites,
    )
