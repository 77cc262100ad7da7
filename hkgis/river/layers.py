"""A screening as layers and figures. docs/outputs.md describes each field."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pandas import DataFrame
from pyproj import CRS

from hkgis.arrays import Floats
from hkgis.crs import LONLAT, transform_points
from hkgis.decision import Prospect, weigh
from hkgis.economics import Finance, statement
from hkgis.economics.verdict import (
    OF_THE_OUTCOME,
    CostRange,
    Grounds,
    Verdict,
    doubts,
    weightiest_first,
)
from hkgis.plant import PlantSettings
from hkgis.results import has_loads
from hkgis.river.handover import ReachToSurvey
from hkgis.river.joining import Screening
from hkgis.river.layout import River
from hkgis.river.pricing import RiverCosts
from hkgis.river.village_sites import screening_grounds

_NO_UNIT = "no turbine fits and runs in the estimated water"
_GOOD_SHARE = 0.1  # A river is judged by the cost that its cheapest tenth of stretches reaches.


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
    table["dam_loss_share"] = river.below_dams.share
    return GeoDataFrame(table, geometry=shapes, crs=crs)


def villages_layer(river: River, ranking: DataFrame, xy: Floats, crs: CRS) -> GeoDataFrame:
    """The `ranking` at its villages' points `xy` (m), with the coordinates that a GPS needs."""
    table = ranking.reset_index(drop=True)
    if not crs.is_engineering:
        sites = river.course.point_at(1000 * table["site_km"].to_numpy())
        for prefix, points in (("", xy), ("site_", sites)):
            lonlat = transform_points(points, crs, LONLAT).round(7)
            longitude, latitude = np.where(np.isfinite(points), lonlat, np.nan).T
            table[f"{prefix}latitude"], table[f"{prefix}longitude"] = latitude, longitude
    return GeoDataFrame(table, geometry=shapely.points(xy), crs=crs)


def survey_layer(
    reaches: Sequence[ReachToSurvey], folders: Sequence[str], crs: CRS | None
) -> GeoDataFrame:
    rows = [
        {"rank": rank, "length_m": line.length, "study": folder, "geometry": line}
        for reach, folder in zip(reaches, folders, strict=True)
        for rank, line in enumerate(reach.lines, 1)
    ]
    return GeoDataFrame(rows, columns=["rank", "length_m", "study", "geometry"], crs=crs)


def river_figures(
    screening: Screening, plant: PlantSettings, costs: RiverCosts | None, villages: DataFrame | None
) -> dict[str, Any]:
    """The figures of the whole river, for `summary["river"]`."""
    river: River = screening.river
    known, lengths = river.stretches.is_estimated, np.diff(river.stretches.edges)
    worth = None if villages is None else villages[_may_gain(villages)]
    by_stretches = known.any() and not has_loads(villages)
    return {
        "length_km": river.course.length / 1000,
        "fall_m": river.profile.level[0] - river.profile.level[-1],
        "median_width_m": np.median(river.stretches.width),
        **_median_speed(river),
        "judged_per_kwh": asdict(_good_stretch(river, costs)) if costs and by_stretches else None,
        "price_quoted": all(design.cost.is_quote for design in plant.designs),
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


def _median_speed(river: River) -> dict[str, float | None]:
    """Speed, discharge and place are all of one stretch, since discharge grows along a river."""
    names = "median_speed_ms", "median_speed_discharge_m3s", "median_speed_km"
    if not len(known := np.flatnonzero(river.stretches.is_estimated)):
        return dict.fromkeys(names)
    median = known[np.argsort(river.design_speed[known], kind="stable")[(len(known) - 1) // 2]]
    columns = river.design_speed, river.design_discharge, river.stretches.middle / 1000
    return {name: float(column[median]) for name, column in zip(names, columns, strict=True)}


def _good_stretch(river: River, costs: RiverCosts) -> CostRange:
    """The LCOE that the cheapest tenth of stretches reach: the very best is partly best by chance.

    The optimistic end is that of the best stretch, so that one good place keeps a river in.
    """
    names = "lcoe_hopeful_per_kwh", "lcoe_per_kwh", "lcoe_cautious_per_kwh"
    known = costs.stretches[river.stretches.is_estimated].fillna(math.inf)
    shares = zip(names, (0, _GOOD_SHARE, _GOOD_SHARE), strict=True)
    return CostRange(*(float(known[name].quantile(q, interpolation="lower")) for name, q in shares))


def _may_gain(villages: DataFrame) -> Any:
    """A village whose load is not known is no reason to measure the river."""
    return (villages["decision"] != "not_viable") & villages["daily_kwh"].notna()


def river_verdict(
    river: River,
    costs: RiverCosts,
    villages: DataFrame | None,
    finance: Finance,
    notices: Iterable[str] = (),
) -> Verdict:
    """The verdict on the villages. If no village has a load, the verdict on a good stretch."""
    grounds = screening_grounds(river, notices)
    if not river.stretches.is_estimated.any():
        lacking = [*grounds.lacking(), statement("site")]
        return Verdict.of("measure_first", [statement("no_estimate")], lacking)
    if villages is not None and has_loads(villages):
        return _by_villages(villages, finance, grounds)
    grounds = replace(grounds, cable_costed=False)
    found = weigh(Prospect(_good_stretch(river, costs)), None, finance, grounds)[2]
    return Verdict.of(found.decision, [statement("good_stretch"), *found.statements], found.lacking)


def _by_villages(villages: DataFrame, finance: Finance, grounds: Grounds) -> Verdict:
    """The river's verdict. What it lacks is what its best village lacks."""
    judged, worth = villages[villages["daily_kwh"].notna()], villages[_may_gain(villages)]
    rest = [statement("villages_left_out", villages=len(villages) - len(judged))]
    rest *= len(judged) < len(villages)
    codes = (worth if len(worth) else judged).iloc[0].get("missing", "").split(", ")
    lacking = grounds.lacking()
    lacking += [statement(code) for code in codes if code and not grounds.lacks(code)]
    if worth.empty:
        none = statement("no_village_gains" if finance.tariff is None else "no_village_pays")
        return Verdict.of("not_viable", [none, *rest, *doubts(grounds)], lacking)
    gain = int((worth["saving_per_year"] > 0).sum())
    gain -= int(((worth["saving_per_year"] > 0) & worth.get("tie", False)).sum())
    more, count = len(worth) - gain, len(villages)
    code = "villages_may_gain" if more else "villages_gain"
    code = code if gain else "villages_not_ruled_out"
    if count == 1:
        code = "village_gains" if gain else "village_not_ruled_out"
    steps = [one for one in weightiest_first(lacking) if one.code not in OF_THE_OUTCOME]
    first = [statement("begin_at_rank_1")] * (count > 1)
    found = statement(code, villages=count, gain=gain, more=more)
    return Verdict.of("measure_first", [found, *steps, *first, *rest], lacking)
