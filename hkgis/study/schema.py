"""The whole study file, and the rules that tie its sections together."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from hkgis.errors import InputError
from hkgis.language import Language
from hkgis.plant import Closure, Losses
from hkgis.study.adcp import AdcpSection
from hkgis.study.base import ONE_OR_MORE, CrsName, KeyGroup
from hkgis.study.dam import DamSection
from hkgis.study.depth import (
    BathymetrySection,
    BedSection,
    ImageSection,
    ReachSection,
    SoundingsSection,
)
from hkgis.study.flow import (
    FlowSection,
    InletSection,
    MeshSection,
    ObservationsSection,
    OutletSection,
    RecordSection,
)
from hkgis.study.gaugings import GaugingsSection
from hkgis.study.model import ModelSection, model_problem
from hkgis.study.plant import (
    CableSection,
    ClosureSection,
    EconomicsSection,
    PlantSection,
    TurbinesSection,
    UncertaintySection,
)
from hkgis.study.river import GaugeSection, RiverSection, VillagesSection, river_problem
from hkgis.study.sections import SectionsSection
from hkgis.study.supply import DemandSection, SupplySection

STUDY_FORMAT = 1


def _only_in_a_file(base: Any) -> None:
    if base is not None:
        raise ValueError("only a file extends another: use load_study(...).model_copy(update=...)")


@dataclass(frozen=True)
class Origin:
    """The file that a study was loaded from, then its bases, and its name there."""

    # Studies with the same keys are equal, wherever they came from.
    files: tuple[Path, ...] = field(default=(), compare=False)
    name: str | None = field(default=None, compare=False)


class Study(KeyGroup):
    """A study: one reach or a whole river, what is known of it, and what is asked."""

    format: int = STUDY_FORMAT
    """Version of the study file's format."""
    name: str = ""
    """The title of the results; by default the file's name."""
    crs: CrsName | None = None
    """CRS of coordinates typed here and of files that carry none; `"local"` is plain metres.
    By default that of the image or bed. Work is done in it if it is metric and true to scale,
    else in the local UTM zone."""
    image: ImageSection | None = None
    soundings: SoundingsSection | None = None
    bed: BedSection | None = None
    bathymetry: BathymetrySection = BathymetrySection()
    reach: ReachSection = ReachSection()
    mesh: MeshSection = MeshSection()
    model: Annotated[tuple[ModelSection, ...], ONE_OR_MORE] = ()
    flow: FlowSection = FlowSection()
    inlet: Annotated[tuple[InletSection, ...], ONE_OR_MORE] = Field((), validate_default=True)
    outlet: Annotated[tuple[OutletSection, ...], ONE_OR_MORE] = Field((), validate_default=True)
    observations: ObservationsSection = ObservationsSection()
    record: RecordSection | None = None
    sections: SectionsSection = SectionsSection()
    turbines: TurbinesSection = TurbinesSection()
    plant: PlantSection = PlantSection()
    demand: DemandSection | None = None
    uncertainty: UncertaintySection | None = None
    economics: EconomicsSection = EconomicsSection()
    extends: Annotated[Path | None, BeforeValidator(_only_in_a_file)] = Field(None, exclude=True)
    """Another study, whose keys this one overrides. Its paths count from its own folder. See
    [alternatives](running.md#alternatives)."""
    cable: CableSection = CableSection()
    supply: SupplySection | None = None
    adcp: AdcpSection | None = None
    river: RiverSection | None = None
    gauge: Annotated[tuple[GaugeSection, ...], ONE_OR_MORE] = ()
    villages: VillagesSection | None = None
    closure: Annotated[tuple[ClosureSection, ...], ONE_OR_MORE] = ()
    dam: DamSection | None = None
    gaugings: GaugingsSection | None = None
    language: Annotated[str, AfterValidator(lambda code: Language.named(code).code)] = "en"
    """The language of [the brief](brief.md) and of the map in QGIS: `"en"`, `"pt"` or `"es"`.
    Add a country for its own way of writing numbers and dates, as in `"es-PE"`."""
    _source: Origin = Origin()

    @field_validator("inlet", "outlet")
    @classmethod
    def _ends_have_places(cls, ends: tuple[Any, ...], info: ValidationInfo) -> tuple[Any, ...]:
        """Cross-sections bring one inlet and one outlet of their own, and a model has its own."""
        # A table that is absent here has a mistake, which is reported separately.
        if "bed" not in info.data or info.data.get("model", True):
            return ends
        if not (info.data["bed"] and info.data["bed"].sections):
            if unplaced := [number for number, end in enumerate(ends, 1) if end.line is None]:
                which = f" in number {unplaced[0]}" * (len(ends) > 1)
                raise ValueError(f"line is missing{which}: draw it across the river")
            return ends
        if len(ends) > 1:
            raise ValueError("[bed] sections describe one channel, which has only one of these")
        return ends or (InletSection() if info.field_name == "inlet" else OutletSection(),)

    @model_validator(mode="after")
    def _leaves_time_to_run(self) -> Self:
        try:
            self.losses()
        except InputError as error:
            raise ValueError(f"[[closure]]: {error}") from None
        return self

    @model_validator(mode="after")
    def _has_one_source_of_bed(self) -> Self:
        if problem := river_problem(self):
            raise ValueError(problem)
        if self.river:
            return self
        if self.model:
            if problem := model_problem(self):
                raise ValueError(problem)
            return self
        sources = {
            "[image]": self.image,
            "[soundings]": self.soundings,
            "[bed]": self.bed,
            "[reach] outline": self.reach.outline,
        }
        given = [key for key, value in sources.items() if value is not None]
        if self.mesh.path is not None and given:
            raise ValueError(
                f"[mesh] path brings its own bed and outline, so {' and '.join(given)} would go "
                "unused: remove one or the other"
            )
        if self.bed and self.bed.sections and self.bathymetry != BathymetrySection():
            raise ValueError("[bed] sections give the depths, so [bathymetry] would go unused")
        if self.mesh.path is None and not (self.image or self.bed or self.reach.outline):
            raise ValueError(
                "nothing says where the river is: give [image], [bed], [reach] outline or "
                "[mesh] path, or another model's flow as [[model]]"
            )
        return self

    def losses(self) -> Losses:
        plant = self.plant
        return Losses(
            plant.availability,
            plant.debris_ice_loss,
            plant.transmission_loss,
            "transmission_loss" in plant.model_fields_set,
            tuple(Closure(**dict(closure)) for closure in self.closure),
        )

    def ends(self) -> dict[str, InletSection | OutletSection]:
        """The inlets, then the outlets, under their names in messages."""
        inlets = {f"[[inlet]] {number}": end for number, end in enumerate(self.inlet, 1)}
        outlets = {f"[[outlet]] {number}": end for number, end in enumerate(self.outlet, 1)}
        return {**inlets, **outlets}

    def flow_problems(self) -> list[str]:
        """The problems that prevent a flow solve. None of them matters for depth alone."""
        if self.model:
            return []
        return [*self.end_problems(), *self._inlet_problems(), *self._outlet_problems()] + (
            ['[flow] manning = "calibrate" needs [observations] levels or velocities.']
            if self.flow.manning == "calibrate"
            and not (self.observations.levels or self.observations.velocities or self.adcp)
            else []
        )

    def end_problems(self) -> list[str]:
        """The problems that prevent meshing."""
        return [
            f"There is no [[{end}]]: draw its line across the river, or run with --until depth."
            for end, tables in (("inlet", self.inlet), ("outlet", self.outlet))
            if not (tables or self.model)
        ]

    def _inlet_problems(self) -> list[str]:
        by_level = [inlet for inlet in self.inlet if inlet.level is not None]
        if self.flow.discharge is None:
            if self.inlet and len(by_level) == len(self.inlet):
                return []
            return ["[flow] discharge is missing: give the design flow, or each inlet's level."]
        if by_level:
            return [
                "[flow] discharge and an [[inlet]] level each set the inflow: keep one. "
                "A measured level belongs in [observations]."
            ]
        shares = [inlet.share for inlet in self.inlet if inlet.share is not None]
        without = len(self.inlet) - len(shares)
        if without > 1:
            return ["Give each [[inlet]] its share of the discharge; one may leave it out."]
        if shares and (sum(shares) >= 1 if without else abs(sum(shares) - 1) > 1e-6):
            wanted = "leave some for the inlet without one" if without else "add up to 1"
            return [f"The [[inlet]] shares add up to {sum(shares):g}; they must {wanted}."]
        return []

    def _outlet_problems(self) -> list[str]:
        problems = []
        shares = [outlet.share for outlet in self.outlet if outlet.share is not None]
        if self.outlet and (len(shares) == len(self.outlet) or sum(shares) >= 1):
            problems.append(
                "One [[outlet]] must hold the water level and take the rest of the flow: "
                "remove its share, and keep the others' total under 1."
            )
        if sum(isinstance(outlet.control, Path) for outlet in self.outlet) > 1:
            problems.append(
                "Only one [[outlet]] can follow a file of dated levels: give the others a share."
            )
        return problems
