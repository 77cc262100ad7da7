"""A band ratio's depth at any place, including those that the image does not show."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from hkgis.arrays import Floats
from hkgis.bathymetry.bands import WaterPixels
from hkgis.bathymetry.places import Places
from hkgis.bathymetry.ratio import RatioFit
from hkgis.grid import Raster
from hkgis.reach import Channel

_STRETCH = np.array([1 / 3, 1.0])  # A gap is filled from up and down the river, not across it.
_LENDERS = 8
_NOISE, _DARKER = 0.02, 0.2  # In the logarithm: from a fiftieth to a fifth less light.


class RatioSampler:
    """Samples fixed places `xy`. Those on banks, bridges and clouds borrow from clear pixels."""

    def __init__(self, pixels: WaterPixels, channel: Channel, xy: Floats, places: Places) -> None:
        self._pixels, self._xy, self._places = pixels, xy, places
        self._rows, self._columns, inside = pixels.grid.cells(xy)
        self._gap = ~(inside & pixels.clear[self._rows, self._columns])
        clear = pixels.grid.centres(pixels.clear)
        stretch = 1.0 if channel.is_open else _STRETCH
        distance, self._lenders = cKDTree(channel.coordinates(clear) * stretch).query(
            places.coordinates[self._gap] * stretch, k=list(range(1, min(_LENDERS, len(clear)) + 1))
        )
        weight = 1 / (distance + 0.1 * pixels.grid.pixel) ** 2
        self._weight = weight / weight.sum(axis=1, keepdims=True)
        used, index = np.unique(self._lenders, return_inverse=True)
        theirs = channel.reach.bank_distance(clear[used])[index.reshape(self._lenders.shape)]
        # Between the last clear pixel and the bank, the depth falls to nothing.
        ours, far = places.bank[self._gap, None], 0.25 * channel.width
        self._shoaling = np.minimum(1, np.minimum(ours, far) / np.clip(theirs, 1e-3, far))
        self._hidden = np.zeros(len(xy))
        self._hidden[self._gap] = np.minimum(1, 0.3 + distance[:, 0] / far)

    def through(self, fit: RatioFit) -> Places:
        """The places, with the depth that `fit` sees at each."""
        pixels = self._pixels
        depth = np.full(pixels.grid.shape, np.nan, np.float32)
        depth[pixels.clear] = fit.depth(pixels.ratio(fit.ratio))
        masked = pixels.clear & np.isnan(depth)
        if masked.any():
            depth[masked] = Raster(pixels.grid, depth).filled().values[masked]
        seen = pixels.grid.sample(depth, self._xy)
        lent = depth[pixels.clear][self._lenders] * self._shoaling
        seen[self._gap] = (self._weight * lent).sum(axis=1)
        # Noise hides the limit, so the uncertainty starts to grow at a slightly smaller depth.
        start, end = (0.85, 1.05) if fit.saturates else (1.0, 1.25)
        too_deep = np.clip((seen / max(fit.deepest, 0.1) - start) / (end - start), 0, 1)
        # The ratio reverses where the bed fades from sight, so a pool can look like a shoal. Water
        # that is darker than any with a sounding is taken as deep, and as unknown.
        dark = self._darkness(fit)
        seen += dark * np.maximum(1.25 * fit.deepest - seen, 0)
        too_deep = np.maximum(too_deep, dark)
        hidden = np.maximum.reduce([self._hidden, masked[self._rows, self._columns], 2 * dark])
        return replace(self._places, seen=seen, too_deep=too_deep, hidden=hidden)

    def _darkness(self, fit: RatioFit) -> Floats:
        pixels = self._pixels
        dark = np.zeros(pixels.grid.shape, np.float32)
        if fit.darkest is not None:
            below = (fit.darkest - pixels.brightness(fit.ratio) - _NOISE) / _DARKER
            dark[pixels.clear] = np.nan_to_num(below).clip(0, 1)
        return np.nan_to_num(pixels.grid.sample(dark, self._xy))
