"""The error of a flow that another model gave, which cannot be solved again.

The causes are those of a solved flow, but their effects are assumed. A relative error in depth
causes an equal and opposite error in speed, since the discharge stays the same.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.bathymetry import SURVEY_ERROR, matern, survey_sigma
from hkgis.digits import rounded
from hkgis.economics import Assumption
from hkgis.flow import FlowError, Misfit
from hkgis.hydrology import RiseClues, SolvedFlows
from hkgis.notices import Notice
from hkgis.plant import TurbineArray
from hkgis.reach import Channel
from hkgis.results import MESH_BED
from hkgis.siting.units import positions
from hkgis.uncertainty.constants import CORRECTION
from hkgis.uncertainty.draws import Draws, log_deviation, normals
from hkgis.uncertainty.gauged import gauged_section
from hkgis.uncertainty.other_flows import OTHER_FLOWS, OtherFlows
from hkgis.uncertainty.settings import EnsembleSettings


@dataclass(frozen=True)
class GivenConstants:
    """All assumed. A pattern is its share of the variance, and its length and breadth in widths."""

    # The share of the model's own error that is common to all speeds.
    common_part: float = 0.25
    # Water slower than this share of the stream's speed gets no larger relative error.
    slowest: float = 0.1
    of_model: tuple[tuple[float, float, float], ...] = ((0.64, 2.0, 0.3), (0.36, 0.5, 0.15))
    of_bed: tuple[tuple[float, float, float], ...] = ((0.3, np.inf, np.inf), (0.7, 1.0, 0.5))
    # In the logarithm of a speed or a depth.
    most: float = 1.0


GIVEN = GivenConstants()


@dataclass(frozen=True, eq=False)
class GivenBelief:
    """Log deviations of speed: `by_bed` and `by_model` at each node, and `common` to them all.

    `roughness` is that of Manning's n, which shapes the vertical profile.
    """

    channel: Channel
    by_bed: Floats
    by_model: Floats
    common: float
    roughness: float
    depths_measured: bool
    assumptions: tuple[Assumption, ...]


def weigh_given(
    flows: SolvedFlows,
    channel: Channel,
    settings: EnsembleSettings,
    *,
    shared: tuple[float, ...] = (),
    local: float = 0.0,
    stated: FlowError | None = None,
    depths_measured: bool = True,
) -> tuple[SolvedFlows, GivenBelief]:
    """The flows with their error.

    `shared` adds to the model's own error of all speeds, and `local` to that of each. A `stated`
    error, of the run that made the flows, takes the place of the assumed one.

    Measured speeds cannot correct the flows. Where the model misses them by more than its error,
    that misfit is its error.
    """
    field, model = flows.design_field, log_deviation(settings.model)
    speed, usual = field.speed, GIVEN.common_part * model
    stream = np.average(speed, weights=flows.mesh.node_areas * field.depth * speed)
    slower = 1 / np.sqrt(np.clip(speed / stream, GIVEN.slowest, 1))
    sigma = survey_sigma(field.depth) if stated is None else stated.depth + 0 * speed
    by_bed, by_model = np.minimum(sigma / (field.depth + 1e-9), GIVEN.most), model * slower
    if stated is not None:
        own = np.maximum(np.square(stated.speed) - usual**2, 0)
        by_model = np.minimum(by_model, np.sqrt(own))
        by_bed = np.sqrt(np.maximum(own - by_model**2, 0))
    bias, scatter = _missed_by(flows.comparison.speed if flows.comparison else None)
    common = max(float(np.linalg.norm([usual, *shared])), bias)
    local = max(local, float(np.sqrt(max(scatter**2 - model**2, 0))))
    by_model = np.hypot(by_model, local * slower)
    error = FlowError(np.sqrt(by_bed**2 + by_model**2 + common**2), sigma)
    assumed = tuple(_assumptions(common, float(np.hypot(model, local)), stated is not None))
    roughness = log_deviation(settings.roughness)
    belief = GivenBelief(channel, by_bed, by_model, common, roughness, depths_measured, assumed)
    return replace(flows, error=error), belief


def missed_gauged_area(
    flows: SolvedFlows, channel: Channel, clues: RiseClues
) -> tuple[float, tuple[Notice, ...]]:
    """The log of the factor by which the flows miss the area that gaugings found in the reach."""
    section, notices = gauged_section(clues, channel, flows.mesh, flows.design_field)
    if section is None:
        return 0.0, notices
    depths = [(section.weights @ field.depth)[0] for field in flows.fields]
    discharge = flows.regime.discharge_m3s
    own = np.interp(section.discharge, discharge, depths)
    if flows.rise:  # The gaugings may lie beyond the flows.
        nearest = np.clip(section.discharge, discharge[0], discharge[-1])
        own *= np.exp(flows.rise.log_area(section.discharge) - flows.rise.log_area(nearest))
    ratio = section.depth / max(own, 1e-3)
    missed = min(abs(float(np.log(ratio))), GIVEN.most)
    if missed < 2 * np.hypot(section.error, CORRECTION.gauged_place_error):
        return 0.0, notices
    message = (
        f"The gaugings' area is {rounded(ratio, 3)} times the model's at their place. The model's "
        "flow cannot be corrected, so the range is widened instead."
    )
    return missed, (*notices, Notice("model_misses_gaugings", message, "grave"))


def _missed_by(misfit: Misfit | None) -> tuple[float, float]:
    """The model's bias and its scatter, in logarithms, by the weight of the fast water."""
    if misfit is None or not (misfit.observed > 0).any():
        return 0.0, 0.0
    ratio = max(misfit.modelled.sum() / misfit.observed.sum(), 1e-3)
    left = np.linalg.norm(misfit.modelled / ratio - misfit.observed)
    return min(abs(np.log(ratio)), GIVEN.most), float(left / np.linalg.norm(misfit.observed))


