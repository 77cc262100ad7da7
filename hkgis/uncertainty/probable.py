"""What a survey would probably find in a reach whose bed was guessed, as on a whole river."""

import numpy as np

from hkgis.arrays import Floats
from hkgis.bathymetry import FASTEST_PLACE, SPEED_GROUPS, UniformFlow, manning_depth, mean_speed
from hkgis.economics import Assumption
from hkgis.hydrology import SolvedFlows
from hkgis.reach import Channel
from hkgis.results import PROBABLE_SITE
from hkgis.uncertainty.slabs import Slabs

_AROUND = 4.0  # Widths up and down the river, about as far as a survey would look.
PROBABLE_SPEED = Assumption(
    PROBABLE_SITE,
    "in water no faster than the mean of the fastest quarter around them, since the bed is a guess",
    "assumption, as for a whole river",
)


def probable_factors(flows: SolvedFlows, channel: Channel, guess: UniformFlow | None) -> Floats:
    """Factors (flows, nodes), none above 1, that keep each speed within the limits of a guessed
    bed.

    With no `guess`, a measured section has given the bed its size, and only its shape is guessed.
    """
    mesh, slabs = flows.mesh, Slabs.of(channel, flows.mesh.nodes)
    borne_out = _borne_out(channel, mesh.nodes, guess) if guess else 1.0
    along = channel.coordinates(mesh.nodes)[:, 0] / channel.width
    factors = []
    for field in flows.fields:
        speed, area = borne_out * field.speed, mesh.node_areas * (field.depth > 0)
        speed = np.minimum(
            speed, FASTEST_PLACE * slabs.mean(speed[:, None], area * field.depth)[:, 0]
        )
        speed = np.minimum(speed, _fastest_group(speed, area, along))
        factors.append(np.divide(speed, field.speed, np.ones(len(speed)), where=field.speed > 0))
    return np.array(factors)


def _borne_out(channel: Channel, xy: Floats, guess: UniformFlow) -> Floats:
    """The share of Manning's speed that is measured in sections this narrow and steep."""
    here = channel.abreast(xy)
    width = here.width / np.maximum(here.share, 0.1)
    given = guess.discharge, width, guess.slope, guess.manning
    return mean_speed(*given) * width * manning_depth(*given) / guess.discharge


def _fastest_group(speed: Floats, area: Floats, along: Floats) -> Floats:
    """At each node, the mean speed of the fastest part of the water around it."""
    order = np.argsort(-speed, kind="stable")
    stations, means = np.arange(along.min(), along.max() + 1), []
    for station in stations:
        near = area[order] * (np.abs(along[order] - station) <= _AROUND)
        taken = np.diff(np.minimum(np.cumsum(near), near.sum() / SPEED_GROUPS), prepend=0)
        means.append(taken @ speed[order] / max(taken.sum(), 1e-12))
    return np.interp(along, stations, means)
