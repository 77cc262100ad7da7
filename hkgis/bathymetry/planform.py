"""The bed that a river's plan suggests: deep in narrows, and on the outside of bends."""

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from hkgis.arrays import Bools, Floats
from hkgis.bathymetry.depth_map import WetGrid
from hkgis.bathymetry.soundings import PixelSoundings
from hkgis.notices import Notice

# Depth is proportional to (r / radius)^A across an alluvial bend; Engelund (1974) has A = 7 tan φ,
# about 4.
_BEND_EXPONENT = 4.0
# A share of the width; the deepest point of a straight section is 1.25 of the mean.
_BANK_LENGTH = 0.1
_UNSOUNDED_ARM = 0.35  # A share of the depth: about the error of a screening estimate.
_UNSEEN_RIFFLE = 0.1  # A share of the depth. Smooth lines do not prove the bed smooth between them.


def relative_depth(wet_grid: WetGrid) -> Floats:
    """Depth at each wet pixel, relative to the mean depth of a section of the river's usual width.

    Each section's mean follows Manning's law at one slope: (discharge per metre of width)^0.6.
    """
    places, width = wet_grid.places, wet_grid.channel.abreast(wet_grid.xy).width
    shape = -np.expm1(-places.bank / (_BANK_LENGTH * width)) * np.exp(_BEND_EXPONENT * places.bend)
    return np.exp(0.6 * places.narrowness) * shape / section_means(wet_grid, shape)


def section_means(wet_grid: WetGrid, values: Floats) -> Floats:
    """The mean of `values` over the cross-section through each pixel, within its own arm."""
    along, step = wet_grid.places.coordinates[:, 0], wet_grid.channel.width / 8
    position = (along - along.min()) / step
    wet = wet_grid.places.bank > 0
    means = np.empty(len(values))
    for arm in np.unique(wet_grid.arm):
        own = wet_grid.arm == arm
        total, count = (
            ndimage.gaussian_filter1d(np.bincount(position.astype(int), weights), 2)
            # The other arms count for a little, which carries the mean smoothly through a fork.
            for weights in ((own + 0.05) * wet * values, (own + 0.05) * wet)
        )
        smooth = (total + 1e-9) / (count + 1e-9)
        means[own] = np.interp(position[own], np.arange(len(smooth)) + 0.5, smooth)
    return means


def beyond_survey(
    wet_grid: WetGrid, soundings: PixelSoundings, depth: Floats
) -> tuple[Floats, Floats, list[str]]:
    """`depth` made plausible far from soundings; its least error (m); and warnings.

    Held-out blocks test only the parts with soundings. A search for fast water favours places where
    the map is too shallow. So, far from soundings, no section may be smaller than the planform
    suggests. An arm, or a side of the river, that has no soundings takes the bed of the planform.
    """
    channel = wet_grid.channel
    plan = relative_depth(wet_grid)
    at_soundings = np.nan_to_num(wet_grid.raster(plan).at(soundings.xy))
    plan *= max(soundings.depth.sum(), 0) / max(at_soundings.sum(), 1e-9)
    apart = cKDTree(soundings.xy).query(wet_grid.xy)[0] / channel.width
    guessed = _unsounded_arms(wet_grid, soundings)[wet_grid.arm] * np.clip(2 * apart, 0, 1)
    in_arms = _softened(wet_grid, guessed)
    aside = _aside_of_soundings(wet_grid, soundings)
    guessed = np.maximum(in_arms, aside)
    depth = depth + guessed * (plan - depth)
    past = np.minimum(_past_soundings(wet_grid, soundings), 2 * apart)
    loose = _softened(wet_grid, np.clip(np.maximum(2 * past, (apart - 1.5) / 2), 0, 1))
    lack = np.maximum(section_means(wet_grid, plan - depth), 0)
    # A section's missing area is added where it has no soundings, unless that part is too small.
    depth = depth + loose * plan * lack / np.maximum(
        section_means(wet_grid, loose * plan), lack + 0.1
    )
    scale = np.maximum(depth, 0.5 * section_means(wet_grid, depth))
    least = scale * np.maximum(_UNSOUNDED_ARM * guessed, _UNSEEN_RIFFLE * np.clip(2 * apart, 0, 1))
    warnings: list[str] = []
    if (unseen := np.mean((aside > 0.5) & (in_arms <= 0.5))) > 0.15:
        message = (
            f"No sounding crosses {unseen:.0%} of the river's width, so the shape and area of its "
            "sections are guessed, and so is the speed. The cross-validated error holds only "
            "along the track. Measure the depths on a few lines from bank to bank."
        )
        warnings.append(Notice("width_not_sounded", message, "grave", share=unseen))
    if np.mean(in_arms > 0.5) > 0.02:
        x, y = wet_grid.xy[np.argmax(in_arms * apart)]
        message = (
            f"An arm of the river has no soundings, near ({x:.0f}, {y:.0f}). Its depth, and so "
            "its speed, is guessed from its width and from the other arms."
        )
        warnings.append(Notice("arm_not_sounded", message, "grave", (x, y)))
    return depth, least, warnings


