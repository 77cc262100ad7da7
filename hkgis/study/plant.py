"""The sections of the study file that describe the turbines, the plant and its money."""

import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    model_validator,
)

from hkgis.economics import CableTerms, Finance
from hkgis.errors import InputError
from hkgis.plant import Closure, Losses, PlantSettings, Rules
from hkgis.siting import month_and_day
from hkgis.study.base import (
    AS_VALUE,
    ONE_OR_MORE,
    PLACE,
    FileOrFiles,
    InputFile,
    KeyGroup,
    Number,
    PointOrFile,
    Positive,
    Roles,
    TableSection,
    existing_path,
)
from hkgis.uncertainty import EnsembleSettings

MOST_UNITS = 500
MOST_MEMBERS = 2000


def _not_a_percentage(value: float) -> float:
    if 1 < value <= 100:
        raise ValueError(f"is a fraction: for {value:g} %, write {value / 100:g}")
    if not 0 <= value <= 1:
        raise ValueError("must be a fraction from 0 to 1")
    return value


def _twelve(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) != 12:
        raise ValueError(f"needs one number, or twelve from January on, not {len(values)}")
    return values


def _name_or_file(entry: str | Path, info: ValidationInfo) -> str | Path:
    is_name = isinstance(entry, str) and not re.search(r"[./\\]", entry)
    return entry if is_name else existing_path(Path(entry), info)


def _day_of_the_year(date: object) -> object:
    try:
        month_and_day(date)
    except InputError as error:
        raise ValueError(str(error)) from None
    return date


_BY_MONTH = Tag("<months>")
_ONE_OR_TWELVE = Discriminator(
    lambda value: (_BY_MONTH if isinstance(value, list | tuple) else AS_VALUE).tag
)

Model = Annotated[str | Path, AfterValidator(_name_or_file)]
Fraction = Annotated[Number, AfterValidator(_not_a_percentage)]
PositiveFraction = Annotated[Positive, AfterValidator(_not_a_percentage)]
NotNegative = Annotated[Number, Field(ge=0)]
DayOfYear = Annotated[str, BeforeValidator(_day_of_the_year)]
Whole = Annotated[int, Field(strict=True)]
MonthlyFraction = Annotated[
    Annotated[Fraction, AS_VALUE]
    | Annotated[tuple[Fraction, ...], AfterValidator(_twelve), _BY_MONTH],
    _ONE_OR_TWELVE,
]
MonthlyAmount = Annotated[
    Annotated[Positive, AS_VALUE]
    | Annotated[tuple[NotNegative, ...], AfterValidator(_twelve), _BY_MONTH],
    _ONE_OR_TWELVE,
]


class TurbinesSection(KeyGroup):
    """The machines to choose among."""

    models: Annotated[tuple[Model, ...], ONE_OR_MORE, Field(min_length=1)] = ("axial",)
    """Catalogue names or turbine files."""
    beyond_range: bool = False
    """Also try sizes that are larger than their cost model covers."""
    low_water_exceedance: PositiveFraction = Rules.low_water_exceedance
    """Turbines are sized for the water level that is exceeded for this share of the time that the
    river flows, or for the level of the design flow if that is lower."""


