"""Turning what the stages found into layers, rasters and arrays."""

from dataclasses import replace

import numpy as np
from geopandas import GeoDataFrame
from pandas import DataFrame

from hkgis.bed import BedSurvey, SectionSurvey
from hkgis.grid import Raster
from hkgis.mesh import on_grid
from hkgis.pipeline.inputs import Inputs
from hkgis.pipeline.layers import sections_layer, transects_layer, validation_layer
from hkgis.pipeline.stages import Findings
from hkgis.pipeline.summary import summary_of
from hkgis.plant import showing
from hkgis.results import Flows, Layer, Results, values, with_every_site_field
from hkgis.results.catalogue import MARKED_LAYERS


def collect(inputs: Inputs, found: Findings) -> Results:
    if found.plant:
        steps = found.hours, found.range, found.before, found.judgement
        found = replace(found, plant=showing(found.plant, *steps))
    summary = summary_of(inputs, found)
    layers = {
        name: layer.assign(screening=summary["screening"]) if name in MARKED_LAYERS else layer
        for name, layer in _layers(inputs, found).items()
    }
    return Results(
        name=inputs.study.name,
        crs=inputs.frame.crs,
        summary=summary,
        layers=layers,
        rasters=_rasters(found),
        tables=_tables(found),
        image=found.riverbed.preview if found.riverbed else None,
        mesh=found.domain.mesh if found.domain else None,
        bed=found.domain.bed if found.domain else None,
        flows=_flows(found, inputs) if found.flows else None,
        sections=found.sections,
    )


def _layers(inputs: Inputs, found: Findings) -> dict[str, GeoDataFrame]:
    crs, channel, plant = inputs.frame.crs, found.channel, found.plant
    assert channel
    comparison = found.flows.comparison if found.flows else None
    reach = {
        "name": inputs.study.name,
        "area_m2": channel.reach.outline.area,
        "length_m": channel.centreline.length,
        "width_m": channel.width,
        "geometry": channel.reach.outline,
    }
    layers = {
        "reach": GeoDataFrame([reach], crs=crs),
        "power": plant.power if plant else None,
        "lcoe": plant.lcoe if plant else None,
        "sections": sections_layer(found.sections, channel, crs) if found.sections else None,
        "sites": with_every_site_field(plant.sites) if plant else None,
        **(plant.layers if plant else {}),
        "soundings": found.riverbed.soundings if found.riverbed else None,
        "survey": found.survey,
        "transects": transects_layer(inputs.transects.placed, crs) if inputs.transects else None,
        "validation": validation_layer(comparison, crs) if comparison else None,
    }
    return {name: layer for name, layer in layers.items() if layer is not None}


def _tables(found: Findings) -> dict[str, DataFrame]:
    of_seasons = values(Layer, found.seasons) if found.seasons else {}
    of_seasons = {name: table for name, table in of_seasons.items() if len(table)}
    return (found.plant.tables if found.plant else {}) | of_seasons


def _rasters(found: Findings) -> dict[str, Raster]:
    rasters: dict[str, Raster] = {}
    if bed := found.riverbed:
        rasters |= {"depth": bed.depth, "depth_sigma": bed.sigma, "depth_source": bed.source}
        rasters["bed"] = bed.bed
    elif found.domain:
        (rasters["bed"],) = on_grid(found.domain.mesh, found.domain.bed)
    if river := found.flows:
        field = river.design_field
        error = field.speed * (river.error.speed if river.error else np.nan)
        nodal = {"depth": field.depth, "speed": field.speed, "speed_sigma": error}
        if found.plant and found.plant.speed_change is not None:
            nodal["speed_change"] = found.plant.speed_change
        of_flow = dict(zip(nodal, on_grid(river.mesh, *nodal.values()), strict=True))
        dry = of_flow["depth"].values <= 0
        for raster in of_flow.values():
            raster.values[dry] = np.nan
        rasters = {"depth": of_flow.pop("depth")} | rasters | of_flow
    if found.plant:
        rasters["power_density"] = found.plant.power_density_raster
        rasters["lcoe"] = found.plant.lcoe_raster
    if found.plant and found.plant.dam_loss_raster:
        rasters["dam_loss_share"] = found.plant.dam_loss_raster
    return rasters


def _flows(found: Findings, inputs: Inputs) -> Flows:
    river, is_surveyed = (
        found.flows,
        bool(inputs.domain or isinstance(inputs.depth, BedSurvey | SectionSurvey)),
    )
    assert river
    if inputs.given:
        is_surveyed = inputs.given.main.depths_measured
    level, depth, velocity = (
        np.stack([getattr(field, name) for field in river.fields])
        for name in ("level", "depth", "velocity")
    )
    regime = river.regime
    profiles = inputs.study.sections.profile, inputs.measured_profile
    return Flows(
        regime.discharge_m3s,
        regime.design,
        level,
        depth,
        velocity,
        river.profile_manning,
        *profiles,
        river.error,
        found.screening,
        found.range.depths_measured if found.range else is_surveyed,
    )
