"""What the stages found, as the layers of the GeoPackage."""

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, points_from_xy
from pyproj import CRS

from hkgis import adcp
from hkgis.flow import Comparison, Misfit
from hkgis.reach import Channel
from hkgis.sections import Section


def validation_layer(comparison: Comparison, crs: CRS) -> GeoDataFrame:
    parts = [
        GeoDataFrame(
            {
                "quantity": misfit.quantity,
                "observed": misfit.observed,
                "modelled": misfit.modelled,
                "error": misfit.errors,
                **scores(misfit),
            },
            geometry=points_from_xy(*misfit.xy.T),
            crs=crs,
        )
        for misfit in comparison.misfits
    ]
    return pd.concat(parts, ignore_index=True)


def transects_layer(placed: tuple["adcp.Placed", ...], crs: CRS) -> GeoDataFrame | None:
    if not placed:
        return None
    rows = [adcp.figures_of(one.transect) | {"geometry": one.line} for one in placed]
    layer = GeoDataFrame(rows, crs=crs).drop(columns=["longitude", "latitude"])
    return layer.astype({"declination_deg": float})


def scores(misfit: Misfit) -> dict[str, float]:
    return {"bias": misfit.bias, "rmse": misfit.rmse, "median_error": misfit.median_error}


def sections_layer(sections: tuple[Section, ...], channel: Channel, crs: CRS) -> GeoDataFrame:
    middles = np.array([section.xy[len(section.xy) // 2] for section in sections])
    rows = [
        {
            "name": section.name,
            "kind": section.kind,
            "station_m": station,
            "width_m": section.wet_width_m,
            "area_m2": section.area_m2,
            "discharge_m3s": section.discharge_m3s,
            "max_depth_m": section.depth.max(),
            "mean_speed_ms": section.mean_speed_ms,
            "max_speed_ms": section.speed.max(),
            "max_surface_speed_ms": section.speeds.max(),
            "geometry": section.line,
        }
        for section, station in zip(sections, channel.coordinates(middles)[:, 0], strict=True)
    ]
    return GeoDataFrame(rows, crs=crs)
