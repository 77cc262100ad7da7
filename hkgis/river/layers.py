"""A screening as layers and figures. docs/outputs.md describes each field."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pandas import DataFrame
from pyproj import CRS

from hkgis.decision import Prospect, weigh
from hkgis.economics import Finance
from hkgis.economics.verdict import CostRange, Grounds, Verdict
from hkgis.river.handover import ReachToSurvey
from hkgis.river.joining import Screening
from hkgis.river.layout import River
from hkgis.river.pricing import RiverCosts

_NO_UNIT = "no turbine fits and runs in the estimated water"
_GOOD_SHARE = 0.1  # A river is judged on the stretch that this part of it betters.


def river_layers(
    screening: Screening, costs: RiverCosts | None, name: str, crs: CRS | None
) -> dict[str, GeoDataFrame]:
    """`reach`, `stretches` and, where the river was solved and priced, `power` and `lcoe`."""
    river, course = screening.river, screening.river.course
    outline = course.channels.water(-1, course.length + 1)
    whole = {
        "name": name,
        "area_m2": outline.area / float(course.scale.mean()) ** 2,
        "length_m": course.length,
        "width_m": float(np.median(river.stretches.width)),
        "geometry": outline,
    }
    layers = {
        "reach": GeoDataFrame([whole], crs=crs),
        "stretches": _stretches(screening, costs, crs),
    }
    if not len(screening.xy):
        return layers
    half = screening.cell / 2
    squares = shapely.box(*(screening.xy - half).T, *(screening.xy + half).T)
    depth, speed = screening.at_flows(screening.water, river.design_discharge[:, None])
    power = {"depth_m": depth[0], "speed_ms": speed[0]}
    if costs:
        power["power_density_wm2"] = costs.cells["power_density_wm2"].to_numpy()
        is_viable = costs.cells["lcoe_per_kwh"].notna().to_numpy()
        units = costs.cells.drop(columns="power_density_wm2")[is_viable].reset_index(drop=True)
        layers["lcoe"] = GeoDataFrame(units, geometry=squares[is_viable], crs=crs)
    return layers | {"power": GeoDataFrame(power, geometry=squares, crs=crs)}


def _stretches(screening: Screening, costs: RiverCosts | None, crs: CRS | None) -> GeoDataFrame:
    river, stretches = screening.river, screening.river.stretches
    speed, sites = river.design_speed, screening.water.probable_sites()
    site_speed = np.full(len(speed), np.nan)
    site_speed[sites.stretch] = screening.at_flows(sites, river.design_discharge[:, None])[1][0]
    table = DataFrame(
        {
            "km": stretches.middle / 1000,
            "length_m": np.diff(stretches.edges),
            "width_m": stretches.width,
            "slope": stretches.slope,
            "discharge_m3s": river.design_discharge,
            "mean_speed_ms": speed,
            "speed_sigma_ms": speed * stretches.error,
            "lcoe_per_kwh": np.nan,
            "mean_depth_m": river.design_discharge / (speed * stretches.width),
            "site_speed_ms": site_speed,
            "level_m": river.profile.at(stretches.middle),
        }
    )
    reasons = stretches.reason
    if costs:
        table = table.assign(**dict(costs.stretches.items()))
        lacking = table["lcoe_per_kwh"].isna()
        reasons = tuple(
            why or (_NO_UNIT if none else None) for why, none in zip(reasons, lacking, strict=True)
        )
    shapes = [river.course.channels.water(*ends) for ends in pairwise(stretches.edges)]
    table = table.assign(reason=reasons).astype({"reason": "string"})
    return GeoDataFrame(table, geometry=shapes, crs=crs)


def survey_layer(
    reaches: Sequence[ReachToSurvey], folders: Sequence[str], crs: CRS | None
) -> GeoDataFrame:
    rows = [
        {"rank": rank, "length_m": line.length, "study": folder, "geometry": line}
        for reach, folder in zip(reaches, folders, strict=True)
        for rank, line in enumerate(reach.lines, 1)
    ]
    return GeoDataFrame(rows, columns=["rank", "length_m", "study", "geometry"], crs=crs)


def river_figures(screening: Screening, villages: DataFrame | None) -> dict[str, Any]:
    """`summary["river"]`."""
    river: River = screening.river
    known, lengths = river.stretches.is_estimated, np.diff(river.stretches.edges)
    worth = None if villages is None else villages[_may_gain(villages)]
    return {
        "length_km": river.course.length / 1000,
        "fall_m": river.profile.level[0] - river.profile.level[-1],
        "median_width_m": np.median(river.stretches.width),
        "median_speed_ms": np.median(river.design_speed[known]) if known.any() else None,
        "estimated_share": np.average(known, weights=lengths),
        "stretches": len(lengths),
        "reaches": screening.reaches,
        "failed_reaches": len(screening.warnings),
        "triangles": screening.triangles,
        "cell_m": screening.cell,
        "dams_or_falls_km": (river.profile.steps.mean(axis=1) / 1000).tolist(),
        "villages": None if villages is None else len(villages),
        "villages_to_measure": None if worth is None else len(worth),
        "saving_per_year": None if worth is None else worth["saving_per_year"].sum(),
    }


def _may_gain(villages: DataFrame) -> Any:
    """A village whose load is not known is no reason to measure the river."""
    return (villages["decision"] != "not_viable") & villages["daily_kwh"].notna()


def river_verdict(
    river: River, costs: RiverCosts, villages: DataFrame | None, finance: Finance
) -> Verdict:
    """By the villages, or else by a good stretch, since the very best is the luckiest error.

    Only the hopeful end is the best stretch's, so that no river is ruled out for its others.
    """
    if not river.stretches.is_estimated.any():
        return Verdict("measure_first", "No stretch has an estimate; each says why.")
    if villages is None or villages["daily_kwh"].isna().all():
        names = "lcoe_hopeful_per_kwh", "lcoe_per_kwh", "lcoe_cautious_per_kwh"
        known = costs.stretches[river.stretches.is_estimated].fillna(math.inf)
        shares = zip(names, (0, _GOOD_SHARE, _GOOD_SHARE), strict=True)
        ends = np.array([known[name].quantile(q, interpolation="lower") for name, q in shares])
        grounds = Grounds(has_record=river.discharges.has_record)
        found = weigh(Prospect(CostRange(*ends.tolist())), None, finance, grounds)[2]
        return Verdict(found.decision, f"In a good stretch, without a cable: {found.reason}")
    is_open, unknown = _may_gain(villages), int(villages["daily_kwh"].isna().sum())
    rest = f" That leaves out {unknown:,} whose load is not given." if unknown else ""
    if not (worth := int(is_open.sum())):
        aim = "help no village" if finance.tariff is None else "pay at the tariff in no village"
        return Verdict("not_viable", f"Even at the hopeful end, turbines would {aim}.{rest}")
    saving = int((villages["saving_per_year"][is_open] > 0).sum())
    counts = {
        f"would lower the cost in {saving:,}": saving,
        f"cannot be ruled out in {worth - saving:,}{' more' * bool(saving)}": worth - saving,
    }
    return Verdict(
        "measure_first",
        f"Of {len(villages):,} village{'s' * (len(villages) > 1)}, turbines "
        f"{' and '.join(filter(counts.get, counts))}. That rests on depths that were not measured: "
        f"sound the river, beginning at rank 1.{rest}",
    )
