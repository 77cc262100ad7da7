"""The study's `[demand]` and `[supply]` as a load and a `Village`, with their files read."""

from dataclasses import dataclass, fields, replace
from pathlib import Path

from hkgis.economics import Assumption, Finance
from hkgis.notices import Notice
from hkgis.pipeline.frame import Frame
from hkgis.pipeline.understood import Sum, note_sums
from hkgis.plant import PlantSettings
from hkgis.siting.demand import VILLAGE_PROFILE, Amounts, Profile, daily_by_month, hourly_load
from hkgis.study import DemandSection, Study, SupplySection
from hkgis.supply import Equipment, Village, read_load, read_sunshine, series, sun


@dataclass(frozen=True)
class Load:
    """A demand as `hourly_load` takes it, with where it comes from."""

    daily_kwh: Amounts
    profile: Profile
    assumption: Assumption
    warnings: tuple[str, ...] = ()


def read_demand(
    study: Study, frame: Frame, plant: PlantSettings
) -> tuple[PlantSettings, Village | None, tuple[str, ...]]:
    """A reach's `plant` with its demand, the village if there is a `[supply]`, and warnings."""
    assert study.demand
    load = _read_load(study.demand, study.supply)
    _note_load(load, study.demand)
    plant = replace(plant, daily_kwh=load.daily_kwh, load_profile=load.profile)
    if study.supply is None:
        return plant, None, load.warnings
    return plant, *_village(study.supply, load, plant.finance, frame.latitude)


def _note_load(load: Load, demand: DemandSection) -> None:
    kw = hourly_load(load.daily_kwh, load.profile)
    file = demand.profile if isinstance(demand.profile, Path) else None
    daily = 24 * float(kw.mean())
    note_sums(
        Sum("daily_load", "Load", daily, "kWh/d", None if demand.daily_kwh else file),
        Sum("peak_load", "Load in the highest hour", float(kw.max()), "kW", file),
    )


def _read_load(demand: DemandSection, supply: SupplySection | None) -> Load:
    given, daily = demand.profile or ("village" if supply else "flat"), demand.daily_kwh
    if isinstance(given, Path):
        return _dated_load(demand, given, supply.utc_offset if supply else None)
    assert daily is not None
    profile = {"village": VILLAGE_PROFILE, "flat": None}[given] if isinstance(given, str) else given
    load = hourly_load(daily, profile)
    shape = f"a peak of {load.max() / load.mean():.1f} times the mean" if profile else "flat"
    source = "assumption; set profile" if isinstance(given, str) else "given"
    warnings = series.load_warnings(load, "[demand] daily_kwh", confirmed=True)
    return Load(daily, profile, Assumption("Shape of the load", shape, source), tuple(warnings))


def _dated_load(demand: DemandSection, path: Path, utc_offset: float | None) -> Load:
    is_given = demand.daily_kwh is not None
    load, told = read_load(path, demand.columns, demand.table_format, utc_offset, any_unit=is_given)
    daily, profile = daily_by_month(load, demand.daily_kwh), tuple(load.tolist())
    source = "[demand] daily_kwh" if is_given else str(path)
    large = series.load_warnings(hourly_load(daily, profile), source, confirmed=is_given)
    assumption = Assumption("Shape of the load", f"by the hour, from {path.name}", "given")
    return Load(daily, profile, assumption, (*told, *large))


def read_village(
    supply: SupplySection, demand: DemandSection | None, finance: Finance, latitude: float | None
) -> tuple[Village, tuple[str, ...]]:
    """Without a `demand` the village uses 1 kWh a day, to be scaled."""
    load = _read_load(demand or DemandSection(daily_kwh=1.0), supply)
    if demand:
        _note_load(load, demand)
    return _village(supply, load, finance, latitude)


def _village(
    supply: SupplySection, load: Load, finance: Finance, latitude: float | None
) -> tuple[Village, tuple[str, ...]]:
    warnings = list(load.warnings)
    latitude = latitude if supply.latitude is None else supply.latitude
    if latitude is None:
        message = "The study has local coordinates, so the panels are taken to be at the equator."
        warnings.append(Notice("latitude_unknown", message))
    sunshine, remarks = _sunshine(supply, latitude)
    label = "Sunshine, assumed" if supply.sun is None else "Sunshine"
    file = supply.sun if isinstance(supply.sun, Path) else None
    note_sums(Sum("daily_sun", label, sunshine.daily_kwh_m2, "kWh/m2/d", file))
    if supply.fuel_per_litre is None:
        message = "The price of diesel fuel is a default. Far up a river it may be much higher."
        warnings.append(Notice("fuel_price_assumed", message, "note"))
    keys = {field.name: getattr(supply, field.name) for field in fields(Equipment)}
    equipment = Equipment.priced_in(finance, **{k: v for k, v in keys.items() if v is not None})
    source = "assumption; set sun" if supply.sun is None else "given"
    hours = "measured by the hour" if isinstance(supply.sun, Path) else "in synthetic hours"
    assumptions = (
        load.assumption,
        Assumption("Sunshine", f"{sunshine.daily_kwh_m2:.2f} kWh/m² a day, {hours}", source),
        sun.PANEL_ASSUMPTION,
    )
    load_kw = hourly_load(load.daily_kwh, load.profile)
    solar_yield = sun.solar_yield(sunshine, latitude or 0.0)
    village = Village(
        load_kw,
        solar_yield,
        equipment,
        supply.reliability,
        assumptions,
        existing=supply.existing,
        fuel_assumed=supply.fuel_per_litre is None,
        sun_assumed=supply.sun is None,
    )
    return village, (*warnings, *remarks)


def _sunshine(
    supply: SupplySection, latitude: float | None
) -> tuple[sun.Sunshine, tuple[str, ...]]:
    if isinstance(supply.sun, Path):
        format, offset = supply.table_format, supply.utc_offset
        return read_sunshine(supply.sun, supply.columns, format, offset, latitude)
    sunshine = sun.synthetic_sunshine(supply.sun, latitude or 0.0)
    assumed = f"The sunshine is assumed: {sunshine.daily_kwh_m2:.1f} kWh/m² a day."
    return sunshine, (Notice("sun_assumed", assumed),) if supply.sun is None else ()
