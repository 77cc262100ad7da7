"""The tables behind the report's figures."""

from dataclasses import asdict

import numpy as np
from pandas import DataFrame

from hkgis.economics import Appraisal
from hkgis.hydrology import exceeded
from hkgis.plant.array import TurbineArray
from hkgis.plant.machines import machine_tables, site_costs, summed_costs
from hkgis.results import ArrayTables
from hkgis.siting import LIMIT_WORDS, Sizing
from hkgis.siting.demand import DemandMet

_SHARES = np.arange(1, 100) / 100


def array_tables(
    array: TurbineArray, appraisal: Appraisal, met: DemandMet | None, *, alone: bool
) -> ArrayTables:
    """Unless the turbines stand `alone`, a supply's options take the place of published prices."""
    monthly = DataFrame({"month": np.arange(1, 13), "energy_kwh": array.monthly_kwh.sum(axis=1)})
    if met is not None:
        monthly = monthly.assign(demand_kwh=met.demand_kwh, served_kwh=met.served_kwh)
    ranks, months = np.indices(array.monthly_kwh.T.shape).reshape(2, -1) + 1
    by_site = {"rank": ranks, "month": months, "energy_kwh": array.monthly_kwh.T.ravel()}
    costs, (duration, site_duration) = site_costs(array), _durations(array)
    turbines, power_curves = machine_tables(array)
    # The prices of solar and wind are for a grid: they have no battery.
    others = DataFrame([asdict(r) for r in appraisal.comparisons if not met or r.name == "diesel"])
    return ArrayTables(
        duration=duration,
        site_duration=site_duration,
        monthly=monthly,
        site_monthly=DataFrame(by_site),
        costs=summed_costs(costs),
        site_costs=costs,
        turbines=turbines,
        power_curves=power_curves,
        sensitivity=DataFrame([asdict(row) for row in appraisal.sensitivity]),
        comparison=others if alone else others.iloc[:0],
    )


def _durations(array: TurbineArray) -> tuple[DataFrame, DataFrame]:
    conditions, losses = array.basis.conditions, array.basis.settings.losses
    water, count = array.operation.water, len(array.units)
    discharge = exceeded(conditions.discharge_m3s[:, None], conditions.weight, _SHARES)[:, 0]
    depth, speed = (
        exceeded(values, conditions.weight, _SHARES) for values in water.during(conditions)
    )
    power = np.column_stack([array.power, array.power.sum(axis=1)])
    kilowatts = losses.delivered_power(power, conditions, _SHARES) / 1000
    plant = {"exceedance": _SHARES, "discharge_m3s": discharge, "power_kw": kilowatts[:, -1]}
    sites = {
        "rank": np.repeat(np.arange(1, count + 1), len(_SHARES)),
        "exceedance": np.tile(_SHARES, count),
        "discharge_m3s": np.tile(discharge, count),
        "depth_m": depth.T.ravel(),
        "speed_ms": speed.T.ravel(),
        "power_kw": kilowatts[:, :-1].T.ravel(),
    }
    return DataFrame(plant), DataFrame(sites)


def models_table(sizing: Sizing) -> DataFrame:
    """Each model's cheapest unit standing alone, wherever in the reach that is."""
    designs, (lcoe, energy) = sizing.problem.designs, sizing.by_design.T
    won = np.bincount(sizing.choice[sizing.viable], minlength=len(designs))
    table = DataFrame(
        {
            "turbine": [design.name for design in designs],
            "diameter_m": np.where(energy > 0, [d.sweep.diameter for d in designs], np.nan),
            "rated_kw": np.where(energy > 0, [d.rated_kw for d in designs], np.nan),
            "aep_kwh": energy,
            "lcoe_per_kwh": lcoe,
            "common_per_kwh": sizing.problem.costs[:, 1] / energy,
            "best_share": won / max(won.sum(), 1),
        }
    )
    table["best_share"] = table.groupby("turbine")["best_share"].transform("sum")
    best = table.sort_values("lcoe_per_kwh", kind="stable").drop_duplicates("turbine")
    return best.reset_index(drop=True)


def limits_table(sizing: Sizing, cell_area: float) -> DataFrame:
    """How much of the river each rule keeps turbines from."""
    counts = np.bincount(sizing.limit, minlength=len(LIMIT_WORDS))
    table = DataFrame({"limit": LIMIT_WORDS, "area_m2": counts * cell_area})
    return table.assign(share=counts / max(counts.sum(), 1))[counts > 0].reset_index(drop=True)