def _assumptions(common: float, local: float, is_stated: bool) -> Iterator[Assumption]:
    if is_stated:
        value = "as mapped by the run that made the flow"
        yield Assumption("Error of the given flow", value, "its file")
    else:
        value = f"{SURVEY_ERROR}; speed has the same relative error as the depth"
        yield Assumption(MESH_BED, value, "assumption: that of a good survey")
    value = (
        f"{100 * local:.0f} % at each place in the stream, and {100 * common:.0f} % common to all "
        "places"
    )
    yield Assumption("Error of the given speeds, if the bed were exact", value, "assumption")


class GivenWater:
    """How the water at a plant's units may differ from the given flows."""

    def __init__(self, array: TurbineArray, flows: SolvedFlows, belief: GivenBelief) -> None:
        assert flows.error
        xy, self._depth = positions(array.units), array.operation.water.depth
        # Otherwise the large errors of slow water would spread.
        weight = flows.design_field.speed + 1e-9
        nodal = np.c_[weight * belief.by_bed, weight * belief.by_model, weight, flows.error.depth]
        by_bed, by_model, total, self._sigma = np.nan_to_num(flows.mesh.interpolate(nodal, xy)).T
        self._by_bed, self._by_model = (one / np.maximum(total, 1e-9) for one in (by_bed, by_model))
        places = belief.channel.coordinates(xy) / belief.channel.width
        self._bed, self._model = (_factor(places, one) for one in (GIVEN.of_bed, GIVEN.of_model))
        self._belief = belief
        self._other = OtherFlows(flows.rise, flows.regime.discharge_m3s) if flows.rise else None

    def draws(self, count: int, rng: np.random.Generator) -> Draws:
        causes, most = self.by_cause(count, rng), 2 * GIVEN.most
        speed, depth = (
            np.sum([getattr(one, name) for one in causes.values()], axis=0).clip(-most, most)
            for name in ("speed", "depth")
        )
        return Draws(count, speed, depth, causes["roughness"].roughness, causes["model"].all_speeds)

    def by_cause(self, count: int, rng: np.random.Generator) -> dict[str, Draws]:
        belief, none = self._belief, np.zeros((*self._depth.shape, count))
        bed, model = (_paired(factor, count, rng) for factor in (self._bed, self._model))
        deeper = np.minimum(self._sigma / np.maximum(self._depth, 1e-9), GIVEN.most)
        common, rougher = (one * normals(count, rng) for one in (belief.common, belief.roughness))
        causes = {
            "bed": Draws(count, none - self._by_bed[:, None] * bed, deeper[:, :, None] * bed),
            "roughness": Draws(count, none, none, rougher),
            "model": Draws(count, none + self._by_model[:, None] * model, none, all_speeds=common),
            OTHER_FLOWS: Draws(count, none, none),
        }
        if self._other:
            causes[OTHER_FLOWS] = Draws(count, *self._other.drawn(self._depth, count, rng))
        return causes


def _factor(places: Floats, patterns: tuple[tuple[float, float, float], ...]) -> Floats:
    """Times standard normals, it gives a field of unit variance at the `places`."""
    along, across = np.abs(places[:, None] - places).T
    correlation = sum(share * matern(along / a) * matern(across / b) for share, a, b in patterns)
    return np.linalg.cholesky(correlation + 1e-9 * np.eye(len(places)))


def _paired(factor: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Pairs each draw with its opposite (antithetic draws), which centres them on the estimate."""
    half = factor @ rng.standard_normal((factor.shape[1], (count + 1) // 2))
    return np.hstack([half, -half])[:, :count]
