"""The stages of a whole river's run, each through the cache, and what they found as results."""

from dataclasses import dataclass, field
from typing import Any

from geopandas import GeoDataFrame
from pandas import DataFrame

from hkgis import river
from hkgis.pipeline.cache import Cache
from hkgis.pipeline.clock import Clock
from hkgis.pipeline.reading.plant import ensemble_settings
from hkgis.pipeline.reading.river import RiverInputs
from hkgis.pipeline.summary import whole_summary
from hkgis.pipeline.workers import Workers
from hkgis.results import Results
from hkgis.results.catalogue import MARKED_LAYERS
from hkgis.river import (
    OF_THE_FLOW,
    RiverCosts,
    join_reaches,
    layers,
    plant_assumptions,
    reaches_to_survey,
)
from hkgis.study import folder_names, study_files

_HYDRAULIC_DEPTH = {"method": "hydraulic", "rmse_m": None, "band_ratio": None}


@dataclass
class RiverStages:
    """One method for each stage, named as in the summary's `seconds`."""

    inputs: RiverInputs
    until: str
    cache: Cache
    workers: Workers
    screening: river.Screening = field(init=False)
    costs: RiverCosts | None = None
    ranking: DataFrame | None = None

    @property
    def names(self) -> list[str]:
        count = {"flow": 1, "plant": 2 + bool(self.inputs.settlements)}.get(self.until, 0)
        return ["flow", "plant", "villages"][:count]

    def run(self, clock: Clock) -> Results:
        self.screening = join_reaches(self.inputs.river, [], [])
        for name in self.names:
            with clock.stage(name):
                getattr(self, name)()
        return self._results()

    def flow(self) -> None:
        length, share = self.inputs.section.reach_length, self.workers.map
        self.screening = river.screen_river(self.inputs.river, reach_length=length, map=share)

    def plant(self) -> None:
        given, spread = (self.screening, self.inputs.plant), ensemble_settings(self.inputs.study)
        self.costs = self.cache.call(river.price_river, *given, uncertainty=spread)

    def villages(self) -> None:
        inputs, section = self.inputs, self.inputs.study.villages
        assert section
        given = self.screening, inputs.settlements, inputs.plant
        self.ranking = river.judge_villages(
            *given,
            longest_cable=section.longest_cable,
            uncertainty=ensemble_settings(inputs.study),
            map=self.workers.map,
        )

    def _results(self) -> Results:
        inputs, screening, ranking = self.inputs, self.screening, self.ranking
        study, crs, plant = inputs.study, inputs.crs, inputs.plant
        found = layers.river_layers(screening, self.costs, study.name, crs)
        figures = {
            "stage": self.until,
            "currency": plant.finance.currency,
            "screening": True,
            "depth": _HYDRAULIC_DEPTH,
            "manning": screening.river.manning,
            "manning_source": "given" if "manning" in study.flow.model_fields_set else "default",
            "design_discharge_m3s": screening.river.design,
            "flows": [],
            "river": layers.river_figures(screening, plant, self.costs, ranking),
        }
        files: dict[str, bytes] = {}
        warnings = (*screening.river.warnings, *screening.warnings, *inputs.warnings)
        if self.costs:
            figures["verdict"] = layers.river_verdict(
                screening.river, self.costs, ranking, plant.finance, warnings
            )
            found["survey"], files, folders = self._hand_over(self.costs)
        if ranking is not None and inputs.villages:
            xy = inputs.villages.xy[ranking.index]
            named = ranking.assign(study=ranking.index.map(folders).astype("string"))
            found["villages"] = layers.villages_layer(screening.river, named, xy, crs)
        for name in set(MARKED_LAYERS) & set(found):
            found[name] = found[name].assign(screening=True)
        summary = whole_summary(study, crs, inputs.files, figures, warnings)
        tables: dict[str, DataFrame] = {
            name: DataFrame(found[name].drop(columns="geometry"))
            for name in ("stretches", "villages")
            if name in found
        }
        of_plants = plant_assumptions(
            screening.river, plant, ensemble_settings(study), inputs.settlements
        )
        assumed = (*OF_THE_FLOW, *(of_plants if self.costs else ()))
        tables["assumptions"] = DataFrame(list(dict.fromkeys(assumed)))
        return Results(study.name, crs, summary, found, tables=tables, files=files)

    def _hand_over(
        self, costs: RiverCosts
    ) -> tuple[GeoDataFrame, dict[str, bytes], dict[Any, str]]:
        """The survey lines, the studies' files, and each village's folder."""
        inputs, listed, crs = self.inputs, self.inputs.villages, self.inputs.crs
        reaches = reaches_to_survey(
            self.screening.river, costs.stretches, self.ranking, inputs.section.studies
        )
        folders, files = folder_names([reach.name for reach in reaches]), dict[str, bytes]()
        for reach, folder in zip(reaches, folders, strict=True):
            keys = ("xy", "daily_kwh", "fuel_per_litre")
            village = None
            if listed:
                village = {key: getattr(listed, key)[reach.village].tolist() for key in keys}
            written = study_files(inputs.study, reach, crs, village, inputs.plant.rules.exclude)
            files |= {f"studies/{folder}/{name}": data for name, data in written.items()}
        of_village = {reach.village: folder for reach, folder in zip(reaches, folders, strict=True)}
        return layers.survey_layer(reaches, folders, crs), files, of_village
