"""What a run says of the cable: its layers, its figures and its notices."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from hkgis.notices import Notice
from hkgis.plant.array import TurbineArray
from hkgis.plant.cabling import PlantCable
from hkgis.plant.settings import PlantSettings
from hkgis.results import CableFigures


def cable_layers(
    settings: PlantSettings, array: TurbineArray | None, crs: CRS | None
) -> dict[str, GeoDataFrame]:
    """The layers `cable`, `connection` and `excluded`, where they exist."""
    layers: dict[str, dict[str, Any]] = {}
    if array and (cable := array.cable):
        size, length, water = cable.size, cable.tree.length_m, cable.tree.water_m
        layers["cable"] = {
            "length_m": length,
            "water_m": water,
            "excluded_m": shapely.length(_in_exclusions(cable, settings)),
            "volts": size.volts,
            "section_mm2": size.section_mm2,
            "circuits": int(size.circuits),
            "rated_kw": cable.rated_kw,
            "capex": (length - water) * size.land_per_m + water * size.water_per_m,
            "geometry": shapely.linestrings(cable.tree.runs),
        }
    if settings.connection is not None:
        point = shapely.Point(settings.connection)
        layers["connection"] = {"cable_m": array.cable_m if array else np.nan, "geometry": [point]}
    if settings.rules.exclude is not None:
        parts = shapely.get_parts(settings.rules.exclude)
        layers["excluded"] = {"area_m2": shapely.area(parts), "geometry": parts}
    return {name: GeoDataFrame(fields, crs=crs) for name, fields in layers.items()}


def cable_figures(array: TurbineArray) -> CableFigures | None:
    if not (cable := array.cable):
        return None
    settings, water = array.basis.settings, cable.tree.water_m.sum()
    used: dict[str, Any] = {
        "circuits": int(cable.size.circuits),
        "loss": settings.losses.transmission_loss,
    }
    return CableFigures(
        land_m=max(array.cable_m - water, 0.0),
        water_m=water,
        excluded_m=shapely.length(_in_exclusions(cable, settings)).sum(),
        **asdict(cable.size) | used,
    )


def cable_notices(array: TurbineArray) -> Iterator[Notice]:
    if array.cable is None:
        yield Notice(
            "cable_not_costed",
            "The cost includes no cable, since the plant has no point to connect to. A long cable "
            "can cost more than the turbines.",
        )
        return
    inside = _in_exclusions(array.cable, array.basis.settings)
    if (lengths := shapely.length(inside)).sum() > 0:
        x, y = shapely.get_coordinates(shapely.centroid(inside[lengths.argmax()]))[0].tolist()
        yield Notice(
            "cable_crosses_exclusion",
            f"The cable runs for {lengths.sum():,.1f} m in an excluded area, as there is no way "
            "round it within the reach. It takes the shortest way across, at the usual price: "
            "burial or a permit there would cost more.",
            place=(x, y),
            length_m=float(lengths.sum()),
        )


def _in_exclusions(cable: PlantCable, settings: PlantSettings) -> Any:
    """The part of each run that lies in an exclusion."""
    excluded = shapely.make_valid(settings.rules.exclude or shapely.Polygon())
    return shapely.intersection(shapely.linestrings(cable.tree.runs), excluded)