class PlantSection(TableSection):
    """The size and limits of the plant."""

    _FOUND_UNLESS_SET = ("availability", "transmission_loss")

    max_units: Annotated[Whole, Field(ge=1, le=MOST_UNITS)] | None = None
    """The most units to place. A platform of several rotors is one unit. By default 10, or 200
    with `target_kwh` or a `[demand]`."""
    target_kwh: Positive | None = None
    """Yearly energy to reach with the fewest units, kWh."""
    goal: Literal["count", "energy", "lcoe"] | None = None
    """Place `max_units`, reach `target_kwh`, or take the number of units with the lowest LCOE (with
    a `[demand]`, the number that saves the village most). By default `"energy"` if `target_kwh` is
    given; else `"count"` if `max_units` is given and there is no `[supply]`; else `"lcoe"`.
    """
    exclude: FileOrFiles | None = None
    """A polygon file, or a list of them: places where no turbine may go, and which the cable goes
    round."""
    connection: PointOrFile | None = None
    """The point that the cable runs to. Without it, no cable is costed."""
    spacing_along: Annotated[Number, Field(ge=2, le=100)] = Rules.spacing_along
    """The least distance between units along the flow, in rotor diameters."""
    spacing_across: Annotated[Number, Field(ge=0, le=100)] = Rules.spacing_across
    """The least gap between units that stand side by side, in rotor diameters."""
    bank_distance: NotNegative | None = None
    """The least gap between the water's edge at low water and a floating or bed-mounted unit, m.
    By default one rotor diameter."""
    bank_reach: Positive = Rules.bank_reach
    """The furthest that a bank-mounted unit can be from that edge, m."""
    end_distance: NotNegative | None = None
    """The gap kept from each inlet and outlet, m. By default two wet widths from an inlet and one
    from an outlet, but at most a fifth of the way between them."""
    max_blockage: Annotated[PositiveFraction, Field(le=0.5)] = Rules.max_blockage
    """The largest share of a section's wetted area at low water that turbines may block."""
    turbulence_intensity: Annotated[PositiveFraction, Field(le=0.5)] = Rules.turbulence_intensity
    """The river's turbulence, as a fraction. Wakes are shorter where it is higher."""
    availability: PositiveFraction = Losses.availability
    """The share of the time that a unit is in working order. Unless it is set, the conservative
    (P90) value of its [range](uncertainty.md#availability) is 0.6.
    """
    debris_ice_loss: MonthlyFraction = Losses.debris_ice_loss
    """The share of the time lost to debris and ice: one number, or one for each month. In a month
    with 1 the units are out of the water, as in a `[[closure]]`."""
    transmission_loss: Annotated[Fraction, Field(lt=1)] = Losses.transmission_loss
    """The share of the power that is lost in the cable. Unless it is set, it follows from the
    cable's size where there is a `connection`."""
    mooring_share: Fraction = PlantSettings.mooring_share
    """The part of a unit's structure that is mooring, and so costs more in deep or fast water."""
    sites: InputFile | None = None
    """[Your own units](your-own.md#your-own-units), in place of a search: points, with any of
    `name`, `turbine`, `diameter_m`, `rated_kw` and `hub_height_m`. You can give an edited `sites`
    layer. `max_units`, `target_kwh` and `goal` then go unused.
    """

    def roles(self) -> dict[str, Roles]:
        sizes = {"diameter_m": "diameter", "rated_kw": "rating", "hub_height_m": "hub_height"}
        return {"sites": {**PLACE, "name": None, "turbine": None, **sizes}}

    @model_validator(mode="after")
    def _goal_has_its_key(self) -> Self:
        if self.goal == "count" and self.max_units is None:
            raise ValueError('goal = "count" needs max_units')
        if self.goal is not None and (self.goal == "energy") != (self.target_kwh is not None):
            raise ValueError('target_kwh goes with goal = "energy", and only with that')
        if self.debris_ice_loss in (1, (1,) * 12):
            raise ValueError("debris_ice_loss is 1 all year, which leaves no time to run")
        return self


class ClosureSection(KeyGroup):
    """A period of each year with the units out of the water. See [closures](siting.md#closures)."""

    name: str = ""
    """What it is for, such as ice or a run of fish."""
    start: DayOfYear
    """Its first day, as month and day: `"10-15"` is 15 October."""
    end: DayOfYear
    """Its last day, which may be in the next year."""
    cost: NotNegative = Closure.cost
    """What it costs to take a unit out and put it back, each year, in the study's money."""


class CableSection(KeyGroup):
    """The prices and limits by which the cable is routed and sized. Prices are in the study's
    money, and their defaults in US dollars of 2022."""

    land_per_m: NotNegative | None = None
    """The price of a metre of low-voltage line over land, without its conductors. By default 11.5.
    """
    water_per_m: NotNegative | None = None
    """The price of a metre of armoured low-voltage cable laid in water, without its conductors. By
    default 21.5.
    """
    conductor_per_mm2_m: NotNegative | None = None
    """The price of a metre of all the conductors, for each mm² of one phase's section. By default
    0.10.
    """
    transformer: NotNegative | None = None
    """The fixed part of a transformer's price. By default 6,600."""
    transformer_per_kva: NotNegative | None = None
    """The part of a transformer's price that is paid for each kVA. By default 32."""
    medium_voltage_factor: Annotated[Number, Field(ge=1, le=100)] = CableTerms.medium_voltage_factor
    """Multiplies `land_per_m` and `water_per_m` above 1,000 V."""
    voltages: Annotated[
        tuple[Annotated[Number, Field(ge=100, le=69_000)], ...],
        ONE_OR_MORE,
        Field(min_length=1, max_length=10),
    ] = CableTerms.voltages
    """The voltages between phases to choose among, V. Any but 400 needs two transformers."""
    max_voltage_drop: Annotated[PositiveFraction, Field(ge=0.001, le=0.25)] = (
        CableTerms.max_voltage_drop
    )
    """The most that the voltage may fall at rated power, as a fraction."""
    transformer_loss: Annotated[Fraction, Field(le=0.2)] = CableTerms.transformer_loss
    """The share of the energy that each transformer loses."""


