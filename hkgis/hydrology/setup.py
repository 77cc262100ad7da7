"""All that sets the flow in a reach but its bed: discharges, open ends and physics."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from hkgis.bathymetry import Riverbed
from hkgis.errors import InputError
from hkgis.flow import Domain, FlowProblem, Inlet, Outlet, Physics, Roughness, dry_end
from hkgis.hydrology.clues import RiseClues
from hkgis.hydrology.control import OutletControl, OutletRule
from hkgis.hydrology.record import Record
from hkgis.reach import Channel
from hkgis.reach.conveyance import Strips


@dataclass(frozen=True)
class InletRule:
    """An inlet's `share` of the discharge, or its `level` (m), from which that is found."""

    share: float | None = None
    level: float | None = None


@dataclass(frozen=True, eq=False)
class FlowSetup:
    """The design `discharge` (m³/s), a rule for each open end, and the `record` of other flows.

    By default there is one inlet, and one outlet where the river runs free. `flow_count` flows
    are solved across the record. `clues` are what was measured of the river's rise. The rest is as
    in `hkgis.flow.Physics`.
    """

    discharge: float | None
    outlets: tuple[OutletRule, ...] = (OutletRule(),)
    inlets: tuple[InletRule, ...] = (InletRule(),)
    record: Record | None = None
    flow_count: int = 15
    roughness: Roughness = field(default_factory=Roughness)
    eddy_viscosity: float | None = None
    latitude: float | None = None
    wind: tuple[float, float] | None = None
    clues: RiseClues = field(default_factory=RiseClues)

    @property
    def main_outlet(self) -> int:
        """The outlet at which each day's water level is given: the first that holds a level."""
        lacks = [(o.share is not None, o.level is None and o.rating is None) for o in self.outlets]
        return lacks.index(min(lacks)) if lacks else 0

    @cached_property
    def controls(self) -> tuple[OutletControl, ...]:
        rest = max(1 - sum(outlet.share or 0 for outlet in self.outlets), 0.01)
        return tuple(
            OutletControl(rule, self.discharge, rule.share or rest, self.record, self.clues)
            for rule in self.outlets or (OutletRule(),)
        )

    @property
    def control(self) -> OutletControl:
        """The control of the main outlet."""
        return self.controls[self.main_outlet]

    @property
    def natural_outlets(self) -> tuple[int, ...]:
        """The outlets whose level moves as in gauged rivers, if the main outlet's does."""
        natural = tuple(i for i, one in enumerate(self.controls) if one.kind == "natural")
        return natural if self.main_outlet in natural else ()

    def placed(self, channel: Channel, riverbed: Riverbed | None = None) -> "FlowSetup":
        """In a reach of that shape, which was surveyed on the days of the `riverbed`."""
        return replace(self, clues=self.clues.placed(channel, riverbed))

    def held_at(self, levels: Sequence[float], discharge: float | None) -> "FlowSetup":
        """The setup of another day: each outlet without a share is held at its entry in
        `levels`.
        """
        outlets = tuple(
            rule if rule.share else OutletRule(level)
            for rule, level in zip(self.outlets, levels, strict=True)
        )
        inlets = tuple(InletRule(rule.share) if discharge else rule for rule in self.inlets)
        return replace(self, discharge=discharge, inlets=inlets, outlets=outlets)

    def problem(self, domain: Domain, levels: Sequence[float] = ()) -> FlowProblem:
        """The design flow. An outlet with no other source of level takes its entry in `levels`."""
        inlets = tuple(
            Inlet(edges, rule.share if rule.level is None else None, rule.level)
            for edges, rule in zip(domain.inlets, self.inlets, strict=True)
        )
        outlets = tuple(self._outlet(domain, index, levels) for index in range(len(self.outlets)))
        manning = self.roughness.at(domain.mesh.nodes)
        physics = Physics(
            manning, self.eddy_viscosity, self.latitude, self.wind, bank_factor=domain.bank_factor
        )
        return FlowProblem(domain.mesh, domain.bed, self.discharge, inlets, outlets, physics)

    def _outlet(self, domain: Domain, index: int, levels: Sequence[float]) -> Outlet:
        rule, edges, level = self.outlets[index], domain.outlets[index], self.controls[index].level
        if rule.level is None and rule.rating:
            return Outlet(edges, rating=(rule.rating.discharge_m3s, rule.rating.level_m))
        if rule.slope or rule.share:
            return Outlet(edges, slope=rule.slope, share=rule.share)
        if level is None and not len(levels):
            message = (
                f"Nothing gives the level of outlet {index + 1}, and the bed alone does not say "
                "how high the water stands."
            )
            raise InputError.coded("outlet_without_level", message, number=index + 1)
        level = levels[index] if level is None else level
        if level <= domain.bed[edges].min():
            raise InputError(dry_end(f"outlet {index + 1}", level, Strips(domain.bed[edges])))
        return Outlet(edges, level=level)
