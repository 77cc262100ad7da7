"""How far a river's level moves with its discharge, and how well that is known."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats
from hkgis.hydrology.natural import LOG_FLOWS, NATURAL
from hkgis.units import GRAVITY

# A shoal holds the water back before its Froude number passes this.
FASTEST_SHOAL = 0.5
_STRIPS = 24
_STEPS, _LONGEST_STEP = 20, 1.5  # The steps of the fit; the longest step is in standard deviations.
# The least exponent of the area, so that the level never falls as the discharge rises.
_LEAST_EXPONENT = 0.02


@dataclass(frozen=True, eq=False)
class SeenRise:
    """Measured `values` at each `discharge` (m³/s), with their standard errors as `noise`.

    They are levels (m) on any datum, or else logarithms of an area. Their changes may differ from
    the reach's by the relative `scale_error`, as at a gauge some way off.
    """

    discharge: Floats
    values: Floats
    noise: Floats
    are_levels: bool = True
    scale_error: float = 0.0


@dataclass(frozen=True, eq=False)
class RiseCurve:
    """A reach that has these `depths` (m), in strips of equal width, at this `discharge` (m³/s).

    `growth` is ln(wetted area / wetted area at that discharge), at each of `LOG_FLOWS`. `errors`
    (flows, modes) is what each of some standard normals adds to that. The whole reach gives the
    depths, so the curve does not depend on where its outlet is drawn.
    """

    discharge: float
    depths: Floats
    growth: Floats
    errors: Floats

    @classmethod
    def natural(
        cls, discharge: float, speed: float, depths: Floats, areas: Floats | None = None
    ) -> "RiseCurve":
        """For water of that mean `speed` (m/s). `areas` are the weights of the `depths`."""
        strips = depth_strips(depths, areas)
        growth = NATURAL.growth_of(speed / np.sqrt(GRAVITY * strips.mean()))
        return cls(discharge, strips, growth, NATURAL.area_errors())

    def log_area(self, discharge: ArrayLike) -> Floats:
        return np.asarray(np.interp(self._log_flow(discharge), LOG_FLOWS, self.growth))

    def log_area_errors(self, discharge: ArrayLike) -> Floats:
        """The errors (..., modes) of ln(area). Mean speed has the same errors, with
        opposite sign.
        """
        flows = self._log_flow(discharge)
        return np.stack([np.interp(flows, LOG_FLOWS, mode) for mode in self.errors.T], axis=-1)

    def rise(self, discharge: ArrayLike) -> Floats:
        """Metres above the level of the `depths`."""
        return self.rise_for(self.log_area(discharge))

    def rise_errors(self, discharge: ArrayLike) -> Floats:
        """(..., modes): what each normal adds to the level, while that is small."""
        area = self.log_area(discharge)
        per_area = (self.rise_for(area + 0.01) - self.rise_for(area - 0.01)) / 0.02
        return per_area[..., None] * self.log_area_errors(discharge)

    def rise_for(self, log_area: Floats) -> Floats:
        """Banks are walls above the water. Below it, shallows fall dry."""
        areas, rises = self._hypsometry
        area = np.exp(log_area) * self.depths.mean()
        return np.asarray(np.interp(area, areas, rises) + np.maximum(area - areas[-1], 0))

    def discharge_at(self, rise: float) -> float:
        rises = self.rise_for(self.growth)
        return self.discharge * float(np.exp(np.interp(rise, rises, LOG_FLOWS)))

    def moved(self, normals: Floats) -> "RiseCurve":
        growth = self.growth + self.errors @ normals
        steps = np.maximum(np.diff(growth), _LEAST_EXPONENT * np.diff(LOG_FLOWS))
        rising, known = np.r_[0, np.cumsum(steps)], len(growth) // 2
        return replace(self, growth=rising - rising[known] + growth[known])

    def rebased(self) -> "RiseCurve":
        """For a reach whose level at `discharge` has been moved to where the curve has it."""
        own = self.log_area(self.discharge)
        depths = np.maximum(self.depths + self.rise_for(own), 0)
        return replace(self, depths=depths, growth=self.growth - own)

    def known_at(self, discharge: float) -> "RiseCurve":
        """With no error at the flow at which the depths were measured."""
        return replace(self, errors=self.errors - self.log_area_errors(discharge))

    def told(self, seen: SeenRise) -> "RiseCurve":
        """The most probable curve after these measurements, and the error that is left.

        The unknowns are the normals, the error of scale, and the datum, which is free.
        """
        count, weights = self.errors.shape[1], 1 / seen.noise
        prior, unknowns = np.diag(np.r_[np.ones(count + 1), 0.0]), np.zeros(count + 2)
        for _ in range(_STEPS):
            curve = replace(self, growth=self.growth + self.errors @ unknowns[:count])
            if seen.are_levels:
                model, slopes = curve.rise(seen.discharge), curve.rise_errors(seen.discharge)
            else:
                model, slopes = curve.log_area(seen.discharge), self.log_area_errors(seen.discharge)
            scale = np.exp(seen.scale_error * unknowns[count])
            columns = np.c_[scale * slopes, seen.scale_error * scale * model, np.ones(len(model))]
            columns *= weights[:, None]
            misfit = (seen.values - scale * model - unknowns[-1]) * weights
            precision = columns.T @ columns + prior
            step = np.linalg.solve(precision, columns.T @ misfit - prior @ unknowns)
            longest = np.abs(step[:-1]).max()
            unknowns += step / max(longest / _LONGEST_STEP, 1)
            if longest < 1e-3:
                break
        left = np.linalg.cholesky(np.linalg.inv(precision)[:count, :count])
        return replace(self.moved(unknowns[:count]), errors=self.errors @ left)

    def _log_flow(self, discharge: ArrayLike) -> Floats:
        return np.log(np.maximum(discharge, 1e-12) / self.discharge)

    @cached_property
    def _hypsometry(self) -> tuple[Floats, Floats]:
        """The area of a metre's width, and the level, as each strip begins to be wet."""
        rises = -self.depths[::-1]
        return np.maximum(self.depths + rises[:, None], 0).mean(axis=1), rises


def depth_strips(depths: Floats, areas: Floats | None = None) -> Floats:
    """The mean depths of equal parts of the water's surface, from the shallowest."""
    wet = np.flatnonzero(depths > 0)
    if not len(wet):
        return np.full(_STRIPS, 1e-3)
    order = wet[np.argsort(depths[wet])]
    weights = np.ones(len(order)) if areas is None else areas[order]
    surface, volume = (np.r_[0, np.cumsum(weights * part)] for part in (1, depths[order]))
    edges = np.linspace(0, surface[-1], _STRIPS + 1)
    return np.diff(np.interp(edges, surface, volume)) / np.diff(edges)
