"""The normals that best explain linear measurements, and the error that is left.

Rivers are not Gaussian: now and then an arm is closed, or a day's discharge is wrong. So each
group of unknowns may take one of a few scales, and takes the most probable (empirical Bayes;
Rasmussen and Williams, 2006, chapter 5).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve, eigh

from hkgis.arrays import Bools, Floats
from hkgis.uncertainty.constants import Odds

_SWEEPS = 2


@dataclass(frozen=True)
class ScaleGroup:
    """Unknowns that share a scale. `odds` pairs each scale that they may take with its odds."""

    columns: slice
    odds: Odds


@dataclass(frozen=True, eq=False)
class Inference:
    """`misfit` = `gradients` @ unknowns + `noise` × standard normals.

    The unknowns are independent and normal about zero, with deviations `scales`. The estimate
    moves each as if its deviation were only `damping` of that, and its error allows for this.
    """

    gradients: Floats
    misfit: Floats
    noise: Floats
    scales: Floats
    damping: Floats | float = 1.0

    @classmethod
    def most_probable(
        cls, gradients: Floats, misfit: Floats, noise: Floats, groups: Sequence[ScaleGroup]
    ) -> "Inference":
        """Changes the scale that gains most, again and again, until none gains."""
        white, whitened = misfit / noise, gradients / noise[:, None]
        covariance = whitened @ whitened.T + np.eye(len(noise))
        columns = [_compact(whitened[:, group.columns]) for group in groups]
        chosen = [1.0] * len(groups)
        for _ in range(_SWEEPS * len(groups)):
            factor = cho_factor(covariance, lower=True, check_finite=False)
            gain, index, scale = max(
                (
                    (gain, index, scale)
                    for index, group in enumerate(groups)
                    for gain, scale in _gains(factor, white, columns[index], group, chosen[index])
                ),
                default=(0.0, 0, 1.0),
            )
            if gain <= 1e-9:
                break
            covariance += (scale**2 - chosen[index] ** 2) * columns[index] @ columns[index].T
            chosen[index] = scale
        scales = np.ones(gradients.shape[1])
        for group, scale in zip(groups, chosen, strict=True):
            scales[group.columns] = scale
        return cls(gradients, misfit, noise, scales)

    @cached_property
    def estimate(self) -> Floats:
        return self.estimate_from(np.ones(len(self.noise), bool))

    def estimate_from(self, rows: Bools) -> Floats:
        """The unknowns as estimated from only these measurements."""
        covariance = self._gram[np.ix_(rows, rows)] + np.eye(rows.sum())
        weights = np.linalg.solve(covariance, (self.misfit / self.noise)[rows])
        return self.scales * self.damping**2 * (weights @ self._whitened[rows])

    def measured(self, count: int) -> tuple[Floats, Floats]:
        """Orthonormal directions among the first `count` scaled unknowns, and the part of the
        deviation along each that the estimate removes. Damping can make that part negative.

        With the estimate's gain K, its error has the covariance (I − KG)(I − KG)ᵀ + KRKᵀ. That
        differs from I only in the span of Gᵀ and K, so it is found there.
        """
        white, identity = self._whitened, np.eye(len(self.noise))
        spanning = np.vstack([white[:, :count], (white * self.damping**2)[:, :count]])
        values, vectors = eigh(spanning @ spanning.T)
        lengths, vectors = np.sqrt(values[values > 1e-6]), vectors[:, values > 1e-6]
        seen, damped = np.split(vectors * lengths, 2)
        gain = np.linalg.solve(self._gram + identity, damped).T
        change = gain @ (white @ white.T + identity) @ gain.T - gain @ seen - seen.T @ gain.T
        added, turned = eigh(change)
        added, turned = added[np.abs(added) > 1e-3], turned[:, np.abs(added) > 1e-3]
        return (vectors / lengths @ turned).T @ spanning, 1 - np.sqrt((1 + added).clip(0))

    @cached_property
    def _whitened(self) -> Floats:
        return self.gradients * self.scales / self.noise[:, None]

    @cached_property
    def _gram(self) -> Floats:
        damped = self._whitened * self.damping
        return damped @ damped.T


def _compact(columns: Floats) -> Floats:
    """As few columns as give the same covariance."""
    if columns.shape[1] <= len(columns):
        return columns
    values, vectors = eigh(columns @ columns.T)
    return vectors[:, values > 1e-3] * np.sqrt(values[values > 1e-3])


def _gains(
    factor: tuple[Floats, bool], white: Floats, columns: Floats, group: ScaleGroup, present: float
) -> list[tuple[float, float]]:
    """The gain in log probability of each of the group's scales, by Woodbury's identity."""
    if not columns.size:
        return []
    solved = cho_solve(factor, columns, check_finite=False)
    strength, vectors = eigh(columns.T @ solved)
    pull = (white @ solved @ vectors) ** 2
    gains = []
    for scale, odds in group.odds:
        added = scale**2 - present**2
        growth = np.maximum(1 + added * strength, 1e-12)
        fit = 0.5 * (added * pull / growth - np.log(growth)).sum()
        gains.append((float(fit + np.log(odds / dict(group.odds)[present])), scale))
    return gains
