"""Studies run through the real stages, and judged in the true river."""

import json
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from hkgis.pipeline.cache import Cache
from hkgis.pipeline.inputs import read_inputs
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.stages import Stages, stage_names
from hkgis.pipeline.workers import Workers
from hkgis.plant.array import ReachBasis
from tests.uncertainty.rivers import LEVEL

# The true river has no gauge, turbine or price to be wrong about.
STUDY = """crs = "EPSG:32723"
reach.outline = "outline.geojson"
soundings = {{ path = "soundings.csv", water_level = {level}, discharge = {discharge} }}
mesh.size = {size}
flow = {{ discharge = {discharge}, manning = 0.03 }}
inlet = [{{ line = {inlet} }}]
outlet = [{{ line = {outlet}, level = {level} }}]
plant.max_units = 3
uncertainty = {{ seed = {seed}, gauge = 0, performance = 0, cost = 0 }}
"""


def findings(study):
    """The study's inputs, and what the stages up to the ensemble find."""
    problems = Problems()
    inputs = read_inputs(study, "plant", problems)
    problems.raise_any()
    with TemporaryDirectory() as cache:
        stages = Stages(inputs, Cache(Path(cache)), Workers())
        for name in stage_names(inputs):
            if name != "sections":
                getattr(stages, name)()
    return inputs, stages.found


def write_study(river, folder, lines, with_speeds):
    shape = shapely.geometry.mapping(river.outline())
    crs = {"type": "name", "properties": {"name": "EPSG:32723"}}
    feature = {"type": "Feature", "properties": {}, "geometry": shape}
    collection = {"type": "FeatureCollection", "crs": crs, "features": [feature]}
    (folder / "outline.geojson").write_text(json.dumps(collection))
    rows, header = river.measured(lines), "x,y,depth,u_east,v_north"
    np.savetxt(folder / "soundings.csv", rows, "%.3f", ",", header=header, comments="")
    ends = {"inlet": river.end(0.0), "outlet": river.end(river.length)}
    text = STUDY.format(
        discharge=river.discharge, size=river.width / 16, level=LEVEL, seed=river.seed, **ends
    )
    text += 'observations.velocities = "soundings.csv"\n' * with_speeds
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def judged(river, found):
    """How the plant's figures, and the speeds in the deeper half, fare in the true river."""
    flows, plant, spread = found.flows, found.plant, found.range
    (problem, field), planned, mapped = river.flow, plant.summary["aep_kwh"], flows.design_field
    true = replace(flows, problems=(problem,), fields=(field,), error=None)
    energy = ReachBasis.of(true, plant.settings).array(plant.units).aep_kwh
    deep = field.depth > np.median(field.depth)
    nodal = np.c_[mapped.speed, mapped.speed * flows.error.speed]
    speed, sigma = flows.mesh.interpolate(nodal, problem.mesh.nodes[deep]).T
    miss = np.abs(speed - field.speed[deep])
    return {
        "true_kwh": energy,
        "delivered": energy / planned,
        "over_p90": energy > spread.aep_p90_kwh,
        "over_p50": energy > spread.aep_p50_kwh,
        "over_p10": energy > spread.aep_p10_kwh,
        "p50": spread.aep_p50_kwh / planned,
        "speed": np.nanmedian(miss / field.speed[deep]),
        "inside": np.mean(miss <= 1.645 * sigma),
    }


def visits(river, folder):
    """The scores of a survey of depths, of speeds too, and of a return to the next lines."""
    lines = river.lines
    for fieldwork in ("depths", "speeds", "return"):
        _, found = findings(write_study(river, folder, lines, fieldwork != "depths"))
        yield {"fieldwork": fieldwork, **judged(river, found)}
        if fieldwork == "speeds":
            lines = [*lines, *found.survey.geometry]
