"""The turbine file: its keys, and the values that each may take. See docs/turbines.md."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

Mounting = Literal["floating", "bed", "bank"]
RotorKind = Literal["axial", "darrieus", "savonius", "gorlov"]

# The columns that the table under each key may have.
TABLE_ROLES = {
    "cp_curve": ("tsr", "cp", "ct"),
    "power_curve": ("speed", "power", "ct"),
    "stations": ("radius", "chord", "twist"),
    "bench": ("rpm", "power", "current", "voltage"),
    "quotes": ("rated_kw", "speed", "per_kw", "price"),
    "airfoil": ("alpha", "cl", "cd", "reynolds"),
}


def _as_tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


Number = Annotated[float, Field(strict=True, ge=-1e15, le=1e15)]
Positive = Annotated[float, Field(strict=True, ge=1e-6, le=1e15)]
Money = Annotated[float, Field(strict=True, ge=0, le=1e15)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]
Efficiency = Annotated[float, Field(strict=True, ge=0.01, le=1)]
Length = Annotated[float, Field(strict=True, ge=0.01, le=50)]
Gap = Annotated[float, Field(strict=True, ge=0, le=50)]
Speed = Annotated[float, Field(strict=True, ge=0, le=15)]
Count = Annotated[int, Field(strict=True, ge=1, le=50)]
Listed = BeforeValidator(_as_tuple)
Rows = tuple[tuple[Number, ...], ...]
Span = tuple[Positive, Positive]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]


class Tables(_Keys):
    """How to read the tables that the file names, where that cannot be told from them."""

    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    sheet: str | None = None
    columns: dict[str, str | int] = {}
    units: str | dict[str, str] | None = None

    @model_validator(mode="after")
    def _roles_are_known(self) -> Self:
        known = dict.fromkeys(role for roles in TABLE_ROLES.values() for role in roles)
        for role in self.columns.keys() - known:
            raise ValueError(f"columns has no key {role}; it takes {', '.join(known)}")
        return self


class TableFile(Tables):
    """A table with keys of its own, which overrule those of [tables]."""

    path: str


_FORM = Discriminator(lambda value: "[keys]" if isinstance(value, dict | TableFile) else "[plain]")
_WithKeys = Annotated[TableFile, Tag("[keys]")]
Named = Annotated[Annotated[str, Tag("[plain]")] | _WithKeys, _FORM]
NamedOrRows = Annotated[Annotated[str | Rows, Tag("[plain]")] | _WithKeys, _FORM]


class Rotor(_Keys):
    kind: RotorKind = "axial"
    diameter: Annotated[tuple[Length, ...], Listed] = ()
    height: Length | None = None
    height_ratio: Annotated[float, Field(strict=True, ge=0.05, le=20)] | None = None
    count: Annotated[tuple[Count, ...], Listed, Field(min_length=1)] = (1,)
    gap: Annotated[float, Field(strict=True, ge=0, le=10)] = 0.1
    diffuser_ratio: Annotated[float, Field(strict=True, gt=1, le=3)] | None = None

    @model_validator(mode="after")
    def _shape_is_defined(self) -> Self:
        heights = self.given("height", "height_ratio")
        if self.kind == "axial" and heights:
            raise ValueError(f"an axial rotor has no {heights[0]}; set kind for a cross-flow rotor")
        if self.kind != "axial" and len(heights) != 1:
            raise ValueError("a cross-flow rotor needs one of height and height_ratio")
        return self


class Limits(_Keys):
    """The maker's limits, in m. With none, the half-depth rule holds."""

    least_depth: Length | None = None
    bed_clearance: Gap | None = None
    surface_clearance: Gap | None = None
    hub_height: Length | None = None
    draft: Length | None = None


class Performance(_Keys):
    cp: Annotated[float, Field(strict=True, ge=0.001)] | None = None
    cp_curve: NamedOrRows | None = None
    power_curve: NamedOrRows | None = None
    power_units: Literal["W", "kW"] | None = None
    pitch: Annotated[float, Field(strict=True, ge=0, le=40)] | None = None
    tip_speed_ratio: Annotated[float, Field(strict=True, ge=0.1, le=20)] | None = None
    ct: Annotated[float, Field(strict=True, gt=0, le=4)] | None = None
    cut_in: Speed | None = None
    cut_out: Speed | None = None
    rated_speed: Annotated[tuple[Annotated[Speed, Field(ge=0.1)], ...], Listed] = ()
    rated_kw: Annotated[tuple[Positive, ...], Listed] = ()


class BladeSection(_Keys):
    count: Count = 3
    airfoil: Annotated[tuple[Named, ...], Listed, Field(min_length=1)] = ("naca4412",)
    stations: NamedOrRows | None = None
    hub_ratio: Annotated[float, Field(strict=True, ge=0, le=0.6)] | None = None
    design_speed: Annotated[float, Field(strict=True, ge=0.1, le=15)] = 1.5