class UncertaintySection(KeyGroup):
    """The errors behind every run's range."""

    _FOUND_UNLESS_SET = ("cost",)

    members: Annotated[Whole, Field(ge=2, le=MOST_MEMBERS)] = EnsembleSettings.members
    """How many random rivers (Monte Carlo draws) make the map of the speed's error. P90 always uses
    600 draws or more.
    """
    seed: Annotated[Whole, Field(ge=0)] = EnsembleSettings.seed
    """Seed of the random draws."""
    roughness: Annotated[Fraction, Field(le=0.5)] = EnsembleSettings.roughness
    """The relative standard deviation of Manning's n."""
    performance: Annotated[Fraction, Field(le=0.5)] = EnsembleSettings.performance
    """The relative standard deviation of a turbine's power at a given speed."""
    cost: Fraction = EnsembleSettings.cost
    """The relative standard deviation of CAPEX, and of OPEX. Unless it is set, the CAPEX of
    turbines without a quote has a [wider range](economics.md#without-a-quote)."""
    downtime: Fraction | None = None
    """The relative standard deviation of the time that a unit is out of order. By default 0 with
    `performance = 0`, and 0.5 with a `[plant] availability`. Otherwise the range [extends down
    toward what pilot plants achieved](uncertainty.md#availability).
    """
    gauge: Annotated[Fraction, Field(le=0.5)] = EnsembleSettings.gauge
    """The relative standard deviation of the discharges, common to the whole record."""
    model: Annotated[Fraction, Field(le=0.5)] = EnsembleSettings.model
    """The relative standard deviation of the model's own speeds, over a bed that is known."""
    profile: Annotated[Fraction, Field(le=0.5)] | None = None
    """The relative standard deviation of the speed at a rotor, for a given depth mean. By default
    0.04, down to 0.02 with ADCP transects, and 0 with `model = 0`."""

    def settings(self) -> EnsembleSettings:
        return EnsembleSettings(**dict(self), cost_given="cost" in self.model_fields_set)


class EconomicsSection(KeyGroup):
    """How money is counted."""

    discount_rate: Number = Finance.discount_rate
    """Real discount rate, as a fraction."""
    years: Whole = Finance.years
    """The project's life; a turbine is replaced when its own life ends."""
    first_year: Whole = Finance.first_year
    """1 counts each year's energy and OPEX at the year's end, 0 at its start."""
    tariff: Number | None = None
    """Price of a kilowatt-hour. Without it there is no NPV, IRR or payback."""
    currency: str = Finance.currency
    """Currency of the results, and of the amounts in this section."""
    price_year: Whole = Finance.price_year
    """The year of the prices in the results and in this section."""
    contingency: Number = Finance.contingency
    """A fraction added to all CAPEX."""
    cable_per_m: Number | None = None
    """One price for a metre of cable, laid, on land or in water, with any transformers. It takes
    the place of the prices in `[cable]`."""
    diesel_per_kwh: Number | None = None
    """What a kilowatt-hour from diesel costs here. By default 0.22 to 0.54 US dollars of 2022. With
    that default, the verdict cannot be `promising`.
    """
    exchange_rates: dict[str, Number] = Field(default_factory=dict)
    """Units of a currency per US dollar, as in `{ PEN = 3.8 }`, or for one year `{ "INR 2014" = 61
    }`."""
    inflation: Number = Finance.inflation
    """Yearly inflation of the US dollar, which carries prices from one year to another."""
    displaced_co2: Number = Finance.displaced_co2
    """Emissions of the supply that the plant replaces, g of CO2 per kWh."""
    tax_rate: Number = Finance.tax_rate
    """Tax on profit, as a fraction. Losses are carried forward. LCOE, NPV and IRR stay before
    tax."""
    depreciation_years: Whole | None = None
    """Years over which each investment is written off against tax, in equal parts. By default
    the project's life."""
    debt_share: Number = Finance.debt_share
    """The fraction of the CAPEX that is borrowed."""
    debt_rate: Number | None = None
    """The loan's yearly interest, as a fraction: nominal, as a bank quotes it."""
    debt_years: Whole | None = None
    """Years over which the loan is repaid, in equal sums. By default 10, or the project's life if
    that is shorter."""
    local_inflation: Number | None = None
    """Yearly inflation of `currency`, by which the cash flow's revenue and costs grow. By default
    `inflation`."""
