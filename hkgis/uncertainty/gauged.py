"""The area that gaugings found at a section of the reach, as a measurement of its bed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hkgis.arrays import Bools, Floats
from hkgis.digits import rounded
from hkgis.flow import FlowField
from hkgis.hydrology import RiseClues, area_near
from hkgis.mesh import Mesh
from hkgis.notices import Notice
from hkgis.reach import Channel
from hkgis.uncertainty.cells import CellMeans
from hkgis.uncertainty.constants import CORRECTION
from hkgis.uncertainty.measurements import Measurements

_POINTS = 400  # Across the river and its banks.


@dataclass(frozen=True, eq=False)
class GaugedSection:
    """A section's mean `depth` (m) at `discharge` (m³/s), with its relative `error`.

    `weights` (1, nodes) give the same mean from nodal depths.
    """

    discharge: float
    weights: sparse.csr_array
    depth: float
    error: float

    def cells(self, day: int) -> CellMeans:
        one = np.ones(1)
        values = (self.depth * one, self.error * self.depth * one, np.array([day]), 0 * one)
        return CellMeans("depth", self.weights, *values, np.array([0]))


def gauged_section(
    clues: RiseClues, channel: Channel, mesh: Mesh, design: FlowField
) -> tuple[GaugedSection | None, tuple[Notice, ...]]:
    """None unless the gaugings give an area, and were made at a section of the reach."""
    gaugings = clues.gaugings
    if not (gaugings and clues.at and (found := area_near(gaugings, design.discharge))):
        return None, ()
    if not clues.are_in_reach:
        message = (
            f"The gaugings were made {rounded((clues.distance or 0) * channel.width, 2)} m from "
            "the reach. They show how far its level moves, but do not correct its bed."
        )
        return None, (Notice("gaugings_outside_reach", message, "note"),)
    discharge, area, error, width = found
    weights, length = across(channel, mesh, np.array([clues.at], float))
    wet = length * float((weights @ (design.depth > 0))[0])
    if not wet or abs(np.log(width / wet)) > np.log(CORRECTION.other_section):
        message = (
            f"The gaugings give a width of {width:,.0f} m, but at their place the river is "
            f"{wet:,.0f} m wide. They were probably made at another section, so they show how "
            "far the level moves but do not correct the bed."
        )
        return None, (Notice("gaugings_of_another_section", message, place=clues.at),)
    return GaugedSection(discharge, weights, area / length, error), ()


def across(channel: Channel, mesh: Mesh, at: Floats) -> tuple[sparse.csr_array, float]:
    """The mean over a line across every arm of the river, and the line's length on the mesh."""
    here = channel.abreast(at)
    half = 2 * max(float(here.width[0] / max(here.share[0], 0.1)), channel.width)
    offsets, spacing = np.linspace(-half, half, _POINTS, retstep=True)
    left = here.direction[0, ::-1] * [-1, 1]
    xy = at + np.outer(offsets + (here.xy[0] - at[0]) @ left, left)
    # In a meander the line meets the river again, far along it.
    along = channel.coordinates(xy)[:, 0] - channel.coordinates(here.xy)[0, 0]
    matrix = sparse.csr_array(mesh.interpolator(xy[np.abs(along) < channel.width]))
    count = max(int((np.diff(matrix.indptr) > 0).sum()), 1)
    return sparse.csr_array(matrix.sum(axis=0)[None] / count), count * float(spacing)


class GaugedDepth(Measurements):
    """The one cell of a `GaugedSection`. Like that of a speed, its error is a factor."""

    def misfit(self, modelled: Floats) -> Floats:
        return modelled * self.offsets(modelled)

    def noise(self, modelled: Floats) -> Floats:
        own = self.cells.scatter / self.cells.values
        return modelled * np.hypot(own, CORRECTION.gauged_place_error)

    def are_useless(self, modelled: Floats) -> Bools:
        return np.ones(1, bool)

    def notices(self, modelled: Floats, implausible: Bools) -> Iterator[Notice]:
        if implausible.any():
            message = (
                f"The gaugings' area is {rounded(np.exp(self.offsets(modelled)[0]), 3)} times "
                "that of the bed at their place, which the bed's uncertainty cannot explain. The "
                "bed is not corrected by these gaugings, and the range is widened instead."
            )
            yield Notice("gauged_area_implausible", message, "grave")
