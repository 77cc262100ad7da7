"""The sections of the study file that describe a village's load and its other sources of power."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from hkgis.study.base import (
    AS_FILE,
    AS_VALUE,
    AS_WORD,
    Columns,
    InputFile,
    Number,
    Positive,
    Roles,
    TableSection,
    by_form,
)
from hkgis.study.plant import Fraction, MonthlyAmount, NotNegative, PositiveFraction
from hkgis.supply import Equipment, Existing, Village


def _a_day(weights: tuple[float, ...]) -> tuple[float, ...]:
    if len(weights) != 24:
        raise ValueError(f"needs 24 weights, from midnight on, not {len(weights)}")
    if not any(weights):
        raise ValueError("is 0 in every hour")
    return weights


LoadProfile = Annotated[
    Annotated[Literal["village", "flat"], AS_WORD]
    | Annotated[InputFile, AS_FILE]
    | Annotated[tuple[NotNegative, ...], AfterValidator(_a_day), AS_VALUE],
    by_form("village", "flat"),
]
Sun = Annotated[Annotated[MonthlyAmount, AS_VALUE] | Annotated[InputFile, AS_FILE], by_form()]


class DemandSection(TableSection):
    """What a village off the grid uses."""

    daily_kwh: MonthlyAmount | None = None
    """Energy used in a day, kWh: one number, or one for each month. With a dated `profile` it may
    be left out; if both are given, the profile is scaled to this energy."""
    profile: LoadProfile | None = None
    """A file of the [load](supply.md#the-load), 24 hourly weights from midnight on, `"village"` (an
    evening peak of twice the mean) or `"flat"`. By default `"village"` with `[supply]`, and else
    `"flat"`."""
    columns: Columns = Field(default_factory=dict)
    """The headers of that file's `time` and `load`, where they are not recognised."""

    def roles(self) -> dict[str, Roles]:
        return {"profile": {"time": None, "load": "load"}}

    @model_validator(mode="after")
    def _uses_something(self) -> Self:
        if self.daily_kwh is None and not isinstance(self.profile, Path):
            raise ValueError("needs daily_kwh, or a file of the dated load as its profile")
        if self.daily_kwh == (0,) * 12:
            raise ValueError("daily_kwh is 0 in every month")
        return self


class SupplySection(TableSection):
    """The village's [cheapest supply](supply.md). The comparison runs if the study has this table.

    Prices are in the study's currency, installed. Their defaults are US dollars of 2022.
    """

    sun: Sun | None = None
    """Sunshine on level ground, kWh/m² a day: one number, or one for each month. Or a file of a
    year's hours: PVGIS, EPW, TMY3, or a table of the irradiance (GHI) and perhaps the temperature.
    By default that of a half-clouded sky."""
    utc_offset: Annotated[Number, Field(ge=-12, le=14)] | None = None
    """The hours by which the village's clock is ahead of UTC: -4 in Bolivia. If it is set, a table
    of sunshine is read as UTC, and otherwise as local time; PVGIS, EPW and TMY3 state their own
    clock. It also moves a load whose times are marked as UTC.
    """
    columns: Columns = Field(default_factory=dict)
    """The headers of that file's `time`, `ghi` and `temperature`, where they are not recognised."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Degrees north, for a study in local coordinates. By default the river's."""
    reliability: Annotated[PositiveFraction, Field(ge=0.5)] = Village.reliability
    """The least share of the year's load to serve."""
    existing_diesel_kw: NotNegative = 0.0
    """The rated power of the diesel set that the village [owns](supply.md#what-the-village-has)."""
    existing_solar_kw: NotNegative = 0.0
    """The rated power of the panels that it owns."""
    existing_battery_kwh: NotNegative = 0.0
    """The rated energy of the battery that it owns."""
    fuel_per_litre: NotNegative | None = None
    """The price of a litre of diesel fuel, delivered to the village. By default 1.43 dollars."""
    solar_per_kw: Positive | None = None
    """The price of a kW of panels, with their inverter. By default 1,200 dollars."""
    solar_upkeep: NotNegative | None = None
    """The yearly upkeep of a kW of panels. By default 20 dollars."""
    solar_years: Positive = Equipment.solar_years
    """The life of panels, in years."""
    battery_per_kwh: Positive | None = None
    """The price of a kWh of battery. If you set it, it includes the inverter, unless you set the
    inverter's price too. By default 350 dollars.
    """
    battery_inverter_per_kw: NotNegative | None = None
    """The price of the battery's inverter, for each kW of the peak load. By default 150 dollars, or
    0 where `battery_per_kwh` is set.
    """
    battery_upkeep: NotNegative | None = None
    """The yearly upkeep of a kWh of battery. By default 10 dollars."""
    battery_years: Positive = Equipment.battery_years
    """The longest life of a battery, in years."""
    battery_cycles: Positive = Equipment.battery_cycles
    """The battery's life in full cycles. It is replaced after these, if that comes sooner."""
    battery_loss: Annotated[Fraction, Field(le=0.4)] = Equipment.battery_loss
    """The share of the energy that is lost in charging the battery, and again in discharging it."""
    diesel_per_kw: NotNegative | None = None
    """The price of a kW of diesel set. By default 400 dollars."""
    diesel_upkeep: NotNegative | None = None
    """The upkeep of a kW of diesel set for an hour of running. By default 0.02 dollars."""
    diesel_hours: Positive = Equipment.diesel_hours
    """The life of the diesel set, in hours of running."""
    diesel_least_load: Fraction = Equipment.diesel_least_load
    """The diesel set's minimum load, as a share of its rated power."""

    @property
    def existing(self) -> Existing:
        return Existing(self.existing_solar_kw, self.existing_battery_kwh, self.existing_diesel_kw)

    def roles(self) -> dict[str, Roles]:
        return {"sun": {"time": None, "ghi": "irradiance", "temperature": "air_temperature"}}