def _aside_of_soundings(wet_grid: WetGrid, soundings: PixelSoundings) -> Floats:
    """0 on streamlines near one that has a sounding, rising to 1 a quarter of the width away."""
    channel = wet_grid.channel
    sounded = cKDTree(channel.coordinates(soundings.xy)[:, 1:])
    aside = sounded.query(wet_grid.places.coordinates[:, 1:])[0] / channel.width
    return np.clip((aside - 0.1) / 0.15, 0, 1)


def _past_soundings(wet_grid: WetGrid, soundings: PixelSoundings) -> Floats:
    """How many widths each pixel lies beyond the first or last sounding near its streamline."""
    channel = wet_grid.channel
    along, across = (channel.coordinates(soundings.xy) / channel.width).T
    lanes = np.linspace(-0.5, 0.5, 15)
    near = np.abs(across - lanes[:, None]) < 0.12
    first, last = np.where(near, along, 1e6).min(axis=1), np.where(near, along, -1e6).max(axis=1)
    here, lane = (wet_grid.places.coordinates / channel.width).T
    return np.maximum(np.interp(lane, lanes, first) - here, here - np.interp(lane, lanes, last))


def _unsounded_arms(wet_grid: WetGrid, soundings: PixelSoundings) -> Bools:
    """The arms without soundings. Those near forks and banks do not count.

    A line across a fork touches every arm, but measures none of them.
    """
    channel = wet_grid.channel
    if len(channel.branches) == 1:
        return np.zeros(1, bool)
    arm, along = channel.branch_at(soundings.xy), channel.coordinates(soundings.xy)[:, 0]
    bare = []
    offshore = (
        channel.reach.bank_distance(soundings.xy) > 0.15 * channel.abreast(soundings.xy).width
    )
    arm[~offshore] = -1
    for number, branch in enumerate(channel.branches):
        start, end = channel.coordinates(np.array(branch.coords)[[0, -1]])[:, 0]
        margin = min(0.75 * channel.width, 0.35 * (end - start))
        bare.append(not np.any((arm == number) & (along > start + margin) & (along < end - margin)))
    # A link between two forks close together belongs to the arms about it.
    return np.array(bare) & (np.array([b.length for b in channel.branches]) > channel.width)


def _softened(wet_grid: WetGrid, values: Floats) -> Floats:
    if not values.any():
        return values
    sigma = 0.1 * wet_grid.channel.width / wet_grid.grid.pixel
    total, weight = (
        ndimage.gaussian_filter(np.nan_to_num(wet_grid.raster(v).values), sigma)
        for v in (values, 1.0)
    )
    return total[wet_grid.wet] / weight[wet_grid.wet]