class Drivetrain(_Keys):
    """The defaults are assumptions for a small geared permanent-magnet machine."""

    bearing: Efficiency = 0.98
    transmission: Efficiency = 0.95
    generator: Efficiency = 0.90

    @property
    def efficiency(self) -> float:
        return self.bearing * self.transmission * self.generator


class GeneratorSection(_Keys):
    gear_ratio: Positive = 1.0
    gearing: Literal["rigid", "paper"] = "rigid"
    cut_in_rpm: Positive | None = None
    max_rpm: Positive | None = None
    overspeed: Literal["hold", "stop"] = "hold"
    bench: Named | None = None


class Validity(_Keys):
    """The sizes over which the cost holds. Diameter and rating are those of one rotor."""

    diameter: Span | None = None
    rotor_kw: Span | None = None
    rated_speed: Span | None = None
    count: Span | None = None

    @model_validator(mode="after")
    def _spans_ascend(self) -> Self:
        for key, span in self:
            if span and span[0] > span[1]:
                raise ValueError(f"{key} must be [lowest, highest]")
        return self


class CostSheet(_Keys):
    """What a machine costs. A table of items that is left out takes that of Nunes et al."""

    model: Literal["nunes", "darrieus_parts", "crossflow"] | None = None
    price: Money | None = None
    per_kw: Money | None = None
    correlation: tuple[Positive, Number, Number] | None = None
    quotes: Named | None = None
    currency: Annotated[str, Field(pattern=r"^[A-Z]{3}$")] = "USD"
    year: Annotated[int, Field(strict=True, ge=1970, le=2100)] = 2022
    installation: dict[str, Money] | None = None
    opex: dict[str, Money] | None = None
    opex_share: Fraction | None = None
    shared_capex: dict[str, Money] | None = None
    shared_opex: dict[str, Money] | None = None
    failures: bool | dict[str, tuple[Fraction, Money]] = False
    range: Validity = Validity()
    quoted: bool | None = None

    @property
    def is_quote(self) -> bool:
        """A file's own price is a quote, unless the file says otherwise."""
        if self.quoted is None:
            return bool(self.given("price", "per_kw", "correlation", "quotes"))
        return self.quoted

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        ways = self.given("model", "price", "per_kw", "correlation", "quotes")
        if len(ways) > 1:
            raise ValueError(f"{' and '.join(ways)} each price the turbine; keep one")
        if self.correlation and max(abs(power) for power in self.correlation[1:]) > 3:
            raise ValueError("the exponents of correlation = [a, b, c] must lie within ±3")
        return self


class TurbineFile(_Keys):
    format: Literal[1] = 1
    name: Annotated[str, Field(min_length=1, max_length=60)] | None = None
    description: str = ""
    source: str = ""
    assumed: dict[str, str] = {}
    mounting: Mounting = "floating"
    life_years: Annotated[int, Field(strict=True, ge=1, le=100)] = 20
    rotor: Rotor
    performance: Performance = Performance()
    blade: BladeSection | None = None
    drivetrain: Drivetrain | None = None
    generator: GeneratorSection | None = None
    cost: CostSheet = CostSheet()
    tables: Tables = Tables()
    limits: Limits = Limits()

    @model_validator(mode="after")
    def _limits_suit_the_mounting(self) -> Self:
        if self.mounting == "floating" and self.limits.hub_height is not None:
            raise ValueError(
                'a floating unit has a draft, not a hub_height; or set mounting = "bed"'
            )
        if self.mounting == "bed" and self.limits.draft is not None:
            raise ValueError("a unit on the bed has a hub_height, not a draft")
        if len(self.limits.given("hub_height", "draft")) > 1:
            raise ValueError("hub_height and draft each fix the rotor's level; keep one")
        return self

    @model_validator(mode="after")
    def _one_source_of_power(self) -> Self:
        ways = self.performance.given("cp", "cp_curve", "power_curve", "pitch")
        ways += ["[blade]"] if self.blade else []
        if len(ways) != 1:
            raise ValueError(
                "give exactly one of cp, cp_curve, power_curve and pitch under [performance], or "
                f"a [blade] table; this file has {' and '.join(ways) or 'none'}"
            )
        if self.rotor.kind != "axial" and (self.blade or self.cost.model == "nunes"):
            raise ValueError('a [blade] table and model = "nunes" are for axial rotors only')
        if self.rotor.kind == "axial" and self.cost.model in ("darrieus_parts", "crossflow"):
            raise ValueError(f'model = "{self.cost.model}" prices cross-flow rotors only')
        if ways == ["power_curve"] and (self.drivetrain or self.generator):
            raise ValueError(
                "a power_curve is electrical power already: remove [drivetrain] and [generator]"
            )
        return self
