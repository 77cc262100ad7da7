"""Places on a whole river: its kilometres, and where each survey starts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
import shapely
from geopandas import GeoDataFrame

from hkgis.arrays import Floats
from hkgis.results import Results


@dataclass(frozen=True, eq=False)
class Survey:
    """The `lines` to measure for the reach study in the folder `study`.

    They lie around river kilometre `km`. `village` is the row of the village that it is for, or
    None if the river has no villages.
    """

    study: str
    lines: GeoDataFrame
    km: float
    village: dict[str, Any] | None


def surveys_of(results: Results) -> list[Survey]:
    """One for each reach study that has lines, the best first."""
    if not len(lines := results.layers.get("survey", ())):
        return []
    stretches, villages = results.layers["stretches"], results.layers.get("villages")
    rows = [] if villages is None else villages.dropna(subset="study").to_dict("records")
    of_study, surveys = {row["study"]: row for row in rows}, []
    for study, own in lines.groupby("study", sort=False):
        if village := of_study.get(study):
            km = village["site_km"]
        else:
            km = stretches["km"][stretches.distance(own.geometry.iloc[0].centroid).idxmin()]
        surveys.append(Survey(study, own, km, village))
    return surveys


def points_at(stretches: GeoDataFrame, km: Floats) -> Floats:
    """The map's coordinates (..., 2) at river kilometres, by the stretches' middles and ends."""
    known = stretches[~stretches.is_empty]
    shapes, middle = known.geometry.to_numpy(), known["km"].to_numpy()
    banks = shapely.boundary(shapes)
    knots = np.r_[shapes, shapely.intersection(banks[:-1], banks[1:])]
    along = np.r_[middle, (middle + known["length_m"].to_numpy() / 2000)[:-1]]
    order = np.argsort(along)
    order = order[~shapely.is_empty(knots[order])]
    # The centroid of a bend or of several arms may be on land.
    nearest = shapely.shortest_line(knots[order], shapely.centroid(knots[order]))
    xy = shapely.get_coordinates(nearest)[::2]
    if len(xy) == 1:
        return np.broadcast_to(xy[0], (*km.shape, 2))
    return np.asarray(scipy.interpolate.make_interp_spline(along[order], xy, k=1)(km))
