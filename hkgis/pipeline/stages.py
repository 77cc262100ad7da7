"""The stages of a run, in order, each through the cache."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import shapely
from geopandas import GeoDataFrame

from hkgis.arrays import Map
from hkgis.bathymetry import Riverbed
from hkgis.bed import (
    SectionRiverbed,
    flood_warnings,
    make_riverbed,
    mesh_riverbed,
    site_depth_warnings,
)
from hkgis.decision import judge
from hkgis.economics.verdict import Grounds, Verdict
from hkgis.errors import ConvergenceError, InputError
from hkgis.flow import Domain, length_warnings, mesh_warnings, validation_warnings
from hkgis.hydrology import DesignFlow, SolvedFlows, solve_design
from hkgis.notices import Notice
from hkgis.pipeline.cache import Cache
from hkgis.pipeline.clock import Clock
from hkgis.pipeline.inputs import Inputs
from hkgis.pipeline.reading.plant import ensemble_settings
from hkgis.pipeline.workers import Workers
from hkgis.plant import (
    DRAG_SOLVES,
    Goal,
    Plant,
    PlantSettings,
    beside_the_best,
    least_freeboard,
    own_units,
    plan_plant,
    searched_layout,
    showing,
)
from hkgis.reach import Channel, channel_of
from hkgis.results import (
    BeforeMeasuring,
    Judgement,
    LayoutFigures,
    PlantRange,
    Seasons,
    SupplyHours,
)
from hkgis.sections import Quasi3D, Section, cut_sections
from hkgis.siting import with_tailwater
from hkgis.siting.units import Unit
from hkgis.supply import Supply, supply_from_reach, supply_hours
from hkgis.uncertainty import (
    Belief,
    Evidence,
    GivenBelief,
    before_measuring,
    next_lines,
    plant_range,
    solve_evidence,
    with_error,
    worth_measuring,
)


@dataclass
class Findings:
    """What the stages have found so far."""

    riverbed: Riverbed | None = None
    channel: Channel | None = None
    domain: Domain | None = None
    flows: SolvedFlows | None = None
    screening: bool = False
    belief: Belief | GivenBelief | None = None
    seasons: Seasons | None = None
    plant: Plant | None = None
    supply: Supply | None = None
    hours: SupplyHours | None = None
    range: PlantRange | None = None
    before: BeforeMeasuring | None = None
    judgement: Judgement | None = None
    verdict: Verdict | None = None
    sections: tuple[Section, ...] = ()
    survey: GeoDataFrame | None = None
    warnings: list[str] = field(default_factory=list)


def stage_names(inputs: Inputs) -> list[str]:
    """The stages that these inputs call for."""
    wanted = {
        "depth": inputs.depth is not None,
        "mesh": inputs.until != "depth",
        "flow": inputs.solves,
        "error": inputs.solves,
        "plant": inputs.plant is not None,
        "uncertainty": inputs.plant is not None,
        "verdict": inputs.plant is not None,
        "sections": inputs.solves,
    }
    return [name for name, is_wanted in wanted.items() if is_wanted]


def _with_supply(layout: LayoutFigures, supply: Supply | None) -> LayoutFigures:
    mix = supply.with_turbines if supply else None
    return replace(layout, supply_per_kwh=mix.cost_per_kwh if mix else None)


@dataclass
class Stages:
    """One method for each stage, named as in the summary's `seconds`."""

    inputs: Inputs
    cache: Cache
    workers: Workers
    found: Findings = field(default_factory=Findings)
    _mapped: tuple[Domain, Riverbed | None] = field(init=False)
    _solved: tuple[Evidence, DesignFlow] = field(init=False)

    def run(self, clock: Clock) -> Findings:
        self.found.warnings += self.inputs.warnings
        for name in stage_names(self.inputs):
            with clock.stage(name):
                getattr(self, name)()
        return self.found

    def depth(self) -> None:
        assert self.inputs.depth
        riverbed = self.cache.call(make_riverbed, self.inputs.depth)
        self.found.riverbed, self.found.channel = riverbed, riverbed.channel
        self.found.screening = riverbed.screening
        self.found.warnings += riverbed.warnings

    def mesh(self) -> None:
        found = self.found
        if found.riverbed:
            size = self.inputs.study.mesh.size
            found.domain = self.cache.call(mesh_riverbed, found.riverbed, size)
            found.warnings += mesh_warnings(found.domain.mesh, found.riverbed.channel.width)
        elif domain := self.inputs.domain:
            found.domain, found.channel = domain, self.cache.call(channel_of, domain.reach)
        assert found.channel
        found.warnings += length_warnings(found.channel.reach)
        if self.inputs.transects:
            found.warnings += self.inputs.transects.warnings_in(found.channel)

    def flow(self) -> None:
        found, setup = self.found, self.inputs.setup
        assert found.domain
        self._mapped = found.domain, found.riverbed  # Measurements may then change the bed.
        self.workers.tally.expect(setup.flow_count if setup.record else 1)
        self._solved = self._solve(follow_measurements=True)

    def _solve(self, *, follow_measurements: bool) -> tuple[Evidence, DesignFlow]:
        """Unless it is to `follow_measurements`, the measured speeds and levels only check it."""
        inputs, found, setup = self.inputs, self.found, self.inputs.setup
        domain, riverbed = self._mapped
        assert found.channel
        share = self.workers.suited_to(len(domain.bed) * (setup.flow_count - 1)).map
        levels = riverbed.outlet_levels if riverbed else ()
        calibrate = follow_measurements and inputs.study.flow.manning == "calibrate"
        calibrate_on = inputs.observations if calibrate else None
        design = solve_design(domain, setup, levels, calibrate_on, share)
        observed = with_tailwater(inputs.observations, inputs.dam, design, setup.record)
        given = design, setup, found.channel, riverbed, observed
        correct = follow_measurements and inputs.study.observations.use == "correct"
        return solve_evidence(*given, correct, ensemble_settings(inputs.study), share)

    def error(self) -> None:
        inputs, found, setup = self.inputs, self.found, self.inputs.setup
        assert found.domain
        evidence = with_error(*self._solved, ensemble_settings(inputs.study), self.workers.map)
        flows = found.flows = evidence.flows
        found.riverbed, found.belief = evidence.riverbed, evidence.belief
        found.domain, found.seasons = replace(found.domain, bed=flows.bed), evidence.seasons
        found.warnings += (*flows.warnings, *validation_warnings(flows.comparison))
        if found.riverbed:
            found.warnings += flood_warnings(found.riverbed, flows.mesh, flows.fields)
        if setup.record or inputs.plant:
            found.warnings += flows.regime.warnings

    def plant(self) -> None:
        found, settings = self.found, self.inputs.plant
        assert found.flows and settings
        crs = self.inputs.frame.crs
        share = self.workers.suited_to(DRAG_SOLVES * len(found.flows.bed)).map
        sites, village = self.inputs.sites, self.inputs.village
        units: tuple[Unit, ...] = ()
        if sites:
            settings = replace(settings, goal=Goal("sites", len(sites)))
            units = self.cache.call(own_units, found.flows, settings, sites, map=share)
        given = found.flows, settings
        if village:
            chosen = self.cache.call(supply_from_reach, *given, village, units=units, map=share)
            units, found.supply = chosen.units, chosen.supply
            found.hours = supply_hours(chosen.supply, own_sites=bool(sites))
        plant = self.cache.call(
            plan_plant, *given, crs=crs, units=units, alone=not village, map=share
        )
        if plant.figures and (own := plant.figures.own_layout):
            best = self._best_layout(replace(settings, goal=Goal("count", len(sites))), share)
            plant = showing(plant, beside_the_best(_with_supply(own, found.supply), best))
        if isinstance(found.riverbed, SectionRiverbed):
            banks = found.flows, found.riverbed.crests, settings, plant.units
            plant = showing(plant, self.cache.call(least_freeboard, *banks, map=share))
        found.plant = plant
        found.warnings += (*(found.hours.warnings if found.hours else ()), *plant.warnings)
        if found.riverbed and plant.units:
            found.warnings += site_depth_warnings(found.riverbed, plant.sites)

    def _best_layout(self, settings: PlantSettings, share: Map) -> LayoutFigures | None:
        """It does not depend on the user's sites, so it is not searched again when one is moved."""
        given, village = (self.found.flows, settings), self.inputs.village
        chosen = self.cache.call(supply_from_reach, *given, village, map=share) if village else None
        best = self.cache.call(searched_layout, *given, chosen.units if chosen else None, map=share)
        return best and _with_supply(best, chosen.supply if chosen else None)

    def uncertainty(self) -> None:
        found, plant = self.found, self.found.plant
        assert found.flows and found.belief and plant
        if not plant.units:
            return
        laid_out = found.flows, plant.settings, plant.units, plant.sites
        known = ensemble_settings(self.inputs.study), found.riverbed, found.belief
        found.range = self.cache.call(plant_range, *laid_out, *known, map=self.workers.map)
        found.warnings += found.range.warnings
        if (fit := found.flows.comparison) and (fit.held_out or found.flows.calibrated):
            # This is only a comparison, so the run goes on if that flow cannot be solved.
            with suppress(ConvergenceError, InputError):
                found.before = self._before_measuring(plant)

    def _before_measuring(self, plant: Plant) -> BeforeMeasuring:
        study, share = self.inputs.study, self.workers.map
        ensemble = ensemble_settings(study)
        uncorrected = with_error(*self._solve(follow_measurements=False), ensemble, share)
        same = replace(plant.settings, profile=study.sections.profile), plant.units, plant.sites
        return self.cache.call(before_measuring, uncorrected, *same, ensemble, map=share)

    def verdict(self) -> None:
        found, record = self.found, self.inputs.setup.record
        assert found.flows and found.plant
        grounds = Grounds(
            screening=found.screening,
            has_record=bool(record and record.covers_a_year),
            notices=tuple(found.warnings),
            speeds_measured=bool(found.flows.comparison and found.flows.comparison.speed),
        )
        found.judgement, found.verdict = judge(found.plant, found.range, found.supply, grounds)
        found.warnings += found.judgement.warnings if found.judgement else ()
        if found.range and found.channel:
            lines = next_lines(found.flows, found.plant, found.channel)
            found.survey = worth_measuring(lines, found.range, found.verdict)
        if found.verdict.decision == "not_viable":
            found.warnings = [
                w for w in found.warnings if Notice.of(w).code != "measure_other_season"
            ]

    def sections(self) -> None:
        found, flows, wanted = self.found, self.found.flows, self.inputs.study.sections
        assert flows and found.channel
        profile = self.inputs.measured_profile or wanted.profile
        flow = Quasi3D(flows.mesh, flows.bed, flows.design_field, flows.profile_manning, profile)
        sites = shapely.get_coordinates(found.plant.sites.geometry if found.plant else None)
        found.sections, warnings = self.cache.call(
            cut_sections, flow, found.channel, wanted.spacing, self.inputs.section_lines, sites
        )
        found.warnings += warnings
