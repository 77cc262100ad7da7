"""What a plant is planned with: machines, money, rules, losses and a goal."""

from dataclasses import dataclass, field
from typing import Literal

from hkgis.economics import CableTerms, Finance
from hkgis.errors import InputError
from hkgis.sections.profiles import AnyProfile
from hkgis.siting import Dam, Losses, Rules
from hkgis.turbines import Design, load_model


@dataclass(frozen=True)
class Goal:
    """The goal: place `most_units`, reach `target_kwh` a year, or find the lowest LCOE.

    With "sites" the units are the user's own, and all of them stay, whatever rules they break.
    """

    kind: Literal["count", "energy", "lcoe", "sites"] = "lcoe"
    most_units: int = 10
    target_kwh: float | None = None


@dataclass(frozen=True)
class PlantSettings:
    """What a plant is planned with: its machines, money, rules, losses and goal.

    `designs` are the machines to choose among; by default, the catalogue's axial family. `profile`
    is the vertical profile of speed. `connection` is the point that the cable runs to, in the
    mesh's CRS. `mooring_share` is the part of a unit's structure that grows in deep or fast water.
    `daily_kwh` is a village's demand: one number, or one for each month. `load_profile` weights
    that demand by the 24 hours of a day or the 8,760 of a year; without it the demand is constant.
    With a `dam` upstream, units are chosen and costed by their energy minus what that dam loses.
    """

    designs: tuple[Design, ...] = field(default_factory=lambda: load_model().designs())
    finance: Finance = field(default_factory=Finance)
    rules: Rules = field(default_factory=Rules)
    losses: Losses = field(default_factory=Losses)
    goal: Goal = Goal()
    profile: AnyProfile = "log"
    connection: tuple[float, float] | None = None
    daily_kwh: float | tuple[float, ...] | None = None
    cable: CableTerms = field(default_factory=CableTerms)
    mooring_share: float = 0.4
    load_profile: tuple[float, ...] | None = None
    dam: Dam | None = None

    def __post_init__(self) -> None:
        if not self.designs:
            raise InputError("A plant needs at least one design to choose from.")
