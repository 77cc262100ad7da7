"""The study's turbines, plant and economics as `PlantSettings`, with their files read."""

from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import shapely

from hkgis.economics import CableTerms, Finance, price_design
from hkgis.errors import InputError
from hkgis.geofiles import read_geometries
from hkgis.pipeline.frame import Frame
from hkgis.plant import Goal, PlantSettings, Rules
from hkgis.siting import FURTHEST_CONNECTION
from hkgis.study import PlantSection, Study
from hkgis.turbines import Design, load_models
from hkgis.uncertainty import EnsembleSettings

_UNITS_FOR_A_NEED = 200


def read_plant_settings(study: Study, frame: Frame) -> PlantSettings:
    plant, beyond = study.plant, study.turbines.beyond_range
    models = load_models(study.turbines.models)
    designs = tuple(design for model in models for design in model.designs(beyond_range=beyond))
    return PlantSettings(
        designs=designs,
        finance=_finance(study, designs),
        rules=_rules(study, frame),
        losses=study.losses(),
        goal=_goal(study),
        profile=study.sections.profile,
        connection=_connection(plant, frame),
        cable=CableTerms(**study.cable.model_dump()),
        mooring_share=plant.mooring_share,
    )


def _finance(study: Study, designs: tuple[Design, ...]) -> Finance:
    try:
        finance = Finance(**study.economics.model_dump())
        # So that a missing exchange rate is found before a solve.
        for design in {design.name: design for design in designs}.values():
            price_design(design, finance)
    except InputError as error:
        raise InputError(error.notice.reworded(f"[economics] {error}")) from error
    return finance


def _rules(study: Study, frame: Frame) -> Rules:
    """Each rule has the name of its key."""
    keys = dict(study.turbines) | dict(study.plant)
    given = study.plant.exclude
    areas = [
        area
        for path in ((given,) if isinstance(given, Path) else given or ())
        for area in read_geometries(
            path, "polygon", frame.crs, assumed_crs=frame.typed_crs
        ).geometry
    ]
    keys["exclude"] = shapely.force_2d(shapely.union_all(areas)) if areas else None
    return Rules(**{rule.name: keys[rule.name] for rule in fields(Rules)})


def _goal(study: Study) -> Goal:
    plant = study.plant
    usual = _UNITS_FOR_A_NEED if plant.target_kwh or study.demand else Goal.most_units
    most = plant.max_units or usual
    if plant.target_kwh:
        return Goal("energy", most, plant.target_kwh)
    return Goal(plant.goal or ("count" if plant.max_units and not study.supply else "lcoe"), most)


def _connection(plant: PlantSection, frame: Frame) -> tuple[float, float] | None:
    given = plant.connection
    if given is None:
        return None
    if isinstance(given, Path):
        found = read_geometries(given, "point", frame.crs, assumed_crs=frame.typed_crs)
        xy = shapely.get_coordinates(found.geometry.to_numpy())
        if len(xy) != 1:
            raise InputError(f"{given} holds {len(xy)} points, but [plant] connection needs one.")
    else:
        xy = frame.typed_points(np.array([given], float))
    river = shapely.GeometryCollection([*frame.inlets, *frame.outlets, frame.extent]).convex_hull
    if not np.isfinite(xy).all() or river.distance(shapely.Point(xy[0])) > FURTHEST_CONNECTION:
        raise InputError(
            f"[plant] connection is more than {FURTHEST_CONNECTION / 1000:g} km from the river. "
            f"Write it as [x, y], or [longitude, latitude], in {frame.typed_crs.name}."
        )
    return float(xy[0, 0]), float(xy[0, 1])


def ensemble_settings(study: Study) -> EnsembleSettings:
    settings = study.uncertainty.settings() if study.uncertainty else EnsembleSettings()
    return replace(settings, availability_given="availability" in study.plant.model_fields_set)
