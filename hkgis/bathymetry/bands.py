"""The band ratio of each pixel, after removing glint and noise."""

from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Literal

import numpy as np
from scipy import ndimage

from hkgis.arrays import Bools, Floats, Ints
from hkgis.grid import Grid

Form = Literal["stumpf", "log_ratio"]

# Longer waves than these do not enter water at all.
PENETRATING = ("coastal", "blue", "green", "yellow", "red", "rededge", "rededge1", "nir")
_STUMPF_FACTOR = 1000.0


@dataclass(frozen=True)
class Ratio:
    """One way to make a ratio. `smoothing` is a Gaussian's deviation, in pixels."""

    bands: tuple[str, str]
    form: Form = "stumpf"
    glint: bool = False
    smoothing: float = 0.0


@dataclass(frozen=True, eq=False)
class WaterPixels:
    """The bands of an image where `clear` says that a pixel is all water."""

    grid: Grid
    bands: dict[str, Floats]
    clear: Bools
    is_reflectance: bool = True
    _prepared: dict[tuple[str, bool, float], Floats] = field(default_factory=dict, init=False)

    def choices(self) -> list[Ratio]:
        """Every pair, in both forms, with and without glint removed and noise smoothed."""
        names = [name for name in PENETRATING if name in self.bands]
        glints = (False, True) if "nir" in names else (False,)
        options = product(glints, (0.0, 0.7, 1.5, 3.0), combinations(names, 2))
        return [
            Ratio(pair, form, glint, smoothing)
            for glint, smoothing, pair in options
            for form in ("stumpf", "log_ratio")
            if not (glint and "nir" in pair)
        ]

    def ratio(self, ratio: Ratio, rows: slice | Ints = slice(None)) -> Floats:
        """Values at the clear pixels (or `rows` of them); NaN where a logarithm would fail.

        Stumpf, Holderied and Sinclair (2003): ln(1000 Ri) / ln(1000 Rj). The plain form is
        ln(Ri / Rj), as in Legleiter, Roberts and Lawrence (2009).
        """
        top, bottom = (
            self._band(name, ratio.glint, ratio.smoothing)[rows].astype(float)
            for name in ratio.bands
        )
        factor = _STUMPF_FACTOR if self.is_reflectance else 1.0
        least = 1 / factor if ratio.form == "stumpf" else 0.0
        # Rounding to single precision must not lift 0.001 over the limit.
        valid = (top > least * (1 + 1e-6)) & (bottom > least * (1 + 1e-6))
        top, bottom = (np.log(factor * np.where(valid, band, np.nan)) for band in (top, bottom))
        return top / bottom if ratio.form == "stumpf" else top - bottom

    def brightness(self, ratio: Ratio, rows: slice | Ints = slice(None)) -> Floats:
        """The logarithm of the band that reaches deepest in rivers, prepared as for `ratio`."""
        name = "green" if "green" in self.bands else ratio.bands[0]
        values = self._band(name, ratio.glint, ratio.smoothing)[rows]
        return np.log(np.where(values > 0, values, np.nan), dtype=float)

    def _band(self, name: str, glint: bool, smoothing: float) -> Floats:
        key = (name, glint, smoothing)
        if key not in self._prepared:
            if smoothing:
                values = self._band(name, glint, 0.0)
                values = np.where(np.isnan(values), np.nan, self._smoothed(values, smoothing))
            elif glint:
                values = self._without_glint(self._band(name, False, 0.0))
            else:
                values = self.bands[name][self.clear]
                values = np.where(values > 0, values, np.nan)
            self._prepared[key] = values.astype(np.float32)
        return self._prepared[key]

    def _smoothed(self, values: Floats, sigma: float) -> Floats:
        """Smooths over clear water only, so that no value from land is mixed in."""
        layers = np.zeros((2, *self.grid.shape), np.float32)
        layers[:, self.clear] = np.nan_to_num(values), np.isfinite(values)
        total, weight = ndimage.gaussian_filter(layers, (0, sigma, sigma), truncate=3)[
            :, self.clear
        ]
        return total / np.maximum(weight, 1e-9)

    def _without_glint(self, values: Floats) -> Floats:
        """Hedley, Harborne and Mumby (2005), with the slope taken from fine detail alone.

        Waves differ from pixel to pixel, while sediment and a bright bed vary slowly.
        """
        nir = self.bands["nir"][self.clear]
        x, y = (band - self._smoothed(band, 2.0) for band in (nir, values))
        both = np.isfinite(x + y)
        if not both.any():
            return values
        slope = np.clip(x[both] @ y[both] / max(float(x[both] @ x[both]), 1e-20), 0, 1.5)
        return values - slope * (nir - np.nanquantile(nir, 0.02))
