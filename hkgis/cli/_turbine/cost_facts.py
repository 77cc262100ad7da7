"""The results of `hkgis cost`, as plain data."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from pathlib import Path

from hkgis.cli._turbine.rotor_facts import assumption_rows
from hkgis.cli._turbine.terminal import Facts
from hkgis.economics import (
    Costs,
    Finance,
    appraise,
    check_amount,
    price_design,
    with_contingency_apart,
    yearly_cost,
)
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.turbines import Design, TurbineModel, read_quotes
from hkgis.units import HOURS_PER_YEAR


@dataclass(frozen=True)
class PlantOptions:
    """How many units, and one of three ways to know their energy."""

    units: int
    cable_m: float
    aep_kwh: float | None
    speed: float | None
    capacity_factor: float | None

    def __post_init__(self) -> None:
        for name in ("cable_m", "aep_kwh", "speed", "capacity_factor"):
            check_amount("--" + name.replace("_", "-"), getattr(self, name))
        if not 1 <= self.units <= 1_000_000:
            raise InputError(f"--units = {self.units}: give 1 to 1,000,000.")
        if sum(way is not None for way in (self.aep_kwh, self.speed, self.capacity_factor)) > 1:
            raise InputError("Give only one of --aep-kwh, --speed and --capacity-factor.")
        if (share := self.capacity_factor or 0) > 1:
            raise InputError(
                f"--capacity-factor is a fraction: for {share:g} %, write {share / 100:g}."
            )

    def energy(self, design: Design | None, rated_kw: float | None) -> float | None:
        """kWh a year, of the whole plant."""
        if self.aep_kwh is not None:
            if rated_kw and self.aep_kwh > rated_kw * HOURS_PER_YEAR * (1 + 1e-9):
                raise InputError(
                    f"--aep-kwh = {self.aep_kwh:,.0f} is more than {rated_kw:g} kW can make in a "
                    f"year, {rated_kw * HOURS_PER_YEAR:,.0f} kWh."
                )
            return self.aep_kwh
        if self.capacity_factor is not None and rated_kw:
            return self.capacity_factor * rated_kw * HOURS_PER_YEAR
        if self.speed is not None and design:
            return self.units * float(design.power(self.speed)) * HOURS_PER_YEAR / 1000
        return None


def exchange_rates(entries: list[str]) -> dict[str, float]:
    try:
        pairs = [entry.split("=") for entry in entries]
        return {key.strip().upper(): float(rate) for key, rate in pairs}
    except ValueError:
        raise InputError('Write --exchange-rate as BRL=5.16 or "INR 2014=62".') from None


def cheapest_design(model: TurbineModel, plant: PlantOptions, finance: Finance) -> Design:
    """At a given speed, the design with the lowest LCOE; else the largest."""

    def energy_per_cost(design: Design) -> float:
        costs = price_design(design, finance).costs(units=plant.units, cable_m=plant.cable_m)
        return (plant.energy(design, None) or 0.0) / max(float(yearly_cost(costs, finance)), 1e-9)

    return model.design() if plant.speed is None else max(model.designs(), key=energy_per_cost)


def of_design(design: Design, plant: PlantOptions, finance: Finance) -> Facts:
    price = price_design(design, finance)
    rated_kw = plant.units * design.rated_kw
    costs = price.costs(units=plant.units, cable_m=plant.cable_m)
    facts = {"turbine": design.label, "units": plant.units}
    facts |= _appraised(costs, plant.energy(design, rated_kw), rated_kw, finance)
    amounts: dict[tuple[str, str, bool], float] = defaultdict(float)
    for item in price.items:
        amounts[item.name, item.kind, item.shared] += item.amount * (
            1 if item.shared else plant.units
        )
    cable = with_contingency_apart({"cable": price.cable_per_m * plant.cable_m}, finance)
    for name, amount in cable.items():
        amounts[name, "capex", True] += amount
    items = [
        {"item": name, "kind": kind, "shared": shared, "amount": amount}
        for (name, kind, shared), amount in amounts.items()
    ]
    budget = {
        "items": sorted(items, key=lambda item: str(item["kind"])),
        "replacements": [{"year": year, "amount": amount} for year, amount in costs.replacements],
    }
    result: Facts = budget | facts
    rows = assumption_rows(price.assumptions)
    result["assumptions"] += [row for row in rows if row not in result["assumptions"]]
    result["warnings"] += price.warnings
    if plant.speed is not None:
        message = (
            f"The energy assumes {plant.speed:g} m/s at the rotor all year, with no outage, wake "
            "or cable loss. `hkgis run` allows for those."
        )
        result["warnings"].append(Notice("steady_speed_assumed", message, "note"))
    return result


def of_totals(
    capex: float, opex: float, rated_kw: float | None, plant: PlantOptions, finance: Finance
) -> Facts:
    for name, amount in (("--capex", capex), ("--opex", opex), ("--rated-kw", rated_kw)):
        check_amount(name, amount)
    if plant.units != 1 or plant.cable_m or plant.speed is not None:
        raise InputError(
            "--capex is the cost of the whole plant, so it cannot be used with --units, --cable-m "
            "or --speed."
        )
    costs = Costs(capex * (1 + finance.contingency), opex)
    facts = _appraised(costs, plant.energy(None, rated_kw), rated_kw, finance)
    if finance.contingency:
        parts = {"as given": capex, "contingency": capex * finance.contingency}
        facts["items"] = [
            {"item": name, "kind": "capex", "shared": True, "amount": amount}
            for name, amount in parts.items()
        ]
    return facts


def _appraised(costs: Costs, aep: float | None, rated_kw: float | None, finance: Finance) -> Facts:
    appraisal = appraise(costs, aep or 0.0, finance, rated_kw=rated_kw)
    warnings: list[str] = []
    facts: Facts = {"rated_kw": rated_kw, **asdict(appraisal), "warnings": warnings}
    facts["assumptions"] = assumption_rows(appraisal.assumptions)
    if not aep:
        facts |= {"sensitivity": [], "comparisons": []}
    if aep is None:
        unknown = ("aep_kwh", "npv", "embodied_co2_kg_per_year", "avoided_co2_kg_per_year")
        facts |= dict.fromkeys(unknown)
        message = "For the LCOE, give --aep-kwh, --speed or --capacity-factor."
        warnings.append(Notice("energy_not_given", message, "note"))
    elif aep == 0:
        warnings.append(Notice("no_energy", "The plant makes no energy, so it has no LCOE."))
    elif finance.tariff is not None and not appraisal.payback_years >= 0:
        warnings.append(Notice("never_pays_back", "At this tariff the plant never pays back."))
    return facts


def of_quotes(path: Path) -> Facts:
    fit, warnings = read_quotes(path)
    ranges = [{"of": key, "lowest": span[0], "highest": span[1]} for key, span in fit.range if span]
    return {
        "cost_per_kw": "a P^b V^c, with P in kW and V in m/s",
        "a": fit.a,
        "b": fit.b,
        "c": fit.c,
        "r2": fit.r2,
        "range": ranges,
        "warnings": list(warnings),
    }
