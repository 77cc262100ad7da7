"""Soundings as they were logged, made into metres and averaged per pixel."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from hkgis.arrays import Bools, Floats, Ints
from hkgis.errors import InputError
from hkgis.grid import Grid

Kind = Literal["depth", "negative_depth", "elevation"]

DEEPEST_RIVER = 230.0  # m. The Congo, the deepest known, reaches about 220.
# At the water's edge, a boat or a staff may read a slightly negative depth.
_EDGE_SLACK = 0.1  # m
_NEIGHBOURS = 8


@dataclass(frozen=True, eq=False)
class PixelSoundings:
    """Depths (m) at points, each the mean of `count` readings."""

    xy: Floats
    depth: Floats
    count: Ints


def as_depths(metres: Floats, kind: Kind, lines: Ints, name: str) -> Floats:
    """Depths, positive down. `lines` and `name` say where each value came from."""
    depth = -metres if kind == "negative_depth" else metres
    wrong = depth < -_EDGE_SLACK
    sign, other = ("negative", "negative_depth") if kind == "depth" else ("positive", "depth")
    if wrong.any() and not (depth > _EDGE_SLACK).any():
        message = f"{name}: the values are {sign}."
        raise InputError.coded("soundings_sign", message, kind=kind, other=other)
    if wrong.any():
        raise InputError.coded(
            "soundings_mixed_sign",
            f"{name}: the values are of mixed sign; {wrong.sum():,} of {len(depth):,} are {sign}, "
            f"the first on line {lines[wrong][0]}.",
        )
    if depth.max() > DEEPEST_RIVER:
        raise InputError.coded(
            "soundings_too_deep",
            f"{name}: line {lines[depth.argmax()]} gives a depth of {depth.max():,.0f} m, deeper "
            "than any river.",
        )
    if depth.max() <= 0:
        raise InputError.coded("soundings_all_zero", f"{name}: every depth is zero.")
    return np.maximum(depth, 0.0)


def spikes(xy: Floats, depth: Floats, within: float) -> Bools:
    """Single readings that differ from their neighbours `within` m: weed, fish or lost echoes."""
    if len(depth) <= _NEIGHBOURS:
        return np.zeros(len(depth), bool)
    distance, near = cKDTree(xy).query(xy, k=_NEIGHBOURS + 1)
    usual = np.median(depth[near], axis=1)
    scatter = 1.4826 * np.median(np.abs(depth[near] - usual[:, None]), axis=1)
    alike = (np.abs(depth[near] - depth[:, None]) < 0.5 * np.abs(depth - usual)[:, None]).sum(1)
    far = np.abs(depth - usual) > np.maximum(6 * scatter, 0.5 + 0.4 * usual)
    # At the end of a line all the neighbours lie to one side, and a steep bank looks like a spike.
    flanked = np.hypot(*(xy[near].mean(axis=1) - xy).T) <= 0.6 * distance.mean(axis=1)
    return far & flanked & (alike <= 2) & (distance[:, -1] <= within)


def per_pixel(grid: Grid, xy: Floats, depth: Floats) -> PixelSoundings:
    """Means per pixel, so that a place where the boat waited gets no more weight than others."""
    cell = np.floor((xy - [grid.left, grid.top]) / grid.pixel).astype(np.int64)
    table = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "depth": depth})
    groups = table.groupby([cell[:, 0], cell[:, 1]])
    means = groups.mean().to_numpy()
    return PixelSoundings(means[:, :2], means[:, 2], groups.size().to_numpy())
