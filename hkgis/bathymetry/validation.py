"""Trying each way of mapping depth on held-out blocks, and weighing them by the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.bathymetry.blocks import spatial_folds
from hkgis.bathymetry.depth_map import WetGrid
from hkgis.bathymetry.error_field import ErrorField
from hkgis.bathymetry.kriging import krige
from hkgis.bathymetry.model import Model, Trend, fit_model
from hkgis.bathymetry.places import Places, places_in
from hkgis.bathymetry.soundings import PixelSoundings

Z90 = 1.645
_MOST_HELD_OUT = 400  # Soundings predicted in each fold.


@dataclass(frozen=True, eq=False)
class Trial:
    """A fitted model, and the depth and sigma (2, n) that it gives each held-out sounding."""

    model: Model
    sounded: Places
    held_out: Floats


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """Soundings in their folds. `tested` are the rows that are predicted when held out."""

    wet_grid: WetGrid
    soundings: PixelSoundings
    places: Places
    fold: Ints
    tested: Ints

    @classmethod
    def of(cls, wet_grid: WetGrid, soundings: PixelSoundings) -> "CrossValidation":
        channel = wet_grid.channel
        places = places_in(channel, soundings.xy)
        # Whole sections are held out, unless there is only one.
        by_section = not channel.is_open and np.ptp(places.coordinates[:, 0]) > 0.5 * channel.width
        axes = slice(1) if by_section else slice(2)
        smallest = (
            channel.width if by_section else max(10 * wet_grid.grid.pixel, 0.1 * channel.width)
        )
        sounded, mapped = places.coordinates[:, axes], wet_grid.places.coordinates[:, axes]
        fold = spatial_folds(sounded, mapped, smallest)
        some = np.random.default_rng(0).permutation(len(fold))[: _MOST_HELD_OUT * (fold.max() + 1)]
        return cls(wet_grid, soundings, places, fold, np.sort(some))

    @property
    def folds(self) -> list[int]:
        return np.unique(self.fold).tolist()

    def trial(self, trend: Trend, sounded: Places, without: Callable[[int], Places]) -> Trial:
        """`without(k)` gives the places with soundings as seen by a ratio fitted without fold k."""
        channel, depth = self.wet_grid.channel, self.soundings.depth
        model = fit_model(trend, sounded, depth, channel.width, is_open=channel.is_open)
        held_out = np.empty((2, len(self.tested)))
        for number in self.folds:
            places, kept = without(number), self.fold != number
            own = self.fold[self.tested] == number
            blind = model.about(places[kept], depth[kept])
            held_out[:, own] = krige(blind, places[kept], depth[kept], places[self.tested[own]])
        return Trial(model, sounded, held_out)

    def misses(self, held_out: Floats) -> Floats:
        return held_out[0] - self.soundings.depth[self.tested]

    def rmse(self, held_out: Floats) -> float:
        return float(np.sqrt(np.mean(self.misses(held_out) ** 2)))

    def best_weights(self, trials: Sequence[Trial]) -> Floats:
        """Tenths that add up to 1 and give the least held-out error (stacking; Breiman, 1996)."""
        tenths = [w for w in product(range(10, -1, -1), repeat=len(trials)) if sum(w) == 10]
        weights = np.array(tenths) / 10
        misses = np.array([self.misses(trial.held_out) for trial in trials])
        return weights[np.argmin(np.mean((weights @ misses) ** 2, axis=1))]

    def widening(self, held_out: Floats) -> float:
        """The factor on sigma that puts 90 % of held-out errors inside the 90 % interval.

        A few blocks can fit well by chance, so they may widen the error freely but narrow it only a
        little.
        """
        factor = float(np.quantile(np.abs(self.misses(held_out) / held_out[1]), 0.9)) / Z90
        folds = len(self.folds)
        return factor if factor >= 1 else max(0.7, factor ** (folds / (folds + 4)))

    def error_field(self, model: Model, held_out: Floats) -> ErrorField:
        """The share of error common to a section is that of the model, or of the held-out
        sections.
        """
        channel, scaled = self.wet_grid.channel, self.misses(held_out) / held_out[1]
        along = self.places.coordinates[self.tested, 0]
        section = np.unique(along // (0.5 * channel.width), return_inverse=True)[1]
        common = (np.bincount(section, scaled) / np.bincount(section))[section]
        measured = 0 if channel.is_open else np.mean(common**2) / max(np.mean(scaled**2), 1e-12)
        share = float(min(0.9, max(model.section_sd**2 / model.relief, measured)))
        # Far from the soundings, kriging relies on their mean, whose error is common to all pixels.
        along_length = model.along * (model.bar_length / model.along) ** min(model.brief_share, 1)
        whole = share / len(self.folds)
        return ErrorField(along_length, model.across, share - whole, whole)
